"""BRIDGE: use analysis.reports.your_data."""

from importlib import import_module

reading_of = import_module("analysis.reports.your_data").read_records  # BRIDGE
