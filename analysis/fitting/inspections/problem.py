"""What is to be fitted: a log, the kind of failure, and the parameters."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.core.types import Array
from analysis.fitting.inspections.likelihood import Records, portions
from analysis.fitting.inspections.log import Event, InspectionLog
from analysis.fitting.inspections.search import FINE, Peak, Surface
from analysis.fitting.inspections.space import Space
from analysis.fitting.inspections.starts import Clues, starts
from analysis.fitting.inspections.terms import RATES, Terms

_ROWS_TO_EXPLORE = 20_000
"""The peaks of a longer log are sought in a sample of its assets, and then climbed on them all."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    log: InspectionLog
    hidden: bool
    earlier_interval: float | None
    space: Space

    @property
    def reported(self) -> tuple[str, ...]:
        """The parameters of the model. A failure that shows at once cannot be missed."""
        return self.space.names if self.hidden else self.space.names[:-1]

    @property
    def has_no_end_to_the_delay(self) -> bool:
        """Whether the delay's length is estimated from a log in which nothing may have failed."""
        failures = (Event.FOUND_FAILED, Event.POSITIVE) if self.hidden else (Event.FAILURE,)
        return self.space.delay_names[0] not in self.space.held and not self.log.count(*failures)

    def inputs(self, params: Mapping[str, float]) -> dict[str, Any]:
        """The arguments of a system."""
        defect, delay = self.space.lifetimes(params)
        rates = {name: params[name] for name in RATES if name in self.reported}
        return {"defect": defect, "delay": delay, **rates}

    def surface(self, copies: Array | None = None) -> Surface:
        """The likelihood of the log; or of a resample, which has so many copies of each asset."""
        lives = self.log._lives
        weight = np.ones(len(lives)) if copies is None else copies[lives.asset]
        lives = lives.take(np.flatnonzero(weight))
        weight = weight[weight > 0]

        # A late entry divides the life's likelihood by that of all which went before it.
        late = np.flatnonzero(lives.entry > 0)
        earlier = lives.passes_before_entry(self.earlier_interval)
        lives = lives.with_earlier_passes(self.earlier_interval)
        given = lives.take(late, earlier[late]).in_service_at(lives.entry[late])

        def terms(most_errors: int) -> Iterator[tuple[Terms, int]]:
            yield from portions(lives, self.hidden, most_errors)
            if late.size:
                yield from portions(given, self.hidden, most_errors)

        records = Records(
            terms=terms,
            weight=np.concatenate([weight, -weight[late]]),
            unit=np.concatenate([np.arange(len(lives)), late]),
            longest_hidden=int(lives.inspections.max()) if self.hidden else 0,
        )
        return Surface(records, self.space)

    def peaks(self, surface: Surface) -> list[Peak]:
        """The highest peak of the log's own ``surface``, then its rivals."""
        lives = self.log._lives
        origins = starts(self.space, self._clues())
        every = math.ceil((len(lives) + lives.age.size) / _ROWS_TO_EXPLORE)
        if every == 1 or self.log.assets < 100 * every:
            return surface.highest(origins)
        # The sample is the same each time, so that a fit does not depend on a seed.
        sampled = np.random.default_rng(0).random(self.log.assets) < 1 / every
        found = self.surface(sampled.astype(float)).highest(origins)
        peaks = [surface.climb(peak.links, max(peak.level, 1), FINE) for peak in found]
        return sorted(peaks, key=lambda peak: -peak.value)

    def _clues(self) -> Clues:
        lives = self.log._lives
        last_finding = lives.at_last_inspection(lives.finding, Event.PASS)
        ended_badly = lives.failed | ~np.isin(last_finding, [Event.PASS, Event.FALSE_ALARM])
        watched = float((lives.end - lives.entry).sum())
        late_start = float(lives.entry.mean())
        return Clues(
            life=late_start / 2 + watched / max(ended_badly.sum(), 1),
            oldest=self.log.oldest,
            gap=watched / (lives.age.size + len(lives)),
        )
