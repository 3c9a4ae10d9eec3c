"""Two checks on a safety function's PFD: the simplified formulas, and a simulation."""

import math

from analysis.core.errors import NumericalLimitError
from analysis.display.cells import Cell
from analysis.display.page import AGREE_WITHIN, ROUGH_SHARE
from analysis.display.text import digits, fixed, literal, percent
from analysis.models.safety.results import FunctionEstimate
from analysis.planning.assessment import Assessment
from analysis.reports.sections import Section, Table
from analysis.reports.sections.safety_answer import format_pfd

_WHOLE = "The whole function"
_WANTED = 0.025
"""The standard error, as a share of the PFD, at which the number of cycles aims."""
_MINOR = 0.05
"""A group with under this share of the function's PFD is not worth more cycles."""
_TRIAL_CYCLES = 100_000
_MOST_SPELLS = 6e7
"""The failures and bypasses that a simulation may play, unless the user gives its cycles."""


def check_by_formulas(assessment: Assessment) -> Section:
    """Set each exact PFD beside that of the simplified formulas."""
    function, result, section = assessment.function, assessment.result, Section()
    whole = function.simplified_pfd(**result.policy)
    section.record("function.simplified_pfd", whole, "PFD by the simplified formulas")
    pfds = [
        (name, own.pfd, function.groups[name].simplified_pfd(**own.policy))
        for name, own in result.groups.items()
    ]
    rows = []
    for name, exact, simplified in (*pfds, (_WHOLE, result.pfd, whole)):
        ratio = digits(simplified / exact, 3) if exact else "—"
        rows.append([name, format_pfd(exact), format_pfd(simplified), ratio])
    caption = (
        "The exact PFD beside the simplified formulas of IEC 61508-6. A ratio below 1 means that "
        "the formulas understate the risk."
    )
    section.add(
        Table(caption, ["Group", "Exact", "Simplified", "Ratio"], rows, _WHOLE, name="simplified")
    )
    return section


def check_by_simulation(assessment: Assessment, cycles: int | None, seed: int) -> Section:
    """Set each exact PFD beside its estimate from ``cycles`` simulated mission times.

    If ``cycles`` is None, a trial run shows how many are needed.
    """
    result, section = assessment.result, Section()
    try:
        cycles = cycles or _count_cycles_needed(assessment, seed)
        simulated = assessment.function.simulate(**result.policy, cycles=cycles, seed=seed)
    except NumericalLimitError as error:
        return Section([f"The simulation is left out: {literal(error)}."])
    section.record("simulation.pfd", simulated.pfd, "Simulated: PFD of the function")
    pairs = _pair_pfds(assessment, simulated)
    rows, gaps = [], []
    for name, exact, estimate, stderr in pairs:
        cells = ["too few failures", "—"]
        if _can_confirm(exact, estimate, stderr):
            gaps.append((estimate - exact) / stderr)
            per_cent = 100 * stderr / exact
            cells = [Cell(f"{digits(per_cent, 2)}%", {"%": per_cent}), fixed(gaps[-1], 1)]
        rows.append([name, format_pfd(exact), format_pfd(estimate), *cells])
    caption = (
        f"The exact PFD against {cycles:,} simulated mission times, in which each failure is drawn "
        "at random and lasts until it is cleared. The gap is in standard errors."
    )
    headings = ["Group", "Exact", "Simulated", "Standard error", "Gap"]
    section.add(Table(caption, headings, rows, _WHOLE, name="simulation"))

    _, exact, estimate, stderr = pairs[-1]
    widest = max(map(abs, gaps), default=0.0)
    if widest > AGREE_WITHIN:
        section.add(
            f"**The simulation and the exact PFD differ by over {AGREE_WITHIN} standard errors.**"
        )
    elif _can_confirm(exact, estimate, stderr):
        section.add(
            f"The simulation confirms the function’s PFD: the two differ by "
            f"{percent(abs(estimate / exact - 1))}, and no gap is over {fixed(widest, 1)} standard "
            "errors."
        )
    else:
        section.add(
            "The function fails too seldom for this simulation to confirm its PFD. Give a larger "
            "number of `cycles`."
        )
    return section


def _can_confirm(exact: float, estimate: float, stderr: float) -> bool:
    """Return whether a simulation saw enough failures. With none, only rounding varies."""
    return 1e-6 * exact < stderr < ROUGH_SHARE * min(exact, estimate)


def _pair_pfds(
    assessment: Assessment, simulated: FunctionEstimate
) -> list[tuple[str, float, float, float]]:
    """List the name, exact PFD, estimate and standard error of each group, and last the whole."""
    result = assessment.result
    pairs = [
        (name, result.groups[name].pfd, own.pfd, own.stderr["pfd"])
        for name, own in simulated.groups.items()
    ]
    return [*pairs, (_WHOLE, result.pfd, simulated.pfd, simulated.stderr["pfd"])]


def _count_cycles_needed(assessment: Assessment, seed: int) -> int:
    """Return how many cycles give the wanted standard error, or else as many as can be afforded."""
    function, result = assessment.function, assessment.result
    spells = sum(
        function.groups[name].rules(own.policy).count_spells(assessment.span)
        for name, own in result.groups.items()
    )
    affordable = max(_MOST_SPELLS / spells, 100)
    tried = int(min(_TRIAL_CYCLES, affordable / 10))
    trial = function.simulate(**result.policy, cycles=tried, seed=seed)
    needed = float(tried)
    for _, exact, _, stderr in _pair_pfds(assessment, trial):
        if exact > _MINOR * result.pfd:
            needed = max(needed, tried * (stderr / exact / _WANTED) ** 2 if stderr else math.inf)
    return int(float(f"{min(needed, affordable):.1g}"))
