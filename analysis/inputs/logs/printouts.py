"""A log that was laid out as a report, with totals and each asset named once, as a plain table."""

import re
from dataclasses import replace

import numpy as np

from analysis.core.notices import NoticeError
from analysis.core.types import Mask
from analysis.inputs.columns import Column, text_of
from analysis.inputs.headings import unit_named
from analysis.inputs.logs.layout import Layout, mark_blank
from analysis.inputs.words import folded

_SUM = r"(?:(?:sub)?totals?|totaux|totale|totaal|sum|summe|gesamt\w*|razem|итого|всего)"
_TOTAL = re.compile(rf"(?:.* )?{_SUM}(?: (?:for|of) .*)?")
_FOOTER = re.compile(
    rf"(?:{_SUM}|page \d+|printed|exported|generated|end of|\d+ (?:record|row|item)s?)\b.*"
)
_RULE = re.compile(r"[-=_+|*` ]*")


def keep_records(layout: Layout) -> tuple[Layout, list[str]]:
    """Return the records alone, each with its asset, and a sentence on each change."""
    table, asset, account = layout.table, layout.roles["asset"], []
    no_event = mark_blank(layout.roles["event"])
    if "action" in layout.roles:
        no_event &= mark_blank(layout.roles["action"])
    no_time = mark_blank(layout.when)
    kept = ~_mark_totals_and_rules(layout, no_event, no_time)
    if not kept.any():
        raise NoticeError.of("no-rows", f"{table.name} has no records under its headings")
    if not kept.all():
        account.append(f"Totals, rules and repeated headings are left out ({(~kept).sum():,}).")
    unit = folded(layout.when.text_at(0))
    if kept[0] and kept[1:].any() and no_event[0] and unit_named(unit):
        account.append(f"Row {table.numbers[0]} gives the unit.")
        headings = list(table.headings)
        headings[layout.when.index] += f" ({unit})"
        table, kept[0] = replace(table, headings=headings), False

    rows, named = table.rows, kept & ~mark_blank(asset)
    if _heads_its_rows(asset, named, kept):
        account.append("A row with no asset is about the one above it.")
        above = np.maximum.accumulate(np.where(named, np.arange(named.size), 0))
        rows = [
            _with_cell(row, asset.index, asset.text_at(source))
            for row, source in zip(rows, above.tolist(), strict=True)
        ]
        kept &= ~(named & no_event & no_time)
    if not account:
        return layout, []
    positions = np.flatnonzero(kept).tolist()
    numbers = [table.numbers[position] for position in positions]
    rows = [rows[position] for position in positions]
    return layout.for_table(replace(table, numbers=numbers, rows=rows, covered=())), account


def _mark_totals_and_rules(layout: Layout, no_event: Mask, no_time: Mask) -> Mask:
    asset, event, when = layout.roles["asset"], layout.roles["event"], layout.when
    found = _mark_repeated_heading(event) & _mark_repeated_heading(when)
    no_word = ~event.mark(lambda text: any(map(str.isalpha, text)))
    is_undated = ~when.mark(lambda text: any(map(str.isdigit, text)))
    # A total may add up the ages, or count the events.
    for position in np.flatnonzero(no_event | is_undated).tolist():
        texts = [text for text in map(text_of, layout.table.rows[position]) if text]
        label = folded(texts[0]) if texts else ""
        labels = [label, folded(asset.text_at(position)), folded(when.text_at(position))]
        is_total = no_word[position] and any(map(_TOTAL.fullmatch, labels))
        is_footer = no_event[position] and no_time[position] and _FOOTER.fullmatch(label)
        found[position] |= bool(is_total or is_footer or all(map(_RULE.fullmatch, texts)))
    return found


def _mark_repeated_heading(column: Column) -> Mask:
    return column.mark(lambda text: text and text == column.heading)


def _heads_its_rows(asset: Column, named: Mask, kept: Mask) -> bool:
    """Return whether each name is given once, and most have nameless rows below them."""
    is_named = named[kept]
    heads = np.sum(is_named[:-1] & ~is_named[1:])
    names = np.unique(asset.codes[named]).size
    return bool(is_named[0] and names == is_named.sum() and 2 * heads > names)


def _with_cell(row: list[object], index: int, cell: object) -> list[object]:
    return [*row[:index], *[""] * (index - len(row)), cell, *row[index + 1 :]]
