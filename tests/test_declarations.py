"""A parameter is declared once, and everything else follows from that."""

import json
from dataclasses import dataclass

import pandas as pd
import pytest

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.chapters.chapter import Chapter, build_system
from analysis.core.sources import ROOT
from analysis.inputs import parameters as read
from analysis.models import quantities as q
from analysis.models.catalogue import MODELS
from analysis.reports import your_data
from tests.models.toy_of_0_2_0 import OilChange
from tests.refusals import refused
from tools import declarations


@dataclass(frozen=True, kw_only=True)
class WithPermit(an.PeriodicChecks):
    """Checks that each need a permit."""

    permit_cost: float = q.declare(
        q.A_COST,
        "The cost of a permit to work",
        default=2.0,
        label="Cost of a permit",
        section=q.Section.MORE,
        also_called=("PTW fee",),
    )

    def evaluate(self, *, interval):
        cost = self.inspection_cost + self.permit_cost
        plain = an.PeriodicChecks(
            lifetime=self.life, inspection_cost=cost, downtime_cost=self.downtime_cost
        )
        return plain.evaluate(interval=interval)


@pytest.fixture
def chapter(monkeypatch):
    monkeypatch.setitem(MODELS, "WithPermit", WithPermit)
    return your_data.declare_chapter()


def test_the_manual_and_the_parameters_cells_are_up_to_date():
    assert list(declarations.find_stale(CHAPTERS)) == [], "run python -m tools.declarations"


def test_a_new_parameter_reaches_the_docstring_and_the_manual():
    assert "permit_cost : a finite number, 0 or more\n    The cost of a" in WithPermit.__doc__
    manual = declarations.rewrite_manual(declarations.MANUAL.read_text("utf-8"), [WithPermit])
    assert "| `permit_cost` | `2.0` | The cost of a permit to work | cost | PTW fee |" in manual


def test_a_new_parameter_reaches_the_report_and_its_form(chapter):
    [parameter] = [each for each in chapter.parameters if each.name == "permit_cost"]
    assert (parameter.label, parameter.section) == ("Cost of a permit", q.Section.MORE)
    given = {"system": "WithPermit", "lifetime": "exponential(scale=900)"}
    assert chapter.inputs(given | {"permit_cost": "1e3"}).permit_cost == 1000
    with refused("not-allowed", "permit_cost"):
        chapter.inputs(given | {"permit_cost": "-1"})
    with pytest.raises(ValueError, match="did you mean permit_cost"):
        chapter.inputs(given | {"ptw_fee": "1"})


def test_a_new_parameter_reaches_the_notebook_and_nothing_else_changes(chapter):
    old = (ROOT / "book" / "your-data.ipynb").read_text(encoding="utf-8")
    new = declarations.rewrite_notebook(old, chapter)
    cells = zip(json.loads(old)["cells"], json.loads(new)["cells"], strict=True)
    [changed] = [after for before, after in cells if before != after]
    values = {}
    exec("".join(changed["source"]), {}, values)
    assert values["permit_cost"] == 2
    assert declarations.rewrite_notebook(new, chapter) == new


def test_a_parameter_of_one_model_stands_under_that_models_heading(chapter):
    groups = declarations.group_parameters(chapter)
    names = {heading: [each.name for each in group] for heading, group in groups.items()}
    assert names["Only for WithPermit"] == ["permit_cost"]
    assert "inspection_cost" in names[q.Section.EQUIPMENT]
    assert sum(map(len, names.values())) == len(chapter.parameters)


def test_a_new_parameter_reaches_a_register(chapter):
    shared = {"lifetime": "exponential(scale=900)", "downtime_cost": 1}
    rows = [
        {"model": "WithPermit", "inspection_cost": 1, "permit_cost": 9} | shared,
        {"model": "PeriodicChecks", "inspection_cost": 10} | shared,
    ]
    plan = an.plan(pd.DataFrame(rows), jobs=1)
    assert plan.interval[0] == pytest.approx(plan.interval[1], rel=1e-5)


def test_a_chapter_and_a_model_in_the_style_of_release_0_2_0_keep_working():
    parameters = (
        read.Parameter("oil_life", "exponential(scale=9)", read.lifetime, "time", "Oil turns bad"),
        read.Parameter("change_cost", 10, read.positive, "cost", "One change", ("table",)),
        read.Parameter("wear_cost", 1, read.within(0, 5), "cost per unit time", "Wear", (), ()),
    )
    inputs = Chapter("oil", "Oil changes", parameters).inputs({"change_cost": "2.5"})
    assert build_system(OilChange, inputs) == OilChange(
        oil_life=an.Exponential(scale=9), change_cost=2.5, wear_cost=1
    )
    assert parameters[1].label == OilChange.parameters[1].label == "Change cost"
    assert parameters[1].section == q.Section.EQUIPMENT
