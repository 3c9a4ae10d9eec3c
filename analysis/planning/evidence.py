"""What a fit gives a system, whether it is to life data or to an inspection log."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from analysis.fitting import fits
from analysis.fitting.data import LifeData
from analysis.fitting.fits import Fit
from analysis.fitting.inspections.fits import InspectionFit
from analysis.fitting.inspections.log import InspectionLog
from analysis.models.base import Model

AnyFit = Fit | InspectionFit


def records_of(fit: AnyFit) -> LifeData | InspectionLog:
    return fit.data if isinstance(fit, Fit) else fit.log


def inputs_of(fit: AnyFit, system: Model) -> Mapping[str, Any]:
    """Those of the system's inputs that the fit estimated or assumed."""
    if isinstance(fit, InspectionFit):
        return fit.inputs
    if fit.delay is None:
        return {system.fitted: fit.lifetime}
    return {"defect": fit.lifetime, "delay": fit.delay}


def with_inputs(system: Model, inputs: Mapping[str, Any]) -> Model:
    names = {parameter.name for parameter in system.parameters}
    for name in inputs:
        if name not in names:
            raise ValueError(f"the fit gives a {name}, which a {type(system).__name__} has not")
    return replace(system, **inputs)


def estimated_by(fit: AnyFit | None) -> set[str]:
    """The inputs, besides the lifetime, that the fit did not simply assume."""
    if not isinstance(fit, InspectionFit):
        return set()
    free = [name for name in fit.params if name not in fit.held]
    return {each for each in fit.inputs if any(name.startswith(each) for name in free)}


def refitted(fit: AnyFit | None, system: Model, name: str) -> Model:
    """If the fit assumed the input ``name``, the system as fitted with its new value of that."""
    if fit is None or name not in inputs_of(fit, system):
        return system
    value = getattr(system, name)
    if isinstance(fit, Fit):
        again: AnyFit = fits.fit(fit.data, fit.family, shape=fit._held_shape, delay=value)
    elif name == "delay":
        again = fit._holding({f"delay_{key}": each for key, each in vars(value).items()})
    else:
        again = fit._holding({name: value})
    return with_inputs(system, inputs_of(again, system))
