"""A report as one file and on paper, from a chapter cut down to what is hard to carry or print."""

import base64
import errno
import io
import os
import shutil
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from analysis.cli import main
from analysis.publishing.single_file import single_file, write_single_file

pytestmark = pytest.mark.slow
NAME = r"Zebra</title></script><kbd>b &amp; \(x\) {0} 弁"
A4_TEXT_WIDTH = 680
"""In pixels: 210 mm, less two margins of 15 mm."""
CELL = r"""
import matplotlib.pyplot as plt
from IPython.display import HTML, display
from analysis.display.page import open_page
from analysis.display.text import say

page = open_page("railway-contactors", globals())
say("The {term}`cost rate` is", "$$" + "+".join([r"\boldsymbol{x}_1"] * 40) + "$$")
cells = "<td class='number'>123,456.789</td>" * 14
table = f"<div class='scroll'><table class='results'><tr>{cells}</tr></table></div>"
slider = "<label for='cost'>Cost</label><input id='cost' type='range'><output></output>"
display(HTML(f"<details><summary>Wide</summary>{table}</details>{slider}"))
print("unbroken" * 40)
axes = plt.subplots(figsize=(14, 2))[1]
axes.plot([0, 1], [0, failure_cost])
page.figure("line", axes, "A line.")
page.offer("due", [["asset", "cost"], ["P-1", failure_cost]])
say("See [the costs](#costs), {ref}`them <costs>` and {eq}`rate`.")
page.finish("Done.")
"""
LABELLED = "(costs)=\n## Costs\n\n$$c = 1$$ (rate)"
SCRIPT = """addEventListener("input", ({target}) => {
  target.nextElementSibling.append("<!--<script></script>");
});"""
CUT_OFF = """width => [...document.querySelectorAll("article :is(table, pre, img, .math *)")]
  .filter(each => each.checkVisibility() && !each.closest("mjx-assistive-mml"))
  .filter(each => {
    const {left, right} = each.getBoundingClientRect();
    return left < 0 || right > width || (each.matches("pre") && each.scrollWidth > width);
  }).map(each => each.tagName)"""


@pytest.fixture(scope="module")
def built(shared_project):
    project = shared_project
    project.shorten(CELL, text=LABELLED)
    (project.root / "book" / "_static" / "added.js").write_text(SCRIPT)
    project.edit("_config.yml", "html_js_files: [", "html_js_files: [added.js, ")
    cases = f"Scenario,failure_cost\n{NAME},8\nPlain,9\n"
    (project.cwd / "cases.csv").write_text(cases, encoding="utf-8")
    options = ("--scenarios", project.cwd / "cases.csv", "--single-file", "new/report.html")
    done = project.run("rerun", "railway-contactors", *options)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    return project


@pytest.fixture(scope="module")
def report(browser, built, tmp_path_factory):
    """The file, far from its book, as a reader in dark mode sees it."""
    file = Path(shutil.copy(built.cwd / "new" / "report.html", tmp_path_factory.mktemp("sent")))
    page, problems = browser.new_page(color_scheme="dark"), []
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda sent: sent.url == file.as_uri() or problems.append(sent.url))
    page.goto(file.as_uri())
    page.wait_for_selector("mjx-container")
    yield page
    page.close()
    assert problems == []


def test_the_file_is_small_names_no_folder_and_comes_from_the_output_alone(built):
    text = (built.cwd / "new" / "report.html").read_text(encoding="utf-8")
    assert len(text) < 3_500_000 and built.cwd.parent.name not in text
    assert single_file(built.out).count("<article") == text.count("<article") == 4


def test_maths_is_typeset_and_a_name_stays_text(report):
    expect(report.locator(".math mjx-container")).to_have_count(report.locator(".math").count())
    assert report.locator("[data-mjx-error], kbd").count() == 0
    assert report.locator("h1").all_inner_texts() == ["Scenarios", NAME, "Plain", "Glossary"]
    assert report.locator("nav a").nth(1).text_content() == NAME


def test_figures_keep_every_pixel(report, built):
    sources = report.eval_on_selector_all("img", "all => all.map(i => i.naturalWidth && i.src)")
    embedded = [io.BytesIO(base64.b64decode(source.partition(",")[2])) for source in sources]

    def pixels(files):
        return {Image.open(file).convert("RGBA").tobytes() for file in files}

    assert len(embedded) == 2
    assert pixels(embedded) == pixels((built.out / "html" / "_images").iterdir())


def test_every_link_leads_to_one_place_in_the_file(report):
    ids = report.eval_on_selector_all("[id]", "all => all.map(each => '#' + each.id)")
    links = report.eval_on_selector_all(
        "a:not([download])", "all => all.map(each => each.getAttribute('href'))"
    )
    assert len(ids) == len(set(ids)) and set(links) <= set(ids)
    report.get_by_role("link", name="cost rate").first.click()
    expect(report.locator("dt:target")).to_have_text("cost rate")
    expect(report.locator("dt:target")).to_be_in_viewport()


def test_a_link_to_a_label_stays_within_its_own_scenario(report):
    for number in (1, 2):
        page = f"railway-contactors-{number}"
        links = report.locator(f"#page--{page} p", has_text="See the costs").locator("a")
        targets = [link.get_attribute("href") for link in links.all()]
        assert targets[:2] == [f"#{page}--costs"] * 2 and targets[2].startswith(
            f"#{page}--equation"
        )


def test_each_download_is_the_runs_own_file(report, built):
    saved = {}
    for link in report.locator("a[download]").all():
        with report.expect_download() as started:
            link.click()
        saved[started.value.suggested_filename] = started.value.path().read_bytes()
    names = ["results.csv", "results.xlsx", "due-1.xlsx", "due-1.csv", "due-2.xlsx", "due-2.csv"]
    assert saved == {name: (built.out / name).read_bytes() for name in names}


def test_a_script_added_to_the_book_runs_once_in_the_file(report):
    report.get_by_label("Cost").nth(1).press("ArrowRight")
    assert report.locator("output").all_inner_texts() == ["", "<!--<script></script>"]


@pytest.mark.parametrize("name", ["new/report.html", "_build/html/book/railway-contactors-1.html"])
def test_nothing_is_cut_off_on_paper(browser, built, name):
    page = browser.new_page(color_scheme="dark")
    page.goto((built.cwd / name).as_uri())
    page.wait_for_selector("div.math mjx-container")
    table, root = page.locator("table.results").first, page.locator("html")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    expect(table).to_be_visible()
    expect(page.get_by_role("heading", name=NAME)).to_be_visible()
    expect(root).to_have_attribute("data-theme", "light")
    assert page.evaluate(CUT_OFF, A4_TEXT_WIDTH) == []
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(table).to_be_hidden()
    expect(root).to_have_attribute("data-theme", "dark")
    page.close()


def test_a_full_disk_leaves_the_last_file_whole(built, tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "report.html").write_text("last")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(OSError, match="the disk is full"):
        write_single_file(tmp_path / "report.html", built.out)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["last"]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("inputs.html", "which this run reads"),
        ("inputs.html/report.html", "is not a folder"),
        (".", "must be a file"),
        ("_build", "must be a file"),
        ("_build/results.csv", "must end in .html"),
        ("_build/html/index.html", "must be outside"),
    ],
)
def test_a_bad_file_is_refused_before_the_run(file, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("inputs.html").write_text("seed: 1")
    assert main(["rerun", "railway-contactors", "-f", "inputs.html", "--single-file", file]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["seed: 1"]


def test_a_folder_with_no_report_is_refused(tmp_path):
    with pytest.raises(ValueError, match="holds no finished report"):
        single_file(tmp_path)
