"""Table I: our times and costs beside the printed ones."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np

from analysis.core.types import Array
from analysis.display.chapters.checking_schedules.evidence import Evidence
from analysis.display.chapters.checking_schedules.perfect import RULES
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import digits, percent, say
from analysis.models.checking import CheckingResult, CheckingSchedule
from analysis.papers.checking_schedules.table_one import COLUMNS, feet, printed_times

_MOST_ROWS = 25
_DIGITS = 6
"""As many as the paper prints."""


class TableOne:
    """``schedules`` has the times of each column, by its heading. Barlow's may be missing."""

    def __init__(self, page: Page, item: CheckingSchedule, schedules: Mapping[str, Array]) -> None:
        self._page = page
        self._schedules = {id: schedules[name] for id, name in COLUMNS.items() if name in schedules}
        self._feet = feet(item, self._schedules)
        self._evidence = None
        if page.ledger.applies("table1.b_low.t1"):
            self._evidence = Evidence(page, item, self._schedules)

    def times(self, best: CheckingResult) -> None:
        page = self._page
        longest = max(times.size for times in self._schedules.values())
        optimum = [digits(time, _DIGITS) for time in best.times[: min(longest, _MOST_ROWS)]]
        barlow = {COLUMNS[id]: self._cells(id) for id in self._schedules if id not in RULES}
        rules = {COLUMNS[id]: self._cells(id) for id in RULES}
        which = f"first {_MOST_ROWS} checks" if longest > _MOST_ROWS else "checks"
        start = f"Table I. The times of the {which} in {page.inputs.time_unit}"
        start += f", for {page.whose} inputs"
        what = "the optimum, and Barlow’s algorithm" if barlow else "the optimum"
        _show_times(f"{start}: {what}.", {"Optimum": optimum} | barlow, folded=False)
        _show_times(f"{start}: the three approximate rules.", rules, folded=bool(barlow))
        self._say_how_close()

    def _cells(self, column: str) -> list[str]:
        cells: list[str] = []
        for index, time in enumerate(self._schedules[column][:_MOST_ROWS]):
            id = f"table1.{column}.t{index + 1}"
            has_grounds = self._page.ledger.applies(id)
            grounds = (
                self._evidence.of_time(column, index) if self._evidence and has_grounds else {}
            )
            quantity = f"{COLUMNS[column]}, time {index + 1}"
            text = digits(time, _DIGITS)
            cells.append(self._page.compare(id, time, text, quantity=quantity, **grounds))
        return cells

    def _say_how_close(self) -> None:
        ledger = self._page.ledger
        gaps = [
            abs(time / printed.value - 1)
            for column, times in self._schedules.items()
            for time, printed in zip(times, printed_times(ledger.published, column), strict=False)
            if ledger.applies(printed.id)
        ]
        if gaps:
            say(
                f"""All {len(gaps)} printed times are within {percent(max(gaps), 2)} of ours, and
                half are within {percent(float(np.median(gaps)), 2)}. But a time counts as
                reproduced only if all its {_DIGITS} digits match.
                [Where we differ](#checking-schedules-differences) traces the last digits."""
            )

    def costs(self, best: CheckingResult) -> None:
        page = self._page
        rows = []
        for column, foot in self._feet.items():
            rows.append([COLUMNS[column]])
            for name, value in foot._asdict().items():
                grounds = self._evidence.of_foot(column, name) if self._evidence else {}
                id = f"table1.{column}.{name}"
                rows[-1].append(page.compare(id, value, digits(value, _DIGITS), **grounds))
        table(
            f"""Table I. The costs up to the last listed check, for {page.whose} inputs. The errors
            are relative to the first row, in the paper’s units: 1% is 1,000,000 for the cost, and
            10,000 for the times.""",
            ["Schedule", "Cost", "Error of the cost", "Summed errors of the times"],
            rows,
        )
        lowest = min(foot.cost for foot in self._feet.values())
        if lowest < best.cycle_cost:
            say(
                f"""The lowest of these costs, {digits(lowest, _DIGITS)}, is too good to be true. No
                schedule can really cost less than {digits(best.cycle_cost, _DIGITS)}."""
            )

    def differences(self) -> None:
        self._page.differences(self._evidence.paragraphs() if self._evidence else None)


def _show_times(caption: str, columns: Mapping[str, Sequence[str]], folded: bool) -> None:
    rows = zip_longest(*columns.values(), fillvalue="")
    numbered = [[str(number), *row] for number, row in enumerate(rows, 1)]
    table(caption, ["Check", *columns], numbered, folded=folded)
