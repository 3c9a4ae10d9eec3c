"""What the user asks to be run, checked in full before any kernel starts, and its ``run.json``."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from analysis.catalogue import CHAPTERS, find_chapter
from analysis.core.notices import Name, Notice, NoticeError, notices_of
from analysis.core.sources import find_commit, versions
from analysis.inputs import tables
from analysis.inputs.parameter_files import MAX_BYTES, parse_parameter_file
from analysis.inputs.parameters import Parameter, file_path, optional, plain
from analysis.inputs.text_files import read_bytes
from analysis.inputs.workbooks import is_workbook
from analysis.ledger.results import GIVEN_KEY
from analysis.publishing.cover import InputFile

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Run:
    """One execution of a chapter's notebook."""

    chapter: str
    parameters: dict[str, Any]
    """Every parameter's value."""
    given: tuple[str, ...] = ()
    """The names of the parameters that the user gave, even at their default values."""
    changed: dict[str, Any] = field(default_factory=dict)
    """The values that are not their defaults."""
    data_files: tuple[InputFile, ...] = ()
    """The files that the notebook reads, as they were when the run was planned."""
    time_unit: str | None = None
    warnings: tuple[Notice, ...] = ()
    scenario: int = 0
    """The run's place among the scenarios, from 1; or 0 if it is not one."""
    title: str = ""
    """The scenario's name."""
    varied: tuple[str, ...] = ()
    """The names that the scenario's row sets, such as ``seed`` or ``groups.valves.coverage``."""
    typed: Mapping[str, object] = field(default_factory=dict, compare=False)
    """The user's values before they were read. One such as ``15 y`` still has its own unit."""
    cover: Mapping[str, str] = field(default_factory=dict)
    """The ``title``, ``prepared_by``, ``revision`` and ``sources``, where they are given."""

    @property
    def data(self) -> tuple[Path, ...]:
        """The paths of the files that the notebook reads."""
        return tuple(file.path for file in self.data_files)

    @property
    def is_report(self) -> bool:
        """Whether the run is a user's own report, and not a chapter of the book."""
        is_the_users = bool(self.given or self.scenario or self.cover)
        return is_the_users and CHAPTERS[self.chapter].is_report

    @property
    def heading(self) -> str:
        """The heading that the user gives the page, or nothing if it keeps the chapter's."""
        title = self.cover.get("title", "")
        if title and self.scenario and "title" not in self.varied:
            return f"{title}: {self.title}"
        return title or self.title

    @property
    def page(self) -> str:
        """The name of the run's notebook and page."""
        return f"{self.chapter}-{self.scenario}" if self.scenario else self.chapter

    @property
    def shown(self) -> dict[str, Any]:
        """The parameters as a page may show them: a file by its name, without its folder."""
        names = {str(path): path.name for path in self.data}
        return {key: names.get(str(value), value) for key, value in self.parameters.items()}

    def notebook_job(self) -> dict[str, object]:
        """Return the notebook's path, and what papermill sets in it, truly and as published."""
        names = {GIVEN_KEY: list(self.given)} if self.given else {}
        return {
            "path": f"{self.page}.ipynb",
            "parameters": {name: self.parameters[name] for name in self.given} | names,
            "shown": {name: self.shown[name] for name in self.given} | names,
        }


@dataclass(frozen=True)
class Request:
    """The runs that make one book."""

    runs: list[Run]
    whole_book: bool = False
    files: dict[str, bytes] = field(default_factory=dict)
    """The content of each file of parameters or scenarios that was read, by its path."""
    warnings: Sequence[Notice] = ()
    """The warnings that belong to no one run."""
    cover: Mapping[str, str] = field(default_factory=dict)
    """For the page that compares scenarios: the cover, before any row changes it."""
    is_from_form: bool = False
    """Whether the local page wrote the ``files``, which are then none of the user's."""

    def list_files(self, runs: Iterable[Run]) -> list[InputFile]:
        """List the user's files that some runs rest on: data, then parameters and scenarios."""
        data = [file for run in runs for file in run.data_files]
        if self.is_from_form:
            return data
        return [*data, *(InputFile.of(Path(path), each) for path, each in self.files.items())]

    @property
    def all_warnings(self) -> list[Notice]:
        """The warnings of the request and of its runs, once each."""
        of_runs = [warning for run in self.runs for warning in run.warnings]
        return list(dict.fromkeys([*self.warnings, *of_runs]))


def plan_run(name: str, given: Mapping[str, object]) -> Run:
    """Check the values that are ``given`` for a chapter, and return the run that they make."""
    chapter = find_chapter(name)
    try:
        inputs = chapter.inputs(given)
    except ValueError as error:
        raise NoticeError(*(each.prefixed(f"{name}: ") for each in notices_of(error))) from None
    values = {key: plain(value) for key, value in vars(inputs).items()}
    paths = [value for value in vars(inputs).values() if isinstance(value, Path)]
    cover = chapter.read_cover(given)
    return Run(
        name,
        values,
        given=tuple(key for key in values if key in inputs.given),
        changed={parameter.name: values[parameter.name] for parameter in chapter.changed(inputs)},
        data_files=tuple(map(InputFile.of, paths)),
        time_unit=chapter.time_unit(inputs),
        warnings=(*chapter.notices(inputs), *_check_decimals(cover, given)),
        typed=given,
        cover=cover,
    )


def _check_decimals(cover: Mapping[str, str], given: Mapping[str, object]) -> list[Notice]:
    """Warn of a part of the cover that Python gave as a number, since 1.10 arrives as 1.1."""
    advice = 'To keep a final zero, give it as text, such as "1.10".'
    return [
        Notice("number-as-text", (Name(name), f" is the number {text}. {advice}"), field=name)
        for name, text in cover.items()
        if isinstance(given[name], float)
    ]


def whole_book(paths: Sequence[Path] = ()) -> Request:
    """Request every chapter, with parameters from files that list them by chapter."""
    files = {str(path): read_bytes(path, MAX_BYTES) for path in paths}
    given: dict[str, dict[str, Any]] = {name: {} for name in CHAPTERS}
    for path, content in files.items():
        for name, values in _check_chapters(_parse(content, path), path).items():
            given[name].update(values)
    return Request([plan_run(name, values) for name, values in given.items()], True, files)


def one_chapter(
    name: str,
    pairs: Sequence[Sequence[str]] = (),
    paths: Sequence[Path] = (),
    table_flags: Mapping[str, str] | None = None,
) -> Request:
    """Request one chapter. As in papermill, later files override earlier ones, and pairs all.

    ``table_flags``, such as ``sheet``, say how to read the chapter's data, and override the files.
    """
    find_chapter(name)
    files = {str(path): read_bytes(path, MAX_BYTES) for path in paths}
    given: dict[str, Any] = {}
    for path, content in files.items():
        values = _parse(content, path)
        if values.keys() & CHAPTERS:
            chapters = _check_chapters(values, path)
            if name not in chapters:
                raise ValueError(f"{path} has no parameters for {name}")
            values = chapters[name]
        given.update(values)
    given.update((key, value) for key, value in pairs)
    typed = [key for key, _ in pairs]
    warnings = []
    for flag, value in (table_flags or {}).items():
        if reason := _explain_unused_flag(flag, given.get("data"), flag in typed):
            words = f"--{flag} has no effect: {reason}."
            warnings.append(Notice("option-not-used", words, field=flag))
        else:
            given[flag] = value
    return Request([plan_run(name, given)], False, files, warnings)


def _explain_unused_flag(flag: str, data: object, is_overridden: bool) -> str | None:
    """Return why a flag for reading the ``data`` has no effect, or None if it has one."""
    path = optional(file_path)("data", data)
    if path is None:
        return "this run reads no table of yours"
    if is_overridden:
        return f"-p {flag} overrides it"
    if flag == "sheet" and not is_workbook(read_bytes(path, tables.MAX_BYTES)):
        return f"{path.name} is not a workbook"
    return None


def _check_chapters(values: dict[str, Any], path: str) -> dict[str, dict[str, Any]]:
    """Return a file's ``values`` if they are parameters under the names of chapters."""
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


def describe_request(request: Request) -> dict[str, object]:
    """Return the content of ``run.json``: all that the runs were made from."""
    inputs = {path: InputFile.of(Path(path), each).sha256 for path, each in request.files.items()}
    inputs |= {str(file.path): file.sha256 for run in request.runs for file in run.data_files}
    return {
        "format_version": FORMAT_VERSION,
        "parameters": {run.page: {**run.parameters, **run.cover} for run in request.runs},
        "given": {run.page: list(run.given) for run in request.runs},
        "versions": versions(),
        "commit": find_commit(),
        "inputs": inputs,
    }


def _parse(content: bytes, path: str) -> dict[str, Any]:
    """Return the values in a parameter file, or those that were given to a recorded run.

    A ``run.json`` lists every value. One that the user did not give is kept only if it is not
    today's default. So the run is repeated exactly, and a default is still called one.
    """
    found = parse_parameter_file(content, Path(path))
    if "format_version" not in found or not isinstance(found.get("parameters"), dict):
        return found
    recorded = _check_chapters(found["parameters"], path)
    given = found.get("given")  # releases up to 0.2.0 did not record it
    for name, values in recorded.items():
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
