"""Replicates in this process, and in others on this machine when that pays."""

import logging
import os
import pickle
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from functools import cache
from multiprocessing import Pipe
from typing import Any

from natmort.inference.many_fits.job import Batch, Job, one_thread
from natmort.inference.many_fits.tally import Tally

logger = logging.getLogger("natmort")

# A worker takes a second or two to import its libraries, so less work than this stays here.
WORTH_A_POOL_SECONDS = 5.0
# The most handles that one process can wait on in Windows, less those that the pool needs.
MOST_WORKERS = 60
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

# In a worker, its job as it was sent.
_packed_job = b""


def run_locally(job: Job, tally: Tally, workers: int | None) -> None:
    """With `workers` left open, all the cores are used, but only if the work is long enough."""
    helping = workers is None
    if workers is None:
        while tally.waiting and not _worth_a_pool(tally):
            tally.record(job.run(tally.take(1)))
        workers = _cores() if tally.waiting else 1
    workers = min(workers, len(tally.waiting), MOST_WORKERS)
    while workers > 1:
        try:
            return _run_in_pool(job, tally, workers, helping)
        except (BrokenExecutor, OSError, NotImplementedError) as error:
            tally.requeue()
            workers //= 2
            cause = "a worker died, perhaps for lack of memory"
            if not isinstance(error, BrokenExecutor):
                cause = f"workers could not start ({error})"
            logger.warning("Going on with %d worker(s): %s.", workers, cause)
    while tally.waiting:
        tally.record(job.run(tally.take(1)))
    return None


def _worth_a_pool(tally: Tally) -> bool:
    if tally.seconds_each is None:
        return False
    # The first replicate pays for imports and compiled code, so it counts only if it is very slow.
    warm = len(tally.outcomes) > 1 or tally.seconds_each > WORTH_A_POOL_SECONDS
    return warm and tally.seconds_each * len(tally.waiting) > WORTH_A_POOL_SECONDS


def _cores() -> int:
    """Those that this process may use, under a container's or a batch job's limits."""
    import loky

    return int(loky.cpu_count())


def _run_in_pool(job: Job, tally: Tally, workers: int, helping: bool) -> None:
    # Unlike multiprocessing's spawn, loky does not run the user's script again in each worker.
    import cloudpickle
    import loky

    # Nothing is ever sent. However this process ends, the system closes its end.
    lifeline, own_end = Pipe(duplex=False)
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_hold, initargs=(cloudpickle.dumps(job), lifeline), env=ONE_THREAD
    )
    try:
        with _deaf_children():
            ready = pool.submit(_unpack)
        while helping and tally.waiting and not ready.done():
            tally.record(job.run(tally.take(workers)))
        tally.hand_out(lambda indices: pool.submit(_run_held, indices), lambda: workers)
    finally:
        pool.shutdown(kill_workers=True)
        own_end.close()
        lifeline.close()


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes started here ignore Ctrl-C from their first moment: their parent stops them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if handler is None else handler)


def _hold(packed_job: bytes, lifeline: Any) -> None:
    global _packed_job
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _packed_job = packed_job
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()


def _end_with_parent(lifeline: Any) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


@cache
def _held_job() -> Job:
    return pickle.loads(_packed_job)


def _unpack() -> None:
    _held_job()


def _run_held(indices: list[int]) -> Batch:
    with one_thread():
        return _held_job().run(indices)
