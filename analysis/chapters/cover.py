"""What a user may write at the head of any rerun: its title, author, revision and sources.

These are no inputs of a notebook. They change no result, and no verdict.
"""

import datetime
import re
from collections.abc import Mapping

from analysis.core import checks
from analysis.inputs.parameters import Parameter, optional
from analysis.models.quantities import Section

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
"""Control characters, and what stands for a byte of a command line that is not Unicode."""


def make_printable(text: str) -> str:
    """Return a text on one line, with a mark in place of each character that no page can hold."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", " ".join(text.split()))


def _split_lines(name: str, value: object) -> list[str]:
    if isinstance(value, Mapping):  # as YAML reads "Costs: the 2024 budget"
        return [f"{key}: {read_line(name, each)}" for key, each in value.items()]
    if isinstance(value, list | tuple):
        return [line for each in value for line in _split_lines(name, each)]
    if isinstance(value, bool) or not isinstance(value, str | int | float | datetime.date):
        raise checks.refusal(name, value, "text")
    return str(value).splitlines()


def read_lines(name: str, value: object) -> str:
    """Read a text of several lines, or a list of texts, which gives a line for each."""
    lines = map(make_printable, _split_lines(name, value))
    return "\n".join(line for line in lines if line)


def read_line(name: str, value: object) -> str:
    """Read a text, and join its lines into one."""
    return read_lines(name, value).replace("\n", " ")


def _declare(name: str, read: checks.Check, meaning: str) -> Parameter:
    return Parameter(name, None, optional(read), "", meaning, bears_on=(), section=Section.COVER)


COVER = (
    _declare("title", read_line, "The report's heading, such as Relief valves of unit 3"),
    _declare("prepared_by", read_lines, "Who prepared the report"),
    _declare("revision", read_line, "The report's revision, such as B or 1.10"),
    _declare("sources", read_lines, "Where your figures come from, with a line for each source"),
)
