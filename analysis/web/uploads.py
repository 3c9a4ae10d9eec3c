"""The files that the user drops on the page. Each is kept under a name of ours."""

import re
import secrets
import shutil
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

MAX_BYTES = 50_000_000
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_STEM, _NAME = "table", "name.txt"
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Upload:
    id: str
    path: Path
    name: str
    """What the user calls it. It is only ever shown."""


class Uploads:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def add(self, name: str, content: bytes) -> Upload:
        name = "".join(filter(str.isprintable, name))[-_LONGEST_NAME:] or _STEM
        ending = PurePosixPath(name).suffix.lower()
        folder = self._folder / secrets.token_hex(8)
        path = folder / (_STEM + (ending if ending in _ENDINGS else ".dat"))
        folder.mkdir(parents=True)
        try:
            path.write_bytes(content)
            (folder / _NAME).write_text(name, encoding="utf-8")
        except OSError:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        return Upload(folder.name, path, name)

    def find(self, id: object) -> Upload:
        if isinstance(id, str) and re.fullmatch("[0-9a-f]{16}", id):
            folder = self._folder / id
            for path in folder.glob(f"{_STEM}.*"):
                return Upload(id, path, (folder / _NAME).read_text(encoding="utf-8"))
        raise ValueError("That file is no longer here. Choose it again.")
