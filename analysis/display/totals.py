"""The totals of the verdicts, in words."""

from collections import Counter
from collections.abc import Iterable

from analysis.display.text import listed
from analysis.ledger.results import Result

KINDS = ("reproduced", "trivial", "consistent", "explained", "differs", "unavailable")
"""The statuses, with the trivial matches counted apart from the others."""


def tally(results: Iterable[Result]) -> Counter[str]:
    """Count the verdicts of each of the `KINDS`, and the explained ones that are fitted."""
    counts: Counter[str] = Counter()
    for result in results:
        if result.is_judged:
            counts["trivial" if result.is_trivial else result.status.value] += 1
        if result.is_fitted:
            counts["fitted"] += 1
    return counts


def in_words(results: Iterable[Result]) -> str:
    """Write the totals of some results' verdicts as a phrase."""
    counts = tally(results)
    parts = []
    for kind in KINDS:
        if not counts[kind]:
            continue
        words = f"{counts[kind]} {'differing' if kind == 'differs' else kind}"
        if kind == "explained" and counts["fitted"]:
            fitted = "all" if counts["fitted"] == counts[kind] else counts["fitted"]
            words += f" ({fitted} of them by a fitted cause)"
        parts.append(words)
    return listed(parts)
