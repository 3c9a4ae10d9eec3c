import re
from inspect import signature

import pytest

import analysis
from analysis.core.sources import ROOT
from analysis.display import totals
from analysis.ledger.results import read_results
from analysis.models.catalogue import MODELS


def test_the_readme_quotes_the_totals_on_record():
    results = [r for path in ROOT.glob("data/baseline/*.csv") for r in read_results(path)]
    printed = [result for result in results if result.published]
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert f"Of their {len(printed)} printed numbers: {totals.in_words(printed)}." in readme


def test_the_api_reference_has_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in analysis.__all__ if f":: analysis.{name}\n" not in page] == []


@pytest.mark.parametrize("name", MODELS)
def test_the_manual_lists_each_models_parameters_and_defaults(name):
    section = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").split("## Parameters")[1]
    row = next(line for line in section.splitlines() if line.startswith(f"| `{name}`"))
    assert set(re.findall(r"`([a-z][^`]*)`", row.replace('"', "'"))) == {
        n if p.default is p.empty else f"{n}={p.default!r}".removesuffix(".0")
        for n, p in signature(MODELS[name]).parameters.items()
    }
