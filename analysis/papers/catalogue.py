"""The chapters that can be run, in the book's order."""

from analysis.core import checks
from analysis.papers import railway_contactors
from analysis.papers.chapter import Chapter

CHAPTERS: dict[str, Chapter] = {
    module.CHAPTER.name: module.CHAPTER for module in (railway_contactors,)
}


def find_chapter(name: str) -> Chapter:
    if name not in CHAPTERS:
        raise ValueError(f"unknown chapter {name[:60]!r}: {checks.suggestion(name, CHAPTERS)}")
    return CHAPTERS[name]
