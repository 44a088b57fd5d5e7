"""A log rate as a free curve: straight between knots, whose values follow a random walk."""

from dataclasses import dataclass

import numpy as np

from natmort.inference.design import Design, Effect
from natmort.tags.planning.knots import Knots

SHAPE_PENALTY, SELECTIVITY_PENALTY = "shape of M", "shape of F"
# Each is the sd of a change in the log rate over one unit of log length.
M_WALK, F_WALK = 0.5, 1.5
# Beyond the largest releases nothing can correct M's shape, and old fish may die faster.
M_WALK_BEYOND = 0.8
# For the test of shape.
M_WALK_FREED = 2.5
# F's slope walks too, so that a fall may go on. At the median release it has this share of the
# variance that one unit adds.
_SLOPE_WALK, _FIRST_SLOPE = 12.0, 0.2
# A place lies between an even knot and an odd one, so two effects give each its two weights.
_KNOTS = ("even knot", "odd knot")


@dataclass(frozen=True)
class Walk:
    """Its parameters are the log rate at each knot, less that at the centre."""

    knots: Knots
    # The factors of each term that it is in. The first has the whole curve.
    terms: tuple[tuple[str, ...], ...]

    @property
    def sizes(self) -> dict[str, int]:
        return dict.fromkeys(_KNOTS, len(self.knots.places))

    def cells(self, places: np.ndarray) -> dict[str, np.ndarray]:
        at, knots = self.knots.scaled(places), self.knots.scaled(self.knots.places)
        left = np.clip(np.searchsorted(knots, at, side="right") - 1, 0, len(knots) - 2)
        share = np.clip((at - knots[left]) / np.diff(knots)[left], 0.0, 1.0)
        cells = {}
        for parity, name in enumerate(_KNOTS):
            is_left = left % 2 == parity
            cells[name] = np.where(is_left, left, left + 1)
            cells[f"{name}'s weight"] = np.where(is_left, 1 - share, share)
        return cells

    @property
    def between(self) -> np.ndarray:
        """A place between each pair of knots."""
        return (self.knots.places[1:] + self.knots.places[:-1]) / 2

    def effects(self) -> list[Effect]:
        return [
            Effect((*by, name), f"{name}'s weight", True, (name, self.knots.centre))
            for by in self.terms
            for name in _KNOTS
        ]

    def rows_of_m(self, design: Design, *, freed: bool) -> np.ndarray:
        middles, widths = self._pieces()
        is_beyond = middles > self.knots.scaled(self.knots.tagged[1])
        sd = M_WALK_FREED if freed else np.where(is_beyond, M_WALK_BEYOND, M_WALK)
        return self._rows(design, *[np.diag(sd**2 * widths)] * 2)

    def rows_of_f(self, design: Design) -> np.ndarray:
        middles, widths = self._pieces()
        shared = np.minimum.outer(abs(middles), abs(middles)) * (np.outer(middles, middles) > 0)
        of_slope = _SLOPE_WALK**2 * (_FIRST_SLOPE + shared) * np.outer(widths, widths)
        walk = np.diag(F_WALK**2 * widths)
        return self._rows(design, walk + of_slope, walk)

    def _pieces(self) -> tuple[np.ndarray, np.ndarray]:
        knots = self.knots.scaled(self.knots.places)
        return (knots[1:] + knots[:-1]) / 2, np.diff(knots)

    def _rows(self, design: Design, of_curve: np.ndarray, of_departure: np.ndarray) -> np.ndarray:
        """[row, parameter], from the covariances of the changes from knot to knot."""
        count, rows = len(self.knots.places), []
        for number, by in enumerate(self.terms):
            root = np.linalg.cholesky(of_departure if number else of_curve)
            whitened = np.linalg.solve(root, np.diff(np.eye(count), axis=0))
            found = [own for name in _KNOTS for own in design.keyed((*by, name))]
            keys, parameters = (np.concatenate(own) for own in zip(*found, strict=True))
            curve, knot = np.divmod(keys, count)
            for own in (curve == level for level in np.unique(curve)):
                rows.append(np.zeros((count - 1, design.size)))
                rows[-1][:, parameters[own]] = whitened[:, knot[own]]
        return np.vstack(rows)
