"""The log-likelihood of some lives, and its slopes."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Indices
from analysis.fitting.inspections.distributions import InLogTime
from analysis.fitting.inspections.integrals import Integrals, Nodes
from analysis.fitting.inspections.log import Lives
from analysis.fitting.inspections.paths import (
    NEVER,
    RATES,
    Paths,
    list_hidden_paths,
    list_revealed_paths,
)

MAX_PATHS = 20_000_000
"""The limit on the paths of a log, each of which takes about 100 bytes."""
_PATHS_AT_ONCE = 100_000
_NODES_KEPT = 4_000_000
"""A log with more nodes makes them afresh at each use, which takes a third longer."""
_FEWEST_ERRORS = 16
_NEGLIGIBLE, _DEEPEST_TAIL = 28.0, 100.0
"""Minus the logarithms of a negligible share of a likelihood, and of the least survival."""
_LEAST_RATE = 1e-100
"""Stands for a free error rate of 0, where the slope still needs the paths that have it once."""


class ModelInputs(NamedTuple):
    """A value for each of the model's inputs."""

    defect: InLogTime
    delay: InLogTime
    rates: Array
    """The error rates, in the order of `RATES`."""


class Batch:
    """The paths of some lives. ``held`` rates of 0 or 1 rule some out."""

    def __init__(self, paths: Paths, lives: int, held: Mapping[str, float]) -> None:
        ruled_out = [NEVER]
        for position, name in enumerate(RATES):
            if held.get(name) in (0, 1):
                ruled_out.append(2 * position + int(held[name]))
        paths = paths.take(paths.powers[:, ruled_out].sum(axis=1) == 0)
        self.lives = lives
        self.possible, self._firsts, self._sizes = np.unique(
            paths.life, return_index=True, return_counts=True
        )
        self.integrals = Integrals(paths)
        self._powers = np.ascontiguousarray(paths.powers[:, :NEVER].T, dtype=np.float32)
        self._kept: dict[int, list[Nodes]] = {}

    def __len__(self) -> int:
        return self.integrals.of_path.size

    def evaluate(self, point: ModelInputs, level: int, keep: bool = False) -> tuple[Array, Array]:
        """Return each life's log-likelihood, and its slopes by [parameter, life], rates last."""
        if keep and level not in self._kept:
            self._kept[level] = list(self.integrals.nodes(level))
        nodes = iter(self._kept[level]) if keep else self.integrals.nodes(level)
        logs, slopes = self.integrals.evaluate(nodes, point.defect, point.delay)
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

    paths: Callable[[int], Iterable[tuple[Paths, int]]]
    """Given the `count_errors_to_allow`: the paths in portions, each with its number of lives."""
    weight: Array
    unit: Indices
    """Which independent record, from 0 up, each life belongs to."""
    longest_hidden: int = 0
    """The most inspections of one life, if failures are hidden."""


def count_errors_to_allow(point: ModelInputs, oldest: float, longest: int) -> int:
    """Return how many extra errors of inspection make a path negligible, for hidden failures.

    The number doubles, so that few sets of paths are ever made. No life has more errors than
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


def list_in_portions(lives: Lives, hidden: bool, most_errors: int) -> Iterator[tuple[Paths, int]]:
    """Yield the paths of the lives, in portions that keep the working memory small."""
    gaps = lives.inspections + 1
    sizes = gaps * np.minimum(gaps, most_errors) // 2 if hidden else gaps
    portion = np.cumsum(sizes) // _PATHS_AT_ONCE
    for chosen in np.split(np.arange(len(lives)), np.flatnonzero(np.diff(portion)) + 1):
        some = lives.take(chosen)
        yield (
            (list_hidden_paths(some, most_errors) if hidden else list_revealed_paths(some)),
            chosen.size,
        )


class Likelihood:
    """The likelihood of some records, which keeps its batches of paths between evaluations."""

    def __init__(self, records: Records, held: Mapping[str, float]) -> None:
        self.records = records
        self._held = held
        self._batches: dict[int, list[Batch]] = {}

    def batches(self, most_errors: int) -> list[Batch]:
        if most_errors not in self._batches:
            batches, count = [], 0
            for paths, lives in self.records.paths(most_errors):
                batches.append(Batch(paths, lives, self._held))
                count += len(batches[-1])
                if count > MAX_PATHS:
                    raise NumericalLimitError.of(
                        "too-many",
                        f"the likelihood of this log has more than the limit of {MAX_PATHS:,} "
                        "paths: fit a sample of its assets, or a shorter period",
                    )
            self._batches[most_errors] = batches
        return self._batches[most_errors]

    def evaluate(self, point: ModelInputs, level: int, most_errors: int) -> tuple[Array, Array]:
        """Return every life's log-likelihood, and its slopes by [parameter, life]."""
        batches = self.batches(most_errors)
        keep = sum(batch.integrals.count_nodes(level) for batch in batches) <= _NODES_KEPT
        values, scores = zip(
            *(batch.evaluate(point, level, keep) for batch in batches), strict=True
        )
        return np.concatenate(values), np.hstack(scores)

    def find_impossible(self) -> Indices:
        """Return the lives that cannot have happened, given the rates that are held."""
        found = []
        for batch in self.batches(_FEWEST_ERRORS):
            found.append(~np.isin(np.arange(batch.lives), batch.possible))
        return np.flatnonzero(np.concatenate(found))
