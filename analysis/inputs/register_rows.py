"""One row of a register as an asset: by its model's parameters, or in a plant's own terms."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from analysis.core.checks import Check
from analysis.core.notices import Name, Notice, NoticeError, notices_of
from analysis.core.time_units import parse_amount
from analysis.inputs import cells, units
from analysis.inputs import parameters as read
from analysis.inputs import register_headings as names
from analysis.inputs.columns import text_of
from analysis.inputs.parameter_tables import ParameterTable, Row
from analysis.inputs.register_dates import NEVER
from analysis.inputs.register_records import History, Update
from analysis.inputs.register_terms import LIFETIMES_MADE, TERMS, Terms
from analysis.models.base import Model
from analysis.models.catalogue import MODELS

_HELD_COUNT = names.HOLD + "replace_after"
_MAY_BE_NEVER = tuple(
    prefix + setting
    for prefix in (names.CURRENT, names.HOLD)
    for setting in ("interval", "replace_after", "overhaul")
)
"""The settings under which the word never stands for inf."""
_CURVE = r"\b(weibull|exponential|gamma|log-?normal|hjorth) ?\(|\( ?(scale|mean|median|mu) ?="
"""The start of a distribution's text, even if its family or its parameters are misspelt."""
_COSTS_OF_FAILURE = {
    "downtime_cost": ("count the outage in ", Name("failure_cost"), ", and "),
    "failure_cost": ("count its risk in ", Name("downtime_cost"), ", and "),
}
"""Each kind of failure takes one of these costs. The words say where the other one belongs."""


@dataclass(frozen=True)
class Assumed:
    """How the system of a row in a plant's own terms was made."""

    given: Terms
    update: Update
    alternatives: tuple[tuple[str, Model], ...]
    """The name of each shape that took its default, and the system under another likely one."""


@dataclass(frozen=True)
class Asset:
    """One row of a register. If it has faults, it has no system."""

    row: int
    """The row's number in the file."""
    tag: str
    """What the register calls the asset. It may be empty."""
    system: Model | None = None
    values: dict[str, object] = field(default_factory=dict)
    """The row's checked values by their flat names, in the plan's unit of time."""
    faults: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()
    assumed: Assumed | None = None
    """None for a row that names its model."""

    @property
    def place(self) -> str:
        """The row and the tag, in words."""
        return f"row {self.row} ({self.tag[:40]})" if self.tag else f"row {self.row}"

    def locate(self, notice: Notice) -> Notice:
        """Return a notice on this asset with its row and tag before its words."""
        return replace(notice.prefixed(f"{self.place}: "), row=self.row)


def spell_model(cell: object) -> str:
    """Return the name of the model in a cell, which is empty if the cell is blank."""
    text = text_of(cell)
    return "" if text.lower() in cells.BLANK else re.sub(r"[\s_-]", "", text)


def could_be(name: str, text: str, heading: str = "") -> bool:
    """Return whether a cell has the form of a newer parameter: a distribution, or a share."""
    if name == "detection":
        return bool(re.search(_CURVE, text, re.IGNORECASE))
    if units.in_percent(heading) or text.endswith("%"):
        return bool(re.fullmatch(r"[\d.,]+ ?%?", text))
    return bool(re.fullmatch(r"0|0?[.,]\d+|1([.,]0*)?|[\d.,]+[eE]-\d+", text))


def not_compared(notice: Notice) -> Notice:
    """Return the warning that a fault in today's policy gives."""
    return replace(notice.prefixed("today’s policy is not compared: "), code="today-not-compared")


@dataclass(frozen=True)
class RowReader:
    """Reads the rows of one register."""

    table: ParameterTable
    wanted: list[str]
    """The names of the columns to read."""
    unit: str | None
    history: History | None

    def read_asset(self, row: Row, tag: str, group: str) -> Asset:
        """Return a row's asset, or else its faults. ``group`` is the name of its records."""
        try:
            if row.stray:
                raise NoticeError(row.stray)
            if name := spell_model(row.values.get("model", "")):
                asset = self._read_by_model(row, _find_model(name, row.values["model"]))
            elif "failure" in self.table.columns:
                asset = self._read_by_terms(row, group)
            else:
                words = "this row names no model, and no failure that is revealed or hidden"
                no_model = Notice("no-model", words, field="model")
                raise NoticeError(*(row.problems or [no_model]))
        except (ValueError, ArithmeticError) as error:
            return Asset(row.number, tag, faults=self._place(row, notices_of(error)))
        asset = _drop_unusable_today(asset)
        return replace(asset, tag=tag, warnings=self._place(row, asset.warnings))

    def _place(self, row: Row, notices: Iterable[Notice]) -> tuple[Notice, ...]:
        headings = {name: column.name for name, column in self.table.columns.items()}
        return tuple(
            replace(each, row=row.number, column=headings.get(each.field or "")) for each in notices
        )

    def _read_by_model(self, row: Row, model: type[Model]) -> Asset:
        values, problems = self._check_for_model(row, model, f"a {model.__name__}")
        _raise_faults(problems)
        system = model(**_pop_parameters(model, values))
        return Asset(row.number, "", system, values, warnings=tuple(problems))

    def _read_by_terms(self, row: Row, group: str) -> Asset:
        row = self._invert_failure_rate(row)
        readers = {name: read.reader(quantity) for name, quantity in TERMS.items()}
        given, problems = self._check_cells(row, readers, may_be_blank=readers)
        if "failure" not in given:
            words = ("a row with no model needs ", Name("failure"), ": revealed or hidden")
            raise NoticeError(*(problems or [Notice("missing", words, field="failure")]))
        terms = Terms(**given)
        if any(each.field == "pf_interval" for each in problems):  # so the model is not known
            raise NoticeError(*problems)
        if terms.pf_shape and not terms.pf_interval:
            idle = (Name("pf_shape"), " is not used without ", Name("pf_interval"))
            problems.append(Notice("not-used", idle, field="pf_shape"))

        failure = "hidden" if terms.failure == "hidden" else "revealed"
        kind = f"a {failure} failure with {'a' if terms.pf_interval else 'no'} P-F interval"
        optional = ["inspection_cost"] if terms.replaces_by_age else []
        made = (*LIFETIMES_MADE, *(names.NEWER if terms.replaces_by_age else ()))
        values, more = self._check_for_model(row, terms.model, kind, made, optional)
        problems += more
        if terms.replaces_by_age:
            if values.setdefault(_HELD_COUNT, 1) != 1:
                words = (f"{kind} is replaced by age, so ", Name(_HELD_COUNT), " can only be 1")
                problems.append(Notice("conflict", words, field=_HELD_COUNT))
            if names.CURRENT + "interval" in values:
                values.setdefault(names.CURRENT + "replace_after", 1)
        _raise_faults(problems)

        parameters = _pop_parameters(terms.model, values)
        update = self._update(terms, group)
        system = _make_updated_system(terms, update, parameters)
        alternatives = []
        for name in update.terms.default_shapes:
            other = self._update(terms.with_other_shape(name), group).terms
            if (other.mtbf or 0) > (other.pf_interval or 0):
                alternatives.append((name, other.make_system(parameters)))
        assumed = Assumed(terms, update, tuple(alternatives))
        return Asset(row.number, "", system, values, (), (*problems, *update.warnings), assumed)

    def _invert_failure_rate(self, row: Row) -> Row:
        """Return the row with a failure rate under ``mtbf``, such as 1200 FIT, turned to a time."""
        rate = parse_amount(str(row.values.get("mtbf", "")))
        if not (rate and rate.is_rate):
            return row
        if rate.number <= 0:
            raise rate.refusal("mtbf", "out-of-range", "must be above 0")
        if self.unit is None:
            problem = "needs a heading that names a unit of time, such as 'downtime_cost (per day)'"
            raise rate.refusal("mtbf", "no-unit", problem)
        mtbf = f"{1 / rate.number:.12g} {rate.word}"
        return replace(row, values=row.values | {"mtbf": mtbf})

    def _update(self, terms: Terms, group: str) -> Update:
        return self.history.update(terms, group) if self.history else Update(terms)

    def _check_for_model(
        self,
        row: Row,
        model: type[Model],
        kind: str,
        made: Iterable[str] = (),
        optional: Iterable[str] = (),
    ) -> tuple[dict[str, Any], list[Notice]]:
        """Return the values that a model takes, and the row's problems.

        The row may not give the parameters that are ``made`` for it, and need not give those that
        are ``optional``. Messages call the row a ``kind``.
        """
        taken = names.taken_by(model)
        readers = {name: read.reader(each) for name, each in taken.items() if name not in made}
        readers[names.ALLOWED] = read.intervals
        of_policy = [n for n in self.wanted if n.startswith((names.HOLD, names.CURRENT))]
        may_be_blank = [*of_policy, names.ALLOWED, *names.NEWER, *optional]
        values, problems = self._check_cells(row, readers, may_be_blank)
        for name in self.wanted:
            if name in readers or _is_blank(row, name):
                continue
            if made and name in _COSTS_OF_FAILURE and row.values.get(name) == 0:
                continue
            if name in names.ALWAYS_READ:
                whose = "a row with no model" if name in made else kind
                instead = _COSTS_OF_FAILURE.get(name, ()) if made else ()
                words = (f"{whose} takes no ", Name(name), ": ", *instead, "leave that cell empty")
                problems.append(Notice("not-taken", words, field=name))
            elif name in of_policy:
                unused = (Name(name), f" is not used: the policy of {kind} has no such part")
                problems.append(Notice("not-used", unused, field=name))
            elif name in names.NEWER and could_be(name, str(row.values.get(name) or "")):
                idle = (Name(name), f" is not used: {kind} has no such parameter")
                problems.append(Notice("not-used", idle, field=name))
        given = {*model.defaults(), *row.values, *row.faults, *made, *optional}
        for name in (each.name for each in model.parameters if each.name not in given):
            problems.append(Notice("missing", (f"{kind} needs ", Name(name)), field=name))
        return values, problems

    def _check_cells(
        self, row: Row, readers: Mapping[str, Check], may_be_blank: Iterable[str]
    ) -> tuple[dict[str, Any], list[Notice]]:
        """Return the values of the filled cells, in the plan's unit, and the others' problems."""
        values, problems = {}, []
        for name in self.wanted:
            if name not in readers or (name in may_be_blank and _is_blank(row, name)):
                continue
            if name in row.faults:
                problems.append(row.faults[name])
            elif name in row.values:
                is_never = name in _MAY_BE_NEVER and str(row.values[name]).lower() == NEVER
                try:
                    value = self.table.convert(name, row.values[name], self.unit)
                    values[name] = readers[name](name, math.inf if is_never else value)
                except (ValueError, ArithmeticError) as error:
                    problems += [replace(notice, field=name) for notice in notices_of(error)]
        return values, problems


def _find_model(name: str, cell: object) -> type[Model]:
    """Return the model of a name. A refusal quotes the cell as it was written."""
    choose = read.choice(*MODELS)
    try:
        return MODELS[choose("model", name)]
    except NoticeError:
        return MODELS[choose("model", text_of(cell))]


def _is_blank(row: Row, name: str) -> bool:
    return name not in row.faults and str(row.values.get(name, "")).lower() in cells.BLANK


def _pop_parameters(model: type[Model], values: dict[str, Any]) -> dict[str, Any]:
    return {each.name: values.pop(each.name) for each in model.parameters if each.name in values}


def _raise_faults(problems: Iterable[Notice]) -> None:
    """Raise the problems that keep a row from being planned. No plan depends on today's policy."""
    faults = [
        each
        for each in problems
        if each.code != "not-used" and not (each.field or "").startswith(names.CURRENT)
    ]
    if faults:
        raise NoticeError(*faults)


def _make_updated_system(given: Terms, update: Update, parameters: dict[str, Any]) -> Model:
    if given.mtbf is not None:
        given.make_lifetimes()  # records must not hide a row that contradicts itself
    try:
        return update.terms.make_system(parameters)
    except NoticeError as error:
        if not update.lives:
            raise
        raise NoticeError(error.notice.prefixed("once the records are taken in, ")) from None


def _drop_unusable_today(asset: Asset) -> Asset:
    """Return the asset without today's policy, and with a warning, if any part of it is bad."""
    unusable = [
        each
        for each in asset.warnings
        if each.code != "not-used" and (each.field or "").startswith(names.CURRENT)
    ]
    others = [each for each in asset.warnings if each not in unusable]
    today = [name for name in asset.values if name.startswith(names.CURRENT)]
    interval = names.CURRENT + "interval"
    if today and not unusable and interval not in today:
        unusable = [Notice("missing", ("there is no ", Name(interval)), field=interval)]
    if not unusable:
        return asset
    values = {name: value for name, value in asset.values.items() if name not in today}
    return replace(asset, values=values, warnings=(*map(not_compared, unusable), *others))
