"""What a column of statuses says of each row."""

import re
from collections.abc import Mapping
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from analysis.core import checks
from analysis.inputs.cells import BLANK
from analysis.inputs.columns import Column, text_of
from analysis.inputs.records import words
from analysis.inputs.records.headings import parse_heading


class Status(IntEnum):
    FAILED = 0
    BEFORE = 1
    """It failed at some time before the row's age."""
    BETWEEN = 2
    """It failed between two ages."""
    SURVIVED = 3


Statuses = NDArray[np.int_]
Events = Mapping[str, Status]
"""The user's own words for statuses. "" is an empty cell, and "*" any word that is not known."""
EVENTS = {"failed": Status.FAILED, "before": Status.BEFORE, "survived": Status.SURVIVED}
MOST_WORDS = 200
"""A column with more distinct cells than this is no status."""
_LETTER_FLAGS = ({"t": True, "f": False}, {"v": True, "f": False}, {"s": True, "n": False})
"""Beside T or V, an F is false and no failure. Beside N, an S is sí and no survivor."""


def word_of(cell: object) -> str:
    """A status in its plainest spelling: "" for a blank, and 1 for 1.00."""
    text = text_of(cell).lower()
    if text in BLANK and text != "none":
        return ""
    if whole := re.fullmatch(r"(-?\d+)([.,]0*)?(e\+?0+)?", text):
        return whole[1]
    return words.folded(text) or text


def checked_events(events: Mapping[str, str] | None) -> dict[str, Status]:
    if events is None:
        return {}
    if not isinstance(events, Mapping):
        raise checks.refusal("events", events, "a mapping, such as {'Intact': 'survived'}")
    found = {}
    for word, meaning in events.items():
        meaning = checks.one_of(f"the meaning of {word!r} in events", meaning, EVENTS)
        found["" if word == "blank" else word_of(word)] = EVENTS[meaning]
    return found


def flag_of(word: str) -> bool | None:
    """Whether a word is a yes or a no; None if it is neither."""
    if words.YES.fullmatch(word):
        return True
    return False if words.NO.fullmatch(word) else None


def meaning_of(word: str) -> Status | None:
    """What a word says under any heading. A yes or a no says nothing by itself."""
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
    """Empty if there are too many for a status."""
    return set(map(word_of, column.cells)) if len(column.cells) <= MOST_WORDS else set()


def are_flags(found: set[str]) -> bool:
    letters = any(found == flags.keys() for flags in _LETTER_FLAGS)
    return letters or (bool(found) and all(flag_of(word) is not None for word in found))


def lists_failure_modes(column: Column) -> bool:
    """Whether the column gives how each item failed, with a word such as Suspended if it didn't."""
    found, heading = distinct_words(column), parse_heading(column.heading)
    if "" in found or heading.is_harmless or not heading.has(words.FAILING):
        return False
    return heading.names_failure_modes and any(words.CENSORED.fullmatch(word) for word in found)


def key_to(column: Column, role: str, events: Events) -> dict[str, Status | None]:
    """The meaning of each of the column's words, or None. ``role`` is event or censored."""
    found = set(map(word_of, column.cells))
    letters = next((flags for flags in _LETTER_FLAGS if found - {""} == flags.keys()), {})
    if "t" in found:
        letters = _LETTER_FLAGS[0]
    otherwise = events.get("*", Status.FAILED if lists_failure_modes(column) else None)
    key: dict[str, Status | None] = {}
    for word in sorted(found):
        flag = letters.get(word, flag_of(word))
        if word in events or not word:
            key[word] = events.get(word)
        elif flag is not None:
            key[word] = Status.FAILED if flag == (role == "event") else Status.SURVIVED
        else:
            meaning = meaning_of(word)
            key[word] = otherwise if meaning is None else meaning
    return key


def read_statuses(column: Column, role: str, events: Events) -> Statuses:
    key = key_to(column, role, events)

    def read(cell: object) -> Status:
        status = key[word_of(cell)]
        if status is None:
            word = text_of(cell)[:30] or "blank"
            raise ValueError(
                f"not a status that is known, such as F or S. Give its meaning with events, as "
                f"'{word}=survived' or '{word}=failed', or name the column with columns, as ignore"
            )
        return status

    return column.convert(read).astype(int)


def key_in_words(column: Column, role: str, events: Events) -> str:
    """Such as "'F' is a failure; 'S' is a survivor", for the account of the file."""
    key = key_to(column, role, events)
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
