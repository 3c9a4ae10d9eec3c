"""The plan of a register, as a DataFrame."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.core import checks
from analysis.display import plans
from analysis.inputs.frames import is_frame
from analysis.inputs.options import Columns, ReadOptions
from analysis.inputs.registers import read_register
from analysis.inputs.units import in_percent
from analysis.inputs.workbooks.values import Percent, value_of
from analysis.planning.register import plan_assets

if TYPE_CHECKING:
    import pandas as pd

_WORDS = ("policy", "error", "times", "warning")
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

    source = frame_or_path
    if isinstance(source, str | os.PathLike):
        source = Path(source).expanduser()
    elif not is_frame(source):
        raise checks.refusal("frame_or_path", source, "a DataFrame, or the path of a file")
    options = ReadOptions.of(sheet=sheet, decimal=decimal, encoding=encoding, columns=columns)
    register = read_register(source, options)
    planned = list(plan_assets(register.assets, jobs, scheduler))
    notices = [*register.notices, *plans.list_warnings(register, planned)]
    for notice in filter(None, [*notices, plans.collect_faults(register, planned)]):
        warnings.warn(str(notice), UserWarning, stacklevel=2)

    headings, *lines = plans.make_table(register, planned)
    rows = [list(map(_convert_cell, headings, line)) for line in lines]
    table = pd.DataFrame(rows, columns=headings)
    if not isinstance(source, Path) and len(source) == len(table):
        table.index = source.index.set_names([None] * source.index.nlevels)
    return table


def _convert_cell(heading: object, cell: object) -> object:
    if cell == "" and heading not in _WORDS:
        return float("nan")
    cell = value_of(cell)
    if isinstance(cell, Percent):  # a frame has no formats, so its heading must tell the truth
        return float(str(cell)[:-1]) if in_percent(str(heading)) else float(cell)
    return cell
