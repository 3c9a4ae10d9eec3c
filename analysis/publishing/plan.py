"""The best policy for each asset in a register."""

import csv
import math
import os
import re
import time
from collections.abc import Iterable, Sequence
from inspect import signature
from pathlib import Path
from typing import Any

from analysis.core import checks
from analysis.core.workers import mapped
from analysis.inputs import parameters as read
from analysis.inputs.parameter_tables import read_rows
from analysis.inputs.vocabulary import VOCABULARY
from analysis.models.catalogue import MODELS
from analysis.publishing.output import check_writable
from analysis.publishing.processes import Progress

RESULTS = (
    "interval",
    "replace_after",
    "times",
    "cost_rate",
    "cycle_cost",
    "availability",
    "failure_rate",
    "failure_probability",
    "cycle_length",
    "inspections",
    "confirmations",
    "downtime",
    "lost_life",
    "error",
)
_TARGETS = ("min_availability", "max_failure_rate")
_PARAMETERS = {name for model in MODELS.values() for name in signature(model).parameters}
_MAX_TIMES = 200


def best_policy(values: dict[str, object]) -> dict[str, object]:
    """One asset's results, or its error."""
    try:
        given = {name: value for name, value in values.items() if name not in ("asset", "model")}
        model = MODELS[read.choice(*MODELS)("model", values.get("model", ""))]
        wanted, options = signature(model).parameters, signature(model.optimize).parameters
        for name in sorted(given.keys() - wanted.keys() - options.keys()):
            raise ValueError(f"a {model.__name__} takes no {name}: leave that cell empty")
        if missing := [n for n, p in wanted.items() if p.default is p.empty and n not in given]:
            raise ValueError(f"a {model.__name__} needs {', '.join(missing)}")
        given = {name: VOCABULARY[name][0](name, value) for name, value in given.items()}
        targets = {name: given.pop(name) for name in _TARGETS if name in given}
        found = vars(model(**given).optimize(**targets))
    except (ValueError, ArithmeticError) as error:
        return {"error": str(error)}
    times = " ".join(f"{time:.8g}" for time in found.get("times", ())[:_MAX_TIMES])
    return {name: found[name] for name in RESULTS if name in found} | {"times": times}


def plan(
    register: Path,
    out: Path,
    progress: Progress,
    sheet: str | None,
    decimal: str | None,
    **workers: Any,
) -> list[str]:
    """Write the plan, and return a line for each row that has an error."""
    checks.one_of("the ending of --out", out.suffix.lower(), (".csv", ".tsv", ".xlsx"))
    check_writable(out.parent)
    if out.is_dir() or (out.exists() and register.exists() and out.samefile(register)):
        raise ValueError(f"--out must be a file other than the register, not {out}")
    names = {"asset", "model", *_PARAMETERS, *_TARGETS}
    headings, unknown, rows = read_rows(register, names, ("asset", "model"), sheet, decimal)
    for heading, near in unknown.items():
        if near and heading not in RESULTS:
            raise ValueError(f"{register.name}: unknown column {heading!r}: did you mean {near}?")
    if not any("model" in row.values for row in rows):
        raise ValueError(f"{register.name} needs a column model, with one of {', '.join(MODELS)}")
    if unknown:
        progress(f"Copied, but not used: {', '.join(map(repr, unknown))}")
    errors = []

    def lines() -> Iterable[Sequence[object]]:
        yield [*(f"input_{h}" if h.lower() in RESULTS else h for h in headings), *RESULTS]
        reported = time.monotonic()
        answers = mapped(best_policy, [row.values for row in rows], **workers)
        for done, (row, answer) in enumerate(zip(rows, answers, strict=True), 1):
            if "error" in answer:
                errors.append(f"row {row.number}: {answer['error']}")
            if time.monotonic() > reported + 5:
                reported = time.monotonic()
                progress(f"{done:,} of {len(rows):,} assets")
            yield [*row.cells, *(answer.get(name, "") for name in RESULTS)]

    out.parent.mkdir(parents=True, exist_ok=True)
    partial = out.with_name(f".{os.getpid()}-{out.name}")
    try:
        (_write_workbook if out.suffix.lower() == ".xlsx" else _write_text)(partial, lines())
        partial.replace(out)
    finally:
        partial.unlink(missing_ok=True)
    return errors


def _write_text(path: Path, lines: Iterable[Sequence[object]]) -> None:
    def inert(cell: object) -> object:
        """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
        risky = isinstance(cell, str) and re.match(r"\s*[-=+@]|[\t\r]", cell)
        return (
            f"'{cell}"
            if risky and not re.fullmatch(r"[-+]\d[\d.,]*([eE][-+]?\d+)?", str(cell))
            else cell
        )

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
        writer.writerows([*map(inert, line)] for line in lines)


def _write_workbook(path: Path, lines: Iterable[Sequence[object]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    rows = list(lines)  # an interrupted write-only sheet cannot be closed cleanly
    book = Workbook(write_only=True)
    sheet = book.create_sheet("plan")

    def inert(value: object) -> object:
        if value == "" or not (isinstance(value, str) or value == math.inf):
            return None if value == "" else value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
        cell.data_type = "s"
        return cell

    for row in rows:
        sheet.append([*map(inert, row)])
    book.save(path)
