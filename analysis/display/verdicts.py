"""The verdicts on a paper: on each claim that it makes in words, and on its printed numbers."""

import math
from collections import Counter
from collections.abc import Iterable
from html import escape
from itertools import pairwise
from typing import NamedTuple

from analysis.display.tables import Markup, format_printed, verdict
from analysis.display.text import fixed
from analysis.ledger.results import Result

_TOTALS = {
    "reproduced": "We reproduce {} to the last printed digit",
    "trivial": "For {} our value had to match, by definition or by our choice of inputs, so the "
    "match proves nothing",
    "consistent": "For {} the data was never published, but the paper’s model could well give the "
    "printed value",
    "explained": "For {} we get another value, and found a likely cause",
    "fitted": "For {} of those, we had to infer a setting that the paper does not give",
    "differs": "For {} we get another value, and do not know why",
    "unavailable": "For {} we lack an input",
}
"""The sentence that gives each count of `tally`."""
_SEARCH_ERROR = 1e-6
"""Values that differ by a smaller share than this count as equal."""


class Claim(NamedTuple):
    """A claim in our words, the evidence on it, and whether it holds for the inputs tried."""

    id: str
    wording: str
    evidence: str
    holds: bool
    untested: str = ""
    """Why the evidence is no test of the claim, if it is not. The paper's inputs may be missing, or
    the run's inputs may leave only one outcome possible."""

    def untested_if(self, condition: bool, reason: str) -> "Claim":
        """Return the claim, marked as untested for this ``reason`` if the ``condition`` is met."""
        return self._replace(untested=reason) if condition else self


def mark_claim(claim: Claim, on_papers_inputs: bool) -> Markup:
    """Make the cell of a claim's verdict. Only the paper's own inputs can show it to be false."""
    if claim.untested:
        kind, text = "unavailable", "?&nbsp;untested"
    elif claim.holds:
        kind, text = "reproduced", "✓&nbsp;yes"
    elif not on_papers_inputs:
        kind, text = "unavailable", "not&nbsp;here"
    else:
        kind, text = "differs", "✗&nbsp;no"
    return Markup(f'<span class="verdict {kind}">{text}</span>')


def _list_differing_steps(values: Iterable[float]) -> list[tuple[float, float]]:
    return [(a, b) for a, b in pairwise(values) if not math.isclose(a, b, rel_tol=_SEARCH_ERROR)]


def never_rises(values: Iterable[float]) -> bool:
    """Tell whether no value is above the one before it."""
    return all(later < earlier for earlier, later in _list_differing_steps(values))


def falls(values: Iterable[float]) -> bool:
    """Tell whether the values never rise, and end lower than they start."""
    steps = _list_differing_steps(values)
    return bool(steps) and all(later < earlier for earlier, later in steps)


def rises(values: Iterable[float]) -> bool:
    """Tell whether the values never fall, and end higher than they start."""
    return falls(-value for value in values)


def tally(results: Iterable[Result]) -> Counter[str]:
    """Count the verdicts by status. Trivial matches count apart; fitted ones are explained too."""
    counts: Counter[str] = Counter()
    for result in results:
        if result.is_judged:
            counts["trivial" if result.is_trivial else result.status.value] += 1
        if result.is_fitted:
            counts["fitted"] += 1
    return counts


def describe_totals(results: Iterable[Result]) -> str:
    """Write the totals of some results' verdicts in words that need no glossary.

    The text is meant to follow a colon, and has no final full stop.
    """
    counts = tally(results)
    sentences = []
    for kind, words in _TOTALS.items():
        if counts[kind]:
            is_all = kind == "fitted" and counts["fitted"] == counts["explained"]
            sentences.append(words.format("each" if is_all else counts[kind]))
    text = ". ".join(sentences)
    return text[:1].lower() + text[1:]


def anchor(result: Result) -> str:
    """Give the HTML id of a result's row in its chapter's table of differences."""
    return "evidence-" + result.id.replace(".", "-")


def tabulate_difference(result: Result) -> list[str]:
    """Make a result's row in its chapter's table of differences."""
    where = f"{result.source}: {result.quantity}"
    ours = "—"
    if result.computed is not None:
        decimals = len(result.published.partition(".")[2])
        ours = fixed(result.computed, decimals + 1)
    return [
        Markup(f'<span id="{anchor(result)}">{escape(where)}</span>'),
        format_printed(result.published),
        ours,
        verdict(result.status),
        result.note,
    ]
