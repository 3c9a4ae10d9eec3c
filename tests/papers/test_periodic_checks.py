"""The causes for Rodrigues Dias (2006), against closed forms, plain sums and the printed tables."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import analysis as an
from analysis.ledger.published import read_published
from analysis.papers.periodic_checks import error_tables as paper

PRINTED = read_published("periodic-checks")
BATHTUB = an.Hjorth(delta=0.01, gamma=1, theta=1)
RATIOS = (0.0125, 0.025, 0.05, 0.1)
TABLE_32_RATIOS = (0.0125, 0.05)


def case(life, ratio):
    return an.PeriodicChecks(lifetime=life, inspection_cost=ratio * life.mean(), downtime_cost=1)


def exponential_errors(ratio):
    """Q1 to Q3 in closed form: at a mean of 1, the optimum solves (1 + P)e^−P = 1 − r′."""

    def cost_rate(period):
        return 1 + (ratio + math.expm1(-period)) / period

    best = brentq(lambda period: (1 + period) * math.exp(-period) - 1 + ratio, 0, 5, xtol=1e-14)
    rule = 2 * ratio / (math.sqrt(2 * ratio) - ratio)
    hidden = best / -math.expm1(-best) - 1
    return {
        "q1": 100 * (rule / best - 1),
        "q2": 100 * (cost_rate(rule) / cost_rate(best) - 1),
        "q3": 100 * (1 - best / 2 / hidden),
    }


def matching(row, errors_at):
    """The cells of a row of Table 3.2 that ``errors_at(ratio)`` gives."""
    return {
        (ratio, name)
        for ratio in TABLE_32_RATIOS
        for name, value in errors_at(ratio).items()
        if PRINTED[f"table32.{row}.r{ratio}.{name}"].matches(value)
    }


@pytest.mark.parametrize("ratio", RATIOS)
def test_with_the_true_mean_the_errors_are_the_closed_forms(ratio):
    found = paper.compute_errors_with_mean(case(an.Exponential(scale=7), ratio), ratio, 7)
    assert found == pytest.approx(exponential_errors(ratio), abs=1e-4)


def test_with_a_rounded_mean_the_errors_are_those_of_a_plain_sum_on_a_grid():
    mean, ratio = 2.47, 0.05
    periods = np.linspace(0.7, 1, 3001)
    ages = np.outer(periods, np.arange(150))
    checks = (np.exp(-0.005 * ages**2) / (1 + ages)).sum(axis=1)
    hidden = periods * checks - mean
    best = np.argmin((ratio * mean * checks + hidden) / (mean + hidden))
    found = paper.compute_errors_with_mean(case(BATHTUB, ratio), ratio, mean)
    assert found["q3"] == pytest.approx(100 * (1 - periods[best] / 2 / hidden[best]), abs=0.002)


@pytest.mark.parametrize("decimals", [1, 2, 3, 4])
def test_only_two_decimals_of_hjorths_mean_give_the_printed_q2_and_q3(decimals):
    mean = round(BATHTUB.mean(), decimals)
    found = matching("hjorth", lambda r: paper.compute_errors_with_mean(case(BATHTUB, r), r, mean))
    wanted = {(ratio, name) for ratio in TABLE_32_RATIOS for name in ("q2", "q3")}
    assert (found == wanted) == (decimals == paper.MEAN_DECIMALS)


@pytest.mark.parametrize("ratio", TABLE_32_RATIOS)
def test_the_rule_c1_gives_hjorths_printed_q1_with_either_mean(ratio):
    system, printed = case(BATHTUB, ratio), PRINTED[f"table32.hjorth.r{ratio}.q1"]
    assert printed.matches(paper.compute_q1_of_rule_c1(system, system.optimize()))
    by_u1 = paper.compute_errors_with_mean(system, ratio, paper.round_mean(system))["q1"]
    assert printed.matches((100 + by_u1) * (1 - math.sqrt(ratio / 2)) - 100)


def test_each_trial_for_the_lognormal_mends_one_cell_and_breaks_others():
    life = an.LogNormal(mu=0, sigma=1)
    ours = matching("lognormal", lambda r: paper.compute_errors_with_sigma(1, r))
    mean = paper.round_mean(case(life, 0.05))
    trials = [
        matching("lognormal", lambda r: paper.compute_errors_with_mean(case(life, r), r, mean))
    ]
    for sigma in paper.OTHER_SIGMAS:
        trials.append(
            matching("lognormal", lambda r, s=sigma: paper.compute_errors_with_sigma(s, r))
        )
    assert [(len(trial - ours), len(ours - trial) > 1) for trial in trials] == [(1, True)] * 3


@pytest.mark.parametrize("ratio", RATIOS)
def test_the_rounded_table_gives_the_printed_q6_to_q8_and_no_negative_q4(ratio):
    system = case(an.Exponential(scale=1), ratio)
    found = paper.rebuild_errors_from_table(system, exponential_errors(ratio))
    for name in ("q6", "q7", "q8"):
        assert PRINTED[f"table41.r{ratio}.{name}"].matches(found[name])
    assert found["q4"] > 0


@pytest.mark.parametrize("ratio", RATIOS)
def test_without_the_rounding_it_gives_none_of_them(ratio, monkeypatch):
    monkeypatch.setattr(paper, "TABLE_DECIMALS", 12)
    system = case(an.Exponential(scale=1), ratio)
    found = paper.rebuild_errors_from_table(system, exponential_errors(ratio))
    exact = system.optimize().downtime
    for rule, name in enumerate(("q6", "q7", "q8"), 1):
        error = 100 * (an.approximate_downtime(system, rule) / exact - 1)
        assert found[name] == pytest.approx(error, abs=1e-5)
        assert not PRINTED[f"table41.r{ratio}.{name}"].matches(found[name])
