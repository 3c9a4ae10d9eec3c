"""Registers in a plant's own terms, and the records that update them."""

import io
import math
import warnings
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest
from scipy import integrate, optimize

import analysis as an
from analysis.cli import main
from analysis.core.notices import NoticeError
from analysis.inputs.horizons import ProgrammeOptions
from analysis.inputs.options import ReadOptions
from analysis.inputs.register_records import RecordsOptions
from analysis.inputs.register_terms import looks_like_terms
from analysis.inputs.registers import is_familiar, read_register
from analysis.inputs.tables import read_table
from analysis.planning import register as planning
from analysis.publishing.register_template import make_template
from tools.water_utility import make_tables

COSTS = {"inspection_cost": 60, "replacement_cost": 2500}
PUMP = {"failure": "revealed", "mtbf": 3000, "shape": 2.5, "pf_interval": 45, "pf_shape": 3}
PUMP |= {**COSTS, "failure_cost": 20000, "Type": "A"}
LAMP = PUMP | {"pf_interval": None, "pf_shape": None, "inspection_cost": None}
VALVE = PUMP | {"failure": "Hidden", "failure_cost": None, "downtime_cost": 40}
AGES = [900, 1500, 2100, 2500, 3000]
RECORDS = pd.DataFrame({"Type": [*"AAAAA", "B"], "Age": [*AGES, 2000], "Status": [*"FFFSSS"]})


def weibull(mean, shape):
    return an.Weibull(scale=mean / math.gamma(1 + 1 / shape), shape=shape)


def read(*rows, records=None, **options):
    given = RecordsOptions.among(SimpleNamespace(records=records, by="Type", **options))
    return read_register(pd.DataFrame(rows), ReadOptions(), given)


def plan(row, **options):
    return planning.plan_asset(read(row, **options).assets[0])


def codes(notices):
    return [(notice.code, notice.field) for notice in notices]


def renamed(row, **headings):
    return {headings.get(name, name): value for name, value in row.items()}


def test_the_check_values():
    row = an.plan(pd.DataFrame([PUMP])).iloc[0]
    assert (row.interval, row.replace_after) == (pytest.approx(46.2391, abs=1e-4), 60)
    assert row.cost_rate == pytest.approx(2.8819673, abs=1e-7)
    assert row.assumed == (
        "CriticalSystem, with defect weibull(mean=2955, shape=2.5) and delay "
        "weibull(mean=45, shape=3)."
    )


def test_a_hidden_failure_gets_its_model_with_its_target_and_holds():
    lives = {"defect": weibull(2955, 2.5), "delay": weibull(45, 3)}
    best = an.ProtectionSystem(**lives, **COSTS, downtime_cost=40).optimize(
        interval=[30, 91], replace_after=40, min_availability=0.999
    )
    limits = {"allowed_intervals": "30 91", "hold_replace_after": 40, "min_availability": "99.9%"}
    assert plan(VALVE | limits).advice.best.cost_rate == pytest.approx(best.cost_rate)
    best = an.PeriodicChecks(lifetime=weibull(3000, 2.5), **COSTS, downtime_cost=40).optimize()
    found = plan(VALVE | {"pf_interval": "n/a", "pf_shape": None}).advice.best
    assert found.cost_rate == pytest.approx(best.cost_rate)


def test_replacement_by_age_agrees_with_the_textbooks_formula():
    life = weibull(3000, 2.5)

    def cost_rate(age):
        return (2500 + 17500 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]

    least = optimize.minimize_scalar(cost_rate, bounds=(1, 9000), method="bounded")
    advice = plan(LAMP | {"current_interval": 730, "allowed_intervals": 365}).advice
    assert advice.unrounded.policy == {"interval": pytest.approx(least.x), "replace_after": 1}
    assert advice.unrounded.cost_rate == pytest.approx(least.fun, rel=1e-9)
    assert advice.best.interval == min(range(365, 9000, 365), key=cost_rate)
    assert advice.today.cost_rate == pytest.approx(cost_rate(730), rel=1e-9)
    never = plan(LAMP | {"shape": 1}).advice.best
    assert (never.interval, never.cost_rate) == (math.inf, pytest.approx(20000 / 3000))
    assert plan(LAMP | {"max_failure_rate": 2e-5}).advice.best.failure_rate == pytest.approx(2e-5)


@pytest.mark.parametrize("heading", ["P-F interval (days)", "P–F Interval [d]", "PF interval (d)"])
def test_headings_and_units_are_read_as_a_plant_writes_them(heading):
    row = renamed(PUMP, mtbf="MTBF (years)", pf_interval=heading, pf_shape="P-F shape")
    register = read(row | {"MTBF (years)": 8}, row | {"MTBF (years)": "96 months"})
    assert (register.unit, register.notices) == ("days", ())
    assert [each.system.mean_life for each in register.assets] == pytest.approx([2922, 2922])


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (PUMP | {"failure": "sometimes"}, ("not-allowed", "failure")),
        (PUMP | {"failure": None}, ("missing", "failure")),
        (PUMP | {"mtbf": None}, ("missing", "mtbf")),
        (PUMP | {"mtbf": 8}, ("pf-too-long", "pf_interval")),
        (PUMP | {"pf_interval": -1}, ("not-allowed", "pf_interval")),
        (PUMP | {"shape": 1e-9}, ("not-allowed", "shape")),
        (PUMP | {"inspection_cost": None}, ("missing", "inspection_cost")),
        (PUMP | {"downtime_cost": 5}, ("not-taken", "downtime_cost")),
        (PUMP | {"delay": "exponential(scale=5)"}, ("not-taken", "delay")),
        (LAMP | {"hold_replace_after": 4}, ("conflict", "hold_replace_after")),
    ],
)
def test_a_bad_row_names_its_column_and_spoils_no_other(row, fault):
    bad, good = read(row, PUMP).assets
    assert codes(bad.faults) == [fault]
    assert (bad.faults[0].column, bad.faults[0].row) == (fault[1], bad.row)
    assert good.system is not None


def test_a_register_whose_only_failure_is_misspelt_has_a_bad_row():
    for row in (PUMP, PUMP | {"model": None}):
        assert codes(plan(row | {"failure": "reveled"}).faults) == [("not-allowed", "failure")]


def test_an_mtbf_that_alone_has_a_unit_warns_of_the_other_times():
    row = renamed(LAMP, mtbf="MTBF (years)", pf_interval="PM interval")
    assert "lone-unit" not in [notice.code for notice in read(row).notices]
    assert read(row | {"current_interval": 365}).notices[0].code == "lone-unit"


def test_beside_models_the_new_names_are_the_users_own_columns():
    old = {"model": "PeriodicChecks", "lifetime": "weibull(scale=900, shape=2)", **COSTS}
    old |= {"downtime_cost": 4, "Failure": "hidden", "MTBF (years)": "1,5", "Shape": "round"}
    register = read(old, old | {"model": None, "Failure": "Seized"})
    assert (register.unit, register.unused) == (None, ["Failure", "MTBF (years)", "Shape"])
    assert codes(register.assets[1].faults) == [("no-model", "model")]
    mixed = read(old, old | {"model": None, "lifetime": None, "MTBF (years)": 2.5, "Shape": 2})
    assert mixed.rows[0] == register.rows[0]
    assert mixed.assets[0].system == register.assets[0].system
    assert mixed.assets[1].system.life.mean() == pytest.approx(2.5)


def test_a_makers_model_or_another_heading_for_failure_comes_with_its_fix():
    frame = pd.DataFrame([PUMP | {"Model": "CR 32"}])
    [notice] = read_register(frame, ReadOptions()).notices
    assert read_register(frame, ReadOptions().fixed(notice.fixes[0])).assets[0].system
    frame = pd.DataFrame([renamed(PUMP, failure="Mode")])
    assert looks_like_terms(read_table(frame, is_familiar))
    assert not looks_like_terms(read_table(RECORDS, is_familiar))
    with pytest.raises(NoticeError) as caught:
        read_register(frame, ReadOptions())
    assert read_register(frame, ReadOptions().fixed(caught.value.notice.fixes[0])).assets[0].system


@pytest.mark.parametrize(
    ("row", "name", "other", "matters"),
    [
        (LAMP, "shape", 2.5, True),
        (LAMP | {"failure_cost": 3500}, "shape", 2.5, False),
        (PUMP | {"pf_interval": 90}, "pf_shape", 1, True),
        (PUMP | {"inspection_cost": 2000}, "pf_shape", 1, False),
    ],
)
def test_a_default_shape_warns_only_where_it_matters(row, name, other, matters):
    by_default, truth = plan(row | {name: None}), plan(row | {name: other})
    cost_rate = truth.advice.system.evaluate(**by_default.advice.best.policy).cost_rate
    assert (cost_rate > 1.05 * truth.advice.best.cost_rate) == matters
    assert codes(by_default.warnings) == [("default-shape", name)] * matters
    assert truth.warnings == ()


@pytest.mark.parametrize("weight", [None, 4])
def test_records_update_the_mean_age_at_failure(weight):
    [asset] = read(PUMP | {"prior_weight": weight}, records=RECORDS).assets
    weight, prior = weight or 1, weibull(3000, 2.5).scale
    scale = ((sum(age**2.5 for age in AGES) + weight * prior**2.5) / (3 + weight)) ** 0.4
    assert asset.system.mean_life == pytest.approx(scale * math.gamma(1.4))
    assert asset.system.delay.mean() == pytest.approx(45)
    assert (asset.assumed.update.failures, asset.system.defect.shape) == (3, 2.5)


def test_each_row_gets_what_its_group_can_give():
    records = pd.concat([RECORDS, pd.DataFrame([["C", -1, "F"]], columns=RECORDS.columns)])
    unknown = LAMP | {"mtbf": None, "shape": None}
    rows = [unknown, unknown | {"Type": "B"}, unknown | {"Type": "D"}, LAMP | {"mtbf": 90000}]
    rows += [LAMP | {"Type": group} for group in ("b", "C", "D")]
    assets = read(*rows, records=records.reset_index(drop=True)).assets
    assert [[notice.code for notice in (*a.faults, *a.warnings)] for a in assets] == [
        ["few-failures"],
        ["no-estimate"],
        ["missing"],
        ["prior-contradicted"],
        [],
        ["bad-record"],
        ["group-not-in-records"],
    ]
    own = an.fit(an.LifeData(lower=AGES, upper=[*AGES[:3], math.inf, math.inf])).lifetime
    assert assets[0].system.defect.scale == pytest.approx(own.scale)
    assert assets[0].system.defect.shape == pytest.approx(own.shape)
    assert assets[4].system.mean_life > 3000 == pytest.approx(assets[6].system.mean_life)


IN_DAYS = renamed(PUMP, mtbf="MTBF (days)")
IN_TWO = renamed(PUMP | {"mtbf": 3000 / 365.25}, mtbf="MTBF (y)", pf_interval="PF interval (d)")
HOURS = RECORDS.assign(Age=RECORDS.Age * 24)
DATES = RECORDS.drop(columns="Age").assign(Installed=pd.Timestamp("2010-01-01"))
DATES["Removed"] = DATES.Installed + pd.to_timedelta(RECORDS.Age, "D")


@pytest.mark.parametrize(
    ("row", "records", "options", "is_presumed"),
    [
        (IN_TWO, HOURS.rename(columns={"Age": "Age (h)"}), {}, False),
        (IN_TWO, HOURS, {"records_unit": "hours"}, False),
        (IN_TWO, DATES, {}, False),
        (IN_DAYS, RECORDS.rename(columns={"Type": "Kind"}), {"records_by": "Kind"}, True),
        (PUMP, DATES, {}, True),
    ],
)
def test_the_records_are_converted_or_their_unit_is_warned_of(row, records, options, is_presumed):
    register = read(row, row | {"Type": "B"}, records=records, **options)
    expected = read(PUMP, records=RECORDS).assets[0].system.mean_life
    assert register.assets[0].system.mean_life == pytest.approx(expected)
    found = [notice.code for notice in register.notices if notice.code != "lone-unit"]
    assert found == ["unit-presumed"] * is_presumed


@pytest.mark.parametrize(
    ("heading", "options", "notice"),
    [
        ("Age", {}, ("no-unit", "records_unit")),
        ("Age (cycles)", {}, ("other-unit", "records_unit")),
        ("Age (days)", {"records_unit": "hours"}, ("conflict", "records_unit")),
        ("Age (days)", {"records_by": "Make"}, ("no-such-column", "records_by")),
        ("Age (days)", {"records_sheet": "History"}, ("no-such-sheet", "records_sheet")),
    ],
)
def test_records_that_clash_with_the_register_are_refused(heading, options, notice):
    with pytest.raises(NoticeError) as caught:
        read(IN_TWO, records=RECORDS.rename(columns={"Age": heading}), **options)
    assert codes(caught.value.notices) == [notice]


def test_records_or_options_that_serve_no_row_are_warned_of():
    assert codes(read(PUMP, records=RECORDS).notices) == [("group-not-in-register", "by")]
    for options in ({"by": "model"}, {"by": "model", "records": RECORDS}):
        with pytest.warns(UserWarning) as caught:
            an.plan(pd.read_csv(an.example("register-synthetic"))[:1].iloc[:, :11], **options)
        assert len(caught) == 1


def test_rows_that_differ_only_today_share_a_search(monkeypatch):
    rows = [PUMP | {"current_interval": 30}, LAMP, PUMP | {"current_interval": 91, "Type": "B"}]
    assets = read(*rows).assets
    alone = list(map(planning.plan_asset, assets))
    searched = []
    advise = planning.advise
    monkeypatch.setattr(planning, "advise", lambda case: searched.append(case) or advise(case))
    assert list(planning.plan_assets(assets, jobs=1)) == alone
    assert len(searched) == 2
    assert alone[0].advice.saving != alone[2].advice.saving


def test_the_template_plans_once_it_is_filled_in(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(make_template()))
    book.active.append(["P-1", "Pump", "revealed", 3000 / 365.25, 2.5, 45, 3, "", 60, 2500, 20000])
    path = tmp_path / "mine.xlsx"
    book.save(path)
    with warnings.catch_warnings(action="error"):
        assert an.plan(path).interval[0] == pytest.approx(46.2391, abs=1e-4)
    ahead = read_register(path, ReadOptions(), programme=ProgrammeOptions(horizon=365.0))
    assert (ahead.unused, ahead.notices) == (["Type"], ())
    filled = path.read_bytes()
    assert main(["template", str(path)]) == 2
    assert path.read_bytes() == filled


def test_the_water_utility_is_what_its_script_makes_and_every_row_can_be_planned():
    for name, text in make_tables().items():
        assert an.example(name).read_text(encoding="utf-8") == text
    records = SimpleNamespace(records=an.example("water-history-synthetic"), by="Type")
    path = an.example("water-register-synthetic")
    register = read_register(path, ReadOptions(), RecordsOptions.among(records))
    assert register.notices == ()
    assert [asset.faults for asset in register.assets] == [()] * 300


SWITCH = {"failure": "hidden", **COSTS, "Downtime cost (per h)": 2}


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("MTBF (h)", "1250 FIT", 800_000),
        ("MTBF (h)", "0.5 /y", 17_532),
        ("MTBF (FIT)", 1250, 800_000),
        ("MTBF (FIT)", "2 y", 17_532),
        ("MTBF (failures per million hours)", 4, 250_000),
        ("MTBF (1/h)", 2e-6, 500_000),
        ("MTBF (million hours)", 1.5, 1_500_000),
        ("MTBF (10^6 h)", 1.5, 1_500_000),
        ("MTBF (1e3 h)", 40, 40_000),
    ],
)
def test_an_mtbf_as_a_vendor_gives_it(heading, cell, hours):
    register = read(SWITCH | {heading: cell})
    assert (register.unit, register.notices) == ("hours", ())
    assert register.assets[0].system.lifetime.mean() == pytest.approx(hours)


def test_a_failure_rate_must_be_positive_and_needs_a_unit_of_time():
    assets = read(VALVE | {"mtbf": "0 FIT"}, VALVE | {"mtbf": "1200 FIT"}).assets
    found = [codes(asset.faults) for asset in assets]
    assert found == [[("out-of-range", "mtbf")], [("no-unit", "mtbf")]]


def test_a_target_per_million_hours():
    row = renamed(PUMP, mtbf="mtbf (h)", pf_interval="pf_interval (h)")
    [asset] = read(row | {"max_failure_rate (per million hours)": 20}).assets
    assert asset.values["max_failure_rate"] == pytest.approx(2e-5)


def test_a_frequency_is_not_taken_for_an_interval():
    [asset] = read(SWITCH | {"MTBF (h)": 9000, "Current interval (per year)": 4}).assets
    assert codes(asset.warnings) == [("today-not-compared", "current_interval")]


@pytest.mark.parametrize(
    ("more", "code", "column"),
    [
        ({"MTBF": 15}, "unit-presumed", "MTBF"),
        ({"MTBF (Jahre)": 15}, "unit-presumed", "MTBF (Jahre)"),
        ({"MTBF (h)": 9000, "P-F interval": 2}, "unit-presumed", "P-F interval"),
        ({"MTBF (h)": 9000, "P-F interval in days": 2}, "unused-column", "P-F interval in days"),
        ({"Failure rate (FIT)": 1200}, "unused-column", "Failure rate (FIT)"),
    ],
)
def test_a_heading_whose_unit_is_not_read_is_warned_of(more, code, column):
    [notice] = read(SWITCH | more).notices
    assert (notice.code, notice.column) == (code, column)
    assert all("ignore" in str(fix.value) for fix in notice.fixes)


def test_the_other_cost_of_failure_may_be_zero():
    zeros = read(PUMP | {"downtime_cost": 0}, VALVE | {"failure_cost": 0}).assets
    assert [asset.system for asset in zeros] == [asset.system for asset in read(PUMP, VALVE).assets]


def test_a_plan_with_no_out_replaces_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame([SWITCH | {"MTBF (FIT)": 1250}]).to_csv("plant.csv", index=False)
    (tmp_path / "plant-plan.xlsx").write_text("mine")
    assert main(["plan", "plant.csv"]) == 0
    assert (tmp_path / "plant-plan.xlsx").read_text() == "mine"
    assert main(["plan", "plant-plan-2.xlsx"]) == 0
    first, second = map(pd.read_excel, ("plant-plan-2.xlsx", "plant-plan-2-plan.xlsx"))
    pd.testing.assert_frame_equal(first, second)
