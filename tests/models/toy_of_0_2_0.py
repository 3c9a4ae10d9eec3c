"""The toy model as an author wrote it for release 0.2.0. It must keep working, unedited."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize

from analysis.core import checks
from analysis.models import quantities as q
from analysis.models.base import Model
from analysis.models.results import Result


@dataclass(frozen=True, kw_only=True)
class OilResult(Result):
    policy_fields = ("interval", "filters")

    interval: float
    filters: int
    cost_rate: float
    availability: float
    litres: float


@dataclass(frozen=True, kw_only=True)
class OilChange(Model):
    oil_life: object
    change_cost: float
    wear_cost: float
    sump: float = 4.0

    summary = "Oil turns bad unseen, and is changed at a fixed age. Each filter halves the wear."
    parameters = (
        q.lifetime("oil_life", "The age at which the oil turns bad"),
        q.Quantity("change_cost", q.COST, "One change, with one filter", checks.positive),
        q.Quantity("wear_cost", q.COST_PER_TIME, "Running on bad oil"),
        q.Quantity("sump", "", "The litres in a change"),
    )
    fitted = "oil_life"
    policy_parts = (q.INTERVAL, q.Quantity("filters", "", "The filters fitted", checks.whole))
    risk = q.AVAILABILITY
    targets = (q.MIN_AVAILABILITY,)
    result_type = OilResult

    def evaluate(self, *, interval, filters=1):
        interval = checks.positive_or_infinite("interval", interval)
        good = 0.0
        if interval < math.inf:
            end = min(interval, self.life.ppf(1 - 1e-15))
            good = integrate.fixed_quad(self.life.sf, 0, end, n=60)[0] / interval
        return self._result(interval, checks.whole("filters", filters), good)

    def optimize(self, *, interval=None, filters=None, min_availability=None):
        target = self.target_among({"min_availability": min_availability})

        def search(interval, filters):
            if interval is None:
                interval = self._best_interval(filters, target)
            return self.evaluate(interval=interval, filters=filters)

        held = {"interval": interval, "filters": [1, 2, 3] if filters is None else filters}
        return self.choose(search, held, target)

    def simulate(self, *, interval, filters=1, cycles=100_000, seed=0):
        lives = self.life.rvs(cycles, seed)
        return self._result(interval, filters, np.minimum(lives, interval).mean() / interval)

    def _result(self, interval, filters, good):
        wear = self.wear_cost * (1 - good) / 2 ** (filters - 1)
        return OilResult(
            interval=interval,
            filters=filters,
            cost_rate=float(self.change_cost * filters / interval + wear),
            availability=float(good),
            litres=self.sump / interval,
        )

    def _best_interval(self, filters, target):
        def at(interval):
            return self.evaluate(interval=interval, filters=filters)

        shortest, longest = self.life.mean() * 1e-4, self.life.mean() * 3
        best = optimize.minimize_scalar(
            lambda t: at(t).cost_rate, bounds=(shortest, longest), options={"xatol": shortest / 1e5}
        ).x
        if target is None or target.is_met_by(at(best)):
            return best
        if not target.is_met_by(at(shortest)):
            return shortest
        edge = optimize.brentq(lambda t: at(t).availability - target.value, shortest, best)
        return edge * (1 - 1e-10)
