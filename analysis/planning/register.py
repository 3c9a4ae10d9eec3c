"""The best policy for each asset in a register."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analysis.core.workers import mapped
from analysis.inputs.registers import Asset
from analysis.models.results import Result
from analysis.planning.decision import Decision, decide


@dataclass(frozen=True)
class Planned:
    """One asset's decision, or else its error."""

    decision: Decision | None = None
    advised: Result | None = None
    """The decision's, kept here so that it is worked out by the workers."""
    error: str = ""
    warnings: tuple[str, ...] = ()


def plan_assets(
    assets: Sequence[Asset], jobs: int | None = None, scheduler: str | None = None
) -> Iterator[Planned]:
    return mapped(plan_asset, assets, jobs, scheduler, "assets")


def plan_asset(asset: Asset) -> Planned:
    system = asset.system
    if system is None:
        return Planned(error="; ".join(asset.faults))
    warnings = list(asset.warnings)
    today = None
    if asset.today is not None:
        try:
            today = system.evaluate(**asset.today)
        except (ValueError, ArithmeticError) as error:
            warnings.append(f"today’s policy is not compared: {error}")

    try:
        decision = decide(system, asset.options, asset.allowed_intervals, today)
    except (ValueError, ArithmeticError) as error:
        return Planned(error=str(error))

    target = decision.target
    if target is not None and not decision.meets_target:
        among = "allowed interval" if target.is_met_by(decision.unrounded) else "policy"
        obstacle = system.obstacle(decision.best)
        return Planned(error=str(target.out_of_reach(decision.best, among, obstacle)))
    if target is not None and today is not None and not target.is_met_by(today):
        warnings.append(f"today’s policy misses {target.name}")
    return Planned(decision, decision.advised, warnings=tuple(warnings))
