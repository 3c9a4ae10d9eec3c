import re

import numpy as np
import pandas as pd
import pytest

import analysis as an
from analysis.core.notices import NoticeError
from analysis.planning.case import Case, advise
from analysis.reports.safety_functions import CHAPTER, has_example_lifetimes, make_assessment
from analysis.reports.sections.safety import describe_groups, tabulate_redundancy
from analysis.reports.sections.safety_answer import judge_function
from analysis.reports.sections.safety_checks import check_by_simulation

HOSTILE = "<script>alert(1)</script> {ref}`x` $b$"
VALVES = {"needed": 1, "channels": 2, "lifetime": "weibull(scale=20, shape=3)"}


@pytest.mark.slow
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
    for words in ("misses the PFD target", "unsafe here", "no certified tool", "every 1 years"):
        assert words in page
    assert re.search(r'class="warning admonition">\s*<p class="admonition-title">The answer', page)
    assert "<script>alert" not in page and "made-up</strong>" not in page
    again = CHAPTER.inputs(
        pd.read_json(project.out / "run.json", typ="series").parameters["safety-functions"]
    )
    assert again.groups[HOSTILE]["interval"] == 2


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"groups": {"v": VALVES | {"coverge": 1}}}, "groups.v.coverge"),
        ({"groups": {"v": {"channels": 1, "lifetime": VALVES["lifetime"]}}}, "groups.v.needed"),
        ({"groups": {"v": {"needed": 1, "channels": 1}}}, "groups.v.lifetime"),
        (
            {"groups": "v: {needed: 3, channels: 2, lifetime: exponential(scale=9)}"},
            "groups.v.needed",
        ),
        ({"groups": "v: ["}, "groups"),
        ({"groups": {" ": VALVES}}, "groups"),
        ({"groups": {"v": VALVES}, "time_unit": "years"}, "interval"),
        ({"allowed_intervals": "1 2"}, "allowed_intervals"),
        ({"target_sil": 5}, "target_sil"),
        ({"target_sil": "2.5"}, "target_sil"),
        ({"overhaul": 4000}, "overhaul"),
        ({"overhaul": "inf"}, "overhaul"),
        ({"interval": 100_000}, "interval"),
        ({"groups.valves.interval": 100_000}, "groups.valves.interval"),
        ({"groups.valves.overhaul": 4000}, "groups.valves.overhaul"),
        ({"groups.valves.coverage": 2}, "groups.valves.coverage"),
    ],
)
def test_an_error_names_the_field_to_change(given, field):
    with pytest.raises(NoticeError) as caught:
        CHAPTER.inputs(given)
    assert caught.value.notice.field == field


def judge(**given):
    inputs = CHAPTER.inputs(given)
    return judge_function(inputs, make_assessment(inputs))


def test_the_time_above_is_that_above_the_target():
    valve = {"needed": 1, "channels": 1, "lifetime": "exponential(scale=410000)"}
    section = judge(groups={"valve": valve}, max_pfd=0.01)
    # The PFD reaches the target at this time after each test.
    share = 1 + 410_000 * np.log(1 - 0.01) / 8760
    assert section.results["function.share_above_target"][0] == pytest.approx(share)
    assert section.results["function.share_above_band"][0] < 1e-9
    assert "For 53% of the time, the PFD is above the target." in " ".join(section.findings)


@pytest.mark.parametrize(
    ("given", "defaults"),
    [
        ({}, ["interval", "overhaul", "max_pfd"]),
        ({"interval": 8760}, ["overhaul", "max_pfd"]),
        ({"interval": 8760, "overhaul": 87600, "max_pfd": 1e-3, "time_unit": "minutes"}, []),
    ],
)
def test_a_value_that_was_given_is_never_called_a_default(given, defaults):
    valve = {"needed": 1, "channels": 1, "lifetime": "exponential(scale=1e7)"}
    section = judge(groups={"valve": valve}, **given)
    assert re.findall("`(.*?)`", " ".join(section.findings)) == defaults


@pytest.mark.parametrize(
    ("given", "is_named"), [({}, True), ({"common_cause": 0}, False), ({"needed": 2}, False)]
)
def test_a_redundant_group_with_no_beta_factor_is_pointed_out(given, is_named):
    pair = {"needed": 1, "channels": 2, "lifetime": "exponential(scale=1e6)"}
    section = judge(groups={"valves": pair | given})
    assert ("`common_cause`" in " ".join(section.findings)) == is_named


def assess_one(needed, channels, scale, **given):
    group = {"needed": needed, "channels": channels, "lifetime": f"exponential(scale={scale})"}
    return make_assessment(CHAPTER.inputs({"groups": {"valve": group}, **given}))


@pytest.mark.parametrize(
    ("needed", "channels", "highest"), [(1, 1, 2), (2, 2, 2), (1, 2, 3), (2, 3, 3), (1, 3, 4)]
)
def test_no_pfd_passes_for_a_sil_that_the_fault_tolerance_forbids(needed, channels, highest):
    for target_sil in (1, 2, 3, 4):
        assessment = assess_one(needed, channels, 1e9, target_sil=f"SIL {target_sil}")
        assert (assessment.result.sil, assessment.highest_sil) == (4, highest)
        assert assessment.meets_pfd_target
        assert assessment.meets_target == (target_sil <= highest)
        codes = [notice.code for notice in assessment.notices]
        assert ("too-little-redundancy" in codes) == (highest < 4)
        results = tabulate_redundancy(assessment).results
        assert results["group1.fault_tolerance"][0] == channels - needed


def test_the_example_is_held_to_sil_2_by_its_single_logic_solver():
    section = judge(target_sil=3)
    values = {id: value for id, (value, _) in section.results.items()}
    assert (values["optimum.sil"], values["optimum.highest_sil"]) == (3, 2)
    assert not values["optimum.meets_target"]
    assert "“logic” has 0" in section.findings[0]


def test_a_target_sil_replaces_the_default_pfd_target_and_yields_to_a_lower_one():
    # One channel has a PFD of about 8760 / (2 scale), which is 4.4e-3 here.
    assessment = assess_one(1, 1, 1e6, target_sil=2)
    assert assessment.meets_target and assessment.longest.result.sil == 2
    assert assessment.longest.result.pfd == pytest.approx(1e-2, rel=1e-3)
    assert assess_one(1, 1, 1e6, target_sil=2, max_pfd=1e-3).notices[0].field == "max_pfd"
    assert assess_one(1, 1, 1e6, target_sil=3, max_pfd=0.5).notices[0].field == "target_sil"


@pytest.mark.parametrize(("unit", "hours"), [("hours", 1), ("years", 8766), ("km", 1)])
def test_the_failure_rates_are_in_fit_for_any_unit_of_time(unit, hours):
    group = {"needed": 1, "channels": 1, "lifetime": f"exponential(rate={5e-7 * hours})"}
    given = {"time_unit": unit, "interval": 1, "overhaul": 10}
    inputs = CHAPTER.inputs({"groups": {"v": group | {"detected_rate": 1.2e-6 * hours}}, **given})
    table = describe_groups(inputs, make_assessment(inputs)).blocks[1]
    rates = [float(cell.replace(",", "").replace("−", "-")) for cell in table.rows[0][1:3]]
    assert rates == pytest.approx([5e-7, 1.2e-6] if unit == "km" else [500, 1200])
    assert ("FIT" in table.headings[1]) == (unit != "km")


def test_a_simulation_that_is_too_rough_confirms_nothing():
    assessment = assess_one(1, 1, 1e7)
    rough, enough = (check_by_simulation(assessment, cycles, 0) for cycles in (2000, None))
    assert "too seldom" in rough.blocks[-1] and "confirms" in enough.blocks[-1]
    assert enough.results["simulation.pfd"][0] == pytest.approx(assessment.result.pfd, rel=0.1)


def test_one_groups_value_can_be_set_and_the_example_stays_made_up():
    inputs = CHAPTER.inputs({"groups.valves.coverage": "0.7"})
    groups = make_assessment(inputs).function.groups
    assert (groups["valves"].coverage, groups["valves"].common_cause) == (0.7, 0.1)
    assert has_example_lifetimes(inputs)
    assert CHAPTER.inputs({}).groups["valves"]["coverage"] == 0.95


@pytest.mark.slow
@pytest.mark.parametrize(("max_pfd", "is_met"), [(5e-4, True), (1e-6, False)])
def test_the_preview_heeds_the_allowed_intervals_as_the_report_does(max_pfd, is_met):
    given = {"allowed_intervals": "4380 8760", "max_pfd": max_pfd}
    outcome = CHAPTER.glance(CHAPTER.inputs(given)).outcome
    assert outcome.chosen.meets_target == is_met
    assert set(outcome.chosen.result.interval.values()) <= {4380, 8760}
    codes = [notice.code for notice in outcome.notices]
    assert "misses-target" in codes and ("target-out-of-reach" in codes) != is_met
    pfd, _ = judge(**given).results.get("chosen.pfd", (None, ""))
    assert pfd == (outcome.chosen.result.pfd if is_met else None)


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
    with (
        pytest.warns(UserWarning, match="fault tolerance of 1"),
        pytest.warns(UserWarning, match="rows with an error: 1"),
    ):
        plan = an.plan(register, jobs=1)
        again = an.plan(plan, jobs=1)
    longest = an.VotedGroup(**VALVES).longest_interval(max_pfd=1e-4, overhaul=10)
    assert (plan.interval[0], plan.pfd[0], plan.sil[0]) == (
        longest.interval,
        longest.pfd,
        longest.sil,
    )
    assert "overhaul every 10" in plan.policy[0] and plan.input_SIL[0] == "3"
    assert plan.error[1] and not plan.error[2]
    assert list(again) == list(plan) and again.pfd[0] == plan.pfd[0]


def test_the_advice_on_one_group_warns_of_a_band_that_its_redundancy_forbids():
    def list_codes(channels):
        group = an.VotedGroup(needed=1, channels=channels, lifetime="exponential(scale=1e6)")
        advice = advise(Case.from_values(group, {"max_pfd": 5e-4}))
        assert advice.best.sil == 3
        return [notice.code for notice in advice.notices]

    assert "too-little-redundancy" in list_codes(1)
    assert "too-little-redundancy" not in list_codes(2)
