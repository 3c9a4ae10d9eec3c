"""The chapters that can be run, in the book's order."""

from analysis.chapters import (
    checking_schedules,
    isolation_valve,
    open_problems,
    periodic_checks,
    railway_contactors,
    safety_functions,
    safety_valve,
    your_data,
    your_inspections,
)
from analysis.chapters.chapter import Chapter
from analysis.core import checks

CHAPTERS: dict[str, Chapter] = {
    module.CHAPTER.name: module.CHAPTER
    for module in (
        railway_contactors,
        safety_valve,
        isolation_valve,
        checking_schedules,
        periodic_checks,
        your_data,
        your_inspections,
        safety_functions,
        open_problems,
    )
}
SLOWEST = ("railway-contactors", "open-problems", "isolation-valve", "your-inspections")
"""A build starts these first, so that no core is left alone with one at the end."""


def find_chapter(name: str) -> Chapter:
    if name not in CHAPTERS:
        raise ValueError(f"unknown chapter {name[:60]!r}: {checks.suggestion(name, CHAPTERS)}")
    return CHAPTERS[name]
