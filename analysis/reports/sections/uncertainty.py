"""The sections on how sure a policy is: if the fit is wrong, and if an assumed input is."""

from analysis.display.policies import advice, label
from analysis.display.text import brief, exactly, literal, percent
from analysis.planning.rounding import rounded
from analysis.planning.sensitivity import Sensitivity
from analysis.planning.uncertainty import PolicyUncertainty
from analysis.reports.sections import Section, Table
from analysis.reports.sections.policy import AssetReport


def describe_uncertainty(report: AssetReport, resampled: str) -> Section:
    """Tabulate how the answer varies over the bootstrap. ``resampled`` names what was drawn."""
    study, spread, section = report.study, report.study.uncertainty, Section()
    if spread is None:
        if study.why_no_uncertainty:
            section.add(f"No range can be given: {literal(study.why_no_uncertainty)}.")
        return section
    _record_uncertainty(section, spread)
    if spread.advised_bounds is None:
        return section
    rows = []
    for name, ends in spread.advised_bounds.items():
        if name == "interval":
            title, estimate = f"Best {report.interval_name}", study.advised.first_inspection
            title += f" ({report.unit})"
            if (count := study.best.settings.get("replace_after", 1)) > 1:
                title += f", with M = {brief(count, 9)}"
            rows.append([title, *map(exactly, (estimate, *ends))])
        else:
            values = (study.best.measures[name], *ends)
            cells = [report.format_measure(name, value) for value in values]
            rows.append([report.name_measure(name), *cells])
    draw = "resample"
    method = (
        f"Other {resampled} from the same plant would give a somewhat different fit. To see how "
        f"much that matters, we drew {len(spread.optima)} new sets of {resampled} at random from "
        "those in the file, and fitted each set. Such a set is called a *resample*, and the method "
        "is the {term}`bootstrap`."
    )
    if study.fit and study.fit._draws_estimates:
        draw = "draw"
        method = (
            f"Many lifetimes agree with the {report.evidence}. To see how much that matters, we "
            f"drew {len(spread.optima)} of them at random. The better a lifetime agrees, the "
            "likelier it was to be drawn."
        )
    caption = (
        f"The ranges that hold 90% of the {draw}s. The first row shows how the best "
        f"{report.interval_name} varies. The other rows show what the recommended policy gives."
    )
    section.add(method, Table(caption, ["", "Estimate", "From", "To"], rows, name="uncertainty"))

    fewest, most = spread.bounds.get("replace_after", (0, 0))
    if fewest != most:
        section.add(
            "The best number of intervals before replacement, M, varies too. In 90% of the "
            f"{draw}s it is between {brief(fewest, 9)} and {brief(most, 9)}."
        )
    if study.target is None:
        section.add(
            f"The policy that does best over all the {draw}s together is to "
            f"{advice(spread.robust, report.unit)}. What would more records be worth? With enough "
            "of them to make the fit certain, you could expect to lower the "
            f"{report.loss_name.lower()} by {_write_saving(spread)}."
        )
    if refused := study.samples - len(spread.optima):
        section.add(f"{refused} of the resamples could not be fitted, and are left out.")
    if spread.unreachable:
        section.add(f"In {spread.unreachable} of the {draw}s no policy meets the target.")
    return section


def _write_saving(spread: PolicyUncertainty) -> str:
    share = spread.regret / (1 + spread.regret)
    return "less than 0.1%" if share < 0.001 else f"about {percent(share)}"


def _record_uncertainty(section: Section, spread: PolicyUncertainty) -> None:
    for name, ends in spread.bounds.items():
        section.record_ends(f"bootstrap.{name}", ends, f"Best policy's {name}, {{}} end of 90%")
    for name, ends in (spread.advised_bounds or {}).items():
        section.record_ends(f"advised.{name}", ends, f"Advised policy's {name}, {{}} end of 90%")
    description = "The interval that is best on average"
    section.record("bootstrap.robust", spread.robust.first_inspection, description)
    if spread.miss_chance is not None:
        description = "The chance that the advised policy misses the target"
        section.record("target.miss_chance", spread.miss_chance, description)
    if spread.confident is not None:
        description = "An interval that meets the target with 90% confidence"
        section.record("target.confident_interval", spread.confident.first_inspection, description)


def describe_sensitivities(report: AssetReport) -> Section:
    """Tabulate the best policy if each assumed input is really half or double."""
    study, target, section = report.study, report.study.target, Section()
    caption = (
        "The best policy if one input is really half, or double, the value that we assumed. The "
        f"column Extra shows how much higher the {report.loss_name.lower()} is if you keep to the "
        "recommended policy, in the worse of the two cases."
    )
    caption += report.explain_labels(
        result for effect in study.sensitivities for result in (effect.smaller, effect.larger)
    )
    if study.fit and "prior" in study.fit._own_assumptions:
        caption += " The rows prior and shape are for the prior’s mean life and its shape."
    headings = ["Input", "Best if half", "Best if double", "Extra"]
    if target:
        allowed = "downtime" if target.is_minimum else study.system.risk.meaning.lower()
        caption += (
            f" The target’s own row halves and doubles the {allowed} that it allows. The last "
            "column says whether the recommended policy would still meet the target."
        )
        headings.append("Target")
    rows = []
    for effect in study.sensitivities:
        description = f"Worst ratio of loss if {effect.parameter} is off by 2"
        section.record(f"sensitivity.{effect.parameter}", 1 + effect.regret, description)
        row = [effect.parameter, *_label_varied_policies(report, effect), percent(effect.regret)]
        if target and effect.parameter == target.name:
            row.append("—")
        elif target:
            misses = [f"if {case}: {reached}" for case, reached in report.list_misses(effect)]
            row.append(f"missed {'; '.join(misses)}" if misses else "met")
        rows.append(row)
    if rows:
        section.add(Table(caption, headings, rows, name="sensitivities"))
    return section


def _label_varied_policies(report: AssetReport, effect: Sensitivity) -> list[str]:
    labels = []
    results = (effect.smaller, effect.larger)
    for factor, system, result in zip((0.5, 2.0), effect.systems, results, strict=True):
        target, for_target = report.study.target, ""
        if target and effect.parameter == target.name:
            target = target.allowing(factor)
            for_target = f", for {brief(target.value, 10)}"
        if target and not target.is_met_by(result):
            labels.append(f"target out of reach{for_target}")
        elif report.study.allowed_intervals:
            labels.append(label(result, report.unit, for_target))
        else:
            labels.append(label(rounded(system, result, target), report.unit, for_target))
    return labels
