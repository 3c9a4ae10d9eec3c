"""Records of how long things lasted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.types import Array

_COLUMNS = ("lower", "upper", "count", "entry")
_MAX_COUNT = 1e15


class RecordError(ValueError):
    """A record that cannot be. ``row`` counts from 0, and ``column`` is a `LifeData` field."""

    def __init__(self, row: int, column: str, problem: str) -> None:
        super().__init__(row, column, problem)
        self.row, self.column, self.problem = row, column, problem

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
        given = (lower, upper, 1 if count is None else count, 0 if entry is None else entry)
        arrays = [checks.numbers(*pair) for pair in zip(_COLUMNS, given, strict=True)]
        size = arrays[0].size
        if arrays[0].ndim != 1 or not size:
            raise checks.refusal("lower", lower, "a list of one or more ages")
        for name, array in zip(_COLUMNS, arrays, strict=True):
            if array.shape not in ((), (size,)):
                raise ValueError(f"{name} has {array.size} values, but lower has {size}")
            column = np.broadcast_to(array, size) + 0.0
            column.flags.writeable = False
            object.__setattr__(self, name, column)
        self._check()

    def _check(self) -> None:
        lower, upper, count, entry = (getattr(self, name) for name in _COLUMNS)
        zero = "an event at age 0 cannot be fitted. If it failed before the first check, "
        zero += "give lower=0 and that check's age as upper"
        rules = [
            (
                "lower",
                ~((lower >= 0) & (lower < np.inf)),
                "the age {lower:g} must be finite and 0 or more",
            ),
            ("upper", np.isnan(upper), "upper is missing: for a survivor, give math.inf"),
            ("upper", upper < lower, "upper, {upper:g}, is below lower, {lower:g}"),
            ("upper", upper == 0, zero),
            (
                "count",
                ~((count >= 0) & (count < _MAX_COUNT) & (count == np.floor(count))),
                "the count, {count:g}, must be a whole number, 0 or more",
            ),
            ("entry", ~(entry >= 0), "the entry age, {entry:g}, must be 0 or more"),
            (
                "entry",
                (entry > lower) & ((lower > 0) | (entry >= upper) | (upper == np.inf)),
                "the entry age, {entry:g}, is after the record's own age",
            ),
        ]
        for column, broken, problem in rules:
            if broken.any():
                row = int(broken.argmax())
                values = {name: getattr(self, name)[row] for name in _COLUMNS}
                raise RecordError(row, column, problem.format(**values))
        if not count.any():
            raise ValueError("every count is 0, so there are no items")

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
        return float(np.where(self.upper < np.inf, self.upper, self.lower)[self.count > 0].max())

    def _occupied(self) -> tuple[Array, Array, Array, Array]:
        """The rows that hold items. An event cannot precede entry, so lower starts there."""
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        LifeData.__init__(self, **state)  # unpickled arrays would be writable
