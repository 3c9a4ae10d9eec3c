"""Planning a plan gives the same plan, in every format and spelling."""

import csv
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import analysis as an
from analysis.cli import main
from tests.releases.surface import SECOND

FORMATS = (".csv", ".tsv", ".xlsx")
TAGS = ["=1+1", "'=1+1", "''@x", "'tis", "00042", "-", "+44 1", "-5", "1.095", 'Ü, "b"', " A", "'"]
BAD_CELLS = ["soon", "=2+3", "1,2.3,4", "-1", "5%"]


def lines_of(path):
    """A plan's cells as text. A workbook holds 16 digits, so numbers are cut to fewer."""
    if path.suffix == ".xlsx":
        lines = openpyxl.load_workbook(path).active.iter_rows(values_only=True)
    else:
        with path.open(encoding="utf-8", newline="") as file:
            lines = list(csv.reader(file, delimiter="\t" if path.suffix == ".tsv" else ","))
    return [["" if cell is None else str(cell) for cell in line] for line in lines]


def run_plan(source, out, *flags):
    assert main(["plan", str(source), "--out", str(out), "--jobs", "1", *flags]) in (0, 2)
    return lines_of(out)


def spell(number, mark, rng):
    text = f"{number:,}" if rng.random() < 0.7 else str(number)
    return text.translate(str.maketrans(".,", ",.")) if mark == "," else text


def random_register(rng):
    """The cells of a register, and the true values of each row that has no fault."""
    mark, sign = rng.choice([".", ","]), rng.choice(["", "£"])
    unit, percent = rng.choice(["", " (days)", " （days）"]), rng.choice(["", " (%)"])
    headings = f"asset,model,lifetime{unit},Inspection cost,downtime_cost,min_availability{percent}"
    headings += f",allowed_intervals,current_interval{unit},interval,input_saving,=note"
    lines = [headings.split(",")]
    truths = []
    for tag in rng.choice(TAGS, 4, replace=False):
        cost, today = rng.choice([150.5, 1.125, 1500]).item(), rng.choice([1095, 30.5]).item()
        allowed = [[30.5, 91.25], [365, 1095], [91.125], [1.125, 182], []][rng.integers(5)]
        chance = spell(51.125, mark, rng) + rng.choice(["", "%"] if percent else ["%"])
        scale = rng.choice(["9000", "9000", "9000", "900.125"])
        line = [tag, "PeriodicChecks", f"weibull(scale={scale}, shape=2.5)"]
        line += [sign + spell(cost, mark, rng), spell(2.5, mark, rng), chance]
        line += [" ".join(spell(each, mark, rng) for each in allowed), spell(today, mark, rng)]
        line += [rng.choice(TAGS), spell(1.095, mark, rng), "a | b" if tag == "'tis" else ""]
        is_spoilt = rng.random() < 0.25
        if is_spoilt:
            line[rng.choice([3, 6, 7])] = rng.choice(BAD_CELLS)
        lines.append([str(cell) for cell in line])
        is_doubted = mark == "," and scale != "9000"
        truths.append(None if is_spoilt or is_doubted else (float(scale), cost, today, allowed))
    return lines, truths


def write_register(lines, path, delimiter):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for line in lines:
            book.active.append(line)
        for cell in (cell for row in book.active for cell in row):
            cell.data_type = "s"
        book.save(path)
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(lines)


@pytest.mark.parametrize("seed", range(24))
def test_planning_a_plan_gives_the_same_plan(seed, tmp_path):
    rng = np.random.default_rng(seed)
    lines, truths = random_register(rng)
    register = tmp_path / f"register{FORMATS[seed % 3]}"
    write_register(lines, register, "\t" if seed % 3 else rng.choice([",", ";"]))
    first = tmp_path / f"first{FORMATS[seed // 3 % 3]}"
    run_plan(register, first)
    for suffix in FORMATS:
        direct = run_plan(register, tmp_path / f"direct{suffix}")
        assert run_plan(first, tmp_path / f"second{suffix}") == direct

    rows = [dict(zip(direct[0], line, strict=True)) for line in direct[1:]]
    assert [row["asset"] for row in rows] == [line[0].strip() for line in lines[1:]]
    for row, given in zip(rows, truths, strict=True):
        if given is not None:
            scale, cost, today, allowed = given
            system = an.PeriodicChecks(
                lifetime=an.Weibull(scale=scale, shape=2.5),
                inspection_cost=cost,
                downtime_cost=2.5,
            )
            saving = system.evaluate(interval=today).cost_rate
            saving -= system.optimize(interval=allowed or None).cost_rate
            assert float(row["saving"]) == pytest.approx(saving, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_planning_a_planned_frame_gives_the_same_frame(seed):
    lines, _ = random_register(np.random.default_rng(seed))
    register = pd.DataFrame(lines[1:], columns=lines[0])
    with warnings.catch_warnings(action="ignore"):
        first = an.plan(register.set_index("asset") if seed % 2 else register, jobs=1)
        pd.testing.assert_frame_equal(an.plan(first, jobs=1), first)


def random_terms(rng):
    """The cells of a register in a plant's own terms, with rows that have a model among them."""
    mark = rng.choice([".", ","])
    headings = "Asset,Type,model,lifetime (days),Failure,MTBF (years),shape,P-F interval (days)"
    headings += ",inspection_cost,replacement_cost,failure_cost,downtime_cost (per day),assumed"
    lines = [headings.split(",")]
    for tag, group in zip(rng.choice(TAGS, 5), ["A", "a ", "B", "C", "A"], strict=True):
        failure = rng.choice(["revealed", "Hidden"])
        mtbf = rng.choice([spell(1.125, mark, rng), spell(30.5, mark, rng) + " months", ""])
        line = [tag, group, "", "", failure, mtbf, spell(2.5, mark, rng), rng.choice(["45", "-"])]
        costs = ["20000", ""] if failure == "revealed" else ["", spell(40.5, mark, rng)]
        lines.append([*map(str, line), "60", "2500", *costs, "by us"])
    lines[-1][2:6] = ["PeriodicChecks", "exponential(scale=900)", "Seized", "1.095"]
    lines[-1][10:12] = ["", "4"]
    lines[3][rng.choice([4, 5, 7])] = str(rng.choice(BAD_CELLS))
    return lines[:-1] if rng.random() < 0.3 else lines


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_in_a_plants_terms_is_not_updated_twice(seed, tmp_path):
    lines = random_terms(np.random.default_rng(seed))
    if not any(line[2] for line in lines[1:]):
        lines = [line[:2] + line[4:] for line in lines]
    register, records = tmp_path / f"register{FORMATS[seed % 3]}", tmp_path / "records.csv"
    write_register(lines, register, "\t" if seed % 3 else ";")
    records.write_text("Type,Hours,Status\nA,9000,F\nA,14000,F\nA,20000,S\nB,8000,S\n")
    flags = ["--records", str(records), "--by", "Type"]
    first, suffix = tmp_path / f"first{FORMATS[seed // 2]}", FORMATS[seed % 2 * 2]
    run_plan(register, first, *flags)
    plans = []
    for given in (flags, []):
        plans.append(run_plan(register, tmp_path / f"direct{suffix}", *given))
        assert run_plan(first, tmp_path / f"second{suffix}", *given) == plans[-1]
    assert plans[0][1] != plans[1][1]


HEAD = "asset;model;lifetime;inspection_cost;downtime_cost"
ROW = "A;PeriodicChecks;weibull(scale=9000, shape=2.5)"


@pytest.mark.parametrize(
    ("text", "flags", "column"),
    [
        (f"{HEAD};current_interval\n{ROW};150;2;1.095", [], "warning"),
        (f"{HEAD};allowed_intervals\n{ROW};150;2;365 1.095", [], "error"),
        (f"{HEAD}\n{ROW.replace('9000', '9.000')};150,5;2", [], "error"),
        (f"{HEAD}\n{ROW};150.5;2.5\n{ROW};150.5;2,5", [], "error"),
        (f"{HEAD};note\n{ROW};1,200;2;spare".replace(";", ","), [], "error"),
        (f"{HEAD};current_interval\n{ROW};1,125;2;1.095", ["--decimal", ","], "saving"),
        (
            f"{HEAD};Interval;Delay\n{ROW};1;2;90;x",
            ["--columns", "current_interval=Interval, ignore=Delay"],
            "saving",
        ),
    ],
)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_doubt_or_a_flag_gives_the_same_the_second_time(text, flags, column, suffix, tmp_path):
    (tmp_path / "in.csv").write_text(text, encoding="utf-8")
    plan = tmp_path / f"plan{suffix}"
    first = run_plan(tmp_path / "in.csv", plan, *flags)
    assert first[-1][first[0].index(column)]
    assert run_plan(plan, tmp_path / f"again{suffix}", *flags) == first
    assert run_plan(plan, tmp_path / f"again{suffix}") == first


def test_the_cells_that_release_0_2_0_copied_are_read_or_warned_of(tmp_path):
    old = pd.read_csv(SECOND / "plan.csv", dtype=str, keep_default_na=False)[:1]
    old = old.assign(asset="'=1+1", allowed_intervals="30,5 91,25", current_interval="1.095")
    old.to_csv(tmp_path / "old.csv", index=False)
    with warnings.catch_warnings(record=True, action="always") as caught:
        plan = an.plan(tmp_path / "old.csv")
    assert (plan.asset[0], plan.interval[0]) == ("=1+1", 91.25)
    assert len(caught) == 1 and "1.095" in str(caught[0].message)
    with warnings.catch_warnings(action="ignore"):
        assert an.plan(tmp_path / "old.csv", decimal=",").current_interval[0] == 1095


def test_a_column_that_is_added_to_a_plan_may_take_the_place_of_another():
    register = pd.DataFrame([[*ROW.split(";"), 150, 2]], columns=HEAD.split(";"))
    plan = an.plan(register).assign(Quote=600)
    again = an.plan(plan, columns={"ignore": "inspection_cost", "inspection_cost": "Quote"})
    assert again.interval[0] == an.plan(register.assign(inspection_cost=600)).interval[0]
