"""Tables, as HTML that scrolls sideways on a narrow screen."""

import re
from collections.abc import Iterable, Sequence
from html import escape, unescape
from typing import Self

from IPython.display import HTML, display
from myst_nb import glue

from analysis.display.cells import Cell, Value
from analysis.display.export import find_folder
from analysis.display.export.sheets import Column, Sheet, list_inputs, tabulate_inputs
from analysis.display.export.tables import export_table
from analysis.display.text import flowed
from analysis.ledger.results import Result, Status
from analysis.models.base import Model

MARKS = {
    Status.REPRODUCED: "✓",
    Status.CONSISTENT: "≈",
    Status.EXPLAINED: "!",
    Status.DIFFERS: "≠",
    Status.UNAVAILABLE: "?",
}
_NUMERIC = re.compile(r"([-+−±∞—%*.,e\d\s()]| to )*")
_LONGEST_WORD = 24
"""A column that has a cell of more characters than this is set as prose."""
_SHORT_HEADING = 5
"""A heading of fewer characters than this lines up with our values, not the brackets."""


class Markup(str):
    """A cell that is HTML already. Any other is escaped."""


def verdict(status: Status) -> Markup:
    """Make the cell that names a printed number's verdict, with its mark."""
    if status not in MARKS:
        return Markup("—")
    return Markup(f'<span class="verdict {status}">{MARKS[status]}&nbsp;{status}</span>')


class Comparison(Markup):
    """A cell with our value, and after it the paper's and its verdict's mark, if that applies."""

    ours: str
    printed: str
    """The paper's value, with its mark and brackets; empty if it has none."""
    result: Result

    def __new__(cls, ours: str, result: Result) -> Self:
        html, printed = f'<span class="ours">{escape(ours)}</span>', ""
        if result.is_judged:
            mark = MARKS[result.status] + ("\u00a0trivial" if result.is_trivial else "")
            printed = f"({format_printed(result.published)}\u00a0{mark})"
            html += (
                f' <span class="printed verdict {result.status}" title="{result.status}">'
                f"{printed}</span>"
            )
        cell = super().__new__(cls, html)
        cell.ours, cell.printed, cell.result = ours, printed, result
        return cell


def format_printed(published: str) -> str:
    """Write a paper's number with the book's signs for minus and infinity."""
    return Cell(published.replace("-", "−").replace("inf", "∞"), {"": published})


def table(
    caption: str,
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    source: str = "",
    name: str = "",
    cases: Sequence[Model] = (),
    groups: Sequence[tuple[str, int]] = (),
    highlight: str | None = None,
    folded: bool = False,
    glue_as: str = "",
) -> None:
    """Show a table. ``highlight`` is the first cell of a row to stand out.

    ``source`` is the paper's name for the table, such as "Table 4".
    ``name``, such as "rivals", names the table's exported files. A table needs one if it has no
    ``source``, or shares it with an earlier table.
    ``cases`` holds the system of each row, whose inputs the exported files then carry.
    ``groups`` are headings above the headings, each with the number of columns that it spans.
    With ``glue_as``, the table is shown where the page glues that name, and not here.
    """
    rows = [list(row) for row in rows]
    if any(len(row) != len(headings) for row in rows):
        raise ValueError(f"each row of the table {caption!r} needs {len(headings)} cells")
    if cases and len(cases) != len(rows):
        raise ValueError(f"the table {caption!r} needs a case for each of its {len(rows)} rows")
    columns = [
        _Column(heading, [row[index] for row in rows]) for index, heading in enumerate(headings)
    ]
    stacked = _is_mostly_prose(columns)

    def write_row(cells: Sequence[str], tag: str) -> str:
        pairs = zip(columns, cells, strict=True)
        inner = "".join(column.write_cell(cell, tag, stacked) for column, cell in pairs)
        return f'<tr class="base">{inner}</tr>' if cells[0] == highlight else f"<tr>{inner}</tr>"

    head = _write_groups(groups) + write_row(headings, "th")
    body = "\n".join(write_row(row, "td") for row in rows)
    classes = "results stacked" if stacked else "results"
    grid = f'<table class="{classes}"><thead>{head}</thead>\n<tbody>{body}</tbody></table>'
    scrolling = f'<div class="scroll" tabindex="0">{grid}</div>'
    caption += _explain_marks(rows)
    if folder := find_folder():
        above = [group for group, span in groups for _ in range(span)] or [""] * len(columns)
        sheet = Sheet(
            f"{_name_source(source)} {flowed(caption)}".strip(),
            [column.without_html(group) for column, group in zip(columns, above, strict=True)],
            tabulate_inputs([list_inputs(system) for system in cases]),
            highlight,
        )
        words = f"{source} {name}" if source else f"table {name or 'unnamed'}"
        export_table(folder, words, sheet)
    if folded:
        summary = _credit(source) + flowed(escape(caption))
        html = HTML(f"<details><summary>{summary}</summary>{scrolling}</details>")
    else:
        html = HTML(caption_html(caption, source) + scrolling)
    if glue_as:
        glue(glue_as, html, display=False)
    else:
        display(html)


class _Column:
    def __init__(self, heading: str, cells: list[str]) -> None:
        self.heading = heading
        self.cells = cells
        self.kind = _classify(cells)
        """The column's class in the style sheet: number, word or prose."""
        self.printed_width = max((len(_read_printed(cell)) for cell in cells), default=0)
        """The characters that the longest bracketed value takes; 0 if it has none."""

    def write_cell(self, cell: str, tag: str, stacked: bool) -> str:
        classes = self.kind
        lines_up = tag == "td" or len(cell) < _SHORT_HEADING
        if self.printed_width and lines_up and not _read_printed(cell):
            classes += " bare"  # it leaves room for the brackets that its neighbours have
        attributes = f'class="{classes}"'
        if self.printed_width:
            attributes += f' style="--printed: {self.printed_width}ch"'
        if stacked:
            attributes += f' data-label="{escape(self.heading)}"'
        content = cell if isinstance(cell, Markup) else flowed(escape(cell))
        return f"<{tag} {attributes}>{content}</{tag}>"

    def without_html(self, group: str) -> Column:
        cells = [_strip_html(cell) for cell in self.cells]
        printed = [_read_printed(cell) for cell in self.cells] if self.printed_width else []
        return Column(flowed(self.heading), cells, self.kind == "number", group, printed)


def _strip_html(cell: str) -> str:
    """Return a cell as plain text. A comparison gives our value, with the paper's as data."""
    if isinstance(cell, Comparison):
        result = cell.result
        values: dict[str, Value] = {"": "" if result.computed is None else result.computed}
        if result.is_judged:
            qualifier = f", {result.qualifier.name.lower()}" if result.qualifier else ""
            values |= {"printed": result.published, "verdict": result.status + qualifier}
        return Cell(cell.ours, values)
    if isinstance(cell, Markup):
        return unescape(re.sub("<[^>]*>", "", cell)).replace("\u00a0", " ")
    return cell if isinstance(cell, Cell) else re.sub(r"[ \n]+", " ", cell).strip()


def _is_mostly_prose(columns: list[_Column]) -> bool:
    """Tell whether each row of a table should become a paragraph on a phone."""
    kinds = [column.kind for column in columns]
    return kinds.count("prose") > 1 or (kinds[-1] == "prose" and len(kinds) > 2)


def _write_groups(groups: Sequence[tuple[str, int]]) -> str:
    if not groups:
        return ""
    cells = "".join(f'<th colspan="{span}">{escape(name)}</th>' for name, span in groups)
    return f'<tr class="groups">{cells}</tr>'


def _explain_marks(rows: list[list[str]]) -> str:
    """Write the sentence that ends a caption, if the table has any of the paper's values."""
    statuses = {cell.result.status for row in rows for cell in row if isinstance(cell, Comparison)}
    used = [f"{mark}\u00a0{status}" for status, mark in MARKS.items() if status in statuses]
    return f" In brackets, the paper’s value: {', '.join(used)}." if used else ""


def caption_html(caption: str, source: str = "") -> str:
    """Write a caption as HTML. ``source`` is the paper's name for the table or figure."""
    return f'<p class="legend">{_credit(source)}{flowed(escape(caption))}</p>'


def _credit(source: str) -> str:
    return f"<strong>{escape(_name_source(source))}</strong> " if source else ""


def _name_source(source: str) -> str:
    return f"After the paper’s {source}." if source else ""


def _read_printed(cell: str) -> str:
    return cell.printed if isinstance(cell, Comparison) else ""


def _classify(cells: list[str]) -> str:
    if all(isinstance(cell, Comparison) or _NUMERIC.fullmatch(cell) for cell in cells):
        return "number"
    longest = max(len(unescape(re.sub("<[^>]*>", "", cell))) for cell in cells)
    return "prose" if longest > _LONGEST_WORD else "word"
