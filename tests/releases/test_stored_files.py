"""What a release wrote or read opens whole. Never edit what a release's folder holds."""

import csv
import dataclasses
import inspect
import json
import math
import pickle
import shutil
from pathlib import Path

import pytest

import analysis as an
from tests.releases import surface

RELEASE = Path(__file__).parent / "aaaaedf"


def pinned(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def unpickled(name):
    return pickle.loads((RELEASE / "pickles" / f"{name}.pickle").read_bytes())


def test_every_public_class_has_a_pickle():
    classes = [getattr(an, name) for name in pinned("exported")]
    concrete = {c.__name__ for c in classes if inspect.isclass(c) and not inspect.isabstract(c)}
    assert concrete <= pinned("pickles").keys()


@pytest.mark.parametrize(("name", "fields"), pinned("pickles").items(), ids=pinned("pickles"))
def test_a_pickle_opens_whole_and_works(name, fields):
    thing = unpickled(name)
    assert type(thing) is getattr(an, name.partition("-")[0])
    for field, value in fields.items():
        if field == "optimize()":
            assert getattr(thing.optimize(), value[0]) == pytest.approx(value[1], rel=1e-8)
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


def test_a_table_of_records_reads_the_same():
    data = an.read_life_data(RELEASE / "records.csv")
    assert (data.exact, data.survivors, data.lower.sum()) == (6, 2, 11980)


@pytest.mark.parametrize("table", ["register.csv", "plan.csv", "plan.xlsx"])
def test_a_register_or_a_plan_gives_the_plan_again(table, tmp_path):
    done = surface.command("plan", str(RELEASE / table), "--out", "new.csv", folder=tmp_path)
    assert done.returncode == 2 and "Warning" not in done.stderr  # its last row is bad
    old, new = rows_of(RELEASE / "plan.csv"), rows_of(tmp_path / "new.csv")
    assert list(new[0]) == list(old[0])
    for was, now in zip(old, new, strict=True):
        for column in ("policy", "error"):
            assert bool(was.pop(column)) == bool(now.pop(column))
        for column, cell in was.items():
            try:
                numbers = [float(word) for word in cell.split()]
            except ValueError:
                assert now[column] == cell
            else:
                assert [float(word) for word in now[column].split()] == pytest.approx(numbers, 1e-4)


@pytest.mark.parametrize("parameters", ["run.json", "parameters.yml"])
def test_a_run_repeats_into_the_folder_that_the_release_wrote(parameters, project):
    project.out.mkdir()
    for name in ("run.json", "results.csv"):
        shutil.copy(RELEASE / name, project.out)
    shutil.copy(RELEASE / "manifest.json", project.out / ".inspection-book.json")
    (project.out / "mine.txt").write_text("keep")

    done = project.run("rerun", "periodic-checks", "-f", str(RELEASE / parameters))
    assert done.returncode == 0, done.stderr
    # Had the manifest not been understood, the old files would have been moved aside.
    assert not list(project.out.glob("displaced*")) and (project.out / "mine.txt").exists()
    old = {row["id"]: row for row in rows_of(RELEASE / "results.csv")}
    new = project.results()
    assert old["optimum.interval"].keys() <= new["optimum.interval"].keys()
    for id in ("optimum.interval", "optimum.cost_rate"):
        assert float(new[id]["computed"]) == pytest.approx(float(old[id]["computed"]), rel=1e-5)
    run = json.loads((project.out / "run.json").read_text(encoding="utf-8"))
    assert pinned("run").keys() <= run.keys()
    values = pinned("run")["parameters"]["periodic-checks"]
    assert values.items() <= run["parameters"]["periodic-checks"].items()


def test_a_baseline_is_still_compared_with(project):
    shutil.copytree(RELEASE / "baseline", project.root / "data" / "baseline", dirs_exist_ok=True)
    project.edit("data/baseline/your-data.csv", ",147.39399", ",150.39399")
    done = project.run("check", "your-data")
    assert done.returncode == 1, done.stderr
    ids = pinned("result_ids")["your-data"]
    moved = [id for id in ids if f"your-data {id}: " in done.stdout]
    assert moved == ["optimum.interval"]
    assert "fits: missing" not in done.stdout
