"""The crew's hours for each kind of work, and a system that pays a price for them."""

from dataclasses import dataclass, fields, replace
from typing import Any

from analysis.core import checks
from analysis.models.base import Model
from analysis.models.critical import CriticalSystem
from analysis.models.periodic import PeriodicChecks
from analysis.models.protection import ProtectionSystem
from analysis.models.results import Amount, Result, add_up_hours
from analysis.solvers.cycles import CostModel, Totals
from analysis.solvers.forward import Flows


@dataclass(frozen=True)
class Hours:
    """The crew's hours for one inspection, one replacement and one failure."""

    inspection: float = 0.0
    replacement: float = 0.0
    failure: float | None = None
    """The whole job after a failure, its replacement included. None is a replacement's hours."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                checks.non_negative(f"{name}_hours", value)

    def __bool__(self) -> bool:
        return bool(self.inspection or self.replacement or self.failure)

    @property
    def extra_for_failure(self) -> float:
        """The hours that a failure takes beyond a replacement's. They may be negative."""
        return 0.0 if self.failure is None else self.failure - self.replacement

    def of(self, inspections: Amount, replacements: Amount, failures: Amount) -> Amount | float:
        """Return the hours for some counts of work. The ``replacements`` include the failures."""
        counts = (inspections, replacements, failures)
        return add_up_hours(counts, self.inspection, self.replacement, self.failure)

    def rate(self, system: Model, result: Result) -> float:
        """Return the long-run hours per unit time under a result's policy, or NaN if unknown."""
        return system.long_run_rates(result).hours(self.inspection, self.replacement, self.failure)


def charge_for_hours(system: Model, hours: Hours, price: float, positives: int = 1) -> Model:
    """Return the system whose cost rate is that of ``system`` plus ``price`` times its hours.

    A `ProtectionSystem` has no cost for a failure as such. If it waits for several ``positives``,
    or inspects for nothing, every replacement is charged at the lesser of a replacement's and a
    failure's hours. Its cost rate is then too low, so it still gives a lower bound.
    """
    values: dict[str, Any] = {each.name: getattr(system, each.name) for each in fields(system)}
    extra = price * hours.extra_for_failure
    values["inspection_cost"] += price * hours.inspection
    values["replacement_cost"] += price * hours.replacement
    if isinstance(system, CriticalSystem):
        values["failure_cost"] += price * hours.replacement + extra
    elif isinstance(system, PeriodicChecks):  # every replacement follows a failure
        values["replacement_cost"] = max(values["replacement_cost"] + extra, 0.0)
    elif isinstance(system, ProtectionSystem) and extra:
        values["replacement_cost"] = max(values["replacement_cost"] + min(extra, 0.0), 0.0)
        if positives == 1 and values["inspection_cost"]:
            return _SurchargedProtection(**values, if_failed=max(extra, 0), if_not=max(-extra, 0))
    return replace(system, **values)


@dataclass(frozen=True, kw_only=True)
class _SurchargedCosts(CostModel):
    """Prices under which a replacement has one surcharge if the part has failed, and one if not.

    Neither is negative, so the search's lower bounds, which leave them out, stay true.
    """

    if_failed: float
    if_not: float
    missed_failure: float

    def totals(self, flows: Flows) -> Totals:
        """Return the totals, with the surcharge counted as inspections of the same cost."""
        totals = super().totals(flows)
        # A failure that an inspection misses is among the failed of the next interval too.
        times_failed = flows.failed.cumsum(-1)
        failure_chance = times_failed - self.missed_failure * (times_failed - flows.failed)
        surcharge = self.if_failed * failure_chance + self.if_not * (1 - failure_chance)
        return totals._replace(inspections=totals.inspections + surcharge / self.inspection_cost)


@dataclass(frozen=True, kw_only=True)
class _SurchargedProtection(ProtectionSystem):
    """A `ProtectionSystem` under `_SurchargedCosts`. Its count of inspections is not true."""

    if_failed: float
    if_not: float

    def _cost_model(self, harm_cost: float, missed_failure: float | None) -> CostModel:
        return _SurchargedCosts(
            **vars(super()._cost_model(harm_cost, missed_failure)),
            if_failed=self.if_failed,
            if_not=self.if_not,
            missed_failure=self.missed_failure,
        )
