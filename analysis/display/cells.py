"""The cells of a table, which keep the numbers behind their rounded text."""

from collections.abc import Mapping
from typing import Self

Value = float | str
"""What one field of a CSV file holds."""


class Cell(str):
    """A cell's text, with the unrounded values that an exported CSV file holds in its place.

    ``values`` is one number, or several values by name. Each name gets a column of its own, and
    the empty name stands for the cell's main value. Any operation on the text gives a plain string.

    >>> Cell("never", float("inf")).values, Cell("2 to 3", {"from": 2.04, "to": 2.96}).values
    ({'': inf}, {'from': 2.04, 'to': 2.96})
    """

    values: Mapping[str, Value]

    def __new__(cls, text: str, values: float | Mapping[str, Value]) -> Self:
        cell = super().__new__(cls, text)
        cell.values = values if isinstance(values, Mapping) else {"": values}
        return cell

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """Pickle the text alone, so that no stored result names this class."""
        return str, (str(self),)
