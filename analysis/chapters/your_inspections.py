"""BRIDGE: use analysis.reports.your_inspections."""

from importlib import import_module

reading_of = import_module("analysis.reports.your_inspections").read_log  # BRIDGE
