"""The local page in Chromium: its questions about a file."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import analysis as an
from analysis.inputs.logs.unknown_words import LABELS
from tests.life_data import workbook
from tests.web.browsing import PATIENT, drop, field, question_on

pytestmark = pytest.mark.slow
AWKWARD = [
    "Worn, bearing pitted",
    "Vib >= 7 mm/s",
    "Didn't lift",
    'Gap over 2", a=b, c=d',
    "Leak at the outboard gland, which was tightened twice",
    "<b>Hot</b>",
    "Noisy + rough",
]


def log_with(words, last_date="2023-05-01"):
    """A synthetic log, headed as a plant's work orders are."""
    rows = []
    for number, word in enumerate(words):
        events = {"2020-01-01": "Installed", "2021-02-01": "OK", "2022-03-01": word}
        events[last_date if number == 0 else "2023-05-01"] = "Failure"
        rows += [(f"P-{number}", date, event) for date, event in events.items()]
    table = pd.DataFrame(rows, columns=["Equipment", "Done on", "Finding"])
    table.insert(0, "Work order", 4000 + table.index)
    return table.to_csv(index=False).encode()


def answer_all_at_once(page):
    """Press "defect" in every question, with no time for the server to reply in between."""
    expect(page.locator(".question.refused")).to_have_count(len(AWKWARD))
    buttons = page.locator(".question button").get_by_text(LABELS["defect"], exact=True)
    buttons.evaluate_all("buttons => buttons.forEach(button => button.click())")


def test_a_log_is_known_and_quick_answers_on_awkward_words_are_all_kept(page):
    drop(page, "orders.csv", log_with(AWKWARD))
    expect(page.locator("#kind")).to_have_value("your-inspections")
    answer_all_at_once(page)
    expect(page.locator(".question.refused")).to_have_count(0)
    for word in AWKWARD:
        expect(page.locator("#first-rows")).to_contain_text(f"“{word}” is defect")


def test_an_awkward_status_of_life_data_is_settled_by_its_button(page):
    table = pd.DataFrame({"Hours": [5, 7, 9, 12, 20], "Status": ["F", AWKWARD[3], "F", "F", "S"]})
    drop(page, "lives.csv", table.to_csv(index=False).encode())
    question_on(page, "Gap over").get_by_role("button", name="had not failed").click()
    expect(page.locator(".question.refused")).to_have_count(0)
    expect(page.locator("#first-rows")).to_contain_text("2 survived")


def test_answers_outlast_a_corrected_file_and_the_defaults_but_not_another_file(page):
    drop(page, "orders.csv", log_with(AWKWARD, last_date="2013-05-01"))
    answer_all_at_once(page)
    expect(question_on(page, "2013-05-01")).to_be_visible()
    events = page.locator("#events").input_value()

    drop(page, "orders-corrected.csv", log_with(AWKWARD))
    expect(page.locator("#first-rows")).to_contain_text("is defect")
    page.fill("#inspection_cost", "77")
    page.click("#reset")
    expect(page.locator("#inspection_cost")).to_have_value("40")
    expect(page.locator("#events")).to_have_value(events)

    drop(page, "pumps.csv", an.example("pump-inspections-synthetic").read_bytes())
    expect(page.locator("#events")).to_have_value("")


def test_the_second_of_two_columns_with_one_heading_can_be_the_age(page):
    ages = an.Weibull(scale=900, shape=2).rvs(30, 0).round()
    lines = [f"{10 + row},{age},F" for row, age in enumerate(ages)]
    drop(page, "lives.csv", "\n".join(["Hours,Hours,Status", *lines]).encode())
    field(page, "role.1").select_option(label="Age")
    expect(page.locator("#answer")).to_contain_text(f"{an.fit(ages).lifetime:.4g}")


def test_a_sheet_of_examples_is_queried_and_there_is_a_menu_of_sheets(page, tmp_path):
    ages = an.Weibull(scale=900, shape=2).rvs(30, 0).round()
    example = [["time", "status"], [1, "F"], [2, "F"], [3, "S"]]
    data = [["Run since fitted", "How it ended"], *([age, "F"] for age in ages)]
    workbook(tmp_path / "book.xlsx", Example=example, Data=data)
    drop(page, "book.xlsx", (tmp_path / "book.xlsx").read_bytes())
    expect(page.locator(".question").get_by_role("button", name="Data")).to_be_visible()
    page.select_option("#sheet-menu", label="Data")
    page.get_by_role("button", name="“Run since fitted” is the age").click()
    expect(page.locator("#answer")).to_contain_text(f"{an.fit(ages).lifetime:.4g}")


def test_unlike_items_are_warned_of_and_a_button_fits_them_apart(page):
    sites = {"North": an.Weibull(scale=100, shape=3), "South": an.Weibull(scale=2000, shape=3)}
    ages = {"North": sites["North"].rvs(30, 0).round(), "South": sites["South"].rvs(20, 1).round()}
    lines = [f"{site},{age},F" for site in sites for age in ages[site]]
    drop(page, "lives.csv", "\n".join(["Site,Hours,Status", *lines]).encode())
    page.locator(".caution", has_text="Site").get_by_role("button").first.click()
    expect(page.locator("#by")).to_have_value("Site")
    expect(page.locator("#answer")).to_contain_text(f"{an.fit(ages['North']).lifetime:.4g}")


def test_after_back_the_kind_of_file_agrees_with_the_page(page):
    drop(page, "cracks.csv", an.example("turbine-cracks").read_bytes())
    with page.expect_navigation():
        page.select_option("#kind", "register")
    expect(page.locator("#kind-hint")).to_be_visible()
    page.go_back()
    expect(page.locator("h1")).to_have_text("Your data")
    expect(page.locator("#kind")).to_have_value("your-data")


def register_with(bad_rows, good_rows):
    lines = ["asset,model,lifetime,inspection_cost,downtime_cost"]
    lines += [f"BAD-{n},PeriodicChecks,exponential(scale=900),-1,5" for n in range(bad_rows)]
    lines += [f"P-{n},PeriodicChecks,exponential(scale=900),1,5" for n in range(good_rows)]
    return "\n".join(lines).encode()


def test_every_bad_row_of_a_register_is_named_before_the_run_and_after(page):
    drop(page, "plant.csv", register_with(8, 1))
    page.click("#build")
    run = page.locator("#runs li").first
    expect(run.locator(".state.partly")).to_be_visible(**PATIENT)
    for number in range(8):
        expect(page.locator("#answer")).to_contain_text(f"BAD-{number}")
        expect(run.locator(".message")).to_contain_text(f"BAD-{number}")


def test_a_register_with_no_good_row_is_never_done(page, server):
    drop(page, "plant.csv", register_with(2, 0))
    expect(page.locator("#answer .error")).to_be_visible()
    page.click("#build")
    expect(page.locator("#not-built")).to_be_visible()
    server.post("/api/runs", server.post("/api/uploads?name=a.csv", register_with(2, 0)))
    page.reload()
    expect(page.locator("#runs li").first.locator(".state.failed")).to_be_visible(**PATIENT)
