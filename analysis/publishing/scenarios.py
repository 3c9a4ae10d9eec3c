"""One chapter run once for each row of a table, and the page that compares the runs."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from analysis.catalogue import find_chapter
from analysis.core.checks import suggestion
from analysis.core.notices import Name, Notice, NoticeError, notices_of
from analysis.core.progress import Reporter
from analysis.display.export.sheets import BLANK, Column, Sheet, tabulate_inputs
from analysis.display.export.tables import export_table
from analysis.display.text import brief, literal
from analysis.inputs.columns import text_of
from analysis.inputs.options import ReadOptions
from analysis.inputs.parameter_cells import TEXT
from analysis.inputs.parameter_tables import ParameterTable, Row, name_of, read_parameter_table
from analysis.inputs.parameters import Parameter, as_text
from analysis.inputs.tables import MAX_BYTES
from analysis.inputs.text_files import read_bytes
from analysis.inputs.words import TOTAL, folded
from analysis.ledger.results import Recorded
from analysis.publishing.cover import write_cover
from analysis.publishing.requests import Request, Run, plan_run

MAX_SCENARIOS = 200
_TITLES = ("scenario", "name")
_NOTES = ("note", "notes", "comment", "comments", "remarks", "description")
_ROWS_LISTED = 10
_HEADINGS = {"pfd": "PFD", "sil": "SIL band of the PFD alone", "highest_sil": "Highest SIL allowed"}


class _BadRowsError(NoticeError):
    """Some rows cannot be run. The message has a line for each of the first few."""

    def __str__(self) -> str:
        lines = [str(notice) for notice in self.notices[:_ROWS_LISTED]]
        if len(self.notices) > _ROWS_LISTED:
            lines.append(f"and {len(self.notices) - _ROWS_LISTED} more")
        return "\n".join(lines)


def with_scenarios(base: Request, path: Path, options: ReadOptions, reporter: Reporter) -> Request:
    """Request a run for each row. A cell overrides the base run's value, unless it is empty."""
    [run] = base.runs
    parameters = _list_parameters(run)
    kinds = {name_of(key): parameter.unit for key, parameter in parameters.items()}
    kinds |= dict.fromkeys([*_TITLES, *_NOTES, *kinds.keys() & {"data", "sheet", "encoding"}], TEXT)
    kinds |= {part.name: TEXT for part in find_chapter(run.chapter).cover}
    table = read_parameter_table(path, kinds, options)
    for heading in table.unknown:
        words = f"{path.name}: unknown column {heading!r}: {suggestion(heading, kinds)}"
        raise NoticeError.of("unknown-column", words, column=heading)
    if len(table.rows) > MAX_SCENARIOS:
        words = f"{path.name} has {len(table.rows):,} rows, past the limit of {MAX_SCENARIOS}"
        raise NoticeError.of("too-many", words)
    warnings = [*table.notices, *_check_totals(path, table)]
    runs, errors = [], []
    for index, row in enumerate(table.rows, 1):
        names = (row.values[name] for name in (*_TITLES, "title") if name in row.values)
        title = next(names, f"Scenario {index}")
        try:
            values = _read_row(run, table, row)
            planned = plan_run(run.chapter, _override(run.typed, values))
            runs.append(replace(planned, scenario=index, title=str(title), varied=tuple(values)))
        except ValueError as error:
            for notice in notices_of(error):
                placed = notice.prefixed(f"{path.name}, row {row.number}: ")
                errors.append(replace(placed, row=row.number))
    if errors:
        raise _BadRowsError(*errors)
    reporter.progress(f"{path.name} was read as {table.how}.")
    files = base.files | {str(path): read_bytes(path, MAX_BYTES)}
    return Request(runs, False, files, warnings, run.cover)


def _list_parameters(run: Run) -> dict[str, Parameter]:
    """Return what a column may set, by name: a parameter, or one value of one of its groups."""
    found = {}
    for parameter in find_chapter(run.chapter).settings:
        found[parameter.name] = parameter
        if parameter.each:
            found |= parameter.group_fields(run.parameters[parameter.name])
    return found


def _check_totals(path: Path, table: ParameterTable) -> list[Notice]:
    """Refuse a row that is called a total and is one. Warn of a row that is either."""
    warnings = []
    for index, row in enumerate(table.rows):
        labels = [folded(str(row.values[n])) for n in (*_TITLES, *_NOTES) if n in row.values]
        is_called_so = any(TOTAL.fullmatch(label.removeprefix("grand ")) for label in labels)
        adds_up = _adds_up(row, table.rows[:index])
        where = f"{path.name}, row {row.number} ({text_of(row.cells[0])[:40]!r})"
        if is_called_so and adds_up:
            words = f"{where}: this is the total of the rows above it: remove it"
            raise NoticeError.of("total-row", words, row=row.number)
        if is_called_so or (adds_up and row is table.rows[-1]):
            words = f"{where} may be a total, but runs as a scenario. If it is, remove it."
            warnings.append(Notice("maybe-total-row", words, row=row.number))
    return warnings


def _adds_up(row: Row, above: list[Row]) -> bool:
    """Return whether each of the row's numbers is the sum of those above it."""
    numbers = {name: value for name, value in row.values.items() if isinstance(value, float)}
    terms = 0
    for name, value in numbers.items():
        column = [cell for each in above if isinstance(cell := each.values.get(name), float)]
        if not math.isclose(sum(column), value, rel_tol=1e-6):
            return False
        terms += len(column)
    return terms > 1


def _read_row(run: Run, table: ParameterTable, row: Row) -> dict[str, object]:
    """Return the values that a row gives, by name, in the run's unit of time."""
    if row.problems:
        raise NoticeError(*row.problems)
    if not row.values:
        raise NoticeError.of("empty-row", "no cell is under a parameter's name")
    chapter, parameters = find_chapter(run.chapter), _list_parameters(run)
    values = {key: row.values[name_of(key)] for key in parameters if name_of(key) in row.values}
    given = _override(run.typed, values)
    for key in values:
        if scale := table.scales.get(name_of(key)):
            unit = chapter.find_unit(given, parameters[key])
            if unit is None:
                chapter.inputs(given)  # a fault of the data's file is the likelier cause
                words = (f"column {scale.heading!r} names a unit, so set ", Name("time_unit"))
                raise NoticeError.of("no-unit", *words, field="time_unit", column=scale.heading)
            values[key] = scale.convert(key, values[key], unit)
    return values


def _override(base: Mapping[str, object], values: Mapping[str, object]) -> dict[str, object]:
    """Return the base run's values under a row's. A row's ``groups`` replaces each group's too."""
    kept = {key: value for key, value in base.items() if key.partition(".")[0] not in values}
    return {**kept, **values}


def write_front_page(
    path: Path, request: Request, recorded: Mapping[str, Recorded], day: datetime.date
) -> None:
    """Write the Markdown page that compares the runs' results and inputs."""
    runs = request.runs
    parts = [f"# {literal(request.cover.get('title', 'Scenarios'))}"]
    if any(run.is_report or run.cover for run in runs):
        parts.append(write_cover(request.cover, request.list_files(runs), day))
    results = _list_headlines(runs, recorded)
    opening = f"The headline results of each run of `{runs[0].chapter}`."
    for name in [name for name in runs[0].parameters if name.endswith("time_unit")]:
        units = [run.time_unit if name == "time_unit" else run.parameters[name] for run in runs]
        if len(set(units)) > 1:
            results[_heading_for(name)] = [literal(unit or "—") for unit in units]
        elif units[0]:
            times = _heading_for(name.replace("time_unit", "times"))
            opening += f" {times} are in {literal(units[0])}."
    parts += [opening, _markdown_table(runs, results)]
    if inputs := _list_changed_inputs(runs):
        parts.append("These are the inputs that some run changes from the chapter's defaults.")
        parts.append(_markdown_table(runs, inputs))
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def export_comparison(folder: Path, runs: list[Run], recorded: Mapping[str, Recorded]) -> None:
    """Export the table of the runs' headline results, with each run's inputs."""
    columns = [Column("Scenario", [run.title for run in runs])]
    for heading, cells in _list_headlines(runs, recorded).items():
        columns.append(Column(heading, cells, is_numeric=True))
    cases = []
    for run in runs:
        inputs = {
            each.name: each.read(each.name, run.parameters[each.name])
            for each in find_chapter(run.chapter).in_use(run.parameters)
            if each.name in run.parameters  # the cover's title and names are no inputs
        }
        cases.append(inputs | {"time_unit": run.time_unit})  # a data file may name the unit
    caption = f"The headline results of each run of {runs[0].chapter}."
    folder.mkdir()
    export_table(folder, "table results", Sheet(caption, columns, tabulate_inputs(cases)))


def _list_headlines(runs: list[Run], recorded: Mapping[str, Recorded]) -> dict[str, list[str]]:
    """Return the columns of the table of results."""
    headlines = [_pick_headline(recorded[run.page]) for run in runs]
    return {
        _heading_for(name): [brief(each[name], 5) if name in each else BLANK for each in headlines]
        for name in dict.fromkeys(name for headline in headlines for name in headline)
    }


def _list_changed_inputs(runs: list[Run]) -> dict[str, list[str]]:
    """Return the columns of the table of inputs. A group's value has a column of its own."""
    varied = dict.fromkeys(key for run in runs for key in run.varied)
    columns = {}
    for name in runs[0].parameters:
        of_groups = [key for key in varied if key.startswith(f"{name}.")]
        for key in of_groups:
            group, _, part = key.removeprefix(f"{name}.").rpartition(".")
            values = [run.parameters[name].get(group, {}).get(part, "—") for run in runs]
            columns[literal(key)] = [literal(as_text(value)) for value in values]
        if not of_groups and any(name in run.changed for run in runs):
            columns[f"`{name}`"] = [literal(as_text(run.shown[name])) for run in runs]
    return columns


def _heading_for(name: str) -> str:
    if name in _HEADINGS:
        return _HEADINGS[name]
    heading = name.replace("_", " ").capitalize()
    return f"{heading}, as a share" if name.endswith("saving") else heading


def _pick_headline(recorded: Recorded) -> dict[str, float]:
    """Return the results that describe a run's best policy, by name."""
    values = {r.id: r.computed for r in recorded.results if r.computed is not None}
    if "advised.interval" in values:  # rounded so that it keeps its target
        values["optimum.interval"] = values["advised.interval"]
    best = {id: value for id, value in values.items() if id.startswith("optimum.")}
    return {id.removeprefix("optimum."): value for id, value in best.items()}


def _markdown_table(runs: list[Run], columns: dict[str, list[str]]) -> str:
    columns = {"Scenario": [f"[{literal(run.title)}]({run.page}.ipynb)" for run in runs]} | columns
    rows = [columns, ["---"] * len(columns), *zip(*columns.values(), strict=True)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
