"""Registers as plants keep them: each gives the plan of the clean one, or says what is wrong."""

import csv

import numpy as np
import openpyxl
import pytest

import analysis as an
from analysis.cli import main
from analysis.core.notices import NoticeError
from analysis.display import plans
from analysis.inputs.options import ReadOptions
from analysis.inputs.registers import read_register

HEAD = "asset,model,lifetime,inspection_cost,downtime_cost"
LIFE = '"weibull(scale=1000, shape=2.5)"'
ITEM = an.PeriodicChecks(
    lifetime=an.Weibull(scale=1000, shape=2.5), inspection_cost=1200, downtime_cost=48
)


@pytest.fixture
def plan(tmp_path, monkeypatch, capsys):
    """The rows of the plan, if there is one, and what the command said."""
    monkeypatch.chdir(tmp_path)

    def run(text=None, register="in.csv"):
        if text is not None:
            (tmp_path / register).write_text(text, encoding="utf-8")
        out = tmp_path / "out.csv"
        out.unlink(missing_ok=True)
        status = main(["plan", register, "--out", "out.csv"])
        lines = out.read_text("utf-8").splitlines(keepends=True) if out.exists() else []
        rows = list(csv.DictReader(lines))
        assert status == (0 if rows and not any(row["error"] for row in rows) else 2)
        return rows, capsys.readouterr().err

    return run


@pytest.fixture
def read(tmp_path):
    def run(text, options=None):
        (tmp_path / "in.csv").write_text(text, encoding="utf-8")
        return read_register(tmp_path / "in.csv", options or ReadOptions())

    return run


@pytest.mark.parametrize(
    "text",
    [
        f'{HEAD}\nA,PeriodicChecks,{LIFE},"£1,200",£ 48',
        f"{HEAD.replace(',', ';')} (EUR)\nA;PeriodicChecks;{LIFE};1.200 €;48,0 €",
        "model,lifetime （days）,inspection_cost,downtime_cost （per hour）\n"
        f"PeriodicChecks,{LIFE},1200,2",
        f"{HEAD}\nA,periodic checks,{LIFE},1200,48",
        f'{HEAD}\nA,PeriodicChecks,{LIFE},"1,200",48',
        f"{HEAD}\nA,PeriodicChecks,weibull(scale=1000, shape=2.5),1200,48",
        f"{HEAD},failure_cost,Defects,defect\nA,PeriodicChecks,{LIFE},1200,48,n/a,3,",
        "model;lifetime;inspection_cost;downtime_cost\n"
        "PeriodicChecks;weibull(scale=1000, shape=2.5);1.200;48,0",
        "model,Lifetime (days),Inspection cost (£),Downtime cost (£ per hour)\n"
        f"PeriodicChecks,{LIFE},1200,2",
        "model,lifetime [d],inspection_cost,downtime_cost (per 1000 h)\n"
        f"PeriodicChecks,{LIFE},1200,2000",
    ],
)
def test_a_spelling_gives_the_same_plan(plan, text):
    [row], _ = plan(text)
    assert float(row["interval"]) == pytest.approx(ITEM.optimize().interval, rel=1e-9)
    assert (
        row["policy"].startswith(f"inspect every {ITEM.optimize().interval:.0f}") and "" not in row
    )


@pytest.mark.parametrize("heading, cell", [("missed_defect (%)", "0.5"), ("missed_defect", "0.5%")])
def test_percentages_and_a_delay_in_another_unit_are_converted(plan, heading, cell):
    [row], _ = plan(
        "model,defect (weeks),delay (days),inspection_cost,replacement_cost,failure_cost,"
        f"{heading}\n"
        f"CriticalSystem,{LIFE},exponential(scale=700),0.01,1,10,{cell}"
    )
    system = an.CriticalSystem(
        defect=ITEM.lifetime,
        delay=an.Exponential(scale=100),
        missed_defect=0.005,
        inspection_cost=0.01,
        replacement_cost=1,
        failure_cost=10,
    )
    assert float(row["cost_rate"]) == pytest.approx(system.optimize().cost_rate, rel=1e-9)
    assert " weeks" in row["policy"]


@pytest.mark.parametrize(
    "headings, cells, code",
    [
        ("lifetime (km),inspection_cost,downtime_cost (per day)", "1,1", "other-unit"),
        ("lifetime,inspection_cost (k€),downtime_cost (€/h)", "1,1", "mixed-money"),
        ("lifetime,inspection_cost,downtime_cost", "£1,€1", "mixed-money"),
        ("lifetime,inspection_cost (k£),downtime_cost", "£1,1", "mixed-money"),
        ("lifetime,downtime_if_working (min),downtime_if_failed (h)", "1,1", "no-unit"),
        (
            "lifetime,inspection_cost,downtime_cost,replacement_cost",
            '"1,200","1,5",0.1',
            "which-decimal",
        ),
        ("lifetime,Model", "X200", "repeated-column"),
        ("lifetime,inspection_cost,downtime_costs", "1,1", "misspelt-column"),
    ],
)
def test_what_a_table_leaves_open_is_refused(read, headings, cells, code):
    with pytest.raises(NoticeError) as caught:
        read(f"model,{headings}\nPeriodicChecks,{LIFE},{cells}")
    assert caught.value.notice.code == code


@pytest.mark.parametrize(
    "headings",
    [HEAD.replace("model", "Kind"), HEAD.replace("downtime", "dowtime"), f"{HEAD},Lifetime"],
)
def test_the_first_fix_of_a_heading_gives_a_register_that_is_ready(read, headings):
    text = f"{headings}\nA,PeriodicChecks,{LIFE},1200,48" + f",{LIFE}" * (headings.count(",") - 4)
    with pytest.raises(NoticeError) as caught:
        read(text)
    [asset] = read(text, ReadOptions().fixed(caught.value.notice.fixes[0])).assets
    assert asset.system == ITEM


@pytest.mark.parametrize(
    "cell, intervals",
    [
        ("30,5 91,25", (30.5, 91.25)),
        ("91, 365, 1,095", (91, 365, 1095)),
        ("30;91", (30, 91)),
        ("30,91", None),
        ("7, 14,30, 91", None),
        ("30,182 365", None),
    ],
)
def test_a_comma_in_a_list_is_read_only_where_it_has_one_meaning(read, cell, intervals):
    [asset] = read(f'{HEAD},allowed_intervals\nA,PeriodicChecks,{LIFE},1200,48,"{cell}"').assets
    assert asset.values.get("allowed_intervals") == intervals
    assert [fault.code for fault in asset.faults] == ([] if intervals else ["not-a-list"])


@pytest.mark.parametrize(
    "headings, cells, interval, codes",
    [
        ("lifetime (days),current_interval (weeks)", "2", 14, []),
        ("lifetime,current_interval (weeks)", "2", 2, ["lone-unit"]),
        ("lifetime (days),current_interval (km)", "2", None, ["other-unit"]),
        ("lifetime,current_interval,Current interval", "2,3", None, ["repeated-column"]),
    ],
)
def test_a_doubt_in_todays_headings_only_warns(read, headings, cells, interval, codes):
    register = read(
        f"model,inspection_cost,downtime_cost,{headings}\nPeriodicChecks,1200,48,{LIFE},{cells}"
    )
    assert register.assets[0].system == ITEM
    assert register.assets[0].values.get("current_interval") == interval
    assert [notice.code for notice in register.notices] == codes


def test_a_row_that_cannot_be_split_or_read_spoils_no_other(plan):
    good = f"PeriodicChecks,{LIFE},1200,48"
    rows, _ = plan(f"{HEAD}\nA, north,{good}\nB,{good}\nTotal,,,2400,")
    assert rows[0]["error"] and rows[0]["downtime_cost"] == "1200 | 48"
    assert [bool(row["error"]) for row in rows[1:]] == [False, True]
    [row], _ = plan(HEAD.replace(",", ";") + "\nA;PeriodicChecks;exponential(scale=20.000);1,5;1")
    assert row["error"] and row["lifetime"] == "exponential(scale=20.000?)"


def test_a_column_that_looks_like_an_input_gets_a_warning(read):
    row = f"A,PeriodicChecks,{LIFE},1200,48,5,9,3"
    notices = read(f"{HEAD},Repl. cost,Purchase cost,Required availability\n{row}").notices
    assert [(notice.code, notice.column, notice.fixes[-2].value) for notice in notices] == [
        ("unused-column", "Repl. cost", "replacement_cost"),
        ("unused-column", "Required availability", "min_availability"),
    ]


def test_a_plan_can_be_planned_again(plan, tmp_path):
    first, _ = plan(f"{HEAD},availability\nA,PeriodicChecks,{LIFE},1200,48,high")
    assert first[0]["input_availability"] == "high"
    assert plan((tmp_path / "out.csv").read_text("utf-8"))[0] == first


def test_a_long_list_of_checks_says_that_it_is_cut(plan, monkeypatch):
    monkeypatch.setattr(plans, "MAX_TIMES", 3)
    [row], _ = plan(f"{HEAD}\nA,CheckingSchedule,{LIFE},1200,48")
    assert row["times"].split()[3] == "..." and row["times"].endswith("in all)")


def test_a_workbook_keeps_its_percentages_and_shows_a_formula_with_no_value(plan, tmp_path):
    book = openpyxl.Workbook()
    book.active.append([*HEAD.split(","), "replacement_cost", "min_availability (%)", "Note"])
    start = ["PeriodicChecks", LIFE.strip('"'), "1200", 48]
    book.active.append(["A", *start, None, 0.95, "#N/A"])
    book.active.append(["B", *start, "=2+3"])
    book.active["G2"].number_format = "0%"
    book.save("in.xlsx")
    rows, _ = plan(register="in.xlsx")
    assert float(rows[0]["availability"]) == pytest.approx(0.95) and rows[0]["Note"] == "#N/A"
    [fault] = read_register(tmp_path / "in.xlsx", ReadOptions()).assets[1].faults
    assert fault.code == "unsaved-formula" and rows[1]["replacement_cost"] == "'=2+3"

    main(["plan", "in.xlsx", "--out", "out.xlsx"])
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert (sheet["D2"].value, sheet["G2"].value) == (1200, 0.95)
    assert "%" in sheet["G2"].number_format and sheet["F3"].data_type == "s"


@pytest.mark.slow
def test_a_mangled_register_is_a_plan_or_a_refusal(plan):
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(150):
        letters = list(
            f"{HEAD} (£/h)\nA,PeriodicChecks,{LIFE},1200,48\nB,PeriodicChecks,{LIFE},1.5,2\n"
        )
        for place in rng.integers(len(letters), size=2):
            letters[place] = str(rng.choice(list(',;\t"\n.-e0 é%()='))) * int(rng.integers(3))
        rows, said = plan("".join(letters))
        assert rows or "in.csv" in said
        assert all(bool(row["error"]) != (float(row["interval"] or 0) > 0) for row in rows)
        outcomes.add(sum(not row["error"] for row in rows))
    assert outcomes == {0, 1, 2}
