import errno
import subprocess
import sys
import threading
from contextlib import ExitStack

from natmort.report import lock
from natmort.report.folder import MANIFEST, holding, read_folder, write_folder

SAVER = """
import os, sys, time
from pathlib import Path
from natmort.report import lock
from natmort.report.folder import write_folder

def slowly(*paths, replace=os.replace):
    time.sleep(0.001)
    replace(*paths)

os.replace, lock._POLL_SECONDS, own = slowly, 0.001, sys.argv[1]
names = ("result.json", "report.html", f"{own}.csv", f"figures/{own}.svg")
for line in sys.stdin:
    write_folder(Path(line.strip()), dict.fromkeys(names, own.encode()), own)
    print("saved", flush=True)
"""
HOLDER = """
import sys
from pathlib import Path
from natmort.report.folder import holding
with holding(Path(sys.argv[1])):
    print("held", flush=True)
    sys.stdin.read()
"""


def started(script, argument):
    command = [sys.executable, "-c", script, argument]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_two_processes_that_save_at_once_leave_one_whole_result(tmp_path, snapshot):
    with ExitStack() as stack:
        savers = [stack.enter_context(started(SAVER, own)) for own in "ab"]
        for turn in range(60):
            # Every other turn finds a result there already.
            out = tmp_path / f"new-{turn // 2}" / "out"
            for saver in savers:
                print(out, file=saver.stdin, flush=True)
            assert [saver.stdout.readline() for saver in savers] == ["saved\n"] * 2
            own = (out / "result.json").read_text()
            whole = read_folder(out, own)
            assert len(whole) == 4 and set(whole.values()) == {own.encode()}
            assert set(snapshot(out)) == {*whole, "figures", MANIFEST}


def test_a_run_waits_for_another_and_goes_on_when_that_is_killed(tmp_path, monkeypatch):
    waiting = threading.Event()
    monkeypatch.setattr(lock, "_SILENT_SECONDS", 0)
    monkeypatch.setattr(lock.logging.getLogger("natmort"), "warning", lambda *_: waiting.set())
    saver = threading.Thread(target=write_folder, args=(tmp_path, {"a.csv": b"1"}), daemon=True)
    with started(HOLDER, tmp_path) as holder:
        assert holder.stdout.readline() == "held\n"
        saver.start()
        assert waiting.wait(30)
        assert not (tmp_path / "a.csv").exists()
        holder.kill()
    saver.join(30)
    assert sorted(path.name for path in tmp_path.iterdir()) == [MANIFEST, "a.csv"]


def test_a_folder_in_which_nothing_is_saved_is_not_left_behind(tmp_path):
    with holding(tmp_path / "a" / "b"):
        pass
    assert not list(tmp_path.iterdir())


def test_a_drive_with_no_locks_is_still_saved_on(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.lock_descriptor", refuse)
    write_folder(tmp_path, {"a.csv": b"1"})
    assert read_folder(tmp_path, "") == {"a.csv": b"1"}
