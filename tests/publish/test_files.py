import errno
import json
from pathlib import Path

import pytest

from comrie import InputError
from comrie.files.atomic import atomic_write, checksum, explain, write_text
from comrie.outputs.outdir import MANIFEST, staged


def put(out, **texts):
    with staged(out) as folder:
        for name, text in texts.items():
            write_text(folder / name, text)


def contents(out):
    paths = [path for path in out.rglob("*") if path.is_file() and path.name != MANIFEST]
    return {path.relative_to(out).as_posix(): path.read_text() for path in paths}


def test_a_full_disk_keeps_the_old_file_and_is_named(tmp_path):
    write_text(tmp_path / "a", "old")
    with pytest.raises(OSError) as caught, atomic_write(tmp_path / "a") as partial:
        partial.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert contents(tmp_path) == {"a": "old"}
    assert explain(caught.value) == f"{tmp_path / 'a'}: the disk is full. Free some space and run again."


def test_a_later_run_replaces_its_own_files_and_leaves_the_rest(tmp_path):
    (tmp_path / "notes").write_text("mine")
    put(tmp_path, **{"a": "1", "sub/b": "1", "edited": "1"})
    (tmp_path / "edited").write_text("mine")
    put(tmp_path, a="2")
    assert contents(tmp_path) == {"notes": "mine", "edited": "mine", "a": "2"}
    assert not (tmp_path / "sub").exists()


@pytest.mark.parametrize(("name", "words"), [("b", "was not written by comrie"), ("a", "has changed since")])
def test_a_file_of_the_users_is_never_overwritten(tmp_path, name, words):
    put(tmp_path, a="1", c="1")
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=words):
        put(tmp_path, a="2", b="2", c="2")
    assert contents(tmp_path) == before


def test_a_usual_clash_is_refused_before_any_work(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="not written by comrie"):
        staged(tmp_path).__enter__()


def test_nothing_is_written_or_removed_outside_the_folder(tmp_path):
    out, outside = tmp_path / "out", tmp_path / "outside"
    write_text(outside / "a", "mine")
    listed = {name: [checksum(outside / "a")] for name in ("../outside/a", str(outside / "a"), "link/a")}
    write_text(out / MANIFEST, json.dumps({"format": 1, "files": listed}))
    (out / "link").symlink_to(outside)
    put(out, b="1")
    with pytest.raises(InputError):
        put(out, **{"link/new": "1"})
    assert contents(outside) == {"a": "mine"}


def test_a_run_cut_short_while_moving_files_can_be_repeated(tmp_path, monkeypatch):
    put(tmp_path, a="1", b="1")
    move = Path.replace

    def interrupted(path, target):
        if target == tmp_path / "b":
            raise KeyboardInterrupt
        return move(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", interrupted)
        put(tmp_path, a="2", b="2")
    put(tmp_path, a="3", b="3")
    assert contents(tmp_path) == {"a": "3", "b": "3"}
