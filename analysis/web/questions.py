"""A reader's doubts about a file, as questions. Each answer sets the option that settles it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.life_tables import split_pairs
from analysis.inputs.logs.events import NAMES
from analysis.inputs.records.layout import IGNORE

_DECIMALS = {".": "A point marks decimals", ",": "A comma marks decimals"}


@dataclass(frozen=True)
class Answer:
    label: str
    sets: dict[str, str]
    """The new text of some fields."""


@dataclass(frozen=True)
class Question:
    text: str
    answers: list[Answer] = field(default_factory=list)


def _pairs(text: str, start: str) -> list[tuple[str, str]]:
    try:
        return split_pairs("", text, start, "")
    except ValueError:  # it is empty, or half typed
        return []


def _as_text(pairs: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{left}={right}" for left, right in pairs)


def named_roles(columns: str) -> list[tuple[str, str]]:
    return _pairs(columns, r"\s*\w+\s*")


def with_role(columns: str, role: str | None, heading: str) -> str:
    """The option ``columns`` once this heading has this role. None leaves it to the reader."""
    kept = [
        (other_role, other)
        for other_role, other in named_roles(columns)
        if other.lower() != heading.lower() and (other_role != role or role == IGNORE)
    ]
    return _as_text([*kept, (role, heading)] if role else kept)


def _with_meaning(events: str, word: str, meaning: str) -> dict[str, str]:
    kept = [pair for pair in _pairs(events, "[^,=]+") if pair[0] != word]
    return {"events": _as_text([*kept, (word, meaning)])}


def questions_from(
    doubt: str, typed: Mapping[str, str], headings: list[str], roles: Mapping[str, str]
) -> list[Question]:
    """The reader's messages name their remedies, and each becomes an answer.

    ``roles`` has the words for each role that a column may be given.
    """
    events = typed.get("events", "")
    if found := re.search(r"these events are not known: (.*?)\. Say what", doubt):
        return [
            Question(
                f"What does “{word}” mean? It is in {rows}.",
                [
                    Answer(name.replace("_", " "), _with_meaning(events, word, name))
                    for name in NAMES
                ],
            )
            for _, word, rows in re.findall(r"(['\"])(.*?)\1 \(([\d,]+ rows?)\)", found[1])
        ]
    answers = [
        Answer(
            f"{heading}: {words}", {"columns": with_role(typed.get("columns", ""), role, heading)}
        )
        for heading in headings
        for role, words in roles.items()
        if f"'{role}={heading}'" in doubt
    ]
    for word, meaning in re.findall(r"'([^'=]+)=(survived|failed)'", doubt):
        answers.append(Answer(f"“{word}” means {meaning}", _with_meaning(events, word, meaning)))
    if "et decimal to" in doubt:
        answers += [Answer(words, {"decimal": mark}) for mark, words in _DECIMALS.items()]
    if "set date_order" in doubt:
        answers += [Answer(f"Dates are {order}", {"date_order": order}) for order in DATE_ORDERS]
    if "set sheet to" in doubt:
        sheets = re.findall(r"(?:the sheet |\[|, )(['\"])(.*?)\1", doubt)
        answers += [Answer(f"Read the sheet {name}", {"sheet": name}) for _, name in sheets]
    if found := re.search(r"is on (\d{4}-\d\d-\d\d), but .* set start", doubt):
        answers.append(Answer(f"The records begin on {found[1]}", {"start": found[1]}))
    return [Question(doubt, answers)]
