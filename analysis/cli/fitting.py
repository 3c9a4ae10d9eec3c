"""The command that fits a file of life data."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from analysis.cli.arguments import add_table_arguments
from analysis.core.notices import Notice, NoticeError, sentences
from analysis.core.progress import Reporter
from analysis.core.records import FrozenMap
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES
from analysis.fitting.few_failures import CONFIDENCE, describe_bound, describe_prior, lifetime_bound
from analysis.fitting.fits import Fit, fit
from analysis.fitting.groups import GroupFits, describe_test, fit_each_group, list_rows
from analysis.fitting.maximise import NoEstimateError
from analysis.inputs.columns import ColumnUse
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.life_groups import read_life_groups
from analysis.inputs.life_tables import Reading, read_life_table
from analysis.inputs.options import ReadOptions
from analysis.inputs.pooling import check_pooling
from analysis.lifetimes import Lifetime
from analysis.publishing.table_files import check_table_output, write_table

_MOST_NAMED = 5
"""The error names this many bad rows. The answer above it has them all."""


def add_fit_command(command: ArgumentParser) -> None:
    """Add the arguments of ``inspection-book fit``."""
    command.set_defaults(command=fit_file)
    add = command.add_argument
    add("file", type=Path, metavar="FILE")
    add("--family", choices=FAMILIES, help="fit this one alone")
    add("--shape", type=float, help="hold the shape; with no failures, print a lower bound")
    add("--prior", metavar="TEXT", help="a vendor's figure: 'weibull(mean=5000, shape=2)'")
    add("--prior-weight", type=float, default=1.0, metavar="W", help="its worth in failures (1)")
    add("--by", metavar="COLUMN", help="fit each group that this column names")
    add("--shared-shape", action="store_true", help="estimate one shape for all the groups")
    add("--out", type=Path, metavar="FILE", help="write the groups' fits: .csv, .tsv or .xlsx")
    add("--json", action="store_true", help="print JSON")
    add("--columns", metavar="PAIRS", help="headings by role: 'time=Hours, event=State'")
    add("--events", metavar="PAIRS", help="what statuses mean: 'Intact=survived, *=failed'")
    add("--date-order", choices=DATE_ORDERS, help="for dates such as 03/04/2021")
    add_table_arguments(command)


def _fit_as_json(found: Fit) -> dict[str, Any]:
    body: dict[str, Any] = {
        "family": found.family,
        "lifetime": str(found.lifetime),
        "params": dict(found.params),
        "stderr": dict(found.stderr),
        "confidence_intervals": dict(found.confidence_intervals()),
        **{name: getattr(found, name) for name in ("log_likelihood", "aic", "bic")},
    }
    if found.prior is not None:
        body["prior"] = str(found.prior)
        body |= {"prior_weight": found.prior_weight, "prior_share": found.prior_share}
    return body


def _bound_as_json(bound: Lifetime) -> dict[str, Any]:
    return {"family": "weibull", "lifetime": str(bound), "bound": True, "confidence": CONFIDENCE}


def _counts_as_json(data: LifeData) -> dict[str, int]:
    return {"exact": data.exact, "intervals": data.intervals, "survivors": data.survivors}


def _reading_as_json(reading: Reading) -> dict[str, Any]:
    return {
        **_counts_as_json(reading.data),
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
    unit = f" Ages are in {reading.unit}." if reading.unit else ""
    print(f"\n{reading.counts}{unit}")


def _print_json(body: dict[str, Any], reading: Reading, notices: Sequence[Notice]) -> None:
    body = body | {"data": _reading_as_json(reading), "warnings": sentences(notices)}
    print(json.dumps(body, indent=2))


def _print_estimates(found: Fit) -> None:
    for name, (low, high) in found.confidence_intervals().items():
        print(
            f"  {name} {found.params[name]:.6g} ± {found.stderr[name]:.3g}; "
            f"95% from {low:.4g} to {high:.4g}"
        )
    if found.prior is not None:
        print(f"  {describe_prior(found)}")


def _warn(reporter: Reporter, notices: Sequence[Notice]) -> list[Notice]:
    """Report some warnings, and return them."""
    for notice in notices:
        reporter.warning(notice)
    return list(notices)


def _with_flags(notice: Notice) -> Notice:
    """Return the reason for a refusal, with its remedy in terms of the command's flags."""
    if notice.code == "no-failure":
        return replace(notice, remedy="The flags are --prior and --shape")
    return notice


def _read_assumptions(options: Namespace, reading: Reading) -> dict[str, Any]:
    prior = reading.convert_prior(options.prior)
    return {"shape": options.shape, "prior": prior, "prior_weight": options.prior_weight}


def fit_file(options: Namespace, reporter: Reporter) -> int:
    """Fit one family or all of them to a file, and print the fits in order of AIC."""
    if options.by is not None:
        return _fit_by_group(options, reporter)
    if options.shared_shape or options.out:
        flag = "--shared-shape" if options.shared_shape else "--out"
        raise NoticeError.of("missing", f"{flag} needs --by, the column that names the groups")
    reading = read_life_table(options.file, ReadOptions.among(options))
    notices = _warn(reporter, [*reading.notices, *check_pooling(reading)])
    assumed = _read_assumptions(options, reading)
    is_one_family = options.family or options.shape is not None or options.prior is not None
    families = [options.family or "weibull"] if is_one_family else [*FAMILIES]
    fits, refused = [], {}
    for family in families:
        try:
            fits.append(fit(reading.data, family, **assumed))
        except NoEstimateError as error:
            refused[family] = _with_flags(error.notice)
    if "weibull" in refused and options.shape is not None and not reading.data.failures:
        _print_bound(options, reading, notices)
        return 0
    if not fits:
        raise NoEstimateError(f"{options.file.name}: {refused[families[0]]}. {reading.account}")
    fits.sort(key=lambda found: found.aic)

    # All families are fitted to the same records, so one of them speaks for the rest.
    judged = next((found for found in fits if found.family == "weibull"), fits[0])
    notices += _warn(reporter, judged.notices)

    if options.json:
        reasons = {family: str(notice) for family, notice in refused.items()}
        body = {"fits": [_fit_as_json(found) for found in fits], "refused": reasons}
        _print_json(_fit_as_json(fits[0]) if is_one_family else body, reading, notices)
        return 0
    _print_reading(reading)
    for found in fits:
        print(f"\n{found.lifetime:.6g}")
        print(
            f"  log-likelihood {found.log_likelihood:.4f}, AIC {found.aic:.2f}, BIC {found.bic:.2f}"
        )
        _print_estimates(found)
    for family, reason in refused.items():
        print(f"\n{family}: {reason}")
    return 0


def _print_bound(options: Namespace, reading: Reading, notices: Sequence[Notice]) -> None:
    bound = lifetime_bound(reading.data, options.shape)
    if options.json:
        _print_json(_bound_as_json(bound), reading, notices)
    else:
        _print_reading(reading)
        print(f"\n{bound:.6g}\n  {describe_bound(reading.data)}")


def _fit_by_group(options: Namespace, reporter: Reporter) -> int:
    """Print a fit for each group. Bad rows are raised once the other groups' fits are written."""
    if options.out:
        check_table_output(options.out, options.file)
    grouped = read_life_groups(options.file, ReadOptions.among(options), options.by)
    reading = grouped.reading
    notices = _warn(reporter, reading.notices)
    found = fit_each_group(
        grouped.groups,
        options.family or "weibull",
        shared_shape=options.shared_shape,
        refused=grouped.refused,
        **_read_assumptions(options, reading),
    )
    reasons = {name: _with_flags(notice) for name, notice in found.refusals.items()}
    found = replace(found, refusals=FrozenMap(reasons))
    notices += _warn(reporter, found.notices)

    if options.out and (found.fits or found.bounds):
        rows = [row | {"unit": reading.unit} for row in list_rows(found)]
        lines = [["" if cell is None else cell for cell in row.values()] for row in rows]
        write_table(options.out, [list(rows[0]), *lines], sheet="fits")
        reporter.progress(f"The fits are at {options.out}")
    if options.json:
        _print_json({"by": grouped.by, **_groups_as_json(found)}, reading, notices)
    else:
        _print_reading(reading)
        _print_groups(found)
    if bad_rows := [name for name, notice in grouped.refused.items() if notice.row is not None]:
        raise NoticeError(
            *(reasons[name].prefixed(f"Group {name!r}: ") for name in bad_rows[:_MOST_NAMED])
        )
    if not (found.fits or found.bounds):
        raise NoEstimateError.of("no-group-fitted", f"{options.file.name}: no group has a fit")
    return 0


def _groups_as_json(found: GroupFits) -> dict[str, Any]:
    return {
        "family": found.family,
        "shared_shape": found.shared_shape,
        "fits": {
            name: _fit_as_json(each) | _counts_as_json(each.data)
            for name, each in found.fits.items()
        },
        "bounds": {name: _bound_as_json(bound) for name, bound in found.bounds.items()},
        "refused": dict(found.refused),
        "log_likelihood": found.log_likelihood,
        "pooled": None if found.pooled is None else _fit_as_json(found.pooled),
        "p_value": found.p_value,
    }


def _print_groups(found: GroupFits) -> None:
    for name, each in found.fits.items():
        print(f"\n{name!r}: {each.lifetime:.6g}\n  {each.data}")
        _print_estimates(each)
    for name, reason in found.refused.items():
        if name in found.bounds:
            print(f"\n{name!r}: {found.bounds[name]:.6g}\n  {describe_bound(found.data[name])}")
        else:
            print(f"\n{name!r} has no fit: {reason}")
    if test := describe_test(found):
        print(f"\n{test}")
    if any(notice.code == "one-age-fits-all" for notice in found.refusals.values()) and found.fits:
        print("With --shared-shape, a group with one failure borrows the others' shape.")
