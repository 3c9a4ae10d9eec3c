"""What the parts of the chapter call things, and how they write an availability."""

import math

from analysis.display.text import digits, fixed
from analysis.papers.safety_valve import DAY

Policy = tuple[str, str]
"""The values of ``renew`` and ``schedule``."""
TableCase = tuple[str, float, str]
"""The value of ``renew``, a Weibull shape, and the value of ``schedule``."""
RENEWALS = {"on_failure": "renewed on failure", "always": "renewed at every test"}
_MOST_DECIMALS = 12
"""Past this, an availability's digits are rounding error."""


def policy_name(renew: str, schedule: str) -> str:
    """
    >>> policy_name("always", "age")
    'By age, renewed at every test'
    """
    return f"By {schedule}, {RENEWALS[renew]}"


def availability_text(availability: float, decimals: int = 5) -> str:
    """An availability, with more decimals if it needs them to show two digits of the shortfall.

    >>> availability_text(0.980453), availability_text(0.9999987, 4), availability_text(1)
    ('0.98045', '0.9999987', '1.00000')
    """
    if availability < 1:
        needed = math.ceil(-math.log10(1 - availability)) + 1
        decimals = min(max(decimals, needed), _MOST_DECIMALS)
    return fixed(availability, decimals)


def points(difference: float) -> str:
    """A difference between two availabilities.

    >>> points(0.1054)
    '11 percentage points'
    """
    return f"{digits(100 * round(difference, _MOST_DECIMALS), 2)} percentage points"


def example_unit(time_unit: str) -> tuple[str, int]:
    """The unit of the valve's intervals, and its length. The paper turns hours into days."""
    return ("days", DAY) if time_unit == "hours" else (time_unit, 1)
