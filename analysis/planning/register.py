"""The advice on each asset in a register."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.core.notices import Notice, notices_of
from analysis.core.workers import parallel_map
from analysis.inputs.register_headings import CURRENT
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


def plan_assets(
    assets: Sequence[Asset], jobs: int | None = None, scheduler: str | None = None
) -> Iterator[Planned]:
    """Plan the assets in order, on local processes or on a Dask cluster."""
    return parallel_map(plan_asset, assets, jobs, scheduler, "assets")


def plan_asset(asset: Asset) -> Planned:
    """Plan one asset. Whatever goes wrong is returned, so that it spoils no other row."""
    if asset.system is None:
        return Planned(faults=asset.faults)
    try:
        advice, not_usable = _advise_leniently(Case.from_values(asset.system, asset.values))
    except (ValueError, ArithmeticError) as error:
        return Planned(faults=_in_row(asset, notices_of(error)))

    # A model's caveat is said once for the whole plan, and not in each row.
    notices = [notice for notice in advice.notices if notice.code != CAVEAT]
    if not advice.meets_target:
        return Planned(faults=_in_row(asset, notices[:1]))
    warnings = [*asset.warnings, *map(not_compared, not_usable), *notices]
    return Planned(advice, advice.advised, warnings=_in_row(asset, warnings))


def _advise_leniently(case: Case) -> tuple[Advice, Sequence[Notice]]:
    """Return the advice, and the faults for which today's policy had to be left out of it."""
    try:
        return advise(case), ()
    except ValueError as error:
        faults = notices_of(error)
        if not (faults[0].field or "").startswith(CURRENT):
            raise
        return advise(replace(case, today=None)), faults


def _in_row(asset: Asset, notices: Sequence[Notice]) -> tuple[Notice, ...]:
    return tuple(replace(notice, row=asset.row) for notice in notices)
