"""An asset in a plant's own terms: the kind of its failure, its MTBF and its P-F interval."""

import math
from dataclasses import dataclass, replace
from typing import Any

from analysis.core import checks
from analysis.core.notices import Name, NoticeError
from analysis.fitting.priors import WEIGHT
from analysis.inputs.columns import Table
from analysis.inputs.parameter_tables import name_of
from analysis.lifetimes import Exponential, Weibull
from analysis.models.base import Model
from analysis.models.critical import CriticalSystem
from analysis.models.periodic import PeriodicChecks
from analysis.models.protection import ProtectionSystem
from analysis.models.quantities import TIME, Quantity, choice

FAILURE = choice(
    "failure",
    "Whether a failure shows at once (revealed, or evident), or only to a test (hidden)",
    ("revealed", "evident", "hidden"),
    also_called=("failure type", "hidden or evident"),
)
_DECLARED = (
    FAILURE,
    Quantity(
        "mtbf",
        TIME,
        "The mean age at failure if nothing is done",
        checks.positive,
        label="MTBF",
        also_called=("MTTF", "mean life", "mean time between failures", "vendor MTBF"),
    ),
    Quantity(
        "shape",
        "",
        "The Weibull shape of the age at which a defect arises, or else of the lifetime. "
        "It is 1 for no wear, and more for wear",
        checks.positive,
        also_called=("Weibull shape", "beta"),
    ),
    Quantity(
        "pf_interval",
        TIME,
        "The mean time from a defect that an inspection can find to the failure",
        label="P-F interval",
        also_called=("P-F", "P-F time", "warning time"),
    ),
    Quantity(
        "pf_shape",
        "",
        "The Weibull shape of the P-F interval. At 3, it varies by about a third",
        checks.positive,
        label="P-F shape",
    ),
    Quantity("prior_weight", "", "How many failures the MTBF counts as, beside records", WEIGHT),
)
TERMS = {quantity.name: quantity for quantity in _DECLARED}
"""The columns that describe a row with no model."""
MODELS_MADE = (CriticalSystem, ProtectionSystem, PeriodicChecks)
LIFETIMES_MADE = ("lifetime", "defect", "delay")
DEFAULTS = {"shape": 1.0, "pf_shape": 3.0, "prior_weight": 1.0}
OTHER_SHAPES = {"shape": 2.5, "pf_shape": 1.0}
"""For each default shape, another that is likely, under which the policy is tried too."""
_NO_WARNING = 1e-12
"""A failure that gives no warning follows its defect by this share of the MTBF."""


@dataclass(frozen=True, kw_only=True)
class Terms:
    """A row's values under the `TERMS`, in the plan's unit of time. None is an empty cell."""

    failure: str
    mtbf: float | None = None
    shape: float | None = None
    pf_interval: float | None = None
    pf_shape: float | None = None
    prior_weight: float = DEFAULTS["prior_weight"]

    @property
    def model(self) -> type[Model]:
        if self.failure != "hidden":
            return CriticalSystem
        return ProtectionSystem if self.pf_interval else PeriodicChecks

    @property
    def replaces_by_age(self) -> bool:
        """Whether an inspection has nothing to find, so that only replacement can help."""
        return self.failure != "hidden" and not self.pf_interval

    @property
    def default_shapes(self) -> list[str]:
        """The names of the shapes that are needed, but not given."""
        needed = ("shape", "pf_shape") if self.pf_interval else ("shape",)
        return [name for name in needed if getattr(self, name) is None]

    def with_other_shape(self, name: str) -> "Terms":
        """Return these terms with another likely value for the shape ``name``."""
        change: dict[str, Any] = {name: OTHER_SHAPES[name]}
        return replace(self, **change)

    def make_age_at_failure(self) -> Weibull:
        """Return the Weibull of the row's MTBF and shape."""
        return _make_weibull(self._require_mtbf(), self.shape or DEFAULTS["shape"], "shape")

    def make_lifetimes(self) -> dict[str, Weibull]:
        """Return the lifetime, or else the age at a defect and the delay."""
        if not self.pf_interval:
            return {"lifetime": self.make_age_at_failure()}
        mtbf = self._require_mtbf()
        if self.pf_interval >= mtbf:
            words = (Name("pf_interval"), f" of {self.pf_interval:.6g} must be shorter than ")
            words_on = (Name("mtbf"), f" of {mtbf:.6g}, which includes it: check their units")
            raise NoticeError.of("pf-too-long", *words, *words_on, field="pf_interval")
        shape, pf_shape = self.shape or DEFAULTS["shape"], self.pf_shape or DEFAULTS["pf_shape"]
        return {
            "defect": _make_weibull(mtbf - self.pf_interval, shape, "shape"),
            "delay": _make_weibull(self.pf_interval, pf_shape, "pf_shape"),
        }

    def make_system(self, parameters: dict[str, Any]) -> Model:
        """Return the model, with these lifetimes and with its other ``parameters``."""
        lifetimes: dict[str, Any] = self.make_lifetimes()
        if not self.replaces_by_age:
            return self.model(**lifetimes, **parameters)
        delay = Exponential(scale=_NO_WARNING * self._require_mtbf())
        given = {"inspection_cost": 0.0, **parameters, "inspect_at_replacement": False}
        return self.model(**given, **{"defect": lifetimes["lifetime"], "delay": delay})

    def _require_mtbf(self) -> float:
        if self.mtbf is None:
            raise NoticeError.of("missing", "this row needs ", Name("mtbf"), field="mtbf")
        return self.mtbf


def _make_weibull(mean: float, shape: float, shape_name: str) -> Weibull:
    scale = mean * math.exp(-math.lgamma(1 + 1 / shape))
    if scale == 0:
        raise checks.refusal(shape_name, shape, "a likely shape, such as 0.5 to 10")
    return Weibull(scale=scale, shape=shape)


def is_failure_word(text: str) -> bool:
    return text.lower() in FAILURE.options


def looks_like_terms(table: Table) -> bool:
    """Return whether a table seems to be a register in a plant's own terms."""
    has_words = any(any(map(is_failure_word, column.texts[:20])) for column in table.columns)
    names = set(map(name_of, table.headings))
    return has_words and bool(names & {"mtbf", "pf_interval", "replacement_cost", "downtime_cost"})
