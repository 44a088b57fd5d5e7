"""Penalised maximum likelihood for any model that maps parameters to expected counts."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from natmort.inference.blocks import Blocks, Penalty
from natmort.inference.intervals import invert
from natmort.inference.likelihoods import (
    Counts,
    Likelihood,
    Terms,
    likelihood_terms,
    pearson_dispersion,
)
from natmort.inference.optimiser import TOLERANCE, Evaluation, Optimum, hessian, minimise
from natmort.inference.prediction import Prediction
from natmort.inference.scores import Scores

# A cap inside a model puts a kink in the objective, and an optimum on one has no zero gradient.
# It is accepted within this gain, which is a fifth of a standard error at most.
_AT_A_KINK = 0.02
# The block of a negative binomial's log(τ − 1).
DISPERSION = "dispersion"


class CountModel(Protocol):
    def predict(self, parameters: np.ndarray, repeats: np.ndarray) -> Prediction:
        """Expected counts. Rows that are repeated no times may be left at zero."""


@dataclass(frozen=True)
class CountProblem:
    """The objective is nll / `scale` plus the penalty."""

    model: CountModel
    counts: Counts
    likelihood: Likelihood
    blocks: Blocks
    # At first those of the blocks. A refit may add a prior, or hold a block.
    penalty: Penalty
    bounds: tuple[np.ndarray, np.ndarray]
    scale: float = 1.0
    # One search ends where the next starts, so the latest scores are kept with their point.
    _latest: dict[bytes, Scores] = field(default_factory=dict, init=False, repr=False)

    def scores(self, parameters: np.ndarray) -> Scores:
        point = parameters.tobytes()
        if point not in self._latest:
            self._latest.clear()
            prediction = self.model.predict(parameters, self.counts.repeats)
            expected = prediction.expected[self.counts.cell]
            terms = self.terms(self.counts, expected, parameters)
            self._latest[point] = Scores(prediction, self.counts, terms, self.own_place or 0)
        return self._latest[point]

    def terms(self, counts: Counts, expected: np.ndarray, parameters: np.ndarray) -> Terms:
        log_extra = parameters[self.own_place] if self.likelihood == "negbin" else 0.0
        return likelihood_terms(self.likelihood, counts, expected, float(log_extra))

    def holding(self, name: str, value: float) -> Self:
        """With one block's parameters held at a value."""
        lower, upper = (bound.copy() for bound in self.bounds)
        lower[self.blocks.place(name)] = upper[self.blocks.place(name)] = value
        return replace(self, bounds=(lower, upper))

    def scaled(self, scale: float) -> "CountProblem":
        problem = replace(self, scale=scale)
        problem._latest.update(self._latest)
        return problem

    def objective(self, parameters: np.ndarray) -> Evaluation:
        return self._penalised(parameters, *self.scores(parameters).over(len(parameters)))

    def _penalised(
        self, parameters: np.ndarray, gradient: np.ndarray, information: np.ndarray
    ) -> Evaluation:
        """From the likelihood's own gradient and information."""
        scores = self.scores(parameters)
        misses = self.penalty.misses(parameters)
        return Evaluation(
            value=float(scores.terms.nll @ self.counts.repeats / self.scale + misses @ misses / 2),
            gradient=gradient / self.scale + misses @ self.penalty.rows,
            information=information / self.scale + self.penalty.information,
        )

    def gradient(self, parameters: np.ndarray) -> np.ndarray:
        of_penalty = self.penalty.misses(parameters) @ self.penalty.rows
        return self.scores(parameters).gradient(len(parameters)) / self.scale + of_penalty

    def gradient_under(self, model: CountModel, parameters: np.ndarray) -> np.ndarray:
        """With a model that differs a little, as in its inputs."""
        return replace(self, model=model).gradient(parameters)

    def share(
        self, parameters: np.ndarray, cluster: int, cells: slice
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The parameters that a cluster's cells touch, and its score and information in those."""
        scores, size = self.scores(parameters), len(parameters)
        prediction, rows = scores.prediction, np.unique(self.counts.row[cells])
        used = np.arange(prediction.columns.shape[1]) < prediction.widths[rows, None]
        touched = np.unique(prediction.columns[rows][used])
        if self.own_place is not None:
            touched = np.append(touched, self.own_place)
        places = np.zeros(size, dtype=np.int64)
        places[touched] = np.arange(len(touched))
        score, information = scores.over(len(touched), cells, places)
        return touched, score / self.scale, information / self.scale

    @property
    def own_place(self) -> int | None:
        """Of the one parameter that the model does not see, if there is one."""
        return self.blocks.place(DISPERSION).start if DISPERSION in self.blocks else None

    def refit(self, start: np.ndarray, tolerance: float = TOLERANCE) -> "CountFit":
        """The best parameters at this dispersion."""
        optimum = minimise(
            self.objective, start, *self.bounds, tolerance=tolerance, acceptable=_AT_A_KINK
        )
        return CountFit(self, optimum)

    def fit(self, start: np.ndarray, tolerance: float = TOLERANCE) -> "CountFit":
        """For a quasi-likelihood, refit again and again until the dispersion settles."""
        if self.likelihood != "quasi-poisson":
            return self.refit(start, tolerance)
        problem, iterations = self, 0
        # Cells cross the dispersion's threshold as the fit moves, so it need not settle exactly.
        for loose in (1.0, 1e-2, 1e-4, 1e-4, 1e-4, 1e-4):
            rough = problem.refit(start, loose)
            start, iterations = rough.parameters, iterations + rough.optimum.iterations
            dispersion = pearson_dispersion(problem.counts.observed, rough.expected)
            settled = abs(dispersion / problem.scale - 1) < 1e-3 and loose < 1e-3
            problem = problem.scaled(dispersion)
            if settled:
                break
        optimum = problem.refit(start, tolerance).optimum
        return CountFit(problem, replace(optimum, iterations=iterations + optimum.iterations))


@dataclass(frozen=True)
class CountFit:
    problem: CountProblem
    optimum: Optimum

    @property
    def parameters(self) -> np.ndarray:
        return self.optimum.parameters

    def block(self, name: str) -> np.ndarray:
        return self.parameters[self.problem.blocks.place(name)]

    @cached_property
    def scores(self) -> Scores:
        return self.problem.scores(self.parameters)

    @property
    def expected(self) -> np.ndarray:
        """In the cells that the likelihood covers."""
        return self.scores.prediction.expected[self.problem.counts.cell]

    @property
    def nll(self) -> float:
        return float(self.scores.terms.nll.sum())

    @cached_property
    def expected_covariance(self) -> tuple[np.ndarray, bool]:
        """From the expected information, and whether that is positive definite."""
        assert self.optimum.evaluation.information is not None
        return invert(self.optimum.evaluation.information)

    @cached_property
    def hessian_covariance(self) -> tuple[np.ndarray, bool]:
        """From the exact Hessian. A quasi-likelihood has only its expected information."""
        if self.problem.likelihood == "quasi-poisson":
            return self.expected_covariance
        return invert(hessian(self.problem.gradient, self.parameters))

    @property
    def effective_parameters(self) -> float:
        """The trace of (information + penalty)⁻¹ × information."""
        lost = np.sum(self.expected_covariance[0] * self.problem.penalty.information)
        return len(self.parameters) - float(lost)
