"""How a table of records was understood."""

from dataclasses import dataclass

from analysis.fitting.data import LifeData
from analysis.inputs.records import statuses
from analysis.inputs.records.ages import Spelling, date_roles
from analysis.inputs.records.layout import STATUS_ROLES, Layout

_AGES = {
    "lower": "the last age at which it had not failed",
    "upper": "the age by which it had failed; empty for a survivor",
    "time": "the age at failure, or a survivor's when last seen",
    "survivor_time": "the ages of survivors",
    "last_good": "the age when last seen good",
    "entry": "the age at which its records began",
    "count": "how many items the row stands for",
}
_DATES = {
    "installed": "the date of age 0",
    "last_good": "the date when last seen good",
    "failed": "the date of failure",
    "removed": "the date on which its record ends",
    "entry": "the date on which its records began",
}


@dataclass(frozen=True)
class ColumnUse:
    heading: str
    """Or its number, if it has none."""
    role: str | None
    """None if it is not used."""
    meaning: str


@dataclass(frozen=True)
class Reading:
    data: LifeData
    unit: str | None
    """The unit of its ages, if the file shows it."""
    source: str
    """A sentence or two on the file and its spelling."""
    columns: tuple[ColumnUse, ...]
    rows: int
    warnings: tuple[str, ...]

    @property
    def unused(self) -> list[str]:
        return [column.heading for column in self.columns if column.role is None]

    @property
    def counts(self) -> str:
        data = self.data
        return (
            f"Of the {data.items:,} items in its {self.rows:,} rows, {data.exact:,} failed at "
            f"known ages, {data.intervals:,} within intervals, and {data.survivors:,} survived."
        )

    @property
    def account(self) -> str:
        """All of it as one paragraph."""
        used = [f"{column.heading!r} as {column.role}" for column in self.columns if column.role]
        sentences = [self.source, f"The columns used are {', '.join(used)}."]
        if self.unused:
            sentences.append(f"Not used: {', '.join(map(repr, self.unused))}.")
        return " ".join([*sentences, self.counts])


def describe_source(layout: Layout, spelling: Spelling) -> str:
    sentences = [f"{layout.table.name} was read as {layout.table.how}."]
    if spelling.decimal == ",":
        sentences.append("Decimals follow a comma.")
    if spelling.years_alone:
        sentences.append("Dates are years alone.")
    elif spelling.date_order and layout.kind == "dates":
        sentences.append(f"Dates are {spelling.date_order}.")
    return " ".join(sentences)


def describe_columns(layout: Layout, spelling: Spelling, data: LifeData) -> tuple[ColumnUse, ...]:
    roles = {column: role for role, column in layout.roles.items()}
    dated, unused = date_roles(layout), layout.unused
    uses = []
    for column in layout.table.columns:
        role = roles.get(column)
        if role in STATUS_ROLES:
            meaning = statuses.key_in_words(column, role, spelling.events)
        elif role == "time" and not layout.status_role and data.exact == data.items:
            meaning = "the age at failure; with no status, every row is a failure"
        elif role == "failed" and "last_good" in dated:
            meaning = "the date on which it was found failed"
        elif role:
            meaning = (_DATES if role in dated else _AGES)[role]
        elif column in layout.ignored:
            meaning = "ignored, as asked"
        elif column in unused:
            meaning = ""
        elif column.heading:
            meaning = "it is empty"
        else:
            continue
        uses.append(ColumnUse(column.name, role, meaning))
    return tuple(uses)
