"""The command that fits a file of life data."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from analysis.cli.arguments import add_table_arguments
from analysis.core.progress import Reporter
from analysis.fitting.families import FAMILIES
from analysis.fitting.fits import Fit, fit
from analysis.fitting.maximise import NoEstimateError
from analysis.inputs.columns import ColumnUse
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.life_tables import Reading, read_life_table
from analysis.inputs.options import ReadOptions


def add_fit_command(command: ArgumentParser) -> None:
    """Add the arguments of ``inspection-book fit``."""
    command.set_defaults(command=fit_file)
    add = command.add_argument
    add("file", type=Path, metavar="FILE")
    add("--family", choices=FAMILIES, help="fit this one alone")
    add("--shape", type=float, help="hold the shape of a Weibull or a gamma")
    add("--json", action="store_true", help="print JSON")
    add("--columns", metavar="PAIRS", help="headings by role: 'time=Hours, event=State'")
    add("--events", metavar="PAIRS", help="what statuses mean: 'Intact=survived, *=failed'")
    add("--date-order", choices=DATE_ORDERS, help="for dates such as 03/04/2021")
    add_table_arguments(command)


def _fit_as_json(found: Fit) -> dict[str, Any]:
    return {
        "family": found.family,
        "lifetime": str(found.lifetime),
        "params": dict(found.params),
        "stderr": dict(found.stderr),
        "confidence_intervals": dict(found.confidence_intervals()),
        **{name: getattr(found, name) for name in ("log_likelihood", "aic", "bic")},
    }


def _reading_as_json(reading: Reading) -> dict[str, Any]:
    return {
        "exact": reading.data.exact,
        "intervals": reading.data.intervals,
        "survivors": reading.data.survivors,
        "unit": reading.unit,
        "read": reading.account,
        "columns": [asdict(column) for column in reading.columns],
        "unused": reading.unused,
    }


def print_columns(columns: Sequence[ColumnUse]) -> None:
    """Print each column's name, role and meaning."""
    width = min(max(len(column.heading) for column in columns), 30)
    for column in columns:
        role = column.role or "not used"
        print(f"  {column.heading:{width}}  {role:13}  {column.meaning}".rstrip())


def _print_reading(reading: Reading) -> None:
    print(f"{reading.source}\n")
    print_columns(reading.columns)
    print(f"\n{reading.counts}")


def fit_file(options: Namespace, reporter: Reporter) -> int:
    """Fit one family or all of them to a file, and print the fits in order of AIC."""
    reading = read_life_table(options.file, ReadOptions.among(options))
    for notice in reading.notices:
        reporter.warning(notice)
    families = [options.family or "weibull"] if options.family or options.shape else [*FAMILIES]
    fits, refused = [], {}
    for family in families:
        try:
            fits.append(fit(reading.data, family, shape=options.shape))
        except NoEstimateError as error:
            refused[family] = str(error)
    if not fits:
        raise NoEstimateError(f"{options.file.name}: {refused[families[0]]}. {reading.account}")
    fits.sort(key=lambda found: found.aic)

    # All families are fitted to the same records, so one of them speaks for the rest.
    judged = next((found for found in fits if found.family == "weibull"), fits[0])
    for warning in judged.warnings:
        reporter.warning(warning)

    if options.json:
        if len(families) == 1:
            body = _fit_as_json(fits[0])
        else:
            body = {"fits": [_fit_as_json(found) for found in fits], "refused": refused}
        body["data"] = _reading_as_json(reading)
        body["warnings"] = [*reading.warnings, *judged.warnings]
        print(json.dumps(body, indent=2))
        return 0
    _print_reading(reading)
    for found in fits:
        print(f"\n{found.lifetime:.6g}")
        print(
            f"  log-likelihood {found.log_likelihood:.4f}, AIC {found.aic:.2f}, BIC {found.bic:.2f}"
        )
        for name, (low, high) in found.confidence_intervals().items():
            print(
                f"  {name} {found.params[name]:.6g} ± {found.stderr[name]:.3g}; "
                f"95% from {low:.4g} to {high:.4g}"
            )
    for family, reason in refused.items():
        print(f"\n{family}: {reason}")
    return 0
