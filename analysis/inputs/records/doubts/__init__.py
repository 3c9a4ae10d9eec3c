"""Whether a column that is not used could have changed the records.

Each check asks of one column: is there a role that no column has, and could these cells play it?
A column passes if its heading is plainly harmless or if its cells rule the role out. It never
passes merely because its words are unknown.
"""

from analysis.inputs.records.ages import Records, Spelling
from analysis.inputs.records.doubts import of_ages, of_counts, of_status, of_units
from analysis.inputs.records.doubts.unused import Doubt, Unused
from analysis.inputs.records.layout import Layout

_UNDER_ANY_HEADING = (
    of_units.unit_in_each_row,
    of_status.survivors_named,
    of_status.follows_the_bounds,
)
_UNLESS_HARMLESS = (
    of_counts.tally,
    of_ages.truncation,
    of_status.second_status,
    of_status.missing_status,
    of_ages.earlier_date,
    of_ages.earlier_age,
    of_ages.later_age,
    of_ages.survivors_ages,
    of_counts.missing_count,
)
"""The surer checks come first, since only the first doubt is given."""


def judge_unused(
    layout: Layout, records: Records, spelling: Spelling, unit: str | None
) -> list[str]:
    """A warning for each column that may change the fit. One that very likely does is refused."""
    warnings = of_status.empty_statuses(layout, records)
    for column in layout.unused:
        doubt = _first_doubt(Unused(column, layout, records, spelling, unit))
        if doubt is None:
            continue
        used = "" if doubt.likely else " is not used, but"
        message = (
            f"{layout.table.name}: {column.label}{used} {doubt.suspicion}. If so, {doubt.remedy}. "
            f"If not, set columns to 'ignore={column.name}'."
        )
        if doubt.likely:
            raise ValueError(message)
        warnings.append(message)
    return warnings


def _first_doubt(unused: Unused) -> Doubt | None:
    checks = list(_UNDER_ANY_HEADING)
    if not unused.heading.is_harmless:
        checks += _UNLESS_HARMLESS
    for check in checks:
        if doubt := check(unused):
            return doubt
    return None
