"""Squares of latitude and longitude as areas, between which fish diffuse and drift."""

from dataclasses import dataclass
from itertools import count, product

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array

from natmort.experiments.movement.areas import DRIFT, RATES, Areas, Term
from natmort.experiments.movement.globe import MILES_A_DEGREE, miles_between, points
from natmort.experiments.movement.lattice import Lattice
from natmort.experiments.movement.sea import Sea

# The map's cost grows with the cube of its values, so beyond this, squares share them.
_MOST_KNOTS = 1100


@dataclass(frozen=True, eq=False)
class Squares(Areas):
    """The parameters are log diffusion, and drift in units of diffusion over `miles`."""

    lattice: Lattice
    # The area of each of the lattice's cells, or -1; one more -1 serves places off the lattice.
    area_of_cell: np.ndarray
    # A usual square's width.
    miles: float

    def locate(self, places: pd.DataFrame) -> np.ndarray:
        return self._area(places, 0.0, 0.0)

    def apart(self, origins: np.ndarray) -> np.ndarray:
        middles = points(self.table["latitude"].to_numpy(), self.table["longitude"].to_numpy())
        return miles_between(middles[:, None], middles[origins])

    def first_guess(self, spread: float) -> float:
        return float(np.log(spread / 12 / 4))

    def shares(self, places: pd.DataFrame, rounding: float) -> csr_array:
        """Evenly over the square that a rounded position stands for."""
        parts = min(int(4 * rounding / min(self.lattice.height, self.lattice.width)) + 1, 24)
        offsets = ((np.arange(parts) + 0.5) / parts - 0.5) * rounding
        return self._spread(places, offsets, offsets)

    def starts(self, places: pd.DataFrame, rounding: float) -> csr_array:
        """Over a square's width around the place, so that the mean start is the place itself.

        That adds the same variance as counting recaptures by square does. A position that was
        rounded to the square needs a third more, since it is always in the middle.
        """
        offsets = (np.arange(16) + 0.5) / 16 - 0.5
        north, east = (
            offsets * (step + rounding**2 / step / 5)
            for step in (self.lattice.height, self.lattice.width)
        )
        shares = self._spread(places, north, east)
        return csr_array(diags_array(1 / shares.sum(axis=1)) @ shares)

    def _area(self, places: pd.DataFrame, north: float, east: float) -> np.ndarray:
        latitude, longitude = (places[name].to_numpy(float) for name in ("latitude", "longitude"))
        return np.asarray(self.area_of_cell[self.lattice.cell(latitude + north, longitude + east)])

    def _spread(self, places: pd.DataFrame, north: np.ndarray, east: np.ndarray) -> csr_array:
        spots = places[["latitude", "longitude"]].to_numpy(float)
        distinct, which = np.unique(spots, axis=0, return_inverse=True)
        offsets = np.array(list(product(north, east)))
        shifted = distinct[:, None] + offsets
        area = self.area_of_cell[self.lattice.cell(shifted[..., 0], shifted[..., 1])]
        rows, shape = np.nonzero(area >= 0)[0], (len(distinct), len(self))
        shares = csr_array((np.full(len(rows), 1 / len(offsets)), (rows, area[area >= 0])), shape)
        return shares[which.ravel()]


def make_squares(sea: Sea, cells: np.ndarray) -> Squares:
    """Finite volumes on the sphere: fish cross each side in proportion to its length."""
    lattice = sea.lattice
    area_of_cell = np.append(np.where(cells, np.cumsum(cells) - 1, -1), -1)
    latitude, longitude = (own[cells] for own in lattice.middles)
    height = lattice.height * MILES_A_DEGREE
    # A row that a rounded position puts on the pole itself still has some width.
    narrowing = np.maximum(np.cos(np.radians(latitude)), np.radians(lattice.height) / 8)
    width = lattice.width * MILES_A_DEGREE * narrowing
    size, miles = height * width, float(np.sqrt(height * np.median(width)))

    first, second, northward = lattice.neighbours(cells)
    source, target = area_of_cell[np.r_[first, second]], area_of_cell[np.r_[second, first]]
    forward, northward = np.repeat([1.0, -1.0], len(first)), np.tile(northward, 2)
    side = np.where(northward, (width[source] + width[target]) / 2, height)
    step = np.where(northward, height, width[source])
    along = np.column_stack([~northward, northward]) * (forward * step / miles / 2)[:, None]
    terms = {RATES: Term(np.ones((len(source), 1)), 10.0), DRIFT: Term(along, 2.0)}
    log_rate = np.log(12 * side / step / size[source])
    table = pd.DataFrame({"latitude": latitude, "longitude": longitude})
    links = (source, target, northward.astype(int), log_rate, terms)
    return Squares(table, size, _knots(sea)[cells], *links, lattice, area_of_cell, miles)


def _knots(sea: Sea) -> np.ndarray:
    """By cell. What the user added to the sea gave no return, and so is unfished."""
    row, column = np.divmod(np.flatnonzero(sea.tagged), sea.lattice.columns)
    for side in count(1):
        block = row // side * sea.lattice.columns + column // side
        blocks, which = np.unique(block, return_inverse=True)
        if len(blocks) <= _MOST_KNOTS:
            break
    knot = np.full(len(sea.tagged), -1)
    knot[sea.tagged] = which
    return knot
