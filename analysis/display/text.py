"""Numbers and policies in words. Each number comes as a `Cell`, which keeps its full value."""

import math
import re
from collections.abc import Iterable

from analysis.display.cells import Cell
from analysis.inputs.units import UNITS
from analysis.models.quantities import COST_PER_TIME, Quantity

_KNOWN_UNITS = (*UNITS.values(), "seconds")


def say(*paragraphs: str) -> None:
    """Show computed prose in a notebook.

    Parameters
    ----------
    *paragraphs
        Each paragraph, in Markdown. Its line breaks and indentation are dropped, and an empty one
        is left out. Pass any text from a user through `literal` first.
    """
    from IPython.display import Markdown, display  # the command uses the rest of this module

    if any(paragraphs):
        display(Markdown("\n\n".join(flowed(text) for text in paragraphs if text)))


def flowed(text: str) -> str:
    """Join a text into one line, in which a setting such as M = 2 is never broken."""
    setting = r"(?<![\w$\\])([MTLpxyαβδσ][₁₂]?|r′) = (?=[\d∞])"
    return re.sub(setting, "\\1\u00a0=\u00a0", re.sub(r"[ \n]+", " ", text).strip())


def literal(text: object) -> str:
    """Escape a text, so that no markup, role or directive in it takes effect.

    Parameters
    ----------
    text
        A user's text, or any value. Each run of white space becomes one space.

    Returns
    -------
    str
        Markdown that shows the text as it is.
    """
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))


def digits(value: float, count: int = 4) -> str:
    """Write a number to ``count`` significant digits, with no exponent unless it is extreme.

    >>> digits(180.913), digits(0.0069708), digits(27718.7), digits(-0.5, 2), digits(3e-12, 2)
    ('180.9', '0.006971', '27,719', '−0.50', '3.0e−12')
    """
    if math.isinf(value):
        return Cell("∞" if value > 0 else "−∞", value)
    if value == 0:
        return Cell("0", value)
    power = int(f"{value:.{count - 1}e}".partition("e")[2])
    if -7 < power < 10:
        return fixed(value, max(count - 1 - power, 0))
    return Cell(f"{value:.{count - 1}e}".replace("-", "−"), value)


def fixed(value: float, decimals: int) -> str:
    """Write a number to so many decimals."""
    if math.isinf(value):
        return digits(value)
    return Cell(f"{value:z,.{decimals}f}".replace("-", "−"), value)


def brief(value: float, count: int = 4) -> str:
    """Write an input or a count to ``count`` significant digits, without trailing zeros.

    >>> brief(0.025), brief(2), brief(100)
    ('0.025', '2', '100')
    """
    text = digits(value, count)
    if "." in text and "e" not in text:
        return Cell(text.rstrip("0").rstrip("."), value)
    return text


def exactly(value: float, count: int = 4) -> str:
    """Write a number to ``count`` significant digits, or as it is if it has been rounded already.

    >>> exactly(5.559, 3), exactly(5.5591234567, 3), exactly(90), exactly(90.00123456789)
    ('5.559', '5.56', '90', '90.00')
    """
    for length in range(count, 9):
        if float(f"{value:.{length}g}") == value:
            return brief(value, length)
    return digits(value, count)


def percent(share: float, decimals: int = 1) -> str:
    """Write a share as a percentage."""
    return Cell(fixed(100 * share, decimals) + "%", {"%": 100 * share})


def per(unit: str) -> str:
    """Write the words for a rate in some unit of time.

    >>> per("years"), per("km"), per("widgets")
    ('per year', 'per km', 'per unit time')
    """
    return f"per {unit.removesuffix('s')}" if unit in _KNOWN_UNITS else "per unit time"


def duration(time: float, unit: str, count: int = 4) -> str:
    """Write a time `exactly`, with its unit.

    >>> duration(1, "months"), duration(1.5, "months"), duration(1, "km")
    ('1 month', '1.5 months', '1 km')
    """
    number = exactly(time, count)
    if number == "1" and unit in _KNOWN_UNITS:
        unit = unit.removesuffix("s")
    return f"{number} {unit}"


def measure_title(measure: Quantity, unit: str) -> str:
    """Name a measure for an axis or a heading."""
    if measure.unit == COST_PER_TIME:
        return f"{measure.meaning} {per(unit)}"
    return measure.meaning


def listed(items: Iterable[str]) -> str:
    """Join some items as a sentence lists them.

    >>> listed(["1", "7", "8"])
    '1, 7 and 8'
    """
    *first, last = [*items] or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def policy_label(interval: float, replace_after: float) -> str:
    """Write an (M, T) policy in a few characters, for a legend or a table."""
    if interval == math.inf:
        label = "no maintenance"
    elif interval == 0:
        label = "continuous watching"
    else:
        label = f"M = {brief(replace_after, 9)}, T = {exactly(interval)}"
    return Cell(label, {"M": replace_after, "T": interval})


def policy_in_words(interval: float, replace_after: float, unit: str) -> str:
    """Write an (M, T) policy as an instruction."""
    if interval == math.inf:
        return "do no maintenance"
    if interval == 0:
        return "watch continuously, and replace at the first sign of a defect"
    if replace_after == 1:
        return f"replace at an age of {duration(interval, unit)}, with no inspection before"
    every = f"inspect every {duration(interval, unit)}"
    if replace_after == math.inf:
        return f"{every}, and never replace for age alone"
    return (
        f"{every}, and replace at an age of {brief(interval * replace_after)} {unit} at the latest"
    )
