"""All that there is to know of the best policy for one asset."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Seed
from analysis.fitting.fits import Fit
from analysis.planning.lifetime_choice import rests_on_unseen_ages
from analysis.planning.policies import best_or_nearest, first_interval, life_name
from analysis.planning.rounding import near_optimal, rounded
from analysis.planning.sensitivity import Sensitivity, sensitivities, target_sensitivity
from analysis.planning.targets import Target, target_among
from analysis.planning.uncertainty import PolicyUncertainty, policy_uncertainty

WITHIN = (0.01, 0.05)
"""The extra losses for which the room to round is found."""


@dataclass(frozen=True, kw_only=True)
class Study:
    system: Any
    fit: Fit | None
    target: Target | None
    best: Any
    """The best policy that meets the target, or else the one that comes nearest."""
    meets_target: bool
    without_target: Any
    """The best policy if there were no target."""
    today: Any
    room: Mapping[float, tuple[float, float]]
    """For each extra loss, the intervals that keep within it and meet the target."""
    uncertainty: PolicyUncertainty | None
    why_no_uncertainty: str
    """Empty unless there is a fit whose uncertainty could not be measured."""
    samples: int
    sensitivities: tuple[Sensitivity, ...]

    @property
    def advised(self) -> Any:
        """The best policy, at an interval that still meets the target as it is printed."""
        return rounded(self.system, self.best, self.target)

    @property
    def is_maintained(self) -> bool:
        """Whether there is an interval to speak of."""
        return 0 < first_interval(self.best) < math.inf

    @property
    def target_binds(self) -> bool:
        return self.target is not None and not self.target.is_met_by(self.without_target)


def study(
    system: Any,
    fit: Fit | None = None,
    today: Any = None,
    *,
    samples: int = 199,
    seed: Seed = 0,
    **targets: Any,
) -> Study:
    """``fit`` is the one that gave the system its lifetime, and ``today`` a result of it."""
    target = target_among(system, targets)
    without_target = _optimum(system)
    best, met = best_or_nearest(system, **targets) if target else (without_target, True)
    room = {}
    if met and 0 < first_interval(best) < math.inf:
        room = {share: near_optimal(system, best, share, **targets) for share in WITHIN}

    uncertainty, obstacle = None, ""
    if fit and rests_on_unseen_ages(fit):
        obstacle = "the policy rests on ages far beyond the records, of which resamples say nothing"
    elif fit:
        try:
            uncertainty = policy_uncertainty(system, fit.bootstrap(samples, seed=seed), **targets)
        except ValueError as error:
            obstacle = str(error)

    effects = sensitivities(system, **targets)
    if target:
        with suppress(NumericalLimitError):
            effects = (target_sensitivity(system, best, target), *effects)
    return Study(
        system=system,
        fit=fit,
        target=target,
        best=best,
        meets_target=met,
        without_target=without_target,
        today=today,
        room=room,
        uncertainty=uncertainty,
        why_no_uncertainty=obstacle,
        samples=samples,
        sensitivities=effects,
    )


def _optimum(system: Any) -> Any:
    try:
        return system.optimize()
    except NumericalLimitError:
        life = getattr(system, life_name(system))
        # So lopsided a life is the cause, whatever limit the search then ran into.
        if life.mean() < 100 * life.ppf(0.5):
            raise
        raise NumericalLimitError(
            f"the risk falls with age so steeply that the mean life, {life.mean():.3g}, is set by "
            "a few items that last almost for ever, and no best interval can be found. Plan for a "
            "constant risk instead, with an exponential lifetime"
        ) from None
