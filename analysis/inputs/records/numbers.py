# BRIDGE
from analysis.inputs import cells
from analysis.inputs.cells import (
    are_identifiers,
    are_whole,
    mostly_numbers,
    numbers_in,
    reader,
    unit_of,
)
from analysis.inputs.columns import Column

__all__ = ["are_identifiers", "are_whole", "mostly_numbers", "numbers_in", "reader", "unit_of"]


def settle_decimal(used: list[Column]) -> tuple[str, list[str]]:
    decimal, notices = cells.settle_decimal(used)
    return decimal, list(map(str, notices))
