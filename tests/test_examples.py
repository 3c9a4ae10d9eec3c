"""Every shell command in the README, the manual and the chapters is run, on synthetic files.

A command is run as it is written, except that a rerun simulates fewer cycles and samples. The
commands in `RUN_ELSEWHERE` are not run here, and any other that this test cannot run fails it.
"""

import csv
import io
import json
import os
import re
import shlex
import shutil
from fnmatch import fnmatchcase
from itertools import takewhile

import pytest

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.cli import main
from analysis.core.progress import JsonReporter, read_event
from analysis.core.sources import ROOT
from benchmarks import release
from tests.life_data import workbook

RUN_ELSEWHERE = {
    "pip install .": ".ci/wheel installs the package",
    "make book": "it runs `inspection-book build`",
    "inspection-book build": "tests/test_book.py builds the book, unless .ci/wheel has",
    "inspection-book check --accept": "tests/cli/test_check.py runs it on a copy of the project",
    "inspection-book serve": "tests/web and .ci/wheel start the page",
    "make test": "it runs these tests",
    "make quick": "it runs some of these tests",
    "make bench*": "the benchmarks take many minutes, and no test runs them",
    "python -m benchmarks *": "the benchmarks take many minutes, and no test runs them",
}
FEWER = {"cycles": "1000", "samples": "20"}
SHELL_BLOCK = r"```+(?:bash|sh|shell|console)\n(.*?)```"
COMMAND_IN_PROSE = r"(?<!`)`(inspection-book (?:build|[a-z-]+ [^`A-Z…]+))`"
"""A whole command within a sentence. Capitals mark a placeholder, such as CHAPTER."""


def text_of(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = json.loads(path.read_bytes())["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def commands_in(text):
    blocks = re.findall(SHELL_BLOCK, text, re.DOTALL)
    lines = [line for block in blocks for line in block.replace("\\\n", " ").splitlines()]
    lines += re.findall(COMMAND_IN_PROSE, text)
    commands = [shlex.split(line.removeprefix("$ "), comments=True) for line in lines]
    return [shlex.join(words) for words in commands if words]


PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("book/*.md")]
PAGES += ROOT.glob("book/*.ipynb")
COMMANDS = sorted({command for page in PAGES for command in commands_in(text_of(page))})
ELSEWHERE = [each for each in COMMANDS if any(fnmatchcase(each, key) for key in RUN_ELSEWHERE)]


def list_summaries():
    """The text that the manual's page on programmes shows, by the command before it."""
    *parts, _ = re.split(r"```text\n(.*?)```", text_of(ROOT / "docs/programme.md"), flags=re.DOTALL)
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return {commands_in(before)[-1]: shown for before, shown in pairs}


SUMMARIES = list_summaries()


def shown_file(page, language="yaml"):
    return re.search(rf"```{language}\n(.*?)```", text_of(ROOT / page), re.DOTALL)[1]


def table_shown_after(words):
    """The rows of the table that follows some words in the manual's page on plants."""
    after = text_of(ROOT / "docs" / "plants.md").partition(words)[2]
    headings, _, *rows = re.search(r"(^\|.*\n)+", after, re.MULTILINE)[0].splitlines()
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in (headings, *rows)]


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The files that the commands name. Where a page shows one, it is made from that page."""
    monkeypatch.chdir(tmp_path)
    ages = an.Weibull(scale=2000, shape=1.5).rvs(40, 0).round().tolist()
    records = [
        [f"V-{number}", min(age, 2000), "failed" if age < 2000 else "survived"]
        for number, age in enumerate(ages)
    ]
    workbook(tmp_path / "my-valves.xlsx", Synthetic=[["Tag", "Age (days)", "Status"], *records])

    text = an.example("pump-inspections-synthetic").read_text(encoding="utf-8")
    headings, *log = csv.reader(text.replace("Breakdown", "Seized").splitlines())
    log = [row for row in log if row[0] >= "2021" or row[2] == "Installed"]
    log = [row for row in log if row[1] <= "P-140"]
    workbook(tmp_path / "pumps.xlsx", Synthetic=[headings, *log, [*log[-1][:2], "Greased"]])

    workbook(tmp_path / "register.xlsx", Synthetic=table_shown_after("plan register.xlsx"))
    for name in ("water-register-synthetic", "water-history-synthetic"):
        shutil.copy(an.example(name), tmp_path)
    cases = table_shown_after("--scenarios cases.csv")
    for name, content in {
        "cases.csv": "".join(",".join(row) + "\n" for row in cases),
        "alarms.csv": shown_file("docs/start.md", "text"),
        "my-fleet.yml": shown_file("docs/files.md"),
        "trip.yml": shown_file("book/safety-functions.ipynb"),
        "tests.yml": shown_file("book/choosing-a-test.ipynb"),
        "seals.csv": "Type,Weeks\nA,12\nA,19\nA,33+\nB,55\nB,80\nB,120+\n",
        "pumps.yml": "data: my-valves.xlsx\ndowntime_cost: 400\n",
        "valves.yml": shown_file("docs/reports.md"),
    }.items():
        (tmp_path / name).write_text(content, encoding="utf-8")


@pytest.mark.slow
@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("command", [each for each in COMMANDS if each not in ELSEWHERE])
def test_a_documented_command_runs(command):
    program, *arguments = shlex.split(command)
    assert program == "inspection-book", "run it here, or say in RUN_ELSEWHERE what does"
    if os.getenv("BUILT_BOOK") and f"\n{command}\n" in (ROOT / ".ci" / "wheel").read_text("utf-8"):
        pytest.skip(".ci/wheel has run it, from the installed wheel")
    if arguments[0] == "rerun":
        for parameter in CHAPTERS[arguments[1]].parameters:
            if parameter.name in FEWER and parameter.name not in arguments:
                arguments += ["-p", parameter.name, FEWER[parameter.name]]
    stream = io.StringIO()
    status = main(arguments, JsonReporter(stream))
    events = [read_event(line) for line in stream.getvalue().splitlines()]
    assert status == 0, events[-1].text
    notices = [notice for event in events for notice in event.notices]
    assert [notice for notice in notices if notice.code in ("rendering", "option-not-used")] == []
    if command in SUMMARIES:
        printed = " ".join(event.text for event in events if event.kind == "result")
        assert printed.split() == SUMMARIES[command].split()


@pytest.mark.parametrize("command", [each for each in ELSEWHERE if re.match("make|python", each)])
def test_a_target_or_benchmark_that_is_not_run_here_exists(command):
    program, *words = shlex.split(command)
    if program == "make":
        assert f"\n{words[0]}:" in (ROOT / "Makefile").read_text(encoding="utf-8")
        names = [name for word in words[1:] for name in word.removeprefix("ONLY=").split()]
    else:
        names = takewhile(lambda word: not word.startswith("--"), words[2:])
    modules = {path.stem for path in ROOT.glob("benchmarks/*.py")}
    assert set(names) <= modules | release.ROWS.keys()


def test_the_commands_are_found_in_blocks_and_in_sentences():
    text = "```bash\nfirst -p a 'b c' \\\n  --flag  # why\n\nsecond\n```\n"
    text += "Use `inspection-book fit a.csv`, `inspection-book fit` or `inspection-book fit FILE`."
    assert commands_in(text) == ["first -p a 'b c' --flag", "second", "inspection-book fit a.csv"]
    rerun = {command.split()[2] for command in COMMANDS if " rerun " in command}
    assert rerun == set(CHAPTERS)
