"""Writing a file whole or not at all, with a plain message when that cannot be done."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from analysis.core.notices import Notice, NoticeError

_DISK_FULL_ERRORS = (errno.ENOSPC, errno.EDQUOT)
_MIN_FREE_BYTES = 100_000
"""With fewer bytes free than this, the disk is the likely cause of any failure."""


class WriteError(OSError):
    """A file could not be written. The ``notice`` says why."""

    def __init__(self, notice: Notice) -> None:
        super().__init__(notice)
        self.notice = notice


def write_whole(path: Path, content: bytes) -> None:
    """Write ``content`` to ``path``, making its folder. On any failure the old file stays."""
    partial = path.with_name(f".{secrets.token_hex(4)}.partial")
    with naming_a_full_disk(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(path)
        except PermissionError:
            raise file_in_use(path) from None
        finally:
            partial.unlink(missing_ok=True)


def file_in_use(path: Path) -> WriteError:
    """Return the error for a file that may not be replaced, as when Excel has it open."""
    words = f"cannot write {path}: if a spreadsheet or another program has it open, close it"
    return WriteError(Notice("file-in-use", words))


def check_writable(folder: Path) -> None:
    """Refuse, before any work is done, a folder that could not take the output."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        words = f"cannot write to {folder}: {existing} is not a folder"
        raise NoticeError.of("not-a-folder", words)
    if not os.access(existing, os.W_OK | os.X_OK):
        words = f"cannot write to {folder}: no permission for {existing}"
        raise NoticeError.of("no-permission", words)
    for name in folder.absolute().relative_to(existing.absolute()).parts:
        try:
            with suppress(FileNotFoundError):
                (existing / name).lstat()
        except (OSError, ValueError):  # such as a name that is too long
            words = f"cannot write to {folder}: a folder cannot have the name {name[:60]!r}"
            raise NoticeError.of("bad-output", words) from None


@contextmanager
def naming_a_full_disk(folder: Path) -> Iterator[None]:
    """Blame a full disk for the failure of work that writes in ``folder``, if it is the cause."""
    try:
        yield
    except WriteError:
        raise
    except (OSError, RuntimeError) as error:
        # The error of another process, or of a copy of many files, has no number.
        has_the_number = isinstance(error, OSError) and error.errno in _DISK_FULL_ERRORS
        has_no_room = folder.is_dir() and shutil.disk_usage(folder).free < _MIN_FREE_BYTES
        if has_the_number or has_no_room:
            words = f"the disk is full: there is no space left to write in {folder.absolute()}"
            raise WriteError(Notice("disk-full", words)) from None
        raise
