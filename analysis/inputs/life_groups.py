"""Life data by group, from one reading of a table. A bad row spoils only its own group."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError
from analysis.core.types import Indices
from analysis.fitting.data import LifeData
from analysis.fitting.groups import GroupFits, fit_each_group
from analysis.inputs import cells
from analysis.inputs.columns import Column, ColumnUse, Table, text_of
from analysis.inputs.headings import Familiar, familiarity, parse_heading
from analysis.inputs.life_tables import Reading, make_life_data, read_layout
from analysis.inputs.options import IGNORE, ReadOptions, describe_fix
from analysis.inputs.records import statuses
from analysis.inputs.records.ages import read_records
from analysis.inputs.records.labels import (
    UNNAMED,
    Labels,
    group_key,
    number_rows_assets,
    read_labels,
    split_positions,
)
from analysis.inputs.records.layout import ROLES, Layout, find_layout
from analysis.inputs.tables import TableSource, check_source, read_table
from analysis.lifetimes import LifetimeLike

if TYPE_CHECKING:
    import pandas as pd

_READING_OPTIONS = ("sheet", "columns", "decimal", "date_order", "date_unit", "events", "encoding")


@dataclass(frozen=True)
class GroupedReading:
    """The life data of each group in a table, by the group's name, in the order of the file."""

    by: str
    """The name of the column that names the groups."""
    groups: Mapping[str, LifeData]
    refused: Mapping[str, Notice]
    """For each of the other groups, the row that could not be read."""
    reading: Reading
    """The ``groups`` taken together, with the unit, the account and the warnings."""

    def index_names(self) -> dict[str, str]:
        """Return the name of every group, refused or not, under its `group_key`."""
        return {group_key(name): name for name in (*self.groups, *self.refused)}


def fit_groups(
    frame_or_path: "str | os.PathLike[str] | pd.DataFrame",
    by: str,
    family: str = "weibull",
    *,
    shared_shape: bool = False,
    shape: float | None = None,
    prior: LifetimeLike | None = None,
    prior_weight: float = 1.0,
    **reading_options: Any,
) -> GroupFits:
    """Fit a lifetime to each group of items in a table, and test whether the groups differ.

    A group with a bad row, or with no estimate, is refused. The others are still fitted.

    Parameters
    ----------
    frame_or_path
        Life data in a file or a pandas DataFrame, as for `read_life_data`.
    by
        The heading of the column that names each row's group, such as a type or a site.
    family
        The family of lifetimes, as for `fit`.
    shared_shape
        Whether to estimate one shape, or one log-normal ``sigma``, for all the groups. A group
        with a single failure then has a fit. Its errors allow for the shape's being estimated.
    shape, prior, prior_weight
        A shape to hold in every group, or a prior that each group updates, as for `fit`.
    reading_options
        The keyword arguments of `read_life_data`, such as ``sheet`` and ``columns``.

    Returns
    -------
    GroupFits
        The ``fits`` and the ``refused`` groups by name, and the test's ``p_value``.

    Raises
    ------
    ValueError
        If the table has no such column, or no group can be read.

    Examples
    --------
    >>> import pandas as pd
    >>> ages = ["12", "19", "27", "33+", "40+", "55", "80", "96", "120+", "120+", "120+"]
    >>> records = pd.DataFrame({"Type": list("AAAAABBBBBB"), "Age": ages})
    >>> found = fit_groups(records, by="Type", shared_shape=True)
    >>> print(f"{found.fits['B'].lifetime:.4g}, p = {found.p_value:.3f}")
    weibull(scale=140.3, shape=2.176), p = 0.012
    """
    for name in reading_options.keys() - _READING_OPTIONS:
        advice = checks.suggestion(name, _READING_OPTIONS)
        raise TypeError(f"fit_groups has no argument {name!r}: {advice}")
    options = ReadOptions.of(**reading_options)
    grouped = read_life_groups(check_source(frame_or_path), options, by)
    for warning in grouped.reading.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return fit_each_group(
        grouped.groups,
        family,
        shared_shape=shared_shape,
        shape=shape,
        prior=grouped.reading.convert_prior(prior),
        prior_weight=prior_weight,
        refused=grouped.refused,
    )


def read_life_groups(source: TableSource, options: ReadOptions, by: str) -> GroupedReading:
    """Read the life data of each group that the column ``by`` names. No warning is raised."""
    heading = text_of(by).lower()

    def known_or_by(text: str) -> Familiar:
        return Familiar.YES if text.lower() == heading else familiarity(text)

    table = read_table(source, familiarity if heading.isdigit() else known_or_by, options)
    notices = list(table.notices)
    try:
        column = _find_column(table, by)
        layout = find_layout(table, options, notices)
        _reserve_column(column, layout)
        labels = read_labels(column, layout)
        notices += _check_names(column, labels)
        shares_meters = bool(layout.assets) and _settle_shared_assets(column, layout, labels)
        if shares_meters:  # to leave one group's rows out would lengthen another's lives
            table.refuse_stray_cells()
            reading, refused = read_layout(layout, source), dict[str, Notice]()
        else:
            reading, refused = _read_sound_groups(layout, source, labels)
    except NoticeError as error:  # a wrong sheet, decimal mark or column may be the cause
        raise NoticeError(*error.notices, *notices) from None

    record_groups = labels.groups[_find_rows_outside(refused, labels)][reading.positions]
    groups = {}
    by_group = split_positions(record_groups, len(labels.names))
    for name, records in zip(labels.names, by_group, strict=True):
        if reading.data.count[records].any():
            groups[name] = select_records(reading.data, records)
        elif name not in refused:
            refused[name] = column.notice("empty-group", f"has no items under {name!r}")
    use = ColumnUse(column.name, "group", f"the row's group, of {len(labels.names):,}")
    reading = replace(
        reading,
        columns=tuple(use if each.heading == column.name else each for each in reading.columns),
        notices=(*reading.notices, *_check_statuses(column, groups)),
    )
    return GroupedReading(column.name, groups, refused, reading)


def select_records(data: LifeData, records: Indices) -> LifeData:
    """Return the records at some positions."""
    lower, upper = data.lower[records], data.upper[records]
    return LifeData(lower=lower, upper=upper, count=data.count[records], entry=data.entry[records])


def _find_column(table: Table, by: str) -> Column:
    try:
        column, *namesakes = table.columns_named(by)
    except NoticeError as error:
        raise NoticeError(replace(error.notice, field="by")) from None
    if namesakes:
        names = " or ".join(repr(each.name) for each in (column, *namesakes))
        problem = f" must be {names}: {table.name} has several columns under that heading"
        raise NoticeError.of("which-column", Name("by"), problem, field="by")
    if not column.is_filled:
        raise NoticeError(replace(column.notice("no-groups", "is empty"), field="by"))
    return column


def _reserve_column(column: Column, layout: Layout) -> None:
    """Keep the groups' column from any other role, and refuse one that has a role already."""
    for role, holder in layout.roles.items():
        if holder is column:
            fix = column.fix(IGNORE, f"“{column.name}” only names the groups")
            problem = f"cannot name the groups, since it is read as the {ROLES[role]}."
            remedy = f"If it only names the groups, set columns to {describe_fix(fix)}."
            notice = column.notice("by-has-a-role", problem, remedy=remedy, fixes=[fix])
            raise NoticeError(replace(notice, field="by"))
    # A column of assets stays under suspicion, since its rows may be a history.
    if not parse_heading(column.heading).names_an_asset:
        layout.ignored.append(column)


def _check_names(column: Column, labels: Labels) -> list[Notice]:
    notices = []
    if labels.respelt:
        position, others = labels.respelt[0], len(labels.respelt) - 1
        problem = f"this is read as the group {labels.names[labels.groups[position]]!r}."
        if others:
            problem += f" In all, {others + 1:,} such spellings are joined to an earlier one."
        notices.append(column.notice("group-respelt", problem, position))
    if UNNAMED in labels.names:
        unnamed = np.flatnonzero(labels.groups == labels.names.index(UNNAMED))
        problem = (
            f"the rows that name no group, {unnamed.size:,} in all, make the group {UNNAMED!r}. "
            "If they belong to other groups, fill the names in: those groups' fits lack them."
        )
        notices.append(column.notice("unnamed-group", problem, int(unnamed[0])))
    return notices


def _check_statuses(column: Column, groups: Mapping[str, LifeData]) -> list[Notice]:
    """Warn of groups that are made by the outcome, as failure modes are."""
    survivors = [data.survivors for data in groups.values() if data.survivors < data.items]
    if not survivors or any(survivors) or len(survivors) == len(groups):
        return []
    problem = (
        "puts the survivors in groups with no failure. If it says how an item failed, each fit "
        "lacks the items that did not fail that way, and is too gloomy."
    )
    return [column.notice("groups-by-outcome", problem)]


def _settle_shared_assets(column: Column, layout: Layout, labels: Labels) -> bool:
    """Return whether one asset's meter runs through several groups, and warn if it may.

    A name in two groups is one asset with parts of two makes, or else two assets at two sites.
    """
    assets = number_rows_assets(layout)
    order = np.argsort(assets, kind="stable")
    follows = np.diff(assets[order]) == 0
    changes = follows & (np.diff(labels.groups[order]) != 0)
    if not changes.any():
        return False
    runs_on = layout.kind == "dates"
    age_column = layout.roles.get("time") or layout.roles.get("lower")
    if age_column and (ages := cells.numbers_in(age_column, layout.options.decimal)) is not None:
        steps = np.diff(ages[order])[follows]
        runs_on = not ((steps < 0).any() and (steps > 0).any())
    problem, remedy, fixes = "this row's asset is in another group too. ", "", []
    if runs_on:
        problem += "It is read as one asset, with each life in the group of the row that ends it."
        fixes = [column.fix("asset", f"“{column.name}” also names the asset")]
        remedy = f"If they are two assets, add {describe_fix(fixes[0])} to columns."
    else:
        problem += (
            "Its ages do not run on, so it is read as another asset with the same name. If it is "
            "one asset with one meter, sort its rows by age."
        )
        layout.assets.append(column)
    position = int(order[1:][changes].min())
    layout.notices.append(column.notice("asset-in-two-groups", problem, position, remedy, fixes))
    return runs_on


def _read_sound_groups(
    layout: Layout, source: TableSource, labels: Labels
) -> tuple[Reading, dict[str, Notice]]:
    """Read the groups that have no bad row, and return also the first bad row of each other."""
    # All the rows together settle the spelling, which the sound ones alone might leave open.
    doubts, earlier = layout.settle_spelling(), list(layout.notices)
    refused: dict[str, Notice] = {}
    part, first_error = layout, None
    while True:
        try:
            part.table.refuse_stray_cells()
            return read_layout(part, source), refused
        except NoticeError as error:
            if error.notice.row is None:
                raise
            if first_error is None:
                first_error, refused = error, _find_bad_rows(layout, labels)
            position = layout.table.numbers.index(error.notice.row)
            refused.setdefault(labels.names[labels.groups[position]], error.notice)
        if len(refused) == len(labels.names):
            raise first_error
        part = _select_rows(layout, _find_rows_outside(refused, labels))
        part.notices = earlier + doubts


def _find_rows_outside(names: Mapping[str, Notice], labels: Labels) -> Indices:
    is_kept = np.array([name not in names for name in labels.names])
    return np.flatnonzero(is_kept[labels.groups])


def _find_bad_rows(layout: Layout, labels: Labels) -> dict[str, Notice]:
    """Try each group's rows on their own, so that many bad rows cost no more than one."""
    found = {}
    by_group = split_positions(labels.groups, len(labels.names))
    for name, positions in zip(labels.names, by_group, strict=True):
        part = _select_rows(layout, positions)
        try:
            part.table.refuse_stray_cells()
            make_life_data(part, read_records(part))
        except NoticeError as error:
            # Of several unknown statuses, the last one carries the remedy for them all.
            found[name] = replace(error.notice, remedy=error.notices[-1].remedy)
        except ValueError:  # every count is 0, which is no fault of a row
            continue
    return found


def _select_rows(layout: Layout, positions: Indices) -> Layout:
    """Return the layout of some rows, whose cells mean what they do in the whole table."""
    whole, kept = layout.table, positions.tolist()
    # The columns' cells are taken, and not the rows', since a ditto there has been filled in.
    filled = [
        [each.cells[code] for code in each.codes[positions].tolist()] for each in whole.columns
    ]
    rows = [[*row, *whole.rows[at][len(row) :]] for at, *row in zip(kept, *filled, strict=True)]
    places = {position: place for place, position in enumerate(kept)}
    covered = tuple((places[at], index) for at, index in whole.covered if at in places)
    table = replace(whole, rows=rows, numbers=[whole.numbers[at] for at in kept], covered=covered)

    def in_part(columns: list[Column]) -> list[Column]:
        return [table.columns[column.index] for column in columns]

    part = replace(
        layout,
        table=table,
        roles={role: table.columns[column.index] for role, column in layout.roles.items()},
        assets=in_part(layout.assets),
        ignored=in_part(layout.ignored),
        named=in_part(layout.named),
        options=replace(layout.options, decimal=layout.decimal, date_order=layout.date_order),
    )
    if role := layout.status_role:  # an F is a failure on its own, but false beside a T
        meant = statuses.interpret_words(layout.roles[role], role, layout.events)
        for word, status in statuses.interpret_words(part.roles[role], role, part.events).items():
            if (meaning := meant[word]) is not None and meaning != status:
                part.events = {**part.events, word: meaning.name.lower()}
    return part
