"""Histories: tables with several rows for one asset, and the lives that those rows make.

The ages in a history are readings of the asset's meter, or else ages of the part then in place,
which start again after each failure.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.core.notices import Fix, Notice
from analysis.core.types import Array, Indices, Mask
from analysis.inputs import cells, words
from analysis.inputs.columns import Column
from analysis.inputs.options import IGNORE, describe_fixes
from analysis.inputs.records import statuses
from analysis.inputs.records.ages import Records
from analysis.inputs.records.layout import Layout

_FEW_ROWS = 200
"""This many rows are enough to show that a value drifts."""
_STARTS_LATE = (
    "has first lives far longer than the later ones, as if the meters ran before the records "
    "began, so each asset's first life is left out. To keep it, add a row with the reading at "
    "which its part was new, and the status Installed."
)
READINGS = (
    "and no status. Such rows seem to be readings, in which nothing failed, but each is read as a "
    "failure. Add a status that says when a reading passed its limit."
)


@dataclass(frozen=True)
class Sequences:
    """Records in order: by asset, and within each asset as they happened."""

    order: Indices
    """Each record's place in the original ones."""
    first: Mask
    """Whether each record is the first reading of its meter."""
    is_in_file_order: bool
    """Whether the file already had each asset's rows in this order, or in its reverse."""
    restarts: bool = False
    """Whether the ages are those of parts, so that each part is a meter of its own."""
    share_falling: float = 0.0
    """If so, the share of the new parts whose first age is at most the old part's last."""

    @property
    def last(self) -> Mask:
        return np.roll(self.first, -1)

    @property
    def meter(self) -> Indices:
        return np.cumsum(self.first) - 1


def number_assets(columns: list[Column], records: Records) -> Indices:
    """Return a number for each record's asset. An empty cell stands for the name above it."""
    keys: list[Array | Indices] = [] if records.installed is None else [records.installed]
    for column in columns:
        _, names = np.unique([text.lower() for text in column.texts], return_inverse=True)
        is_named = column.mark(bool)
        named_row = np.maximum.accumulate(np.where(is_named, np.arange(is_named.size), 0))
        keys.append(names[column.codes[named_row]][records.positions])
    asset = np.zeros(records.positions.size, dtype=int)
    for key in keys:
        distinct, codes = np.unique(key, return_inverse=True)
        asset = np.unique(asset * distinct.size + codes, return_inverse=True)[1]
    return asset


def arrange(asset: Indices, age: Array, failed: Mask, ends_life: Mask) -> Sequences:
    """Put the records of each asset in the order in which they happened."""
    order = np.argsort(asset, kind="stable")
    first = np.diff(asset[order], prepend=-1) != 0
    steps = np.diff(age[order])[~first[1:]]
    after_end = ends_life[order][:-1][~first[1:]]
    is_in_order = bool((steps >= 0).all() or (steps <= 0).all())
    if not is_in_order and (steps[~after_end] >= 0).all():
        first |= np.roll(ends_life[order], 1)
        share = float(np.mean(steps[after_end] <= 0))
        return Sequences(order, first, is_in_file_order=True, restarts=True, share_falling=share)
    # A failure comes before a reading of the same age, which is then that of the new part.
    return Sequences(np.lexsort((~ends_life, ~failed, age, asset)), first, is_in_order)


def join_lives(layout: Layout, records: Records) -> tuple[Records, str]:
    """Return a record for each life and a sentence on them. Add any warning to the layout's."""
    notices = layout.notices
    asset = number_assets(layout.assets, records)
    meanings = _find_meanings(layout, records)
    ends_life = ~records.survived | np.isin(meanings, ("replaced", "installed"))
    rows = arrange(asset, records.age, ~records.survived, ends_life)
    age, failed = records.age[rows.order], ~records.survived[rows.order]
    ends = ends_life[rows.order]
    is_inspection = ~ends & ~rows.last
    previous_age = np.where(rows.first, 0, np.roll(age, 1))
    starts_life = rows.first | np.roll(ends, 1)
    life_start = np.maximum.accumulate(np.where(starts_life, np.arange(age.size), 0))
    origin = previous_age[life_start]
    sets_meter = rows.first & (meanings[rows.order] == "installed")
    is_later_life = ~(rows.first | np.roll(sets_meter, 1))[life_start]

    # Failures are found at inspections if most follow one, or fall at the ages of inspections.
    # An asset that is then never found sound again has stayed failed, and was not renewed.
    never_recovers = (failed & np.roll(failed, 1))[is_later_life].all()
    new_failures = failed & ~(is_later_life & never_recovers)
    at_inspection = (~starts_life | np.isin(age, age[is_inspection]))[new_failures]
    has_own_bounds = layout.roles.keys() & {"lower", "last_good", "entry"}
    are_found = not has_own_bounds and 2 * at_inspection.sum() > new_failures.sum()
    stays_failed = are_found and never_recovers

    lower = np.maximum(records.lower[rows.order], previous_age)
    lower = np.where(failed & are_found, previous_age, lower)
    is_no_life = is_later_life & (stays_failed | (age == origin))
    kept = (ends | rows.last) & ~is_no_life & ~sets_meter
    starts_at_zero = kept & rows.first[life_start]
    if layout.kind != "dates" and "entry" not in layout.roles:
        later = kept & is_later_life
        if _are_far_longer(age - origin, failed, starts_at_zero, later):
            kept &= ~starts_at_zero
            notices.append(layout.assets[0].notice("meter-starts-late", _STARTS_LATE))
    entry = np.maximum(records.entry[rows.order][life_start] - origin, 0)
    lives = Records(
        lower=(lower - origin)[kept],
        upper=(records.upper[rows.order] - origin)[kept],
        entry=entry[kept],
        positions=records.positions[rows.order][kept],
    )

    has_renewals = bool((is_later_life & kept).any())
    notices += _check_order(layout, rows, age, failed, bool(is_inspection.any()), has_renewals)
    if has_renewals:
        notices += _ask_if_replaced(layout, records.positions[rows.order][is_inspection])
    if are_readings(layout, records, rows.order, rows.first):
        problem = f"has several rows for an asset, {READINGS}"
        notices.append(layout.assets[0].notice("readings", problem))

    summary = f"The rows of {asset.max() + 1:,} assets make {kept.sum():,} lives."
    if has_renewals:
        summary += " The ages are read as a meter that runs on, so the lives are its differences."
    if are_found:
        summary += " Each failure lies between the row that found it and the row before."
    if stays_failed and is_later_life.any():
        summary += " An asset that is found failed again is taken to have stayed failed."
    return lives, summary


def _are_far_longer(lives: Array, failed: Mask, some: Mask, others: Mask) -> bool:
    """Whether some lives have over twice the others' time to a failure, and not by chance."""
    failures, other_failures = np.sum(failed & some), np.sum(failed & others)
    if not failures or not other_failures:
        return False
    ratio = (lives[some].sum() / failures) / (lives[others].sum() / other_failures)
    error_of_log = np.sqrt(1 / failures + 1 / other_failures)  # as for exponential lives
    return bool(ratio > max(2, np.exp(3 * error_of_log)))


def _check_order(
    layout: Layout, rows: Sequences, age: Array, failed: Mask, inspected: bool, renewed: bool
) -> list[Notice]:
    """Warn if an asset's rows do not make one sequence, as when it has several parts."""
    is_repeated = ~rows.first & (age == np.roll(age, 1)) & (failed == np.roll(failed, 1))
    if rows.restarts and not (inspected and rows.share_falling > 0.5):
        problem = (
            "has ages that fall after a failure, so they are read as the ages of parts. If they "
            "are readings of a meter, correct them, or sort each asset's rows by age."
        )
    elif is_repeated.any() or (inspected and renewed and not rows.is_in_file_order):
        problem = (
            "has ages that repeat or are out of order within an asset, and are read as readings "
            "of one meter. Another column may tell its parts apart, or each row may be a life."
        )
    else:
        return []
    others = [c for c in layout.unused if 1 < len(c.cells) <= len(c.codes) / 2][:3]
    fixes = [other.fix("asset", f"“{other.name}” also names the asset") for other in others]
    fixes.append(layout.assets[0].fix(IGNORE, "Each row is an item of its own"))
    remedy = "In columns, asset may be given to several headings, or left out."
    return [layout.assets[0].notice("ages-out-of-order", problem, remedy=remedy, fixes=fixes)]


def _find_meanings(layout: Layout, records: Records) -> NDArray[np.str_]:
    """Return what each record's status means in a history, such as "replaced", or else ""."""
    if not layout.status_role:
        return np.full(records.positions.size, "")
    column, events = layout.roles[layout.status_role], layout.events

    def find_meaning(word: str) -> str:
        if word in events or statuses.look_up_status(word) is None:
            return events.get(word, events.get("*", "") if word.isalpha() else "")
        return "replaced" if words.PLANNED.search(word) else ""

    meanings = np.array([find_meaning(statuses.word_of(cell)) for cell in column.cells])
    return meanings[column.codes[records.positions]]


def _ask_if_replaced(layout: Layout, positions: Indices) -> list[Notice]:
    """Ask of a word such as S, in the middle of a history, whether it ended a life."""
    column = layout.roles.get(layout.status_role or "")
    if column is None:
        return []
    for code, first in zip(*np.unique(column.codes[positions], return_index=True), strict=True):
        text, word = column.texts[code] or "blank", statuses.word_of(column.cells[code])
        says_sound = words.SOUND.fullmatch(word) and word not in ("s", "c", "rc", "right")
        if says_sound or word in layout.events:
            continue
        fixes = [
            Fix("The part stayed in service", "events", "survived", text),
            Fix("The part was replaced, though it had not failed", "events", "replaced", text),
        ]
        problem = "more rows follow, so this is read as a check that left the part in service."
        remedy = f"Set events to {describe_fixes(fixes)}."
        return [column.notice("may-be-replaced", problem, int(positions[first]), remedy, fixes)]
    return []


def are_readings(layout: Layout, records: Records, order: Indices, first: Mask) -> bool:
    """Whether rows with no status share their ages, or have a value that drifts in each asset."""
    follows = ~first[1:]
    if layout.status_role or layout.kind != "times" or records.survived.any() or follows.sum() < 4:
        return False
    age = records.age[order]
    if 2 * np.unique(age).size <= age.size:
        return True
    some = order[:_FEW_ROWS]
    for column in layout.unused:
        try:
            read = cells.reader(column, "," if "," in column.text_at(0) else ".")
            values = np.array([read(column.cells[code]) for code in column.codes[some]])
        except ValueError:
            continue
        steps = np.diff(values)[follows[: some.size - 1]]
        drifts = steps.size >= 4 and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.8
        if drifts and not cells.are_whole(values):
            return True
    return False
