"""Warnings on patterns in a log's rows which suggest that it does not mean what it seems to."""

import datetime
from collections.abc import Iterable, Iterator

import numpy as np

from analysis.core.notices import Fix, Name, Notice
from analysis.core.types import Mask
from analysis.fitting.inspections.log import FINDINGS, Event
from analysis.inputs import dates, units, words
from analysis.inputs.headings import parse_heading
from analysis.inputs.logs.events import IGNORED, WORDS_TO_JUDGE, WordColumn
from analysis.inputs.logs.layout import mark_blank
from analysis.inputs.logs.lives import Window
from analysis.inputs.logs.rows import EXAMINATIONS, Rows, mark_repeats
from analysis.inputs.logs.unknown_words import LABELS, ends_records
from analysis.inputs.options import format_pairs

_PATTERN = 5
"""The number of cases that shows a habit of the log, rather than chance."""
_LONG_SILENCE = 4
"""So many usual intervals with no row suggest that the log does not cover that time."""
_SOON = 0.15
"""The share of the usual interval within which one row is likely to be the sequel of another."""


def _warn_of(
    rows: Rows, found: Mask, code: str, problem: str, *advice: str, fixes: Iterable[Fix] = ()
) -> Iterator[Notice]:
    """Yield one warning on the first of some rows, with their number, if there are any."""
    if found.any():
        problem += f". That is so of {found.sum():,} in all. "
        yield rows.notice(int(found.argmax()), code, problem, *advice, fixes=fixes)


def check_repeats(rows: Rows) -> Iterator[Notice]:
    """Warn of rows that may be copies."""
    repeated, is_inspection = mark_repeats(rows), rows.says(*FINDINGS)
    for found, code, reading in (
        (repeated & is_inspection, "repeated-inspection", "is read as a second inspection"),
        (repeated & ~is_inspection, "repeated-row", "is counted once"),
    ):
        problem = f"this repeats another row, and {reading}"
        yield from _warn_of(rows, found, code, problem, "Remove any that is only a copy.")


def check_names(rows: Rows) -> Iterator[Notice]:
    """Warn of two spellings of one asset, and of components that the log only implies."""
    spellings: dict[str, str] = {}
    for name in (str(rows.names[asset]) for asset in np.unique(rows.asset).tolist()):
        other = spellings.setdefault("".join(filter(str.isalnum, name.casefold())), name)
        if other != name and not name[0].isdigit():
            problem = f"has {other!r} and {name!r}, read as two assets. If they are one, spell "
            yield rows.layout.roles["asset"].notice("two-spellings", f"{problem}them alike.")
            break
    for column in rows.layout.components:
        is_blank = mark_blank(column)[rows.position]
        has_no_row = ~np.isin(rows.asset, rows.asset[~is_blank])
        is_component = np.array([" / " in str(name) for name in rows.names])[rows.asset]
        yield from _warn_of(
            rows,
            rows.is_first & has_no_row & is_component & ~is_blank.all(),
            "implied-component",
            "no row names this component, but most assets have one, so it is read as a survivor",
            "If the asset has none, name a component on each of the asset's rows.",
        )


def check_ignored_words(every: Rows, said: WordColumn, window: Window) -> Iterator[Notice]:
    """Warn of an ignored word that ends its assets' records. ``every`` has the ignored rows too."""
    if every.by_date:
        changes_the_end = every.day != np.floor(window.end)
    else:
        changes_the_end = every.is_first | (np.roll(every.wait, 1) != 0)
    changes_the_end &= np.isfinite(every.time)
    for codes in said.group_spellings()[:WORDS_TO_JUDGE]:
        if said.meanings[codes[0]] != ():
            continue
        has_word = np.isin(said.column.codes[every.position], codes) & every.says(IGNORED)
        if ends_records(has_word, every) and (has_word & changes_the_end).any():
            word = said.words[codes[0]]
            yield said.column.notice(
                "ignored-ending",
                f"has the word {word!r} on the last row of {has_word.sum():,} assets. It is "
                "ignored, so the time for which those parts survived is misread.",
                remedy=f"Set events to {format_pairs([(word, 'in_service')])!r}, or to removed.",
                fixes=[Fix(LABELS[end], "events", end, word) for end in ("in_service", "removed")],
            )


def check_rows(rows: Rows, usual: float, window: Window) -> Iterator[Notice]:
    """Warn of what the order and the times of the rows suggest. ``usual`` is the usual interval."""
    yield from _check_sequels(rows, usual)
    yield from _check_in_service(rows, window)
    if rows.by_date:
        yield from _check_dates(rows, usual, window)
    else:
        yield from _check_meters(rows)
        yield from _check_first_ages(rows)


def _check_sequels(rows: Rows, usual: float) -> Iterator[Notice]:
    is_soon = (rows.wait >= 0) & (rows.wait < _SOON * usual) & (usual < np.inf)
    yield from _warn_of(
        rows,
        np.roll(is_soon & rows.says(Event.POSITIVE) & rows.next_says(*EXAMINATIONS), 1),
        "late-examination",
        "this comes soon after a positive, and is read as a second inspection",
        "If it is the examination of that alarm, give both rows the same time.",
    )
    confirmed = rows.says(Event.DEFECT, Event.FOUND_FAILED) & ~rows.is_last
    passed = confirmed & rows.next_says(Event.PASS)
    if passed.sum() > max(confirmed.sum() / 2, 2):  # a miss or two is no surprise
        yield from _warn_of(
            rows,
            np.roll(passed, 1),
            "pass-after-defect",
            "this pass follows a confirmed defect or failure, and is read as a miss",
            "If the part was repaired, add a row that says replaced.",
        )


def _check_in_service(rows: Rows, window: Window) -> Iterator[Notice]:
    ends_early = rows.by_date & (rows.day < np.floor(window.end))
    goes_on = np.where(rows.is_last, ends_early, ~rows.next_says(Event.REPLACED))
    found = rows.says(Event.IN_SERVICE) & goes_on
    word = rows.layout.roles["event"].text_at(rows.position[found.argmax()])
    can_be_removal = rows.is_last[found].all() and word
    yield from _warn_of(
        rows,
        found,
        "record-goes-on",
        "in_service marks the end of a record, but this part is read as watched for longer",
        "If its record ends here, say removed; if another part follows, say replaced.",
        fixes=[Fix("Its record ends there", "events", "removed", word)] if can_be_removal else [],
    )


def _check_dates(rows: Rows, usual: float, window: Window) -> Iterator[Notice]:
    yield from _warn_of(
        rows,
        rows.time > dates.days_of(datetime.datetime.now()) + units.DAYS["weeks"],
        "future-date",
        "this date has not come yet, but it is read as one that has",
        *("Set ", Name("end"), " to the day of the log's export, to leave out planned work."),
    )
    watched = rows.says(*FINDINGS, Event.FAILURE)
    if not watched.any():
        return
    first = rows.time[watched].min()
    if usual == np.inf:  # with no inspections, the wait between failures is all there is to go by
        usual = 5 * (window.end - first) / watched.sum() or np.inf
    entered = rows.asset[rows.says(Event.ENTRY)]
    installed = rows.says(Event.INSTALLED) & ~np.isin(rows.asset, entered)
    early = installed & (np.maximum(rows.time, window.start) < first - _LONG_SILENCE * usual)
    if early.any():
        day = dates.as_text(first)
        problem = (
            f"{rows.layout.table.name}: the first inspection or failure is on {day}, but "
            f"{early.sum():,} of the parts were installed long before. They are taken to have been "
            "watched from new. If the records begin later, set "
        )
        fixes = (Fix(f"The records begin on {day}", "start", day),)
        yield Notice("late-start", (problem, Name("start"), " to that day."), "start", fixes=fixes)
    is_silent = rows.is_last & (rows.time < window.end - 2 * _LONG_SILENCE * usual)
    yield from _warn_of(
        rows,
        is_silent & ~rows.says(Event.FAILURE, Event.REMOVED) & rows.says(*FINDINGS).any(),
        "silent-asset",
        "nothing more is said of this asset, yet it is taken to be in service on "
        + dates.as_text(window.end),
        "Give any that has left service a row that says removed, or check the last date and ",
        *(Name("end"), "."),
    )


def _check_meters(rows: Rows) -> Iterator[Notice]:
    """Warn of ages that may be readings of a meter, which runs on from one part to the next."""
    renewed = rows.says(Event.REPLACED)
    runs_on = renewed & (rows.wait > 0)
    if (renewed & (rows.wait < 0)).any():
        return
    # A part often outlives the last one, but seldom does so before its first inspection.
    inspected = runs_on & rows.next_says(*FINDINGS)
    is_a_meter = parse_heading(rows.layout.when.heading).has(words.METER)
    if is_a_meter or inspected.sum() > 1 or runs_on.sum() >= _PATTERN:
        yield from _warn_of(
            rows,
            np.roll(runs_on, 1),
            "meter-readings",
            "the age does not fall after a replacement, yet is read as that of the new part",
            "If it is the asset's own meter, subtract the reading at each replacement.",
        )


def _check_first_ages(rows: Rows) -> Iterator[Notice]:
    """Warn of lives whose first rows come many intervals after age 0, with no entry."""
    waits = rows.wait[rows.says(Event.PASS) & rows.next_says(*FINDINGS) & (rows.wait > 0)]
    if waits.size < 3:
        return
    usual = float(np.median(waits))
    opens_later_life = np.roll(rows.says(Event.REPLACED), 1) & ~rows.is_first
    is_late = (rows.time > _LONG_SILENCE * usual) & ~rows.says(Event.ENTRY)
    late_starts = is_late & rows.is_first
    if late_starts.sum() < max(rows.is_first.sum() / 4, min(rows.is_first.sum(), 3)):
        return
    # If parts that were surely watched from new start as late, that is the plant's schedule.
    is_schedule = 2 * is_late[opens_later_life].sum() > opens_later_life.sum()
    if is_schedule and not is_late[opens_later_life | rows.is_first].all():
        return
    yield from _warn_of(
        rows,
        late_starts,
        "late-start",
        f"inspections come about every {usual:,g}, but this asset has no earlier row",
        "Such parts are taken to have been watched from new, so they seem to last too long if any "
        "that failed sooner are missing. Give each a row that says entry, at the age at which its "
        "records begin; or, if it was watched from new, one that says installed.",
    )
