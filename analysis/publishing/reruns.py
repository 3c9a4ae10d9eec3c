"""Rerunning a chapter from Python."""

import os
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.core.progress import is_watched

if TYPE_CHECKING:
    import pandas as pd


def rerun(
    chapter: str, out: str | os.PathLike[str] = "_build", **parameters: object
) -> "pd.DataFrame":
    """Build one chapter with other parameters, as ``inspection-book rerun`` does.

    The small book goes to the folder ``out``, and its ``results.csv`` is returned.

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

    run = plan_run(chapter, parameters)
    for warning in run.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    folder = Path(out).expanduser()
    publish(Request([run], whole_book=False), folder, _progress)
    # Read as text, since a printed 0.10 is not 0.1.
    results = pd.read_csv(folder / "results.csv", dtype=str, keep_default_na=False)
    results["computed"] = [float(text or "nan") for text in results["computed"]]
    return results


def _progress(message: str) -> None:
    if is_watched():
        print(message, file=sys.stderr, flush=True)
