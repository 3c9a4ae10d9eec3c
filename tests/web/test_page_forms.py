"""The local page in Chromium: its fields, its drafts and its runs."""

import shutil

import pytest
from playwright.sync_api import expect

import analysis as an
from tests.web.browsing import PATIENT, drop, expect_only_marked, field

pytestmark = pytest.mark.slow


def open_form(page, server, name):
    page.goto(f"{server.origin}/form/{name}")
    expect(page.locator(".headline")).to_be_visible()


def type_a_weibull(page, scale, shape):
    page.select_option("#lifetime", "weibull")
    field(page, "lifetime.size").fill(scale)
    field(page, "lifetime.shape").fill(shape)


def test_each_error_of_a_safety_function_marks_its_own_field_and_build_goes_there(page, server):
    open_form(page, server, "safety-functions")
    for key, text, marked in [
        ("overhaul", "4000", "overhaul"),
        ("interval", "100000", "interval"),
        ("groups.1.needed", "", "groups.1.needed"),
        ("groups.1.name", " ", "groups.1.name"),
        ("groups.2.name", "sensors", "groups.2.name"),
    ]:
        field(page, key).fill(text)
        expect_only_marked(page, marked)
        page.click("#build")
        expect(field(page, marked)).to_be_focused()
        expect(page.locator("#not-built")).to_be_visible()
        page.click("#reset")
        expect(page.locator(".headline")).to_be_visible()
    field(page, "groups.2.lifetime").select_option("")
    expect_only_marked(page, "groups.2.lifetime")


def test_todays_interval_is_marked_if_it_is_shorter_than_a_test(page, server):
    open_form(page, server, "your-data")
    page.select_option("#system", "FailureFinding")
    expect(page.locator("#downtime_if_working")).to_be_visible()
    page.fill("#current_interval", "0.1")
    expect_only_marked(page, "current_interval")


def test_a_half_typed_lifetime_is_told_what_it_lacks(page, server):
    open_form(page, server, "your-data")
    page.select_option("#lifetime", "weibull")
    expect(field(page, "lifetime.error")).to_contain_text("enter the scale")
    type_a_weibull(page, "3000", "2,5")
    expect(field(page, "lifetime.error")).to_contain_text("point")


def test_a_lifetime_is_typed_as_a_mean_and_times_in_their_own_units(page, server):
    open_form(page, server, "your-data")
    type_a_weibull(page, "6 years", "2")
    field(page, "lifetime.size-name").select_option("mean")
    expect_only_marked(page, "lifetime")  # no unit of time is known yet
    page.fill("#time_unit", "months")
    page.fill("#current_interval", "2 y")
    expect(field(page, "lifetime.plot")).to_contain_text("mean 72")
    expect(field(page, "current_interval.echo")).to_have_text("Read as 24 months.")
    costs = {"inspection_cost": 500, "replacement_cost": 5000, "downtime_cost": 100}
    best = an.PeriodicChecks(lifetime="weibull(mean=72, shape=2)", **costs).optimize()
    expect(page.locator(".headline")).to_have_text(f"Inspect every {best.interval:.3g} months.")
    page.reload()
    expect(field(page, "lifetime.size-name")).to_have_value("mean")
    expect(field(page, "lifetime.size")).to_have_value("6 years")


def test_a_mixture_outlasts_the_arrow_keys(page, server):
    open_form(page, server, "railway-contactors")
    mixture = "0.2*weibull(scale=100, shape=5) + 0.8*weibull(scale=700, shape=2)"
    field(page, "defect.text").fill(mixture)
    page.focus("#defect")
    page.keyboard.press("ArrowUp")
    expect(field(page, "defect.text")).to_have_count(0)
    page.keyboard.press("ArrowDown")
    expect(field(page, "defect.text")).to_have_value(mixture)
    expect(field(page, "defect.plot")).to_contain_text(f"{an.parse_lifetime(mixture).mean():.4g}")


def test_a_missed_target_shows_in_the_bar_with_the_interval_that_would_meet_it(page, server):
    open_form(page, server, "your-data")
    type_a_weibull(page, "3000", "2.5")
    page.fill("#allowed_intervals", "91 182 365")
    page.fill("#min_availability", "0.99")
    expect(page.locator("#glance.misses")).to_contain_text("target is missed")
    expect(page.locator(".caution")).to_contain_text("53.77")
    page.fill("#allowed_intervals", "1 460")
    expect(field(page, "allowed_intervals.echo")).to_have_text("Read as 2 values: 1 and 460.")
    expect(page.locator("#glance.misses")).to_have_count(0)


def test_a_safety_functions_answer_heeds_the_allowed_intervals(page, server):
    open_form(page, server, "safety-functions")
    page.fill("#allowed_intervals", "2190 4380")
    expect(page.locator("#answer dd", has_text="valves every 4,380 hours")).to_be_visible()


def test_a_draft_outlasts_the_defaults_and_a_reopened_run(page, server):
    run = server.post("/api/runs", {"page": "periodic-checks", "values": {"downtime_cost": "7"}})
    server.post(f"/api/runs/{run['id']}/cancel", {})
    open_form(page, server, "periodic-checks")
    default = page.locator("#downtime_cost").input_value()
    page.fill("#downtime_cost", "33")
    page.click("#reset")
    expect(page.locator("#downtime_cost")).to_have_value(default)
    page.click("#undo")
    expect(page.locator("#downtime_cost")).to_have_value("33")
    page.get_by_text("Reopen in the form").click()
    expect(page.locator("#downtime_cost")).to_have_value("7")
    page.go_back()
    expect(page.locator("#downtime_cost")).to_have_value("33")


def test_a_run_is_followed_through_a_spell_offline_and_goes_with_its_folder(page, server):
    drop(page, "plant.csv", an.example("register-synthetic").read_bytes())
    expect(page.locator(".headline")).to_be_visible()
    page.click("#build")
    expect(page.locator("#runs progress")).to_be_visible()
    page.context.set_offline(True)
    expect(page.locator("#trouble")).to_be_visible()
    page.context.set_offline(False)
    expect(page.locator("#runs .state")).to_have_text("Done", **PATIENT)
    expect(page.locator("#trouble")).to_be_hidden()

    run = server.runs()[0]
    assert run["id"] in run["command"]  # so the command replaces no other run's output
    shutil.rmtree(server.out / "runs" / run["id"])
    page.reload()
    expect(page.locator(".headline")).to_be_visible()
    expect(page.locator("#runs li")).to_have_count(0)
