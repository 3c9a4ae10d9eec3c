"""What a chapter takes as input."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TypeVar

from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.inputs.vocabulary import declared
from analysis.models.base import Model

System = TypeVar("System", bound=Model)
Inputs = SimpleNamespace
"""A chapter's parameters as attributes, checked and parsed."""


@dataclass(frozen=True)
class Chapter:
    name: str
    summary: str
    parameters: tuple[Parameter, ...] = ()
    check: Callable[[Inputs], object] = id
    """Raises ValueError for values that are each allowed, but not together."""
    warnings: Callable[[Inputs], Sequence[str]] = lambda inputs: ()
    """What the user should be told before the chapter is run."""
    is_report: bool = False
    """Whether a run with the user's own values is for a manager, who reads no code."""

    def inputs(self, given: Mapping[str, object]) -> Inputs:
        inputs = Inputs(**read.read_values(self.parameters, given))
        self.check(inputs)
        return inputs

    def changed(self, inputs: Inputs) -> list[Parameter]:
        """The parameters whose values are not their defaults."""
        return [p for p in self.parameters if getattr(inputs, p.name) != p.read(p.name, p.default)]


def build_system(model: type[System], inputs: Inputs, **changes: object) -> System:
    """A model from those of a chapter's inputs that have the names of its parameters."""
    names = {parameter.name for parameter in model.parameters}
    values = {name: value for name, value in vars(inputs).items() if name in names}
    return model(**values | changes)


SIMULATION = declared({"seed": 0, "cycles": 1_000_000}, bears_on=())
