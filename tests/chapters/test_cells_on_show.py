"""The cells that a reader sees are a program of their own, on the public names alone."""

import ast
import json
import subprocess
import sys

import nbformat
import pytest

import analysis
from analysis.catalogue import CHAPTERS
from analysis.core.sources import ROOT
from analysis.ledger.results import read_results
from tests.chapters.prompt import ADVICE, find_faults

MOST_FOLDED = 40
_PRINT_THE_BEST = "import json; print(); print(json.dumps(best.policy | best.measures))"
chapters = pytest.mark.parametrize("name", CHAPTERS)
papers = pytest.mark.parametrize("name", [p.stem for p in sorted(ROOT.glob("data/published/*"))])


def cells(name, kind="code"):
    notebook = nbformat.read(ROOT / "book" / f"{name}.ipynb", as_version=4)
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def is_folded(cell):
    return any(tag.startswith(("hide-", "remove-")) for tag in cell.metadata.get("tags", ()))


def is_solution(cell):
    return "solution" in cell.metadata.get("tags", ())


def readers_cells(name):
    return [cell for cell in cells(name) if not is_folded(cell) or is_solution(cell)]


def nodes(some_cells, kind):
    tree = ast.parse("\n".join(cell.source for cell in some_cells))
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


def assigned(some_cells):
    names = {node.id for node in nodes(some_cells, ast.Name) if isinstance(node.ctx, ast.Store)}
    names |= {node.name for node in nodes(some_cells, ast.FunctionDef)}
    return names | {node.asname or node.name for node in nodes(some_cells, ast.alias)}


def paste(sources, folder):
    """Paste each cell at a real prompt, and press Enter once. Give the output and the errors."""
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-q", "-i"],
        input="".join(f"{source}\n" for source in sources),
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
    )
    return done.stdout, done.stderr.replace(">>> ", "").replace("... ", "").strip()


@pytest.mark.parametrize(
    ("source", "faults"),
    [
        ("for n in (1, 2):\n    m = n\n\n    k = m\n\nprint(k)", [(3, "blank_inside")]),
        ("if True:\n    n = 1\nprint(n)", [(3, "no_blank_after")]),
        ("def double(n):\n    return 2 * n", [(2, "ends_in_block")]),
        ("if True:\n    n = (\n\n        1\n    )\n\nprint(n)", []),
    ],
)
def test_the_rules_for_blocks_are_those_of_the_real_prompt(source, faults, tmp_path):
    assert find_faults(source) == faults
    _, errors = paste([source, "next_cell = 1"], tmp_path)
    assert bool(errors) == bool(faults)


def test_a_result_that_only_a_notebook_would_show_is_a_fault():
    assert find_faults("best = item.optimize()\nbest") == [(2, "not_printed")]
    assert find_faults("item.optimize()") == [(1, "not_printed")]
    assert find_faults("ax.plot(x, y)\nlegend = ax.legend()") == []


@chapters
def test_each_suits_both_the_prompt_and_a_file(name):
    faults = [
        f"{cell.id}, line {number}, `{cell.source.splitlines()[number - 1].strip()}`: {ADVICE[key]}"
        for cell in readers_cells(name)
        for number, key in find_faults(cell.source)
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.slow
@chapters
def test_pasted_at_the_python_prompt_they_give_the_chapters_answer(name, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("PYTHONSTARTUP", raising=False)
    sources = [cell.source for cell in readers_cells(name)]
    output, errors = paste([*sources, _PRINT_THE_BEST], tmp_path)
    assert errors == ""
    best = json.loads(output.splitlines()[-1])
    on_record = {r.id: r.computed for r in read_results(ROOT / "data" / "baseline" / f"{name}.csv")}
    shared = [n for n in best if f"optimum.{n}" in on_record]
    if shared:
        assert [best[n] for n in shared] == pytest.approx(
            [on_record[f"optimum.{n}"] for n in shared]
        )
    else:  # a chapter of several studies has no one optimum
        assert pytest.approx(best["cost_rate"]) in list(on_record.values())


@chapters
def test_they_use_only_public_names(name):
    program = readers_cells(name)
    modules = [node.module for node in nodes(program, ast.ImportFrom)]
    modules += [alias.name for node in nodes(program, ast.Import) for alias in node.names]
    assert [module for module in modules if module.partition(".")[0] == "analysis"] == ["analysis"]
    for node in nodes(program, ast.Attribute):
        assert not node.attr.startswith("_")
        if isinstance(node.value, ast.Name) and node.value.id == "an":
            assert node.attr in analysis.__all__


@chapters
def test_no_folded_cell_changes_what_they_compute(name):
    program = readers_cells(name)
    rest = [cell for cell in cells(name) if cell not in program]
    parameters = {parameter.name for parameter in CHAPTERS[name].parameters}  # the page reads these
    assert assigned(program) & assigned(rest) <= parameters


@chapters
def test_more_is_shown_than_folded(name):
    def lines(cell):
        return len(cell.source.splitlines())

    folded = [lines(cell) for cell in cells(name) if is_folded(cell)]
    shown = [lines(cell) for cell in cells(name) if not is_folded(cell)]
    assert sum(shown) > sum(folded)
    assert max(folded) <= MOST_FOLDED


@papers
def test_a_papers_chapter_links_to_the_glossary_and_ends_with_exercises(name):
    assert any("{term}" in cell.source for cell in cells(name, "markdown"))
    solutions = [cell for cell in cells(name) if is_solution(cell)]
    assert len(solutions) in (2, 3)
    assert all(map(is_folded, solutions))
