"""The whole book, as a reader's browser shows it with no network."""

import io
import json
import os
import re
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import urlencode

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from analysis.catalogue import CHAPTERS
from analysis.cli import main
from analysis.core.progress import JsonReporter, read_event
from analysis.core.sources import ROOT
from analysis.publishing import book

pytestmark = pytest.mark.slow
TITLE = r"Zebra</title><kbd>b &amp; \(x\)"
PAGES = sorted(
    path.relative_to(ROOT).with_suffix(".html").as_posix()
    for pattern in ("book/*.ipynb", "book/*.md", "docs/*.md")
    for path in ROOT.glob(pattern)
)


@pytest.fixture(scope="module")
def built(shared_project):
    """The output folder of a fresh build, unless BUILT_BOOK names one."""
    if folder := os.getenv("BUILT_BOOK"):
        return Path(folder).resolve()
    done = shared_project.run("build")
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    return shared_project.out


@pytest.fixture
def visit(browser, built):
    page, problems = browser.new_page(), []
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda sent: sent.url.startswith("http") and problems.append(sent.url))

    def open_page(name, width):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto((built / "html" / name).as_uri())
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


def search(visit, query):
    page = visit("search.html", 1400)
    page.goto(f"{page.url}?{urlencode({'q': query})}")
    expect(page.locator("#search-results h2")).to_have_text("Search results", timeout=20_000)
    return page, page.locator("ul.search li")


@pytest.mark.parametrize(
    ("query", "shown"),
    [
        ("MTBF", "MTBF"),
        ("P-F", "P.F"),
        ("mission time", "mission time"),
        ("partial stroke", "partial.stroke"),
        ("gearbox bearings", "gearbox bearing"),
        ("largest gap is", "largest gap is"),  # a sentence that a chapter computes
    ],
)
def test_a_search_opens_a_page_at_the_match(visit, query, shown):
    page, results = search(visit, query)
    words = re.compile(shown, re.IGNORECASE)
    expect(results.first.locator("mark")).to_contain_text(words)
    results.first.locator("a").click()
    expect(page.locator(".search-match")).to_contain_text(words, timeout=20_000)
    expect(page.locator(".search-match")).to_be_in_viewport(timeout=20_000)


def test_a_search_unfolds_the_table_that_holds_its_match(visit, built):
    text = (built / "html" / "book" / "scoreboard.html").read_text(encoding="utf-8")
    cell = BeautifulSoup(text, "html.parser").select("details td a")[-1]
    page, results = search(visit, cell.text)
    results.filter(has_text="Scoreboard").first.locator("a").click()
    expect(page.locator("details td.search-match")).to_be_in_viewport(timeout=20_000)


@pytest.mark.parametrize("query", ["gearbox zebra", "F-Q-P"])
def test_a_search_finds_no_section_that_lacks_a_word(visit, query):
    _, results = search(visit, query)
    assert results.count() == 0


@pytest.fixture(params=["file", "http"])
def site(request, built):
    """The address of the book, on the disk and then on a web server."""
    if request.param == "file":
        yield (built / "html").as_uri()
        return
    handler = partial(SimpleHTTPRequestHandler, directory=built / "html")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_every_kind_of_download_link_saves_its_file(browser, built, site):
    page, saved = browser.new_page(), set()
    for name in ("intro", "scoreboard"):
        page.goto(f"{site}/book/{name}.html")
        for link in page.locator("a.download, a.btn-download-source-button").all():
            if not link.is_visible():
                page.locator(".dropdown-download-buttons > button").click()
            with page.expect_download() as download:
                link.click()
            file = built / "html" / "book" / link.get_attribute("href")
            assert download.value.suggested_filename == file.name
            assert download.value.path().read_bytes() == file.read_bytes()
            assert page.url == f"{site}/book/{name}.html"
            saved.add(file.suffix)
            page.keyboard.press("Escape")
    page.close()
    assert saved == {".bib", ".csv", ".ipynb", ".md", ".xlsx"}


def test_the_api_reference_shows_no_repr_of_an_object(built):
    text = (built / "html" / "docs" / "api.html").read_text(encoding="utf-8")
    signatures = [each.text for each in BeautifulSoup(text, "html.parser").select("dt.sig")]
    assert any("seed=0" in signature for signature in signatures)
    assert [each for each in signatures if re.search(r"<|= ?\(?\w+\(", each)] == []


@pytest.fixture(scope="module")
def scenarios_of(built, tmp_path_factory):
    """Makes two scenarios of a chapter, and their single file, and gives their folder.

    All is real but the kernel: each cell gets the outputs that it has in the built book.
    """

    def reuse_outputs(jobs, folder, scratch, reporter):
        for page in jobs:
            executed = built / "notebooks" / f"{page.rpartition('-')[0]}.ipynb"
            cells = {cell["id"]: cell for cell in json.loads(executed.read_bytes())["cells"]}
            notebook = json.loads((folder / f"{page}.ipynb").read_bytes())
            for cell in notebook["cells"]:
                if cell["cell_type"] == "code":
                    cell["outputs"] = cells[cell["id"]]["outputs"]
            (folder / f"{page}.ipynb").write_text(json.dumps(notebook))

    @cache
    def make(chapter):
        folder = tmp_path_factory.mktemp(chapter)
        (folder / "cases.csv").write_text(f"Scenario,seed\n{TITLE},1\nPlain,2\n")
        command = ["rerun", chapter, "--scenarios", "cases.csv", "--single-file", "report.html"]
        stream = io.StringIO()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(book, "execute_notebooks", reuse_outputs)
            patch.chdir(folder)
            assert main(command, JsonReporter(stream)) == 0, stream.getvalue()
        events = map(read_event, stream.getvalue().splitlines())
        notices = [notice for event in events for notice in event.notices]
        assert [notice for notice in notices if notice.code == "rendering"] == []
        return folder

    return make


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_scenarios_of_every_chapter_render_and_make_one_file(scenarios_of, chapter):
    text = (scenarios_of(chapter) / "report.html").read_text(encoding="utf-8")
    report = BeautifulSoup(text, "html.parser")
    assert [h1.text for h1 in report.select("h1")] == ["Scenarios", TITLE, "Plain", "Glossary"]
    front = report.select_one("article")
    assert ("Times are in" in front.text) == (chapter != "your-plant")  # its results are no times
    assert any(float(cell.text.replace(",", "")) > 0 for cell in front.table.select("td + td"))
    ids = {f"#{element['id']}" for element in report.select("[id]")}
    assert {link["href"] for link in report.select('a[href^="#"]')} <= ids


def test_a_scenarios_name_is_text_in_every_title_menu_and_search_result(browser, scenarios_of):
    site = scenarios_of("periodic-checks") / "_build" / "html"
    page = browser.new_page()
    for address, where in [
        ("book/periodic-checks-1.html", "article h1"),
        ("book/periodic-checks-2.html", ".bd-sidebar-primary"),
        ("book/periodic-checks-2.html", ".prev-next-area"),
        ("book/scenarios.html", "article"),
        ("search.html?q=Zebra", "#search-results"),
    ]:
        page.goto(f"{site.as_uri()}/{address}")
        if "checks" in address:
            page.wait_for_selector("mjx-container")
        expect(page.locator(where).last).to_contain_text(TITLE, timeout=20_000)
        assert page.locator("kbd", has_text="b &").count() == 0
        assert page.title().startswith(TITLE) == address.endswith("-1.html")
    page.close()
