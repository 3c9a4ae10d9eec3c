"""The command that plans a register of assets."""

from argparse import Namespace

from analysis.cli.book import progress
from analysis.publishing.plan import plan


def plan_register(options: Namespace) -> int:
    workers = {"jobs": options.jobs, "scheduler": options.scheduler}
    errors = plan(options.table, options.out, progress, options.sheet, options.decimal, **workers)
    progress(f"The plan is at {options.out}")
    if errors:
        raise ValueError(f"rows with an error: {len(errors):,}. The first is {errors[0]}")
    return 0
