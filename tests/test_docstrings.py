"""Every public callable documents each of its arguments, and what it returns."""

import ast
import inspect
import re
import textwrap
from functools import cache, cached_property
from itertools import pairwise

import pytest

import analysis as an
from analysis.models.quantities import Quantity, declare
from tests.releases.surface import FOR_AUTHORS, find


def public_things():
    things = [getattr(an, name) for name in an.__all__ if name != "plot"]
    things += [getattr(an.plot, name) for name in an.plot.__all__]
    things += [*map(find, FOR_AUTHORS), Quantity, declare]
    return {thing.__name__: thing for thing in things}


def sections(thing):
    """The text of each of a docstring's sections, by its title."""
    _, *rest = re.split(r"^([A-Z][\w ]+)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    return dict(zip(rest[::2], rest[1::2], strict=True))


def described_in(text):
    """The names that head an entry which has a description under it."""
    headings = re.findall(r"^(\S.*)\n +\S", text, flags=re.MULTILINE)
    return {name for line in headings for name in re.findall(r"\w+", line.partition(":")[0])}


@cache
def fields_described(cls):
    """The fields that a class describes, in its docstring or in a string under the field."""
    found = sections(cls)
    names = described_in(found.get("Parameters", "") + found.get("Attributes", ""))
    [definition] = ast.parse(textwrap.dedent(inspect.getsource(cls))).body
    for statement, following in pairwise(definition.body):
        if isinstance(statement, ast.AnnAssign) and isinstance(following, ast.Expr):
            names.add(statement.target.id)
    return names


def arguments(thing):
    try:
        names = inspect.signature(thing).parameters
    except ValueError:  # an exception that takes only its message
        return set()
    return {name for name in names if name not in ("self", "cls") and not name.startswith("_")}


def gaps_of_function(name, function):
    if not inspect.getdoc(function):
        return [f"{name}: no docstring"]
    found = sections(function)
    lacking = sorted(arguments(function) - described_in(found.get("Parameters", "")))
    returns = inspect.signature(function).return_annotation not in (None, "None")
    if returns and not found.keys() & {"Returns", "Yields"}:
        lacking.append("Returns")
    return [f"{name}: {', '.join(lacking)}"] if lacking else []


def gaps_of_class(name, cls):
    ours = [each for each in cls.__mro__ if each.__module__.startswith("analysis.")]
    lacking = set() if issubclass(cls, Exception) else arguments(cls)
    lacking = lacking.difference(*map(fields_described, ours))
    gaps = [f"{name}: {', '.join(sorted(lacking))}"] if lacking else []
    if not cls.__doc__ or cls.__doc__.startswith(f"{name}("):
        gaps.append(f"{name}: no docstring")
    members = {key for each in ours for key in vars(each) if not key.startswith("_")}
    for member in sorted(members - arguments(cls)):
        value = getattr(cls, member)
        owner = next(each for each in ours if member in vars(each)).__name__
        if isinstance(value, property | cached_property):
            if not inspect.getdoc(value):
                gaps.append(f"{owner}.{member}: no docstring")
        elif inspect.isroutine(value):
            gaps += gaps_of_function(f"{owner}.{member}", value)
    return gaps


def gaps_of(name, thing):
    return gaps_of_class(name, thing) if inspect.isclass(thing) else gaps_of_function(name, thing)


@pytest.mark.parametrize(("name", "thing"), public_things().items(), ids=list(public_things()))
def test_a_public_callable_documents_its_arguments_and_its_return(name, thing):
    assert gaps_of(name, thing) == []


def test_the_gaps_in_a_docstring_are_found():
    def area(width, height, unit) -> float:
        """Return the area of a width and a height.

        Parameters
        ----------
        width : float, in a unit
            In metres.
        height
        """

    assert gaps_of("area", area) == ["area: height, unit, Returns"]
