"""A replicate, run in the same way wherever it runs."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from natmort.errors import InputError
from natmort.inference.progress import silenced

Work = Callable[[Any, int, np.random.Generator], Any]

inside_replicate = ContextVar("inside_replicate", default=False)
# A thousand replicates would each repeat what the first fit has already said.
logging.getLogger("natmort").addFilter(lambda record: not inside_replicate.get())


@dataclass(frozen=True)
class Outcome:
    """What one replicate gave: a value, or else the reason that it failed."""

    value: Any = None
    error: str | None = None


@dataclass(frozen=True)
class Batch:
    outcomes: dict[int, Outcome]
    seconds: float


@dataclass(frozen=True, eq=False)
class Job:
    work: Work
    shared: Any
    seed: int

    def run(self, indices: Sequence[int]) -> Batch:
        started = time.perf_counter()
        outcomes = {index: self._replicate(index) for index in indices}
        return Batch(outcomes, time.perf_counter() - started)

    def _replicate(self, index: int) -> Outcome:
        # The stream depends on the index alone, so not on who runs it or when.
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(index,)))
        outside = inside_replicate.set(True)
        try:
            with silenced():
                return Outcome(self.work(self.shared, index, rng))
        except InputError as error:
            return Outcome(error=str(error))
        except Exception as error:
            return Outcome(error=f"{type(error).__name__}: {error}")
        finally:
            inside_replicate.reset(outside)


@contextmanager
def one_thread() -> Iterator[None]:
    """One BLAS thread a worker: more would crowd the cores, and could change the last digits."""
    with threadpool_limits(1):
        yield
