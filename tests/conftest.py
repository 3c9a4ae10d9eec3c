import csv
import os
import shutil
import subprocess
import sys

import nbformat
import psutil
import pytest
from playwright.sync_api import sync_playwright

from analysis.core.sources import ROOT

BROWSERS = (os.getenv("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")


class Project:
    """A copy of the project to break, and its command, run from a folder outside it."""

    def __init__(self, folder):
        self.root, self.cwd, self.temp = folder / "copy", folder / "my {é} work", folder / "temp"
        for name in ("analysis", "book", "data", "docs"):
            shutil.copytree(ROOT / name, self.root / name)
        for name in ("_config.yml", "_toc.yml"):
            shutil.copy(ROOT / name, self.root)
        self.cwd.mkdir()
        self.temp.mkdir()
        self.out = self.cwd / "_build"

    def start(self, *arguments, module="analysis"):
        return subprocess.Popen(
            [sys.executable, "-m", module, *arguments],
            stdin=subprocess.PIPE,
            cwd=self.cwd,
            env=os.environ | {"PYTHONPATH": str(self.root), "TMPDIR": str(self.temp)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, *arguments):
        process = self.start(*arguments)
        output = process.communicate(timeout=900)
        return subprocess.CompletedProcess(arguments, process.returncode, *output)

    def edit(self, name, old, new):
        text = (self.root / name).read_text(encoding="utf-8")
        assert old in text
        (self.root / name).write_text(text.replace(old, new), encoding="utf-8")

    def shorten(self, *sources, text=""):
        """Cut the railway chapter down to its parameters and the given cells."""
        path = self.root / "book" / "railway-contactors.ipynb"
        notebook = nbformat.read(path, as_version=4)
        notebook.cells = [
            nbformat.v4.new_markdown_cell(f"# A short chapter\n\n{text}"),
            next(c for c in notebook.cells if "parameters" in c.metadata.get("tags", ())),
            *map(nbformat.v4.new_code_cell, sources),
        ]
        nbformat.write(notebook, path)

    def results(self):
        text = (self.out / "results.csv").read_text(encoding="utf-8")
        return {row["id"]: row for row in csv.DictReader(text.splitlines())}

    def page(self, name):
        return (self.out / "html" / "book" / f"{name}.html").read_text(encoding="utf-8")

    def processes(self):
        """The workers and kernels that are running in this project's staging folders."""
        return [
            process
            for process in psutil.process_iter(["cwd"])
            if (process.info["cwd"] or "").startswith(str(self.temp))
        ]


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.fixture(scope="module")
def shared_project(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("project"))


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        reason = "Chromium is not on the PATH: install it, or set CHROMIUM to the program"
        (pytest.fail if os.getenv("REQUIRE_CHROMIUM") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        offline = [
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--disable-background-networking",
        ]
        yield playwright.chromium.launch(executable_path=program, args=offline)
