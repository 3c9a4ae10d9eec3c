"""The search for a voted group's interval between proof tests."""

from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.solvers.pfd.groups import Series
from tests.systems import WORN_GROUP


def test_a_target_far_out_of_reach_is_refused_after_few_evaluations(monkeypatch):
    group = replace(WORN_GROUP, channels=4)
    policy = {"staggered": True, "overhaul": 43_800}
    means, mean = [], Series.mean
    monkeypatch.setattr(Series, "mean", lambda series: means.append(series) or mean(series))
    with pytest.raises(an.TargetError) as refusal:
        group.optimize(max_pfd=1e-7, **policy)
    assert len(means) < 80
    others = group.sweep(interval=np.geomspace(150, 1500, 9), **policy)
    assert refusal.value.best.pfd < 1.02 * others.pfd.min()
