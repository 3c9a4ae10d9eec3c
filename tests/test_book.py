"""The whole book, as a reader's browser shows it with no network."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from analysis.core.sources import ROOT

PAGES = sorted(
    path.relative_to(ROOT).with_suffix(".html").as_posix()
    for pattern in ("book/*.ipynb", "book/*.md", "docs/*.md")
    for path in ROOT.glob(pattern)
)


@pytest.fixture(scope="module")
def html(browser, shared_project):
    """A fresh build, unless BUILT_BOOK names the output folder of one."""
    if built := os.getenv("BUILT_BOOK"):
        return Path(built).resolve() / "html"
    done = shared_project.run("build")
    assert done.returncode == 0, done.stderr
    return shared_project.out / "html"


@pytest.fixture
def visit(browser, html):
    page, problems = browser.new_page(), []
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda sent: sent.url.startswith("http") and problems.append(sent.url))

    def open_page(name, width):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto((html / name).as_uri())
        return page

    yield open_page
    page.close()
    assert problems == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_shows_its_maths_and_images_and_fits_a_phone(visit, name):
    page = visit(name, 400)
    expect(page.locator(".math mjx-container")).to_have_count(
        page.locator(".math").count(), timeout=20_000
    )
    assert page.locator("mjx-merror").count() == 0
    images = page.eval_on_selector_all(
        "article img", "all => all.map(i => [i.naturalWidth, i.alt])"
    )
    assert all(width > 0 and " " in alt for width, alt in images)
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    if name == "book/railway-contactors.html":
        assert len(images) >= 5 and page.locator("mjx-container").count() > 20
    if name.startswith("book/"):
        text = page.locator("article").inner_text()
        assert not [stray for stray in ("$", "{glue", " nan") if stray in text]


@pytest.mark.parametrize("name", [name for name in PAGES if name.startswith("book/")])
def test_no_table_of_results_is_cut_off_on_a_wide_screen(visit, name):
    script = "all => all.filter(d => d.scrollWidth > d.clientWidth + 1).map(d => d.innerText)"
    assert visit(name, 1400).eval_on_selector_all("div.scroll", script) == []


def test_the_sidebar_opens_on_a_phone_and_leads_to_a_chapter(visit):
    page = visit("book/intro.html", 400)
    link = page.locator(".bd-sidebar-primary a", has_text="Railway contactors")
    expect(link).not_to_be_in_viewport()
    page.locator(".bd-header-article .primary-toggle").click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Railway contactors")


def test_search_finds_a_chapter_from_the_front_page(visit):
    page = visit("index.html", 1400)
    page.wait_for_url("**/intro.html")
    page.locator(".search-button-field:visible").click()
    page.locator("input[type=search]:visible").fill("traction")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results")).to_contain_text("Railway contactors", timeout=20_000)


def test_a_scenarios_name_is_text_in_every_title_menu_and_search_result(browser, project):
    name = r"Zebra</title><kbd>b &amp; \(x\)"
    (project.cwd / "cases.csv").write_text(f"Scenario,downtime_cost\n{name},80\nPlain,5\n")
    done = project.run("rerun", "periodic-checks", "--scenarios", "cases.csv", "-p", "seed", "1")
    assert done.returncode == 0, done.stderr
    page = browser.new_page()
    for address, where in [
        ("book/periodic-checks-1.html", "article h1"),
        ("book/periodic-checks-2.html", ".bd-sidebar-primary"),
        ("book/periodic-checks-2.html", ".prev-next-area"),
        ("book/scenarios.html", "article"),
        ("search.html?q=Zebra", "#search-results"),
    ]:
        page.goto(f"{(project.out / 'html').as_uri()}/{address}")
        if "checks" in address:
            page.wait_for_selector("mjx-container")
        expect(page.locator(where).last).to_contain_text(name, timeout=20_000)
        assert page.locator("kbd", has_text="b &").count() == 0
        assert page.title().startswith(name) == address.endswith("-1.html")
    page.close()
