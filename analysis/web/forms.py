"""A chapter's form: which fields it has for the values so far, and what is wrong with each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis.chapters import reports
from analysis.chapters.catalogue import CHAPTERS, find_chapter
from analysis.chapters.chapter import Chapter
from analysis.core import checks
from analysis.inputs.parameters import Parameter, as_text
from analysis.inputs.register_headings import HOLD
from analysis.lifetimes import Lifetime
from analysis.lifetimes.text import family_fields
from analysis.models.catalogue import MODELS

_REGISTER_OPTIONS = ("sheet", "columns", "encoding", "decimal")
REGISTER = Chapter(
    "register",
    "The best policy for each asset of a plant, from a table with a row for each",
    tuple(
        parameter
        for parameter in reports.of_the_file("Headings by name: inspection_cost=Test cost", "")
        if parameter.name in _REGISTER_OPTIONS
    ),
)
"""It has no notebook. Its run is the command ``plan``."""
TAKE_A_FILE = ("your-data", "your-inspections", REGISTER.name)
_SECTIONS = {
    "How the file is read": "sheet|columns|events|encoding|decimal|date_order|date_unit|start|end",
    "Today, and your limits": "current_.*|allowed_intervals|min_.*|max_.*",
    "More options": "hold(?!_overhaul).*|family|shape|earlier_interval|samples|seed|cycles",
}
_IN_WORDS = {
    "PeriodicChecks": "Hidden failure, checks at a fixed period",
    "CheckingSchedule": "Hidden failure, checks at any times",
    "FailureFinding": "Hidden failure, tests that take time",
    "CriticalSystem": "A defect, then a failure that shows",
    "ProtectionSystem": "A defect, then a hidden failure",
    "VotedGroup": "Redundant channels that vote",
}
_MAIN = "The equipment and its costs"
_MOST_GROUPS = 100
_PLOTTED = 60
Typed = dict[str, Any]
"""What is in the form, by name: text, or for groups a list of names with their own `Typed`."""


def page_named(name: object) -> Chapter:
    return REGISTER if name == REGISTER.name else find_chapter(str(name))


def pages() -> list[Chapter]:
    return [*CHAPTERS.values(), REGISTER]


@dataclass(frozen=True)
class Form:
    chapter: Chapter
    typed: Typed
    file: Path | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.typed, dict):
            raise checks.refusal("values", self.typed, "a mapping")
        if self.file and self.chapter.name not in TAKE_A_FILE:
            raise ValueError(f"{self.chapter.name} takes no file")
        known = {each.name: each for each in self.chapter.parameters if each.form != "file"}
        for name, value in self.typed.items():
            if name not in known:
                raise ValueError(f"the form has no field {name[:60]!r}")
            _check_shape(known[name], value)

    @property
    def parameters(self) -> list[Parameter]:
        """Those that have a field. A file is only ever an upload, and never a typed path."""
        used = self.chapter.in_use({**self.typed, "data": self.file})
        return [each for each in used if each.form != "file"]

    def given(self) -> dict[str, Any]:
        """The values for a run: those in use that are not at their defaults."""
        values = {}
        for parameter in self.parameters:
            value = self.typed.get(parameter.name, _typed_default(parameter))
            if value != _typed_default(parameter):
                values[parameter.name] = _as_groups(value) if parameter.each else value
        return values

    def describe(self) -> dict[str, Any]:
        fields, errors, plots = [], {}, {}
        for parameter in self.parameters:
            fields.append(_field(parameter))
            if self._value(parameter) in parameter.options and self._value(parameter) in MODELS:
                fields[-1]["meaning"] = MODELS[self._value(parameter)].summary
            for key, (each, value) in self._leaves(parameter).items():
                try:
                    found = each.read(each.name, value)
                except ValueError as error:
                    errors[key] = str(error)
                    continue
                if isinstance(found, Lifetime):
                    plots[key] = _density(found)
        return {"fields": fields, "errors": errors, "plots": plots, "families": family_fields()}

    def field_for(self, message: str) -> str | None:
        """The field that an error is about."""
        keys = {each.name.removeprefix(HOLD): each.name for each in self.parameters}
        for parameter in (each for each in self.parameters if each.each):
            for number, group in enumerate(self._value(parameter)):
                if f"group {group['name']!r}: " in message:
                    keys = {e.name: f"{parameter.name}.{number}.{e.name}" for e in parameter.each}
        named = re.findall(r"(\w+) must ", message) + re.findall(r"Set (\w+) to", message)
        named += re.findall(r"\w+", message)[:2] + re.findall(r" in (hold)\b", message)
        return next((keys[word] for word in named if word in keys), None)

    def _value(self, parameter: Parameter) -> Any:
        return self.typed.get(parameter.name, _typed_default(parameter))

    def _leaves(self, parameter: Parameter) -> dict[str, tuple[Parameter, object]]:
        """Each single field within a parameter's, by its key, with what is typed there."""
        if not parameter.each:
            return {parameter.name: (parameter, self._value(parameter))}
        return {
            f"{parameter.name}.{number}.{each.name}": (each, group["values"][each.name])
            for number, group in enumerate(self._value(parameter))
            for each in parameter.each
            if group["values"].get(each.name, "").strip()
        }


def _check_shape(parameter: Parameter, value: Any) -> None:
    if not parameter.each:
        if not isinstance(value, str):
            raise checks.refusal(parameter.name, value, "text")
        return
    is_a_list = isinstance(value, list) and len(value) <= _MOST_GROUPS
    if not (is_a_list and all(map(_is_a_group, value))):
        raise checks.refusal(parameter.name, value, "a list of names, each with its values")


def _is_a_group(group: Any) -> bool:
    return (
        isinstance(group, dict)
        and isinstance(group.get("name"), str)
        and isinstance(group.get("values"), dict)
        and all(isinstance(each, str) for each in group["values"].values())
    )


def _as_groups(listed: list[dict[str, Any]]) -> dict[str, dict[str, str]]:
    groups = {
        group["name"]: {key: text for key, text in group["values"].items() if text.strip()}
        for group in listed
    }
    if len(groups) < len(listed) or not all(map(str.strip, groups)):
        raise ValueError("groups must each have a name of their own")
    return groups


def _text(value: object) -> str:
    return "" if value is None else as_text(value)


def _typed_default(parameter: Parameter) -> Any:
    if not isinstance(parameter.default, Mapping):
        return _text(parameter.default)
    return [
        {"name": name, "values": {key: _text(value) for key, value in values.items()}}
        for name, values in parameter.default.items()
    ]


def _field(parameter: Parameter) -> dict[str, Any]:
    sections = (title for title, names in _SECTIONS.items() if re.fullmatch(names, parameter.name))
    return {
        "name": parameter.name,
        "meaning": parameter.meaning,
        "unit": parameter.unit,
        "default": _typed_default(parameter),
        "form": parameter.form,
        "options": [[each, _IN_WORDS.get(each, each)] for each in parameter.options],
        "section": next(sections, _MAIN),
        "each": [_field(each) for each in parameter.each],
    }


def _density(lifetime: Lifetime) -> dict[str, Any]:
    with np.errstate(all="ignore"):
        ages = np.linspace(0, lifetime.ppf(0.99), _PLOTTED + 1)[1:]
        heights = lifetime.pdf(ages)
    shown = np.isfinite(ages) & np.isfinite(heights)
    return {"x": ages[shown].tolist(), "y": heights[shown].tolist(), "mean": lifetime.mean()}
