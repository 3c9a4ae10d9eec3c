"""Where the book's notebooks and data are, and what is installed to build it."""

import platform
from contextlib import suppress
from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

BUNDLED = (_PACKAGE / "_bundle").is_dir()
"""Whether this is an installed wheel, which carries its own copy, and not a checkout."""

ROOT = _PACKAGE / "_bundle" if BUNDLED else _PACKAGE.parent


def versions() -> dict[str, str]:
    """Those of Python and of the packages that compute and render."""
    found = {"python": platform.python_version()}
    for name in ("inspection-book", "numpy", "scipy", "matplotlib", "papermill", "jupyter-book"):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
