"""The unit of time of a register's plan, and the doubts about its headings' units."""

from collections.abc import Mapping

from analysis.core.notices import Notice, NoticeError
from analysis.inputs import register_headings as names
from analysis.inputs.parameter_tables import ParameterTable
from analysis.models.catalogue import MODELS


def choose_unit(table: ParameterTable, needed: list[str]) -> str | None:
    """Return the plan's unit of time: that of the first lifetime, or else of any heading.

    An MTBF in years would make awkward intervals, so the intervals' own unit comes before it.
    """
    fitted = {model.fitted for model in MODELS.values()}
    named = [name for name in needed if name in table.scales]
    preferred = [name for name in named if name in fitted]
    if "failure" in needed:
        preferred += [name for name in (names.ALLOWED, "pf_interval", "mtbf") if name in named]
    if not named:
        return None
    first = (preferred or named)[0]
    return table.scales[first].unit.split()[-1]  # not a multiple, such as 1,000 hours


def choose_horizon_unit(table: ParameterTable, needed: list[str], unit: str | None) -> str | None:
    """Return a programme's unit of time: the plan's, or else the one that other headings name."""
    ages = [name for name in names.DATE_OF if name in table.columns]
    if unit:
        check_units(table, [*needed, *ages], table.kinds, unit)
        return unit
    scales = [scale for name, scale in table.scales.items() if name not in names.HOURS]
    if len({scale.unit for scale in scales}) > 1:
        named = " and ".join(repr(scale.heading) for scale in scales)
        words = f"{named} name several units of time, so the lifetimes must name theirs too"
        raise NoticeError.of("no-unit", words, column=scales[0].heading)
    return scales[0].unit.split()[-1] if scales else None


def check_units(
    table: ParameterTable, checked: list[str], kinds: Mapping[str, str], unit: str | None
) -> None:
    """Refuse a unit that cannot be converted, and a time with no unit where the others differ."""
    if unit is None:
        return
    factors = {name: table.scales[name].factor(unit) for name in checked if name in table.scales}
    of_today = {name for name in factors if name.startswith(names.CURRENT) or name in names.WORK}
    if all(factor == 1 for name, factor in factors.items() if name not in of_today):
        return
    for name in checked:
        if kinds[name].endswith("time") and name not in factors and not table.has_own_units(name):
            problem = "names no unit. The other headings name several, so it needs one too"
            raise NoticeError(table.columns[name].notice("no-unit", problem))


def warn_of_lone_units(table: ParameterTable, compared: list[str]) -> list[Notice]:
    return [
        table.columns[name].notice(
            "lone-unit",
            f"alone names a unit, so every time is taken to be in {table.scales[name].unit}. If "
            "the lifetimes are not, name their unit too.",
        )
        for name in compared
        if name in table.scales
    ]


def warn_of_presumed_units(table: ParameterTable, unit: str) -> list[Notice]:
    """Warn of an MTBF or a P-F interval with no known unit: a plant seldom keeps to one unit."""
    if table.scales.keys() == {"mtbf"}:
        return _warn_of_lone_mtbf(table)
    problem = f"names no known unit, so it is taken to be in {unit}. If it is not, name its unit."
    return [
        table.columns[name].notice("unit-presumed", problem)
        for name in ("mtbf", "pf_interval")
        if name in table.columns and name not in table.scales and not table.has_own_units(name)
    ]


def _warn_of_lone_mtbf(table: ParameterTable) -> list[Notice]:
    """Warn of times with no unit, since a plant seldom keeps them in that of its MTBFs."""
    kinds = table.kinds
    others = [name for name in table.columns if kinds[name].endswith("time") and name != "mtbf"]
    bare = [repr(table.columns[name].name) for name in others if not table.has_own_units(name)]
    problem = (
        f"alone names a unit, so {table.scales['mtbf'].unit} are also taken as the unit of "
        f"{' and '.join(bare)}. If they are not, name the unit in each heading."
    )
    return [table.columns["mtbf"].notice("lone-unit", problem)] if bare else []
