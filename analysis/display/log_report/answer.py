"""The paragraphs that head the report."""

from analysis.chapters.your_inspections import COSTS
from analysis.display.page import Page
from analysis.display.policies import advice
from analysis.display.report import assumptions
from analysis.display.report.words import Report
from analysis.display.text import literal, percent
from analysis.fitting.inspections.fits import InspectionFit
from analysis.fitting.inspections.log import Event
from analysis.inputs.logs.reading import LogReading
from analysis.planning.study import WIDER


def paragraphs(
    page: Page, reading: LogReading, found: InspectionFit, report: Report, *findings: str
) -> list[str]:
    """``findings`` are what the page's sections have to add."""
    first, *rest = report.answer()
    if not page.inputs.data:
        first = f"This example report is on a **synthetic** log of pumps. {first}"
    parts = [f"**Check the log.** {literal(doubt)}" for doubt in reading.warnings]
    parts += [first, *findings, *rest, _how_well_fixed(page, report)]
    parts += [f"**A limit of this log.** {literal(warning)}" for warning in found.warnings]
    parts += [*report.cautions(), _on_today(page, report), _on_false_alarms(page, found)]
    parts += assumptions.cautions(page, report.study, COSTS)
    return [part for part in parts if part]


def _how_well_fixed(page: Page, report: Report) -> str:
    spread = report.study.uncertainty
    if spread is None or spread.advised_regret is None:
        return ""
    regret = spread.advised_regret
    page.record("advised.regret", 1 + regret, "Loss of the advised policy over the best, at 90%")
    extra = f"up to {percent(regret)} more than the best"
    if regret <= WIDER:
        verdict = "The log fixes the policy well."
    else:
        verdict = "**The log does not fix the policy well.**"
    return (
        f"{verdict} Allowing for the uncertainty of all the estimates together, it costs {extra}, "
        "with 90% confidence."
    )


def _on_today(page: Page, report: Report) -> str:
    today = report.study.today
    if today is None or page.inputs.current_interval is not None:
        return ""
    return (
        f"Today’s policy is taken to be to {advice(today, report.unit)}. That interval is the "
        "median one in the log. `current_interval` and `current_replace_after` set another."
    )


def _on_false_alarms(page: Page, found: InspectionFit) -> str:
    lives = found.log._lives
    last_findings = lives.at_last_inspection(lives.finding, Event.PASS)
    replaced = ((last_findings == Event.FALSE_ALARM) & (lives.ending == Event.REPLACED)).sum()
    if (
        page.inputs.confirmation_cost is not None
        or found.log.count(Event.FALSE_ALARM) <= 2 * replaced
    ):
        return ""
    return (
        "In the log, a part stays in service when its alarm proves false. These policies replace "
        "it at every alarm. To plan for a second look, give its price as `confirmation_cost`."
    )
