"""The answer that heads the report on a safety function."""

from analysis.chapters.chapter import Inputs
from analysis.display.cells import Cell
from analysis.display.text import brief, digits, exactly, listed, literal, per, percent
from analysis.models.safety import causes
from analysis.models.safety.architecture import LEAST_FAULT_TOLERANCE
from analysis.planning.assessment import Assessment
from analysis.reports.safety_functions import has_example_lifetimes, list_default_times
from analysis.reports.sections import Section

_NOT_A_CLAIM = (
    "**The PFD and the fault tolerance are only parts of a SIL claim.** A claim also needs "
    "suitable components, justified failure rates, and a managed life cycle. This is no certified "
    "tool: have a competent person check its inputs and its results."
)
_TRADE_NAMES = {
    "interval": "a proof-test interval",
    "overhaul": "a mission time",
    "max_pfd": "a PFD target",
}
_NOTICEABLE = 0.05
"""The share by which the simplified formulas must fall short to be called unsafe."""


def format_pfd(pfd: float) -> str:
    """Write a probability with a power of ten.

    >>> format_pfd(0.00036616).split(), format_pfd(0)
    (['3.66', '×', '10⁻⁴'], '0')
    """
    if pfd == 0:
        return "0"
    mantissa, _, power = f"{pfd:.2e}".partition("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return Cell(f"{mantissa}\u00a0×\u00a010{raised}", pfd)


def judge_function(inputs: Inputs, assessment: Assessment) -> Section:
    """Find the paragraphs on the PFD, the target, the intervals and the causes."""
    result, unit, section = assessment.result, inputs.time_unit, _record_results(assessment)
    opening = "This example is a **made-up** trip, with invented failure rates."
    section.conclude(
        opening if has_example_lifetimes(inputs) else "",
        f"**{judge_sil(assessment)}**",
        _describe_redundancy(assessment),
    )
    section.conclude(
        f"The mean probability of failure on demand (PFD) is **{format_pfd(result.pfd)}**, which "
        f"is a risk reduction factor of {digits(result.risk_reduction, 3)}.",
        _compare_with_target(assessment),
        f"This policy costs {digits(result.cost_rate, 3)} {per(unit)}." if result.cost_rate else "",
    )
    section.conclude(*_describe_intervals(assessment, unit))
    causes_and_peaks = (_describe_causes(assessment), _describe_time_above(assessment))
    section.conclude(*causes_and_peaks, _compare_with_formulas(assessment))
    section.conclude(_describe_defaults(inputs))
    section.conclude(_describe_missing_common_cause(inputs, assessment))
    section.conclude(_NOT_A_CLAIM)
    return section


def _record_results(assessment: Assessment) -> Section:
    result, section = assessment.result, Section()
    section.record("optimum.pfd", result.pfd, "Mean PFD of the policy as given, not optimised")
    section.record("optimum.sil", result.sil, "The SIL band of that PFD alone")
    description = "The highest SIL that both the PFD and the fault tolerance allow"
    section.record("optimum.highest_sil", assessment.highest_sil, description)
    if result.cost_rate:
        section.record("optimum.cost_rate", result.cost_rate, "Cost per unit time")
    description = "Share of the time above the mean's band"
    section.record("function.share_above_band", assessment.share_above_band, description)
    if assessment.share_above_target is not None:
        section.record("optimum.meets_target", assessment.meets_target, "1 if it meets the target")
        description = "Share of the time above max_pfd"
        section.record("function.share_above_target", assessment.share_above_target, description)
    if assessment.longest and assessment.longest.meets_target:
        description = "The longest shared interval that meets the target"
        section.record("longest.interval", assessment.longest.result.first_inspection, description)
    if assessment.chosen and assessment.chosen.meets_target:
        description = "PFD at the best of the allowed intervals"
        section.record("chosen.pfd", assessment.chosen.result.pfd, description)
    return section


def _name_band(sil: int) -> str:
    return f"the band of SIL\u00a0{sil}" if sil else "no SIL band"


def judge_sil(assessment: Assessment) -> str:
    """Say which SIL the PFD and the redundancy allow together. The text holds no user's words."""
    band, highest, target = assessment.result.sil, assessment.highest_sil, assessment.target_sil
    if not band:
        verdict = "The PFD is too high for any SIL."
    elif highest < band:
        verdict = (
            f"The PFD is in {_name_band(band)}, but the function’s redundancy allows no more than "
            f"SIL\u00a0{highest}."
        )
    else:
        verdict = (
            f"The PFD is in {_name_band(band)}, and the function’s redundancy allows that level."
        )
    if target is None:
        return verdict
    if highest < target:
        return f"The function misses its target of SIL\u00a0{target}. {verdict}"
    return f"{verdict} That is enough for the target of SIL\u00a0{target}."


def _describe_redundancy(assessment: Assessment) -> str:
    """Name the groups that have too few channels for the target, or else for the PFD's band."""
    for sil in (assessment.sil_in_question, assessment.result.sil):
        least = LEAST_FAULT_TOLERANCE.get(sil, 0)
        short = [
            f"the group “{literal(name)}” has {group.fault_tolerance}"
            for name, group in assessment.function.groups.items()
            if group.fault_tolerance < least
        ]
        if short:
            return (
                f"SIL\u00a0{sil} needs a hardware fault tolerance of {least} in every group, but "
                f"{listed(short)}. Testing more often cannot make up for that."
            )
    return ""


def _compare_with_target(assessment: Assessment) -> str:
    target, pfd = assessment.max_pfd, assessment.result.pfd
    if target is None:
        return ""
    named = f"the PFD target of {format_pfd(target)}"
    if assessment.meets_pfd_target:
        margin = f", with {percent(1 - pfd / target, 0)} of it to spare" if target else ""
        return f"That meets {named}{margin}."
    if target == 0:
        return f"**That misses {named}.**"
    if pfd > 2 * target:
        return f"**That misses {named}:** it is {digits(pfd / target, 2)} times as high."
    excess = percent(pfd / target - 1, 0 if pfd > 1.02 * target else 3)
    return f"**That misses {named}, by {excess}.**"


def _describe_intervals(assessment: Assessment, unit: str) -> list[str]:
    longest, chosen, sentences = assessment.longest, assessment.chosen, []
    if longest and longest.meets_target:
        sentences.append(
            "If all the groups share one interval between proof tests, the longest that meets the "
            f"PFD target is {exactly(longest.result.first_inspection)} {unit}. Check any other "
            "interval before you use it, since a shorter one is not always safer."
        )
    if miss := assessment.out_of_reach:
        searched = "interval that all the groups share"
        if chosen and not chosen.meets_target:
            searched = "choice of the allowed intervals"
        sentences.append(
            f"**No {searched} meets the PFD target:** the least PFD that can be reached is "
            f"{format_pfd(miss.reached)}. {literal(miss.obstacle)}."
        )
    if chosen and chosen.meets_target:
        tests = listed(
            f"{literal(name)} every {brief(own.interval, 8)}"
            for name, own in chosen.result.groups.items()
        )
        best = "cheapest choice" if chosen.result.cost_rate else "choice with the fewest tests"
        if assessment.max_pfd is not None:
            best += " that meets the PFD target"
        sentences.append(
            f"**Of the allowed intervals, the {best} is to test {tests} {unit}.** Its PFD is "
            f"{format_pfd(chosen.result.pfd)}."
        )
    return sentences


def _describe_causes(assessment: Assessment) -> str:
    result, by_cause = assessment.result, assessment.by_cause
    if not result.pfd:
        return ""
    cause = max(by_cause, key=lambda each: by_cause[each])
    sentence = (
        f"At the given intervals, the greatest cause is {causes.MEANINGS[cause]}, with "
        f"{percent(by_cause[cause] / result.pfd, 0)} of the PFD."
    )
    if len(result.groups) == 1:
        return sentence
    weakest = max(result.groups, key=lambda name: result.groups[name].pfd)
    return f"{sentence} The group with the highest PFD is “{literal(weakest)}”."


def _describe_time_above(assessment: Assessment) -> str:
    """Say how much of the time the PFD is above the target, or with none, above its mean's band."""
    if assessment.share_above_target is not None:
        share, level = assessment.share_above_target, "the target"
    elif assessment.result.sil:
        share, level = assessment.share_above_band, _name_band(assessment.result.sil)
    else:
        return ""
    if share < 1e-12:
        return f"The PFD never rises above {level}."
    amount = percent(share, 0)
    if share < 0.01:
        amount = f"{digits(100 * share, 2)}%"
    elif share > 0.99:
        amount = "over 99%"
    return f"For {amount} of the time, the PFD is above {level}."


def _compare_with_formulas(assessment: Assessment) -> str:
    exact = assessment.result.pfd
    simplified = assessment.function.simplified_pfd(**assessment.result.policy)
    if simplified >= (1 - _NOTICEABLE) * exact:
        return ""
    return (
        "**The usual simplified formulas are unsafe here:** they give only "
        f"{percent(simplified / exact, 0)} of the exact PFD."
    )


def _describe_defaults(inputs: Inputs) -> str:
    names = list_default_times(inputs)
    if "max_pfd" not in inputs.given and inputs.target_sil is None:
        names.append("max_pfd")
    if "groups" not in inputs.given or not names:
        return ""
    phrases = []
    for name in names:
        unit = "" if name == "max_pfd" else f" {inputs.time_unit}"
        phrases.append(
            f"{_TRADE_NAMES[name]} (`{name}`) of {brief(getattr(inputs, name), 8)}{unit}"
        )
    return f"**Check that these defaults apply to your function:** {listed(phrases)}."


def _describe_missing_common_cause(inputs: Inputs, assessment: Assessment) -> str:
    """Name the redundant groups that were given no β factor, whose PFD may be far too low."""
    names = [
        f"“{literal(name)}”"
        for name, group in assessment.function.groups.items()
        if group.fault_tolerance and "common_cause" not in inputs.groups[name]
    ]
    if not names:
        return ""
    return (
        f"**No β factor (`common_cause`) was given for {listed(names)}.** Redundant channels are "
        "then taken never to fail from one cause. Even a small β can raise their PFD many times."
    )
