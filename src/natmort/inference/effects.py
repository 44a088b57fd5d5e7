"""Random effects by cluster, eliminated cluster by cluster, so that time is linear in clusters.

A cluster has correlated effects, which are normal on the log scale with a mean factor of one, and
then free effects, which are nearly unconstrained. The block EXCESS is a mean that all share.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from natmort.inference.compiled import compiled
from natmort.inference.estimation import CountModel, CountProblem
from natmort.inference.optimiser import Evaluation, Solver
from natmort.inference.scores import ByEffect, Scores

EXCESS = "excess"
FREE_SD = 7.0
# Keeps the covariance invertible when every variance is zero.
_LEAST_VARIANCE = 1e-5
_LONGEST_STEP = 2.0


class EffectsModel(CountModel, Protocol):
    def with_effects(self, effects: np.ndarray) -> Self:
        """`effects` is [row, slot]."""


@dataclass(frozen=True)
class Clusters:
    of_row: np.ndarray
    # [row, slot]: which of its cluster's effects each is.
    place: np.ndarray
    # [variance, effect, effect]: the covariance of the correlated effects is a sum of these.
    shapes: np.ndarray
    # The most that each variance may be.
    most: np.ndarray
    # [cluster, correlated effect]: the multiple of the shared mean that each has.
    loading: np.ndarray
    # By predicted count: whether it shows the dispersion, having no free effect to match it.
    is_tested: np.ndarray
    # [row, slot]: the parameters of the model's Jacobian.
    columns: np.ndarray
    # How many parameters there are, and which is the shared mean.
    parameters: int
    shared: int

    @cached_property
    def touched(self) -> tuple[np.ndarray, np.ndarray]:
        """[cluster, place]: each cluster's parameters, with the shared mean last; and [row, slot]:
        their places. Spare places repeat the first parameter, and stay empty."""
        used = np.zeros((len(self.loading), self.parameters), dtype=bool)
        used[self.of_row[:, None], self.columns] = True
        place = np.cumsum(used, axis=1) - 1
        touched = np.zeros((len(used), place.max() + 2), dtype=np.int64)
        touched[np.nonzero(used)[0], place[used]] = np.nonzero(used)[1]
        touched[:, -1] = self.shared
        return touched, place[self.of_row[:, None], self.columns]

    @cached_property
    def column(self) -> np.ndarray:
        """[row, any slot]: places among a cluster's effects, and then its touched parameters."""
        return np.hstack([self.place, self.size + self.touched[1]])

    @property
    def correlated(self) -> int:
        return int(self.loading.shape[1])

    @cached_property
    def size(self) -> int:
        return max(int(self.place.max()) + 1, self.correlated)

    @cached_property
    def flat(self) -> np.ndarray:
        """[row, slot]: places among all clusters' effects."""
        return np.asarray(self.of_row[:, None] * self.size + self.place)


@dataclass(frozen=True)
class Eliminated:
    """The objective near one point, with every effect at its best for the parameters."""

    evaluation: Evaluation
    # [cluster, effect, effect], were the parameters known.
    covariance: np.ndarray
    # [cluster, effect, touched parameter]: how the best effects fall as the parameters rise.
    response: np.ndarray
    # [cluster, effect]: the step to the best effects.
    step: np.ndarray
    # By cluster: the slope of its effects' prior in the shared mean.
    shared_scores: np.ndarray


@dataclass(frozen=True, kw_only=True)
class EffectsObjective(CountProblem):
    model: EffectsModel
    clusters: Clusters
    # [cluster, effect]. The model must have been given the same.
    effects: np.ndarray
    variances: np.ndarray
    # [cluster, correlated effect]: half the posterior variance. Each effect includes this, since
    # its mode alone would understate the mean of its exponential.
    lift: np.ndarray
    _eliminated: dict[bytes, Eliminated] = field(default_factory=dict, init=False, repr=False)

    @property
    def own_place(self) -> int:
        return self.clusters.shared

    @cached_property
    def covariance(self) -> np.ndarray:
        least = _LEAST_VARIANCE * np.eye(self.clusters.correlated)
        return np.asarray(np.tensordot(self.variances, self.clusters.shapes, 1) + least)

    @cached_property
    def precision(self) -> np.ndarray:
        """Of all of a cluster's effects."""
        correlated, precision = self.clusters.correlated, np.eye(self.clusters.size) / FREE_SD**2
        precision[:correlated, :correlated] = np.linalg.inv(self.covariance)
        return precision

    @cached_property
    def repeats(self) -> np.ndarray:
        """By cluster."""
        repeats = np.zeros(len(self.effects))
        repeats[self.clusters.of_row] = self.counts.repeats
        return repeats

    def with_effects(self, effects: np.ndarray) -> Self:
        model = self.model.with_effects(effects.ravel()[self.clusters.flat])
        return replace(self, model=model, effects=effects)

    def misses(self, parameters: np.ndarray) -> np.ndarray:
        """[cluster, effect]: how far each is from its mean."""
        misses, mean = self.effects.copy(), parameters[self.own_place] * self.clusters.loading
        misses[:, : mean.shape[1]] -= mean - np.diag(self.covariance) / 2 + self.lift
        return misses

    def joint(self, parameters: np.ndarray) -> Evaluation:
        """At the effects as they are."""
        slope, plain = self._slope(parameters), super().objective(parameters)
        misses, gradient = self.misses(parameters), plain.gradient
        squares = np.sum(misses @ self.precision * misses, axis=1) @ self.repeats
        gradient[self.own_place] += self._shared_scores(parameters) @ self.repeats
        by_effect = (slope * self.repeats[:, None]).ravel()
        return Evaluation(float(plain.value + squares / 2), np.r_[gradient, by_effect])

    def solver(self, parameters: np.ndarray, of_parameters: Solver) -> Solver:
        found, size, touched = (
            self.eliminated(parameters),
            len(parameters),
            self.clusters.touched[0],
        )
        repeats = self.repeats[:, None]

        def solve(slope: np.ndarray) -> np.ndarray:
            by_effect = slope[size:].reshape(self.effects.shape)
            own = times(found.covariance, by_effect / np.maximum(repeats, 1e-300))
            step = of_parameters(
                slope[:size] - self.by_parameter(by_effect[:, None] @ found.response)
            )
            # One cluster's long step should not hold back the others.
            own /= np.maximum(np.abs(own).max(axis=1, keepdims=True) / _LONGEST_STEP, 1.0)
            return np.r_[step, (own - times(found.response, step[touched])).ravel()]

        return solve

    def prior_bend(self, move: np.ndarray) -> np.ndarray:
        size, loading = self.clusters.parameters, self.clusters.loading
        misses = move[size:].reshape(self.effects.shape) * self.repeats[:, None]
        misses[:, : loading.shape[1]] -= move[self.own_place] * loading * self.repeats[:, None]
        bend = np.r_[np.zeros(size), (misses @ self.precision).ravel()]
        bend[self.own_place] = -np.sum(self._pull * misses)
        return bend

    @property
    def latent(self) -> np.ndarray:
        return self.effects.ravel()

    def with_latent(self, latent: np.ndarray) -> Self:
        return self.with_effects(latent.reshape(self.effects.shape))

    def objective(self, parameters: np.ndarray) -> Evaluation:
        return self.eliminated(parameters).evaluation

    def eliminated(self, parameters: np.ndarray) -> Eliminated:
        point = parameters.tobytes()
        if point not in self._eliminated:
            self._eliminated.clear()
            self._eliminated[point] = self._eliminate(parameters)
        return self._eliminated[point]

    def share(
        self, parameters: np.ndarray, cluster: int, cells: slice
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        touched, score, information = super().share(parameters, cluster, cells)
        found, pull = self.eliminated(parameters), self._pull[cluster]
        places = np.append(np.searchsorted(self._own_columns(cluster), touched[:-1]), -1)
        cross = self._cross(parameters, cluster)[:, places]
        score[-1] += found.shared_scores[cluster]
        information[-1, -1] += pull[: self.clusters.correlated] @ self.clusters.loading[cluster]
        score += found.step[cluster] @ cross
        return touched, score, information - cross.T @ found.response[cluster][:, places]

    def by_parameter(self, by_place: np.ndarray) -> np.ndarray:
        """The sum over clusters of [cluster, touched parameter]."""
        touched = self.clusters.touched[0]
        return np.bincount(touched.ravel(), by_place.ravel(), self.clusters.parameters)

    def gradient(self, parameters: np.ndarray) -> np.ndarray:
        return self.objective(parameters).gradient

    def gradient_under(self, scores: Scores, parameters: np.ndarray) -> np.ndarray:
        """The effects are taken to follow the parameters as they do under this model."""
        before, size = self._sums(parameters), len(parameters)
        by_effect, found = self._by_effect(0), self.eliminated(parameters)
        change = scores.gradient(size, by_effect) - self.scores(parameters).sums(size)[0]
        taken = (by_effect.gradient - before.gradient).reshape(self.effects.shape)
        change -= self.by_parameter((taken * self.repeats[:, None])[:, None] @ found.response)
        return np.asarray(found.evaluation.gradient + change / self.scale)

    def _sums(self, parameters: np.ndarray) -> ByEffect:
        columns = self.clusters.size + self.clusters.touched[0].shape[1]
        return self.scores(parameters).sums(len(parameters), lambda: self._by_effect(columns))[2]

    def _slope(self, parameters: np.ndarray) -> np.ndarray:
        """[cluster, effect]"""
        of_counts = self._sums(parameters).gradient.reshape(self.effects.shape) / self.scale
        return np.asarray(of_counts + self.misses(parameters) @ self.precision)

    def _shared_scores(self, parameters: np.ndarray) -> np.ndarray:
        """By cluster: the slope of its effects' prior in the shared mean."""
        return np.asarray(-np.sum(self._pull * self.misses(parameters), axis=1))

    def _by_effect(self, columns: int) -> ByEffect:
        size, clusters = self.effects.size, self.clusters
        information = np.zeros((size if columns else 0, columns))
        return ByEffect(clusters.flat, clusters.column, np.zeros(size), information)

    @cached_property
    def _pull(self) -> np.ndarray:
        """[cluster, effect]: minus the information between each effect and the shared mean."""
        return np.asarray(self.clusters.loading @ self.precision[: self.clusters.correlated])

    def _own_columns(self, cluster: int) -> np.ndarray:
        return np.asarray(np.maximum.accumulate(self.clusters.touched[0][cluster]))

    def _cross(self, parameters: np.ndarray, which: int | slice) -> np.ndarray:
        """[cluster, effect, touched parameter]: the information between them."""
        sums = self._sums(parameters).information.reshape(*self.effects.shape, -1)
        cross = sums[which, :, self.clusters.size :] / self.scale
        cross[..., -1] -= self._pull[which]
        return np.asarray(cross)

    def _eliminate(self, parameters: np.ndarray) -> Eliminated:
        clusters, size, counted = self.clusters, len(parameters), self.repeats[:, None]
        sums = self._sums(parameters).information.reshape(*self.effects.shape, -1)
        covariance = np.linalg.inv(sums[:, :, : clusters.size] / self.scale + self.precision)
        cross = self._cross(parameters, slice(None))
        slope, joint = self._slope(parameters), self.joint(parameters)
        response, step = covariance @ cross, -times(covariance, slope)

        gradient = joint.gradient[:size] + self.by_parameter((step * counted)[:, None] @ cross)
        information = super().objective(parameters).information
        assert information is not None
        _take_away(information, cross, response, self.repeats, clusters.touched[0])
        information[self.own_place, self.own_place] += np.sum(
            counted * self._pull[:, : clusters.correlated] * clusters.loading
        )
        evaluation = Evaluation(joint.value, gradient, information)
        shared_scores = self._shared_scores(parameters)
        return Eliminated(evaluation, covariance, response, step, shared_scores)


def times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.asarray((matrices @ vectors[:, :, None])[:, :, 0])


@compiled
def _take_away(
    information: np.ndarray,
    cross: np.ndarray,
    response: np.ndarray,
    repeats: np.ndarray,
    touched: np.ndarray,
) -> None:
    """What the parameters' information loses because the effects are not known."""
    lost = np.empty((touched.shape[1], touched.shape[1]))
    for cluster in range(len(touched)):
        if repeats[cluster] == 0:
            continue
        np.dot(cross[cluster].T, response[cluster], lost)
        for one in range(len(lost)):
            line = np.uint64(touched[cluster, one])
            for other in range(len(lost)):
                column = np.uint64(touched[cluster, other])
                information[line, column] -= repeats[cluster] * lost[one, other]
