"""The stops of a slider, among which is always the run's own value."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from analysis.core.errors import NumericalLimitError
from analysis.display.text import brief

Value_co = TypeVar("Value_co", covariant=True)
Found = TypeVar("Found")
_SAME_STOP = 0.1
"""A usual stop gives way to the run's own value if it is within this share of it."""


@dataclass(frozen=True)
class Slider(Generic[Value_co]):
    label: str
    values: tuple[Value_co, ...]
    texts: tuple[str, ...]
    """Each of the values, as the reader sees it."""
    start: int
    """The place of the run's own value."""


def among(
    label: str, own: float, usual: Iterable[float], text: Callable[[float], str] = brief
) -> Slider[float]:
    """A slider over the ``usual`` values and the run's ``own``.

    >>> slider = among("Chance", 0.21, [0, 0.2, 0.4])
    >>> slider.texts, slider.start
    (('0', '0.21', '0.4'), 1)
    """
    others = (value for value in usual if not math.isclose(value, own, rel_tol=_SAME_STOP))
    values = sorted({own, *others})
    return Slider(label, tuple(values), tuple(map(text, values)), values.index(own))


def within_limits(work: Callable[..., Found], *arguments: object) -> Found | None:
    """What ``work`` gives, or None: a slider may go past the limits that the run itself keeps."""
    try:
        return work(*arguments)
    except NumericalLimitError:
        return None
