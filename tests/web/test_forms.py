"""What the page is told, without a browser."""

import asyncio
import json

import pytest

import analysis as an
from analysis.chapters.catalogue import CHAPTERS
from analysis.core.sources import ROOT
from analysis.ledger.results import read_results
from analysis.web import previews, sheets
from analysis.web.forms import Form, page_named
from analysis.web.worker import work


def job(task, page, values=None, file=None):
    return {"task": task, "page": page, "values": values or {}, "file": file and str(file)}


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_chapter_has_a_form_whose_answer_is_the_books(name):
    described = Form(CHAPTERS[name], {}).describe()
    assert described["errors"] == {} and "data" not in [f["name"] for f in described["fields"]]
    assert (
        Form(CHAPTERS[name], {f["name"]: f["default"] for f in described["fields"]}).given() == {}
    )
    answer = json.loads(json.dumps(work(job("answer", name)), allow_nan=False))
    [(interval, loss)] = [p for key, p in answer["chart"]["marks"].items() if key != "today"]
    on_record = [r.computed for r in read_results(ROOT / "data" / "baseline" / f"{name}.csv")]
    assert pytest.approx(interval) in on_record or pytest.approx(loss) in on_record
    assert len(answer["chart"]["points"]) > 20


def test_only_the_fields_of_the_chosen_model_are_shown_or_used():
    typed = {"failure_cost": "9", "downtime_cost": "7", "max_failure_rate": "1"}
    form = Form(CHAPTERS["your-data"], typed | {"system": "CriticalSystem"})
    assert form.given().keys() == {"system", "failure_cost", "max_failure_rate"}
    assert Form(CHAPTERS["your-data"], typed).given() == {"downtime_cost": "7"}


def test_an_error_is_put_beside_its_field():
    group = {"name": "v", "values": {"needed": "3", "channels": "x", "lifetime": "gamma(scale=1)"}}
    errors = Form(CHAPTERS["safety-functions"], {"groups": [group]}).describe()["errors"]
    assert errors.keys() == {"groups.0.channels", "groups.0.lifetime"}
    group["values"] |= {"channels": "2", "lifetime": "exponential(scale=1e5)"}
    answer = work(job("answer", "safety-functions", {"groups": [group]}))
    assert answer["field"] == "groups.0.needed" and "at most channels" in answer["error"]
    typed = {"system": "VotedGroup", "allowed_intervals": "30 91"}
    assert work(job("answer", "your-data", typed))["field"] == "needed"
    typed |= {"needed": "1", "channels": "2"}
    assert work(job("answer", "your-data", typed))["field"] == "hold_overhaul"
    assert work(job("answer", "your-inspections", {"failure": "hidden"}))["field"] == "failure"


@pytest.mark.parametrize(
    ("example", "page"),
    [
        ("turbine-cracks", "your-data"),
        ("pump-inspections-synthetic", "your-inspections"),
        ("register-synthetic", "register"),
    ],
)
def test_the_kind_of_a_file_is_recognised_and_its_columns_get_their_roles(example, page):
    assert sheets.likely_page(an.example(example)) == page
    sheet = work(job("sheet", page, file=an.example(example)))
    assert sheet["rows"] and not sheet["refused"]
    assert sum(column["is_used"] for column in sheet["columns"]) >= 3


@pytest.mark.parametrize(
    ("page", "text", "answer"),
    [
        ("your-data", "Hours,Censor\n5,1\n7,0\n9,1\n", "Censor: status (1 is a failure)"),
        ("your-data", "Hours,Status\n5,F\n7,Shelved\n9,F\n", "“shelved” means survived"),
        ("your-data", "Hours;Status\n1.250;F\n980;S\n2.100;F\n", "A comma marks decimals"),
        ("your-data", "Installed,Failed\n01/02/2020,03/04/2021\n", "Dates are day-first"),
        ("your-inspections", "asset,age,event\nA,1,pass\nA,2,It's seized\n", "failure"),
    ],
)
def test_answering_a_question_settles_it(page, text, answer, tmp_path):
    (tmp_path / "table.csv").write_text(text)
    [question] = work(job("sheet", page, file=tmp_path / "table.csv"))["questions"]
    [sets] = [
        each["sets"] for each in question["answers"] if each["label"].lower() == answer.lower()
    ]
    sheet = work(job("sheet", page, sets, tmp_path / "table.csv"))
    assert sheet["questions"] == [] and not sheet["refused"]


def test_a_registers_column_can_be_given_another_role(tmp_path):
    (tmp_path / "table.csv").write_text(
        "model,lifetime,Test (£),downtime_cost,replacement_cost\n"
        "PeriodicChecks,exponential(scale=1000),1,20,junk\n"
    )
    values = {}
    for place, label in ((2, "inspection_cost"), (4, "ignore it")):
        menu = work(job("sheet", "register", values, tmp_path / "table.csv"))["columns"][place]
        [values["columns"]] = [each["value"] for each in menu["options"] if each["label"] == label]
    answer = work(job("answer", "register", values, tmp_path / "table.csv"))
    assert answer["facts"] == [["Row 2", "Inspect every 10.0."]]
    assert Form(page_named("register"), values, tmp_path / "table.csv").given() == values


def test_a_preview_that_takes_too_long_is_given_up_and_its_worker_replaced(monkeypatch):
    monkeypatch.setattr(previews, "WORKERS", 1)
    monkeypatch.setattr(previews, "_GRACE", 0)

    async def ask_twice():
        pool = previews.Previews()
        await pool.start()
        with monkeypatch.context() as hurried:
            hurried.setattr(previews, "PATIENCE", 0)
            first = await pool.ask(job("answer", "periodic-checks"))
        second = await pool.ask(job("answer", "safety-valve"))
        await pool.stop()
        return first, second

    first, second = asyncio.run(ask_twice())
    assert first["is_slow"] and second["headline"] == "Inspect every 820 hours."
