"""The boxes that head a page: the answer, and the list of the parameters that the user set."""

from collections.abc import Iterable, Mapping

from analysis.chapters.chapter import Chapter, Inputs
from analysis.display.text import flowed, literal, per
from analysis.inputs.parameters import Parameter, as_text
from analysis.models.quantities import TIME


def write_answer(paragraphs: Iterable[str], meets_target: bool) -> str:
    """Write the box with the answer, in a warning's colour if it misses the user's target."""
    style = "tip" if meets_target else "warning"
    return _write_box("The answer", style, ["\n\n".join(map(flowed, paragraphs))])


def write_banner(chapter: Chapter, inputs: Inputs) -> str:
    """Write the box that lists each value that is not its default, or nothing if there is none."""
    lines = [_describe_setting(chapter, inputs, each) for each in chapter.changed(inputs)]
    if not lines:
        return ""
    if chapter.is_report:
        return _write_box("Set for this report", "note", lines)
    return _write_box("Rerun with other parameters", "attention", lines)


def _describe_setting(chapter: Chapter, inputs: Inputs, parameter: Parameter) -> str:
    value = getattr(inputs, parameter.name)
    line = f"- `{parameter.name}` is **{literal(as_text(value))}**"
    if isinstance(value, Mapping):  # its text gives only the names in it
        return f"{line}, as described below"
    if value is not None and parameter.unit.endswith(TIME):
        line += _name_unit(parameter, chapter.find_unit(vars(inputs), parameter))
    if chapter.is_report:  # its reader has never seen the defaults
        return line
    return f"{line}, not {literal(as_text(parameter.default))}"


def _name_unit(parameter: Parameter, time_unit: str | None) -> str:
    """Write what follows a time, a lifetime or a rate, such as " (in days)" or " per day"."""
    if time_unit is None:
        return ""
    if parameter.unit == TIME:
        return f" (in {literal(time_unit)})"
    return f" {literal(per(time_unit))}"


def _write_box(title: str, style: str, lines: Iterable[str]) -> str:
    return "\n".join([f"```{{admonition}} {title}", f":class: {style}", *lines, "```"])
