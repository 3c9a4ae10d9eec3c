"""The command that fits an inspection log."""

import json
import math
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from analysis.cli.arguments import add_table_arguments
from analysis.cli.fitting import print_columns
from analysis.core.progress import Reporter
from analysis.fitting.families import FAMILIES
from analysis.fitting.fits import Intervals
from analysis.fitting.inspections.fits import InspectionFit, fit_inspections
from analysis.fitting.inspections.log import Event
from analysis.fitting.inspections.problem import DELAYS, FAILURES
from analysis.inputs.amounts import in_unit
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.logs.reading import LogReading, convert_hold, read_hold, read_log_table
from analysis.inputs.options import ReadOptions
from analysis.inputs.parameters import optional, positive
from analysis.inputs.units import DAYS
from analysis.models.quantities import TIME

_NAME_UNIT = ["name it in the heading of the ages, such as 'Age (hours)'"]


def add_fit_log_command(command: ArgumentParser) -> None:
    """Add the arguments of ``fit-log``."""
    command.set_defaults(command=fit_log)
    add = command.add_argument
    add("file", type=Path, metavar="FILE")
    add(
        "--failure",
        choices=FAILURES,
        default="revealed",
        help="hidden, if only an inspection shows a failure (default: %(default)s)",
    )
    add("--defect", choices=FAMILIES, default="weibull", help="its family (default: %(default)s)")
    add("--delay", choices=DELAYS, default="exponential", help="its family (default: %(default)s)")
    for flag, meaning in (
        ("--hold", "parameters that are known: 'missed_defect=0.1, delay_scale=60'"),
        ("--events", "what the log's words mean: 'Seized=failure+replaced, Greased=ignore'"),
        ("--columns", "headings by role: 'asset=Tag, event=Result, date=Done on'"),
    ):
        add(flag, action="append", default=[], metavar="PAIRS", help=meaning)
    add(
        "--earlier-interval",
        metavar="TIME",
        help="at which parts passed inspection before their records begin",
    )
    add("--start", metavar="DATE", help="the first day that the log covers")
    add("--end", metavar="DATE", help="the last day (default: its last date)")
    add("--date-order", choices=DATE_ORDERS, help="for dates such as 03/04/2021")
    add("--date-unit", choices=DAYS, default="days", help="of the ages (default: %(default)s)")
    add("--json", action="store_true", help="print JSON")
    add_table_arguments(command)


def fit_log(options: Namespace, reporter: Reporter) -> int:
    """Read a log, fit it, and print how it was read and the estimates."""
    pairs = {"events": ", ".join(options.events), "columns": ", ".join(options.columns)}
    reading = read_log_table(options.file, ReadOptions.among(options, **pairs))
    unit = reading.log.unit
    hold = read_hold("--hold", convert_hold("--hold", ", ".join(options.hold), unit, _NAME_UNIT))
    earlier = in_unit("--earlier-interval", options.earlier_interval, TIME, unit, _NAME_UNIT)
    for notice in reading.notices:
        reporter.warning(notice)
    if not options.json:
        _print_reading(reading)
    found = fit_inspections(
        reading.log,
        options.failure,
        options.defect,
        options.delay,
        hold=hold,
        earlier_interval=optional(positive)("earlier_interval", earlier),
    )
    for notice in found.notices:
        reporter.warning(notice)
    intervals = found.confidence_intervals()
    if options.json:
        print(json.dumps(_as_json(reading, found, intervals), indent=2))
    else:
        _print_fit(found, intervals)
    return 0


def _print_reading(reading: LogReading) -> None:
    print(f"{reading.source}\n")
    print_columns(reading.columns)
    print()
    width = min(max(len(word) for word, _, _ in reading.words), 30)
    for word, meaning, rows in reading.words:
        print(f"  {word:{width}}  {meaning:17}  {rows:,}")
    unit = f" Ages are in {reading.log.unit}." if reading.log.unit else ""
    print(f"\nThe log has {reading.log}.{unit}", flush=True)


def _print_fit(found: InspectionFit, intervals: Intervals) -> None:
    print(f"\nWith {found.failure} failures: defect {found.defect:.6g}, delay {found.delay:.6g}")
    print(f"  log-likelihood {found.log_likelihood:.4f}, AIC {found.aic:.2f}")
    for name, value in found.params.items():
        low, high = intervals[name]
        precision = f" ± {found.stderr[name]:.3g}; 95% from {low:.4g} to {high:.4g}"
        print(f"  {name} {value:.6g}{', held' if name in found.held else precision}")


def _finite(value: float) -> float | None:
    """Return None for an infinite value, which JSON cannot hold."""
    return value if math.isfinite(value) else None


def _as_json(reading: LogReading, found: InspectionFit, intervals: Intervals) -> dict[str, Any]:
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
