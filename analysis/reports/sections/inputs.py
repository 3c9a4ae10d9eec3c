"""The sections on what went into a report: the assumed inputs, and the columns of the file."""

from collections.abc import Sequence

from analysis.chapters.chapter import Inputs
from analysis.display.text import listed, per
from analysis.inputs.columns import ColumnUse
from analysis.inputs.parameters import Parameter, as_text
from analysis.models.quantities import COST_PER_TIME
from analysis.reports.sections import Section, Table
from analysis.reports.sections.policy import AssetReport


def describe_assumptions(
    inputs: Inputs, assumed: Sequence[Parameter], report: AssetReport
) -> Section:
    """List the ``assumed`` parameters that the system takes, and find which are not the user's."""
    system, unit = report.study.system, report.unit
    taken = {parameter.name for parameter in system.parameters}
    rows, illustrative, unused = [], [], []
    for parameter in assumed:
        is_given = parameter.name in inputs.given
        if parameter.name not in taken:
            if is_given:
                unused.append(parameter.name)
            continue
        if not is_given and parameter.default and parameter.form != "choice":
            illustrative.append(parameter.name)
        meaning = parameter.meaning
        if parameter.unit == COST_PER_TIME:
            meaning += f", {per(unit)}"
        value = as_text(getattr(inputs, parameter.name))
        rows.append([parameter.name, value, "yours" if is_given else "illustrative", meaning])

    caption = f"The inputs. Times are in {unit}, and the kind of system is {type(system).__name__}."
    section = Section(
        [system.summary, Table(caption, ["Input", "Value", "Source", "Meaning"], rows)]
    )
    if unused:
        section.add(f"**Not used** by this kind of system: {_as_code(unused)}.")
    if illustrative:
        names = _as_code(illustrative)
        section.findings.append(f"**These inputs are illustrative, not measured:** {names}.")
    return section


def tabulate_columns(columns: Sequence[ColumnUse]) -> Table:
    """Tabulate the role that each column of a file was given."""
    return Table(
        "How each column of the file was understood.",
        ["Column", "Role", "Read as"],
        [[column.heading, column.role or "not used", column.meaning or "—"] for column in columns],
    )


def _as_code(names: list[str]) -> str:
    return listed(f"`{name}`" for name in names)
