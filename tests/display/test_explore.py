"""The figures with sliders, in Chromium, against the models themselves."""

import json
import math
from dataclasses import replace
from functools import cache

import pytest
from playwright.sync_api import expect

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.chapters.chapter import build_system
from analysis.core.sources import ROOT
from analysis.display.explore_html import render_scene
from analysis.ledger.baseline import changes
from analysis.ledger.results import Recorded
from analysis.papers.checking_schedules import perfect as checking_schedules
from analysis.papers.isolation_valve import overview as isolation_valve
from analysis.papers.periodic_checks import overview as periodic_checks
from analysis.papers.railway_contactors import overview as railway_contactors
from analysis.papers.safety_valve import overview as safety_valve

pytestmark = pytest.mark.slow
STATIC = ROOT / "book" / "_static"


def default(model, chapter):
    return build_system(model, CHAPTERS[chapter].inputs({}))


CONTACTOR = default(an.CriticalSystem, "railway-contactors")
ISOLATION = default(an.ProtectionSystem, "isolation-valve")
SAFETY = default(an.FailureFinding, "safety-valve")
PERIODIC = default(an.PeriodicChecks, "periodic-checks")
ITEM = an.CheckingSchedule(
    lifetime="gamma(scale=100, shape=2)", inspection_cost=20, downtime_cost=1
)
# The scene, its system, and what changes when the first slider goes one stop to the right and any
# second one to its right end.
CASES = {
    "railway-contactors": (
        lambda: railway_contactors.make_scene(CONTACTOR, "days"),
        CONTACTOR,
        {"false_positive": 0.3, "missed_defect": 0.8},
    ),
    "isolation-valve": (
        lambda: isolation_valve.make_scene(ISOLATION, "years"),
        ISOLATION,
        {"false_positive": 0.15, "missed_failure": 0.6},
    ),
    "safety-valve": (
        lambda: safety_valve.make_scene(SAFETY, 8760, "hours"),
        SAFETY,
        {
            "downtime_if_working": 16,
            "downtime_if_failed": 32,
            "lifetime": an.Weibull(scale=4 * 38535.24, shape=0.855),
        },
    ),
    "checking-schedules": (
        lambda: checking_schedules.make_scene(ITEM, 0.999, "hours"),
        ITEM,
        {"inspection_cost": 30},
    ),
    "periodic-checks": (
        lambda: periodic_checks.make_scene(PERIODIC, "hours"),
        PERIODIC,
        {"inspection_cost": 10, "lifetime": an.Weibull(scale=1000 / math.gamma(1.2), shape=5)},
    ),
}


@cache
def scene_of(name):
    return CASES[name][0]()


@pytest.fixture
def show(browser, tmp_path):
    """Open a scene on a page of its own, as wide as a phone."""
    pages, errors = [], []

    def open_scene(scene, **options):
        path = tmp_path / "figure.html"
        path.write_text(
            f'<meta charset="utf-8"><link rel="stylesheet" href="{STATIC.as_uri()}/explore.css">'
            f'<script src="{STATIC.as_uri()}/explore.js"></script>{render_scene("explore", scene)}',
            encoding="utf-8",
        )
        size = {"width": 400, "height": 900}
        page = browser.new_page(viewport=size, reduced_motion="reduce", **options)
        pages.append(page)
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(path.as_uri())
        return page

    yield open_scene
    for page in pages:
        page.close()
    assert errors == []


def assert_shows_the_optimum_of(page, system):
    best = system.optimize()
    texts = page.locator(".explore dd").all_inner_texts()
    numbers = [float(text.split()[0].replace(",", "").rstrip("%")) for text in texts]
    assert numbers[0] == pytest.approx(best.first_inspection, rel=1e-3)
    measure = "availability" if isinstance(system, an.FailureFinding) else system.minimises.name
    assert pytest.approx(best.measures[measure], rel=1e-3) in numbers


def paths(page):
    return page.eval_on_selector_all(".moves", "all => all.map(path => path.getAttribute('d'))")


@pytest.mark.parametrize("name", CASES)
def test_the_keyboard_moves_the_curve_and_shows_the_models_optimum(show, name):
    _, system, changed = CASES[name]
    page = show(scene_of(name))
    assert_shows_the_optimum_of(page, system)
    at_start = paths(page)

    for key in ["ArrowRight", "End"][: page.get_by_role("slider").count()]:
        page.keyboard.press("Tab")
        page.keyboard.press(key)
    assert_shows_the_optimum_of(page, replace(system, **changed))
    assert all(now != before for now, before in zip(paths(page), at_start, strict=True))
    assert page.evaluate("document.documentElement.scrollWidth") <= 400

    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert paths(page) == at_start


@pytest.mark.parametrize("name", CASES)
def test_a_figure_is_small_and_all_of_it_is_in_the_baseline(name):
    static = sum(path.stat().st_size for path in STATIC.glob("explore.*"))
    assert static + len(render_scene("explore", scene_of(name)).encode()) < 300_000
    path = ROOT / "data" / "baseline" / f"{name}.figures.json"
    old = {"explore": json.loads(path.read_text(encoding="utf-8"))["explore"]}
    assert changes(Recorded([], old), Recorded([], {"explore": scene_of(name).recorded()})) == []


def test_the_dot_follows_the_mouse_and_stands_where_the_axes_say(show):
    page = show(scene_of("safety-valve"))
    slider = page.get_by_label("Mean life")
    slider.click(position={"x": 2, "y": 12})
    expect(slider).to_have_attribute("aria-valuetext", "10,443 hours")
    best = replace(SAFETY, lifetime=SAFETY.life.stretched(0.25)).optimize()

    def centre(locator):
        box = locator.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    ticks = {
        text: centre(page.get_by_text(text, exact=True)) for text in ("100", "1,000", "1", "0.9")
    }
    x, y = centre(page.locator(".best.moves"))
    decades = (x - ticks["100"][0]) / (ticks["1,000"][0] - ticks["100"][0])
    tenths = (y - ticks["1"][1]) / (ticks["0.9"][1] - ticks["1"][1])
    assert 100 * 10**decades == pytest.approx(best.interval, rel=0.02)
    assert 1 - tenths / 10 == pytest.approx(best.availability, abs=1e-3)


def test_without_javascript_it_is_a_still_figure_of_the_runs_own_values(show):
    page = show(scene_of("isolation-valve"), java_script_enabled=False)
    expect(page.locator(".curve.moves")).to_be_visible()
    expect(page.locator("input:visible, button:visible")).to_have_count(0)
    assert_shows_the_optimum_of(page, ISOLATION)


def test_a_unit_is_shown_as_text(show):
    unit = '</script><kbd>"&amp;'
    page = show(checking_schedules.make_scene(ITEM, 0.999, unit))
    page.get_by_role("slider").press("End")
    expect(page.locator("dd").first).to_have_text(f"259.9 {unit}")
    expect(page.locator(".explore-title").first).to_contain_text(unit)
    assert page.locator("kbd").count() == 0


def test_a_setting_past_the_limits_is_blank_and_says_so(show, monkeypatch):
    optimize = an.CheckingSchedule.optimize

    def limited(item):
        if item.inspection_cost < 2:
            raise an.NumericalLimitError("too many checks")
        return optimize(item)

    monkeypatch.setattr(an.CheckingSchedule, "optimize", limited)
    page = show(checking_schedules.make_scene(ITEM, 0.999, "hours"))
    note = page.get_by_text("past the limits")
    expect(note).to_be_hidden()
    page.get_by_role("slider").press("Home")
    expect(note).to_be_visible()
    assert paths(page) == ["", ""]


def test_a_rerun_in_which_nothing_pays_starts_at_its_own_values_and_prints_still(
    browser,
    project,
):
    project.shorten(
        "import analysis as an\n"
        "from analysis.chapters.chapter import build_system\n"
        "from analysis.papers.railway_contactors.overview import make_scene\n"
        "from analysis.display.page import open_page\n"
        "page = open_page('railway-contactors', globals())\n"
        "page.explore(make_scene(build_system(an.CriticalSystem, page.inputs), time_unit))\n"
        "page.finish('No answer.')"
    )
    flags = ["-p", "failure_cost", "0.1", "-p", "false_positive", "0.03"]
    done = project.run("rerun", "railway-contactors", *flags)
    assert done.returncode == 0, done.stderr
    page = browser.new_page()
    page.goto((project.out / "html" / "book" / "railway-contactors.html").as_uri())
    interval, _, cost = page.locator(".explore dd").all_inner_texts()
    assert (interval, float(cost)) == ("never", pytest.approx(0.1 / CONTACTOR.mean_life, rel=1e-3))
    for label in ("with inspections", "no maintenance"):  # the key has only what is in view
        expect(page.locator(".explore-key")).to_contain_text(label)
    slider = page.get_by_label("Chance of a false alarm")
    expect(slider).to_have_attribute("aria-valuetext", "0.03")

    slider.press("End")
    page.emulate_media(media="print")
    expect(page.locator(".explore :is(input, button):visible")).to_have_count(0)
    expect(page.locator(".explore .curve.moves")).to_be_visible()
    assert page.locator(".explore b:visible").all_inner_texts() == ["0.4", "0.2"]
    page.close()
