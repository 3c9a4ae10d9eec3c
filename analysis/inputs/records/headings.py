"""What a column's heading says."""

import re
from dataclasses import dataclass
from functools import lru_cache

from analysis.inputs import units
from analysis.inputs.heading_rows import Familiar
from analysis.inputs.records import words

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


@dataclass(frozen=True)
class Heading:
    text: str
    """Folded, and without what stands in brackets."""
    note: str
    """What stands in brackets."""
    role: str | None
    """Its role, if it is a standard heading."""
    unit: str | None
    """The unit of time that it names in English."""

    def has(self, *patterns: words.Words) -> bool:
        return any(pattern.search(self.text) for pattern in patterns)

    def is_only(self, *patterns: words.Words) -> bool:
        """Whether it has no words but those of the patterns."""
        return all(any(p.fullmatch(word) for p in patterns) for word in self.text.split())

    @property
    def any_unit(self) -> str | None:
        """The unit of time that it names in any language."""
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
        """Whether its brackets hold a unit that is not one of time, as in Load (kN)."""
        is_short = bool(re.fullmatch(r"[(\[]\S{1,6}[)\]]", self.note))
        return is_short and self.any_unit is None and not words.ITEMS.search(self.note)

    @property
    def names_failure_modes(self) -> bool:
        return self.has(words.CAUSE) or (self.has(words.FAILING) and self.has(words.KIND))

    @property
    def is_harmless(self) -> bool:
        """Whether it plainly heads an id, a label, a cost, a note or a test condition."""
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
    """For finding the row that holds the headings."""
    heading = parse_heading(text[:200])
    if heading.role:
        return Familiar.YES
    topics = (words.STATUS, words.COUNT, words.CENSORING, words.INSTALLED, words.FAILING)
    is_short = len(heading.text.split()) <= 4
    if is_short and (heading.is_timed or heading.has(*topics, words.START, words.END)):
        return Familiar.LIKELY
    return Familiar.NO
