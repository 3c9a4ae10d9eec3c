"""Records of how long things lasted, and the other forms in which programs hold them."""

import os
import sys
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.types import Array, Mask

if TYPE_CHECKING:
    from scipy.stats import CensoredData

LifeDataLike: TypeAlias = "LifeData | CensoredData | ArrayLike"
_ALLOWED = "LifeData, SciPy's CensoredData, or a flat list of failure times"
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
        """How many items had their event at a known age."""
        return int(self.count[self.lower == self.upper].sum())

    @property
    def survivors(self) -> int:
        """How many items had no event."""
        return int(self.count[self.upper == np.inf].sum())

    @property
    def failures(self) -> int:
        """How many items had their event, at a known age or within an interval."""
        return self.items - self.survivors

    @property
    def intervals(self) -> int:
        """How many items had their event between two ages, or before the first check."""
        return self.items - self.exact - self.survivors

    @property
    def oldest(self) -> float:
        """The greatest age at which anything was seen."""
        last_seen = np.where(self.upper < np.inf, self.upper, self.lower)
        return float(last_seen[self.count > 0].max())

    def _occupied(self) -> tuple[Array, Array, Array, Array]:
        """Return the lower, upper, count and entry of the rows that hold items.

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


def as_life_data(data: LifeDataLike) -> LifeData:
    """Return `LifeData` as it is, or made from SciPy's ``CensoredData`` or failure times.

    >>> as_life_data([3, 5, 8])
    <LifeData: 3 items: 3 with an exact age, 0 within an interval, 0 surviving>
    """
    if isinstance(data, LifeData):
        return data
    if _is_instance(data, "scipy.stats", "CensoredData"):
        return _from_censored(data)
    if _is_instance(data, "pandas", "DataFrame"):
        raise ValueError(
            "data is a DataFrame: read it with read_life_data, or give its column of failure times"
        )
    if isinstance(data, str | os.PathLike):
        raise ValueError(f"{checks.refusal('data', data, _ALLOWED)}: read_life_data reads a file")
    times = _failure_times(data)
    return LifeData(lower=times, upper=times)


def _is_instance(value: object, module: str, name: str) -> bool:
    """Test a type without its slow import: nothing is of a class that is not loaded."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _from_censored(data: "CensoredData") -> LifeData:
    if len(data) == 0:
        raise ValueError("data is an empty CensoredData, so there are no items")
    # SciPy has no public way to read these back.
    exact, left, right = data._uncensored, data._left, data._right
    starts, ends = data._interval.T
    for kind, ages in (("uncensored", exact), ("left-censored", left)):
        if (ages <= 0).any():
            raise checks.refusal(f"each {kind} age in data", ages.min(), "above 0")
    for kind, ages in (("right-censored", right), ("interval-censored", starts)):
        if (ages < 0).any():
            raise checks.refusal(f"each {kind} age in data", ages.min(), "0 or more")
    lower = np.concatenate([exact, np.zeros(left.size), right, starts])
    upper = np.concatenate([exact, left, np.full(right.size, np.inf), ends])
    return LifeData(lower=lower, upper=upper)


def _failure_times(data: ArrayLike) -> Array:
    try:
        values = np.asarray(data)
    except ValueError:  # lists of unequal lengths
        raise checks.refusal("data", data, _ALLOWED) from None
    if values.ndim != 1:
        raise checks.refusal("data", data, _ALLOWED)
    if values.size == 0:
        raise ValueError("data is empty: there are no failure times")
    if values.dtype.kind in "mM":
        raise ValueError(
            "data holds dates or durations, but failure times must be plain numbers: "
            "divide durations by their unit, or give a table of dates to read_life_data"
        )
    if values.dtype.kind not in "iuf":
        # NumPy would turn every number in a list that holds one word into text.
        for position, value in enumerate(np.asarray(data, dtype=object)):
            if isinstance(value, bool) or not isinstance(value, Real):
                raise checks.refusal(_place(position), value, "a number")

    times = values.astype(float)
    if isinstance(data, np.ma.MaskedArray):
        times[np.ma.getmaskarray(data)] = np.nan
    problems = {
        "is missing: leave it out, or give its bounds with LifeData": np.isnan(times),
        "is not above 0: for a failure before the first check, give LifeData lower=0": times <= 0,
        "is infinite: give a survivor's last age with LifeData or CensoredData": times == np.inf,
    }
    for problem, found in problems.items():
        if found.any():
            raise ValueError(f"{_place(int(found.argmax()))} {problem}")
    return times


def _place(position: int) -> str:
    return f"the failure time at position {position} of data"
