"""The sections of the report on a plant: its answer, what is due, its spares and its basis."""

import math
from dataclasses import dataclass, fields

import numpy as np

from analysis.core.notices import Notice
from analysis.display import plans, policies
from analysis.display.programmes import describe_no_backlog, describe_programme, write_money
from analysis.display.text import brief, digits, fixed, literal, percent
from analysis.inputs.register_rows import Asset
from analysis.models.forecasts import Forecast
from analysis.planning.programme import ProgrammeRow
from analysis.planning.programme_summary import Budget, check_plant, list_spares
from analysis.reports.sections import Section, Table
from analysis.reports.your_plant import PlantReport

MOST_LISTED = 15
"""A table in the report has at most this many rows. The workbook has them all."""
_ACTIONS = {"replace": "Replace", "inspect": "Inspect"}
_HEADLINE = {
    "cost": "Expected cost over the horizon",
    "long_run_cost": "Cost over the horizon at the long-run rates",
    "hours": "Expected hours of the crew over the horizon",
    "catch_up_cost": "Cost of the overdue work",
}
"""The fields of a `Budget` that head the results, with their descriptions."""


@dataclass(frozen=True)
class _Job:
    """The next action on one row of the register."""

    cells: list[str]
    """The row's name, any label by which the report is split, and the action."""
    forecast: Forecast
    quantity: int

    @property
    def catch_up_cost(self) -> float:
        """The cost of the action on all the row's assets, or 0 if that is not known."""
        cost = self.forecast.catch_up_cost * self.quantity
        return 0.0 if math.isnan(cost) else cost


def answer_plant(report: PlantReport) -> Section:
    """Find the paragraphs that open the report, and record its main figures."""
    summary, section = report.summary, Section()
    for name, description in _HEADLINE.items():
        section.record(f"optimum.{name}", getattr(summary.planned, name), description)
    for name in (each.name for each in fields(Budget)):
        words = name.replace("_", " ")
        if name not in _HEADLINE:
            section.record(f"plan.{name}", getattr(summary.planned, name), f"The plan’s {words}")
        if summary.today:
            section.record(f"today.{name}", getattr(summary.today, name), f"Today’s {words}")
    if report.plant.options.crew_hours is not None:  # a table of scenarios sets it beside the limit
        hours = summary.planned.long_run_hours
        section.record(
            "optimum.long_run_hours", hours, "Long-run hours, to which the limit applies"
        )
    section.record("rows_left_out", summary.rows_left_out, "Rows that are in no total")

    if report.is_example:
        section.conclude("This example is a **synthetic** water utility: its figures are made up.")
    if report.unmet_limit:
        section.record("optimum.meets_limit", 0, "1 if the plan keeps the crew’s limit")
        problem = report.unmet_limit.labelled({"crew_hours": "the crew’s hours"})
        problem = problem[0].upper() + problem[1:].rstrip(".")
        section.conclude(f"**{literal(problem)}.** The programme below ignores the limit.")
    elif report.plant.crew_plan:
        section.record("optimum.meets_limit", 1, "1 if the plan keeps the crew’s limit")
    first, *others = map(literal, describe_programme(report.plant, summary))
    section.conclude(f"**{first}**", _describe_downtime(report))
    section.findings += others
    section.conclude(_describe_stock(report))
    section.conclude(*_point_to_warnings(report))
    return section


def _describe_downtime(report: PlantReport) -> str:
    """Say how much of the expected cost is the value of downtime, which is in no budget."""
    value = 0.0
    for row in report.plant.rows:
        if row.outlook and row.planned.advice and not math.isnan(row.outlook.amounts["cost"][0]):
            per_time = getattr(row.planned.advice.system, "downtime_cost", None) or 0.0
            value += per_time * float(np.nansum(row.outlook.amounts["downtime"]))
    if not value:
        return ""
    amount = literal(write_money(value, report.summary.currency))
    return f"The expected cost includes {amount} for the time that assets spend failed unnoticed."


def _describe_stock(report: PlantReport) -> str:
    spares = [spare for spare in list_spares(report.plant) if spare.stock is not None]
    used = math.fsum(spare.expected or 0 for spare in spares)
    if not used:
        return ""
    stock = sum(spare.stock or 0 for spare in spares)
    return (
        f"The work is expected to use {digits(used, 3)} spare parts. A stock of {stock:,} gives "
        f"each kind of part a chance of {brief(100 * report.summary.confidence)}% or more of "
        "lasting with no resupply."
    )


def _point_to_warnings(report: PlantReport) -> list[str]:
    """Point to the warnings, and repeat those on unread columns, which may change every figure."""
    warnings = _list_warnings(report)
    if not warnings:
        return []
    unread = [f"**{literal(each)}**" for each in warnings if each.code == "unused-column"]
    return [
        *unread,
        "Before you rely on these figures, read the warnings at the end of the report.",
    ]


def _list_warnings(report: PlantReport) -> list[Notice]:
    plant, register = report.plant, report.plant.register
    return [*register.notices, *check_plant(plant), *plans.list_warnings(register, plant.plans)]


def name_row(asset: Asset, row: ProgrammeRow) -> str:
    """Return a row's name, with the number of assets if it stands for several."""
    name = asset.tag or f"Row {asset.row}"
    return name if row.work.quantity == 1 else f"{name} (×{row.work.quantity:,})"


def title_cost(report: PlantReport, title: str = "Expected cost") -> str:
    """Return a heading for costs, with the register's currency if it names one."""
    currency = report.plant.register.currency
    return f"{title} ({currency})" if currency else title


def say_how_many(shown: int, count: int, first: str) -> str:
    """Say that a table is cut short. ``first`` says which rows it has, as in "the dearest"."""
    return f" These are the {shown} {first} of {count:,}." if count > shown else ""


def list_first_jobs(report: PlantReport) -> Section:
    """Tabulate the overdue jobs, the dearest first, and then the jobs that come soonest."""
    plant, section = report.plant, Section()
    jobs = []
    for asset, row, label in zip(plant.register.assets, plant.rows, report.labels, strict=True):
        if row.outlook and (action := row.outlook.forecast.next_action or "") in _ACTIONS:
            place = [label] if report.split_by else []
            cells = [name_row(asset, row), *place, _ACTIONS[action]]
            jobs.append(_Job(cells, row.outlook.forecast, row.work.quantity))
    if not jobs:
        return Section(["No row has both an age and work to come, so no job has a date."])

    headings = ["Asset", *filter(None, [report.split_by]), "Job"]
    if overdue := [job for job in jobs if job.forecast.overdue]:
        section.add(_tabulate_overdue(report, overdue, headings))
    else:
        section.add(describe_no_backlog(report.summary))
    if coming := [job for job in jobs if not job.forecast.overdue]:
        section.add(_tabulate_coming(report, coming, headings))
    return section


def _tabulate_overdue(report: PlantReport, jobs: list[_Job], headings: list[str]) -> Table:
    rows = []
    for job in sorted(jobs, key=lambda job: -job.catch_up_cost)[:MOST_LISTED]:
        cost = "—" if job.forecast.is_spread else digits(job.catch_up_cost, 3)
        rows.append([*job.cells, brief(-(job.forecast.due_in or 0), 3), cost])
    caption = (
        "The jobs that are overdue under the plan’s policies. An inspection’s cost includes the "
        "replacement that it may lead to."
    )
    caption += say_how_many(MOST_LISTED, len(jobs), "dearest")
    unit = report.plant.register.unit
    timing = f"Overdue by ({unit})" if unit else "Overdue by"
    return Table(caption, [*headings, timing, title_cost(report)], rows, name="first-jobs")


def _tabulate_coming(report: PlantReport, jobs: list[_Job], headings: list[str]) -> Table:
    horizon, rows = report.plant.horizon, []
    for job in sorted(jobs, key=lambda job: job.forecast.next_time or 0)[:MOST_LISTED]:
        time = job.forecast.next_time or 0
        rows.append([*job.cells, str(horizon.find_date(time) or brief(time, 3))])
    caption = "The next job of each asset that is not overdue."
    caption += say_how_many(MOST_LISTED, len(jobs), "soonest")
    timing = "Due on" if horizon.start else f"Due in ({horizon.unit or 'units of time'})"
    return Table(caption, [*headings, timing], rows, name="next-jobs")


def tabulate_policies(report: PlantReport) -> Section:
    """Tabulate the policies that cost the most, each with the assets that follow it."""
    plant, unit = report.plant, report.plant.register.unit or ""
    followers: dict[str, list[tuple[Asset, ProgrammeRow]]] = {}
    costs: dict[str, float] = {}
    for asset, row in zip(plant.register.assets, plant.rows, strict=True):
        if row.outlook and row.planned.advised:
            policy = policies.advice(row.planned.advised, unit)
            followers.setdefault(policy, []).append((asset, row))
            costs[policy] = costs.get(policy, 0) + plant.add_up([row.outlook])["cost"].sum()
    rows = []
    for policy in sorted(costs, key=lambda each: -costs[each])[:MOST_LISTED]:
        assets = sum(row.work.quantity for _, row in followers[policy])
        first = followers[policy][0][0]
        cost = digits(costs[policy], 3) if costs[policy] else "—"
        words = policy[0].upper() + policy[1:]
        rows.append([words, fixed(assets, 0), first.tag or f"Row {first.row}", cost])
    caption = "The policies of the plan, with the cost of their assets over the horizon."
    caption += say_how_many(MOST_LISTED, len(costs), "dearest")
    headings = ["Policy", "Assets", "For example", title_cost(report)]
    return Section([Table(caption, headings, rows, name="policies")])


def tabulate_spares(report: PlantReport) -> Section:
    """Tabulate the stock of the parts that are used the most."""
    spares = [spare for spare in list_spares(report.plant) if spare.expected is not None]
    if not spares:
        return Section(["No row counts its replacements, so no spares are forecast."])
    spares.sort(key=lambda spare: -(spare.expected or 0))
    section, rows = Section(), []
    for number, spare in enumerate(spares[:MOST_LISTED], 1):
        stock = "—" if spare.stock is None else fixed(spare.stock, 0)
        if spare.stock is not None:
            section.record(f"spares.{number}.stock", spare.stock, f"Stock of {spare.part}")
        part = f"{spare.part} (some rows left out)" if spare.rows_left_out else spare.part
        rows.append([part, fixed(spare.assets, 0), digits(spare.expected or 0, 3), stock])
    caption = (
        f"The spares to hold. Each stock has a chance of {brief(100 * report.summary.confidence)}% "
        "or more of lasting the whole horizon, with no resupply."
    )
    caption += say_how_many(MOST_LISTED, len(spares), "most used")
    headings = ["Part", "Assets", "Expected use", "Stock"]
    section.add(Table(caption, headings, rows, name="spares"))
    return section


def describe_basis(report: PlantReport) -> Section:
    """Say how the files were read, which rows are left out, and what is doubtful in the rest."""
    plant, register, section = report.plant, report.plant.register, Section()
    rows = f"{len(register.assets):,} rows" if len(register.assets) > 1 else "one row"
    account = [f"{register.name} was read as {register.how}. It has {rows}."]
    if register.unused:
        account.append(f"These columns do not affect the plan: {', '.join(register.unused)}.")
    section.add(literal(" ".join(account)), literal(register.records_account))

    pairs = zip(register.assets, plant.plans, strict=True)
    faults = [
        [asset.place, "; ".join(map(str, planned.faults))]
        for asset, planned in pairs
        if planned.faults
    ]
    if faults:
        share = percent(len(faults) / len(register.assets), 0)
        caption = f"The rows with an error, which are in no total: {share} of the register."
        caption += say_how_many(MOST_LISTED, len(faults), "first")
        section.add(Table(caption, ["Row", "Error"], faults[:MOST_LISTED], name="errors"))
    if warnings := _list_warnings(report):
        section.add("**Check these before you rely on the programme:**")
        section.add(*(f"- {literal(warning)}" for warning in warnings))
    return section
