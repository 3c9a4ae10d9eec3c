"""What a report says of the inputs that are assumed, not fitted."""

from collections.abc import Sequence

from analysis.chapters.your_data import ASSUMED
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import listed, per, say
from analysis.fitting.fits import Fit
from analysis.inputs.parameters import Parameter, as_text
from analysis.models.base import Model
from analysis.models.quantities import COST_PER_TIME
from analysis.planning.study import RECORDS_ARE_OF_DEFECTS, Study


def show(page: Page, system: Model, unit: str) -> None:
    [fitted] = [each for each in system.parameters if each.name == system.fitted]
    say(f"{system.summary} The lifetime below is {fitted.meaning.lower()}, in {unit}.")
    show_inputs(page, system, ASSUMED, unit)


def show_inputs(page: Page, system: Model, assumed: Sequence[Parameter], unit: str) -> None:
    given = _given(page)
    rows = []
    for parameter in _used(system, assumed):
        value = as_text(getattr(page.inputs, parameter.name))
        source = "yours" if parameter.name in given else "illustrative"
        meaning = parameter.meaning
        if parameter.unit == COST_PER_TIME:
            meaning += f", {per(unit)}"
        rows.append([parameter.name, value, source, meaning])
    table(
        f"The inputs. Times are in {unit}, and the kind of system is {type(system).__name__}.",
        ["Input", "Value", "Source", "Meaning"],
        rows,
    )
    idle = [
        each.name for each in assumed if each.name in given and each not in _used(system, assumed)
    ]
    if idle:
        say(f"**Not used** by this kind of system: {_names(sorted(idle))}.")


def cautions(page: Page, study: Study, assumed: Sequence[Parameter] = ASSUMED) -> list[str]:
    found = []
    if RECORDS_ARE_OF_DEFECTS in study.warnings:
        claim, _, rest = RECORDS_ARE_OF_DEFECTS.partition(",")
        found.append(f"**{claim}**,{rest} For those, set `records_are` to `failures`.")
    if isinstance(study.fit, Fit) and study.fit.delay is not None:
        found.append(
            "The records are taken as ages at failure. They cannot show the delay, which is "
            "assumed. The age at a defect is fitted so that the two add up to those ages."
        )
    choices = {each.name for each in study.system.parameters if each.form == "choice"}
    illustrative = [
        parameter.name
        for parameter in _used(study.system, assumed)
        if parameter.default and parameter.name not in _given(page) | choices
    ]
    if illustrative:
        found.append(f"**These inputs are illustrative, not measured:** {_names(illustrative)}.")
    return found


def _used(system: Model, assumed: Sequence[Parameter]) -> list[Parameter]:
    names = {parameter.name for parameter in system.parameters}
    return [parameter for parameter in assumed if parameter.name in names]


def _given(page: Page) -> set[str]:
    return {parameter.name for parameter in page.changed}


def _names(names: list[str]) -> str:
    return listed(f"`{name}`" for name in names)
