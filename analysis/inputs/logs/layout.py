"""Which column of a log has which role."""

from collections.abc import Callable

import numpy as np

from analysis.core.notices import Fix, Name, NoticeError
from analysis.core.types import Mask
from analysis.fitting.inspections.log import FINDINGS, Event
from analysis.inputs import cells, dates, words
from analysis.inputs.cells import BLANK
from analysis.inputs.columns import Column, ColumnRoles, Table
from analysis.inputs.headings import Familiar, parse_heading
from analysis.inputs.logs.events import Vocabulary, word_key
from analysis.inputs.options import IGNORE, SHARED_ROLES, ReadOptions

ROLES = {
    "asset": "The asset",
    "component": "Which part of the asset",
    "event": "What was found or happened",
    "action": "What was done",
    "age": "The age of the present part",
    "date": "The date of the event",
}
"""Each role that a column of a log may have, with a plain label."""
ACTION = words.any_of("""
    action* work_done remedy repair maintenance *massnahme* tatigkeit intervention
    accion acao azione actie
""")
RESULT = words.any_of("finding* found result outcome befund ergebnis constat resultat resultado")
NOT_AN_ACTION = words.any_of("""
    next recommend* planned plan proposed required advice advised by team crew type class category
""")
"""With one of these, a heading does not say what was done."""
MOST_WORDS = 30
"""A column with more distinct cells holds notes or labels, and no list of events."""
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


class Layout(ColumnRoles):
    """The roles of a log's columns. A table with both ages and dates has both among ``roles``."""

    @property
    def components(self) -> list[Column]:
        """The columns that name the asset together with the one that has the role ``asset``."""
        return self.assets

    @property
    def when(self) -> Column:
        return self.roles.get("age") or self.roles["date"]

    def for_table(self, table: Table) -> "Layout":
        """Return the same layout for a table with the same columns and other rows."""

        def same(columns: list[Column]) -> list[Column]:
            return [table.columns[column.index] for column in columns]

        roles = {role: table.columns[column.index] for role, column in self.roles.items()}
        return Layout(table, roles, same(self.components), same(self.ignored), same(self.named))


def mark_blank(column: Column) -> Mask:
    """Return which rows of a column hold no value."""
    return column.mark(lambda text: text.lower() in BLANK)


def holds_words(column: Column) -> bool:
    """Return whether a column holds a few words or flags, and no notes, readings or dates."""
    if len(column.texts) > MOST_WORDS or dates.holds_dates(column):
        return False
    return len(column.texts) <= 3 or not cells.mostly_numbers(column)


def familiarity(text: str) -> Familiar:
    """Return how surely a cell is one of a log's headings."""
    heading = parse_heading(text[:200])
    if heading.text in ("asset", "event", "age", "date") or heading.role in ("time", "event"):
        return Familiar.YES
    topics = (_PLACE, _FINDING, _DATE, words.SUBJECT, words.STATUS, words.IDENTITY)
    if len(heading.text.split()) <= 4 and (heading.is_timed or heading.has(*topics)):
        return Familiar.YES if heading.is_only(*topics) else Familiar.LIKELY
    return Familiar.NO


def find_layout(table: Table, options: ReadOptions, vocabulary: Vocabulary) -> Layout:
    """Give each role the column that the options name, or else the one that suits it best."""
    given = {
        role: [column for name in names for column in table.columns_named(name)]
        for role, names in options.headings_by_role(ROLES, (*SHARED_ROLES, "event")).items()
    }
    named = [column for columns in given.values() for column in columns]
    ignored, components = given.pop(IGNORE, []), given.pop("component", [])
    if "asset" in given:
        # Of several columns that name the asset, one with empty cells can only be a component.
        given["asset"].sort(key=lambda column: bool(mark_blank(column).any()))
        components = [*given["asset"][1:], *components]
    if len(given.get("event", [])) > 1:
        given.setdefault("action", given["event"][1:])
    roles = {role: columns[0] for role, columns in given.items() if columns}
    if "age" in roles and "date" in roles:
        problem = (Name("columns"), " must name an age or a date, not both")
        fixes = tuple(roles[role].fix(IGNORE, f"Leave out the {role}") for role in ("age", "date"))
        raise NoticeError.of("age-and-date", *problem, field="columns", fixes=fixes)
    rankings: dict[str, Callable[[Column], float]] = {
        "event": lambda column: _rank_as_event(column, vocabulary),
        "date": _rank_as_date,
        "age": _rank_as_age,
        "asset": _rank_as_asset,
    }
    if roles.keys() & {"age", "date"}:
        del rankings["age"], rankings["date"]
    layout = Layout(table, roles, components, ignored, named)
    for role, rank in rankings.items():
        free = [column for column in layout.unused if column not in named]
        if role not in roles and (best := _choose_column(role, free, rank, vocabulary)):
            roles[role] = best
    for wanted in (["asset"], ["event"], ["age", "date"]):
        if not roles.keys() & wanted:
            raise _no_column(layout, wanted)
    if "action" not in roles:
        _add_actions(layout, vocabulary)
    return layout


def _choose_column(
    role: str, columns: list[Column], rank: Callable[[Column], float], vocabulary: Vocabulary
) -> Column | None:
    ranks = [rank(column) for column in columns]
    highest = max(ranks, default=0)
    if highest <= 0:
        return None
    best = [column for column, each in zip(columns, ranks, strict=True) if each == highest]
    if role == "asset" and all(np.array_equal(each.codes, best[0].codes) for each in best):
        return best[0]  # they group the rows alike, so the choice changes only the names
    if role == "event":  # a column of findings goes before the one of actions beside it
        best = [column for column in best if not _says_what_was_done(column, vocabulary)] or best
    if len(best) == 1:
        return best[0]
    labels = " or ".join(repr(column.name) for column in best[:5])
    shape = "" if best[0].heading else f". {_SHAPE}"
    problem = f"{best[0].table.name}: the {role} may be in column {labels}{shape}"
    remedy = f"Name it with columns, as in '{role}={best[0].name}'"
    fixes = tuple(_offer_role(column, role) for column in best[:5])
    raise NoticeError.of("several-columns", problem, field="columns", remedy=remedy, fixes=fixes)


def _offer_role(column: Column, role: str) -> Fix:
    return column.fix(role, f"{ROLES[role]} is “{column.name}”")


def _no_column(layout: Layout, wanted: list[str]) -> NoticeError:
    headings = ", ".join(
        repr(column.name) + ("" if any(column.texts) else " (empty)")
        for column in layout.table.columns[:12]
    )
    fixes = []
    for column in layout.unused[:12]:
        role = wanted[-1] if dates.holds_dates(column) else wanted[0]
        holds_times = dates.holds_dates(column) or cells.mostly_numbers(column)
        if holds_times if role in ("age", "date") else not dates.holds_dates(column):
            fixes.append(_offer_role(column, role))
    return NoticeError.of(
        "missing-column",
        f"{layout.table.name} has no column for the {' or the '.join(wanted)}. Its columns are "
        f"{headings}. {_SHAPE}",
        field="columns",
        remedy=f"Name one with columns, as in '{wanted[0]}=Heading'",
        fixes=tuple(fixes),
    )


def _says_what_was_done(column: Column, vocabulary: Vocabulary) -> bool:
    events = vocabulary.events_in(column)
    holds_only_work = Event.REPLACED in events and events.isdisjoint([*FINDINGS, Event.FAILURE])
    return holds_only_work or parse_heading(column.heading).has(ACTION)


def _add_actions(layout: Layout, vocabulary: Vocabulary) -> None:
    """Give the role ``action`` to a second column of words, where one surely completes the first.

    A column that only may do so is left to `unused_columns`, which warns of it.
    """
    main = layout.roles["event"]
    for column in layout.unused:
        if holds_words(column) and _completes(column, main, vocabulary):
            layout.roles["action"] = column
            if _says_what_was_done(main, vocabulary) and main not in layout.named:
                layout.roles.update(event=column, action=main)
            return


def _completes(column: Column, main: Column, vocabulary: Vocabulary) -> bool:
    heading = parse_heading(column.heading)
    main_words = {word_key(text) for text in main.texts}
    own_words = [text for text in column.texts if word_key(text) not in main_words]
    if any(vocabulary.given(text) for text in own_words if any(map(str.isalpha, text))):
        return True  # the user has given a meaning to a word that only this column holds
    if heading.has(NOT_AN_ACTION) or len(column.texts) < 2:
        return False
    main_meanings = vocabulary.read_events(main).meanings
    if heading.has(ACTION, RESULT) and None in main_meanings:
        return True  # the words of both columns are then asked about at once
    meanings = vocabulary.read_actions(column, main).meanings
    events = vocabulary.events_in(column)
    if None in meanings or not events or events & vocabulary.events_in(main):
        return False
    if events.intersection(FINDINGS):
        return heading.has(RESULT) and (
            () in main_meanings or _says_what_was_done(main, vocabulary)
        )
    # A part's status says "replaced" on all of its rows, but an action follows a finding.
    is_replaced = np.array([Event.REPLACED in (each or ()) for each in meanings])[column.codes]
    is_pass = np.array([each == (Event.PASS,) for each in main_meanings])[main.codes]
    follows_findings = is_replaced.any() and is_pass[is_replaced].mean() < is_pass.mean() / 2
    return bool(heading.has(ACTION) or follows_findings)


# Each of these ranks how well a column suits a role. Not at all is 0.


def _rank_as_event(column: Column, vocabulary: Vocabulary) -> float:
    heading = parse_heading(column.heading)
    known = vocabulary.share_known(column)
    if heading.text == "event":
        return 4 if known else 1.5
    if heading.has(words.STATUS, _FINDING):
        return 2 + known if known else 1
    return 1 + known if known > 0.5 else 0


def _rank_as_date(column: Column) -> float:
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
        return 3 if dates.holds_dates(column) else 1 if cells.mostly_numbers(column) else 0
    return 2 if dates.holds_dates(column) and not heading.has(_PAPERWORK, words.IDENTITY) else 0


def _rank_as_age(column: Column) -> float:
    heading = parse_heading(column.heading)
    if not cells.mostly_numbers(column) or dates.holds_dates(column):
        return 0.5 if heading.text == "age" else 0  # so that the refusal names the cell
    if "age" in heading.text.split():
        return 3
    if heading.is_harmless or heading.has(words.LAST, words.INSPECTION):
        return 0
    return 2 if heading.role == "time" else 1 if heading.is_timed else 0


def _rank_as_asset(column: Column) -> float:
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
