"""What ``--export`` writes: each table as CSV and LaTeX, and each figure as a PDF.

A notebook writes these files as it shows each table or figure, if the build gives it a folder.
"""

import os
import re
from pathlib import Path

FOLDER_VARIABLE = "INSPECTION_BOOK_EXPORT"
"""The environment variable in which a build names the folder for one notebook's files."""


def find_folder() -> Path | None:
    """Return the folder for this notebook's files, or None if the build exports nothing."""
    folder = os.getenv(FOLDER_VARIABLE)
    return Path(folder) if folder else None


def choose_stem(folder: Path, words: str) -> str:
    """Turn some words into a file's name, without its ending, that no file in ``folder`` has yet.

    >>> choose_stem(Path("absent"), "Table 3.1"), choose_stem(Path("absent"), "figure ../two_dips")
    ('table-3.1', 'figure-two-dips')
    """
    first_choice = "-".join(re.findall(r"\d+(?:\.\d+)+|[a-z\d]+", words.lower(), re.ASCII))
    taken = {path.stem for path in folder.glob("*")}
    stem, count = first_choice, 1
    while stem in taken:
        count += 1
        stem = f"{first_choice}-{count}"
    return stem
