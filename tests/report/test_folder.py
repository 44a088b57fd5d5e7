import itertools
import json
import os
import shutil
from pathlib import Path

import pytest

from natmort import InputError
from natmort.report import folder as module
from natmort.report.folder import MANIFEST, check_writable, read_folder, write_folder
from natmort.report.lock import LOCK

EARLIER = {"result.json": b"old", "a.csv": b"1\r\n", "stale.csv": b"2", "gone/x.svg": b"3"}
LATER = {"result.json": b"new", "a.csv": b"4\r\n", "b.csv": b"5", "figures/y.svg": b"6"}
EARLIER, LATER = {"report.html": b"was"} | EARLIER, {"report.html": b"is"} | LATER


@pytest.fixture
def out(tmp_path):
    write_folder(tmp_path / "out", EARLIER)
    (tmp_path / "out" / "mine.txt").write_bytes(b"my notes")
    return tmp_path / "out"


def fail_at(monkeypatch, owner, name, call, error):
    real, calls = getattr(owner, name), itertools.count()

    def failing(*arguments):
        if next(calls) == call:
            raise error
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


def test_stale_files_go_and_the_users_stay(out, snapshot):
    write_folder(out, LATER)
    saved = snapshot(out)
    del saved[MANIFEST]
    assert saved == LATER | {"mine.txt": b"my notes", "figures": None}


@pytest.mark.parametrize(
    ("name", "cause"), [("b.csv", "not written by natmort"), ("a.csv", "changed since natmort")]
)
def test_a_users_file_is_never_replaced(out, snapshot, name, cause):
    (out / name).write_bytes(b"a week of work")
    before = snapshot(out)
    with pytest.raises(InputError, match=f"{name}: this file was {cause}"):
        write_folder(out, LATER)
    assert snapshot(out) == before


def test_an_edited_file_is_kept_even_when_stale(out):
    (out / "stale.csv").write_bytes(b"edited")
    write_folder(out, LATER)
    assert (out / "stale.csv").read_bytes() == b"edited"


def test_changed_line_ends_are_no_edit(out):
    (out / "a.csv").write_bytes(b"1\n")
    write_folder(out, LATER)
    assert (out / "a.csv").read_bytes() == LATER["a.csv"]


# Five files move out, five move in, and then the manifest.
@pytest.mark.parametrize("call", range(11))
@pytest.mark.parametrize(
    ("error", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (PermissionError(13, "In use"), InputError)],
)
def test_a_swap_stopped_anywhere_is_undone(out, snapshot, monkeypatch, call, error, raised):
    before = snapshot(out)
    fail_at(monkeypatch, os, "replace", call, error)
    with pytest.raises(raised):
        write_folder(out, LATER)
    assert snapshot(out) == before


@pytest.mark.parametrize("call", range(6))
def test_a_full_disk_changes_nothing(out, snapshot, monkeypatch, call):
    before = snapshot(out.parent)
    for folder in (out, out.parent / "new"):
        with monkeypatch.context() as patch:
            fail_at(patch, Path, "write_bytes", call, OSError(28, "No space left on device"))
            with pytest.raises(InputError, match="No space left"):
                write_folder(folder, LATER)
    assert snapshot(out.parent) == before


def test_a_killed_swap_never_loads_mixed_and_is_undone_next_time(out, snapshot, monkeypatch):
    before, killed, move = snapshot(out), [], module._move

    def copy_then_move(source, target):
        copy = out.parent / f"killed-{len(killed)}"
        killed.append(shutil.copytree(out, copy, ignore=shutil.ignore_patterns(LOCK)))
        move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(module, "_move", copy_then_move)
        write_folder(out, LATER)
    assert len(killed) == 11
    for folder in killed:
        left = snapshot(folder)
        for sign, spared in ("report.html", ""), ("result.json", "report.html"):
            wholes = ({*own.items()} - {(spared, own.get(spared))} for own in (EARLIER, LATER))
            assert sign not in left or any(whole <= left.items() for whole in wholes)
        check_writable(folder, LATER)
        assert snapshot(folder) == before


def test_a_file_cannot_be_the_folder(out):
    with pytest.raises(InputError, match="this is a file, not a folder"):
        check_writable(out / "mine.txt" / "deeper", LATER)


def test_a_drive_that_is_not_there_is_named(monkeypatch):
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"the drive .*is not there"),
    ):
        patch.setattr(Path, "exists", lambda path: False)
        check_writable(Path("Q:/results"), LATER)


def test_a_file_that_another_program_holds_is_named(out, snapshot, monkeypatch):
    before, replace = snapshot(out), os.replace

    def as_on_windows(source, target):
        if source == out / "a.csv":
            raise PermissionError(13, "In use", str(source), None, str(target))
        replace(source, target)

    if os.name != "nt":
        monkeypatch.setattr(os, "replace", as_on_windows)
    with (out / "a.csv").open(), pytest.raises(InputError, match=r"a\.csv: cannot .* close it"):
        write_folder(out, LATER)
    assert snapshot(out) == before


def test_the_working_directory_can_be_the_folder(out, monkeypatch):
    monkeypatch.chdir(out)
    write_folder(Path(), LATER)
    assert Path("b.csv").read_bytes() == b"5"


def test_names_outside_the_folder_are_neither_written_nor_removed(out):
    (out.parent / "outside.csv").write_bytes(EARLIER["stale.csv"])
    manifest = json.loads((out / MANIFEST).read_text())
    manifest["files"]["../outside.csv"] = manifest["files"]["stale.csv"]
    (out / MANIFEST).write_text(json.dumps(manifest))
    write_folder(out, LATER)
    assert (out.parent / "outside.csv").exists()
    with pytest.raises(InputError, match="cannot be the name"):
        write_folder(out, {"../other.csv": b""})


def test_a_folder_is_read_back_only_with_its_stamp_and_all_its_files(tmp_path):
    write_folder(tmp_path, LATER, "one")
    assert read_folder(tmp_path, "one") == LATER
    assert read_folder(tmp_path, "two") is None
    (tmp_path / "b.csv").unlink()
    assert read_folder(tmp_path, "one") is None
