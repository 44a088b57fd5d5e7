"""The score test of parameters that a fitted model lacks, and how far they would move the others.

It works on each site's total over the kinds of count, with the Poisson's weights.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import chdtrc, fdtrc

from natmort.inference.effects import EffectsObjective
from natmort.inference.eigen import symmetric_eigen
from natmort.inference.estimation import CountFit
from natmort.inference.intervals import invert
from natmort.inference.likelihoods import SMALLEST
from natmort.inference.optimiser import pressed_on_bounds

# With fewer, the spread of a score between clusters says little.
_FEWEST_CLUSTERS = 10


@dataclass(frozen=True)
class Parts:
    """Sites, divided further if the new parameters tell their counts apart."""

    site: np.ndarray
    observed: np.ndarray
    expected: np.ndarray
    # [part, new parameter]: the derivatives of the log of the expected count.
    slopes: sparse.csr_matrix


@dataclass(frozen=True)
class Test:
    p_value: float
    # One scoring step from zero.
    estimate: np.ndarray


def score_test(score: np.ndarray, information: np.ndarray, by_cluster: np.ndarray) -> float:
    """The p-value. `by_cluster` is [cluster, parameter]: what is left of the score after a step.

    Each parameter has a Normal(0, 1) prior, so that one count cannot make a rare level seem real.
    The statistic then takes Satterthwaite's chi-squared, scaled up by the clusters' own spread.
    """
    values, vectors = symmetric_eigen(information)
    values = np.maximum(values, 0.0)
    weights = values / (1 + values)
    if weights.sum() < 1e-6:
        return 1.0
    ratio = np.sum((score @ vectors) ** 2 / (1 + values)) / weights.sum()
    degrees, clusters = weights.sum() ** 2 / (weights @ weights), by_cluster.any(axis=1).sum()
    alone = float(chdtrc(degrees, ratio * degrees))
    if clusters < _FEWEST_CLUSTERS:
        return alone
    spread = np.sum((by_cluster @ vectors) ** 2 / (1 + values)) / weights.sum()
    spread *= clusters / (clusters - 1)
    return max(alone, float(fdtrc(degrees, (clusters - 1) * degrees, ratio / max(spread, 1e-9))))


@dataclass(frozen=True, eq=False)
class Around:
    """A fit, as a linear model of the counts at some sites."""

    fit: CountFit
    dispersion: float
    # By site.
    cluster: np.ndarray
    tested: np.ndarray

    @cached_property
    def observed(self) -> np.ndarray:
        return self._by_site(self.fit.problem.counts.observed)

    @cached_property
    def expected(self) -> np.ndarray:
        return self._by_site(self.fit.expected)

    def test(self, parts: Parts, *, by_cluster: bool = True) -> Test:
        """With the present parameters and effects eliminated."""
        size, slopes = len(self.fit.parameters), parts.slopes
        moves = sparse.csr_matrix(slopes.multiply(parts.expected[:, None]))
        of_sites = _summing(parts.site, len(self.tested)) @ moves
        pulls = (self._slopes.T @ of_sites).toarray() / self.dispersion
        mimic = self._solved(pulls)
        information = (slopes.T @ moves).toarray() / self.dispersion - pulls.T @ mimic
        residual = (parts.observed - parts.expected) / self.dispersion
        score = residual @ slopes + self._curvature[0] @ mimic[:size]
        estimate = np.linalg.solve(information + np.eye(len(score)), score)
        left = np.zeros((0, len(score)))
        if by_cluster:
            fitted = slopes @ estimate - (self._slopes @ (mimic @ estimate))[parts.site]
            left = self._by_cluster(
                parts, residual - parts.expected * fitted / self.dispersion, mimic
            )
        return Test(score_test(score, information, left), estimate)

    def move(self, change: np.ndarray) -> np.ndarray:
        """How the parameters make up for a model that expects this much more at each site."""
        pull = self._slopes.T @ change / self.dispersion
        return -self._solved(pull[:, None])[: len(self.fit.parameters), 0]

    def _by_cluster(self, parts: Parts, residual: np.ndarray, mimic: np.ndarray) -> np.ndarray:
        size, count, problem = len(self.fit.parameters), self.cluster.max() + 1, self.fit.problem
        own = _summing(self.cluster[parts.site], count, residual) @ parts.slopes
        at_sites = np.bincount(parts.site, residual, len(self.tested))
        shared = _summing(self.cluster, count, at_sites) @ self._slopes
        left = own.toarray() - shared[:, :size] @ mimic[:size]
        if isinstance(problem, EffectsObjective):
            of_excess = problem.eliminated(self.fit.parameters).shared_scores
            left += np.outer(of_excess, mimic[problem.own_place])
        return np.asarray(left)

    def _by_site(self, by_cell: np.ndarray) -> np.ndarray:
        kinds = len(self.fit.scores.prediction.expected) // len(self.tested)
        site = self.fit.problem.counts.cell // kinds
        return np.asarray(np.bincount(site, by_cell, len(self.tested)) * self.tested)

    @cached_property
    def _slopes(self) -> sparse.csr_matrix:
        """[site, parameter and then effect], of the log of the expected count."""
        prediction, problem = self.fit.scores.prediction, self.fit.problem
        columns, size = prediction.columns, len(self.fit.parameters)
        if isinstance(problem, EffectsObjective):
            columns = np.hstack([size + problem.clusters.flat, columns])
        slopes = prediction.by_site()
        slopes *= ((self.expected > 0) / np.maximum(self.expected, SMALLEST))[:, None]
        site, slot = np.nonzero(slopes)
        entries = slopes[site, slot], (site, columns[site // (len(slopes) // len(columns)), slot])
        return sparse.csr_matrix(entries, shape=(len(slopes), size + len(problem.latent)))

    @cached_property
    def _curvature(self) -> tuple[np.ndarray, np.ndarray]:
        """The gradient, and the covariance of the parameters that no bound holds."""
        fit, penalty = self.fit, self.fit.problem.penalty
        gradient, information = fit.optimum.evaluation.gradient, fit.optimum.evaluation.information
        free = ~pressed_on_bounds(fit.parameters, gradient, *fit.problem.bounds)
        if fit.problem.likelihood != "quasi-poisson" or self.dispersion != fit.problem.scale:
            weighted = self._slopes.multiply(self.expected[:, None] / self.dispersion)
            information = (self._slopes.T @ weighted).toarray() + penalty.information
            gradient = (self.expected - self.observed) / self.dispersion @ self._slopes
            gradient += penalty.misses(fit.parameters) @ penalty.rows
        assert information is not None
        covariance = np.zeros(information.shape)
        covariance[np.ix_(free, free)] = invert(
            information[free][:, free] + 1e-6 * np.eye(free.sum())
        )[0]
        return gradient, covariance

    def _solved(self, pulls: np.ndarray) -> np.ndarray:
        """Each column, divided by the information of the parameters and effects together."""
        problem, size, covariance = self.fit.problem, len(self.fit.parameters), self._curvature[1]
        if not isinstance(problem, EffectsObjective):
            return np.asarray(covariance @ pulls)
        found, touched = problem.eliminated(self.fit.parameters), problem.clusters.touched[0]
        by_effect = pulls[size:].reshape(*problem.effects.shape, -1)
        taken = (found.response.swapaxes(1, 2) @ by_effect).reshape(touched.size, -1)
        step = covariance @ (pulls[:size] - _summing(touched.ravel(), size) @ taken)
        effects = found.covariance @ by_effect - found.response @ step[touched]
        return np.vstack([step, effects.reshape(len(pulls) - size, -1)])


def _summing(
    group: np.ndarray, groups: int, weights: np.ndarray | None = None
) -> sparse.csc_matrix:
    """[group, member]"""
    weights = np.ones(len(group)) if weights is None else weights
    return sparse.csc_matrix((weights, group, np.arange(len(group) + 1)), (groups, len(group)))
