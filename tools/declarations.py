"""Rewrite what repeats the declarations of parameters: ``python -m tools.declarations``.

That is each chapter's ``parameters`` cell, and the manual's table for each model. Chapters may be
named, to rewrite only their cells.
"""

import json
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

from analysis.catalogue import CHAPTERS, find_chapter
from analysis.chapters.chapter import Chapter
from analysis.core import checks
from analysis.core.sources import ROOT
from analysis.display.text import listed
from analysis.inputs.parameters import Parameter
from analysis.models.base import Model
from analysis.models.catalogue import MODELS
from analysis.models.quantities import COST, PROBABILITY, Quantity, Section

MANUAL = ROOT / "docs" / "python.md"
_START = "<!-- From here, python -m tools.declarations writes the tables. -->\n"
_END = "<!-- The end of the written tables. -->\n"
_CELL_WIDTH = 88
_MOST_OPTIONS = 2
"""A choice between more than this many lists them in its meaning."""


def write_literal(value: object) -> str:
    """Return a default as Python code."""
    if isinstance(value, Mapping):
        items = (f"{write_literal(key)}: {write_literal(each)}" for key, each in value.items())
        return f"{{{', '.join(items)}}}"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, int) and value >= 100_000:
        return f"{value:_}"
    return re.sub(r"e-0(\d)$", r"e-\1", repr(value))


def _write_comment(parameter: Parameter) -> str:
    if 0 < len(parameter.options) <= _MOST_OPTIONS:
        return f"{parameter.meaning} [{' or '.join(map(write_literal, parameter.options))}]"
    if parameter.unit in ("", COST, PROBABILITY):  # the meaning says as much
        return parameter.meaning
    return f"{parameter.meaning} [{parameter.unit}]"


def group_parameters(chapter: Chapter) -> dict[str, list[Parameter]]:
    """Return a chapter's parameters by heading.

    The headings are the sections of the chapter's form. Where ``system`` chooses the model, the
    parameters that the default model does not use come last, under the models that do.
    """
    models = next((each.options for each in chapter.parameters if each.name == "system"), ())
    idle_by_default = chapter.idle({})
    sections: dict[str, list[Parameter]] = {section: [] for section in Section}
    by_models: dict[tuple[str, ...], list[Parameter]] = {}
    for parameter in chapter.parameters:
        users = tuple(
            model for model in models if parameter.name not in chapter.idle({"system": model})
        )
        if users and parameter.name in idle_by_default:
            by_models.setdefault(users, []).append(parameter)
        else:
            sections[parameter.section].append(parameter)
    for users in sorted(by_models, key=lambda users: [models.index(each) for each in users]):
        sections[f"Only for {listed(users)}"] = by_models[users]
    return {heading: parameters for heading, parameters in sections.items() if parameters}


def write_cell(chapter: Chapter) -> str:
    """Return the code of a chapter's ``parameters`` cell."""
    lines = []
    for heading, parameters in group_parameters(chapter).items():
        lines += ["", f"# --- {heading} ---", ""]
        for parameter in parameters:
            comment = _write_comment(parameter)
            lines += textwrap.wrap(
                comment, _CELL_WIDTH, initial_indent="# ", subsequent_indent="# "
            )
            lines.append(f"{parameter.name} = {write_literal(parameter.default)}")
    code = "\n".join(lines)
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", "book/cell.py"]
    return subprocess.check_output(command, input=code, cwd=ROOT, encoding="utf-8").rstrip()


def rewrite_notebook(text: str, chapter: Chapter) -> str:
    """Return a notebook's text with its ``parameters`` cell up to date."""
    notebook = json.loads(text)
    [cell] = [c for c in notebook["cells"] if "parameters" in c["metadata"].get("tags", ())]
    code = write_cell(chapter)
    if "".join(cell["source"]) == code:
        return text
    cell["source"] = code.splitlines(keepends=True)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def write_table(model: type[Model]) -> str:
    """Return the manual's table of a model's parameters, under its heading."""
    defaults = model.defaults()
    lines = [
        f"### {model.__name__}",
        "",
        "| Parameter | Default | Meaning | Values | Also called |",
    ]
    lines.append("|---|---|---|---|---|")
    for parameter in model.parameters:
        name = parameter.name
        default = f"`{write_literal(defaults[name])}`" if name in defaults else "Required"
        trade_names = ", ".join(parameter.also_called)
        cells = (f"`{name}`", default, parameter.meaning, _describe_values(parameter), trade_names)
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _describe_values(parameter: Quantity) -> str:
    if parameter.options:
        return " or ".join(f'`"{option}"`' for option in parameter.options)
    if parameter.unit and parameter.check in (checks.non_negative, checks.probability):
        return parameter.unit  # the manual states these two ranges once, above the tables
    return ": ".join(filter(None, (parameter.unit, parameter.allowed)))


def rewrite_manual(text: str, models: Iterable[type[Model]]) -> str:
    """Return the manual's text with its tables of parameters up to date."""
    before, rest = text.split(_START)
    _, after = rest.split(_END)
    tables = "\n\n".join(map(write_table, models))
    return f"{before}{_START}\n{tables}\n\n{_END}{after}"


def find_stale(chapters: Iterable[str]) -> dict[Path, str]:
    """Return the new text of the manual and of these chapters' notebooks, where it differs."""
    texts = {MANUAL: rewrite_manual(MANUAL.read_text(encoding="utf-8"), MODELS.values())}
    for name in chapters:
        path = ROOT / "book" / f"{name}.ipynb"
        texts[path] = rewrite_notebook(path.read_text(encoding="utf-8"), find_chapter(name))
    return {path: text for path, text in texts.items() if text != path.read_text(encoding="utf-8")}


def main(chapters: Iterable[str]) -> None:
    for path, text in find_stale(chapters).items():
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"Rewrote {path.relative_to(ROOT)}")


if __name__ == "__main__":
    main(sys.argv[1:] or CHAPTERS)
