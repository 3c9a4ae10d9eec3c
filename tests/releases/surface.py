"""What a program may rely on, as plain data. It looks only at what is public."""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import analysis as an

FIRST, SECOND = Path(__file__).parent / "aaaaedf", Path(__file__).parent / "2416833"
RELEASES = (FIRST, SECOND)
FOR_AUTHORS = (
    "analysis.display.fits.plot_survival",
    "analysis.display.fits.plot_probability",
    "analysis.display.fits.plot_hazard",
    "analysis.papers.chapter.Chapter",
    "analysis.chapters.chapter.Chapter",
    "analysis.display.page.open_page",
    "analysis.display.page.Page",
    "analysis.display.text.say",
    "analysis.display.text.literal",
)


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def find(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def parameters(function):
    """Each parameter's name, kind and default. None if the callable has no signature."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return None
    described = []
    for parameter in signature.parameters.values():
        described.append([parameter.name, parameter.kind.name, default_of(parameter)])
    return described


def default_of(parameter):
    if parameter.default is parameter.empty:
        return None
    is_a_function = inspect.isfunction(parameter.default)  # its repr holds an address
    return "a function" if is_a_function else repr(parameter.default)


def describe(thing):
    described = {"parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return described
    members = [name for name in dir(thing) if not hasattr(ValueError, name)]
    members = [name for name in members if not name.startswith("_")]
    methods = [name for name in members if inspect.isfunction(getattr(thing, name))]
    described["methods"] = {name: parameters(getattr(thing, name)) for name in methods}
    attributes = set(members) - set(methods)
    if dataclasses.is_dataclass(thing):
        attributes |= {field.name for field in dataclasses.fields(thing)}
    described["attributes"] = sorted(name for name in attributes if not name.startswith("_"))
    described["bases"] = [
        base.__name__
        for base in thing.__mro__[1:]
        if base.__name__ in an.__all__ or base is ValueError
    ]
    return described


def names():
    """Every public name, under the path of the module that defines it."""
    found = {}
    for name in an.__all__:
        thing = getattr(an, name)
        if thing is not an.plot:
            found[f"{thing.__module__}.{name}"] = describe(thing)
    for name in an.plot.__all__:
        found[f"analysis.plot.{name}"] = describe(getattr(an.plot, name))
    for path in FOR_AUTHORS:
        found[path] = describe(find(path))
    return found


def command(*arguments, folder=None):
    line = [sys.executable, "-m", "analysis", *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, encoding="utf-8")


def flags_in(help_text):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", help_text)))


def defaults_in(params_text):
    """The parameters that ``inspection-book params CHAPTER`` lists, with their defaults."""
    return dict(re.findall(r"^(\w+) = (.*)$", params_text, re.MULTILINE))


def keys_in(value, prefix=""):
    """The path of every key in some JSON."""
    if isinstance(value, list):
        return sorted({key for item in value for key in keys_in(item, prefix)})
    if not isinstance(value, dict):
        return []
    found = []
    for key, inner in value.items():
        found += [prefix + key, *keys_in(inner, f"{prefix}{key}.")]
    return sorted(found)


def visit_routes(server, folder):
    """The status of each route of the local page, and the keys of its JSON."""
    replies = {}

    def ask(label, method, path, body=None):
        content = json.dumps(body) if isinstance(body, dict) else body
        status, text, headers = server.request(method, path, content)
        reply = json.loads(text) if "json" in headers["Content-Type"] else None
        replies[label] = {"status": status, "keys": keys_in(reply)}
        return reply

    def upload(name):
        found = ask(f"upload {name}", "POST", f"/api/uploads?name={name}", read(name))
        return found | {"values": {}}

    def read(name):
        return (folder / name).read_bytes()

    for path in ("/", "/form/your-data", "/form/register", "/form/nothing", "/static/page.css"):
        ask(path, "GET", path)
    forms = {name: upload(name) for name in ("records.csv", "log.csv", "register.csv")}
    for name, form in forms.items():
        ask(f"sheet of {name}", "POST", "/api/sheet", form)
    forms["log.csv"]["values"] = {"events": "Seized=failure"}
    forms["safety"] = {"page": "safety-functions", "values": {}}
    forms["railway"] = {"page": "railway-contactors", "values": {"failure_cost": "10"}}
    forms["bad value"] = {"page": "railway-contactors", "values": {"failure_cost": "-1"}}
    for name, form in forms.items():
        ask(f"fields of {name}", "POST", "/api/fields", form)
        ask(f"answer to {name}", "POST", "/api/answer", form)
    run = ask("start a run", "POST", "/api/runs", forms["register.csv"])
    ask("cancel a run", "POST", f"/api/runs/{run['id']}/cancel", {})
    ask("list the runs", "GET", "/api/runs")
    return replies
