"""The variances of random effects, by REML between the steps of a fit."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import nnls

from natmort.inference.effects import EffectsObjective, times
from natmort.inference.estimation import Spread
from natmort.inference.optimiser import ACCEPTABLE, pressed_on_bounds

# A step that gains under this is within a five-hundredth of a standard error of the optimum.
_SETTLED = 2e-6
# Until a step gains under this for each cluster, the effects say little about their variances.
_NEAR = 2.0
# Clusters at a time, where each needs a matrix of its parameters.
_AT_ONCE = 32


@dataclass(frozen=True, kw_only=True)
class EffectsProblem(EffectsObjective):
    def tolerances(self, wanted: float) -> tuple[float, float]:
        return max(wanted, _SETTLED), ACCEPTABLE

    def next_spread(self, parameters: np.ndarray, step: np.ndarray, gain: float) -> Spread | None:
        return _next_spread(self, parameters, step) if gain < _NEAR * len(self.effects) else None

    def with_spread(self, values: np.ndarray, spread: Spread) -> Self:
        assert spread.lift is not None
        problem = replace(self, scale=float(values[0]), variances=values[1:], lift=spread.lift)
        problem._latest.update(self._latest)
        return problem

    def marginal_cost(self, parameters: np.ndarray) -> float:
        """What integrating out the correlated effects adds to the nll, by Laplace's method."""
        own = slice(self.clusters.correlated)
        misses, precision = self.misses(parameters)[:, own], self.precision[own, own]
        narrowed = self.eliminated(parameters).covariance[:, own, own] @ precision
        return float(np.sum(misses @ precision * misses) - np.linalg.slogdet(narrowed)[1].sum()) / 2


def _next_spread(problem: EffectsProblem, point: np.ndarray, step: np.ndarray) -> Spread:
    """One scoring step on the restricted likelihood, which stops at zero."""
    clusters, own, found = (
        problem.clusters,
        slice(problem.clusters.correlated),
        problem.eliminated(point),
    )
    precision, known = problem.precision[own, own], found.covariance[:, own, own]
    # How the misses fall as the parameters rise, which makes them less sure.
    response = found.response[:, own].copy()
    response[:, :, -1] += clusters.loading
    assert found.evaluation.information is not None
    free = ~pressed_on_bounds(point, found.evaluation.gradient, *problem.bounds)
    information = found.evaluation.information[np.ix_(free, free)]
    inverse, unsure = np.zeros((len(point), len(point))), known.copy()
    inverse[np.ix_(free, free)] = np.linalg.inv(information + 1e-6 * np.eye(len(information)))
    for start in range(0, len(known), _AT_ONCE):
        some = slice(start, start + _AT_ONCE)
        touched = clusters.touched[0][some]
        local = inverse.take(touched[:, :, None] * len(point) + touched[:, None, :])
        unsure[some] += response[some] @ local @ response[some].swapaxes(1, 2)
    # From the step in the parameters alone, since the precision magnifies any error in the rest.
    misses = (problem.misses(point) + found.step)[:, own] - times(
        response, step[clusters.touched[0]]
    )

    projector = precision - precision @ unsure @ precision
    shaped, pulls = projector @ clusters.shapes[:, None], misses @ precision
    traces = np.trace(shaped, axis1=2, axis2=3).sum(axis=1)
    score = (np.sum(pulls @ clusters.shapes * pulls, axis=(1, 2)) - traces) / 2
    count = len(shaped)
    curvature = shaped.reshape(count, -1) @ shaped.swapaxes(2, 3).reshape(count, -1).T / 2
    curvature += (1e-6 * curvature.diagonal().max() + 1e-6) * np.eye(count)
    # With few clusters the observed curvature can be twice that, and steps would then swing.
    spread = (pulls @ clusters.shapes).swapaxes(0, 1)
    observed = np.sum(spread @ projector @ spread.swapaxes(1, 2), axis=0) - curvature
    ratios, axes = eigh(observed, curvature)
    root = np.linalg.cholesky(curvature @ axes * np.maximum(ratios, 1.0) @ (curvature @ axes).T)
    best = nnls(root.T, root.T @ problem.variances + np.linalg.solve(root, score))[0]
    variances = np.minimum(best, clusters.most)

    scale, degrees = _dispersion(problem, point, float(np.sum(projector * problem.covariance)))
    lift, change = np.diagonal(known, axis1=1, axis2=2) / 2, variances - problem.variances
    gain = change @ curvature @ change / 2 + degrees * np.log(scale / problem.scale) ** 2 / 4
    lifted = lift - problem.lift
    gain += np.sum((lifted[:, None, :] @ projector)[:, 0] * lifted) / 2
    now = np.r_[problem.scale, problem.variances]
    return Spread(now, np.r_[scale, variances], float(gain), lift=lift)


def _dispersion(problem: EffectsProblem, point: np.ndarray, used: float) -> tuple[float, float]:
    """Pearson's, and its degrees of freedom, of which the effects have `used` some.

    Cells that expect under one count weigh less. A threshold there would make the estimate jump.
    """
    counts = problem.counts
    tested = problem.clusters.is_tested[counts.cell]
    expected = problem.scores(point).prediction.expected[counts.cell][tested]
    squares = np.sum((counts.observed[tested] - expected) ** 2 / np.maximum(expected, 1.0))
    cells = float(np.minimum(expected, 1.0).sum())
    degrees = max(cells - used, cells / 5, 1.0)
    return max(float(squares / degrees), 1.0), degrees
