"""One chapter run once for each row of a table, and the page that compares the runs."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from analysis.catalogue import find_chapter
from analysis.core.checks import suggestion
from analysis.display.text import brief, literal
from analysis.inputs.columns import text_of
from analysis.inputs.parameter_tables import TEXT, ParameterTable, Row, TableFile, read_rows
from analysis.inputs.parameters import as_text
from analysis.inputs.records.words import TOTAL, folded
from analysis.inputs.tables import MAX_BYTES
from analysis.inputs.text_files import read_bytes
from analysis.ledger.results import Recorded
from analysis.publishing.processes import Progress
from analysis.publishing.requests import Request, Run, plan_run

MAX_SCENARIOS = 200
_TITLES = ("scenario", "name")
_NOTES = ("note", "notes", "comment", "comments", "remarks", "description")
_LISTED = 10


def with_scenarios(base: Request, file: TableFile, progress: Progress) -> Request:
    """A run for each row. A cell overrides the base run's value, and an empty one leaves it."""
    [run], path = base.runs, file.path
    kinds = {p.name: p.unit for p in find_chapter(run.chapter).parameters}
    kinds |= dict.fromkeys([*_TITLES, *_NOTES, *kinds.keys() & {"data", "sheet", "encoding"}], TEXT)
    table = read_rows(file, kinds)
    for heading in table.unknown:
        raise ValueError(f"{path.name}: unknown column {heading!r}: {suggestion(heading, kinds)}")
    if len(table.rows) > MAX_SCENARIOS:
        raise ValueError(
            f"{path.name} has {len(table.rows):,} rows, past the limit of {MAX_SCENARIOS}"
        )
    doubts = [*table.warnings, *_judge_totals(path, table)]
    runs, errors = [], []
    for index, row in enumerate(table.rows, 1):
        title = next((row.values[n] for n in _TITLES if n in row.values), f"Scenario {index}")
        try:
            planned = plan_run(run.chapter, run.given | _values(run, table, row))
            runs.append(replace(planned, scenario=index, title=str(title)))
        except ValueError as error:
            errors.append(f"{path.name}, row {row.number}: {error}")
    if errors:
        more = [f"and {len(errors) - _LISTED} more rows"] * (len(errors) > _LISTED)
        raise ValueError("\n".join(errors[:_LISTED] + more))
    progress(f"{path.name} was read as {table.how}.")
    return Request(runs, False, base.files | {str(path): read_bytes(path, MAX_BYTES)}, doubts)


def _judge_totals(path: Path, table: ParameterTable) -> list[str]:
    """Refuse a row that is called a total and is one. Warn of a row that is either."""
    doubts = []
    for index, row in enumerate(table.rows):
        labels = [folded(str(row.values[n])) for n in (*_TITLES, *_NOTES) if n in row.values]
        is_called_so = any(TOTAL.fullmatch(label.removeprefix("grand ")) for label in labels)
        adds_up = _adds_up(row, table.rows[:index])
        where = f"{path.name}, row {row.number} ({text_of(row.cells[0])[:40]!r})"
        if is_called_so and adds_up:
            raise ValueError(f"{where}: this is the total of the rows above it: remove it")
        if is_called_so or (adds_up and row is table.rows[-1]):
            doubts.append(f"{where} may be a total, but runs as a scenario. If it is, remove it.")
    return doubts


def _adds_up(row: Row, above: list[Row]) -> bool:
    """Whether each of the row's numbers is the sum of those above it."""
    numbers = {name: value for name, value in row.values.items() if isinstance(value, float)}
    terms = 0
    for name, value in numbers.items():
        column = [cell for each in above if isinstance(cell := each.values.get(name), float)]
        if not math.isclose(sum(column), value, rel_tol=1e-6):
            return False
        terms += len(column)
    return terms > 1


def _values(run: Run, table: ParameterTable, row: Row) -> dict[str, object]:
    """A row's parameters, in the run's unit of time."""
    if row.problem or not row.values:
        raise ValueError(row.problem or "no cell is under a parameter's name")
    values = {name: value for name, value in row.values.items() if name in run.parameters}
    for name in values.keys() & table.scales.keys():
        # A chapter with two systems has a unit for each, under that system's prefix.
        own = max((n for n in run.parameters if _gives_unit(n, name)), key=len)
        unit = values.get(own, run.parameters[own])
        if unit is None:
            raise ValueError(f"column {table.scales[name].heading!r} names a unit, so set {own}")
        values[name] = table.scales[name].convert(name, values[name], str(unit))
    return values


def _gives_unit(parameter: str, name: str) -> bool:
    return parameter.endswith("time_unit") and name.startswith(parameter.removesuffix("time_unit"))


def copy_notebook(run: Run, folder: Path) -> None:
    """Give a scenario its own notebook, under its own title and with labels of its own."""
    text = (folder / f"{run.chapter}.ipynb").read_text(encoding="utf-8")
    for mark in "(#":
        text = text.replace(f"{mark}{run.chapter}-", f"{mark}{run.page}-")
    notebook = json.loads(text)
    first = notebook["cells"][0]
    first["source"] = f"# {literal(run.title)}\n" + "".join(first["source"]).partition("\n")[2]
    (folder / f"{run.page}.ipynb").write_text(json.dumps(notebook), encoding="utf-8")


def comparison(runs: list[Run], recorded: Mapping[str, Recorded]) -> str:
    """The front page, as Markdown."""
    headlines = [_headline(recorded[run.page]) for run in runs]
    measures = list(dict.fromkeys(name for headline in headlines for name in headline))
    results = [[brief(h[n], 5) if n in h else "—" for n in measures] for h in headlines]
    units = {run.parameters.get("time_unit") for run in runs}
    unit = f" Times are in {literal(*units)}." if len(units) == 1 and None not in units else ""
    parts = [
        f"# Scenarios\n\nThe headline results of each run of `{runs[0].chapter}`.{unit}",
        _table(runs, [*map(_title, measures)], results),
    ]
    if changed := [name for name in runs[0].parameters if any(name in r.changed for r in runs)]:
        inputs = [[literal(as_text(run.shown[name])) for name in changed] for run in runs]
        parts += [
            "These are the inputs that some run changes from the chapter's defaults.",
            _table(runs, [f"`{name}`" for name in changed], inputs),
        ]
    return "\n\n".join(parts) + "\n"


def _title(name: str) -> str:
    return name.upper() if name in ("pfd", "sil") else name.replace("_", " ").capitalize()


def _headline(recorded: Recorded) -> dict[str, float]:
    values = {r.id: r.computed for r in recorded.results if r.computed is not None}
    if "advised.interval" in values:  # rounded so that it keeps its target
        values["optimum.interval"] = values["advised.interval"]
    best = {id: value for id, value in values.items() if id.startswith("optimum.")}
    return {id.removeprefix("optimum."): value for id, value in best.items()}


def _table(runs: list[Run], headings: list[str], cells: list[list[str]]) -> str:
    rows = [["Scenario", *headings], ["---"] * (1 + len(headings))]
    for run, row in zip(runs, cells, strict=True):
        rows.append([f"[{literal(run.title)}]({run.page}.ipynb)", *row])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
