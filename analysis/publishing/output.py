"""Putting a finished build into the output folder, without harm to what else is there."""

import contextlib
import hashlib
import json
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from analysis.publishing.files import check_writable as check_writable  # BRIDGE

MANIFEST = ".inspection-book.json"
"""The hash of each file that the last run wrote. Only those files are ever removed."""
_INCOMING = ".incoming-"
STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
"""The signals that ask a run to stop. Windows has no SIGHUP."""


def deliver(finished: Path, out: Path) -> Path | None:
    """Replace the last run's files in ``out`` with those in ``finished``.

    A file that the last run did not write, or that was edited since, stays. If it is in the way
    it moves to a folder of its own, which is returned.
    """
    out.mkdir(parents=True, exist_ok=True)
    with _locked(out), tempfile.TemporaryDirectory(prefix=_INCOMING, dir=out) as folder:
        # Copying may be slow, or fill the disk. After it, only renaming is left.
        incoming = Path(folder) / "files"
        shutil.copytree(finished, incoming, copy_function=shutil.copyfile)
        new = _digests(incoming)
        (incoming / MANIFEST).write_text(json.dumps(new, indent=0), encoding="utf-8")
        ours = _untouched(out)
        in_the_way = _in_the_way(out, new, ours)
        aside = _unused_folder(out)
        with _uninterrupted():
            for name in in_the_way:
                _move(out / name, aside / name)
            for name in ours - new.keys():
                _remove(out, name)
            for name in [*new, MANIFEST]:
                _move(incoming / name, out / name)
    return aside if in_the_way else None


def _digests(folder: Path) -> dict[str, str | None]:
    """The hash of every file under ``folder``, by its relative path."""
    files = [path for path in folder.rglob("*") if path.is_file()]
    names = sorted(path.relative_to(folder).as_posix() for path in files)
    return {name: _digest(folder / name) for name in names}


def _digest(path: Path) -> str | None:
    """None for anything but a plain file."""
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _untouched(out: Path) -> set[str]:
    """The files that the last run wrote, and that have not changed since."""
    try:
        written = dict(json.loads((out / MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return set()
    return {
        name
        for name, digest in written.items()
        if not Path(name).is_absolute()
        and ".." not in Path(name).parts
        and digest
        and _digest(out / name) == digest
    }


def _in_the_way(out: Path, new: dict[str, str | None], ours: set[str]) -> set[str]:
    """What is not ``ours``, and would be lost if the ``new`` files were moved in."""
    found = set()
    for name, digest in new.items():
        obstacle = _obstacle(out, name)
        if obstacle is not None and obstacle not in ours and _digest(out / obstacle) != digest:
            found.add(obstacle)
    return found


def _unused_folder(out: Path) -> Path:
    number = 1
    while os.path.lexists(out / f"displaced-{number}"):
        number += 1
    return out / f"displaced-{number}"


def _obstacle(out: Path, name: str) -> str | None:
    """What stands at ``name``, or where one of its folders should be."""
    for parent in reversed(Path(name).parents[:-1]):
        if os.path.lexists(out / parent) and not (out / parent).is_dir():
            return parent.as_posix()
    return name if os.path.lexists(out / name) else None


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(source, target)


def _remove(out: Path, name: str) -> None:
    (out / name).unlink()
    with contextlib.suppress(OSError):  # a folder that still holds something stays
        for parent in Path(name).parents[:-1]:
            (out / parent).rmdir()


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Make two runs that finish together take turns."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # some network file systems have no locks
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore requests to stop: the work is milliseconds from done, and half of it is no use."""
    handlers = {}
    if threading.current_thread() is threading.main_thread():  # no other may set a handler
        for number in STOPS:
            handlers[number] = signal.signal(number, signal.SIG_IGN)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
