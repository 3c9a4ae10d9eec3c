"""What the page is told, without a browser."""

import asyncio
import json

import pytest

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.core.notices import Fix
from analysis.core.sources import ROOT
from analysis.ledger.results import read_results
from analysis.models.catalogue import MODELS
from analysis.web import previews
from analysis.web.answers import answer
from analysis.web.forms import Form, find_page
from analysis.web.sheets import describe_sheet, guess_page
from analysis.web.worker import do_job


def job(task, page, values=None, file=None):
    return {"task": task, "page": page, "values": values or {}, "file": file and str(file)}


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_chapter_has_a_form_whose_answer_is_the_books(name):
    described = Form(CHAPTERS[name], {}).describe()
    assert described["errors"] == {} and "data" not in [f["name"] for f in described["fields"]]
    defaults = {field["name"]: field["default"] for field in described["fields"]}
    shown = json.loads(json.dumps(do_job(job("answer", name, defaults)), allow_nan=False))
    if name == "your-plant":  # a plant has no one curve, so its form shows the first policies
        assert [asset for asset, _ in shown["facts"]] == ["BP-001", "BP-002", "BP-003"]
        return
    [(interval, loss)] = [p for key, p in shown["chart"]["marks"].items() if key != "today"]
    on_record = [r.computed for r in read_results(ROOT / "data" / "baseline" / f"{name}.csv")]
    assert pytest.approx(interval) in on_record or pytest.approx(loss) in on_record
    assert len(shown["chart"]["points"]) > 20


def test_only_the_fields_of_the_chosen_model_are_shown_or_used():
    typed = {"failure_cost": "9", "downtime_cost": "7", "max_failure_rate": "1"}
    form = Form(CHAPTERS["your-data"], typed | {"system": "CriticalSystem"})
    assert form.given().keys() == {"system", "failure_cost", "max_failure_rate"}
    assert Form(CHAPTERS["your-data"], typed).given() == {"downtime_cost": "7"}


def test_a_value_that_was_typed_is_given_even_at_its_default():
    assert Form(CHAPTERS["safety-functions"], {"interval": "8760"}).given() == {"interval": "8760"}
    assert Form(CHAPTERS["your-data"], {"shape": ""}).given() == {}


def voted_group(name="v", **changes):
    values = {"needed": "1", "channels": "2", "lifetime": "exponential(scale=1e5)"}
    return {"name": name, "values": values | changes}


VOTED = {"system": "VotedGroup", "allowed_intervals": "30 91"}
BAD_VALUES = [
    ("safety-functions", {"groups": [voted_group(channels="x")]}, {"groups.0.channels"}),
    ("safety-functions", {"groups": [voted_group(needed="3")]}, {"groups.0.needed"}),
    ("safety-functions", {"groups": [voted_group("a.b", interval="1e6")]}, {"groups.0.interval"}),
    ("safety-functions", {"groups": [voted_group(lifetime="gamma()")]}, {"groups.0.lifetime"}),
    ("safety-functions", {"groups": [voted_group(), voted_group()]}, {"groups.1.name"}),
    ("safety-functions", {"groups": []}, {"groups"}),
    ("safety-functions", {"allowed_intervals": "1e6"}, {"allowed_intervals"}),
    ("your-data", VOTED, {"needed", "channels"}),
    ("your-data", VOTED | {"needed": "1", "channels": "2"}, {"hold_overhaul"}),
    ("your-data", {"hold_replace_after": "0", "system": "CriticalSystem"}, {"hold_replace_after"}),
    ("your-inspections", {"failure": "hidden"}, {"failure"}),
    ("your-inspections", {"hold": "nothing=1"}, {"hold"}),
]  # fmt: skip


@pytest.mark.parametrize(("page", "typed", "keys"), BAD_VALUES)
def test_an_error_is_put_beside_its_field_in_the_forms_own_words(page, typed, keys):
    form = Form(CHAPTERS[page], typed)
    errors = form.describe()["errors"] or answer(form)["errors"]
    assert errors.keys() == keys
    for words in errors.values():
        assert "math.inf" not in words and not any(model in words for model in MODELS)


@pytest.mark.parametrize(
    ("example", "page"),
    [
        ("turbine-cracks", "your-data"),
        ("pump-inspections-synthetic", "your-inspections"),
        ("register-synthetic", "register"),
        ("water-register-synthetic", "your-plant"),
    ],
)
def test_the_kind_of_a_file_is_recognised_and_its_columns_get_their_roles(example, page):
    assert guess_page(an.example(example)) == page
    values = {"start": "2027-01-01"} if page == "your-plant" else {}
    sheet = do_job(job("sheet", page, values, an.example(example)))
    assert sheet["rows"] and not sheet["refused"]
    assert sum(column["is_used"] for column in sheet["columns"]) >= 3


@pytest.mark.parametrize(
    ("page", "text", "option", "value"),
    [
        ("your-data", "Hours,Censor\n5,1\n7,0\n9,1\n", "columns", "event"),
        ("your-data", "Hours,Status\n5,F\n7,Shelved\n9,F\n", "events", "survived"),
        ("your-data", "Hours;Status\n1.250;F\n980;S\n2.100;F\n", "decimal", ","),
        ("your-data", "Installed,Failed\n01/02/2020,03/04/2021\n", "date_order", "day-first"),
        ("your-inspections", "asset,age,event\nA,1,pass\nA,2,It's seized\n", "events", "failure"),
    ],
)
def test_answering_a_question_settles_it(page, text, option, value, tmp_path):
    (tmp_path / "table.csv").write_text(text)
    form = Form(CHAPTERS[page], {}, tmp_path / "table.csv")
    [question] = describe_sheet(form)["questions"]
    fixes = {(each["fix"]["option"], each["fix"]["value"]): each for each in question["answers"]}
    settled = form.with_fixes([Fix(**fixes[option, value]["fix"])])
    assert settled.typed == fixes[option, value]["sets"]
    sheet = describe_sheet(settled)
    assert sheet["questions"] == [] and not sheet["refused"]


def test_a_registers_column_can_be_given_another_role(tmp_path):
    (tmp_path / "table.csv").write_text(
        "model,lifetime,Test (£),downtime_cost,replacement_cost\n"
        "PeriodicChecks,exponential(scale=1000),1,20,junk\n"
    )
    values = {}
    for place, label in ((2, "inspection_cost"), (4, "Ignore it")):
        menu = do_job(job("sheet", "register", values, tmp_path / "table.csv"))["columns"][place]
        [values["columns"]] = [each["value"] for each in menu["options"] if each["label"] == label]
    shown = do_job(job("answer", "register", values, tmp_path / "table.csv"))
    assert shown["facts"] == [["Row 2", "Inspect every 10.0."]]
    assert Form(find_page("register"), values, tmp_path / "table.csv").given() == values


@pytest.mark.slow
def test_a_preview_that_takes_too_long_is_given_up_and_its_worker_replaced(monkeypatch):
    monkeypatch.setattr(previews, "WORKERS", 1)
    monkeypatch.setattr(previews, "_SECONDS_TO_FINISH", 0)

    async def ask_twice():
        pool = previews.Previews()
        await pool.start()
        with monkeypatch.context() as hurried:
            hurried.setattr(previews, "TIME_LIMIT", 0)
            first = await pool.ask(job("answer", "periodic-checks"))
        second = await pool.ask(job("answer", "safety-valve"))
        await pool.stop()
        return first, second

    first, second = asyncio.run(ask_twice())
    assert first["is_slow"] and second["headline"] == "Inspect every 820 hours."
