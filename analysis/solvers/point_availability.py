"""The chance that a tested item works at a given moment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes import Lifetime
from analysis.numerics.convolution import renewals
from analysis.numerics.summation import NEGLIGIBLE

MAX_TESTS = 50_000
_MAX_WORK = 3e9
"""The limit on tests × times × failures, which the time taken goes as."""
_SPARE_FAILURES = 10
"""The failures beyond the expected number that the estimate of the work allows for."""
_BLOCK = 1_000_000
"""The terms of a sum that are held in memory at once."""
_SLACK = 1e-12
"""A time within this share of the start or the end of a test counts as in service."""
_NEGLIGIBLE_PER_TEST = 100 * NEGLIGIBLE
"""Rounding leaves about this much in the chance of further failures, for each test."""
_FFT_FROM = 1000
"""Shorter sequences are quicker to convolve directly."""


@dataclass(frozen=True)
class PointAvailability:
    """An item, new at time 0. With ``always``, every test renews it, even one it passes."""

    lifetime: Lifetime
    if_working: float
    """The time out of service for a test that it passes, T_p."""
    if_failed: float
    """The time out of service for a test that it fails, with the repair, T_f."""
    interval: float

    def by_calendar(self, times: Array, always: bool) -> Array:
        """Return the availability at each time, if every test starts on a date n T."""
        sf = self.lifetime.sf
        count = self._count_tests(times, self.interval)
        done = np.maximum(np.ceil(times / self.interval * (1 - _SLACK)) - 1, 0)
        since = times - done * self.interval
        back_from_test = (since >= self.if_working * (1 - _SLACK)) | (done == 0)
        back_from_repair = since >= self.if_failed * (1 - _SLACK)
        up_if_repaired = np.where(back_from_repair, sf(since - self.if_failed), 0)
        if always:
            passed = self._chance_of_passing(done)
            up_if_passed = np.where(back_from_test, sf(since - self.if_working), 0)
            after_a_test = passed * up_if_passed + (1 - passed) * up_if_repaired
            return np.where(done == 0, sf(times), after_a_test)

        run = self.interval - self.if_working
        runs = run * np.arange(count, dtype=float)
        first = self._found_at_each(self.interval + runs)
        gaps = self._found_at_each(self.interval - self.if_failed + runs)
        repairs = np.append(0.0, _convolve(first, renewals(gaps, count)))
        never_repaired = sf(times - done * self.if_working)
        repaired_earlier = self._survivors(repairs, done - 1, since + run - self.if_failed, run)
        passed_and_up = np.where(back_from_test, never_repaired + repaired_earlier, 0)
        return np.asarray(passed_and_up + repairs[done.astype(int)] * up_if_repaired)

    def _chance_of_passing(self, test: Array) -> Array:
        """Return the chance of passing each numbered test, when every test renews the item.

        The results form a Markov chain, which nears its settled chance geometrically.
        """
        sf = self.lifetime.sf
        after_pass = sf(self.interval - self.if_working)
        after_repair = sf(self.interval - self.if_failed)
        memory = after_pass - after_repair
        settled = after_repair / (1 - memory) if memory < 1 else 1.0
        return settled + (sf(self.interval) - settled) * memory ** np.maximum(test - 1, 0)

    def by_age(self, times: Array, always: bool) -> Array:
        """Return the availability at each time, if the interval runs from the return to service.

        After n tests, j of them failed, an interval starts at n (T + T_p) + j (T_f - T_p). For each
        j only one n can be running, so the sum is over j alone.
        """
        period = self.interval + self.if_working
        extra = self.if_failed - self.if_working
        chance = self.lifetime.cdf(self.interval)
        count = self._count_tests(times, min(period, period + extra))
        gaps = np.append(0.0, self._found_at_each(self.interval * np.arange(1, count)))
        # The chance that the jth repair is at each test. The new item counts as one at test 0.
        repairs = np.zeros(count)
        repairs[0] = 1
        total = np.zeros(times.size)
        for failures in range(count):
            done = np.floor((times - failures * extra) / period * (1 + _SLACK))
            since = times - failures * extra - done * period
            live = np.flatnonzero((done >= failures) & (since <= self.interval + _SLACK * times))
            done, since = done[live], np.maximum(since[live], 0)
            if always:
                total[live] += _binomial_chance(failures, done, chance) * self.lifetime.sf(since)
                chance_of_more = special.bdtrc(failures, count, chance)
            else:
                total[live] += self._survivors(repairs, done, since, self.interval)
                repairs = _convolve(repairs, gaps)
                chance_of_more = repairs.sum()
            if chance_of_more < _NEGLIGIBLE_PER_TEST * count:
                break
        return total

    def _count_tests(self, times: Array, period: float) -> int:
        """Count the tests, ``period`` apart, that pass the last time, and refuse too many."""
        count = times.max() / period + 2
        failures = _SPARE_FAILURES + times.max() / max(self.lifetime.mean(), period)
        if count > MAX_TESTS or count * times.size * failures > _MAX_WORK:
            raise NumericalLimitError.of(
                "too-many",
                f"{times.size:,} times over {count:.3g} tests are past the limit: "
                "ask for fewer, or use the long-run availability",
            )
        return int(count)

    def _found_at_each(self, ages: ArrayLike) -> Array:
        """Return the chance that each test finds the failure, from the item's ages at them."""
        return np.diff(self.lifetime.cdf(ages), prepend=0.0)

    def _survivors(self, repairs: Array, latest: Array, age: Array, run: float) -> Array:
        """Return the sum over k of ``repairs[latest - k] * sf(age + k * run)``."""
        total = np.zeros(latest.size)
        lags = np.arange(int(latest.max(initial=0)) + 1)
        blocks = 1 + latest.size * lags.size // _BLOCK
        for rows in np.array_split(np.arange(latest.size), blocks):
            index = latest[rows, None].astype(int) - lags
            weight = np.where(index >= 0, repairs[np.clip(index, 0, repairs.size - 1)], 0)
            row, lag = np.nonzero(weight > NEGLIGIBLE)
            alive = self.lifetime.sf(age[rows][row] + lag * run)
            total[rows] = np.bincount(row, weight[row, lag] * alive, rows.size)
        return total


def _binomial_chance(failures: int, tests: Array, chance: float) -> Array:
    """Return the chance that just so many of the tests fail."""
    passes = tests - failures
    log_ways = (
        special.gammaln(tests + 1) - special.gammaln(passes + 1) - special.gammaln(failures + 1)
    )
    log_chance = log_ways + special.xlogy(failures, chance) + special.xlog1py(passes, -chance)
    return np.asarray(np.exp(log_chance))


def _convolve(first: Array, second: Array) -> Array:
    """Return the convolution of two sequences of chances, as far as the first goes."""
    if first.size < _FFT_FROM:
        return np.convolve(first, second)[: first.size]
    size = fft.next_fast_len(2 * first.size, real=True)
    whole = fft.irfft(fft.rfft(first, size) * fft.rfft(second, size), size)
    return np.asarray(np.maximum(whole[: first.size], 0))  # rounding can take a chance below 0
