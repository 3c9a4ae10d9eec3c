"""Whether a column says which items survived."""

import numpy as np

from analysis.inputs import dates
from analysis.inputs.records import numbers, statuses, words
from analysis.inputs.records.ages import Records
from analysis.inputs.records.doubts.unused import FEW_WORDS, Doubt, Unused, are_labels
from analysis.inputs.records.headings import parse_heading
from analysis.inputs.records.layout import STATUS_ROLES, Layout
from analysis.inputs.records.statuses import Status


def _status_doubt(unused: Unused, suspicion: str, likely: bool = False) -> Doubt:
    remedy = unused.as_role("event")
    if statuses.are_flags(unused.found):
        remedy += f", or to 'censored={unused.column.name}' if 1 or yes is a survivor"
    elif None in statuses.key_to(unused.column, "event", {}).values():
        word = "blank" if "" in unused.found else "WORD"
        remedy += (
            ", and give events to say which of its words mean survived, failed, or failed before "
            f"that age, as in '{word}=survived, *=failed' and 'WORD=before'"
        )
    return Doubt(suspicion, remedy, likely)


def empty_statuses(layout: Layout, records: Records) -> list[str]:
    """A warning for each status that nobody filled in, if that has left no survivors."""
    if layout.status_role or layout.kind == "dates" or records.survived.any():
        return []
    warnings = []
    for column in layout.table.columns:
        heading = parse_heading(column.heading)
        is_headed_so = heading.has(words.STATUS, words.CENSORING, words.FAILING, words.SURVIVING)
        is_a_status = heading.role in STATUS_ROLES or (is_headed_so and not heading.is_harmless)
        if is_a_status and not any(column.texts) and column not in layout.named:
            warnings.append(
                f"{layout.table.name}: {column.label} is empty, so every row is read as a failure. "
                f"If some items survived, fill it in. If not, set columns to "
                f"'ignore={column.name}'."
            )
    return warnings


def survivors_named(unused: Unused) -> Doubt | None:
    """A word such as "suspended" counts under any heading, even in a note."""
    if unused.layout.status_role or unused.heading.has(words.TRUNCATION):
        return None
    records = unused.records
    marked = unused.rows_with(words.CENSORED)
    if 1 < len(unused.found) <= 2 * FEW_WORDS and "am" not in unused.found:  # a shift may be PM
        marked |= unused.rows_with(words.PLANNED)
    contradicted = marked & (records.lower == records.upper)
    if not contradicted.any():
        return None
    text = unused.column.texts[unused.codes[contradicted.argmax()]][:40]
    is_whole_cell = bool(words.CENSORED.fullmatch(statuses.word_of(text)))
    likely = is_whole_cell and len(unused.found) > 1 and not unused.heading.is_harmless
    return _status_doubt(unused, f"seems to mark survivors, with {text!r}", likely)


def follows_the_bounds(unused: Unused) -> Doubt | None:
    """One code on all the intervals and others on the equal bounds is a status, however headed."""
    records = unused.records
    is_equal = records.lower == records.upper
    if unused.layout.status_role or records.survived.any() or np.sum(~is_equal) < 3:
        return None
    of_intervals, of_others = set(unused.codes[~is_equal]), set(unused.codes[is_equal])
    if len(of_intervals) > 1 or not 2 <= len(of_others) <= FEW_WORDS or of_intervals & of_others:
        return None
    is_headed_so = unused.heading.has(words.STATUS, words.CENSORING)
    return _status_doubt(unused, "looks like a status", likely=is_headed_so and "0" in unused.found)


def second_status(unused: Unused) -> Doubt | None:
    """A column of known statuses that disagrees with the records."""
    meanings = [statuses.meaning_of(word) for word in unused.found]
    if None in meanings or not {Status.FAILED, Status.SURVIVED} <= set(meanings):
        return None
    said = statuses.read_statuses(unused.column, "event", {})[unused.records.positions]
    if np.array_equal(said == Status.SURVIVED, unused.records.survived):
        return None
    return _status_doubt(unused, "looks like a status that gives other survivors")


def missing_status(unused: Unused) -> Doubt | None:
    """With no status, every row that has an exact age has been taken for a failure."""
    records, heading, found = unused.records, unused.heading, unused.found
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
        return _status_doubt(unused, "may leave survivors blank")
    if not 2 <= len(found) < max(records.age.size, 3):
        return None
    if statuses.are_flags(found):
        return _status_doubt(unused, "looks like a status", likely=unused.layout.kind == "times")
    if _has_survivors_word(unused) or _marks_end_of_watch(unused):
        is_coded = is_headed_so and "0" in found and len(found) <= FEW_WORDS
        return _status_doubt(unused, "looks like a status", likely=is_coded)
    most_words = 2 * FEW_WORDS if is_headed_so or heading.has(words.KIND) else FEW_WORDS
    if heading.names_failure_modes or len(found) > most_words:
        return None
    if unused.values is not None:
        could_be_codes = np.nanmax(unused.values) <= 3 and numbers.are_whole(unused.values)
        if not (is_headed_so or (could_be_codes and (len(found) == 2 or "0" in found))):
            return None
    elif not is_headed_so and (are_labels(found) or dates.holds_dates(unused.column)):
        return None
    return _status_doubt(unused, "may say which items survived")


def _has_survivors_word(unused: Unused) -> bool:
    is_coded = unused.heading.has(words.STATUS, words.CENSORING, words.FAILING)
    spelt_out = [word for word in unused.found if len(word) > 1]
    return (is_coded and "0" in unused.found) or any(
        words.SOUND.fullmatch(word) or words.NEGATION.search(word) for word in spelt_out
    )


def _marks_end_of_watch(unused: Unused) -> bool:
    """Whether several rows share the greatest age and one word, as survivors of a test do."""
    age = unused.records.age
    at_the_end = unused.codes[age == age.max()]
    return unused.values is None and at_the_end.size > 1 and np.unique(at_the_end).size == 1
