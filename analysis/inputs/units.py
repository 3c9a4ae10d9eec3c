"""The units that headings name."""

import re

from analysis.core.time_units import DAYS, FAILURE_RATES, SPELLINGS, UNITS

__all__ = [
    "BRACKETS",
    "DAYS",
    "UNITS",
    "failure_rate_unit",
    "in_percent",
    "money_unit",
    "time_unit",
]

_ONLY_ALONE = ("a", "s")
"""Beside other words, these are more likely an article or a plural than a unit."""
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
        if word in SPELLINGS and (word not in _ONLY_ALONE or len(pairs) == 1):
            return f"{count.replace(',', '')} {SPELLINGS[word]}".strip()
    return None


def failure_rate_unit(heading: str) -> str | None:
    """Return the span of time in which a heading's failure rate counts failures.

    >>> failure_rate_unit("Detected rate (FIT)"), failure_rate_unit("Target (per year)")
    ('1000000000 hours', 'years')
    """
    hours = FAILURE_RATES.get(_text_in_brackets(heading).strip())
    return f"{hours} hours" if hours else time_unit(heading)


def money_unit(heading: str) -> str | None:
    """Return the currency in a heading's brackets, with any multiple of it.

    >>> money_unit("Failure cost (k£)"), money_unit("Cost [EUR per h]"), money_unit("Cost (each)")
    ('k£', 'eur', None)
    """
    found = re.search(_MONEY, _text_in_brackets(heading))
    return found[0].replace(" ", "") if found else None


def in_percent(heading: str) -> bool:
    return bool(re.search("%|per ?cent", heading.lower()))
