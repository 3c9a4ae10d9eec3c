"""A plant's programme as its user gets it, and its summary in sentences and in figures."""

import math
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from analysis.core import time_units
from analysis.core.notices import Notice, sentences
from analysis.display import plans
from analysis.display.programme_tables import Table
from analysis.display.text import brief, digits, fixed, percent
from analysis.planning.crew import Crew
from analysis.planning.programme import PlantForecast
from analysis.planning.programme_summary import Budget, ProgrammeSummary

if TYPE_CHECKING:
    import pandas as pd

TITLE = "Work programme"
_DAYS_IN_YEAR = time_units.DAYS["years"]
_BUDGET_LABELS = {
    "cost": "Expected cost",
    "present_value": "Present value of that cost",
    "long_run_cost": "Cost at the long-run rates",
    "overdue_replacements": "Assets overdue for replacement",
    "overdue_inspections": "Assets overdue for inspection",
    "catch_up_cost": "Cost to catch up, within the expected cost",
    "hours": "Expected hours of the crew",
    "long_run_hours": "Hours at the long-run rates",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Programme:
    """A plant's work and cost in each coming period. `programme` makes it.

    Printing it gives the summary in words. Times are in the register's unit, from the start.
    """

    plan: "pd.DataFrame"
    """The table that `plan` gives, with each row's ``next_action``, ``next_time``, ``overdue``."""
    periods: "pd.DataFrame"
    """The expected work, cost and hours of each row in each period, times its ``quantity``."""
    totals: "pd.DataFrame"
    """The plant's sums for each period. Those under today's policies start with ``current_``."""
    spares: "pd.DataFrame"
    """Each ``part``, its ``expected`` replacements, and the ``stock`` that covers them."""
    summary: ProgrammeSummary
    """The main figures: the cost beside the long-run cost, what is overdue, what is left out."""
    crew: Crew | None
    """What the limit on the crew's hours costs, if there is one."""
    notices: tuple[Notice, ...]
    """The `warnings` as data, each with a code."""
    _plant: PlantForecast = field(repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful in the register, and the faults of the rows that are left out."""
        return sentences(self.notices)

    def __repr__(self) -> str:
        return "\n".join(describe_programme(self._plant, self.summary))

    def _repr_html_(self) -> str:
        paragraphs = describe_programme(self._plant, self.summary)
        return "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)


def describe_programme(plant: PlantForecast, summary: ProgrammeSummary) -> list[str]:
    """Return the summary of a programme as short paragraphs, with the answer first."""
    if not summary.assets:
        return ["No row could be forecast, so there are no totals."]
    crew = plant.crew_plan.crew if plant.crew_plan else None
    paragraphs = [
        _describe_cost(summary),
        _describe_omissions(summary),
        _describe_overdue(summary),
        _describe_today(summary),
        _describe_hours(summary),
        _describe_limit(summary, crew) if crew else "",
        _describe_excess(plant, summary) if crew else "",
        *plans.list_caveats(plant.plans),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]


def write_money(value: float, currency: str) -> str:
    """Write a sum of money with its currency, if it has one. From 100 up, it has no decimals.

    >>> write_money(202000.4, "£"), write_money(12.348, "EUR"), write_money(950, "")
    ('£202,000', '12.35 EUR', '950')
    """
    amount = fixed(value, 2) if 1 <= abs(value) < 100 else digits(value, 3)
    if len(currency) == 1:
        return f"−{currency}{amount[1:]}" if value < 0 else f"{currency}{amount}"
    return f"{amount} {currency}".strip()


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def _write_hours(hours: float) -> str:
    return f"{digits(hours, 3)} hours"


def _describe_length(summary: ProgrammeSummary) -> str:
    """Return the length of the horizon, such as "year" or "90 days"."""
    years = summary.horizon * (time_units.ratio(summary.unit or "", "years") or 0.0)
    if round(years) and abs(years - round(years)) * _DAYS_IN_YEAR < 1:
        return "year" if round(years) == 1 else f"{round(years):,} years"
    if summary.unit and summary.horizon == 1:
        return summary.unit.removesuffix("s")
    return f"{brief(summary.horizon)} {summary.unit or 'units of time'}"


def _has_costs(summary: ProgrammeSummary) -> bool:
    budgets = filter(None, (summary.planned, summary.today))
    return any(budget.cost or budget.long_run_cost for budget in budgets)


def _describe_cost(summary: ProgrammeSummary) -> str:
    planned, length = summary.planned, _describe_length(summary)
    span = f"In the next {length}"
    if summary.first_day:
        span = f"From {summary.first_day} to {summary.last_day}"
    if not _has_costs(summary):
        assets = _count(summary.assets, "asset")
        return f"{span}, the programme covers {assets}. No cost is counted for them."
    words = (
        f"{span}, the expected cost of {_count(summary.assets, 'asset')} is "
        f"{write_money(planned.cost, summary.currency)}. In the long run, the same policies cost "
        f"{write_money(planned.long_run_cost, summary.currency)} every {length}."
    )
    if not summary.discount_rate:
        return words
    rate = f"{brief(summary.discount_rate)} per unit time"
    per_year = summary.discount_rate * (time_units.ratio("years", summary.unit or "") or 0.0)
    if 0 < per_year <= 1:
        rate = f"{brief(100 * math.expm1(per_year))}% a year"
    value = write_money(planned.present_value, summary.currency)
    return f"{words} Discounted at {rate}, the expected cost has a present value of {value}."


def _describe_omissions(summary: ProgrammeSummary) -> str:
    def name_rows(number: int) -> str:
        if number == summary.rows:
            return "every row of the register"
        return f"{number:,} of the register’s {summary.rows:,} rows"

    said = []
    if summary.rows_left_out:
        rows = name_rows(summary.rows_left_out)
        said.append(f"All totals leave out {rows}, which could not be planned or forecast.")
    if summary.rows_without_cost:
        rows = name_rows(summary.rows_without_cost)
        said.append(f"The costs leave out {rows}, whose model has no cost per unit time.")
    if summary.rows_spread:
        said.append(
            f"For {name_rows(summary.rows_spread)}, the part’s age is not known or cannot be used, "
            "so work and cost are spread evenly over the periods, at their long-run rates."
        )
    return " ".join(said)


def describe_no_backlog(summary: ProgrammeSummary) -> str:
    """Say that no work is overdue, but only of the rows for which that is known."""
    if summary.rows_spread or summary.rows_left_out:
        return "Nothing is overdue in the rows that are forecast from their ages."
    return "Nothing is overdue."


def _describe_overdue(summary: ProgrammeSummary) -> str:
    planned = summary.planned
    counts = {
        "replacement": planned.overdue_replacements,
        "inspection": planned.overdue_inspections,
    }
    overdue = [_count(number, noun) for noun, number in counts.items() if number]
    if not overdue:
        if summary.rows_spread == summary.rows - summary.rows_left_out:
            return ""
        return describe_no_backlog(summary)
    verb = "is" if sum(counts.values()) == 1 else "are"
    words = f"Under the plan, {' and '.join(overdue)} {verb} already overdue."
    if planned.catch_up_cost or not planned.overdue_not_costed:
        cost = write_money(planned.catch_up_cost, summary.currency)
        words += f" Catching up costs {cost}, which is part of the first period’s cost."
    if planned.overdue_not_costed:
        words += f" The cost to catch up is not known for {planned.overdue_not_costed:,} of them."
    return words


def _describe_today(summary: ProgrammeSummary) -> str:
    today, planned, currency = summary.today, summary.planned, summary.currency
    if not _has_costs(summary):
        return ""
    if today is None:
        if summary.rows_without_today == summary.rows - summary.rows_left_out:
            return ""
        lacking = _count(summary.rows_without_today, "row")
        return (
            f"The plan is not compared with today, since today’s policy is missing for {lacking}."
        )
    return (
        f"Keeping today’s policies would cost {write_money(today.cost, currency)}, so the plan "
        f"{_describe_saving(today.cost, planned.cost, currency)} in this programme. In the long "
        f"run, the plan {_describe_saving(today.long_run_cost, planned.long_run_cost, currency)} "
        f"every {_describe_length(summary)}."
    )


def _describe_saving(today: float, planned: float, currency: str) -> str:
    if math.isclose(today, planned):
        return "costs the same"
    difference = abs(today - planned)
    amount = write_money(difference, currency)
    share = f" ({percent(difference / today)})" if today else ""
    return f"saves {amount}{share}" if planned < today else f"costs {amount}{share} more"


def _has_hours(summary: ProgrammeSummary) -> bool:
    return summary.rows_without_hours < summary.rows - summary.rows_left_out


def _describe_hours(summary: ProgrammeSummary) -> str:
    if not _has_hours(summary):
        return ""
    words = (
        f"The crew’s work is expected to take {_write_hours(summary.planned.hours)}. In the long "
        f"run it takes {_write_hours(summary.planned.long_run_hours)} every "
        f"{_describe_length(summary)}."
    )
    if summary.rows_without_hours:
        lacking = _count(summary.rows_without_hours, "row")
        words += f" That leaves out {lacking} whose hours are not known."
    return words


def _describe_limit(summary: ProgrammeSummary, crew: Crew) -> str:
    limit = f"The crew’s limit of {brief(crew.limit, 6)} hours"
    if not summary.rows_changed:
        return f"{limit} is met in the long run, with no change to any policy."
    proof = "No choice within the limit costs less."
    if crew.gap:
        proof = f"No choice within the limit is cheaper by more than {digits(100 * crew.gap, 2)}%."
    return (
        f"{limit} changes the policy of {_count(summary.rows_changed, 'row')}, since the cheapest "
        f"policies would take {_write_hours(crew.unlimited_hours)}. In the long run the limit "
        f"costs {write_money(crew.extra_cost, summary.currency)} every "
        f"{_describe_length(summary)}. Near this limit, an hour of the crew is worth about "
        f"{write_money(crew.price, summary.currency)}. {proof}"
    )


def _describe_excess(plant: PlantForecast, summary: ProgrammeSummary) -> str:
    periods = summary.periods_over_limit
    if not periods:
        return ""
    when = "the first period" if periods == 1 else f"the first {periods:,} periods"
    share = "the limit allows for that time"
    if periods == len(plant.horizon.ends):
        when, share = "this programme", "the limit"
    elif summary.first_day:
        when += f", to {plant.horizon.days[periods - 1][1]},"
    return (
        f"The limit holds only in the long run. With the parts now in service, the work of {when} "
        f"takes {_write_hours(summary.hours_over_limit)} more than {share}."
    )


def tabulate_summary(plant: PlantForecast, summary: ProgrammeSummary) -> Table:
    """Return the summary as lines of cells: a title, paragraphs, and blocks of figures.

    A paragraph is a line of one cell. A block follows an empty line, and starts with its headings.
    """
    budgets: dict[str, Budget] = {"Plan": summary.planned}
    if summary.today:
        budgets["Today’s policies"] = summary.today
    labels = dict(_BUDGET_LABELS)
    if not summary.discount_rate:
        del labels["present_value"]
    if not _has_hours(summary):
        del labels["hours"], labels["long_run_hours"]

    lines: Table = [[text] for text in (TITLE, *describe_programme(plant, summary))]
    lines += [[], ["Over the horizon", *budgets]]
    for name, label in labels.items():
        lines.append([label, *(getattr(budget, name) for budget in budgets.values())])
    if plant.crew_plan:
        crew = plant.crew_plan.crew
        lines += [
            [],
            ["The crew’s limit", "Plan"],
            ["Hours allowed", crew.limit],
            ["Long-run hours without the limit", crew.unlimited_hours],
            ["Rows whose policy is changed", summary.rows_changed],
            ["Extra cost at the long-run rates", crew.extra_cost],
            ["Worth of an hour near the limit", crew.price],
            ["Most that a better choice could save (%)", 100 * crew.gap],
            ["Hours beyond the limit in the first periods", summary.hours_over_limit],
        ]
    basis: dict[str, object] = {
        "Register": plant.register.name,
        "First day": summary.first_day,
        "Last day": summary.last_day,
        "Unit of money": summary.currency or None,
        "Unit of time": summary.unit,
        "Horizon": summary.horizon,
        "Rows": summary.rows,
        "Rows left out of the totals": summary.rows_left_out,
        "Assets in the totals": summary.assets,
        "Chance that each stock of spares is enough (%)": 100 * summary.confidence,
    }
    lines += [[], ["Basis", "Value"]]
    return lines + [[label, value] for label, value in basis.items() if value is not None]
