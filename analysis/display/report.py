"""The report on one asset: what its records and its study say, in sentences and tables."""

import math
from typing import Any

from analysis.display.fits import NAMES
from analysis.display.tables import table
from analysis.display.text import (
    advice,
    brief,
    digits,
    exactly,
    literal,
    per,
    percent,
    policy_label,
    say,
)
from analysis.inputs.records.reading import Reading
from analysis.planning.lifetime_choice import Choice, rests_on_unseen_ages
from analysis.planning.policies import first_interval, loss
from analysis.planning.rounding import rounded, rounded_inwards
from analysis.planning.sensitivity import Sensitivity, vary
from analysis.planning.study import Study
from analysis.planning.uncertainty import PolicyUncertainty, beyond_the_data

_WORTH_SAYING = 0.05
"""The share of items that may outlive the records before the report warns of it."""
_HALF_AND_DOUBLE = (0.5, 2.0)


def show_reading(reading: Reading) -> None:
    say(literal(reading.source), f"**{reading.counts}**")
    table(
        "How each column of the file was understood.",
        ["Column", "Role", "Read as"],
        [[c.heading, c.role or "not used", c.meaning or "—"] for c in reading.columns],
    )


def doubts_on_the_records(reading: Reading, choice: Choice) -> list[str]:
    signs = (choice.weibull or choice.used).warnings
    return [f"**Check the records.** {literal(doubt)}" for doubt in (*reading.warnings, *signs)]


def falling_risk(choice: Choice, unit: str) -> list[str]:
    """What to know if new items fail more readily than old ones."""
    paragraphs, weibull = [], choice.weibull
    if weibull and weibull.params["shape"] < 1:
        low, high = weibull.confidence_intervals()["shape"]
        shape = (
            f"the Weibull shape is {digits(weibull.params['shape'], 2)}, with 95% bounds of "
            f"{digits(low, 2)} and {digits(high, 2)}"
        )
        if high < 1:
            paragraphs.append(
                f"**The risk falls with age:** {shape}. Replacing a sound item does harm, since "
                "a new one is likelier to fail. New items need the closest watch, and the cause "
                "may lie in their making or fitting."
            )
        else:
            paragraphs.append(
                f"**As fitted, the risk falls with age,** though it may be constant: {shape}. "
                "The records give no reason to replace a sound item."
            )
    unseen = choice.set_aside or choice.used
    if rests_on_unseen_ages(unseen):
        mean = digits(unseen.lifetime.mean(), 2)
        gap = (
            f"The {NAMES[unseen.family]} fit has a mean life of {mean} "
            f"{unit}, but the records stop at {brief(unseen.data.oldest)}."
        )
        if choice.set_aside:
            paragraphs.append(
                f"{gap} A policy made for that life would be a guess. **So this policy is for a "
                "constant risk,** the average in the records: a mean life of "
                f"{digits(choice.used.lifetime.mean(), 3)} {unit}. If the risk goes on falling, "
                "the policy is too cautious for old items, and not cautious enough for new ones."
            )
        else:
            paragraphs.append(
                f"{gap} **This policy is made for that life, so it is a guess.** "
                "`-p family exponential` plans for the average risk in the records."
            )
    return paragraphs


class Report:
    """A study in words. Every interval that it prints as advice meets the target as printed."""

    def __init__(self, study: Study, unit: str) -> None:
        self.study, self.unit = study, unit
        self.loss_name = "Unavailability"
        if hasattr(study.best, "cost_rate"):
            self.loss_name = f"Cost {per(unit)}"
        elif hasattr(study.best, "cycle_cost"):
            self.loss_name = "Expected cost"

    def label(self, result: Any) -> str:
        """A policy in a few words."""
        interval = first_interval(result)
        if hasattr(result, "replace_after") or interval in (0, math.inf):
            return policy_label(interval, getattr(result, "replace_after", 0))
        words = "first at" if hasattr(result, "times") else "every"
        return f"{words} {exactly(interval)} {self.unit}"

    def answer(self) -> list[str]:
        """The paragraphs that head the report."""
        study, sentences = self.study, []
        if not study.meets_target:
            sentences.append(
                f"**The target, {self._target()}, cannot be met.** This policy comes nearest."
            )
        policy = advice(study.advised, self.unit)
        sentences += [f"**{policy[0].upper()}{policy[1:]}.**", self._cost(), self._risk()]
        if first_interval(study.best) == math.inf:
            sentences.append("With these costs, no inspection or replacement pays for itself.")
        if study.target is None:
            return [" ".join([*sentences, self._range_of_best()])]
        return [" ".join(sentences), " ".join(self._about_the_target())]

    def cautions(self) -> list[str]:
        study, found = self.study, []
        if study.why_no_uncertainty:
            found.append(
                f"The fit’s uncertainty is not measured: {literal(study.why_no_uncertainty)}."
            )
        if study.fit:
            data = study.fit.data
            beyond = beyond_the_data(study.system, study.best, data)
            if beyond > _WORTH_SAYING:
                share = "nearly all" if beyond > 0.99 else f"{percent(beyond, 0)} of"
                found.append(
                    f"The records stop at an age of {brief(data.oldest)} {self.unit}, which "
                    f"{share} items would outlive. Beyond it the fit is an extrapolation."
                )
        return found

    def room_to_round(self) -> str:
        study = self.study
        if not study.room:
            return ""
        ranges = [self._range(*rounded_inwards(*ends)) for ends in study.room.values()]
        text = (
            f"Any interval {ranges[0]} is at most 1% worse than the recommended one, and any "
            f"{ranges[1]} at most 5%."
        )
        if hasattr(study.best, "replace_after"):
            text += f" That is with M = {brief(study.best.replace_after, 9)} throughout."
        if study.target is None:
            return f"There is room to round. {text}"
        text += " All of them meet the target."
        if max(high for _, high in study.room.values()) < 1.001 * first_interval(study.best):
            return f"**Round down, never up:** a longer interval breaks the target. {text}"
        return f"There is room to round. {text}"

    def show_uncertainty(self) -> None:
        study, spread = self.study, self.study.uncertainty
        if spread is None or spread.advised_bounds is None:
            return
        held = hasattr(study.best, "replace_after")
        rows = []
        for name, ends in spread.advised_bounds.items():
            if name == "interval":
                title = "Best interval"
                title += f" with M = {brief(study.best.replace_after, 9)}" if held else ""
                estimate = first_interval(study.advised)
            else:
                title, estimate = name.replace("_", " ").capitalize(), getattr(study.best, name)
            rows.append([title, *(self.measure(name, value) for value in (estimate, *ends))])
        table(
            f"The central 90% of {len(spread.optima)} resamples of the records. The first row is "
            "the interval that each resample would choose. The others are what the recommended "
            "policy gives, as it stands.",
            ["", "Estimate", "From", "To"],
            rows,
        )
        say(*self._about_the_resamples(spread))

    def show_sensitivities(self) -> None:
        study, target = self.study, self.study.target
        if not study.sensitivities:
            return
        caption = (
            "The best policy if an assumed input is really half or double. The loss is the most "
            "that keeping to the recommendation then adds."
        )
        headings = ["Input", "If half", "If double", "Loss"]
        rows = [
            [effect.parameter, *self._varied_labels(effect), percent(effect.regret)]
            for effect in study.sensitivities
        ]
        if target:
            allowed = "downtime" if target.is_minimum else "failure rate"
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
        sentence = f"The {self.loss_name.lower()} is then {digits(loss(best), 3)}"
        if today and loss(today):
            saving = 1 - loss(best) / loss(today)
            direction = "less" if saving >= 0 else "more"
            sentence += f", which is {percent(abs(saving))} {direction} than under today’s policy"
        return f"{sentence}."

    def _risk(self) -> str:
        best, today = self.study.best, self.study.today
        if hasattr(best, "availability"):
            against = f", against {self._share(today.availability)} today" if today else ""
            return (
                f"The equipment is available {self._share(best.availability)} of the time{against}."
            )
        if self.study.target:
            against = f", against {digits(today.failure_rate, 3)} today" if today else ""
            return f"There are {digits(best.failure_rate, 3)} failures {per(self.unit)}{against}."
        return ""

    def _range_of_best(self) -> str:
        spread = self.study.uncertainty
        if not (spread and spread.advised_bounds and self.study.is_maintained):
            return ""
        low, high = spread.advised_bounds["interval"]
        count = getattr(self.study.best, "replace_after", None)
        held = f", for M = {brief(count, 9)}," if count else ""
        if high == math.inf:
            return "The records cannot rule out that no maintenance at all is cheaper."
        return (
            f"The records put the best interval{held} between {digits(low, 3)} and "
            f"{digits(high, 3)} {self.unit}, with 90% confidence."
        )

    def _about_the_target(self) -> list[str]:
        study, sentences = self.study, []
        assert study.target
        if study.meets_target and study.target_binds:
            sentence = f"**The target, {self._target()}, sets this policy.**"
            if loss(study.without_target):
                extra = loss(study.best) / loss(study.without_target) - 1
                sentence += f" It costs {percent(extra)} more than the cheapest, which misses it."
            sentences.append(sentence)
        elif study.meets_target:
            sentences.append(f"The target, {self._target()}, is met at no extra cost.")
        if study.today and not study.target.is_met_by(study.today):
            sentences.append("Today’s policy misses the target.")
        if study.meets_target and study.uncertainty:
            sentences += self._chance_of_missing(study.uncertainty)
        if study.meets_target:
            what = "an availability" if study.target.is_minimum else "a failure rate"
            breaking = [
                f"`{effect.parameter}` is {case} what is assumed, which gives {what} of {reached}"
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
            same = " with this M" if hasattr(best, "replace_after") else ""
            return [first, f"No interval{same} was found to meet it with 90% confidence."]
        if first_interval(confident) == first_interval(best):
            return [first, "So it meets the target with 90% confidence."]
        return [
            first,
            f"**To meet it with 90% confidence, {advice(confident, self.unit)}.**",
            f"The {self.loss_name.lower()} is then {digits(loss(confident), 3)}.",
        ]

    def _about_the_resamples(self, spread: PolicyUncertainty) -> list[str]:
        study, sentences = self.study, []
        fewest, most = spread.bounds.get("replace_after", (0, 0))
        if fewest != most:
            sentences.append(
                f"If each resample chooses its own M, that runs from {brief(fewest, 9)} to "
                f"{brief(most, 9)}."
            )
        if study.target is None:
            sentences.append(
                f"The policy that does best on average over the resamples is: "
                f"{self.label(spread.robust)}. If the lifetime were known exactly, the "
                f"{self.loss_name.lower()} would be about "
                f"{percent(spread.regret / (1 + spread.regret), 2)} lower than with it."
            )
        if refused := study.samples - len(spread.optima):
            sentences.append(f"{refused} of the resamples had no estimate, and are left out.")
        if spread.unreachable:
            sentences.append(f"In {spread.unreachable} of them no policy meets the target.")
        return sentences

    def _varied_labels(self, effect: Sensitivity) -> list[str]:
        labels = []
        for factor, result in zip(_HALF_AND_DOUBLE, (effect.smaller, effect.larger), strict=True):
            system, target = self.study.system, self.study.target
            at = ""
            if target and effect.parameter == target.name:
                target = target.allowing(factor)
                at = f", for {brief(target.value, 10)}"
            else:
                system = vary(system, effect.parameter, factor)
            if target and not target.is_met_by(result):
                labels.append(f"target out of reach{at}")
            else:
                labels.append(self.label(rounded(system, result, target)) + at)
        return labels

    def _misses(self, effect: Sensitivity) -> list[tuple[str, str]]:
        """The cases, half or double, in which the advice misses the target, and what it gives."""
        found, target = [], self.study.target
        assert target
        for case, result in (("half", effect.kept_if_smaller), ("double", effect.kept_if_larger)):
            if result and not target.is_met_by(result):
                found.append((case, self.measure(target.measure, getattr(result, target.measure))))
        return found

    def _target(self) -> str:
        target = self.study.target
        assert target
        if target.is_minimum:
            return f"an availability of at least {brief(100 * target.value, 10)}%"
        return f"at most {brief(target.value, 10)} failures {per(self.unit)}"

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
