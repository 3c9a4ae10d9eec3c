"""One name, one meaning and one check for each parameter, wherever it is used."""

from collections.abc import Mapping
from dataclasses import replace

from analysis.core.checks import Check
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.models.catalogue import MODELS
from analysis.models.quantities import Quantity

_OF_A_RUN = (
    Parameter("time_unit", None, read.unit, "", "The name of the unit of every time"),
    Parameter("seed", None, read.seed, "", "The seed of the random draws"),
    Parameter(
        "cycles", None, read.count(1_000, 100_000_000), "", "How many cycles each simulation plays"
    ),
)


def reader(quantity: Quantity) -> Check:
    """The quantity's own check, for a value that may be text."""
    readers: dict[str, Check] = {
        "number": read.number(quantity.check),
        "count": read.number(quantity.check),
        "lifetime": quantity.check,
        "flag": read.flag,
        "choice": read.choice(*quantity.options),
    }
    check = readers[quantity.form]
    return read.optional(check) if quantity.is_optional else check


def vocabulary() -> dict[str, Parameter]:
    """The parameters and targets of every model, and those of a run. None has a default yet."""
    known = {}
    for model in MODELS.values():
        for each in (*model.parameters, *model.targets):
            known[each.name] = Parameter(each.name, None, reader(each), each.unit, each.meaning)
    return known | {parameter.name: parameter for parameter in _OF_A_RUN}


def declared(
    defaults: Mapping[str, object],
    bears_on: tuple[str, ...] = ("",),
    above_zero: tuple[str, ...] = (),
) -> tuple[Parameter, ...]:
    """The named parameters, with these defaults. Those in ``above_zero`` may not be 0."""
    known = vocabulary()
    parameters = []
    for name, default in defaults.items():
        check = read.positive if name in above_zero else known[name].read
        parameters.append(replace(known[name], default=default, read=check, bears_on=bears_on))
    return tuple(parameters)
