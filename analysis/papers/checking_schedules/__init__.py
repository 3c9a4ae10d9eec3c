"""Kaio and Osaki (1988): schedules of checks compared, and two models of imperfect checks."""

from analysis.papers.checking_schedules.imperfect import (
    approximate_cost,
    best_pair,
    exact_terms,
    printed_terms,
)
from analysis.papers.checking_schedules.table_one import truncated_cost

__all__ = ["approximate_cost", "best_pair", "exact_terms", "printed_terms", "truncated_cost"]
