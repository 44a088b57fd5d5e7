"""How far a long run has come. Work names its stages, and knows nothing of who is told.

A thread does the telling, so a stage that counts nothing still shows that the run is alive.
"""

import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

# Shorter runs show nothing.
QUIET_SECONDS = 3.0
BEAT_SECONDS = 0.25
LONGEST_SILENCE_SECONDS = 60.0
# With no more pieces than this, waiting for a second one would leave little to foretell.
FEW_PIECES = 10
Item = TypeVar("Item")


@dataclass(frozen=True)
class Status:
    label: str
    done: int
    total: int | None
    # Since the whole run began, and until this stage ends.
    seconds: float
    seconds_left: float | None

    def __str__(self) -> str:
        count = f"{self.done:,} of {self.total:,}, " if self.total else ""
        if self.seconds_left is None:
            return f"{self.label}: {count}{_duration(self.seconds)} so far"
        return f"{self.label}: {count}about {_duration(self.seconds_left)} left"


class Stage:
    """Pieces of work that take about as long as each other. `total` may be revised on the way."""

    def __init__(self, label: str, total: int | None = None, done: int = 0) -> None:
        self.label, self.total = label, total
        # Each is a time, and how many pieces were done by then.
        self._start = self._first = self._latest = (time.monotonic(), done)

    def advance(self, more: int = 1) -> None:
        self._latest = (time.monotonic(), self._latest[1] + more)
        if self._first is self._start:
            self._first = self._latest

    def status(self, run_began: float) -> Status:
        now, (then, done), total = time.monotonic(), self._latest, self.total
        # Starting up says nothing of the pace, so that is timed from the first piece's end.
        since, before = self._first
        if done == before and total and total <= FEW_PIECES:
            since, before = self._start
        left = None
        if total and before < done < total:
            each = (then - since) / (done - before)
            # A piece that is overdue does not shorten those after it.
            left = each * (total - done) - min(now - then, each)
        return Status(self.label, done, total, now - run_began, left)


Listener = Callable[[Status], None]
_STAGES: ContextVar[list[Stage] | None] = ContextVar("stages", default=None)
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def stage(label: str, total: int | None = None, done: int = 0) -> Iterator[Stage]:
    """Stages nest. The outermost with a `total` is shown, or else the innermost."""
    own, stages = Stage(label, total, done), _STAGES.get()
    with ExitStack() as undo:
        if stages is None:
            stages = []
            undo.callback(_STAGES.reset, _STAGES.set(stages))
            undo.enter_context(_beating(stages))
        stages.append(own)
        undo.callback(stages.remove, own)
        yield own


def each(items: Collection[Item], label: str) -> Iterator[Item]:
    """The items, as a stage of a run that has begun."""
    own, stages = Stage(label, len(items)), _STAGES.get() or []
    stages.append(own)
    try:
        for item in items:
            yield item
            own.advance()
    finally:
        stages.remove(own)


@contextmanager
def silenced() -> Iterator[None]:
    """For work that is itself one piece of a stage, perhaps in another process."""
    token = _STAGES.set([])
    try:
        yield
    finally:
        _STAGES.reset(token)


@contextmanager
def told_to(listener: Listener) -> Iterator[None]:
    """In place of standard error. It is called from another thread, a few times a second."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


@contextmanager
def _beating(stages: list[Stage]) -> Iterator[None]:
    began, ended, console = time.monotonic(), threading.Event(), _StandardError()
    listener = _LISTENER.get() or console.show

    def beat() -> None:
        while not ended.wait(BEAT_SECONDS):
            if (now := list(stages)) and time.monotonic() - began >= QUIET_SECONDS:
                listener(next((own for own in now if own.total), now[-1]).status(began))

    thread = threading.Thread(target=beat, name="natmort-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        if console.bar is not None:
            console.bar.stop()


class _StandardError:
    """A bar in a terminal, and a line now and then anywhere else."""

    def __init__(self) -> None:
        self.bar: Any = None
        self.next_line = 0.0

    def show(self, status: Status) -> None:
        # A stream that is missing, closed or full is no reason to stop the work.
        with suppress(AttributeError, OSError, ValueError):
            if self.bar is not None or sys.stderr.isatty():
                self._draw(status)
            elif status.seconds >= self.next_line:
                print(status, file=sys.stderr, flush=True)
                self.next_line = status.seconds + min(status.seconds, LONGEST_SILENCE_SECONDS)

    def _draw(self, status: Status) -> None:
        from rich import console, progress

        if self.bar is None:
            self.bar = progress.Progress(
                progress.BarColumn(20),
                progress.TextColumn("{task.description}", markup=False),
                console=console.Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
            )
            self.bar.start()
        # A task cannot go back to having no total.
        for task in self.bar.task_ids:
            self.bar.remove_task(task)
        self.bar.add_task(str(status), total=status.total, completed=status.done)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
