"""A fresh build against the baseline."""

from collections.abc import Mapping

from analysis.catalogue import CHAPTERS
from analysis.core.sources import BUNDLED, ROOT
from analysis.ledger.baseline import changes, chapters_on_record, read_baseline, write_baseline
from analysis.ledger.published import read_published
from analysis.ledger.results import Recorded

BASELINE = ROOT / "data" / "baseline"


def on_record(chapter: str | None) -> dict[str, Recorded]:
    """The baseline of one chapter, or of all, those that have left the book included."""
    names = [chapter] if chapter else [*CHAPTERS, *chapters_on_record(BASELINE)]
    return {name: read_baseline(BASELINE, name) for name in names}


def moved(old: Mapping[str, Recorded], new: Mapping[str, Recorded]) -> dict[str, list[str]]:
    """What has changed, for each chapter in which anything has."""
    found = {name: changes(old[name], new.get(name, Recorded())) for name in old}
    return {name: lines for name, lines in found.items() if lines}


def unjudged(new: Mapping[str, Recorded]) -> list[str]:
    """The published values for which a chapter records nothing."""
    return [
        f"{name} {id}"
        for name, recorded in new.items()
        for id in sorted(read_published(name).keys() - {result.id for result in recorded.results})
    ]


def check_acceptable() -> None:
    if BUNDLED:
        raise ValueError("--accept writes to data/baseline, so it needs a checkout of the project")


def accept(chapter: str, new: Mapping[str, Recorded]) -> None:
    write_baseline(BASELINE, chapter, new.get(chapter, Recorded()))
