"""The files that the user drops on the page. Each is kept in a folder with a name of ours."""

import re
import secrets
import shutil
from dataclasses import dataclass
from pathlib import Path

MAX_BYTES = 50_000_000
_FILE_FOLDER, _NAME_FILE = "file", "name.txt"
_LONGEST_NAME = 200
"""In bytes, within what file systems allow."""
_FORBIDDEN_IN_A_NAME = r'[<>:"/\\|?*]'
_WINDOWS_DEVICE = r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)"


@dataclass(frozen=True)
class Upload:
    """A stored file. Its ``path`` ends in the user's ``name``, as nearly as a disk allows."""

    id: str
    path: Path
    name: str


class Uploads:
    """The store of uploaded files."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def add(self, name: str, content: bytes) -> Upload:
        name = "".join(filter(str.isprintable, name))[-_LONGEST_NAME:] or "table"
        upload = self._locate(secrets.token_hex(8), name)
        try:
            _write(upload, content)
            (self._folder / upload.id / _NAME_FILE).write_text(name, encoding="utf-8")
        except OSError:
            shutil.rmtree(self._folder / upload.id, ignore_errors=True)
            raise
        return upload

    def find(self, id: object) -> Upload:
        gone = ValueError("That file is no longer here. Choose it again.")
        if not (isinstance(id, str) and re.fullmatch("[0-9a-f]{16}", id)):
            raise gone
        try:
            upload = self._locate(id, (self._folder / id / _NAME_FILE).read_text(encoding="utf-8"))
            if not upload.path.exists():
                # Release 0.2.0 called every file "table". Its saved commands name that copy.
                old_path = next((self._folder / id).glob("table.*"))
                _write(upload, old_path.read_bytes())
        except (FileNotFoundError, StopIteration):
            raise gone from None
        return upload

    def _locate(self, id: str, name: str) -> Upload:
        return Upload(id, self._folder / id / _FILE_FOLDER / safe_file_name(name), name)


def safe_file_name(name: str) -> str:
    """Return the nearest name that stays within its folder, and that any system can store.

    >>> safe_file_name("Pumps (N).xlsx"), safe_file_name("../a:b.csv"), safe_file_name("nul.txt")
    ('Pumps (N).xlsx', '_a_b.csv', '_nul.txt')
    """
    name = re.sub(_FORBIDDEN_IN_A_NAME, "_", name)
    name = name.encode()[-_LONGEST_NAME:].decode(errors="ignore").strip(". ")
    return f"_{name}" if not name or re.match(_WINDOWS_DEVICE, name) else name


def _write(upload: Upload, content: bytes) -> None:
    upload.path.parent.mkdir(parents=True, exist_ok=True)
    upload.path.write_bytes(content)
