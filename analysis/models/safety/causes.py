"""How much each cause adds to a PFD."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from analysis.core.records import FrozenMap
from analysis.solvers.pfd.groups import Group, Series

_WITHOUT: dict[str, dict[str, Any]] = {
    "bypass": {"counts_bypass": False},
    "detected": {"detected_independent": 0.0, "detected_common": 0.0},
    "untested": {"no_test": 0.0},
    "common_cause": {"common": 0.0},
}
"""The changes to a group that switch each cause off, from the last to be switched on."""
MEANINGS = {
    "independent": "hidden failures of single channels",
    "common_cause": "hidden failures with a common cause",
    "untested": "failures that no test finds",
    "detected": "the repair of detected failures",
    "bypass": "bypasses for proof tests",
}
_MAIN = 0.15
"""A cause with this share of the PFD is worth naming."""
_REMEDIES = {
    "independent": "add a channel",
    "common_cause": "lower the common cause share",
    "untested": "raise the proof test coverage, or overhaul sooner",
    "detected": "shorten the detected repair time",
    "bypass": "shorten the bypass time, or stagger the tests of redundant channels",
}


def contributions(groups: Sequence[Group]) -> FrozenMap[float]:
    """Return the rise in the mean PFD as each cause is switched on, in the order of `MEANINGS`."""
    rises, pfd = {}, Series(groups).mean()
    for cause, switch in _WITHOUT.items():
        groups = [replace(group, **switch) for group in groups]
        without = min(Series(groups).mean(), pfd)
        rises[cause], pfd = pfd - without, without
    rises["independent"] = pfd
    return FrozenMap({cause: rises[cause] for cause in MEANINGS})


def least_possible_pfd(groups: Sequence[Group]) -> float:
    """Return the mean PFD if tests found at once all that they can find, and took no time."""
    untestable = [
        replace(
            group,
            any_test=0.0,
            proof_test=0.0,
            counts_bypass=False,
            calendar=replace(group.calendar, partial_tests=0, staggered=False),
        )
        for group in groups
    ]
    return Series(untestable).mean()


def main_causes(rises: Mapping[str, float]) -> dict[str, float]:
    """Return the causes that add most to a PFD, greatest first, each with its share of it."""
    total = sum(rises.values()) or 1
    greatest, *others = sorted(rises, key=rises.__getitem__, reverse=True)
    main = [greatest, *(cause for cause in others if rises[cause] > _MAIN * total)]
    return {cause: rises[cause] / total for cause in main}


def describe_main_causes(rises: Mapping[str, float]) -> str:
    """Return a clause on each of the `main_causes`, with its remedy."""
    shares = main_causes(rises)
    clauses = []
    for cause, share in shares.items():
        remedy = _REMEDIES[cause]
        if cause in ("independent", "common_cause") and "bypass" not in shares:
            remedy += ", or test more often"
        clauses.append(f"{share:.0%} comes from {MEANINGS[cause]} ({remedy})")
    return "; ".join(clauses)
