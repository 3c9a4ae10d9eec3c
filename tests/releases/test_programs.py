"""A program written against a release keeps working. Never edit what a release's folder holds."""

import csv
import inspect
import io
import json
from contextlib import redirect_stdout, suppress
from pathlib import Path

import nbformat
import pytest

import analysis as an
from analysis.cli import main
from tests.releases import surface
from tests.releases.surface import FIRST, RELEASES, SECOND, pinned
from tests.web.server import Server

ROOT = Path(__file__).parents[2]


def entries(name):
    """Each entry that a release pinned under this name, as the case of a test."""
    return [
        pytest.param(key, value, id=f"{release.name}-{key}")
        for release in RELEASES
        for key, value in pinned(release, name).items()
    ]


def printed(*arguments):
    with redirect_stdout(io.StringIO()) as output, suppress(SystemExit):  # --help exits
        main(arguments)
    return output.getvalue()


def broken_calls(old, new):
    """The parameters for which a call that suited the ``old`` signature may fail, or change."""
    if old is None:
        return []
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    broken = []
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            kept = any(new_kind == kind for _, new_kind, _ in new)
        elif name not in now or default not in (None, now[name][2]):
            kept = False
        elif kind == "KEYWORD_ONLY":
            kept = now[name][1] in (kind, "POSITIONAL_OR_KEYWORD")
        else:
            kept = now[name][:2] == (place, kind)
        if not kept:
            broken.append(name)
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default is None and not kind.startswith("VAR_"):
            broken.append(name)
    return broken


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, []),
        (lambda a, b=1, *, c=2, d: 0, ["d"]),
        (lambda a, b=5, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, b=1: 0, ["c"]),
    ],
)
def test_the_comparison_of_signatures_can_fail(changed, broken):
    old = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert broken_calls(old, surface.parameters(changed)) == broken


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_export_is_pinned_and_still_exported(release):
    exported = set(pinned(release, "exported"))
    assert exported <= set(an.__all__)
    assert exported - {"plot"} <= {path.rpartition(".")[2] for path in pinned(release, "names")}


@pytest.mark.parametrize(("path", "old"), entries("names"))
def test_a_name_keeps_its_module_arguments_and_members(path, old):
    thing, name = surface.find(path), path.rpartition(".")[2]
    if name in pinned(SECOND, "exported") and not path.startswith("analysis.plot."):
        assert name in an.__all__ and getattr(an, name) is thing
    assert broken_calls(old["parameters"], surface.parameters(thing)) == []
    if inspect.isclass(thing):
        for method, parameters in old["methods"].items():
            now = surface.parameters(getattr(thing, method))
            assert broken_calls(parameters, now) == [], method
        new = surface.describe(thing)
        assert set(old["attributes"]) <= set(new["attributes"])
        assert set(old["bases"]) <= set(new["bases"])


@pytest.mark.parametrize(("command", "flags"), entries("flags"))
def test_a_command_keeps_its_flags(command, flags):
    assert set(flags) <= set(surface.flags_in(printed(command, "--help")))


@pytest.mark.parametrize(("flags", "keys"), pinned(FIRST, "fit_json").values())
@pytest.mark.slow
def test_the_json_of_fit_keeps_its_keys(flags, keys):
    done = surface.command("fit", "records.csv", "--json", *flags, folder=FIRST)
    assert set(keys) <= set(surface.keys_in(json.loads(done.stdout)))


@pytest.mark.parametrize(("arguments", "keys"), pinned(SECOND, "json_keys").values())
@pytest.mark.slow
def test_the_json_of_each_command_keeps_its_keys(arguments, keys):
    done = surface.command(*arguments, folder=SECOND)
    assert set(keys) <= set(surface.keys_in(json.loads(done.stdout)))


@pytest.mark.slow
def test_each_route_keeps_its_status_and_its_keys(tmp_path):
    server = Server(tmp_path)
    try:
        replies = surface.visit_routes(server, SECOND)
    finally:
        server.stop()
    for request, old in pinned(SECOND, "routes").items():
        assert replies[request]["status"] == old["status"], request
        assert set(old["keys"]) - set(replies[request]["keys"]) == set(), request


@pytest.mark.parametrize(("chapter", "defaults"), entries("parameters"))
def test_a_chapter_keeps_its_parameters_and_their_defaults(chapter, defaults):
    listed = surface.defaults_in(printed("params", chapter))
    assert defaults.items() <= listed.items()
    notebook = nbformat.read(ROOT / "book" / f"{chapter}.ipynb", as_version=4)
    [cell] = [c for c in notebook.cells if "parameters" in c.metadata.get("tags", ())]
    in_the_cell = {}
    exec(cell.source, {}, in_the_cell)
    assert defaults.keys() <= in_the_cell.keys()


@pytest.mark.parametrize(("chapter", "ids"), entries("result_ids"))
def test_a_chapter_keeps_its_result_ids(chapter, ids):
    """``make check`` holds the book to the baseline, and this holds the baseline to the release."""
    text = (ROOT / "data" / "baseline" / f"{chapter}.csv").read_text(encoding="utf-8")
    assert set(ids) <= {row["id"] for row in csv.DictReader(text.splitlines())}
