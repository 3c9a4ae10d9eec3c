"""One asset's case, and the advice on it. The register, the report and the form all show this."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from analysis.core import checks
from analysis.core.errors import NumericalLimitError, TargetError, renaming
from analysis.core.notices import Name, Notice, NoticeError
from analysis.core.records import FrozenMap
from analysis.inputs.register_headings import ALLOWED, CURRENT, HOLD
from analysis.models.base import Model, is_list
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.results import Result
from analysis.models.targets import Target
from analysis.numerics.search import TIE
from analysis.planning.policies import allowed_list
from analysis.planning.rounding import rounded

TODAY_MISSES_TARGET = "today-misses-target"
CAVEAT = "caveat"

_HEAVY_TAIL = 100
"""A mean life of this many median lives is set by a few items, and defeats a search."""


@dataclass(frozen=True, kw_only=True)
class Case:
    """What is asked about one asset.

    Parameters
    ----------
    system
        The asset's model, with its lifetimes and costs.
    target
        A limit that the advised policy must keep to.
    held
        Parts of the policy that are fixed, as ``optimize`` takes them.
    allowed_intervals
        The intervals that a calendar allows. Replacement alone, with no inspections, is then also
        allowed at any whole multiple of one.
    today
        The parts of today's policy that were given, as ``evaluate`` takes them.
    """

    system: Model
    target: Target | None = None
    held: Mapping[str, Any] = field(default_factory=dict)
    allowed_intervals: tuple[float, ...] | None = None
    today: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        if self.allowed_intervals is not None and "interval" in self.held:
            words = ("give ", Name(ALLOWED), ", or hold the interval, but not both")
            raise NoticeError.of("conflict", *words, field=ALLOWED)
        object.__setattr__(self, "held", FrozenMap(self.held))
        if self.today is not None:
            object.__setattr__(self, "today", FrozenMap(self.today))

    @classmethod
    def from_values(cls, system: Model, values: Mapping[str, Any]) -> "Case":
        """Make a case from flat values, such as a register's row or a chapter's parameters.

        The names that are read are the targets, ``allowed_intervals``, and ``hold_`` or
        ``current_`` before a part of the policy. None stands for a value that is not given, and
        there is no today's policy without ``current_interval``.
        """
        given = {name: value for name, value in values.items() if value is not None}
        if given.get(CURRENT + "replace_after") == math.inf:  # as in a model that has no such part
            del given[CURRENT + "replace_after"]
        today = _policy_parts(system, given, CURRENT)
        return cls(
            system=system,
            target=system.target_among(given),
            held=_policy_parts(system, given, HOLD),
            allowed_intervals=allowed_list(ALLOWED, given[ALLOWED]) if ALLOWED in given else None,
            today=today if "interval" in today else None,
        )

    @classmethod
    def from_options(cls, system: Model, options: Mapping[str, Any]) -> "Case":
        """Make a case from arguments of ``optimize``: any target, and the parts that are held."""
        held = {name: value for name, value in options.items() if name[:4] not in ("min_", "max_")}
        return cls(system=system, target=system.target_among(options), held=held)

    @property
    def options(self) -> dict[str, Any]:
        """The held parts and the target, as arguments of ``optimize``."""
        if self.target is None:
            return dict(self.held)
        return {**self.held, self.target.name: self.target.value}

    def evaluate_today(self) -> Result | None:
        """Return what today's policy gives, or None if the case has none.

        A part that today's policy leaves out takes its held value. The exception is
        ``replace_after``: unless today's policy gives one, it never replaces for age alone.
        """
        if self.today is None:
            return None
        inherited = {
            name: value
            for name, value in self.held.items()
            if name not in ("interval", "replace_after") and not (value is None or is_list(value))
        }
        if "interval" not in self.today:  # a list of times is a whole policy
            inherited = {}
        names = {part.name: CURRENT + part.name for part in self.system.policy_parts}
        names |= {name: HOLD + name for name in inherited if name not in self.today}
        with renaming(names, otherwise=CURRENT + "interval"):
            return self.system.evaluate(**{**inherited, **self.today})

    def check(self) -> None:
        """Refuse, without a search, a policy for today or a calendar that the system cannot use."""
        self.evaluate_today()
        refusals = []
        for interval in sorted(self.allowed_intervals or (), reverse=True):
            try:
                with renaming(self.flat_names, otherwise=ALLOWED):
                    self.system.evaluate(interval=interval, **self.held)
                return
            except ValueError as error:
                refusals.append(error)
        if refusals:
            raise refusals[0]

    def optimize(self) -> Result:
        """Return the best allowed policy that meets the target, or else the one nearest to it."""
        if self.allowed_intervals is None:
            return self._search(self.options)
        listed = self._search(self.options | {"interval": self.allowed_intervals})
        return self._try_replacement_alone(listed, self.allowed_intervals)

    def at_any_interval(self) -> "Case":
        """Return this case with no calendar, and with the interval not held."""
        held = {name: value for name, value in self.held.items() if name != "interval"}
        return replace(self, held=held, allowed_intervals=None)

    @property
    def flat_names(self) -> dict[str, str]:
        """The flat name, such as ``hold_positives``, of each part of the policy that is limited."""
        names = {name: HOLD + name for name in self.held}
        return names | {"interval": ALLOWED} if self.allowed_intervals else names

    def _try_replacement_alone(self, listed: Result, steps: tuple[float, ...]) -> Result:
        """Return replacement alone at a multiple of a step, if it beats the ``listed`` policy."""
        system, target, held = self.system, self.target, self.held.get("replace_after")
        if not isinstance(system, DelayTimeSystem):
            return listed
        if held is not None and 1 not in system.choices({"replace_after": held})["replace_after"]:
            return listed

        def shortfall(result: Result) -> float:
            return max(target.shortfall(result), 0.0) if target else 0.0

        rival = math.inf if shortfall(listed) else system.loss(listed)
        age = system._best_replacement_age(steps, target, rival)
        if age is None:
            return listed
        count = math.inf if age == math.inf and held is None else 1
        alone = system.evaluate(**listed.policy | {"interval": age, "replace_after": count})
        if shortfall(listed) or shortfall(alone):
            return alone if shortfall(alone) < shortfall(listed) * (1 - TIE) else listed
        return alone if system.loss(alone) < rival * (1 - TIE) else listed

    def _search(self, options: Mapping[str, Any]) -> Result:
        try:
            return self.system.optimize(**options)
        except TargetError as error:
            nearest: Result = error.best
            return nearest
        except NumericalLimitError:
            life = self.system.life
            if life.mean() < _HEAVY_TAIL * life.ppf(0.5):
                raise
            words = (
                f"the risk falls with age so steeply that the mean life, {life.mean():.3g}, is set "
                "by a few items that last almost for ever, and no best interval can be found. Plan "
                "for a constant risk instead, with an exponential lifetime"
            )
            raise NumericalLimitError.of("heavy-tail", words, field=self.system.fitted) from None


@dataclass(frozen=True, kw_only=True)
class Advice:
    """The policy to follow, beside today's and beside the best at any interval."""

    system: Model = field(repr=False)
    options: FrozenMap[Any] = field(repr=False)
    """The arguments of ``optimize`` that give `best`."""
    best: Result
    """The best allowed policy that meets the target, or else the one that comes nearest."""
    unrounded: Result = field(repr=False)
    """The policy that would be `best` if any interval were allowed."""
    today: Result | None
    """What today's policy gives, if there is one."""
    given_case: Case | None = field(default=None, repr=False, compare=False)
    """Read `case` instead. A study that release 0.2.0 pickled has none here."""
    only_listed: bool = field(default=False, repr=False)
    """Whether the search of all intervals failed, so that `unrounded` only repeats `best`."""

    @property
    def case(self) -> Case:
        """The case that the advice is on."""
        return self.given_case or Case.from_options(self.system, self.options)

    @property
    def target(self) -> Target | None:
        """The limit that the policy must keep to, if there is one."""
        return self.system.target_among(self.options)

    @property
    def meets_target(self) -> bool:
        """Whether `best` meets the target. True if there is none."""
        return self.target is None or self.target.is_met_by(self.best)

    @property
    def allowed_intervals(self) -> tuple[float, ...] | None:
        """The intervals that `best` was chosen from, or None if any was allowed."""
        if "interval" not in self.options:
            return None
        return self.case.allowed_intervals or self.options["interval"]

    @property
    def replaces_alone(self) -> bool:
        """Whether `best` replaces at a fixed age, with no inspection before."""
        return self.best.has_interval and self.best.settings.get("replace_after") == 1

    @property
    def advised(self) -> Result:
        """The best policy, at an interval that still meets the target as it is printed."""
        return self.best if self.allowed_intervals else self.advised_at_any_interval

    @property
    def advised_at_any_interval(self) -> Result:
        """The policy that would be `advised` if any interval were allowed."""
        return rounded(self.system, self.unrounded, self.target)

    @property
    def rounding_cost(self) -> float:
        """How much more the best allowed policy loses than the best of all."""
        if self.best is self.unrounded:
            return 0.0
        return max(self.system.loss(self.best) - self.system.loss(self.unrounded), 0.0)

    @property
    def saving(self) -> float | None:
        """How much less the best policy loses than today's. A target may make it negative."""
        if self.today is None:
            return None
        today, best = self.system.loss(self.today), self.system.loss(self.best)
        return 0.0 if today == best else today - best

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What to know before following the advice: the model's caveats, and any missed target."""
        notices = [Notice(CAVEAT, self.system.caveat)] if self.system.caveat else []
        notices += self.system._list_cautions(self.best)
        if self.only_listed:
            sentences = (
                "Only the given intervals were compared. The best of all intervals could not be "
                "found, so the cost of keeping to the given ones is not known."
            )
            notices.append(Notice("only-listed-intervals", sentences))
        target = self.target
        if target is not None and not target.is_met_by(self.best):
            notices.append(self._missed(target))
        if target is not None and self.today is not None and not target.is_met_by(self.today):
            words = ("Today’s policy misses ", Name(target.name), f" of {target.value:.12g}.")
            notices.append(Notice(TODAY_MISSES_TARGET, words, field=CURRENT + "interval"))
        return tuple(notices)

    def _missed(self, target: Target) -> Notice:
        named = (Name(target.name), f" of {target.value:.12g} cannot be met")
        shown = f"{self.best.measures[target.measure]:.8g}"
        if target.is_minimum and shown == "1":
            shown = "just short of 1"
        nearest = f"The nearest policy’s {target.measure.replace('_', ' ')} is {shown}."
        if obstacle := self.system.obstacle(self.best):
            nearest += f" {obstacle}."
        if not target.is_met_by(self.unrounded):
            return Notice("target-out-of-reach", (*named, f". {nearest}"), field=target.name)
        other = self.advised_at_any_interval
        count = other.settings.get("replace_after", math.inf)
        replacing = f", with replacement after {count} intervals," if count < math.inf else ""
        words = (
            *named,
            f" at the allowed intervals. {nearest} An interval of {other.first_inspection:.8g}"
            f"{replacing} would meet it.",
        )
        about = ALLOWED if self.case.allowed_intervals else HOLD + "interval"
        return Notice("target-needs-other-interval", words, field=about)


def advise(case: Case) -> Advice:
    """Find the policy to follow in a case.

    Where the best of all is to do nothing, that is advised, whatever intervals are allowed. An
    interval that is held is kept to even then. A target that cannot be met is no error: the advice
    is the nearest policy, with a notice.
    """
    today = case.evaluate_today()
    options = case.options
    with renaming(case.flat_names):
        unrounded = _optimize_at_any_interval(case)
        if "interval" in case.held:
            options["interval"] = allowed_list("interval", case.held["interval"])
            best = case.optimize()
        elif unrounded and (not case.allowed_intervals or unrounded.first_inspection == math.inf):
            best = unrounded
        else:
            options["interval"] = case.allowed_intervals
            best = case.optimize()
            if best.first_inspection not in options["interval"]:  # it is replacement alone
                options["interval"] = (best.first_inspection,)
                options["replace_after"] = best.settings["replace_after"]
    return Advice(
        system=case.system,
        options=FrozenMap(options),
        best=best,
        unrounded=unrounded or best,
        today=today,
        given_case=case,
        only_listed=unrounded is None,
    )


def _optimize_at_any_interval(case: Case) -> Result | None:
    """Return the best policy of all, or None if it cannot be found but the case lists intervals."""
    try:
        return case.at_any_interval().optimize()
    except NumericalLimitError:
        if case.allowed_intervals is None and "interval" not in case.held:
            raise
        return None


def _policy_parts(system: Model, values: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """Return the checked values whose names are ``prefix`` and a part of the policy, by part."""
    parts = {prefix + part.name: part for part in system.policy_parts}
    policy = {}
    for name, value in values.items():
        if name in parts:
            policy[parts[name].name] = parts[name].check(name, value)
        elif name.startswith(prefix):
            raise checks.not_taken(system, name)
    return policy
