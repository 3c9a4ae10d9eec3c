"""The plan of a register, as a DataFrame."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING

from analysis.core import checks
from analysis.display import plans
from analysis.inputs.frames import is_frame
from analysis.inputs.options import Columns, ReadOptions
from analysis.inputs.register_records import RecordsOptions, check_idle_options
from analysis.inputs.registers import read_register
from analysis.inputs.tables import TableSource
from analysis.inputs.units import in_percent
from analysis.inputs.workbooks.values import Percent, value_of
from analysis.planning.register import plan_assets

if TYPE_CHECKING:
    import pandas as pd

_WORDS = ("policy", "error", "times", "assumed", "warning")
"""The results that are text. Where there is none they are empty, and the others are NaN."""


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
    import pandas as pd  # too slow an import for every user of the package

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
    planned = list(plan_assets(register.assets, jobs, scheduler))
    notices = [*check_idle_options(for_records), *register.notices]
    notices += plans.list_warnings(register, planned)
    for notice in filter(None, [*notices, plans.collect_faults(register, planned)]):
        warnings.warn(str(notice), UserWarning, stacklevel=2)

    headings, *lines = plans.make_table(register, planned)
    rows = [list(map(_convert_cell, headings, line)) for line in lines]
    table = pd.DataFrame(rows, columns=headings)
    if not isinstance(source, Path) and len(source) == len(table):
        table.index = source.index.set_names([None] * source.index.nlevels)
    return table


def _check_table(name: str, table: "pd.DataFrame | str | os.PathLike[str]") -> TableSource:
    if isinstance(table, str | os.PathLike):
        return Path(table).expanduser()
    if not is_frame(table):
        raise checks.refusal(name, table, "a DataFrame, or the path of a file")
    return table


def _convert_cell(heading: object, cell: object) -> object:
    if cell == "" and heading not in _WORDS:
        return float("nan")
    cell = value_of(cell)
    if isinstance(cell, Percent):  # a frame has no formats, so its heading must tell the truth
        return float(str(cell)[:-1]) if in_percent(str(heading)) else float(cell)
    return cell
