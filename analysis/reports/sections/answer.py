"""The answer that heads a report on one asset. Each interval in it meets the target as printed."""

import math

from analysis.display.policies import advice
from analysis.display.text import brief, digits, duration, exactly, listed, literal, per, percent
from analysis.fitting.few_failures import LowerBound
from analysis.models.delay_time import MANY_CHANCES
from analysis.models.quantities import COST, COST_PER_TIME
from analysis.models.safety.architecture import TOO_LITTLE_REDUNDANCY
from analysis.planning.case import TODAY_MISSES_TARGET
from analysis.planning.study import WORTH_SAYING
from analysis.reports.sections import Section
from analysis.reports.sections.policy import AssetReport


def recommend(report: AssetReport, opening: str = "") -> Section:
    """Find the paragraphs on the policy, the calendar and the target, after any ``opening``."""
    study, section = report.study, Section()
    if study.target is not None:
        description = "The best interval, rounded to keep the target"
        section.record("advised.interval", study.advised.first_inspection, description)
    if study.allowed_intervals and not study.only_listed:
        description = "The best interval, if any were allowed"
        section.record("unrounded.interval", study.unrounded.first_inspection, description)
        description = "The loss that the allowed intervals add"
        section.record("rounding.cost", study.rounding_cost, description)
    if (saving := _share_saved(report)) is not None:
        section.record("today.saving", saving, "Saving over today's policy")

    section.conclude(opening, *_describe_policy(report))
    section.conclude(*_describe_calendar(report))
    section.conclude(*_describe_target(report))
    return section


def list_cautions(report: AssetReport) -> list[str]:
    """List what limits the advice: the model's caveat, and what the records cannot show."""
    study, cautions = report.study, []
    if study.system.caveat:
        cautions.append(f"**Take care.** {study.system.caveat}")
    for notice in study.notices:
        if notice.code in (MANY_CHANCES, TOO_LITTLE_REDUNDANCY, "only-listed-intervals"):
            cautions.append(f"**Take care.** {literal(notice)}")
    if study.why_no_uncertainty and not isinstance(study.fit, LowerBound):  # which says so itself
        reason = literal(study.why_no_uncertainty)
        cautions.append(f"The fit’s uncertainty is not measured: {reason}.")
    if study.fit and (beyond := study.beyond_the_data) > WORTH_SAYING:
        share = "nearly all" if beyond > 0.99 else f"{percent(beyond, 0)} of"
        cautions.append(
            f"The records stop at an age of {brief(study.fit.records.oldest)} {report.unit}. Under "
            f"this policy, {share} items would stay in service longer than that. For those ages "
            "the fitted lifetime is an extrapolation."
        )
    return cautions


def _describe_policy(report: AssetReport) -> list[str]:
    study, sentences = report.study, []
    if not study.meets_target:
        among = " at the allowed intervals" if study.allowed_intervals else ""
        sentences.append(
            f"**The target, {_name_target(report)}, cannot be met{among}.** "
            "This policy comes nearest."
        )
    policy = advice(study.advised, report.unit)
    sentences.append(f"**{policy[0].upper()}{policy[1:]}.**")
    sentences += [_describe_loss(report), _describe_risk(report)]
    if not study.meets_target and (obstacle := study.system.obstacle(study.best)):
        sentences.append(f"{literal(obstacle)}.")
    if study.best.first_inspection == math.inf:
        among = " at the allowed intervals" if study.allowed_intervals else ""
        sentences.append(f"With these costs, no inspection or replacement{among} pays for itself.")
    if study.target is None:
        sentences.append(_describe_range_of_best(report))
    return sentences


def _share_saved(report: AssetReport) -> float | None:
    """Return the share of today's loss that the best policy saves, if today has a loss."""
    study, loss = report.study, report.study.system.loss
    if study.today is None or loss(study.today) <= 0:
        return None
    return 1 - loss(study.best) / loss(study.today)


def _describe_loss(report: AssetReport) -> str:
    loss = report.study.system.loss(report.study.best)
    sentence = f"The {report.loss_name.lower()} is then {digits(loss, 3)}"
    if report.study.system.minimises.unit in (COST, COST_PER_TIME):
        sentence += ", in the currency of the input costs"
    if (saving := _share_saved(report)) is not None:
        direction = "less" if saving >= 0 else "more"
        sentence += f". That is {percent(abs(saving))} {direction} than under today’s policy"
    return f"{sentence}."


def _describe_risk(report: AssetReport) -> str:
    study, risk = report.study, report.study.system.risk

    def write(value: float) -> str:
        if risk.name == "availability":
            return percent(value, report.count_decimals(value, 1))
        return digits(value, 3)

    reached = write(study.best.measures[risk.name])
    against = f", against {write(study.today.measures[risk.name])} today" if study.today else ""
    if risk.name == "availability":
        return f"The equipment is available {reached} of the time{against}."
    if study.target is None:
        return ""
    if risk.name == "failure_rate":
        return f"There are {reached} failures {per(report.unit)}{against}."
    return f"The {risk.meaning.lower()} is {reached}{against}."


def _describe_range_of_best(report: AssetReport) -> str:
    best, spread = report.study.best, report.study.uncertainty
    if not (spread and spread.advised_bounds and best.has_interval):
        return ""
    low, high = spread.advised_bounds["interval"]
    if high == math.inf:
        return f"The {report.evidence} cannot rule out that no maintenance at all is cheaper."
    count = best.settings.get("replace_after", math.inf)
    opening = "With 90% confidence"
    if 1 < count < math.inf:
        opening += f", and with replacement after {count} intervals"
    allowed = "allowed " if report.study.allowed_intervals else ""
    where = f"lies between {exactly(low, 3)} and {duration(high, report.unit, 3)}"
    if low == high:  # as when every resample picks the same allowed interval
        where = f"is {duration(low, report.unit, 3)}"
    return f"{opening}, the best {allowed}{report.interval_name} {where}."


def _describe_calendar(report: AssetReport) -> list[str]:
    study = report.study
    if not study.allowed_intervals:
        return []
    allowed = listed(brief(interval, 8) for interval in study.allowed_intervals)
    sentences = [f"The allowed intervals are {allowed} {report.unit}."]
    if "replace_after" in study.best.policy and study.case.held.get("replace_after", 1) == 1:
        sentences.append("A policy with no inspections may replace at any whole multiple of one.")
    if study.only_listed:  # a caution says that no other interval was compared
        return sentences
    at_any_interval = advice(study.advised_at_any_interval, report.unit)
    if study.target is not None and not study.target.is_met_by(study.unrounded):
        sentences.append("No other interval meets the target either.")
    elif not study.meets_target:
        sentences.append(f"**To meet the target, {at_any_interval}.**")
    else:
        least = study.system.loss(study.unrounded)
        share = f" ({percent(study.rounding_cost / least)})" if least else ""
        sentences.append(
            f"If any interval were allowed, it would be best to {at_any_interval}. Keeping to the "
            f"allowed intervals adds {digits(study.rounding_cost, 2)}{share} to the "
            f"{report.loss_name.lower()}."
        )
    return sentences


def _describe_target(report: AssetReport) -> list[str]:
    study, loss, sentences = report.study, report.study.system.loss, []
    if study.target is None:
        return []
    if study.meets_target and study.target_binds:
        sentences.append(f"**The target, {_name_target(report)}, decides this policy.**")
        if loss(study.without_target):
            extra = loss(study.best) / loss(study.without_target) - 1
            sentences.append(
                f"Meeting the target costs {percent(extra)} more than the cheapest policy."
            )
    elif study.meets_target:
        sentences.append(f"The target, {_name_target(report)}, is met at no extra cost.")
    if any(notice.code == TODAY_MISSES_TARGET for notice in study.notices):
        sentences.append("Today’s policy misses the target.")
    if not study.meets_target:
        return sentences
    sentences += _describe_chance_of_missing(report)
    risk = study.system.risk.meaning.lower()
    misses = [
        f"`{effect.parameter}` is {case} what is assumed, which takes the {risk} to {reached}"
        for effect in study.sensitivities
        for case, reached in report.list_misses(effect)
    ]
    if misses:
        sentences.append(f"The target is missed if {'; or if '.join(misses)}.")
    return sentences


def _describe_chance_of_missing(report: AssetReport) -> list[str]:
    study, spread = report.study, report.study.uncertainty
    if spread is None or spread.miss_chance is None:
        return []
    chance = f"about {percent(spread.miss_chance, 0)}"
    if spread.miss_chance == 0:
        chance = f"under 1 in {len(spread.optima)}"
    first = (
        f"The {report.evidence} leave the fit uncertain, so the chance that this policy really "
        f"misses the target is {chance}."
    )
    if spread.confident is None:
        what = (
            f"allowed {report.interval_name}" if study.allowed_intervals else report.interval_name
        )
        if study.best.settings.get("replace_after", 1) > 1:
            what += ", with the same number of intervals before replacement,"
        return [first, f"No {what} was found to meet the target with 90% confidence."]
    if spread.confident.first_inspection == study.best.first_inspection:
        return [first, "This policy therefore meets the target with 90% confidence."]
    loss = study.system.loss(spread.confident)
    return [
        first,
        f"**To meet the target with 90% confidence, {advice(spread.confident, report.unit)}.**",
        f"The {report.loss_name.lower()} is then {digits(loss, 3)}.",
    ]


def _name_target(report: AssetReport) -> str:
    target = report.study.target
    assert target is not None
    if target.measure == "availability":
        return f"an availability of at least {brief(100 * target.value, 10)}%"
    if target.measure == "failure_rate":
        return f"at most {brief(target.value, 10)} failures {per(report.unit)}"
    return f"a {report.study.system.risk.meaning.lower()} of at most {brief(target.value, 10)}"
