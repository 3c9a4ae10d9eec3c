"""Lifetimes written as text. The text is parsed, and never evaluated."""

import re
from dataclasses import fields

from analysis.core import checks
from analysis.core.notices import Notice, NoticeError
from analysis.lifetimes import Exponential, Gamma, Hjorth, Lifetime, LogNormal, Mixture, Weibull

MAX_LENGTH = 10_000
_FAMILIES = {f.__name__.lower(): f for f in (Weibull, Exponential, Gamma, LogNormal, Hjorth)}
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_TERM = re.compile(
    rf"(?:(?P<share>{_NUMBER}) ?\* ?)?(?P<family>[a-z]\w*) ?\((?P<values>[^()]*)\) ?"
)
_BETWEEN_VALUES = re.compile(r",(?![0-9])")
"""A comma before a digit is within a number."""
_SHARE_WITH_COMMA = re.compile(r"[0-9]*,[0-9]+ ?\*")
_ALSO_CALLED: dict[str, dict[str, tuple[str, ...]]] = {
    "weibull": {"scale": ("eta", "characteristic_life"), "shape": ("beta", "slope")},
    "exponential": {"scale": ("mean", "MTBF", "MTTF")},
}
_EXAMPLE = "weibull(scale=600, shape=2.5)"


def parse_lifetime(text: str) -> Lifetime:
    """Read a lifetime from its text form. The text is parsed, and never evaluated.

    Parameters
    ----------
    text
        One family with its named values, or a sum of families with their shares. Case and spaces do
        not matter.

    Returns
    -------
    Lifetime
        The family, or a `Mixture`.

    Raises
    ------
    ValueError
        If the text describes no lifetime.

    Examples
    --------
    >>> parse_lifetime("weibull(scale=600, shape=2.5)")
    Weibull(scale=600.0, shape=2.5)
    >>> parse_lifetime("0.25*exponential(scale=4) + 0.75*gamma(scale=10, shape=2)").mean()
    16.0
    """
    if not isinstance(text, str) or len(text) > MAX_LENGTH:
        raise checks.refusal("text", text, f"a string of at most {MAX_LENGTH:,} characters")
    rest = " ".join(text.lower().replace("−", "-").replace("×", "*").split())
    if not rest:
        raise _error("missing", f"enter a distribution, such as {_EXAMPLE}")
    shares, parts = [], []
    while True:
        term = _TERM.match(rest)
        if not term and _SHARE_WITH_COMMA.match(rest):
            raise _error("decimal-comma", "write each share with a point for decimals, as in 0.87")
        if not term:
            raise _error("not-a-lifetime", f"cannot read {text[:60]!r}: write it like {_EXAMPLE}")
        shares.append(term["share"])
        parts.append(_read_family(term["family"], term["values"]))
        rest = rest[term.end() :]
        if not rest:
            break
        if not rest.startswith("+"):
            problem = f"expected + or the end of the lifetime, not {rest[:40]!r}"
            raise _error("not-a-lifetime", problem)
        rest = rest[1:].lstrip()
    if shares == [None]:
        return parts[0]
    if None in shares:
        raise _error("missing", f"each part of a mixture needs its share, as in 0.87*{_EXAMPLE}")
    return Mixture(parts, map(float, shares))


def family_fields() -> dict[str, list[str]]:
    """Return the names of each family's parameters."""
    return {name: [field.name for field in fields(family)] for name, family in _FAMILIES.items()}


def _read_family(name: str, text: str) -> Lifetime:
    if name not in _FAMILIES:
        advice = checks.suggestion(name, _FAMILIES)
        raise _error("unknown-family", f"unknown family {name[:40]!r}: {advice}")
    wanted = family_fields()[name]
    form = f"{name}({', '.join(f'{key}=…' for key in wanted)})"
    numbers: dict[str, str] = {}
    for item in _BETWEEN_VALUES.split(text) if text.strip() else ():
        key, equals, number = (piece.strip() for piece in item.partition("="))
        if not equals:
            raise _error("not-a-lifetime", f"cannot read {item.strip()[:40]!r}: write {form}")
        if key not in wanted:
            advice = checks.suggestion(key, wanted, _ALSO_CALLED.get(name))
            raise _error("unknown-parameter", f"{name} has no {key[:40]!r}: {advice}")
        if key in numbers:
            raise _error("given-twice", f"{name} is given its {key} twice")
        numbers[key] = number
    if missing := [key for key in wanted if not numbers.get(key)]:
        raise _error("missing", f"enter the {' and the '.join(missing)} of the {name} distribution")
    return _FAMILIES[name](**{key: _read_number(key, numbers[key]) for key in wanted})


def _read_number(key: str, text: str) -> float:
    if re.fullmatch(_NUMBER, text):
        return float(text)
    if re.fullmatch(r"[-+0-9.e]*,[-+0-9.,e]*", text):
        problem = f"write the {key} with a point for decimals and no commas, not {text[:40]!r}"
        raise _error("decimal-comma", problem)
    raise _error("not-a-number", f"the {key} must be a number, not {text[:40]!r}")


def _error(code: str, problem: str) -> NoticeError:
    return NoticeError(Notice(code, problem, field="text"))
