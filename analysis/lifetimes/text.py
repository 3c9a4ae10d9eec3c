"""Lifetimes written as text. The text is parsed, and never evaluated."""

import math
import re
from dataclasses import fields

from analysis.core import checks
from analysis.core.notices import Notice, NoticeError
from analysis.core.time_units import parse_amount
from analysis.lifetimes import Exponential, Gamma, Hjorth, Lifetime, LogNormal, Mixture, Weibull

MAX_LENGTH = 10_000
_FAMILIES = {f.__name__.lower(): f for f in (Weibull, Exponential, Gamma, LogNormal, Hjorth)}
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_TERM = re.compile(
    rf"(?:(?P<share>{_NUMBER}) ?(?P<percent>%)? ?\* ?)?"
    r"(?P<family>[a-z]\w*) ?\((?P<values>[^()]*)\) ?"
)
_BETWEEN_VALUES = re.compile(r",(?![0-9])")
"""A comma before a digit is within a number."""
_SHARE_WITH_COMMA = re.compile(r"[0-9]*,[0-9]+ ?%? ?\*")
_SIZES = {
    "weibull": ("scale", "mean", "median", "b10"),
    "exponential": ("scale", "mean", "median", "b10", "rate"),
    "gamma": ("scale", "mean", "median", "b10"),
    "lognormal": ("mu", "mean", "median", "b10"),
}
"""What may say how long a family's lives are. The first is the family's own parameter."""
_SHAPES = {"weibull": "shape", "gamma": "shape", "lognormal": "sigma"}
"""The parameter that sets a family's spread. With a mean, ``sd`` may stand in for it."""
_SYNONYMS = {"mtbf": "mean", "mttf": "mean"}
_SHARE_FAILED = {"median": 0.5, "b10": 0.1}
WITH_UNITS = ("scale", "mean", *_SYNONYMS, *_SHARE_FAILED, "sd", "rate")
"""The names of the values that may carry a unit. All but ``rate`` are times."""
_ALSO_CALLED = {
    "scale": ("eta", "characteristic_life"),
    "shape": ("beta", "slope"),
    "b10": ("L10",),
    "median": ("B50", "L50"),
    "rate": ("lambda", "failure_rate"),
    "sd": ("std", "stdev", "standard_deviation"),
}
_WEIBULL_SHAPES = (0.02, 1e4)
"""The range in which the shape for a given ``sd`` is sought."""
_GIVE_UNIT = "Leave it out, or read the text with parse_lifetime(text, time_unit=…)."
_EXAMPLE = "weibull(scale=600, shape=2.5)"


def parse_lifetime(text: str, time_unit: str | None = None) -> Lifetime:
    """Read a lifetime from its text form. The text is parsed, and never evaluated.

    Parameters
    ----------
    text
        One family with its named values, or a sum of families with their shares. Case and spaces do
        not matter. A ``mean`` (or ``mtbf`` or ``mttf``), a ``median``, a ``b10`` or an
        exponential's ``rate`` may stand in for ``scale`` or ``mu``. With a mean, ``sd`` may stand
        in for ``shape`` or ``sigma``.
    time_unit
        The unit of time of the result, such as ``"days"``. If it is given, a time or a rate in the
        text may carry its own unit, such as ``6 years`` or ``1200 FIT``.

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
    >>> parse_lifetime("exponential(mtbf=2 years)", time_unit="days")
    Exponential(scale=730.5)
    """
    if not isinstance(text, str) or len(text) > MAX_LENGTH:
        raise checks.refusal("text", text, f"a string of at most {MAX_LENGTH:,} characters")
    if not isinstance(time_unit, str | None):
        raise checks.refusal("time_unit", time_unit, "the name of a unit, such as 'days'")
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
        shares.append(float(term["share"]) / 100 if term["percent"] else term["share"])
        parts.append(_read_family(term["family"], term["values"], time_unit))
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


def family_sizes() -> dict[str, list[str]]:
    """Return the sizes that each family may be given by. The first is its own parameter."""
    return {name: list(_SIZES.get(name, ())) for name in _FAMILIES}


def _read_family(family: str, text: str, time_unit: str | None) -> Lifetime:
    if family not in _FAMILIES:
        advice = checks.suggestion(family, _FAMILIES)
        raise _error("unknown-family", f"unknown family {family[:40]!r}: {advice}")
    texts = _split_values(family, text)
    _check_names(family, texts)
    values = {key: _read_number(key, texts[key], time_unit) for key in texts}
    if "sd" in values:
        if (parse_amount(texts["mean"]) is None) != (parse_amount(texts["sd"]) is None):
            raise _error("mixed-units", "give a unit to both the mean and the sd, or to neither")
        spread = checks.positive("sd", values.pop("sd")) / checks.positive("mean", values["mean"])
        values[_SHAPES[family]] = _find_shape(family, spread)
    for size in _SIZES.get(family, ())[1:]:
        if size in values:
            return _make_of_size(family, size, checks.positive(size, values.pop(size)), values)
    return _FAMILIES[family](**values)


def _split_values(family: str, text: str) -> dict[str, str]:
    """Return the text of each value that is filled in, by its name."""
    own = family_fields()[family]
    known = dict.fromkeys([*own, *_SIZES.get(family, ()), *(["sd"] if family in _SHAPES else [])])
    texts: dict[str, str] = {}
    for item in _BETWEEN_VALUES.split(text) if text.strip() else ():
        typed, equals, number = (piece.strip() for piece in item.partition("="))
        if not equals:
            form = f"{family}({', '.join(f'{key}=…' for key in own)})"
            raise _error("not-a-lifetime", f"cannot read {item.strip()[:40]!r}: write {form}")
        key = _SYNONYMS.get(typed, typed)
        if key not in known:
            advice = checks.suggestion(key, known, {k: _ALSO_CALLED.get(k, ()) for k in known})
            if key == "rate":
                advice = "only an exponential has one failure rate at every age"
            raise _error("unknown-parameter", f"{family} has no {typed[:40]!r}: {advice}")
        if key in texts:
            raise _error("given-twice", f"{family} is given its {key} twice")
        texts[key] = number
    return texts


def _check_names(family: str, texts: dict[str, str]) -> None:
    """Refuse a family unless each of its parameters has one value, or one that stands in for it."""
    missing = []
    for own in family_fields()[family]:
        rivals: tuple[str, ...] = (own,)
        if own == _SHAPES.get(family):
            rivals = (own, "sd")
        elif family in _SIZES:
            rivals = _SIZES[family]
        given = [key for key in rivals if key in texts]
        if len(given) > 1:
            raise _error("conflict", f"give {family} its {given[0]} or its {given[1]}, not both")
        key = given[0] if given else own
        if not texts.get(key):
            missing.append(key)
    if missing:
        names = " and the ".join(missing)
        raise _error("missing", f"enter the {names} of the {family} distribution")
    if "sd" in texts and "mean" not in texts:
        raise _error("conflict", f"sd goes with a mean: give the mean, or the {_SHAPES[family]}")


def _find_shape(family: str, spread: float) -> float:
    """Return the shape, or the sigma, at which the standard deviation is ``spread`` of the mean."""
    log_ratio = math.log1p(spread * spread)  # of the mean square to the square of the mean

    def excess(shape: float) -> float:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - log_ratio

    least, most = _WEIBULL_SHAPES
    if not excess(least) > 0 > excess(most):
        raise _error("not-allowed", f"the sd cannot be {spread:.3g} times the mean")
    if family == "lognormal":
        return math.sqrt(log_ratio)
    if family == "gamma":
        return 1 / spread**2
    from scipy.optimize import brentq  # too slow an import for every user of the package

    return float(brentq(excess, least, most, xtol=1e-14))


def _make_of_size(family: str, size: str, value: float, shape: dict[str, float]) -> Lifetime:
    """Return the family's member with this ``shape`` whose ``size`` has this value."""
    standard = _FAMILIES[family](**shape, **{"mu": 0} if family == "lognormal" else {"scale": 1})
    if size == "rate":
        factor = float(f"{1 / value:.15g}")  # so that a rate of 1e-5 is a scale of 100000
    else:
        own = standard.mean() if size == "mean" else standard.ppf(_SHARE_FAILED[size])
        factor = value / own if own > 0 else math.inf
    if not 0 < factor < math.inf:
        raise _error("not-allowed", f"this {family} is too extreme to be given by its {size}")
    return standard.stretched(factor)


def _read_number(key: str, text: str, time_unit: str | None) -> float:
    if re.fullmatch(_NUMBER, text):
        return float(text)
    amount = parse_amount(text)
    if amount and key in WITH_UNITS:
        try:
            return amount.convert(key, time_unit, is_rate=key == "rate")
        except NoticeError as error:
            code = error.notice.code
            raise _error(code, str(error), _GIVE_UNIT if code == "no-unit" else "") from None
    if amount and amount.has_known_unit:
        advice = ". For a time, give the median" if key == "mu" else ""
        raise _error("unit-not-taken", f"the {key} takes no unit, but is {text[:40]!r}{advice}")
    if re.match(r"[-+0-9.e]*,[0-9]", text):
        problem = f"write the {key} with a point for decimals and no commas, not {text[:40]!r}"
        raise _error("decimal-comma", problem)
    raise _error("not-a-number", f"the {key} must be a number, not {text[:40]!r}")


def _error(code: str, problem: str, remedy: str = "") -> NoticeError:
    return NoticeError(Notice(code, problem, field="text", remedy=remedy))
