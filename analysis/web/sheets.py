"""How a file was read: its first rows, each column's role, and the questions that it raises."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from analysis.chapters.chapter import Chapter, Inputs
from analysis.core.notices import Fix, Notice, notices_of
from analysis.inputs import headings, life_tables, registers
from analysis.inputs.columns import Column, Table, text_of
from analysis.inputs.logs import layout as log_layout
from analysis.inputs.logs.detection import looks_like_a_log
from analysis.inputs.options import IGNORE, ReadOptions
from analysis.inputs.parameter_tables import name_of
from analysis.inputs.register_headings import DATE_OF, HOURS, WORK, column_kinds
from analysis.inputs.register_terms import looks_like_terms
from analysis.inputs.tables import list_sheets, read_table
from analysis.models.catalogue import MODELS
from analysis.reports import your_plant
from analysis.reports.your_data import read_records
from analysis.reports.your_inspections import read_log
from analysis.web.forms import Form
from analysis.web.register import REGISTER, read_uploaded_register

_ROWS_SHOWN, _COLUMNS_SHOWN, _LETTERS_SHOWN, _WORDS_SHOWN = 6, 60, 60, 20


@dataclass(frozen=True)
class _Summary:
    """What a reader made of a file. ``roles`` has each column's role, by the column's name."""

    account: str = ""
    roles: Mapping[str, str | None] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class _TableKind:
    """How one kind of table is read. ``role_labels`` has the roles that a column may be given."""

    familiarity: headings.Known
    role_labels: Mapping[str, str]
    summarise: Callable[[Inputs], _Summary]


def _summarise_life_data(inputs: Inputs) -> _Summary:
    reading = read_records(inputs)
    roles = {column.heading: column.role for column in reading.columns}
    return _Summary(f"{reading.source} {reading.counts}", roles, reading.notices)


def _summarise_log(inputs: Inputs) -> _Summary:
    reading = read_log(inputs)
    words = ", ".join(
        f"“{word}” is {meaning.replace('_', ' ').replace('+', ' and ')}"
        for word, meaning, _ in reading.words[:_WORDS_SHOWN]
    )
    account = f"{reading.source} It has {reading.log}. Of its events, {words}."
    roles = {column.heading: column.role for column in reading.columns}
    return _Summary(account, roles, reading.notices)


def _summarise_register(page: Chapter, inputs: Inputs) -> _Summary:
    register = read_uploaded_register(page, inputs)
    roles = {each: name_of(each) for each in register.headings if each not in register.unused}
    account = f"{register.name} was read as {register.how}. It has {len(register.assets):,} assets."
    if register.records_account:
        account += f" {register.records_account}"
    # A fault that an option can settle, such as an unclear decimal mark, is asked about once.
    fixable = {fault.fixes: fault for asset in register.assets for fault in asset.faults}
    fixable.pop((), None)
    return _Summary(account, roles, (*register.notices, *fixable.values()))


_REGISTER_COLUMNS = column_kinds(MODELS.values(), with_terms=True)
_KINDS = {
    "your-data": _TableKind(
        headings.familiarity,
        {role: label.capitalize() for role, label in life_tables.ROLES.items()},
        _summarise_life_data,
    ),
    "your-inspections": _TableKind(log_layout.familiarity, log_layout.ROLES, _summarise_log),
    REGISTER.name: _TableKind(
        registers.is_familiar,
        {name: name for name in _REGISTER_COLUMNS},
        partial(_summarise_register, REGISTER),
    ),
    your_plant.CHAPTER.name: _TableKind(
        registers.is_familiar,
        {name: name for name in (*_REGISTER_COLUMNS, *WORK)},
        partial(_summarise_register, your_plant.CHAPTER),
    ),
}


def guess_page(path: Path) -> str:
    """Return the page for the kind of table that a file seems to be. The user can say otherwise."""
    with suppress(ValueError):
        table = read_table(path, registers.is_familiar)
        if looks_like_terms(table) or any(map(_names_a_model, table.columns)):
            for_programme = {*DATE_OF, *DATE_OF.values(), *HOURS}
            filled = {name_of(column.heading) for column in table.columns if any(column.texts)}
            return your_plant.CHAPTER.name if filled & for_programme else REGISTER.name
        if looks_like_a_log(read_table(path, log_layout.familiarity)):
            return "your-inspections"
    return "your-data"


def _names_a_model(column: Column) -> bool:
    names = {name_of(text).replace("_", "") for text in column.texts[:20]}
    return not names.isdisjoint(map(str.lower, MODELS))


def describe_sheet(form: Form) -> dict[str, Any]:
    """Return how the form's file is read. A refused file still shows its rows, if it has any."""
    kind, inputs = _KINDS[form.chapter.name], form.read_valid_fields()
    options = ReadOptions()
    table: Table | None = None
    with suppress(ValueError):
        options = ReadOptions.among(inputs)
        table = read_table(inputs.data, kind.familiarity, options)
    try:
        summary, refused = kind.summarise(inputs), False
    except ValueError as error:
        summary, refused = _Summary(notices=notices_of(error)), True

    names = [column.name for column in table.columns[:_COLUMNS_SHOWN]] if table else []
    rows = table.rows[:_ROWS_SHOWN] if table else []
    return {
        "refused": refused,
        "account": summary.account,
        "questions": [_ask(form, notice) for notice in summary.notices],
        "sheets": _offer_sheets(inputs.data, table),
        "columns": [_offer_roles(form, name, kind, summary, options) for name in names],
        "rows": [[_show_cell(cell) for cell in row[: len(names)]] for row in rows],
    }


def _show_cell(cell: object) -> str:
    return text_of(cell).removesuffix(" 00:00:00")[:_LETTERS_SHOWN]


def _text_after(form: Form, fix: Fix) -> str:
    """Return the text that the fix's field would have once the fix is applied."""
    return str(form.with_fixes([fix]).typed.get(fix.option, ""))


def _offer(fix: Fix, **details: object) -> dict[str, Any]:
    """Return a button, or an option of a menu, that applies a fix."""
    return {"label": fix.label, "fix": asdict(fix), **details}


def _ask(form: Form, notice: Notice) -> dict[str, Any]:
    answers = [_offer(fix, sets={fix.option: _text_after(form, fix)}) for fix in notice.fixes]
    text = form.word(notice) if answers else form.word_with_remedy(notice)
    return {"code": notice.code, "text": text, "answers": answers}


def _offer_sheets(path: Path, table: Table | None) -> list[dict[str, Any]]:
    names, chosen = (table.sheets, table.sheet) if table else (list_sheets(path), None)
    fixes = [Fix(name, "sheet", name) for name in names]
    if len(fixes) > 1 and chosen is None:
        fixes.insert(0, Fix("choose one", "sheet", ""))
    return [_offer(fix, chosen=fix.value == chosen) for fix in fixes]


def _offer_roles(
    form: Form, name: str, kind: _TableKind, summary: _Summary, options: ReadOptions
) -> dict[str, Any]:
    """Return a column's menu. The first option leaves its role to the reader."""
    labels = {**kind.role_labels, IGNORE: "Ignore it"}
    named = next((role for role, each in options.columns if each.lower() == name.lower()), "")
    found = summary.roles.get(name)
    first = "Automatic"
    if summary.roles and not named:
        first = labels.get(found, "Names the groups") if found else "Not used"
    fixes = [Fix(first, "columns", "", name)]
    fixes += [Fix(label, "columns", role, name) for role, label in labels.items() if label != first]
    menu = [_offer(fix, value=_text_after(form, fix), chosen=fix.value == named) for fix in fixes]
    return {"heading": name, "is_used": bool(found or named) and named != IGNORE, "options": menu}
