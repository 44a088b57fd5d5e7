"""Which replicates are done and which are left, and handing those out to workers."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

from natmort.inference.many_fits.job import Batch, Outcome
from natmort.inference.many_fits.journal import Journal
from natmort.inference.progress import Stage

# Long enough to hide the cost of a message, short enough that little is lost or left waiting.
BATCH_SECONDS = 0.25


class Tally:
    def __init__(
        self, count: int, resumed: dict[int, Outcome], journal: Journal, progress: Stage
    ) -> None:
        self.count, self.outcomes = count, dict(resumed)
        self.journal, self.progress = journal, progress
        self.waiting: deque[int] = deque()
        self.requeue()
        # Of one replicate in the latest batch.
        self.seconds_each: float | None = None

    def requeue(self) -> None:
        """Take back whatever was handed out and has not come back."""
        self.waiting = deque(index for index in range(self.count) if index not in self.outcomes)

    def take(self, workers: int) -> list[int]:
        """The next batch. Batches shrink towards the end, so that workers finish together."""
        size = 1 if self.seconds_each is None else BATCH_SECONDS / max(self.seconds_each, 1e-6)
        size = max(1, int(min(size, len(self.waiting) / (4 * workers))))
        return [self.waiting.popleft() for _ in range(size)]

    def record(self, batch: Batch) -> None:
        self.outcomes.update(batch.outcomes)
        self.seconds_each = batch.seconds / len(batch.outcomes)
        self.journal.add(batch.outcomes)
        self.progress.advance(len(batch.outcomes))

    def hand_out(
        self, submit: Callable[[list[int]], Future[Batch]], workers: Callable[[], int]
    ) -> None:
        """Keep every worker busy, with a batch in hand, until all replicates are done."""
        running: set[Future[Batch]] = set()
        while self.waiting or running:
            present = max(workers(), 1)
            while self.waiting and len(running) < 2 * present:
                running.add(submit(self.take(present)))
            # With a timeout, since on Windows an endless wait ignores Ctrl-C.
            done, running = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
            for future in done:
                self.record(future.result())

    def in_order(self) -> list[Outcome]:
        return [self.outcomes[index] for index in range(self.count)]
