"""The table of cases of either delay-time paper: how they differ, and the trends claimed."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from analysis.display.text import brief, policy_label
from analysis.display.verdicts import Claim, falls, rises
from analysis.lifetimes import Lifetime, Mixture
from analysis.models.base import Model
from analysis.models.results import Result

_SYMBOLS = {
    "false_positive": "α",
    "missed_defect": "β",
    "missed_failure": "β₂",
    "downtime_cost": "downtime cost",
    "failure_cost": "failure cost",
    "inspection_cost": "inspection cost",
}
_QUOTED = {"interval": "T =", "availability": "availability", "cost_rate": "cost rate"}
NO_INSPECTIONS = "None of the policies compared makes periodic inspections."
SAME_CASES = "With these inputs, two of the cases compared are the same."


def split_weak_and_strong(lifetime: Lifetime) -> tuple[float, Lifetime, Lifetime] | None:
    """Split a mixture of two into the weak share, the weak part and the strong part."""
    if not isinstance(lifetime, Mixture) or len(lifetime.components) != 2:
        return None
    (weak, share), (strong, _) = sorted(
        zip(lifetime.components, lifetime.weights, strict=True), key=lambda pair: pair[0].mean()
    )
    return share, weak, strong


def describe_changes(base: Model, system: Model) -> str:
    """Say how a case differs from its base case, in the papers' symbols."""
    before = _name_by_symbol(base)
    changed = {
        name: value for name, value in _name_by_symbol(system).items() if value != before[name]
    }
    return ", ".join(f"{name} = {value:.6g}" for name, value in changed.items())


def _name_by_symbol(system: Model) -> dict[str, float]:
    given = vars(system)
    values = {"δ": getattr(system.life, "shape", 0.0)}
    if parts := split_weak_and_strong(system.life):
        share, weak, _ = parts
        values = {"p": share, "weak shape": getattr(weak, "shape", 0.0)}
    symbols = dict(_SYMBOLS)
    if "missed_failure" in given:
        symbols["missed_defect"] = "β₁"
    values |= {symbol: given[name] for name, symbol in symbols.items() if name in given}
    return values | {"mean delay": given["delay"].mean()}


def label_cost(replacement_cost: float, span: str) -> str:
    """Name a cost rate for a heading or an axis, with its unit if that is one replacement.

    >>> label_cost(1, "per 100 days"), label_cost(2000, "per year")
    ('Cost per 100 days, in replacements', 'Cost per year')
    """
    return f"Cost {span}, in replacements" if replacement_cost == 1 else f"Cost {span}"


def label_policy(result: Result) -> str:
    """Write a result's M and T in a few characters."""
    return policy_label(result.policy["interval"], result.policy["replace_after"])


def inspects(result: Result) -> bool:
    """Tell whether a policy makes periodic inspections that can change what happens."""
    return result.has_interval and result.policy["replace_after"] > 1


class Policies:
    """The best policies of some cases, in order, and what the papers' trends say of them."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results
        self.intervals = [each.policy["interval"] for each in results]
        self.counts = [
            0 if each.policy["interval"] == math.inf else each.policy["replace_after"]
            for each in results
        ]
        """Each policy's M. No maintenance is written with M = ∞, but here it counts as 0."""
        self.ages = [
            interval * count if 0 < interval < math.inf else math.inf
            for interval, count in zip(self.intervals, self.counts, strict=True)
        ]
        """Each policy's age of replacement, MT. Continuous watching has no such age."""

    def lengthen_interval(self) -> bool:
        """Tell whether the interval grows from case to case."""
        return rises(self.intervals)

    def shorten_interval(self) -> bool:
        """Tell whether the interval shrinks from case to case."""
        return falls(self.intervals)


def name_case(case: str, starred: Collection[str] = ()) -> str:
    """Name a row of a paper's table of cases, with a star if it is among the ``starred``."""
    return "Base" if case == "base" else f"Case {case}" + "*" * (case in starred)


class Trend(NamedTuple):
    """A claim about the best policies of some rows of a paper's table."""

    id: str
    wording: str
    cases: tuple[str, ...]
    test: Callable[[Policies], bool]
    quoted: str = ""
    """The quantity that the evidence gives for each case. By default it gives the policy."""
    needs_inspections: bool = True
    """Whether the claim is untested if none of its cases has periodic inspections."""

    def is_solved(self, optima: Mapping[str, Result]) -> bool:
        """Tell whether every case of the trend has a best policy."""
        return all(case in optima for case in self.cases)

    def _quote(self, result: Result) -> str:
        if not self.quoted:
            return label_policy(result)
        return f"{_QUOTED[self.quoted]} {brief(getattr(result, self.quoted))}"

    def judge(
        self,
        systems: Mapping[str, Model],
        optima: Mapping[str, Result],
        starred: Collection[str] = (),
    ) -> Claim:
        """Test the claim. The ``starred`` cases have values that we chose, and so test nothing."""
        policies = [optima[case] for case in self.cases]
        evidence = " ".join(
            f"{name_case(case, starred)}: {self._quote(optima[case])}." for case in self.cases
        )
        holds = self.test(Policies(policies))
        untested = ""
        if len({systems[case] for case in self.cases}) < len(self.cases):
            untested = SAME_CASES
        elif self.needs_inspections and not any(map(inspects, policies)):
            untested = NO_INSPECTIONS
        elif any(case in starred for case in self.cases):
            outcome = "holds" if holds else "does not hold"
            untested = f"We lack the paper’s values. With ours, the claim {outcome}."
        return Claim(self.id, self.wording, evidence, holds, untested=untested)
