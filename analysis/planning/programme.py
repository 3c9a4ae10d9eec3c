"""A plant's programme: each row's policy, under any limit on the crew, and its forecast."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.core.notices import Name, Notice, notices_of
from analysis.core.types import Array
from analysis.core.workers import parallel_map
from analysis.inputs.horizons import Horizon, ProgrammeOptions
from analysis.inputs.register_headings import CURRENT
from analysis.inputs.register_work import Work
from analysis.inputs.registers import Register
from analysis.models.base import Model
from analysis.models.forecasting import make_forecast
from analysis.models.forecasts import COLUMNS, Forecast
from analysis.models.results import Result
from analysis.planning.crew import CrewPlan, CrewRow, Hours, plan_crew
from analysis.planning.register import Planned

AMOUNTS = (*COLUMNS, "hours")
"""What a programme gives for each row and period."""
_ROWS_IN_A_TASK = 25
"""Like rows share the solution for a new part, so up to this many go to a worker together."""


@dataclass(frozen=True)
class Outlook:
    """What one row is expected to need under one policy."""

    forecast: Forecast
    """The forecast for one of the row's assets."""
    amounts: dict[str, Array]
    """Each of the `AMOUNTS` by period, for all the row's assets. What is not counted is NaN."""
    long_run_cost: float
    """The cost of all the row's assets over the horizon, at the long-run rate."""
    long_run_hours: float
    """The crew's hours for all the row's assets over the horizon, at the long-run rate."""
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class ProgrammeRow:
    """One row of a programme. A row that could not be planned has no outlook."""

    planned: Planned
    """The row's plan. Its policy is the one that the crew's limit leaves it."""
    work: Work
    unlimited: Planned | None = None
    """The row's plan without the crew's limit, if the limit changed it."""
    outlook: Outlook | None = None
    today: Outlook | None = None
    """The outlook under today's policy, if the row has one."""


@dataclass(frozen=True)
class PlantForecast:
    """A register, with the policy and the outlook of each row."""

    register: Register
    horizon: Horizon
    options: ProgrammeOptions
    rows: tuple[ProgrammeRow, ...]
    crew_rows: tuple[CrewRow, ...]
    """The planned rows, as the search under a crew's limit takes them."""
    crew_plan: CrewPlan | None
    """What that search found, if there is a limit."""

    @property
    def plans(self) -> list[Planned]:
        """Each row's plan, with the warnings of its forecast."""
        return [row.planned for row in self.rows]

    @property
    def outlooks(self) -> list[Outlook]:
        """The outlook of each row that has one."""
        return [row.outlook for row in self.rows if row.outlook]

    @property
    def outlooks_today(self) -> list[Outlook]:
        """The same rows' outlooks under today's policies, or none unless each row has one."""
        today = [row.today for row in self.rows if row.outlook and row.today]
        return today if len(today) == len(self.outlooks) else []

    def add_up(self, outlooks: Iterable[Outlook]) -> dict[str, Array]:
        """Return the sum of each of the `AMOUNTS` by period, without what is not counted."""
        totals = {name: np.zeros(len(self.horizon.ends)) for name in AMOUNTS}
        for outlook in outlooks:
            for name in AMOUNTS:
                totals[name] += np.nan_to_num(outlook.amounts[name])
        return totals


@dataclass(frozen=True)
class _Task:
    """What a worker needs to forecast one row."""

    system: Model
    policy: Result
    today: Result | None
    work: Work
    earlier_interval: float | None


_Outlooks = tuple[Outlook | Notice, Outlook | Notice | None]
"""A row's outlook, and that under any policy of today. A notice says why there is none."""


def forecast_plant(
    register: Register,
    plans: Sequence[Planned],
    options: ProgrammeOptions,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> PlantForecast:
    """Apply any limit on the crew to a register's plans, and forecast each row.

    ``on_progress`` is told how many rows are forecast so far, and of how many.
    """
    horizon = register.horizon or options.lay_out(register.unit)
    rows = list(map(ProgrammeRow, plans, register.work))
    crew_rows = {
        position: CrewRow(
            advice=row.planned.advice,
            hours=Hours(**row.work.hours),
            quantity=row.work.quantity,
            horizon=horizon.length,
        )
        for position, row in enumerate(rows)
        if row.planned.advice
    }
    crew_plan = None
    if options.crew_hours is not None and any(rows[each].work.hours for each in crew_rows):
        crew_plan = plan_crew(list(crew_rows.values()), options.crew_hours, jobs, scheduler)
        positions = list(crew_rows)
        for at, policy, changed in zip(
            positions, crew_plan.policies, crew_plan.changed, strict=True
        ):
            rows[at] = _with_policy(rows[at], policy, changed)
        for index, notice in crew_plan.notices:
            at = positions[index]
            rows[at] = _with_warnings(rows[at], [notice], register.assets[at].row)

    answers = _forecast_rows(register, rows, horizon, jobs, scheduler)
    for done, (at, outlooks) in enumerate(answers, 1):
        rows[at] = _with_outlooks(rows[at], outlooks, register.assets[at].row)
        if on_progress:
            on_progress(done, len(crew_rows))
    return PlantForecast(
        register, horizon, options, tuple(rows), tuple(crew_rows.values()), crew_plan
    )


def _with_policy(row: ProgrammeRow, policy: Result, is_changed: bool) -> ProgrammeRow:
    advice = row.planned.advice and replace(row.planned.advice, best=policy)
    planned = replace(row.planned, advice=advice, advised=policy)
    return replace(row, planned=planned, unlimited=row.planned if is_changed else None)


def _with_warnings(row: ProgrammeRow, notices: Iterable[Notice], number: int) -> ProgrammeRow:
    warnings = (*row.planned.warnings, *(replace(notice, row=number) for notice in notices))
    return replace(row, planned=replace(row.planned, warnings=warnings))


def _with_outlooks(row: ProgrammeRow, outlooks: _Outlooks, number: int) -> ProgrammeRow:
    outlook, today = outlooks
    if isinstance(outlook, Notice):
        return _with_warnings(row, [outlook.prefixed("the totals leave this row out: ")], number)
    warnings = list(outlook.warnings)
    if isinstance(today, Notice):
        warnings.append(today.prefixed("today’s policy is not forecast: "))
        today = None
    elif today and today.forecast.is_spread and not outlook.forecast.is_spread:
        warnings += [notice.prefixed("under today’s policy, ") for notice in today.warnings]
    return _with_warnings(replace(row, outlook=outlook, today=today), warnings, number)


def _forecast_rows(
    register: Register,
    rows: Sequence[ProgrammeRow],
    horizon: Horizon,
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[tuple[int, _Outlooks]]:
    """Yield the position and the outlooks of each planned row, with like rows together."""
    tasks: dict[int, _Task] = {}
    alike: dict[tuple[Model, Result], list[int]] = {}
    for position, (asset, row) in enumerate(zip(register.assets, rows, strict=True)):
        if advice := row.planned.advice:
            today = asset.values.get(CURRENT + "interval")
            earlier = today if isinstance(today, float) and today > 0 else None
            tasks[position] = _Task(advice.system, advice.best, advice.today, row.work, earlier)
            alike.setdefault((advice.system, advice.best), []).append(position)
    batches = [
        positions[first : first + _ROWS_IN_A_TASK]
        for positions in alike.values()
        for first in range(0, len(positions), _ROWS_IN_A_TASK)
    ]
    items = [[tasks[position] for position in batch] for batch in batches]
    what = "forecasts" if len(items) == len(tasks) else "batches of forecasts"
    answers = parallel_map(partial(_forecast_batch, horizon), items, jobs, scheduler, what)
    for outlooks, batch in zip(answers, batches, strict=True):
        yield from zip(batch, outlooks, strict=True)


def _forecast_batch(horizon: Horizon, tasks: Sequence[_Task]) -> list[_Outlooks]:
    planned = [_look_ahead(task, task.policy, horizon) for task in tasks]
    outlooks: list[_Outlooks] = []
    for task, outlook in zip(tasks, planned, strict=True):
        if task.today is None:
            outlooks.append((outlook, None))
        elif task.today.policy == task.policy.policy:
            outlooks.append((outlook, outlook))
        else:
            outlooks.append((outlook, _look_ahead(task, task.today, horizon)))
    return outlooks


def _look_ahead(task: _Task, policy: Result, horizon: Horizon) -> Outlook | Notice:
    """Return a row's outlook under a policy, or else why it has none."""
    try:
        forecast = _forecast_asset(task, policy, horizon)
        rates = task.system.long_run_rates(policy)
    except (ValueError, ArithmeticError) as error:
        return notices_of(error)[0]
    work, warnings = task.work, list(forecast.notices)
    if work.age is None:
        words = (
            *("with no ", Name("age"), " and no date under ", Name("installed")),
            ", the long-run rates are spread evenly over the periods",
        )
        warnings = [Notice("no-age", words, field="age")]

    hours = Hours(**work.hours)
    if math.isnan(rates.failures):  # as under a crew's limit, the other hours still count
        hours = replace(hours, failure=None)
    each_job = (hours.inspection, hours.replacement, hours.failure)
    of_one = {name: getattr(forecast, name) for name in COLUMNS}
    of_one["hours"] = forecast.hours(*each_job)
    uncounted = [name for name in AMOUNTS if not np.isfinite(of_one[name]).all()]
    amounts = {name: of_one[name] * work.quantity for name in AMOUNTS}
    amounts |= {name: np.full(len(horizon.ends), math.nan) for name in uncounted}
    if uncounted:
        lacking = ", ".join(name for name in uncounted if name != "present_value")
        problem = f"the totals leave out what this row’s model and policy do not count: {lacking}"
        warnings.append(Notice("no-cost-rate" if "cost" in uncounted else "not-counted", problem))
    span = work.quantity * horizon.length
    cost = 0.0 if "cost" in uncounted else rates.cost * span
    long_run_hours = 0.0 if "hours" in uncounted else rates.hours(*each_job) * span
    return Outlook(forecast, amounts, cost, long_run_hours, tuple(warnings))


def _forecast_asset(task: _Task, policy: Result, horizon: Horizon) -> Forecast:
    """Forecast one asset from its present part, or where that cannot be done, at long-run rates."""
    predict = partial(make_forecast, task.system, policy, discount_rate=horizon.discount_rate)
    try:
        forecast = predict(
            horizon.last_moments,
            age=task.work.age,
            since_inspection=task.work.since_inspection,
            earlier_interval=task.earlier_interval,
        )
    except (ValueError, ArithmeticError) as error:
        cause = notices_of(error)[0].prefixed("the long-run rates are spread evenly, since ")
        return replace(predict(horizon.ends, age=None), notices=(cause,))
    if not forecast.is_spread or horizon.start is None:
        return forecast
    in_full = predict(horizon.ends, age=None)  # an even rate runs up to midnight
    return replace(forecast, **{name: getattr(in_full, name) for name in COLUMNS})
