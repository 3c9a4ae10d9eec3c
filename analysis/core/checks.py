"""Argument checks. Each returns the value in its plain type, or names what is allowed."""

import math
import re
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, NoticeError
from analysis.core.types import Array, Seed

T = TypeVar("T")
Check = Callable[[str, Any], Any]
_SMALLEST, _LARGEST = math.ulp(0), sys.float_info.max
_LIKE_A_TRADE_NAME = 0.85
"""How alike a name and a trade name must be. A slip of one letter is, and another word is not."""


def refusal(name: str, value: object, *allowed: str, code: str = "not-allowed") -> NoticeError:
    """Return the error for a bad argument, in the one wording that the package uses.

    ``allowed`` says what the value must be. It comes in pieces if it holds a `Name`.
    """
    shown = repr(value.item() if isinstance(value, np.generic) else value)
    if isinstance(value, float):
        shown = shown.removesuffix(".0")
    if len(shown) > 80:
        shown = shown[:77] + "..."
    return NoticeError.of(code, Name(name), " must be ", *allowed, f", not {shown}", field=name)


def missing(name: str, remedy: str = "") -> NoticeError:
    """Return the error for a value that is needed and was not given."""
    return NoticeError.of("missing", Name(name), " must be given", field=name, remedy=remedy)


def not_taken(model: object, name: str) -> NoticeError:
    """Return the error for a target, or a part of a policy, that a model does not have."""
    words = (f"a {type(model).__name__} takes no ", Name(name))
    return NoticeError.of("not-taken", *words, field=name)


def too_many(name: str, count: float, limit: float) -> NumericalLimitError:
    """Return the error for a count that is past a limit on work."""
    shown = f"{count:,.0f}" if count < 1e15 else f"{count:g}"
    words = (Name(name), f": {shown} is too many. The limit is {limit:,.0f}")
    return NumericalLimitError.of("too-many", *words, field=name)


def suggestion(
    name: str, known: Collection[str], also_called: Mapping[str, Collection[str]] | None = None
) -> str:
    """Return what to add to a complaint about an unknown name: the nearest name, or them all.

    ``also_called`` gives the trade names of any of the ``known`` names.
    """
    nearest = by_trade_name(name, also_called or {}) or get_close_matches(name.lower(), known, n=1)
    return f"did you mean {' or '.join(nearest)}?" if nearest else f"choose from {', '.join(known)}"


def by_trade_name(text: str, also_called: Mapping[str, Collection[str]]) -> list[str]:
    """Return the names whose trade name is ``text``, in any case and with any separators.

    >>> by_trade_name("False-alarms", {"false_positive": ["false alarm"]})
    ['false_positive']
    """
    names_of: dict[str, list[str]] = {}
    for name, trade_names in also_called.items():
        for trade_name in trade_names:
            names_of.setdefault(_letters(trade_name), []).append(name)
    nearest = get_close_matches(_letters(text), names_of, n=1, cutoff=_LIKE_A_TRADE_NAME)
    return names_of[nearest[0]] if nearest else []


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _as_float(value: object) -> float:
    """Return a real number as a float, and anything else as NaN, which is in no range."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real) or isinstance(value, bool):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


@dataclass(frozen=True)
class Range:
    """A check that a number lies from ``least`` to ``most``. ``allowed`` says so in words."""

    least: float
    most: float
    allowed: str

    def __call__(self, name: str, value: object) -> float:
        number = value if type(value) is float else _as_float(value)  # the first is far quicker
        if not self.least <= number <= self.most:
            raise refusal(name, value, self.allowed)
        return number


finite = Range(-_LARGEST, _LARGEST, "a finite number")
positive = Range(_SMALLEST, _LARGEST, "a finite number above 0")
positive_or_infinite = Range(_SMALLEST, math.inf, "a number above 0, or inf")
non_negative = Range(0, _LARGEST, "a finite number, 0 or more")
probability = Range(0, 1, "a probability from 0 to 1")
level = Range(_SMALLEST, math.nextafter(1, 0), "a share between 0 and 1, such as 0.95")


@dataclass(frozen=True)
class Count:
    """A check of a whole number. Above the ``limit`` on work it raises `NumericalLimitError`."""

    least: int
    limit: int

    @property
    def allowed(self) -> str:
        return _whole_range(self.least, self.limit)

    def __call__(self, name: str, value: object) -> int:
        number = _as_float(value)
        if number.is_integer() and number > self.limit:
            raise too_many(name, number, self.limit)
        return whole(name, value, self.least, self.limit)


def _whole_range(least: int, most: float) -> str:
    span = f"{least} or more" if most == math.inf else f"from {least:,} to {most:,.0f}"
    return f"a whole number, {span}"


def whole(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    """Check a whole number. If ``most`` is a limit on work, use `Count` instead."""
    number = _as_float(value)
    if not (number.is_integer() and least <= number <= most):
        raise refusal(name, value, _whole_range(least, most))
    return value if isinstance(value, int) else int(number)


def whole_or_infinite(name: str, value: object) -> float:
    """Check a count from 1 up, which is returned as an ``int``, or ``math.inf``."""
    number = _as_float(value)
    if number == math.inf:
        return number
    if not (number.is_integer() and number >= 1):
        raise refusal(name, value, "a whole number, 1 or more, or inf")
    return int(number)


def flag(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise refusal(name, value, "True or False")


def one_of(name: str, value: T, options: Collection[str]) -> T:
    if isinstance(value, str) and value in options:
        return value
    raise refusal(name, value, " or ".join(map(repr, options)))


def numbers(name: str, values: ArrayLike) -> Array:
    """Check any array of real numbers, and return it as floats."""
    try:
        if np.asarray(values).dtype.kind in "iufO":
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        pass
    raise refusal(name, values, "numbers")


def times(name: str, values: ArrayLike) -> Array:
    """Check an array of finite times, each 0 or more."""
    array = numbers(name, values)
    bad = ~((array >= 0) & (array < np.inf))
    if bad.any():
        raise refusal(name, array[bad][0], "finite and 0 or more")
    return array


def schedule(name: str, values: ArrayLike, most: int) -> Array:
    """Check up to ``most`` times, each later than the one before, and the first above 0."""
    array = times(name, values)
    if array.ndim != 1 or array.size == 0:
        raise refusal(name, values, f"a list of 1 to {most:,} times")
    if array.size > most:
        raise too_many(name, array.size, most)
    late = np.diff(array, prepend=0.0) > 0
    if not late.all():
        raise refusal(name, array[late.argmin()], "increasing and above 0")
    return array


def schedule_or_never(name: str, values: ArrayLike, most: int) -> tuple[float, ...]:
    """Check a `schedule`, or ``[math.inf]``."""
    if numbers(name, values).tolist() == [math.inf]:
        return (math.inf,)
    return tuple(schedule(name, values, most).tolist())


def generator(name: str, seed: Seed) -> np.random.Generator:
    if not (seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence)):
        seed = whole(name, seed, least=0)
    return np.random.default_rng(seed)


def validate(instance: object, **checks: Check) -> None:
    """Check the named fields of a frozen dataclass, and store them in their plain types."""
    for name, check in checks.items():
        object.__setattr__(instance, name, check(name, getattr(instance, name)))
