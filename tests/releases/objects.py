"""An object of each public class, and what a program may do with it once it is unpickled."""

import math

import scipy.stats

import analysis as an

CONTACTORS = "railway-contactors-synthetic"
POLICY = {"interval": 4380, "overhaul": 43800}


def one_of_each(folder):
    """An object of every public class, and of what a model may hold."""
    life, delay = an.Weibull(scale=10, shape=3), an.Exponential(scale=1)
    shared = {"defect": life, "delay": delay, "inspection_cost": 0.05, "replacement_cost": 1}
    critical = an.CriticalSystem(**shared, failure_cost=10)
    protection = an.ProtectionSystem(**shared, downtime_cost=5)
    periodic = an.PeriodicChecks(lifetime=life, inspection_cost=0.05, downtime_cost=1)
    finding = an.FailureFinding(lifetime=life, downtime_if_working=0.01, downtime_if_failed=0.1)
    checking = an.CheckingSchedule(lifetime=life, inspection_cost=0.5, downtime_cost=1)
    data = an.LifeData(lower=[0, 5, 7, 9], upper=[5, 9, 7, math.inf], count=[4, 3, 1, 2])
    fit = an.fit(data)
    found = [life, delay, an.Gamma(scale=2, shape=3), an.LogNormal(mu=1, sigma=0.5)]
    found += [an.Hjorth(delta=1, gamma=2, theta=3), an.Mixture([life, delay], weights=[0.2, 0.8])]
    found += [data, fit, fit.bootstrap(5), an.compare_mixture(data, 2), an.survival_steps(data)]
    found += [an.policy_uncertainty(periodic, fit.bootstrap(5)), an.sensitivities(periodic)[0]]
    for system in (critical, protection, periodic, finding):
        found += [system, system.optimize(), system.simulate(interval=2, cycles=1000)]
    for system in (critical, protection):
        found += [system.evaluate_ages(ages=[3, 5]), system.optimize_two_phase()]
        found.append(system.simulate_ages(ages=[3, 5], cycles=1000))
    found += [checking, checking.evaluate(times=[5, 8]), checking.simulate(times=[5], cycles=1000)]
    found += [an.NoEstimateError("why"), an.NumericalLimitError("why")]
    found.append(an.TargetError("why", finding.optimize()))
    found += [*voted_groups(), *logs(folder), an.study(periodic, fit, 4, samples=5)]
    objects = {type(each).__name__: each for each in found}
    objects["PeriodicChecks-scipy"] = an.PeriodicChecks(
        lifetime=scipy.stats.gamma(3), inspection_cost=0.05, downtime_cost=1
    )
    objects["Study-target"] = an.study(
        protection, today=1, allowed_intervals=[1, 2], min_availability=0.99, replace_after=4
    )
    log_fit = objects["InspectionFit"]
    pump = log_fit.system(inspection_cost=40, replacement_cost=900, failure_cost=12000)
    objects["Study-log"] = an.study(pump, log_fit, samples=5)
    objects["Bootstrap-log"] = log_fit.bootstrap(5)
    objects["Fit-delay"] = an.fit(data, delay=delay)
    objects["Fit-mixture"] = an.fit(an.read_life_data(an.example(CONTACTORS)), "weibull-mixture")
    return objects


def voted_groups():
    group = an.VotedGroup(
        needed=1, channels=2, lifetime="weibull(scale=2e5, shape=3)", inspection_cost=100,
        downtime_cost=50,
    )  # fmt: skip
    function = an.SafetyFunction(groups={"valves": group})
    for each in (group, function):
        yield from (each, each.evaluate(**POLICY), each.simulate(**POLICY, cycles=1000))


def logs(folder):
    log = an.read_inspection_log(folder / "log.csv", events={"Seized": "failure"})
    return log, an.fit_inspections(log, hold={"missed_defect": 0.2})


def _optimum(system):
    return system.loss(system.optimize())


_USES = {
    an.VotedGroup: {"evaluate": lambda group: group.evaluate(**POLICY).pfd},
    an.SafetyFunction: {"evaluate": lambda function: function.evaluate(**POLICY).pfd},
    an.Model: {"optimize": _optimum},
    an.Lifetime: {"sf": lambda life: float(life.sf(1.5)), "mean": lambda life: life.mean()},
    an.Fit: {
        "lifetime": lambda fit: fit.lifetime.mean(),
        "warnings": lambda fit: len(fit.warnings),
        "bootstrap": lambda fit: fit.bootstrap(2).lifetimes[0].mean(),
    },
    an.InspectionLog: {"to_frame": lambda log: len(log.to_frame()), "lives": lambda log: log.lives},
    an.InspectionFit: {
        "due": lambda fit: float(fit.due(interval=120).defective.sum()),
        "intervals": lambda fit: fit.confidence_intervals()["defect_scale"][1],
        "bootstrap": lambda fit: fit.bootstrap(2).params["defect_scale"][0],
        "system": lambda fit: _optimum(
            fit.system(inspection_cost=40, replacement_cost=900, failure_cost=12000)
        ),
        "held": lambda fit: len(fit.held),
        "warnings": lambda fit: len(fit.warnings),
    },
    an.Study: {
        "advised": lambda study: study.advised.interval,
        "saving": lambda study: study.saving,
        "rounding_cost": lambda study: study.rounding_cost,
        "meets_target": lambda study: study.meets_target,
        "target_binds": lambda study: study.target_binds,
        "allowed_intervals": lambda study: study.allowed_intervals and max(study.allowed_intervals),
        "options": lambda study: len(study.options),
        "warnings": lambda study: len(study.warnings),
        "html": lambda study: "<table" in study._repr_html_(),
    },
}


def uses_of(thing):
    """Functions of the object that each give a number, by name."""
    return next((uses for kind, uses in _USES.items() if isinstance(thing, kind)), {})
