"""The paragraphs that head the report, and the phrases that its tables share."""

from analysis.chapters.safety_functions import left_to_default
from analysis.display.page import Page
from analysis.display.text import brief, digits, exactly, listed, literal, per, percent
from analysis.models.safety import causes
from analysis.planning.assessment import Advice, Assessment

NOT_A_CLAIM = """**A PFD band is only one part of a SIL claim.** A claim also needs enough
redundancy, suitable components, justified failure rates, and a managed life cycle. This is no
certified tool: have a competent person check its inputs and its results."""
_NOTICEABLE = 0.05


def scientific(pfd: float) -> str:
    """
    >>> scientific(0.00036616).split(), scientific(0)
    (['3.66', '×', '10⁻⁴'], '0')
    """
    if pfd == 0:
        return "0"
    mantissa, _, power = f"{pfd:.2e}".partition("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{mantissa}\u00a0×\u00a010{raised}"


def band(sil: int) -> str:
    return f"the band of SIL\u00a0{sil}" if sil else "no SIL band"


def is_the_example(page: Page) -> bool:
    return all(parameter.name != "groups" for parameter in page.changed)


def answer(page: Page, found: Assessment) -> list[str]:
    result = found.result
    page.record("optimum.pfd", result.pfd, "Mean probability of failure on demand, as given")
    page.record("optimum.sil", result.sil, "The SIL band of that PFD")
    if result.cost_rate:
        page.record("optimum.cost_rate", result.cost_rate, "Cost per unit time")
    if found.max_pfd is not None:
        page.record("optimum.meets_target", result.pfd <= found.max_pfd, "1 if it meets max_pfd")
    first = (
        f"**The mean probability of failure on demand is {scientific(result.pfd)}, which is in "
        f"{band(result.sil)}.** That is a risk reduction of {digits(result.risk_reduction, 3)}."
    )
    if is_the_example(page):
        first = f"This example is a **made-up** trip, with invented failure rates. {first}"
    paragraphs = [
        f"{first} {_against_the_target(found)} {_cost(page, found)}",
        _advice(page, found),
        f"{_main_causes(found)} {_time_above(page, found)} {_against_the_formulas(found)}",
    ]
    if not is_the_example(page):
        paragraphs.append(_defaults(page))
    return [paragraph for paragraph in (*paragraphs, NOT_A_CLAIM) if paragraph]


def _against_the_target(found: Assessment) -> str:
    target, pfd = found.max_pfd, found.result.pfd
    if target is None:
        return ""
    if target == 0:
        return "It meets the target of 0." if pfd == 0 else "**It misses the target of 0.**"
    if pfd <= target:
        return (
            f"It meets the target of {scientific(target)}, with {percent(1 - pfd / target, 0)} of "
            "that to spare."
        )
    if pfd > 2 * target:
        times = digits(pfd / target, 2)
        return f"**It misses the target of {scientific(target)}:** it is {times} times that."
    over = percent(pfd / target - 1, 0 if pfd > 1.02 * target else 3)
    return f"**It misses the target of {scientific(target)}, by {over}.**"


def _cost(page: Page, found: Assessment) -> str:
    cost = found.result.cost_rate
    return f"It costs {digits(cost, 3)} {per(page.inputs.time_unit)}." if cost else ""


def _out_of_reach(advice: Advice) -> str:
    what, _, why = advice.obstacle.partition(":")
    return f"**{literal(what[0].upper() + what[1:])}:** {literal(why)}."


def _advice(page: Page, found: Assessment) -> str:
    unit, sentences = page.inputs.time_unit, []
    if found.longest and found.longest.obstacle:
        if not (found.chosen and found.chosen.obstacle):  # one account of why is enough
            sentences.append(_out_of_reach(found.longest))
    elif found.longest:
        longest = found.longest.result
        quantity = "The longest shared interval that meets the target"
        page.record("longest.interval", longest.first_inspection, quantity)
        sentences.append(
            "The longest interval between proof tests that meets the target, if all the groups "
            f"share it, is {exactly(longest.first_inspection)} {unit}. Check any other interval "
            "before you use it, since a shorter one is not always safer."
        )
    if found.chosen and found.chosen.obstacle:
        sentences.append(_out_of_reach(found.chosen))
    elif found.chosen:
        chosen = found.chosen.result
        page.record("chosen.pfd", chosen.pfd, "PFD at the best of the allowed intervals")
        tests = listed(
            f"{literal(name)} every {brief(each.interval, 8)}"
            for name, each in chosen.groups.items()
        )
        best = "cheapest choice" if chosen.cost_rate else "choice with the fewest tests"
        if found.max_pfd is not None:
            best += " that meets the target"
        sentences.append(
            f"**Of the allowed intervals, the {best} is to test {tests} {unit}.** "
            f"Its PFD is {scientific(chosen.pfd)}."
        )
    return " ".join(sentences)


def _main_causes(found: Assessment) -> str:
    groups, by_cause = found.result.groups, found.by_cause
    cause = max(by_cause, key=by_cause.__getitem__)
    if not found.result.pfd:
        return ""
    sentence = (
        f"The greatest cause is {causes.MEANINGS[cause]}, with "
        f"{percent(by_cause[cause] / found.result.pfd, 0)} of the PFD."
    )
    if len(groups) == 1:
        return sentence
    return f"{sentence} The weakest group is {literal(max(groups, key=lambda g: groups[g].pfd))}."


def _time_above(page: Page, found: Assessment) -> str:
    share = found.share_above_band
    page.record("function.share_above_band", share, "Share of the time above the mean's band")
    if not found.result.sil:
        return ""
    if share < 1e-12:
        return f"The PFD never rises above {band(found.result.sil)}."
    amount = percent(share, 0) if share >= 0.01 else f"{digits(100 * share, 2)}%"
    return f"For {amount} of the time, the PFD is above {band(found.result.sil)}."


def _against_the_formulas(found: Assessment) -> str:
    exact, simplified = found.result.pfd, found.function.simplified_pfd(**found.result.policy)
    if simplified < (1 - _NOTICEABLE) * exact:
        return (
            "**The usual simplified formulas are unsafe here:** they give only "
            f"{percent(simplified / exact, 0)} of the exact PFD."
        )
    return ""


def _defaults(page: Page) -> str:
    names = left_to_default(page.inputs)
    if all(parameter.name != "max_pfd" for parameter in page.changed):
        names.append("max_pfd")
    if not names:
        return ""
    values = listed(f"`{name}` of {brief(getattr(page.inputs, name), 8)}" for name in names)
    return f"**Check that these defaults apply to your function:** {values}."
