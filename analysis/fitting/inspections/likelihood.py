"""The log-likelihood of some lives, and its slopes."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Indices
from analysis.fitting.inspections.integrals import Integrals, Nodes
from analysis.fitting.inspections.laws import Law
from analysis.fitting.inspections.log import Lives
from analysis.fitting.inspections.terms import (
    NEVER,
    RATES,
    Terms,
    hidden_terms,
    revealed_terms,
)

MAX_TERMS = 20_000_000
"""Each takes about 100 bytes."""
_TERMS_AT_ONCE = 100_000
_NODES_KEPT = 4_000_000
"""Those of a log that has more are made afresh at each use, which takes a third longer."""
_FEWEST_ERRORS = 16
_NEGLIGIBLE, _DEEPEST_TAIL = 28.0, 100.0
"""As minus their logarithms: a share of a life's likelihood, and a chance of having no defect."""
_LEAST_RATE = 1e-100
"""Stands for a free error rate of 0, where the slope still needs the terms that have it once."""


class Point(NamedTuple):
    """A value for each of the model's inputs."""

    defect: Law
    delay: Law
    rates: Array
    """In the order of `RATES`."""


class Batch:
    """The terms of some lives. ``held`` rates of 0 or 1 rule some out."""

    def __init__(self, terms: Terms, lives: int, held: Mapping[str, float]) -> None:
        ruled_out = [NEVER]
        for position, name in enumerate(RATES):
            if held.get(name) in (0, 1):
                ruled_out.append(2 * position + int(held[name]))
        terms = terms.take(terms.powers[:, ruled_out].sum(axis=1) == 0)
        self.lives = lives
        self.possible, self._firsts, self._sizes = np.unique(
            terms.life, return_index=True, return_counts=True
        )
        self.integrals = Integrals(terms)
        self._powers = np.ascontiguousarray(terms.powers[:, :NEVER].T, dtype=np.float32)
        self._kept: dict[int, list[Nodes]] = {}

    def __len__(self) -> int:
        return self.integrals.of_term.size

    def logs(self, point: Point, level: int, keep: bool = False) -> tuple[Array, Array]:
        """Each life's log-likelihood, and its slopes by [parameter, life]. Rates come last."""
        if keep and level not in self._kept:
            self._kept[level] = list(self.integrals.nodes(level))
        nodes = iter(self._kept[level]) if keep else self.integrals.nodes(level)
        logs, slopes = self.integrals.logs(nodes, point.defect, point.delay)
        factors = np.column_stack([point.rates, 1 - point.rates]).ravel()
        factors = np.maximum(factors, _LEAST_RATE)
        logs += np.log(factors) @ self._powers
        by_factor = self._powers / factors[:, None]
        slopes = np.vstack([slopes, by_factor[0::2] - by_factor[1::2]])

        values = np.full(self.lives, -np.inf)
        scores = np.zeros((len(slopes), self.lives))
        if len(self):
            greatest = np.maximum.reduceat(logs, self._firsts)
            parts = np.exp(logs - np.repeat(greatest, self._sizes))
            total = np.add.reduceat(parts, self._firsts)
            values[self.possible] = greatest + np.log(total)
            scores[:, self.possible] = np.add.reduceat(slopes * parts, self._firsts, axis=1) / total
        return values, scores


@dataclass(frozen=True)
class Records:
    """Lives that each count ``weight`` times. What a life is conditional on counts against it."""

    terms: Callable[[int], Iterable[tuple[Terms, int]]]
    """Given the `errors_to_allow`: the terms in portions, each with its number of lives."""
    weight: Array
    unit: Indices
    """Which independent record, from 0 up, each life belongs to."""
    longest_hidden: int = 0
    """The most inspections of one life, if failures are hidden."""


def errors_to_allow(point: Point, oldest: float, longest: int) -> int:
    """For `hidden_terms`: so many more errors of inspection that a term counts for nothing.

    It goes up by doubling, so that few sets of terms are ever made. No life has more errors than
    the ``longest`` has inspections.
    """
    if longest <= _FEWEST_ERRORS:
        return _FEWEST_ERRORS
    # An early defect may be far likelier in itself than none at all.
    tail = min(-float(point.defect.log_sf(np.log([oldest])).value[0]), _DEEPEST_TAIL)
    errors = _FEWEST_ERRORS
    while errors < longest and point.rates.max() ** errors > math.exp(-_NEGLIGIBLE - tail):
        errors *= 2
    return errors


def portions(lives: Lives, hidden: bool, most_errors: int) -> Iterator[tuple[Terms, int]]:
    """The terms of the lives, in portions that keep the working memory small."""
    gaps = lives.inspections + 1
    sizes = gaps * np.minimum(gaps, most_errors) // 2 if hidden else gaps
    portion = np.cumsum(sizes) // _TERMS_AT_ONCE
    for chosen in np.split(np.arange(len(lives)), np.flatnonzero(np.diff(portion)) + 1):
        some = lives.take(chosen)
        yield (hidden_terms(some, most_errors) if hidden else revealed_terms(some)), chosen.size


class Likelihood:
    def __init__(self, records: Records, held: Mapping[str, float]) -> None:
        self.records = records
        self._held = held
        self._batches: dict[int, list[Batch]] = {}

    def batches(self, most_errors: int) -> list[Batch]:
        if most_errors not in self._batches:
            batches, count = [], 0
            for terms, lives in self.records.terms(most_errors):
                batches.append(Batch(terms, lives, self._held))
                count += len(batches[-1])
                if count > MAX_TERMS:
                    raise NumericalLimitError(
                        f"the likelihood of this log has more than the limit of {MAX_TERMS:,} "
                        "terms: fit a sample of its assets, or a shorter period"
                    )
            self._batches[most_errors] = batches
        return self._batches[most_errors]

    def logs(self, point: Point, level: int, most_errors: int) -> tuple[Array, Array]:
        """As `Batch.logs`, for every life."""
        batches = self.batches(most_errors)
        keep = sum(batch.integrals.count_nodes(level) for batch in batches) <= _NODES_KEPT
        values, scores = zip(*(batch.logs(point, level, keep) for batch in batches), strict=True)
        return np.concatenate(values), np.hstack(scores)

    def impossible(self) -> Indices:
        """The lives that cannot have happened, given the rates that are held."""
        found = []
        for batch in self.batches(_FEWEST_ERRORS):
            found.append(~np.isin(np.arange(batch.lives), batch.possible))
        return np.flatnonzero(np.concatenate(found))
