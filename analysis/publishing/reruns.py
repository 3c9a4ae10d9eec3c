"""Rerunning a chapter from Python."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.core.notices import Notice
from analysis.core.progress import Reporter, is_watched

if TYPE_CHECKING:
    import pandas as pd


def rerun(
    chapter: str,
    out: str | os.PathLike[str] = "_build",
    *,
    export: str | os.PathLike[str] | None = None,
    **parameters: object,
) -> "pd.DataFrame":
    """Build one chapter with other parameters, as ``inspection-book rerun`` does.

    Parameters
    ----------
    chapter
        The chapter's name, such as ``"your-data"``.
    out
        The output folder. The small book replaces the last one there.
    export
        A folder in which to write each figure as a PDF, and each table as CSV and as LaTeX. They go
        in a folder of the chapter's name within it.
    **parameters
        Values for the chapter's parameters, which ``inspection-book params CHAPTER`` lists with
        their meanings and units. Every chapter also takes ``title``, ``prepared_by``, ``revision``
        and ``sources``, as text. The report opens with them.

    Returns
    -------
    pandas.DataFrame
        The rows of ``results.csv``. The column ``computed`` holds numbers, and the others text.

    Raises
    ------
    ValueError
        If the chapter or a parameter is unknown, a value is not allowed, or a folder cannot be
        written to. Nothing is run.
    RuntimeError
        If the notebook fails. The last output stays whole.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     results = rerun("your-data", out=folder, lifetime="exponential(scale=2000)")
    >>> round(results.set_index("id").loc["optimum.interval", "computed"].item())
    147
    """
    # These are too slow to import for every user of the package.
    import pandas as pd

    from analysis.publishing.book import publish
    from analysis.publishing.requests import Request, plan_run

    folder = Path(out).expanduser()
    exported = None if export is None else Path(export).expanduser()
    publish(Request([plan_run(chapter, parameters)]), folder, _PythonReporter(), export=exported)
    # Read as text, since a printed 0.10 is not 0.1.
    results = pd.read_csv(folder / "results.csv", dtype=str, keep_default_na=False)
    results["computed"] = [float(text or "nan") for text in results["computed"]]
    return results


class _PythonReporter(Reporter):
    """Shows progress only where someone watches, and gives warnings as Python's own."""

    def progress(self, text: str, share: float | None = None) -> None:
        if is_watched():
            super().progress(text)

    def warning(self, notice: Notice | str) -> None:
        warnings.warn(str(notice), UserWarning, stacklevel=4)  # the line that called `rerun`
