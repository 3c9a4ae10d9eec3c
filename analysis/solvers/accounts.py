"""From what happens in each interval to what a cycle lasts, counts and costs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.numerics.convolution import previous
from analysis.solvers.forward import Flows


class Totals(NamedTuple):
    """The expectations over a cycle, for each of some policies."""

    length: Array
    inspections: Array
    confirmations: Array
    harm: Array
    """The downtime, if failures are hidden, and otherwise the chance of failure."""


@dataclass(frozen=True, kw_only=True)
class Accounts:
    """What is counted in a cycle, and the price of each."""

    hidden_failures: bool
    """Whether a failed component stays in service until an inspection finds it."""
    inspection_cost: float
    replacement_cost: float
    harm_cost: float
    """Of a unit of downtime, or of a failure over and above its replacement."""
    inspect_at_replacement: bool
    confirmation_cost: float = 0.0
    confirmed: tuple[float, float, float] | None = None
    """The chance that a second test follows an inspection, if good, defective and failed."""

    def totals(self, flows: Flows) -> Totals:
        """For a replacement at the end of each interval, along the last axis."""
        good, defective, failed, uptime, downtime = flows
        if self.hidden_failures:
            time, inspected, harm = uptime + downtime, good + defective + failed, downtime
        else:
            time, inspected, harm = uptime, good + defective, failed
        inspections = inspected.cumsum(-1)
        if not self.inspect_at_replacement:
            inspections = previous(inspections)
        confirmations = np.zeros(time.shape)
        if self.confirmed:
            if_good, if_defective, if_failed = self.confirmed
            positives = if_good * good + if_defective * defective + if_failed * failed
            confirmations = previous(positives.cumsum(-1))
        return Totals(time.cumsum(-1), inspections, confirmations, harm.cumsum(-1))

    def cost(self, totals: Totals) -> Array:
        """The expected cost of a cycle. What is free costs nothing, even infinitely often."""
        cost = self.replacement_cost + self.harm_cost * totals.harm
        if self.inspection_cost:
            cost = cost + self.inspection_cost * totals.inspections
        if self.confirmation_cost:
            cost = cost + self.confirmation_cost * totals.confirmations
        return cost

    def rates(self, totals: Totals) -> Array:
        """The cost and the harm per unit time, along a new first axis."""
        return np.array([self.cost(totals), totals.harm]) / totals.length

    @property
    def false_alarm_cost(self) -> float:
        """What an inspection of a good component costs in confirming tests, on average."""
        return self.confirmed[0] * self.confirmation_cost if self.confirmed else 0.0
