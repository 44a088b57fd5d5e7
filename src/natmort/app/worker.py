"""A process that runs commands, so that the page stays alive and a fit can be stopped."""

import asyncio
import logging
import os
import signal
import tempfile
from concurrent.futures import BrokenExecutor
from importlib import import_module
from pathlib import Path
from typing import Any
from weakref import WeakSet

import loky

from natmort.app.calls import Fault
from natmort.errors import InputError
from natmort.inference import progress

# A worker whose server was killed leaves after this long. A live server starts another.
IDLE_SECONDS = 3600
_WORKERS: "WeakSet[Worker]" = WeakSet()


class Worker:
    """Runs the functions of `work`, named as MODULE.FUNCTION, one at a time."""

    def __init__(self) -> None:
        self._pool: loky.ProcessPoolExecutor | None = None
        self._turn = asyncio.Lock()
        _WORKERS.add(self)

    def warm_up(self) -> None:
        if self._pool is None:
            self._started().submit(_do, "running.warm_up")

    async def run(self, name: str, *arguments: Any, stoppable: bool = False) -> Any:
        """What the function returns, or a `Fault`. Only `stoppable` work ends when cancelled."""
        await self._turn.acquire()
        work = asyncio.create_task(self._answer(name, *arguments))
        # Calls wait here and not in the pool, so that one that is no longer wanted never starts.
        work.add_done_callback(lambda _: self._turn.release())
        try:
            return await asyncio.shield(work)
        except asyncio.CancelledError:
            if stoppable:
                work.cancel()
                self.stop()
            raise

    def stop(self) -> None:
        """End the process, and any that it has started."""
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(kill_workers=True)

    async def _answer(self, name: str, *arguments: Any) -> Any:
        try:
            future = asyncio.wrap_future(self._started().submit(_do, name, *arguments))
            # Work that is stopped ends in an error, which nobody is waiting for.
            future.add_done_callback(lambda done: done.cancelled() or done.exception())
            return await asyncio.shield(future)
        except (BrokenExecutor, MemoryError):
            self.stop()
            return Fault("The work stopped, perhaps for lack of memory; try fewer records.")
        except loky.process_executor.ShutdownExecutorError:
            return Fault("The work was stopped.")

    def _started(self) -> loky.ProcessPoolExecutor:
        if self._pool is None:
            # Stopping a fit leaves its helpers' locks to loky's tracker, which would warn of each.
            os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
            scratch = tempfile.gettempdir()
            environment = {
                "OPENBLAS_NUM_THREADS": "1",
                "TMPDIR": scratch,
                # The replicates of an interrupted run come from the uploads, and go with them.
                "NATMORT_CACHE": str(Path(scratch, "cache")),
            }
            self._pool = loky.ProcessPoolExecutor(
                1, timeout=IDLE_SECONDS, initializer=_prepare, env=environment
            )
        return self._pool


def stop_workers() -> None:
    for worker in list(_WORKERS):
        worker.stop()


def _prepare() -> None:
    # The server stops its workers, and a result's notes repeat its warnings.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("natmort").addHandler(logging.NullHandler())


def _do(name: str, *arguments: Any) -> Any:
    module, _, function = name.partition(".")
    try:
        with progress.told_to(lambda _: None):
            # By name, since `work` imports the libraries that the server starts faster without.
            return getattr(import_module(f"natmort.app.work.{module}"), function)(*arguments)
    except InputError as error:
        return Fault(str(error))
    except MemoryError:
        raise
    except Exception as error:
        logging.getLogger().exception("natmort failed")
        return Fault(
            f"natmort failed through a fault of its own ({type(error).__name__}: {error}). "
            "Please report it, with the text in the window where you started natmort."
        )
