"""A table as LaTeX with booktabs, laid out to fit the page of a standard class.

A table that is too wide is split into parts, each of which repeats the first column. One that is
too long for a page becomes a longtable. Widths are estimated, in the width of a digit.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

from analysis.display.export.latex_text import escape_latex
from analysis.display.export.sheets import Column, Sheet

PREAMBLE = r"\usepackage{amssymb,array,booktabs,graphicx,longtable}"
_SIZE = r"\footnotesize\setlength{\tabcolsep}{0.5em}"
_PAGE_WIDTH = 77
_PAGE_LINES = 40
_GAP = 2
"""The space between two columns, which `_SIZE` sets."""
_DIGITS_PER_EM = 2
_WIDE_CHARACTER = 1.5
"""The width of a capital or a symbol."""
_NARROW_CHARACTER = 0.65
_MOST_SHRINKING = 1.15
"""A table that fits on one page is shrunk, not split, if it is at most so many times too wide."""
_UNWRAPPED = 18
"""A column of text that is wider than this is wrapped, to no less than this."""
_HEADING_WIDTH = 10
"""A heading is wrapped to its column's width, but to no less than this."""


def typeset_table(sheet: Sheet, label: str) -> str:
    """Write a table as a file for LaTeX's ``input``. The inputs of its cases follow it."""
    parts = _divide(sheet, _PAGE_WIDTH * _MOST_SHRINKING)
    is_long = any(_count_lines(columns) > _PAGE_LINES for columns, _ in parts)
    if is_long:  # a longtable cannot be shrunk
        parts = _divide(sheet, _PAGE_WIDTH)
    lines = [f"% Needs {PREAMBLE}"]
    for index, (columns, caption) in enumerate(parts):
        title = r"\caption{" + escape_latex(caption) + "}"
        if index == 0:
            title += r"\label{" + label + "}"
        else:
            lines.append(r"\addtocounter{table}{-1}")
        write = _write_longtable if is_long else _write_float
        lines += write(columns, title, _write_rows(columns, sheet.highlight))
    return "\n".join(lines) + "\n"


def _divide(sheet: Sheet, room: float) -> list[tuple[list[Column], str]]:
    """Return the columns and the caption of each part. An input that no case varies is a note."""
    first, *others = _split_to_fit(sheet.columns, room)
    parts = [(first, sheet.caption), *((columns, "Continued.") for columns in others)]
    varying, shared = [], []
    for column in sheet.inputs:
        in_words = column.heading.replace("_", " ")
        if len(set(column.cells)) > 1:
            varying.append(replace(column, heading=in_words))
        else:
            shared.append(f"{in_words} =\u00a0{column.cells[0]}")
    if varying:
        for columns in _split_to_fit(_drop_repeats([sheet.columns[0], *varying]), room):
            parts.append((columns, "Continued: the inputs of each case."))
    if shared:
        columns, caption = parts.pop()
        parts.append((columns, f"{caption} In every case: {'; '.join(shared)}."))
    return parts


def _drop_repeats(columns: Sequence[Column]) -> list[Column]:
    """Drop the rows whose first cell is empty, which go on with the case above them."""
    named = [index for index, cell in enumerate(columns[0].cells) if cell]
    return [
        replace(column, cells=[column.cells[index] for index in named], printed=())
        for column in columns
    ]


def _write_float(columns: Sequence[Column], title: str, rows: list[str]) -> list[str]:
    return [
        r"\begin{table}[htbp]",
        title + r"\smallskip",
        r"\centering" + _SIZE,
        # This shrinks the table only where the line is short, as in a page of two columns.
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        r"\begin{tabular}{" + _write_alignments(columns) + "}",
        *_write_head(columns),
        *rows,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]


def _write_longtable(columns: Sequence[Column], title: str, rows: list[str]) -> list[str]:
    head = _write_head(columns)
    return [
        "{" + _SIZE + r"\setlength{\LTcapwidth}{\linewidth}",
        r"\begin{longtable}{" + _write_alignments(columns) + "}",
        title + r"\\",
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
        *rows,
        r"\end{longtable}}",
    ]


def _write_alignments(columns: Sequence[Column]) -> str:
    alignments = []
    for column, width in zip(columns, _share_width(columns), strict=True):
        if column.printed:
            alignments.append("r@{~}l")
        elif _is_wrapped(column):
            length = f"{width / _DIGITS_PER_EM:.1f}em"
            alignments.append(r">{\raggedright\arraybackslash}p{" + length + "}")
        else:
            alignments.append("r" if column.is_numeric else "l")
    return "".join(alignments)


def _write_head(columns: Sequence[Column]) -> list[str]:
    widths = _share_width(columns)
    groups, rules, start = [], "", 1
    pairs = zip(columns, widths, strict=True)
    for group, grouped in groupby(pairs, key=lambda pair: pair[0].group):
        members = list(grouped)
        span = sum(_count_fields(column) for column, _ in members)
        room = sum(width + _GAP for _, width in members) - _GAP
        groups.append(_write_heading(group, room, span, "c"))
        if group:
            rules += rf"\cmidrule(lr){{{start}-{start + span - 1}}}"
        start += span
    headings = []
    for column, width in zip(columns, widths, strict=True):
        side = "c" if column.printed else "r" if column.is_numeric else "l"
        headings.append(_write_heading(column.heading, width, _count_fields(column), side))
    above = [_join_row(groups), rules] if rules else []
    return [r"\toprule", *above, _join_row(headings), r"\midrule"]


def _write_heading(text: str, width: float, span: int, side: str) -> str:
    lines = [escape_latex(line) for line in _wrap_heading(text, width)]
    content = r"\\".join(lines)
    if len(lines) > 1:
        content = r"\begin{tabular}[b]{@{}" + side + "@{}}" + content + r"\end{tabular}"
    return rf"\multicolumn{{{span}}}{{{side}}}{{{content}}}"


def _write_rows(columns: Sequence[Column], highlight: str | None) -> list[str]:
    rows = []
    for index, first in enumerate(columns[0].cells):
        fields = []
        for column in columns:
            fields.append(escape_latex(column.cells[index]))
            if column.printed:
                fields.append(escape_latex(column.printed[index]))
        if first == highlight:
            fields[0] = r"\textbf{" + fields[0] + "}"
        rows.append(_join_row(fields))
    return rows


def _join_row(fields: Sequence[str]) -> str:
    # After one of booktabs' rules, a round bracket would open an argument.
    return ("{}" if fields[0].startswith("(") else "") + " & ".join(fields) + r" \\"


def _count_fields(column: Column) -> int:
    return 2 if column.printed else 1


def _measure(text: str) -> float:
    return sum(map(_measure_character, text))


@cache
def _measure_character(character: str) -> float:
    if "U+" in escape_latex(character):  # it is shown by its code
        return len("[U+0000]") + 1
    if character.isupper() or character in "%&@#=+<>mw−±×∞≈≠≤≥✓✗—":
        return _WIDE_CHARACTER
    return _NARROW_CHARACTER if character in " .,:;()'!fijlt" else 1


def _measure_cells(column: Column) -> float:
    """Return the width of a column's cells, each on one line."""
    width = max(map(_measure, column.cells), default=0)
    return width + max(map(_measure, column.printed), default=0)


def _is_wrapped(column: Column) -> bool:
    return not column.is_numeric and not column.printed and _measure_cells(column) > _UNWRAPPED


def _wrap_heading(text: str, width: float) -> list[str]:
    characters = max(int(width * len(text) / (_measure(text) or 1)), _HEADING_WIDTH)
    longest_word = max(map(len, text.split()), default=0)
    return textwrap.wrap(text, max(characters, min(longest_word, _UNWRAPPED)))


def _find_least_width(column: Column) -> float:
    width = _UNWRAPPED if _is_wrapped(column) else _measure_cells(column)
    return max([width, *map(_measure, _wrap_heading(column.heading, width))])


def _split_to_fit(columns: Sequence[Column], room: float) -> list[list[Column]]:
    """Deal the columns into parts no wider than ``room``. Each starts with the first column."""
    key, *others = columns
    parts = [[key]]
    for _, grouped in groupby(others, key=lambda column: column.group or id(column)):
        group = list(grouped)
        # The columns under one heading stay together if they can.
        for added in [group] if _add_widths([key, *group]) <= room else [[each] for each in group]:
            if _add_widths([*parts[-1], *added]) > room and len(parts[-1]) > 1:
                parts.append([key])
            parts[-1] += added
    return parts


def _add_widths(columns: Sequence[Column]) -> float:
    return sum(_find_least_width(column) + _GAP for column in columns)


def _share_width(columns: Sequence[Column]) -> list[float]:
    """Return each column's width. Wrapped columns share the spare room, by how much they lack."""
    least = [_find_least_width(column) for column in columns]
    lacking = [
        max(_measure_cells(column) - width, 0) for column, width in zip(columns, least, strict=True)
    ]
    spare = max(_PAGE_WIDTH - _add_widths(columns), 0)
    share = min(spare / sum(lacking), 1) if any(lacking) else 0
    return [width + share * lack for width, lack in zip(least, lacking, strict=True)]


def _count_lines(columns: Sequence[Column]) -> int:
    heights = [
        [math.ceil(_measure(cell) / (width or 1)) for cell in column.cells]
        for column, width in zip(columns, _share_width(columns), strict=True)
    ]
    return sum(max(1, *row) for row in zip(*heights, strict=True))
