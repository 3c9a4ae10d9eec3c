"""Life data as the likelihood wants it: in log time, by kind, with equal records merged."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.fitting.data import LifeData

_BLOCK = 16_384


class Group(NamedTuple):
    kind: Literal["exact", "beyond", "between"]
    weight: Array
    age: Array
    """Log ages about the centre: of the event, of the last sight, or of the interval's end."""
    start: Array
    """The same for an interval's start. For the other kinds it repeats ``age``."""


@dataclass(frozen=True)
class Observations:
    groups: tuple[Group, ...]
    centre: float
    """The logarithm of a typical age, which takes the unit of time out of the search."""
    constant: float
    """The part of the log-likelihood that no parameter affects."""

    @classmethod
    def of(cls, data: LifeData) -> "Observations":
        lower, upper, count, entry = data._occupied()
        exact, ended = lower == upper, upper < np.inf
        centre = float(np.log(upper[ended]) @ count[ended] / count[ended].sum())
        seen, late, between = ~ended & (lower > 0), entry > 0, ended & ~exact
        candidates = (
            _merged("exact", count[exact], upper[exact], centre),
            _merged("beyond", count[seen], lower[seen], centre),
            # Late entry divides by the chance of having lasted so long: a survivor taken away.
            _merged("beyond", -count[late], entry[late], centre),
            _merged("between", count[between], upper[between] + 1j * lower[between], centre),
        )
        constant = -float(count[exact] @ np.log(upper[exact]))
        return cls(tuple(group for group in candidates if group.weight.size), centre, constant)

    def blocks(self) -> Iterator[Group]:
        """The groups in pieces that fit in the processor's cache."""
        for kind, weight, age, start in self.groups:
            for first in range(0, weight.size, _BLOCK):
                piece = slice(first, first + _BLOCK)
                yield Group(kind, weight[piece], age[piece], start[piece])

    def events(self) -> tuple[Array, Array]:
        """A rough log age for each event, in order, and its weight."""
        ended = [group for group in self.groups if group.kind != "beyond"]
        age = np.concatenate([np.logaddexp(g.age, g.start) - np.log(2) for g in ended])
        order = age.argsort(kind="stable")
        return age[order], np.concatenate([group.weight for group in ended])[order]

    def coarse(self, size: int) -> "Observations":
        """Nearly the same likelihood from about ``size`` records of each kind."""
        return Observations(
            tuple(_binned(g, size) for g in self.groups), self.centre, self.constant
        )


def _merged(
    kind: Literal["exact", "beyond", "between"], weight: Array, key: np.ndarray, centre: float
) -> Group:
    if weight.size and (weight == weight[0]).all():  # counting is far quicker than an argsort
        key, repeats = np.unique(key, return_counts=True)
        weight = weight[0] * repeats
    else:
        key, index = np.unique(key, return_inverse=True)
        weight = np.bincount(index, weight).astype(float)
    with np.errstate(divide="ignore"):
        age = np.log(key.real) - centre
        return Group(kind, weight, age, np.log(key.imag) - centre if kind == "between" else age)


def _binned(group: Group, size: int) -> Group:
    if group.weight.size <= 1.5 * size:
        return group
    share = (group.weight.cumsum() - group.weight / 2) / group.weight.sum()
    # Bins are narrow in the tails, where a small component would show.
    key = np.floor(size * np.arcsin(np.sqrt(share)) * 2 / np.pi)
    if group.kind == "between":  # only intervals of about the same width may share a bin
        key = key + 1j * np.clip(np.floor(np.log2(group.age - group.start + 1e-300)), -4, 4)
        key[group.start == -np.inf] += 1j
    _, index = np.unique(key, return_inverse=True)
    weight = np.bincount(index, group.weight)
    age, start = (np.bincount(index, group.weight * x) / weight for x in (group.age, group.start))
    return Group(group.kind, weight.astype(float), age, start)
