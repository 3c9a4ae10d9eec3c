"""A lifetime for each of several groups of items, and a test of whether they differ."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError, sentences
from analysis.core.records import FrozenMap, html_table
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.few_failures import lifetime_bound
from analysis.fitting.fits import Fit, fit, make_fit
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.shared_shape import maximize_shared_shape
from analysis.lifetimes import Lifetime, LifetimeLike

if TYPE_CHECKING:
    import pandas as pd

_LEVEL = 0.05
"""Below this p-value, the groups are said to differ."""
_LEAST_SHOWN = 1e-6
_MANY_GROUPS, _FEW_FAILURES = 5, 5
"""With so many groups, and fewer failures to a group, the estimates of a shape are biased."""


@dataclass(frozen=True, kw_only=True)
class SharedShapeFit(Fit):
    """One group's fit, whose shape was estimated from all the groups."""

    def _fit_resample(self, rng: np.random.Generator) -> dict[str, float] | None:
        """Draw from the estimates' normal law, since the shape rests on other groups' items."""
        family = FAMILIES[self.family]
        return family.parameters(
            rng.multivariate_normal(family.links_of(self.params), self._covariance)
        )

    @property
    def _draws_estimates(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class GroupFits:
    """A lifetime fitted to each group of some life data, as `fit_groups` returns it.

    Attributes
    ----------
    family, shared_shape
        The family that was fitted, and whether one shape was estimated for all the groups.
    fits
        Each group's `Fit`, by the group's name, in the order of the records.
    refusals
        The reasons in ``refused`` as data, each with a code, and with any row and column.
    bounds
        If a Weibull's shape was held, the `lifetime_bound` of each group with no failure.
    pooled
        One `Fit` to all the groups in ``fits``, or None if there is none.
    p_value
        The p-value of the likelihood-ratio test of the ``fits`` against the ``pooled`` one. A small
        one shows that the groups differ. It is None with under two fits, or with a prior.
    data
        The `LifeData` of each group that could be read, whether or not it has a fit.
    """

    family: str
    shared_shape: bool
    fits: FrozenMap[Fit]
    bounds: FrozenMap[Lifetime]
    pooled: Fit | None
    p_value: float | None
    data: FrozenMap[LifeData] = field(repr=False)
    refusals: FrozenMap[Notice] = field(repr=False)

    @property
    def refused(self) -> Mapping[str, str]:
        """For each group that has no fit, the reason."""
        return FrozenMap({name: str(notice) for name, notice in self.refusals.items()})

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood of all the groups in ``fits``."""
        return math.fsum(found.log_likelihood for found in self.fits.values())

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The ``warnings`` as data, each with a code."""
        groups_warned: dict[Notice, list[str]] = {}
        for name, found in self.fits.items():
            for notice in found.notices:
                groups_warned.setdefault(notice, []).append(name)
        notices = _check_group_sizes(self)
        for notice, (first, *others) in groups_warned.items():
            more = f" and {len(others):,} more" if others else ""
            notices.append(notice.prefixed(f"Group {first!r}{more}: "))
        return tuple(notices)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful in the fits, with the names of the groups concerned."""
        return sentences(self.notices)

    def to_frame(self) -> "pd.DataFrame":
        """Return a table with a row for each group, the refused ones too.

        Returns
        -------
        pandas.DataFrame
            The ``group``, its ``lifetime`` as text that a register takes, its ``items`` and
            ``failures``, each parameter with its standard error and 95% interval, the
            ``log_likelihood``, and the reason if it was ``refused``. A ``prior_share`` or a
            ``lower_bound`` has a column where there is one.
        """
        import pandas as pd

        return pd.DataFrame(list_rows(self))

    def _repr_html_(self) -> str:
        headings = ("group", "lifetime", "items", "failures", "refused")
        rows = [[row[heading] for heading in headings] for row in list_rows(self, ".6g")]
        return f"{html_table(headings, rows)}<p>{describe_test(self)}</p>"


def fit_each_group(
    groups: Mapping[str, LifeData],
    family: str = "weibull",
    *,
    shared_shape: bool = False,
    shape: float | None = None,
    prior: LifetimeLike | None = None,
    prior_weight: float = 1.0,
    refused: Mapping[str, Notice] | None = None,
) -> GroupFits:
    """Fit a family to each group. ``refused`` has the groups that could not even be read."""
    names = FAMILIES[checks.one_of("family", family, FAMILIES)].names
    assumed: dict[str, Any] = {"shape": shape, "prior": prior, "prior_weight": prior_weight}
    if checks.flag("shared_shape", shared_shape):
        _check_shape_can_be_shared(family, assumed)
    if shared_shape and family != "exponential":  # whose shape is 1 in every group
        fits, refusals = _fit_with_shared_shape(groups, family)
    else:
        fits, refusals = _fit_separately(groups, family, assumed)

    pooled = p_value = None
    if fits:
        together = _join([found.data for found in fits.values()])
        pooled = _fit_separately({"": together}, family, assumed)[0].get("")
    if pooled and len(fits) > 1 and prior is None:
        own_parameters = 1 if shared_shape or shape is not None else len(names)
        gain = math.fsum(found.log_likelihood for found in fits.values()) - pooled.log_likelihood
        p_value = find_p_value(gain, own_parameters * (len(fits) - 1))

    bounds: dict[str, Lifetime] = {}
    if shape is not None and family == "weibull":
        for name in refusals:
            if not groups[name].failures:
                with suppress(NoEstimateError):  # no item has worked for any time
                    bounds[name] = lifetime_bound(groups[name], shape)
    return GroupFits(
        family=family,
        shared_shape=shared_shape,
        fits=FrozenMap(fits),
        bounds=FrozenMap(bounds),
        pooled=pooled,
        p_value=p_value,
        data=FrozenMap(groups),
        refusals=FrozenMap({**refusals, **(refused or {})}),
    )


def find_p_value(gain: float, extra_parameters: int) -> float:
    """Return the chance that needless parameters gain so much log-likelihood."""
    return float(special.chdtrc(extra_parameters, 2 * max(gain, 0)))


def _check_group_sizes(found: GroupFits) -> list[Notice]:
    """Warn of a bias that more groups do not lessen: each group's scale is fitted to few lives."""
    pooled, groups = found.pooled, len(found.fits)
    if pooled is None or found.family == "exponential" or pooled._held_shape is not None:
        return []
    if groups < _MANY_GROUPS or pooled.data.failures >= _FEW_FAILURES * groups:
        return []
    words = (
        f"The {groups:,} groups have only {pooled.data.failures:,} failures among them. With so "
        "few to a group, the fits overstate how alike its lives are, and the p-value is too small. "
        "Join similar groups, or hold the ",
        Name("shape"),
        ".",
    )
    return [Notice("few-failures-per-group", words, field="by")]


def _check_shape_can_be_shared(family: str, assumed: Mapping[str, object]) -> None:
    words: tuple[str, ...] = ()
    if family == MIXTURE:
        words = (" needs a family with one shape, and a mixture has two",)
    elif given := [name for name in ("shape", "prior") if assumed[name] is not None]:
        words = (" estimates the shape, but ", Name(given[0]), " holds it: give one of the two")
    if words:
        raise NoticeError.of("not-allowed", Name("shared_shape"), *words, field="shared_shape")


def _fit_separately(
    groups: Mapping[str, LifeData], family: str, assumed: Mapping[str, Any]
) -> tuple[dict[str, Fit], dict[str, Notice]]:
    fits, refusals = {}, {}
    for name, data in groups.items():
        try:
            fits[name] = fit(data, family, **assumed)
        except NoEstimateError as error:
            refusals[name] = error.notice
    return fits, refusals


def _fit_with_shared_shape(
    groups: Mapping[str, LifeData], family: str
) -> tuple[dict[str, Fit], dict[str, Notice]]:
    solutions, refusals = maximize_shared_shape(groups, family)
    fits: dict[str, Fit] = {}
    for name, solution in solutions.items():
        found = make_fit(groups[name], family, solution)
        fits[name] = SharedShapeFit(**{f.name: getattr(found, f.name) for f in fields(found)})
    return fits, refusals


def _join(groups: Collection[LifeData]) -> LifeData:
    columns = {f.name: [getattr(data, f.name) for data in groups] for f in fields(LifeData)}
    return LifeData(**{name: np.concatenate(parts) for name, parts in columns.items()})


def list_rows(found: GroupFits, digits: str = "") -> list[dict[str, object]]:
    """Return the rows of `GroupFits.to_frame`, with None for an empty cell."""
    estimates = [
        f"{name}{suffix}"
        for name in FAMILIES[found.family].names
        for suffix in ("", "_stderr", "_low", "_high")
    ]
    headings = ["group", "lifetime", "items", "failures", *estimates, "log_likelihood"]
    has_prior = any(each.prior is not None for each in found.fits.values())
    headings += ["prior_share"] * has_prior + ["lower_bound"] * bool(found.bounds) + ["refused"]
    rows = []
    for name in {**found.data, **found.refusals}:
        cells: dict[str, object] = {"group": name}
        if name in found.data:
            cells |= {"items": found.data[name].items, "failures": found.data[name].failures}
        if name in found.fits:
            cells |= _list_estimates(found.fits[name], digits)
        else:
            cells["refused"] = str(found.refusals[name])
        if name in found.bounds:
            cells["lower_bound"] = format(found.bounds[name], digits)
        rows.append({heading: cells.get(heading) for heading in headings})
    return rows


def _list_estimates(found: Fit, digits: str) -> dict[str, object]:
    cells: dict[str, object] = {
        "lifetime": format(found.lifetime, digits),
        "log_likelihood": found.log_likelihood,
        "prior_share": found.prior_share,
    }
    for name, (low, high) in found.confidence_intervals().items():
        cells |= {name: found.params[name], f"{name}_stderr": found.stderr[name]}
        cells |= {f"{name}_low": low, f"{name}_high": high}
    return cells


def describe_test(found: GroupFits) -> str:
    """Say what the likelihood-ratio test shows, or nothing if there is no test."""
    if found.p_value is None or found.pooled is None:
        return ""
    verdict = "differ" if found.p_value < _LEVEL else "may be alike"
    return (
        f"The {len(found.fits):,} groups with a fit {verdict}: {describe_p_value(found.p_value)} "
        f"against one fit for them all, {found.pooled.lifetime:.4g}."
    )


def describe_p_value(p_value: float) -> str:
    """Write a p-value. The chi-squared rule is too rough to tell very small ones apart.

    >>> describe_p_value(0.038436), describe_p_value(0.0)
    ('p = 0.038', 'p < 1e-06')
    """
    return f"p < {_LEAST_SHOWN:g}" if p_value < _LEAST_SHOWN else f"p = {p_value:.2g}"
