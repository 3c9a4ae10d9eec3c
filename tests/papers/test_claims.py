"""A claim that cannot fail on a run's inputs is untested, in every chapter."""

import math
from types import SimpleNamespace

import pytest

from analysis.display.verdicts import falls, never_rises, rises
from analysis.ledger.results import Qualifier
from analysis.papers.cases import Policies
from analysis.papers.railway_contactors import claims as railway
from tests.notebooks import run_cells

INF = math.inf
CELLS = {
    "railway-contactors": (
        "contactor = an.",
        "T, M = ",
        "trial = ",
        "best = contactor",
        "by_count = {",
        "perfect = {",
        "stock = contactor",
        "systems, optima = {}",
        "def plot_reliability",
        "checked = best",
    ),
    "isolation-valve": (
        "changes = {",
        'changes["4"]',
        "def optima",
        "sure = {",
        "table4 = ",
        "waits = ",
    ),
    "safety-valve": (
        "renewals = ",
        "def uptime",
        "square_root = ",
        "shortest = ",
        "def slower",
        "def with_shape",
        "scale = table_scale",
        "table_optima = ",
        "def lead_of_age",
    ),
    "checking-schedules": (
        "item = an.",
        "def barlow_edge",
        "def three_rules",
        "whole = {",
        "erring = an.",
        "def exact_costs",
        "def best_pair",
        "free = erring",
        "def papers_costs",
        "rows = []",
        "weibull_scale = ",
        "def try_slow_checks",
    ),
}


def split_claims(chapter, **given):
    """The ids of the claims that a run tests, and of those that it leaves untested."""
    page = run_cells(chapter, *CELLS[chapter], "claims(page", **given)["page"]
    results = page.ledger.results
    claims = {id.removeprefix("claim."): results[id] for id in results if id.startswith("claim.")}
    untested = {id for id, result in claims.items() if result.qualifier == Qualifier.UNTESTED}
    return claims.keys() - untested, untested


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chapter", "given", "untested", "tested"),
    [
        (
            "railway-contactors",
            {"failure_cost": 10, "delay": "weibull(scale=60, shape=2)"},
            {"false_alarms_neutral", "false_alarms_help", "failure_cost_imperfect"},
            {"weak_parts_perfect", "no_weak_parts"},
        ),
        (
            "railway-contactors",
            {"false_positive": 0, "missed_defect": 0},
            {"weak_parts_imperfect", "errors_among_weak_parts", "no_weak_parts"},
            {"false_positives", "false_alarms_neutral"},
        ),
        (
            "railway-contactors",
            {"inspection_cost": 3, "inspect_at_replacement": False},
            {"false_positives", "missed_defects", "no_weak_parts", "reliable_of_four"},
            set(),
        ),
        (
            "railway-contactors",
            {"failure_cost": 0},
            {"failure_cost_perfect", "failure_cost_imperfect", "no_weak_parts"},
            set(),
        ),
        (
            "isolation-valve",
            {"inspection_cost": 3},
            {"shape", "delay", "downtime_cost", "perfect_inspection", "missed_failure"},
            set(),
        ),
        (
            "isolation-valve",
            {"defect": "weibull(scale=10, shape=1)"},
            {"delay", "downtime_cost", "missed_failure"},
            {"perfect_inspection", "pure_missed_failure"},
        ),
        ("isolation-valve", {"downtime_cost": 0.01}, {"postponement", "shape"}, set()),
        (
            "safety-valve",
            {"downtime_if_working": 0},
            {"calendar_longer", "shape_in_tables", "shape_at_one_mean", "renewal_harms"},
            set(),
        ),
        (
            "safety-valve",
            {"downtime_if_failed": 8},
            {"schedules_alike", "calendar_longer"},
            {"shape_in_tables", "renewal_harms"},
        ),
        (
            "safety-valve",
            {"downtime_if_working": 1e-3, "downtime_if_failed": 500},
            {"shape_at_one_mean"},
            {"schedules_alike"},
        ),
        (
            "checking-schedules",
            {"missed_failure": 0, "checking_time": 0},
            {"first_then_period", "settles"},
            {"rules_close", "ny_best", "first_longer"},
        ),
        (
            "checking-schedules",
            {"inspection_cost": 10},
            {"rules_close", "ny_best"},
            {"first_then_period", "settles"},
        ),
    ],
)
def test_a_claim_that_cannot_fail_is_untested(chapter, given, untested, tested):
    found_tested, found_untested = split_claims(chapter, **given)
    assert untested <= found_untested
    assert tested <= found_tested


def policy(count, interval):
    values = {"interval": interval, "replace_after": count}
    return SimpleNamespace(policy=values, has_interval=0 < interval < math.inf)


def test_a_flat_run_neither_rises_nor_falls():
    assert rises([1, 1, 2]) and falls([math.inf, 2, 2]) and never_rises([1, 1])
    assert not (rises([1, 1]) or falls([1, 1]) or rises([1, 3, 2]) or falls([math.inf] * 2))


def test_the_error_of_a_search_is_no_trend():
    assert not rises([180.9, 180.9 * (1 + 1e-9)])


def test_no_maintenance_has_no_inspections_and_continuous_watching_no_age():
    policies = [policy(math.inf, math.inf), policy(math.inf, 0), policy(3, 2)]
    assert Policies(policies).counts == [0, math.inf, 3]
    assert Policies(policies).ages == [math.inf, math.inf, 6]


@pytest.mark.parametrize(
    ("trend", "counts", "intervals", "holds"),
    [
        (railway.inspects_more, [1, 2, 9], [640, 176, 42], True),
        (railway.inspects_more, [1, 1, 1], [640, 176, 42], False),
        (railway.inspects_more, [INF, INF], [540, 390], True),
        (railway.inspects_more, [INF, INF], [52, 56], False),
        (railway.inspects_more, [INF, 2, 9], [INF, 176, 42], True),
        (railway.inspects_more, [INF, INF], [INF, INF], False),
        (railway.inspects_less, [2, 2, 1], [178, 181, 383], True),
        (railway.inspects_less, [2, 5, 3], [178, 181, 383], False),
        (railway.inspects_less, [2, INF], [178, INF], True),
        (Policies.lengthen_interval, [1, 2, 3], [327, 181, 161], False),
        (Policies.lengthen_interval, [9, 3], [57, 161], True),
        (railway.replaces_earlier, [2, 1, 1], [181, 136, 115], True),
        (railway.replaces_earlier, [2, 3], [181, 100], False),
        (railway.replaces_earlier, [INF, INF], [23, 17], False),
        (railway.only_replaces, [1, 1], [327, 327], True),
        (railway.only_replaces, [1, 1], [INF, INF], False),
    ],
)
def test_a_trend_reads_an_infinite_m_or_t_for_what_it_means(trend, counts, intervals, holds):
    assert trend(Policies(list(map(policy, counts, intervals)))) == holds
