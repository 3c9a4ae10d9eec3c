"""Named parameters, whose values may arrive as text from a command line or a file."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from analysis.core import checks
from analysis.core.checks import Check
from analysis.lifetimes import Lifetime
from analysis.lifetimes.foreign import with_finite_mean

lifetime = with_finite_mean
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_NOTHING = {"", "none", "null", "~"}
_INFINITY = {"inf", ".inf", "infinity", "math.inf", "∞"}


@dataclass(frozen=True)
class Parameter:
    name: str
    default: object
    read: Check
    """Turns a value, or its text, into what the code uses, or refuses it."""
    unit: str
    meaning: str
    bears_on: tuple[str, ...] = ("",)
    """Published values whose ids start like these no longer apply once it is changed."""
    each: tuple["Parameter", ...] = ()
    """If its value is a mapping of names to groups: the parameters of a group."""

    @property
    def _check(self) -> Check:
        return self.read.check if isinstance(self.read, optional) else self.read

    @property
    def options(self) -> tuple[str, ...]:
        return self._check.options if isinstance(self._check, choice) else ()

    @property
    def form(self) -> str:
        """How a value is best asked for: as a choice, a flag, a lifetime, a file, or as text."""
        if self.options:
            return "choice"
        forms: dict[Check, str] = {flag: "flag", lifetime: "lifetime", file_path: "file"}
        return forms.get(self._check, "text")

    def as_optional(self) -> "Parameter":
        return replace(self, read=optional(self.read))


def read_values(parameters: Iterable[Parameter], given: Mapping[str, object]) -> dict[str, Any]:
    """Every parameter's value: the given one, checked, or else the default."""
    known = {parameter.name: parameter for parameter in parameters}
    for name in given:
        if name not in known:
            raise ValueError(f"unknown parameter {name[:60]!r}: {checks.suggestion(name, known)}")
    return {name: p.read(name, given.get(name, p.default)) for name, p in known.items()}


def plain(value: Any) -> Any:
    """A parameter's value in a form that JSON and papermill carry, and that reads back the same."""
    if isinstance(value, Lifetime | Path) or value == math.inf:
        return str(value)
    return as_text(value) if isinstance(value, tuple) else value


def as_text(value: Any) -> str:
    """A parameter's value as one would type it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Path):
        return value.name
    if value is None:
        return "none"
    if isinstance(value, Mapping):
        return f"{{{', '.join(value)}}}"
    if isinstance(value, tuple):
        return " ".join(map(as_text, value))
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def number(check: Callable[..., Any], **limits: float) -> Check:
    """One of the `checks` on numbers, for a value that may be text."""

    def read(name: str, value: object) -> Any:
        if isinstance(value, str):
            text = value.strip().lower().replace("−", "-")
            if text in _INFINITY:
                value = math.inf
            elif re.fullmatch(r"[-+]?[0-9][0-9_]{0,40}(?<!_)", text) and "__" not in text:
                value = int(text)
            else:
                try:
                    value = float(text)
                except ValueError:
                    if "," in text:
                        allowed = "a number with a point for decimals and no commas"
                        raise checks.refusal(name, value, allowed) from None
        return check(name, value, **limits)

    return read


positive = number(checks.positive)
non_negative = number(checks.non_negative)
probability = number(checks.probability)
seed = number(checks.whole, least=0)


def count(least: int, most: int) -> Check:
    return number(checks.whole, least=least, most=most)


def within(least: float, most: float) -> Check:
    def check(name: str, value: object) -> float:
        if not least <= (found := checks.finite(name, value)) <= most:
            raise checks.refusal(name, value, f"a number from {least:g} to {most:g}")
        return found

    return number(check)


@dataclass(frozen=True)
class optional:
    """As ``check``, but None, or the text "none" or "", stands for no value."""

    check: Check

    def __call__(self, name: str, value: object) -> Any:
        absent = value is None or (isinstance(value, str) and value.strip().lower() in _NOTHING)
        return None if absent else self.check(name, value)


def flag(name: str, value: object) -> bool:
    if isinstance(value, str):
        value = _TRUTH.get(value.strip().lower(), value)
    return checks.flag(name, value)


class choice:
    """One of the ``options``, in any letter case."""

    def __init__(self, *options: str) -> None:
        self.options = options

    def __call__(self, name: str, value: object) -> Any:
        spelt = {option.lower(): option for option in self.options}
        return checks.one_of(name, spelt.get(str(value).strip().lower(), value), self.options)


def file_path(name: str, value: object) -> Path:
    if not isinstance(value, str | Path):
        raise checks.refusal(name, value, "the path of a file")
    return Path(value).expanduser().absolute()


def date(name: str, value: object) -> str:
    """A date's text. Whether the day or the month is first is settled with the file's own dates."""
    if isinstance(value, bool) or not isinstance(value, str | int | datetime.date):
        raise checks.refusal(name, value, "a date, such as 2021-03-04")
    return str(value)


def intervals(name: str, value: object) -> tuple[float, ...]:
    """A list of intervals, or its text: numbers with spaces between them."""
    items: Iterable[object] = [value]
    if isinstance(value, str):
        items = listed_numbers(value)
    elif isinstance(value, Iterable):
        items = value
    found = tuple(positive(f"each of {name}", item) for item in items)
    if not found:
        raise checks.refusal(name, value, "numbers with spaces between them, such as 30 91 182")
    return found


def listed_numbers(text: str) -> list[str]:
    """The numbers in a list, as they are written.

    >>> listed_numbers("30 91,5  182"), listed_numbers("[30, 91]"), listed_numbers("30;91")
    (['30', '91,5', '182'], ['30', '91'], ['30', '91'])
    """
    items = [item for item in re.split(r",? +|[;\t\n]", text.strip(" []()")) if item]
    if any(re.fullmatch(r"0\d\d", item) for item in items):
        raise ValueError(f"write {text[:40]!r} with spaces between its numbers, and none in one")
    return items


def unit(name: str, value: object) -> str:
    """A unit's name. It is put into prose and on axes, so it may hold no markup."""
    if isinstance(value, str):
        text = unicodedata.normalize("NFC", " ".join(value.split()))
        if len(text) <= 24 and re.fullmatch(r"[^\W_]+([ -][^\W_]+)*", text) and not text.isdigit():
            return text
    raise checks.refusal(name, value, "a word or two in the plural, such as 'days'")
