import math
from dataclasses import replace

import numpy as np
import pytest

from analysis.display import verdicts
from analysis.ledger.baseline import changes, read_baseline, write_baseline
from analysis.ledger.published import Published
from analysis.ledger.results import Recorded, Result, Status
from analysis.ledger.verdicts import Ledger


def ledger(printed="0.696", void=()):
    return Ledger("c", {"t.x": Published("t.x", "Table 1", "cost", printed)}, void)


@pytest.mark.parametrize(
    ("printed", "computed", "status"),
    [
        ("0.696", 0.69649, "reproduced"),
        ("0.696", 0.69651, "differs"),
        ("0.6960", 0.6961, "differs"),
        ("181", 180.5, "reproduced"),
        ("-2.2", 2.2, "differs"),
        ("1.5e3", 1540, "reproduced"),
        ("inf", math.inf, "reproduced"),
        ("inf", 12, "differs"),
    ],
)
def test_printed_digits_set_the_tolerance(printed, computed, status):
    assert ledger(printed).record("t.x", computed).status == status


def test_a_cause_explains_only_if_it_gives_the_printed_value():
    assert ledger().record("t.x", 0.7, causes={"rounding": 0.6962}).status == "explained"
    result = ledger().record("t.x", 0.7, causes={"rounding": 0.698}, tried="And more.")
    assert result.status == "differs"
    assert result.note == "Ours is higher by 0.0040 (0.57%). Rounding gives 0.6980. And more."


def test_a_fitted_cause_is_the_last_resort_and_is_marked():
    both = ledger().record("t.x", 0.7, causes={"rounding": 0.696}, fitted={"a step": 0.696})
    assert (both.status, both.is_fitted) == ("explained", False)
    fitted = ledger().record("t.x", 0.7, causes={"rounding": 0.698}, fitted={"a step": 0.696})
    assert (fitted.note, fitted.is_fitted) == ("Fitted. A step gives 0.6960.", True)
    assert ledger().record("t.x", 0.7, fitted={"a step": 0.698}).status == "differs"


def test_the_totals_count_trivial_and_fitted_verdicts_apart():
    results = [
        ledger().record("t.x", 0.696),
        ledger().record("t.x", 0.696, trivial="It is the starting value."),
        ledger().record("t.x", 0.7, trivial="It is the starting value."),
        ledger().record("t.x", 0.7, causes={"rounding": 0.696}),
        ledger().record("t.x", 0.7, fitted={"a step": 0.696}),
        ledger().record("other", 1, "A new result"),
    ]
    assert verdicts.describe_totals(results) == (
        "we reproduce 1 to the last printed digit. For 1 our value had to match, by definition or"
        " by our choice of inputs, so the match proves nothing."
        " For 2 we get another value, and found a likely cause. For 1 of those, we had to infer a"
        " setting that the paper does not give. For 1 we get another value, and do not know why"
    )


def test_samples_are_at_best_consistent():
    assert ledger().sampled("t.x", np.linspace(0.6, 0.792, 201)).status == "consistent"
    assert ledger().sampled("t.x", np.linspace(0.7, 0.8, 201)).status == "differs"
    assert ledger().sampled("t.x", np.linspace(0.7, 0.8, 20)).status == "new"


def test_a_printed_value_for_other_inputs_gets_no_verdict():
    for result in (
        ledger(void=("t.",)).record("t.x", 0.696),
        ledger(void=("",)).unavailable("t.x", ""),
    ):
        assert (result.status, result.published) == ("new", "")
    assert ledger(void=("u.",)).record("t.x", 0.696).status == "reproduced"


def test_a_misspelt_id_or_a_nan_is_an_error():
    with pytest.raises(ValueError, match="not among the published"):
        ledger().record("t.y", 1)
    with pytest.raises(ValueError, match="not a number"):
        ledger().record("t.x", math.nan)


RESULT = Result("c", "t.x", "Table 1", "α, “cost”", "2", 2.0, Status.REPRODUCED, "")
OLD = Recorded(
    [
        RESULT,
        replace(RESULT, id="t.y", computed=math.inf),
        replace(RESULT, id="t.z", computed=None),
    ],
    {"figure1": {"a y": [0.0, 1.5, None], "empty": []}},
)


def test_the_baseline_reads_back_whole(tmp_path):
    write_baseline(tmp_path, "c", OLD)
    assert read_baseline(tmp_path, "c") == OLD
    assert changes(OLD, OLD) == []


@pytest.mark.parametrize(
    ("change", "lines"),
    [
        ({"computed": 2 + 1e-8}, []),
        ({"computed": 2.0002}, ["t.x: 2 -> 2.0002"]),
        ({"computed": None}, ["t.x: 2 -> no value"]),
        ({"status": Status.DIFFERS}, ["t.x: 2 -> 2; status reproduced -> differs"]),
        ({"published": "2.0"}, ["t.x: 2 -> 2; published 2 -> 2.0"]),
        ({"id": "t.w"}, ["t.x: 2 -> missing", "t.w: missing -> 2"]),
    ],
)
def test_moved_results_are_listed(change, lines):
    assert (
        changes(OLD, replace(OLD, results=[replace(RESULT, **change), *OLD.results[1:]])) == lines
    )


@pytest.mark.parametrize(
    ("series", "line"),
    [
        ([1e-12, 1.5002, None], "figure1 [a y] point 1: 1.5 -> 1.5002 (1 of 3 points moved)"),
        ([0.0, 1.5], "figure1 [a y]: 3 points -> 2 points"),
    ],
)
def test_moved_figures_are_listed(series, line):
    assert changes(OLD, replace(OLD, figures={"figure1": {"a y": series, "empty": []}})) == [line]
    assert changes(OLD, replace(OLD, figures={})) == ["figure1: 2 series -> missing"]
