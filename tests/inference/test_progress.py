import io
import queue
import sys
import time

import pytest

from natmort.inference import progress


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    return now


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "BEAT_SECONDS", 0.001)


def test_the_time_left_leaves_out_starting_up_and_what_was_resumed(clock):
    stage = progress.Stage("Bootstrap", 1000, done=400)
    clock[0] = 30
    stage.advance(100)
    assert str(stage.status(0)) == "Bootstrap: 500 of 1,000, 30 s so far"
    clock[0] = 40
    stage.advance(100)
    assert str(stage.status(0)) == "Bootstrap: 600 of 1,000, about 40 s left"


def test_a_few_long_pieces_count_down_but_never_past_the_one_in_hand(clock):
    stage = progress.Stage("Refitting", 4)
    clock[0] = 10
    stage.advance()
    for clock[0], left in (10, 30), (14, 26), (99, 20):
        assert stage.status(0).seconds_left == left


def test_the_outermost_count_is_shown_and_else_the_innermost_name(at_once):
    told = queue.SimpleQueue()

    def hear(label):
        assert any(told.get(timeout=60).label == label for _ in range(20_000))

    with progress.told_to(told.put), progress.stage("Working"):
        with progress.stage("Reading"):
            hear("Reading")
        for _ in progress.each([1], "Refitting"):
            with progress.stage("Fitting", 9):
                hear("Refitting")
        with progress.silenced(), progress.stage("A replicate", 9):
            hear("Working")


@pytest.mark.parametrize("terminal", [False, True])
def test_work_that_counts_nothing_is_seen_to_be_alive(at_once, monkeypatch, terminal):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda _: terminal})()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    deadline = time.monotonic() + 60
    with progress.stage("Fitting"):
        while "so far" not in stream.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
    assert "Fitting: " in stream.getvalue()
    assert sys.stderr is stream


def test_a_short_run_shows_nothing(monkeypatch, capsys, clock):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 3)
    monkeypatch.setattr(progress, "BEAT_SECONDS", 0.001)
    with progress.stage("Fitting"):
        time.sleep(0.05)
    assert capsys.readouterr().err == ""
