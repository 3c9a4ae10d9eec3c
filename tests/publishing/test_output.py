import json
import shutil

import pytest

from analysis.publishing.files import check_writable
from analysis.publishing.output import MANIFEST, deliver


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


def test_a_file_is_no_output_folder(tmp_path):
    with pytest.raises(ValueError, match="is not a folder"):
        check_writable(write(tmp_path, {"a": ""}) / "a" / "out")
