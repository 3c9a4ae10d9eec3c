"""The inputs of the report on a safety function."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.chapters.chapter import Chapter, Glance, Inputs
from analysis.chapters.reports import ALLOWED_INTERVALS
from analysis.core import checks
from analysis.inputs import parameters as read
from analysis.inputs.parameter_files import parse_parameter_file
from analysis.inputs.parameters import Parameter, plain
from analysis.inputs.vocabulary import declared, reader
from analysis.models.safety.function import SafetyFunction, naming_the_group
from analysis.models.safety.group import VotedGroup
from analysis.models.safety.results import POLICY
from analysis.planning.assessment import Assessment, assess

MAX_GROUPS = 20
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
_KNOWN = {each.name: reader(each) for each in (*VotedGroup.parameters, *VotedGroup.policy_parts)}
_NEEDED = [each.name for each in VotedGroup.parameters if each.name not in VotedGroup.defaults()]


def _groups(name: str, value: object) -> dict[str, dict[str, Any]]:
    """Each group's parameters, and any parts of its policy, as plain values."""
    if isinstance(value, str):
        value = parse_parameter_file(value.encode(), Path(name))
    if not (isinstance(value, Mapping) and 0 < len(value) <= MAX_GROUPS):
        allowed = f"1 to {MAX_GROUPS} names, each with its group's parameters indented under it"
        raise checks.refusal(name, value, allowed)
    groups = {}
    for group, given in value.items():
        with naming_the_group(str(group)):
            groups[str(group)] = _group(given)
    return groups


def _group(given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise checks.refusal("it", given, f"parameters such as {', '.join(_NEEDED)}")
    for key in given:
        if key not in _KNOWN:
            raise ValueError(f"unknown parameter {key!r}: {checks.suggestion(str(key), _KNOWN)}")
    if missing := [key for key in _NEEDED if key not in given]:
        raise ValueError(f"it needs {', '.join(missing)}")
    return {key: plain(_KNOWN[key](key, value)) for key, value in given.items()}


def function_of(inputs: Inputs) -> SafetyFunction:
    groups = {}
    for name, given in inputs.groups.items():
        with naming_the_group(name):
            groups[name] = VotedGroup(**{key: given[key] for key in given if key not in POLICY})
    return SafetyFunction(groups=groups)


def policy_of(inputs: Inputs) -> dict[str, Any]:
    """A group's own part of the policy, or else the one for all."""
    return {
        part: {
            name: _KNOWN[part](part, given.get(part, getattr(inputs, part)))
            for name, given in inputs.groups.items()
        }
        for part in POLICY
    }


def left_to_default(inputs: Inputs) -> list[str]:
    """The times of the example's policy that some group takes."""
    changed = {parameter.name for parameter in CHAPTER.changed(inputs)}
    return [
        part
        for part in ("interval", "overhaul")
        if part not in changed and not all(part in given for given in inputs.groups.values())
    ]


def _check(inputs: Inputs) -> None:
    if inputs.time_unit != "hours" and (parts := left_to_default(inputs)):
        raise ValueError(
            f"give {' and '.join(parts)} in {inputs.time_unit}: the defaults are in hours"
        )
    function, policy = function_of(inputs), policy_of(inputs)
    function.evaluate(**policy)
    if inputs.allowed_intervals:
        try:
            function.optimize(**policy | {"interval": inputs.allowed_intervals})
        except ValueError as error:
            raise ValueError(f"allowed_intervals: {error}") from None


def assessment_of(inputs: Inputs) -> Assessment:
    return assess(function_of(inputs), policy_of(inputs), inputs.max_pfd, inputs.allowed_intervals)


def _for_all_groups(defaults: Mapping[str, object]) -> list[Parameter]:
    return [
        Parameter(
            part.name,
            defaults[part.name],
            reader(part),
            part.unit,
            f"{part.meaning}, unless a group has its own",
        )
        for part in VotedGroup.policy_parts
    ]


[_CYCLES] = declared({"cycles": 100_000})
CHAPTER = Chapter(
    "safety-functions",
    "The probability of failure on demand of your own safety function, and its SIL band",
    (
        Parameter(
            "groups",
            _EXAMPLE,
            _groups,
            "",
            f"Each group by name, with {', '.join(_NEEDED)}, and any other input of a VotedGroup",
            each=tuple(
                Parameter(
                    each.name,
                    VotedGroup.defaults().get(each.name),
                    _KNOWN[each.name],
                    each.unit,
                    each.meaning,
                )
                for each in (*VotedGroup.parameters, *VotedGroup.policy_parts)
            ),
        ),
        *declared({"time_unit": "hours"}),
        *_for_all_groups(
            {"interval": 8760, "partial_tests": 0, "staggered": False, "overhaul": 87600}
        ),
        *declared({"max_pfd": 1e-3}),
        ALLOWED_INTERVALS,
        *declared({"seed": 0}),
        replace(_CYCLES, read=read.count(100, 100_000_000)),
    ),
    _check,
    is_report=True,
    glance=lambda inputs: Glance(assessment_of(inputs), inputs.time_unit),
)
