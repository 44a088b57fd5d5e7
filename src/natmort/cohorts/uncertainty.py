"""The covariance of a fit's parameters.

The likelihood gives all cohorts of a tag type one variance per fish, but a cohort that must pass
through high M varies far more than the rest. So the Hessian only weighs the data here, and the
spread of the data is measured apart from it (a sandwich estimator).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array

from natmort.cohorts.back_calculation import OTHER_SD, sampling_variance
from natmort.cohorts.fitting import Fit, spread
from natmort.cohorts.likelihood import SMALLEST_SIGMA
from natmort.cohorts.stick import BREAKS
from natmort.inference.eigen import symmetric_eigen
from natmort.inference.intervals import invert
from natmort.inference.jackknife import jackknife

FEWEST_EVENTS = 10


@dataclass(frozen=True)
class Uncertainty:
    # Of every parameter: from the data and inputs, and the inverse of the information alone.
    covariance: np.ndarray
    inverse: np.ndarray
    positive_definite: bool
    # Variance over that of independent fish: of the cohorts, and of each source of sex ratios.
    dispersion: float
    sex_ratio_dispersion: np.ndarray
    events: int
    # For Student's t: few cohorts tell little of their own scatter.
    degrees_of_freedom: float


def uncertainty_of(
    fit: Fit, inputs: np.ndarray | None = None, searched_breaks: bool = False
) -> Uncertainty:
    """`inputs` is the covariance of the parameters that were given, carried by the delta method."""
    state, size = fit.state, len(fit.problem.values)
    information = state.evaluation.information
    assert information is not None
    groups, vague = fit.problem.groups(), np.zeros(size)
    if searched_breaks:
        groups += [(place,) for place in range(size)[BREAKS]]
        # A break that the data cannot place still lies within their ages.
        vague[BREAKS] = 12 / max(np.ptp(fit.problem.age_range), 1) ** 2
    matrix = spread(groups, size)
    inverse, positive_definite = invert(matrix.T @ (information + np.diag(vague)) @ matrix)
    inverse = matrix @ inverse @ matrix.T

    from_tags, dispersion, freedom = _from_cohorts(fit, inverse)
    events = fit.problem.model.cohorts.releases["event"].nunique()
    if events >= FEWEST_EVENTS:
        from_tags = _at_least(from_tags, _from_events(fit, inverse))
    scores, sex_ratio_dispersion = auxiliary_scores(fit, inverse)
    covariance = from_tags + inverse @ (scores + np.diag(vague)) @ inverse
    if not positive_definite:
        # The sandwich gives a direction that nothing measures no variance at all.
        covariance = covariance + inverse
    if inputs is not None:
        response = np.eye(size) - inverse @ information
        covariance = covariance + response @ inputs @ response.T
    return Uncertainty(
        covariance,
        inverse,
        positive_definite,
        dispersion,
        sex_ratio_dispersion,
        events,
        # The variance never goes below that of independent fish, which is well known.
        degrees_of_freedom=max(freedom, 5.0),
    )


def _leverage(slopes: np.ndarray, inverse: np.ndarray) -> np.ndarray:
    return np.clip(np.sum(slopes @ inverse * slopes, axis=1), 0.0, 1.0)


def _from_cohorts(fit: Fit, inverse: np.ndarray) -> tuple[np.ndarray, float, float]:
    """Chance in which fish come back, scaled up by how much worse the cohorts fit than that."""
    term, cohorts = fit.state.terms["tags"], fit.problem.model.cohorts
    least = SMALLEST_SIGMA**2 * cohorts.released
    variance = np.maximum(sampling_variance(cohorts, fit.state.back)[0], least) / term.sd**2
    informative = term.expected > 0
    freedom = np.sum((1 - _leverage(term.slopes, inverse))[informative])
    scatter = np.sum((term.residuals**2 / variance)[informative])
    dispersion = float(max(scatter / max(freedom, 1.0), 1.0))
    pull = term.slopes @ inverse
    return dispersion * pull.T @ (variance[:, None] * pull), dispersion, float(freedom)


def _from_events(fit: Fit, inverse: np.ndarray) -> np.ndarray:
    """The jackknife over release events, by one Newton step for each event left out."""
    cohorts, back, term = fit.problem.model.cohorts, fit.state.back, fit.state.terms["tags"]
    releases, returns = cohorts.releases, cohorts.returns
    shape = (releases["event"].max() + 1, len(cohorts.table))
    shares = releases["count"] / cohorts.released[releases["cohort"]]
    share = coo_array((shares, (releases["event"], releases["cohort"])), shape).tocsr()
    raised = returns["count"] * back.raising[cohorts.cells.of_return]
    numbers = coo_array((raised, (returns["event"], returns["cohort"])), shape).tocsr()
    pull = term.slopes / term.sd[:, None]
    scores = numbers @ pull - share @ (back.tagged[:, None] * pull)
    scores -= np.outer(share.sum(axis=1) / shape[1], scores.sum(axis=0))
    every, shares_of_events = np.arange(len(inverse)), []
    for score, (start, stop) in zip(scores, pairwise(share.indptr), strict=True):
        rows = term.slopes[share.indices[start:stop]]
        # An event that holds all that is known of a parameter must not move it without limit.
        shares_of_events.append((every, score, 0.95 * rows.T * share.data[start:stop] @ rows))
    return jackknife(shares_of_events, inverse, np.eye(len(inverse))).covariance


def _at_least(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A covariance that is as large as the larger of two in every direction."""
    values, vectors = symmetric_eigen(first + second)
    used = values > 1e-12 * values.max()
    root = vectors[:, used] * np.sqrt(values[used])
    whiten = vectors[:, used] / np.sqrt(values[used])
    shares, axes = symmetric_eigen(whiten.T @ first @ whiten)
    return root @ axes * np.maximum(shares, 1 - shares) @ (root @ axes).T


def auxiliary_scores(fit: Fit, inverse: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The variance of the gradient from the other data, and each sex ratio source's dispersion."""
    terms, samples = fit.state.terms, fit.problem.model.sex_ratio
    scores, dispersions = np.zeros_like(inverse), np.zeros(0)
    if other := terms.get("other_m"):
        # The best sd is too small by the values that the stick uses up.
        freedom = np.sum(1 - _leverage(other.slopes, inverse))
        # Two fewer give the variance of Student's t, as far as that sd is not a known error.
        freedom -= 2 * np.mean(np.exp(2 * fit.problem.values[OTHER_SD]) / other.sd**2)
        scale = max(other.residuals @ other.residuals / max(freedom, 1.0), 1.0)
        scores += scale * other.slopes.T @ other.slopes
        scores[OTHER_SD, OTHER_SD] = 2 * len(other.sd)
    if samples is not None:
        term = terms["sex_ratio"]
        freedom = np.bincount(samples.source, 1 - _leverage(term.slopes, inverse))
        # A class that expects under one fish of a sex has no usable Pearson residual.
        least = samples.total * np.minimum(term.expected, 1 - term.expected)
        squares = term.residuals**2 * np.minimum(least, 1.0)
        dispersions = np.maximum(np.bincount(samples.source, squares) / np.maximum(freedom, 1), 1)
        scores += term.slopes.T @ (dispersions[samples.source, None] * term.slopes)
    return scores, dispersions
