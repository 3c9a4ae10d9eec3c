"""Tables, as HTML that scrolls sideways on a narrow screen."""

import re
from collections.abc import Iterable, Sequence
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
    return Markup(
        f'<span class="ours">{escape(ours)}</span> '
        f'<span class="printed verdict {result.status}" title="{result.status}">'
        f"({printed_text(result)}&nbsp;{MARKS[result.status]})</span>"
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
    columns = [[row[index] for row in rows] for index in range(len(headings))]
    kinds, widths = [*map(_kind, columns)], [*map(_printed_width, columns)]
    # On a phone, each row of a table that is mostly sentences becomes a paragraph.
    stacked = kinds.count("prose") > 1 or (kinds[-1] == "prose" and len(kinds) > 2)

    def line(cells: Sequence[str], tag: str) -> str:
        inner = ""
        for cell, kind, width, heading in zip(cells, kinds, widths, headings, strict=True):
            shown = cell if isinstance(cell, Markup) else flowed(escape(cell))
            bare = width and 'class="printed' not in cell and (tag == "td" or len(cell) < 5)
            marks = f'class="{kind}{" bare" * bool(bare)}"'
            marks += f' style="--printed: {width}ch"' * bool(width)
            marks += f' data-label="{escape(heading)}"' * stacked
            inner += f"<{tag} {marks}>{shown}</{tag}>"
        return f'<tr class="base">{inner}</tr>' if cells[0] == highlight else f"<tr>{inner}</tr>"

    body = "\n".join(line(row, "td") for row in rows)
    used = [
        f"{mark}\u00a0{status}"
        for status, mark in MARKS.items()
        if f"printed verdict {status}" in body
    ]
    caption += f" In brackets, the paper’s value: {', '.join(used)}." if used else ""
    above = "".join(f'<th colspan="{span}">{escape(name)}</th>' for name, span in groups)
    head = f'<tr class="groups">{above}</tr>' * bool(groups) + line(headings, "th")
    grid = f"<thead>{head}</thead>\n<tbody>{body}</tbody>"
    grid = f'<table class="results{" stacked" * stacked}">{grid}</table>'
    shown = f'<div class="scroll" tabindex="0">{grid}</div>'
    html = HTML(
        f"<details><summary>{_titled(caption)}</summary>{shown}</details>"
        if folded
        else caption_html(caption) + shown
    )
    if glue_as:
        glue(glue_as, html, display=False)
    else:
        display(html)


def caption_html(caption: str) -> str:
    return f'<p class="legend">{_titled(caption)}</p>'


def _titled(caption: str) -> str:
    """An opening such as "Table 4." is the paper's number for it."""
    opening = r"^((?:Table|Figure)s? [\w.]+?(?: (?:and|to) \w+)?\.) "
    return re.sub(opening, r"<strong>After the paper’s \1</strong> ", flowed(escape(caption)))


def _plain(cell: str) -> str:
    return unescape(re.sub("<[^>]*>", "", cell))


def _printed_width(cells: list[str]) -> int:
    """The characters that the longest bracketed value of a column takes."""
    brackets = (re.search(r'<span class="printed.*', cell) for cell in cells)
    return max((len(_plain(found[0])) for found in brackets if found), default=0)


def _kind(cells: list[str]) -> str:
    if all(_NUMERIC.fullmatch(cell) or 'class="ours"' in cell for cell in cells):
        return "number"
    longest = max(len(_plain(cell)) for cell in cells)
    return "prose" if longest > 24 else "word"
