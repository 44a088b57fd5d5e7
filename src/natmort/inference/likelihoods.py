"""Likelihoods of counts, each with its slope and expected information in the expected counts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import digamma, gammaln, polygamma

Likelihood = Literal["quasi-poisson", "multinomial", "negbin"]
SMALLEST = 1e-100


@dataclass(frozen=True)
class Counts:
    """The cells that a likelihood covers, in order of their rows."""

    # Each cell's place among the model's expected counts.
    cell: np.ndarray
    row: np.ndarray
    observed: np.ndarray
    # By row: the multinomial's trials, and how often a bootstrap drew the row (otherwise once).
    trials: np.ndarray
    repeats: np.ndarray

    def repeated(self, repeats: np.ndarray) -> "Counts":
        kept = repeats[self.row] > 0
        return Counts(self.cell[kept], self.row[kept], self.observed[kept], self.trials, repeats)

    def by_row(self, values: np.ndarray) -> np.ndarray:
        sums = np.zeros(len(self.trials))
        sums[self.row[self._starts]] = np.add.reduceat(values, self._starts)
        return sums

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.row, prepend=-1))

    @cached_property
    def log_factorial(self) -> np.ndarray:
        """Of the counts that are not zero."""
        return gammaln(self.observed[self.nonzero] + 1)

    @cached_property
    def nonzero(self) -> np.ndarray:
        return np.flatnonzero(self.observed)


@dataclass(frozen=True)
class Terms:
    """A negative log likelihood by row, and its derivatives by cell."""

    nll: np.ndarray
    slope: np.ndarray
    information: np.ndarray
    # By row: information on the row's total, beyond that of its cells.
    total_information: np.ndarray | None = None
    # For the likelihood's own parameter, if it has one: its slope, its information, and that
    # between it and each expected count.
    own: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None


def likelihood_terms(
    likelihood: Likelihood, counts: Counts, expected: np.ndarray, own_parameter: float
) -> Terms:
    expected = np.maximum(expected, SMALLEST)
    if likelihood == "negbin":
        return _negative_binomial(counts, expected, own_parameter)
    return (_multinomial if likelihood == "multinomial" else _poisson)(counts, expected)


def _poisson(counts: Counts, expected: np.ndarray) -> Terms:
    some, inverse = counts.nonzero, 1 / expected
    seen = counts.log_factorial - counts.observed[some] * np.log(expected[some])
    nll = counts.by_row(expected) + np.bincount(counts.row[some], seen, len(counts.trials))
    return Terms(nll, 1 - counts.observed * inverse, inverse)


def _multinomial(counts: Counts, expected: np.ndarray) -> Terms:
    """Each row's trials end in one of its cells or in none (Hampton 2000, eq. 4, corrected)."""
    unseen = np.maximum(counts.trials - counts.by_row(counts.observed), 0.0)
    unseen_share = np.maximum(1 - counts.by_row(expected) / counts.trials, 1e-12)
    seen_nll = counts.by_row(-counts.observed * np.log(expected / counts.trials[counts.row]))
    expected_unseen = counts.trials * unseen_share
    return Terms(
        nll=seen_nll - unseen * np.log(unseen_share),
        slope=(unseen / expected_unseen)[counts.row] - counts.observed / expected,
        information=1 / expected,
        total_information=1 / expected_unseen,
    )


def _negative_binomial(counts: Counts, expected: np.ndarray, log_extra: float) -> Terms:
    """Variance τμ with τ = 1 + exp(log_extra) (Peatman et al. 2022, eq. 9, corrected)."""
    extra = np.exp(log_extra)
    tau, log_tau = 1 + extra, np.log1p(extra)
    size, some = expected / extra, counts.nonzero
    observed, their_size = counts.observed[some], size[some]
    nll, slope = size * log_tau, np.full(len(size), log_tau / extra)
    nll[some] -= gammaln(observed + their_size) - gammaln(their_size) - counts.log_factorial
    nll[some] -= observed * (log_extra - log_tau)
    slope[some] -= (digamma(observed + their_size) - digamma(their_size)) / extra
    # The expected information has no closed form. This joins its limits for small and large
    # counts, which is close enough to steer by; errors come from the exact Hessian.
    own_information = 1 / (1 / (size * (log_tau - extra / tau)) + 2 * (tau / extra) ** 2)
    cross = -own_information / expected
    return Terms(
        nll=counts.by_row(nll),
        slope=slope,
        information=(1 / tau - cross) / expected,
        own=((expected - counts.observed) / tau - expected * slope, own_information, cross),
    )


def observed_terms(
    likelihood: Likelihood, counts: Counts, expected: np.ndarray, terms: Terms, log_extra: float
) -> Terms:
    """With second derivatives in place of the expected information."""
    expected, observed, some = np.maximum(expected, SMALLEST), counts.observed, counts.nonzero
    if likelihood != "negbin":
        total = terms.total_information
        if total is not None:
            total = np.maximum(counts.trials - counts.by_row(observed), 0.0) * total**2
        return replace(terms, information=observed / expected**2, total_information=total)
    assert terms.own is not None
    extra, bend = np.exp(log_extra), np.zeros(len(expected))
    size = expected[some] / extra
    bend[some] = (polygamma(1, size) - polygamma(1, size + observed[some])) / extra**2
    cross = 1 / (1 + extra) - terms.slope - expected * bend
    own = (observed - expected) * extra / (1 + extra) ** 2 - expected * cross
    return replace(terms, information=bend, own=(terms.own[0], own, cross))


def pearson_dispersion(observed: np.ndarray, expected: np.ndarray) -> float:
    """The mean squared Pearson residual of cells that expect at least one, and at least 1."""
    large = expected >= 1
    if not large.any():
        return 1.0
    return max(float(np.mean((observed[large] - expected[large]) ** 2 / expected[large])), 1.0)
