"""What a fit to life data and a fit to an inspection log have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError
from analysis.core.types import Seed
from analysis.core.workers import parallel_map
from analysis.lifetimes import Lifetime
from analysis.models.base import Model

if TYPE_CHECKING:
    from analysis.fitting.data import LifeData
    from analysis.fitting.fits import Bootstrap
    from analysis.fitting.inspections.log import InspectionLog

T = TypeVar("T")
MAX_SAMPLES = 1_000_000


class Estimate(ABC):
    """Some of a system's inputs, as estimated from records: a `Fit` or an `InspectionFit`.

    The members with a leading underscore serve the rest of the package, and are not public.
    """

    warnings: tuple[str, ...]
    _notices: tuple[Notice, ...]

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The ``warnings`` as data, each with a code and the parameter that it concerns."""
        # A fit that release 0.2.0 pickled has only the sentences.
        return self._notices or tuple(Notice("fit-warning", text) for text in self.warnings)

    @property
    @abstractmethod
    def records(self) -> "LifeData | InspectionLog":
        """The life data or the inspection log that was fitted."""

    def apply_to(self, system: Model) -> Model:
        """Return a system with the inputs that this fit estimated or assumed.

        Parameters
        ----------
        system
            Any model. Its costs and other inputs are kept.

        Returns
        -------
        Model
            A new system of the same class.

        Raises
        ------
        ValueError
            If the fit gives an input that the model does not take.
        """
        return with_inputs(system, self._inputs_for(system))

    @abstractmethod
    def bootstrap(self, samples: int = 200, *, seed: Seed = 0) -> "Bootstrap":
        """Fit again to each of ``samples`` resamples of the records."""

    @abstractmethod
    def _inputs_for(self, system: Model) -> Mapping[str, Any]:
        """Return the system's inputs that the fit estimated or assumed, by name."""

    @abstractmethod
    def _refit_assuming(self, name: str, value: Any) -> "Estimate":
        """Fit the same records again, with another value of an input that was assumed."""

    @property
    @abstractmethod
    def _records_are(self) -> Literal["lives", "failures", "inspections"]:
        """What was fitted: the lifetime itself, ages at failure given a delay, or a log."""

    @property
    def _estimated_inputs(self) -> set[str]:
        """The inputs that were estimated and not assumed. The fitted lifetime may be left out."""
        return set()

    @property
    def _own_assumptions(self) -> dict[str, float | Lifetime]:
        """What the fit assumed that is no input of a system, such as a prior, by name."""
        return {}

    @property
    def _draws_estimates(self) -> bool:
        """Whether `bootstrap` draws estimates from their distribution, with no resampling."""
        return False

    @property
    def _has_too_few_failures(self) -> bool:
        """Whether resamples of the records would make the fit look far surer than it is."""
        return False

    @property
    def _rests_on_unseen_ages(self) -> bool:
        """Whether the mean life is set by how the family goes on past the oldest age on record."""
        return False


def with_inputs(system: Model, inputs: Mapping[str, Any]) -> Model:
    """Return the system with some inputs replaced, such as those of one bootstrap fit."""
    taken = {parameter.name for parameter in system.parameters}
    for name in inputs:
        if name not in taken:
            model = type(system).__name__
            raise NoticeError.of(
                "not-taken",
                f"{model} has no parameter '",
                Name(name),
                "', which the fit gives",
                field=name,
            )
    return replace(system, **inputs)


def replicate(
    task: Callable[[np.random.Generator], T],
    samples: int,
    seed: Seed,
    jobs: int | None,
    scheduler: str | None,
) -> list[T]:
    """Run a task ``samples`` times. Each has its own random stream, so workers do not matter."""
    samples = checks.Count(2, MAX_SAMPLES)("samples", samples)
    streams = checks.generator("seed", seed).spawn(samples)
    return list(parallel_map(task, streams, jobs, scheduler))
