"""The sections on a plant's cost and hours: by period, by site, and against the crew's limit."""

import datetime
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from analysis.core.types import Array
from analysis.display import policies
from analysis.display.figures import COLOURS, GREY, dot, legend_below, panels
from analysis.display.programmes import write_money
from analysis.display.text import brief, digits, fixed, literal, percent
from analysis.inputs.horizons import Horizon
from analysis.planning.crew import CurvePoint, plan_crew, trace_costs
from analysis.planning.programme import Outlook
from analysis.planning.programme_summary import share_limit
from analysis.reports.sections import Figure, Section, Table
from analysis.reports.sections.plant import MOST_LISTED, name_row, say_how_many, title_cost
from analysis.reports.your_plant import PlantReport

_HATCHES = ("", "///", "...", "\\\\\\", "xxx", "---")
"""Each stack of bars has its own pattern, so that none relies on colour alone."""
_MOST_PERIODS_LISTED = 40
_MOST_TICKS = 6
_LABEL_WIDTH, _LONGEST_LABEL = 22, 60
_A_FIFTH_FEWER = 0.8
_TWICE = 2
"""The curve of cost against hours is drawn up to this many times the least cost."""

Totals = dict[str, Array]


def _split_totals(report: PlantReport) -> dict[str, Totals]:
    """Return the totals by period of each label, with the dearest label first."""
    outlooks: dict[str, list[Outlook]] = {}
    for label, row in zip(report.labels, report.plant.rows, strict=True):
        if row.outlook:
            outlooks.setdefault(label, []).append(row.outlook)
    totals = {label: report.plant.add_up(each) for label, each in outlooks.items()}
    return dict(sorted(totals.items(), key=lambda pair: -pair[1]["cost"].sum()))


def _merge_smallest(totals: dict[str, Totals], most: int) -> list[tuple[str, Totals]]:
    """Keep the dearest labels, and add up the rest, so that there are at most ``most``."""
    pairs = list(totals.items())
    if len(pairs) <= most:
        return pairs
    rest = [each for _, each in pairs[most - 1 :]]
    merged = {name: np.sum([each[name] for each in rest], axis=0) for name in rest[0]}
    return [*pairs[: most - 1], (f"The other {len(rest):,}", merged)]


def _name_periods(horizon: Horizon) -> list[str]:
    if horizon.start:
        return [_name_days(first, last) for first, last in horizon.days]
    times = zip(horizon.starts, horizon.ends, strict=True)
    return [f"{brief(start)} to {brief(end)} {horizon.unit or ''}".strip() for start, end in times]


def _name_days(first: datetime.date, last: datetime.date) -> str:
    """Name a period by its months, such as Jan–Mar 2027, or else by its first and last days."""
    if first.day != 1 or (last + datetime.timedelta(1)).day != 1:
        return f"{first.day} {first:%b %Y} to {last.day} {last:%b %Y}"
    if first.year != last.year:
        return f"{first:%b %Y} to {last:%b %Y}"
    return f"{first:%b %Y}" if first.month == last.month else f"{first:%b}–{last:%b %Y}"


def plot_periods(report: PlantReport) -> Section:
    """Plot and tabulate the expected cost and hours of each period."""
    plant, planned, section = report.plant, report.summary.planned, Section()
    if not plant.outlooks:
        return Section(["No row could be forecast."])
    horizon, stacks = plant.horizon, _merge_smallest(_split_totals(report), len(COLOURS))
    shares = np.diff(horizon.ends, prepend=0) / horizon.length
    has_hours = planned.hours > 0
    cost_axes, *others = panels(2, height=6.2, sharex=True) if has_hours else [panels(height=4.4)]
    _draw_stacks(cost_axes, stacks, "cost", planned.long_run_cost * shares)
    cost_axes.set_ylabel(title_cost(report))
    for axes in others:
        _draw_stacks(axes, stacks, "hours", planned.long_run_hours * shares)
        axes.set_ylabel("Expected hours")
    _label_periods([cost_axes, *others][-1], horizon)
    legend_below(cost_axes, 2)
    caption = f"The plan’s expected cost{' and hours' if has_hours else ''} in each period"
    caption += f", by {report.split_by}." if report.split_by else "."
    caption += " The dashed line is what the same policies would need in the long run."
    section.add(Figure("periods", cost_axes, caption), _tabulate_periods(report))
    for number, cost in enumerate(plant.add_up(plant.outlooks)["cost"], 1):
        section.record(f"period{number}.cost", cost, f"Expected cost in period {number}")
    if report.split_by:
        section.add(_tabulate_split(report, report.split_by))
    return section


def _draw_stacks(axes: Axes, stacks: list[tuple[str, Totals]], name: str, long_run: Array) -> None:
    places, bottom = np.arange(long_run.size), np.zeros(long_run.size)
    for (label, totals), colour, hatch in zip(stacks, COLOURS, _HATCHES, strict=False):
        style: dict[str, Any] = {
            "color": colour,
            "hatch": hatch,
            "edgecolor": "white",
            "linewidth": 0,
        }
        axes.bar(places, totals[name], 0.7, bottom, label=_wrap_label(label), **style)
        bottom = bottom + totals[name]
    edges = np.arange(long_run.size + 1) - 0.5
    steps = np.append(long_run, long_run[-1])
    axes.step(edges, steps, where="post", color="black", ls="--", lw=1.3, label=" long run")
    axes.grid(False, axis="x")
    if bottom.max() >= 1000:
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def _wrap_label(label: str) -> str:
    """Fit a label to the legend. A long one keeps both ends, since sites may differ in either."""
    if len(label) > _LONGEST_LABEL:
        half = _LONGEST_LABEL // 2
        label = f"{label[:half]}…{label[-half:]}"
    lines = textwrap.wrap(label or "the plan", _LABEL_WIDTH)
    return "\n".join(f" {line}" for line in lines)  # Matplotlib drops a label that starts with _


def _label_periods(axes: Axes, horizon: Horizon) -> None:
    if horizon.start:
        names = [f"{first.day} {first:%b}\n{first.year}" for first, _ in horizon.days]
        axes.set_xlabel("First day of the period")
    else:
        names = [brief(end) for end in horizon.ends]
        axes.set_xlabel(f"End of the period ({horizon.unit or 'units of time'} from now)")
    step = -(-len(names) // _MOST_TICKS)
    axes.set_xticks(range(0, len(names), step), names[::step])


def _format_work(report: PlantReport, totals: Totals, periods: slice) -> list[str]:
    """Return the cells of a row whose headings are those of `_head_work`."""
    sums = {name: float(values[periods].sum()) for name, values in totals.items()}
    cells = [digits(sums[name], 3) for name in ("inspections", "replacements", "failures")]
    hours = [digits(sums["hours"], 3)] if report.summary.planned.hours else []
    return [*cells, *hours, digits(sums["cost"], 3)]


def _head_work(report: PlantReport) -> list[str]:
    hours = ["Hours"] if report.summary.planned.hours else []
    return ["Inspections", "New parts", "Failures", *hours, title_cost(report, "Cost")]


def _tabulate_periods(report: PlantReport) -> Table:
    plant = report.plant
    totals, names = plant.add_up(plant.outlooks), _name_periods(plant.horizon)
    rows = [
        [name, *_format_work(report, totals, slice(number, number + 1))]
        for number, name in enumerate(names[:_MOST_PERIODS_LISTED])
    ]
    rows.append(["In all", *_format_work(report, totals, slice(None))])
    if today := plant.outlooks_today:
        rows.append(
            ["Under today’s policies", *_format_work(report, plant.add_up(today), slice(None))]
        )
    caption = "The plan’s expected work in each period. New parts include those after a failure."
    caption += say_how_many(_MOST_PERIODS_LISTED, len(names), "first")
    return Table(caption, ["Period", *_head_work(report)], rows, "In all", name="periods")


def _tabulate_split(report: PlantReport, heading: str) -> Table:
    pairs = _merge_smallest(_split_totals(report), MOST_LISTED)
    rows = [[label, *_format_work(report, totals, slice(None))] for label, totals in pairs]
    caption = f"The plan’s expected work over the whole horizon, by {heading}."
    return Table(caption, [heading, *_head_work(report)], rows, name="split")


def plot_crew(report: PlantReport) -> Section:
    """Plot the plant's least long-run cost against the crew's hours, and list what a limit does."""
    plant, section = report.plant, Section()
    if not report.summary.planned.long_run_hours and plant.crew_plan is None:
        return Section(
            [
                "The register gives no hours. Add the columns `inspection_hours` and "
                "`replacement_hours` to see what the plan asks of the crew."
            ]
        )
    curve = sorted(trace_costs(plant.crew_rows), key=lambda point: point.hours)
    cheapest, currency = curve[-1], plant.register.currency
    if len(curve) == 1:
        section.add("No other policy that the register allows would take fewer hours.")
    else:
        section.add(_describe_curve(curve, currency))
        _price_fewer_hours(report, curve, section)
        section.add(_plot_curve(report, curve))
    section.record("crew.fewest_hours", curve[0].hours, "The fewest hours that keep the targets")
    if plant.crew_plan is None:
        return section

    crew = plant.crew_plan.crew
    section.record("crew.hours", crew.hours, "Long-run hours within the limit")
    section.record("crew.price", crew.price, "What one more hour would save")
    section.record("crew.extra_cost", crew.extra_cost, "Long-run cost that the limit adds")
    section.record("crew.gap", crew.gap, "Share by which the cost may exceed the least possible")
    if cheapest.hours > crew.limit:
        section.add(_tabulate_changes(report))
    section.add(_tabulate_load(report))
    return section


def _describe_curve(curve: list[CurvePoint], currency: str) -> str:
    fewest, cheapest = curve[0], curve[-1]
    cost = literal(write_money(cheapest.cost, currency))
    return (
        "The hours and costs here are long-run averages, for a time as long as this programme. The "
        f"cheapest policies take {digits(cheapest.hours, 3)} hours and cost {cost}, so more hours "
        "would save nothing. The register’s targets and allowed intervals permit as few as "
        f"{digits(fewest.hours, 3)} hours, at a cost of "
        f"{literal(write_money(fewest.cost, currency))}."
    )


def _price_fewer_hours(report: PlantReport, curve: list[CurvePoint], section: Section) -> None:
    """Add what a fifth fewer hours than the cheapest plan's would cost, if a plan can have them.

    The limit is solved, since a small plant may have no plan near the line between two points.
    """
    fewest, cheapest = curve[0], curve[-1]
    limit = _A_FIFTH_FEWER * cheapest.hours
    if limit <= fewest.hours or not cheapest.cost:
        return
    extra = plan_crew(report.plant.crew_rows, limit).crew.extra_cost
    section.record("fewer_hours.extra_cost", extra, "Cost of a fifth fewer hours")
    section.add(
        f"A limit of {digits(limit, 3)} hours is a fifth below the cheapest policies’ hours. It "
        f"would raise the cost by {literal(write_money(extra, report.summary.currency))}, or "
        f"{percent(extra / cheapest.cost)}."
    )


def _plot_curve(report: PlantReport, curve: list[CurvePoint]) -> Figure:
    axes, cheapest = panels(height=4.0), curve[-1]
    hours, costs = [point.hours for point in curve], [point.cost for point in curve]
    axes.plot(hours, costs, marker=".", label="least cost")
    dot(axes, cheapest.hours, cheapest.cost, COLOURS[0], label="no limit")
    marked = [cheapest.cost]
    if report.plant.crew_plan:
        crew = report.plant.crew_plan.crew
        dot(axes, crew.hours, report.summary.planned.long_run_cost, COLOURS[1], "s", "this plan")
        marked.append(report.summary.planned.long_run_cost)
    if today := report.summary.today:
        dot(axes, today.long_run_hours, today.long_run_cost, GREY, "D", "today’s policies")
        marked.append(today.long_run_cost)
    top = min(max(costs + marked), max(_TWICE * cheapest.cost, *marked))
    axes.set(xlabel="The crew’s hours", ylabel=title_cost(report, "Cost"))
    if top:
        axes.set_ylim(0, 1.08 * top)
    if top >= 1000:
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    legend_below(axes, 2)
    caption = (
        "The plant’s least long-run cost against the crew’s hours. Each dot on the line is a "
        "choice of policies that keeps every row’s target."
    )
    if today:
        caption += " Today’s policies may miss a target, or use intervals that are not allowed."
    if max(costs) > 1.08 * top:
        caption += " The dearest choices are above the top of the plot."
    return Figure("crew", axes, caption)


def _tabulate_changes(report: PlantReport) -> Table:
    plant, unit = report.plant, report.plant.register.unit or ""
    changes: dict[tuple[str, str], list[str]] = {}
    for asset, row in zip(plant.register.assets, plant.rows, strict=True):
        if row.unlimited and row.unlimited.advised and row.planned.advised:
            before, after = row.unlimited.advised, row.planned.advised
            key = (policies.advice(before, unit), policies.advice(after, unit))
            changes.setdefault(key, []).append(name_row(asset, row))
    commonest = sorted(changes, key=lambda key: -len(changes[key]))[:MOST_LISTED]
    rows = [[changes[key][0], fixed(len(changes[key]), 0), *key] for key in commonest]
    caption = "The policies that the crew’s limit changes."
    caption += say_how_many(MOST_LISTED, len(changes), "commonest changes")
    headings = ["For example", "Rows", "With no limit", "Within the limit"]
    return Table(caption, headings, rows, name="changes")


def _tabulate_load(report: PlantReport) -> Table:
    plant, available = report.plant, share_limit(report.plant)
    assert available is not None
    needed = plant.add_up(plant.outlooks)["hours"]
    decimals = 0 if available.min() >= 100 else 1
    by_period = zip(_name_periods(plant.horizon), needed, available, strict=True)
    rows = [
        [name, *(fixed(each, decimals) for each in (hours, limit, hours - limit))]
        for name, hours, limit in by_period
    ]
    caption = (
        "The hours that each period needs, against its even share of the limit. The limit holds in "
        "the long run, so a period with old parts may need more."
    )
    caption += say_how_many(_MOST_PERIODS_LISTED, len(rows), "first")
    headings = ["Period", "Hours needed", "Share of the limit", "Hours over"]
    return Table(caption, headings, rows[:_MOST_PERIODS_LISTED], name="crew-hours")
