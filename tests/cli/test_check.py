"""The check must be able to fail. Each test breaks a copy of the project."""

import re

import pytest

pytestmark = pytest.mark.slow
CHECK = ("check", "periodic-checks")
NOTEBOOK = "book/periodic-checks.ipynb"


def test_a_drift_of_a_hundredth_of_a_percent_in_a_model_is_caught(project):
    project.edit("analysis/models/periodic.py", "cost_rate=cost /", "cost_rate=1.0001 * cost /")
    done = project.run(*CHECK)
    assert done.returncode == 1
    old, new = re.search(r"checks optimum.cost_rate: (\S+) -> (\S+)", done.stdout).groups()
    assert float(new) / float(old) == pytest.approx(1.0001, abs=1e-8)


def test_a_changed_figure_and_a_vanished_result_are_caught_until_accepted(project):
    project.edit(
        NOTEBOOK,
        "point.interval / mean, point.cost_rate",
        "point.interval / mean, 1.01 * point.cost_rate",
    )
    project.edit(NOTEBOOK, "page.optimum(best)", "pass")
    done = project.run(*CHECK)
    assert done.returncode == 1
    assert re.search(r"two_dips \[.*global minimum y\] point 0: 0.369\d+ -> 0.373\d+", done.stdout)
    assert re.search(r"optimum.interval: 10.03\d+ -> missing", done.stdout)
    assert "Changes from the baseline: 7." in done.stdout

    assert project.run(*CHECK, "--accept").returncode == 0
    done = project.run(*CHECK)
    assert (done.returncode, done.stdout[:13]) == (0, "Nothing moved")
