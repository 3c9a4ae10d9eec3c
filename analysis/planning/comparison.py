"""Systems side by side, each under its best policy, and the cost at which two break even."""

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from analysis.core import checks
from analysis.core.errors import NumericalLimitError, changing_notices
from analysis.core.notices import Name, NoticeError
from analysis.core.progress import with_progress
from analysis.models.base import Model, is_list
from analysis.models.quantities import COST, COST_PER_TIME, suggest_among
from analysis.models.results import Result
from analysis.planning.policies import check_system

if TYPE_CHECKING:
    import pandas as pd

NEVER_CHEAPER = "never-cheaper"
LEAST_SAVING = 1e-7
"""A smaller share of the rival's loss is no saving: two searches for one policy may differ so."""
_PRECISION = 1e-9
_WIDEST = 1e12
"""A break-even cost is sought within this factor of the system's own, either way."""
_MOST_SEARCHES = 100


def compare(systems: Mapping[str, Model], **options: Any) -> "pd.DataFrame":
    """Find the best policy of each of several systems, and what each saves over the first.

    Parameters
    ----------
    systems
        Each system by name, such as one machine under each of several tests. They may be of
        different models, but must all minimise the same measure, in the same units.
    **options
        A target and any parts of the policy to hold, as for ``optimize``. Each system takes them.

    Returns
    -------
    pandas.DataFrame
        A row for each system, indexed by name, with its best policy and that policy's measures.
        The column ``saving`` is the first system's loss less this one's, and so usually a cost per
        unit time. A measure that a system does not have is NaN.

    Raises
    ------
    TargetError
        If a system cannot meet the target. The error names the system.
    ValueError
        If the systems minimise different measures, or one does not take an option.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from analysis import CriticalSystem
    >>> rounds = CriticalSystem(
    ...     defect="weibull(scale=900, shape=2.5)", delay="weibull(scale=60, shape=2)",
    ...     missed_defect=0.4, inspection_cost=30, replacement_cost=4000, failure_cost=30000,
    ... )
    >>> vibration = replace(rounds, missed_defect=0.05, inspection_cost=50)
    >>> table = compare({"rounds": rounds, "vibration": vibration}, interval=[14, 28])
    >>> table[["interval", "cost_rate", "saving"]].round(2)
               interval  cost_rate  saving
    rounds         14.0      10.06    0.00
    vibration      28.0       9.25    0.81
    """
    import pandas as pd  # too slow an import for every user of the package

    if not (isinstance(systems, Mapping) and systems):
        raise checks.refusal("systems", systems, "a mapping of one or more names to systems")
    labels = {name: f"system {name!r}" for name in systems}
    options = _check_comparable({labels[name]: systems[name] for name in systems}, options)
    rows, losses = [], []
    for name, system in with_progress(list(systems.items()), len(systems), "systems"):
        with _naming(labels[name]):
            best = system.optimize(**options)
        rows.append(best.policy | best.measures)
        losses.append(_loss(system, best, options))
    table = pd.DataFrame(rows, index=list(systems))
    table["saving"] = [0.0 if loss == losses[0] else losses[0] - loss for loss in losses]
    return table


def break_even(system: Model, rival: Model, cost: str, **options: Any) -> float:
    """Find the greatest value of one cost at which a system is still cheaper than its rival.

    Each system follows its own best policy, and that of ``system`` changes as its cost does. To
    count as cheaper, it must save one part in ten million. So where both systems end with the same
    policy, as when neither inspects, the answer is the cost at which the saving runs out.

    Parameters
    ----------
    system
        The system whose cost is in question, such as a machine under a new test.
    rival
        The system to beat, such as that machine under today's test. Its costs stay as they are.
    cost
        The name of one of the system's costs, such as ``"inspection_cost"``.
    **options
        A target and any parts of the policy to hold, as for ``optimize``. Both systems take them.

    Returns
    -------
    float
        The cost, in its own unit. It is `math.inf` if the system is cheaper at any cost.

    Raises
    ------
    TargetError
        If either system cannot meet the target. The error says which.
    ValueError
        If the system is not cheaper even at a cost of 0, or has no such cost, or if the two
        minimise different measures.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from analysis import CriticalSystem
    >>> rounds = CriticalSystem(
    ...     defect="weibull(scale=900, shape=2.5)", delay="weibull(scale=60, shape=2)",
    ...     missed_defect=0.4, inspection_cost=30, replacement_cost=4000, failure_cost=30000,
    ... )
    >>> vibration = replace(rounds, missed_defect=0.05)
    >>> round(break_even(vibration, rounds, "inspection_cost"), 1)
    69.6
    """
    options = _check_comparable({"the system": system, "the rival": rival}, options)
    _check_cost(system, cost)
    with _naming("the rival"):
        rivals_loss = _loss(rival, rival.optimize(**options), options)
    with _naming("the system"):
        found = find_break_even(
            system,
            cost,
            rivals_loss,
            optimize=lambda priced: priced.optimize(**options),
            loss=lambda priced, result: _loss(priced, result, options),
        )
    if found is None:
        words = (
            "the system is never cheaper than its rival, however low its ",
            Name(cost),
            f". The rival's {_name_loss(rival, options)} is {rivals_loss:.6g}",
        )
        raise NoticeError.of(NEVER_CHEAPER, *words, field=cost)
    return found


def find_break_even(
    system: Model,
    cost: str,
    rivals_loss: float,
    optimize: Callable[[Model], Result],
    loss: Callable[[Model, Result], float] = lambda system, result: system.loss(result),
) -> float | None:
    """Return the greatest ``cost`` at which the system beats a loss, or None if it never does.

    The search starts from a cost at which the system wins. It keeps the best policy there, and
    raises the cost until that policy only ties. A new search may then find a policy that wins
    again. No step passes the answer, and a few searches reach it (Dinkelbach's method).
    """
    from scipy.optimize import brentq  # too slow an import for every user of the package

    goal = rivals_loss * (1 - LEAST_SAVING)

    def with_cost(value: float) -> Model:
        return replace(system, **{cost: value})

    def find_winner(value: float) -> Result | None:
        """Return the best policy at this cost, if it beats the rival."""
        priced = with_cost(value)
        best = optimize(priced)
        return best if loss(priced, best) < goal else None

    def excess(value: float, result: Result) -> float:
        priced = with_cost(value)
        return loss(priced, priced.evaluate(**result.policy)) - goal

    start = value = _choose_start(system, cost)
    winner = find_winner(value)
    if winner is None:
        with suppress(ValueError):  # a cost of 0 may not be allowed, or may have no best policy
            if find_winner(0.0) is None:
                return None
    while winner is None:
        value /= 4
        if value < start / _WIDEST:
            return None
        winner = find_winner(value)
    for _ in range(_MOST_SEARCHES):
        if winner is None or excess(value, winner) >= 0:
            return value
        too_high = 10 * value
        while excess(too_high, winner) < 0:
            if too_high > start * _WIDEST:
                return math.inf
            too_high *= 10
        tie = float(brentq(excess, value, too_high, args=(winner,), xtol=1e-3 * _PRECISION * value))
        if tie <= value * (1 + _PRECISION):
            return tie
        value, winner = tie, find_winner(tie)
    words = (Name(cost), f" did not settle in {_MOST_SEARCHES} searches for the best policy")
    raise NumericalLimitError.of("no-convergence", *words, field=cost)


def _list_costs(system: Model) -> list[str]:
    return [each.name for each in system.parameters if each.unit in (COST, COST_PER_TIME)]


def _choose_start(system: Model, cost: str) -> float:
    """Return the system's own cost. If that is 0 or None, the least of its others sets a scale."""
    others = [getattr(system, name) for name in _list_costs(system)]
    return float(getattr(system, cost) or min(filter(None, others), default=1.0))


def _check_cost(system: Model, cost: object) -> None:
    costs, model = _list_costs(system), type(system).__name__
    if cost in costs:
        return
    if not costs:
        raise NoticeError.of("not-a-cost", f"a {model} has no costs to break even on", field="cost")
    if not isinstance(cost, str) or cost in (each.name for each in system.parameters):
        raise checks.refusal("cost", cost, f"one of {', '.join(costs)}", code="not-a-cost")
    hint = suggest_among(cost, [each for each in system.parameters if each.name in costs])
    words = f"a {model} has no cost {cost[:60]!r}: {hint}"
    raise NoticeError.of("unknown-parameter", words, field="cost")


def _check_comparable(systems: Mapping[str, Model], options: Mapping[str, Any]) -> dict[str, Any]:
    """Check that the labelled systems take the options, and minimise one measure.

    Return the options in a form that several searches can read: an iterator becomes a list.
    """
    for label, system in systems.items():
        with _naming(label):
            check_system(system)
            taken = inspect.signature(system.optimize).parameters
            takes_any = any(each.kind is each.VAR_KEYWORD for each in taken.values())
            for name in options:
                if name not in taken and not takes_any:
                    raise checks.not_taken(system, name)
    (first, measure), *others = ((k, _name_loss(each, options)) for k, each in systems.items())
    for label, other in others:
        if other != measure:
            words = f"{first} minimises {measure} and {label} {other}, so they cannot be compared"
            raise NoticeError.of("unlike-measures", words)
    return {name: list(value) if is_list(value) else value for name, value in options.items()}


def _name_loss(system: Model, options: Mapping[str, Any]) -> str:
    """Return the name of the measure that ``optimize`` minimises, given its options."""
    return str(options.get("objective", system.minimises.name))


def _loss(system: Model, result: Result, options: Mapping[str, Any]) -> float:
    name = _name_loss(system, options)
    return system.loss(result) if name == system.minimises.name else result.measures[name]


def _naming(label: str) -> AbstractContextManager[None]:
    """Start any error with the label of the system that it concerns."""
    return changing_notices(lambda notice: notice.prefixed(f"{label}: "))
