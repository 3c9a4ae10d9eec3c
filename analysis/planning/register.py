"""The advice on each asset in a register."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.core.notices import Notice, notices_of, sentences
from analysis.core.workers import parallel_map
from analysis.inputs.registers import Asset, not_compared
from analysis.models.results import Result
from analysis.planning.case import CAVEAT, Advice, Case, advise


@dataclass(frozen=True)
class Planned:
    """One asset's advice, or else its faults. A target that cannot be met is a fault here."""

    advice: Advice | None = None
    advised: Result | None = None
    """The advice's policy as it is printed, kept here so that the workers compute it."""
    faults: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()

    @property
    def error(self) -> str:  # BRIDGE
        return "; ".join(sentences(self.faults))


def plan_assets(
    assets: Sequence[Asset], jobs: int | None = None, scheduler: str | None = None
) -> Iterator[Planned]:
    """Plan the assets in order, on local processes or on a Dask cluster."""
    return parallel_map(plan_asset, assets, jobs, scheduler, "assets")


def plan_asset(asset: Asset) -> Planned:
    """Plan one asset. Whatever goes wrong is returned, so that it spoils no other row."""
    if asset.system is None:
        return Planned(faults=asset.faults)
    warnings = list(asset.warnings)
    try:
        case = Case.from_values(asset.system, asset.values)
        try:
            case.evaluate_today()
        except (ValueError, ArithmeticError) as error:
            warnings += map(not_compared, notices_of(error))
            case = replace(case, today=None)
        advice = advise(case)
    except (ValueError, ArithmeticError) as error:
        return Planned(faults=_in_row(asset, notices_of(error)))

    # A model's caveat is said once for the whole plan, and not in each row.
    notices = [notice for notice in advice.notices if notice.code != CAVEAT]
    if not advice.meets_target:
        return Planned(faults=_in_row(asset, notices[:1]))
    return Planned(advice, advice.advised, warnings=_in_row(asset, [*warnings, *notices]))


def _in_row(asset: Asset, notices: Sequence[Notice]) -> tuple[Notice, ...]:
    return tuple(replace(notice, row=asset.row) for notice in notices)
