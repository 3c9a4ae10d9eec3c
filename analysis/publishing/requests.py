"""What the user asks to be run, checked in full before any kernel starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from analysis.catalogue import CHAPTERS, find_chapter
from analysis.inputs import tables
from analysis.inputs.parameter_files import MAX_BYTES, parse_parameter_file
from analysis.inputs.parameters import Parameter, file_path, optional, plain
from analysis.inputs.text_files import read_bytes
from analysis.inputs.workbooks import is_workbook
from analysis.ledger.results import GIVEN_KEY


@dataclass(frozen=True)
class Run:
    """One execution of a chapter's notebook."""

    chapter: str
    parameters: dict[str, Any]
    """Every parameter's value."""
    changed: dict[str, Any]
    """Those that are not at their defaults."""
    given: dict[str, Any]
    """Those that the user gave, whether or not they equal their defaults."""
    data: tuple[Path, ...] = ()
    """The files that it reads."""
    scenario: int = 0
    title: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def shown(self) -> dict[str, Any]:
        """The parameters as a page may show them: a file by its name, without its folder."""
        names = {str(path): path.name for path in self.data}
        return {key: names.get(str(value), value) for key, value in self.parameters.items()}

    def injected(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return what papermill sets in the notebook: the given ``values``, and their names."""
        if not self.given:
            return {}
        return {name: values[name] for name in self.given} | {GIVEN_KEY: list(self.given)}

    @property
    def page(self) -> str:
        return f"{self.chapter}-{self.scenario}" if self.scenario else self.chapter


@dataclass(frozen=True)
class Request:
    runs: list[Run]
    whole_book: bool
    files: dict[str, bytes] = field(default_factory=dict)
    """The content of each file that was read for it."""
    warnings: Sequence[str] = ()
    """Those that belong to no one run."""


def plan_run(name: str, given: Mapping[str, object]) -> Run:
    chapter = find_chapter(name)
    try:
        inputs = chapter.inputs(given)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    values = {key: plain(value) for key, value in vars(inputs).items()}
    data = tuple(value for value in vars(inputs).values() if isinstance(value, Path))
    changed = {p.name: values[p.name] for p in chapter.changed(inputs)}
    checked = {key: value for key, value in values.items() if key in given}
    return Run(name, values, changed, checked, data, warnings=tuple(chapter.warnings(inputs)))


def whole_book(paths: Sequence[Path] = ()) -> Request:
    """Every chapter, with parameters from files that list them by chapter."""
    files = _read(paths)
    given: dict[str, dict[str, Any]] = {name: {} for name in CHAPTERS}
    for path, content in files.items():
        for name, values in _by_chapter(_parse(content, path), path).items():
            given[name].update(values)
    return Request([plan_run(name, values) for name, values in given.items()], True, files)


def one_chapter(
    name: str,
    pairs: Sequence[Sequence[str]] = (),
    paths: Sequence[Path] = (),
    table_flags: Mapping[str, str] | None = None,
) -> Request:
    """One chapter. As in papermill, later files override earlier ones, and pairs override all.

    ``table_flags``, such as ``sheet``, say how to read the chapter's data, and override the files.
    """
    find_chapter(name)
    files = _read(paths)
    given: dict[str, Any] = {}
    for path, content in files.items():
        values = _parse(content, path)
        if values.keys() & CHAPTERS:
            chapters = _by_chapter(values, path)
            if name not in chapters:
                raise ValueError(f"{path} has no parameters for {name}")
            values = chapters[name]
        given.update(values)
    given.update((key, value) for key, value in pairs)
    typed = [key for key, _ in pairs]
    warnings = []
    for flag, value in (table_flags or {}).items():
        if reason := _why_idle(flag, given.get("data"), flag in typed):
            warnings.append(f"--{flag} has no effect: {reason}.")
        else:
            given[flag] = value
    return Request([plan_run(name, given)], False, files, warnings)


def _why_idle(flag: str, data: object, overridden: bool) -> str | None:
    path = optional(file_path)("data", data)
    if path is None:
        return "this run reads no table of yours"
    if overridden:
        return f"-p {flag} overrides it"
    if flag == "sheet" and not is_workbook(read_bytes(path, tables.MAX_BYTES)):
        return f"{path.name} is not a workbook"
    return None


def _read(paths: Sequence[Path]) -> dict[str, bytes]:
    return {str(path): read_bytes(path, MAX_BYTES) for path in paths}


def _parse(content: bytes, path: str) -> dict[str, Any]:
    """Return the values in a parameter file, or those that were given to a recorded run.

    A ``run.json`` lists every value. One that the user did not give is kept only if the default
    has changed since, so that the run is repeated exactly and a default is still called one.
    """
    found = parse_parameter_file(content, Path(path))
    if "format_version" not in found or not isinstance(found.get("parameters"), dict):
        return found
    recorded = _by_chapter(found["parameters"], path)
    for name, values in recorded.items():
        given: object = found.get("given")  # releases up to 0.2.0 did not record it
        names = given.get(name, ()) if isinstance(given, dict) else ()
        for parameter in CHAPTERS[name].parameters:
            key = parameter.name
            if key in values and key not in names and _is_default(parameter, values[key]):
                del values[key]
    return recorded


def _is_default(parameter: Parameter, value: object) -> bool:
    try:
        checked = parameter.read(parameter.name, value)
    except ValueError:  # it is refused when the run is planned, with the chapter's name
        return False
    return bool(checked == parameter.read(parameter.name, parameter.default))


def _by_chapter(values: dict[str, Any], path: str) -> dict[str, dict[str, Any]]:
    for name, parameters in values.items():
        if parameters and not isinstance(parameters, dict):
            raise ValueError(
                f"{path}: expected a chapter's name with its parameters indented under it, "
                f"not {name[:60]!r} with a value"
            )
        try:
            find_chapter(name)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
    return {name: parameters or {} for name, parameters in values.items()}
