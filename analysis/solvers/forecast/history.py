"""The state of a part now, given its age and the inspections that it has passed.

Each chance is that of the state and the history together, over that of the history. An old part's
history may be far too unlikely for a float, so the sums are in logarithms.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, NoticeError
from analysis.core.types import Array, Indices
from analysis.lifetimes.profile import Profile
from analysis.numerics.convolution import previous
from analysis.numerics.quadrature import rules
from analysis.solvers.detection import Detection
from analysis.solvers.forecast.component import (
    NEGLIGIBLE,
    ROUNDING,
    Component,
    compute_log_survival,
)

MAX_PASSED = 1_000_000
"""The most inspections that the present part may have passed."""
_AGREEMENT = 1e-4
"""A rule is fine enough if it agrees this well with the rule on every second node."""


class History(NamedTuple):
    """A part's age, and the inspections that it has passed."""

    age: float
    last_inspected: float
    """The age at the last inspection, which is 0 if there was none."""
    earlier_interval: float

    @property
    def passed(self) -> int:
        """The number of inspections, which all came at ages above 0."""
        if self.last_inspected == 0:
            return 0
        count = self.last_inspected / self.earlier_interval * (1 - ROUNDING)
        if count > MAX_PASSED:
            raise checks.too_many("age", count, MAX_PASSED)
        return max(math.ceil(count), 1)


class Defects(NamedTuple):
    """The chances that a working part has a defect of one kind, and of each of some ages."""

    kind: Detection
    ages: Array
    chances: Array

    def condensed(self, least_age: float, width: float) -> "Defects":
        """Return two ages for each band of this ``width`` in log(age + ``least_age``).

        The two keep the band's chance, mean, variance and skewness: they are its Gauss rule.
        """
        band = (np.log1p(self.ages / least_age) / width).astype(int)
        _, band = np.unique(band, return_inverse=True)
        chance = np.bincount(band, self.chances)
        shares = self.chances / chance[band]
        mean = np.bincount(band, shares * self.ages)
        scale = mean + least_age
        offsets = (self.ages - mean[band]) / scale[band]
        variance = np.bincount(band, shares * offsets**2) + 1e-30
        centre = np.bincount(band, shares * offsets**3) / (2 * variance)
        radius = np.sqrt(centre**2 + variance)
        sides = np.array([[-1], [1]])
        ages = np.clip(mean + scale * (centre + sides * radius), self.ages.min(), self.ages.max())
        return Defects(
            self.kind, ages.ravel(), (chance * (1 - sides * centre / radius) / 2).ravel()
        )


class State(NamedTuple):
    """A part's age, and its chances of being good, defective and failed."""

    age: float = 0.0
    good: float = 1.0
    defects: tuple[Defects, ...] = ()
    failed: float = 0.0


class _Paths(NamedTuple):
    """Defects that may have arisen, each with the log of its chance together with the history."""

    kind: Detection
    ages: Array
    log_working: Array
    log_failed: Array
    coarse: Array
    """The factor that turns each chance into that by the rule on every second node."""


def find_state(component: Component, history: History) -> State:
    """Return the state of a part that is in service with this history."""
    age, last, _ = history
    with np.errstate(all="ignore"):
        at_last, now = compute_log_survival(component.defect, np.array([last, age])).tolist()
        if component.delay is None:  # the checks never err, so the part worked at the last one
            if at_last == -math.inf:
                raise _refuse_history(age)
            return State(age, math.exp(now - at_last), (), -math.expm1(now - at_last))
        log_good = now + float(xlogy(history.passed, component.good_stays))
        return _Past(component, component.delay, history, log_good).integrate()


def _refuse_history(age: float) -> NoticeError:
    words = (
        "by the model, no part can still be in service at an ",
        Name("age"),
        f" of {age:g}, with the inspections that it would have passed",
    )
    return NoticeError.of("impossible-history", *words, field="age")


class _Past:
    """The integral over the age at which a part's defect arose."""

    def __init__(
        self, component: Component, delay: Profile, history: History, log_good: float
    ) -> None:
        self.component, self.delay, self.log_good = component, delay, log_good
        self.age, self.last, earlier = history
        self.passed = history.passed
        self.gap = min(earlier, self.last)
        self.since = self.age - self.last

    def integrate(self) -> State:
        """Return the state by the first rule that is fine enough."""
        sharpness = max(each.sharpness for each in self.component.defect_clocks)
        kinds = [(share, kind, self._count_relevant(kind)) for share, kind in self.component.kinds]
        with suppress(NumericalLimitError):  # a rule that is too large to hold ends the search too
            for level in range(min(max(round(math.log2(sharpness)), 0), 5), 8):
                paths = [each for kind in kinds for each in self._follow_all(*kind, level)]
                if state := self._settle(paths):
                    return state
        words = ("the chances of each state at this ", Name("age"), " do not settle to 4 digits")
        raise NumericalLimitError.of("no-convergence", *words, field="age")

    def _follow_all(
        self, share: float, kind: Detection, relevant: int, level: int
    ) -> Iterator[_Paths]:
        """Yield the defects of one kind that have passed up to ``relevant`` inspections."""
        if self.since > 0:
            yield self._follow(share, kind, np.array([0]), level)
        whole = np.arange(1, min(relevant + 1, self.passed))
        if whole.size:
            yield self._follow(share, kind, whole, level)
        if relevant == self.passed > 0:  # the first interval may be shorter than the rest
            yield self._follow(share, kind, np.array([self.passed]), level)

    def _count_relevant(self, kind: Detection) -> int:
        """Return the most inspections that a defect may have passed, by a bound on its chance."""
        if not self.passed:
            return 0
        component = self.component
        counts = np.arange(1, self.passed + 1, dtype=float)
        youngest = (counts - 1) * self.gap
        passes = np.maximum(kind.negative(youngest), kind.negative(youngest + self.gap))
        bound = np.log(np.maximum(passes, component.missed_failure or 0)).cumsum()
        bound += xlogy(self.passed - counts, component.good_stays)
        starts = np.maximum(self.last - counts * self.gap, 0)
        bound += compute_log_survival(component.defect, starts)
        if not component.missed_failure:
            bound += compute_log_survival(self.delay, youngest)
        return int(counts[bound > self.log_good + math.log(NEGLIGIBLE)].max(initial=0))

    def _follow(self, share: float, kind: Detection, counts: Indices, level: int) -> _Paths:
        """Return the defects that have passed each of some ``counts`` of inspections.

        They arose in intervals of one width, which all take the same nodes.
        """
        component, defect, most = self.component, self.component.defect, int(counts[-1])
        kinks = np.concatenate([each.kinks for each in component.defect_clocks])
        starts, width = np.array([self.last]), self.since
        if most:
            starts = np.where(counts < self.passed, self.last - counts * self.gap, 0)
            width = min(self.gap, self.last - (most - 1) * self.gap)
            kinks = np.append(kinks, kinks - self.since) % self.gap
        peaks = defect.features(width, starts[0] + width)
        from_left = (peaks[peaks > starts[-1]] - starts[-1]) % width
        rule = next(rules(from_left / width, kinks / width, 4 * max(most, 1), level))

        births = starts[:, None] + width * rule.left
        log_born = np.log(defect.lifetime._hazard(births) * width * rule.weights[0])
        log_born = _impossible_if_undefined(log_born + compute_log_survival(defect, births))
        coarse = np.tile(rule.weights[1] / rule.weights[0], (counts.size, 1))
        if starts[-1] == 0:  # a density that is infinite at 0 leaves mass before the first node
            before, at_node = defect.lifetime.cdf(births[-1, 0]), np.exp(log_born[-1, 0])
            log_born[-1, 0] = np.log(before + at_node / 2)
            coarse[-1, 0] = np.fmin((before + at_node) / (before + at_node / 2), 2)
        log_born += math.log(share) + xlogy(self.passed - counts, component.good_stays)[:, None]

        if most:
            ages = self.gap * np.arange(most)[:, None] + width * rule.right
            log_working, log_failed = self._pass_inspections(kind, ages)[:, counts - 1]
            ages = ages[counts - 1] + self.since
        else:
            ages = width * rule.right[None]
            log_working = compute_log_survival(self.delay, ages)
            log_failed = _log_difference(np.zeros(1), log_working)
        if component.missed_failure is None:
            log_failed = np.full(ages.shape, -np.inf)
        logs = (log_born + log_working).ravel(), (log_born + log_failed).ravel()
        return _Paths(kind, ages.ravel(), *logs, coarse.ravel())

    def _pass_inspections(self, kind: Detection, ages: Array) -> Array:
        """Return the logs of the chances of passing, and of now being working or failed.

        ``ages`` has the defect's age at each inspection, by [inspection, node]. The answer is by
        [working or failed, the last inspection, node].
        """
        missed_failure = self.component.missed_failure
        passes = np.log(kind.negative(ages)).cumsum(axis=0)
        lasts_until_now = compute_log_survival(self.delay, ages + self.since)
        failed = np.full(ages.shape, -np.inf)
        if missed_failure is not None:
            lasts = compute_log_survival(self.delay, ages)
            failed = passes + _log_difference(lasts, lasts_until_now)
        if missed_failure:
            fails = previous(passes.T).T + _log_difference(previous(lasts.T).T, lasts)
            misses = math.log(missed_failure) * np.arange(len(ages))[:, None]
            missed = np.logaddexp.accumulate(fails - misses) + misses + math.log(missed_failure)
            failed = np.logaddexp(failed, missed)
        return np.array([passes + lasts_until_now, failed])

    def _settle(self, paths: list[_Paths]) -> State | None:
        """Return the state that the paths give, or None if their rule is too coarse."""
        greatest = max(
            [self.log_good, *(max(each.log_working.max(), each.log_failed.max()) for each in paths)]
        )
        if not greatest > -math.inf:
            raise _refuse_history(self.age)
        good = math.exp(self.log_good - greatest)
        working = [np.exp(each.log_working - greatest) for each in paths]
        sums = np.zeros((3, 2))
        for each, chances in zip(paths, working, strict=True):
            terms = np.array([chances, np.exp(each.log_failed - greatest), chances * each.ages])
            sums += np.array([terms.sum(axis=1), terms @ each.coarse]).T
        fine, coarse = sums.T
        total = good + fine[0] + fine[1]
        floor = 1e-12 * total * np.array([1, 1, self.age])
        if not (np.abs(fine - coarse) <= _AGREEMENT * fine + floor).all():
            return None

        defects = []
        for kind in dict.fromkeys(each.kind for each in paths):
            of_kind = [place for place, each in enumerate(paths) if each.kind == kind]
            ages = np.concatenate([paths[place].ages for place in of_kind])
            chances = np.concatenate([working[place] for place in of_kind]) / total
            if (kept := chances > NEGLIGIBLE).any():
                defects.append(Defects(kind, ages[kept], chances[kept]))
        return State(self.age, good / total, tuple(defects), fine[1] / total)


def _log_difference(greater: Array, less: Array) -> Array:
    """Return log(exp(greater) - exp(less))."""
    return _impossible_if_undefined(greater + np.log(-np.expm1(less - greater)))


def _impossible_if_undefined(logs: Array) -> Array:
    """Return -inf for the NaN that comes past a lifetime's end, and for a node on a pole."""
    return np.where(logs < np.inf, logs, -np.inf)
