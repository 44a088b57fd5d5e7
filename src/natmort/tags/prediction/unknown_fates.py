"""Returns of unknown fate, which are fitted in cells of their own.

Whether a fate is recorded is taken not to depend on what it was. Then all returns inform M and the
sum of F's parts, and only those of known fate inform how F is split. The share that is recorded
is taken from the returns of each year and fishery; no estimate depends on its value.
"""

import numpy as np

from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.releases import Cohorts


def share_recorded(plan: Plan, cohorts: Cohorts, row: np.ndarray) -> np.ndarray:
    """[row, step, fishery]: the share of returns whose fate is known. `row` is by cohort."""
    timing, fisheries, returns = plan.timing, plan.fisheries, cohorts.returns
    released = cohorts.time[cohorts.timeline[np.unique(row, return_index=True)[1]]]
    year = np.floor(timing.calendar_times(released)[:, :: timing.substeps]).astype(int)
    year -= year.min()
    cell = year[row[returns.cohort], returns.step], fisheries.codes(returns.fishery)["fishery"]
    known, every = np.zeros((2, year.max() + 1, len(fisheries.labels)))
    np.add.at(every, cell, returns.count)
    np.add.at(known, cell, returns.count * (returns.fishery < fisheries.parts))
    share = np.divide(known, every, out=np.zeros_like(known), where=every > 0)
    # A mixing step's returns are already expected as they were recorded.
    block = cohorts.block[np.unique(row, return_index=True)[1]]
    mixing = np.arange(timing.steps) < cohorts.mixing_steps[block, None]
    return np.where(mixing[..., None], np.nan, share[year])


def can_occur(recorded: np.ndarray, fates: int) -> np.ndarray:
    """By cell: false for a known fate where none is recorded, and the reverse."""
    return np.concatenate([*[recorded != 0] * fates, recorded != 1], axis=-1).ravel()


def shares_by_kind(recorded: np.ndarray, fates: int) -> np.ndarray:
    """[row, step, kind]: the share of a part's returns, or a fishery's, that a cell expects."""
    return np.concatenate([*[recorded] * fates, 1 - recorded], axis=-1)


def with_unknown_fates(
    rate: np.ndarray, index: np.ndarray, slope: np.ndarray, fates: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As in `Split`, by kind from by part. An unknown fate has the sum of its fishery's rates."""
    mixes, parts, entries = index.shape

    def widened(own: np.ndarray) -> np.ndarray:
        by_fishery = own.reshape(mixes, fates, parts // fates, entries).swapaxes(1, 2)
        known = np.pad(own, ((0, 0), (0, 0), (0, (fates - 1) * entries)))
        return np.hstack([known, by_fishery.reshape(mixes, parts // fates, fates * entries)])

    summed = rate.reshape(mixes, fates, -1).sum(axis=1)
    return np.hstack([rate, summed]), widened(index), widened(slope)
