"""Records of how long things lasted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.types import Array, Mask

_COLUMNS = ("lower", "upper", "count", "entry")
_MAX_COUNT = 1e15
"""Counts are kept as floats, which hold every whole number only up to about 9e15."""


class RecordError(ValueError):
    """A record that cannot be. ``row`` counts from 0, and ``column`` is a `LifeData` field."""

    def __init__(self, row: int, column: str, problem: str) -> None:
        super().__init__(row, column, problem)
        self.row = row
        self.column = column
        self.problem = problem

    def __str__(self) -> str:
        return f"row {self.row + 1}: {self.problem}"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeData:
    """Ages at which an event, such as a failure or a defect, happened: each in (lower, upper].

    Parameters
    ----------
    lower, upper
        Equal bounds are an exact age, ``upper=math.inf`` is a survivor, and ``lower=0`` is an
        event found at the first check.
    count
        How many items each row stands for. The default is one.
    entry
        The age at which observation began, if items that failed earlier left no record.

    Examples
    --------
    >>> import math
    >>> LifeData(lower=[0, 5, 7, 9], upper=[5, 9, 7, math.inf], count=[4, 3, 1, 2])
    <LifeData: 10 items: 1 with an exact age, 7 within an interval, 2 surviving>
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array

    def __init__(
        self,
        *,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> None:
        given = {
            "lower": lower,
            "upper": upper,
            "count": 1 if count is None else count,
            "entry": 0 if entry is None else entry,
        }
        arrays = {name: checks.numbers(name, values) for name, values in given.items()}
        size = arrays["lower"].size
        if arrays["lower"].ndim != 1 or size == 0:
            raise checks.refusal("lower", lower, "a list of one or more ages")
        for name, array in arrays.items():
            if array.shape not in ((), (size,)):
                raise ValueError(f"{name} has {array.size} values, but lower has {size}")
            # Adding 0 makes a copy, and turns -0.0 into 0.0 so that equal data hash alike.
            column = np.broadcast_to(array, size) + 0.0
            column.flags.writeable = False
            object.__setattr__(self, name, column)
        self._check()

    def _check(self) -> None:
        lower, upper, count, entry = self.lower, self.upper, self.count, self.entry
        valid_age = (lower >= 0) & (lower < np.inf)
        self._refuse(~valid_age, "lower", "the age {lower:g} must be finite and 0 or more")
        self._refuse(np.isnan(upper), "upper", "upper is missing: for a survivor, give math.inf")
        self._refuse(upper < lower, "upper", "upper, {upper:g}, is below lower, {lower:g}")
        self._refuse(
            upper == 0,
            "upper",
            "an event at age 0 cannot be fitted. If it failed before the first check, "
            "give lower=0 and that check's age as upper",
        )
        whole = (count >= 0) & (count < _MAX_COUNT) & (count == np.floor(count))
        self._refuse(~whole, "count", "the count, {count:g}, must be a whole number, 0 or more")
        self._refuse(~(entry >= 0), "entry", "the entry age, {entry:g}, must be 0 or more")
        found_at_first_check = (lower == 0) & (entry < upper) & (upper < np.inf)
        self._refuse(
            (entry > lower) & ~found_at_first_check,
            "entry",
            "the entry age, {entry:g}, is after the record's own age",
        )
        if not count.any():
            raise ValueError("every count is 0, so there are no items")

    def _refuse(self, broken: Mask, column: str, problem: str) -> None:
        """Raise for the first broken row, if any, with its values filled into ``problem``."""
        if broken.any():
            row = int(broken.argmax())
            values = {name: getattr(self, name)[row] for name in _COLUMNS}
            raise RecordError(row, column, problem.format(**values))

    @property
    def items(self) -> int:
        """How many items there are in all."""
        return int(self.count.sum())

    @property
    def exact(self) -> int:
        """How many had their event at a known age."""
        return int(self.count[self.lower == self.upper].sum())

    @property
    def survivors(self) -> int:
        """How many had no event."""
        return int(self.count[self.upper == np.inf].sum())

    @property
    def intervals(self) -> int:
        """How many had their event between two ages, or before the first check."""
        return self.items - self.exact - self.survivors

    @property
    def oldest(self) -> float:
        """The greatest age at which anything was seen."""
        last_seen = np.where(self.upper < np.inf, self.upper, self.lower)
        return float(last_seen[self.count > 0].max())

    def _occupied(self) -> tuple[Array, Array, Array, Array]:
        """Lower, upper, count and entry of the rows that hold items.

        An event cannot precede entry, so lower starts there.
        """
        kept = self.count > 0
        lower = np.maximum(self.lower, self.entry)
        return lower[kept], self.upper[kept], self.count[kept], self.entry[kept]

    def __str__(self) -> str:
        return (
            f"{self.items:,} items: {self.exact:,} with an exact age, "
            f"{self.intervals:,} within an interval, {self.survivors:,} surviving"
        )

    def __repr__(self) -> str:
        return f"<LifeData: {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LifeData) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in _COLUMNS
        )

    def __hash__(self) -> int:
        return hash(self.lower.tobytes())

    def __setstate__(self, state: dict[str, Array]) -> None:
        LifeData.__init__(self, **state)  # unpickled arrays would be writable
