"""The advice on each asset in a register."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.core.notices import Name, Notice, notices_of
from analysis.core.workers import parallel_map
from analysis.inputs.register_headings import CURRENT
from analysis.inputs.register_rows import Asset, not_compared
from analysis.inputs.register_terms import DEFAULTS, OTHER_SHAPES
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.case import CAVEAT, Advice, Case, advise

DEFAULT_SHAPE = "default-shape"
_MATTERS = 0.05
"""A default shape matters if its policy costs this share over the best under another one."""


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
    """Plan the assets in order, on local processes or on a Dask cluster.

    Assets that differ only in today's policy share one search.
    """
    alike: dict[object, list[int]] = {}
    for position, asset in enumerate(assets):
        alternatives = asset.assumed.alternatives if asset.assumed else ()
        key = (asset.system, tuple(_without_today(asset).items()), alternatives)
        alike.setdefault(key, []).append(position)
    tasks = [[assets[position] for position in positions] for positions in alike.values()]
    what = "assets" if len(tasks) == len(assets) else "kinds of asset"
    answers = parallel_map(_plan_alike, tasks, jobs, scheduler, what)

    waiting: dict[int, Planned] = {}
    done = 0
    for plans, positions in zip(answers, alike.values(), strict=True):
        waiting.update(zip(positions, plans, strict=True))
        while done in waiting:
            yield waiting.pop(done)
            done += 1


def plan_asset(asset: Asset) -> Planned:
    """Plan one asset. Whatever goes wrong is returned, so that it spoils no other row."""
    return _plan_alike([asset])[0]


def _plan_alike(assets: Sequence[Asset]) -> list[Planned]:
    shared = _search(assets[0])
    return [_compare_with_today(asset, shared) for asset in assets]


def _without_today(asset: Asset) -> dict[str, object]:
    return {name: value for name, value in asset.values.items() if not name.startswith(CURRENT)}


def _search(asset: Asset) -> Planned:
    """Plan an asset as if it had no policy today."""
    if asset.system is None:
        return Planned()
    try:
        advice = advise(Case.from_values(asset.system, _without_today(asset)))
        if not advice.meets_target:
            return Planned(faults=tuple(_list_notices(advice)))
        alternatives = asset.assumed.alternatives if asset.assumed else ()
        doubts = [_check_default_shape(advice, name, other) for name, other in alternatives]
        return Planned(advice, advice.advised, warnings=tuple(filter(None, doubts)))
    except (ValueError, ArithmeticError) as error:
        return Planned(faults=notices_of(error))


def _check_default_shape(advice: Advice, name: str, other: Model) -> Notice | None:
    """Warn if the advice would cost too much in the ``other`` system, whose shape is as likely."""
    try:
        least = other.loss(advise(replace(advice.case, system=other)).best)
        loss = other.loss(other.evaluate(**advice.best.policy))
    except (ValueError, ArithmeticError):
        effect = "the cost of this policy could not be found"
    else:
        if loss <= least * (1 + _MATTERS):
            return None
        excess = f"{loss / least - 1:,.0%}" if least else "far"
        effect = f"this policy would cost {excess} more than the best"
    default = f" is not given, and is taken to be {DEFAULTS[name]:g}"
    words = (Name(name), f"{default}. If it were {OTHER_SHAPES[name]:g}, {effect}")
    return Notice(DEFAULT_SHAPE, words, field=name)


def _compare_with_today(asset: Asset, shared: Planned) -> Planned:
    """Return an asset's own plan. A today's policy that cannot be used only gives a warning."""
    advice, warnings = shared.advice, list(asset.warnings)
    if advice is None:
        return Planned(faults=asset.faults or _in_row(asset, shared.faults))
    try:
        case = Case.from_values(advice.system, asset.values)
        advice = replace(advice, today=case.evaluate_today(), given_case=case)
    except (ValueError, ArithmeticError) as error:
        warnings += map(not_compared, notices_of(error))
    warnings += [*shared.warnings, *_list_notices(advice)]
    return Planned(advice, shared.advised, warnings=_in_row(asset, warnings))


def _list_notices(advice: Advice) -> list[Notice]:
    """Return all but the model's caveat, which is said once for the whole plan."""
    return [notice for notice in advice.notices if notice.code != CAVEAT]


def _in_row(asset: Asset, notices: Sequence[Notice]) -> tuple[Notice, ...]:
    return tuple(replace(notice, row=asset.row) for notice in notices)
