"""Choose where the replicates run, and see them through."""

import logging
from typing import Any

from natmort.inference.many_fits.cluster import run_on_cluster
from natmort.inference.many_fits.job import Job, Outcome, Work, inside_replicate, one_thread
from natmort.inference.many_fits.journal import Journal
from natmort.inference.many_fits.local import run_locally
from natmort.inference.many_fits.tally import Tally
from natmort.inference.progress import stage
from natmort.settings import ManyFitsSettings

logger = logging.getLogger("natmort")


def run_many(
    work: Work, shared: Any, count: int, settings: ManyFitsSettings, label: str = "Fitting"
) -> list[Outcome]:
    """The outcomes of `work(shared, index, rng)` for each index below `count`, in order.

    They depend on the seed, and not on the workers. `work` must not change `shared`. An exception
    becomes that replicate's error. A run that was stopped resumes where it was.
    """
    settings.usage.use("seed", "scheduler" if settings.scheduler is not None else "workers")
    job = Job(work, shared, settings.seed)
    if inside_replicate.get():
        # The outer run already has the cores, the progress bar and the journal.
        return list(job.run(range(count)).outcomes.values())
    journal = Journal(job)
    resumed = {index: done for index, done in journal.read().items() if index < count}
    if resumed:
        logger.info("%s: resuming, with %d of %d already done.", label, len(resumed), count)
    with stage(label, count, len(resumed)) as progress, one_thread():
        tally = Tally(count, resumed, journal, progress)
        try:
            if settings.scheduler is not None:
                run_on_cluster(job, tally, settings.scheduler)
            else:
                run_locally(job, tally, settings.workers)
        except BaseException:
            if (kept := len(tally.outcomes)) > len(resumed) and journal.write():
                logger.warning("%s: %d of %d are kept; run it again to resume.", label, kept, count)
            raise
    journal.discard()
    return tally.in_order()
