import numpy as np
import pytest

import analysis as an
from tests.systems import CONTACTOR


def test_standard_errors_match_the_spread_between_seeds():
    runs = [
        CONTACTOR.simulate(interval=181, replace_after=2, cycles=2000, seed=s) for s in range(400)
    ]
    for name in runs[0].stderr:
        spread = np.std([getattr(run, name) for run in runs])
        assert np.mean([run.stderr[name] for run in runs]) == pytest.approx(spread, rel=0.12)


def test_a_seed_fixes_the_result():
    first, again, other = (CONTACTOR.simulate(interval=181, cycles=500, seed=s) for s in (1, 1, 2))
    assert first == again != other


def test_too_many_cycles_are_past_a_limit():
    with pytest.raises(an.NumericalLimitError) as refusal:
        CONTACTOR.simulate(interval=100, cycles=10**10)
    assert refusal.value.notice.field == "cycles"
