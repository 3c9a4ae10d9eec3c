"""Life data prepared for the likelihood: in log time, by kind, with equal records merged."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.core.types import Array
from analysis.fitting.data import LifeData

Kind = Literal["exact", "beyond", "between", "exact or beyond"]
Key = TypeVar("Key", np.float64, np.complex128)
_BLOCK = 16_384
"""The records in one of `Observations.blocks`."""
_WORTH_BINNING = 1.5
"""A group is binned only if it has more than this many records for each bin."""
_MAX_WIDTH_CLASS = 4
"""Intervals are classed by the power of 2 of their width in log time, this far each way."""


class Group(NamedTuple):
    """Records of one kind: exact ages, survivors beyond an age, or events between two ages."""

    kind: Kind
    weight: Array
    age: Array
    """Log ages about the centre: of the event, of the last sight, or of the interval's end."""
    start: Array
    """The log age at an interval's start. For the other kinds it repeats ``age``."""
    is_exact: Array | None = None
    """In a group of two kinds: 1 for each exact age, and 0 for each survivor."""


@dataclass(frozen=True)
class Observations:
    """The records in groups. A late entry is a survivor with a negative weight."""

    groups: tuple[Group, ...]
    centre: float
    """The logarithm of a typical age, which takes the unit of time out of the search."""
    constant: float
    """The part of the log-likelihood that no parameter affects."""

    @classmethod
    def of(cls, data: LifeData, centre: float | None = None) -> "Observations":
        """Prepare records. Those with no failure need a ``centre``."""
        lower, upper, count, entry = data._occupied()
        exact = lower == upper
        ended = upper < np.inf
        between = ended & ~exact
        survived = ~ended & (lower > 0)
        late = entry > 0
        if centre is None:
            centre = float(np.log(upper[ended]) @ count[ended] / count[ended].sum())
        candidates = (
            _group_ages("exact", upper[exact], count[exact], centre),
            _group_ages("beyond", lower[survived], count[survived], centre),
            # Late entry divides by the chance of having lasted so long: a survivor taken away.
            _group_ages("beyond", entry[late], -count[late], centre),
            _group_intervals(lower[between], upper[between], count[between], centre),
        )
        constant = -float(count[exact] @ np.log(upper[exact]))
        return cls(tuple(group for group in candidates if group.weight.size), centre, constant)

    def blocks(self) -> Iterator[Group]:
        """Yield the groups in pieces that fit in the processor's cache."""
        for kind, weight, age, start, _ in self.groups:
            for first in range(0, weight.size, _BLOCK):
                piece = slice(first, first + _BLOCK)
                yield Group(kind, weight[piece], age[piece], start[piece])

    @cached_property
    def joined_blocks(self) -> list[Group]:
        """The `blocks`, with the exact ages and the survivors in one if they are few.

        On a few hundred records, the time goes with the number of blocks and not with their size.
        """
        points = [group for group in self.groups if group.kind != "between"]
        if len(points) < 2 or sum(group.weight.size for group in points) > _BLOCK:
            return list(self.blocks())
        weight = np.concatenate([group.weight for group in points])
        age = np.concatenate([group.age for group in points])
        is_exact = np.concatenate([np.full(g.age.size, float(g.kind == "exact")) for g in points])
        intervals = [block for block in self.blocks() if block.kind == "between"]
        return [Group("exact or beyond", weight, age, age, is_exact), *intervals]

    def events(self) -> tuple[Array, Array]:
        """Return a rough log age for each event, in order, and its weight."""
        ended = [group for group in self.groups if group.kind != "beyond"]
        midpoints = [np.logaddexp(group.age, group.start) - np.log(2) for group in ended]
        age = np.concatenate(midpoints)
        order = age.argsort(kind="stable")
        return age[order], np.concatenate([group.weight for group in ended])[order]

    def coarse(self, size: int) -> "Observations":
        """Return binned records with nearly the same likelihood: about ``size`` of each kind."""
        groups = tuple(_bin_group(group, size) for group in self.groups)
        return Observations(groups, self.centre, self.constant)


def pack_pairs(first: ArrayLike, second: ArrayLike) -> NDArray[np.complex128]:
    """Return pairs of finite numbers as complex ones, which NumPy sorts faster than rows."""
    return np.asarray(np.asarray(first) + 1j * np.asarray(second))


def _group_ages(kind: Kind, ages: Array, weight: Array, centre: float) -> Group:
    ages, weight = _merge_equal(ages, weight)
    log_ages = np.log(ages) - centre
    return Group(kind, weight, age=log_ages, start=log_ages)


def _group_intervals(lower: Array, upper: Array, weight: Array, centre: float) -> Group:
    intervals, weight = _merge_equal(pack_pairs(upper, lower), weight)
    upper, lower = intervals.real, intervals.imag
    with np.errstate(divide="ignore"):  # an interval may start at age 0
        return Group("between", weight, age=np.log(upper) - centre, start=np.log(lower) - centre)


def _merge_equal(keys: NDArray[Key], weight: Array) -> tuple[NDArray[Key], Array]:
    """Return the distinct keys in order, and the total weight of each."""
    if weight.size and (weight == weight[0]).all():  # counting is far quicker than an argsort
        distinct, repeats = np.unique(keys, return_counts=True)
        return distinct, weight[0] * repeats
    distinct, index = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(index, weight).astype(float)


def _bin_group(group: Group, size: int) -> Group:
    if group.weight.size <= _WORTH_BINNING * size:
        return group
    share = (group.weight.cumsum() - group.weight / 2) / group.weight.sum()
    # Bins are narrow in the tails, where a small component would show.
    age_class = np.floor(size * np.arcsin(np.sqrt(share)) * 2 / np.pi)
    if group.kind == "between":  # only intervals of about the same width may share a bin
        _, bins = np.unique(pack_pairs(age_class, _width_classes(group)), return_inverse=True)
    else:
        _, bins = np.unique(age_class, return_inverse=True)
    weight = np.bincount(bins, group.weight).astype(float)
    age = np.bincount(bins, group.weight * group.age) / weight
    start = np.bincount(bins, group.weight * group.start) / weight
    return Group(group.kind, weight, age, start)


def _width_classes(intervals: Group) -> Array:
    width = intervals.age - intervals.start + np.finfo(float).tiny  # it may have rounded to 0
    classes: Array = np.clip(np.floor(np.log2(width)), -_MAX_WIDTH_CLASS, _MAX_WIDTH_CLASS)
    classes[intervals.start == -np.inf] = _MAX_WIDTH_CLASS + 1  # those from age 0 keep apart
    return classes
