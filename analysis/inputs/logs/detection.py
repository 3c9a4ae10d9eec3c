"""Whether a table of unknown kind is an inspection log, rather than life data."""

from itertools import permutations

import numpy as np

from analysis.core.types import Indices, Mask
from analysis.fitting.inspections.log import FINDINGS, Event
from analysis.inputs import cells, dates, words
from analysis.inputs.columns import Column, Table
from analysis.inputs.headings import parse_heading
from analysis.inputs.logs.events import Vocabulary
from analysis.inputs.logs.layout import holds_words

_COLUMNS_TO_TRY = 15
_FEWEST_CASES = 3


def looks_like_a_log(table: Table) -> bool:
    """Return whether some column names assets, each with a run of dated or aged events.

    Life data may also have a column that repeats, such as a site, beside a status. So the words
    must be a log's own, or have places in the runs: opening them, or ending a life.
    """
    columns = [column for column in table.columns if len(column.texts) > 1][:_COLUMNS_TO_TRY]
    dated = [column for column in columns if dates.holds_dates(column)]
    numeric = [c for c in columns if c not in dated and cells.mostly_numbers(c)]
    ages = [column for column in numeric if _may_hold_ages(column)]
    if not dated and not ages:
        return False
    has_dates_alone = len(dated) == 1 and not ages
    repeating = [c for c in columns if c not in dated and len(c.texts) < len(c.codes)]
    for asset, event in permutations(repeating, 2):
        order = np.argsort(asset.codes, kind="stable")
        is_last = np.diff(asset.codes[order], append=-1) != 0
        said = event.codes[order]
        if event in numeric or not holds_words(event) or not np.diff(said)[~is_last[:-1]].any():
            continue
        if has_dates_alone or _holds_log_words(event):
            return True
        if asset in ages or parse_heading(asset.heading).has(words.STATUS):
            continue
        if dated and _has_opening_word(asset, event, dated):
            return True
        if len(event.texts) > 2 and any(_ages_run_on(age, order, is_last, said) for age in ages):
            return True
    return False


def _may_hold_ages(column: Column) -> bool:
    values = cells.numbers_in(column)
    is_a_label = values is not None and cells.are_identifiers(values)
    heading = parse_heading(column.heading)
    return heading.is_timed or not (is_a_label or heading.is_harmless)


def _holds_log_words(column: Column) -> bool:
    """Return whether a column has findings beside other events, as no status of life data has."""
    events = Vocabulary().events_in(column)
    return bool(events & {*FINDINGS, Event.INSTALLED}) and len(events) > 2


def _has_opening_word(asset: Column, event: Column, dated: list[Column]) -> bool:
    """Return whether one word stands once in each asset's rows, at the earliest date."""
    counts = np.bincount(event.codes)
    assets = len(asset.texts)
    days = dates.days_in(dated[0])
    if days is None:
        return False
    order = np.lexsort((days, asset.codes))
    firsts = event.codes[order][np.diff(asset.codes[order], prepend=-1) != 0]
    return bool(assets >= _FEWEST_CASES and counts[firsts[0]] == assets and not np.ptp(firsts))


def _ages_run_on(age: Column, order: Indices, is_last: Mask, said: Indices) -> bool:
    """Return whether ages rise within each asset, except after words that always end a life."""
    values = cells.numbers_in(age)
    if values is None:
        return False
    falls = np.diff(values[order], append=np.nan) < 0
    ends_life = is_last | falls
    share_ending = np.bincount(said, ends_life) / np.bincount(said)
    is_an_ending = share_ending[said] > 0.9
    is_explained = is_an_ending[falls & ~is_last].all() and is_an_ending.sum() >= _FEWEST_CASES
    return bool(is_explained and falls.any() and (share_ending < 0.5).any())
