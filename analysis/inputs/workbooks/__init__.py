"""The sheets of an xlsx, xls or ods workbook.

python-calamine reads all three, but gives an error cell or an unsaved formula as an empty one, and
drops the formats. An empty ``upper`` is a survivor, so that would misread in silence.
"""

import io
import zipfile

from analysis.inputs.workbooks.ods import read_ods
from analysis.inputs.workbooks.sheets import Workbook
from analysis.inputs.workbooks.xls import read_xls
from analysis.inputs.workbooks.xlsx import read_xlsx

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""How an xls file starts, and also an xlsx file that has a password."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes, max_bytes: int) -> Workbook:
    """The format is judged from the content, whatever the file is called."""
    if content.startswith(_COMPOUND_FILE):
        return read_xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > max_bytes:
            raise ValueError(f"it unpacks to more than the limit of {max_bytes / 1e6:g} MB")
        parts = archive.namelist()
        if "content.xml" in parts:
            return read_ods(archive)
        if "[Content_Types].xml" in parts and "xl/workbook.bin" not in parts:
            return read_xlsx(archive)
    raise ValueError("it is not xlsx, xls or ods: save it as one of those, or as CSV")
