"""The tables, captions and sentences of the chapter on open problems."""

from analysis.display.chapters.open_problems.overview import (
    answer,
    record_headline,
    simulation,
    summary,
)
from analysis.display.chapters.open_problems.redesigns import better_tests, unequal_intervals
from analysis.display.chapters.open_problems.waiting import postponements, second_positive

__all__ = [
    "answer",
    "better_tests",
    "postponements",
    "record_headline",
    "second_positive",
    "simulation",
    "summary",
    "unequal_intervals",
]
