"""What the words in a log's event column mean."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.core import checks
from analysis.core.types import Indices
from analysis.fitting.inspections.log import Event
from analysis.inputs.columns import Column, text_of
from analysis.inputs.records.words import FAILING, folded

IGNORED = -1
Meanings = Mapping[str, int]
"""An `Event`, or `IGNORED`, for each of some folded words."""
NAMES = {event.word: int(event) for event in Event} | {"ignore": IGNORED}
_SYNONYMS = {
    Event.PASS: "passed, ok, negative, no fault found, no defect, no defect found, satisfactory",
    Event.POSITIVE: "alarm",
    Event.FALSE_ALARM: "false positive",
    Event.DEFECT: "defective, defect found, defect confirmed",
    Event.FAILURE: "breakdown",
    Event.REMOVED: "removal, decommissioned, retired",
    Event.REPLACED: "replace, replacement, renewed, renewal",
    Event.IN_SERVICE: "still in service, still running",
    Event.INSTALLED: "install, installation, commissioned",
}
"""Only words with one meaning. "Failed" may be said of a part, or of its test."""
_KNOWN = {folded(event.word): int(event) for event in Event}
_KNOWN |= {word: int(event) for event, listed in _SYNONYMS.items() for word in listed.split(", ")}
_BLANK, _OTHERS = "blank", "*"
_MOST_LISTED = 8


def _key(text: str) -> str:
    """A word without its case and punctuation, unless it is a sign or a number such as -1."""
    if not any(letter.isalpha() for letter in text):
        return text or _BLANK
    return folded(text) + "".join(sign for sign in text if sign in "+?")


def checked_meanings(events: Mapping[str, str] | None) -> dict[str, int]:
    if not isinstance(events, Mapping | None):
        raise checks.refusal("events", events, "a mapping, such as {'OK': 'pass'}")
    meanings: dict[str, int] = {}
    for word, meaning in (events or {}).items():
        name = folded(str(meaning)).replace(" ", "_")
        if name not in NAMES:
            advice = checks.suggestion(name, NAMES)
            raise ValueError(f"events gives {word!r} the unknown meaning {meaning!r}: {advice}")
        if meanings.setdefault(_key(text_of(word)), NAMES[name]) != NAMES[name]:
            raise ValueError(f"events gives {word!r} two meanings")
    return meanings


def _meaning(text: str, meanings: Meanings) -> int | None:
    return meanings.get(_key(text), _KNOWN.get(_key(text)))


def share_known(column: Column, meanings: Meanings) -> float:
    """The share of the rows whose word is an event, judged from the first distinct words."""
    known = [code for code, text in enumerate(column.texts[:200]) if text]
    known = [code for code in known if _meaning(column.texts[code], meanings) is not None]
    return float(np.isin(column.codes, known).mean())


def known_events(column: Column) -> set[int]:
    """Those that the first distinct words stand for, with no option."""
    return {each for text in column.texts[:200] if (each := _meaning(text, {})) is not None}


def read_events(column: Column, meanings: Meanings, unused: Sequence[Column]) -> Indices:
    """The meaning of each row. The ``unused`` columns may explain a word that is not known."""
    found = [_meaning(text, meanings) for text in column.texts]
    found = [meanings.get(_OTHERS) if each is None else each for each in found]
    unknown = [code for code, each in enumerate(found) if each is None]
    if unknown:
        rows = np.bincount(column.codes)
        listed = [
            f"{column.texts[code][:40] or _BLANK!r} ({_rows(rows[code])})"
            for code in unknown[:_MOST_LISTED]
        ]
        if len(unknown) > _MOST_LISTED:
            listed.append(f"and {len(unknown) - _MOST_LISTED:,} more")
        word = column.texts[unknown[0]][:40] or _BLANK
        is_trouble = FAILING.search(folded(word))
        example = f"{word}={'failure' if is_trouble else 'ignore'}"
        problem = (
            f"these events are not known: {', '.join(listed)}. Say what each means with events, "
            f"as in {example!r}. The meanings are {', '.join(NAMES)}"
        )
        if is_trouble:
            problem += ". A part that stopped is a failure, but a test that it failed is a positive"
        if others := [other for other in unused if share_known(other, meanings) > 0]:
            problem += f". If {others[0].label} completes this one, join the two into one column"
        raise column.error(column.first_with(unknown[0]), problem)
    return np.array(found, dtype=int)[column.codes]


def key_in_words(column: Column, events: Indices) -> list[tuple[str, str, int]]:
    """Each word of the column, what it was taken for, and in how many rows."""
    names = {code: name for name, code in NAMES.items()}
    codes, firsts, counts = np.unique(column.codes, return_index=True, return_counts=True)
    spelt: dict[str, tuple[str, str, int]] = {}
    for code, first, count in zip(codes.tolist(), firsts, counts.tolist(), strict=True):
        text = column.texts[code]
        word, name, rows = spelt.get(_key(text), (text or _BLANK, names[events[first]], 0))
        spelt[_key(text)] = (word, name, rows + count)
    return sorted(spelt.values(), key=lambda each: -each[2])


def _rows(count: int) -> str:
    return f"{count:,} {'row' if count == 1 else 'rows'}"
