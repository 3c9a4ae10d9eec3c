"""A chapter's form: which fields it has for the values so far, and what is wrong with each."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.catalogue import find_chapter
from analysis.chapters.chapter import Chapter, Inputs
from analysis.core import checks
from analysis.core.notices import Fix, Notice, notices_of
from analysis.display.text import listed, per
from analysis.inputs.options import apply_fix
from analysis.inputs.parameters import Parameter, as_text, read_values
from analysis.lifetimes import Lifetime
from analysis.lifetimes.text import family_fields, family_sizes
from analysis.models.catalogue import MODELS
from analysis.models.quantities import TIME, Section
from analysis.reports.your_plant import RECORDS
from analysis.web.register import REGISTER, REGISTER_PAGES

TAKE_A_FILE = ("your-data", "your-inspections", *REGISTER_PAGES)
_MODEL_LABELS = {
    "PeriodicChecks": "Hidden failure, checks at a fixed period",
    "CheckingSchedule": "Hidden failure, checks at any times",
    "FailureFinding": "Hidden failure, tests that take time",
    "CriticalSystem": "A defect, then a failure that shows",
    "ProtectionSystem": "A defect, then a hidden failure",
    "VotedGroup": "Redundant channels that vote",
}
_FOLDED_SECTIONS = (Section.FILE, Section.MORE)
_SPECIAL_FORMS = {RECORDS: "upload", "sources": "lines"}
_MAX_GROUPS = 100
_DENSITY_POINTS = 60


def find_page(name: object) -> Chapter:
    """Return the chapter that a page's form is for."""
    return REGISTER if name == REGISTER.name else find_chapter(str(name))


@dataclass(frozen=True)
class Form:
    """A chapter's form as the user has filled it in.

    Parameters
    ----------
    typed
        The text of each field that was changed. Groups are a list, each with a ``name`` and its
        own ``values``. A field's key is its name, or ``groups.0.coverage`` within a group.
    file, records
        The uploaded table, and the records that update a register. Neither is ever a typed path.
    """

    chapter: Chapter
    typed: dict[str, Any]
    file: Path | None = None
    records: Path | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.typed, dict):
            raise checks.refusal("values", self.typed, "a mapping")
        if self.file and self.chapter.name not in TAKE_A_FILE:
            raise ValueError(f"{self.chapter.name} takes no file")
        known = {each.name: each for each in self.chapter.settings if each.name != "data"}
        for name, value in self.typed.items():
            if name not in known:
                raise ValueError(f"the form has no field {name[:60]!r}")
            _check_structure(known[name], value)

    @property
    def parameters(self) -> list[Parameter]:
        """The parameters that have a field, which are those that the values so far put to use."""
        used = self.chapter.in_use({**self.typed, "data": self.file})
        return [each for each in used if each.name != "data"]

    def with_fixes(self, fixes: Iterable[Fix]) -> "Form":
        """Return the form with some answers about its file written into its fields, in order.

        A field whose text is half typed is left as it is, and is marked as an error.
        """
        typed = dict(self.typed)
        for fix in fixes:
            with suppress(ValueError):
                typed[fix.option] = apply_fix(typed.get(fix.option, ""), fix)
        return replace(self, typed=typed)

    def given(self) -> dict[str, Any]:
        """Return the values for a run: those that were typed into the fields now in use."""
        values = {}
        for parameter in self.parameters:
            value = self.typed.get(parameter.name)
            is_left_empty = value == "" and parameter.default is None
            if value is not None and not is_left_empty:
                values[parameter.name] = _by_name(parameter, value) if parameter.each else value
        if RECORDS in values:
            values[RECORDS] = str(self.records)
        return values

    def read_valid_fields(self) -> Inputs:
        """Return the values, with the default for each bad one, so that a file still shows."""
        values = read_values(self.chapter.parameters, {})
        for parameter in self.parameters:
            if parameter.name in self.typed and parameter.name != RECORDS:
                with suppress(ValueError):
                    text = self.typed[parameter.name]
                    values[parameter.name] = parameter.read(parameter.name, text)
        return Inputs(**values | {"data": self.file, RECORDS: self.records})

    def word(self, notice: Notice) -> str:
        """Return a notice's sentence with the form's own labels, and no syntax of options."""
        words = notice.labelled(self._labels)
        may_open_with_a_file_name = self.key_of(notice) is None or notice.column is not None
        return words if may_open_with_a_file_name else words[:1].upper() + words[1:]

    def word_with_remedy(self, notice: Notice) -> str:
        """Return a notice's sentence, and point to the field that settles it, if it has one."""
        if not notice.remedy:
            return self.word(notice)
        options = dict.fromkeys([notice.field, *(fix.option for fix in notice.fixes)])
        labels = [self._labels[name] for name in options if name in self._labels and name != "data"]
        remedy = f"See {' or '.join(labels)}." if labels else notice.remedy
        return f"{self.word(notice).removesuffix('.')}. {remedy}"

    def key_of(self, notice: Notice) -> str | None:
        """Return the key of the field that a notice concerns, or None if the form has none."""
        keys: dict[str | None, str] = {each.name: each.name for each in self.parameters}
        for parameter, key, group in self._groups():
            named = f"{parameter.name}.{group['name']}"
            keys[named] = f"{key}.name"
            keys |= {f"{named}.{each.name}": f"{key}.{each.name}" for each in parameter.each}
        return keys.get(notice.field)

    def describe(self) -> dict[str, Any]:
        """Return the fields, the error in each, and how each lifetime, list and unit was read."""
        errors, plots, echoes = self._errors_in_group_names(), {}, {}
        if self.records:
            echoes[RECORDS] = self.records.name
        for key, (parameter, text) in self._texts().items():
            unit = self._find_unit(parameter) if parameter.awaits_unit(text) else None
            try:
                value = parameter.read_in(text, unit)
            except ValueError as error:
                errors[key] = " ".join(map(self.word, notices_of(error)))
                continue
            if isinstance(value, Lifetime):
                plots[key] = _density(value)
            elif isinstance(value, tuple):
                echoes[key] = _describe_list(value)
            elif unit and isinstance(value, float):
                in_unit = parameter.unit.replace("per unit time", per(unit)).replace(TIME, unit)
                echoes[key] = f"Read as {value:.6g} {in_unit.removeprefix('cost ')}."
        return {
            "fields": [_describe_field(each, self._value(each)) for each in self.parameters],
            "values": self.typed,
            "errors": errors,
            "plots": plots,
            "echoes": echoes,
            "families": family_fields(),
            "lifetime_parts": _list_lifetime_parts(),
        }

    @property
    def _labels(self) -> dict[Any, str]:
        labels: dict[str, str] = {}
        for parameter in self.chapter.settings:
            labels |= {each.name: f"“{each.label}”" for each in parameter.each}
            labels[parameter.name] = f"“{parameter.label}”"
        return labels

    def _find_unit(self, parameter: Parameter) -> str | None:
        values = {each.name: self._value(each) for each in self.parameters if not each.each}
        values.pop(RECORDS, None)  # its text is the id of an upload, and no path
        return self.chapter.find_unit(
            values | ({"data": self.file} if self.file else {}), parameter
        )

    def _value(self, parameter: Parameter) -> Any:
        return self.typed.get(parameter.name, _default_text(parameter))

    def _groups(self) -> Iterator[tuple[Parameter, str, dict[str, Any]]]:
        """Yield each group as it was typed, after its parameter and a key such as ``groups.0``."""
        for parameter in self.parameters:
            for number, group in enumerate(self._value(parameter) if parameter.each else ()):
                yield parameter, f"{parameter.name}.{number}", group

    def _texts(self) -> dict[str, tuple[Parameter, str]]:
        """Return each field's parameter and text by its key, but not a group's empty fields."""
        typed_in = [each for each in self.parameters if not each.each and each.name != RECORDS]
        texts = {each.name: (each, self._value(each)) for each in typed_in}
        for parameter, key, group in self._groups():
            for each in parameter.each:
                if text := group["values"].get(each.name, "").strip():
                    texts[f"{key}.{each.name}"] = (each, text)
        return texts

    def _errors_in_group_names(self) -> dict[str, str]:
        errors, earlier_names = {}, set()
        for parameter, key, group in self._groups():
            name = group["name"].strip()
            if not name:
                errors[f"{key}.name"] = f"Give this {parameter.member} a name"
            elif name in earlier_names:
                errors[f"{key}.name"] = (
                    f"Another {parameter.member} has this name. Give each its own"
                )
            earlier_names.add(name)
        return errors


def _check_structure(parameter: Parameter, value: Any) -> None:
    """Refuse a value that the page's own script would never send."""
    if not parameter.each:
        if not isinstance(value, str):
            raise checks.refusal(parameter.name, value, "text")
        return
    is_a_list = isinstance(value, list) and len(value) <= _MAX_GROUPS
    if not (is_a_list and all(map(_is_a_group, value))):
        raise checks.refusal(parameter.name, value, "a list of names, each with its values")


def _is_a_group(group: Any) -> bool:
    return (
        isinstance(group, dict)
        and isinstance(group.get("name"), str)
        and isinstance(group.get("values"), dict)
        and all(isinstance(each, str) for each in group["values"].values())
    )


def _by_name(parameter: Parameter, typed: list[dict[str, Any]]) -> dict[str, dict[str, str]]:
    groups = {
        group["name"]: {key: text for key, text in group["values"].items() if text.strip()}
        for group in typed
    }
    if len(groups) < len(typed) or not all(map(str.strip, groups)):
        raise ValueError(f"Give each {parameter.member} a name of its own")
    return groups


def _text(value: object) -> str:
    return "" if value is None else as_text(value)


def _default_text(parameter: Parameter) -> Any:
    if not isinstance(parameter.default, Mapping):
        return _text(parameter.default)
    return [
        {"name": name, "values": {key: _text(value) for key, value in values.items()}}
        for name, values in parameter.default.items()
    ]


def _describe_field(parameter: Parameter, value: object = None) -> dict[str, Any]:
    model = MODELS.get(str(value)) if value in parameter.options else None
    return {
        "name": parameter.name,
        "label": parameter.label,
        "meaning": model.summary if model else parameter.meaning,
        "unit": parameter.unit,
        "default": _default_text(parameter),
        "form": _SPECIAL_FORMS.get(parameter.name, parameter.form),
        "options": [[each, _MODEL_LABELS.get(each, each)] for each in parameter.options],
        "section": parameter.section,
        "is_folded": parameter.section in _FOLDED_SECTIONS,
        "is_reading_option": parameter.section == Section.FILE,
        "each": [_describe_field(each) for each in parameter.each],
        "member": parameter.member,
        "first_values": dict(parameter.first_values),
    }


def _list_lifetime_parts() -> dict[str, dict[str, list[str]]]:
    """Return, for each family, the names that its size may go by, and its other parameters."""
    return {
        family: {
            "sizes": sizes,
            "others": [name for name in family_fields()[family] if name not in sizes],
        }
        for family, sizes in family_sizes().items()
    }


def _describe_list(values: tuple[float, ...]) -> str:
    count = "one value" if len(values) == 1 else f"{len(values)} values"
    return f"Read as {count}: {listed(map(as_text, values))}."


def _density(lifetime: Lifetime) -> dict[str, Any]:
    with np.errstate(all="ignore"):
        ages = np.linspace(0, lifetime.ppf(0.99), _DENSITY_POINTS + 1)[1:]
        heights = lifetime.pdf(ages)
    shown = np.isfinite(ages) & np.isfinite(heights)
    return {"x": ages[shown].tolist(), "y": heights[shown].tolist(), "mean": lifetime.mean()}
