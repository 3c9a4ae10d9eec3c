"""The policy to advise for one asset, against today's and against the best at any interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from analysis.core.errors import NumericalLimitError
from analysis.core.records import FrozenMap
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.models.targets import Target
from analysis.planning.policies import allowed_list, best_or_nearest
from analysis.planning.rounding import rounded

_LOPSIDED = 100
"""A mean life of this many median ones is set by a few items, and defeats a search."""


@dataclass(frozen=True, kw_only=True)
class Decision:
    system: Model = field(repr=False)
    options: FrozenMap[Any] = field(repr=False)
    """The arguments of ``optimize`` that give `best`."""
    best: Result
    """The best allowed policy that meets the target, or else the one that comes nearest."""
    unrounded: Result = field(repr=False)
    """The same if any interval were allowed."""
    today: Result | None

    @property
    def target(self) -> Target | None:
        return self.system.target_among(self.options)

    @property
    def meets_target(self) -> bool:
        return self.target is None or self.target.is_met_by(self.best)

    @property
    def allowed_intervals(self) -> tuple[float, ...] | None:
        """The list that `best` was chosen from, if any."""
        return self.options.get("interval")

    @property
    def advised(self) -> Result:
        """The best policy, at an interval that still meets the target as it is printed."""
        return self.best if self.allowed_intervals else self.advised_at_any_interval

    @property
    def advised_at_any_interval(self) -> Result:
        return rounded(self.system, self.unrounded, self.target)

    @property
    def rounding_cost(self) -> float:
        """How much more the best allowed policy loses than the best of all."""
        if self.best is self.unrounded:
            return 0.0
        return max(self.system.loss(self.best) - self.system.loss(self.unrounded), 0.0)

    @property
    def saving(self) -> float | None:
        """How much less the best policy loses than today's. A target may make it negative."""
        if self.today is None:
            return None
        today, best = self.system.loss(self.today), self.system.loss(self.best)
        return 0.0 if today == best else today - best


def decide(
    system: Model,
    options: Mapping[str, Any],
    allowed_intervals: tuple[float, ...] | None = None,
    today: Result | None = None,
) -> Decision:
    """``options`` are a target, and any parts of the policy that are held.

    Where the best of all is to do nothing, that is advised, whatever intervals are allowed. An
    interval that is held is kept to even then.
    """
    free = dict(options)
    held = free.pop("interval", None)
    if held is not None and allowed_intervals is not None:
        raise ValueError("give allowed_intervals, or hold the interval, but not both")
    best = unrounded = optimum(system, free)
    options = free
    if held is not None:
        options = free | {"interval": allowed_list("interval", held)}
    elif allowed_intervals and unrounded.first_inspection < math.inf:
        options = free | {"interval": allowed_intervals}
    if "interval" in options:
        best = optimum(system, options)
    return Decision(
        system=system, options=FrozenMap(options), best=best, unrounded=unrounded, today=today
    )


def optimum(system: Model, options: Mapping[str, Any]) -> Result:
    """As `best_or_nearest`, with advice where a lopsided life is what stops the search."""
    try:
        return best_or_nearest(system, **options)
    except NumericalLimitError:
        mean = system.life.mean()
        if mean < _LOPSIDED * system.life.ppf(0.5):
            raise
        raise NumericalLimitError(
            f"the risk falls with age so steeply that the mean life, {mean:.3g}, is set by "
            "a few items that last almost for ever, and no best interval can be found. Plan for a "
            "constant risk instead, with an exponential lifetime"
        ) from None
