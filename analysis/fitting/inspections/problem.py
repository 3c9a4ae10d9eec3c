"""What is to be fitted: a log, the kind of failure and the parameters, checked together."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Fix, Name, NoticeError
from analysis.core.records import FrozenMap
from analysis.core.types import Array
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.inspections.likelihood import Records, list_in_portions
from analysis.fitting.inspections.log import ALARMS, FINDINGS, Event, InspectionLog
from analysis.fitting.inspections.paths import RATES, Paths
from analysis.fitting.inspections.search import FINE, LogLikelihood, Peak
from analysis.fitting.inspections.space import Space, names_of
from analysis.fitting.maximise import NoEstimateError

FAILURES = ("revealed", "hidden")
DELAYS = tuple(family for family in FAMILIES if family != MIXTURE)
MAX_INSPECTIONS = 10_000
"""The limit on the inspections that ``earlier_interval`` adds to one life."""
_ROWS_TO_EXPLORE = 20_000
"""The peaks of a longer log are sought in a sample of its assets, and then refined on them all."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The checked arguments of `fit_inspections`. Pickles of its results name this class."""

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

    @property
    def rows(self) -> int:
        """The number of inspections and of lives, with which the work of a fit grows."""
        return self.log.lives + self.log._lives.age.size

    def inputs(self, params: Mapping[str, float]) -> dict[str, Any]:
        """Return the arguments of a system, from the flat parameters."""
        defect, delay = self.space.lifetimes(params)
        rates = {name: params[name] for name in RATES if name in self.reported}
        return {"defect": defect, "delay": delay, **rates}

    def surface(self, copies: Array | None = None) -> LogLikelihood:
        """Return the log's likelihood; or that of a resample, with so many copies of each asset."""
        lives = self.log._lives
        weight = np.ones(len(lives)) if copies is None else copies[lives.asset]
        lives = lives.take(np.flatnonzero(weight))
        weight = weight[weight > 0]

        # A late entry divides the life's likelihood by that of all which went before it.
        late = np.flatnonzero(lives.entry > 0)
        earlier = lives.passes_before_entry(self.earlier_interval)
        lives = lives.with_earlier_passes(self.earlier_interval)
        given = lives.take(late, earlier[late]).in_service_at(lives.entry[late])

        def paths(most_errors: int) -> Iterator[tuple[Paths, int]]:
            yield from list_in_portions(lives, self.hidden, most_errors)
            if late.size:
                yield from list_in_portions(given, self.hidden, most_errors)

        records = Records(
            paths=paths,
            weight=np.concatenate([weight, -weight[late]]),
            unit=np.concatenate([np.arange(len(lives)), late]),
            longest_hidden=int(lives.inspections.max()) if self.hidden else 0,
        )
        return LogLikelihood(records, self.space)

    def find_peaks(self, surface: LogLikelihood) -> list[Peak]:
        """Return the highest peak of the log's own likelihood, then its rivals."""
        origins = self._list_starts()
        every = math.ceil(self.rows / _ROWS_TO_EXPLORE)
        if every == 1 or self.log.assets < 100 * every:
            return surface.find_peaks(origins)
        # The sample is the same each time, so that a fit does not depend on a seed.
        sampled = np.random.default_rng(0).random(self.log.assets) < 1 / every
        found = self.surface(sampled.astype(float)).find_peaks(origins)
        peaks = [surface.maximize(peak.links, max(peak.level, 1), FINE) for peak in found]
        return sorted(peaks, key=lambda peak: -peak.value)

    def _list_starts(self) -> list[Array]:
        lives = self.log._lives
        last_finding = lives.at_last_inspection(lives.finding, Event.PASS)
        ended_badly = lives.failed | ~np.isin(last_finding, [Event.PASS, Event.FALSE_ALARM])
        watched = float((lives.end - lives.entry).sum())
        late_start = float(lives.entry.mean())
        return self.space.list_starts(
            life=late_start / 2 + watched / max(ended_badly.sum(), 1),
            gap=watched / (lives.age.size + len(lives)),
        )


def make_problem(
    log: object, failure: str, defect: str, delay: str, hold: object, earlier_interval: object
) -> Problem:
    """Check the arguments of `fit_inspections` against each other and against the log."""
    if not isinstance(log, InspectionLog):
        raise checks.refusal("log", log, "an InspectionLog, as read_inspection_log gives")
    hidden = checks.one_of("failure", failure, FAILURES) == "hidden"
    checks.one_of("defect", defect, FAMILIES)
    checks.one_of("delay", delay, DELAYS)
    rates = RATES if hidden else RATES[:2]
    try:
        held = _check_hold(hold, [*names_of("defect", defect), *names_of("delay", delay), *rates])
    except NoticeError as error:
        raise NoticeError(replace(error.notice, field="hold")) from None
    earlier = None
    if earlier_interval is not None:
        earlier = checks.positive("earlier_interval", earlier_interval)
        if log._lives.entry.max() / earlier > MAX_INSPECTIONS:
            allowed = f"long enough to give a part at most {MAX_INSPECTIONS:,} inspections"
            refusal = checks.refusal("earlier_interval", earlier, allowed, code="too-many")
            raise NumericalLimitError(refusal.notice)
    _refuse_the_wrong_kind(log, hidden)
    if log.oldest == 0:
        raise NoEstimateError.of("no-ages", "every age in the log is 0, so there is nothing to fit")

    unseen = RATES if not log.count(*FINDINGS) else RATES[len(rates) :]
    held = dict.fromkeys(unseen, 0.0) | held
    space = Space(defect=defect, delay=delay, held=FrozenMap(held), oldest=log.oldest)
    _refuse_hopeless(log, hidden, space)
    return Problem(log=log, hidden=hidden, earlier_interval=earlier, space=space)


def _check_hold(hold: object, names: list[str]) -> dict[str, float]:
    if not isinstance(hold, Mapping | None):
        raise checks.refusal("hold", hold, "a mapping, such as {'missed_defect': 0.1}")
    held = {}
    for name, value in (hold or {}).items():
        if name not in names:
            problem = f" names {name!r}, but this fit has only {', '.join(names)}"
            raise NoticeError.of("unknown-parameter", Name("hold"), problem)
        if name in RATES:
            held[name] = checks.probability(name, value)
        elif name.endswith("_mu"):
            held[name] = checks.finite(name, value)
        elif name.endswith("_share"):
            held[name] = checks.level(name, value)
        else:
            held[name] = checks.positive(name, value)
    return held


def _refuse_the_wrong_kind(log: InspectionLog, hidden: bool) -> None:
    places = dict(log._first_seen)
    if hidden and Event.FAILURE in places:
        problem = f"{places[Event.FAILURE]}: a hidden failure is not seen when it happens"
        remedy = "Set failure to 'revealed'; or, if an inspection found it, read it as found_failed"
        fix = Fix("A failure shows at once", "failure", "revealed")
    elif not hidden and Event.FOUND_FAILED in places:
        problem = f"{places[Event.FOUND_FAILED]}: an inspection finds only a failure that is hidden"
        remedy = "Set failure to 'hidden'; or, if it stopped at this time, read it as failure"
        fix = Fix("Only an inspection shows a failure", "failure", "hidden")
    else:
        return
    raise NoticeError.of("other-failure", problem, field="failure", remedy=remedy, fixes=(fix,))


def _refuse_hopeless(log: InspectionLog, hidden: bool, space: Space) -> None:
    knows_the_defect = set(space.defect_names) <= space.held.keys()
    knows_the_delay = set(space.delay_names) <= space.held.keys()
    signs_of_defects = log.count(*ALARMS, Event.FAILURE) - log.count(Event.FALSE_ALARM)
    if not signs_of_defects and not knows_the_defect:
        raise NoEstimateError.of(
            "no-defect",
            "the log shows no defect and no failure, so the age at a defect has no finite estimate",
        )
    if knows_the_delay:
        return
    advice = f"Hold the delay: give {' and '.join(space.delay_names)} in hold"
    if not log.count(*FINDINGS) and not knows_the_defect:
        reason = f"ages at failure alone cannot separate the defect from the delay. {advice}"
        raise NoEstimateError.of("failures-alone", reason, field="hold")
    if hidden and not log.count(Event.DEGRADED, Event.DEFECT, Event.FOUND_FAILED):
        reason = (
            "no alarm says whether the part had failed, so the log cannot separate the defect "
            f"from the delay. {advice}, or record alarms as defect or found_failed"
        )
        raise NoEstimateError.of("alarms-alone", reason, field="hold")
