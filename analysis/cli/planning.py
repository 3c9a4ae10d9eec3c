"""The command that plans a register of assets."""

from argparse import Namespace

from analysis.cli.book import progress, table_file, warn
from analysis.publishing.plan import plan


def plan_register(options: Namespace) -> int:
    workers = {"jobs": options.jobs, "scheduler": options.scheduler}
    if options.scheduler is not None and options.jobs is not None:
        warn("--jobs has no effect: the cluster's workers do the work.")
    errors = plan(table_file(options.table, options), options.out, progress, **workers)
    progress(f"The plan is at {options.out}")
    if errors:
        raise ValueError(f"rows with an error: {len(errors):,}. The first is {errors[0]}")
    return 0
