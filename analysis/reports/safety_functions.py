"""The parameters of the report on a safety function, and the way from them to its assessment."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from analysis.chapters.chapter import Chapter, Inputs, Preview
from analysis.core import checks
from analysis.core.errors import renaming
from analysis.core.notices import Name, Notice, NoticeError
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter, declared
from analysis.models.quantities import Section
from analysis.models.safety.function import SafetyFunction, naming_the_group, sharing
from analysis.models.safety.group import VotedGroup
from analysis.models.safety.results import BAND_TOPS, POLICY
from analysis.planning.assessment import Assessment, assess
from analysis.reports.members import Members
from analysis.reports.parameters import ALLOWED_INTERVALS, blaming, declare_option

_EXAMPLE = {
    "sensors": {
        "needed": 2,
        "channels": 3,
        "lifetime": "exponential(scale=1e6)",
        "common_cause": 0.05,
        "detected_rate": 4e-6,
        "detected_common_cause": 0.02,
        "repair_time": 24,
    },
    "logic": {"needed": 1, "channels": 1, "lifetime": "exponential(scale=1e8)"},
    "valves": {
        "needed": 1,
        "channels": 2,
        "lifetime": "weibull(scale=2.5e5, shape=2.5)",
        "common_cause": 0.1,
        "coverage": 0.95,
        "partial_coverage": 0.6,
        "repair_time": 24,
        "bypass_time": 4,
        "partial_tests": 3,
        "staggered": True,
    },
}
_SHARED_POLICY = {"interval": 8760, "partial_tests": 0, "staggered": False, "overhaul": 87600}
_GROUP_PARAMETERS = {
    quantity.name: Parameter.of(quantity, VotedGroup.defaults().get(quantity.name))
    for quantity in (*VotedGroup.parameters, *VotedGroup.policy_parts)
}
_REQUIRED = {
    "needed": "how many channels must work",
    "channels": "how many channels there are",
    "lifetime": "the lifetime of one channel",
}
_GROUPS = Members(
    name="groups",
    noun="group",
    parameters=_GROUP_PARAMETERS,
    required=_REQUIRED,
    first_values={"needed": "1", "channels": "1"},
)


def make_function(inputs: Inputs) -> SafetyFunction:
    """Make the safety function from its groups' parameters."""
    missing = [
        Notice(
            "missing",
            f"group {group!r}: enter {meaning}",
            field=f"groups.{group}.{name}",
            remedy=f"The parameter is {name}",
        )
        for group, given in inputs.groups.items()
        for name, meaning in _REQUIRED.items()
        if name not in given
    ]
    if missing:
        raise NoticeError(*missing)
    groups = {}
    for name, given in inputs.groups.items():
        with naming_the_group(name):
            groups[name] = VotedGroup(**{key: given[key] for key in given if key not in POLICY})
    return SafetyFunction(groups=groups)


def make_policy(inputs: Inputs) -> dict[str, Any]:
    """Return each part of the policy by group: the group's own, or else the shared one."""
    return {
        part: {
            name: _GROUP_PARAMETERS[part].read(part, given.get(part, getattr(inputs, part)))
            for name, given in inputs.groups.items()
        }
        for part in POLICY
    }


def make_assessment(inputs: Inputs) -> Assessment:
    """Assess the function under its policy, against the target and at the allowed intervals."""
    function, policy = make_function(inputs), make_policy(inputs)
    is_replaced = inputs.target_sil is not None and "max_pfd" not in inputs.given
    max_pfd = None if is_replaced else inputs.max_pfd
    return assess(function, policy, max_pfd, inputs.allowed_intervals, inputs.target_sil)


def has_example_lifetimes(inputs: Inputs) -> bool:
    """Return whether the groups have the example's names and its invented lifetimes."""

    def lifetimes(groups: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
        return {name: given["lifetime"] for name, given in groups.items()}

    return lifetimes(inputs.groups) == lifetimes(_GROUPS.read("groups", _EXAMPLE))


def list_default_times(inputs: Inputs) -> list[str]:
    """List the times of the shared policy that the user did not give, and some group takes."""
    return [
        part
        for part in ("interval", "overhaul")
        if part not in inputs.given and any(part not in given for given in inputs.groups.values())
    ]


def _check(inputs: Inputs) -> None:
    if inputs.time_unit != "hours" and (parts := list_default_times(inputs)):
        problem = f" in {inputs.time_unit}: its default is in hours"
        raise NoticeError(
            *(Notice("missing", ("give ", Name(part), problem), field=part) for part in parts)
        )
    function, policy = make_function(inputs), make_policy(inputs)
    with sharing({name: set(POLICY) - given.keys() for name, given in inputs.groups.items()}):
        for name in inputs.groups:
            _check_overhaul(inputs, name, policy["overhaul"][name])
        function.evaluate(**policy)
    if inputs.allowed_intervals:
        fields = {f"groups.{name}.interval": "allowed_intervals" for name in inputs.groups}
        with renaming(fields | {"interval": "allowed_intervals"}, otherwise="allowed_intervals"):
            function.optimize(**policy | {"interval": inputs.allowed_intervals})


def _check_overhaul(inputs: Inputs, group: str, overhaul: float) -> None:
    """Refuse an overhaul that is shorter than an interval which the user left at its default."""
    is_shared = "interval" not in inputs.groups[group]
    if is_shared and overhaul < inputs.interval == _SHARED_POLICY["interval"]:
        allowed = ("at least the ", Name("interval"), f", {inputs.interval:g}")
        with naming_the_group(group):
            raise checks.refusal("overhaul", overhaul, *allowed)


def _preview(inputs: Inputs) -> Preview:
    with blaming("groups"):
        assessment = make_assessment(inputs)
    basis = "The example’s failure rates are made up." if has_example_lifetimes(inputs) else ""
    return Preview(assessment, inputs.time_unit, basis)


def _declare_shared(name: str, default: object) -> Parameter:
    own = _GROUP_PARAMETERS[name]
    return replace(own, default=default, meaning=f"{own.meaning}, unless a group has its own")


def _read_sil(name: str, value: object) -> int:
    """Read a safety integrity level, written as 2 or as ``SIL 2``."""
    if isinstance(value, str):
        value = value.upper().removeprefix("SIL")
    return int(read.count(1, max(BAND_TOPS))(name, value))


_TARGET_SIL = replace(
    declare_option(
        "target_sil",
        _read_sil,
        "The SIL that the function must reach, from 1 to 4. Its band replaces the default PFD "
        "target",
        Section.LIMITS,
    ),
    label="Target SIL",
)
[_CYCLES] = declared({"cycles": 100_000})
_CYCLES_MEANING = (
    "How many mission times to simulate. Unless you give it, the report simulates as many as it "
    "needs to confirm the PFD"
)
CHAPTER = Chapter(
    "safety-functions",
    "The probability of failure on demand of your own safety function, and its SIL band",
    (
        _GROUPS.declare(
            _EXAMPLE,
            f"Each group by name, with {', '.join(_REQUIRED)}, and any other of its inputs. "
            "The default is a made-up trip",
        ),
        *declared({"time_unit": "hours"}),
        *(_declare_shared(name, default) for name, default in _SHARED_POLICY.items()),
        _TARGET_SIL,
        *declared({"max_pfd": 1e-3}),
        ALLOWED_INTERVALS,
        *declared({"seed": 0}),
        replace(_CYCLES, read=read.count(100, 100_000_000), meaning=_CYCLES_MEANING),
    ),
    _check,
    is_report=True,
    glance=_preview,
)
