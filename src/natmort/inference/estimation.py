"""Penalised maximum likelihood for any model that maps parameters to expected counts."""

from collections.abc import Callable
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
    observed_terms,
    pearson_dispersion,
)
from natmort.inference.optimiser import (
    TOLERANCE,
    Evaluation,
    Optimum,
    Position,
    Solver,
    descend,
    hessian,
)
from natmort.inference.prediction import Prediction
from natmort.inference.scores import Scores

# A cap inside a model puts a kink in the objective, and an optimum on one has no zero gradient.
# It is accepted within this gain, which is a fifth of a standard error at most.
_AT_A_KINK = 0.02
# How often a dispersion that jumps is changed.
_PATIENCE = 12
# The block of a negative binomial's log(τ − 1).
DISPERSION = "dispersion"


class CountModel(Protocol):
    def predict(self, parameters: np.ndarray, repeats: np.ndarray) -> Prediction:
        """Expected counts. Rows that are repeated no times may be left at zero."""

    def bend(self, parameters: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """The second derivatives of `weights @ expected`, or None if it does not know them."""


@dataclass(frozen=True)
class Spread:
    """The dispersion, and then any variances: as they are, and as the fit now says they are."""

    now: np.ndarray
    wanted: np.ndarray
    # About what the change would gain.
    gain: float
    # False if the estimate jumps, and so may never settle.
    exact: bool = True
    # As in a problem with random effects.
    lift: np.ndarray | None = None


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
            self._latest[point] = self.scores_of(prediction, parameters)
        return self._latest[point]

    def scores_of(self, prediction: Prediction, parameters: np.ndarray) -> Scores:
        terms = self.terms(self.counts, prediction.expected[self.counts.cell], parameters)
        return Scores(prediction, self.counts, terms, self.own_place or 0)

    def terms(self, counts: Counts, expected: np.ndarray, parameters: np.ndarray) -> Terms:
        log_extra = parameters[self.own_place] if self.likelihood == "negbin" else 0.0
        return likelihood_terms(self.likelihood, counts, expected, float(log_extra))

    def holding(self, name: str, value: float) -> Self:
        """With one block's parameters held at a value."""
        lower, upper = (bound.copy() for bound in self.bounds)
        lower[self.blocks.place(name)] = upper[self.blocks.place(name)] = value
        return replace(self, bounds=(lower, upper))

    def objective(self, parameters: np.ndarray) -> Evaluation:
        scores = self.scores(parameters)
        gradient, information = scores.sums(len(parameters))[:2]
        misses = self.penalty.misses(parameters)
        return Evaluation(
            value=float(scores.terms.nll @ self.counts.repeats / self.scale + misses @ misses / 2),
            gradient=gradient / self.scale + misses @ self.penalty.rows,
            information=information / self.scale + self.penalty.information,
        )

    def gradient(self, parameters: np.ndarray) -> np.ndarray:
        return self.gradient_under(self.scores(parameters), parameters)

    def gradient_under(self, scores: Scores, parameters: np.ndarray) -> np.ndarray:
        """`scores` may be those of a model that differs a little, as in its inputs."""
        of_penalty = self.penalty.misses(parameters) @ self.penalty.rows
        return np.asarray(scores.gradient(len(parameters)) / self.scale + of_penalty)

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
        """The best parameters, with the dispersion and any variances as they are."""
        return self._search(start, tolerance, None)

    def fit(self, start: np.ndarray, tolerance: float = TOLERANCE) -> "CountFit":
        """For a quasi-likelihood, those are estimated between the steps."""
        damping = _Damping() if self.likelihood == "quasi-poisson" else None
        return self._search(start, tolerance, damping)

    def _search(
        self, start: np.ndarray, tolerance: float, damping: "_Damping | None"
    ) -> "CountFit":
        point = np.r_[np.clip(start, *self.bounds), self.latent]
        here = _OnProblem(point, self.joint(point[: len(start)]), self, damping)
        here, optimum = descend(here, self.bounds, *self.tolerances(tolerance))
        return CountFit(here.problem, optimum)

    # What a problem with random effects does in its own way.

    @property
    def latent(self) -> np.ndarray:
        """What is fitted beside the parameters."""
        return np.zeros(0)

    def with_latent(self, latent: np.ndarray) -> Self:
        return self

    def joint(self, parameters: np.ndarray) -> Evaluation:
        """With a gradient in the parameters, and then in what is latent."""
        return self.objective(parameters)

    def solver(self, parameters: np.ndarray, of_parameters: Solver) -> Solver:
        return of_parameters

    def prior_bend(self, move: np.ndarray) -> np.ndarray | float:
        """How the prior on what is latent changes its gradient over a move."""
        return 0.0

    def tolerances(self, wanted: float) -> tuple[float, float]:
        """The gain at which to stop, and that which is good enough if no step gains more."""
        return wanted, _AT_A_KINK

    def next_spread(self, parameters: np.ndarray, step: np.ndarray, gain: float) -> Spread | None:
        """None while the fit is too far from its optimum to say."""
        if gain > 1.0:
            return None
        expected = self.scores(parameters).prediction.expected[self.counts.cell]
        scale = pearson_dispersion(self.counts.observed, expected)
        # Cells cross the dispersion's threshold as the fit moves, so it need not settle exactly.
        miss = abs(scale / self.scale - 1)
        return Spread(np.array([self.scale]), np.array([scale]), miss * (miss > 1e-3), exact=False)

    def with_spread(self, values: np.ndarray, spread: Spread) -> Self:
        problem = replace(self, scale=float(values[0]))
        problem._latest.update(self._latest)
        return problem


class _Damping:
    """Shortens each change that reverses the one before. Without it, real files cycle for ever."""

    def __init__(self) -> None:
        self.last: np.ndarray | float = 0.0
        self.share: np.ndarray | float = 1.0
        self.changes = 0

    def __call__(self, change: np.ndarray) -> np.ndarray:
        swings = (change * self.last < 0) & (np.abs(change) > np.abs(self.last) / 3)
        self.share = np.clip(self.share * np.where(swings, 0.6, 1.2), 0.02, 1.0)
        self.last, self.changes = change, self.changes + 1
        return self.share * change


@dataclass(frozen=True)
class _OnProblem(Position):
    problem: CountProblem
    # None where the spread is held as it is.
    damping: _Damping | None

    @property
    def parameters(self) -> np.ndarray:
        return self.point[: len(self.problem.bounds[0])]

    def moved(self, point: np.ndarray) -> Self:
        return self._at(point, self.problem.with_latent(point[len(self.parameters) :]))

    def _at(self, point: np.ndarray, problem: CountProblem) -> Self:
        evaluation = problem.joint(point[: len(self.parameters)])
        return type(self)(point, evaluation, problem, self.damping)

    def curvature(self) -> Evaluation:
        if self.evaluation.information is None:
            return self.problem.objective(self.parameters)
        return self.evaluation

    def solver(self, of_parameters: Solver) -> Solver:
        return self.problem.solver(self.parameters, of_parameters)

    def known_bend(self, move: np.ndarray) -> np.ndarray | float:
        return self.problem.prior_bend(move)

    def tuning(self, step: np.ndarray, gain: float) -> tuple[float, Callable[[Self], Self]] | None:
        damping = self.damping
        if damping is None:
            return None
        spread = self.problem.next_spread(self.parameters, step, 0.0 if damping.changes else gain)
        if spread is None or not spread.gain or (not spread.exact and damping.changes > _PATIENCE):
            return None

        def tune(here: Self) -> Self:
            values = spread.now + damping(spread.wanted - spread.now)
            return here._at(here.point, here.problem.with_spread(values, spread))

        return spread.gain, tune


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
        """From the Hessian. A quasi-likelihood has only its expected information."""
        if self.problem.likelihood == "quasi-poisson":
            return self.expected_covariance
        return invert(self.hessian)

    @property
    def hessian(self) -> np.ndarray:
        """Exact where the model has its second derivatives, and else from the exact gradient."""
        problem, scores, counts = self.problem, self.scores, self.problem.counts
        weights = np.zeros(len(scores.prediction.expected))
        weights[counts.cell] = scores.terms.slope * counts.repeats[counts.row]
        if (bend := problem.model.bend(self.parameters, weights)) is None:
            return hessian(problem.gradient, self.parameters)
        log_extra = self.parameters[problem.own_place or 0]
        terms = observed_terms(problem.likelihood, counts, self.expected, scores.terms, log_extra)
        found = Scores(scores.prediction, counts, terms, scores.own).over(len(self.parameters))[1]
        found[: len(bend), : len(bend)] += bend
        return np.asarray(found / problem.scale + problem.penalty.information)

    @property
    def effective_parameters(self) -> float:
        """The trace of (information + penalty)⁻¹ × information."""
        lost = np.sum(self.expected_covariance[0] * self.problem.penalty.information)
        return len(self.parameters) - float(lost)
