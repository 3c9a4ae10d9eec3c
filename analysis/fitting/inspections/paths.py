"""The paths that a part's hidden state may have taken. A life's likelihood is a sum over them.

A path says between which inspections the defect arose, and between which the part failed. It fixes
the state at every inspection, so the findings have a chance that is a product of error rates.
"""

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from analysis.core.types import Array, Indices, Mask
from analysis.fitting.inspections.log import Event, Lives, runs

RATES = ("false_positive", "missed_defect", "missed_failure")
# The factors of which a path's weight is a product: each rate, then one less it, and last 0.
ALPHA, NOT_ALPHA, BETA, NOT_BETA, GAMMA, NOT_GAMMA, NEVER = range(7)
CHANCES = {  # of each finding, if the part is good, defective, and failed
    Event.PASS: (NOT_ALPHA, BETA, GAMMA),
    Event.POSITIVE: (ALPHA, NOT_BETA, NOT_GAMMA),
    Event.DEGRADED: (ALPHA, NOT_BETA, NEVER),
    Event.FALSE_ALARM: (ALPHA, NEVER, NEVER),
    Event.DEFECT: (NEVER, NOT_BETA, NEVER),
    Event.FOUND_FAILED: (NEVER, NEVER, NOT_GAMMA),
}
_FACTORS = np.array(list(CHANCES.values()))


class Outcome(IntEnum):
    """What became of the part on a path."""

    GOOD = 0
    """No defect arose by the age ``stop``."""
    SURVIVES = 1
    """The defect arose between ``start`` and ``stop``, and the part still worked at ``seen``."""
    FAILS_AT = 2
    """The part failed at the age ``seen``."""
    FAILS_BY = 3
    """The part had failed by the age ``seen``."""
    FAILS_BETWEEN = 4
    """The part failed between the ages ``seen`` and ``until``."""


@dataclass(frozen=True)
class Paths:
    """Some paths, with a value in each array for each. `Outcome` says what the four ages mean."""

    life: Indices
    outcome: Indices
    start: Array
    stop: Array
    seen: Array
    until: Array
    powers: Indices
    """By [path, factor]: how often each factor occurs in the path's weight."""

    def take(self, chosen: Indices | Mask) -> "Paths":
        return Paths(*(getattr(self, each.name)[chosen] for each in fields(self)))


def _make_paths(
    life: Indices,
    outcome: Indices | Outcome,
    start: Array | float,
    stop: Array,
    seen: Array,
    until: Array | float = 0.0,
    powers: Indices | int = 0,
) -> Paths:
    size = life.size
    return Paths(
        life=life,
        outcome=np.full(size, outcome),
        start=np.full(size, start),
        stop=stop,
        seen=seen,
        until=np.full(size, until),
        powers=np.full((size, NEVER + 1), powers, dtype=np.int32),
    )


def _join(*parts: Paths) -> Paths:
    """Join paths in the order of their lives, less those whose stretch of age is empty."""
    columns = [np.concatenate([getattr(p, each.name) for p in parts]) for each in fields(Paths)]
    paths = Paths(*columns)
    has_room = (paths.outcome == Outcome.GOOD) | (paths.start < paths.stop)
    has_room &= (paths.outcome != Outcome.FAILS_BETWEEN) | (paths.seen < paths.until)
    kept = np.flatnonzero(has_room)
    return paths.take(kept[np.argsort(paths.life[kept], kind="stable")])


class _Onsets:
    """The gaps between each life's inspections, each as the one in which the defect arose."""

    def __init__(self, lives: Lives, end: Array) -> None:
        self.life, self.next = runs(lives.first, lives.inspections + 1)
        self.beyond = (lives.first + lives.inspections)[self.life]
        first = lives.first[self.life]
        ages = np.append(lives.age, 0.0)
        self.start = np.where(self.next > first, ages[self.next - 1], 0.0)
        self.stop = np.where(self.next < self.beyond, ages[self.next], end[self.life])

        # Running counts of the factors, were the part in one state at every inspection.
        factors = np.eye(NEVER + 1, dtype=np.int32)[_FACTORS[lives.finding].T]
        running = np.pad(factors.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0), (0, 0)))
        good, self.defective, self.failed = running
        self.while_good = good[self.next] - good[first]
        self.if_it_works = self.while_good + self.defective[self.beyond] - self.defective[self.next]
        self.is_last = self.next == self.beyond


def list_revealed_paths(lives: Lives) -> Paths:
    """List the paths if a failure stops the part, which therefore worked at every inspection."""
    gaps = _Onsets(lives, lives.end)
    outcome = np.where(lives.failed[gaps.life], Outcome.FAILS_AT, Outcome.SURVIVES)
    seen = lives.end[gaps.life]
    defective = _make_paths(
        gaps.life, outcome, gaps.start, gaps.stop, seen, powers=gaps.if_it_works
    )
    return _join(list_good_paths(lives).take(~lives.failed), defective)


def list_good_paths(lives: Lives, end: Array | None = None) -> Paths:
    """List one path for each life, on which it had no defect to the end."""
    end = lives.end if end is None else end
    powers = np.zeros((len(lives), NEVER + 1), dtype=np.int32)
    np.add.at(powers, (lives.life, _FACTORS[lives.finding, 0]), 1)
    return _make_paths(np.arange(len(lives)), Outcome.GOOD, 0.0, end, end, powers=powers)


def list_hidden_paths(lives: Lives, most_errors: int) -> Paths:
    """List the paths if a failed part stays in place, so that there is one for each pair of gaps.

    That is many in a long life. A gap is left out if a defect there needs ``most_errors`` more
    errors of inspection than the life's findings need at the least.
    """
    end = lives.last_inspected  # nothing is learnt after it
    gaps = _Onsets(lives, end)
    errors = gaps.if_it_works[:, [ALPHA, BETA]].sum(axis=1)
    # A confirmed defect or failure must come after the onset, and a false alarm before it.
    is_false_alarm = np.append(0, np.cumsum(lives.finding == Event.FALSE_ALARM))
    possible = gaps.while_good[:, NEVER] == 0
    possible &= is_false_alarm[gaps.beyond] == is_false_alarm[gaps.next]
    fewest = np.full(len(lives), np.iinfo(np.int32).max - most_errors)
    np.minimum.at(fewest, gaps.life[possible], errors[possible])
    kept = np.flatnonzero(possible & ~gaps.is_last & (errors <= fewest[gaps.life] + most_errors))

    life = gaps.life[kept]
    start, stop = gaps.start[kept], gaps.stop[kept]
    working = _make_paths(
        life, Outcome.SURVIVES, start, stop, end[life], powers=gaps.if_it_works[kept]
    )

    which, first_failed = runs(gaps.next[kept], (gaps.beyond - gaps.next)[kept])
    gap = kept[which]
    powers = gaps.while_good[gap]
    powers += gaps.defective[first_failed] - gaps.defective[gaps.next[gap]]
    powers += gaps.failed[gaps.beyond[gap]] - gaps.failed[first_failed]
    same_gap = first_failed == gaps.next[gap]
    failing = _make_paths(
        life[which],
        np.where(same_gap, Outcome.FAILS_BY, Outcome.FAILS_BETWEEN),
        start[which],
        stop[which],
        seen=np.where(same_gap, stop[which], lives.age[first_failed - 1]),
        until=np.where(same_gap, 0.0, lives.age[first_failed]),
        powers=powers,
    )
    return _join(list_good_paths(lives, end), working, failing)


def list_failure_paths(lower: Array, upper: Array) -> Paths:
    """List the paths of uninspected parts that failed in (lower, upper], as in `LifeData`."""
    survived = np.flatnonzero(upper == np.inf)
    exact = np.flatnonzero(lower == upper)
    between = np.flatnonzero((lower < upper) & (upper < np.inf))
    low, high = lower[between], upper[between]
    return _join(
        _make_paths(survived, Outcome.GOOD, 0.0, lower[survived], lower[survived]),
        _make_paths(survived, Outcome.SURVIVES, 0.0, lower[survived], lower[survived]),
        _make_paths(exact, Outcome.FAILS_AT, 0.0, lower[exact], lower[exact]),
        _make_paths(between, Outcome.FAILS_BETWEEN, 0.0, low, low, high),
        _make_paths(between, Outcome.FAILS_BY, low, high, high),
    )
