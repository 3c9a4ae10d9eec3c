"""A component and its prices, as a forecast takes them."""

from dataclasses import dataclass, replace

from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.solvers.detection import Detection

ROUNDING = 1e-9
"""Two times that differ by less than this share are the same time."""
NEGLIGIBLE = 1e-14
"""A chance below this is left out."""


@dataclass(frozen=True, kw_only=True)
class Component:
    """A component that is replaced at its first positive inspection."""

    defect: Profile
    delay: Profile | None
    """None if the defect is itself the failure."""
    detection: Detection
    missed_failure: float | None
    """None if a failure shows at once."""
    inspection_cost: float
    replacement_cost: float
    harm_cost: float
    """The cost of a unit of downtime, or of a failure over and above its replacement."""
    inspect_at_replacement: bool = False
    confirmation_cost: float | None = None
    """None if no test confirms a positive."""

    @property
    def good_stays(self) -> float:
        """The chance that a good component is still in service after an inspection."""
        return 1 - self.detection.false_positive if self.confirmation_cost is None else 1.0

    @property
    def kinds(self) -> list[tuple[float, Detection]]:
        """The share of each kind of defect that occurs, and how the test responds to that kind."""
        test = self.detection
        detectable = replace(test, undetectable=0.0)
        undetectable = Detection(test.false_positive, 1 - test.false_positive)
        kinds = [(1 - test.undetectable, detectable), (test.undetectable, undetectable)]
        return [(share, kind) for share, kind in kinds if share > 0]

    @property
    def defect_clocks(self) -> list[Profile]:
        """The distributions that run on a defect's age: the delay, and the curve of detection."""
        return [each for each in (self.delay, self.detection.curve) if each is not None]


def compute_log_survival(life: Profile, ages: Array) -> Array:
    """Return the logarithm of the survival function, which keeps its digits in both tails."""
    return -life.lifetime._cumulative_hazard(ages)


def refuse_as_too_long() -> NumericalLimitError:
    """Return the error for a forecast that needs a finer grid than the limits on work allow."""
    words = (
        Name("periods"),
        " reach too far: with so many inspections and lives, or such sharp ones, the forecast "
        "does not settle to 3 digits within its limit on work",
    )
    remedy = "Shorten the horizon, or give age=None for the long-run rates"
    return NumericalLimitError.of("too-many", *words, field="periods", remedy=remedy)
