"""The plan of a register, and its programme, as DataFrames."""

import datetime
import os
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from analysis.core import checks
from analysis.core.notices import Notice
from analysis.core.workers import on_one_thread
from analysis.display import plans
from analysis.display.programme_tables import make_tables
from analysis.display.programmes import Programme
from analysis.inputs.frames import is_frame
from analysis.inputs.horizons import DEFAULT_CONFIDENCE, DEFAULT_PERIODS, ProgrammeOptions
from analysis.inputs.options import Columns, ReadOptions
from analysis.inputs.register_records import RecordsOptions, check_idle_options
from analysis.inputs.registers import read_register
from analysis.inputs.tables import TableSource
from analysis.inputs.units import in_percent
from analysis.inputs.workbooks.values import Percent, value_of
from analysis.planning.programme import forecast_plant
from analysis.planning.programme_summary import check_plant, summarize_plant
from analysis.planning.register import plan_assets

if TYPE_CHECKING:
    import pandas as pd

_WORDS = ("policy", "error", "times", "assumed", "warning")
"""The results that are text. Where there is none they are empty, and the others are NaN."""
_PROGRAMME_WORDS = (*_WORDS, "next_action", "forecast", "unlimited_policy")
_FLAGS = ("overdue", "changed")


def plan(
    frame_or_path: "pd.DataFrame | str | os.PathLike[str]",
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Columns | str | None = None,
    records: "pd.DataFrame | str | os.PathLike[str] | None" = None,
    by: str | None = None,
    records_by: str | None = None,
    records_unit: str | None = None,
    records_sheet: str | None = None,
    records_columns: Columns | str | None = None,
    records_events: Mapping[str, str] | str | None = None,
    records_decimal: str | None = None,
    records_date_order: str | None = None,
    records_encoding: str | None = None,
) -> "pd.DataFrame":
    """Find the best policy for each asset of a register, as ``inspection-book plan`` does.

    Parameters
    ----------
    frame_or_path
        A DataFrame, a text file or a workbook, with a row for each asset.
    jobs, scheduler
        The number of local processes, or the address of a Dask scheduler to use instead.
    sheet, decimal, encoding
        What a file may leave open, as for `read_life_data`.
    columns
        The heading to read as each name, or to ignore:
        ``{"inspection_cost": "Test cost", "ignore": ["Delay", "Renew"]}``.
    records
        A DataFrame or a file of life data, as for `read_life_data`. It updates the MTBF of each
        row that has no ``model``, from the ages at failure of the row's group.
    by, records_by
        The heading of the column that names the groups, and its heading in the records if that
        differs.
    records_unit
        The unit of the records' ages, such as ``"hours"``, if their table names none.
    records_sheet, records_columns, records_events
        The ``sheet``, ``columns`` and ``events`` of `read_life_data`, for the records.
    records_decimal, records_date_order, records_encoding
        The ``decimal``, ``date_order`` and ``encoding`` of `read_life_data`, for the records.

    Returns
    -------
    pandas.DataFrame
        The register's columns, and then the results. A row that cannot be planned has its faults
        under ``error``, and raises a warning.

    Raises
    ------
    ValueError
        If the table as a whole cannot be read, as when a heading is misspelt.

    Examples
    --------
    >>> from analysis import example
    >>> plan(example("register-synthetic"))[["asset", "interval", "saving"]].round(2)
                 asset  interval  saving
    0        Gas alarm      91.0    2.20
    1  Isolation valve     182.0    4.74
    2        Feed pump      14.0    1.39
    """
    source = _check_table("frame_or_path", frame_or_path)
    for_records = SimpleNamespace(
        records=None if records is None else _check_table("records", records),
        by=by,
        records_by=records_by,
        records_unit=records_unit,
        records_sheet=records_sheet,
        records_columns=records_columns,
        records_events=records_events,
        records_decimal=records_decimal,
        records_date_order=records_date_order,
        records_encoding=records_encoding,
    )
    options = ReadOptions.of(sheet=sheet, decimal=decimal, encoding=encoding, columns=columns)
    register = read_register(source, options, RecordsOptions.among(for_records))
    with on_one_thread():
        planned = list(plan_assets(register.assets, jobs, scheduler))
    notices = [*check_idle_options(for_records), *register.notices]
    notices += plans.list_warnings(register, planned)
    _warn([*notices, plans.collect_faults(register, planned)])
    return _with_index_of(source, _make_frame(plans.make_table(register, planned), _WORDS))


def programme(
    frame_or_path: "pd.DataFrame | str | os.PathLike[str]",
    horizon: float | str | datetime.timedelta,
    *,
    periods: int | str = DEFAULT_PERIODS,
    start: str | datetime.date | None = None,
    crew_hours: float | None = None,
    discount_rate: float | str = 0,
    confidence: float = DEFAULT_CONFIDENCE,
    date_order: str | None = None,
    **options: Any,
) -> Programme:
    """Plan a register, and forecast its work, cost, hours and spares from the parts in service.

    This is what ``inspection-book plan --horizon`` does. Besides the columns that `plan` reads, it
    reads ``age`` or ``installed``, ``since_inspection`` or ``last_inspected``, ``quantity``,
    ``part``, ``inspection_hours``, ``replacement_hours`` and ``failure_hours``.

    Parameters
    ----------
    frame_or_path
        A DataFrame, a text file or a workbook, with a row for each asset.
    horizon
        How far ahead to look: a time with its unit, such as ``"1 y"``, or a number in the
        register's unit of time.
    periods
        How many equal periods to divide the horizon into, or else ``"month"``, ``"quarter"`` or
        ``"year"``. With a ``start``, these three are the calendar's.
    start
        The programme's first day, such as ``"2027-01-01"``. A register with dates needs it.
    crew_hours
        The crew's hours over the whole horizon. The policies are then chosen together, so that
        their long-run hours are within this limit at the least cost.
    discount_rate
        The continuous rate for ``present_value``. A percentage such as ``"5%"`` is per year, and a
        number is per unit of the register's time.
    confidence
        The least chance that the stock of each part covers its replacements.
    date_order
        ``"day-first"`` or ``"month-first"``, if the register's dates leave that in doubt.
    **options
        Any options of `plan`, such as ``records``, ``columns`` or ``jobs``.

    Returns
    -------
    Programme
        The plan, the periods, the totals and the spares as DataFrames, and the main figures. A row
        that cannot be planned raises a warning, and is left out of the totals.

    Raises
    ------
    TargetError
        If the rows' targets need more than ``crew_hours``. The message gives the fewest hours.
    ValueError
        If an option is bad, or the table as a whole cannot be read.

    Examples
    --------
    >>> import pandas as pd
    >>> register = pd.DataFrame({
    ...     "asset": ["UV-1", "UV-2"], "failure": "revealed", "mtbf (days)": 730, "shape": 4,
    ...     "replacement_cost": 900, "failure_cost": 4000, "allowed_intervals (days)": 91,
    ...     "installed": ["2025-03-01", "2026-06-01"],
    ... })
    >>> year = programme(register, "1 y", periods="quarter", start="2027-01-01")
    >>> year.plan[["asset", "next_action", "next_date", "overdue"]]
      asset next_action  next_date  overdue
    0  UV-1     replace 2027-01-01     True
    1  UV-2     replace 2027-08-30    False
    """
    of_plan = plan.__kwdefaults__ or {}
    for name in options.keys() - of_plan.keys():
        raise TypeError(f"programme() got an unexpected keyword argument {name!r}")
    given = SimpleNamespace(
        **(of_plan | options),
        horizon=horizon,
        periods=periods,
        start=start,
        crew_hours=crew_hours,
        discount_rate=discount_rate,
        confidence=confidence,
        date_order=date_order,
    )
    source = _check_table("frame_or_path", frame_or_path)
    if given.records is not None:
        given.records = _check_table("records", given.records)
    reading, asked = ReadOptions.among(given), ProgrammeOptions.among(given)
    if asked is None:
        raise checks.missing("horizon")
    register = read_register(source, reading, RecordsOptions.among(given), asked)
    with on_one_thread():
        planned = list(plan_assets(register.assets, given.jobs, given.scheduler))
        plant = forecast_plant(register, planned, asked, given.jobs, given.scheduler)

    notices: list[Notice] = [*check_idle_options(given), *register.notices, *check_plant(plant)]
    notices += plans.list_warnings(register, plant.plans)
    faults = plans.collect_faults(register, plant.plans)
    _warn([*notices, faults])
    tables = make_tables(plant)
    frames = {name: _make_frame(table, _PROGRAMME_WORDS) for name, table in tables.items()}
    for name in _FLAGS:
        if name in tables["plan"][0][len(register.headings) :]:
            frames["plan"][name] = frames["plan"][name].eq(True)
    return Programme(
        plan=_with_index_of(source, _with_timestamps(frames["plan"])),
        periods=_with_timestamps(frames["periods"]),
        totals=_with_timestamps(frames["totals"]),
        spares=frames["spares"],
        summary=summarize_plant(plant),
        crew=plant.crew_plan.crew if plant.crew_plan else None,
        notices=(*notices, *(faults.notices if faults else ())),
        _plant=plant,
    )


def _warn(causes: Iterable[Notice | Exception | None]) -> None:
    """Raise a warning for each cause, at the line that called the public function."""
    for cause in filter(None, causes):
        warnings.warn(str(cause), UserWarning, stacklevel=3)


def _make_frame(table: Sequence[Sequence[object]], words: Collection[str]) -> "pd.DataFrame":
    """Return a table as a DataFrame. An empty cell is NaN, unless its heading is in ``words``."""
    import pandas as pd  # too slow an import for every user of the package

    headings, *lines = table
    blanks = ["" if heading in words else float("nan") for heading in headings]
    rows = [list(map(_convert_cell, headings, line, blanks)) for line in lines]
    return pd.DataFrame(rows, columns=headings)


def _with_index_of(source: TableSource, table: "pd.DataFrame") -> "pd.DataFrame":
    if not isinstance(source, Path) and len(source) == len(table):
        table.index = source.index.set_names([None] * source.index.nlevels)
    return table


def _with_timestamps(table: "pd.DataFrame") -> "pd.DataFrame":
    """Give each column that holds only dates the type by which pandas sorts and compares them."""
    import pandas as pd

    for place, (name, column) in enumerate(list(table.items())):
        if name == "next_date" or pd.api.types.infer_dtype(column) == "date":
            table.isetitem(place, pd.to_datetime(column, errors="coerce"))
    return table


def _check_table(name: str, table: "pd.DataFrame | str | os.PathLike[str]") -> TableSource:
    if isinstance(table, str | os.PathLike):
        return Path(table).expanduser()
    if not is_frame(table):
        raise checks.refusal(name, table, "a DataFrame, or the path of a file")
    return table


def _convert_cell(heading: object, cell: object, blank: object) -> object:
    if cell == "":
        return blank
    cell = value_of(cell)
    if isinstance(cell, Percent):  # a frame has no formats, so its heading must tell the truth
        return float(str(cell)[:-1]) if in_percent(str(heading)) else float(cell)
    return cell
