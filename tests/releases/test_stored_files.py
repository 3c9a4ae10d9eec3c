"""What a release wrote or read opens whole. Never edit what a release's folder holds."""

import csv
import dataclasses
import inspect
import json
import math
import pickle
import shutil

import pandas as pd
import pytest

import analysis as an
from analysis.catalogue import find_chapter
from analysis.publishing.requests import one_chapter
from tests.releases import objects, surface
from tests.releases.surface import FIRST, RELEASES, SECOND, pinned
from tests.web.server import Server

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
PICKLES = [
    pytest.param(release, name, fields, id=f"{release.name}-{name}")
    for release in RELEASES
    for name, fields in pinned(release, "pickles").items()
]


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def unpickled(name, release=FIRST):
    return pickle.loads((release / "pickles" / f"{name}.pickle").read_bytes())


@each_release
def test_every_public_class_has_a_pickle(release):
    classes = [getattr(an, name) for name in pinned(release, "exported")]
    concrete = {c.__name__ for c in classes if inspect.isclass(c) and not inspect.isabstract(c)}
    assert concrete <= pinned(release, "pickles").keys()


@pytest.mark.parametrize(("release", "name", "fields"), PICKLES)
def test_a_pickle_opens_whole_and_works(release, name, fields):
    thing = unpickled(name, release)
    assert type(thing) is getattr(an, name.partition("-")[0])
    for field, value in fields.items():
        if field == "optimize()":
            assert getattr(thing.optimize(), value[0]) == pytest.approx(value[1], rel=1e-8)
        elif field == "uses":
            for label, old in value.items():
                new = objects.uses_of(thing)[label](thing)
                assert new == (old if old is None else pytest.approx(old, rel=1e-4)), label
        else:
            assert repr(getattr(thing, field)) == value
    if dataclasses.is_dataclass(thing):
        assert all(hasattr(thing, field.name) for field in dataclasses.fields(thing))
    assert repr(pickle.loads(pickle.dumps(thing))) == repr(thing)


def test_what_pickles_hold_inside_them_works_too():
    fit = unpickled("Fit")
    fresh = an.fit(unpickled("LifeData"))
    assert fit.data == fresh.data and fit.data.items == 10
    assert fit.confidence_intervals()["shape"] == pytest.approx(
        fresh.confidence_intervals()["shape"]
    )
    assert unpickled("Bootstrap").params["shape"] == pytest.approx(fit.bootstrap(5).params["shape"])
    assert unpickled("Mixture").sf(1.0) == pytest.approx(0.2 * math.exp(-1e-3) + 0.8 / math.e)
    spread = unpickled("PolicyUncertainty")
    assert spread.bounds["interval"][1] == max(best.interval for best in spread.optima)
    assert isinstance(unpickled("TargetError").best, an.FailureFindingResult)


@each_release
def test_a_table_of_records_reads_the_same(release):
    data = an.read_life_data(release / "records.csv")
    assert (data.exact, data.survivors, data.lower.sum()) == (6, 2, 11980)


@pytest.mark.parametrize("table", ["register.csv", "plan.csv", "plan.xlsx"])
@each_release
@pytest.mark.slow
def test_a_register_or_a_plan_gives_the_plan_again(release, table, tmp_path):
    done = surface.command("plan", str(release / table), "--out", "new.csv", folder=tmp_path)
    assert done.returncode == 2  # its last row is bad
    old, new = rows_of(release / "plan.csv"), rows_of(tmp_path / "new.csv")
    assert done.stderr.count("Warning") == sum(bool(row.get("warning")) for row in old)
    assert list(new[0]) == list(old[0])
    for was, now in zip(old, new, strict=True):
        for column in was.keys() & {"policy", "error", "warning"}:  # their words may change
            assert bool(was.pop(column)) == bool(now.pop(column))
        for column, cell in was.items():
            try:
                numbers = [float(word) for word in cell.split()]
            except ValueError:
                assert now[column] == cell
            else:
                assert [float(word) for word in now[column].split()] == pytest.approx(numbers, 1e-4)


@pytest.mark.parametrize(
    ("release", "parameters"),
    [(FIRST, "run.json"), (FIRST, "parameters.yml"), (SECOND, "run.json")],
)
@pytest.mark.slow
def test_a_run_repeats_into_the_folder_that_the_release_wrote(release, parameters, project):
    project.out.mkdir()
    for name in ("run.json", "results.csv"):
        shutil.copy(release / name, project.out)
    shutil.copy(release / "manifest.json", project.out / ".inspection-book.json")
    (project.out / "mine.txt").write_text("keep")

    done = project.run("rerun", "periodic-checks", "-f", str(release / parameters))
    assert done.returncode == 0, done.stderr
    # Had the manifest not been understood, the old files would have been moved aside.
    assert not list(project.out.glob("displaced*")) and (project.out / "mine.txt").exists()
    old = {row["id"]: row for row in rows_of(release / "results.csv")}
    new = project.results()
    assert old["optimum.interval"].keys() <= new["optimum.interval"].keys()
    for id in ("optimum.interval", "optimum.cost_rate"):
        assert float(new[id]["computed"]) == pytest.approx(float(old[id]["computed"]), rel=1e-5)
    run = json.loads((project.out / "run.json").read_text(encoding="utf-8"))
    assert pinned(release, "run").keys() <= run.keys()
    values = pinned(release, "run")["parameters"]["periodic-checks"]
    assert values.items() <= run["parameters"]["periodic-checks"].items()


@each_release
@pytest.mark.slow
def test_a_baseline_is_still_compared_with(release, project):
    shutil.copytree(release / "baseline", project.root / "data" / "baseline", dirs_exist_ok=True)
    project.edit("data/baseline/your-data.csv", ",147.39399", ",150.39399")
    done = project.run("check", "your-data")
    assert done.returncode == 1, done.stderr
    ids = pinned(release, "result_ids")["your-data"]
    moved = [id for id in ids if f"your-data {id}: " in done.stdout]
    assert moved == ["optimum.interval"]
    assert "fits: missing" not in done.stdout


def assert_the_same_results(new, old_path, prefixes):
    old = {row["id"]: row for row in rows_of(old_path)}
    assert old.keys() <= new.keys()
    compared = [id for id in old if id.startswith(prefixes)]
    assert compared
    for id in compared:
        assert float(new[id]["computed"]) == pytest.approx(float(old[id]["computed"]), rel=1e-4), id


@pytest.mark.slow
def test_a_log_gives_the_same_report_and_due_list(project):
    for name in ("log.csv", "log.yml"):
        shutil.copy(SECOND / name, project.cwd)
    done = project.run("rerun", "your-inspections", "-f", "log.yml")
    assert done.returncode == 0, done.stderr
    assert_the_same_results(project.results(), SECOND / "log-results.csv", ("optimum.", "fit."))
    for name, read in (("due.csv", pd.read_csv), ("due.xlsx", pd.read_excel)):
        old, new = read(SECOND / name), read(project.out / name)
        pd.testing.assert_frame_equal(new[old.columns], old, rtol=1e-3, atol=1e-6)


@pytest.mark.slow
def test_a_file_of_a_safety_function_gives_the_same_report(project):
    done = project.run("rerun", "safety-functions", "-f", str(SECOND / "function.yml"))
    assert done.returncode == 0, done.stderr
    assert_the_same_results(project.results(), SECOND / "function-results.csv", ("",))


def test_the_record_of_that_report_is_read_as_the_same_inputs():
    chapter = find_chapter("safety-functions")
    inputs = []
    for name in ("function.yml", "function-run.json"):
        [run] = one_chapter(chapter.name, [], [SECOND / name]).runs
        inputs.append(chapter.inputs(run.parameters))
    assert inputs[0] == inputs[1]


@pytest.mark.slow
def test_the_local_page_lists_its_saved_runs_and_reopens_each_in_its_form(tmp_path):
    saved = [json.loads(p.read_bytes()) for p in (SECOND / "saved").glob("runs/*/request.json")]
    shutil.copytree(SECOND / "saved", tmp_path / Server.FOLDER)
    for out in (tmp_path / Server.FOLDER).glob("runs/*/out"):
        (out / "html").mkdir()  # the pages are too large to keep
    server = Server(tmp_path)
    try:
        listed = {run["id"]: run for run in server.runs()}
        for old in saved:
            assert old.items() <= listed[old["id"]].items()
            form = {key: old[key] for key in ("page", "values", "upload")}
            assert server.post("/api/fields", form)["errors"] == {}
            assert "error" not in server.post("/api/answer", form)
        [plan] = [run for run in saved if run["page"] == "register" and run["state"] == "done"]
        assert server.request("GET", f"/runs/{plan['id']}/out/plan.xlsx")[0] == 200
    finally:
        server.stop()
