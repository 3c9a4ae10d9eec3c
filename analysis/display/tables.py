"""Tables, as HTML that scrolls sideways on a narrow screen."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from IPython.display import HTML, display
from myst_nb import glue

from analysis.ledger.results import Result, Status

MARKS = {
    Status.REPRODUCED: "✓",
    Status.CONSISTENT: "≈",
    Status.EXPLAINED: "!",
    Status.DIFFERS: "≠",
    Status.UNAVAILABLE: "?",
}
_NUMERIC = re.compile(r"([-+−±∞—%.,e\d\s()]| to )*")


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
    highlight: str | None = None,
    folded: bool = False,
    glue_as: str = "",
) -> None:
    """Show a table. ``highlight`` is the first cell of a row to stand out.

    With ``glue_as``, it is shown where the page glues that name, and not here.
    """
    rows = [list(row) for row in rows]
    if any(len(row) != len(headings) for row in rows):
        raise ValueError(f"each row of the table {caption!r} needs {len(headings)} cells")
    kinds = [_kind([row[column] for row in rows]) for column in range(len(headings))]

    def line(cells: Sequence[str], tag: str) -> str:
        shown = (cell if isinstance(cell, Markup) else escape(cell) for cell in cells)
        inner = "".join(
            f'<{tag} class="{kind}">{cell}</{tag}>' for cell, kind in zip(shown, kinds, strict=True)
        )
        return f'<tr class="base">{inner}</tr>' if cells[0] == highlight else f"<tr>{inner}</tr>"

    body = "\n".join(line(row, "td") for row in rows)
    used = [
        f"{mark} {status}" for status, mark in MARKS.items() if f"printed verdict {status}" in body
    ]
    key = f" In brackets, the paper’s value: {', '.join(used)}." if used else ""
    heading = caption_html(caption + key)
    grid = f"<thead>{line(headings, 'th')}</thead>\n<tbody>{body}</tbody>"
    shown = f'<div class="scroll" tabindex="0"><table class="results">{grid}</table></div>'
    html = HTML(
        f"<details><summary>{escape(caption)}</summary>{shown}</details>"
        if folded
        else heading + shown
    )
    if glue_as:
        glue(glue_as, html, display=False)
    else:
        display(html)


def caption_html(caption: str) -> str:
    """A caption whose opening, such as "Table 4.", is bold."""
    text = re.sub(r"^((?:Table|Figure) [\w.]+?\.) ", r"<strong>\1</strong> ", escape(caption))
    return f'<p class="legend">{text}</p>'


def _kind(cells: list[str]) -> str:
    if all(_NUMERIC.fullmatch(cell) or 'class="ours"' in cell for cell in cells):
        return "number"
    longest = max(len(re.sub("<[^>]*>", "", cell)) for cell in cells)
    return "prose" if longest > 24 else "word"
