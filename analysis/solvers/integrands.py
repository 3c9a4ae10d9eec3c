"""The two factors of the forward pass's integrals: where defects are born, and their fates.

The first axis of every array runs over a batch of intervals, and the last over the nodes of a
rule, which place a birth within its interval.
"""

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes.profile import Profile, finite_density
from analysis.numerics.quadrature import Rule

Rows = slice | np.ndarray
DEFECTIVE, FAILS, UPTIME, DOWNTIME = range(4)
"""The four `fates`."""
_BRIEF = 1e-4
"""Over a span of less than this share of the age, a difference of areas would cancel."""
_ROUNDING = 1e-14


def births(defect: Profile, starts: Array, widths: Array, rule: Rule) -> Array:
    """The probability of a defect, by [batch, estimate, row, node].

    ``starts`` is by [batch, row], and the rows of one member of the batch share its width.
    """
    starts, widths = starts[:, :, None], widths[:, None, None]
    density = finite_density(defect.lifetime, starts + widths * rule.left)
    mass = (density * widths)[:, None] * rule.weights[:, None, :]
    if defect.has_pole:
        _add_poles(defect, starts + widths * rule.edges, density, mass)
    return mass


def _add_poles(defect: Profile, edges: Array, density: Array, mass: Array) -> None:
    """What the nodes miss of a panel's probability lies hard against a pole: put it there."""
    below, above = defect.lifetime.cdf(edges), defect.lifetime.sf(edges)
    exact = np.where(below[..., 1:] < 0.5, np.diff(below), -np.diff(above))
    panels = mass.reshape(*mass.shape[:-1], exact.shape[-1], -1)
    missed = exact[:, None] - panels.sum(axis=-1)
    # A shortfall no larger than the rounding of `exact` is no evidence of a pole.
    rounding = _ROUNDING * np.minimum(below[..., 1:], above[..., :-1])
    missed[np.abs(missed) <= rounding[:, None]] = 0
    peak = density.reshape(*exact.shape, -1).argmax(axis=-1)
    is_peak = np.arange(panels.shape[-1]) == peak[:, None, :, :, None]
    panels += np.where(is_peak, missed[..., None], 0)


def fates(delay: Profile, waited: Array, start: Rows, end: Rows) -> Array:
    """What becomes of a defect while its own age runs from one row of ``waited`` to another.

    ``waited`` is by [batch, row, node], and the result by [batch, pair of rows, fate, node]. The
    fates are the chance of being defective at the end, the chance of failing meanwhile, the time
    spent defective, and the time spent failed after such a failure.
    """
    sf, cdf, alive, dead = delay.curves(waited)
    before = waited[:, start]
    span = waited[:, end] - before
    sf_before, cdf_before = sf[:, start], cdf[:, start]
    outcomes = np.empty((*span.shape[:2], 4, span.shape[2]))
    uptime = alive[:, end] - alive[:, start]
    # Each difference is taken in the tail where it does not cancel.
    young = cdf_before < 0.5
    fails = np.where(young, cdf[:, end] - cdf_before, sf_before - sf[:, end])
    downtime = np.where(
        young, dead[:, end] - dead[:, start] - span * cdf_before, span * sf_before - uptime
    )
    brief = span < _BRIEF * before
    if brief.any():  # the corrected trapezium rule is then exact
        density = finite_density(delay.lifetime, waited)
        bend = span * span * (density[:, end] - density[:, start]) / 12
        uptime = np.where(brief, span * (sf_before + sf[:, end]) / 2 + bend, uptime)
        downtime = np.where(brief, span * fails / 2 - bend, downtime)
    for kind, values in enumerate((sf[:, end], fails, uptime, downtime)):
        outcomes[:, :, kind] = values
    return outcomes


def fates_from_birth(delay: Profile, later: Array, left: Array, right: Array) -> Array:
    """The `fates` from a birth to the end of its interval, and on to each of the times ``later``.

    Those are by [batch, lag]. They count from that end, and start with 0. ``left`` and ``right``
    are each birth's distances from the ends of its interval, by [batch, node].
    """
    waited = np.zeros((len(later), later.shape[1] + 1, right.shape[1]))
    waited[:, 1:] = later[:, :, None] + right[:, None]
    fate = fates(delay, waited, slice(-1), slice(1, None))
    fate[:, 0, UPTIME] += left  # the time spent good in the interval of birth
    return fate
