"""The form, the report and the plan give the same advice for the same asset."""

import warnings

import numpy as np
import pandas as pd
import pytest

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.display import policies
from analysis.models.catalogue import MODELS
from analysis.reports import your_data
from analysis.web.answers import answer
from analysis.web.forms import Form

REPORT = CHAPTERS["your-data"]
KINDS = ("CriticalSystem", "ProtectionSystem", "PeriodicChecks", "FailureFinding")


def random_asset(model, rng):
    """A model's parameters, and by chance a target, holds, a calendar and today's policy."""
    scale = round(rng.uniform(300, 3000))
    values = {
        model.fitted: f"weibull(scale={scale}, shape={rng.uniform(1.5, 4):.2f})",
        "delay": f"exponential(scale={round(scale * rng.uniform(0.01, 0.3))})",
        "inspection_cost": round(rng.uniform(10, 100)),
        "replacement_cost": round(rng.uniform(500, 3000)),
        "failure_cost": round(rng.uniform(4000, 20000)),
        "downtime_cost": round(rng.uniform(20, 200)),
        "downtime_if_working": 0.5,
        "downtime_if_failed": 3,
        "false_positive": 0.1,
        "schedule": "calendar",
        "renew": "on_failure",
    }
    optional = {
        "min_availability": rng.choice([0.9, 0.99, 0.9999]),
        "max_failure_rate": rng.choice([1e-3, 1e-4, 1e-7]),
        "hold_positives": 2,
        "hold_replace_after": rng.integers(2, 9),
        "allowed_intervals": rng.choice(["7 14 30 91 182 365", "91 182 365"]),
        "current_interval": rng.choice([30, 60, 365]),
    }
    values |= {name: value for name, value in optional.items() if rng.random() < 0.6}
    taken = {each.name for each in (*model.parameters, *model.targets)}
    taken |= {f"hold_{part.name}" for part in model.policy_parts}
    taken |= {"allowed_intervals", "current_interval"}
    return {name: str(value) for name, value in values.items() if name in taken}


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 24))]
)
def test_the_form_the_report_and_the_plan_agree(seed):
    name = KINDS[seed % len(KINDS)]
    model = MODELS[name]
    asset = random_asset(model, np.random.default_rng(seed))
    typed = {"lifetime" if key == model.fitted else key: text for key, text in asset.items()}
    typed |= {"system": name, "time_unit": "days"}

    study = your_data.make_study(REPORT.inputs(typed))
    form = answer(Form(REPORT, typed))
    with warnings.catch_warnings(action="ignore"):
        plan = an.plan(pd.DataFrame([{"model": name, **asset}]), jobs=1).iloc[0]

    assert form["misses_target"] == (not study.meets_target) == bool(plan.error)
    assert policies.advice(study.advised, "days") in form["headline"].lower()
    if study.advised.has_interval:
        loss = study.system.loss(study.advised)
        assert form["chart"]["marks"]["best"] == (study.advised.interval, loss)
    if study.today:
        loss = study.system.loss(study.today)
        assert form["chart"]["marks"]["today"] == (study.today.interval, loss)
    if study.meets_target:
        assert plan.policy == policies.advice(study.advised, "")
        assert plan.interval == study.best.interval
        assert bool(plan.get("warning")) == bool(study.notices) == bool(form["cautions"])
    if study.meets_target and study.today and name != "FailureFinding":
        assert plan.saving == study.saving
