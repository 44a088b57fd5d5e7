"""The arithmetic of reporting rates, on arrays."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logsumexp

from natmort.inference.intervals import Intervals, invert
from natmort.inference.optimiser import Evaluation, Optimum, minimise
from natmort.inference.uncertain import Z95

# Keeps a coefficient finite where a level has no returns, or nothing else.
LARGEST_COEFFICIENT = 15.0


def fit_logistic(design: np.ndarray, seeded: np.ndarray, returned: np.ndarray) -> Optimum:
    """Logistic regression of `returned` out of `seeded` on the columns of `design`."""

    def objective(coefficients: np.ndarray) -> Evaluation:
        logits = design @ coefficients
        share = expit(logits)
        return Evaluation(
            value=float(seeded @ np.logaddexp(0, logits) - returned @ logits),
            gradient=(seeded * share - returned) @ design,
            information=(design.T * (seeded * share * (1 - share))) @ design,
        )

    bound = 2 * LARGEST_COEFFICIENT
    return minimise(objective, np.zeros(design.shape[1]), -bound, bound)


@dataclass(frozen=True)
class RewardStrata:
    """Tags released and returned in each stratum, with the standard and the high reward."""

    standard_released: np.ndarray
    standard_returned: np.ndarray
    high_released: np.ndarray
    high_returned: np.ndarray

    @property
    def has_both(self) -> np.ndarray:
        return (self.standard_released > 0) & (self.high_released > 0)

    def shared(self) -> "RewardStrata":
        return RewardStrata(*(values[self.has_both] for values in vars(self).values()))


def reward_ratios(strata: RewardStrata, members: np.ndarray) -> Intervals:
    """The standard tags' return rate over the high-reward tags', for sets of strata.

    `members` is [set, stratum]. Strata are pooled as by Mantel and Haenszel, with the variance of
    Greenland and Robins (1985), which holds for sparse strata.
    """
    n1, y1 = strata.standard_released, strata.standard_returned
    n2, y2 = strata.high_released, strata.high_returned
    total = n1 + n2
    above, below = members @ (y1 * n2 / total), members @ (y2 * n1 / total)
    spread = (n1 * n2 * (y1 + y2) - y1 * y2 * total) / total**2
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = above / below
        log_error = np.sqrt(members @ spread / (above * below))
        lower, upper = ratio * np.exp(-Z95 * log_error), ratio * np.exp(Z95 * log_error)
        # Sets that share strata share those strata's errors.
        loading = members * np.sqrt(spread) * (np.sqrt(ratio) / below)[:, None]
    # With no standard return, the limit is that of a Poisson count of zero.
    none = (above == 0) & (below > 0)
    expected = members @ (y2 * n1 / n2)
    lower[none], upper[none] = 0.0, -np.log(0.025) / expected[none]
    loading = np.nan_to_num(loading, posinf=0.0)
    covariance = loading @ loading.T
    covariance[none, none] = (upper[none] / Z95) ** 2
    return Intervals(ratio, lower, upper, covariance)


def fit_catch_ratios(
    returns: np.ndarray, catch: np.ndarray, reference: int
) -> tuple[Optimum, np.ndarray, np.ndarray]:
    """Log reporting rates relative to one fishery's: the fit, its covariance, expected returns.

    The arrays are [period, fishery]. Once tags have mixed, a period's returns fall among fisheries
    in proportion to reporting rate × catch. With one period this is the ratio of returns over the
    ratio of catches (Maunder et al. 2010, Table 2).
    """
    totals = returns.sum(axis=1)
    with np.errstate(divide="ignore"):
        log_catch = np.log(catch)

    def shares(log_rates: np.ndarray) -> np.ndarray:
        return np.exp(log_catch + log_rates - logsumexp(log_catch + log_rates, 1, keepdims=True))

    def objective(log_rates: np.ndarray) -> Evaluation:
        share = shares(log_rates)
        expected = totals[:, None] * share
        return Evaluation(
            value=-float(returns[returns > 0] @ np.log(share[returns > 0])),
            gradient=(expected - returns).sum(axis=0),
            information=np.diag(expected.sum(axis=0)) - expected.T @ share,
        )

    free = np.arange(catch.shape[1]) != reference
    bound = LARGEST_COEFFICIENT * free
    optimum = minimise(objective, np.zeros(len(free)), -bound, bound)
    assert optimum.evaluation.information is not None
    covariance = np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = invert(optimum.evaluation.information[np.ix_(free, free)])[0]
    return optimum, covariance, totals[:, None] * shares(optimum.parameters)
