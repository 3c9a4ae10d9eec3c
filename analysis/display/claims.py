"""Testing a paper's claims against a table of optimal policies."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from analysis.display.text import policy_label


class Claim(NamedTuple):
    id: str
    wording: str
    evidence: str
    holds: bool
    otherwise: str = "no"
    """The verdict if it does not hold. A claim that something may happen is only "not seen"."""
    untested: str = ""
    """Why this is no test of the claim, if it is not: the paper's inputs may be missing."""


def rises(values: Iterable[float]) -> bool:
    """Whether the values never fall, and end higher than they start."""
    steps = list(pairwise(values))
    return all(a <= b for a, b in steps) and any(a < b for a, b in steps)


def falls(values: Iterable[float]) -> bool:
    return rises(-value for value in values)


def case_name(name: str, starred: Collection[str] = ()) -> str:
    return "Base" if name == "base" else f"Case {name}" + "*" * (name in starred)


def about_cases(
    optima: Mapping[str, Any],
    id: str,
    wording: str,
    names: Sequence[str],
    test: Callable[[list[float], list[float]], bool],
    starred: Collection[str] = (),
) -> list[Claim]:
    """The claim that ``test`` holds of the named cases' M and T; none if a case is missing."""
    if not all(name in optima for name in names):
        return []
    policies = [(optima[name].interval, optima[name].replace_after) for name in names]
    evidence = " ".join(
        f"{case_name(name, starred)}: {policy_label(*policy)}."
        for name, policy in zip(names, policies, strict=True)
    )
    intervals, counts = map(list, zip(*policies, strict=True))
    return [Claim(id, wording, evidence, test(counts, intervals))]
