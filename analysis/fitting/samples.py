"""Life data from the other forms that Python programs hold them in."""

import os
import sys
from numbers import Real
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.types import Array
from analysis.fitting.data import LifeData

if TYPE_CHECKING:
    from scipy.stats import CensoredData

LifeDataLike: TypeAlias = "LifeData | CensoredData | ArrayLike"
_ALLOWED = "LifeData, SciPy's CensoredData, or a flat list of failure times"


def as_life_data(data: LifeDataLike) -> LifeData:
    """`LifeData` as it is, or made from SciPy's ``CensoredData`` or from failure times alone.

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
    """Without the slow import: until a module is loaded, nothing is of its classes."""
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
