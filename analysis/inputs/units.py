"""The units that headings name."""

import re

DAYS = {
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "days": 1,
    "weeks": 7,
    "months": 30.4375,
    "years": 365.25,
}
"""The days in each unit."""
UNITS = {name: name for name in (*DAYS, "cycles", "km", "miles")}
UNITS |= {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days", "yr": "years", "yrs": "years"}
"""The words that name a unit anywhere in a heading."""
_BRACKETED = UNITS | {name.removesuffix("s"): name for name in UNITS.values()}
"""In brackets, where a unit is expected, shorter words name one too."""
_BRACKETED |= {"min": "minutes", "mins": "minutes", "wk": "weeks", "mo": "months", "y": "years"}
_BRACKETED |= {"a": "years", "annum": "years", "s": "seconds", "sec": "seconds"}
_BRACKETED |= {"second": "seconds", "seconds": "seconds"}
_ONLY_ALONE = ("a", "s")
"""Beside other words, these are more likely an article or a plural than a unit."""
_SPANS = DAYS | {"seconds": 1 / 86400}
_CURRENCY = r"[$€£¥₹]|(\b|(?<=\b[km]))(eur|usd|gbp|chf|jpy|cad|aud)\b"
_MONEY = rf"(\b(k|m|thousands?)\s*)?({_CURRENCY})(\s*[km]\b|\W*000s?)?"
BRACKETS = r"[(\uff08].*?[)\uff09]|[\[\uff3b\u3010].*?[\]\uff3d\u3011]"
"""A note in round or square brackets, which may be the full-width ones of East Asian text."""


def _text_in_brackets(heading: str) -> str:
    return " ".join(found[1:-1] for found in re.findall(BRACKETS, heading)).lower()


def time_unit(heading: str) -> str | None:
    """Return the unit of time in a heading's brackets, with any multiple of it.

    >>> time_unit("Downtime cost (£/day)"), time_unit("Rate (per 1,000 h)"), time_unit("Delay (a)")
    ('days', '1000 hours', 'years')
    """
    pairs = re.findall(r"(\d[\d,]*)?\s*([^\W\d]+)", _text_in_brackets(heading))
    for count, word in reversed(pairs):
        if word in _BRACKETED and (word not in _ONLY_ALONE or len(pairs) == 1):
            return f"{count.replace(',', '')} {_BRACKETED[word]}".strip()
    return None


def money_unit(heading: str) -> str | None:
    """Return the currency in a heading's brackets, with any multiple of it.

    >>> money_unit("Failure cost (k£)"), money_unit("Cost [EUR per h]"), money_unit("Cost (each)")
    ('k£', 'eur', None)
    """
    found = re.search(_MONEY, _text_in_brackets(heading))
    return found[0].replace(" ", "") if found else None


def in_percent(heading: str) -> bool:
    return bool(re.search("%|per ?cent", heading.lower()))


def ratio(unit: str, other: str) -> float | None:
    """Return how many of ``other`` make one ``unit``, or None if they cannot be compared."""
    count, name = _split_multiple(unit)
    other_count, other_name = _split_multiple(other.lower())
    other_name = _BRACKETED.get(other_name, other_name)
    if count == 0 or other_count == 0:
        return None
    if name in _SPANS and other_name in _SPANS:
        return count / other_count * _SPANS[name] / _SPANS[other_name]
    return count / other_count if name == other_name else None


def _split_multiple(unit: str) -> tuple[int, str]:
    """Return 1000 and "hours" for "1000 hours", and 1 and "hours" for "hours"."""
    first, _, rest = unit.partition(" ")
    return (int(first), rest) if first.isdigit() else (1, unit)
