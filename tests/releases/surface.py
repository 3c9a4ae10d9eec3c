"""What a program may rely on, as plain data. It looks only at what is public."""

import dataclasses
import inspect
import re
import subprocess
import sys
from importlib import import_module

import analysis as an

FOR_AUTHORS = (
    "analysis.display.fits.plot_survival",
    "analysis.display.fits.plot_probability",
    "analysis.display.fits.plot_hazard",
    "analysis.papers.chapter.Chapter",
    "analysis.display.text.say",
    "analysis.display.text.literal",
)
PAGE = "analysis.display.page.Page"
PAGE_METHODS = ("compare", "figure", "finish")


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
        default = None if parameter.default is parameter.empty else repr(parameter.default)
        described.append([parameter.name, parameter.kind.name, default])
    return described


def describe(thing, members=None):
    described = {"parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return described
    if members is None:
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
        found[f"{thing.__module__}.{name}"] = describe(thing)
    for path in FOR_AUTHORS:
        found[path] = describe(find(path))
    found[PAGE] = describe(find(PAGE), PAGE_METHODS)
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
