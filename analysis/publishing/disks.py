"""Saying plainly that a disk is full, however that came to light."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_FULL = (errno.ENOSPC, errno.EDQUOT)
_NO_ROOM = 100_000
"""With fewer bytes free than this, the disk is the likely cause of any failure."""


class DiskFullError(OSError):
    pass


@contextmanager
def naming_a_full_disk(folder: Path) -> Iterator[None]:
    """Around work that writes in ``folder``, itself or through other processes."""
    try:
        yield
    except DiskFullError:
        raise
    except (OSError, RuntimeError) as error:
        # A copy of many files, or another process, passes on only the error's words.
        says_so = any(os.strerror(number) in str(error) for number in _FULL)
        if says_so or (folder.is_dir() and shutil.disk_usage(folder).free < _NO_ROOM):
            raise DiskFullError(
                f"the disk is full: there is no space left to write in {folder.absolute()}"
            ) from None
        raise
