"""The results on record, and what has moved since."""

import json
import math
import re
from collections.abc import Iterator, Sized
from pathlib import Path

from analysis.ledger.published import last_digit
from analysis.ledger.results import Figures, Recorded, Result, Series, read_results, write_results

RELATIVE = 1e-6
"""Far above what rounding differs by between platforms, and a hundredth of a drift of 0.01%."""
ABSOLUTE = 1e-11
"""A result that should be 0 differs from it by rounding, which no relative tolerance allows."""
_SHARE_OF_LAST_DIGIT = 1e-5
"""A printed error in per cent may be 0 but for rounding, and then its digits give the scale."""
_SHARE_OF_CURVE = 1e-2 * RELATIVE
"""Where a curve crosses zero, only its overall size gives the error a scale."""
_FIGURES = ".figures.json"


def chapters_on_record(folder: Path) -> list[str]:
    """List the chapters that have a baseline in the folder."""
    return sorted(path.stem for path in folder.glob("*.csv"))


def _locate_files(folder: Path, chapter: str) -> tuple[Path, Path]:
    """Give the paths of a chapter's stored results, and of its stored figures."""
    return folder / f"{chapter}.csv", folder / f"{chapter}{_FIGURES}"


def read_baseline(folder: Path, chapter: str) -> Recorded:
    """Read a chapter's stored record, which is empty if it has none."""
    results, figures = _locate_files(folder, chapter)
    try:
        drawn = json.loads(figures.read_text(encoding="utf-8-sig")) if figures.exists() else {}
    except ValueError as error:
        raise ValueError(f"cannot read {figures}: {error}") from None
    return Recorded(read_results(results) if results.exists() else [], drawn)


def write_baseline(folder: Path, chapter: str, recorded: Recorded) -> None:
    """Store a chapter's record, or remove it if there is nothing to store."""
    results, figures = _locate_files(folder, chapter)
    if not (recorded.results or recorded.figures):
        results.unlink(missing_ok=True)
        figures.unlink(missing_ok=True)
        return
    folder.mkdir(exist_ok=True)
    write_results(results, recorded.results)
    text = json.dumps(recorded.figures, ensure_ascii=False, indent=1)
    # One series a line, so that a diff shows which of them moved.
    text = re.sub(r"\n   |\n  (?=\])", "", text)
    figures.write_text(text + "\n", encoding="utf-8", newline="\n")


def changes(old: Recorded, new: Recorded) -> list[str]:
    """Write a line for each result or series that moved, came or went: its id, was, and is."""
    before = {result.id: result for result in old.results}
    after = {result.id: result for result in new.results}
    lines: list[str] = []
    for id in before | after:
        lines += _compare_result(id, before.get(id), after.get(id))
    lines += _compare_figures(old.figures, new.figures)
    return lines


def _is_close(old: float | None, new: float | None, floor: float) -> bool:
    if old is None or new is None:
        return old is new
    return math.isclose(old, new, rel_tol=RELATIVE, abs_tol=floor)


def _format_value(value: float | None) -> str:
    return "no value" if value is None else f"{value:.10g}"


def _format_size(items: Sized | None, noun: str) -> str:
    return "missing" if items is None else f"{len(items)} {noun}"


def _compare_result(id: str, old: Result | None, new: Result | None) -> Iterator[str]:
    was, now = (_format_value(each.computed) if each else "missing" for each in (old, new))
    values = f"{id}: {was} -> {now}"
    if old is None or new is None:
        yield values
        return
    others = []
    if old.status != new.status:
        others.append(f"status {old.status} -> {new.status}")
    if old.published != new.published:
        others.append(f"published {old.published or 'none'} -> {new.published or 'none'}")
    floor = ABSOLUTE
    if old.published:
        floor = max(floor, _SHARE_OF_LAST_DIGIT * last_digit(old.published))
    if others or not _is_close(old.computed, new.computed, floor):
        yield "; ".join([values, *others])


def _compare_figures(old: Figures, new: Figures) -> Iterator[str]:
    for name in old | new:
        before, after = old.get(name), new.get(name)
        if before is None or after is None:
            yield f"{name}: {_format_size(before, 'series')} -> {_format_size(after, 'series')}"
            continue
        for label in before | after:
            yield from _compare_series(f"{name} [{label}]", before.get(label), after.get(label))


def _compare_series(name: str, old: Series | None, new: Series | None) -> Iterator[str]:
    if old is None or new is None or len(old) != len(new):
        yield f"{name}: {_format_size(old, 'points')} -> {_format_size(new, 'points')}"
        return
    floor = _SHARE_OF_CURVE * max((abs(value) for value in old if value is not None), default=0)
    moved = [index for index in range(len(old)) if not _is_close(old[index], new[index], floor)]
    if moved:
        furthest = max(moved, key=lambda index: abs((old[index] or 0) - (new[index] or 0)))
        was, now = _format_value(old[furthest]), _format_value(new[furthest])
        yield f"{name} point {furthest}: {was} -> {now} ({len(moved)} of {len(old)} points moved)"
