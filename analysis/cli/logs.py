"""The command that fits an inspection log."""

import json
import math
from argparse import Namespace
from dataclasses import asdict
from typing import Any

from analysis.cli.book import warn
from analysis.cli.fitting import print_columns
from analysis.fitting.fits import Intervals
from analysis.fitting.inspections.fits import InspectionFit, fit_inspections
from analysis.fitting.inspections.log import Event
from analysis.inputs.logs.options import held_values, log_columns, log_events
from analysis.inputs.logs.reading import LogReading, read_log_table


def fit_log(options: Namespace) -> int:
    hold = held_values("--hold", ", ".join(options.hold))
    reading = read_log_table(
        options.file,
        start=options.start,
        end=options.end,
        events=log_events("--events", ", ".join(options.events)),
        sheet=options.sheet,
        columns=log_columns("--columns", ", ".join(options.columns)),
        decimal=options.decimal,
        date_order=options.date_order,
        date_unit=options.date_unit,
        encoding=options.encoding,
    )
    for warning in reading.warnings:
        warn(warning)
    if not options.json:
        _print_reading(reading)
    found = fit_inspections(
        reading.log,
        options.failure,
        options.defect,
        options.delay,
        hold=hold,
        earlier_interval=options.earlier_interval,
    )
    for warning in found.warnings:
        warn(warning)
    intervals = found.confidence_intervals()
    if options.json:
        print(json.dumps(_plain(reading, found, intervals), indent=2))
    else:
        _print_fit(found, intervals)
    return 0


def _print_reading(reading: LogReading) -> None:
    print(f"{reading.source}\n")
    print_columns(reading.columns)
    print()
    width = min(max(len(word) for word, _, _ in reading.words), 30)
    for word, meaning, rows in reading.words:
        print(f"  {word:{width}}  {meaning:13}  {rows:,}")
    unit = f" Ages are in {reading.log.unit}." if reading.log.unit else ""
    print(f"\nThe log has {reading.log}.{unit}", flush=True)


def _print_fit(found: InspectionFit, intervals: Intervals) -> None:
    print(f"\nWith {found.failure} failures: defect {found.defect:.6g}, delay {found.delay:.6g}")
    print(f"  log-likelihood {found.log_likelihood:.4f}, AIC {found.aic:.2f}")
    for name, value in found.params.items():
        low, high = intervals[name]
        sureness = f" ± {found.stderr[name]:.3g}; 95% from {low:.4g} to {high:.4g}"
        print(f"  {name} {value:.6g}{', held' if name in found.held else sureness}")


def _finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def _plain(reading: LogReading, found: InspectionFit, intervals: Intervals) -> dict[str, Any]:
    log = reading.log
    return {
        "failure": found.failure,
        "defect": str(found.defect),
        "delay": str(found.delay),
        "params": dict(found.params),
        "held": found.held,
        "stderr": {name: _finite(error) for name, error in found.stderr.items()},
        "confidence_intervals": {name: [*map(_finite, ends)] for name, ends in intervals.items()},
        "log_likelihood": found.log_likelihood,
        "aic": found.aic,
        "data": {
            "assets": log.assets,
            "lives": log.lives,
            "events": {event.word: log.count(event) for event in Event if log.count(event)},
            "unit": log.unit,
            "read": reading.source,
            "columns": [asdict(column) for column in reading.columns],
            "unused": [column.heading for column in reading.columns if column.role is None],
        },
        "warnings": [*reading.warnings, *found.warnings],
    }
