"""The command that plans a register of assets."""

from argparse import Namespace
from dataclasses import replace

from analysis.cli.book import progress, table_file, warn
from analysis.display import plans
from analysis.inputs.registers import register_columns
from analysis.publishing.plan_files import write_plan


def plan_register(options: Namespace) -> int:
    if options.scheduler is not None and options.jobs is not None:
        warn("--jobs has no effect: the cluster's workers do the work.")
    columns = register_columns("--columns", options.columns)
    file = replace(table_file(options.table, options), columns=columns)
    register, planned = write_plan(file, options.out, progress, options.jobs, options.scheduler)
    progress(f"The plan is at {options.out}")
    if total := plans.total_saving(register, planned):
        print(total)
    if errors := plans.errors(register, planned):
        raise ValueError(errors)
    return 0
