"""Random effects by cluster, eliminated cluster by cluster, so that time is linear in clusters.

A cluster has correlated effects, which are normal on the log scale with a mean factor of one, and
then free effects, which are nearly unconstrained. The block EXCESS is a mean that all share.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from natmort.inference.estimation import CountModel, CountProblem
from natmort.inference.optimiser import Evaluation
from natmort.inference.scores import ByEffect, Scores

EXCESS = "excess"
FREE_SD = 7.0
# Keeps the covariance invertible when every variance is zero.
_LEAST_VARIANCE = 1e-5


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
    # [cluster, effect, touched parameter]: the information between them, and how the best effects
    # fall as the parameters rise.
    cross: np.ndarray
    response: np.ndarray
    # [cluster, effect]: the step to the best effects; and what all such steps would gain.
    step: np.ndarray
    gain: float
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

    def with_spread(self, variances: np.ndarray, scale: float, lift: np.ndarray) -> Self:
        problem = replace(self, variances=variances, scale=scale, lift=lift)
        problem._latest.update(self._latest)
        return problem

    def misses(self, parameters: np.ndarray) -> np.ndarray:
        """[cluster, effect]: how far each is from its mean."""
        misses, mean = self.effects.copy(), parameters[self.own_place] * self.clusters.loading
        misses[:, : mean.shape[1]] -= mean - np.diag(self.covariance) / 2 + self.lift
        return misses

    def value(self, parameters: np.ndarray) -> float:
        """At the effects as they are."""
        misses, of_penalty = self.misses(parameters), self.penalty.misses(parameters)
        nll = self.scores(parameters).terms.nll @ self.counts.repeats / self.scale
        squares = np.sum(misses @ self.precision * misses, axis=1) @ self.repeats
        return float(nll + (squares + of_penalty @ of_penalty) / 2)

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
        cross = found.cross[cluster][:, places]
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

    def gradient_under(self, model: CountModel, parameters: np.ndarray) -> np.ndarray:
        """The effects are taken to follow the parameters as they do under this model."""
        found, moved = self.eliminated(parameters), replace(self, model=model)
        return found.evaluation.gradient + (
            self.pull(moved.scores(parameters), found) - self.pull(self.scores(parameters), found)
        )

    def pull(self, scores: Scores, found: Eliminated) -> np.ndarray:
        """The gradient that some slopes by cell give, once the effects have taken their part."""
        by_effect = self._by_effect(0)
        gradient = scores.gradient(self.clusters.parameters, by_effect)
        taken = by_effect.gradient.reshape(self.effects.shape) * self.repeats[:, None]
        return (gradient - self.by_parameter(taken[:, None, :] @ found.response)) / self.scale

    def by_effect(self, parameters: np.ndarray, by_cell: np.ndarray) -> np.ndarray:
        """[cluster, effect]: the sum over cells of `by_cell` times the derivative in the effect."""
        scores, by_effect = self.scores(parameters), self._by_effect(0)
        terms = replace(scores.terms, slope=by_cell)
        Scores(scores.prediction, self.counts, terms).gradient(len(parameters), by_effect)
        return by_effect.gradient.reshape(self.effects.shape)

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

    def _eliminate(self, parameters: np.ndarray) -> Eliminated:
        clusters, size, shape = self.clusters, len(parameters), self.effects.shape
        touched = clusters.touched[0]
        by_effect = self._by_effect(clusters.size + touched.shape[1])
        plain = self._penalised(
            parameters, *self.scores(parameters).over(size, by_effect=by_effect)
        )
        sums = by_effect.information.reshape(*shape, -1)
        sums /= self.scale
        covariance = np.linalg.inv(sums[:, :, : clusters.size] + self.precision)
        cross = sums[:, :, clusters.size :]
        cross[:, :, -1] -= self._pull
        misses = self.misses(parameters)
        slope = by_effect.gradient.reshape(shape) / self.scale + misses @ self.precision
        response, step = covariance @ cross, -(covariance @ slope[:, :, None])[:, :, 0]

        counted = self.repeats[:, None]
        assert plain.information is not None
        repeated = (cross * counted[:, :, None]).swapaxes(1, 2)
        gradient = plain.gradient + self.by_parameter(repeated @ step[:, :, None])
        pairs = touched[:, :, None] * size + touched[:, None, :]
        lost = np.bincount(pairs.ravel(), (repeated @ response).ravel(), size**2)
        information = plain.information - lost.reshape(size, size)
        shared_scores = -np.sum(self._pull * misses, axis=1)
        gradient[self.own_place] += shared_scores @ self.repeats
        information[self.own_place, self.own_place] += np.sum(
            counted * self._pull[:, : clusters.correlated] * clusters.loading
        )
        evaluation = Evaluation(self.value(parameters), gradient, information)
        gain = -float(np.sum(counted * step * slope)) / 2
        return Eliminated(evaluation, covariance, cross, response, step, gain, shared_scores)
