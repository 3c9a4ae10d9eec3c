"""The group that each row belongs to, by its label in one column."""

import re
from dataclasses import dataclass

import numpy as np

from analysis.core.types import Indices
from analysis.inputs.columns import Column, text_of
from analysis.inputs.records.ages import Records
from analysis.inputs.records.histories import number_assets
from analysis.inputs.records.layout import Layout

UNNAMED = "(blank)"
"""The name of the group of rows that have no label."""
_WHOLE_NUMBER = re.compile(r"0*(\d+?)([.,]0{1,2})?")


@dataclass(frozen=True)
class Labels:
    """The groups that a column names."""

    names: list[str]
    """Each group's name as it is first written, in the order of the file."""
    groups: Indices
    """For each row, the place of its group among the ``names``."""
    respelt: list[int]
    """The position of each row that first writes its group's name in another way."""


def group_key(name: object) -> str:
    """Return what two names of one group have in common, whatever their case or spacing.

    >>> group_key(" Pump  A"), group_key("007"), group_key(7.0), group_key("7.10")
    ('pump a', '7', '7', '7.10')
    """
    text = text_of(name).casefold()
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


def read_labels(column: Column, layout: Layout) -> Labels:
    """Return the rows' groups. In a history, a row with no label has that of its asset."""
    codes = column.codes
    if layout.assets:
        codes = codes[_find_labelled_rows(column, number_rows_assets(layout))]
    _, firsts = np.unique(column.codes, return_index=True)
    places: dict[str, int] = {}
    names: list[str] = []
    respelt = []
    group_of_code = np.zeros(len(column.cells), dtype=int)
    for code in np.unique(codes).tolist():
        # The row's own cell has the format that a workbook shows it in, such as 00042.
        row = column.table.rows[firsts[code]]
        name = text_of(row[column.index]) if column.texts[code] else UNNAMED
        group = group_of_code[code] = places.setdefault(group_key(name), len(places))
        if group == len(names):
            names.append(name)
        elif name != names[group]:
            respelt.append(int(firsts[code]))
    return Labels(names, group_of_code[codes], respelt)


def number_rows_assets(layout: Layout) -> Indices:
    """Return a number for each row's asset in a history, before any age has been read."""
    installed = [layout.roles["installed"]] if layout.kind == "dates" else []
    positions = np.arange(len(layout.table.rows))
    unread = np.full(positions.size, np.nan)
    return number_assets([*layout.assets, *installed], Records(unread, unread, unread, positions))


def split_positions(groups: Indices, count: int) -> list[Indices]:
    """Return the positions that hold each of the numbers from 0 up to ``count``."""
    ends = np.cumsum(np.bincount(groups, minlength=count))
    return np.split(np.argsort(groups, kind="stable"), ends[:-1])


def _find_labelled_rows(column: Column, assets: Indices) -> Indices:
    """Return for each row the nearest of its asset's rows with a label: above it, or else below."""
    is_labelled = column.mark(bool)
    found = np.arange(assets.size)
    downwards = np.argsort(assets, kind="stable")
    for order in (downwards, downwards[::-1]):
        is_first = np.diff(assets[order], prepend=-1) != 0
        has_own = is_labelled[found[order]] | is_first
        nearest = np.maximum.accumulate(np.where(has_own, np.arange(order.size), 0))
        found[order] = found[order[nearest]]
    return found
