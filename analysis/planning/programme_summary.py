"""What a programme comes to for the whole plant: its main figures, and its spares."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.notices import Name, Notice
from analysis.core.records import Record
from analysis.core.types import Array
from analysis.models.forecasts import find_stock
from analysis.planning.programme import Outlook, PlantForecast, ProgrammeRow

_MOST_NAMED = 3
_NEGLIGIBLE = 1e-6
"""Hours that pass the limit by less than this share of it are within it."""


@dataclass(frozen=True, kw_only=True)
class Budget(Record):
    """The expected cost and hours of a plant over a horizon, under one set of policies."""

    cost: float
    """The expected cost, from the parts that are in service at the start."""
    present_value: float
    """The expected cost, discounted to the start."""
    long_run_cost: float
    """The cost of as long a time at the policies' long-run rates."""
    hours: float
    """The crew's expected hours, from the parts that are in service at the start."""
    long_run_hours: float
    """The crew's hours in as long a time at the policies' long-run rates."""
    overdue_replacements: int
    """How many assets are already past their age for replacement."""
    overdue_inspections: int
    """How many other assets are already past the time of their next inspection."""
    catch_up_cost: float
    """The part of the `cost` that the overdue work brings at once, with what it finds."""
    overdue_not_costed: int
    """How many overdue assets are not in the `catch_up_cost`, since their rates are spread."""


@dataclass(frozen=True, kw_only=True)
class ProgrammeSummary(Record):
    """The main figures of a `Programme`. A row counts ``quantity`` times among assets and sums."""

    horizon: float
    """The length of the programme, in the `unit`."""
    unit: str | None
    """The unit of every time, if the register names one."""
    currency: str
    """The unit of money that the register names, such as £ or EUR. It is empty if there is none."""
    first_day: datetime.date | None
    """The programme's first day, if it has a start."""
    last_day: datetime.date | None
    """The programme's last day, if it has a start."""
    planned: Budget
    """The cost and the hours under the plan."""
    today: Budget | None
    """The cost and the hours under today's policies, if every row in the totals has one."""
    assets: int
    """How many assets the totals cover."""
    rows: int
    """How many rows the register has."""
    rows_left_out: int
    """How many rows are in no total, since they have an error or no forecast."""
    rows_without_cost: int
    """How many other rows are in no total of costs, since their models have no rate of cost."""
    rows_spread: int
    """How many rows are spread at their long-run rates, and not forecast from their ages."""
    rows_without_hours: int
    """How many rows in the totals give no hours, or have work that their models do not count."""
    rows_without_today: int
    """How many rows in the totals have no policy for today."""
    rows_changed: int
    """How many rows have another policy because of the crew's limit."""
    hours_over_limit: float
    """The most by which the hours so far pass the limit's even share of the time so far."""
    periods_over_limit: int
    """How many of the first periods together need those `hours_over_limit`. It is 0 if none do."""
    discount_rate: float
    """The rate of continuous discounting, per unit time."""
    confidence: float
    """The least chance that the stock of a part is enough."""


@dataclass(frozen=True)
class Spare:
    """The replacements of one part up to the horizon, and the stock that covers them."""

    part: str
    assets: int
    """How many assets the figures cover. With none, there are no figures."""
    expected: float | None
    stock: int | None
    rows_left_out: int
    """How many rows name the part, but have an error or do not count their replacements."""


def summarize_plant(plant: PlantForecast) -> ProgrammeSummary:
    """Return the main figures of a programme."""
    horizon = plant.horizon
    counted = [row for row in plant.rows if row.outlook]
    quantities = [row.work.quantity for row in counted]
    today = plant.outlooks_today
    hours_over, periods_over = _find_excess(plant)
    return ProgrammeSummary(
        horizon=horizon.length,
        unit=horizon.unit,
        currency=plant.register.currency,
        first_day=horizon.start,
        last_day=horizon.days[-1][1] if horizon.start else None,
        planned=_make_budget(plant, plant.outlooks, quantities),
        today=_make_budget(plant, today, quantities) if today else None,
        assets=sum(quantities),
        rows=len(plant.rows),
        rows_left_out=len(plant.rows) - len(counted),
        rows_without_cost=sum(math.isnan(each.amounts["cost"][0]) for each in plant.outlooks),
        rows_spread=sum(each.forecast.is_spread for each in plant.outlooks),
        rows_without_hours=sum(not _counts_hours(row) for row in counted),
        rows_without_today=sum(row.today is None for row in counted),
        rows_changed=sum(row.unlimited is not None for row in plant.rows),
        hours_over_limit=hours_over,
        periods_over_limit=periods_over,
        discount_rate=horizon.discount_rate,
        confidence=plant.options.confidence,
    )


def _counts_hours(row: ProgrammeRow) -> bool:
    return bool(row.work.hours and row.outlook and not math.isnan(row.outlook.amounts["hours"][0]))


def _make_budget(
    plant: PlantForecast, outlooks: Sequence[Outlook], quantities: Sequence[int]
) -> Budget:
    totals = plant.add_up(outlooks)
    overdue: Counter[str | None] = Counter()
    catch_up_costs, not_costed = [], 0
    for outlook, quantity in zip(outlooks, quantities, strict=True):
        if outlook.forecast.overdue:
            overdue[outlook.forecast.next_action] += quantity
            catch_up_costs.append(outlook.forecast.catch_up_cost * quantity)
            not_costed += quantity if outlook.forecast.is_spread else 0
    return Budget(
        cost=float(totals["cost"].sum()),
        present_value=float(totals["present_value"].sum()),
        long_run_cost=math.fsum(each.long_run_cost for each in outlooks),
        hours=float(totals["hours"].sum()),
        long_run_hours=math.fsum(each.long_run_hours for each in outlooks),
        overdue_replacements=overdue["replace"],
        overdue_inspections=overdue["inspect"],
        catch_up_cost=float(np.nansum(catch_up_costs)),
        overdue_not_costed=not_costed,
    )


def share_limit(plant: PlantForecast) -> Array | None:
    """Return each period's share of the crew's hours, by its length, or None with no limit."""
    if plant.crew_plan is None:
        return None
    lengths = np.diff(plant.horizon.ends, prepend=0.0)
    return np.asarray(plant.crew_plan.crew.limit * lengths / plant.horizon.length)


def _find_excess(plant: PlantForecast) -> tuple[float, int]:
    """Return the most hours that the first periods need beyond their share, and their number."""
    shares = share_limit(plant)
    if shares is None:
        return 0.0, 0
    excess = np.cumsum(plant.add_up(plant.outlooks)["hours"] - shares)
    if excess.max() <= _NEGLIGIBLE * shares.sum():
        return 0.0, 0
    return float(excess.max()), int(excess.argmax()) + 1


def list_spares(plant: PlantForecast) -> list[Spare]:
    """Return the spares of each part. A row that names no part has its own, under its name."""
    users: dict[str | int, list[ProgrammeRow]] = {}
    names: dict[str | int, str] = {}
    for position, (asset, row) in enumerate(zip(plant.register.assets, plant.rows, strict=True)):
        key = row.work.part.casefold() or position
        users.setdefault(key, []).append(row)
        names.setdefault(key, row.work.part or asset.tag or asset.place)
    named_first = sorted(users, key=lambda key: isinstance(key, int))
    return [_find_spare(names[key], users[key], plant.options.confidence) for key in named_first]


def _find_spare(part: str, rows: Sequence[ProgrammeRow], confidence: float) -> Spare:
    counted = [
        (row.outlook.forecast, row.work.quantity)
        for row in rows
        if row.outlook and row.outlook.forecast.replacement_chances is not None
    ]
    left_out = len(rows) - len(counted)
    if not counted:
        return Spare(part, 0, None, None, left_out)
    assets = sum(quantity for _, quantity in counted)
    expected = math.fsum(each.replacements.sum() * quantity for each, quantity in counted)
    try:
        return Spare(part, assets, expected, find_stock(counted, confidence), left_out)
    except ValueError:  # the count is past the limit on work, and the other parts are still wanted
        return Spare(part, assets, expected, None, left_out)


def check_plant(plant: PlantForecast) -> list[Notice]:
    """Warn of a limit that has no hours to apply to, and of rows that have the same name."""
    notices = []
    if plant.options.crew_hours is not None and plant.crew_plan is None:
        words = (
            *(Name("crew_hours"), " has no effect: no planned row has ", Name("inspection_hours")),
            *(", ", Name("replacement_hours"), " or ", Name("failure_hours")),
        )
        notices.append(Notice("option-not-used", words, field="crew_hours"))
    uses = Counter(asset.tag for asset in plant.register.assets if asset.tag)
    if repeated := [tag for tag, count in uses.items() if count > 1]:
        named = ", ".join(repr(tag[:40]) for tag in repeated[:_MOST_NAMED])
        more = f" and {len(repeated) - _MOST_NAMED:,} more" if len(repeated) > _MOST_NAMED else ""
        problem = (
            f"Several rows have the same name: {named}{more}. Each row counts in the totals. To "
            "join the periods to the plan, use the column row."
        )
        notices.append(Notice("repeated-asset", problem, field="asset"))
    return notices
