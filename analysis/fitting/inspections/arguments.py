"""The arguments of `fit_inspections`, checked against each other and against the log."""

from collections.abc import Mapping

from analysis.core import checks
from analysis.core.records import FrozenMap
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.inspections.log import ALARMS, FINDINGS, Event, InspectionLog
from analysis.fitting.inspections.problem import Problem
from analysis.fitting.inspections.space import Space, names_of
from analysis.fitting.inspections.terms import RATES
from analysis.fitting.maximise import NoEstimateError

FAILURES = ("revealed", "hidden")
DELAYS = tuple(family for family in FAMILIES if family != MIXTURE)
MAX_INSPECTIONS = 10_000
"""Of one life, with those that ``earlier_interval`` adds."""


def pose(
    log: object, failure: str, defect: str, delay: str, hold: object, earlier_interval: object
) -> Problem:
    if not isinstance(log, InspectionLog):
        raise checks.refusal("log", log, "an InspectionLog, as read_inspection_log gives")
    hidden = checks.one_of("failure", failure, FAILURES) == "hidden"
    checks.one_of("defect", defect, FAMILIES)
    checks.one_of("delay", delay, DELAYS)
    rates = RATES if hidden else RATES[:2]
    held = _checked_hold(hold, [*names_of("defect", defect), *names_of("delay", delay), *rates])
    earlier = None
    if earlier_interval is not None:
        earlier = checks.positive("earlier_interval", earlier_interval)
        if log._lives.entry.max() / earlier > MAX_INSPECTIONS:
            allowed = f"long enough to give a part at most {MAX_INSPECTIONS:,} inspections"
            raise checks.refusal("earlier_interval", earlier, allowed)
    _refuse_the_wrong_kind(log, hidden)
    if log.oldest == 0:
        raise NoEstimateError("every age in the log is 0, so there is nothing to fit")

    unseen = RATES if not log.count(*FINDINGS) else RATES[len(rates) :]
    held = dict.fromkeys(unseen, 0.0) | held
    space = Space(defect=defect, delay=delay, held=FrozenMap(held), oldest=log.oldest)
    _refuse_hopeless(log, hidden, space)
    return Problem(log=log, hidden=hidden, earlier_interval=earlier, space=space)


def _checked_hold(hold: object, names: list[str]) -> dict[str, float]:
    if not isinstance(hold, Mapping | None):
        raise checks.refusal("hold", hold, "a mapping, such as {'missed_defect': 0.1}")
    held = {}
    for name, value in (hold or {}).items():
        if name not in names:
            raise ValueError(f"hold names {name!r}, but this fit has only {', '.join(names)}")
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
        raise ValueError(
            f"{places[Event.FAILURE]}: a hidden failure is not seen when it happens. Set failure "
            "to 'revealed'; or, if an inspection found it, read this event as found_failed"
        )
    if not hidden and Event.FOUND_FAILED in places:
        raise ValueError(
            f"{places[Event.FOUND_FAILED]}: an inspection finds a failure only if failures are "
            "hidden. Set failure to 'hidden'; or, if it stopped at this time, read it as failure"
        )


def _refuse_hopeless(log: InspectionLog, hidden: bool, space: Space) -> None:
    knows_the_defect = set(space.defect_names) <= space.held.keys()
    knows_the_delay = set(space.delay_names) <= space.held.keys()
    if not space.free.any():
        return
    if (
        not log.count(*ALARMS, Event.FAILURE) - log.count(Event.FALSE_ALARM)
        and not knows_the_defect
    ):
        raise NoEstimateError(
            "the log shows no defect and no failure, so the age at a defect has no finite estimate"
        )
    if knows_the_delay:
        return
    advice = f"Hold the delay: give {' and '.join(space.delay_names)} in hold"
    if not log.count(*FINDINGS) and not knows_the_defect:
        raise NoEstimateError(
            f"ages at failure alone cannot separate the defect from the delay. {advice}"
        )
    if hidden and not log.count(Event.DEGRADED, Event.DEFECT, Event.FOUND_FAILED):
        raise NoEstimateError(
            "no alarm says whether the part had failed, so the log cannot separate the defect "
            f"from the delay. {advice}, or record alarms as defect or found_failed"
        )
