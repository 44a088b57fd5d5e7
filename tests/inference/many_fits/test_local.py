import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from natmort.inference import progress
from natmort.inference.many_fits import local, run_many
from natmort.settings import ManyFitsSettings


def numbers(outcomes):
    return [outcome.value[0] for outcome in outcomes]


def processes(outcomes):
    return {outcome.value[1] for outcome in outcomes}


def test_two_workers_give_the_numbers_of_one(chores):
    one = run_many(chores.solve, 0.0, 30, ManyFitsSettings(workers=1, seed=4))
    two = run_many(chores.solve, 0.0, 30, ManyFitsSettings(workers=2, seed=4))
    other_seed = run_many(chores.solve, 0.0, 30, ManyFitsSettings(workers=1, seed=5))
    assert numbers(two) == numbers(one)
    assert processes(one) == {os.getpid()} and os.getpid() not in processes(two)
    assert len({values[0] for values in numbers(one) + numbers(other_seed)}) == 60


def test_short_work_starts_no_pool(chores, monkeypatch):
    monkeypatch.setattr(local, "_run_in_pool", lambda *_: pytest.fail("a pool was started"))
    assert processes(run_many(chores.solve, 0.0, 50, ManyFitsSettings())) == {os.getpid()}


def test_long_work_goes_to_a_pool_of_all_cores(chores, monkeypatch):
    started = []

    def pool(job, tally, workers, helping):
        started.append(workers)
        tally.record(job.run(list(tally.waiting)))

    monkeypatch.setattr(local, "WORTH_A_POOL_SECONDS", 0.1)
    monkeypatch.setattr(local, "_cores", lambda: 3)
    monkeypatch.setattr(local, "_run_in_pool", pool)
    assert len(run_many(chores.solve, 0.02, 12, ManyFitsSettings())) == 12
    assert started == [3]


def test_a_failed_replicate_loses_no_other_and_replicates_do_not_log(chores, caplog):
    outcomes = run_many(chores.fail_third, None, 4, ManyFitsSettings(workers=1))
    assert [outcome.value for outcome in outcomes] == [-0.5, -1.0, None, 1.0]
    assert outcomes[2].error == "ZeroDivisionError: division by zero"
    assert not caplog.records


def test_a_worker_has_one_thread_and_starts_no_pool_of_its_own(chores):
    for outcome in run_many(chores.nest, None, 2, ManyFitsSettings(workers=2)):
        process, inner_processes, threads = outcome.value
        assert inner_processes == {process}
        assert threads <= {1}


def test_a_dead_worker_loses_no_replicate(chores, tmp_path, caplog):
    outcomes = run_many(chores.die_once, str(tmp_path / "died"), 20, ManyFitsSettings(workers=2))
    assert numbers(outcomes) == numbers(run_many(chores.solve, 0.0, 20, ManyFitsSettings()))
    assert "a worker died" in caplog.text


def test_replicates_are_counted_as_they_finish(chores, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "BEAT_SECONDS", 0.005)
    told = []
    with progress.told_to(told.append):
        run_many(chores.solve, 0.05, 8, ManyFitsSettings(workers=1), "Refitting")
    assert {(own.label, own.total) for own in told} == {("Refitting", 8)}
    assert told[0].done < told[-1].done


UNGUARDED = """
import sys, chores
from natmort.inference import progress
from natmort.inference.many_fits import run_many
from natmort.settings import ManyFitsSettings
progress.QUIET_SECONDS, progress.LONGEST_SILENCE_SECONDS = 0, 0.2
print("script started", flush=True)
try:
    outcomes = run_many(chores.solve, 0.1, 60, ManyFitsSettings(workers=2))
except KeyboardInterrupt:
    sys.exit(130)
print(len({outcome.value[1] for outcome in outcomes}), sum(o.value[0][0] for o in outcomes))
"""


def test_workers_end_when_their_parent_is_killed(chores, tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED, encoding="utf-8")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], **pipes) as script:
        assert any(" of 60, about " in line for line in script.stderr)
        workers = psutil.Process(script.pid).children(recursive=True)
        script.kill()
    assert len(workers) >= 2

    def is_alive(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE
        return False

    deadline = time.monotonic() + 30
    while any(map(is_alive, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C to a process group")
def test_ctrl_c_stops_an_unguarded_script_cleanly_and_a_rerun_resumes(chores, tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED, encoding="utf-8")
    command = [sys.executable, tmp_path / "script.py"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:
        assert any(" of 60, about " in line for line in script.stderr)
        os.killpg(script.pid, signal.SIGINT)
        # This returns only when every worker has let go of the pipes.
        output, errors = script.communicate(timeout=30)
    assert (script.returncode, output) == (130, "script started\n")
    assert "run it again to resume" in errors and "Traceback" not in errors

    rerun = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    whole = numbers(run_many(chores.solve, 0.0, 60, ManyFitsSettings(workers=1)))
    assert float(rerun[-1]) == sum(values[0] for values in whole)
    # Two workers cannot have done it all: some of the numbers came from the first run.
    assert int(rerun[-2]) > 2
