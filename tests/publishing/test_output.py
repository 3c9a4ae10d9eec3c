import json
import shutil
import threading
import time
from pathlib import Path

import pytest

from analysis.core.progress import Reporter
from analysis.publishing.files import WriteError, check_writable
from analysis.publishing.output import MANIFEST, deliver, reserve


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_only_the_last_runs_own_files_are_removed(tmp_path):
    out = tmp_path / "out"
    deliver(write(tmp_path / "1", {"html/a": "1", "html/old/b": "1", "edited": "1"}), out)
    write(out, {"html/notes": "mine", "edited": "mine"})
    assert deliver(write(tmp_path / "2", {"html/a": "2"}), out) is None
    assert content(out) == {"html/a": "2", "html/notes": "mine", "edited": "mine"}
    assert not (out / "html" / "old").exists()


def test_files_in_the_way_are_moved_aside(tmp_path):
    mine = {"results.csv": "mine", "html": "a file", "run.json/inner": "in a folder"}
    new = {"results.csv": "new", "html/index": "new", "run.json": "new"}
    out = write(tmp_path / "out", mine)
    assert content(deliver(write(tmp_path / "1", new), out)) == mine
    assert new.items() <= content(out).items()


def test_a_doctored_manifest_removes_nothing_outside(tmp_path):
    out = tmp_path / "out"
    deliver(write(tmp_path / "1", {"a": "same"}), out)
    digest = json.loads((out / MANIFEST).read_text())["a"]
    (out / MANIFEST).write_text(json.dumps({"../1/a": digest, str(tmp_path / "1/a"): digest}))
    deliver(write(tmp_path / "2", {"b": "2"}), out)
    assert (tmp_path / "1" / "a").exists()


def test_a_full_disk_leaves_the_last_output_whole(tmp_path, monkeypatch):
    out = tmp_path / "out"
    deliver(write(tmp_path / "1", {"a": "1", "b": "1"}), out)
    copy = shutil.copyfile

    def copy_one(source, target):
        if str(target).endswith("b"):
            raise OSError("No space left on device")
        copy(source, target)

    monkeypatch.setattr(shutil, "copyfile", copy_one)
    with pytest.raises(OSError, match="No space"):
        deliver(write(tmp_path / "2", {"a": "2", "b": "2"}), out)
    assert content(out) == {"a": "1", "b": "1"}


@pytest.mark.parametrize("in_use", ["html/a", "html/old", "results.csv", "due.csv", MANIFEST])
def test_a_file_in_use_leaves_the_last_output_whole(in_use, tmp_path, monkeypatch):
    out = tmp_path / "out"
    deliver(write(tmp_path / "1", {"html/a": "1", "html/old": "1", "results.csv": "1"}), out)
    write(out, {"due.csv": "mine"})
    before = {path: path.is_file() and path.read_bytes() for path in out.rglob("*")}
    replace = Path.replace

    def replace_as_windows_does(source, target):
        if out / in_use in (source, target):
            raise PermissionError("being used by another process")
        return replace(source, target)

    new = {"html/a": "2", "html/new/b": "2", "results.csv": "2", "due.csv": "2"}
    with monkeypatch.context() as patch, pytest.raises(WriteError) as refusal:
        patch.setattr(Path, "replace", replace_as_windows_does)
        deliver(write(tmp_path / "2", new), out)
    assert refusal.value.notice.code == "file-in-use" and str(out / in_use) in str(refusal.value)
    assert {path: path.is_file() and path.read_bytes() for path in out.rglob("*")} == before

    assert content(deliver(tmp_path / "2", out)) == {"due.csv": "mine"}
    assert content(out) == new | {"displaced-1/due.csv": "mine"}


def test_runs_hold_a_folder_one_at_a_time_and_leave_nothing(tmp_path):
    inside, most = [], []

    def hold():
        for _ in range(20):
            with reserve(tmp_path, Reporter()):
                inside.append(1)
                time.sleep(0.001)
                most.append(len(inside))
                inside.pop()

    threads = [threading.Thread(target=hold) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert most == [1] * 80
    with reserve(tmp_path / "new" / "out", Reporter()):
        pass
    assert list(tmp_path.iterdir()) == []


def test_a_file_is_no_output_folder(tmp_path):
    with pytest.raises(ValueError) as refusal:
        check_writable(write(tmp_path, {"a": ""}) / "a" / "out")
    assert refusal.value.notice.code == "not-a-folder"
