"""A log rate as a free curve: straight between knots, whose values follow a random walk."""

from dataclasses import dataclass, replace

import numpy as np

from natmort.inference.blocks import Penalty
from natmort.inference.design import Design, Effect
from natmort.tags.planning.knots import Knots

SELECTIVITY_PENALTY = "shape of F"
# M's walk over the sizes that were tagged; beyond them; and beyond them where a prior holds it.
WITHIN, BEYOND, TO_PRIOR = SHAPE_PENALTIES = ("shape of M", "shape beyond", "shape to the prior")
# Each is the sd of a change in the log rate over one unit of log length.
M_WALK, F_WALK = 0.4, 1.0
# The tags say so little of M's shape that a looser walk would mostly follow their noise. The true
# M may stray this far all the same, and the intervals allow for that.
M_STRAYS = 0.85
# Beyond the releases, where a prior holds the far end of the curve.
M_WALK_TO_PRIOR = 0.7
# For the test of shape, over the sizes that were tagged.
M_WALK_FREED = 2.5
# F's slope walks too, so that a fall may go on. At the median release it has this share of the
# variance that one unit adds.
_SLOPE_WALK, _FIRST_SLOPE = 6.0, 0.2
# A class's M has no shape to hold it, and would take up any fall of F that this walk resisted.
_SLOPE_WALK_BY_CLASS = 20.0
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

    def penalties_of_m(self, design: Design, *, freed: bool) -> dict[str, np.ndarray]:
        middles, widths = self._pieces()
        is_beyond = middles > self.knots.scaled(self.knots.tagged[1])
        sd = np.where(freed & ~is_beyond, M_WALK_FREED, M_WALK)
        rows = self._rows(design, *[np.diag(sd**2 * widths)] * 2)
        is_beyond = np.resize(is_beyond, len(rows))
        return {WITHIN: rows[~is_beyond], BEYOND: rows[is_beyond]}

    def rows_of_f(self, design: Design, *, m_by_class: bool) -> np.ndarray:
        middles, widths = self._pieces()
        shared = np.minimum.outer(abs(middles), abs(middles)) * (np.outer(middles, middles) > 0)
        sd = _SLOPE_WALK_BY_CLASS if m_by_class else _SLOPE_WALK
        of_slope = sd**2 * (_FIRST_SLOPE + shared) * np.outer(widths, widths)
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


def allowing_strays(penalty: Penalty) -> Penalty:
    """The same penalty, whose centres may be as far from the truth as M may stray."""
    strays = np.isin(penalty.kinds, (WITHIN, BEYOND))
    return replace(penalty, spread=np.where(strays, M_STRAYS / M_WALK, penalty.spread))


def loosened_for_prior(penalty: Penalty) -> Penalty:
    """With a prior to hold its far end, the walk beyond the releases can be looser."""
    kinds = np.where(penalty.kinds == BEYOND, TO_PRIOR, penalty.kinds)
    return replace(penalty.scaled(BEYOND, M_WALK / M_WALK_TO_PRIOR), kinds=kinds)
