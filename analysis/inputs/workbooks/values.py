"""A workbook's cells that are more than a plain number or text."""

import re
from dataclasses import dataclass

from analysis.inputs.workbooks.formats import LITERAL, shown_text


class Percent(float):
    """A number that its cell shows as a percentage: 0.05 for 5%."""

    def __str__(self) -> str:
        return f"{100 * self:.12g}%"


class Unsaved(str):
    """A formula whose value was not saved with it, as when a script wrote the workbook."""


@dataclass(frozen=True, slots=True)
class Formatted:
    """A number or a date with the format that it is shown in, such as 42 shown as 00042."""

    value: object
    number_format: str
    text: str | None = None
    """What it showed, if the file says."""

    def __str__(self) -> str:
        return self.text or shown_text(self.value, self.number_format)


def value_of(cell: object) -> object:
    return cell.value if isinstance(cell, Formatted) else cell


def with_format(value: object, number_format: str | None) -> object:
    """The cell for a number or a date, given the code of its format."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not number_format or number_format.lower() in ("general", "@"):
        return value
    # A quoted or escaped sign is only a label: the cell then holds 5 for 5%.
    if isinstance(value, int | float) and "%" in re.sub(LITERAL, "", number_format):
        return Percent(value)
    return Formatted(value, number_format)
