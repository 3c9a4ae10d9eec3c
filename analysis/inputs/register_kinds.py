"""What kind of asset a register's row is, and which columns that gives a meaning to."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import product

from analysis.core.notices import Notice, NoticeError
from analysis.inputs.columns import Column, Table, text_of
from analysis.inputs.options import IGNORE, describe_fixes
from analysis.inputs.parameter_tables import name_of
from analysis.inputs.register_headings import NEWER
from analysis.inputs.register_rows import could_be, spell_model
from analysis.inputs.register_terms import TERMS, is_failure_word
from analysis.models.base import Model
from analysis.models.catalogue import MODELS


def find_models(column: Column) -> list[type[Model]]:
    """Return the models that a column names. Only these decide which newer names are read."""
    named = {spell_model(text).lower() for text in column.texts}
    return [model for name, model in MODELS.items() if name.lower() in named]


def _find_column(table: Table, name: str) -> Column | None:
    return next((each for each in table.columns if name_of(each.heading) == name), None)


def find_kind_columns(table: Table) -> tuple[Column | None, Column | None]:
    """Return the columns ``model`` and ``failure``. A register needs one of them.

    Beside models, ``failure`` may be the user's own column. It counts only if it says revealed or
    hidden in some row that has no model.
    """
    model, failure = _find_column(table, "model"), _find_column(table, "failure")
    if model and failure and any(map(spell_model, model.texts)):
        rows = (row for row in table.rows if not spell_model(row[model.index]))
        if not any(is_failure_word(text_of(row[failure.index])) for row in rows):
            return model, None
    if model or (failure and any(map(is_failure_word, failure.texts))):
        return model, failure
    fixes = []
    for column in table.columns:
        if find_models(column):
            fixes.append(column.fix("model", f"Read {column.name} as the model"))
        elif any(map(is_failure_word, column.texts)):
            fixes.append(column.fix("failure", f"Read {column.name} as the kind of failure"))
    if failure and not fixes:  # each row then has its own fault
        return None, failure
    words = (
        f"{table.name} needs a column failure, with revealed or hidden, or else a column model, "
        f"with one of {', '.join(MODELS)}"
    )
    remedy = f"If one has another heading, set columns to {describe_fixes(fixes)}." if fixes else ""
    raise NoticeError.of(
        "missing-column", words, field="columns", remedy=remedy, fixes=tuple(fixes)
    )


def warn_of_makers_models(table: Table, model: Column) -> list[Notice]:
    """Warn that a column which names none of our models hides the plant's own terms."""
    failure = _find_column(table, "failure")
    if not (failure and any(map(is_failure_word, failure.texts))):
        return []
    if not any(map(spell_model, model.texts)):
        return []
    fix = model.fix(IGNORE, "It is the maker’s model: ignore it")
    remedy = f"If it is the maker’s model, set columns to {describe_fixes([fix])}."
    return [model.notice("makers-model", "names no model of failure.", remedy=remedy, fixes=[fix])]


def find_own_columns(table: Table, known: Collection[str]) -> tuple[set[str], list[Notice]]:
    """Return the `NEWER` names that head a column of the user's own, and warnings of doubtful ones.

    Such a column has no cell that could be the parameter. Under Detection, an FMEA has a rating
    from 1 to 10, or the name of a test.
    """
    own, notices = set(), []
    for name in (each for each in NEWER if each in known):
        columns = [each for each in table.columns if name_of(each.heading) == name]
        if not columns or any(could_be(name, text, c.heading) for c in columns for text in c.texts):
            continue
        own.add(name)
        if any(re.match(r"[\d.]", text) for text in columns[0].texts):
            wanted = "a curve, such as lognormal(median=15, sigma=0.6)"
            wanted = wanted if name == "detection" else "a share, such as 10%"
            problem = f"is not used. If it is the parameter {name}, write {wanted}."
            fixes = [columns[0].fix(IGNORE, "Ignore it")]
            notices.append(columns[0].notice("unused-column", problem, fixes=fixes))
    return own, notices


def find_unread_terms(table: Table, model: Column | None) -> list[tuple[int, int]]:
    """Return the position and column of each cell under the `TERMS` in a row that has a model."""
    if model is None:
        return []
    columns = [each.index for each in table.columns if name_of(each.heading) in TERMS]
    positions = [at for at, row in enumerate(table.rows) if spell_model(row[model.index])]
    return list(product(positions, columns))


def empty_cells(table: Table, places: list[tuple[int, int]]) -> Table:
    """Return a copy of the table in which the cells at some places are empty."""
    rows = [list(row) for row in table.rows]
    for position, index in places:
        rows[position][index] = ""
    return replace(table, rows=rows)
