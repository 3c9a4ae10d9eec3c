"""Parameters that are typed with their own units, turned into the unit of time of a run."""

import re
from collections.abc import Sequence
from dataclasses import replace

from analysis.core.notices import Name, NoticeError
from analysis.core.time_units import parse_amount
from analysis.lifetimes.foreign import from_text
from analysis.models.quantities import COST_PER_TIME, FAILURES_PER_TIME, TIME

SET_TIME_UNIT = ("set ", Name("time_unit"))
UNIT_IN_LIST = r"(?<=[\d.]) ?(?![eE][-+]?\d)([^\W\d_]+)"
"""A word that follows a number, and is not its exponent."""


def may_have_unit(value: object) -> bool:
    """Return whether a word or a slash follows a number anywhere in a value."""
    return bool(re.search(r"[\d.]\s*(?![eE][-+]?\d)(/|[^\W\d_])", str(value)))


def in_unit(
    name: str,
    value: object,
    kind: str,
    time_unit: str | None,
    if_unknown: Sequence[str] = SET_TIME_UNIT,
    is_list: bool = False,
) -> object:
    """Convert a value that has its own unit to ``time_unit``. Return any other value as it is.

    ``kind`` is the parameter's declared unit, such as `TIME`. ``if_unknown`` says how a user gives
    the unit of time, for the error if there is none.

    >>> in_unit("delay", "exponential(mean=2 weeks)", TIME, "days")
    'exponential(scale=14)'
    >>> in_unit("allowed_intervals", "12 h 1 2 weeks", TIME, "days", is_list=True)
    (0.5, 7.0, 14.0)
    """
    if kind not in (TIME, COST_PER_TIME, FAILURES_PER_TIME) or not may_have_unit(value):
        return value
    try:
        if is_list and isinstance(value, list | tuple):
            return _convert_items(name, [str(item) for item in value], time_unit)
        if not isinstance(value, str):
            return value
        if is_list:
            return _convert_items(name, _share_units(name, value), time_unit)
        if kind == TIME and "(" in value and "=" in value:
            return str(from_text(name, value, time_unit))
        return _convert_number(name, value, kind, time_unit)
    except NoticeError as error:
        if error.notice.code != "no-unit":
            raise
        words = (*error.notice.pieces, ": ", *if_unknown)
        raise NoticeError(replace(error.notice, words=words, remedy="")) from None


def _convert_number(name: str, text: str, kind: str, time_unit: str | None) -> object:
    amount = parse_amount(text)
    if amount is None:
        return text
    if kind == COST_PER_TIME and (amount.counts_failures or not amount.is_rate):
        raise amount.refusal(name, "wrong-kind", "is not a cost per unit time, such as 100 /h")
    return amount.convert(name, time_unit, is_rate=kind != TIME)


def _convert_items(name: str, items: list[str], time_unit: str | None) -> tuple[object, ...]:
    if not all(map(may_have_unit, items)):
        raise _mixed_units(name, " ".join(items))
    return tuple(_convert_number(name, item, TIME, time_unit) for item in items)


def _share_units(name: str, text: str) -> list[str]:
    """Split a list into its times. A unit also serves the rising numbers just before its own."""
    items: list[str] = []
    waiting: list[str] = []
    for word in listed_words(text, name):
        if not word.isalpha():
            waiting.append(word)
            continue
        timed = [f"{number} {word}" for number in waiting]
        numbers = [amount.number for amount in map(parse_amount, timed) if amount]
        if not timed or numbers != sorted(numbers):  # 30 91 1 y does not mean 30 years
            raise _mixed_units(name, text)
        items, waiting = items + timed, []
    return items + waiting


def _mixed_units(name: str, text: str) -> NoticeError:
    words = f": give each time in {text[:40]!r} its unit, as in 30 d 6 months 1 y"
    return NoticeError.of("mixed-units", Name(name), words, field=name)


def listed_words(text: str, name: str | None = None) -> list[str]:
    """Split a list into its numbers and their units. An error is at the field ``name``.

    >>> listed_words("30 91,5  182"), listed_words("[30, 91]"), listed_words("30d;1 y")
    (['30', '91,5', '182'], ['30', '91'], ['30', 'd', '1', 'y'])
    """
    spaced = re.sub(UNIT_IN_LIST, r" \1", text.strip(" []()"))
    items = [item for item in re.split(r",? +|[;\t\n]", spaced) if item]
    if any(re.fullmatch(r"0\d\d", item) for item in items):
        words = f"write {text[:40]!r} with spaces between its numbers, and none in one"
        raise NoticeError.of("space-in-number", words, field=name)
    return items
