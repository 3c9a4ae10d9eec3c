"""Questions on a log's unknown words, with the meanings that the rows suggest for each."""

import re
from dataclasses import replace

import numpy as np

from analysis.core.notices import Fix, Notice
from analysis.core.types import Mask
from analysis.fitting.inspections.log import Event
from analysis.inputs import words
from analysis.inputs.columns import Column
from analysis.inputs.logs.events import NAMES, UNKNOWN, Vocabulary, WordColumn, name_meaning
from analysis.inputs.logs.layout import MOST_WORDS
from analysis.inputs.logs.rows import Rows
from analysis.inputs.options import IGNORE, format_pairs

LABELS = {
    "pass": "Inspected, with no alarm",
    "positive": "An alarm that nobody examined",
    "defect": "A defect was confirmed",
    "failure": "Broke down in service",
    "replaced": "Replaced with a new part",
    "positive+replaced": "An alarm, and replaced unexamined",
    "defect+replaced": "A defect was confirmed, and replaced",
    "failure+replaced": "Broke down, and replaced",
    "false_alarm": "An alarm, but the part proved good",
    "degraded": "An alarm on a part that still works",
    "found_failed": "Found failed at an inspection",
    "found_failed+replaced": "Found failed at an inspection, and replaced",
    "removed": "Taken out, with no new part",
    "in_service": "Still in service",
    "installed": "First installed",
    "entry": "Records begin for a used part",
    IGNORE: "Says nothing of the part: leave it out",
}
"""The meanings that are offered for a word, the commoner first."""
_RENEWAL = words.any_of("""
    replac* renew* swapped changed exchanged *getauscht ersetzt gewechselt remplac* sustitu*
    substitu* sostitu* vervang*
""")
_STOPPED = words.any_of("seiz* burst snapped stuck jammed tripped stopped burnt burned")
_DAMAGED = words.any_of("defect* crack* worn wear leak* pitted corro* damag*")
_FAILED_OR_ITS_TEST = words.any_of("fail failed")
_MEANINGS_OF_ACTIONS = (IGNORE, "replaced", "removed", "installed", "pass", "failure+replaced")
_KINDS_OF_TROUBLE = ("failure", "defect", "positive", "found_failed")
_NEARLY_ALL = 0.9


def ask_about_words(rows: Rows, columns: list[WordColumn], vocabulary: Vocabulary) -> list[Notice]:
    """Return a notice for each unknown word. The first of the ``columns`` is the main one."""
    notices = []
    guesses: dict[str, str] = {}
    for said in columns:
        unknown = [codes for codes in said.group_spellings() if said.meanings[codes[0]] is None]
        for codes in unknown[:MOST_WORDS]:
            has_word = np.isin(said.column.codes[rows.position], codes) & rows.says(UNKNOWN)
            if not has_word.any():  # an empty cell beside an action
                continue
            word = said.words[codes[0]]
            if said is columns[0]:
                likely, others = _guess_event(word, has_word, rows, vocabulary), list(LABELS)
            else:
                likely, others = _guess_action(word, has_word, rows), list(_MEANINGS_OF_ACTIONS)
            notices.append(_ask_about(word, said.column, has_word, rows, [*likely, *others]))
            guesses.setdefault(word, _spell_guess(word, likely))
    example = format_pairs(list(guesses.items())[:8])
    remedy = (
        f"Say what each word means with events, as in {example!r}, and check "
        f"any guess there. The meanings are {', '.join(NAMES)}; join several with +. A part that "
        "stopped is a failure, but a test that it failed is a positive"
    )
    return [*notices[:-1], replace(notices[-1], remedy=remedy)]


def _spell_guess(word: str, likely: list[str]) -> str:
    """Return the likeliest meaning, with a gap where only the user can say what the trouble was."""
    if not likely:
        return "MEANING"
    found, plus, done = likely[0].partition("+")
    is_open = not _names_trouble(word) or _FAILED_OR_ITS_TEST.fullmatch(words.folded(word))
    return f"MEANING{plus}{done}" if found == "failure" and is_open else likely[0]


def _ask_about(
    word: str, column: Column, has_word: Mask, rows: Rows, meanings: list[str]
) -> Notice:
    positions = np.unique(rows.position[has_word])
    row = rows.layout.table.numbers[positions[0]]
    place = f"row {row}" if positions.size == 1 else f"{positions.size:,} rows"
    problem = f"has {word!r} in {place}, and its meaning is not known"
    is_an_ending = ends_records(has_word, rows)
    if is_an_ending:
        problem += " (it ends its assets' rows: did those parts still work, or had they failed?)"
    if is_an_ending or _names_trouble(word):
        meanings = [meaning for meaning in meanings if meaning != IGNORE]
    fixes = [Fix(_label(meaning), "events", meaning, word) for meaning in dict.fromkeys(meanings)]
    return replace(column.notice("unknown-word", problem, fixes=fixes), row=row)


def ends_records(has_word: Mask, rows: Rows) -> bool:
    """Return whether a word stands on the last row of its asset, and hardly anywhere else."""
    return bool(has_word.sum() > 1 and rows.is_last[has_word].mean() >= _NEARLY_ALL)


def mentions_renewal(text: str) -> bool:
    """Return whether some text seems to say that a part was replaced."""
    text = words.folded(text)
    return bool(_RENEWAL.search(text) and not words.NEGATION.search(text))


def _names_trouble(word: str) -> bool:
    text = words.folded(word)
    is_named = any(listed.search(text) for listed in (words.FAILING, _STOPPED, _DAMAGED))
    return is_named and not words.NEGATION.search(text)


def _rank_kinds_of_trouble(text: str) -> list[str]:
    return ["defect", *_KINDS_OF_TROUBLE] if _DAMAGED.search(text) else list(_KINDS_OF_TROUBLE)


def _label(meaning: str) -> str:
    return LABELS.get(meaning) or "; ".join(LABELS[name] for name in meaning.split("+"))


def _guess_event(word: str, has_word: Mask, rows: Rows, vocabulary: Vocabulary) -> list[str]:
    """Return the meanings that a word's parts and places suggest, the likeliest first."""
    pieces = re.split(r"\s[-–—]\s|[,;:/&]|\band\b", word)
    meanings = [vocabulary.look_up(piece.strip()) for piece in pieces if piece.strip()]
    if len(meanings) > 1 and all(meanings):
        return [name_meaning(sorted({event for each in meanings for event in each or ()}))]
    text = words.folded(word)
    is_trouble = _names_trouble(word)
    kinds = _rank_kinds_of_trouble(text)
    has_actions = "action" in rows.layout.roles
    restarts_age = _mostly(rows.wait < 0, among=has_word & ~rows.is_last)
    if not has_actions and (restarts_age or mentions_renewal(word)):
        found_and_replaced = [f"{kind}+replaced" for kind in kinds]
        follows_at_once = _mostly(np.roll(rows.wait == 0, 1), among=has_word)
        if not is_trouble and (follows_at_once or _RENEWAL.fullmatch(text)):
            return ["replaced", *found_and_replaced]
        return [*found_and_replaced, "replaced"]
    if is_trouble:
        return kinds
    opens_records = rows.is_first[has_word].mean() >= _NEARLY_ALL
    if opens_records and (rows.by_date or not rows.time[has_word].any()):
        return ["installed", "entry"]
    if ends_records(has_word, rows):
        return ["in_service", "removed", "failure"]
    if restarts_age or _mostly(rows.occasion_has(Event.REPLACED), among=has_word):
        return kinds
    return []


def _guess_action(word: str, has_word: Mask, rows: Rows) -> list[str]:
    """Return the meaning that a word in the column of actions seems to have, if any."""
    text = words.folded(word)
    if words.NEGATION.search(text):
        return [IGNORE]
    if _RENEWAL.search(text):
        return ["replaced"]
    if _names_trouble(word):  # the column gives the reason for the work
        return _rank_kinds_of_trouble(text)
    if _mostly(rows.wait < 0, among=has_word & ~rows.is_last):
        return ["replaced"]
    if rows.by_date and rows.is_first[has_word].all():
        return ["installed"]
    return ["removed"] if ends_records(has_word, rows) else []


def _mostly(holds: Mask, among: Mask) -> bool:
    return bool(2 * holds[among].sum() > among.sum())
