"""A study in sentences and tables."""

import math

from analysis.display.policies import advice, label
from analysis.display.tables import table
from analysis.display.text import (
    brief,
    digits,
    exactly,
    listed,
    literal,
    measure_title,
    per,
    percent,
    say,
)
from analysis.fitting.inspections.fits import InspectionFit
from analysis.models.results import Result
from analysis.planning.evidence import records_of
from analysis.planning.rounding import rounded, rounded_inwards
from analysis.planning.sensitivity import Sensitivity
from analysis.planning.study import WORTH_SAYING, Study
from analysis.planning.uncertainty import PolicyUncertainty

_HALF_AND_DOUBLE = (0.5, 2.0)


class Report:
    """A study in words. Every interval that it prints as advice meets the target as printed."""

    def __init__(self, study: Study, unit: str) -> None:
        self.study = study
        self.unit = unit
        self.loss = study.system.loss
        self.loss_name = measure_title(study.system.minimises, unit)
        count = study.best.settings.get("replace_after")
        self._count = "" if count is None else f"M = {brief(count, 9)}"
        """That of the best policy, if it has one."""

    def label(self, result: Result) -> str:
        return label(result, self.unit)

    def answer(self) -> list[str]:
        """The paragraphs that head the report."""
        study = self.study
        sentences = []
        if not study.meets_target:
            among = " at the allowed intervals" if study.allowed_intervals else ""
            sentences.append(
                f"**The target, {self._target()}, cannot be met{among}.** "
                "This policy comes nearest."
            )
        policy = advice(study.advised, self.unit)
        sentences += [f"**{policy[0].upper()}{policy[1:]}.**", self._cost(), self._risk()]
        if not study.meets_target and (obstacle := study.system.obstacle(study.best)):
            sentences.append(f"{literal(obstacle)}.")
        if study.best.first_inspection == math.inf:
            sentences.append("With these costs, no inspection or replacement pays for itself.")
        if study.target is None:
            sentences.append(self._range_of_best())
        paragraphs = [" ".join(sentences), self._about_the_calendar()]
        if study.target is not None:
            paragraphs.append(" ".join(self._about_the_target()))
        return [paragraph for paragraph in paragraphs if paragraph]

    def cautions(self) -> list[str]:
        study = self.study
        found = [f"**Take care.** {study.system.caveat}"] if study.system.caveat else []
        if study.why_no_uncertainty:
            found.append(
                f"The fit’s uncertainty is not measured: {literal(study.why_no_uncertainty)}."
            )
        if study.fit:
            data = records_of(study.fit)
            beyond = study.beyond_the_data
            if beyond > WORTH_SAYING:
                share = "nearly all" if beyond > 0.99 else f"{percent(beyond, 0)} of"
                found.append(
                    f"The records stop at an age of {brief(data.oldest)} {self.unit}, which "
                    f"{share} items would outlive. Beyond it the fit is an extrapolation."
                )
        return found

    def room_to_round(self) -> str:
        study = self.study
        if study.room is None or study.wider_room is None:
            return ""
        narrow = self._range(*rounded_inwards(*study.room))
        wide = self._range(*rounded_inwards(*study.wider_room))
        best = "best of all" if study.allowed_intervals else "recommended one"
        text = (
            f"Any interval {narrow} is at most 1% worse than the {best}. Any interval {wide} is "
            "at most 5% worse."
        )
        if count := study.unrounded.settings.get("replace_after"):
            text += f" That is with M = {brief(count, 9)} throughout."
        if study.target is None:
            return f"There is room to round. {text}"
        text += " All of them meet the target."
        if study.wider_room[1] < 1.001 * study.unrounded.first_inspection:
            return f"**Round down, never up:** a longer interval breaks the target. {text}"
        return f"There is room to round. {text}"

    def show_uncertainty(self) -> None:
        study, spread = self.study, self.study.uncertainty
        if spread is None or spread.advised_bounds is None:
            return
        rows = []
        for name, ends in spread.advised_bounds.items():
            if name == "interval":
                title = f"Best interval with {self._count}" if self._count else "Best interval"
                estimate = study.advised.first_inspection
            else:
                risk = study.system.risk
                title = risk.meaning if name == risk.name else name.replace("_", " ").capitalize()
                estimate = study.best.measures[name]
            rows.append([title, *(self.measure(name, value) for value in (estimate, *ends))])
        drawn = "sets of assets" if isinstance(study.fit, InspectionFit) else "sets of records"
        table(
            f"We drew {len(spread.optima)} new {drawn} at random from those on file, and fitted "
            "each of these resamples. Each range holds 90% of the answers. The first row is the "
            "best interval for each resample. The other rows keep the recommended policy.",
            ["", "Estimate", "From", "To"],
            rows,
        )
        say(*self._about_the_resamples(spread))

    def show_sensitivities(self) -> None:
        study, target = self.study, self.study.target
        if not study.sensitivities:
            return
        caption = (
            "The best policy if an assumed input is really half or double. If you keep to the "
            "recommendation instead, you lose at most the share under Loss."
        )
        headings = ["Input", "If half", "If double", "Loss"]
        rows = [
            [effect.parameter, *self._varied_labels(effect), percent(effect.regret)]
            for effect in study.sensitivities
        ]
        if target:
            allowed = "downtime" if target.is_minimum else study.system.risk.meaning.lower()
            caption += (
                f" For the target, it is the {allowed} allowed that is halved or doubled. The "
                "last column says whether the recommendation would still meet the target."
            )
            headings.append("Target")
            for row, effect in zip(rows, study.sensitivities, strict=True):
                misses = [f"if {case}: {reached}" for case, reached in self._misses(effect)]
                verdict = f"missed {'; '.join(misses)}" if misses else "met"
                row.append("—" if effect.parameter == target.name else verdict)
        table(caption, headings, rows)

    def _cost(self) -> str:
        best, today = self.study.best, self.study.today
        sentence = f"The {self.loss_name.lower()} is then {digits(self.loss(best), 3)}"
        if today and self.loss(today):
            saving = 1 - self.loss(best) / self.loss(today)
            direction = "less" if saving >= 0 else "more"
            sentence += f", which is {percent(abs(saving))} {direction} than under today’s policy"
        return f"{sentence}."

    def _risk(self) -> str:
        study = self.study
        name = study.system.risk.name
        reached = study.best.measures[name]
        today = None if study.today is None else study.today.measures[name]
        if name == "availability":
            against = "" if today is None else f", against {self._share(today)} today"
            return f"The equipment is available {self._share(reached)} of the time{against}."
        if study.target is None:
            return ""
        against = "" if today is None else f", against {digits(today, 3)} today"
        if name == "failure_rate":
            return f"There are {digits(reached, 3)} failures {per(self.unit)}{against}."
        return f"The {study.system.risk.meaning.lower()} is {digits(reached, 3)}{against}."

    def _about_the_calendar(self) -> str:
        study = self.study
        if not study.allowed_intervals:
            return ""
        allowed = listed(brief(interval, 8) for interval in study.allowed_intervals)
        first = f"The allowed intervals are {allowed} {self.unit}."
        target, least = study.target, self.loss(study.unrounded)
        if target is not None and not target.is_met_by(study.unrounded):
            return f"{first} No other interval meets the target either."
        free = advice(study.advised_at_any_interval, self.unit)
        if not study.meets_target:
            return f"{first} **To meet the target, {free}.**"
        share = f" ({percent(study.rounding_cost / least)})" if least else ""
        return (
            f"{first} If any were allowed, it would be best to {free}. Keeping to the list adds "
            f"{digits(study.rounding_cost, 2)}{share} to the {self.loss_name.lower()}."
        )

    def _range_of_best(self) -> str:
        spread = self.study.uncertainty
        if not (spread and spread.advised_bounds and self.study.best.has_interval):
            return ""
        low, high = spread.advised_bounds["interval"]
        count = self.study.best.settings.get("replace_after", math.inf)
        held = f", with replacement after {count} of them," if 1 < count < math.inf else ""
        if high == math.inf:
            return "The records cannot rule out that no maintenance at all is cheaper."
        return (
            f"The records put the best interval{held} between {digits(low, 3)} and "
            f"{digits(high, 3)} {self.unit}, with 90% confidence."
        )

    def _about_the_target(self) -> list[str]:
        study = self.study
        sentences = []
        assert study.target
        if study.meets_target and study.target_binds:
            sentence = f"**The target, {self._target()}, sets this policy.**"
            if self.loss(study.without_target):
                extra = self.loss(study.best) / self.loss(study.without_target) - 1
                sentence += f" It costs {percent(extra)} more than the cheapest, which misses it."
            sentences.append(sentence)
        elif study.meets_target:
            sentences.append(f"The target, {self._target()}, is met at no extra cost.")
        if study.today and not study.target.is_met_by(study.today):
            sentences.append("Today’s policy misses the target.")
        if study.meets_target and study.uncertainty:
            sentences += self._chance_of_missing(study.uncertainty)
        if study.meets_target:
            what = study.system.risk.meaning.lower()
            breaking = [
                f"`{effect.parameter}` is {case} what is assumed, which takes the {what} to "
                f"{reached}"
                for effect in study.sensitivities
                for case, reached in self._misses(effect)
            ]
            if breaking:
                sentences.append(f"The target is missed if {'; or if '.join(breaking)}.")
        return sentences

    def _chance_of_missing(self, spread: PolicyUncertainty) -> list[str]:
        assert spread.miss_chance is not None
        chance = f"about {percent(spread.miss_chance, 0)}"
        if spread.miss_chance == 0:
            chance = f"under 1 in {len(spread.optima)}"
        first = f"Given the records, the chance that this policy misses the target is {chance}."
        confident, best = spread.confident, self.study.best
        if confident is None:
            same = " with this M" if self._count else ""
            kind = "allowed interval" if self.study.allowed_intervals else "interval"
            return [first, f"No {kind}{same} was found to meet it with 90% confidence."]
        if confident.first_inspection == best.first_inspection:
            return [first, "So it meets the target with 90% confidence."]
        return [
            first,
            f"**To meet it with 90% confidence, {advice(confident, self.unit)}.**",
            f"The {self.loss_name.lower()} is then {digits(self.loss(confident), 3)}.",
        ]

    def _about_the_resamples(self, spread: PolicyUncertainty) -> list[str]:
        study = self.study
        sentences = []
        fewest, most = spread.bounds.get("replace_after", (0, 0))
        if fewest != most:
            sentences.append(
                f"If each resample chooses its own M, that runs from {brief(fewest, 9)} to "
                f"{brief(most, 9)}."
            )
        if study.target is None:
            sentences.append(
                f"The policy that does best on average over the resamples is: "
                f"{self.label(spread.robust)}. The records leave the fit uncertain. Knowing "
                f"the truth would save about {percent(spread.regret / (1 + spread.regret), 2)} "
                f"of the {self.loss_name.lower()}."
            )
        if refused := study.samples - len(spread.optima):
            sentences.append(f"{refused} of the resamples had no estimate, and are left out.")
        if spread.unreachable:
            sentences.append(f"In {spread.unreachable} of them no policy meets the target.")
        return sentences

    def _varied_labels(self, effect: Sensitivity) -> list[str]:
        labels = []
        results = (effect.smaller, effect.larger)
        for factor, system, result in zip(_HALF_AND_DOUBLE, effect.systems, results, strict=True):
            target = self.study.target
            at = ""
            if target and effect.parameter == target.name:
                target = target.allowing(factor)
                at = f", for {brief(target.value, 10)}"
            if target and not target.is_met_by(result):
                labels.append(f"target out of reach{at}")
            elif self.study.allowed_intervals:
                labels.append(self.label(result) + at)
            else:
                labels.append(self.label(rounded(system, result, target)) + at)
        return labels

    def _misses(self, effect: Sensitivity) -> list[tuple[str, str]]:
        """The cases, half or double, in which the advice misses the target, and what it gives."""
        target = self.study.target
        found = []
        assert target
        for case, result in (("half", effect.kept_if_smaller), ("double", effect.kept_if_larger)):
            if result and not target.is_met_by(result):
                found.append((case, self.measure(target.measure, result.measures[target.measure])))
        return found

    def _target(self) -> str:
        target = self.study.target
        assert target
        if target.measure == "availability":
            return f"an availability of at least {brief(100 * target.value, 10)}%"
        if target.measure == "failure_rate":
            return f"at most {brief(target.value, 10)} failures {per(self.unit)}"
        return f"a {self.study.system.risk.meaning.lower()} of at most {brief(target.value, 10)}"

    def _range(self, low: float, high: float) -> str:
        if high == math.inf:
            return f"of {exactly(low, 3)} {self.unit} or more" if low else "at all"
        return f"from {exactly(low, 3)} to {exactly(high, 3)} {self.unit}"

    def measure(self, name: str, value: float) -> str:
        if name == "availability":
            return f"{value:.{self._decimals(value, 2) + 2}f}"
        return digits(value)

    def _share(self, availability: float) -> str:
        return percent(availability, self._decimals(availability, 1))

    def _decimals(self, availability: float, least: int) -> int:
        """Enough decimals of a percentage that a miss of the target, or of 100%, shows as one."""
        target = self.study.target
        for decimals in range(least, 10):
            shown = round(availability, decimals + 2)
            same_side = target is None or (shown < target.value) == (availability < target.value)
            if same_side and (availability == 1 or 1 - shown > 9.5 * 10.0 ** -(decimals + 2)):
                return decimals
        return 10
