"""The chance that a tested item works at a given moment."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes import Lifetime
from analysis.numerics.convolution import renewals
from analysis.numerics.summation import NEGLIGIBLE

MAX_TESTS = 50_000
_MAX_WORK = 3e9
_BLOCK = 1_000_000
_SLACK = 1e-12


@dataclass(frozen=True)
class PointAvailability:
    lifetime: Lifetime
    if_working: float
    if_failed: float
    interval: float

    def by_calendar(self, times: Array, always: bool) -> Array:
        """Every test starts on a date n T, so one sequence holds the chance of a repair at each."""
        sf, run = self.lifetime.sf, self.interval - self.if_working
        count = self._tests(times, self.interval)
        done = np.maximum(np.ceil(times / self.interval * (1 - _SLACK)) - 1, 0)
        since = times - done * self.interval
        back = (since >= self.if_working * (1 - _SLACK)) | (done == 0)
        repaired = (since >= self.if_failed * (1 - _SLACK)) * sf(since - self.if_failed)
        if always:
            after_pass, after_repair = sf(run), sf(self.interval - self.if_failed)
            memory = after_pass - after_repair
            settled = after_repair / (1 - memory) if memory < 1 else 1.0
            passed = settled + (sf(self.interval) - settled) * memory ** np.maximum(done - 1, 0)
            later = passed * back * sf(since - self.if_working) + (1 - passed) * repaired
            return np.where(done == 0, sf(times), later)

        first, gaps = (
            self._found(age + run * np.arange(count, dtype=float))
            for age in (self.interval, self.interval - self.if_failed)
        )
        repairs = np.append(0.0, _convolved(first, renewals(gaps, count)))
        earlier = self._survivors(repairs, done - 1, since + run - self.if_failed, run)
        return np.asarray(
            back * (sf(times - done * self.if_working) + earlier)
            + repairs[done.astype(int)] * repaired
        )

    def by_age(self, times: Array, always: bool) -> Array:
        """After n tests, j of them failed, an interval starts at n (T + T_p) + j (T_f - T_p).

        For each j only one n can be running, so the sum is over j alone.
        """
        period, extra = self.interval + self.if_working, self.if_failed - self.if_working
        chance = self.lifetime.cdf(self.interval)
        count = self._tests(times, min(period, period + extra))
        gaps = np.append(0.0, self._found(self.interval * np.arange(1, count)))
        repairs = np.eye(1, count)[0]
        total = np.zeros(times.size)
        for failures in range(count):
            done = np.floor((times - failures * extra) / period * (1 + _SLACK))
            since = times - failures * extra - done * period
            live = np.flatnonzero((done >= failures) & (since <= self.interval + _SLACK * times))
            done, since = done[live], np.maximum(since[live], 0)
            if always:
                ways = (
                    special.gammaln(done + 1)
                    - special.gammaln(done - failures + 1)
                    - special.gammaln(failures + 1)
                )
                share = np.exp(
                    ways
                    + special.xlogy(failures, chance)
                    + special.xlog1py(done - failures, -chance)
                )
                total[live] += share * self.lifetime.sf(since)
                more = special.bdtrc(failures, count, chance)
            else:
                total[live] += self._survivors(repairs, done, since, self.interval)
                repairs = _convolved(repairs, gaps)
                more = repairs.sum()
            if more < 100 * NEGLIGIBLE * count:
                break
        return total

    def _tests(self, times: Array, period: float) -> int:
        count = times.max() / period + 2
        failures = 10 + times.max() / max(self.lifetime.mean(), period)
        if count > MAX_TESTS or count * times.size * failures > _MAX_WORK:
            raise NumericalLimitError(
                f"{times.size:,} times over {count:.3g} tests are past the limit: "
                "ask for fewer, or use the long-run availability"
            )
        return int(count)

    def _found(self, ages: np.ndarray) -> Array:
        """The chance that the failure is found at each test, from the item's ages at them."""
        return np.diff(self.lifetime.cdf(ages), prepend=0.0)

    def _survivors(self, repairs: Array, latest: Array, age: Array, run: float) -> Array:
        """The sum over k of ``repairs[latest - k] * sf(age + k * run)``."""
        total, back = np.zeros(latest.size), np.arange(int(latest.max(initial=0)) + 1)
        for rows in np.array_split(np.arange(latest.size), 1 + latest.size * back.size // _BLOCK):
            index = latest[rows, None].astype(int) - back
            weight = np.where(index >= 0, repairs[np.clip(index, 0, repairs.size - 1)], 0)
            row, lag = np.nonzero(weight > NEGLIGIBLE)
            alive = self.lifetime.sf(age[rows][row] + lag * run)
            total[rows] = np.bincount(row, weight[row, lag] * alive, rows.size)
        return total


def _convolved(first: Array, second: Array) -> Array:
    if first.size < 1000:
        return np.convolve(first, second)[: first.size]
    size = fft.next_fast_len(2 * first.size, real=True)
    return np.asarray(
        np.maximum(fft.irfft(fft.rfft(first, size) * fft.rfft(second, size), size)[: first.size], 0)
    )
