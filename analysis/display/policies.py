"""Any model's policy in words. The words follow from the parts that the policy has."""

import math

from analysis.core.records import in_use
from analysis.display.cells import Cell, Value
from analysis.display.text import (
    brief,
    digits,
    duration,
    listed,
    policy_in_words,
    policy_label,
)
from analysis.models.results import Result

_GROUP_PARTS = ("partial_tests", "staggered", "overhaul")
_LISTED = 4
"""How many of a list of times an instruction gives."""


def label(result: Result, unit: str, remark: str = "") -> str:
    """Write a policy in a few characters, for a table. The ``remark`` follows it."""
    text = _abbreviate(result, unit) + remark
    values: dict[str, Value] = {"": text, "T": result.first_inspection}
    if "replace_after" in result.policy:
        values["M"] = result.policy["replace_after"]
    return Cell(text, values)


def _abbreviate(result: Result, unit: str) -> str:
    policy, interval = result.policy, result.first_inspection
    if not result.has_interval:
        return policy_label(interval, math.inf)
    if "replace_after" in policy:
        words = policy_label(interval, policy["replace_after"])
    elif "interval" in policy or _has_equal_intervals(result):
        words = f"every {duration(interval, unit)}"
    else:
        words = f"first at {duration(interval, unit)}"
    return ", ".join([words, *_list_other_parts(result, but=("replace_after",))])


def advice(result: Result, unit: str) -> str:
    """Write a policy as an instruction. The ``unit`` may be empty."""
    policy, interval = result.policy, result.first_inspection
    if interval == math.inf:
        return "do no maintenance"
    if "replace_after" in policy:
        words = policy_in_words(interval, policy["replace_after"], unit)
    elif interval == 0:
        words = "watch continuously"
    elif "interval" in policy or _has_equal_intervals(result):
        words = f"inspect every {duration(interval, unit, 3)}"
    else:
        [times] = (value for value in policy.values() if isinstance(value, tuple))
        words = f"check at ages of {listed(map(digits, times[:_LISTED]))} {unit}, and so on"
    said = ("replace_after", "positives", "consecutive", "postponement", *_GROUP_PARTS)
    clauses = [
        words,
        *_describe_response(result, unit),
        *_describe_group_tests(result, unit),
        *_list_other_parts(result, but=said),
    ]
    return " ".join("; ".join(clauses).split()).replace(" ,", ",").replace(" ;", ";")


def _has_equal_intervals(result: Result) -> bool:
    """Return whether a list of times has just one, which checks then repeat as their interval."""
    return len(result.policy.get("times", ())) == 1


def _describe_response(result: Result, unit: str) -> list[str]:
    settings = in_use(result.settings)
    if settings.get("replace_after") == 1:  # there is no inspection to respond to
        return []
    clauses = []
    if "positives" in settings:
        counted = "in a row" if settings.get("consecutive") else "in all"
        clauses.append(f"condemn a component at {settings['positives']} positives {counted}")
    if "postponement" in settings:
        wait = brief(settings["postponement"], 6)
        clauses.append(f"replace it {wait} {unit} after it is condemned")
    return clauses


def _describe_group_tests(result: Result, unit: str) -> list[str]:
    settings, clauses = in_use(result.settings), []
    if count := settings.get("partial_tests"):
        clauses.append(f"make {count} partial {'test' if count == 1 else 'tests'} in between")
    if settings.get("staggered"):
        clauses.append("test the channels in turn")
    if "overhaul" in settings:
        clauses.append(f"overhaul every {brief(settings['overhaul'], 8)} {unit}")
    return clauses


def _list_other_parts(result: Result, but: tuple[str, ...]) -> list[str]:
    return [
        f"{name} = {brief(value, 6) if isinstance(value, float) else value}"
        for name, value in in_use(result.settings).items()
        if name not in but
    ]
