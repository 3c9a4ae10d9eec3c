"""The data files that come with the book."""

from pathlib import Path

from analysis.core import checks
from analysis.core.sources import ROOT


def example(name: str) -> Path:
    """Return the path of a data file that comes with the book.

    ``turbine-cracks`` is real: 167 parts, inspected eight times (Nelson, 1982). Files with
    ``synthetic`` in their names are made up.

    Parameters
    ----------
    name
        The file's name, with or without its ending.

    Returns
    -------
    pathlib.Path
        Where the file is installed.

    Raises
    ------
    ValueError
        If there is no such file. The message suggests the nearest name.

    Examples
    --------
    >>> example("turbine-cracks").name
    'turbine-cracks.csv'
    """
    files = {path.stem: path for path in sorted((ROOT / "data" / "examples").glob("*.*"))}
    for stem, path in files.items():
        if name in (stem, path.name):
            return path
    text = str(name)[:60]
    raise ValueError(f"unknown example {text!r}: {checks.suggestion(text, files)}")
