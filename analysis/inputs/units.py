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
UNITS = {name: name for name in (*DAYS, "cycles", "km", "miles")}
UNITS |= {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days", "yr": "years", "yrs": "years"}
_BRACKETED = UNITS | {name.removesuffix("s"): name for name in UNITS.values()}
_BRACKETED |= {"min": "minutes", "mins": "minutes", "wk": "weeks", "mo": "months", "y": "years"}
_BRACKETED |= {"a": "years", "annum": "years", "s": "seconds", "sec": "seconds"}
_BRACKETED |= {"second": "seconds", "seconds": "seconds"}
_SPANS = DAYS | {"seconds": 1 / 86400}
_CURRENCY = r"[$€£¥₹]|(\b|(?<=\b[km]))(eur|usd|gbp|chf|jpy|cad|aud)\b"
_MONEY = rf"(\b(k|m|thousands?)\s*)?({_CURRENCY})(\s*[km]\b|\W*000s?)?"
BRACKETS = r"\(.*?\)|\[.*?\]"


def _note(heading: str) -> str:
    return " ".join(found[1:-1] for found in re.findall(BRACKETS, heading)).lower()


def time_unit(heading: str) -> str | None:
    """The unit of time in a heading's brackets, with any multiple of it.

    >>> time_unit("Downtime cost (£/day)"), time_unit("Rate (per 1,000 h)"), time_unit("Delay (a)")
    ('days', '1000 hours', 'years')
    """
    pairs = re.findall(r"(\d[\d,]*)?\s*([^\W\d]+)", _note(heading))
    for count, word in reversed(pairs):
        if word in _BRACKETED and (word not in ("a", "s") or len(pairs) == 1):
            return f"{count.replace(',', '')} {_BRACKETED[word]}".strip()
    return None


def money_unit(heading: str) -> str | None:
    """
    >>> money_unit("Failure cost (k£)"), money_unit("Cost [EUR per h]"), money_unit("Cost (each)")
    ('k£', 'eur', None)
    """
    found = re.search(_MONEY, _note(heading))
    return found[0].replace(" ", "") if found else None


def in_percent(heading: str) -> bool:
    return bool(re.search("%|per ?cent", heading.lower()))


def ratio(unit: str, other: str) -> float | None:
    """How many of ``other`` make one ``unit``; None if they cannot be compared."""
    (count, name), (per, base) = (
        (int(first), rest) if first.isdigit() else (1, text)
        for text in (unit, other.lower())
        for first, _, rest in [text.partition(" ")]
    )
    base = _BRACKETED.get(base, base)
    if not count or not per or (name != base and not {name, base} <= _SPANS.keys()):
        return None
    return count / per * _SPANS.get(name, 1) / _SPANS.get(base, 1)
