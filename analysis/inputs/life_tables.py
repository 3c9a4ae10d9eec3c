"""Life data from a table, in any of the layouts that people keep it in."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis.core import checks
from analysis.core.types import Array
from analysis.fitting.data import LifeData, RecordError
from analysis.inputs import cells
from analysis.inputs.tables import Table, read_table, text_of
from analysis.inputs.units import BRACKETS, DAYS, UNITS

HEADINGS = {
    "lower": "lower|lower bound|left|from|interval start",
    "upper": "upper|upper bound|right|to|interval end",
    "time": "time|times|duration|age|life|lifetime|ttf|time to failure|failure time|age at failure",
    "event": "status|event|state|failure|outcome",
    "censored": "censored|censor|censoring|suspended|suspension|right censored",
    "count": "count|counts|quantity|qty|n|frequency|no items|number items|no units|number units",
    "entry": "entry|entry age|entry time|age at entry",
    "installed": "installed|install|installation|commissioned",
    "last_good": "last seen good|last good|last known good|last seen ok|last ok"
    "|last inspection ok|last check ok",
    "failed": "failed|found failed|failure found",
    "removed": "removed|removal|found failed or removed|failed or removed",
}
DATE_ORDERS = ("day-first", "month-first")
_ROLES = {heading: role for role, headings in HEADINGS.items() for heading in headings.split("|")}


@dataclass(frozen=True)
class Reading:
    data: LifeData
    unit: str | None
    """The unit of its ages, if the file shows it."""
    account: str
    """How the file was read, in words."""


def _parsed(heading: str) -> tuple[str | None, str | None]:
    """A heading's role and unit."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    unit = next((UNITS[word] for word in re.findall("[a-z]+", spaced) if word in UNITS), None)
    words = re.findall(r"[^\W_]+", re.sub(BRACKETS, "", spaced))
    name = " ".join(word for word in words if word not in (*UNITS, "in", "date", "on", "of"))
    if name == "failure" and "date" in words:
        name = "failed"
    return _ROLES.get(name or "time" * bool(unit and len(words) == 1 and len(words[0]) > 1)), unit


def read_life_data(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    date_unit: str = "days",
) -> LifeData:
    """Life data from a CSV, TSV or xlsx file. The layout and the spelling are detected.

    Parameters
    ----------
    sheet
        The sheet of a workbook that has several.
    columns
        Headings by role, where they are not the usual ones: ``{"time": "Hours run"}``.
    decimal, date_order
        ``"."`` or ``","``, and ``"day-first"`` or ``"month-first"``, where the file does not show.
    date_unit
        The unit of ages that are worked out from dates.
    """
    return read_life_table(Path(path), sheet, columns, decimal, date_order, date_unit).data


def read_life_table(
    path: Path,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    date_unit: str = "days",
) -> Reading:
    named = {
        "event" if role == "status" else role: text_of(name).lower()
        for role, name in (columns or {}).items()
    }
    for role in named.keys() - HEADINGS.keys():
        raise ValueError(f"columns has no role {role!r}: {checks.suggestion(role, HEADINGS)}")
    for name, value, options in (
        ("decimal", decimal, (".", ",")),
        ("date_order", date_order, DATE_ORDERS),
    ):
        if value is not None:
            checks.one_of(name, value, options)
    table = read_table(path, lambda text: text.lower() in named.values() or _parsed(text)[0], sheet)
    table.refuse_stray_cells()
    roles = _roles(table, named)
    dated = [
        roles[role] for role in ("installed", "last_good", "failed", "removed") if role in roles
    ]
    ages = [roles[role] for role in ("lower", "upper", "time", "entry") if role in roles]
    counted = [roles["count"]] if "count" in roles else []
    units = {_parsed(table.headings[column])[1] for column in ages} - {None}
    units |= {checks.one_of("date_unit", date_unit, DAYS)} if dated else set()
    if len(units) > 1:
        raise ValueError(f"{table.name} mixes units: {' and '.join(sorted(map(str, units)))}")

    decimal = decimal or cells.decimal_mark(table, ages + counted)
    order = date_order or cells.date_order(table, dated)
    values = {
        role: cells.numbers(table, c, decimal) for role, c in roles.items() if c in ages + counted
    }
    values |= {
        role: cells.dates(table, c, order) / DAYS[date_unit]
        for role, c in roles.items()
        if c in dated
    }
    failed = None
    for role in roles.keys() & {"event", "censored"}:
        failed = cells.failures(table, roles[role], role == "event")
    for role in roles.keys() & {"time", "count", "installed"}:
        _require(table, roles[role], ~np.isnan(values[role]), "a value is needed here")
    lower, upper = _bounds(table, roles, values, failed)
    try:
        data = LifeData(
            lower=lower,
            upper=upper,
            count=values.get("count"),
            entry=np.nan_to_num(values.get("entry", 0)),
        )
    except RecordError as error:
        column = roles.get(error.column, (ages + dated[::-1])[0])
        raise table.error(table.cells.index[error.row], column, error.problem) from None

    sense = {
        "event": "status (1 or yes is a failure)",
        "censored": "censored (1 or yes is a survivor)",
    }
    used = [
        repr(table.headings[c] or c + 1)
        + f" as {sense.get(role, role)}" * (table.headings[c] != role or role in sense)
        for role, c in roles.items()
    ]
    unused = [h for c, h in enumerate(table.headings) if h and c not in roles.values()]
    account = f"{table.name} was read as {table.how}. The columns used are {', '.join(used)}."
    account += " Decimals follow a comma." * (decimal == ",") + f" Dates are {order}." * bool(order)
    account += f" Not used: {', '.join(map(repr, unused))}." * bool(unused)
    account += f" Of the items in its {len(lower):,} rows, {data.exact:,} failed at known ages, "
    account += f"{data.intervals:,} within intervals, and {data.survivors:,} survived."
    return Reading(data, next(iter(units), None), account)


def _roles(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    """The columns of the one layout that the table has."""
    lowered = [heading.lower() for heading in table.headings]
    for heading in set(named.values()) - set(lowered):
        raise ValueError(
            f"{table.name} has no column {heading!r}: {checks.suggestion(heading, lowered)}"
        )
    found = {role: [lowered.index(heading)] for role, heading in named.items()}
    for column, heading in enumerate(table.headings):
        role = _parsed(heading)[0]
        overruled = role in named or (
            role in ("event", "censored") and named.keys() & {"event", "censored"}
        )
        if role and not overruled and lowered[column] not in named.values():
            found.setdefault(role, []).append(column)

    filled = [c for c in table.cells if table.cells[c].map(text_of).any()] if not found else []
    if len(filled) == 1:
        heading = table.headings[filled[0]]
        if (not heading or "," in heading) and table.cells[filled[0]].astype(str).str.contains(
            ","
        ).any():
            raise ValueError(f"{table.name} has commas but no headings that say what they separate")
        found = {"time": filled}
    layouts = {
        "lower": ("lower", "upper"),
        "installed": ("installed", "last_good", "failed", "removed", "event", "censored"),
        "time": ("time", "event", "censored", "failed"),
    }
    possible = {
        "lower": found.keys() >= {"lower", "upper"},
        "installed": "installed" in found and bool(found.keys() & {"failed", "removed"}),
        "time": ("time" in found and not found.keys() & {"lower", "upper"} - named.keys())
        or "time" in named,
    }
    chosen = sorted((key for key in layouts if possible[key]), key=lambda key: key not in named)
    if not chosen:
        raise ValueError(
            f"{table.name} needs lower and upper, or time, or installed and failed among its "
            f"headings, which are {[h for h in table.headings if h][:12]}: name them with columns"
        )
    found = {role: found[role] for role in (*layouts[chosen[0]], "count", "entry") if role in found}
    if chosen[0] == "time" and "failed" in found:
        extra = found.pop("failed")
        if not named.keys() & {"event", "censored"}:
            found.setdefault("event", []).extend(extra)
    doubles = [found.get("event", []) + found.get("censored", []), *found.values()]
    for columns in (columns for columns in doubles if len(columns) > 1):
        names = " and ".join(repr(table.headings[column]) for column in columns)
        raise ValueError(f"{table.name}: {names} could serve the same purpose: choose with columns")
    if chosen[0] == "time" and not found.keys() & {"event", "censored"}:
        _no_hidden_status(table, {columns[0] for columns in found.values()})
    return {role: columns[0] for role, columns in found.items()}


def _no_hidden_status(table: Table, used: set[int]) -> None:
    """Taking survivors for failures would be a silent and serious misreading."""
    for column in (column for column in table.cells if column not in used):
        try:
            cells.failures(table, column, True)
        except ValueError:
            continue
        raise ValueError(
            f"{table.name}: column {table.headings[column] or column + 1!r} looks like a status: "
            "name it with columns, as event or as censored"
        )


def _require(table: Table, column: int, holds: np.ndarray, problem: str) -> None:
    if not holds.all():
        raise table.error(table.cells.index[holds.argmin()], column, problem)


def _bounds(
    table: Table, roles: dict[str, int], values: dict[str, Array], failed: Any
) -> tuple[Array, Array]:
    if "time" in values:
        return values["time"], np.where(True if failed is None else failed, values["time"], np.inf)
    if "lower" in values:
        lower, upper = values["lower"], values["upper"]
        _require(
            table, roles["lower"], ~(np.isnan(lower) & np.isnan(upper)), "neither bound is given"
        )
        return np.where(np.isnan(lower), 0, lower), np.where(np.isnan(upper), np.inf, upper)

    start = values["installed"]
    good, found, removed = (
        values.get(role, start * np.nan) - start for role in ("last_good", "failed", "removed")
    )
    for role, age in zip(("last_good", "failed", "removed"), (good, found, removed), strict=True):
        if role in roles:
            _require(table, roles[role], ~(age < 0), "this is before the installation")
    mixed = "removed" in roles and "failed" in table.headings[roles["removed"]].lower()
    if failed is None and (mixed or "failed" not in roles):
        raise ValueError(
            f"{table.name} needs a status column, to tell failures from removals: "
            "if it has one, name it with columns, as event"
        )
    if failed is not None:
        dated = np.where(np.isnan(found), removed, found)
        status = roles.get("event", roles.get("censored", 0))
        _require(
            table,
            status,
            np.where(failed, ~np.isnan(dated), np.isnan(found)),
            "this contradicts the dates",
        )
        found = np.where(failed, dated, np.nan)
    ended, last = ~np.isnan(found), np.fmax(good, removed)
    _require(
        table,
        roles["installed"],
        ended | ~np.isnan(last),
        "no later date says how long it was watched: give the date of the records under removed",
    )
    before = np.nan_to_num(good) if "last_good" in roles else found
    return np.where(ended, before, last), np.where(ended, found, np.inf)


def named_columns(name: str, text: object) -> dict[str, str]:
    """``columns`` from its text form: ``time=Hours run, event=State``."""
    pairs = [item.partition("=") for item in re.split(r",(?=\s*\w+\s*=)", str(text))]
    if not isinstance(text, str) or not all(
        role.strip() and heading.strip() for role, _, heading in pairs
    ):
        raise checks.refusal(name, text, "pairs such as 'time=Hours run, event=State'")
    return {role.strip().lower(): heading.strip() for role, _, heading in pairs}
