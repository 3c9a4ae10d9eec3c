"""What a chapter takes as input."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace

from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter

Inputs = SimpleNamespace
"""A chapter's parameters as attributes, checked and parsed."""


@dataclass(frozen=True)
class Chapter:
    name: str
    summary: str
    parameters: tuple[Parameter, ...] = ()
    check: Callable[[Inputs], object] = id
    """Raises ValueError for values that are each allowed, but not together."""

    def inputs(self, given: Mapping[str, object]) -> Inputs:
        inputs = Inputs(**read.read_values(self.parameters, given))
        self.check(inputs)
        return inputs

    def changed(self, inputs: Inputs) -> list[Parameter]:
        """The parameters whose values are not their defaults."""
        return [p for p in self.parameters if getattr(inputs, p.name) != p.read(p.name, p.default)]


def time_unit(default: str) -> Parameter:
    return Parameter("time_unit", default, read.unit, "", "The name of the unit of every time")


SIMULATION = (
    Parameter("seed", 0, read.seed, "", "The seed of the random draws", bears_on=()),
    Parameter(
        "cycles",
        1_000_000,
        read.count(1_000, 100_000_000),
        "",
        "How many cycles each simulation plays",
        bears_on=(),
    ),
)
