"""The files that a notebook writes for --export, as it shows its tables and figures."""

import ast
import csv
import math
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.chapters.chapter import build_system
from analysis.core.sources import ROOT
from analysis.display import figures, page, tables
from analysis.display.cells import Cell
from analysis.display.export import FOLDER_VARIABLE
from analysis.display.export.latex_text import escape_latex
from analysis.display.page import Page
from analysis.display.tables import Markup, table
from analysis.display.text import brief, digits, exactly, fixed, percent, policy_label
from analysis.papers.railway_contactors import costs


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    for module in (tables, figures, page):
        monkeypatch.setattr(module, "display", lambda *shown: None)
    return tmp_path


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_csv_file_has_each_number_in_full(folder):
    third = 1 / 3
    cells = [digits(-1e4 * third), fixed(third, 1), brief(third), exactly(third), digits(math.inf)]
    row = [*cells, percent(0.125, 0), policy_label(third, 2), "—", Markup("<b>a&amp;b</b>")]
    table("Numbers.", list("abcdefghi"), [row], groups=[("", 8), ("Last", 1)], name="numbers")
    assert read(folder / "table-numbers.csv") == [
        {
            "a": repr(-1e4 * third),
            **dict.fromkeys("bcd", repr(third)),
            "e": "inf",
            "f (%)": "12.5",
            "g (M)": "2",
            "g (T)": repr(third),
            "h": "",
            "Last: i": "a&b",
        }
    ]


def test_our_value_and_the_printed_one_have_columns_of_their_own(folder):
    cell = Page("railway-contactors", {}).compare("table4.base.interval", 180.912345678)
    table("One row.", ["Case", "T"], [["base", cell]], source="Table 4")
    [row] = read(folder / "table-4.csv")
    assert list(row.values()) == ["base", "180.912345678", "181", "reproduced"]
    assert r"base & 180.9 & (181~$\checkmark$) \\" in (folder / "table-4.tex").read_text()


def test_each_row_of_table_4_has_the_inputs_that_give_its_cost(folder):
    rerun = Page("railway-contactors", {"failure_cost": 7})
    base = build_system(an.CriticalSystem, rerun.inputs)
    systems = {
        "2": replace(base, false_positive=0),
        "base": base,
        "10": replace(base, defect=an.Mixture(base.defect.components, [0.3, 0.7])),
        "21": replace(base, delay=base.delay.stretched(2.5)),
    }
    costs.show_table4(rerun, systems, {case: each.optimize() for case, each in systems.items()})
    rows = read(folder / "table-4.csv")
    assert [row["Case"] for row in rows] == list(systems)
    for row in rows:
        given = {name: float(text) for name, text in row.items() if re.fullmatch(r"[\d.]+", text)}
        parts = [
            an.Weibull(scale=given[f"defect {part} scale"], shape=given[f"defect {part} shape"])
            for part in (1, 2)
        ]
        system = an.CriticalSystem(
            defect=an.Mixture(parts, [given["defect 1 share"], given["defect 2 share"]]),
            delay=an.Exponential(scale=given["delay scale"]),
            inspect_at_replacement=row["inspect_at_replacement"] == "true",
            **{name: value for name, value in given.items() if re.fullmatch("[a-z_]+", name)},
        )
        cost = system.evaluate(interval=float(row["T (days)"]), replace_after=float(row["M"]))
        assert 100 * cost.cost_rate == pytest.approx(
            given[costs.write_cost_heading(rerun)], rel=1e-9
        )
    latex = (folder / "table-4.tex").read_text()
    assert "the inputs of each case" in latex and "replacement cost =~1" in latex


def test_a_users_text_is_no_formula_and_no_command(folder):
    texts = ["=1+1", "@A1", "-x", "+cmd|' /c'!A0", "a\r=1", r"\input{x} 5% $y_1^2$ & #~", "[2]"]
    table(r"\end{table}", ["=h"], [[text] for text in texts], name="../=text")
    cells = [row["'=h"] for row in read(folder / "table-text.csv")]
    assert cells == [*(f"'{text}" for text in texts[:4]), "a\n=1", *texts[5:]]
    latex = (folder / "table-text.tex").read_text(encoding="ascii")
    assert r"\input" not in latex and latex.count(r"\end{table}") == 1
    assert "\n[" not in latex


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("#%&_ {$}", r"\#\%\&\_ $\{$$\$$$\}$"),
        ("M = ∞ ✓", r"M = $\infty$ $\checkmark$"),
        ("λΩµ 10⁻⁴", r"$\lambda$$\Omega$$\mu$ 10${}^{-}$${}^{4}$"),
        ("Ångström İ", r"\r{A}ngstr\"{o}m \.{I}"),
        ("--out – a", "-{}-out {--} a"),
        ("^^5c\x00\n\nb", r"\textasciicircum{}\textasciicircum{}5c b"),
        ("Ж", r"{[}U+0416{]}\hspace{0pt}"),
    ],
)
def test_text_is_written_as_latex(text, latex):
    assert escape_latex(text) == latex


def test_a_long_table_breaks_across_pages_and_a_wide_one_is_split(folder):
    headings = ["Tag", *(f"Column {number}" for number in range(20))]
    rows = [[f"P-{row}", *(f"{row}.{column:05}" for column in range(20))] for row in range(60)]
    table("Large.", headings, rows, name="large")
    latex = (folder / "table-large.tex").read_text()
    parts = latex.split(r"\begin{longtable}")[1:]
    assert len(parts) > 2 and all("\nP-59 & " in part for part in parts)
    assert all(latex.count(f" {cell} ") == 1 for row in rows for cell in row[1:])


def test_no_table_replaces_another_or_takes_a_papers_number(folder):
    for source in ("", "", "Table 2", "Table 2"):
        table("A table.", ["a"], [], source=source)
    stems = {path.stem for path in folder.iterdir()}
    assert stems == {"table-unnamed", "table-unnamed-2", "table-2", "table-2-2"}


def test_every_table_of_the_package_names_its_files():
    unnamed = [
        f"{path.name}:{node.lineno}"
        for path in ROOT.glob("analysis/[dpr]*/**/*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("table", "Table")
        and not {"name", "source"} & {keyword.arg for keyword in node.keywords}
    ]
    assert unnamed == []


def test_a_figure_is_a_vector_pdf_with_truetype_fonts(folder):
    axes = figures.panels()
    axes.imshow(np.eye(2))
    axes.set_xlabel("β")
    Page("railway-contactors", {}).figure("map", axes, "A map.", source="Figure 5")
    content = (folder / "figure-5.pdf").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content and b"/Subtype /Image" not in content


def test_a_formatted_number_is_stored_as_plain_text():
    assert isinstance(digits(1.5), Cell)
    assert type(pickle.loads(pickle.dumps(digits(1.5)))) is str
