"""The results that a chapter records, and their stored form, ``results.csv``."""

import csv
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any, NotRequired, TypedDict


class Status(StrEnum):
    """The verdict on a printed number. The glossary defines each. Any other number is new."""

    REPRODUCED = "reproduced"
    CONSISTENT = "consistent"
    EXPLAINED = "explained"
    DIFFERS = "differs"
    UNAVAILABLE = "unavailable"
    NEW = "new"


class Qualifier(StrEnum):
    """What weakens a result as evidence. In ``results.csv``, its value opens the note."""

    FITTED = "Fitted."
    """The cause of the difference takes a setting from the printed values."""
    TRIVIAL = "Trivial."
    """The number could not have failed to match."""
    UNTESTED = "Untested."
    """The inputs are no test of the claim."""


@dataclass(frozen=True)
class Result:
    """One row of ``results.csv``."""

    chapter: str
    id: str
    source: str
    quantity: str
    published: str
    computed: float | None
    status: Status
    note: str
    qualifier: Qualifier | None = None

    @property
    def is_judged(self) -> bool:
        """Whether a paper prints this number for the same inputs, so that it has a verdict."""
        return self.status != Status.NEW

    @property
    def is_different(self) -> bool:
        """Whether this is a printed number that we do not reproduce."""
        return self.status in (Status.EXPLAINED, Status.DIFFERS, Status.UNAVAILABLE)

    @property
    def is_fitted(self) -> bool:
        return self.qualifier == Qualifier.FITTED

    @property
    def is_trivial(self) -> bool:
        return self.qualifier == Qualifier.TRIVIAL

    def row(self) -> dict[str, str]:
        """Give the cells of the result's row in ``results.csv``."""
        text = "" if self.computed is None else repr(self.computed).removesuffix(".0")
        cells = {column: getattr(self, column) for column in COLUMNS}
        return cells | {"computed": text, "status": self.status.value}

    @classmethod
    def from_row(cls, row: dict[str, str]) -> "Result":
        """Read a result from the cells of its row in ``results.csv``."""
        cells: dict[str, Any] = {column: row[column] for column in COLUMNS}
        cells["computed"] = float(row["computed"]) if row["computed"] else None
        cells["status"] = Status(row["status"])
        qualifier = next((each for each in Qualifier if row["note"].startswith(each)), None)
        return cls(**cells, qualifier=qualifier)


_RECORDED_DIGITS = 9
"""The digits kept of a plotted number: past the tolerance, and short of where platforms differ."""
COLUMNS = ["chapter", "id", "source", "quantity", "published", "computed", "status", "note"]
GIVEN_KEY = "_given_parameters"
"""The notebook variable in which a run lists the names of the parameters that the user gave."""
OUTPUT_KEY = "inspection-book"
"""Under this key, the metadata of a notebook's last output carries what it `Recorded`."""
OFFER_KEY = "inspection-book-offer"
"""Under this key, an output's metadata names one of the `Downloads`, to be linked to there."""
ATTACH_KEY = "inspection-book-file"
"""Under this key, an output's metadata holds a file's name and its content in Base64."""
Series = list[float | None]
"""One coordinate of a curve's points. None stands for a gap or an infinity."""
Figures = dict[str, dict[str, Series]]
"""The numbers drawn in each figure, by series."""
Downloads = dict[str, list[list[str | float]]]
"""Tables that a page offers as spreadsheets, by name. The first line of each is its headings."""


class RecordedJson(TypedDict):
    """What a chapter recorded, as the metadata of a notebook holds it."""

    results: list[dict[str, str]]
    figures: Figures
    downloads: NotRequired[Downloads]


@dataclass(frozen=True)
class Recorded:
    """All that one chapter recorded."""

    results: list[Result] = field(default_factory=list)
    figures: Figures = field(default_factory=dict)
    downloads: Downloads = field(default_factory=dict)

    def to_json(self) -> RecordedJson:
        """Give the record in the form that a notebook's metadata can hold."""
        rows = [result.row() for result in self.results]
        return {"results": rows, "figures": self.figures, "downloads": self.downloads}

    @classmethod
    def from_json(cls, data: RecordedJson) -> "Recorded":
        """Read a record from a notebook's metadata."""
        results = [Result.from_row(row) for row in data["results"]]
        return cls(results, data["figures"], data.get("downloads", {}))


def as_series(values: Iterable[float]) -> Series:
    """Round some plotted coordinates to the digits that go on record."""
    return [
        float(f"{value:.{_RECORDED_DIGITS}g}") if math.isfinite(value) else None for value in values
    ]


def write_results(path: Path, results: Iterable[Result]) -> None:
    """Write ``results.csv``."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(result.row() for result in results)


def read_results(path: Path) -> list[Result]:
    """Read ``results.csv``, or raise a ValueError that names the line that is not a result."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        try:
            return [Result.from_row(row) for row in reader]
        except (KeyError, ValueError, csv.Error) as error:
            raise ValueError(f"{path}, line {reader.line_num}: not a result ({error})") from None
