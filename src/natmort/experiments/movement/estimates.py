"""The rows of estimates: diffusion and drift, or the rates between regions."""

import numpy as np
import pandas as pd

from natmort.experiments.movement.areas import CHANGE, DRIFT, RATES
from natmort.experiments.movement.fitting import Fit
from natmort.experiments.movement.model import LEVEL
from natmort.experiments.movement.squares import Squares
from natmort.inference.intervals import from_log_scale, quantile_95, standard_errors
from natmort.inference.result import estimates_table


def rate_estimates(fit: Fit, with_drift: Fit) -> tuple[pd.DataFrame, np.ndarray]:
    """With their covariance. Squares take their drift from the second fit."""
    model, areas = fit.model, fit.model.areas
    rates = slice(0, model.blocks[LEVEL].start)
    if isinstance(areas, Squares):
        rows = pd.DataFrame({"quantity": ["diffusion"]})
        slopes, offset = np.eye(1, rates.stop), np.zeros(1)
    else:
        order = np.lexsort((areas.target, areas.source))
        names = areas.table["region"].to_numpy()
        ends = {"from_region": names[areas.source[order]], "to_region": names[areas.target[order]]}
        rows = pd.DataFrame({"quantity": "movement_rate", **ends})
        slopes = np.hstack([t.design * (name != CHANGE) for name, t in model.rate_terms.items()])
        slopes, offset = slopes[order], areas.log_rate[order]
    logs = offset + slopes @ fit.parameters[rates]
    log_covariance = slopes @ fit.rate_covariance @ slopes.T
    intervals = from_log_scale(logs, log_covariance, fit.degrees_of_freedom)
    rows = rows.assign(**intervals.columns())
    if not isinstance(areas, Squares):
        return estimates_table(rows), intervals.covariance
    drifts, covariance = _drifts(with_drift, areas)
    # Diffusion keeps its correlation with the drift, whichever fit each comes from.
    scale = np.r_[rows["se"].iloc[0] / np.sqrt(covariance[0, 0]), 1, 1]
    return estimates_table(pd.concat([rows, drifts])), covariance * np.outer(scale, scale)


def _drifts(fit: Fit, squares: Squares) -> tuple[pd.DataFrame, np.ndarray]:
    """In miles a month, with the covariance of log diffusion and the two drifts."""
    both = slice(0, fit.model.blocks[DRIFT].stop)
    half = fit.parameters[fit.model.blocks[DRIFT]] / 2
    unit = 2 * np.exp(fit.parameters[fit.model.blocks[RATES]]) / squares.miles
    speed = unit * np.sinh(half)
    slopes = np.diag(np.r_[1.0, unit * np.cosh(half) / 2])
    slopes[1:, 0] = speed
    covariance = slopes @ fit.rate_covariance[both, both] @ slopes.T
    se = standard_errors(covariance)[1:]
    reach = quantile_95(fit.degrees_of_freedom) * se
    rows = {"quantity": ["drift_east", "drift_north"], "estimate": speed, "se": se}
    return pd.DataFrame(rows | {"lower": speed - reach, "upper": speed + reach}), covariance
