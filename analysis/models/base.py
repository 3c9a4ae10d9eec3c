"""What every model says of itself, and can do. Nothing outside this folder needs to know more."""

import inspect
import math
import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, Field, fields
from itertools import product
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, dataclass_transform

import numpy as np

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, Notice, NoticeError
from analysis.core.progress import with_progress
from analysis.lifetimes import Lifetime
from analysis.models.quantities import (
    COST_RATE,
    INTERVAL,
    PROBABILITY,
    Quantity,
    declare,
    declared_in,
)
from analysis.models.results import Policy, Result
from analysis.models.targets import Target
from analysis.numerics.search import TIE

if TYPE_CHECKING:
    import pandas as pd

Outcome = TypeVar("Outcome", bound=Result)
Item = TypeVar("Item")
MAX_POLICIES = 1_000_000
"""The most combinations that lists of values may make."""
_USUAL_MEASURES = ("cost_rate", "cycle_cost", "availability", "failure_rate")


class Subclassable:
    """A class whose fast searches must not pass over the formulas of a user's subclass."""

    def _overrides(self, *methods: str) -> bool:
        """Whether a user's subclass has its own version of any of these methods."""
        for method in methods:
            owners = [each for each in type(self).__mro__ if method in vars(each)]
            if owners and not owners[0].__module__.startswith("analysis.models."):
                return True
        return False

    def _refuse_overrides(self, search: str, *also: str) -> None:
        """Refuse a ``search`` that rests on the model's own formulas, if a subclass changes them.

        The formulas are in `evaluate`, `loss` and the methods named in ``also``. A subclass that
        writes the search too is left to use its parent's as it sees fit.
        """
        changed = [method for method in ("evaluate", "loss", *also) if self._overrides(method)]
        if changed and not self._overrides(search):
            words = (
                f"{type(self).__name__} overrides {changed[0]}, but the {search} that it inherits "
                "searches by its parent's formulas"
            )
            remedy = (
                f"Write its own {search} too, as 'Adding a model' in the manual shows. Or list the "
                "policies to compare, by giving every part of the policy to optimize or sweep"
            )
            raise NoticeError(Notice("overridden-model", words, remedy=remedy))


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(declare,))
class Model(Subclassable, ABC):
    """A kind of equipment, with its costs, and the policies by which it may be inspected.

    A model is a frozen dataclass of its parameters, each made with ``quantities.declare``. It fills
    in the class attributes below, and writes `evaluate`, `optimize` and `simulate`. Their arguments
    differ from model to model.
    """

    summary: ClassVar[str]
    """What is assumed, in a sentence or two."""
    caveat: ClassVar[str] = ""
    """What must be said with any advice that rests on it."""
    parameters: ClassVar[tuple[Quantity, ...]] = ()
    """The declaration of each field. A model whose fields are plain lists them here itself."""
    fitted: ClassVar[str] = "lifetime"
    """The parameter that life data is fitted to."""
    policy_parts: ClassVar[tuple[Quantity, ...]] = (INTERVAL,)
    """The arguments of `evaluate`. `optimize` holds any that it is given, but a list of times."""
    minimises: ClassVar[Quantity] = COST_RATE
    """What `loss` gives."""
    risk: ClassVar[Quantity]
    """The measure of harm that is shown beside the loss."""
    targets: ClassVar[tuple[Quantity, ...]] = ()
    """The limits that `optimize` takes."""
    result_type: ClassVar[type[Result]]
    """What `optimize` returns."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if declared := declared_in(cls):
            listed = {parameter.name: parameter for parameter in cls.parameters}
            cls.parameters = tuple((listed | declared).values())
            cls.__doc__ = _with_parameters_section(cls.__doc__, cls.parameters)

    def __post_init__(self) -> None:
        for parameter in self.parameters:
            value = parameter.checked(getattr(self, parameter.name))
            object.__setattr__(self, parameter.name, value)

    @abstractmethod
    def evaluate(self, *args: Any, **policy: Any) -> Result:
        """What one policy gives."""

    @abstractmethod
    def optimize(self, *args: Any, **options: Any) -> Result:
        """The policy with the least `loss`, with parts of it held, and within any target."""

    @abstractmethod
    def simulate(self, *args: Any, **policy: Any) -> Result:
        """What `evaluate` gives, estimated from the rules alone."""

    def loss(self, result: Result) -> float:
        """What `optimize` makes least."""
        return float(getattr(result, self.minimises.name))

    def headline(self, result: Result) -> dict[str, float]:
        """The measures by which a result is compared with another, in a report or a plan."""
        wanted = (*_USUAL_MEASURES, self.minimises.name, self.risk.name)
        return {name: result.measures[name] for name in wanted if name in result.measures}

    def renewal_age(self, result: Result) -> float:
        """The greatest age that an item can reach under a result's policy."""
        return math.inf

    def preference(self, result: Result) -> tuple[float, ...]:
        """What settles a tie in `loss`, with less as better. Otherwise the first listed wins."""
        return ()

    def obstacle(self, nearest: Result) -> str:
        """A sentence on what keeps a result from a target, if the model can tell."""
        return ""

    def refined(self) -> Result | None:
        """The best of a freer kind of policy than `optimize` searches, if the model has one."""
        return None

    @classmethod
    def defaults(cls) -> dict[str, object]:
        """Those of the parameters that need not be given."""
        return {field.name: field.default for field in fields(cls) if field.default is not MISSING}

    @property
    def life(self) -> Lifetime:
        """The parameter that is `fitted`."""
        lifetime: Lifetime = getattr(self, self.fitted)
        return lifetime

    def sweep(self, **policy: Any) -> "pd.DataFrame":
        """`evaluate` for every combination of the arguments, any of which may be a list.

        There is a row for each combination, with the last argument changing fastest, and a column
        for each field of the result.

        Examples
        --------
        >>> from analysis import CriticalSystem
        >>> pump = CriticalSystem(
        ...     defect="weibull(scale=600, shape=2.5)", delay="exponential(scale=100)",
        ...     inspection_cost=20, replacement_cost=1000, failure_cost=10000,
        ... )
        >>> table = pump.sweep(interval=[30, 60], replace_after=[6, 12])
        >>> table[["interval", "replace_after", "cost_rate"]].round(2)
           interval  replace_after  cost_rate
        0      30.0              6       6.48
        1      30.0             12       4.45
        2      60.0              6       4.74
        3      60.0             12       5.58
        """
        import pandas as pd  # too slow an import for every user of the package

        return pd.DataFrame(self._evaluate_grid(self.choices(policy)))

    def target_among(self, options: Mapping[str, object]) -> Target | None:
        """The target among some options of `optimize`, checked. There is one at most."""
        taken = {target.name: target for target in self.targets}
        found = None
        for name, value in options.items():
            if value is None or not name.startswith(("min_", "max_")):
                continue
            if name not in taken:
                words = ("this model takes no ", Name(name))
                raise NoticeError(Notice("not-taken", words, field=name))
            if found:
                pieces = ("give ", Name(found.name), " or ", Name(name), ", not both")
                raise NoticeError(Notice("give-one", pieces, field=name))
            found = Target(name, taken[name].check(name, value))
        return found

    def choose(
        self,
        search: Callable[..., Outcome],
        held: Mapping[str, object],
        target: Target | None = None,
        loss: Callable[[Outcome], float] | None = None,
    ) -> Outcome:
        """What a model's `optimize` is made of: the best ``search`` among the ``held`` values.

        Each of those is one value, a list to choose from, or None. ``search`` is given one value
        of each, and returns the best result that meets the ``target``, or else the nearest.
        """
        choices = self.choices(held)
        results = [search(**each) for each in _combinations(choices, "policies")]
        return self.best_of(results, target, loss, is_listed=len(results) > 1)

    def best_of(
        self,
        results: list[Outcome],
        target: Target | None = None,
        loss: Callable[[Outcome], float] | None = None,
        is_listed: bool = False,
    ) -> Outcome:
        """The result with the least loss, of those that meet the ``target``."""
        measure = loss or self.loss
        if target is not None:
            nearest = min(results, key=target.shortfall)
            if not target.is_met_by(nearest):
                among = "listed policy" if is_listed else "policy"
                raise target.out_of_reach(nearest, among, self.obstacle(nearest))
            results = [result for result in results if target.is_met_by(result)]
        return preferred(results, lambda result: (measure(result), *self.preference(result)))

    def choices(self, policy: Mapping[str, object]) -> dict[str, list[Any]]:
        """Each of some parts of a policy, as a list of values."""
        parts = {part.name: part for part in self.policy_parts}
        choices = {}
        for name, value in policy.items():
            if name not in parts:
                raise unknown_part(name, self.policy_parts)
            choices[name] = _as_list(parts[name], value)
        if (count := math.prod(map(len, choices.values()))) > MAX_POLICIES:
            longest = max(choices, key=lambda name: len(choices[name]))
            words = f"the lists make {count:,} policies: the limit is {MAX_POLICIES:,}"
            raise NumericalLimitError(Notice("too-many", words, field=longest))
        return choices

    def _evaluate_grid(self, choices: dict[str, list[Any]]) -> Mapping[str, Any]:
        """The columns of a `sweep`. A model may know a quicker way than one policy at a time."""
        results = [self.evaluate(**each) for each in _combinations(choices, "policies")]
        names = [field.name for field in fields(results[0])]
        return {name: [getattr(result, name) for result in results] for name in names}


def _with_parameters_section(docstring: str | None, parameters: Iterable[Quantity]) -> str | None:
    """Return a model's docstring, with a Parameters section before any other section."""
    if docstring is None:
        return None
    text = inspect.cleandoc(docstring)
    if "Parameters\n---" in text:
        return docstring
    lines = ["Parameters", "----------"]
    for parameter in parameters:
        heading = f"{parameter.name} : {parameter.allowed}" if parameter.allowed else parameter.name
        description = f"{parameter.meaning}."
        if parameter.unit not in ("", PROBABILITY):
            description += f" Unit: {parameter.unit}."
        lines += [heading, textwrap.indent(textwrap.fill(description, 88), "    ")]
    summary, *sections = re.split(r"\n\n(?=[\w ]+\n---)", text)
    return "\n\n".join([summary, "\n".join(lines), *sections])


def preferred(items: list[Item], merits: Callable[[Item], tuple[float, ...]]) -> Item:
    """The item with the least first merit. Each further merit settles the ties that are left."""
    for place in range(len(merits(items[0]))):
        least = min(merits(item)[place] for item in items)
        items = [item for item in items if merits(item)[place] <= least * (1 + TIE)]
    return items[0]


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _as_list(part: Quantity, value: Any) -> list[Any]:
    if not is_list(value):
        return [value]
    values = list(value)
    if not values:
        raise checks.refusal(part.name, values, "a value, or a list of at least one")
    is_one_schedule = part.form == "times" and not is_list(values[0])
    return [values] if is_one_schedule else values


def _combinations(choices: Mapping[str, list[Any]], what: str) -> Iterable[Policy]:
    policies = [dict(zip(choices, each, strict=True)) for each in product(*choices.values())]
    return with_progress(policies, len(policies), what)


def unknown_part(name: str, parts: Iterable[Quantity]) -> NoticeError:
    """Return the error for a name that is no part of a policy."""
    also_called = {part.name: part.also_called for part in parts}
    advice = checks.suggestion(name, also_called.keys(), also_called)
    return NoticeError(Notice("unknown-part", f"the policy has no {name}: {advice}", field=name))


def when_to_inspect(interval: object, **schedule: object) -> None:
    """Refuse a policy that has both an ``interval`` and a list of times, or neither."""
    [(name, times)] = schedule.items()
    if (interval is None) == (times is None):
        words = ("give either ", Name("interval"), " or ", Name(name))
        raise NoticeError(Notice("give-one", words, field="interval"))


def checked_interval(interval: object, can_watch: Callable[[], bool]) -> float:
    """An interval of 0 is continuous watching, which is a policy only where that is harmless."""
    if interval == 0 and not isinstance(interval, bool) and can_watch():
        return 0.0
    return checks.positive_or_infinite("interval", interval)
