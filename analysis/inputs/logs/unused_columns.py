"""Warnings on the columns of a log that are not used, but may change what its rows mean."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from analysis.core.notices import Fix, Notice, NoticeError
from analysis.core.types import Array, Indices, Mask
from analysis.fitting.data import LifeData
from analysis.fitting.fits import fit
from analysis.fitting.inspections.log import ALARMS, Event, Lives
from analysis.inputs import cells, dates, words
from analysis.inputs.columns import Column
from analysis.inputs.headings import parse_heading, unit_named
from analysis.inputs.logs.events import IGNORED, WORDS_TO_JUDGE, Vocabulary
from analysis.inputs.logs.layout import ACTION, NOT_AN_ACTION, RESULT, holds_words, mark_blank
from analysis.inputs.logs.lives import Window, follow_assets
from analysis.inputs.logs.rows import TROUBLE, Rows, arrange_rows, keep_counted, mark_repeats
from analysis.inputs.logs.unknown_words import mentions_renewal
from analysis.inputs.options import IGNORE, describe_fix

_PARTS = words.any_of("""
    comp component part position side subsystem item bauteil composant componente
    site plant station facility depot werk usine planta
""")
_LABELS = words.any_of("name description location object")
_AMOUNTS = words.any_of("cost* price* qty quantity temp temperature weight")
_CALLED_OFF = words.any_of("""
    cancel* void voided deleted skipped not_done not_performed storniert annul* anulad*
""")
_NOT_YET_DONE = words.any_of("can open planned scheduled pending wappr appr wsch crtd dlfl")
"""States of a work order, among them the codes of Maximo and SAP."""
_ROWS_TO_TRY = 3000
"""A column is tried as the component on the assets that have this many rows between them."""
_MOST_COMPONENTS = 12
_AIC_MARGIN = 4
"""By this much, the lives of separate components must fit better than those of whole assets."""
_NEARLY_ALL = 0.9


def check_unused_columns(rows: Rows, every: Rows, vocabulary: Vocabulary) -> Iterator[Notice]:
    """Yield at most one warning for each column. ``every`` has the ignored rows too."""
    for column in rows.layout.unused:
        if notice := _check_column(column, rows, every, vocabulary):
            yield notice


def _check_column(column: Column, rows: Rows, every: Rows, vocabulary: Vocabulary) -> Notice | None:
    def warn(code: str, problem: str, *fixes: Fix) -> Notice:
        remedies = [f"If so, set columns to {describe_fix(fix)}. " for fix in fixes[:1]]
        ignore = column.fix(IGNORE, f"“{column.name}” does not matter")
        remedy = f"{''.join(remedies)}If it does not matter, set columns to {describe_fix(ignore)}."
        problem = f"is not used, but {problem}."
        return column.notice(code, problem, remedy=remedy, fixes=(*fixes, ignore))

    heading = parse_heading(column.heading)
    named_units = {unit_named(words.folded(text)) for text in column.texts[:50] if text}
    if not rows.by_date and len(named_units) > 1 and None not in named_units:
        raise NoticeError(warn("several-units", "it gives the ages several units. Put them in one"))
    if heading.has(words.COUNT):
        values = cells.numbers_in(column)
        if values is not None and np.nanmax(values) > 1:
            return warn("counts", "it may count several events in one row, which is read as one")
    if undone := _find_work_not_done(column, rows):
        problem = f"it says {undone!r} of a row that is read as work done. Remove any such row"
        return warn("work-not-done", problem)
    if not rows.by_date and _dates_run_back(column, rows):
        problem = "its dates run backwards. In a log by age, put each asset's oldest row first"
        return warn("dates-run-back", problem)
    is_the_age = _restarts_with_each_part(column, rows)
    if not is_the_age and _may_name_components(column, rows):
        fix = column.fix("component", f"“{column.name}” tells an asset's parts apart")
        return warn("components", "it may tell apart several parts of one asset", fix)
    if _may_record_events(column, rows, every, vocabulary):
        if "action" in rows.layout.roles:
            read = " and ".join(repr(rows.layout.roles[role].name) for role in ("event", "action"))
            problem = (
                f"it may record events too, and only {read} are read. Give the roles event and "
                "action to the two columns that say most, and let a word mean several events, as "
                "in failure+replaced"
            )
            return warn("more-events", problem)
        fix = column.fix("action", f"“{column.name}” says what was found or done")
        return warn("more-events", "it may say what was found or done", fix)
    if is_the_age or _may_be_the_age(column, rows):
        used = rows.layout.when
        fixes = [each.fix("age", f"The age is “{each.name}”") for each in (column, used)]
        return warn("other-age", f"it could be the age, in place of {used.label}", *fixes)
    if not heading.is_harmless and heading.has(
        words.REMOVED, words.FAILING, words.ENTRY, words.CENSORING
    ):
        return warn("more-events", "it may record events. If so, give each a row of its own")
    if not rows.by_date and heading.has(words.INSTALLED) and heading.is_timed:
        problem = "it may hold the ages at which records begin. If so, give each an entry row"
        return warn("entry-ages", problem)
    return None


def _find_work_not_done(column: Column, rows: Rows) -> str:
    """Return the first word with which the column says that a counted row's work was not done."""
    is_a_status = parse_heading(column.heading).has(words.STATUS)
    if not is_a_status and len(column.texts) > 50:  # notes or numbers, and slow to go through
        return ""
    for code in np.unique(column.codes[rows.position]).tolist():
        text: str = column.texts[code]
        word = words.folded(text)
        if _CALLED_OFF.fullmatch(word) or (is_a_status and _NOT_YET_DONE.fullmatch(word)):
            return text
    return ""


def _dates_run_back(column: Column, rows: Rows) -> bool:
    days = dates.days_in(column) if dates.holds_dates(column) else None
    if days is None:
        return False
    dated = replace(rows, time=days[rows.position])
    steps = dated.take(np.isfinite(dated.time)).wait
    return bool((steps < 0).sum() > (steps > 0).sum())


def _may_name_components(column: Column, rows: Rows) -> bool:
    """Return whether the log makes better sense with a part for each of a column's values."""
    heading = parse_heading(column.heading)
    if _holds_flags_or_amounts(column):  # as under "Part changed?" and "Part cost"
        return False
    if heading.has(_PARTS) and _changes_within_a_life(column, rows):
        return True
    codes = column.codes[rows.position]
    if not np.diff(codes)[~rows.is_last[:-1]].any():
        return False
    values = np.unique(codes).size
    if values > min(_MOST_COMPONENTS, rows.event.size / 2) or heading.has(ACTION, RESULT):
        return False
    rows = rows.take(rows.asset <= rows.asset[:_ROWS_TO_TRY][-1])
    layout = replace(rows.layout, assets=[*rows.layout.components, column])
    window = Window(end=rows.time.max())
    try:
        split = keep_counted(arrange_rows(layout, rows.position, rows.event, rows.time))
        split_lives = follow_assets(split, window)
    except NoticeError:
        return False
    try:
        lives = follow_assets(rows, window)
    except NoticeError:
        return True
    if heading.is_harmless and not heading.has(_LABELS):
        return False  # technicians on a rota take turns too
    if mark_repeats(rows).sum() > 1 and not mark_repeats(split).any():
        return True
    return rows.by_date and _split_fits_better(column, rows, lives, split, split_lives)


def _holds_flags_or_amounts(column: Column) -> bool:
    heading = parse_heading(column.heading)
    if cells.mostly_numbers(column):
        numbers_the_rows = len(column.texts) == column.codes.size > 2 * _MOST_COMPONENTS
        return numbers_the_rows or heading.is_timed or heading.is_measured or heading.has(_AMOUNTS)
    texts = [words.folded(text) for text in column.texts[:WORDS_TO_JUDGE] if text]
    return all(words.YES.fullmatch(text) or words.NO.fullmatch(text) for text in texts)


def _changes_within_a_life(column: Column, rows: Rows) -> bool:
    """Return whether an asset's value changes within a life, or returns, unlike a serial number."""
    filled = ~mark_blank(column)[rows.position]
    pairs = np.column_stack([rows.asset, column.codes[rows.position]])[filled]
    other_asset, other_value = (np.diff(pairs, axis=0) != 0).T
    renewals = np.cumsum(rows.says(Event.REPLACED, Event.INSTALLED))
    # The row of a renewal may name the old part or the new.
    renewed = renewals[filled][1:] > np.append(0, renewals)[:-1][filled][:-1]
    spells = np.sum(other_asset | other_value) + 1
    comes_back = pairs.size and spells > np.unique(pairs @ [len(column.texts), 1]).size
    return bool(comes_back or (other_value & ~other_asset & ~renewed).any())


def _split_fits_better(
    column: Column, rows: Rows, lives: Lives, split: Rows, split_lives: Lives
) -> bool:
    """Compare two models of the dates of the renewals, and of the column's values at them.

    In one, the whole asset is renewed, and each renewal has a value at random, as a technician or
    a failure mode would. In the other, each value is a part that wears out on its own.
    """
    renewals = np.bincount(column.codes[rows.position[rows.says(Event.REPLACED)]])
    renewals = renewals[renewals > 0]
    if renewals.size < 2:
        return False
    aic_of_values = 2 * (renewals.size - 1) - 2 * renewals @ np.log(renewals / renewals.sum())
    components = np.array([str(name).rpartition(" / ")[2] for name in split.names])
    of_life = components[split_lives.asset]
    try:
        whole_aic = _fit_renewals(lives) + aic_of_values
        split_aic = sum(
            _fit_renewals(split_lives.take(np.flatnonzero(of_life == component)))
            for component in np.unique(of_life)
        )
    except ValueError:  # there are too few renewals to tell
        return False
    return bool(split_aic < whole_aic - _AIC_MARGIN)


def _fit_renewals(lives: Lives) -> float:
    """Return the AIC of a Weibull for the ages, in whole days, at which lives ended."""
    has_ended = lives.ending != Event.IN_SERVICE
    upper = np.where(has_ended, lives.end + 1, np.inf)
    return fit(LifeData(lower=lives.end, upper=upper)).aic


def _may_record_events(column: Column, rows: Rows, every: Rows, vocabulary: Vocabulary) -> bool:
    """Return whether a column seems to hold findings or actions that the log's events lack."""
    heading = parse_heading(column.heading)
    if heading.has(NOT_AN_ACTION) and heading.is_harmless:
        return False
    is_headed = heading.has(ACTION, RESULT) and not heading.has(NOT_AN_ACTION)
    has_renewals = rows.says(Event.REPLACED).any()
    codes = column.codes[every.position]
    for code, text in enumerate(column.texts[:WORDS_TO_JUDGE]):
        events = vocabulary.look_up(text) if text and (is_headed or not heading.is_harmless) else ()
        if (is_headed or not has_renewals) and mentions_renewal(text):
            events = events or (Event.REPLACED,)
        if any(not every.occasion_has(event)[codes == code].all() for event in events or ()):
            return True
    is_a_measure = cells.mostly_numbers(column) and not holds_words(column)
    if len(column.texts) < 2 or is_a_measure or dates.holds_dates(column):
        return False
    if heading.is_harmless and not is_headed:
        return False
    if not has_renewals:
        is_eventful = every.says(*TROUBLE, IGNORED) | (every.wait < 0)
        if is_headed or (_lacks_renewals(rows) and _predicts(codes, is_eventful)):
            return True
    if rows.says(*ALARMS).any():
        return False
    # With no alarm on record, the column may hold the findings that led to the replacements.
    visits = every.says(Event.PASS, Event.REPLACED, IGNORED) & ~every.occasion_has(Event.FAILURE)
    if is_headed:
        return np.unique(codes[visits]).size > 1
    return _predicts(codes[visits], every.occasion_has(Event.REPLACED)[visits])


def _lacks_renewals(rows: Rows) -> bool:
    """Return whether parts seem to recover, grow younger, or stay for good after an alarm."""
    recovers = rows.says(*ALARMS) & rows.next_says(Event.PASS)
    outlives_failure = rows.says(Event.FAILURE) & ~rows.is_last
    stays = rows.says(*ALARMS) & rows.is_last & rows.by_date
    return bool((recovers | outlives_failure | stays | (rows.wait < 0)).any())


def _predicts(codes: Indices, outcome: Mask) -> bool:
    """Return whether a column's values explain much of an outcome, by more than chance would."""
    _, groups, sizes = np.unique(codes, return_inverse=True, return_counts=True)
    if sizes.size < 2 or outcome.all() or not outcome.any():
        return False
    predicted = (np.bincount(groups, outcome) / sizes)[groups]
    explained = predicted.var() / outcome.var()
    chance = special.chdtrc(sizes.size - 1, codes.size * explained)  # Pearson's chi-squared test
    return bool(explained > 0.3 and chance < 0.01)


def _restarts_with_each_part(column: Column, rows: Rows) -> bool:
    """Return whether a column's numbers rise in step with the ages, but fall where those run on."""
    if rows.by_date or not cells.mostly_numbers(column):
        return False
    values = cells.numbers_in(column)
    if values is None:
        return False
    steps = replace(rows, time=values[rows.position]).wait
    is_known = (rows.wait > 0) & np.isfinite(steps)
    renewed = is_known & rows.says(Event.REPLACED)
    within_a_life = is_known & ~renewed
    if min(renewed.sum(), within_a_life.sum()) < 3 or (steps[renewed] < 0).mean() < 0.5:
        return False
    return _are_proportional(steps[within_a_life], rows.wait[within_a_life])


def _may_be_the_age(column: Column, rows: Rows) -> bool:
    """Return whether a column's numbers behave as ages do, and are not those in use."""
    heading, used = parse_heading(column.heading), rows.layout.when
    is_something_else = heading.is_harmless or heading.is_measured or heading.has(words.NUMBER)
    if rows.by_date or used in rows.layout.named or is_something_else:
        return False
    if heading.has(words.LAST, words.INSTALLED, words.ENTRY) or dates.holds_dates(column):
        return False
    values = cells.numbers_in(column) if cells.mostly_numbers(column) else None
    if values is None:
        return False
    values = values[rows.position]
    is_filled = np.isfinite(values) & (values >= 0)
    if is_filled.mean() < _NEARLY_ALL or _are_proportional(values[is_filled], rows.time[is_filled]):
        return False
    steps = replace(rows, time=values).wait
    is_renewed = rows.says(Event.REPLACED)
    within_a_life = steps[~is_renewed & ~rows.next_says(Event.REPLACED, Event.REMOVED)]
    within_a_life = within_a_life[~np.isnan(within_a_life)]
    is_an_id = cells.are_whole(values) and cells.are_identifiers(values)
    is_a_label = is_an_id or np.unique(values).size < 3
    used_words = parse_heading(used.heading).text.split()
    names_another_age = "age" in used_words and len(used_words) > 1  # as Machine age does
    if within_a_life.size < 3:  # the rows cannot tell, so the headings must
        return not is_a_label and (heading.is_timed or names_another_age)
    if not (heading.is_timed or names_another_age) and (np.abs(rows.wait) > 0).mean() > 0.25:
        return False  # the ages in use change too, and this may be a measure of wear
    rises = (within_a_life >= 0).mean() >= _NEARLY_ALL and np.median(within_a_life) > 0
    counts_rows = (within_a_life == 1).mean() >= _NEARLY_ALL and not heading.is_timed
    runs_on = (is_renewed & (rows.wait < 0)).any() and not (steps[is_renewed] < 0).any()
    return bool(rises and not (counts_rows or runs_on or is_a_label))


def _are_proportional(first: Array, second: Array) -> bool:
    """Return whether two columns give the same ages in two units, to within rounding."""
    scaled = first * second.sum() / (first.sum() or 1)
    return bool(np.allclose(scaled, second, atol=0.02 * second.max()))
