"""Record what the importable ``analysis`` offers and writes, to hold later versions to it.

With a checkout of the release at RELEASE:
``PYTHONPATH=RELEASE:. python tests/releases/capture.py tests/releases/COMMIT``.
"""

import csv
import json
import math
import pickle
import shutil
import sys
import tempfile
from pathlib import Path

import scipy.stats

import analysis as an
from tests.releases import surface

CHECKOUT = Path(an.__file__).parents[1]
COMMANDS = ("build", "rerun", "params", "check", "fit", "plan")
RECORDS = "Age (days),Status\n410,F\n760,F\n980,S\n1250,F\n1630,F\n1900,S\n2340,F\n2710,F\n"
PARAMETERS = "periodic-checks:\n  downtime_cost: 80\n  cycles: 1e3\n"
LIFE = '"weibull(scale=1000, shape=2.5)"'
REGISTER = f"""\
asset,model,lifetime,defect,delay,inspection_cost,replacement_cost,downtime_cost,failure_cost,\
downtime_if_working,downtime_if_failed,min_availability,Repair time,Channel,SIL
A,PeriodicChecks,{LIFE},,,1,5,0.1,,,,0.95,8,1,2
B,ProtectionSystem,,{LIFE},exponential(scale=100),0.05,1,0.05,,,,,8,2,2
C,CriticalSystem,,{LIFE},exponential(scale=100),0.05,1,,10,,,,4,1,
D,FailureFinding,{LIFE},,,,,,,1,3,,4,1,1
E,CheckingSchedule,{LIFE},,,20,,0.1,,,,,,,
F,PeriodicChecks,weibull(scale=1000),,,1,5,0.1,,,,,,,
"""


def one_of_each():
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
    objects = {type(each).__name__: each for each in found}
    objects["PeriodicChecks-scipy"] = an.PeriodicChecks(
        lifetime=scipy.stats.gamma(3), inspection_cost=0.05, downtime_cost=1
    )
    return objects


def write_pickles(folder):
    folder.mkdir(exist_ok=True)
    contents = {}
    for name, thing in one_of_each().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing, protocol=4))
        contents[name] = {
            field: repr(value)
            for field, value in vars(thing).items()
            if isinstance(value, float | int | str) and not field.startswith("_")
        }
        if hasattr(thing, "optimize"):
            best = vars(thing.optimize())
            measure = next(n for n in ("cost_rate", "cycle_cost", "availability") if n in best)
            contents[name]["optimize()"] = [measure, best[measure]]
    return contents


def write_files(folder):
    for name, text in (
        ("records.csv", RECORDS),
        ("parameters.yml", PARAMETERS),
        ("register.csv", REGISTER),
    ):
        (folder / name).write_text(text, encoding="utf-8")
    for plan in ("plan.csv", "plan.xlsx"):
        surface.command("plan", "register.csv", "--out", plan, folder=folder)
    with tempfile.TemporaryDirectory() as out:
        arguments = ("periodic-checks", "-f", "parameters.yml", "--out", out)
        surface.command("rerun", *arguments, folder=folder).check_returncode()
        for name in ("run.json", "results.csv"):
            shutil.copy(Path(out, name), folder)
        shutil.copy(Path(out, ".inspection-book.json"), folder / "manifest.json")
    (folder / "baseline").mkdir(exist_ok=True)
    for path in (CHECKOUT / "data" / "baseline").glob("your-data.*"):
        shutil.copy(path, folder / "baseline")


def result_ids(chapter):
    text = (CHECKOUT / "data" / "baseline" / f"{chapter}.csv").read_text(encoding="utf-8")
    return [row["id"] for row in csv.DictReader(text.splitlines())]


def main(folder):
    def said(*arguments):
        return surface.command(*arguments, folder=folder).stdout

    write_files(folder)
    chapters = [line.split()[0] for line in said("params").splitlines()]
    fits = {"every family": (), "one family": ("--family", "weibull")}
    pinned = {
        "names": surface.names(),
        "exported": an.__all__,
        "flags": {name: surface.flags_in(said(name, "--help")) for name in COMMANDS},
        "parameters": {name: surface.defaults_in(said("params", name)) for name in chapters},
        "result_ids": {name: result_ids(name) for name in chapters},
        "fit_json": {
            name: [flags, surface.keys_in(json.loads(said("fit", "records.csv", "--json", *flags)))]
            for name, flags in fits.items()
        },
        "pickles": write_pickles(folder / "pickles"),
    }
    for name, content in pinned.items():
        if isinstance(content, dict):  # an entry to a line
            lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
            text = "{\n" + ",\n".join(lines) + "\n}"
        else:
            text = json.dumps(content)
        (folder / f"{name}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
