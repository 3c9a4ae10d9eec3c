"""Lifetimes written as text. The text is parsed, and never evaluated."""

import re
from dataclasses import fields

from analysis.core import checks
from analysis.lifetimes import Exponential, Gamma, Hjorth, Lifetime, LogNormal, Mixture, Weibull

MAX_LENGTH = 10_000
_FAMILIES = {f.__name__.lower(): f for f in (Weibull, Exponential, Gamma, LogNormal, Hjorth)}
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_TERM = re.compile(
    rf"(?:(?P<share>{_NUMBER}) ?\* ?)?(?P<family>[a-z]\w*) ?\((?P<values>[^()]*)\) ?"
)
_VALUE = re.compile(rf" ?(\w+) ?= ?({_NUMBER}) ?")
_EXAMPLE = "weibull(scale=600, shape=2.5)"


def parse_lifetime(text: str) -> Lifetime:
    """The lifetime that ``text`` describes: one family, or a sum of them with their shares.

    >>> parse_lifetime("weibull(scale=600, shape=2.5)")
    Weibull(scale=600.0, shape=2.5)
    >>> parse_lifetime("0.25*exponential(scale=4) + 0.75*gamma(scale=10, shape=2)").mean()
    16.0
    """
    if not isinstance(text, str) or len(text) > MAX_LENGTH:
        raise checks.refusal("a lifetime", text, f"text of at most {MAX_LENGTH:,} characters")
    rest = " ".join(text.lower().replace("−", "-").replace("×", "*").split())
    shares, parts = [], []
    while True:
        term = _TERM.match(rest)
        if not term:
            raise checks.refusal("a lifetime", text, f"written like {_EXAMPLE}")
        shares.append(term["share"])
        parts.append(_family(term["family"], term["values"]))
        rest = rest[term.end() :]
        if not rest:
            break
        if not rest.startswith("+"):
            raise ValueError(f"expected + or the end of the lifetime, not {rest[:40]!r}")
        rest = rest[1:].lstrip()
    if shares == [None]:
        return parts[0]
    if None in shares:
        raise ValueError(f"each part of a mixture needs its share, as in 0.87*{_EXAMPLE}")
    return Mixture(parts, map(float, shares))


def family_fields() -> dict[str, list[str]]:
    """The names of each family's numbers."""
    return {name: [field.name for field in fields(family)] for name, family in _FAMILIES.items()}


def _family(name: str, text: str) -> Lifetime:
    if name not in _FAMILIES:
        raise ValueError(f"unknown family {name[:40]!r}: {checks.suggestion(name, _FAMILIES)}")
    wanted = family_fields()[name]
    form = f"{name}({', '.join(f'{key}=…' for key in wanted)})"
    values: dict[str, float] = {}
    for item in text.split(",") if text.strip() else ():
        pair = _VALUE.fullmatch(item)
        if not pair:
            raise ValueError(
                f"cannot read {item.strip()[:40]!r}: write {form}, with a point for decimals"
            )
        key, number = pair.groups()
        if key not in wanted:
            raise ValueError(f"{name} has no {key[:40]!r}: {checks.suggestion(key, wanted)}")
        if key in values:
            raise ValueError(f"{name} is given its {key} twice")
        values[key] = float(number)
    if missing := [key for key in wanted if key not in values]:
        raise ValueError(f"{name} lacks its {' and '.join(missing)}: write {form}")
    return _FAMILIES[name](**values)
