"""A register: a row for each asset, with its model or its MTBF, its costs and today's policy."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError
from analysis.inputs import cells, register_kinds, register_units, units
from analysis.inputs import register_headings as names
from analysis.inputs.columns import Column, Table, text_of
from analysis.inputs.horizons import Horizon, ProgrammeOptions
from analysis.inputs.options import IGNORE, Pairs, ReadOptions
from analysis.inputs.parameter_cells import unescape_formula
from analysis.inputs.parameter_tables import (
    JOINT,
    ParameterTable,
    familiar_among,
    name_of,
    name_repeated,
    parse_table,
    square,
)
from analysis.inputs.register_records import RecordsOptions, read_history
from analysis.inputs.register_rows import Asset, RowReader
from analysis.inputs.register_terms import LIFETIMES_MADE
from analysis.inputs.register_work import Work, read_work
from analysis.inputs.tables import TableSource, read_table, unused_option
from analysis.models.catalogue import MODELS

is_familiar = familiar_among({"asset", "model", *names.ALWAYS_READ})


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
    mtbf_unit: str | None = None
    """The unit in which the register gives its MTBFs."""
    records_account: str = ""
    """How the records were read, in words, if there are any."""
    currency: str = ""
    """The unit of money that the costs' headings or cells name, such as £ or EUR, if any."""
    tag_column: int | None = None
    """The place of the column that names the assets, if there is one."""
    horizon: Horizon | None = None
    """The periods of the programme, if the register is read for one."""
    work: tuple[Work, ...] = ()
    """What a programme needs to know of each row. Without a horizon it is empty."""


def read_register(
    source: TableSource,
    options: ReadOptions,
    records: RecordsOptions | None = None,
    programme: ProgrammeOptions | None = None,
) -> Register:
    """Read a register, or a plan that is given back as one, and any ``records`` that update it.

    A row's faults are kept with its asset. Only a fault of a whole table is raised. The columns
    of ages, parts and hours are read only for a ``programme``.
    """
    table, strays = square(read_table(source, is_familiar, options))
    renames, presumed = options.columns, None
    if results := names.find_result_columns(table.headings):
        presumed = _presume_decimal_mark(table, results)
        table = _undo_plan(table, results)
        renames = tuple(pair for pair in renames if not _is_renamed(table, *pair))
    table = _rename_columns(table, renames)
    model_column, failure_column = register_kinds.find_kind_columns(table)
    if marked := model_column or failure_column:
        strays = _query_stray_rows(table, marked.index, strays)
    models = register_kinds.find_models(model_column) if model_column else []
    kinds = names.column_kinds(models, with_terms=failure_column is not None)
    of_work = {name: each.unit for name, each in names.WORK.items()} if programme else {}
    own, on_own = register_kinds.find_own_columns(table, kinds)
    kinds = {name: kind for name, kind in kinds.items() if name not in own} | of_work
    today = {name for name in kinds if name.startswith(names.CURRENT)}
    obstacles = _find_repeated(table, today)
    readable = {name: kind for name, kind in kinds.items() if not (obstacles and name in today)}
    hidden = register_kinds.find_unread_terms(table, model_column) if failure_column else []
    parsed = parse_table(
        register_kinds.empty_cells(table, hidden),
        strays,
        readable,
        options.decimal,
        presumed,
        optional={*today, *of_work},
    )
    for position, index in hidden:
        parsed.rows[position].cells[index] = table.rows[position][index]
    with_work, parsed = parsed, parsed.without(of_work)

    needed = [name for name in parsed.columns if name not in today]
    compared = [name for name in parsed.columns if name in today]
    unit = register_units.choose_unit(parsed, needed)
    register_units.check_units(parsed, needed, kinds, unit)
    try:
        register_units.check_units(parsed, [*needed, *compared], kinds, unit)
    except NoticeError as error:
        obstacles.append(error.notice)
    wanted = needed if obstacles else [*needed, *compared]  # part of a policy is another policy

    horizon = None
    work: list[Work] = []
    on_work: list[Notice] = []
    if programme:
        horizon = programme.lay_out(register_units.choose_horizon_unit(with_work, needed, unit))
        work, on_work = read_work(with_work, horizon, options.date_order)
        compared += [name for name in names.DATE_OF if name in with_work.columns]
        on_work += horizon.notices

    history, group_column = None, None
    if records and failure_column:
        group_column = _find_group_column(table, records.by)
        named = {scale.unit for scale in parsed.scales.values() if "per" not in scale.kind}
        history = read_history(records, unit, named)
    groups = [group_column.text_at(at) if group_column else "" for at in range(len(table.rows))]

    unused = [each for each in table.columns if each.heading and name_of(each.heading) not in kinds]
    unused = [each for each in unused if each is not group_column]
    absent = kinds.keys() - {"asset", "model", *map(name_of, table.headings)}
    notices = [
        *parsed.notices,
        *(notice.prefixed("Today’s policies are not compared: ") for notice in obstacles),
        *([] if unit else register_units.warn_of_lone_units(with_work, compared)),
        *on_own,
        *on_work,
        *(register_units.warn_of_presumed_units(parsed, unit) if unit else []),
        *(_warn_of_copied_numbers(parsed) if presumed and not options.decimal else []),
        *names.check_unused(unused, absent if models else absent - set(LIFETIMES_MADE)),
        *(
            register_kinds.warn_of_makers_models(table, model_column)
            if model_column and not models
            else []
        ),
    ]
    if history:
        notices += [*history.notices, *history.check_groups_are_used(groups)]
    elif records:
        notices.append(unused_option("records", f"Every row of {table.name} has a model"))
    reader = RowReader(parsed, wanted, unit, history)
    tag_column = _find_tag_column(table, kinds)
    tags = ["" if tag_column is None else text_of(row[tag_column]) for row in table.rows]
    assets = list(map(reader.read_asset, parsed.rows, tags, groups))
    if programme:
        assets = list(map(_add_faults, assets, work))
    return Register(
        name=table.name,
        headings=table.headings,
        rows=[row.cells for row in parsed.rows],
        assets=assets,
        unit=unit,
        how=parsed.how,
        notices=tuple(notices),
        unused=[column.heading for column in unused],
        mtbf_unit=parsed.scales["mtbf"].unit if "mtbf" in parsed.scales else unit,
        records_account=history.account if history else "",
        currency=parsed.currency,
        tag_column=tag_column,
        horizon=horizon,
        work=tuple(work),
    )


def _add_faults(asset: Asset, work: Work) -> Asset:
    """Return an asset with the faults of its `Work` too. A row with a stray cell needs no more."""
    if not work.faults or any(fault.code == "stray-cell" for fault in asset.faults):
        return asset
    faults = dict.fromkeys((*asset.faults, *work.faults))
    return Asset(asset.row, asset.tag, faults=tuple(faults))


def _query_stray_rows(table: Table, index: int, strays: set[int]) -> set[int]:
    """Put a question mark after the model of each row with too many cells, and return those rows.

    A plan has no such rows, so only that mark keeps their shifted cells from being read next time.
    ``index`` is the column of the models, or in a register without one, that of the failures.
    """
    queried = set()
    for number, row in zip(table.numbers, table.rows, strict=True):
        model = text_of(row[index])
        if number in strays or (model.endswith("?") and any(JOINT in str(cell) for cell in row)):
            row[index] = model.removesuffix("?") + "?"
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
    known = [*names.column_kinds(MODELS.values(), with_terms=True), *names.WORK, IGNORE]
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


def _find_group_column(table: Table, by: str) -> Column:
    try:
        return table.columns_named(by)[0]
    except NoticeError as error:
        raise NoticeError(replace(error.notice, field="by")) from None


def _find_repeated(table: Table, wanted: Iterable[str]) -> list[Notice]:
    notices = []
    for name in sorted(wanted):
        columns = [column for column in table.columns if name_of(column.heading) == name]
        if len(columns) > 1:
            notices.append(name_repeated(name, *columns[:2]))
    return notices


def _find_tag_column(table: Table, kinds: Mapping[str, str]) -> int | None:
    """Return the place of the column ``asset``, or else of a first column that is no parameter."""
    spelt = [name_of(heading) for heading in table.headings]
    place = next((spelt.index(name) for name in ("asset", "tag") if name in spelt), 0)
    return place if spelt[place] in ("asset", "part") or spelt[place] not in kinds else None


def _warn_of_copied_numbers(table: ParameterTable) -> list[Notice]:
    """Warn of a number such as 1.095 in a plan, which only copies one that it did not read."""
    found = cells.first_ambiguous(c for name, c in table.columns.items() if name != "asset")
    if found is None:
        return []
    column, position, _ = found
    problem = "a point is read as marking decimals. If it marks thousands, leave it out."
    return [column.notice("copied-number", problem, position)]
