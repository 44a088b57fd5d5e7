"""The score test of a factor that a model of groups leaves out, and the joining of such factors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, Self, TypeVar

import numpy as np
from scipy import sparse
from scipy.special import chdtrc, fdtrc

from natmort.inference.eigen import symmetric_eigen

# The chance that any of a study's factors seems real when none is.
FALSE_ALARMS = 0.02
_FEWEST_EVENTS = 5
_MOST_JOINED = 3


def indicators(level: np.ndarray) -> sparse.csr_array:
    """[row, level], for levels that are numbered from 0."""
    return sparse.csr_array((np.ones(len(level)), level, np.arange(len(level) + 1)))


@dataclass(frozen=True)
class LevelTest:
    p_value: float
    statistic: float
    freedom: float
    # Each level's effect on the predictor, and their sd over the rows less what chance gives.
    effects: np.ndarray
    spread: float


@dataclass(frozen=True, eq=False)
class Scored:
    """A fitted model by row, in terms of one predictor on a log or logit scale."""

    # The slope of the log likelihood in the predictor, and its information.
    score: np.ndarray
    information: np.ndarray
    # [row, parameter]: the predictor's slopes, and the penalty on each parameter.
    slopes: sparse.csr_array
    precision: np.ndarray | float = 0.0
    # Rows of one event share their luck.
    event: np.ndarray | None = None

    @cached_property
    def _solver(self) -> Any:
        from scipy.sparse.linalg import splu

        whole = self.slopes.T @ self.slopes.multiply(self.information[:, None])
        ridge = self.precision + 1e-9 * whole.diagonal() + 1e-12
        return splu(sparse.csc_matrix(whole + sparse.diags(ridge)))

    def test(self, level: np.ndarray) -> LevelTest:
        """Of an effect for each level, with the present parameters eliminated.

        Each effect has a normal prior with an sd of 1, so that one fish cannot make a rare level
        seem real. The statistic then takes Satterthwaite's chi-squared.
        """
        level = np.unique(level, return_inverse=True)[1]
        weighted = indicators(level).multiply(self.information[:, None])
        cross = (self.slopes.T @ weighted).toarray()
        taken_up = self._solver.solve(cross)
        values, axes = symmetric_eigen(
            np.diag(np.bincount(level, self.information)) - cross.T @ taken_up
        )
        values = np.maximum(values, 0.0)
        shares, whiten = values / (values + 1), axes / np.sqrt(values + 1) * (values > 1e-3)
        if shares.sum() < 0.1:
            return LevelTest(1.0, 0.0, 0.0, np.zeros(len(values)), 0.0)
        score = np.bincount(level, self.score) @ whiten
        effects, freedom = whiten @ score, shares.sum() ** 2 / (shares @ shares)
        chance, events = shares.sum(), 0.0
        if self.event is not None and (count := len(np.unique(self.event))) >= _FEWEST_EVENTS:
            events = count - np.sum(values > 1e-3) - 1
        if self.event is not None and events >= 2:
            moved = effects[level] - self.slopes @ (taken_up @ effects)
            left = indicators(self.event).T.multiply(self.score - self.information * moved)
            by_event = (
                (left @ indicators(level)).toarray() - left @ self.slopes @ taken_up
            ) @ whiten
            chance = max(chance, np.sum(by_event**2) * count / events)
        ratio = score @ score / chance
        p_value = chdtrc(freedom, ratio * freedom)
        if chance > shares.sum():
            p_value = fdtrc(freedom, events, ratio)
        spread = np.sqrt(max(score @ score - chance, 0.0) / self.information.sum())
        return LevelTest(float(p_value), ratio * freedom, freedom, effects, float(spread))

    def real_terms(
        self, terms: Mapping[str, np.ndarray], false_alarms: float = FALSE_ALARMS
    ) -> dict[str, LevelTest]:
        """Those whose effects are beyond chance, with the one that explains most first."""
        tests = {name: self.test(level) for name, level in terms.items()}
        real = [name for name, own in tests.items() if own.p_value < false_alarms / len(tests)]
        real.sort(key=lambda name: 2 * tests[name].freedom - tests[name].statistic)
        return {name: tests[name] for name in real}


class Comparison(Protocol):
    """A study's fit with some terms."""

    def real_terms(self) -> Mapping[str, LevelTest]:
        """Of those that it lacks."""

    def moved_from(self, before: Self) -> bool:
        """Whether its answer differs by enough to matter, as by half a standard error."""


Fit = TypeVar("Fit", bound=Comparison)


def join_terms(fit: Fit, with_term: Callable[[Fit, str], Fit | None]) -> tuple[Fit, list[str]]:
    """Add terms that are real and move the answer, one at a time. None cannot be fitted."""
    joined: list[str] = []
    while len(joined) < _MOST_JOINED:
        for name in fit.real_terms():
            if (wider := with_term(fit, name)) is not None and wider.moved_from(fit):
                fit, joined = wider, [*joined, name]
                break
        else:
            break
    return fit, joined
