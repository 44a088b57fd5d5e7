"""A mixing period for each event: the time after which it meets the same fishing as the others."""

import numpy as np
import pandas as pd

from natmort.experiments.movement.exposure import Exposure

# Fishing within this factor is about the same.
ABOUT = 1.5
# Fish count as long at liberty once the first share of all returns is in. No mixing period goes
# beyond the second, which would leave a fit nothing.
_LATE, _LATEST = 0.75, 0.85
# Years: effort changes from month to month, and mixing does not undo that.
_SMOOTHING = 0.125


def mixing_periods(exposure: Exposure) -> pd.DataFrame:
    """`event`, `mixing_months`, and whether its fish are `mixed` by then."""
    clock, weight, known = exposure.cohorts.clock, exposure.expected, exposure.known
    even = np.maximum(exposure.evenly, 1e-300) / np.maximum(exposure.alive, 1e-300) / clock.spans
    relative = np.where(known[:, None], exposure.log_f - np.log(even), 0.0)
    if exposure.cohorts.effort is not None:
        near = (np.abs(clock.times - clock.times[:, None]) <= _SMOOTHING) * clock.spans
        relative = np.log(np.exp(relative) @ near.T / near.sum(axis=1))
    returned = np.cumsum(weight.sum(axis=0)) / weight.sum()
    late, latest = np.searchsorted(returned, [_LATE, _LATEST])
    weights = weight[:, late:].sum(axis=1)
    sums = np.sum(weight * relative, axis=1, where=np.arange(len(returned)) >= late)
    # An event that is alone can only be set against its own later fish.
    own = float(known.sum() > 1)
    others = (sums.sum() - own * sums) / np.maximum(weights.sum() - own * weights, 1e-300)
    unlike = np.abs(relative - others[:, None])[:, : latest + 1] > np.log(ABOUT)
    years = np.minimum(np.max(unlike * clock.edges[1 : latest + 2], axis=1), clock.times[latest])
    years[~known] = np.median(years[known])
    return pd.DataFrame(
        {
            "event": exposure.places.events,
            "mixing_months": np.maximum(np.ceil(12 * years - 1e-6), 1).astype(int),
            "mixed": np.where(known, np.where(unlike[:, -1], "no", "yes"), "unknown"),
        }
    )
