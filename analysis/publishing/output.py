"""Putting a finished build into the output folder, without harm to what else is there."""

import errno
import hashlib
import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from analysis.core.progress import Reporter
from analysis.publishing.files import check_writable, file_in_use

MANIFEST = ".inspection-book.json"
"""The hash of each file that the last run wrote. Only those files are ever removed."""
LOCK = ".inspection-book.lock"
_INCOMING = ".inspection-book-incoming-"
STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
"""The signals that ask a run to stop. Windows has no SIGHUP."""


@contextmanager
def reserve(out: Path, reporter: Reporter) -> Iterator[None]:
    """Keep other runs out of the folder ``out``, after waiting for any that is there.

    The operating system holds the lock, so the file that a killed run leaves stops no other.
    """
    from filelock import FileLock, Timeout  # only a build need wait for the import

    check_writable(out)
    made = list(takewhile(lambda folder: not folder.exists(), (out, *out.parents)))
    lock = FileLock(out / LOCK)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        reporter.progress(f"Waiting for another run to finish with {out}. This one replaces it.")
        lock.acquire()
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOTSUP):  # some network drives have no locks
            raise
    try:
        yield
    finally:
        # A waiting run sees that the file that it locked is gone, and makes another.
        with suppress(OSError):  # on Windows, filelock removes it
            (out / LOCK).unlink()
        lock.release()
        with suppress(OSError):  # a folder that holds something stays
            for folder in made:
                folder.rmdir()


def deliver(finished: Path, out: Path) -> Path | None:
    """Replace the last run's files in ``out`` with those in ``finished``: all of them, or none.

    A file that the last run did not write, or that was edited since, stays. If it is in the way
    it moves to a folder of its own, which is returned.
    """
    out.mkdir(parents=True, exist_ok=True)
    for abandoned in out.glob(f"{_INCOMING}*"):  # by a run that was killed while it copied
        shutil.rmtree(abandoned, ignore_errors=True)
    names = [path.relative_to(finished).as_posix() for path in sorted(finished.rglob("*"))]
    new = {name: digest for name in names if (digest := _hash_file(finished / name))}
    last = _read_manifest(out)
    present = {name: _hash_file(out / name) for name in last | new}
    changed = [name for name in new if present[name] != new[name]]
    ours = {name for name in last if present[name] == last[name]}
    outdated = [name for name in sorted(ours) if present[name] != new.get(name)]
    obstacles = {_find_obstacle(out, name) for name in changed}
    displaced = sorted(name for name in obstacles - ours if name)
    aside = _unused_folder(out)

    with tempfile.TemporaryDirectory(
        prefix=_INCOMING, dir=out, ignore_cleanup_errors=True
    ) as folder:
        # Copying may be slow, or fill the disk. After it, only renaming is left.
        incoming, outgoing = Path(folder, "new"), Path(folder, "old")
        incoming.mkdir()
        for name in changed:
            (incoming / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(finished / name, incoming / name)
        (incoming / MANIFEST).write_text(json.dumps(new, indent=0), encoding="utf-8")
        moves = [(out / name, outgoing / name) for name in outdated]
        moves += [(out / name, aside / name) for name in displaced]
        moves += [(incoming / name, out / name) for name in [*changed, MANIFEST]]
        with _uninterrupted():
            _move_all_or_none(moves, out)
    return aside if displaced else None


def report_displaced(aside: Path | None, reporter: Reporter) -> None:
    """Say where `deliver` has moved the files that were in its way, if it moved any."""
    if aside:
        reporter.progress(f"Files in the way, and not this command's, are now in {aside}")


def _hash_file(path: Path) -> str | None:
    """Return a file's SHA-256, or None for anything but a plain file."""
    if path.is_symlink() or not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:
        raise file_in_use(path) from None


def _read_manifest(out: Path) -> dict[str, str]:
    """Return the hash of each file that the last run wrote. No name leads out of the folder."""
    try:
        written: Mapping[str, str] = dict(json.loads((out / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    return {
        name: digest
        for name, digest in written.items()
        if digest and not Path(name).anchor and ".." not in Path(name).parts
    }


def _find_obstacle(out: Path, name: str) -> str | None:
    """Return what stands at ``name``, or where one of its folders should be."""
    for parent in reversed(Path(name).parents[:-1]):
        if os.path.lexists(out / parent) and not (out / parent).is_dir():
            return parent.as_posix()
    return name if os.path.lexists(out / name) else None


def _unused_folder(out: Path) -> Path:
    number = 1
    while os.path.lexists(out / f"displaced-{number}"):
        number += 1
    return out / f"displaced-{number}"


def _move_all_or_none(moves: list[tuple[Path, Path]], out: Path) -> None:
    """Move each source to its target. If one cannot be moved, put the others back."""
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            _move(source, target)
            done.append((source, target))
    except OSError as error:
        _remove_empty_parents(target, out)
        for earlier_source, earlier_target in reversed(done):
            _move(earlier_target, earlier_source)
            _remove_empty_parents(earlier_target, out)
        if isinstance(error, PermissionError):
            is_incoming = source.relative_to(out).parts[0].startswith(_INCOMING)
            raise file_in_use(target if is_incoming else source) from None
        raise
    for source, _ in moves:
        _remove_empty_parents(source, out)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # a folder of the output may be a link to another disk
            raise
        shutil.move(source, target)


def _remove_empty_parents(path: Path, out: Path) -> None:
    with suppress(OSError):  # a folder that still holds something stays
        for parent in path.relative_to(out).parents[:-1]:
            (out / parent).rmdir()


@contextmanager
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
