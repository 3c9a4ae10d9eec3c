"""The causes of the differences in Table I, in words."""

import math
from collections.abc import Mapping
from typing import TypedDict

import numpy as np

from analysis.core.types import Array
from analysis.display.page import Page
from analysis.display.text import brief, digits, fixed, listed
from analysis.models.checking import CheckingSchedule
from analysis.papers.checking_schedules import causes
from analysis.papers.checking_schedules.causes import BARLOW_STEPS, COST_STEPS, SEARCH_STEP
from analysis.papers.checking_schedules.table_one import (
    COLUMNS,
    COST_DECIMALS,
    TIME_DECIMALS,
    printed_times,
)


class Grounds(TypedDict, total=False):
    """What the ledger is told of one number."""

    causes: dict[str, float]
    fitted: dict[str, float]
    tried: str
    trivial: str


class Evidence:
    """For a run with the inputs of Table I. ``schedules`` are ours, by their columns' ids."""

    def __init__(self, page: Page, item: CheckingSchedule, schedules: Mapping[str, Array]) -> None:
        self._item = item
        self._schedules = schedules
        self._until: float = page.inputs.until
        self._shrink: float = page.inputs.shrink * item.inspection_cost / item.downtime_cost
        self._published = page.ledger.published
        self._printed = {column: printed_times(self._published, column) for column in COLUMNS}
        self._accepted = (schedules["b_low"][0], schedules["b_high"][0])
        self._rebuilt = causes.rebuild(item, self._accepted, self._until, self._published)

    def of_time(self, column: str, index: int) -> Grounds:
        if column == "ny":
            return self._of_nakagawa_yasui(index)
        time = self._rebuilt.times[column][index]
        if column == "ko":
            steps = self._rebuilt.kaio_osaki[index].steps
            return {"fitted": {f"Simpson’s rule in {steps} steps, chosen for this time,": time}}
        if column == "ms":
            cause = f"taking p = {self._rebuilt.chance}, read from the first printed time,"
            return {"fitted": {cause: time}, "tried": self._on_one_chance()}
        cause = (
            f"searching in steps of {SEARCH_STEP}, from a start found by Simpson’s rule in "
            f"{BARLOW_STEPS} steps (a number chosen to fit),"
        )
        return {"fitted": {cause: time}}

    def _of_nakagawa_yasui(self, index: int) -> Grounds:
        times = self._rebuilt.times["ny"]
        if index == times.size - 1:
            return {"trivial": "It is the value from which the rule starts."}
        if index == times.size - 2:  # the cause of the others takes this one from the table
            time = causes.time_before_last(self._item, times[-1], self._shrink)
            return {"causes": {"rounding the last time before it is used": time}}
        cause = (
            f"working back from the printed time {times.size - 1}, and rounding each time to "
            f"{TIME_DECIMALS} decimals,"
        )
        return {"fitted": {cause: times[index]}}

    def of_foot(self, column: str, row: str) -> Grounds:
        if column == "b_low" and row != "cost":
            return {"trivial": "The errors are measured from this column, so its own are 0."}
        cause = {
            "cost": f"Simpson’s rule in {COST_STEPS} steps (a number chosen to fit), between the "
            "times from the fitted causes,",
            "cost_error": f"rounding the costs from the fitted causes to {COST_DECIMALS} decimals",
            "time_error": f"rounding the times from the fitted causes to {TIME_DECIMALS} decimals",
        }[row]
        return {"fitted": {cause: getattr(self._rebuilt.feet[column], row)}}

    def paragraphs(self) -> dict[str, str]:
        """An account of each cause, by the start of the ids that it bears on."""
        return {
            "table1": """All the printed numbers are in Table I. The paper does not say how it
                computed them, so we looked for arithmetic that gives its digits. Each cause below
                takes some setting from the printed values, and so counts as *fitted*.""",
            "table1.b_": self._on_barlow(),
            "table1.ko": self._on_kaio_osaki(),
            "table1.ms": self._on_munford_shahani(),
            "table1.ny": self._on_nakagawa_yasui(),
            "table1.b_low.cost": self._on_costs(),
            "table1.b_low.cost_error": self._on_errors(),
            "table1.ny.t14": """**The trivial matches.** The first row’s two errors are 0 by
                definition, and Nakagawa and Yasui’s last time is the age from which their rule
                starts. These test none of the four methods, so we count them apart.""",
        }

    def _matches(self, column: str, times: Array) -> int:
        pairs = zip(self._printed[column], times, strict=False)
        return sum(printed.matches(time) for printed, time in pairs)

    def _barlow_matches(self, steps: int) -> int:
        smallest, largest = causes.stepped_barlow(self._item, self._accepted, self._until, steps)
        return self._matches("b_low", smallest) + self._matches("b_high", largest)

    def _on_barlow(self) -> str:
        count = len(self._printed["b_low"]) + len(self._printed["b_high"])
        fewer, more = BARLOW_STEPS - 2, BARLOW_STEPS + 2
        return f"""**Barlow.** The algorithm starts from the age by which the expected cost of
            downtime equals that of a check. {{term}}`Simpson's rule` in {BARLOW_STEPS} steps puts
            that age at {fixed(causes.barlow_start(self._item, BARLOW_STEPS), 7)}. We step down from
            there by {SEARCH_STEP}, and keep the smallest and the largest first time that the
            algorithm accepts. That gives {self._barlow_matches(BARLOW_STEPS)} of the {count}
            printed times. We fitted the {BARLOW_STEPS}: with {fewer} steps
            {self._barlow_matches(fewer)} of the times match, and with {more} steps
            {self._barlow_matches(more)} do."""

    def _on_kaio_osaki(self) -> str:
        found = self._rebuilt.kaio_osaki
        luck = math.fsum(each.luck for each in found) / len(found)
        return f"""**Kaio and Osaki.** Each time needs an integral of the rate of checking.
            Simpson’s rule gives {self._matches("ko", self._rebuilt.times["ko"])} of the
            {len(found)} printed times, if its steps number
            {listed(str(each.steps) for each in found)}. We chose each of these numbers for its own
            time. The evidence is that they rise regularly, and that luck would supply such a number
            for only about 1 time in {1 / luck:.0f}."""

    def _on_one_chance(self) -> str:
        least, greatest = causes.chances_that_fit(self._item, self._printed["ms"])
        if least <= greatest:
            return f"Any p from {least:.8f} to {greatest:.8f} gives the whole column."
        return (
            f"No one p gives the whole column: one time needs at least {least:.8f}, and another "
            f"at most {greatest:.8f}."
        )

    def _on_munford_shahani(self) -> str:
        cheapest = self._item.life.cdf(self._schedules["ms"][0])
        return f"""**Munford and Shahani.** Their cost, the paper’s eq. 2.6, is least at
            p = {digits(cheapest, 5)}. The first printed time implies p = {self._rebuilt.chance},
            to {causes.CHANCE_DECIMALS} decimals, and that gives
            {self._matches("ms", self._rebuilt.times["ms"])} of the {len(self._printed["ms"])}
            times. {self._on_one_chance()}"""

    def _on_nakagawa_yasui(self) -> str:
        times, ours = self._rebuilt.times["ny"], self._schedules["ny"]
        from_ours = causes.rounded_backward(self._item, ours[-1], ours[-2])
        return f"""**Nakagawa and Yasui.** We work backward from the last two times, and round each
            time to {TIME_DECIMALS} decimals before we use it. That gives
            {self._matches("ny", times[:-2])} of the {times.size - 2} earlier times. But it needs
            the last time but one as printed, {brief(times[-2], 6)}, for which we have no cause.
            Ours, {brief(ours[-2], 6)}, gives
            {self._matches("ny", from_ours[:-2]) or "none"} of them."""

    def _foot_matches(self, row: str, columns: list[str]) -> int:
        feet = self._rebuilt.feet
        return sum(
            self._published[f"table1.{column}.{row}"].matches(getattr(feet[column], row))
            for column in columns
        )

    def _on_costs(self) -> str:
        gaps = [
            foot.cost - self._published[f"table1.{column}.cost"].value
            for column, foot in self._rebuilt.feet.items()
        ]
        return f"""**The costs.** We take the times that these causes give, and use Simpson’s rule
            in {COST_STEPS} steps between each check and the next. We fitted the {COST_STEPS}. That
            gives {self._foot_matches("cost", [*COLUMNS])} of the {len(COLUMNS)} costs, and misses
            none by more than {digits(np.abs(gaps).max(), 1)}."""

    def _on_errors(self) -> str:
        others = [*COLUMNS][1:]
        return f"""**The rows of errors.** We round those times and costs of ours to the table’s
            decimals, and work out the errors from them. That gives
            {self._foot_matches("time_error", others)} of the {len(others)} errors of the times, and
            {self._foot_matches("cost_error", others)} of the {len(others)} errors of the cost."""
