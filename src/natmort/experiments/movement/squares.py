"""Squares of latitude and longitude as areas, between which fish diffuse and drift."""

from dataclasses import dataclass
from itertools import count, product

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array

from natmort.experiments.movement.areas import DRIFT, RATES, Areas, Term
from natmort.experiments.movement.globe import MILES_A_DEGREE, east_of, miles_between, points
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
        cells = self.lattice.cell(*places[["latitude", "longitude"]].to_numpy(float).T)
        return np.asarray(self.area_of_cell[cells])

    def apart(self, origins: np.ndarray) -> np.ndarray:
        middles = points(self.table["latitude"].to_numpy(), self.table["longitude"].to_numpy())
        return miles_between(middles[:, None], middles[origins])

    def first_guess(self, spread: float) -> float:
        """Three times what the returns show, since they are mostly of fish that stayed where
        fishing is heavy. A start that is too slow can end in a false optimum."""
        return float(np.log(3 * spread / 12 / 4))

    def shares(self, places: pd.DataFrame, rounding: float) -> csr_array:
        """Evenly over the square that a rounded position stands for."""
        return self._spread(places, max(rounding, 1e-7), max(rounding, 1e-7))

    def starts(self, places: pd.DataFrame, rounding: float) -> csr_array:
        """Over a square's width around the place, so that the mean start is the place itself.

        That adds the same variance as counting recaptures by square does. A position that was
        rounded to the square needs a third more, since it is always in the middle.
        """
        steps = (self.lattice.height, self.lattice.width)
        shares = self._spread(places, *(step + rounding**2 / step / 5 for step in steps))
        return csr_array(diags_array(1 / shares.sum(axis=1)) @ shares)

    def _spread(self, places: pd.DataFrame, height: float, width: float) -> csr_array:
        """Each area's share of a rectangle of so many degrees around each place."""
        lattice = self.lattice
        opposite = lattice.west + lattice.columns * lattice.width / 2 - 180
        east = east_of(opposite, places["longitude"].to_numpy(float))
        rows = _overlaps(places["latitude"].to_numpy(float), height, lattice.south, lattice.height)
        columns = _overlaps(east, width, lattice.west, lattice.width)
        total = csr_array((len(places), len(self)))
        for (latitude, up), (longitude, across) in product(rows, columns):
            area, share = self.area_of_cell[lattice.cell(latitude, longitude)], up * across
            kept = np.flatnonzero((area >= 0) & (share > 0))
            total = total + csr_array((share[kept], (kept, area[kept])), total.shape)
        return total


def _overlaps(
    values: np.ndarray, span: float, start: float, step: float
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The middle of each cell that a span around each value may reach, and its share of that."""
    low, length = (values - span / 2 - start) / step, span / step
    found = []
    for more in range(int(length) + 2):
        cell = np.floor(low) + more
        inside = np.minimum(cell + 1 - low, length) - np.maximum(cell - low, 0)
        found.append((start + (cell + 0.5) * step, np.maximum(inside, 0) / length))
    return found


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
