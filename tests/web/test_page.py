"""The local page in Chromium, with no network."""

import hashlib
import math
import shlex
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import analysis as an
from analysis.core.sources import ROOT
from analysis.inputs.life_tables import ROLES
from analysis.inputs.parameter_tables import name_of
from analysis.web.uploads import safe_file_name
from tests.life_data import workbook
from tests.web.browsing import PATIENT, drop, question_on

HOSTILE = "<img src=x onerror=alert(1)> '$(x)"
pytestmark = pytest.mark.slow


def test_from_a_dropped_workbook_to_the_report_that_the_command_gives(page, tmp_path, monkeypatch):
    ages = an.Weibull(scale=900, shape=2).rvs(40, 0).round()
    rows = [["Age (days)", "Status", HOSTILE]]
    rows += [[min(age, 1000), "F" if age < 1000 else "Shelved", HOSTILE] for age in ages]
    workbook(tmp_path / "valves.xlsx", Records=rows)
    drop(page, f"{HOSTILE}.xlsx", (tmp_path / "valves.xlsx").read_bytes())
    assert "token" not in page.url
    expect(page.locator("#file-name")).to_have_text(f"{HOSTILE}.xlsx")
    question_on(page, "Shelved").get_by_role("button", name="had not failed").click()
    expect(page.get_by_label("Role of the column Status").locator(":checked")).to_have_text(
        ROLES["event"].capitalize()
    )
    page.get_by_label(f"Role of the column {HOSTILE}").select_option(label="Ignore it")
    expect(page.locator("#columns")).to_have_value(f'ignore="{HOSTILE}"')
    page.get_by_text("More options").click()
    page.fill("#samples", "19")
    page.fill("#downtime_cost", "400")
    page.fill("#title", HOSTILE)
    page.get_by_label("Sources").fill("The workshop\nThe budget")
    records = an.read_life_data(tmp_path / "valves.xlsx", events={"Shelved": "survived"})
    costs = {"inspection_cost": 500, "replacement_cost": 5000, "downtime_cost": 400}
    best = an.PeriodicChecks(lifetime=an.fit(records).lifetime, **costs).optimize()
    expect(page.locator(".headline")).to_have_text(f"Inspect every {best.interval:.3g} days.")
    assert page.locator("#answer polyline").count() == 1 and page.locator("main img").count() == 0

    page.click("#build")
    run = page.locator("#runs li").first
    expect(run.locator("progress")).to_be_visible()
    program, *arguments = shlex.split(run.locator("details pre").text_content())
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    subprocess.run([sys.executable, "-m", "analysis", *arguments], cwd=tmp_path, check=True)
    expect(run.locator(".state")).to_have_text("Done", **PATIENT)
    with page.expect_download() as download:
        run.get_by_text("results.csv").click()
    by_command = (tmp_path / arguments[-1] / "results.csv").read_bytes()
    assert program == "inspection-book" and download.value.path().read_bytes() == by_command
    with page.expect_download(**PATIENT) as download:
        run.get_by_text("Save as one file").click()
    assert f"Inspect every {best.interval:.3g} days" in download.value.path().read_text()
    with page.expect_popup() as popup:
        run.get_by_text("Open the report").click()
    expect(popup.value.locator(".admonition.tip")).to_contain_text(f"{best.interval:.3g} days")
    expect(popup.value.locator("article.bd-article")).to_contain_text(
        safe_file_name(f"{HOSTILE}.xlsx")
    )
    assert popup.value.title().startswith(HOSTILE)
    sources, _, _, file, _ = popup.value.locator("dl.cover dd").all_inner_texts()
    assert sources == "The workshop\nThe budget"
    assert file.endswith(hashlib.sha256((tmp_path / "valves.xlsx").read_bytes()).hexdigest())

    page.get_by_text("Back to the defaults").click()
    expect(page.locator("#downtime_cost")).to_have_value("100")
    run.get_by_text("Reopen in the form").click()
    expect(page.locator("#downtime_cost")).to_have_value("400")
    expect(page.locator(".headline")).to_have_text(f"Inspect every {best.interval:.3g} days.")


def test_a_refused_file_says_why_and_builds_nothing(page, server):
    before = server.runs()
    drop(page, "notes.xlsx", b"PK\x03\x04 not a workbook")
    expect(page.locator(".question.refused")).to_contain_text("notes.xlsx")
    expect(page.locator("#answer")).to_contain_text("cannot be read yet")
    page.click("#build")
    expect(page.locator("#build")).not_to_have_attribute("aria-disabled", "true")
    expect(page.locator("#not-built")).to_be_visible()
    assert server.runs() == before


def test_by_keyboard_an_error_shows_nothing_is_lost_and_a_run_is_cancelled(page, server):
    def tab_to(locator):
        for _ in range(60):
            if locator.evaluate("each => each === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail("Tab never reaches it")

    tab_to(page.get_by_role("link", name="Railway contactors").first)
    page.keyboard.press("Enter")
    expect(page.locator(".headline")).to_contain_text("180.9 days")
    scale = page.locator("[id='delay.size']")
    tab_to(scale)
    page.keyboard.type("-5")
    expect(page.locator("[id='delay.error']")).to_contain_text("scale must be")
    page.reload()
    expect(scale).to_have_value("-5")
    tab_to(scale)
    page.keyboard.type("100")
    expect(page.locator("[id='delay.plot']")).to_contain_text("mean 100")
    expect(page.locator("[id='delay.error']")).to_be_hidden()

    tab_to(page.locator("#build"))
    page.keyboard.press("Enter")
    run = page.locator("#runs li").first
    expect(run.locator(".message")).to_contain_text("railway-contactors")
    tab_to(run.get_by_text("Cancel"))
    page.keyboard.press("Enter")
    expect(run.locator(".state")).to_have_text("Cancelled")
    assert not list(server.temp.glob("inspection-book-*"))
    assert "-p delay 'exponential(scale=100)'" in run.locator("details pre").text_content()


def test_a_register_is_planned(page):
    drop(page, "plant.csv", an.example("register-synthetic").read_bytes())
    expect(page.locator(".headline")).to_have_text("3 of 3 rows are ready to plan.")
    page.click("#build")
    with page.expect_download(**PATIENT) as download:
        page.get_by_text("Download the plan").click(**PATIENT)
    planned = pd.read_excel(download.value.path(), engine="openpyxl")
    assert planned.policy.tolist() == an.plan(an.example("register-synthetic")).policy.tolist()


def test_a_register_with_ages_becomes_the_report_on_next_years_programme(page):
    register = pd.read_csv(an.example("water-register-synthetic")).head(4)
    drop(page, "plant.csv", register.to_csv(index=False).encode())
    expect(page.locator("h1")).to_have_text("Your plant")
    expect(page.get_by_role("button", name="Start on")).to_have_count(2)
    page.fill("#start", "2027-01-01")
    expect(page.locator("#first-rows")).to_contain_text("It has 4 assets")
    expect(page.locator(".headline")).to_have_text("4 of 4 rows are ready to plan.")
    page.click("#build")
    with page.expect_download(**PATIENT) as download:
        page.get_by_role("link", name="programme.xlsx").click(**PATIENT)
    totals = pd.read_excel(download.value.path(), sheet_name="totals", engine="openpyxl")
    year = an.programme(register, "1 y", start="2027-01-01", jobs=1)
    assert totals["cost"].tolist() == pytest.approx(year.totals["cost"].tolist())


def test_the_template_is_filled_in_and_updated_from_records(page, tmp_path):
    with page.expect_download() as download:
        page.get_by_text("Download an empty one").click()
    download.value.save_as(tmp_path / "register.xlsx")
    book = openpyxl.load_workbook(tmp_path / "register.xlsx")
    sheet = book.worksheets[0]
    row = {"asset": "P-1", "type": "Pump", "failure": "hidden", "mtbf": "3000 days", "shape": 2}
    row |= {"inspection_cost": 60, "replacement_cost": 2500, "downtime_cost": 100}
    for column, heading in enumerate(sheet[1], 1):
        sheet.cell(2, column, row.get(name_of(heading.value)))
    book.save(tmp_path / "register.xlsx")
    records = tmp_path / "history.csv"
    records.write_text("Type,Age (days),Status\nPump,900,F\nPump,1500,F\nPump,1200,Shelved\n")

    drop(page, "register.xlsx", (tmp_path / "register.xlsx").read_bytes())
    expect(page.locator(".headline")).to_have_text("1 of 1 rows are ready to plan.")
    page.set_input_files("#records", records)
    page.fill("#by", "Type")
    question_on(page, "Shelved").get_by_role("button", name="had not failed").click()
    expect(page.locator("#answer")).to_contain_text("2 failures")
    earlier_runs = page.locator("#runs li").count()
    page.click("#build")
    expect(page.locator("#runs li")).to_have_count(earlier_runs + 1)
    with page.expect_download(**PATIENT) as download:
        page.locator("#runs li").first.get_by_text("Download the plan").click(**PATIENT)
    [interval] = pd.read_excel(download.value.path(), engine="openpyxl").interval
    ages = an.LifeData(lower=[900, 1500, 1200], upper=[900, 1500, math.inf])
    life = an.fit(ages, prior="weibull(mean=3000, shape=2)").lifetime
    costs = {name: cost for name, cost in row.items() if name.endswith("cost")}
    assert interval == pytest.approx(an.PeriodicChecks(lifetime=life, **costs).optimize().interval)


def test_a_safety_functions_groups_can_be_changed(page, server):
    page.goto(f"{server.origin}/form/safety-functions")
    for _ in range(3):
        page.get_by_text("Remove this group").first.click()
    page.get_by_text("Add a group").click()
    page.select_option("[id='groups.0.lifetime']", "exponential")
    page.fill("[id='groups.0.lifetime.size']", "2e5")
    expect(page.locator(".headline")).to_contain_text(
        "The mean PFD is 2.16e-02. It misses the PFD target of 1.00e-03."
    )
