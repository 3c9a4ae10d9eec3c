"""What the words in a log's columns of events and actions mean."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.core import checks
from analysis.core.notices import Name, NoticeError
from analysis.core.types import Indices
from analysis.fitting.inspections.log import ALARMS, Event, runs
from analysis.inputs import words
from analysis.inputs.cells import BLANK
from analysis.inputs.columns import Column
from analysis.inputs.options import IGNORE, Pairs

IGNORED, UNKNOWN = -1, -2
"""The codes, beside those of `Event`, of a row that does not count and of one not understood."""
Meaning = tuple[int, ...]
"""The events that a word stands for. A word that is ignored stands for none."""
NAMES = {event.word: int(event) for event in Event} | {IGNORE: IGNORED}
BLANK_WORD, _OTHER_WORDS = "blank", "*"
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
_STANDARD = {words.folded(event.word): event for event in Event}
_STANDARD |= {word: event for event, listed in _SYNONYMS.items() for word in listed.split(", ")}
_NO_ACTION = {*BLANK, "no action", "nothing"}
WORDS_TO_JUDGE = 200
"""A column is judged from this many of its first distinct cells."""


def word_key(text: str) -> str:
    """Return a word without its case and punctuation, unless it is a sign or a number."""
    if not any(letter.isalpha() for letter in text):
        return text or BLANK_WORD
    return words.folded(text) + "".join(sign for sign in text if sign in "+?<>≤≥")


def name_meaning(meaning: Iterable[int]) -> str:
    """Return a meaning as the option ``events`` spells it, such as ``failure+replaced``."""
    return "+".join(Event(event).word for event in meaning) or IGNORE


class Vocabulary:
    """The meanings that the option ``events`` gives, and the standard ones behind them."""

    def __init__(self, events: Pairs = ()) -> None:
        self._exact: dict[str, Meaning] = {}
        self._by_key: dict[str, set[Meaning]] = {}
        for word, text in events:
            meaning = _read_meaning(word, text)
            if self._exact.setdefault(word.casefold(), meaning) != meaning:
                problem = f" gives {word!r} two meanings"
                raise NoticeError.of("two-meanings", Name("events"), problem, field="events")
            self._by_key.setdefault(word_key(word), set()).add(meaning)

    def given(self, text: str) -> Meaning | None:
        """Return the user's meaning of a word. Punctuation counts where it tells words apart."""
        alike = self._by_key.get(word_key(text), set())
        return self._exact.get(text.casefold(), min(alike) if len(alike) == 1 else None)

    def look_up(self, text: str) -> Meaning | None:
        """Return the user's meaning of a word, or else the standard one, or else None."""
        if (meaning := self.given(text)) is not None:
            return meaning
        keys = [word_key(piece) for piece in text.split("+")]
        if all(key in _STANDARD for key in keys):
            return tuple(_STANDARD[key] for key in keys)
        return None

    def share_known(self, column: Column) -> float:
        """Return the share of a column's rows that hold a word with a meaning."""
        texts = enumerate(column.texts[:WORDS_TO_JUDGE])
        known = [code for code, text in texts if text and self.look_up(text) is not None]
        return float(np.isin(column.codes, known).mean())

    def events_in(self, column: Column) -> set[int]:
        """Return the events that a column's known words stand for."""
        texts = column.texts[:WORDS_TO_JUDGE]
        return {event for text in texts if text for event in self.look_up(text) or ()}

    def read_events(self, column: Column) -> "WordColumn":
        """Read the main column of a log's words."""
        found = [self._look_up_under(column, text) for text in column.texts]
        others = self.given(_OTHER_WORDS)
        meanings = [others if meaning is None else meaning for meaning in found]
        return WordColumn(column, [text or BLANK_WORD for text in column.texts], meanings)

    def read_actions(self, column: Column, beside: Column) -> "WordColumn":
        """Read a second column of words, in which an empty cell says that nothing was done."""
        shared = {word_key(text) for text in beside.texts}
        spellings, meanings = [], []
        for text in column.texts:
            key = word_key(text)
            # A yes under Replaced is not the yes under Defect found.
            if key in shared and (words.YES.fullmatch(key) or words.NO.fullmatch(key)):
                word = f"{column.name}: {text}"
            else:
                word = text
            meaning = self._look_up_under(column, word)
            if text.lower() in _NO_ACTION:
                meaning = self.given(f"{column.name}: {text}") or ()
            elif meaning is None and self.given(_OTHER_WORDS) == ():
                meaning = ()
            spellings.append(word or BLANK_WORD)
            meanings.append(meaning)
        return WordColumn(column, spellings, meanings)

    def _look_up_under(self, column: Column, text: str) -> Meaning | None:
        in_this_column = self.given(f"{column.name}: {text or BLANK_WORD}")
        return self.look_up(text) if in_this_column is None else in_this_column


def _read_meaning(word: str, text: str) -> Meaning:
    names = [words.folded(name).replace(" ", "_") for name in text.strip("+").split("+")]
    for name in names:
        if name not in NAMES:
            advice = checks.suggestion(name, NAMES)
            problem = f" gives {word!r} the unknown meaning {name!r}: {advice}"
            raise NoticeError.of("unknown-meaning", Name("events"), problem, field="events")
    return tuple(NAMES[name] for name in dict.fromkeys(names) if name != IGNORE)


@dataclass(frozen=True)
class WordColumn:
    """A column of words. The two lists have an item for each of its distinct cells."""

    column: Column
    words: list[str]
    """What the option ``events`` calls each cell."""
    meanings: list[Meaning | None]
    """None for a word that is not known."""

    def group_spellings(self) -> list[list[int]]:
        """Return the codes of the cells, grouped by word and meaning, the commonest first."""
        groups: dict[tuple[str, Meaning | None], list[int]] = {}
        for code, (word, meaning) in enumerate(zip(self.words, self.meanings, strict=True)):
            groups.setdefault((word_key(word), meaning), []).append(code)
        rows = np.bincount(self.column.codes)
        return sorted(groups.values(), key=lambda codes: -rows[codes].sum())

    def summarize(self) -> list[tuple[str, str, int]]:
        """Return each word, its meaning, and its number of rows."""
        rows, summary = np.bincount(self.column.codes), []
        for codes in self.group_spellings():
            meaning = name_meaning(self.meanings[codes[0]] or ())
            summary.append((self.words[codes[0]], meaning, int(rows[codes].sum())))
        return summary


def list_events(main: WordColumn, actions: WordColumn | None = None) -> tuple[Indices, Indices]:
    """Return the position in the table and the code of each event. A row may hold several."""
    action_count = len(actions.meanings) if actions else 1
    pairs = main.column.codes * action_count + (actions.column.codes if actions else 0)
    distinct, pair_of_row = np.unique(pairs, return_inverse=True)
    listed = []
    for pair in distinct.tolist():
        main_code, action_code = divmod(pair, action_count)
        found = main.meanings[main_code]
        done = actions.meanings[action_code] if actions else ()
        if actions and found is None and main.column.texts[main_code] in ("", "-", "–", "—"):
            has_action = actions.column.texts[action_code].lower() not in _NO_ACTION
            found = () if has_action else None
        listed.append([UNKNOWN] if found is None or done is None else _combine(found, done))
    sizes = np.array([len(events) for events in listed])
    position, places = runs((np.cumsum(sizes) - sizes)[pair_of_row], sizes[pair_of_row])
    return position, np.concatenate(listed)[places]


def _combine(found: Meaning, done: Meaning) -> list[int]:
    """Return the events of one row, in the order in which they happen."""
    events = {*found, *done}
    if events.intersection(ALARMS):  # one row is one inspection
        events.discard(Event.PASS)
    if len(events) > 1:  # "left in service" adds nothing to a finding
        events.discard(Event.IN_SERVICE)
    if Event.REPLACED in events:
        events.discard(Event.INSTALLED)
    opening = (Event.INSTALLED, Event.ENTRY)
    return sorted(events, key=lambda event: (event not in opening, event)) or [IGNORED]
