"""Where the book's notebooks and data are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

BUNDLED = (_PACKAGE / "_bundle").is_dir()
"""Whether this is an installed wheel, which carries its own copy, and not a checkout."""

ROOT = _PACKAGE / "_bundle" if BUNDLED else _PACKAGE.parent
