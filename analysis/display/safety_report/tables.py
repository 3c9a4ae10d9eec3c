"""The inputs, the shares of the PFD, and the two checks on it."""

import math

from analysis.core.errors import NumericalLimitError
from analysis.display.page import Page
from analysis.display.safety_report.words import is_the_example, scientific
from analysis.display.tables import table
from analysis.display.text import digits, fixed, percent, say
from analysis.inputs.parameters import as_text
from analysis.models.safety import causes
from analysis.models.safety.group import VotedGroup
from analysis.models.safety.policies import DEFAULTS
from analysis.planning.assessment import Assessment

_WHOLE = "The whole function"
_AGREE = 4
_ROUGH = 0.3
"""A simulation whose standard error is this share of the value has seen too few failures."""


def _rows(page: Page, found: Assessment, name: str) -> list[list[str]]:
    values = vars(found.function.groups[name]) | found.result.groups[name].policy
    given = {*page.inputs.groups[name], "interval", "overhaul"}
    defaults = VotedGroup.defaults() | DEFAULTS
    return [
        [each.name, as_text(values[each.name]), each.meaning]
        for each in (*VotedGroup.parameters, *VotedGroup.policy_parts)
        if each.name not in ("needed", "channels")
        and (each.name in given or values[each.name] != defaults[each.name])
    ]


def inputs(page: Page, found: Assessment) -> None:
    made_up = " They are made up." if is_the_example(page) else ""
    say(
        f"""The function fails if any of its groups does. Each group's inputs are below, with times
        in {page.inputs.time_unit}.{made_up} An input that is not listed is at its most favourable:
        no common cause, perfect proof tests, and repairs that take no time."""
    )
    for name, group in found.function.groups.items():
        caption = f"The group {name}: {group.needed} out of {group.channels} must work."
        table(caption, ["Input", "Value", "Meaning"], _rows(page, found, name))


def shares(page: Page, found: Assessment) -> None:
    result = found.result
    total = math.fsum(group.pfd for group in result.groups.values()) or 1
    rows = []
    for number, (name, own) in enumerate(result.groups.items(), 1):
        page.record(f"group{number}.pfd", own.pfd, f"PFD of group {number} alone")
        rises = found.function.groups[name].contributions(**own.policy)
        main = causes.MEANINGS[max(rises, key=rises.__getitem__)]
        rows.append([name, scientific(own.pfd), percent(own.pfd / total, 0), main.capitalize()])
    table(
        "By group. Each PFD is the group’s own mean between its overhauls, and the shares are of "
        "their sum. The function’s PFD can be less, since groups may be failed at the same time.",
        ["Group", "PFD", "Share", "Greatest cause"],
        rows,
    )
    rows = []
    for cause, rise in found.by_cause.items():
        page.record(f"cause.{cause}", rise, f"PFD added by {causes.MEANINGS[cause]}")
        share = percent(rise / (result.pfd or 1), 0)
        rows.append([causes.MEANINGS[cause].capitalize(), scientific(rise), share])
    table(
        "By cause. Each row is the rise in the function’s PFD when its cause joins those above it.",
        ["Cause", "Adds", "Share"],
        rows,
    )


def simplified(page: Page, found: Assessment) -> None:
    function, result = found.function, found.result
    whole = function.simplified_pfd(**result.policy)
    page.record("function.simplified_pfd", whole, "PFD by the simplified formulas")
    pairs = [
        (name, own.pfd, function.groups[name].simplified_pfd(**own.policy))
        for name, own in result.groups.items()
    ]
    table(
        "The exact PFD beside the simplified formulas of IEC 61508-6. A ratio below 1 is unsafe.",
        ["", "Exact", "Simplified", "Ratio"],
        [
            [name, scientific(exact), scientific(rough), digits(rough / exact, 3) if exact else "—"]
            for name, exact, rough in (*pairs, (_WHOLE, result.pfd, whole))
        ],
        highlight=_WHOLE,
    )


def simulation(page: Page, found: Assessment) -> None:
    result, cycles = found.result, page.inputs.cycles
    try:
        played = found.function.simulate(**result.policy, cycles=cycles, seed=page.inputs.seed)
    except NumericalLimitError as error:
        say(f"The simulation is left out: {error}.")
        return
    page.record("simulation.pfd", played.pfd, "Simulated: PFD of the function")
    lines = [(name, own.pfd, played.groups[name].pfd) for name, own in result.groups.items()]
    errors = [each.stderr["pfd"] for each in played.groups.values()]
    lines.append((_WHOLE, result.pfd, played.pfd))
    errors.append(played.stderr["pfd"])
    rows, gaps = [], []
    for (name, exact, estimate), stderr in zip(lines, errors, strict=True):
        gap = "too few failures"
        if 1e-6 * exact < stderr < _ROUGH * min(exact, estimate):
            gaps.append((estimate - exact) / stderr)
            gap = fixed(gaps[-1], 1)
        rows.append([name, scientific(exact), scientific(estimate), gap])
    table(
        f"The exact PFD against {cycles:,} simulated spans between overhauls, in which each "
        "failure is drawn at random and lasts until it is cleared. The gap is in standard "
        "errors.",
        ["", "Exact", "Simulated", "Gap"],
        rows,
        highlight=_WHOLE,
    )
    if not gaps:
        say("Failures are too rare for this simulation to check the PFD. Raise `cycles`.")
    elif max(map(abs, gaps)) > _AGREE:
        say(f"**More than {_AGREE} standard errors separate the two.**")
    else:
        say(f"The two agree: the largest gap is {fixed(max(map(abs, gaps)), 1)} standard errors.")
