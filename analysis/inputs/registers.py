"""A register: a row for each asset, with its model, its parameters and today's policy."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis.core import checks
from analysis.inputs import cells, units
from analysis.inputs import parameters as read
from analysis.inputs import register_headings as names
from analysis.inputs.columns import Table, text_of
from analysis.inputs.life_tables import split_pairs
from analysis.inputs.parameter_tables import (
    ParameterTable,
    Row,
    familiar_among,
    name_of,
    parameter_table,
    squared,
)
from analysis.inputs.records.layout import IGNORE, columns_named
from analysis.inputs.register_today import TodayColumns
from analysis.inputs.tables import TableSource, read_table
from analysis.inputs.vocabulary import reader
from analysis.models.base import Model
from analysis.models.catalogue import MODELS

is_familiar = familiar_among({"asset", "model", *names.ALWAYS_READ})


@dataclass(frozen=True)
class Asset:
    """What one row asks. If it has faults, it has no system."""

    system: Model | None = None
    options: dict[str, object] = field(default_factory=dict)
    """For ``optimize``: a target, and the parts of the policy that are held."""
    allowed_intervals: tuple[float, ...] | None = None
    today: dict[str, object] | None = None
    """For ``evaluate``."""
    faults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Register:
    name: str
    headings: list[str]
    """Those of the user's own columns, without the results of an earlier plan."""
    rows: list[list[object]]
    numbers: list[int]
    """Where each row is in the file."""
    assets: list[Asset]
    unit: str | None
    """That of every time in the assets, if a heading names one."""
    how: str
    warnings: list[str]
    unused: list[str]
    """The headings that are copied, but not read."""


def read_register(
    source: TableSource,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Sequence[tuple[str, str]] = (),
) -> Register:
    """``columns`` pairs a name, or ``ignore``, with the heading that is to be read as it."""
    table = _renamed(read_table(source, is_familiar, sheet, encoding), columns)
    models = _models_named(table)
    kinds = names.kinds(models)
    rows = parameter_table(table, kinds, decimal)
    if "model" not in rows.columns:
        raise ValueError(f"{table.name} needs a column model, with one of {', '.join(MODELS)}")
    unit = _unit(table.name, rows, kinds)
    today = TodayColumns(squared(table)[0], rows, models, unit)

    stale = names.stale_columns(rows.headings)
    kept = [column for column in range(len(rows.headings)) if column not in stale]
    are_read = {*rows.columns.values(), *today.columns}
    unused = [rows.headings[c] for c in kept if c not in are_read and rows.headings[c]]
    absent = (kinds.keys() | names.of_today(models).keys()) - set(map(name_of, rows.headings))
    doubts = names.doubts_on_unused(table.name, unused, absent - {"asset"})
    return Register(
        name=table.name,
        headings=[rows.headings[column] for column in kept],
        rows=[[row.cells[column] for column in kept] for row in rows.rows],
        numbers=[row.number for row in rows.rows],
        assets=[_asset(row, rows, unit, today) for row in rows.rows],
        unit=unit,
        how=rows.how,
        warnings=[*rows.warnings, *today.warnings, *doubts],
        unused=unused,
    )


def register_columns(name: str, text: str | None) -> list[tuple[str, str]]:
    """``columns`` from its text form."""
    return split_pairs(name, text, r"\s*\w+\s*", "inspection_cost=Test cost") if text else []


def _renamed(table: Table, columns: Sequence[tuple[str, str]]) -> Table:
    """A heading keeps its unit. The plan has the new ones, so that it needs no option."""
    known = [*names.kinds(MODELS.values()), *names.of_today(MODELS.values()), IGNORE]
    headings = list(table.headings)
    for name, heading in columns:
        if name not in known:
            raise ValueError(f"columns has no name {name!r}: {checks.suggestion(name, known)}")
        for column in columns_named(table, [heading.lower()]):
            unit = re.findall(units.BRACKETS + "|%", column.heading)
            renamed = [names.NOT_USED, column.heading] if name == IGNORE else [name, *unit]
            headings[column.index] = " ".join(renamed)
    return replace(table, headings=headings)


def _model(cell: object) -> type[Model]:
    spelt = re.sub(r"[\s_-]", "", str(cell))
    return MODELS[read.choice(*MODELS)("model", spelt)]


def _models_named(table: Table) -> list[type[Model]]:
    """Only these decide which of the newer names are read."""
    table, _ = squared(table)
    named: set[str] = set()
    for heading, column in zip(table.headings, table.columns, strict=True):
        if name_of(heading) == "model":
            named.update(re.sub(r"[\s_-]", "", text_of(cell)).lower() for cell in column.cells)
    return [model for name, model in MODELS.items() if name.lower() in named]


def _unit(source: str, table: ParameterTable, kinds: Mapping[str, str]) -> str | None:
    """The plan's unit of time: that of the first lifetime, and so of any heading that has none."""
    if not table.scales:
        return None
    fitted = {model.fitted for model in MODELS.values()}
    first = next((name for name in table.scales if name in fitted), next(iter(table.scales)))
    unit = table.scales[first].unit.split()[-1]  # not a multiple, such as 1,000 hours
    try:
        factors = {scale.factor(unit) for scale in table.scales.values()}
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None
    for name, column in table.columns.items():
        if factors != {1} and kinds[name].endswith("time") and name not in table.scales:
            raise ValueError(
                f"{source}: the headings name several units, so "
                f"{table.headings[column]!r} needs one too"
            )
    return unit


def _asset(row: Row, table: ParameterTable, unit: str | None, today: TodayColumns) -> Asset:
    if row.stray:
        return Asset(faults=(row.stray,))
    if "model" not in row.values:
        return Asset(faults=(row.problem or "this row names no model",))
    try:
        model = _model(row.values["model"])
    except ValueError as error:
        return Asset(faults=(str(error),))

    values, faults = _values(row, model, table, unit)
    filled = [name for name in table.columns if name in row.faults or not _is_blank(row, name)]
    idle = [name for name in filled if name not in names.taken_by(model)]
    for name in idle:
        if name in names.ALWAYS_READ:
            faults.append(f"a {model.__name__} takes no {name}: leave that cell empty")
    needed = [each.name for each in model.parameters if each.name not in model.defaults()]
    if missing := [name for name in needed if name not in row.values | row.faults]:
        faults.append(f"a {model.__name__} needs {', '.join(missing)}")
    if faults:
        return Asset(faults=tuple(faults))
    try:
        system = model(**_among(values, (each.name for each in model.parameters)))
    except (ValueError, ArithmeticError) as error:
        return Asset(faults=(str(error),))

    options = _among(values, (target.name for target in model.targets))
    for name, part in names.held_by(model).items():
        if name in values:
            options[part.name] = values[name]
    policy, warnings = today.policy(row, model)
    for name in idle:
        if name.startswith(names.HOLD):
            warnings.append(
                f"{name} is not used: the policy of a {model.__name__} has no such part"
            )
    allowed = values.get(names.ALLOWED)
    return Asset(
        system=system,
        options=options,
        allowed_intervals=allowed if isinstance(allowed, tuple) else None,
        today=policy,
        warnings=tuple(warnings),
    )


def _values(
    row: Row, model: type[Model], table: ParameterTable, unit: str | None
) -> tuple[dict[str, object], list[str]]:
    """Those that the model takes, checked and in the plan's unit, and the faults of the others."""
    readers = {each.name: reader(each) for each in (*model.parameters, *model.targets)}
    optional = {name: reader(part) for name, part in names.held_by(model).items()}
    optional[names.ALLOWED] = read.intervals
    values, faults = {}, []
    for name in table.columns:
        check = readers.get(name) or optional.get(name)
        if check is None:
            continue
        if name in row.faults:
            faults.append(row.faults[name])
        elif name in row.values and not (name in optional and _is_blank(row, name)):
            try:
                value = row.values[name]
                if unit and name in table.scales:
                    value = table.scales[name].convert(name, value, unit)
                values[name] = check(name, value)
            except (ValueError, ArithmeticError) as error:
                faults.append(str(error))
    return values, faults


def _is_blank(row: Row, name: str) -> bool:
    return str(row.values.get(name, "")).lower() in cells.BLANK


def _among(values: Mapping[str, object], wanted: Iterable[str]) -> dict[str, object]:
    return {name: values[name] for name in wanted if name in values}
