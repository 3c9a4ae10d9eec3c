"""The first page leads to every chapter, and the scoreboard says no more than the chapters do."""

import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

from analysis.catalogue import CHAPTERS
from analysis.core.sources import ROOT
from analysis.ledger.published import read_published
from analysis.ledger.results import Qualifier, read_results, write_results

PAPERS = [name for name in CHAPTERS if read_published(name)]
ON_RECORD = [r for name in PAPERS for r in read_results(ROOT / "data" / "baseline" / f"{name}.csv")]


def read_cells(name, kind):
    notebook = nbformat.read(ROOT / "book" / f"{name}.ipynb", as_version=4)
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


def read_page(name):
    return (ROOT / "book" / f"{name}.md").read_text(encoding="utf-8")


@pytest.fixture
def show_scoreboard(tmp_path):
    def show(results):
        """Give the scoreboard's paragraphs, and the rows of its tables."""
        write_results(tmp_path / "results.csv", results)
        names = {"results": str(tmp_path / "results.csv")}
        with capture_output() as captured:
            for source in read_cells("scoreboard", "code")[1:]:
                exec(source, names)
        shown = [output.data for output in captured.outputs]
        html = BeautifulSoup("".join(each.get("text/html", "") for each in shown), "html.parser")
        rows = [[cell.text for cell in row.select("td")] for row in html.select("tbody tr")]
        return [each["text/markdown"] for each in shown if "text/markdown" in each], rows

    InteractiveShell.instance()
    yield show
    InteractiveShell.clear_instance()


def test_the_first_page_links_to_every_chapter():
    assert [name for name in CHAPTERS if f"({name}.ipynb)" not in read_page("intro")] == []


def test_the_glossary_has_the_trades_terms():
    terms = set(re.findall(r"^(\S.*)\n  \S", read_page("glossary"), re.MULTILINE))
    assert terms >= {"MTBF", "P-F interval", "mission time", "partial-stroke test", "FIT"}
    assert terms >= {"Kaplan–Meier", "Weibull plot", "failure-finding interval", "RCM"}


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_chapter_leaves_reruns_to_their_own_section(name):
    prose = "\n".join(read_cells(name, "markdown"))
    lesson, heading, _ = prose.partition("## Run it with your own numbers")
    assert heading and "rerun" not in lesson


def test_the_scoreboard_gives_each_untested_claim_its_own_reason(show_scoreboard):
    _, rows = show_scoreboard(ON_RECORD)
    untested = [result for result in ON_RECORD if result.qualifier == Qualifier.UNTESTED]
    listed = [row for row in rows if len(row) == 3]
    assert len(listed) == len(untested) > 0
    for (_, claim, reason), result in zip(listed, untested, strict=True):
        assert claim.split() == result.quantity.partition(": ")[2].split()
        assert reason and " ".join(reason.split()) in result.note


def test_the_scoreboard_gives_the_railways_reliability_beside_its_cost(show_scoreboard):
    paragraphs, _ = show_scoreboard(ON_RECORD)
    [finding] = [text for text in paragraphs if "#the-railways-own-policy" in text]
    ratios = [r.computed for r in ON_RECORD if r.id in ("railway.cost_ratio", "railway.mtbf_ratio")]
    assert [f"{ratio:.3g} times" in finding for ratio in ratios] == [True, True]
