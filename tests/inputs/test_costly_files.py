"""Small files that a careless reader would blow up."""

import tracemalloc

import openpyxl
import pytest
from openpyxl.styles import Font

import analysis as an
from analysis.inputs.parameter_files import parse_parameter_file
from tests.life_data import workbook

ROWS = [[age, "F" if age % 3 else "S"] for age in range(100, 2100)]
HEADINGS = ["Age", "Status"]


def read_with_peak(path):
    """The data, and the most bytes that reading it held at once."""
    an.read_life_data(path)  # imports are not the file's cost
    tracemalloc.start()
    try:
        return an.read_life_data(path), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def assert_costs_as_its_records_do(costly, plain):
    (data, peak), (plain_data, plain_peak) = read_with_peak(costly), read_with_peak(plain)
    assert data == plain_data
    assert peak < 2 * plain_peak


@pytest.mark.parametrize("between", [",", ";"])
def test_a_note_full_of_commas(tmp_path, between):
    for name, note in (("plain.csv", "x"), ("costly.csv", '"' + "x," * 900 + '"')):
        rows = [[*HEADINGS, "Note"], [*ROWS[0], note], *([*row, ""] for row in ROWS[1:])]
        (tmp_path / name).write_text("\n".join(between.join(map(str, row)) for row in rows))
    assert_costs_as_its_records_do(tmp_path / "costly.csv", tmp_path / "plain.csv")


def test_a_formatted_empty_cell_far_out_in_each_row(tmp_path):
    plain = workbook(tmp_path / "plain.xlsx", Data=[HEADINGS, *ROWS])
    book = openpyxl.load_workbook(plain)
    for row in range(1, len(ROWS)):
        book.active.cell(row, 16_000).font = Font(bold=True)
    book.save(tmp_path / "costly.xlsx")
    assert_costs_as_its_records_do(tmp_path / "costly.xlsx", plain)


def test_a_very_wide_sheet_beside_the_records(tmp_path):
    path = workbook(tmp_path / "f.xlsx", Trend=[list(range(1500))] * 3, Data=[HEADINGS, *ROWS])
    assert an.read_life_data(path).items == len(ROWS)


def test_nested_aliases_are_refused_before_they_are_expanded(tmp_path):
    lines = ["a0: &a0 [x, x, x, x, x, x, x, x, x]"]
    lines += [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 10)]
    with pytest.raises(ValueError, match="alias"):
        parse_parameter_file("\n".join(lines).encode(), tmp_path / "p.yml")
