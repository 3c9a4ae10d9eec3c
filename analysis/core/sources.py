"""The version, where the book's notebooks and data are, and what is installed to build it."""

import json
import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path

__version__ = "0.3.0"
"""The release. The package's metadata is read from here."""

_PACKAGE = Path(__file__).resolve().parents[1]

BUNDLED = (_PACKAGE / "_bundle").is_dir()
"""Whether this is an installed wheel, which carries its own copy, and not a checkout."""

ROOT = _PACKAGE / "_bundle" if BUNDLED else _PACKAGE.parent


def versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that compute and render."""
    found = {"python": platform.python_version(), "inspection-book": __version__}
    for name in ("numpy", "scipy", "matplotlib", "papermill", "jupyter-book"):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def find_commit() -> str | None:
    """Return the project's commit, with ``-dirty`` if files have changed; or None if unknown."""
    if BUNDLED:
        origin = metadata.distribution("inspection-book").read_text("direct_url.json") or "{}"
        commit: str | None = json.loads(origin).get("vcs_info", {}).get("commit_id")
        return commit
    if not (ROOT / ".git").exists():
        return None
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        described = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    except OSError:  # git is not installed
        return None
    return described.stdout.strip() or None
