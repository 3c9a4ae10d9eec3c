"""Tables, as HTML that scrolls sideways on a narrow screen."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape, unescape

from IPython.display import HTML, display
from myst_nb import glue

from analysis.display.text import flowed
from analysis.ledger.results import Result, Status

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
    if status not in MARKS:
        return Markup("—")
    return Markup(f'<span class="verdict {status}">{MARKS[status]}&nbsp;{status}</span>')


def beside_printed(ours: str, result: Result) -> Markup:
    """Our value, and after it the paper's with the mark of its verdict, if that applies."""
    if result.status not in MARKS:
        return Markup(f'<span class="ours">{escape(ours)}</span>')
    mark = MARKS[result.status]
    if result.is_trivial:
        mark += "&nbsp;trivial"
    return Markup(
        f'<span class="ours">{escape(ours)}</span> '
        f'<span class="printed verdict {result.status}" title="{result.status}">'
        f"({printed_text(result)}&nbsp;{mark})</span>"
    )


def printed_text(result: Result) -> str:
    return result.published.replace("-", "−").replace("inf", "∞")


def table(
    caption: str,
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    groups: Sequence[tuple[str, int]] = (),
    highlight: str | None = None,
    folded: bool = False,
    glue_as: str = "",
) -> None:
    """Show a table. ``highlight`` is the first cell of a row to stand out.

    ``groups`` are headings above the headings, each with the number of columns that it spans.
    With ``glue_as``, the table is shown where the page glues that name, and not here.
    """
    rows = [list(row) for row in rows]
    if any(len(row) != len(headings) for row in rows):
        raise ValueError(f"each row of the table {caption!r} needs {len(headings)} cells")
    columns = [
        _Column.of(heading, [row[index] for row in rows]) for index, heading in enumerate(headings)
    ]
    stacked = _is_mostly_prose(columns)

    def line(cells: Sequence[str], tag: str) -> str:
        pairs = zip(columns, cells, strict=True)
        inner = "".join(column.cell_html(cell, tag, stacked) for column, cell in pairs)
        return f'<tr class="base">{inner}</tr>' if cells[0] == highlight else f"<tr>{inner}</tr>"

    head = _groups_html(groups) + line(headings, "th")
    body = "\n".join(line(row, "td") for row in rows)
    classes = "results stacked" if stacked else "results"
    grid = f'<table class="{classes}"><thead>{head}</thead>\n<tbody>{body}</tbody></table>'
    scrolling = f'<div class="scroll" tabindex="0">{grid}</div>'
    caption += _key_to_marks(body)
    if folded:
        html = HTML(f"<details><summary>{_titled(caption)}</summary>{scrolling}</details>")
    else:
        html = HTML(caption_html(caption) + scrolling)
    if glue_as:
        glue(glue_as, html, display=False)
    else:
        display(html)


@dataclass(frozen=True)
class _Column:
    heading: str
    kind: str
    """Its class in the style sheet: number, word or prose."""
    printed_width: int
    """The characters that its longest bracketed value takes; 0 if it has none."""

    @classmethod
    def of(cls, heading: str, cells: list[str]) -> "_Column":
        return cls(heading, _kind(cells), _printed_width(cells))

    def cell_html(self, cell: str, tag: str, stacked: bool) -> str:
        classes = self.kind
        lines_up = tag == "td" or len(cell) < _SHORT_HEADING
        if self.printed_width and lines_up and 'class="printed' not in cell:
            classes += " bare"  # it leaves room for the brackets that its neighbours have
        attributes = f'class="{classes}"'
        if self.printed_width:
            attributes += f' style="--printed: {self.printed_width}ch"'
        if stacked:
            attributes += f' data-label="{escape(self.heading)}"'
        content = cell if isinstance(cell, Markup) else flowed(escape(cell))
        return f"<{tag} {attributes}>{content}</{tag}>"


def _is_mostly_prose(columns: list[_Column]) -> bool:
    """On a phone, each row of such a table becomes a paragraph."""
    kinds = [column.kind for column in columns]
    return kinds.count("prose") > 1 or (kinds[-1] == "prose" and len(kinds) > 2)


def _groups_html(groups: Sequence[tuple[str, int]]) -> str:
    if not groups:
        return ""
    cells = "".join(f'<th colspan="{span}">{escape(name)}</th>' for name, span in groups)
    return f'<tr class="groups">{cells}</tr>'


def _key_to_marks(body: str) -> str:
    """The sentence that ends a caption, if the table's HTML has any of the paper's values."""
    used = [
        f"{mark}\u00a0{status}"
        for status, mark in MARKS.items()
        if f"printed verdict {status}" in body
    ]
    return f" In brackets, the paper’s value: {', '.join(used)}." if used else ""


def caption_html(caption: str) -> str:
    return f'<p class="legend">{_titled(caption)}</p>'


def _titled(caption: str) -> str:
    """An opening such as "Table 4." is the paper's number for it."""
    opening = r"^((?:Table|Figure)s? [\w.]+?(?: (?:and|to) \w+)?\.) "
    return re.sub(opening, r"<strong>After the paper’s \1</strong> ", flowed(escape(caption)))


def _plain(cell: str) -> str:
    return unescape(re.sub("<[^>]*>", "", cell))


def _printed_width(cells: list[str]) -> int:
    brackets = (re.search(r'<span class="printed.*', cell) for cell in cells)
    return max((len(_plain(found[0])) for found in brackets if found), default=0)


def _kind(cells: list[str]) -> str:
    if all(_NUMERIC.fullmatch(cell) or 'class="ours"' in cell for cell in cells):
        return "number"
    longest = max(len(_plain(cell)) for cell in cells)
    return "prose" if longest > _LONGEST_WORD else "word"
