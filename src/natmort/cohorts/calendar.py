"""Whether it matters when in its step each fish was caught."""

from dataclasses import replace

import numpy as np

from natmort.cohorts.fitting import Fit, solve
from natmort.cohorts.stick import BOTH, STICK_SIZE
from natmort.cohorts.uncertainty import uncertainty_of
from natmort.data.records import TagRecords

# As a share of M, or of this M per year where it is lower.
_NEGLIGIBLE, _LOW_M = 0.03, 0.05
# Of the returns, in the busiest half of the year.
_SEASONAL = 0.8


def dates_matter(fit: Fit, records: TagRecords) -> bool:
    """They do if they change M where fishing has a season, or by half its error where it has none.

    The second happens where a step is long beside a fish's life, so that most are caught early.
    """
    cohorts = fit.problem.model.cohorts
    if "within" not in cohorts.returns:
        return False
    ages, held = cohorts.cells.age, replace(fit.problem, free_rates=())
    before = solve(held, tolerance=1e-4)
    after = solve(held.with_model(cohorts=replace(cohorts, by_date=True)), tolerance=1e-4)
    m = after.state.schedule.m[BOTH, ages]

    def typical(values: np.ndarray) -> float:
        shares = values / np.maximum(m, _LOW_M)
        return float(np.sqrt(np.average(shares**2, weights=cohorts.cells.count)))

    change = typical(m - before.state.schedule.m[BOTH, ages])
    if change < _NEGLIGIBLE:
        return False
    slopes = before.state.schedule.d_m[BOTH, ages]
    covariance = uncertainty_of(before).covariance[:STICK_SIZE, :STICK_SIZE]
    errors = np.sqrt(np.maximum(np.sum(slopes @ covariance * slopes, axis=1), 0.0))
    return _has_season(records) or change > typical(errors) / 2


def _has_season(records: TagRecords) -> bool:
    returns = records.returns.dropna(subset="time")
    by_month = np.bincount((returns["time"] % 1 * 12).astype(int), returns["count"], 12)
    halves = np.convolve(np.tile(by_month, 2), np.ones(6), "valid")
    return bool(halves.max() > _SEASONAL * by_month.sum())
