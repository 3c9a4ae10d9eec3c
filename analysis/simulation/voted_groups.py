"""Voted groups, played from their rules: each failure is drawn, and lasts until it is cleared."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Indices
from analysis.lifetimes import Lifetime

MAX_SPELLS = 1e9
_SPELLS_AT_ONCE = 1e6
_MAX_HAZARD = 700
"""The survival that goes with a greater cumulative hazard underflows."""


class Spells(NamedTuple):
    """Stretches of time in which something is failed."""

    owner: Indices
    """The cycle, or whatever else each belongs to."""
    start: Array
    stop: Array


def _join(parts: Sequence[Spells]) -> Spells:
    return Spells(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _find_overlaps(count: int, spells: Spells) -> Spells:
    """Return the stretches in which so many of an owner's spells overlap."""
    lasts = spells.start < spells.stop
    owner, start, stop = spells.owner[lasts], spells.start[lasts], spells.stop[lasts]
    owners, times = np.tile(owner, 2), np.concatenate([start, stop])
    changes = np.repeat([1, -1], owner.size)
    order = np.lexsort((times, owners))
    is_enough = np.cumsum(changes[order]) >= count
    turns = order[np.diff(is_enough, prepend=False)]
    return Spells(owners[turns[::2]], times[turns[::2]], times[turns[1::2]])


@dataclass(frozen=True, kw_only=True)
class GroupRules:
    """A voted group and its policy, as a simulation plays them."""

    needed: int
    channels: int
    lifetime: Lifetime
    common_cause: float
    coverage: float
    partial_coverage: float
    repair_all: bool
    repair_time: float
    bypass_time: float
    detected_rate: float
    detected_common_cause: float
    detected_repair_time: float
    interval: float
    partial_tests: int
    staggered: bool
    overhaul: float

    @property
    def watched(self) -> tuple[float, float]:
        """The time over which the group's own PFD is averaged."""
        if self.overhaul == math.inf:
            return 2 * self.interval, 3 * self.interval
        return 0.0, self.overhaul

    def count_spells(self, until: float) -> float:
        """Return about how many spells of failure or bypass one cycle has."""
        length = self.watched[1]
        each = self._hazard(length) * until / length + self.detected_rate * until
        return self.channels * (1 + each + (until / self.interval if self.bypass_time else 0))

    def failed(self, rng: np.random.Generator, cycles: int, until: float) -> Spells:
        """Draw the spells in which the group is failed, from new."""
        length = self.watched[1]
        by_channel: list[list[Spells]] = [[] for _ in range(self.channels)]
        for overhauled in np.arange(0, until, length):
            for channel, (cycle, start, stop) in self._hidden(rng, cycles, length):
                stop = np.minimum(stop, length)
                by_channel[channel].append(Spells(cycle, overhauled + start, overhauled + stop))
        common = self._detected(rng, cycles, until, self.detected_common_cause)
        for spells in by_channel:
            spells += [common, self._detected(rng, cycles, until, 1 - self.detected_common_cause)]
        if self.bypass_time:
            bypassed = self._pick_cycles_to_bypass(by_channel, cycles, until)
            for channel, spells in enumerate(by_channel):
                spells.append(self._bypasses(channel, bypassed, until))
        return self._vote([_join(spells) for spells in by_channel])

    def _vote(self, by_channel: Sequence[Spells]) -> Spells:
        """Return the spells in which too many channels are out at once."""
        channels_down = [_find_overlaps(1, spells) for spells in by_channel]
        return _find_overlaps(self.channels - self.needed + 1, _join(channels_down))

    def _pick_cycles_to_bypass(
        self, failures: Sequence[Sequence[Spells]], cycles: int, until: float
    ) -> Indices:
        """Return the cycles in which a bypass can matter. Leaving out the rest saves most work."""
        alone = [self._bypasses(channel, np.arange(1), until) for channel in range(self.channels)]
        if self._vote(alone).owner.size:
            return np.arange(cycles)
        return np.unique(np.concatenate([each.owner for spells in failures for each in spells]))

    def _bypasses(self, channel: int, cycles: Indices, until: float) -> Spells:
        """Return the spells in which a channel is bypassed for a proof test, in each cycle."""
        length = self.watched[1]
        proofs, _ = self._tests(channel, length)
        overhauls = np.arange(0, until, length)
        start = np.add.outer(overhauls, proofs).ravel()
        stop = np.add.outer(overhauls, np.minimum(proofs + self.bypass_time, length)).ravel()
        owner = np.repeat(cycles, start.size)
        return Spells(owner, np.tile(start, cycles.size), np.tile(stop, cycles.size))

    def _hidden(
        self, rng: np.random.Generator, cycles: int, length: float
    ) -> list[tuple[int, Spells]]:
        """Draw each channel's spells of hidden failure between two overhauls."""
        found = []
        cycle, age, kind = self._arrivals(rng, cycles, length, self.common_cause)
        cleared = [self._cleared(channel, age, kind, length) for channel in range(self.channels)]
        for channel in range(self.channels):
            stop = np.min(cleared, axis=0) if self.repair_all else cleared[channel]
            found.append((channel, Spells(cycle, age, stop)))
        for channel in range(self.channels):
            cycle, age, kind = self._arrivals(rng, cycles, length, 1 - self.common_cause)
            found.append((channel, Spells(cycle, age, self._cleared(channel, age, kind, length))))
        return found

    def _hazard(self, age: float) -> float:
        return float(self.lifetime._cumulative_hazard(np.array([age]))[0])

    def _arrivals(
        self, rng: np.random.Generator, cycles: int, length: float, share: float
    ) -> tuple[Indices, Array, Array]:
        """Draw hidden failures: the cycle and age of each, and a draw of what can find it."""
        total = self._hazard(length)
        cycle = np.repeat(np.arange(cycles), rng.poisson(share * total, cycles))
        hazard = total * rng.random(cycle.size)
        early = hazard < 1
        age = np.empty(cycle.size)
        age[early] = self.lifetime.ppf(-np.expm1(-hazard[early]))
        age[~early] = self.lifetime.isf(np.exp(-hazard[~early]))
        return cycle, age, rng.random(cycle.size)

    def _tests(self, channel: int, length: float) -> tuple[Array, Array]:
        """Return the starts of a channel's proof tests, and of its partial tests."""
        first = self.interval * ((channel + 1) / self.channels if self.staggered else 1)
        steps = self.partial_tests + 1
        number = np.arange(-steps, math.ceil(length / self.interval) * steps + 1)
        starts = first + number * self.interval / steps
        happens = (starts > 0) & (starts < length)
        return starts[happens & (number % steps == 0)], starts[happens & (number % steps != 0)]

    def _cleared(self, channel: int, age: Array, kind: Array, length: float) -> Array:
        def next_of(tests: Array) -> Array:
            return np.asarray(np.append(tests, np.inf)[np.searchsorted(tests, age)])

        proofs, partials = self._tests(channel, length)
        by_proof_test = next_of(proofs) + self.bypass_time + self.repair_time
        by_any_test = np.minimum(next_of(partials) + self.repair_time, by_proof_test)
        found_by = [kind < self.partial_coverage, kind < self.coverage]
        return np.select(found_by, [by_any_test, by_proof_test], np.inf)

    def _detected(
        self, rng: np.random.Generator, cycles: int, until: float, share: float
    ) -> Spells:
        lasts = self.detected_repair_time
        expected = share * self.detected_rate * (until + lasts)
        cycle = np.repeat(np.arange(cycles), rng.poisson(expected, cycles))
        start = rng.uniform(-lasts, until, cycle.size)
        return Spells(cycle, start, start + lasts)


def check_work(groups: Sequence[GroupRules], cycles: int) -> None:
    until = max(group.watched[1] for group in groups)
    if any(group._hazard(group.watched[1]) > _MAX_HAZARD for group in groups):
        raise NumericalLimitError.of(
            "too-many",
            f"a channel fails more than {_MAX_HAZARD} times in a cycle, too often to simulate",
        )
    if cycles * sum(group.count_spells(until) for group in groups) > MAX_SPELLS:
        raise NumericalLimitError.of(
            "too-many",
            f"{cycles:,} cycles would have over {MAX_SPELLS:,.0f} failures and bypasses: "
            "simulate fewer",
        )


def shares_failed(groups: Sequence[GroupRules], rng: np.random.Generator, cycles: int) -> Array:
    """Return the share of each cycle spent failed, by [the function and then each group, cycle]."""
    whole = max((group.watched for group in groups), key=lambda ends: ends[1])
    at_once = math.ceil(_SPELLS_AT_ONCE / sum(group.count_spells(whole[1]) for group in groups))
    batches = []
    for done in range(0, cycles, at_once):
        count = min(at_once, cycles - done)
        failed = [group.failed(rng, count, whole[1]) for group in groups]
        shares = [_share(_find_overlaps(1, _join(failed)), whole, count)]
        shares += [_share(each, g.watched, count) for each, g in zip(failed, groups, strict=True)]
        batches.append(shares)
    return np.hstack(batches)


def _share(spells: Spells, watched: tuple[float, float], cycles: int) -> Array:
    lengths = np.clip(spells.stop, *watched) - np.clip(spells.start, *watched)
    return np.bincount(spells.owner, lengths, cycles) / (watched[1] - watched[0])
