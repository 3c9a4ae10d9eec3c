"""Workbooks as other programs write them, and files that are no table at all."""

import io
import re
import zipfile

import openpyxl
import pytest

import analysis as an
from analysis.core.notices import NoticeError
from analysis.inputs import cells, units
from analysis.inputs.headings import familiarity
from analysis.inputs.life_tables import read_life_table
from analysis.inputs.options import ReadOptions
from analysis.inputs.tables import list_sheets, read_table
from analysis.inputs.workbooks.values import Percent, with_format
from tests.life_data import workbook

FORMULAS = [["Hours", "Status"], [5, "=IF(A2<9,1,0)"], [20, "=IF(A3<9,1,0)"]]


def refusal(path):
    with pytest.raises(NoticeError) as caught:
        an.read_life_data(path)
    return caught.value.notice


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def edit_xml(path, name, change):
    with zipfile.ZipFile(path) as archive:
        parts = {part: archive.read(part).decode() for part in archive.namelist()}
    changed = change(parts[name])
    assert changed != parts[name]
    path.write_bytes(zipped(parts | {name: changed}))
    return path


def with_saved_values(path, *values):
    """The formulas as XlsxWriter stores them. Like it, openpyxl sets fullCalcOnLoad."""
    saved = iter(values)
    return edit_xml(
        workbook(path, Data=FORMULAS),
        "xl/worksheets/sheet1.xml",
        lambda xml: re.sub(r"<v ?/>|<v></v>", lambda _: f"<v>{next(saved)}</v>", xml),
    )


def test_a_stored_zero_that_awaits_recalculation_is_no_value(tmp_path):
    path = with_saved_values(tmp_path / "f.xlsx", 0, 0)
    notice = refusal(path)
    assert (notice.code, notice.column, notice.row) == ("unsaved-formula", "Status", 2)
    edit_xml(path, "xl/workbook.xml", lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
    assert an.read_life_data(path).survivors == 2


def test_a_zero_among_values_that_were_given_is_a_value(tmp_path):
    assert an.read_life_data(with_saved_values(tmp_path / "f.xlsx", 1, 0)).survivors == 1


def test_a_formula_with_no_value_in_prefixed_xml(tmp_path):
    path = workbook(tmp_path / "f.xlsx", Data=[["lower", "upper"], [5, "=A2+1"], [7, 9]])
    edit_xml(
        path,
        "xl/worksheets/sheet1.xml",
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    )
    assert (refusal(path).code, refusal(path).column) == ("unsaved-formula", "upper")


def test_escaped_characters_are_decoded(tmp_path):
    rows = [["Hours_x000D_\nrun", "Status"], [5, "F_x000D_"], [7, "a_x005F_x000D_"]]
    table = read_table(workbook(tmp_path / "f.xlsx", Data=rows), familiarity, ReadOptions())
    assert (table.headings[0], table.columns[1].texts) == ("Hours run", ["F", "a_x000D_"])


@pytest.mark.parametrize(
    ("code", "is_percent"),
    [("0.0_%", False), ("0*%", False), ('0"%"', False), ("0%", True), ("0.0%_)", True)],
)
def test_only_a_true_percent_sign_scales(code, is_percent):
    assert isinstance(with_format(5.5, code), Percent) is is_percent


def test_full_width_brackets_and_currencies():
    assert units.time_unit("lifetime \uff08days\uff09") == "days"
    texts = ["£1,500", "12,5 €", "1,500", "£ each"]
    assert list(map(cells.strip_currency, texts)) == ["1,500", "12,5", "1,500", "£ each"]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0", "a picture"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "a picture"),
        (b"<html><table>", "a web page"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "a Word document"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "a Word document"),
        (zipped({"[Content_Types].xml": "x" * 99})[:80], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_is_called_what_it_is(tmp_path, content, kind):
    (tmp_path / "f.xlsx").write_bytes(content)
    assert kind in str(refusal(tmp_path / "f.xlsx"))


@pytest.mark.parametrize("headings", ["Tag,Hours,Status", "Pompe,Marche,Constat"])
@pytest.mark.parametrize("title", ["", "Pump records\n", "Pumps\n2024-01-31\n\n"])
def test_headings_with_no_rows(tmp_path, title, headings):
    (tmp_path / "f.csv").write_text(f"{title}{headings}\n")
    assert refusal(tmp_path / "f.csv").code == "no-rows"


def test_a_small_example_beside_the_real_rows_raises_a_question(tmp_path):
    example = [["time", "status"], [5, "F"], [7, "S"], [9, "F"]]
    data = [["Hours run", "Outcome seen"], *([100 + 7 * n, "Failed"] for n in range(12))]
    path = workbook(tmp_path / "f.xlsx", Example=example, Data=data, Notes=[["Read me"]])
    reading = read_life_table(path, ReadOptions())
    assert reading.sheet == "Example"
    assert reading.sheets == list_sheets(path) == ("Example", "Data", "Notes")
    [notice] = reading.notices
    assert (notice.code, [fix.value for fix in notice.fixes]) == (
        "which-sheet",
        ["Example", "Data"],
    )
    fixed = read_life_table(path, ReadOptions().fixed(notice.fixes[1]))
    assert (fixed.sheet, fixed.data.items, fixed.notices) == ("Data", 12, ())


def test_merged_cells_are_found_on_their_own_sheet(tmp_path):
    rows = [["Hours", "Status"], [5, "F"], [7, None], [9, "S"]]
    path = workbook(tmp_path / "f.xlsx", Notes=[["Read me"]], Data=rows)
    book = openpyxl.load_workbook(path)
    book["Data"].merge_cells("B2:B3")
    book.save(path)
    assert an.read_life_data(path).exact == 2
