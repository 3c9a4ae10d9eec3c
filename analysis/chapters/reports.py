"""BRIDGE: use analysis.reports.parameters."""

from importlib import import_module

of_the_file = import_module("analysis.reports.parameters").declare_file_options  # BRIDGE
