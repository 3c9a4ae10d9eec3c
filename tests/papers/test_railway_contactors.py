from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.core.sources import ROOT
from analysis.papers.cases import cases
from analysis.papers.railway_contactors import records
from analysis.papers.railway_contactors.policies import TABLE_4, printed_reliability
from tests.reference.railway_sums import PrintedSums
from tests.systems import CONTACTOR


def test_the_product_form_repeats_the_printed_recursion():
    sums = PrintedSums()
    expected = sums.reliability(362 - 1e-9, 181) ** 2 * sums.reliability(200, 181)
    found = printed_reliability(CONTACTOR, 2 * 362 + 200, interval=181, replace_after=2)
    assert found == pytest.approx(expected, rel=1e-8)


def test_the_product_form_is_exact_if_nothing_is_replaced_early():
    policy = {"interval": 383, "replace_after": 1}
    exact = CONTACTOR.reliability([500, 2000], **policy)
    assert printed_reliability(CONTACTOR, [500, 2000], **policy) == pytest.approx(exact, rel=1e-9)


def test_cases_follow_the_base_case():
    assert len(cases(CONTACTOR, TABLE_4)) == 22
    moved = cases(replace(CONTACTOR, failure_cost=100, defect=an.Gamma(scale=9, shape=2)), TABLE_4)
    assert moved["12"].failure_cost == 200
    assert TABLE_4.keys() - moved.keys() == {"1", "8", "9", "10", "19", "20"}


def test_the_stored_stand_in_is_the_draw_with_seed_0():
    path = ROOT / "data" / "examples" / "railway-contactors-synthetic.csv"
    lower, upper, count = np.genfromtxt(path, delimiter=",", skip_header=1, filling_values=np.inf).T
    stored = an.LifeData(lower=lower, upper=upper, count=count)
    assert stored == records.with_survivors(records.synthetic_ages(0))
    assert (stored.exact, stored.survivors) == (392, 34)
