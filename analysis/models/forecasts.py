"""What one asset is expected to need in each coming period, and the spares that cover it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from analysis.core import checks
from analysis.core.notices import Notice, NoticeError, sentences
from analysis.core.records import html_table
from analysis.core.types import Array
from analysis.models.results import add_up_hours
from analysis.solvers.spares import find_least_stock

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("inspections", "replacements", "failures", "downtime", "cost", "present_value")
"""The expected amounts that a forecast has for each period."""
MAX_QUANTITY = 10_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Forecast:
    """The expected work and cost of one asset in each coming period. `Model.forecast` makes it.

    Each array has a value for each period. A count that the model does not keep is NaN.
    """

    ends: Array
    """The end of each period, as a time from now."""
    inspections: Array
    """The expected number of inspections that are charged."""
    replacements: Array
    """The expected number of new parts, for any reason, failures included."""
    failures: Array
    """The expected number of failures that happen in the period, hidden or not."""
    downtime: Array
    """The expected time spent failed, which is 0 where failures show at once."""
    cost: Array
    """The expected cost, as the model charges it."""
    present_value: Array
    """The expected cost, with each cost at time t weighted by exp(−``discount_rate`` t)."""
    replacement_chances: Array | None
    """The chances of 0, 1, 2, … replacements up to the last end. None if they are not counted."""
    next_action: str | None = None
    """``inspect``, ``replace`` or ``none``, for the present part. None if it cannot be told."""
    due_in: float | None = None
    """The time until the next action is due. It is negative if the action is overdue."""
    catch_up_cost: float = 0.0
    """The expected cost of an overdue action, and of replacing what it finds. 0 if `is_spread`."""
    is_spread: bool = False
    """Whether the amounts are long-run rates, spread over the periods whatever the part's age."""
    notices: tuple[Notice, ...] = ()
    """The `warnings` as data, each with a code."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @property
    def periods(self) -> "pd.DataFrame":
        """A row for each period: its ``start``, its ``end`` and the expected amounts."""
        import pandas as pd  # too slow an import for every user of the package

        return pd.DataFrame(self._table)

    @property
    def next_time(self) -> float | None:
        """The time from now to the next action, which is 0 if it is overdue."""
        return None if self.due_in is None else max(self.due_in, 0.0)

    @property
    def overdue(self) -> bool:
        """Whether the next action should have been taken before now."""
        return self.due_in is not None and self.due_in < 0

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader of the forecast should know, such as that it `is_spread`."""
        return sentences(self.notices)

    def spares(self, confidence: float = 0.95, quantity: int = 1) -> int:
        """Find the least stock that covers all replacements up to the last end, with no resupply.

        Parameters
        ----------
        confidence
            The least chance that the stock is enough.
        quantity
            How many independent assets like this one draw on the stock.

        Returns
        -------
        int
            The number of spare parts.
        """
        return find_stock([(self, quantity)], confidence)

    def hours(self, inspection: float, replacement: float, failure: float | None = None) -> Array:
        """Compute the crew's expected hours in each period.

        Parameters
        ----------
        inspection, replacement
            The hours that one inspection takes, and one replacement.
        failure
            The hours of the whole job after a failure. By default it is a replacement's.

        Returns
        -------
        numpy.ndarray
            The hours in each period.
        """
        counts = (self.inspections, self.replacements, self.failures)
        return np.zeros(self.ends.size) + add_up_hours(counts, inspection, replacement, failure)

    @property
    def _table(self) -> dict[str, Array]:
        times = {"start": np.append(0.0, self.ends[:-1]), "end": self.ends}
        return times | {name: getattr(self, name) for name in COLUMNS}

    def _repr_html_(self) -> str:
        rows = zip(range(1, self.ends.size + 1), *self._table.values(), strict=True)
        table = html_table(["period", *self._table], rows)
        if self.notices:
            table += html_table(["warnings"], [[warning] for warning in self.warnings])
        return table


def find_stock(assets: Iterable[tuple[Forecast, int]], confidence: float = 0.95) -> int:
    """Find the least stock of one part that covers the replacements of many unlike assets.

    Each of the ``assets`` is a forecast, and how many independent assets it stands for.
    """
    confidence = checks.level("confidence", confidence)
    counts = []
    for forecast, quantity in assets:
        if forecast.replacement_chances is None:
            words = "the model does not count replacements, so it gives no spares"
            raise NoticeError.of("not-counted", words)
        quantity = checks.Count(1, MAX_QUANTITY)("quantity", quantity)
        counts.append((forecast.replacement_chances, quantity))
    return find_least_stock(counts, confidence)
