"""Timing a call, and reporting a ratio against its target."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from analysis.lifetimes.profile import profile


def seconds(call: Callable[[], object], repeats: int = 7) -> float:
    """The least time of several calls. Nothing that the package caches is kept between them."""
    times = []
    for _ in range(repeats):
        profile.cache_clear()
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(*calls: Callable[[], object], rounds: int = 7) -> list[float]:
    """The `seconds` of each call. They take turns, so that a busy spell favours none."""
    times = [[seconds(call, 1) for call in calls] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def agree(what: str, ours: float, theirs: float, tolerance: float, absolute: float = 0) -> None:
    if not math.isclose(ours, theirs, rel_tol=tolerance, abs_tol=absolute):
        raise SystemExit(f"{what}: the answers differ, {ours} against {theirs}")


@dataclass(frozen=True)
class Comparison:
    what: str
    ours: float
    against: str
    theirs: float
    target: float
    """The least ratio of their figure to ours that meets the target."""
    unit: str = "s"

    @property
    def met(self) -> bool:
        return self.theirs / self.ours >= self.target

    def __str__(self) -> str:
        return (
            f"{'met   ' if self.met else 'MISSED'} {self.what}: {self.ours:.3g} {self.unit}; "
            f"{self.against}: {self.theirs:.3g} {self.unit}; "
            f"ratio {self.theirs / self.ours:.3g}, target {self.target:.3g}"
        )
