"""Argument checks. Each returns the value in its plain type, or names what is allowed."""

import math
from collections.abc import Callable, Collection
from difflib import get_close_matches
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from analysis.core.notices import Name, Notice, NoticeError
from analysis.core.types import Array, Seed

T = TypeVar("T")
Check = Callable[[str, Any], Any]


def refusal(name: str, value: object, allowed: str) -> NoticeError:
    """Return the error for a bad argument, in the one wording that the package uses."""
    shown = repr(value.item() if isinstance(value, np.generic) else value)
    if len(shown) > 80:
        shown = shown[:77] + "..."
    words = (Name(name), f" must be {allowed}, not {shown}")
    return NoticeError(Notice("not-allowed", words, field=name))


def suggestion(name: str, known: Collection[str]) -> str:
    """What to add to a complaint about an unknown name: the nearest one, or all of them."""
    nearest = get_close_matches(name.lower(), known, n=1)
    return f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(known)}"


def _number(name: str, value: object, allowed: str, accepts: Callable[[float], bool]) -> float:
    if type(value) is float and accepts(value):  # the usual case, and far quicker to tell
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            if accepts(float(value)):
                return float(value)
        except OverflowError:
            pass
    raise refusal(name, value, allowed)


def finite(name: str, value: object) -> float:
    return _number(name, value, "a finite number", math.isfinite)


def positive(name: str, value: object) -> float:
    return _number(name, value, "a finite number above 0", lambda x: 0 < x < math.inf)


def positive_or_infinite(name: str, value: object) -> float:
    return _number(name, value, "a number above 0, or math.inf", lambda x: x > 0)


def non_negative(name: str, value: object) -> float:
    return _number(name, value, "a finite number, 0 or more", lambda x: 0 <= x < math.inf)


def probability(name: str, value: object) -> float:
    return _number(name, value, "a probability from 0 to 1", lambda x: 0 <= x <= 1)


def level(name: str, value: object) -> float:
    return _number(name, value, "a share between 0 and 1, such as 0.95", lambda x: 0 < x < 1)


def whole(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    span = f"{least} or more" if most == math.inf else f"from {least:,} to {most:,.0f}"
    number = _number(
        name, value, f"a whole number, {span}", lambda x: x.is_integer() and least <= x <= most
    )
    return value if isinstance(value, int) else int(number)


def whole_or_infinite(name: str, value: object) -> float:
    """A count from 1 up, as an ``int``, or ``math.inf``."""
    number = _number(
        name,
        value,
        "a whole number, 1 or more, or math.inf",
        lambda x: x == math.inf or (x.is_integer() and x >= 1),
    )
    return number if number == math.inf else int(number)


def flag(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise refusal(name, value, "True or False")


def one_of(name: str, value: T, options: Collection[str]) -> T:
    if isinstance(value, str) and value in options:
        return value
    raise refusal(name, value, " or ".join(map(repr, options)))


def numbers(name: str, values: ArrayLike) -> Array:
    """Any array of real numbers, as floats."""
    try:
        if np.asarray(values).dtype.kind in "iufO":
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        pass
    raise refusal(name, values, "numbers")


def times(name: str, values: ArrayLike) -> Array:
    array = numbers(name, values)
    bad = ~((array >= 0) & (array < np.inf))
    if bad.any():
        raise refusal(name, array[bad][0], "finite and 0 or more")
    return array


def schedule(name: str, values: ArrayLike, most: int) -> Array:
    """Up to ``most`` times, each later than the one before, and the first above 0."""
    array = times(name, values)
    if array.ndim != 1 or not 0 < array.size <= most:
        raise refusal(name, values, f"a list of 1 to {most:,} times")
    late = np.diff(array, prepend=0.0) > 0
    if not late.all():
        raise refusal(name, array[late.argmin()], "increasing and above 0")
    return array


def schedule_or_never(name: str, values: ArrayLike, most: int) -> tuple[float, ...]:
    """A `schedule`, or ``[math.inf]``."""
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
