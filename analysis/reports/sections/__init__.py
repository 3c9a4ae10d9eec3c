"""The sections of the reports. Each function returns a `Section`, which the notebook then shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from matplotlib.axes import Axes

from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import say
from analysis.inputs.columns import ColumnUse
from analysis.models.base import Model


@dataclass(frozen=True)
class Table:
    """A table of text.

    ``highlight`` is the first cell of a row that is to stand out. ``name`` names the exported
    files, which carry the inputs of each row's system if ``cases`` holds those.
    """

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    highlight: str | None = None
    name: str = ""
    cases: Sequence[Model] = ()


@dataclass(frozen=True)
class Figure:
    """A figure, by one of its axes. Its curves are recorded under ``id``."""

    id: str
    axes: Axes
    caption: str


@dataclass(frozen=True)
class Download:
    """A spreadsheet that the build writes and links to. Its first line holds the headings."""

    name: str
    lines: list[list[str | float]]


Block = str | Table | Figure | Download
"""A string is a paragraph of Markdown."""


@dataclass
class Section:
    """A part of a report: what it shows, the numbers that it records, and what it concludes."""

    blocks: list[Block] = field(default_factory=list)
    results: dict[str, tuple[float, str]] = field(default_factory=dict)
    """The value and the description of each row for ``results.csv``, by id."""
    findings: list[str] = field(default_factory=list)
    """Paragraphs for the answer that heads the report."""

    def add(self, *blocks: Block) -> None:
        """Append blocks, but no empty paragraph."""
        self.blocks += [block for block in blocks if block]

    def conclude(self, *sentences: str) -> None:
        """Join sentences into one finding, unless all are empty."""
        if any(sentences):
            self.findings.append(" ".join(filter(None, sentences)))

    def record(self, id: str, value: float, description: str) -> None:
        """Keep a number for ``results.csv``."""
        self.results[id] = (value, description)

    def record_ends(self, id: str, ends: tuple[float, float], description: str) -> None:
        """Keep both ends of a range. ``description`` has a place for the word low or high."""
        for side, end in zip(("low", "high"), ends, strict=True):
            self.record(f"{id}.{side}", end, description.format(side))

    def show(self, page: Page) -> None:
        """Record the section's numbers on a page, and display its blocks."""
        for id, (value, description) in self.results.items():
            page.record(id, value, description)
        for block in self.blocks:
            match block:
                case Table():
                    table(
                        block.caption,
                        block.headings,
                        block.rows,
                        name=block.name,
                        cases=block.cases,
                        highlight=block.highlight,
                    )
                case Figure():
                    page.figure(block.id, block.axes, block.caption)
                case Download():
                    page.offer(block.name, block.lines)
                case str():
                    say(block)


def tabulate_columns(columns: Sequence[ColumnUse]) -> Table:
    """Tabulate the role that each column of a file was given."""
    return Table(
        "How each column of the file was understood.",
        ["Column", "Role", "Read as"],
        [[column.heading, column.role or "not used", column.meaning or "—"] for column in columns],
        name="columns",
    )
