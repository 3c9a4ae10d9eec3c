"""The ways in which the paper says that the best policy moves from one case to the next.

Each function takes the best M and the best T of some cases, in order.
"""

import math
from collections.abc import Sequence
from itertools import pairwise


def _never_rises(values: Sequence[float]) -> bool:
    return all(later <= earlier for earlier, later in pairwise(values))


def _planned_inspections(counts: Sequence[float], intervals: Sequence[float]) -> list[float]:
    """No maintenance is written as M = ∞ and T = ∞, but it makes no inspection at all."""
    pairs = zip(counts, intervals, strict=True)
    return [0 if interval == math.inf else count for count, interval in pairs]


def _falls(values: Sequence[float]) -> bool:
    return _never_rises(values) and values[-1] < values[0]


def longer_interval(counts: Sequence[float], intervals: Sequence[float]) -> bool:
    return _falls(intervals[::-1])


def less_inspection(counts: Sequence[float], intervals: Sequence[float]) -> bool:
    """The interval grows, and the number of inspections does not."""
    planned = _planned_inspections(counts, intervals)
    return longer_interval(counts, intervals) and _never_rises(planned)


def more_inspection(counts: Sequence[float], intervals: Sequence[float]) -> bool:
    """The interval shrinks, and the number of inspections grows.

    If M is ∞ throughout, a shorter interval is itself more inspection.
    """
    planned = _planned_inspections(counts, intervals)
    return _falls(intervals) and (_falls(planned[::-1]) or min(planned) == math.inf)


def earlier_replacement(counts: Sequence[float], intervals: Sequence[float]) -> bool:
    """The age MT falls, and no case has a greater M than the first."""
    ages = [count * interval for count, interval in zip(counts, intervals, strict=True)]
    return max(counts) == counts[0] and _falls(ages)


def replacement_alone(counts: Sequence[float], intervals: Sequence[float]) -> bool:
    return all(count == 1 for count in _planned_inspections(counts, intervals))
