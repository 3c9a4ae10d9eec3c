import json

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from scipy.integrate import quad

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.cli import main
from analysis.core.notices import NoticeError
from analysis.reports import your_inspections
from analysis.reports.sections import Table
from analysis.reports.sections.due_list import list_due
from analysis.reports.sections.policy import AssetReport
from tests.inspection_logs import VALVES, frame

HOSTILE = "=1+1 <script>alert(1)</script> {ref}`x` $b$ 弁"
EXAMPLE = str(an.example("pump-inspections-synthetic"))


def test_fit_log_prints_the_fit_as_json(capsys):
    options = ["--hold", "missed_defect=0.2", "--hold", "delay_scale=5", "--date-unit", "months"]
    assert main(["fit-log", EXAMPLE, "--json", "--start", "2022-01-01", *options]) == 0
    printed = json.loads(capsys.readouterr().out)
    log = an.read_inspection_log(EXAMPLE, start="2022-01-01", date_unit="months")
    found = an.fit_inspections(log, hold={"missed_defect": 0.2, "delay_scale": 5})
    assert printed["params"] == dict(found.params)
    assert printed["held"] == ["delay_scale", "missed_defect"]
    assert (printed["data"]["lives"], printed["data"]["unit"]) == (log.lives, "months")
    low, high = printed["confidence_intervals"]["defect_shape"]
    assert low < found.params["defect_shape"] < high


def test_fit_log_shows_how_the_file_was_read_even_if_it_cannot_be_fitted(capsys):
    assert main(["fit-log", EXAMPLE, "--failure", "hidden"]) == 2
    out, err = capsys.readouterr()
    assert "Breakdown" in out and "120 assets" in out and "Set failure to 'revealed'" in err


@pytest.mark.slow
def test_a_report_on_hidden_failures_keeps_its_target_its_calendar_and_its_names(project):
    table = frame(VALVES.log(60, np.random.default_rng(2)))
    table["asset"] = [HOSTILE if number == 1 else f"{number:03}" for number in table.asset]
    table["event"] = table.event.replace({"found_failed": "Stuck"})
    table.rename(columns={"age": "Age (months)"}).to_csv(project.cwd / "log.csv", index=False)
    (project.cwd / "p.yml").write_text(
        "data: log.csv\nfailure: hidden\nevents: {Stuck: found_failed}\nsamples: 19\n"
        "hold: {missed_defect: 0.3}\ndowntime_cost: 2000\nmin_availability: 0.995\n"
        "allowed_intervals: 1 2 3 6 12\n"
    )
    done = project.run("rerun", "your-inspections", "-f", "p.yml")
    assert done.returncode == 0, done.stderr

    log = an.read_inspection_log(project.cwd / "log.csv", events={"Stuck": "found_failed"})
    found = an.fit_inspections(log, "hidden", hold={"missed_defect": 0.3})
    valve = found.system(inspection_cost=40, replacement_cost=900, downtime_cost=2000)
    best = valve.optimize(interval=[1, 2, 3, 6, 12], min_availability=0.995)
    assert float(project.results()["optimum.cost_rate"]["computed"]) == pytest.approx(
        best.cost_rate
    )
    page = project.page("your-inspections")
    assert "synthetic</strong>" not in page and "How the fit works" not in page
    assert "<script>alert" not in page and "due.xlsx" in page and "Glyph" not in page

    expected = found.due(**best.policy)
    headings, *rows = load_workbook(project.out / "due.xlsx")["due"].iter_rows()
    assert [cell.value for cell in headings] == list(expected.columns)
    assert [row[0].value for row in rows] == expected.asset.tolist()
    assert {row[0].data_type for row in rows} == {"s"}
    as_text = pd.read_csv(project.out / "due.csv")
    assert as_text.failed_by_then.tolist() == pytest.approx(expected.failed_by_then.tolist())
    assert f"'{HOSTILE}" in as_text.asset.tolist()


@pytest.mark.slow
def test_where_the_advice_is_replacement_alone_no_inspection_falls_due():
    given = {"inspection_cost": 4000, "allowed_intervals": "30 91", "samples": 19}
    inputs = CHAPTERS["your-inspections"].inputs(given)
    report = AssetReport(your_inspections.make_study(inputs), "days")
    assert report.study.replaces_alone
    section = list_due(your_inspections.fit_log(inputs), report)
    headings, *rows = section.blocks[0].lines
    due = pd.DataFrame(rows, columns=headings)
    assert set(due.action) == {"replace"} and section.results["due.inspect"][0] == 0
    planned = due[due.due_in > 0]
    assert (planned.age + planned.due_in).tolist() == pytest.approx(
        [report.study.best.interval] * len(planned)
    )


@pytest.mark.slow
def test_an_overdue_part_shows_the_risk_of_leaving_it():
    inputs = CHAPTERS["your-inspections"].inputs({"allowed_intervals": "91", "samples": 19})
    fit = your_inspections.fit_log(inputs)
    section = list_due(fit, AssetReport(your_inspections.make_study(inputs), "days"))
    [table] = [block for block in section.blocks if isinstance(block, Table)]
    asset, _, due, age, defective, failed = table.rows[0]
    assert due.values[""] < -365 and "91" in table.headings[-1]

    # An exponential delay has no memory, so a defect's age does not matter.
    age, defective = age.values[""], defective.values["%"] / 100
    from_a_new_defect, _ = quad(lambda x: fit.defect.pdf(age + x) * fit.delay.cdf(91 - x), 0, 91)
    expected = defective * fit.delay.cdf(91)
    expected += (1 - defective) * from_a_new_defect / fit.defect.sf(age)
    assert failed.values["%"] / 100 == pytest.approx(expected, rel=1e-6), asset


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"min_availability": 0.9}, "min_availability"),
        ({"hold": "missed_defect"}, "hold"),
        ({"hold": {"missed_defect": "a tenth"}}, "hold"),
        ({"hold": {"missed_defect": 2}}, "hold"),
        ({"start": "soon"}, "start"),
        ({"time_unit": "km"}, "time_unit"),
    ],
)
def test_an_error_names_the_field_to_change(given, field):
    with pytest.raises(NoticeError) as caught:
        CHAPTERS["your-inspections"].inputs(given)
    assert caught.value.notice.field == field
