"""The numbers that the papers print."""

import csv
from dataclasses import dataclass
from decimal import Decimal

from analysis.core.sources import ROOT


def last_digit(printed: str) -> float:
    """Give the size of one unit of the last printed digit, or 0 for infinity."""
    exponent = Decimal(printed).as_tuple().exponent
    return 10.0**exponent if isinstance(exponent, int) else 0.0


@dataclass(frozen=True)
class Published:
    """A number that a paper prints as a result: one row of ``data/published/CHAPTER.csv``."""

    id: str
    source: str
    quantity: str
    published: str
    """The number as text: its digits set its tolerance."""

    @property
    def value(self) -> float:
        return float(self.published)

    @property
    def last_digit(self) -> float:
        return last_digit(self.published)

    @property
    def decimals(self) -> int:
        return len(self.published.partition(".")[2])

    def matches(self, computed: float) -> bool:
        """Tell whether ``computed`` lies within half a unit of the last printed digit."""
        half = self.last_digit / 2 * (1 + 1e-9)  # a binary float may lie a hair past an exact tie
        return computed == self.value or abs(computed - self.value) <= half


def read_published(chapter: str) -> dict[str, Published]:
    """Read a paper's printed results, by id. A chapter with no paper has none."""
    path = ROOT / "data" / "published" / f"{chapter}.csv"
    if not path.exists():
        return {}
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["id"]: Published(**row) for row in csv.DictReader(file)}
