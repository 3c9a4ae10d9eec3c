"""The interface that every model has. Code outside this folder needs to know no more."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, Field, fields, replace
from itertools import product
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, Notice, NoticeError
from analysis.core.progress import with_progress
from analysis.lifetimes import Lifetime
from analysis.lifetimes.profile import Profile, profile
from analysis.models.forecasting import make_forecast
from analysis.models.forecasts import Forecast
from analysis.models.quantities import (
    COST_RATE,
    INTERVAL,
    Quantity,
    declare,
    declared_in,
    suggest_among,
    with_parameters_section,
)
from analysis.models.results import Policy, Rates, Result
from analysis.models.targets import Target
from analysis.numerics.search import TIE
from analysis.solvers.forecast.component import Component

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
        """Tell whether a user's subclass has its own version of any of these methods."""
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
            raise NoticeError.of("overridden-model", words, remedy=remedy)


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(declare,))
class Model(Subclassable, ABC):
    """A kind of equipment, with its costs, and the policies by which it may be inspected.

    A model is a frozen dataclass of its parameters, each made with ``quantities.declare``. It fills
    in the class attributes below, and writes `evaluate`, `optimize` and `simulate`. Their arguments
    differ from model to model.
    """

    summary: ClassVar[str]
    """The model's assumptions, in a sentence or two."""
    caveat: ClassVar[str] = ""
    """A warning to give with any advice that rests on the model."""
    parameters: ClassVar[tuple[Quantity, ...]] = ()
    """The declaration of each field. A model whose fields are plain lists them here itself."""
    fitted: ClassVar[str] = "lifetime"
    """The parameter that life data is fitted to."""
    policy_parts: ClassVar[tuple[Quantity, ...]] = (INTERVAL,)
    """The arguments of `evaluate`. `optimize` holds any that it is given, but a list of times."""
    minimises: ClassVar[Quantity] = COST_RATE
    """The measure that `loss` returns."""
    risk: ClassVar[Quantity]
    """The measure of harm that is shown beside the loss."""
    targets: ClassVar[tuple[Quantity, ...]] = ()
    """The limits that `optimize` takes."""
    result_type: ClassVar[type[Result]]
    """The class of the result that `optimize` returns."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if declared := declared_in(cls):
            listed = {parameter.name: parameter for parameter in cls.parameters}
            cls.parameters = tuple((listed | declared).values())
            cls.__doc__ = with_parameters_section(cls.__doc__, cls.parameters)

    def __post_init__(self) -> None:
        for parameter in self.parameters:
            value = parameter.checked(getattr(self, parameter.name))
            object.__setattr__(self, parameter.name, value)

    @abstractmethod
    def evaluate(self, *args: Any, **policy: Any) -> Result:
        """Compute the measures of one policy.

        Parameters
        ----------
        *args, **policy
            The parts of the policy, which each model lists in `policy_parts`.

        Returns
        -------
        Result
            The policy and its measures.
        """

    @abstractmethod
    def optimize(self, *args: Any, **options: Any) -> Result:
        """Find the policy with the least `loss`.

        Parameters
        ----------
        *args, **options
            Any of the `policy_parts`, each as a value to hold or a list to choose from, and any one
            of the `targets`.

        Returns
        -------
        Result
            The best policy that meets the target, and its measures.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        """

    @abstractmethod
    def simulate(self, *args: Any, **policy: Any) -> Result:
        """Estimate what `evaluate` computes, by playing the policy from its rules alone.

        Parameters
        ----------
        *args, **policy
            The parts of the policy, the number of ``cycles``, and a ``seed``.

        Returns
        -------
        Result
            The estimates, with their standard errors in ``stderr``.
        """

    def loss(self, result: Result) -> float:
        """Return the measure that `optimize` minimises.

        Parameters
        ----------
        result
            A result of this model.

        Returns
        -------
        float
            The value of the quantity `minimises`, which is usually the cost per unit time.
        """
        return float(getattr(result, self.minimises.name))

    def headline(self, result: Result) -> dict[str, float]:
        """Select the measures by which a report or a plan compares results.

        Parameters
        ----------
        result
            A result of this model.

        Returns
        -------
        dict
            The costs and the risks that the result has, by name.
        """
        wanted = (*_USUAL_MEASURES, self.minimises.name, self.risk.name)
        return {name: result.measures[name] for name in wanted if name in result.measures}

    def renewal_age(self, result: Result) -> float:
        """Return the greatest age that an item can reach under a result's policy.

        Parameters
        ----------
        result
            A result of this model.

        Returns
        -------
        float
            The age, which is infinite if the policy never renews a working item.
        """
        return math.inf

    def long_run_rates(self, result: Result) -> Rates:
        """Count the inspections, replacements and failures per unit time under a result's policy.

        By default the counts come from the result's ``cycle_length``, ``inspections`` (per cycle),
        ``failure_rate`` and ``availability``. A model whose result lacks them may count its own.

        Parameters
        ----------
        result
            A result of this model.

        Returns
        -------
        Rates
            The counts, the downtime and the cost, each per unit time.
        """
        measures = defaultdict(lambda: math.nan, result.measures)
        length = measures["cycle_length"]
        inspections = measures["inspections"] / length
        if length == math.inf:  # the last part stays for ever, and so do its inspections
            inspections = 1 / result.first_inspection if result.first_inspection else math.inf
        shows_at_once = "failure_rate" in measures and "availability" not in measures
        return Rates(
            inspections=inspections,
            replacements=1 / length,
            failures=measures["failure_rate"],
            downtime=0.0 if shows_at_once else 1 - measures["availability"],
            cost=measures["cost_rate"],
        )

    def forecast(
        self,
        *,
        periods: ArrayLike,
        age: float | None = 0.0,
        since_inspection: float | None = None,
        earlier_interval: float | None = None,
        discount_rate: float = 0.0,
        **policy: Any,
    ) -> Forecast:
        """Forecast the work and the cost of one asset in each coming period, under a policy.

        `CriticalSystem`, `ProtectionSystem` and `PeriodicChecks` start from the present part, if
        they inspect at equal intervals and replace at the first positive. Any other model or policy
        has its long-run rates spread over the periods, and the forecast's ``warnings`` say so.

        Parameters
        ----------
        periods
            The end of each period, as a time from now. A period includes its end, and what is due
            now falls in the first.
        age
            The present part's age. If it is not known, None spreads the long-run rates.
        since_inspection
            The time since the part passed its last inspection. If it equals ``age``, the part was
            never inspected. By default that was at the last multiple of ``earlier_interval``.
        earlier_interval
            The time between the inspections that the part passed before its last. By default it is
            the policy's interval.
        discount_rate
            The continuous rate, per unit time, by which the ``present_value`` is discounted.
        **policy
            The parts of the policy, as for `evaluate`.

        Returns
        -------
        Forecast
            The expected amounts in each period, the next action, and the spares.

        Raises
        ------
        ValueError
            If the model has no cost per unit time, or the part cannot have had such a history.
        NumericalLimitError
            If the forecast is past a limit on its work, or cannot reach its accuracy.
        """
        self.choices(policy)  # refuses an unknown part by name
        result = self.evaluate(**policy)
        if "cost_rate" not in result.measures:
            words = f"a {type(self).__name__} has no cost per unit time, so it has no forecast"
            raise NoticeError.of("no-cost-rate", words)
        return make_forecast(
            self,
            result,
            periods,
            age=age,
            since_inspection=since_inspection,
            earlier_interval=earlier_interval,
            discount_rate=discount_rate,
        )

    def preference(self, result: Result) -> tuple[float, ...]:
        """Return the criteria that settle a tie in `loss`.

        Parameters
        ----------
        result
            A result of this model.

        Returns
        -------
        tuple of float
            The criteria in order, with less as better. If they tie too, the first listed wins.
        """
        return ()

    def obstacle(self, nearest: Result) -> str:
        """Explain what keeps a result from a target.

        Parameters
        ----------
        nearest
            The result that comes nearest to the target.

        Returns
        -------
        str
            A sentence with no full stop, or an empty string if the model cannot tell.
        """
        return ""

    def refined(self) -> Result | None:
        """Find the best policy of a freer kind than `optimize` searches.

        Returns
        -------
        Result or None
            The best result at unequal intervals, say. None if the model has no freer policy.
        """
        return None

    @classmethod
    def defaults(cls) -> dict[str, object]:
        """List the parameters that need not be given.

        Returns
        -------
        dict
            The default of each, by name.
        """
        return {field.name: field.default for field in fields(cls) if field.default is not MISSING}

    @property
    def life(self) -> Lifetime:
        """The lifetime that life data is fitted to: the parameter named by `fitted`."""
        lifetime: Lifetime = getattr(self, self.fitted)
        return lifetime

    def sweep(self, **policy: Any) -> "pd.DataFrame":
        """Evaluate every combination of some parts of a policy.

        Parameters
        ----------
        **policy
            The arguments of `evaluate`, any of which may be a list.

        Returns
        -------
        pandas.DataFrame
            A row for each combination, with the last argument changing fastest, and a column for
            each field of the result.

        Raises
        ------
        NumericalLimitError
            If the lists make more than a million policies.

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
        """Pick out and check the target among the options of `optimize`.

        Parameters
        ----------
        options
            Values by name. A target's name starts with ``min_`` or ``max_``, and None is no target.

        Returns
        -------
        Target or None
            The one target, if any is given.

        Raises
        ------
        ValueError
            If there are two targets, or one that the model does not take.
        """
        taken = {target.name: target for target in self.targets}
        found = None
        for name, value in options.items():
            if value is None or not name.startswith(("min_", "max_")):
                continue
            if name not in taken:
                raise checks.not_taken(self, name)
            if found:
                words = ("give ", Name(found.name), " or ", Name(name), ", not both")
                raise NoticeError.of("give-one", *words, field=name)
            found = Target(name, taken[name].check(name, value))
        return found

    def choose(
        self,
        search: Callable[..., Outcome],
        held: Mapping[str, object],
        target: Target | None = None,
        loss: Callable[[Outcome], float] | None = None,
    ) -> Outcome:
        """Run a search for each combination of held values, and return the best result.

        A model's `optimize` is usually one call of this method.

        Parameters
        ----------
        search
            Takes one value of each held part, by name. Returns the best result that meets the
            target, or else the nearest.
        held
            For each part of the policy: one value, a list to choose from, or None if it is free.
        target
            The target that the result must meet, if any.
        loss
            What to minimise, if not the model's own `loss`.

        Returns
        -------
        Result
            The result with the least loss, of those that meet the target.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        """
        choices = self.choices(held)
        results = [search(**each) for each in _combinations(choices)]
        return self.best_of(results, target, loss, is_listed=len(results) > 1)

    def best_of(
        self,
        results: list[Outcome],
        target: Target | None = None,
        loss: Callable[[Outcome], float] | None = None,
        is_listed: bool = False,
    ) -> Outcome:
        """Choose the result with the least loss, of those that meet a target.

        Parameters
        ----------
        results
            The results to choose from.
        target
            The target that the result must meet, if any.
        loss
            What to minimise, if not the model's own `loss`.
        is_listed
            Whether the user listed the policies, which the error then says.

        Returns
        -------
        Result
            The best of the results. `preference` settles a tie.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        """
        measure = loss or self.loss
        if target is not None:
            nearest = min(results, key=target.shortfall)
            if not target.is_met_by(nearest):
                among = "listed policy" if is_listed else "policy"
                raise target.out_of_reach(nearest, among, self.obstacle(nearest))
            results = [result for result in results if target.is_met_by(result)]
        return pick_least(results, lambda result: (measure(result), *self.preference(result)))

    def choices(self, policy: Mapping[str, object]) -> dict[str, list[Any]]:
        """Turn each part of a policy into a list of values.

        Parameters
        ----------
        policy
            Some parts of a policy by name, each one value or a list.

        Returns
        -------
        dict
            A list for each part.

        Raises
        ------
        ValueError
            If a name is no part of the policy, or a list is empty.
        NumericalLimitError
            If the lists make more than a million policies.
        """
        parts = {part.name: part for part in self.policy_parts}
        choices = {}
        for name, value in policy.items():
            if name not in parts:
                raise unknown_part(name, self.policy_parts)
            choices[name] = _as_list(parts[name], value)
        if (count := math.prod(map(len, choices.values()))) > MAX_POLICIES:
            longest = max(choices, key=lambda name: len(choices[name]))
            words = f"the lists make {count:,} policies: the limit is {MAX_POLICIES:,}"
            raise NumericalLimitError.of("too-many", words, field=longest)
        return choices

    def _list_cautions(self, result: Result) -> list[Notice]:
        """Return the warnings that advice to follow this result's policy must carry."""
        return []

    def _describe_component(self, result: Result) -> Component | None:
        """Describe the part for the renewal equation. With None, a forecast is long-run rates."""
        return None

    def _profile(self, name: str | None = None) -> Profile:
        """Return the profile of a lifetime parameter, by default the one that is `fitted`."""
        name = name or self.fitted
        try:
            return profile(getattr(self, name))
        except NumericalLimitError as error:
            raise NumericalLimitError(replace(error.notice, field=name)) from None

    def _evaluate_grid(self, choices: dict[str, list[Any]]) -> Mapping[str, Any]:
        """Return the columns of a `sweep`. A model may override this with a quicker way."""
        results = [self.evaluate(**each) for each in _combinations(choices)]
        names = [field.name for field in fields(results[0])]
        return {name: [getattr(result, name) for result in results] for name in names}


def pick_least(items: list[Item], merits: Callable[[Item], tuple[float, ...]]) -> Item:
    """Return the item with the least first merit. Each further merit settles the ties left."""
    for place in range(len(merits(items[0]))):
        least = min(merits(item)[place] for item in items)
        items = [item for item in items if merits(item)[place] <= least * (1 + TIE)]
    return items[0]


def is_list(value: object) -> bool:
    """Tell whether a value is a list of values, and not one value."""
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


def _combinations(choices: Mapping[str, list[Any]]) -> Iterable[Policy]:
    policies = [dict(zip(choices, each, strict=True)) for each in product(*choices.values())]
    return with_progress(policies, len(policies), "policies")


def unknown_part(name: str, parts: Iterable[Quantity]) -> NoticeError:
    """Return the error for a name that is no part of a policy."""
    words = f"the policy has no {name}: {suggest_among(name, parts)}"
    return NoticeError.of("unknown-part", words, field=name)


def when_to_inspect(interval: object, **schedule: object) -> None:
    """Refuse a policy that has both an ``interval`` and a list of times, or neither."""
    [(name, times)] = schedule.items()
    if (interval is None) == (times is None):
        words = ("give either ", Name("interval"), " or ", Name(name))
        raise NoticeError.of("give-one", *words, field="interval")


def checked_interval(interval: object, can_watch: Callable[[], bool]) -> float:
    """Check an interval. An interval of 0 is continuous watching, if ``can_watch`` allows it."""
    if interval == 0 and not isinstance(interval, bool) and can_watch():
        return 0.0
    return checks.positive_or_infinite("interval", interval)
