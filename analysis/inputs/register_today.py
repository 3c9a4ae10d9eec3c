"""Today's policy in a register. No plan depends on it, so whatever is wrong there only warns."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.inputs import cells
from analysis.inputs import register_headings as names
from analysis.inputs.columns import Table, text_of
from analysis.inputs.parameter_tables import ParameterTable, Row, name_of, read_cell, scale_of
from analysis.inputs.vocabulary import reader
from analysis.models.base import Model
from analysis.models.quantities import TIME, Quantity


@dataclass(frozen=True)
class _Column:
    place: int
    heading: str
    part: Quantity
    decimal: str
    factor: float
    """What turns its values into the plan's unit."""


class TodayColumns:
    """The ``current_`` columns of ``table``, whose other columns have been read as ``rest``."""

    def __init__(
        self, table: Table, rest: ParameterTable, models: Sequence[type[Model]], unit: str | None
    ) -> None:
        self._table = table
        self._rest = rest
        self._unit = unit
        self._readable: dict[str, _Column] = {}
        self.columns: list[int] = []
        self.warnings: list[str] = []
        spelt = [name_of(heading) for heading in table.headings]
        for name, part in names.of_today(models).items():
            places = [place for place, each in enumerate(spelt) if each == name]
            self.columns += places
            try:
                if len(places) > 1:
                    raise ValueError(f"{len(places)} columns mean {name}: rename all but one")
                if places:
                    self._readable[name] = self._column(places[0], part)
            except ValueError as error:
                # A part that is left out would turn today's policy into another.
                self.warnings.append(f"Today’s policies are not compared: {error}")
                self._readable.clear()
                break

    def policy(self, row: Row, model: type[Model]) -> tuple[dict[str, object] | None, list[str]]:
        """The arguments of ``evaluate``, if the row gives them all rightly, and its warnings."""
        policy, faults, idle = {}, [], []
        for name, column in self._readable.items():
            cell = row.cells[column.place]
            if text_of(cell).lower() in cells.BLANK:
                continue
            if column.part not in model.policy_parts:
                idle.append(
                    f"{name} is not used: the policy of a {model.__name__} has no such part"
                )
                continue
            try:
                policy[column.part.name] = _value(name, cell, column)
            except ValueError as error:
                faults.append(str(error))
        if policy and not faults and "interval" not in policy:
            faults.append("there is no current_interval")
        if faults:
            return None, [f"today’s policy is not compared: {'; '.join(faults)}", *idle]
        return policy or None, idle

    def _column(self, place: int, part: Quantity) -> _Column:
        heading = self._table.headings[place]
        column = [self._table.columns[place]]
        decimal = self._rest.decimal or cells.decimal_mark(column, cells.marks_shown(column))
        factor = self._factor(heading) if part.unit == TIME else 1.0
        return _Column(place, heading, part, decimal, factor)

    def _factor(self, heading: str) -> float:
        scale = scale_of(heading, TIME)
        if self._unit is None:
            if scale is not None:
                self.warnings.append(
                    f"Only {heading!r} names a unit, so every time is taken to be in "
                    f"{scale.unit}. If the lifetimes are not, name their unit too."
                )
            return 1.0
        if scale is not None:
            return scale.factor(self._unit)
        if any(other.factor(self._unit) != 1 for other in self._rest.scales.values()):
            raise ValueError(f"the headings name several units, so {heading!r} needs one too")
        return 1.0


def _value(name: str, cell: object, column: _Column) -> object:
    _, value = read_cell(cell, column.part.unit, column.heading, column.decimal)
    if isinstance(value, float):
        value *= column.factor
    elif column.part.form in ("number", "count"):
        raise ValueError(f"{name} must be a number, not {text_of(cell)[:40]!r}")
    return reader(column.part)(name, value)
