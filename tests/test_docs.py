import pytest
import yaml

import analysis
from analysis.cli import main
from analysis.core.sources import ROOT
from analysis.display import verdicts
from analysis.ledger.results import read_results


def test_the_readme_quotes_the_totals_on_record():
    results = [r for path in ROOT.glob("data/baseline/*.csv") for r in read_results(path)]
    printed = [result for result in results if result.published]
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    totals = verdicts.describe_totals(printed)
    assert f"The papers print {len(printed)} numbers as results, and {totals}." in readme


def test_the_api_reference_has_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in analysis.__all__ if f":: analysis.{name}\n" not in page] == []


def test_the_citations_and_the_changelog_name_this_release(capsys):
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == analysis.__version__
    entries = (ROOT / "book" / "references.bib").read_text(encoding="utf-8")
    assert f"version = {{{analysis.__version__}}}" in entries
    changelog = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert f"\n## {analysis.__version__}\n" in changelog
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"inspection-book {analysis.__version__}\n"
