"""M at any age, with its uncertainty, whatever kind of result it comes from."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from natmort.biology.growth import GrowthCurve
from natmort.biology.ogives import Ogive, youngest_age
from natmort.inference.uncertain import SMALLEST, Z95, Uncertain

# From ages, or lengths, to the weight of each row of estimates at each, as [place, row].
Weights = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Limits:
    """Estimates with their 95% intervals, which have no width where no uncertainty is known."""

    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @property
    def log_sd(self) -> np.ndarray:
        return np.log(self.upper / self.lower) / (2 * Z95)

    @property
    def reaches_zero(self) -> bool:
        """Whether an interval is far from even on the log scale, as one that reaches zero is."""
        return bool((self.lower * self.upper < self.estimate**2 / 4).any())

    @property
    def is_uncertain(self) -> bool:
        return bool((self.log_sd > 1e-9).any())

    def columns(self) -> dict[str, np.ndarray]:
        """The value columns of an estimates table."""
        known = np.where(self.log_sd > 1e-9, 1.0, np.nan)
        at_zero = self.lower < 1.01 * SMALLEST
        limits = {"lower": self.lower * known * ~at_zero, "upper": self.upper * known}
        # An interval that stops at zero shows its error only by its upper half.
        linear = np.where(at_zero, self.upper - self.estimate, (self.upper - self.lower) / 2) / Z95
        se = np.where(self._is_lognormal, self.estimate * self.log_sd, linear)
        return {"estimate": self.estimate, "se": se * known, **limits}

    @property
    def _is_lognormal(self) -> np.ndarray:
        up, down = np.log(self.upper / self.estimate), np.log(self.estimate / self.lower)
        return (up <= 1.5 * down) & (down <= 1.5 * up)


class Schedule(ABC):
    """Ages are in years, and M is per year."""

    # The ages that the evidence covers, where that is known.
    covered: tuple[float, float] | None

    @property
    @abstractmethod
    def n_errors(self) -> int:
        """How many independent standard normal errors make up its uncertainty."""

    @abstractmethod
    def draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """M as [draw, age], for errors [draw, n_errors]."""

    @property
    def is_constant(self) -> bool:
        return False

    @property
    def breaks(self) -> np.ndarray:
        """The ages at which M jumps."""
        return np.array([])

    def flags(self, ages: np.ndarray) -> list[str]:
        """Why the source does not trust its M at any of these ages."""
        return []

    def at(self, ages: np.ndarray) -> np.ndarray:
        return self.draw(ages, np.zeros((1, self.n_errors)))[0]

    def loadings(self, ages: np.ndarray) -> np.ndarray:
        """[error, age]: the change in log M for one sd of each error."""
        nudges = 1e-4 * np.eye(self.n_errors)
        return np.asarray(np.log(self.draw(ages, nudges) / self.draw(ages, -nudges)) / 2e-4)

    def mean_over(self, ages: np.ndarray) -> Limits:
        """Mean M over each row of ages [class, point], with its 95% interval.

        The limits are where the errors have moved 1.96 sd along the way that moves that mean most.
        """

        def means(errors: np.ndarray) -> np.ndarray:
            return self.draw(ages.ravel(), errors).reshape(-1, *ages.shape).mean(axis=2)

        nudges = 1e-4 * np.eye(self.n_errors)
        slopes = (means(nudges) - means(-nudges)).T
        reach = Z95 * slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-300)
        lower, upper = (means(sign * reach).diagonal() for sign in (-1, 1))
        return Limits(means(np.zeros((1, self.n_errors)))[0], lower, upper)


@dataclass(frozen=True)
class OgiveSchedule(Schedule):
    """A prior's ogive. Younger fish than it covers keep its first value, so that M stays finite."""

    ogive: Ogive
    covered: tuple[float, float] | None
    reasons: tuple[str, ...] = ()

    @property
    def n_errors(self) -> int:
        return self.ogive.n_errors

    def draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        return self.ogive.draw(np.maximum(ages, youngest_age(self.ogive.growth)), errors)

    def flags(self, ages: np.ndarray) -> list[str]:
        return list(self.reasons)


@dataclass(frozen=True)
class RowSchedule(Schedule):
    """Rows of estimates. log M at an age is a weighted sum of their logs."""

    rows: Uncertain
    row_flags: tuple[str, ...]
    weights: Weights
    covered: tuple[float, float] | None = None
    jumps: tuple[float, ...] = ()
    # Whether M itself, and not its log, is the weighted sum: the two-stage curve is.
    summed: bool = False

    @property
    def n_errors(self) -> int:
        return self.rows.n_errors

    @property
    def is_constant(self) -> bool:
        return bool(np.ptp(np.log(self.rows.value)) < 1e-9)

    @property
    def breaks(self) -> np.ndarray:
        return np.array(self.jumps)

    def draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        rows, weights = self.rows.at(errors), self.weights(ages).T
        if self.summed:
            return np.maximum(rows @ weights, SMALLEST)
        # A row whose interval reaches zero moves M in proportion: its log would have no limit.
        logged, value = self.rows.logged, self.rows.value
        curve = np.exp(np.clip(np.log(np.where(logged, rows, value)) @ weights, -50.0, 50.0))
        change = np.where(logged, 0.0, rows / value - 1) @ weights
        return np.asarray(np.maximum(curve * (1 + change), SMALLEST))

    def flags(self, ages: np.ndarray) -> list[str]:
        # Every knot of a spline has some weight everywhere, but only the near ones decide M.
        weights = np.abs(self.weights(ages))
        used = np.flatnonzero((weights >= weights.max(axis=1, keepdims=True) / 3).any(axis=0))
        reasons = (reason for row in used for reason in self.row_flags[row].split("; "))
        return [reason for reason in dict.fromkeys(reasons) if reason]


@dataclass(frozen=True)
class CarriedDown(Schedule):
    """M by size, in which the smallest fish take a larger size's M times its length over theirs."""

    fitted: Schedule
    growth: GrowthCurve
    # The length under which fitted M is replaced, then the larger size's length and its M.
    below: float
    length: float
    trusted: Schedule
    covered: tuple[float, float] | None

    @property
    def n_errors(self) -> int:
        return self.fitted.n_errors

    @property
    def breaks(self) -> np.ndarray:
        return self.fitted.breaks

    def draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        lengths = self.growth.length_at(np.maximum(ages, youngest_age(self.growth)))
        carried = self.trusted.draw(ages, errors) * self.length / lengths
        return np.where(self._is_small(ages), carried, self.fitted.draw(ages, errors))

    def flags(self, ages: np.ndarray) -> list[str]:
        small = self._is_small(ages)
        own = [*self.trusted.flags(ages), "carried down as 1/length"] if small.any() else []
        return list(dict.fromkeys(own + ([] if small.all() else self.fitted.flags(ages[~small]))))

    def _is_small(self, ages: np.ndarray) -> np.ndarray:
        return np.asarray(ages + 1e-9 < self.growth.age_at(self.below))


def steps(starts: np.ndarray) -> Weights:
    """Each row holds from its starting age to the next; the first and last hold beyond."""

    def weights(ages: np.ndarray) -> np.ndarray:
        # An age that is a start but for rounding belongs to the row that starts there.
        return np.eye(len(starts))[np.searchsorted(starts[1:], ages + 1e-9, side="right")]

    return weights


def constant(m: float, log_sd: float = 0.0, flag: str = "") -> RowSchedule:
    return RowSchedule(Uncertain.of(m, log_sd, logged=True), (flag,), steps(np.zeros(1)))
