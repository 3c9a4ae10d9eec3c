"""The plan of a register, as a file."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from analysis.core import checks
from analysis.core.progress import is_watched
from analysis.display import plans
from analysis.inputs.parameter_tables import TableFile
from analysis.inputs.registers import Register, read_register
from analysis.planning.register import Planned, plan_assets
from analysis.publishing.output import check_writable
from analysis.publishing.processes import Progress
from analysis.publishing.table_files import SUFFIXES, write_table

_EVERY = 5.0
"""The seconds between lines of progress, where there is no bar."""


def write_plan(
    file: TableFile, out: Path, progress: Progress, jobs: int | None, scheduler: str | None
) -> tuple[Register, list[Planned]]:
    checks.one_of("the ending of --out", out.suffix.lower(), SUFFIXES)
    check_writable(out.parent)
    if out.is_dir() or (out.exists() and file.path.exists() and out.samefile(file.path)):
        raise ValueError(f"--out must be a file other than the register, not {out}")
    register = read_register(file.path, file.sheet, file.decimal, file.encoding, file.columns)
    account = f"{register.name} was read as {register.how}."
    if register.unit:
        account += f" Results are in {register.unit}."
    progress(account)
    for warning in register.warnings:
        progress(f"Warning: {warning}")
    if register.unused:
        progress(f"Copied, but not used: {', '.join(map(repr, register.unused))}")

    answers = plan_assets(register.assets, jobs, scheduler)
    planned = list(answers if is_watched() else _logged(answers, len(register.assets), progress))
    for warning in plans.row_warnings(register, planned):
        progress(f"Warning: {warning}")
    write_table(out, plans.plan_table(register, planned))
    return register, planned


def _logged(answers: Iterable[Planned], total: int, progress: Progress) -> Iterator[Planned]:
    reported = time.monotonic()
    for done, answer in enumerate(answers, 1):
        if time.monotonic() > reported + _EVERY:
            reported = time.monotonic()
            progress(f"{done:,} of {total:,} assets")
        yield answer
