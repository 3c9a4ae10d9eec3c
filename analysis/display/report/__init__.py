"""BRIDGE: use analysis.reports.sections."""
