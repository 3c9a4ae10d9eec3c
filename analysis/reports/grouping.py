"""The groups in the file of the report on life data, and the one that the report plans for."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from analysis.chapters.chapter import Inputs
from analysis.core.notices import Fix, Name, Notice, NoticeError
from analysis.fitting.data import LifeData
from analysis.fitting.few_failures import LowerBound
from analysis.fitting.fits import Fit
from analysis.fitting.groups import GroupFits, fit_each_group
from analysis.fitting.maximise import NoEstimateError
from analysis.inputs import parameters as read
from analysis.inputs.life_groups import GroupedReading, read_life_groups
from analysis.inputs.options import ReadOptions
from analysis.inputs.parameters import Parameter
from analysis.inputs.records.labels import group_key
from analysis.reports import parameters as shared
from analysis.reports.parameters import declare_option, read_text

_MOST_OFFERED = 12
"""At most this many groups are named in a message, or offered as buttons."""
PARAMETERS = (
    replace(
        declare_option("by", read_text, "The heading of a column that names groups, such as Type"),
        label="Group by",
    ),
    declare_option(
        "group", read_text, "The group to plan for. By default, the one with the most failures"
    ),
    Parameter("shared_shape", False, read.flag, "", "Whether all the groups have the same shape"),
)


def check_options(inputs: Inputs, has_a_delay: bool) -> None:
    """Refuse a group with no column to find it in, and a shape that cannot be shared."""
    words: tuple[str, ...]
    if inputs.group is not None and not inputs.by:
        words = (Name("group"), " needs ", Name("by"), ", the column that names the groups")
        raise NoticeError.of("missing", *words, field="by")
    if not (inputs.by and inputs.shared_shape):
        return
    if inputs.prior:
        words = (" estimates the shape, but ", Name("prior"), " holds it: give one of the two")
        raise NoticeError.of("conflict", Name("shared_shape"), *words, field="shared_shape")
    if has_a_delay:
        words = (" cannot be fitted to ages that include a delay. Hold the ", Name("shape"))
        raise NoticeError.of("conflict", Name("shared_shape"), *words, field="shared_shape")


def read_groups(inputs: Inputs) -> GroupedReading:
    """Read the records of each group. The last reading is kept."""
    return shared.read_file(_make_reader(inputs.by), inputs.data, inputs)


@lru_cache(maxsize=1)
def _make_reader(by: str) -> Callable[[Path, ReadOptions], GroupedReading]:
    """Return one and the same function for one column, so that its reading can be kept."""
    return partial(read_life_groups, by=by)


def choose_group(inputs: Inputs) -> str:
    """Return the name of the group to plan for, as the file spells it."""
    grouped = read_groups(inputs)
    if inputs.group is None:
        return max(grouped.groups, key=lambda name: grouped.groups[name].failures)
    name = grouped.index_names().get(group_key(inputs.group))
    if name is None:
        names = list(grouped.groups)
        words = f" is {inputs.group!r}, which column {grouped.by!r} does not hold. It has "
        words += ", ".join(map(repr, names[:_MOST_OFFERED]))
        words += " and others" if len(names) > _MOST_OFFERED else ""
        fixes = _offer_groups(names)
        raise NoticeError.of("unknown-group", Name("group"), words, field="group", fixes=fixes)
    if name in grouped.refused:
        with shared.blaming("data"):
            raise NoticeError(grouped.refused[name])
    return name


def _offer_groups(names: list[str]) -> tuple[Fix, ...]:
    return tuple(Fix(f"Plan for “{name}”", "group", name) for name in names[:_MOST_OFFERED])


def check_groups(inputs: Inputs) -> list[Notice]:
    """Warn of groups that could not be read, and of a group that the user did not choose."""
    grouped, chosen = read_groups(inputs), choose_group(inputs)
    notices = [
        notice.prefixed(f"The group {name!r} is left out: ")
        for name, notice in list(grouped.refused.items())[:_MOST_OFFERED]
    ]
    others = [name for name in grouped.groups if name != chosen]
    if inputs.group is None and others:
        notices.append(
            Notice(
                "group-not-chosen",
                f"The plan is for the group {chosen!r}, since no other has more failures.",
                field="group",
                remedy="To plan for another, set group to its name.",
                fixes=_offer_groups([chosen, *others]),
            )
        )
    return notices


def fit_all_groups(inputs: Inputs) -> GroupFits:
    """Fit each group's ages as they are on record, with no prior. The last fits are kept."""
    groups = tuple(read_groups(inputs).groups.items())
    family = "weibull" if inputs.family == "auto" else inputs.family
    return _fit_once(groups, family, inputs.shared_shape, inputs.shape)


@lru_cache(maxsize=1)
def _fit_once(
    groups: tuple[tuple[str, LifeData], ...], family: str, shared_shape: bool, shape: float | None
) -> GroupFits:
    return fit_each_group(dict(groups), family, shared_shape=shared_shape, shape=shape)


def fit_with_shared_shape(inputs: Inputs, group: str) -> Fit:
    """Return a group's fit with the shape of all, or its lower bound if it has no failure."""
    found = fit_all_groups(inputs)
    if group in found.fits:
        return found.fits[group]
    if found.fits and found.family == "weibull" and not found.data[group].failures:
        shape = next(iter(found.fits.values())).params["shape"]
        return LowerBound.of(found.data[group], shape)
    raise NoEstimateError(found.refusals[group])
