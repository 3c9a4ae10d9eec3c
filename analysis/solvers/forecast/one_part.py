"""What happens to one part from now until it is replaced.

Each interval between inspections is cut into equal cells. The chance that the defect arises in a
cell is exact, and is spread evenly over it. The delay is then integrated exactly, so it may be far
shorter than a cell.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.numerics.convolution import carry, convolve, previous
from analysis.solvers.detection import Detection
from analysis.solvers.forecast.component import (
    NEGLIGIBLE,
    ROUNDING,
    Component,
    compute_log_survival,
    refuse_as_too_long,
)
from analysis.solvers.forecast.history import Defects, State

AMOUNTS = 5
INSPECTIONS, REPLACEMENTS, FAILURES, DOWNTIME, COST = range(AMOUNTS)
"""The row of each amount in `Events`."""
MAX_CELLS = 2**21
_MAX_PRODUCTS = 3e8
"""Some seconds of arithmetic."""
_FEW_CELLS = 32
"""Up to this many cells in an interval, a matrix is quicker than a Fourier transform."""
_AT_ONCE = 1_000_000
"""The most cells times ages of the present defects that are held in memory at once."""
_GAUSS_NODES = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)


class Events(NamedTuple):
    """Expected amounts over time. Some fall on exact dates, and the rest evenly within cells."""

    dates: Array
    on_dates: Array
    """By [amount, date]."""
    edges: Array
    in_cells: Array
    """By [amount, cell]."""

    def discounted(self, rate: float) -> "Events":
        """Return the amounts, each weighted by exp(-``rate`` t)."""
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        return self._replace(
            on_dates=self.on_dates * np.exp(-rate * self.dates),
            in_cells=self.in_cells * np.exp(-rate * middles),
        )

    def sum_dates(self, amount: int, times: Array, slack: float) -> Array:
        """Return the total on the dates up to each time, or later by no more than ``slack``."""
        totals = np.append(0.0, self.on_dates[amount].cumsum())
        return np.asarray(totals[self.dates.searchsorted(times + slack, side="right")])

    def sum_cells(self, amount: int, times: Array) -> Array:
        """Return the total within the cells up to each time."""
        totals = np.append(0.0, self.in_cells[amount].cumsum())
        return np.asarray(np.interp(times, self.edges, totals))


class Schedule(NamedTuple):
    """When a part is inspected and replaced, as times from now."""

    first: float
    interval: float
    replacement: float

    def up_to(self, horizon: float) -> "Schedule":
        """Return a schedule that is the same up to the horizon, with no far longer interval."""
        interval = min(self.interval, 1.01 * min(horizon, self.replacement))
        return Schedule(min(self.first, interval), interval, self.replacement)

    def count_inspections(self, horizon: float, age: float) -> int:
        """Count the inspections up to the horizon. One that ties with the replacement loses."""
        latest = min(horizon * (1 + ROUNDING), (age + self.replacement) * (1 - ROUNDING) - age)
        return max(math.floor((latest - self.first) / self.interval) + 1, 0)


def replace_now(component: Component) -> Events:
    """Return the events of a part that is past its age for replacement."""
    amounts = np.zeros((AMOUNTS, 1))
    amounts[INSPECTIONS], amounts[REPLACEMENTS] = component.inspect_at_replacement, 1
    amounts[COST] = component.inspection_cost * amounts[INSPECTIONS] + component.replacement_cost
    return Events(np.zeros(1), amounts, np.zeros(2), np.zeros((AMOUNTS, 1)))


def follow_part(
    component: Component, state: State, schedule: Schedule, horizon: float, cells: int
) -> Events:
    """Return the events of one part, with this many ``cells`` in each interval.

    Past the horizon the events are not true: the part is replaced at its next date.
    """
    first, interval, replacement = schedule
    rows = schedule.count_inspections(horizon, state.age) + 1
    if rows * cells > MAX_CELLS:
        raise refuse_as_too_long()
    # The first interval is a whole one too, whose cells before now have no width.
    edges = np.maximum(first + interval * (np.arange(rows * cells + 1) / cells - 1), 0)
    widths = np.diff(edges)
    with np.errstate(all="ignore"):
        good, births = _follow_good(component, state, edges, cells)
        failures, found = _follow_births(component, births, interval)
        kept = np.minimum(edges, replacement)
        failures *= np.fmin(np.diff(kept) / widths, widths > 0).reshape(rows, cells)
        for defects in state.defects:
            assert component.delay is not None
            _add_present_defects(component.delay, defects, kept, failures, found)
    return _count_events(component, state, kept, good, found, failures)


def _follow_good(
    component: Component, state: State, edges: Array, cells: int
) -> tuple[Array, Array]:
    """Return the chance of coming to each date good, and of a defect by [interval, cell]."""
    log_survival = compute_log_survival(component.defect, state.age + edges)
    survival = np.fmax(np.exp(log_survival - log_survival[0]), 0)
    births = np.fmax(survival[:-1] * -np.expm1(np.diff(log_survival)), 0).reshape(-1, cells)
    stays = state.good * component.good_stays ** np.arange(len(births))
    return stays * survival[cells::cells], stays[:, None] * births


def _follow_births(component: Component, births: Array, interval: float) -> tuple[Array, Array]:
    """Return the failures by [interval, cell], and the defects that each inspection finds."""
    rows, cells = births.shape
    delay, detection = component.delay, component.detection
    if delay is None:
        return births, np.zeros(rows)
    youngest = interval * np.arange(rows, dtype=float)
    lasts = detection.chances(youngest[:, None]).passes[:, 0] * delay.lifetime._sf(youngest)
    if detection.curve and detection.missed_defect > 1 - detection.false_positive:
        lasts = delay.lifetime._sf(youngest)  # such a test passes an older defect more readily
    lags = min(int(np.count_nonzero(lasts > NEGLIGIBLE)) + 1, rows)

    # The chance that a defect has failed by the end of its own cell, the next, and so on.
    step = interval / cells
    failed = np.clip(np.diff(delay.curves(step * np.arange(lags * cells + 1))[3]) / step, 0, 1)
    passes = _average_passes(detection, delay, interval, lags, cells)
    reaches = previous(passes.T, 1.0).T
    is_found = (reaches - passes) * (1 - failed.reshape(lags, cells)[:, ::-1])
    found = convolve(births, is_found[:, None], rows)[0]
    return _convolve_failures(births, reaches, np.diff(failed, prepend=0.0)), found


def _average_passes(
    detection: Detection, delay: Profile, interval: float, lags: int, cells: int
) -> Array:
    """Return the chance that a defect passes so many inspections, by [lag, its cell].

    The defects of a cell count by their chance of lasting so long, since a curve of detection and
    the delay may both be shorter than the cell.
    """
    if detection.curve is None:
        return np.repeat(detection.chances(np.zeros((lags, 1))).passes, cells, axis=1)
    edges = np.linspace(0, interval, cells + 1)
    cuts = np.append(detection.curve.edges, delay.edges)
    cuts = np.union1d(edges, cuts[cuts < lags * interval] % interval)
    widths = np.diff(cuts)
    phases = (cuts[:-1, None] + widths[:, None] * _GAUSS_NODES).ravel()
    ages = interval * np.arange(lags)[:, None] + phases
    weights = np.repeat(widths / interval, 2) * (delay.lifetime._sf(ages) + NEGLIGIBLE**2)
    firsts = 2 * cuts.searchsorted(edges[:-1])
    passes = np.add.reduceat(weights * detection.chances(ages).passes, firsts, axis=1)
    return np.asarray(passes / np.add.reduceat(weights, firsts, axis=1))[:, ::-1]


def _convolve_failures(births: Array, reaches: Array, fails: Array) -> Array:
    """Return the failures by [interval, cell].

    ``reaches`` is the chance that a defect is still in service, by [lag, its cell], and ``fails``
    the chance that it fails so many cells after its own.
    """
    (rows, cells), lags = births.shape, len(reaches)
    padded = np.append(np.zeros(cells - 1), fails)
    by_lag = padded[cells * np.arange(lags)[:, None] + np.arange(2 * cells - 1)]
    if cells <= _FEW_CELLS and lags * cells**2 <= MAX_CELLS:
        shifts = cells - 1 + np.arange(cells)[:, None] - np.arange(cells)
        failures = convolve(births, by_lag[:, shifts] * reaches[:, None], rows).T
        return np.maximum(failures, 0)
    if rows * lags * cells > _MAX_PRODUCTS:
        raise refuse_as_too_long()
    spectrum = np.zeros((rows, cells + 1), dtype=complex)
    for lag, delay_spectrum in enumerate(fft.rfft(by_lag, 2 * cells)):
        spectrum[lag:] += fft.rfft(births[: rows - lag] * reaches[lag], 2 * cells) * delay_spectrum
    return np.asarray(np.maximum(fft.irfft(spectrum)[:, cells - 1 : -1], 0))


def _add_present_defects(
    delay: Profile, defects: Defects, edges: Array, failures: Array, found: Array
) -> None:
    """Add what becomes of the defects that the part may have now to ``failures`` and ``found``."""
    cells = failures.shape[1]
    chances = defects.kind.chances(edges[cells::cells, None] + defects.ages)
    rows = int(np.count_nonzero(chances.reaches @ defects.chances > NEGLIGIBLE))
    if rows * cells * defects.ages.size > _MAX_PRODUCTS:
        raise refuse_as_too_long()
    at_once = max(_AT_ONCE // max(rows * cells, 1), 1)
    for start in range(0, defects.ages.size, at_once):
        some = slice(start, start + at_once)
        log_survival = compute_log_survival(
            delay, edges[: rows * cells + 1, None] + defects.ages[some]
        )
        failed = np.fmin(-np.expm1(log_survival - log_survival[0]), 1)
        fails = np.diff(failed, axis=0).reshape(rows, cells, failed.shape[1])
        in_service = chances.reaches[:rows, some] * defects.chances[some]
        failures[:rows] += (fails @ in_service[:, :, None])[:, :, 0]
        is_found = chances.is_found[:rows, some] * (1 - failed[cells::cells])
        found[:rows] += is_found @ defects.chances[some]


def _count_events(
    component: Component, state: State, edges: Array, good: Array, found: Array, failures: Array
) -> Events:
    """Return the amounts that follow from the part's chances at each date and in each cell."""
    rows, cells = failures.shape
    on_dates, in_cells = np.zeros((AMOUNTS, rows)), np.zeros((AMOUNTS, rows * cells))
    in_cells[FAILURES] = failures.ravel()
    fails = failures.sum(axis=1)
    if component.missed_failure is None:
        in_cells[REPLACEMENTS] = harm = in_cells[FAILURES]
        lost = fails
    else:
        fails[0] += state.failed
        failed = carry(fails, component.missed_failure)
        found = found + (1 - component.missed_failure) * failed
        missed = previous(component.missed_failure * failed, state.failed)
        is_down = missed[:, None] + failures.cumsum(axis=1) - failures / 2
        in_cells[DOWNTIME] = harm = is_down.ravel() * np.diff(edges)
        lost = np.zeros(rows)

    replaced = found + (1 - component.good_stays) * good
    in_service = np.maximum(1 - lost.cumsum() - previous(replaced.cumsum()), 0)
    positives = found + component.detection.false_positive * good
    on_dates[INSPECTIONS], on_dates[REPLACEMENTS] = in_service, replaced
    # The last date is a planned replacement, which takes every part and confirms no positive.
    on_dates[REPLACEMENTS, -1], positives[-1] = in_service[-1], 0
    on_dates[INSPECTIONS, -1] *= component.inspect_at_replacement
    on_dates[COST] = (
        component.inspection_cost * on_dates[INSPECTIONS]
        + (component.confirmation_cost or 0.0) * positives
        + component.replacement_cost * on_dates[REPLACEMENTS]
    )
    in_cells[COST] = component.replacement_cost * in_cells[REPLACEMENTS]
    in_cells[COST] += component.harm_cost * harm
    return Events(edges[cells::cells], on_dates, edges, in_cells)
