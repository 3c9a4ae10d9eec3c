"""The results on record, and what has moved since."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path

from analysis.ledger.published import last_digit
from analysis.ledger.results import Figures, Recorded, Result, read_results, write_results

RELATIVE = 1e-6
"""Far above what rounding differs by between platforms, and a hundredth of a drift of 0.01%."""
ABSOLUTE = 1e-11
_FIGURES = ".figures.json"


def chapters_on_record(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.csv"))


def read_baseline(folder: Path, chapter: str) -> Recorded:
    results, figures = folder / f"{chapter}.csv", folder / f"{chapter}{_FIGURES}"
    try:
        drawn = json.loads(figures.read_text(encoding="utf-8-sig")) if figures.exists() else {}
    except ValueError as error:
        raise ValueError(f"cannot read {figures}: {error}") from None
    return Recorded(read_results(results) if results.exists() else [], drawn)


def write_baseline(folder: Path, chapter: str, recorded: Recorded) -> None:
    """Store a chapter's record, or remove it if there is nothing to store."""
    results, figures = folder / f"{chapter}.csv", folder / f"{chapter}{_FIGURES}"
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
    """One line for each result or series that moved, came or went: its id, was, and is."""
    before, after = ({result.id: result for result in side.results} for side in (old, new))
    lines = [line for id in before | after for line in _result(id, before.get(id), after.get(id))]
    return lines + list(_figures(old.figures, new.figures))


def _close(old: float | None, new: float | None, floor: float) -> bool:
    if old is None or new is None:
        return old is new
    return math.isclose(old, new, rel_tol=RELATIVE, abs_tol=floor)


def _shown(value: float | None) -> str:
    return "no value" if value is None else f"{value:.10g}"


def _result(id: str, old: Result | None, new: Result | None) -> Iterator[str]:
    if old is None or new is None:
        was, now = ("missing" if side is None else _shown(side.computed) for side in (old, new))
        yield f"{id}: {was} -> {now}"
        return
    others = [
        f"{column} {getattr(old, column) or 'none'} -> {getattr(new, column) or 'none'}"
        for column in ("status", "published")
        if getattr(old, column) != getattr(new, column)
    ]
    # A printed error in per cent may be 0 but for rounding, and then its digits give the scale.
    floor = max(ABSOLUTE, 1e-5 * last_digit(old.published or "inf"))
    if others or not _close(old.computed, new.computed, floor):
        yield "; ".join([f"{id}: {_shown(old.computed)} -> {_shown(new.computed)}", *others])


def _figures(old: Figures, new: Figures) -> Iterator[str]:
    for name in old | new:
        if name not in old or name not in new:
            was, now = (f"{len(s[name])} series" if name in s else "missing" for s in (old, new))
            yield f"{name}: {was} -> {now}"
            continue
        for label in old[name] | new[name]:
            before, after = old[name].get(label), new[name].get(label)
            if before is None or after is None or len(before) != len(after):
                was, now = ("missing" if s is None else f"{len(s)} points" for s in (before, after))
                yield f"{name} [{label}]: {was} -> {now}"
                continue
            # Where a curve crosses zero, only its overall size gives the error a scale.
            floor = 1e-2 * RELATIVE * max((abs(value or 0) for value in before), default=0)
            moved = [
                (index, was_at, now_at)
                for index, (was_at, now_at) in enumerate(zip(before, after, strict=True))
                if not _close(was_at, now_at, floor)
            ]
            if moved:
                index, was_at, now_at = max(moved, key=lambda m: abs((m[1] or 0) - (m[2] or 0)))
                yield (
                    f"{name} [{label}] point {index}: {_shown(was_at)} -> {_shown(now_at)} "
                    f"({len(moved)} of {len(before)} points moved)"
                )
