"""A table without its HTML, and the inputs of its cases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

from analysis.display.cells import Cell, Value
from analysis.display.text import brief
from analysis.inputs.parameters import as_text
from analysis.lifetimes import Lifetime
from analysis.lifetimes.families import Family
from analysis.lifetimes.mixture import unmixed_parts
from analysis.models.base import Model

BLANK = "—"
"""The cell of a value that is missing."""
_INPUT_DIGITS = 6


@dataclass(frozen=True)
class Column:
    """One column of a table."""

    heading: str
    cells: Sequence[str]
    """Plain text. A `Cell` also has its unrounded values."""
    is_numeric: bool = False
    group: str = ""
    """The heading above this column and its neighbours, if there is one."""
    printed: Sequence[str] = ()
    """What stands after each cell, if the paper prints any of them: its value and the verdict."""


@dataclass(frozen=True)
class Sheet:
    """A table to export. For a table of cases, ``inputs`` has a column for each input."""

    caption: str
    columns: Sequence[Column]
    inputs: Sequence[Column] = ()
    highlight: str | None = None
    """The first cell of a row that is to stand out."""


def list_inputs(system: Model) -> dict[str, object]:
    """Return the value of each of a system's parameters, by name."""
    return {parameter.name: getattr(system, parameter.name) for parameter in system.parameters}


def tabulate_inputs(cases: Sequence[Mapping[str, object]]) -> list[Column]:
    """Make a column of each input that any case has. A lifetime takes a column for each number."""
    rows = [_flatten(case) for case in cases]
    columns = []
    for name in dict.fromkeys(name for row in rows for name in row):
        cells = [_write_input(row[name]) if name in row else BLANK for row in rows]
        is_numeric = all(isinstance(cell, Cell) or cell == BLANK for cell in cells)
        columns.append(Column(name, cells, is_numeric))
    return columns


def _flatten(inputs: Mapping[str, object], start: str = "") -> dict[str, object]:
    """Return single values by name. One of a group is named as in ``groups.valves.coverage``."""
    values: dict[str, object] = {}
    for name, value in inputs.items():
        if isinstance(value, Mapping):
            values |= _flatten(value, f"{start}{name}.")
        elif isinstance(value, Lifetime):
            values |= _split_lifetime(start + name, value)
        else:
            values[start + name] = value
    return values


def _split_lifetime(name: str, lifetime: Lifetime) -> dict[str, Value]:
    """Return a lifetime's family and parameters. The parts of a mixture are numbered from 1."""
    parts = unmixed_parts(lifetime, empty_too=True)
    values: dict[str, Value] = {}
    for number, (share, part) in enumerate(parts, 1):
        start = name
        if len(parts) > 1:
            start = f"{name} {number}"
            values[f"{start} share"] = share
        if isinstance(part, Family):
            values[f"{start} family"] = type(part).__name__.lower()
            values |= {f"{start} {each.name}": getattr(part, each.name) for each in fields(part)}
        else:
            values[f"{start} family"] = str(part)
    return values


def _write_input(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return brief(value, _INPUT_DIGITS)
    return value if isinstance(value, str) else as_text(value)  # which would round a lifetime
