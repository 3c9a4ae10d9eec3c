"""A chapter's parameters, the checks on them, and the preview of its answer."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import TypeVar

from analysis.chapters.cover import COVER
from analysis.core.notices import Notice
from analysis.inputs.parameters import Parameter, declared, read_values
from analysis.models.base import Model
from analysis.planning.assessment import Assessment
from analysis.planning.case import Advice, Case, advise
from analysis.planning.choice import Choice

System = TypeVar("System", bound=Model)
SIMULATION = declared({"seed": 0, "cycles": 1_000_000}, bears_on=())
"""The parameters of a paper's check by simulation."""


class Inputs(SimpleNamespace):
    """A chapter's parameters as attributes, checked and parsed. ``vars`` gives just those."""

    __slots__ = ("given",)
    given: frozenset[str]
    """The names of the parameters that the user gave, even at their default values."""


@dataclass(frozen=True)
class Preview:
    """A chapter's answer without the rest of its page, as the local page shows it beside a form.

    Parameters
    ----------
    outcome
        The advice for one asset, the assessment of a safety function, or the choice of a test.
    unit
        The name of the unit of time.
    basis
        A sentence or two on what the answer rests on.
    cautions
        What the user should know of the inputs, besides what the ``outcome`` warns of.
    """

    outcome: Advice | Assessment | Choice
    unit: str
    basis: str = ""
    cautions: Sequence[Notice | str] = ()


@dataclass(frozen=True)
class Chapter:
    """A page of the book that can be run with other parameters.

    Parameters
    ----------
    name
        The name of the notebook in ``book/``, without its extension.
    summary
        One line on what the chapter gives.
    parameters
        What the notebook's ``parameters`` cell sets.
    check
        Raises ``ValueError`` for values that are each allowed, but not together.
    warnings
        Gives what the user should be told before the chapter is run, as notices or sentences.
    is_report
        Whether a run with the user's own values is a report to sign. Such a run opens with a cover,
        and leaves out all code, the cells tagged ``example``, and the terms that it does not use.
    glance
        Gives the `Preview` for some inputs.
    idle
        Gives the names of the parameters that some values leave with no effect. The values may be
        unchecked text.
    time_unit
        Gives the name of the unit of time for some inputs, or None if it has none. Among those
        inputs, a value with a unit of its own is still text.
    cover
        What a user may write at the head of a rerun, such as its ``title``. The notebook never
        sees these values.
    """

    name: str
    summary: str
    parameters: tuple[Parameter, ...] = ()
    check: Callable[[Inputs], object] = id
    warnings: Callable[[Inputs], Sequence[Notice | str]] = lambda inputs: ()
    is_report: bool = False
    glance: Callable[[Inputs], Preview] | None = None
    idle: Callable[[Mapping[str, object]], Collection[str]] = lambda given: ()
    time_unit: Callable[[Inputs], str | None] = lambda inputs: vars(inputs).get("time_unit")
    cover: tuple[Parameter, ...] = COVER

    @property
    def settings(self) -> tuple[Parameter, ...]:
        """All that a user may give: the parameters, and then the parts of the cover."""
        return (*self.parameters, *self._cover_parts)

    @property
    def _cover_parts(self) -> list[Parameter]:
        own = {parameter.name for parameter in self.parameters}
        return [part for part in self.cover if part.name not in own]

    def read_cover(self, given: Mapping[str, object]) -> dict[str, str]:
        """Read the parts of the cover that are given and not empty.

        Parameters
        ----------
        given
            Values by name. Those of the chapter's parameters are passed over.

        Returns
        -------
        dict
            The text of each part, by name.
        """
        texts = {p.name: p.read(p.name, given.get(p.name)) for p in self._cover_parts}
        return {name: text for name, text in texts.items() if text}

    def in_use(self, given: Mapping[str, object]) -> list[Parameter]:
        """List the parameters that have an effect.

        Parameters
        ----------
        given
            Values by name, which may be unchecked text.

        Returns
        -------
        list of Parameter
            Every one of the `settings` that is not idle, in order.
        """
        idle = self.idle(given)
        return [parameter for parameter in self.settings if parameter.name not in idle]

    def inputs(self, given: Mapping[str, object], *, chosen: Iterable[str] | None = None) -> Inputs:
        """Read and check values, and fill in the defaults.

        Parameters
        ----------
        given
            Values, or their text, by name. ``groups.valves.coverage`` names one group's value.
            A time or a rate may carry its own unit, as in ``6 months``.
        chosen
            The names that the user gave, if ``given`` also holds defaults, as a notebook does.

        Returns
        -------
        Inputs
            The value of every parameter.

        Raises
        ------
        ValueError
            If a name is unknown, or the values are not allowed, alone or together.
        """
        values = read_values(self.settings, given, partial(self._find_unit, given))
        inputs = Inputs(**{each.name: values[each.name] for each in self.parameters})
        names = {name.partition(".")[0] for name in (given if chosen is None else chosen)}
        names -= {part.name for part in self._cover_parts}
        inputs.given = frozenset(names | {parameter.name for parameter in self.changed(inputs)})
        self.check(inputs)
        return inputs

    def find_unit(self, given: Mapping[str, object], parameter: Parameter) -> str | None:
        """Find the unit of time in which a parameter is read.

        Parameters
        ----------
        given
            Values by name, which may be unchecked text. A bad one is taken to be its default.
        parameter
            The parameter. It matters where a chapter has two systems, each with its own unit.

        Returns
        -------
        str or None
            The unit that is given, or that the data's file names. None if neither names one, if
            they differ, or if the file cannot be read.
        """
        usable = dict(given)
        for each in self.parameters:
            try:
                if each.name in given and not each.awaits_unit(given[each.name]):
                    each.read(each.name, given[each.name])
            except ValueError:
                del usable[each.name]
        with suppress(ValueError):
            return self._find_unit(usable, parameter)
        return None

    def _find_unit(self, given: Mapping[str, object], parameter: Parameter) -> str | None:
        values = {}
        for each in self.parameters:
            value = given.get(each.name, each.default)
            values[each.name] = value if each.awaits_unit(value) else each.read(each.name, value)
        # A second system has its own unit, under the prefix of its parameters.
        own = f"{parameter.name.partition('_')[0]}_time_unit"
        return str(values[own]) if own in values else self.time_unit(Inputs(**values))

    def changed(self, inputs: Inputs) -> list[Parameter]:
        """List the parameters whose values are not their defaults.

        Parameters
        ----------
        inputs
            The value of every parameter.

        Returns
        -------
        list of Parameter
            The changed parameters, in order.
        """
        return [p for p in self.parameters if getattr(inputs, p.name) != p.read(p.name, p.default)]

    def notices(self, inputs: Inputs) -> tuple[Notice, ...]:
        """Give the chapter's warnings as data.

        Parameters
        ----------
        inputs
            The value of every parameter.

        Returns
        -------
        tuple of Notice
            One for each warning. A plain sentence gets the code ``warning``.
        """
        return tuple(
            warning if isinstance(warning, Notice) else Notice("warning", warning)
            for warning in self.warnings(inputs)
        )


def build_system(model: type[System], inputs: Inputs, **changes: object) -> System:
    """Make a model from those of a chapter's inputs that have the names of its parameters."""
    names = {parameter.name for parameter in model.parameters}
    values = {name: value for name, value in vars(inputs).items() if name in names}
    return model(**values | changes)


def best_of_model(
    model: type[Model], basis: str = "", **changes: object
) -> Callable[[Inputs], Preview]:
    """Make the ``glance`` of a chapter whose answer is one model's best policy."""

    def preview(inputs: Inputs) -> Preview:
        system = build_system(model, inputs, **changes)
        case = Case.from_values(system, {"current_interval": vars(inputs).get("current_interval")})
        return Preview(advise(case), inputs.time_unit, basis)

    return preview
