"""Record what the importable ``analysis`` offers and writes, to hold later versions to it.

Clone the release to RELEASE, and run ``git sparse-checkout set analysis book data docs`` there so
that its tests do not hide these. Then, with absolute paths:
``PYTHONPATH=RELEASE:HERE python tests/releases/capture.py tests/releases/COMMIT``.
"""

import csv
import json
import pickle
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import analysis as an
from tests.inspection_logs import PUMPS
from tests.releases import objects, surface
from tests.waiting import wait_for
from tests.web.server import Server

CHECKOUT = Path(an.__file__).parents[1]
COMMANDS = ("build", "rerun", "params", "check", "fit", "fit-log", "plan", "serve")
RECORDS = "Age (days),Status\n410,F\n760,F\n980,S\n1250,F\n1630,F\n1900,S\n2340,F\n2710,F\n"
PARAMETERS = "periodic-checks:\n  downtime_cost: 80\n  cycles: 1e3\n"
LIFE = '"weibull(scale=1000, shape=2.5)"'
REGISTER = f"""\
asset,model,lifetime,defect,delay,inspection_cost,replacement_cost,downtime_cost,failure_cost,\
downtime_if_working,downtime_if_failed,min_availability,Repair time,needed,channels,max_pfd,\
allowed_intervals,hold_replace_after,hold_overhaul,current_interval,Site
A,PeriodicChecks,{LIFE},,,1,5,0.1,,,,0.95,,,,,30 91 182,,,182,North
B,ProtectionSystem,,{LIFE},exponential(scale=100),0.05,1,0.05,,,,,,,,,,8,,,North
C,CriticalSystem,,{LIFE},exponential(scale=100),0.05,1,,10,,,,,,,,,,,60,South
D,FailureFinding,{LIFE},,,,,,,1,3,,,,,,,,,,South
E,CheckingSchedule,{LIFE},,,20,,0.1,,,,,,,,,,,,,
00042,VotedGroup,exponential(scale=2e5),,,,,,,,,,8,1,2,0.001,,,87600,,East
F,PeriodicChecks,weibull(scale=1000),,,1,5,0.1,,,,,,,,,,,,,
"""
FUNCTION = """\
max_pfd: 0.01
interval: 8760
overhaul: 87600
groups:
  sensors: {needed: 2, channels: 3, lifetime: exponential(scale=2e5), common_cause: 0.1}
  valves:
    needed: 1
    channels: 2
    lifetime: weibull(scale=2e5, shape=3)
    coverage: 0.9
    interval: 4380
"""
LOG_PARAMETERS = "data: log.csv\nevents: Seized=failure\nsamples: 19\n"
JSON_COMMANDS = {
    "every family": ["fit", "records.csv", "--json"],
    "one family": ["fit", "records.csv", "--json", "--family", "weibull"],
    "a log": ["fit-log", "log.csv", "--json", "--events", "Seized=failure"],
}


def log_text():
    """A synthetic log of 30 pumps, with one word that the reader does not know."""
    rows = replace(PUMPS, period=1200).log(30, np.random.default_rng(0))
    lines = [f"P-{asset},{age:.1f},{event}" for asset, age, event in rows]
    return "\n".join(["Tag,Age (days),Result", *lines, ""]).replace(",failure", ",Seized")


def write_pickles(folder):
    (folder / "pickles").mkdir(exist_ok=True)
    contents = {}
    for name, thing in objects.one_of_each(folder).items():
        # It is used first, so that the pickle also holds whatever the object has cached.
        uses = {label: use(thing) for label, use in objects.uses_of(thing).items()}
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(thing, protocol=4))
        contents[name] = {
            field: repr(value)
            for field, value in vars(thing).items()
            if isinstance(value, float | int | str) and not field.startswith("_")
        }
        contents[name]["uses"] = uses
    return contents


def write_rerun(folder, chapter, parameters, kept):
    """Rerun a chapter, and copy some of its output: ``kept`` maps each name to its new one."""
    with tempfile.TemporaryDirectory() as out:
        arguments = ("rerun", chapter, "-f", parameters, "--out", out)
        surface.command(*arguments, folder=folder).check_returncode()
        for name, new_name in kept.items():
            shutil.copy(Path(out, name), folder / new_name)


def write_files(folder):
    for name, text in (
        ("records.csv", RECORDS),
        ("parameters.yml", PARAMETERS),
        ("register.csv", REGISTER),
        ("log.csv", log_text()),
        ("log.yml", LOG_PARAMETERS),
        ("function.yml", FUNCTION),
    ):
        (folder / name).write_text(text, encoding="utf-8")
    for plan in ("plan.csv", "plan.xlsx"):
        surface.command("plan", "register.csv", "--out", plan, folder=folder)
    run = {"run.json": "run.json", "results.csv": "results.csv"}
    manifest = {".inspection-book.json": "manifest.json"}
    write_rerun(folder, "periodic-checks", "parameters.yml", run | manifest)
    due = {"due.csv": "due.csv", "due.xlsx": "due.xlsx", "results.csv": "log-results.csv"}
    write_rerun(folder, "your-inspections", "log.yml", due)
    function = {"run.json": "function-run.json", "results.csv": "function-results.csv"}
    write_rerun(folder, "safety-functions", "function.yml", function)
    (folder / "baseline").mkdir(exist_ok=True)
    for path in (CHECKOUT / "data" / "baseline").glob("your-data.*"):
        shutil.copy(path, folder / "baseline")


def use_the_local_page(folder):
    """Visit every route, and keep the saved runs but for their pages, which are large."""
    with tempfile.TemporaryDirectory() as scratch:
        server = Server(Path(scratch))
        routes = surface.visit_routes(server, folder)
        for name, values in (
            ("register.csv", {"decimal": "."}),
            ("records.csv", {"columns": "time=Age (days), event=Status", "samples": "19"}),
        ):
            form = server.post(f"/api/uploads?name={name}", (folder / name).read_bytes())
            server.post("/api/runs", form | {"values": values})
        valves = {"needed": "1", "channels": "2", "lifetime": "exponential(scale=2e5)"}
        groups = [{"name": "valves", "values": valves}]
        server.post("/api/runs", {"page": "safety-functions", "values": {"groups": groups}})
        active = {"waiting", "running"}
        wait_for(lambda: not active & {run["state"] for run in server.runs()})
        server.stop()
        pages = shutil.ignore_patterns("html", "notebooks", ".inspection-book.json")
        shutil.copytree(server.out, folder / "saved", ignore=pages)
    for path in (folder / "saved").rglob("*.json"):  # they name the folder that they were in
        text = path.read_text(encoding="utf-8")
        path.write_text(text.replace(json.dumps(str(server.out))[1:-1], "/inspection-runs"))
    return routes


def result_ids(chapter):
    text = (CHECKOUT / "data" / "baseline" / f"{chapter}.csv").read_text(encoding="utf-8")
    return [row["id"] for row in csv.DictReader(text.splitlines())]


def main(folder):
    def said(*arguments):
        return surface.command(*arguments, folder=folder).stdout

    folder.mkdir(exist_ok=True)
    write_files(folder)
    chapters = [line.split()[0] for line in said("params").splitlines()]
    pinned = {
        "names": surface.names(),
        "exported": an.__all__,
        "flags": {name: surface.flags_in(said(name, "--help")) for name in COMMANDS},
        "parameters": {name: surface.defaults_in(said("params", name)) for name in chapters},
        "result_ids": {name: result_ids(name) for name in chapters},
        "json_keys": {
            name: [arguments, surface.keys_in(json.loads(said(*arguments)))]
            for name, arguments in JSON_COMMANDS.items()
        },
        "pickles": write_pickles(folder),
        "routes": use_the_local_page(folder),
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
