"""The policies that a voted group can be given."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from analysis.core import checks
from analysis.core.notices import Name, NoticeError
from analysis.lifetimes import Exponential, Lifetime
from analysis.models import quantities as q
from analysis.models.base import unknown_part
from analysis.models.results import Policy

MAX_PARTIAL_TESTS = 10_000
PARTS = {
    part.name: part
    for part in (
        replace(q.INTERVAL, meaning="The time between proof tests"),
        q.Quantity(
            "partial_tests",
            "",
            "The number of partial tests, such as partial-stroke tests, between two proof tests",
            checks.Count(0, MAX_PARTIAL_TESTS),
            "count",
            label="Partial-stroke tests",
            also_called=("partial stroke tests",),
        ),
        q.flag("staggered", "Whether the channels take turns to be tested"),
        q.Quantity(
            "overhaul",
            q.TIME,
            "The mission time, after which an overhaul renews every channel",
            checks.positive_or_infinite,
            label="Mission time (overhaul)",
            also_called=("mission time",),
        ),
    )
}
DEFAULTS = {"partial_tests": 0, "staggered": False, "overhaul": math.inf}


@dataclass(frozen=True)
class PolicyChecks:
    """The checks that the parts of a policy fit each other, and fit a group."""

    life: Lifetime
    coverage: float
    out_of_service: float
    """The bypass time and the repair time together."""

    def check(self, given: Mapping[str, object]) -> Policy:
        """Check the parts that are given, and add the defaults of all but the interval."""
        policy: Policy = dict(DEFAULTS)
        for name, value in given.items():
            if name not in PARTS:
                raise unknown_part(name, PARTS.values())
            policy[name] = PARTS[name].checked(value)
        overhaul = policy["overhaul"]
        self._check_overhaul(overhaul)
        name = "interval" if "interval" in policy else "overhaul"
        if policy[name] <= self.out_of_service:
            both = (Name("bypass_time"), " and ", Name("repair_time"))
            allowed = ("longer than ", *both, f" together, {self.out_of_service:g}")
            raise checks.refusal(name, policy[name], *allowed, code="too-short")
        if policy[name] > overhaul:
            most = ("at most the ", Name("overhaul"), f", {overhaul:g}")
            raise checks.refusal(name, policy[name], *most, code="too-long")
        return policy

    def check_whole(self, given: Mapping[str, object]) -> Policy:
        """Check a whole policy, whose interval must be finite."""
        if "interval" not in given:
            raise checks.missing("interval")
        checks.positive("interval", given["interval"])
        return self.check(given)

    def list_usable(self, choices: Mapping[str, list[Any]]) -> list[Policy]:
        """List the combinations of some values, less those whose parts do not fit each other."""
        checked = {name: [*map(PARTS[name].checked, values)] for name, values in choices.items()}
        for overhaul in checked.get("overhaul", ()):
            self._check_overhaul(overhaul)
        usable, refusals = [], []
        for values in product(*checked.values()):
            try:
                usable.append(self.check(dict(zip(checked, values, strict=True))))
            except ValueError as error:
                refusals.append(error)
        if not usable:
            raise refusals[0]
        return usable

    def _check_overhaul(self, overhaul: Any) -> None:
        if overhaul < math.inf:
            if self.life._cumulative_hazard(np.array([overhaul]))[0] == math.inf:
                raise checks.refusal("overhaul", overhaul, "an age that the lifetime can reach")
        elif not isinstance(self.life, Exponential):
            raise needs_an_overhaul("only an exponential lifetime has a long run without one")
        elif self.coverage < 1:
            raise needs_an_overhaul("with a coverage below 1 some failures stay until then")


def needs_an_overhaul(reason: str) -> NoticeError:
    """Return the error for an overhaul that is left out, or infinite, where one is needed."""
    words = (Name("overhaul"), f" must be given a finite time, since {reason}")
    return NoticeError.of("not-allowed", *words, field="overhaul")


def refuse_an_interval(policy: Mapping[str, object]) -> None:
    """Refuse the policy that is given to ``longest_interval``, if it has an interval already."""
    if "interval" in policy:
        words = "longest_interval finds the interval, so it takes none"
        raise NoticeError.of("not-taken", words, field="interval")
