"""The sections of the report on a plant: its answer, what is due, its spares and its basis."""

import math
from dataclasses import fields

from analysis.display import plans, policies
from analysis.display.programmes import describe_programme
from analysis.display.text import brief, digits, fixed, literal, percent
from analysis.inputs.register_rows import Asset
from analysis.planning.programme import Outlook, ProgrammeRow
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
    section.record("rows_left_out", summary.rows_left_out, "Rows that are in no total")

    if report.is_example:
        section.conclude("This example is a **synthetic** water utility: its figures are made up.")
    if report.unmet_limit:
        section.record("optimum.meets_limit", 0, "1 if the plan keeps the crew’s limit")
        problem = report.unmet_limit.labelled({"crew_hours": "The crew’s limit"})
        section.conclude(f"**{literal(problem.rstrip('.'))}.** This programme has no limit.")
    elif report.plant.crew_plan:
        section.record("optimum.meets_limit", 1, "1 if the plan keeps the crew’s limit")
    first, *others = map(literal, describe_programme(report.plant, summary))
    section.findings += [f"**{first}**", *others]
    return section


def name_row(asset: Asset, row: ProgrammeRow) -> str:
    """Return a row's name, with the number of assets if it stands for several."""
    name = asset.tag or f"Row {asset.row}"
    return name if row.work.quantity == 1 else f"{name} (× {row.work.quantity:,})"


def title_cost(report: PlantReport, title: str = "Expected cost") -> str:
    """Return a heading for costs, with the register's currency if it names one."""
    currency = report.plant.register.currency
    return f"{title} ({currency})" if currency else title


def say_how_many(shown: int, count: int, first: str) -> str:
    """Say that a table is cut short. ``first`` says which rows it has, as in "the dearest"."""
    return f" These are the {shown} {first} of {count:,}." if count > shown else ""


def list_first_jobs(report: PlantReport) -> Section:
    """Tabulate the overdue jobs, the dearest first, or else the jobs that come soonest."""
    plant, unit = report.plant, report.plant.register.unit or ""
    jobs = [
        (asset, row, label, row.outlook)
        for asset, row, label in zip(plant.register.assets, plant.rows, report.labels, strict=True)
        if row.outlook and row.outlook.forecast.next_action
    ]
    if not jobs:
        return Section(["No row has both an age and work to come, so no job has a date."])
    if overdue := [job for job in jobs if job[3].forecast.overdue]:
        jobs = sorted(overdue, key=lambda job: -_find_catch_up_cost(job[1], job[3]))
        caption = "The jobs that are overdue. Their cost includes what an inspection may find."
        caption += say_how_many(MOST_LISTED, len(jobs), "dearest")
        timing = [f"Overdue by ({unit})" if unit else "Overdue by", title_cost(report)]
    else:
        jobs.sort(key=lambda job: job[3].forecast.next_time or 0)
        caption = "Nothing is overdue. This is the next job on each asset."
        caption += say_how_many(MOST_LISTED, len(jobs), "soonest")
        timing = ["Due on" if plant.horizon.start else f"Due in ({unit or 'units of time'})"]

    rows = []
    for asset, row, label, outlook in jobs[:MOST_LISTED]:
        forecast, next_time = outlook.forecast, outlook.forecast.next_time or 0
        if overdue:
            cost = digits(_find_catch_up_cost(row, outlook), 3)
            when = [brief(-(forecast.due_in or 0), 3), "—" if forecast.is_spread else cost]
        else:
            when = [str(plant.horizon.find_date(next_time) or brief(next_time, 3))]
        place = [label] if report.split_by else []
        rows.append([name_row(asset, row), *place, _ACTIONS[str(forecast.next_action)], *when])
    headings = ["Asset", *filter(None, [report.split_by]), "Job", *timing]
    return Section([Table(caption, headings, rows, name="first-jobs")])


def _find_catch_up_cost(row: ProgrammeRow, outlook: Outlook) -> float:
    cost = outlook.forecast.catch_up_cost * row.work.quantity
    return 0.0 if math.isnan(cost) else cost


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
        cost = digits(costs[policy], 3)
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
    warnings = [*register.notices, *check_plant(plant), *plans.list_warnings(register, plant.plans)]
    if warnings:
        section.add("**Check these before you rely on the programme:**")
        section.add(*map(literal, warnings))
    return section
