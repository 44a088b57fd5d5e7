"""Fisher scoring within bounds: the one loop that every fit goes through.

SciPy's bounded optimisers cannot use an information matrix, and take hundreds of evaluations
where scoring takes ten.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from natmort.inference.eigen import symmetric_eigen

# The expected gain from one more step, in units of the objective, at which to stop.
TOLERANCE = 1e-9
# An optimum this close is good enough to report, if rounding stops the search before the above.
ACCEPTABLE = 1e-4
_LONGEST_STEP = 3.0
_SECANTS_KEPT = 2
_MOST_STEPS = 300


@dataclass(frozen=True)
class Evaluation:
    """An objective and its gradient at one point.

    `information` is any positive semi-definite stand-in for the Hessian. Without it the
    optimiser differentiates the gradient, which suits problems with few parameters.
    """

    value: float
    gradient: np.ndarray
    information: np.ndarray | None = None


Objective = Callable[[np.ndarray], Evaluation]


@dataclass(frozen=True)
class Optimum:
    parameters: np.ndarray
    evaluation: Evaluation
    converged: bool
    iterations: int
    # Which parameters ended on a bound, and the largest gradient among the others.
    at_bound: np.ndarray
    largest_gradient: float
    # Where one more step would lead, which is closer still if the tolerance was loose.
    next_parameters: np.ndarray


Solver = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Position:
    """Where a search stands. A subclass says how it moves, and may tune its objective."""

    point: np.ndarray
    evaluation: Evaluation

    def moved(self, point: np.ndarray) -> Self:
        raise NotImplementedError

    def curvature(self) -> Evaluation:
        """Of the leading entries of the point, which are the parameters, with its information."""
        return self.evaluation

    def solver(self, of_parameters: Solver) -> Solver:
        """What divides a slope by the information, from what does so for the parameters."""
        return of_parameters

    def known_bend(self, move: np.ndarray) -> np.ndarray | float:
        """The part of a move's change in the gradient that tuning may alter."""
        return 0.0

    def tuning(self, step: np.ndarray, gain: float) -> tuple[float, Callable[[Self], Self]] | None:
        """What a change of the objective's own weights would gain, and a way to make it."""
        return None


Here = TypeVar("Here", bound=Position)


@dataclass(frozen=True)
class _OnObjective(Position):
    objective: Objective

    def moved(self, point: np.ndarray) -> Self:
        return type(self)(point, self.objective(point), self.objective)

    def curvature(self) -> Evaluation:
        here = self.evaluation
        if here.information is not None:
            return here
        found = hessian(lambda at: self.objective(at).gradient, self.point)
        return Evaluation(here.value, here.gradient, _made_positive(found))


def minimise(
    objective: Objective,
    start: np.ndarray,
    lower: np.ndarray | float = -np.inf,
    upper: np.ndarray | float = np.inf,
    *,
    tolerance: float = TOLERANCE,
    acceptable: float = ACCEPTABLE,
    max_iterations: int = _MOST_STEPS,
) -> Optimum:
    """Minimise over parameters of order one, such as logs and logits."""
    point = np.clip(np.asarray(start, dtype=float), lower, upper)
    here = _OnObjective(point, objective(point), objective)
    bounds = np.broadcast_to(lower, point.shape), np.broadcast_to(upper, point.shape)
    return descend(here, bounds, tolerance, acceptable, max_iterations)[1]


def descend(
    here: Here,
    bounds: tuple[np.ndarray, np.ndarray],
    tolerance: float,
    acceptable: float,
    most_steps: int = _MOST_STEPS,
) -> tuple[Here, Optimum]:
    """`bounds` are those of the parameters. Any later entries of the point are free."""
    (lower, upper), size = bounds, len(bounds[0])
    secants: list[tuple[np.ndarray, np.ndarray]] = []
    gain, iteration, step, local = np.inf, 0, np.zeros_like(here.point), here.evaluation
    while _is_finite(here.evaluation):
        local, slope = here.curvature(), here.evaluation.gradient
        step = _step_within(here, local, bounds, secants)
        gain = -0.5 * float(slope @ step)
        tuning_gain, tune = here.tuning(step, gain) or (0.0, None)
        gain += tuning_gain
        if gain < tolerance or iteration == most_steps:
            break
        iteration += 1
        there = _line_search(here, step, bounds) if gain - tuning_gain > tolerance / 100 else None
        if there is None and not secants and tuning_gain < tolerance:
            break
        # Near the optimum, secants correct for what the information leaves out of the Hessian.
        if there and _is_near(here, there, size):
            move = there.point - here.point
            unknown = there.evaluation.gradient - slope - here.known_bend(move)
            secants = [*secants, (move, unknown)][-_SECANTS_KEPT:]
        else:
            secants = []
        here = there or here
        here = tune(here) if tune else here
    point = here.point[:size]
    pressed = pressed_on_bounds(point, local.gradient[:size], lower, upper)
    return here, Optimum(
        parameters=point,
        evaluation=local,
        converged=bool(gain < max(tolerance, acceptable)),
        iterations=iteration,
        at_bound=(point <= lower) | (point >= upper),
        largest_gradient=float(np.abs(local.gradient[:size][~pressed]).max(initial=0.0)),
        next_parameters=np.clip(point + step[:size], lower, upper) if gain < tolerance else point,
    )


def _step_within(
    here: Position,
    local: Evaluation,
    bounds: tuple[np.ndarray, np.ndarray],
    secants: list[tuple[np.ndarray, np.ndarray]],
) -> np.ndarray:
    """A parameter on its bound is held if its gradient, or the others, would push it beyond."""
    point = here.point[: len(bounds[0])]
    held = pressed_on_bounds(point, local.gradient, *bounds)
    while True:
        # A secant that moved a parameter which is now held would move it again.
        usable = [
            (move, unknown + here.known_bend(move))
            for move, unknown in secants
            if not move[: len(point)][held].any()
        ]
        step = _with_secants(here.solver(_solver(local, ~held)), here.evaluation.gradient, usable)
        pushed = pressed_on_bounds(point, -step[: len(point)], *bounds) & ~held
        if not pushed.any():
            return step
        held |= pushed


def _is_near(here: Position, there: Position, size: int) -> bool:
    return bool(np.abs(there.point - here.point)[:size].max() < 1)


def hessian(gradient: Callable[[np.ndarray], np.ndarray], point: np.ndarray) -> np.ndarray:
    """The Hessian, by forward differences of an exact gradient."""
    nudge, base = 1e-6, gradient(point)
    rows = np.array([gradient(point + nudge * unit) - base for unit in np.eye(len(point))]) / nudge
    return (rows + rows.T) / 2


def _is_finite(evaluation: Evaluation) -> bool:
    return bool(np.isfinite(evaluation.value) and np.isfinite(evaluation.gradient).all())


def pressed_on_bounds(
    point: np.ndarray, gradient: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float
) -> np.ndarray:
    return ((point <= lower) & (gradient >= 0)) | ((point >= upper) & (gradient <= 0))


def _made_positive(matrix: np.ndarray) -> np.ndarray:
    values, vectors = symmetric_eigen(np.nan_to_num(matrix))
    return (vectors * np.abs(values)) @ vectors.T


def _solver(local: Evaluation, free: np.ndarray) -> Solver:
    assert local.information is not None
    if not free.any():
        return np.zeros_like
    matrix = local.information[free][:, free]
    # This damping vanishes at the optimum. Far from it, it shortens the steps of poorly known
    # parameters alone, such as a rate on its way to zero.
    diagonal = matrix.diagonal() + np.abs(local.gradient[free]) / _LONGEST_STEP
    for ridge in (1e-10, 1e-6, 1e-2, 1e2):
        np.fill_diagonal(matrix, diagonal * (1 + ridge) + 1e-12)
        factor, failed = dpotrf(matrix, clean=False)
        if not failed:
            break

    def solve(slope: np.ndarray) -> np.ndarray:
        solved = np.zeros_like(slope)
        solved[free] = dpotrs(factor, slope[free])[0]
        return solved

    return solve


def _with_secants(
    solve: Solver, slope: np.ndarray, secants: list[tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    """The scoring step, refined by the two-loop recursion of limited-memory BFGS."""
    usable = [(move, change, float(move @ change)) for move, change in secants]
    usable = [pair for pair in usable if pair[2] > 0]
    weights = []
    for move, change, curvature in reversed(usable):
        weights.append(move @ slope / curvature)
        slope = slope - weights[-1] * change
    solved = solve(slope)
    for (move, change, curvature), weight in zip(usable, reversed(weights), strict=True):
        solved += (weight - change @ solved / curvature) * move
    return -solved


def _line_search(
    here: Here, step: np.ndarray, bounds: tuple[np.ndarray, np.ndarray]
) -> Here | None:
    size, start = len(bounds[0]), here.evaluation
    share = min(1.0, 2 * _LONGEST_STEP / np.abs(step).max())
    # Parameters that move together are thrown out of line when one is stopped by its bound.
    room = np.where(step[:size] > 0, bounds[1], bounds[0]) - here.point[:size]
    moving = step[:size] != 0
    to_bound = float(np.min(room[moving] / step[:size][moving], initial=np.inf)) * (1 + 1e-9)
    for _ in range(16):
        point = here.point + share * step
        point[:size] = np.clip(point[:size], *bounds)
        there = here.moved(point)
        enough = 1e-4 * min(float(start.gradient @ (point - here.point)), 0.0)
        if _is_finite(there.evaluation) and there.evaluation.value < start.value + enough:
            return there
        share = to_bound if to_bound < share else 0.4 * share
    return None
