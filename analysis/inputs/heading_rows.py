# BRIDGE
from analysis.inputs.headings import (
    STANDARD,
    TOP,
    Familiar,
    Heading,
    Known,
    familiarity,
    find_headings,
    is_numeric,
    parse_heading,
    unit_named,
)

__all__ = [
    "STANDARD",
    "TOP",
    "Familiar",
    "Heading",
    "Known",
    "familiarity",
    "find_headings",
    "is_numeric",
    "parse_heading",
    "unit_named",
]
