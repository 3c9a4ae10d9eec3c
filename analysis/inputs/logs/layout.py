"""Which column of a log has which role."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.inputs import dates
from analysis.inputs.columns import Column, Table
from analysis.inputs.heading_rows import Familiar
from analysis.inputs.logs.events import Meanings, share_known
from analysis.inputs.records import numbers, words
from analysis.inputs.records.headings import parse_heading
from analysis.inputs.records.layout import IGNORE, columns_named

ROLES = ("asset", "event", "age", "date")
_SHAPE = "A log has one row for each event, with the asset, the event, and the age or the date"
_PLACE = words.any_of("""
    asset assetnum assetid equipment equip equnr tag machine functional_location floc tplnr anlage
    maschine equipement equipo maquina macchina
""")
"""What holds one part after another. A word for the part itself comes second to these."""
_FINDING = words.any_of("finding* action activity type")
_DATE = words.any_of("date* *datum fecha data timestamp when дата")
_SIDE_DATE = words.any_of("""
    due next planned sched* targ* created entered modified updated printed exported last prev*
    changed changedate statusdate
""")
_DONE = words.any_of("actual actfinish actstart completed completion done performed")
_BEGUN = words.any_of("start* actstart")
_PAPERWORK = words.any_of("order wo ticket report inspection test record row event notification")
_DESCRIPTION = words.any_of("type class description category group model make")


@dataclass(frozen=True)
class Layout:
    table: Table
    roles: dict[str, Column]
    ignored: list[Column]

    @property
    def when(self) -> Column:
        return self.roles.get("age") or self.roles["date"]

    @property
    def unused(self) -> list[Column]:
        taken = [*self.roles.values(), *self.ignored]
        return [
            column for column in self.table.columns if column not in taken and any(column.texts)
        ]


def familiarity(text: str) -> Familiar:
    """For finding the row that holds the headings."""
    heading = parse_heading(text[:200])
    if heading.text in ROLES or heading.role in ("time", "event"):
        return Familiar.YES
    topics = (_PLACE, _FINDING, _DATE, words.SUBJECT, words.STATUS, words.IDENTITY)
    if len(heading.text.split()) <= 4 and (heading.is_timed or heading.has(*topics)):
        return Familiar.YES if heading.is_only(*topics) else Familiar.LIKELY
    return Familiar.NO


def find_layout(table: Table, named: Mapping[str, Sequence[str]], meanings: Meanings) -> Layout:
    """If the table has both ages and dates, both are among the roles."""
    given = {role: columns_named(table, headings) for role, headings in named.items()}
    spoken_for = [column for columns in given.values() for column in columns]
    ignored = given.pop(IGNORE, [])
    roles = {role: columns[0] for role, columns in given.items()}
    if "age" in roles and "date" in roles:
        raise ValueError("columns must name an age or a date, not both")
    ranks: dict[str, Callable[[Column], float]] = {
        "event": lambda column: _as_event(column, meanings),
        "date": _as_date,
        "age": _as_age,
        "asset": _as_asset,
    }
    if roles.keys() & {"age", "date"}:
        del ranks["age"], ranks["date"]
    for role, rank in ranks.items():
        taken = [*spoken_for, *roles.values()]
        free = [column for column in table.columns if column not in taken and any(column.texts)]
        if role not in roles and (best := _best(role, free, rank)):
            roles[role] = best

    for wanted in (["asset"], ["event"], ["age", "date"]):
        if not roles.keys() & wanted:
            headings = ", ".join(
                repr(column.name) + ("" if any(column.texts) else " (empty)")
                for column in table.columns[:12]
            )
            raise ValueError(
                f"{table.name} has no column for the {' or the '.join(wanted)}. Its columns are "
                f"{headings}: name one with columns, as in '{wanted[0]}=Heading'. {_SHAPE}"
            )
    return Layout(table, roles, ignored)


def _best(role: str, columns: list[Column], rank: Callable[[Column], float]) -> Column | None:
    ranks = [rank(column) for column in columns]
    highest = max(ranks, default=0)
    if highest <= 0:
        return None
    best = [column for column, each in zip(columns, ranks, strict=True) if each == highest]
    if role == "asset" and all(np.array_equal(each.codes, best[0].codes) for each in best):
        return best[0]  # they group the rows alike, so the choice changes only the names
    if len(best) > 1:
        labels = " or ".join(repr(column.name) for column in best[:5])
        shape = "" if best[0].heading else f". {_SHAPE}"
        raise ValueError(
            f"{best[0].table.name}: the {role} may be in column {labels}. "
            f"Name it with columns, as in '{role}={best[0].name}'{shape}"
        )
    return best[0]


# Each of these says how well a column suits a role. Not at all is 0.


def _as_event(column: Column, meanings: Meanings) -> float:
    heading = parse_heading(column.heading)
    known = share_known(column, meanings)
    if heading.text == "event":
        return 4 if known else 1.5
    if heading.has(words.STATUS, _FINDING):
        return 2 + known if known else 1
    return 1 + known if known > 0.5 else 0


def _as_date(column: Column) -> float:
    heading = parse_heading(column.heading)
    if heading.text == "date":
        return 4
    if heading.has(_SIDE_DATE):
        return 0
    is_actual = heading.has(_DONE) and dates.holds_dates(column)
    if is_actual and heading.has(_BEGUN):
        return 3.25
    if heading.has(words.INSTALLED):
        return 0
    if is_actual:
        return 3.5
    if heading.has(_DATE):
        return 3 if dates.holds_dates(column) else 1 if numbers.mostly_numbers(column) else 0
    return 2 if dates.holds_dates(column) and not heading.has(_PAPERWORK, words.IDENTITY) else 0


def _as_age(column: Column) -> float:
    heading = parse_heading(column.heading)
    if not numbers.mostly_numbers(column) or dates.holds_dates(column):
        return 0.5 if heading.text == "age" else 0  # so that the refusal names the cell
    if "age" in heading.text.split():
        return 3
    if heading.is_harmless or heading.has(words.LAST, words.INSPECTION):
        return 0
    return 2 if heading.role == "time" else 1 if heading.is_timed else 0


def _as_asset(column: Column) -> float:
    heading = parse_heading(column.heading)
    if heading.text == "asset":
        return 7
    if heading.has(_PAPERWORK, _DESCRIPTION):
        return 0
    labels = (_PLACE, words.SUBJECT, words.IDENTITY, words.NUMBER)
    is_a_label = heading.is_only(*labels) or heading.text == "functional location"
    if heading.has(_PLACE):
        return 6 if is_a_label else 5
    if heading.has(words.SUBJECT):
        return 4 if is_a_label else 2
    # A bare id that never repeats only numbers the rows.
    repeats = len(column.cells) < len(column.codes)
    if heading.has(words.IDENTITY):
        return 3 if repeats else 0.5
    is_the_only_other = len(column.table.columns) == 3
    return 0.25 if is_the_only_other else 0
