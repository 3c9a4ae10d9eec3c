"""Table I: our times and costs beside the printed ones, and the causes of the differences."""

import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import TypedDict

import numpy as np

from analysis.core.types import Array
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, fixed, listed, percent, say
from analysis.models.checking import CheckingResult, CheckingSchedule
from analysis.papers.checking_schedules import arithmetic
from analysis.papers.checking_schedules.arithmetic import (
    BARLOW_STEPS,
    CHANCE_DECIMALS,
    COST_DECIMALS,
    COST_STEPS,
    SEARCH_STEP,
    TIME_DECIMALS,
)
from analysis.papers.checking_schedules.perfect import COLUMNS, RULES

_MOST_ROWS = 25
_DIGITS = 6
"""The significant digits that Table I prints."""


class TableOne:
    """Table I for one run. ``schedules`` has the times by heading; Barlow's may be missing."""

    def __init__(self, page: Page, item: CheckingSchedule, schedules: Mapping[str, Array]) -> None:
        self._page = page
        self._schedules = {id: schedules[name] for id, name in COLUMNS.items() if name in schedules}
        costs = {id: arithmetic.truncated_cost(item, each) for id, each in self._schedules.items()}
        self._feet = arithmetic.make_feet(costs, self._schedules)
        self._causes = None
        if page.ledger.applies("table1.b_low.t1"):
            self._causes = Causes(page, item, self._schedules)

    def show_times(self, best: CheckingResult) -> None:
        """Record and show each column's times, beside the optimum's."""
        page = self._page
        longest = max(times.size for times in self._schedules.values())
        optimum = [digits(time, _DIGITS) for time in best.times[: min(longest, _MOST_ROWS)]]
        barlow = {
            COLUMNS[id]: self._compare_column(id) for id in self._schedules if id not in RULES
        }
        rules = {COLUMNS[id]: self._compare_column(id) for id in RULES}
        which = f"first {_MOST_ROWS} checks" if longest > _MOST_ROWS else "checks"
        start = f"The times of the {which} in {page.inputs.time_unit}, for {page.whose} inputs"
        what = "the optimum, and Barlow’s algorithm" if barlow else "the optimum"
        _tabulate_times("optimum", f"{start}: {what}.", {"Optimum": optimum} | barlow, folded=False)
        _tabulate_times(
            "rules", f"{start}: the three approximate rules.", rules, folded=bool(barlow)
        )
        self._say_how_close()

    def _compare_column(self, column: str) -> list[str]:
        cells: list[str] = []
        for index, time in enumerate(self._schedules[column][:_MOST_ROWS]):
            id = f"table1.{column}.t{index + 1}"
            causes = self._causes if self._page.ledger.applies(id) else None
            explanation = causes.explain_time(column, index) if causes else {}
            quantity = f"{COLUMNS[column]}, time {index + 1}"
            text = digits(time, _DIGITS)
            cells.append(self._page.compare(id, time, text, quantity=quantity, **explanation))
        return cells

    def _say_how_close(self) -> None:
        ledger = self._page.ledger
        gaps = [
            abs(time / printed.value - 1)
            for column, times in self._schedules.items()
            for time, printed in zip(
                times, arithmetic.list_printed_times(ledger.published, column), strict=False
            )
            if ledger.applies(printed.id)
        ]
        if gaps:
            say(
                f"""All {len(gaps)} printed times are within {percent(max(gaps), 2)} of ours, and
                half are within {percent(float(np.median(gaps)), 2)}. That is close
                enough for any practical use. But we mark a time as reproduced only if all its
                {_DIGITS} digits match. [A later section](#checking-schedules-differences) explains
                the last digits."""
            )

    def show_costs(self, best: CheckingResult) -> None:
        """Record and show the rows at the foot of the table."""
        page = self._page
        rows = []
        for column, foot in self._feet.items():
            rows.append([COLUMNS[column]])
            for name, value in foot._asdict().items():
                explanation = self._causes.explain_foot(column, name) if self._causes else {}
                id = f"table1.{column}.{name}"
                rows[-1].append(page.compare(id, value, digits(value, _DIGITS), **explanation))
        table(
            f"""The expected cost of each schedule up to its last listed check, for {page.whose}
            inputs. The paper measures errors against the first row. The error of the cost is the
            percentage by which the cost differs, times 1,000,000. The last column adds up the
            percentages by which the times differ, and multiplies the sum by 10,000.""",
            ["Schedule", "Cost", "Error of the cost", "Summed errors of the times"],
            rows,
            source="Table I",
            name="costs",
        )
        lowest = min(foot.cost for foot in self._feet.values())
        if lowest < best.cycle_cost:
            say(
                f"""The lowest of these costs, {digits(lowest, _DIGITS)}, is too good to be true.
                With every item counted, no schedule costs less than
                {digits(best.cycle_cost, _DIGITS)}."""
            )

    def show_differences(self) -> None:
        """Give the account of each cause, and each number that we do not reproduce."""
        self._page.differences(self._causes.describe_causes() if self._causes else None)


def _tabulate_times(
    name: str, caption: str, columns: Mapping[str, Sequence[str]], folded: bool
) -> None:
    rows = zip_longest(*columns.values(), fillvalue="")
    numbered = [[str(number), *row] for number, row in enumerate(rows, 1)]
    table(caption, ["Check", *columns], numbered, folded=folded, source="Table I", name=name)


class Explanation(TypedDict, total=False):
    """What the ledger is told of one number."""

    causes: dict[str, float]
    fitted: dict[str, float]
    tried: str
    trivial: str


class Causes:
    """The causes, for a run with Table I's inputs. ``schedules`` are ours, by column."""

    def __init__(self, page: Page, item: CheckingSchedule, schedules: Mapping[str, Array]) -> None:
        self._item = item
        self._schedules = schedules
        self._until: float = page.inputs.until
        self._shrink: float = page.inputs.shrink * item.inspection_cost / item.downtime_cost
        self._published = page.ledger.published
        self._printed = {
            column: arithmetic.list_printed_times(self._published, column) for column in COLUMNS
        }
        self._accepted = (schedules["b_low"][0], schedules["b_high"][0])
        self._rebuilt = arithmetic.rebuild(item, self._accepted, self._until, self._published)

    def explain_time(self, column: str, index: int) -> Explanation:
        """Give the cause for one time of a column, counted from 0."""
        if column == "ny":
            return self._explain_nakagawa_yasui(index)
        time = self._rebuilt.times[column][index]
        if column == "ko":
            steps = self._rebuilt.kaio_osaki[index].steps
            return {"fitted": {f"Simpson’s rule in {steps} steps, chosen for this time,": time}}
        if column == "ms":
            cause = f"taking p = {self._rebuilt.chance}, read from the first printed time,"
            return {"fitted": {cause: time}, "tried": self._describe_one_chance()}
        cause = (
            f"searching in steps of {SEARCH_STEP}, from a start found by Simpson’s rule in "
            f"{BARLOW_STEPS} steps (a number chosen to fit),"
        )
        return {"fitted": {cause: time}}

    def _explain_nakagawa_yasui(self, index: int) -> Explanation:
        times = self._rebuilt.times["ny"]
        if index == times.size - 1:
            return {"trivial": "It is the value from which the rule starts."}
        if index == times.size - 2:  # the cause of the others takes this one from the table
            time = arithmetic.find_time_before_last(self._item, times[-1], self._shrink)
            return {"causes": {"rounding the last time before it is used": time}}
        cause = (
            f"working back from the printed time {times.size - 1}, and rounding each time to "
            f"{TIME_DECIMALS} decimals,"
        )
        return {"fitted": {cause: times[index]}}

    def explain_foot(self, column: str, row: str) -> Explanation:
        """Give the cause for one of the rows at the foot of a column."""
        if column == "b_low" and row != "cost":
            return {"trivial": "The errors are measured from this column, so its own are 0."}
        cause = {
            "cost": f"Simpson’s rule in {COST_STEPS} steps (a number chosen to fit), between the "
            "times from the fitted causes,",
            "cost_error": f"rounding the costs from the fitted causes to {COST_DECIMALS} decimals",
            "time_error": f"rounding the times from the fitted causes to {TIME_DECIMALS} decimals",
        }[row]
        return {"fitted": {cause: getattr(self._rebuilt.feet[column], row)}}

    def describe_causes(self) -> dict[str, str]:
        """Write an account of each cause, by the start of the ids that it bears on."""
        return {
            "table1": """All the printed numbers are in Table I. The paper does not say how it
                computed them, so we looked for arithmetic that gives its digits. For each cause
                below, we had to infer a setting from the printed values, which makes it a
                {term}`fitted cause`. This detective work is of interest only if you want to
                recompute the table.""",
            "table1.b_": self._describe_barlow(),
            "table1.ko": self._describe_kaio_osaki(),
            "table1.ms": self._describe_munford_shahani(),
            "table1.ny": self._describe_nakagawa_yasui(),
            "table1.b_low.cost": self._describe_costs(),
            "table1.b_low.cost_error": self._describe_errors(),
            "table1.ny.t14": """**Three matches that prove nothing.** The first row is compared with
                itself, so its two errors are 0. Nakagawa and Yasui’s last time is the age from
                which their rule starts. These test none of the four methods, so we count them
                apart, as *trivial*.""",
        }

    def _count_matches(self, column: str, times: Array) -> int:
        pairs = zip(self._printed[column], times, strict=False)
        return sum(printed.matches(time) for printed, time in pairs)

    def _count_barlow_matches(self, steps: int) -> int:
        smallest, largest = arithmetic.search_barlow_in_steps(
            self._item, self._accepted, self._until, steps
        )
        return self._count_matches("b_low", smallest) + self._count_matches("b_high", largest)

    def _describe_barlow(self) -> str:
        count = len(self._printed["b_low"]) + len(self._printed["b_high"])
        start = arithmetic.find_barlow_start(self._item, BARLOW_STEPS)
        fewer, more = BARLOW_STEPS - 2, BARLOW_STEPS + 2
        return f"""**Barlow.** The algorithm’s first guess at $t_1$ is the age by which the expected
            cost of downtime equals the cost of a check. {{term}}`Simpson's rule` in {BARLOW_STEPS}
            steps puts that age at {fixed(start, 7)}. We lower the guess by {SEARCH_STEP} at a time,
            and keep the smallest and the largest that the algorithm accepts. That gives
            {self._count_barlow_matches(BARLOW_STEPS)} of the {count} printed times. The inferred
            setting is the number of steps: {fewer} steps give only
            {self._count_barlow_matches(fewer)} of the times, and {more} steps give
            {self._count_barlow_matches(more)}."""

    def _describe_kaio_osaki(self) -> str:
        found = self._rebuilt.kaio_osaki
        luck = math.fsum(each.luck for each in found) / len(found)
        return f"""**Kaio and Osaki.** Each time needs an integral of the rate of checking.
            For each, we looked for a number of steps with which Simpson’s rule gives the printed
            value. We found one for {self._count_matches("ko", self._rebuilt.times["ko"])} of the
            {len(found)} times: {listed(str(each.steps) for each in found)} steps. Two things
            suggest that this is no coincidence. The numbers rise regularly, and a value picked at
            random nearby would have only about a 1 in {1 / luck:.0f} chance of being matched."""

    def _describe_one_chance(self) -> str:
        least, greatest = arithmetic.find_fitting_chances(self._item, self._printed["ms"])
        if least <= greatest:
            return f"Any p from {least:.8f} to {greatest:.8f} gives the whole column."
        return (
            f"No single p gives them all: one printed time needs p to be at least {least:.8f}, and "
            f"another needs it to be at most {greatest:.8f}."
        )

    def _describe_munford_shahani(self) -> str:
        cheapest = self._item.life.cdf(self._schedules["ms"][0])
        return f"""**Munford and Shahani.** Their rule has one setting, the chance p of failing in
            each interval. The cost in the paper’s eq. 2.6 is least at p = {digits(cheapest, 5)}.
            But the first printed time implies p = {self._rebuilt.chance}, to {CHANCE_DECIMALS}
            decimals. That value gives
            {self._count_matches("ms", self._rebuilt.times["ms"])} of the {len(self._printed["ms"])}
            times. {self._describe_one_chance()}"""

    def _describe_nakagawa_yasui(self) -> str:
        times, ours = self._rebuilt.times["ny"], self._schedules["ny"]
        from_ours = arithmetic.recur_backward(self._item, ours[-1], ours[-2])
        return f"""**Nakagawa and Yasui.** We work backward from the last two times, and round each
            time to {TIME_DECIMALS} decimals before we use it. That gives
            {self._count_matches("ny", times[:-2])} of the {times.size - 2} earlier times. This
            works only if we start from the printed second-last time, {brief(times[-2], 6)}, which
            we cannot explain. Starting from our own value, {brief(ours[-2], 6)}, gives
            {self._count_matches("ny", from_ours[:-2]) or "none"} of the earlier times."""

    def _count_foot_matches(self, row: str, columns: list[str]) -> int:
        feet = self._rebuilt.feet
        return sum(
            self._published[f"table1.{column}.{row}"].matches(getattr(feet[column], row))
            for column in columns
        )

    def _describe_costs(self) -> str:
        gaps = [
            foot.cost - self._published[f"table1.{column}.cost"].value
            for column, foot in self._rebuilt.feet.items()
        ]
        return f"""**The costs.** We take the times as rebuilt above, and integrate the cost between
            checks by Simpson’s rule. The inferred setting is its {COST_STEPS} steps. That
            gives {self._count_foot_matches("cost", [*COLUMNS])} of the {len(COLUMNS)} costs, and
            misses none by more than {digits(np.abs(gaps).max(), 1)}."""

    def _describe_errors(self) -> str:
        others = [*COLUMNS][1:]
        return f"""**The two columns of errors.** We round the rebuilt times and costs to the
            table’s decimals, and work out the errors from the rounded values. That gives
            {self._count_foot_matches("time_error", others)} of the {len(others)} errors of the
            times, and {self._count_foot_matches("cost_error", others)} of the {len(others)} errors
            of the cost."""
