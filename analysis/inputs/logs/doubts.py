"""Signs that a log does not mean what it seems to. Each gives a warning."""

import datetime

import numpy as np

from analysis.fitting.inspections.log import ALARMS, FINDINGS, Event
from analysis.inputs import dates, units
from analysis.inputs.columns import Column
from analysis.inputs.logs.events import Meanings, share_known
from analysis.inputs.logs.layout import Layout
from analysis.inputs.logs.rows import Rows
from analysis.inputs.records import numbers, words
from analysis.inputs.records.headings import parse_heading, unit_named

_PARTS = words.any_of("component part position side subsystem item bauteil composant componente")
_PLACES = words.any_of("site plant station facility depot werk usine planta")
_METER = words.any_of("*meter smu smr cumul* *zahler* compteur horometro")
_CALLED_OFF = words.any_of("""
    cancel* void voided deleted skipped not_done not_performed storniert annul* anulad*
""")
_NOT_YET_DONE = words.any_of("can open planned scheduled pending wappr appr wsch crtd dlfl")
"""States of a work order, among them the codes of Maximo and SAP."""
_PATTERN = 5
"""It takes this many cases to show a habit of the log, rather than chance."""
_LONG_SILENCE = 4
"""So many usual intervals with no row suggest that the log does not cover that time."""
_SOON = 0.15
"""The share of the usual interval within which one row is likely to be the sequel of another."""


def of_columns(layout: Layout, rows: Rows, meanings: Meanings) -> list[str]:
    """Columns that are not used, but may change what the rows mean."""
    found = []
    for column in layout.unused:
        if problem := _problem_with(column, rows, meanings):
            found.append(
                f"{layout.table.name}: {column.label} is not used, but {problem}. "
                f"If it does not matter, set columns to 'ignore={column.name}'."
            )
    return found


def _problem_with(column: Column, rows: Rows, meanings: Meanings) -> str:
    heading = parse_heading(column.heading)
    named_units = {unit_named(words.folded(text)) for text in column.texts[:50] if text}
    if not rows.by_date and len(named_units) > 1 and None not in named_units:
        raise ValueError(
            f"{column.table.name}: {column.label} gives the ages several units. Put them all in "
            f"one, or set columns to 'ignore={column.name}' if it is not about the ages"
        )
    if heading.has(words.COUNT):
        values = numbers.numbers_in(column)
        if values is not None and np.nanmax(values) > 1:
            return "it may count several events in one row, and each row is read as one"
    if undone := _work_not_done(column, rows):
        return (
            f"it says {undone!r} of a row that is read as work done. Remove the rows of work that "
            "was not done"
        )
    if not rows.by_date and _dates_run_back(column, rows):
        return "its dates run backwards. In a log by age, put each asset's oldest row first"
    if heading.has(_PARTS, _PLACES) and _tells_parts_apart(column, rows):
        return (
            "it may tell apart several parts that have one asset's name. If so, give each a name "
            "of its own"
        )
    is_a_note = heading.is_harmless
    if not is_a_note and share_known(column, meanings) > 0:
        return "it holds events too. If they add to the others, give each a row of its own"
    if not is_a_note and heading.has(words.REMOVED, words.FAILING, words.ENTRY, words.CENSORING):
        return "it may record events. If so, give each a row of its own"
    if not rows.by_date and heading.has(words.INSTALLED) and heading.is_timed:
        return "it may hold the ages at which records begin. If so, give each an entry row"
    return ""


def _work_not_done(column: Column, rows: Rows) -> str:
    """The first word of the column that says so of a row which counts, if there is one."""
    is_a_status = parse_heading(column.heading).has(words.STATUS)
    if not is_a_status and len(column.texts) > 50:  # notes or numbers, and slow to go through
        return ""
    for code in np.unique(column.codes[rows.position]).tolist():
        text: str = column.texts[code]
        word = words.folded(text)
        if _CALLED_OFF.fullmatch(word) or (is_a_status and _NOT_YET_DONE.fullmatch(word)):
            return text
    return ""


def _dates_run_back(column: Column, rows: Rows) -> bool:
    if not dates.holds_dates(column):
        return False
    try:
        days = dates.dates(column, dates.date_order([column]))[rows.position]
    except ValueError:
        return False
    dated = np.isfinite(days)
    steps = np.diff(days[dated])[np.diff(rows.asset[dated]) == 0]
    return bool((steps < 0).sum() > (steps > 0).sum())


def _tells_parts_apart(column: Column, rows: Rows) -> bool:
    """Whether an asset's value changes within a life, or returns, as a serial number would not."""
    filled = np.array([bool(text) for text in column.texts])[column.codes[rows.position]]
    pairs = np.column_stack([rows.asset, column.codes[rows.position]])[filled]
    other_asset, other_value = (np.diff(pairs, axis=0) != 0).T
    renewals = np.cumsum(np.isin(rows.event, [Event.REPLACED, Event.INSTALLED]))
    # The row of a renewal may name the old part or the new.
    renewed = renewals[filled][1:] > np.append(0, renewals)[:-1][filled][:-1]
    spells = np.sum(other_asset | other_value) + 1
    comes_back = pairs.size and spells > len(np.unique(pairs, axis=0))
    return bool(comes_back or (other_value & ~other_asset & ~renewed).any())


def of_names(rows: Rows) -> list[str]:
    spellings: dict[str, str] = {}
    for name in map(str, rows.names):
        other = spellings.setdefault("".join(filter(str.isalnum, name.casefold())), name)
        if other != name and not name[0].isdigit():
            return [
                f"{rows.layout.table.name}: {other!r} and {name!r} are read as two assets. "
                "If they are one, spell them alike."
            ]
    return []


def of_dates(rows: Rows, usual: float, start: float, end: float) -> list[str]:
    """``usual`` is the usual interval, in days."""
    name, found = rows.layout.table.name, []
    ahead = rows.time > dates.days_of(datetime.datetime.now()) + units.DAYS["weeks"]
    if ahead.any():
        found.append(
            f"{rows.place(int(ahead.argmax()))}: this date has not come yet, but it is read as "
            "one that has. Set end to the day of the log's export, to leave out work that is "
            "only planned."
        )
    watched = np.isin(rows.event, [*FINDINGS, Event.FAILURE])
    if not watched.any():
        return found
    first = rows.time[watched].min()
    if usual == np.inf:  # with no inspections, the wait between failures is all there is to go by
        usual = 5 * (end - first) / watched.sum() or np.inf
    entered = rows.asset[rows.event == Event.ENTRY]
    installed = (rows.event == Event.INSTALLED) & ~np.isin(rows.asset, entered)
    early = installed & (np.maximum(rows.time, start) < first - _LONG_SILENCE * usual)
    if early.any():
        found.append(
            f"{name}: the first inspection or failure is on {dates.as_text(first)}, but "
            f"{early.sum():,} of the parts were installed long before. They are taken to have been "
            "watched from new. If the records begin later, set start to that day."
        )

    last = np.flatnonzero(np.diff(rows.asset, append=-1))
    is_silent = rows.time[last] < end - 2 * _LONG_SILENCE * usual
    silent = last[is_silent & ~np.isin(rows.event[last], [Event.FAILURE, Event.REMOVED])]
    if silent.size and np.isin(rows.event, FINDINGS).any():
        found.append(
            f"{rows.place(silent[0])}: nothing more is said of this asset, yet it is taken to be "
            f"in service on {dates.as_text(end)}. That is so of {silent.size:,} in all. Give any "
            "that has left service a row that says removed, or check the last date and end."
        )
    return found


def of_sequels(rows: Rows, usual: float) -> list[str]:
    """Rows that follow each other in a way that suggests another meaning."""
    found = []
    same_asset = np.diff(rows.asset) == 0
    before, after, wait = rows.event[:-1], rows.event[1:], np.diff(rows.time)
    examinations = [alarm for alarm in ALARMS if alarm != Event.POSITIVE]
    is_soon = (wait >= 0) & (wait < _SOON * usual) & (usual < np.inf)
    late = same_asset & is_soon & (before == Event.POSITIVE) & np.isin(after, examinations)
    if late.any():
        found.append(
            f"{rows.place(int(late.argmax()) + 1)}: this comes soon after a positive, and is read "
            f"as a second inspection. That is so of {late.sum():,} in all. If it is the "
            "examination of that alarm, give both rows the same time."
        )

    confirmed = same_asset & np.isin(before, [Event.DEFECT, Event.FOUND_FAILED])
    passed = confirmed & (after == Event.PASS)
    if passed.sum() > max(confirmed.sum() / 2, 2):  # a miss or two is no surprise
        found.append(
            f"{rows.place(int(passed.argmax()) + 1)}: this pass follows a confirmed defect or "
            "failure, and is read as an inspection that missed it. That is so of "
            f"{passed.sum():,} in all. If the part was repaired, add a row that says replaced."
        )
    return found


def of_meters(rows: Rows) -> list[str]:
    """Ages that may be the readings of a meter, which runs on from one part to the next."""
    wait = np.diff(rows.time)
    renewed = (np.diff(rows.asset) == 0) & (rows.event[:-1] == Event.REPLACED)
    runs_on = renewed & (wait > 0)
    if rows.by_date or not runs_on.any() or (wait[renewed] < 0).any():
        return []
    # A part often outlives the last one, but seldom does so before its first inspection.
    inspected = runs_on & np.isin(rows.event[1:], FINDINGS)
    is_a_meter = parse_heading(rows.layout.when.heading).has(_METER)
    if not (is_a_meter or inspected.sum() > 1 or runs_on.sum() >= _PATTERN):
        return []
    return [
        f"{rows.place(int(runs_on.argmax()) + 1)}: the age never falls after a replacement. "
        "It is read as that of the present part. If it is the asset's own meter, subtract "
        "the reading at each replacement."
    ]


def of_records_that_go_on(rows: Rows, end: float) -> list[str]:
    """Rows that say in_service, after which the same part is followed further."""
    is_last = np.diff(rows.asset, append=-1) != 0
    last_day = np.floor(end) if rows.by_date else rows.day
    is_renewed_next = np.roll(rows.event, -1) == Event.REPLACED
    goes_on = np.where(is_last, rows.day < last_day, ~is_renewed_next)
    early = (rows.event == Event.IN_SERVICE) & goes_on
    if not early.any():
        return []
    return [
        f"{rows.place(int(early.argmax()))}: in_service marks the end of a record, but this part "
        f"is read as one that was watched for longer. That is so of {early.sum():,} in all. If its "
        "record ends here, say removed; if another part follows, say replaced."
    ]
