"""Units of time, and values that are typed with their own unit, such as ``15 y`` or ``2e-6 /h``."""

import re
from dataclasses import dataclass

from analysis.core.notices import Name, NoticeError

DAYS = {
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "days": 1,
    "weeks": 7,
    "months": 30.4375,
    "years": 365.25,
}
"""The days in each unit."""
_SPANS = DAYS | {"seconds": 1 / 86400}
UNITS = {name: name for name in (*DAYS, "cycles", "km", "miles")}
UNITS |= {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days", "yr": "years", "yrs": "years"}
"""The words that name a unit anywhere in a heading."""
SPELLINGS = UNITS | {name.removesuffix("s"): name for name in UNITS.values()}
"""Where a unit is expected, as in brackets or after a number, shorter words name one too."""
SPELLINGS |= {"min": "minutes", "mins": "minutes", "wk": "weeks", "mo": "months", "y": "years"}
SPELLINGS |= {"a": "years", "annum": "years", "s": "seconds", "sec": "seconds"}
SPELLINGS |= {"second": "seconds", "seconds": "seconds", "wks": "weeks", "mths": "months"}
FAILURE_RATES = {"fit": 10**9, "fits": 10**9, "fpmh": 10**6}
"""The hours in which each of these units is one failure."""
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_AMOUNT = re.compile(
    r"(?P<number>[-+]?(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)) ?"
    r"(?:(?P<failures>failures? ?)?(?P<per>/|per ) ?"
    rf"(?P<multiple>(?>[1-9][0-9]{{0,12}}(?:e[0-9])?)|{'|'.join(_MULTIPLES)})? ?)?"
    r"(?P<word>[^\W\d_]+(?:[ -][^\W\d_]+)?)\.?"
)


def ratio(unit: str, other: str) -> float | None:
    """Return how many of ``other`` make one ``unit``, or None if they cannot be compared."""
    count, name = _split_multiple(unit)
    other_count, other_name = _split_multiple(other)
    if count == 0 or other_count == 0:
        return None
    if name in _SPANS and other_name in _SPANS:
        return count / other_count * _SPANS[name] / _SPANS[other_name]
    is_same = name == other_name or (len(name) > 2 and f"{name}s" == other_name)  # "m" is not "ms"
    return count / other_count if is_same else None


def _split_multiple(unit: str) -> tuple[int, str]:
    """Return 1000 and "hours" for "1000 h", and 1 and "hours" for "hours"."""
    first, _, rest = unit.lower().partition(" ")
    count, word = (int(first), rest) if first.isdecimal() else (1, unit.lower())
    return count, SPELLINGS.get(word, word)


@dataclass(frozen=True)
class Amount:
    """A number that was typed with a unit after it. The unit's word may be an unknown one."""

    text: str
    number: float
    word: str
    is_rate: bool = False
    """Whether the amount is per unit time."""
    counts_failures: bool = False

    @property
    def has_known_unit(self) -> bool:
        return self.word in SPELLINGS

    def convert(self, name: str, time_unit: str | None, is_rate: bool = False) -> float:
        """Return the number in ``time_unit``, for a parameter that is a time or else a rate."""
        factor = ratio(self.word, time_unit) if time_unit else None
        if factor is None and self.word == "m":
            raise self.refusal(name, "unknown-unit", "may be in minutes or months: write min or mo")
        if factor is None and not self.has_known_unit:
            raise self.refusal(name, "unknown-unit", f"has no known unit: use {', '.join(DAYS)}")
        if self.is_rate and not is_rate:
            raise self.refusal(name, "wrong-kind", "is a rate, but a time is needed, such as 15 y")
        if is_rate and not self.is_rate:
            raise self.refusal(name, "wrong-kind", "is a time, but a rate is needed, such as 2 /y")
        if time_unit is None:
            raise self.refusal(name, "no-unit", "has a unit, but the unit of time is not known")
        if factor is None:
            raise self.refusal(name, "other-unit", f"cannot be converted to {time_unit}")
        converted = self.number / factor if is_rate else self.number * factor
        return float(f"{converted:.15g}")  # a year is then 8766 hours, and not a hair more

    def refusal(self, name: str, code: str, problem: str) -> NoticeError:
        """Return the error for this amount as the value of the parameter ``name``."""
        return NoticeError.of(code, Name(name), f": {self.text[:40]!r} {problem}", field=name)


def parse_amount(text: str) -> Amount | None:
    """Read a number with a unit after it. Any other text, a plain number included, gives None.

    >>> parse_amount("6 months").convert("interval", "days"), parse_amount("6")
    (182.625, None)
    >>> parse_amount("1200 FIT").convert("rate", "hours", is_rate=True)
    1.2e-06
    """
    text = " ".join(text.replace("−", "-").split())
    found = _AMOUNT.fullmatch(text.lower())
    if not found:
        return None
    number, word, multiple = float(found["number"]), found["word"], found["multiple"] or "1"
    if word in FAILURE_RATES and not found["per"]:
        return Amount(text, number / FAILURE_RATES[word], "hours", True, counts_failures=True)
    number /= _MULTIPLES.get(multiple) or float(multiple)
    return Amount(text, number, word, bool(found["per"]), bool(found["failures"]))
