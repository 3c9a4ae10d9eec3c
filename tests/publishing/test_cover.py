"""A report to sign: its cover, and what it leaves out."""

import datetime
import hashlib
import json

import pytest
from bs4 import BeautifulSoup

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.core.progress import Reporter
from analysis.core.sources import ROOT
from analysis.inputs.options import ReadOptions
from analysis.publishing.glossary import select_terms
from analysis.publishing.processes import BuildError
from analysis.publishing.report_pages import adapt_notebook, check_files_unchanged
from analysis.publishing.requests import Request, describe_request, one_chapter, plan_run
from analysis.publishing.scenarios import with_scenarios
from analysis.web.forms import Form
from analysis.web.register import REGISTER

DAY = datetime.date(2025, 3, 4)
COVER = {"title": "Pumps", "prepared_by": "A. Fitter", "revision": "02", "sources": "One\nTwo"}
REPORTS = [name for name, chapter in CHAPTERS.items() if chapter.is_report]


def read_cells(chapter):
    return json.loads((ROOT / "book" / f"{chapter}.ipynb").read_bytes())["cells"]


def adapt(request):
    run = request.runs[0]
    cells = read_cells(run.chapter)
    adapt_notebook(cells, run, request, DAY)
    return cells


def read_cover(cells):
    rows = BeautifulSoup(cells[0]["source"], "html.parser").select("dl.cover > div")
    return [(row.dt.text, row.dd.get_text("\n")) for row in rows]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_chapter_opens_with_the_cover_and_its_notebook_runs_as_without_one(chapter):
    run = plan_run(chapter, COVER)
    assert run.notebook_job() == plan_run(chapter, {}).notebook_job()
    cells = adapt(Request([run]))
    assert cells[0]["source"].startswith("# Pumps\n")
    assert read_cover(cells) == [
        ("Prepared by", "A. Fitter"),
        ("Revision", "02"),
        ("Sources", "One\nTwo"),
        ("Date", "2025-03-04"),
        ("Software", f"inspection-book {an.__version__}"),
        ("Signature", ""),
    ]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_default_book_has_no_cover_and_no_date(chapter):
    cells, original = adapt(one_chapter(chapter)), read_cells(chapter)
    assert cells[0]["source"].strip() == "".join(original[0]["source"]).strip()
    assert cells[1:] == original[1:]


@pytest.mark.parametrize("chapter", REPORTS)
def test_a_report_has_no_tutorial_and_no_code(chapter):
    cells = adapt(one_chapter(chapter, [("title", "Pumps")]))
    for cell in cells:
        tags = cell["metadata"].get("tags", [])
        assert not [tag for tag in tags if tag.startswith("hide-")]
        if cell["cell_type"] == "code":
            assert "remove-input" in tags
        else:
            assert "inspection-book rerun" not in "".join(cell["source"])
            assert "## Exercises" not in "".join(cell["source"])


def test_the_cover_names_each_file_with_its_hash_and_without_its_folder(tmp_path):
    data, values = tmp_path / "<b>my cracks.csv", tmp_path / "plant.yml"
    data.write_bytes(an.example("turbine-cracks").read_bytes())
    values.write_text("revision: 1.10\nsources:\n  - Costs: the budget\n  - A data sheet\n")
    request = one_chapter("your-data", [("data", str(data))], [values])
    rows = read_cover(adapt(request))
    assert rows[:2] == [("Revision", "1.10"), ("Sources", "Costs: the budget\nA data sheet")]
    assert [text for label, text in rows if label == "Input file"] == [
        f"{path.name}\nSHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()}"
        for path in (data, values)
    ]

    check_files_unchanged(request.runs)
    data.write_bytes(data.read_bytes() + b"\n")
    with pytest.raises(BuildError) as failure:
        check_files_unchanged(request.runs)
    assert failure.value.args[0].code == "input-changed"


def test_a_recorded_run_is_repeated_with_its_cover(tmp_path):
    record = tmp_path / "run.json"
    record.write_text(json.dumps(describe_request(Request([plan_run("periodic-checks", COVER)]))))
    [run] = one_chapter("periodic-checks", paths=[record]).runs
    assert (run.cover, run.given) == (COVER, ())


def test_a_scenario_takes_the_cover_of_the_command_unless_its_row_has_its_own(tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text("Scenario,Title,Revision,seed\nLow,,1.10,1\nHigh,Own,,2\n,Third,,3\n")
    base = one_chapter("periodic-checks", list(COVER.items()))
    request = with_scenarios(base, table, ReadOptions(), Reporter())
    assert request.cover == COVER
    assert [(run.title, run.heading, run.cover["revision"]) for run in request.runs] == [
        ("Low", "Pumps: Low", "1.10"),
        ("High", "Own", "02"),
        ("Third", "Third", "02"),
    ]
    assert [file.path for file in request.list_files(request.runs)] == [table]


def test_odd_values_are_read_as_text_or_refused_by_name():
    run = plan_run("periodic-checks", {"title": "A\r\nB\x00\udcff", "revision": 2, "sources": " "})
    assert (run.cover, run.warnings) == ({"title": "A B��", "revision": "2"}, ())
    [warning] = plan_run("periodic-checks", {"revision": 1.10}).warnings
    assert (warning.code, warning.field) == ("number-as-text", "revision")
    with pytest.raises(ValueError) as refusal:
        plan_run("periodic-checks", {"title": True})
    assert refusal.value.notice.field == "title"


def test_a_chapters_form_has_the_cover_and_the_registers_has_none():
    assert Form(CHAPTERS["your-data"], COVER).given() == COVER
    assert not COVER.keys() & {each.name for each in Form(REGISTER, {}).parameters}


GLOSSARY = """# Glossary

```{glossary}
AIC
  See {term}`likelihoods <log-likelihood>`.

delay time
P-F interval
  The window.

  A second paragraph.

log-likelihood
  A logarithm.

T
  The interval.
```

## Verdicts
"""


@pytest.mark.parametrize(
    ("shown", "terms"),
    [
        ("<th>AIC</th>", ["AIC", "log-likelihood"]),
        ("a {term}`window <delay\ntime>`", ["delay time", "P-F interval"]),
        ("Two P–F intervals, T = 3", ["delay time", "P-F interval", "T"]),
        ('A mosaic, t and $T$ in <p class="AIC">', []),
    ],
)
def test_a_reports_glossary_has_the_terms_that_it_uses_and_those_that_they_link(shown, terms):
    lines = select_terms(GLOSSARY, shown).splitlines()
    assert [line for line in lines if line[:1].isalpha()] == terms
    assert ("  A second paragraph." in lines) == ("delay time" in terms)
    assert "## Verdicts" not in lines
