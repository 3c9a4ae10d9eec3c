"""A register: a row for each asset, with its model, its parameters and today's policy."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError, notices_of
from analysis.inputs import cells, units
from analysis.inputs import parameters as read
from analysis.inputs import register_headings as names
from analysis.inputs.columns import Table, text_of
from analysis.inputs.options import IGNORE, Pairs, ReadOptions
from analysis.inputs.parameter_cells import unescape_formula
from analysis.inputs.parameter_tables import (
    JOINT,
    ParameterTable,
    Row,
    familiar_among,
    name_of,
    name_repeated,
    parse_table,
    square,
)
from analysis.inputs.tables import TableSource, read_table
from analysis.models.base import Model
from analysis.models.catalogue import MODELS

is_familiar = familiar_among({"asset", "model", *names.ALWAYS_READ})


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

    @property
    def place(self) -> str:
        """The row and the tag, in words."""
        return f"row {self.row} ({self.tag[:40]})" if self.tag else f"row {self.row}"

    def locate(self, notice: Notice) -> Notice:
        """Return a notice on this asset with its row and tag before its words."""
        return replace(notice.prefixed(f"{self.place}: "), row=self.row)


@dataclass(frozen=True)
class Register:
    """The assets of a file, and the cells that a plan copies from it."""

    name: str
    headings: list[str]
    """The headings of the user's own columns, without the results of an earlier plan."""
    rows: list[list[object]]
    assets: list[Asset]
    unit: str | None
    """The unit of every time in the assets, if a heading names one."""
    how: str
    """How the file was read, in words."""
    notices: tuple[Notice, ...]
    """The warnings on the file as a whole."""
    unused: list[str]
    """The headings that are copied, but not read."""


def read_register(source: TableSource, options: ReadOptions) -> Register:
    """Read a register, or a plan that is given back as one.

    A row's faults are kept with its asset. Only a fault of the whole table is raised.
    """
    table, strays = square(read_table(source, is_familiar, options))
    renames, presumed = options.columns, None
    if results := names.find_result_columns(table.headings):
        presumed = _presume_decimal_mark(table, results)
        table = _undo_plan(table, results)
        renames = tuple(pair for pair in renames if not _is_renamed(table, *pair))
    table = _rename_columns(table, renames)
    model_column = _find_model_column(table)
    strays = _query_stray_rows(table, model_column, strays)
    kinds = names.column_kinds(_find_models(table, model_column))
    today = {name for name in kinds if name.startswith(names.CURRENT)}
    obstacles = _find_repeated(table, today)
    readable = {name: kind for name, kind in kinds.items() if not (obstacles and name in today)}
    parsed = parse_table(table, strays, readable, options.decimal, presumed, optional=today)

    needed = [name for name in parsed.columns if name not in today]
    compared = [name for name in parsed.columns if name in today]
    unit = _choose_unit(parsed, needed)
    _check_units(parsed, needed, kinds, unit)
    try:
        _check_units(parsed, [*needed, *compared], kinds, unit)
    except NoticeError as error:
        obstacles.append(error.notice)
    wanted = needed if obstacles else [*needed, *compared]  # part of a policy is another policy

    unused = [each for each in table.columns if each.heading and name_of(each.heading) not in kinds]
    absent = kinds.keys() - {"asset", *map(name_of, table.headings)}
    notices = [
        *parsed.notices,
        *(notice.prefixed("Today’s policies are not compared: ") for notice in obstacles),
        *([] if unit else _warn_of_lone_units(parsed, compared)),
        *(_warn_of_copied_numbers(parsed) if presumed and not options.decimal else []),
        *names.check_unused(unused, absent),
    ]
    tagged = zip(parsed.rows, _find_tags(table, kinds), strict=True)
    return Register(
        name=table.name,
        headings=table.headings,
        rows=[row.cells for row in parsed.rows],
        assets=[_read_asset(row, tag, parsed, wanted, unit) for row, tag in tagged],
        unit=unit,
        how=parsed.how,
        notices=tuple(notices),
        unused=[column.heading for column in unused],
    )


def _query_stray_rows(table: Table, model_column: int, strays: set[int]) -> set[int]:
    """Put a question mark after the model of each row with too many cells, and return those rows.

    A plan has no such rows, so only that mark keeps their shifted cells from being read next time.
    """
    queried = set()
    for number, row in zip(table.numbers, table.rows, strict=True):
        model = text_of(row[model_column])
        if number in strays or (model.endswith("?") and any(JOINT in str(cell) for cell in row)):
            row[model_column] = model.removesuffix("?") + "?"
            queried.add(number)
    return queried


def _presume_decimal_mark(plan: Table, results: Iterable[int]) -> str | None:
    """Return the point that a plan has, unless a spreadsheet has saved it again with commas."""
    shown = set(cells.marks_shown(plan.columns[index] for index in results))
    return None if plan.delimiter == ";" or "," in shown else "."


def _undo_plan(plan: Table, results: set[int]) -> Table:
    """Return a plan's own columns, without the apostrophes that kept their text from running."""
    kept = [index for index in range(len(plan.headings)) if index not in results]

    def undo(cell: object) -> object:
        return unescape_formula(str(cell)) if plan.delimiter else cell

    headings = [str(undo(plan.headings[index])) for index in kept]
    rows = [[undo(row[index]) for index in kept] for row in plan.rows]
    return replace(plan, headings=headings, rows=rows)


def _is_renamed(plan: Table, name: str, heading: str) -> bool:
    """Return whether a pair of the option ``columns`` was applied when the plan was made."""
    headings = [each.lower() for each in plan.headings]
    if name == IGNORE:
        return f"{names.NOT_USED} {heading}".lower() in headings
    return name in map(name_of, headings) and heading.lower() not in headings


def _rename_columns(table: Table, renames: Pairs) -> Table:
    """Give columns their new names. Each keeps its unit, so that the plan needs no option."""
    known = [*names.column_kinds(MODELS.values()), IGNORE]
    headings = list(table.headings)
    for name, heading in renames:
        if name not in known:
            words = (Name("columns"), f" has no name {name!r}: {checks.suggestion(name, known)}")
            raise NoticeError.of("unknown-role", *words, field="columns")
        for column in table.columns_named(heading):
            unit = re.findall(units.BRACKETS + "|%", column.heading)
            renamed = [names.NOT_USED, column.heading] if name == IGNORE else [name, *unit]
            headings[column.index] = " ".join(renamed)
    return replace(table, headings=headings)


def _spell_model(cell: object) -> str:
    return re.sub(r"[\s_-]", "", text_of(cell))


def _find_models(table: Table, model_column: int) -> list[type[Model]]:
    """Return the models that a column names. Only these decide which newer names are read."""
    named = {_spell_model(row[model_column]).lower() for row in table.rows}
    return [model for name, model in MODELS.items() if name.lower() in named]


def _find_model_column(table: Table) -> int:
    for index, heading in enumerate(table.headings):
        if name_of(heading) == "model":
            return index
    likely = [column for column in table.columns if _find_models(table, column.index)]
    fixes = [column.fix("model", f"Read {column.name} as the model") for column in likely]
    words = f"{table.name} needs a column model, with one of {', '.join(MODELS)}"
    raise NoticeError.of("missing-column", words, field="columns", fixes=tuple(fixes))


def _find_repeated(table: Table, wanted: Iterable[str]) -> list[Notice]:
    notices = []
    for name in sorted(wanted):
        columns = [column for column in table.columns if name_of(column.heading) == name]
        if len(columns) > 1:
            notices.append(name_repeated(name, *columns[:2]))
    return notices


def _find_tags(table: Table, kinds: Mapping[str, str]) -> list[str]:
    """Return each row's text under ``asset``, or else in a first column that is no parameter."""
    spelt = [name_of(heading) for heading in table.headings]
    place = next((spelt.index(name) for name in ("asset", "tag") if name in spelt), 0)
    has_tags = spelt[place] == "asset" or spelt[place] not in kinds
    return [text_of(row[place]) if has_tags else "" for row in table.rows]


def _choose_unit(table: ParameterTable, needed: list[str]) -> str | None:
    """Return the plan's unit of time: that of the first lifetime, or else of any heading."""
    fitted = {model.fitted for model in MODELS.values()}
    named = [name for name in needed if name in table.scales]
    if not named:
        return None
    first = next((name for name in named if name in fitted), named[0])
    return table.scales[first].unit.split()[-1]  # not a multiple, such as 1,000 hours


def _check_units(
    table: ParameterTable, checked: list[str], kinds: Mapping[str, str], unit: str | None
) -> None:
    """Refuse a unit that cannot be converted, and a time with no unit where the others differ."""
    if unit is None:
        return
    factors = {name: table.scales[name].factor(unit) for name in checked if name in table.scales}
    if all(factor == 1 for name, factor in factors.items() if not name.startswith(names.CURRENT)):
        return
    for name in checked:
        if kinds[name].endswith("time") and name not in factors:
            problem = "names no unit. The other headings name several, so it needs one too"
            raise NoticeError(table.columns[name].notice("no-unit", problem))


def _warn_of_lone_units(table: ParameterTable, compared: list[str]) -> list[Notice]:
    return [
        table.columns[name].notice(
            "lone-unit",
            f"alone names a unit, so every time is taken to be in {table.scales[name].unit}. If "
            "the lifetimes are not, name their unit too.",
        )
        for name in compared
        if name in table.scales
    ]


def _warn_of_copied_numbers(table: ParameterTable) -> list[Notice]:
    """Warn of a number such as 1.095 in a plan, which only copies one that it did not read."""
    found = cells.first_ambiguous(c for name, c in table.columns.items() if name != "asset")
    if found is None:
        return []
    column, position, _ = found
    problem = "a point is read as marking decimals. If it marks thousands, leave it out."
    return [column.notice("copied-number", problem, position)]


def _read_asset(
    row: Row, tag: str, table: ParameterTable, wanted: list[str], unit: str | None
) -> Asset:
    def placed(notices: Iterable[Notice]) -> tuple[Notice, ...]:
        headings = {name: column.name for name, column in table.columns.items()}
        return tuple(
            replace(each, row=row.number, column=headings.get(each.field or "")) for each in notices
        )

    if row.stray or "model" not in row.values:
        no_model = Notice("no-model", "this row names no model", field="model")
        return Asset(row.number, tag, faults=placed(row.problems or [no_model]))
    try:
        model = MODELS[read.choice(*MODELS)("model", _spell_model(row.values["model"]))]
        values, problems = _check_values(row, model, table, wanted, unit)
        faults = [each for each in problems if not _only_warns(each)]
        if faults:
            return Asset(row.number, tag, faults=placed(faults))
        parameters = [each.name for each in model.parameters if each.name in values]
        system = model(**{name: values.pop(name) for name in parameters})
    except (ValueError, ArithmeticError) as error:
        return Asset(row.number, tag, faults=placed(notices_of(error)))

    # No plan depends on today's policy, so whatever is wrong with it only warns.
    idle = [each for each in problems if each.code == "not-used"]
    unusable = [each for each in problems if each not in idle]
    today = [name for name in values if name.startswith(names.CURRENT)]
    interval = names.CURRENT + "interval"
    if today and not unusable and interval not in today:
        unusable = [Notice("missing", ("there is no ", Name(interval)), field=interval)]
    if unusable:
        values = {name: value for name, value in values.items() if name not in today}
    warnings = [*map(not_compared, unusable), *idle]
    return Asset(row.number, tag, system, values, warnings=placed(warnings))


def not_compared(notice: Notice) -> Notice:
    """Return the warning that a fault in today's policy gives."""
    return replace(notice.prefixed("today’s policy is not compared: "), code="today-not-compared")


def _only_warns(notice: Notice) -> bool:
    return notice.code == "not-used" or (notice.field or "").startswith(names.CURRENT)


def _check_values(
    row: Row, model: type[Model], table: ParameterTable, wanted: list[str], unit: str | None
) -> tuple[dict[str, object], list[Notice]]:
    """Return the values that the model takes, in the plan's unit, and the row's problems."""
    readers = {name: read.reader(quantity) for name, quantity in names.taken_by(model).items()}
    readers[names.ALLOWED] = read.intervals
    values, problems, a_model = {}, [], f"a {model.__name__}"
    for name in wanted:
        value = row.values.get(name, "")
        is_of_policy = name.startswith((names.HOLD, names.CURRENT, names.ALLOWED))
        is_blank = name not in row.faults and str(value).lower() in cells.BLANK
        if is_blank and (value == "" or is_of_policy or name not in readers):
            continue
        if name in readers and name in row.faults:
            problems.append(row.faults[name])
        elif name in readers:
            try:
                if unit and name in table.scales:
                    value = table.scales[name].convert(name, value, unit)
                values[name] = readers[name](name, value)
            except (ValueError, ArithmeticError) as error:
                problems += [replace(notice, field=name) for notice in notices_of(error)]
        elif name in names.ALWAYS_READ:
            words = (f"{a_model} takes no ", Name(name), ": leave that cell empty")
            problems.append(Notice("not-taken", words, field=name))
        elif is_of_policy:
            unused = (Name(name), f" is not used: the policy of {a_model} has no such part")
            problems.append(Notice("not-used", unused, field=name))
    given = {*model.defaults(), *row.values, *row.faults}
    for name in (each.name for each in model.parameters if each.name not in given):
        problems.append(Notice("missing", (f"{a_model} needs ", Name(name)), field=name))
    return values, problems
