"""The tables, figures and sentences of the chapter on schedules of checks."""

from analysis.display.chapters.checking_schedules.claims import claims
from analysis.display.chapters.checking_schedules.explore import scene
from analysis.display.chapters.checking_schedules.imperfect import (
    errors_figure,
    errors_table,
    papers_policy,
    slow_table,
)
from analysis.display.chapters.checking_schedules.perfect import (
    answer,
    intervals_figure,
    timeline,
    whole_costs,
)
from analysis.display.chapters.checking_schedules.table_one import TableOne

__all__ = [
    "TableOne",
    "answer",
    "claims",
    "errors_figure",
    "errors_table",
    "intervals_figure",
    "papers_policy",
    "scene",
    "slow_table",
    "timeline",
    "whole_costs",
]
