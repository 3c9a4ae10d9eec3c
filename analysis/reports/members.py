"""A parameter that lists named members, such as groups or tests, each with values of its own."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from analysis.core import checks
from analysis.core.errors import changing_notices
from analysis.core.notices import Notice
from analysis.inputs.parameter_files import parse_parameter_file
from analysis.inputs.parameters import Parameter, plain, unknown_parameter
from analysis.reports.parameters import blaming

MAX_MEMBERS = 20


@dataclass(frozen=True, kw_only=True)
class Members:
    """How the named members of one parameter are read.

    Parameters
    ----------
    name
        The parameter's name, such as ``groups``.
    noun
        What one member is called, such as ``group``.
    parameters
        What a member may be given, by name. A form always shows the first three.
    required
        The names that every member needs.
    first_values
        The text with which a form starts a new member.
    """

    name: str
    noun: str
    parameters: Mapping[str, Parameter]
    required: Iterable[str]
    first_values: Mapping[str, str] = field(default_factory=dict)

    def declare(self, default: Mapping[str, Mapping[str, object]], meaning: str) -> Parameter:
        """Declare the parameter, with its default members."""
        return Parameter(
            self.name,
            default,
            self.read,
            "",
            meaning,
            each=tuple(self.parameters.values()),
            convert=self.read,
            member=self.noun,
            first_values=tuple(self.first_values.items()),
        )

    def read(self, name: str, value: object, unit: str | None = None) -> dict[str, dict[str, Any]]:
        """Read each member's parameters as plain values, with any times in ``unit``."""
        if isinstance(value, str):
            with blaming(name):
                value = parse_parameter_file(value.encode(), Path(name))
        if not (isinstance(value, Mapping) and 0 < len(value) <= MAX_MEMBERS):
            allowed = f"1 to {MAX_MEMBERS} names, each with its parameters indented under it"
            raise checks.refusal(name, value, allowed)
        members: dict[str, dict[str, Any]] = {}
        for member, given in value.items():
            if not (str(member).strip() and isinstance(given, Mapping)):
                example = ", ".join(self.required)
                allowed = f"names, each with parameters under it, such as {example}"
                raise checks.refusal(name, {member: given}, allowed)
            with self.naming(str(member)):
                members[str(member)] = {k: self._read_value(k, given[k], unit) for k in given}
        return members

    def naming(self, member: str) -> AbstractContextManager[None]:
        """Start any error with a member's name, and lay it at that member's field."""

        def place(notice: Notice) -> Notice:
            own = f"{self.name}.{member}"
            named = notice.prefixed(f"{self.noun} {member!r}: ")
            return replace(named, field=f"{own}.{notice.field}" if notice.field else own)

        return changing_notices(place)

    def _read_value(self, name: str, value: object, unit: str | None) -> Any:
        if name not in self.parameters:
            raise unknown_parameter(str(name), self.parameters.values())
        return plain(self.parameters[name].read_in(value, unit))
