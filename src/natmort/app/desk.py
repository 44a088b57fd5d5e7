"""What the server keeps for one tab of a browser: its uploads and its fit. It outlives a reload."""

import asyncio
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

from shiny import reactive
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response

from natmort.app.calls import Fault, Plan, View
from natmort.app.worker import Worker

# How long after its page was closed a fit goes on, and a desk's files are kept.
FIT_SECONDS, KEPT_SECONDS = 60, 3600
_LOOK_SECONDS = 0.5
_TOKEN = re.compile(r"[\w-]{16,40}", re.ASCII)


@dataclass(frozen=True)
class Fit:
    plan: Plan
    # What the controls had, so that the user can go back to it.
    values: Mapping[str, Any]
    views: tuple[View, ...]
    folder: Path


class Desk:
    def __init__(self, quick: Worker, fitter: Worker) -> None:
        self.quick, self._fitter = quick, fitter
        self.folder = Path(tempfile.mkdtemp())
        self.received: dict[str, dict[str, Path]] = defaultdict(dict)
        self.pages_open = 0
        # The last fit that finished. One that fails or is cancelled does not replace it.
        self.fit: Fit | None = None
        self.failure: tuple[Plan, Fault] | None = None
        # Each open page, to be told when the fit moves on.
        self.watchers: list[Callable[[], None]] = []
        self._work: asyncio.Task[Any] | None = None
        self._log = self.folder / "log"

    @property
    def is_fitting(self) -> bool:
        return self._work is not None

    def start_fit(self, plan: Plan, values: Mapping[str, Any]) -> None:
        if self.is_fitting:
            return
        self._log.write_text("")
        folder, self.failure = Path(tempfile.mkdtemp(dir=self.folder)), None
        work = self._fitter.run("running.in_turn", plan, folder, self._log, stoppable=True)
        self._work = asyncio.create_task(work)
        self._watch = asyncio.create_task(self._see_through(self._work, plan, values, folder))

    def cancel_fit(self) -> None:
        if self._work:
            self._work.cancel()

    def progress(self) -> str:
        said = self._log.read_text(encoding="utf-8", errors="replace").splitlines()
        return said[-1] if said else "Starting…"

    async def _see_through(
        self, work: asyncio.Task[Any], plan: Plan, values: Mapping[str, Any], folder: Path
    ) -> None:
        shown = self.progress()
        while not work.done():
            if shown != (shown := self.progress()):
                await self._tell_watchers()
            await asyncio.wait([work], timeout=_LOOK_SECONDS)
        answer = Fault("The fit was cancelled.") if work.cancelled() else work.result()
        if isinstance(answer, Fault):
            self.failure = (plan, answer)
        else:
            self.fit = Fit(plan, values, answer, folder)
        self._work = None
        await self._tell_watchers()

    async def _tell_watchers(self) -> None:
        async with reactive.lock():
            for watcher in self.watchers:
                watcher()
            await reactive.flush()


class Desks:
    def __init__(self) -> None:
        # A fit has a process to itself, so that the rest of the page answers while it runs.
        self.quick, self._fitter = Worker(), Worker()
        self._desks: dict[str, Desk] = {}
        self._timers: dict[str, list[asyncio.TimerHandle]] = defaultdict(list)

    def open(self, token: str) -> Desk:
        if not _TOKEN.fullmatch(token):
            raise ValueError("this is not the token of a desk")
        if token not in self._desks:
            self._desks[token] = Desk(self.quick, self._fitter)
        for timer in self._timers.pop(token, []):
            timer.cancel()
        self._desks[token].pages_open += 1
        return self._desks[token]

    def leave(self, token: str) -> None:
        desk, later = self._desks[token], asyncio.get_running_loop().call_later
        desk.pages_open -= 1
        if not desk.pages_open:
            self._timers[token] = [
                later(FIT_SECONDS, desk.cancel_fit),
                later(KEPT_SECONDS, self._clear, token),
            ]

    def _clear(self, token: str) -> None:
        shutil.rmtree(self._desks.pop(token).folder, ignore_errors=True)

    async def receive(self, request: Request) -> Response:
        """One file of an upload. It is stored under a name of our own, and counts only if whole."""
        token, upload, name = (request.query_params.get(key, "") for key in ("desk", "id", "name"))
        if not (_TOKEN.fullmatch(token) and _TOKEN.fullmatch(upload) and name):
            return PlainTextResponse("This is not an upload of natmort's page.", 400)
        desk = self.open(token)
        stored = desk.folder / uuid4().hex
        try:
            with stored.open("wb") as file:
                async for chunk in request.stream():
                    file.write(chunk)
        except (ClientDisconnect, OSError):
            stored.unlink(missing_ok=True)
            return PlainTextResponse("It could not be stored; the disk may be full", 507)
        finally:
            self.leave(token)
        desk.received[upload][name] = stored
        return Response(status_code=204)
