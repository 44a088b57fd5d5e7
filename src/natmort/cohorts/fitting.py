"""Which parameters are free, the fit itself, and the search for break ages."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from natmort.cohorts.back_calculation import OTHER_SD
from natmort.cohorts.likelihood import Model, State, noise_term
from natmort.cohorts.stick import (
    BOTH,
    BREAKS,
    EVERY_LEVEL,
    FEMALE_SHARE,
    M_0,
    M_C,
    M_FEMALE,
    M_MALE,
)
from natmort.inference.optimiser import TOLERANCE, Evaluation, Optimum, minimise

M_BOUNDS = (1e-6, 50.0)
# A level near zero would bend the whole of a spline in log M.
_LOWEST_OF_SMOOTH = 1e-3
LOWEST_REPORTING = 1e-3
# The least sd of other studies' M about the stick, as a share of their median. Without it, a
# stick that passes through a few values would be pinned to them. Under five values cannot show
# their own scatter at all, and take about that of estimates from life history.
_LEAST_OTHER_SD, _LEAST_SD_OF_FEW, _FEW = 0.1, 0.3, 5


@dataclass(frozen=True, eq=False)
class Problem:
    """A model, with the values to start from or hold, and the parameters to estimate."""

    model: Model
    values: np.ndarray
    # Each group holds the places of the reporting rates that share one estimate.
    free_rates: tuple[tuple[int, ...], ...] = ()
    # False holds the sexes to one adult M even where the data could separate them.
    sexes_differ: bool = True

    def with_values(self, places: Any, values: np.ndarray | float) -> Self:
        changed = self.values.copy()
        changed[places] = values
        return replace(self, values=changed)

    def with_model(self, **changes: Any) -> Self:
        return replace(self, model=replace(self.model, **changes))

    def holding(self, rates: tuple[int, ...], value: float) -> Self:
        """The problem with some reporting rates fixed."""
        others = (tuple(set(group) - set(rates)) for group in self.free_rates)
        held = self.with_values(list(rates), np.log(value))
        return replace(held, free_rates=tuple(group for group in others if group))

    @property
    def age_range(self) -> tuple[int, int]:
        """The youngest and oldest ages at which the data say anything of the level of M."""
        cohorts, other = self.model.cohorts, self.model.other_m
        with_returns = cohorts.cells.age - cohorts.cells.liberty
        ages = np.concatenate([with_returns, cohorts.cells.age, other.age if other else []])
        return int(ages.min()), int(ages.max())

    @property
    def separates_sexes(self) -> bool:
        model = self.model
        sexed = [model.cohorts.sex, *([model.other_m.sex] if model.other_m else [])]
        return model.sex_ratio is not None or bool((np.concatenate(sexed) != BOTH).any())

    @property
    def lowest_m(self) -> float:
        return _LOWEST_OF_SMOOTH if self.model.smooth else M_BOUNDS[0]

    def groups(self) -> list[tuple[int, ...]]:
        """The free parameters, each as the places that take its value."""
        groups = self._levels() if self.model.given_m is None else []
        groups += [(FEMALE_SHARE,)] * (self.model.sex_ratio is not None)
        groups += [(OTHER_SD,)] * (self.model.other_m is not None)
        return groups + list(self.free_rates)

    def _levels(self) -> list[tuple[int, ...]]:
        """A part of the stick that no data reach stays level with the part beside it."""
        youngest, oldest = self.age_range
        level_from, maturing, mature = self.values[BREAKS]
        adults: list[tuple[int, ...]] = [(M_FEMALE, M_MALE)]
        if self.separates_sexes and self.sexes_differ:
            adults = [(M_FEMALE,), (M_MALE,)]
        if smooth := self.model.smooth:
            return [*((place,) for place in smooth.places), *adults]
        if youngest >= mature and len(adults) == 1:
            return [(M_0, M_C, M_FEMALE, M_MALE)]
        groups = [(M_0,), (M_C,)] if youngest < level_from else [(M_0, M_C)]
        if oldest <= maturing and len(adults) == 1:
            return [*groups[:-1], groups[-1] + adults[0]]
        return groups + adults

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Of every parameter, free or not."""
        lower, upper = self.model.cohorts.blocks.bounds
        lower[EVERY_LEVEL], upper[EVERY_LEVEL] = self.lowest_m, M_BOUNDS[1]
        rates = self.model.cohorts.reporting
        lower[rates], upper[rates] = np.log(LOWEST_REPORTING), 0.0
        if other := self.model.other_m:
            least = _LEAST_SD_OF_FEW if len(other.m) < _FEW else _LEAST_OTHER_SD
            least = least if other.variances.min() <= 0 else 1e-3
            lower[OTHER_SD] = np.log(least * max(np.median(other.m), 0.01))
        return lower, upper


def spread(groups: list[tuple[int, ...]], size: int) -> np.ndarray:
    """The [parameter, group] matrix that gives each parameter its group's value."""
    matrix = np.zeros((size, len(groups)))
    for column, group in enumerate(groups):
        matrix[list(group), column] = 1.0
    return matrix


@dataclass(frozen=True, eq=False)
class Fit:
    # With its values at the optimum.
    problem: Problem
    optimum: Optimum
    state: State

    @property
    def nll(self) -> float:
        return self.state.evaluation.value

    @property
    def noise(self) -> float:
        return noise_term(self.problem.model.cohorts, self.state.back)[0]


def solve(problem: Problem, tolerance: float = TOLERANCE) -> Fit:
    """Fit from the problem's values. With any reporting rate free, the noise term counts too."""
    groups = problem.groups()
    matrix = spread(groups, len(problem.values))
    held = np.where(matrix.any(axis=1), 0.0, problem.values)

    def objective(free: np.ndarray) -> Evaluation:
        state = problem.model.at(held + matrix @ free)
        whole = state.evaluation
        noise, slope = (
            noise_term(problem.model.cohorts, state.back) if problem.free_rates else (0, 0)
        )
        information = matrix.T @ np.asarray(whole.information) @ matrix
        return Evaluation(whole.value + noise, (whole.gradient + slope) @ matrix, information)

    leaders = [M_C if M_C in group else group[0] for group in groups]
    lower, upper = (bound[leaders] for bound in problem.bounds())
    with np.errstate(over="ignore", invalid="ignore"):
        optimum = minimise(objective, problem.values[leaders], lower, upper, tolerance=tolerance)
    values = held + matrix @ optimum.parameters
    return Fit(replace(problem, values=values), optimum, problem.model.at(values))


def solve_afresh(problem: Problem) -> Fit:
    """Fit from the best of a range of constant M, since a poor start can stall among e^(Mt)."""
    trials = [problem.with_values(EVERY_LEVEL, m) for m in np.geomspace(0.02, 5.0, 12)]
    with np.errstate(over="ignore", invalid="ignore"):
        misfits = [trial.model.at(trial.values).terms["tags"].nll for trial in trials]
    return solve(trials[int(np.nanargmin(misfits))])


def search_breaks(problem: Problem) -> Fit:
    """Move one break at a time, by whole steps, until no move improves the likelihood."""
    youngest, oldest = problem.age_range
    last = min(max(oldest, youngest + 2), problem.model.ages - 1)
    tried: dict[tuple[int, ...], Fit] = {}

    def best_of(candidates: list[tuple[int, ...]], start: Problem) -> tuple[int, ...]:
        allowed = [at for at in candidates if youngest <= at[0] <= at[1] < at[2] <= last]
        for breaks in allowed:
            if breaks not in tried:
                tried[breaks] = solve(start.with_values(BREAKS, np.array(breaks)), tolerance=1e-3)
        # Among equals the first stays, so that the search ends.
        return min(allowed, key=lambda breaks: round(tried[breaks].optimum.evaluation.value, 3))

    def placed(*shares: float) -> tuple[int, ...]:
        first, second, third = (youngest + round(share * (last - youngest)) for share in shares)
        return first, min(second, last - 1), min(max(third, second + 1), last)

    starts = [placed(a, b, c) for a, b in [(0.05, 0.15), (0.1, 0.3), (0.2, 0.5)] for c in (0.55, 1)]
    breaks = best_of(starts, solve_afresh(problem.with_values(BREAKS, np.array(starts[2]))).problem)
    stride = max((last - youngest) // 8, 1)
    moves = np.vstack([np.eye(3), [[0, 1, 1], [0, 1, -1], [1, 1, 0]]]).astype(int)
    while stride:
        before = breaks
        for move in moves * stride:
            around = [breaks, tuple(breaks + move), tuple(breaks - move)]
            breaks = best_of(around, tried[breaks].problem)
        if breaks == before:
            stride //= 2
    return solve(tried[breaks].problem)
