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

    def by_effect(self, parameters: np.ndarray, by_cell: np.ndarray) -> np.ndarray:
        """[cluster, effect]: the sum over cells of `by_cell` times the derivative in the effect."""
        jacobian = self._by_row(self.scores(parameters).prediction.effects_jacobian)
        sums = self._everywhere(by_cell)[:, None, :] @ jacobian
        total = np.bincount(self.clusters.flat.ravel(), sums.ravel(), self.effects.size)
        return total.reshape(self.effects.shape)

    @cached_property
    def _pull(self) -> np.ndarray:
        """[cluster, effect]: minus the information between each effect and the shared mean."""
        return np.asarray(self.clusters.loading @ self.precision[: self.clusters.correlated])

    def _own_columns(self, cluster: int) -> np.ndarray:
        return np.asarray(np.maximum.accumulate(self.clusters.touched[0][cluster]))

    def _by_row(self, jacobian: np.ndarray) -> np.ndarray:
        return jacobian.reshape(len(self.clusters.of_row), -1, jacobian.shape[1])

    def _everywhere(self, by_cell: np.ndarray) -> np.ndarray:
        """[row, cell of the row], with zero in the cells that the likelihood does not cover."""
        spread = np.zeros(len(self.clusters.is_tested))
        spread[self.counts.cell] = by_cell
        return spread.reshape(len(self.clusters.of_row), -1)

    def _eliminate(self, parameters: np.ndarray) -> Eliminated:
        scores, clusters, size = self.scores(parameters), self.clusters, len(parameters)
        prediction, terms, shape = scores.prediction, scores.terms, self.effects.shape
        own = self._by_row(prediction.effects_jacobian)
        weighted = (own * self._everywhere(terms.information / self.scale)[:, :, None]).swapaxes(
            1, 2
        )

        def summed(jacobian: np.ndarray, columns: np.ndarray, width: int) -> np.ndarray:
            places = clusters.flat[:, :, None] * width + columns[:, None, :]
            products = (weighted @ jacobian).ravel()
            return np.bincount(places.ravel(), products, self.effects.size * width).reshape(
                *shape, width
            )

        covariance = np.linalg.inv(summed(own, clusters.place, clusters.size) + self.precision)
        touched, places = clusters.touched
        cross = summed(self._by_row(prediction.jacobian), places, touched.shape[1])
        cross[:, :, -1] -= self._pull
        misses = self.misses(parameters)
        slope = self.by_effect(parameters, terms.slope / self.scale) + misses @ self.precision
        response, step = covariance @ cross, -(covariance @ slope[:, :, None])[:, :, 0]

        plain, counted = super().objective(parameters), self.repeats[:, None]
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
