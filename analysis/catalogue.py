"""The chapters that can be run, in the book's order.

A page ``book/NAME`` of ``_toc.yml`` is such a chapter if ``papers`` or ``reports`` has a module or
a folder of that name, with underscores for its hyphens. That module, or the folder's
``__init__.py``, defines ``CHAPTER``. It must import neither matplotlib nor pandas, since every
command loads it.
"""

from importlib import import_module
from importlib.util import find_spec

import yaml

from analysis.chapters.chapter import Chapter
from analysis.core import checks
from analysis.core.sources import ROOT

_HOMES = ("analysis.papers", "analysis.reports")


def _load_chapters() -> dict[str, Chapter]:
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    pages = [entry["file"] for part in contents["parts"] for entry in part["chapters"]]
    names = [page.removeprefix("book/") for page in pages if page.startswith("book/")]
    chapters = {}
    for name in names:
        for home in _HOMES:
            module = f"{home}.{name.replace('-', '_')}"
            if find_spec(module):
                chapters[name] = import_module(module).CHAPTER
    return chapters


CHAPTERS = _load_chapters()
SLOWEST = (
    "your-plant",
    "railway-contactors",
    "open-problems",
    "safety-functions",
    "choosing-a-test",
    "isolation-valve",
    "your-inspections",
)
"""A build starts these first, so that no core is left alone with one at the end."""


def find_chapter(name: str) -> Chapter:
    """Return the chapter of this name, or raise a ValueError that suggests the nearest."""
    if name not in CHAPTERS:
        raise ValueError(f"unknown chapter {name[:60]!r}: {checks.suggestion(name, CHAPTERS)}")
    return CHAPTERS[name]
