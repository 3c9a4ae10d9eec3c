"""How precisely a log gives each parameter: standard errors, warnings and confidence intervals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.core.notices import Notice
from analysis.core.types import Array, Mask
from analysis.fitting.inspections.log import Event
from analysis.fitting.inspections.paths import RATES
from analysis.fitting.inspections.problem import Problem
from analysis.fitting.inspections.search import LogLikelihood, Peak

_LOOSE_LINK, _LOOSE_RATE = 0.45, 0.15
"""Past these standard errors, a 95% interval spans a factor of 6, or more than half of 0 to 1."""
_AT_A_BOUND = 1e-5
"""An estimate within this share of its range from a bound is at the bound."""
_TRADES_OFF = 2.0
"""The delay and the rates trade off if knowing the one would make the other this much surer."""
_FLAT = 1e-8
_FEW = 10
_DISTINCT = 2.0
"""A rival peak is worth a warning if some parameter is this many standard errors away."""
_PROFILE_TOLERANCE = 1e-3
_TOLERANCE = 2e-4
"""How near an end must come to its depth, in standard errors."""
_TRIES = 40
_FIRST_STEP, _FIRST_RATE_STEP = 0.7, 0.15
"""No first step in a link is longer, however flat the peak."""


@dataclass(frozen=True)
class Precision:
    """The uncertainty of the estimates at a peak."""

    covariance: Array
    """The covariance of the links, with 0 for one that is held."""
    errors: Array
    """The links' standard errors. One is infinite if the likelihood is flat in that direction."""
    at_a_bound: Mask
    is_loose: Mask
    """Which parameters the log leaves uncertain."""


def measure_precision(surface: LogLikelihood, peak: Peak) -> Precision:
    """Return the standard errors from the curvature at a peak."""
    space = surface.space
    low, high = space.bounds
    room = np.minimum(peak.links - low, high - peak.links) / (high - low)
    at_a_bound = space.free & (room < _AT_A_BOUND)
    curvature = surface.curvature(peak)
    if at_a_bound.any() and np.linalg.eigvalsh(curvature)[0] <= 0:
        # At a bound the likelihood need not curve down, but the spread of its slopes still tells.
        scores = surface.evaluate(peak.links, peak.level)[1]
        curvature = surface.sum_outer_products(scores[space.free])
    sizes, directions = np.linalg.eigh(curvature)
    covariance = np.zeros((space.free.size, space.free.size))
    covariance[np.ix_(space.free, space.free)] = (
        directions / np.maximum(sizes, _FLAT**2) @ directions.T
    )
    errors = np.sqrt(np.diag(covariance))
    is_unbounded = (errors > 1 / math.sqrt(_FLAT)) | (at_a_bound & ~space.is_rate)
    errors[is_unbounded] = np.inf
    is_loose = errors > np.where(space.is_rate, _LOOSE_RATE, _LOOSE_LINK)
    return Precision(covariance, errors, at_a_bound, is_loose)


def list_warnings(problem: Problem, peaks: list[Peak], precision: Precision) -> Iterator[Notice]:
    """Warn of each thing that the log leaves uncertain, with what to hold or to record."""
    space = problem.space
    loose = np.array(space.names)[precision.is_loose].tolist()
    delay = [name for name in loose if name in space.delay_names]
    defect = [name for name in loose if name in space.defect_names]
    rates = [name for name in loose if name in RATES]

    if problem.has_no_end_to_the_delay:
        yield Notice("no-failure", f"{explain_no_failure(problem)}.", field="hold")
        return
    if (delay or rates) and _delay_and_rates_trade_off(problem, precision):
        words = (
            f"The log leaves {_listed(delay + rates)} uncertain. A long delay from defect to "
            "failure, with many missed defects, gives much the same log as a short delay with few. "
            "If you know the delay, or a trial of the inspection has measured "
            f"{_listed(_free_misses(problem), 'or')}, give that value in hold. For a log that "
            "tells more, record the state of each part that is opened after an alarm, and inspect "
            "some parts twice in quick succession."
        )
        yield Notice("delay-and-rates-trade-off", words, field="hold")
    else:
        if delay:
            words = (
                f"The log leaves {_listed(delay)} uncertain. {_advise_on_the_delay(problem)} To "
                "learn more, record what becomes of defective parts that are left in service."
            )
            yield Notice("imprecise-delay", words, field="hold")
        if rates:
            words = (
                f"The log leaves {_listed(rates)} uncertain. Give a value from a trial of the "
                "inspection in hold, or inspect some parts twice in quick succession."
            )
            yield Notice("imprecise-rates", words, field="hold")
    if defect:
        words = (
            f"The log leaves {_listed(defect)} uncertain. Choose a family with fewer parameters, "
            "give one of them in hold, or record more parts until they fail."
        )
        yield Notice("imprecise-defect", words, field="hold")
    yield from _warn_of_bounds(problem, peaks[0], precision)
    yield from _warn_of_rivals(problem, peaks, precision)
    yield from _warn_of_findings(problem, space.params(peaks[0].links))


def explain_no_failure(problem: Problem) -> str:
    """Return the reason why a log with no failure gives no system."""
    name = problem.space.delay_names[0]
    return (
        "The log has no failure, so the delay has no finite estimate, and no policy can be planned "
        f"with it. Give {name} in hold: the low end of its confidence interval is a cautious value"
    )


def _free_misses(problem: Problem) -> list[str]:
    return [name for name in RATES[1:] if name not in problem.space.held]


def _delay_and_rates_trade_off(problem: Problem, precision: Precision) -> bool:
    """Judge from the greatest canonical correlation of the delay's parameters with the rates."""
    space = problem.space
    delay = [i for i, name in enumerate(space.names) if name in space.delay_names and space.free[i]]
    rates = [space.names.index(name) for name in _free_misses(problem)]
    if not (delay and rates):
        return False
    covariance = precision.covariance
    across = covariance[np.ix_(delay, rates)]
    explained = across @ np.linalg.pinv(covariance[np.ix_(rates, rates)]) @ across.T
    shares = np.linalg.eigvals(np.linalg.pinv(covariance[np.ix_(delay, delay)]) @ explained)
    return bool(np.abs(shares).max() > 1 - 1 / _TRADES_OFF**2)


def _advise_on_the_delay(problem: Problem) -> str:
    if sum(name not in problem.space.held for name in problem.space.delay_names) > 1:
        return "Fit an exponential delay, or give the delay’s parameters in hold."
    return "Give a value from experience in hold, and see how far the policy depends on it."


def _warn_of_bounds(problem: Problem, peak: Peak, precision: Precision) -> Iterator[Notice]:
    params = problem.space.params(peak.links)
    for name in np.array(problem.space.names)[precision.at_a_bound].tolist():
        if name in RATES:
            words = (
                f"The estimate of {name} is {round(params[name])}, the end of its range, so its "
                "standard error means little. Go by its confidence interval, or hold a value in it."
            )
            yield Notice("rate-at-a-bound", words, field="hold")
        else:
            words = (
                f"The estimate of {name}, {params[name]:.3g}, is only where the search stopped: "
                "the likelihood rises still further. Hold it before you plan with this fit."
            )
            yield Notice("unbounded-estimate", words, field="hold")


def _warn_of_rivals(problem: Problem, peaks: list[Peak], precision: Precision) -> Iterator[Notice]:
    space, best = problem.space, peaks[0]
    limits = np.where(space.is_rate, _LOOSE_RATE, _LOOSE_LINK)
    scales = np.where(space.free, np.minimum(precision.errors, limits), np.inf)
    for rival in peaks[1:]:
        distances = np.abs(rival.links - best.links) / scales
        if distances.max() > _DISTINCT:
            name = space.names[int(distances.argmax())]
            there, here = (space.params(peak.links)[name] for peak in (rival, best))
            words = (
                f"Other values fit nearly as well: with {name} at {there:.3g} instead of "
                f"{here:.3g}, the log-likelihood is only {best.value - rival.value:.2g} lower. "
                "Hold it if you know which is nearer the truth."
            )
            yield Notice("rival-peak", words, field="hold")
            return


def _warn_of_findings(problem: Problem, params: dict[str, float]) -> Iterator[Notice]:
    space = problem.space
    failures = problem.log.count(Event.FAILURE, Event.FOUND_FAILED)
    if failures < _FEW and not set(space.delay_names) <= space.held.keys():
        words = (
            f"The log has few known failures ({failures}), and the delay rests mostly on those. "
            "Hold it at a cautious value, and compare the policies."
        )
        yield Notice("few-failures", words, field="hold")
    is_useless = params["false_positive"] + params["missed_defect"] >= 1
    if is_useless and not {"false_positive", "missed_defect"} <= space.held.keys():
        words = (
            "As fitted, an alarm is no likelier for a defective part than for a good one. "
            "Check what the events were taken to mean, or hold false_positive and missed_defect."
        )
        yield Notice("uninformative-alarms", words, field="hold")


def _listed(names: list[str], last: str = "and") -> str:
    *others, final = names
    return f"{', '.join(others)} {last} {final}" if others else final


def find_profile_interval(
    surface: LogLikelihood, peaks: list[Peak], index: int, link_error: float, depth: float
) -> tuple[float, float]:
    """Return the ends of a confidence interval, as links. ``depth`` is its normal quantile.

    The profile at a value of one parameter is the greatest log-likelihood that the others can then
    reach. The interval holds the values whose profile is near enough to the peak.
    The first of the ``peaks`` is the highest. Any rival that is high enough lies within the ends.
    """
    profile = _Profile(surface, peaks, index, depth)
    longest = _FIRST_RATE_STEP if surface.space.is_rate[index] else _FIRST_STEP
    step = min(depth * link_error, longest) or longest
    return profile.find_end(-step), profile.find_end(step)


class _Profile:
    """The profile log-likelihood of one parameter. Each point is sought from a neighbour."""

    def __init__(self, surface: LogLikelihood, peaks: list[Peak], index: int, depth: float) -> None:
        self.surface, self.index, self.depth = surface, index, depth
        self.top = peaks[0].value
        self.peaks = [peak for peak in peaks if self.excess(peak) < 0]
        self.others = surface.space.free.copy()
        self.others[index] = False

    def excess(self, point: Peak) -> float:
        """Return how far beyond the end of the interval a point is, in standard errors."""
        return math.sqrt(2 * max(self.top - point.value, 0)) - self.depth

    def maximize_at(self, link: float, neighbours: list[Peak]) -> Peak:
        found = []
        for neighbour in neighbours:
            start: Array = neighbour.links.copy()
            start[self.index] = link
            found.append(
                self.surface.maximize(start, self.peaks[0].level, _PROFILE_TOLERANCE, self.others)
            )
        return max(found, key=lambda point: point.value)

    def find_end(self, step: float) -> float:
        """Walk out until the profile is too low, and then close in on the crossing."""
        low, high = self.surface.space.bounds[:, self.index]
        inside = max(self.peaks, key=lambda peak: step * peak.links[self.index])
        while True:
            link = float(np.clip(inside.links[self.index] + step, low, high))
            outside = self.maximize_at(link, [inside])
            if self.excess(outside) > 0:
                inside = self._find_crossing(inside, outside)
                link = float(inside.links[self.index])
                # Another peak's ridge may pass higher here.
                outside = self.maximize_at(link, self.peaks) if len(self.peaks) > 1 else inside
                if self.excess(outside) > -10 * _TOLERANCE or outside is inside:
                    return link
            if link in (low, high):
                return link
            inside = outside
            step *= 1.5

    def _find_crossing(self, inside: Peak, outside: Peak) -> Peak:
        """Find the end by false position, in the Illinois variant, which avoids stalling."""
        below, above = self.excess(inside), self.excess(outside)
        point, last_side = inside, 0
        for _ in range(_TRIES):
            near, far = inside.links[self.index], outside.links[self.index]
            point = self.maximize_at(near + (far - near) * below / (below - above), [inside])
            excess = self.excess(point)
            if abs(excess) < _TOLERANCE or abs(far - near) < 1e-6:
                break
            if excess < 0:
                inside, below = point, excess
                above /= 2 if last_side < 0 else 1
            else:
                outside, above = point, excess
                below /= 2 if last_side > 0 else 1
            last_side = -1 if excess < 0 else 1
        return point
