"""The parts of a programme as tables. Each is its headings and its lines, with "" for no value."""

import math
from collections.abc import Sequence

from analysis.display import plans, policies
from analysis.inputs import register_headings as names
from analysis.inputs.horizons import Horizon
from analysis.planning.programme import AMOUNTS, PlantForecast, ProgrammeRow
from analysis.planning.programme_summary import list_spares, share_limit

Table = list[list[object]]
HEADINGS_START = {
    "periods": ("asset", "row", "period", "start", "end"),
    "totals": ("period", "start", "end"),
    "spares": ("part", "expected", "stock", "assets"),
}
"""The first headings of each table but the plan, by which an earlier run's files are known."""


def make_tables(plant: PlantForecast) -> dict[str, Table]:
    """Return the plan, the periods, the totals and the spares, by those names."""
    pairs = zip(plant.register.assets, plant.rows, strict=True)
    results = [_list_results(row, plant) | {"row": asset.row} for asset, row in pairs]
    return {
        "plan": plans.make_table(plant.register, plant.plans, results),
        "periods": _tabulate_periods(plant),
        "totals": _tabulate_totals(plant),
        "spares": _tabulate_spares(plant),
    }


def _list_results(row: ProgrammeRow, plant: PlantForecast) -> dict[str, object]:
    """Return what a programme adds to a row of the plan."""
    results: dict[str, object] = dict.fromkeys(names.PROGRAMME_RESULTS, "")
    if plant.horizon.start is None:
        del results["next_date"]
    if plant.crew_plan is None:
        del results["changed"], results["unlimited_policy"]
    elif row.planned.advice:
        results["changed"] = row.unlimited is not None
    if row.unlimited and row.unlimited.advice and row.unlimited.advised:
        unit = plant.register.unit or ""
        results["unlimited_policy"] = policies.advice(row.unlimited.advised, unit)
        free = row.unlimited.advice
        if free.allowed_intervals and not free.only_listed:  # a limit is no cost of rounding
            results[names.ROUNDING_COST] = free.rounding_cost
    if row.outlook is None:
        return results

    forecast = row.outlook.forecast
    results["forecast"] = "at long-run rates" if forecast.is_spread else "from its age"
    results["horizon_cost"] = _as_cell(row.outlook.amounts["cost"].sum())
    if forecast.due_in is None or forecast.next_time is None:
        return results
    results |= {"next_action": forecast.next_action, "overdue": forecast.overdue}
    results["next_time"] = forecast.next_time
    if plant.horizon.start:
        results["next_date"] = plant.horizon.find_date(forecast.next_time) or ""
    if forecast.overdue:
        results["overdue_by"] = -forecast.due_in
    if forecast.overdue and not forecast.is_spread:
        results["catch_up_cost"] = _as_cell(forecast.catch_up_cost * row.work.quantity)
    return results


def _as_cell(number: float) -> object:
    return "" if math.isnan(number) else float(number)


def _list_periods(horizon: Horizon) -> tuple[list[str], Table]:
    """Return the headings and the cells that say when each period is."""
    times = zip(horizon.starts, horizon.ends, strict=True)
    lines: Table = [[number, start, end] for number, (start, end) in enumerate(times, 1)]
    headings = list(HEADINGS_START["totals"])
    if horizon.start is None:
        return headings, lines
    dated = [[*line, *days] for line, days in zip(lines, horizon.days, strict=True)]
    return [*headings, "start_date", "end_date"], dated


def _tabulate_periods(plant: PlantForecast) -> Table:
    headings, periods = _list_periods(plant.horizon)
    lines: Table = [["asset", "row", *headings, *AMOUNTS]]
    register = plant.register
    for asset, cells, row in zip(register.assets, register.rows, plant.rows, strict=True):
        if row.outlook is None:
            continue
        has_tag = register.tag_column is not None and asset.tag
        name = cells[register.tag_column or 0] if has_tag else asset.place
        amounts = zip(*(row.outlook.amounts[each].tolist() for each in AMOUNTS), strict=True)
        for period, values in zip(periods, amounts, strict=True):
            lines.append([name, asset.row, *period, *map(_as_cell, values)])
    return lines


def _tabulate_totals(plant: PlantForecast) -> Table:
    headings, periods = _list_periods(plant.horizon)
    columns: dict[str, Sequence[float]] = {
        name: total.tolist() for name, total in plant.add_up(plant.outlooks).items()
    }
    if (shares := share_limit(plant)) is not None:
        columns["hours_limit"] = shares.tolist()
    if today := plant.outlooks_today:
        for name, total in plant.add_up(today).items():
            columns[names.CURRENT + name] = total.tolist()
    by_period = zip(periods, zip(*columns.values(), strict=True), strict=True)
    return [[*headings, *columns], *([*period, *values] for period, values in by_period)]


def _tabulate_spares(plant: PlantForecast) -> Table:
    spares = list_spares(plant)
    headings = list(HEADINGS_START["spares"])
    if any(spare.rows_left_out for spare in spares):
        headings.append("rows_left_out")
    lines: Table = [[*headings]]
    for spare in spares:
        values = (getattr(spare, name) for name in headings)
        lines.append(["" if value is None else value for value in values])
    return lines
