"""What a column's heading says, and which row of a table holds the headings."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from analysis.inputs import units, words
from analysis.inputs.columns import text_of
from analysis.inputs.workbooks.values import value_of

TOP = 60
"""How many rows down the headings may be."""
_NUMBER_OR_DATE = re.compile(r"[-+.]?\d[^a-df-z]*|\d\d?[- ][a-z]{3}[- ]\d+")
STANDARD = {
    "lower": "lower|lower bound|left|from|interval start",
    "upper": "upper|upper bound|right|to|interval end",
    "time": "time|times|duration|age|life|lifetime|ttf|time to failure|failure time|age at failure",
    "event": "status|event|state|failure|outcome",
    "censored": "censored|censor|censoring|suspended|suspension|right censored",
    "count": "count|counts|quantity|qty|n|frequency|no items|number items|no units|number units",
    "entry": "entry|entry age|entry time|age at entry",
    "installed": "installed|install|installation|commissioned",
    "last_good": "last seen good|last good|last known good|last seen ok|last ok"
    "|last inspection ok|last check ok",
    "failed": "failed|found failed|failure found",
    "removed": "removed|removal|found failed or removed|failed or removed",
    "survivor_time": "survivor time",
}
"""The headings that give a column its role outright, less any unit and any "in", "on" or "of"."""
_ROLES = {heading: role for role, listed in STANDARD.items() for heading in listed.split("|")}
_SPELT_OUT = 4
"""Outside brackets, a unit of fewer letters counts only if it is a usual one, such as hrs."""


class Familiar(IntEnum):
    """How well the caller knows a heading."""

    NO = 0
    LIKELY = 1
    YES = 2


Known = Callable[[str], Familiar]


@dataclass(frozen=True)
class Heading:
    text: str
    """The heading's folded words, without those in brackets."""
    note: str
    """What stands in the heading's brackets."""
    role: str | None
    """The role in life data that a standard heading gives."""
    unit: str | None
    """The unit of time that the heading names in English."""

    def has(self, *patterns: words.Words) -> bool:
        return any(pattern.search(self.text) for pattern in patterns)

    def is_only(self, *patterns: words.Words) -> bool:
        """Whether the heading has no words but those of the patterns."""
        return all(any(p.fullmatch(word) for p in patterns) for word in self.text.split())

    @property
    def any_unit(self) -> str | None:
        """The unit of time that the heading names in any language."""
        long_words = [word for word in self.text.split() if len(word) >= _SPELT_OUT]
        for word in (*long_words, *words.folded(self.note).split()):
            if (len(word) > 1 or word in "hdjy") and (unit := unit_named(word)):
                return self.unit or unit
        return self.unit

    @property
    def is_timed(self) -> bool:
        return self.has(words.TIME) or self.any_unit is not None

    @property
    def is_measured(self) -> bool:
        """Whether the brackets hold a unit that is not one of time, as in Load (kN)."""
        is_short = bool(re.fullmatch(r"[(\[]\S{1,6}[)\]]", self.note))
        return is_short and self.any_unit is None and not words.ITEMS.search(self.note)

    @property
    def names_failure_modes(self) -> bool:
        return self.has(words.CAUSE) or (self.has(words.FAILING) and self.has(words.KIND))

    @property
    def names_an_asset(self) -> bool:
        """Whether the heading names single assets, as Pump ID does, and not groups, as Lot ID."""
        rest = words.IDENTITY.sub("", self.text)
        is_a_group = words.HARMLESS.search(rest.replace("name", "")) or self.has(words.TEST_SETUP)
        return self.has(words.IDENTITY, words.SUBJECT) and not (is_a_group or self.has(words.KIND))

    @property
    def is_harmless(self) -> bool:
        """Whether the heading plainly names an id, a label, a cost, a note or a test condition."""
        if self.has(words.CENSORING, words.TRUNCATION, words.SURVIVING):
            return False
        if any(not words.TIME.fullmatch(word) for word in words.HARMLESS.findall(self.text)):
            return True
        if re.search("[$€£¥₹%°]", self.note) or words.HARMLESS.search(words.folded(self.note)):
            return True
        if self.text in ("year", "month", "type"):
            return True
        first_word = self.text.partition(" ")[0]
        labels = (words.SUBJECT, words.NUMBER, words.KIND)
        return bool(words.SUBJECT.fullmatch(first_word)) and self.is_only(*labels)


def unit_named(word: str) -> str | None:
    return next((unit for unit, names in words.UNITS.items() if names.fullmatch(word)), None)


@lru_cache(maxsize=4096)
def parse_heading(heading: str) -> Heading:
    """Return what the words of a heading say, whatever its column holds."""
    heading = unicodedata.normalize("NFKC", heading)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    unit = next((units.UNITS[w] for w in re.findall("[a-z]+", spaced) if w in units.UNITS), None)
    bare = re.sub(units.BRACKETS, "", spaced)
    every_word = re.findall(r"[^\W_]+", bare)
    skipped = (*units.UNITS, "in", "date", "on", "of")
    name = " ".join(word for word in every_word if word not in skipped)
    if name == "failure" and "date" in every_word:
        name = "failed"
    if not name and unit and len(every_word) == 1 and len(every_word[0]) > 1:
        name = "time"  # the heading is a unit alone, such as Hours
    outside = re.sub(units.BRACKETS, "", heading)
    note = " ".join([*re.findall(units.BRACKETS, heading), *re.findall("[$€£¥₹%°]", outside)])
    return Heading(words.folded(outside), note.lower(), _ROLES.get(name), unit)


def familiarity(text: str) -> Familiar:
    """Return how well a text is known as a heading of life data."""
    heading = parse_heading(text[:200])
    if heading.role:
        return Familiar.YES
    topics = (words.STATUS, words.COUNT, words.CENSORING, words.INSTALLED, words.FAILING)
    is_short = len(heading.text.split()) <= 4
    if is_short and (heading.is_timed or heading.has(*topics, words.START, words.END)):
        return Familiar.LIKELY
    return Familiar.NO


class HeadingRow(NamedTuple):
    position: int
    """The row's place among those given, or -1 if the table has no headings."""
    known: int
    likely: int


def is_numeric(cell: object) -> bool:
    return bool(_NUMBER_OR_DATE.fullmatch(text_of(value_of(cell)).lower()))


def find_headings(rows: Sequence[Sequence[object]], known: Known) -> HeadingRow:
    """Find the row with the most known headings, or else the last one above the numbers."""
    candidates = [_score_row(rows, position, known) for position in range(min(len(rows), TOP))]
    widths = [sum(bool(text_of(cell)) for cell in row) for row in rows[:TOP]]
    if not candidates:
        return HeadingRow(-1, 0, 0)
    best = max(candidates, key=lambda row: row.known)
    if best.known == 1 and widths[best.position] == 1:  # perhaps a title, such as "Life"
        for row in candidates[best.position + 1 : best.position + 4]:
            if widths[row.position] > 1 and (row.known or row.likely > 1):
                return row
    if best.known:
        return best
    best = max(candidates, key=lambda row: row.likely)
    if best.likely > 1:
        return best
    numeric = [position for position, cells in enumerate(rows[:TOP]) if any(map(is_numeric, cells))]
    ends_at_headings = len(rows) - 1 not in numeric and widths[-1] > max(widths[:-1], default=0)
    if ends_at_headings and len(numeric) <= 1:  # only a title, perhaps with a date, is above them
        return candidates[-1]
    return candidates[numeric[0] - 1] if numeric and numeric[0] else HeadingRow(-1, 0, 0)


def _score_row(rows: Sequence[Sequence[object]], position: int, known: Known) -> HeadingRow:
    row = rows[position]
    familiar = [known(text_of(cell)) for cell in row]
    if not any(map(is_numeric, row)):
        return HeadingRow(position, familiar.count(Familiar.YES), familiar.count(Familiar.LIKELY))
    # In a record such as "410, Failed" the known word is a status, with no number under it.
    below = rows[position + 1] if position + 1 < len(rows) else []
    pairs = zip(familiar, below, strict=False)
    if any(word == Familiar.YES and is_numeric(cell) for word, cell in pairs):
        return HeadingRow(position, familiar.count(Familiar.YES), 0)
    return HeadingRow(position, 0, 0)
