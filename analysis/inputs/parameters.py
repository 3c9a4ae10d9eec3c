"""Named parameters, whose values may arrive as text from a command line or a file."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from analysis.core import checks
from analysis.core.checks import Check
from analysis.core.notices import NoticeError
from analysis.core.time_units import parse_amount
from analysis.inputs.amounts import in_unit, listed_words, may_have_unit
from analysis.lifetimes import Lifetime
from analysis.lifetimes.foreign import with_finite_mean
from analysis.models.base import is_list
from analysis.models.catalogue import MODELS
from analysis.models.quantities import Named, Quantity, Section, suggest_among

lifetime = with_finite_mean
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_NOTHING = {"", "none", "null", "~"}
_INFINITY = {"inf", ".inf", "infinity", "math.inf", "∞"}
_COMPUTED_NUMBER = r"(?<![\w.])(?=[0.]*+[\d.]{14})\d+\.\d+(e[-+]\d+)?"
"""A number with more significant digits than anyone types."""


@dataclass(frozen=True)
class Parameter(Named):
    """An input of a chapter. One that a model declares is made by `declared` or `Parameter.of`.

    Parameters
    ----------
    name, unit, meaning, label, section, also_called
        As for a `Quantity`.
    default
        The chapter's value if none is given, as it is written in the notebook.
    read
        Takes the name and a value or its text, and returns what the code uses or refuses it.
    bears_on
        Published values whose ids start like these no longer apply once the input is changed.
    each
        If the value is a mapping of names to groups: the parameters of a group.
    convert
        If the value has parts with units of their own: takes the name, the value and the unit of
        time, and returns the value with its parts in that unit.
    member
        What one of the groups is called, such as ``"test"``.
    first_values
        The name and the text of each value with which a form starts a new group.
    """

    default: object
    read: Check
    unit: str
    meaning: str
    bears_on: tuple[str, ...] = ("",)
    each: tuple["Parameter", ...] = ()
    convert: Callable[[str, object, str | None], object] | None = None
    member: str = "group"
    first_values: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, quantity: Quantity, default: object = None, **changes: Any) -> "Parameter":
        """Return the input that a model's declaration gives, with any of its fields changed."""
        parameter = cls(
            quantity.name,
            default,
            reader(quantity),
            quantity.unit,
            quantity.meaning,
            label=quantity.label,
            section=quantity.section,
            also_called=quantity.also_called,
        )
        return replace(parameter, **changes)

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

    def awaits_unit(self, value: object) -> bool:
        """Return whether a value may have its own unit, and so needs the unit of time."""
        return (self.unit.endswith("time") or self.convert is not None) and may_have_unit(value)

    def read_in(self, value: object, time_unit: str | None) -> Any:
        """Read a value that may have its own unit, such as ``15 y``, into the unit of time."""
        if self.convert:
            value = self.convert(self.name, value, time_unit)
        else:
            value = in_unit(
                self.name, value, self.unit, time_unit, is_list=self._check is intervals
            )
        return self.read(self.name, value)

    def as_optional(self) -> "Parameter":
        return replace(self, read=optional(self.read))

    def group_fields(self, groups: Iterable[str]) -> dict[str, "Parameter"]:
        """Return the parameters of the named groups, by keys like ``groups.valves.coverage``."""
        return {f"{self.name}.{group}.{each.name}": each for group in groups for each in self.each}


def read_values(
    parameters: Iterable[Parameter],
    given: Mapping[str, object],
    find_unit: Callable[[Parameter], str | None] = lambda parameter: None,
) -> dict[str, Any]:
    """Return every parameter's value: the given one, checked, or else the default.

    A name like ``groups.valves.coverage`` sets one value of one group. ``find_unit`` gives a
    parameter's unit of time. It may read a file, so it is called only for a value that needs it.
    """

    def read(parameter: Parameter, value: object) -> Any:
        time_unit = find_unit(parameter) if parameter.awaits_unit(value) else None
        return parameter.read_in(value, time_unit)

    known = {parameter.name: parameter for parameter in parameters}
    of_groups: dict[str, dict[str, object]] = {name: {} for name in known if known[name].each}
    for name, value in given.items():
        if name in known:
            continue
        owner = name.partition(".")[0]
        if owner not in of_groups:
            raise unknown_parameter(name, known.values())
        of_groups[owner][name] = value
    values = {name: read(p, given.get(name, p.default)) for name, p in known.items()}
    for name, changes in of_groups.items():
        if changes:
            values[name] = read(known[name], _with_group_values(known[name], values[name], changes))
    return values


def _with_group_values(
    parameter: Parameter, groups: Mapping[str, Mapping[str, object]], changes: Mapping[str, object]
) -> dict[str, dict[str, object]]:
    changed = {name: dict(values) for name, values in groups.items()}
    noun = parameter.member
    for key, value in changes.items():
        group, _, part = key.removeprefix(f"{parameter.name}.").rpartition(".")
        if not group:
            example = next(iter(parameter.group_fields(groups)))
            words = f"{key[:60]!r} must name a {noun} and its parameter, as in {example}"
            raise NoticeError.of("unknown-parameter", words, field=key)
        if group not in changed:
            words = f"{key[:60]!r} names no {noun}: {checks.suggestion(group, changed)}"
            raise NoticeError.of("unknown-group", words, field=key)
        if part not in {each.name for each in parameter.each}:
            notice = unknown_parameter(part, parameter.each).notice
            raise NoticeError(replace(notice.prefixed(f"{noun} {group!r}: "), field=key))
        changed[group][part] = value
    return changed


def unknown_parameter(name: str, known: Iterable[Named]) -> NoticeError:
    """Return the error for a name that is not known, with the name that was probably meant."""
    words = f"unknown parameter {name[:60]!r}: {suggest_among(name, known)}"
    return NoticeError.of("unknown-parameter", words, field=name)


def plain(value: Any) -> Any:
    """Return a value in a form that JSON and papermill carry, and that reads back the same."""
    if isinstance(value, Lifetime | Path) or value == math.inf:
        return str(value)
    if isinstance(value, tuple):
        return " ".join(str(each).removesuffix(".0") for each in value)
    return value


def as_text(value: Any) -> str:
    """Return a parameter's value as one would type it. A conversion's long tail of digits is cut.

    >>> as_text((0.99999999, 1 / 3, 30.0))
    '0.99999999 0.3333333 30'
    """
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
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return re.sub(_COMPUTED_NUMBER, lambda found: f"{float(found[0]):.7g}", text)


def number(check: Callable[..., Any], **limits: float) -> Check:
    """Turn one of the `checks` on numbers into one that also reads text, and a share as 20%."""
    is_share = isinstance(check, checks.Range) and check.least >= 0 and check.most <= 1

    def read(name: str, value: object) -> Any:
        if isinstance(value, str):
            value = _parse_number(name, value, is_share)
        return check(name, value, **limits)

    return read


def _parse_number(name: str, typed: str, is_share: bool) -> object:
    """Return the number in some text, or else the text, which its check will refuse."""
    text = typed.strip().lower().replace("−", "-")
    if not text:
        raise checks.missing(name)
    if text in _INFINITY:
        return math.inf
    if re.fullmatch(r"[-+]?[0-9][0-9_]{0,40}(?<!_)", text) and "__" not in text:
        return int(text)
    with suppress(ValueError):
        if is_share and text.endswith("%"):
            return float(f"{float(text[:-1]) / 100:.15g}")
        return float(text)
    if "," in text:
        allowed = "a number with a point for decimals and no commas"
        raise checks.refusal(name, typed, allowed, code="decimal-comma")
    if (amount := parse_amount(text)) and amount.has_known_unit:
        raise checks.refusal(name, typed, "a number with no unit", code="unit-not-taken")
    return typed


positive = number(checks.positive)
non_negative = number(checks.non_negative)
probability = number(checks.probability)
seed = number(checks.whole, least=0)


def count(least: int, most: int) -> Check:
    return number(checks.Count(least, most))


def within(least: float, most: float) -> Check:
    return number(checks.Range(least, most, f"a number from {least:g} to {most:g}"))


@dataclass(frozen=True)
class optional:
    """A reader for which None, or the text "none" or "", stands for no value."""

    check: Check

    def __call__(self, name: str, value: object) -> Any:
        absent = value is None or (isinstance(value, str) and value.strip().lower() in _NOTHING)
        return None if absent else self.check(name, value)


def flag(name: str, value: object) -> bool:
    if isinstance(value, str):
        value = _TRUTH.get(value.strip().lower(), value)
    return checks.flag(name, value)


class choice:
    """A reader of one of the ``options``, in any letter case."""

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
    """Read a date as text. Whether day or month is first is settled with the file's own dates."""
    if isinstance(value, bool) or not isinstance(value, str | int | datetime.date):
        raise checks.refusal(name, value, "a date, such as 2021-03-04")
    return str(value)


def intervals(name: str, value: Any) -> tuple[float, ...]:
    """Read a list of intervals, or its text: numbers with spaces between them."""
    items: Iterable[object] = [value]
    if isinstance(value, str):
        items = listed_words(value, name)
    elif is_list(value):
        items = value
    found = tuple(positive(name, item) for item in items)
    if not found:
        raise checks.refusal(name, value, "numbers with spaces between them, such as 30 91 182")
    return found


def unit(name: str, value: object) -> str:
    """Read a unit's name. The name is put into prose and on axes, so it may hold no markup."""
    if isinstance(value, str):
        text = unicodedata.normalize("NFC", " ".join(value.split()))
        if len(text) <= 24 and re.fullmatch(r"[^\W_]+([ -][^\W_]+)*", text) and not text.isdigit():
            return text
    raise checks.refusal(name, value, "a word or two in the plural, such as 'days'")


def reader(quantity: Quantity) -> Check:
    """Return a declared quantity's own check, for a value that may be text."""
    readers: dict[str, Check] = {
        "number": number(quantity.check),
        "count": number(quantity.check),
        "lifetime": quantity.check,
        "flag": flag,
        "choice": choice(*quantity.options),
    }
    check = readers[quantity.form]
    return optional(check) if quantity.is_optional else check


_OF_A_RUN = (
    Parameter("time_unit", None, unit, "", "The unit of every time", label="Unit of time"),
    Parameter("seed", None, seed, "", "The seed of the random draws", section=Section.MORE),
    Parameter(
        "cycles",
        None,
        count(1_000, 100_000_000),
        "",
        "How many cycles each simulation plays",
        label="Simulated cycles",
        section=Section.MORE,
    ),
)


def known_parameters() -> dict[str, Parameter]:
    """Return the parameters and targets of every model, and those of a run, with no defaults.

    Where models share a name, the first model's wording is taken.
    """
    known = {parameter.name: parameter for parameter in _OF_A_RUN}
    for model in MODELS.values():
        for quantity in (*model.parameters, *model.targets):
            if quantity.name not in known:
                known[quantity.name] = Parameter.of(quantity)
    return known


def declared(
    defaults: Mapping[str, object],
    bears_on: tuple[str, ...] = ("",),
    above_zero: tuple[str, ...] = (),
) -> tuple[Parameter, ...]:
    """Return the named parameters, with these defaults. Those in ``above_zero`` may not be 0."""
    known = known_parameters()
    parameters = []
    for name, default in defaults.items():
        check = positive if name in above_zero else known[name].read
        parameters.append(replace(known[name], default=default, read=check, bears_on=bears_on))
    return tuple(parameters)
