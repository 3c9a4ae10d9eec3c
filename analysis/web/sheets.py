"""How a file was read: its first rows, each column's role, and any doubts."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from analysis.chapters import your_data, your_inspections
from analysis.chapters.chapter import Inputs
from analysis.fitting.inspections.log import FINDINGS, Event
from analysis.inputs import register_headings
from analysis.inputs.columns import Table, text_of
from analysis.inputs.heading_rows import Known
from analysis.inputs.logs import layout as log_layout
from analysis.inputs.logs.events import known_events
from analysis.inputs.parameter_tables import name_of
from analysis.inputs.parameters import read_values
from analysis.inputs.records import headings as life_headings
from analysis.inputs.records.layout import IGNORE
from analysis.inputs.registers import Register, is_familiar, read_register, register_columns
from analysis.inputs.tables import read_table
from analysis.models.catalogue import MODELS
from analysis.web.forms import REGISTER, Form
from analysis.web.questions import named_roles, questions_from, with_role

_ROWS, _COLUMNS, _LETTERS = 6, 60, 60
_LIFE_ROLES = {
    "time": "age",
    "event": "status (1 is a failure)",
    "censored": "censored (1 is a survivor)",
    "count": "count of items",
    "entry": "age at entry",
    "lower": "lower bound of the age",
    "upper": "upper bound of the age",
    "last_good": "last seen good",
    "survivor_time": "age of survivors",
    "installed": "date installed",
    "failed": "date failed",
    "removed": "date removed",
}


@dataclass(frozen=True)
class _Understood:
    account: str = ""
    roles: Mapping[str, str | None] = field(default_factory=dict)
    """By the column's name."""
    doubts: tuple[str, ...] = ()


def _life_data(inputs: Inputs) -> _Understood:
    reading = your_data.reading_of(inputs)
    roles = {column.heading: column.role for column in reading.columns}
    return _Understood(f"{reading.source} {reading.counts}", roles, reading.warnings)


def _log(inputs: Inputs) -> _Understood:
    reading = your_inspections.reading_of(inputs)
    words = ", ".join(f"“{word}” is {meaning}" for word, meaning, _ in reading.words[:20])
    account = f"{reading.source} It has {reading.log}. Of its events, {words}."
    return _Understood(account, {c.heading: c.role for c in reading.columns}, reading.warnings)


def register_of(inputs: Inputs) -> Register:
    columns = register_columns("columns", inputs.columns)
    return read_register(inputs.data, inputs.sheet, inputs.decimal, inputs.encoding, columns)


def _register(inputs: Inputs) -> _Understood:
    register = register_of(inputs)
    used = [heading for heading in register.headings if heading not in register.unused]
    roles = {heading: name_of(heading) for heading in used}
    account = f"{register.name} was read as {register.how}. It has {len(register.assets):,} assets."
    return _Understood(account, roles, tuple(register.warnings))


def _register_roles() -> dict[str, str]:
    models = MODELS.values()
    names = [*register_headings.kinds(models), *register_headings.of_today(models)]
    return {name: name for name in names}


_KINDS: dict[str, tuple[Known, Mapping[str, str], Callable[[Inputs], _Understood]]] = {
    "your-data": (life_headings.familiarity, _LIFE_ROLES, _life_data),
    "your-inspections": (log_layout.familiarity, {role: role for role in log_layout.ROLES}, _log),
    REGISTER.name: (is_familiar, _register_roles(), _register),
}


def likely_page(path: Path) -> str:
    """Which of the three kinds of table a file seems to be. The user can say otherwise."""
    with suppress(ValueError):
        table = read_table(path, is_familiar)
        for column in table.columns:
            names = {name_of(text).replace("_", "") for text in column.texts[:20]}
            if names & set(map(str.lower, MODELS)):
                return REGISTER.name
        table = read_table(path, log_layout.familiarity)
        layout = log_layout.find_layout(table, {}, {})
        asset = layout.roles["asset"]
        has_repeats = len(asset.cells) < len(asset.codes)
        if has_repeats and known_events(layout.roles["event"]) & {*FINDINGS, Event.INSTALLED}:
            return "your-inspections"
    return "your-data"


def loose_inputs(form: Form) -> Inputs:
    """The options on how the file is read, whatever is wrong in the other fields."""
    values, given = read_values(form.chapter.parameters, {}), form.given()
    for parameter in form.parameters:
        if parameter.name in given:
            with suppress(ValueError):
                values[parameter.name] = parameter.read(parameter.name, given[parameter.name])
    return Inputs(**values | {"data": form.file})


def view(form: Form) -> dict[str, Any]:
    """If the file is refused, ``refused`` is true, and its rows are still shown if it has any."""
    familiar, roles, understand = _KINDS[form.chapter.name]
    roles = {**roles, IGNORE: "ignore it"}
    inputs, refused = loose_inputs(form), False
    try:
        understood = understand(inputs)
    except ValueError as error:
        understood, refused = _Understood(doubts=(str(error),)), True
    table: Table | None = None
    with suppress(ValueError):
        table = read_table(inputs.data, familiar, inputs.sheet, inputs.encoding)
    columns = table.columns[:_COLUMNS] if table else []
    names = [column.name for column in columns]
    questions = [q for d in understood.doubts for q in questions_from(d, form.typed, names, roles)]
    return {
        "refused": refused,
        "account": understood.account,
        "questions": [asdict(question) for question in questions],
        "columns": [_menu(name, understood, roles, inputs.columns or "") for name in names],
        "rows": [
            [text_of(cell).removesuffix(" 00:00:00")[:_LETTERS] for cell in row[: len(columns)]]
            for row in (table.rows[:_ROWS] if table else [])
        ],
    }


def _menu(name: str, found: _Understood, roles: Mapping[str, str], columns: str) -> dict[str, Any]:
    """Each option's value is the whole text that the field ``columns`` would then have."""
    named = next(
        (role for role, each in named_roles(columns) if each.lower() == name.lower()), None
    )
    role = found.roles.get(name)
    first = "automatic" if named or not found.roles else roles.get(role or "", "not used")
    options = [{"label": first, "value": with_role(columns, None, name), "chosen": not named}]
    options += [
        {"label": words, "value": with_role(columns, each, name), "chosen": each == named}
        for each, words in roles.items()
        if named or each != role
    ]
    return {"heading": name, "is_used": bool(role or named) and named != IGNORE, "options": options}
