"""One chapter run once for each row of a table, and the page that compares the runs."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from analysis.core.checks import suggestion
from analysis.display.text import brief, literal
from analysis.inputs.parameter_tables import read_rows
from analysis.inputs.parameters import as_text
from analysis.inputs.tables import MAX_BYTES
from analysis.inputs.text_files import read_bytes
from analysis.ledger.results import Recorded
from analysis.publishing.requests import Request, Run, plan_run

MAX_SCENARIOS = 200
_TITLES = ("scenario", "name")


def with_scenarios(base: Request, path: Path, sheet: str | None, decimal: str | None) -> Request:
    """A run for each row. A cell overrides the base run's value, and an empty one leaves it."""
    [run] = base.runs
    names = [*run.parameters, *_TITLES]
    _, unknown, rows = read_rows(path, names, (*_TITLES, "data", "sheet"), sheet, decimal)
    for heading in unknown:
        raise ValueError(f"{path.name}: unknown column {heading!r}: {suggestion(heading, names)}")
    if len(rows) > MAX_SCENARIOS:
        raise ValueError(f"{path.name} has {len(rows):,} rows, past the limit of {MAX_SCENARIOS}")
    runs = []
    for index, row in enumerate(rows, 1):
        values = {name: value for name, value in row.values.items() if name not in _TITLES}
        title = next(
            (row.values[name] for name in _TITLES if name in row.values), f"Scenario {index}"
        )
        try:
            if not row.values:
                raise ValueError("no cell is under a parameter's name")
            planned = plan_run(run.chapter, run.changed | values)
        except ValueError as error:
            raise ValueError(f"{path.name}, row {row.number}: {error}") from None
        runs.append(replace(planned, scenario=index, title=str(title)))
    return Request(runs, False, base.files | {str(path): read_bytes(path, MAX_BYTES)})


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
    headlines = [
        {
            r.id.removeprefix("optimum."): r.computed
            for r in recorded[run.page].results
            if r.id.startswith("optimum.")
        }
        for run in runs
    ]
    varied = [name for name in runs[0].parameters if any(name in run.changed for run in runs)]
    measures = list(dict.fromkeys(name for headline in headlines for name in headline))
    rows = [["Scenario", *(f"`{name}`" for name in varied + measures)]]
    rows.append(["---"] * len(rows[0]))
    for run, headline in zip(runs, headlines, strict=True):
        inputs = [literal(as_text(run.parameters[name])) for name in varied]
        results = [
            "—" if (value := headline.get(name)) is None else brief(value, 5) for name in measures
        ]
        rows.append([f"[{literal(run.title)}]({run.page}.ipynb)", *inputs, *results])
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    intro = (
        f"The best policy in each run of `{runs[0].chapter}`, after the inputs that were changed."
    )
    return f"# Scenarios\n\n{intro}\n\n{table}\n"
