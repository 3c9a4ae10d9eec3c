"""Whether a column is a status, and what it says of each row."""

import re
from collections.abc import Mapping
from dataclasses import replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from analysis.core import checks
from analysis.core.notices import Fix, Name, Notice, NoticeError
from analysis.inputs import words
from analysis.inputs.cells import BLANK
from analysis.inputs.columns import Column, text_of
from analysis.inputs.dates import holds_dates, holds_years
from analysis.inputs.headings import parse_heading
from analysis.inputs.options import Pairs, describe_fix, describe_fixes
from analysis.inputs.workbooks.values import Unsaved


class Status(IntEnum):
    """What one row says of its item."""

    FAILED = 0
    BEFORE = 1
    """The item failed at some time before the row's age."""
    BETWEEN = 2
    """The item failed between two ages."""
    SURVIVED = 3


Statuses = NDArray[np.int_]
Events = Mapping[str, str]
"""The meanings that the user gave to words. "" is an empty cell, and "*" any unknown word."""
MEANINGS = {
    "failed": Status.FAILED,
    "before": Status.BEFORE,
    "survived": Status.SURVIVED,
    "replaced": Status.SURVIVED,
    "installed": Status.SURVIVED,
}
"""In an asset's history, a new life starts where a part is replaced or installed."""
_MOST_QUESTIONS = 6
STATUS_ROLES = ("event", "censored")
MOST_WORDS = 200
"""A column with more distinct cells than this is no status."""
_LETTER_FLAGS = ({"t": True, "f": False}, {"v": True, "f": False}, {"s": True, "n": False})
"""Beside T or V, an F is false and no failure. Beside N, an S is sí and no survivor."""


def word_of(cell: object) -> str:
    """Return a status in its plainest spelling: "" for a blank, and 1 for 1.00."""
    text = text_of(cell).lower()
    if text == "blank" or (text in BLANK and text != "none"):
        return ""
    if whole := re.fullmatch(r"(-?\d+)([.,]0*)?(e\+?0+)?", text):
        return whole[1]
    word = words.folded(text)
    # Only their signs tell "Vib < 7" from "Vib >= 7", or "Test +" from "Test -".
    return word + "".join(re.findall(r"[<>≤≥](?==? ?\d)| [-+]$", text)) if word else text


def check_events(pairs: Pairs) -> dict[str, str]:
    """Return the meaning that the option ``events`` gives to each word."""
    for word, meaning in pairs:
        if meaning not in MEANINGS:
            advice = checks.suggestion(meaning, MEANINGS)
            problem = f" gives {word!r} the unknown meaning {meaning!r}: {advice}"
            raise NoticeError.of("unknown-meaning", Name("events"), problem, field="events")
    return {word_of(word): meaning for word, meaning in pairs}


def _read_flag(word: str) -> bool | None:
    """Return True for a yes, False for a no, and None for any other word."""
    if words.YES.fullmatch(word):
        return True
    return False if words.NO.fullmatch(word) else None


def look_up_status(word: str) -> Status | None:
    """Return what a word says under any heading. A yes or a no says nothing by itself."""
    for pattern, status in (
        (words.FAILED, Status.FAILED),
        (words.BEFORE, Status.BEFORE),
        (words.BETWEEN, Status.BETWEEN),
        (words.CENSORED, Status.SURVIVED),
        (words.SOUND, Status.SURVIVED),
    ):
        if pattern.fullmatch(word):
            return status
    return None


def distinct_words(column: Column) -> set[str]:
    """Return a column's words, or none if there are too many for a status."""
    return set(map(word_of, column.cells)) if len(column.cells) <= MOST_WORDS else set()


def are_flags(found: set[str]) -> bool:
    letters = any(found == flags.keys() for flags in _LETTER_FLAGS)
    return letters or (bool(found) and all(_read_flag(word) is not None for word in found))


def lists_failure_modes(column: Column) -> bool:
    """Whether the column gives how each item failed, with a word such as Suspended if it didn't."""
    found, heading = distinct_words(column), parse_heading(column.heading)
    if "" in found or heading.is_harmless or not heading.has(words.FAILING):
        return False
    return heading.names_failure_modes and any(words.CENSORED.fullmatch(word) for word in found)


def says_status(column: Column) -> bool:
    """Whether the column's own words make it a status, with what help its heading gives."""
    heading, found = parse_heading(column.heading), distinct_words(column)
    if lists_failure_modes(column):
        return True
    meanings = {look_up_status(word) for word in found}
    if not found or None in meanings or are_flags(found) or heading.has(words.TRUNCATION):
        return False
    if heading.is_harmless:
        return Status.FAILED in meanings and any(map(words.CENSORED.fullmatch, found))
    if heading.has(words.STATUS, words.CENSORING, words.FAILING):
        return len(meanings) > 1 or heading.has(words.CENSORING)
    # Left and Right may be sides, and single letters may be grades.
    is_spelt_out = all(len(word) > 1 for word in found) or found == {"f", "s"}
    return is_spelt_out and len(meanings) > 1 and bool(meanings & {Status.FAILED, Status.BETWEEN})


def find_role(column: Column, events: Events) -> str | None:
    """Return event or censored if the column is a status, and else None."""
    heading, found = parse_heading(column.heading), distinct_words(column)
    if heading.role in STATUS_ROLES:
        return None if holds_dates(column) or holds_years(column) else heading.role
    if heading.role == "failed" and is_readable(column, "event", {}):
        return "event"
    if events.keys() - {"*", ""} and events.keys() - {"*"} <= found:
        return "event"
    if says_status(column):
        return "censored" if heading.has(words.CENSORING) else "event"
    if not are_flags(found) or heading.is_harmless or heading.has(words.NEGATION):
        return None
    if heading.has(words.SURVIVING):
        return "censored"
    said_of_each_row = heading.has(words.FAILING, words.EVENT) and not heading.has(
        words.CAUSE, words.KIND, words.CENSORING, words.LAST, words.NUMBER
    )
    return "event" if said_of_each_row else None


def interpret_words(column: Column, role: str, events: Events) -> dict[str, Status | None]:
    """Return the status of each of a column's words, or None. ``role`` is event or censored."""
    found = set(map(word_of, column.cells))
    letters = next((flags for flags in _LETTER_FLAGS if found - {""} == flags.keys()), {})
    if "t" in found:
        letters = _LETTER_FLAGS[0]
    given = {word: MEANINGS[meaning] for word, meaning in events.items()}
    otherwise = given.get("*", Status.FAILED if lists_failure_modes(column) else None)
    key: dict[str, Status | None] = {}
    for word in sorted(found):
        flag = letters.get(word, _read_flag(word))
        if word in events or not word:
            key[word] = given.get(word)
        elif flag is not None:
            key[word] = Status.FAILED if flag == (role == "event") else Status.SURVIVED
        else:
            meaning = look_up_status(word)
            key[word] = otherwise if meaning is None else meaning
    return key


def is_readable(column: Column, role: str, events: Events) -> bool:
    """Whether each of a column's words has a meaning."""
    return None not in interpret_words(column, role, events).values()


def read_statuses(column: Column, role: str, events: Events) -> Statuses:
    """Return each row's status. Words that are not known are refused, each with its fixes."""
    key = interpret_words(column, role, events)
    if None not in key.values():
        return np.array([key[word_of(cell)] for cell in column.cells], dtype=int)[column.codes]
    unknown: dict[str, int] = {}
    for code, cell in enumerate(column.cells):
        if isinstance(cell, Unsaved):
            raise column.error(column.first_with(code), "")
        if key[word_of(cell)] is None and len(unknown) < _MOST_QUESTIONS:
            unknown.setdefault(word_of(cell), code)
    notices = [_ask_meaning(column, code) for code in unknown.values()]
    fixes = notices[0].fixes
    remedy = (
        f"Give each word its meaning with events, as in {describe_fixes(fixes[:2])}, or set "
        f"columns to {describe_fix(fixes[-1])}."
    )
    raise NoticeError(*notices[:-1], replace(notices[-1], remedy=remedy))


def _ask_meaning(column: Column, code: int) -> Notice:
    word = column.texts[code] or "blank"
    fixes = [
        Fix("The item failed", "events", "failed", word),
        Fix("The item had not failed", "events", "survived", word),
        Fix("The item failed at some earlier age", "events", "before", word),
        column.fix("ignore", f"“{column.name}” is not a status"),
    ]
    if words.INSTALLED.fullmatch(word_of(word)):
        fixes.insert(0, Fix("A new part was installed", "events", "installed", word))
    problem = "not a status that is known, such as F or S"
    return column.notice("unknown-status", problem, column.first_with(code), fixes=fixes)


def describe_words(column: Column, role: str, events: Events) -> str:
    """Say how a column's words were read, as in "'F' is a failure; 'S' is a survivor"."""
    key = interpret_words(column, role, events)
    spellings = {word_of(text): text[:30] or "blank" for text in column.texts}
    meanings = {
        Status.FAILED: "a failure",
        Status.BEFORE: "a failure before that age",
        Status.BETWEEN: "a failure between two ages",
        Status.SURVIVED: "a survivor",
    }
    parts = []
    for status, meaning in meanings.items():
        listed = [repr(spellings[word]) for word in key if key[word] == status]
        if listed:
            shown = " or ".join(listed[:4]) + (" and others" if len(listed) > 4 else "")
            parts.append(f"{shown} is {meaning}")
    return "; ".join(parts)
