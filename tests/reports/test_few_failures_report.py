"""The report on life data with few failures, with a prior, and by group."""

import pytest

import analysis as an
from analysis.core.notices import NoticeError
from analysis.reports import your_data
from analysis.reports.sections import Figure, Table, life_data, policy

CHAPTER = your_data.CHAPTER
PRIOR = "weibull(scale=4000, shape=2)"
SURVIVORS = ["Age (days),Status", "1000,S", "2000,S", "3000,S"]
TYPES = [
    "Type,Age (days),Status",
    *(f"A,{age}" for age in ("1200,F", "1900,F", "2700,F", "3300,S", "4000,S")),
    *(f"B,{age}" for age in ("5500,F", "8000,F", "9600,F", "12000,S", "12000,S", "12000,S")),
    *(f"C,{age}" for age in ("1000,S", "2000,S")),
    "D,soon,F",
]


@pytest.fixture
def inputs_for(tmp_path):
    def make(lines, **given):
        path = tmp_path / "records.csv"
        path.write_text("\n".join(lines))
        return CHAPTER.inputs({"data": path, "samples": 19} | given)

    return make


def report_on(inputs):
    return policy.AssetReport(your_data.make_study(inputs), "days")


def test_with_no_failures_the_report_and_the_preview_plan_on_the_bound(inputs_for):
    inputs = inputs_for(SURVIVORS, shape=2)
    report = report_on(inputs)
    section = life_data.compare_fits(inputs, report)
    assert report.study.system.lifetime.scale == pytest.approx(2465.7905)
    assert CHAPTER.glance(inputs).outcome.best == report.study.best
    assert list(section.results) == ["bound.scale"] and len(section.findings) == 1
    assert report.study.uncertainty is None
    [effect] = [each for each in report.study.sensitivities if each.parameter == "shape"]
    assert effect.systems[0].lifetime == an.lifetime_bound(report.study.fit.data, 1)


def test_a_prior_leaves_the_policy_uncertain_and_is_varied(inputs_for):
    inputs = inputs_for(SURVIVORS, prior=PRIOR)
    report = report_on(inputs)
    assert report.study.system.lifetime.scale == pytest.approx(5477.2256)
    share, _ = life_data.compare_fits(inputs, report).results["prior.share"]
    assert share == pytest.approx(16 / 30)
    low, high = report.study.uncertainty.bounds["interval"]
    assert high > 1.5 * low
    [effect] = [each for each in report.study.sensitivities if each.parameter == "prior"]
    assert [system.lifetime.scale**2 for system in effect.systems] == pytest.approx([18e6, 78e6])


def test_one_failure_gives_no_bounds_unless_the_shape_is_held(inputs_for):
    lines = [*SURVIVORS, "2500,F"]
    inputs = inputs_for(lines)
    assert [notice.code for notice in CHAPTER.glance(inputs).cautions] == ["few-failures"]
    assert your_data.make_study(inputs).uncertainty is None
    assert len(your_data.make_study(inputs_for(lines, shape=2)).uncertainty.optima) == 19


def test_the_report_plans_for_one_group_and_shows_them_all(inputs_for):
    inputs = inputs_for(TYPES, by="Type", group="b", shared_shape=True)
    report = report_on(inputs)
    assert report.study.fit.params == pytest.approx({"scale": 14025.55, "shape": 2.175991})
    section = life_data.compare_groups(inputs, report)
    [table] = [block for block in section.blocks if isinstance(block, Table)]
    assert [row[0] for row in table.rows] == list("ABCD") and table.highlight == "B"
    assert section.results["groups.p_value"][0] == pytest.approx(0.012044, abs=1e-6)
    assert any(isinstance(block, Figure) for block in section.blocks)


def test_a_group_with_no_failure_is_bounded_at_the_shared_shape(inputs_for):
    used = your_data.fit_records(inputs_for(TYPES, by="Type", group="C", shared_shape=True)).used
    assert used.lifetime.scale == pytest.approx(an.lifetime_bound(used.data, 2.175991).scale)


def test_the_warning_on_pooling_leads_to_a_group(inputs_for):
    lines = ["Site,Age (days),Status"]
    for seed, (site, scale) in enumerate({"North": 100, "South": 2000}.items()):
        lines += [f"{site},{age:.0f},F" for age in an.Weibull(scale=scale, shape=3).rvs(15, seed)]
    inputs = inputs_for(lines)
    [notice] = CHAPTER.notices(inputs)
    assert notice.code == "unlike-groups" and notice in CHAPTER.glance(inputs).cautions
    by = {notice.fixes[0].option: notice.fixes[0].value}
    [notice] = CHAPTER.notices(inputs_for(lines, **by))
    assert notice.code == "group-not-chosen"
    assert [fix.value for fix in notice.fixes] == ["North", "South"]
    assert CHAPTER.notices(inputs_for(lines, **by, group="South")) == ()


@pytest.mark.parametrize(
    ("given", "code", "field"),
    [
        ({"group": "A"}, "missing", "by"),
        ({"by": "Type", "group": "E"}, "unknown-group", "group"),
        ({"by": "Type", "group": "C"}, "no-failure", "data"),
        ({"by": "Type", "shared_shape": True, "prior": PRIOR}, "conflict", "shared_shape"),
        ({"by": "Type", "shape": 3, "prior": PRIOR}, "conflict", "shape"),
    ],
)
def test_refusals(inputs_for, given, code, field):
    with pytest.raises(NoticeError) as caught:
        inputs_for(TYPES, **given)
    assert (caught.value.notice.code, caught.value.notice.field) == (code, field)


def test_a_bad_row_refuses_its_own_group(inputs_for):
    with pytest.raises(NoticeError) as caught:
        inputs_for(TYPES, by="Type", group="D")
    assert caught.value.notice.row == len(TYPES)
