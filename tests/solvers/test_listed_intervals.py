"""Searches among listed intervals and their multiples, against trying every one."""

import math
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from tests.systems import CONTACTOR, from_a_plant, random_critical, random_protection


def best_or_nearest(system, **options):
    try:
        return system.optimize(**options)
    except an.TargetError as error:
        return error.best


@pytest.mark.parametrize("model", [an.CriticalSystem, an.ProtectionSystem])
@pytest.mark.parametrize("seed", range(6))
def test_a_list_of_intervals_gives_the_best_of_each_alone(model, seed):
    system, intervals = from_a_plant(model, seed), [365, 1, 7, 30, 91]
    held = {"replace_after": [None, None, 4][seed % 3]}
    alone = [system.optimize(interval=interval, **held) for interval in intervals]
    best = system.optimize(interval=intervals, **held)
    assert best == min(alone, key=lambda result: result.cost_rate)

    [kind] = system.targets
    for result in (alone[0], alone[3]):
        held[kind.name] = result.measures[system.risk.name]
        each = [best_or_nearest(system, interval=interval, **held) for interval in intervals]
        expected = system.best_of(each, system.target_among(held))
        assert system.optimize(interval=intervals, **held) == expected


def every_multiple(system, steps, last):
    ages = np.unique(np.concatenate([np.arange(1, last / step) * step for step in steps]))
    return system.sweep(interval=[*ages, math.inf], replace_after=1)


@pytest.mark.parametrize("make", [random_critical, random_protection])
@pytest.mark.parametrize("seed", range(8))
def test_the_best_replacement_age_is_the_best_of_all_multiples(make, seed):
    system, steps = make(seed), [(0.07, 0.3), (2.5,), (4, 9)][seed % 3]
    table = every_multiple(system, steps, 60)
    least = table.cost_rate.min()

    def cost(*options):
        age = system._best_replacement_age(steps, *options)
        return system.evaluate(interval=age, replace_after=1).cost_rate

    assert cost(None) <= least * (1 + 1e-8)
    assert cost(None, 1.001 * least) <= least * (1 + 1e-8)
    assert system._best_replacement_age(steps, None, 0.999 * cost(None)) is None

    [kind] = system.targets
    reached = table[system.risk.name]
    row = min(table.cost_rate.argmin(), 60) * 3 // 4
    target = system.target_among({kind.name: (reached[row] + reached[row + 1]) / 2})
    allowed = table[reached.map(target.excess) <= 0]
    assert cost(target) == pytest.approx(allowed.cost_rate.min(), rel=1e-8)


def test_if_no_multiple_meets_the_target_the_safest_is_given():
    target = CONTACTOR.target_among({"max_failure_rate": 1e-9})
    assert CONTACTOR._best_replacement_age([90, 365], target) == 90
    assert CONTACTOR._best_replacement_age([90, 365], target, 1e9) is None


def test_a_subclass_gets_the_best_age_by_its_own_formulas():
    class Taxed(an.CriticalSystem):
        def evaluate(self, **policy):
            result = super().evaluate(**policy)
            return replace(result, cost_rate=result.cost_rate + 3 / result.cycle_length)

    taxed = Taxed(**vars(CONTACTOR))
    dearer = replace(CONTACTOR, replacement_cost=4, failure_cost=8)
    assert taxed._best_replacement_age([30], None) == dearer._best_replacement_age([30], None)
    assert taxed._best_replacement_age([30], None) > CONTACTOR._best_replacement_age([30], None)
