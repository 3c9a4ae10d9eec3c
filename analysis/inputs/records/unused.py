"""A column that is not used, and whether it may be a status or give each row's unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.core.notices import Notice
from analysis.core.types import Array, Mask
from analysis.inputs import cells, dates, words
from analysis.inputs.columns import Column
from analysis.inputs.headings import Heading, parse_heading, unit_named
from analysis.inputs.options import IGNORE, describe_fixes
from analysis.inputs.records import statuses
from analysis.inputs.records.ages import Records
from analysis.inputs.records.layout import Layout, offer_role
from analysis.inputs.records.statuses import STATUS_ROLES, Status
from analysis.inputs.workbooks.values import Unsaved

FEW_WORDS = 4
"""A status that says no more than failed, left, interval and right has this many."""


@dataclass(frozen=True)
class Suspicion:
    """What an unused column may be."""

    code: str
    text: str
    """The words that follow the column's name in a sentence."""
    roles: Sequence[str] = ()
    """The roles that the column may have."""
    advice: str = ""
    """What to change in the file if the suspicion is right, where no role would do."""
    likely: bool = False
    """Whether the table is refused, and not just warned of."""

    def notice(self, column: Column) -> Notice:
        """Return the notice on the column, with a fix for each role and one to ignore it."""
        problem = self.text if self.likely else f"is not used, but {self.text}"
        problem += f". If so, {self.advice}." if self.advice else "."
        fixes = [offer_role(column, role) for role in (*self.roles, IGNORE)]
        remedy = f"To use it, set columns to {describe_fixes(fixes[:-1])}. " if self.roles else ""
        remedy += f"If it is harmless, set columns to {describe_fixes(fixes[-1:])}."
        return column.notice(self.code, problem, remedy=remedy, fixes=fixes)


@dataclass(frozen=True)
class UnusedColumn:
    """A column, beside the records that were made without it."""

    column: Column
    layout: Layout
    records: Records
    unit: str | None

    @cached_property
    def heading(self) -> Heading:
        return parse_heading(self.column.heading)

    @cached_property
    def words_found(self) -> set[str]:
        return statuses.distinct_words(self.column)

    @cached_property
    def values(self) -> Array | None:
        """The column's number for each record, if it holds numbers."""
        if dates.holds_dates(self.column):
            return None
        found = cells.numbers_in(self.column, self.layout.decimal)
        return None if found is None else found[self.records.positions]

    @property
    def codes(self) -> np.ndarray:
        return self.column.codes[self.records.positions]

    def rows_with(self, pattern: words.Words) -> Mask:
        """Return the records whose cell has one of these words."""
        first = self.column.cells[: 10 * statuses.MOST_WORDS]
        hits = [c for c, cell in enumerate(first) if pattern.search(statuses.word_of(cell))]
        return np.isin(self.codes, hits)

    def lacks(self, *roles: str) -> bool:
        return not self.layout.roles.keys() & roles


def _are_labels(found: set[str]) -> bool:
    """Whether words are numbered or lettered in a series, as V1 and V2, or A, B and C."""
    if "" in found:
        return False
    if all(re.search(r"\d", word) for word in found):
        return True
    stems, letters = zip(*(word.rpartition(" ")[::2] for word in sorted(found)), strict=True)
    series = "".join(letters)
    is_lettered = "abcdefghijklmnop".startswith(series) or series in ("xy", "xyz", "iii", "iiiiii")
    return len(set(stems)) == 1 and is_lettered


def check_row_units(unused: UnusedColumn) -> Suspicion | None:
    """Suspect a column that gives each row's age a unit of its own."""
    found, heading = unused.words_found - {""}, unused.heading
    is_about_more = heading.is_harmless and not heading.is_only(words.UNIT)
    if len(found) < 2 or unused.layout.kind == "dates" or is_about_more:
        return None
    named = {unit_named(word) for word in found}
    is_spelt_out = heading.has(words.UNIT) or any(len(word) > 1 for word in found)
    suspicion = Suspicion(
        "may-be-unit", "seems to give the unit of each row's age", advice="put all ages in one unit"
    )
    is_sure = None not in named or len(named) > 2 or heading.has(words.UNIT)
    if named != {None} and is_spelt_out and is_sure:
        return replace(suspicion, likely=unused.unit is None) if len(named) > 1 else None
    if _are_labels(found) or len(found) > FEW_WORDS or unused.values is not None:
        return None
    is_headed_so = heading.has(words.UNIT) and not heading.is_harmless
    return suspicion if is_headed_so or _splits_ages_by_size(unused) else None


def _splits_ages_by_size(unused: UnusedColumn) -> bool:
    """Whether one word's ages all lie below another's, and far below, as days do beside hours."""
    groups = [unused.records.age[unused.codes == code] for code in np.unique(unused.codes)]
    groups.sort(key=np.median)
    small, large = groups[0], groups[-1]
    is_a_status = unused.layout.status_role is None and not unused.records.survived.any()
    if is_a_status or min(small.size, large.size) < 2:
        return False
    return bool(small.max() < large.min() and np.median(large) > 6 * np.median(small))


def _suspect_status(unused: UnusedColumn, text: str, likely: bool = False) -> Suspicion:
    roles = STATUS_ROLES if statuses.are_flags(unused.words_found) else ("event",)
    return Suspicion("may-be-status", text, roles, likely=likely)


def check_unreadable_status(unused: UnusedColumn) -> Suspicion | None:
    """Suspect dates under a status's heading, or formulas that have no values."""
    if unused.layout.status_role or unused.layout.kind != "times" or unused.records.survived.any():
        return None
    advice = "add a column that says which items failed"
    if unused.heading.role in STATUS_ROLES:  # only dates keep such a column from being the status
        text = "holds dates and not statuses, though some items may have survived"
        return Suspicion("dates-not-status", text, advice=advice, likely=True)
    if any(isinstance(cell, Unsaved) for cell in unused.column.cells[:20]):
        advice = "open the workbook in a spreadsheet, and save it"
        text = "its formulas have no saved values, and may give a status"
        return Suspicion("unsaved-formula", text, advice=advice)
    return None


def check_survivor_words(unused: UnusedColumn) -> Suspicion | None:
    """Suspect a word such as "suspended" under any heading, even in a note."""
    if unused.layout.status_role or unused.heading.has(words.TRUNCATION):
        return None
    records = unused.records
    marked = unused.rows_with(words.CENSORED)
    lists_shifts = "am" in unused.words_found  # and then PM is no preventive maintenance
    if 1 < len(unused.words_found) <= 2 * FEW_WORDS and not lists_shifts:
        marked |= unused.rows_with(words.PLANNED)
    contradicted = marked & (records.lower == records.upper)
    if not contradicted.any():
        return None
    text = unused.column.texts[unused.codes[contradicted.argmax()]][:40]
    is_whole_cell = bool(words.CENSORED.fullmatch(statuses.word_of(text)))
    likely = is_whole_cell and len(unused.words_found) > 1 and not unused.heading.is_harmless
    return _suspect_status(unused, f"seems to mark survivors, with {text!r}", likely)


def check_bound_codes(unused: UnusedColumn) -> Suspicion | None:
    """Suspect one code on all the intervals and others on the equal bounds, however headed."""
    records = unused.records
    is_equal = records.lower == records.upper
    if unused.layout.status_role or records.survived.any() or np.sum(~is_equal) < 3:
        return None
    of_intervals, of_others = set(unused.codes[~is_equal]), set(unused.codes[is_equal])
    if len(of_intervals) > 1 or not 2 <= len(of_others) <= FEW_WORDS or of_intervals & of_others:
        return None
    is_coded = unused.heading.has(words.STATUS, words.CENSORING) and "0" in unused.words_found
    return _suspect_status(unused, "looks like a status", likely=is_coded)


def check_second_status(unused: UnusedColumn) -> Suspicion | None:
    """Suspect a column of known statuses that disagrees with the records."""
    meanings = [statuses.look_up_status(word) for word in unused.words_found]
    if None in meanings or not {Status.FAILED, Status.SURVIVED} <= set(meanings):
        return None
    said = statuses.read_statuses(unused.column, "event", {})[unused.records.positions]
    if np.array_equal(said == Status.SURVIVED, unused.records.survived):
        return None
    return _suspect_status(unused, "looks like a status that gives other survivors")


def check_missing_status(unused: UnusedColumn) -> Suspicion | None:
    """Suspect a column of a few words, where every exact age has been taken for a failure."""
    records, heading, found = unused.records, unused.heading, unused.words_found
    is_exact = records.lower == records.upper
    if unused.layout.status_role or heading.has(words.TRUNCATION) or not is_exact.any():
        return None
    is_headed_so = heading.has(words.STATUS, words.CENSORING, words.FAILING, words.SURVIVING)
    if records.survived.any():
        # The survivors are known, unless what marks them also marks some row that is exact.
        marks = np.unique(unused.codes[records.survived])
        if not is_headed_so or marks.size > 1 or not (unused.codes[is_exact] == marks[0]).any():
            return None
    has_blanks = any(not statuses.word_of(cell) for cell in unused.column.cells[:1000])
    if is_headed_so and has_blanks:
        return _suspect_status(unused, "may leave survivors blank")
    if not 2 <= len(found) < max(records.age.size, 3):
        return None
    if statuses.are_flags(found):
        return _suspect_status(unused, "looks like a status", likely=unused.layout.kind == "times")
    if _has_survivors_word(unused) or _marks_end_of_watch(unused):
        is_coded = is_headed_so and "0" in found and len(found) <= FEW_WORDS
        return _suspect_status(unused, "looks like a status", likely=is_coded)
    most_words = 2 * FEW_WORDS if is_headed_so or heading.has(words.KIND) else FEW_WORDS
    if heading.names_failure_modes or len(found) > most_words:
        return None
    if unused.values is not None:
        could_be_codes = np.nanmax(unused.values) <= 3 and cells.are_whole(unused.values)
        if not (is_headed_so or (could_be_codes and (len(found) == 2 or "0" in found))):
            return None
    elif not is_headed_so and (_are_labels(found) or dates.holds_dates(unused.column)):
        return None
    return _suspect_status(unused, "may say which items survived")


def _has_survivors_word(unused: UnusedColumn) -> bool:
    is_coded = unused.heading.has(words.STATUS, words.CENSORING, words.FAILING)
    spelt_out = [word for word in unused.words_found if len(word) > 1]
    return (is_coded and "0" in unused.words_found) or any(
        words.SOUND.fullmatch(word) or words.NEGATION.search(word) for word in spelt_out
    )


def _marks_end_of_watch(unused: UnusedColumn) -> bool:
    """Whether several rows share the greatest age and one word, as survivors of a test do."""
    age = unused.records.age
    at_the_end = unused.codes[age == age.max()]
    return unused.values is None and at_the_end.size > 1 and np.unique(at_the_end).size == 1
