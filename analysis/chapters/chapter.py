"""What a chapter takes as input."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TypeVar

from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.inputs.vocabulary import declared
from analysis.models.base import Model
from analysis.planning.assessment import Assessment
from analysis.planning.decision import Decision, decide

System = TypeVar("System", bound=Model)
Inputs = SimpleNamespace
"""A chapter's parameters as attributes, checked and parsed."""


@dataclass(frozen=True)
class Glance:
    """A chapter's answer, without the rest of its page."""

    outcome: Decision | Assessment
    unit: str
    basis: str = ""
    """A sentence or two on what it rests on."""
    cautions: Sequence[str] = ()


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
    glance: Callable[[Inputs], Glance] | None = None
    idle: Callable[[Mapping[str, object]], Collection[str]] = lambda given: ()
    """The parameters that some values, which may be unchecked text, leave with no effect."""

    def in_use(self, given: Mapping[str, object]) -> list[Parameter]:
        idle = self.idle(given)
        return [parameter for parameter in self.parameters if parameter.name not in idle]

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


def best_of_model(
    model: type[Model], basis: str = "", **changes: object
) -> Callable[[Inputs], Glance]:
    """The ``glance`` of a chapter whose answer is one model's best policy."""

    def glance(inputs: Inputs) -> Glance:
        system = build_system(model, inputs, **changes)
        interval = vars(inputs).get("current_interval")
        today = system.evaluate(interval=interval) if interval else None
        return Glance(decide(system, {}, today=today), inputs.time_unit, basis)

    return glance


SIMULATION = declared({"seed": 0, "cycles": 1_000_000}, bears_on=())
