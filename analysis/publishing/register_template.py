"""An empty register as a workbook, with a sheet that explains its columns."""

import io

from analysis.inputs.register_headings import ALLOWED, WORK, taken_by
from analysis.inputs.register_terms import DEFAULTS, FAILURE, MODELS_MADE, TERMS
from analysis.models.quantities import Quantity

_COLUMNS = (
    ("asset", "Asset", "P-101", "Optional."),
    ("type", "Type", "Booster pump", "Needed only with records."),
    ("failure", "Failure", "revealed", "Always needed."),
    ("mtbf", "MTBF (years)", "8, or 70000 h", "Needed unless records give it."),
    ("shape", "Shape", "2.5", ""),
    ("pf_interval", "P-F interval (days)", "45, or 6 weeks", "Empty if failure gives no warning."),
    ("pf_shape", "P-F shape", "3", ""),
    ("prior_weight", "Prior weight", "5 for a trusted MTBF", ""),
    ("inspection_cost", "Inspection cost", "60", "Not needed if revealed, with no P-F interval."),
    ("replacement_cost", "Replacement cost", "2500", "Not needed if hidden, with no P-F interval."),
    ("failure_cost", "Failure cost", "20000", "Needed if revealed. Empty if hidden."),
    ("downtime_cost", "Downtime cost (per day)", "40", "Needed if hidden. Empty if revealed."),
    ("missed_defect", "Missed defect", "10%", "Optional, with a P-F interval."),
    ("min_availability", "Min availability", "99%", "Optional, if hidden."),
    ("max_failure_rate", "Max failure rate (per year)", "0.05", "Optional, if revealed."),
    (ALLOWED, "Allowed intervals (days)", "30 91 182 365", "Empty if any interval will do."),
    (
        "current_interval",
        "Current interval (days)",
        "91, or inf for none",
        "Optional. If revealed, with no P-F interval, it is today's age at replacement.",
    ),
    ("current_replace_after", "Current replace after", "20", "Empty if there is no such limit."),
    ("installed", "Installed", "2021-03-04, or 2021", "For a programme. Or add 'Age (years)'."),
    ("last_inspected", "Last inspected", "2026-11-20, or never", "For a programme, if known."),
    ("quantity", "Quantity", "12", "For a programme. If empty, it is 1."),
    ("part", "Part", "Seal kit 40", "For a programme's spares."),
    ("inspection_hours", "Inspection hours", "1.5", "For a programme's hours."),
    ("replacement_hours", "Replacement hours", "8", "For a programme's hours."),
    ("failure_hours", "Failure hours", "24", "If empty, it is the replacement's hours."),
)
"""Each column's name, its heading, an example of a cell, and when to fill it in."""
_OWN_MEANINGS = {
    "asset": "The asset's tag. Give an asset one row for each way in which it fails",
    "type": "The group of like assets, spelt as in your records of failures",
    ALLOWED: "The intervals that your calendar allows, with spaces between them",
}
_ADVICE = (
    "Fill in the first sheet, with a row for each asset. Give all costs in one currency.",
    "You may change the unit in a heading's brackets, delete a column, or add your own.",
    "Then run: inspection-book plan register.xlsx --out plan.xlsx",
    'For a year’s programme, add: --start 2027-01-01 --horizon "1 y" --period quarter',
)
_NOTE_WIDTHS = {"A": 32, "B": 60, "C": 44, "D": 28}
_ROWS_CHECKED = 10_000
"""So many rows offer the kinds of failure as a list."""


def make_template() -> bytes:
    """Return the content of an xlsx file: a register in a plant's own terms, with no rows yet."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook()
    register, notes = book.worksheets[0], book.create_sheet("Notes")
    register.title = "Register"
    register.append([heading for _, heading, _, _ in _COLUMNS])
    notes.append(["Column", "What it means", "When to fill it in", "Example"])
    declared = TERMS | WORK
    for model in MODELS_MADE:
        declared |= taken_by(model)
    for number, (name, heading, example, when) in enumerate(_COLUMNS, 1):
        letter = get_column_letter(number)
        register.column_dimensions[letter].width = max(len(heading) + 4, 14)
        when = when or f"If empty, it is {DEFAULTS[name]:g}."
        # With no bare heading or number in it, this sheet is never taken for the register.
        notes.append([f"{letter}: {heading}", _explain(name, declared), when, f"such as {example}"])
        if name == FAILURE.name:
            kinds = DataValidation(type="list", formula1=f'"{",".join(FAILURE.options)}"')
            kinds.add(f"{letter}2:{letter}{_ROWS_CHECKED}")
            register.add_data_validation(kinds)

    for letter, width in _NOTE_WIDTHS.items():
        notes.column_dimensions[letter].width = width
        for cell in notes[letter]:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for line in ("", *_ADVICE):
        notes.append([line])
    for sheet in (register, notes):
        sheet.freeze_panes = "B2"
        for cell in sheet[1]:
            cell.font = Font(name="Calibri", size=11, bold=True)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _explain(name: str, declared: dict[str, Quantity]) -> str:
    meaning = _OWN_MEANINGS.get(name) or declared[name].meaning
    return f"{meaning}, today." if name.startswith("current_") else f"{meaning}."
