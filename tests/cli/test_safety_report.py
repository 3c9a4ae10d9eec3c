import pandas as pd
import pytest

import analysis as an
from analysis.chapters import your_data
from analysis.chapters.catalogue import CHAPTERS
from analysis.display.report.words import Report

HOSTILE = "<script>alert(1)</script> {ref}`x` $b$"
VALVES = {"needed": 1, "channels": 2, "lifetime": "weibull(scale=20, shape=3)"}


def test_a_report_on_ones_own_function_and_its_run_repeats(project):
    (project.cwd / "trip.yml").write_text(
        f"groups:\n  '{HOSTILE}':\n    needed: 1\n    channels: 2\n    interval: 2\n"
        "    lifetime: weibull(scale=20, shape=3)\n"
        "time_unit: years\noverhaul: 10\nmax_pfd: 1e-4\nallowed_intervals: 0.5 1 2\ncycles: 1000\n"
    )
    done = project.run("rerun", "safety-functions", "-f", "trip.yml")
    assert done.returncode == 0, done.stderr
    exact = an.VotedGroup(**VALVES).evaluate(interval=2, overhaul=10)
    assert float(project.results()["optimum.pfd"]["computed"]) == pytest.approx(exact.pfd)
    page = project.page("safety-functions")
    for words in ("misses the target", "unsafe here", "no certified tool", "every 1 years"):
        assert words in page
    assert "<script>alert" not in page and "made-up</strong>" not in page
    again = CHAPTERS["safety-functions"].inputs(
        pd.read_json(project.out / "run.json", typ="series").parameters["safety-functions"]
    )
    assert again.groups[HOSTILE]["interval"] == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"groups": {"v": VALVES | {"coverge": 1}}}, "group 'v'.*did you mean coverage"),
        ({"groups": {"v": {"needed": 1}}}, "needs channels, lifetime"),
        ({"groups": "v: {needed: 3, channels: 2, lifetime: exponential(scale=9)}"}, "needed must"),
        ({"groups": {"v": VALVES}, "time_unit": "years"}, "give interval and overhaul in years"),
        ({"allowed_intervals": "1 2"}, "allowed_intervals: group 'sensors'"),
    ],
)
def test_a_bad_function_is_refused_before_a_run(given, message):
    with pytest.raises(ValueError, match=message):
        CHAPTERS["safety-functions"].inputs(given)


def test_a_register_row_may_be_a_voted_group_and_its_plan_a_register():
    register = pd.DataFrame(
        [
            {"model": "VotedGroup", **VALVES, "max_pfd": 1e-4, "hold_overhaul": 10, "SIL": "3"},
            {
                "model": "VotedGroup",
                **VALVES,
                "max_pfd": 1e-6,
                "hold_overhaul": 10,
                "coverage": 0.5,
            },
            {"model": "PeriodicChecks", "lifetime": VALVES["lifetime"], "coverage": "all"},
        ]
    ).assign(inspection_cost=[None, None, 1], downtime_cost=[None, None, 1])
    with pytest.warns(UserWarning, match="rows with an error: 1"):
        plan = an.plan(register, jobs=1)
        again = an.plan(plan, jobs=1)
    longest = an.VotedGroup(**VALVES).longest_interval(max_pfd=1e-4, overhaul=10)
    assert (plan.interval[0], plan.pfd[0], plan.sil[0]) == (
        longest.interval,
        longest.pfd,
        longest.sil,
    )
    assert "overhaul every 10" in plan.policy[0] and plan.input_SIL[0] == "3"
    assert "(untested: raise coverage" in plan.error[1] and plan.error[2] == ""
    assert list(again) == list(plan) and again.pfd[0] == plan.pfd[0]


def test_the_report_on_life_data_takes_a_voted_group():
    given = {"system": "VotedGroup", "needed": 1, "channels": 2, "hold_overhaul": 2000}
    given |= {"max_pfd": 1e-3, "current_interval": 365, "samples": 19}
    study = your_data.study_of(your_data.CHAPTER.inputs(given))
    assert study.best.pfd <= 1e-3 < study.today.pfd and study.today.overhaul == 2000
    assert "coverage" not in [each.parameter for each in study.sensitivities]
    assert "no certified tool" in " ".join(Report(study, "days").cautions())
    assert study.uncertainty.confident.interval < study.best.interval
    assert "probability of failure on demand" in " ".join(Report(study, "days").answer())
