"""What the delay-time models share: their parameters, and their policies at equal intervals."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import product
from typing import Any, ClassVar, cast

import numpy as np

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError
from analysis.core.progress import with_progress
from analysis.core.types import Array, Seed
from analysis.lifetimes import Lifetime, LifetimeLike
from analysis.models import quantities as q
from analysis.models.base import Model, checked_interval
from analysis.models.quantities import declare
from analysis.models.results import Policy, Result
from analysis.models.targets import Target
from analysis.numerics.search import TIE, one_curve
from analysis.simulation.delay_time import Rules, Schedule
from analysis.solvers.cycles import CostModel, Cycles, Totals
from analysis.solvers.detection import Detection
from analysis.solvers.forecast.component import Component
from analysis.solvers.forward import Process
from analysis.solvers.policies import PolicySearch
from analysis.solvers.varying_detection import VaryingDetection

REPLACE_AFTER = q.Quantity(
    "replace_after",
    "",
    "The number of intervals before a planned replacement",
    checks.whole_or_infinite,
    label="Intervals before replacement",
    section=q.Section.MORE,
)
Measures = dict[str, Array]
"""The fields of a result, each for some policies."""
_INTERVALS_AT_ONCE = 1_000
"""The listed intervals between one step of the progress bar and the next."""
MANY_CHANCES = "many-chances"
_FEW_CHANCES = 5
"""A policy with more inspections than this in a mean delay leans on independent misses."""


@dataclass(frozen=True, kw_only=True)
class DelayTimeSystem(Model):
    """A component that turns defective before it fails, under inspections that may err.

    A policy is an interval T, a count M and, in a model that has one, a ``response`` to a positive.
    """

    defect: LifetimeLike = declare(
        q.A_LIFETIME,
        "The age at which a defect arises",
        label="Age at a defect",
        also_called=("time to defect", "potential failure"),
    )
    delay: LifetimeLike = declare(
        q.A_LIFETIME,
        "The time from a defect to failure",
        label="Delay to failure",
        also_called=("P-F interval", "delay time"),
    )
    false_positive: float = declare(q.FALSE_POSITIVE, default=0.0)
    missed_defect: float = declare(
        q.A_CHANCE,
        "The chance that an inspection passes a defective component",
        default=0.0,
        label="Chance of missing a defect",
        also_called=("false negative", "type II error"),
    )
    detection: LifetimeLike | None = declare(
        q.A_LIFETIME,
        "The test's curve of detection: its cdf is the chance that a defect of each age is large "
        "enough to see; none is a test that sees a defect from the start",
        default=None,
        is_extension=True,
        label="Curve of detection",
        also_called=("probability of detection", "POD curve"),
    )
    undetectable: float = declare(
        q.A_CHANCE,
        "The share of defects that the test never sees",
        default=0.0,
        is_extension=True,
        label="Share of defects never seen",
        also_called=("undetectable fraction",),
    )
    inspection_cost: float = declare(q.INSPECTION_COST)
    replacement_cost: float = declare(q.REPLACEMENT_COST)
    inspect_at_replacement: bool = declare(
        q.A_FLAG,
        "Whether an inspection is charged at the planned replacement",
        default=False,
    )
    confirmation_cost: float | None = declare(
        q.A_COST,
        "The cost of a test of the true state after each positive; none is no such test",
        default=None,
        label="Cost of a confirming test",
        also_called=("retest cost",),
    )

    fitted: ClassVar[str] = "defect"

    def __repr__(self) -> str:
        return q.write_call(self)

    @abstractmethod
    def _cycles(self, **response: Any) -> Cycles:
        """Return the process and the prices, as the solvers take them."""

    @abstractmethod
    def _measures(self, costs: CostModel, totals: Totals) -> Measures:
        """Return the measures of a result, from the totals of a cycle."""

    @abstractmethod
    def _run_to_failure_measures(self) -> dict[str, float]:
        """Return the measures of a result with no maintenance."""

    @abstractmethod
    def _simulated(
        self, schedule: Schedule, cycles: int, seed: Seed, **response: Any
    ) -> dict[str, Any]:
        """Return the measures of a result, and their standard errors, by simulation."""

    @property
    @abstractmethod
    def _maintenance_can_reduce_cost(self) -> bool:
        """False if the costs alone show that doing no maintenance is cheapest."""

    def _response(self, **given: Any) -> Policy:
        """Return the whole response to a positive, checked, from the parts that are given."""
        return {}

    @property
    def mean_life(self) -> float:
        """The expected age at failure, with no maintenance."""
        return self.life.mean() + self._delay.mean()

    def renewal_age(self, result: Result) -> float:
        if "ages" in result.policy:
            return float(result.policy["ages"][-1])
        count = result.policy["replace_after"]
        return math.inf if count == math.inf else float(count * result.first_inspection)

    def rules(self, schedule: Schedule, **response: Any) -> Rules:
        """Give the rules of a policy, for a simulation to play.

        Parameters
        ----------
        schedule
            When the component is inspected, and replaced by age.
        **response
            What follows a positive: ``positives``, ``consecutive`` and ``postponement``.

        Returns
        -------
        Rules
            The lifetimes, the errors and the policy, with methods that draw lives.
        """
        return Rules(
            defect=self.life,
            delay=self._delay,
            schedule=schedule,
            false_positive=self.false_positive,
            missed_defect=self.missed_defect,
            detection=cast(Lifetime | None, self.detection),
            undetectable=self.undetectable,
            inspect_at_replacement=self.inspect_at_replacement,
            confirmed=self._confirms,
            **response,
        )

    def _describe_component(self, result: Result) -> Component | None:
        policy = result.policy
        waits = policy.get("positives", 1) > 1 or policy.get("postponement", 0) > 0
        if waits or "ages" in policy or self._overrides("evaluate"):
            return None
        cycles = self._cycles()
        return Component(
            defect=self._profile(),
            delay=self._profile("delay"),
            detection=self._detection,
            missed_failure=cycles.process.missed_failure if cycles.costs.hidden_failures else None,
            inspection_cost=self.inspection_cost,
            replacement_cost=self.replacement_cost,
            harm_cost=cycles.costs.harm_cost,
            inspect_at_replacement=self.inspect_at_replacement,
            confirmation_cost=self.confirmation_cost,
        )

    @property
    def _delay(self) -> Lifetime:
        return cast(Lifetime, self.delay)

    @property
    def _confirms(self) -> bool:
        return self.confirmation_cost is not None

    @property
    def _detection(self) -> Detection:
        curve = None if self.detection is None else self._profile("detection")
        return Detection(self.false_positive, self.missed_defect, curve, self.undetectable)

    def _require_constant_misses(self, *what: str) -> None:
        """Refuse ``what`` if the chance of missing a defect depends on its age or its kind."""
        if self._detection.constant_miss is None:
            name = "undetectable" if self.detection is None else "detection"
            words = (*what, " cannot be computed with ", Name(name))
            remedy = "Leave one of the two out, or estimate a given policy by simulation."
            raise NoticeError.of("not-supported", *words, field=name, remedy=remedy)

    def _list_cautions(self, result: Result) -> list[Notice]:
        """Warn if a policy counts on later inspections to find what earlier ones missed."""
        if self.detection is not None or self.undetectable or not 0 < self.missed_defect < 1:
            return []
        interval, count = result.policy["interval"], result.policy["replace_after"]
        if count - 1 <= _FEW_CHANCES or self._delay.mean() <= _FEW_CHANCES * interval:
            return []
        words = (
            "This policy inspects each defect many times, and counts on every inspection being a "
            "fresh chance to find it. If the test can never see some defects, there will be more "
            "failures than stated: give their share as ",
            Name("undetectable"),
            ".",
        )
        return [Notice(MANY_CHANCES, words, field="undetectable")]

    def _process(self, missed_failure: float = 0.0) -> Process:
        # A confirming test sends a good component back into service.
        condemned = 0.0 if self._confirms else self.false_positive
        defect, delay, test = self._profile(), self._profile("delay"), self._detection
        if test.constant_miss is not None:
            return Process(defect, delay, condemned, test.constant_miss, missed_failure)
        return VaryingDetection(
            defect, delay, condemned, self.missed_defect, missed_failure, test=test
        )

    def _cost_model(self, harm_cost: float, missed_failure: float | None) -> CostModel:
        """Return the prices of a cycle. ``missed_failure`` is None if failures show at once."""
        finds_failure = 0.0 if missed_failure is None else 1 - missed_failure
        positive = (self.false_positive, finds_failure)
        return CostModel(
            hidden_failures=missed_failure is not None,
            inspection_cost=self.inspection_cost,
            replacement_cost=self.replacement_cost,
            harm_cost=harm_cost,
            inspect_at_replacement=self.inspect_at_replacement,
            confirmation_cost=self.confirmation_cost or 0.0,
            confirmed=positive if self._confirms else None,
        )

    def _testing_cost(self, lives: Mapping[str, Array]) -> Array:
        """Return what each simulated cycle pays for its inspections and confirming tests."""
        confirming = (self.confirmation_cost or 0.0) * lives["confirmations"]
        return self.inspection_cost * lives["inspections"] + confirming

    def _result(self, interval: object, replace_after: object, **response: Any) -> Result:
        """Check one policy, and return its result."""
        response = self._response(**response)
        cycles = self._cycles(**response)
        count = checks.whole_or_infinite("replace_after", replace_after)
        interval = _interval(cycles, interval, count)
        table = self._table(cycles, np.array([interval]), np.array([count], dtype=float))
        measures = {name: float(values[0, 0]) for name, values in table.items()}
        policy = {"interval": interval, "replace_after": count, **response}
        return self.result_type(**policy, **measures)

    def _table(self, cycles: Cycles, intervals: Array, counts: Array) -> Measures:
        """Return the measures by [interval, count]. The counts must increase."""
        is_ordinary = (intervals > 0) & (intervals < math.inf)
        if is_ordinary.all():
            return self._measures(cycles.costs, cycles.sweep(intervals, counts))
        shape = (intervals.size, counts.size)
        table = {
            name: np.full(shape, value) for name, value in self._run_to_failure_measures().items()
        }
        parts = [(intervals == 0, cycles.totals_when_watching())]
        if is_ordinary.any():
            parts.append((is_ordinary, cycles.sweep(intervals[is_ordinary], counts)))
        for rows, totals in parts:
            if totals is not None:
                for name, values in self._measures(cycles.costs, totals).items():
                    table[name][rows] = values
        return table

    def _optimize(self, target: Target | None, **held: Any) -> Result:
        """Return the best policy, where each ``held`` part is a value, a list, or None if free."""

        def search(**each: Any) -> Result:
            if all(value is not None for value in each.values()):
                return self.evaluate(**each)
            self._refuse_overrides("optimize")
            return self._search(target, **each)

        # Where only the interval is chosen from a list, one pass serves for all of them.
        choices = self.choices(held)
        intervals = choices.pop("interval")
        response = {name: values[0] for name, values in choices.items()}
        count = response.pop("replace_after")
        is_one_list = len(intervals) > 1 and all(len(values) == 1 for values in choices.values())
        is_free = any(value is None for value in (*intervals, *response.values()))
        if is_one_list and not is_free and not self._overrides("evaluate", "loss"):
            results = self._shortlist(target, intervals, count, **response)
            if results:
                return self.best_of(results, target, is_listed=True)
        return self.choose(search, {"interval": intervals, **choices}, target)

    def _search(
        self, target: Target | None, interval: object, replace_after: object, **response: Any
    ) -> Result:
        """Return the best policy that meets the target, or else the nearest. None is free."""
        if interval is not None:
            shortlist = self._shortlist(target, [interval], replace_after, **response)
            count = math.inf if replace_after is None else replace_after
            return shortlist[0] if shortlist else self._result(interval, count, **response)
        cycles = self._cycles(**self._response(**response))
        search = PolicySearch(cycles, check_held_count(replace_after))
        policy = search.no_maintenance
        if self._maintenance_can_reduce_cost:
            policy = search.find_cheapest()
        best = self._result(*policy, **response)
        if target is None or target.is_met_by(best):
            return best
        return self._result(*search.find_cheapest_within(target.allowance), **response)

    def _shortlist(
        self, target: Target | None, intervals: list[object], replace_after: object, **response: Any
    ) -> list[Result]:
        """Return the results at those listed intervals that may be best.

        The list is empty if any interval is 0 or infinite, which the forward pass does not take.
        """
        cycles, held = self._cycles(**self._response(**response)), check_held_count(replace_after)
        times = np.array([_interval(cycles, interval, held or math.inf) for interval in intervals])
        if times.min() == 0 or times.max() == math.inf:
            return []
        limit = math.inf if target is None else target.allowance
        return [
            self._result(*policy, **response)
            for batch in _in_batches(cycles, times)
            for policy in PolicySearch(cycles, held, is_listed=True).shortlist(batch, limit)
        ]

    def _best_replacement_age(
        self, multiples_of: Iterable[float], target: Target | None, rival: float = math.inf
    ) -> float | None:
        """Return the best age for replacement alone, among the whole multiples of some intervals.

        The age is infinite if never replacing is best. If no multiple meets the ``target``, it is
        the one that comes nearest. If ``rival`` is finite, the answer is None unless some age
        meets the target at a lower cost rate.
        """

        def cost_and_risk(age: float) -> tuple[float, float]:
            result = self.evaluate(interval=age, replace_after=1)
            return self.loss(result), limit * (1 + target.shortfall(result)) if target else 0.0

        limit = math.inf if target is None else target.allowance
        steps = np.array([step for step in multiples_of if step < math.inf], dtype=float)
        age = None
        if steps.size:
            curves = one_curve(cost_and_risk) if self._overrides("evaluate", "loss") else None
            search = PolicySearch(self._cycles(), 1)
            age = search.find_best_multiple(steps, limit, rival, curves)
        never = self.evaluate(interval=math.inf, replace_after=1)
        if target is not None and not target.is_met_by(never):
            return age
        if age is None:
            return math.inf if self.loss(never) < rival else None
        cost, risk = cost_and_risk(age)
        return age if risk <= limit and cost < self.loss(never) * (1 - TIE) else math.inf

    def _evaluate_grid(self, choices: dict[str, list[Any]]) -> Mapping[str, Any]:
        """Return a sweep's columns. Its intervals and counts take the forward pass together."""
        if "interval" not in choices or "ages" in choices or self._overrides("evaluate"):
            return super()._evaluate_grid(choices)
        choices = choices | {"replace_after": choices.get("replace_after", [math.inf])}
        others = [name for name in choices if name not in ("interval", "replace_after")]
        grids = [
            self._grid(
                choices["interval"], choices["replace_after"], dict(zip(others, each, strict=True))
            )
            for each in product(*(choices[name] for name in others))
        ]
        axes = [*others, "interval", "replace_after"]
        shape = [len(choices[name]) for name in axes]
        as_given = [axes.index(name) for name in choices]
        return {
            field.name: np.reshape([grid[field.name] for grid in grids], shape)
            .transpose(as_given)
            .ravel()
            for field in fields(self.result_type)
        }

    def _grid(self, intervals: list[object], counts: list[object], response: Policy) -> Measures:
        """Return every field of the results, by [interval, count]."""
        response = self._response(**response)
        cycles = self._cycles(**response)
        whole = np.array([checks.whole_or_infinite("replace_after", count) for count in counts])
        times = np.array([_interval(cycles, interval, whole.min()) for interval in intervals])
        increasing, places = np.unique(whole.astype(float), return_inverse=True)
        tables = [self._table(cycles, batch, increasing) for batch in _in_batches(cycles, times)]
        grid = {name: np.vstack([table[name] for table in tables])[:, places] for name in tables[0]}
        policy = {"interval": times[:, None], "replace_after": whole, **response}
        shape = (times.size, whole.size)
        return grid | {name: np.broadcast_to(value, shape) for name, value in policy.items()}


def _in_batches(cycles: Cycles, intervals: Array) -> Iterator[Array]:
    """Yield the intervals a batch at a time, with a progress bar if they are slow."""
    at_once = _INTERVALS_AT_ONCE if cycles.process.batch_size > 1 else 1
    batches = np.split(intervals, range(at_once, intervals.size, at_once))
    return with_progress(batches, len(batches), "batches of intervals")


def check_held_count(replace_after: object) -> float | None:
    """Check a count of intervals before replacement, which is None if it is free."""
    if replace_after is None:
        return None
    return checks.whole_or_infinite("replace_after", replace_after)


def _interval(cycles: Cycles, interval: object, count: float) -> float:
    return checked_interval(
        interval, lambda: count == math.inf and cycles.totals_when_watching() is not None
    )


def periodic_schedule(interval: object, replace_after: object) -> Schedule:
    return Schedule(
        checks.positive_or_infinite("interval", interval),
        checks.whole_or_infinite("replace_after", replace_after),
    )
