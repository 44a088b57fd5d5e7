"""How far from their release fish were recaptured, beside what the model expects."""

import numpy as np
import pandas as pd

from natmort.experiments.movement.fitting import Fit

# Bands of time at liberty end at these shares of the returns.
_BANDS = (0.15, 0.3, 0.45, 0.6, 0.75, 0.87, 0.95)


def displacements(fit: Fit) -> pd.DataFrame:
    """By band of time at liberty: `months`, `returns`, the means `observed` and `expected`, and
    the `se` of their difference, by event. Distances are those of `Areas.apart`."""
    model, recaptures = fit.model, fit.model.recaptures
    groups, cells, cohorts = recaptures.groups, recaptures.cells, recaptures.cohorts
    origins, origin = np.unique(recaptures.origin, return_inverse=True)
    apart = model.areas.apart(origins)
    means, squares = [], []
    for passage in model.follow(fit.parameters, cohorts):
        own = model.rows_of(passage, groups)["cohort"] + passage.cohorts.start
        shares, distances = model.shares(passage), apart[:, origin[own]].T
        means.append(np.sum(shares * distances, axis=1))
        squares.append(np.sum(shares * distances**2, axis=1))
    mean, count = np.concatenate(means), groups["count"]
    seen = cells["count"] * apart[cells["area"], origin[cells["cohort"]]]
    so_far = np.cumsum(np.bincount(groups["step"], count)) / count.sum()
    rows = pd.DataFrame(
        {
            "band": np.searchsorted(np.searchsorted(so_far, _BANDS), groups["step"]),
            "event": groups["event"],
            "returns": count,
            "months": 12 * cohorts.clock.times[groups["step"]] * count,
            "observed": np.bincount(cells["group"], seen),
            "expected": mean * count,
            "variance": (np.concatenate(squares) - mean**2) * count,
        }
    )
    by_event = rows.groupby(["band", "event"]).sum()
    bands = by_event.groupby("band").sum()
    excess = by_event["observed"] - by_event["expected"]
    excess -= by_event["returns"] * (bands["observed"] - bands["expected"]) / bands["returns"]
    se = np.sqrt(np.maximum((excess**2).groupby("band").sum(), bands["variance"]).clip(0))
    sums = bands[["months", "observed", "expected"]].assign(se=se)
    return (
        sums.div(bands["returns"], axis=0).assign(returns=bands["returns"]).reset_index(drop=True)
    )
