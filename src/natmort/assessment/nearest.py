"""The nearest curve of a model's own form to an M, and how far that lies from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

# How far the model's M may lie from an exact one: where it reads it, and along its own curve.
EXACT, NEAR = 0.005, 0.05
# An M that was only carried on past its data counts as this many times less well known.
_GUESSED = 3.0


@dataclass(frozen=True)
class Wanted:
    """M per year in each age class, with the limits within which a curve may stand for it."""

    m: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    # False where M was only carried on past its data, so that its interval says nothing.
    binding: np.ndarray

    @classmethod
    def of(cls, rows: pd.DataFrame, binding: np.ndarray) -> "Wanted":
        m = rows["estimate"].to_numpy()
        lower, upper = (
            np.fmin(rows["lower"], m / (1 + NEAR)),
            np.fmax(rows["upper"], m * (1 + NEAR)),
        )
        return cls(m, np.asarray(lower), np.asarray(upper), binding | ~binding.any())

    def outside(self, used: np.ndarray) -> np.ndarray:
        """A mask. Files hold six digits, so a curve that touches a limit may pass it a little."""
        inside = (used >= self.lower * 0.9999) & (used <= self.upper * 1.0001)
        return np.asarray(self.binding & ~inside)

    def nearest(self, basis: np.ndarray, offset: np.ndarray | float = 0.0) -> np.ndarray:
        """The parameters of log M = offset + basis × parameters."""
        m, lower, upper = np.log(np.maximum([self.m, self.lower, self.upper], 1e-300)) - offset
        return _nearest(basis, m, lower, upper, self.binding, -np.inf)

    def nearest_line(self, basis: np.ndarray) -> np.ndarray:
        """The parameters, all above zero, of M = basis × parameters."""
        return _nearest(basis, self.m, self.lower, self.upper, self.binding, self.m.min() / 100)

    def misfit(self, used: np.ndarray, numbers: np.ndarray) -> str:
        """Where the curve is furthest from M, beside the interval."""
        gaps = np.log(used / self.m)
        limits = np.where(gaps > 0, self.upper, np.maximum(self.lower, 1e-300))
        worst = int(np.argmax(np.abs(gaps / np.log(limits / self.m)) * self.binding))
        return (
            f"It fits worst in age class {numbers[worst]}, with {used[worst]:.3g} per year for "
            f"{self.m[worst]:.3g} ({self.lower[worst]:.3g} to {self.upper[worst]:.3g})."
        )


def _nearest(
    basis: np.ndarray,
    target: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    binding: np.ndarray,
    lowest: float,
) -> np.ndarray:
    """By least squares, each class weighted by its interval. If that leaves an interval, and some
    curve leaves none, it is the one that stays furthest inside them all."""
    from scipy.optimize import linprog, lsq_linear

    # An interval that reaches zero shows its width only by its upper half.
    reach = (upper - target) * np.where(binding, 1, _GUESSED)
    values = lsq_linear(basis / reach[:, None], target / reach, (lowest, np.inf), "bvls").x
    if ((basis @ values >= lower) & (basis @ values <= upper))[binding].all():
        return np.asarray(values)
    rows = np.block([[basis, (target - upper)[:, None]], [-basis, (lower - target)[:, None]]])
    both, count = np.tile(binding, 2), basis.shape[1]
    # A parameter that only the guessed classes decide keeps its value.
    free = np.abs(basis[binding]).max(axis=0) > 0.1 * np.abs(basis).max(axis=0)
    bounds = [(lowest, np.inf) if own else (x, x) for own, x in zip(free, values, strict=True)]
    inside = linprog(
        np.eye(count + 1)[-1], rows[both], np.r_[target, -target][both], bounds=[*bounds, (0, 1)]
    )
    return np.asarray(inside.x[:-1] if inside.success else values)
