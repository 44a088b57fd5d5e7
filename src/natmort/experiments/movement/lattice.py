"""Rows and columns of latitude and longitude, laid over a set of places."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from natmort.experiments.movement.globe import MILES_A_DEGREE, east_of, lattice_offset, west_end


@dataclass(frozen=True)
class Lattice:
    """Cells are numbered along each row, from the south-west. All measures are in degrees."""

    south: float
    west: float
    height: float
    width: float
    rows: int
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def wraps(self) -> bool:
        return self.columns * self.width > 360 - 1e-6

    @cached_property
    def middles(self) -> tuple[np.ndarray, np.ndarray]:
        """The latitude and longitude of each cell."""
        row, column = np.divmod(np.arange(self.rows * self.columns), self.columns)
        return self.south + (row + 0.5) * self.height, self.west + (column + 0.5) * self.width

    def cell(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        """-1 off the lattice."""
        row = np.floor((latitude - self.south) / self.height)
        column = np.floor(((longitude - self.west) % 360) / self.width)
        inside = (row >= 0) & (row < self.rows) & (column < self.columns)
        return np.where(inside, row * self.columns + column, -1).astype(int)

    def neighbours(self, among: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each pair once, of the cells that a mask picks, and whether it lies north and south."""
        cell = np.arange(self.rows * self.columns).reshape(self.shape)
        last = self.columns if self.wraps else -1
        first = np.concatenate([cell[:, :last].ravel(), cell[:-1].ravel()])
        second = np.concatenate([np.roll(cell, -1, axis=1)[:, :last].ravel(), cell[1:].ravel()])
        northward = np.arange(len(first)) >= cell[:, :last].size
        kept = among[first] & among[second]
        return first[kept], second[kept], northward[kept]


def lay_lattice(
    latitude: np.ndarray,
    longitude: np.ndarray,
    miles: float,
    rounding: float,
    margin: int,
    box: tuple[float, ...] = (),
) -> Lattice:
    """Cells of about this width, over the places, a margin of cells, and a box of W, E, S, N."""
    longitude = east_of(west_end(longitude), longitude)
    narrowing = max(np.cos(np.radians(np.median(latitude))), 0.05)
    south, height, rows = _axis(latitude, miles / MILES_A_DEGREE, rounding)
    west, width, columns = _axis(longitude, min(miles / MILES_A_DEGREE / narrowing, 45), rounding)
    north, east = south + rows * height, west + columns * width
    beyond = np.zeros(4)
    if box:
        half = degrees_across(box) / 2
        middle = east_of((west + east) / 2 - 180, np.array(box[0] + half))
        beyond[:2] = (west - middle + half) / width, (middle + half - east) / width
        beyond[2:] = (south - box[2]) / height, (box[3] - north) / height
    left, right, below, above = np.maximum(np.ceil(beyond), margin).astype(int).tolist()
    below, above = (
        min(more, max(int(room / height + 0.499), 0))
        for more, room in ((below, south + 90), (above, 90 - north))
    )
    west, columns = west - left * width, columns + left + right
    if columns * width >= 360:
        columns = round(360 / width)
        width = 360 / columns
    return Lattice(south - below * height, west, height, width, rows + below + above, columns)


def degrees_across(box: tuple[float, ...]) -> float:
    """Eastward from its west to its east."""
    return (box[1] - box[0]) % 360 or 360.0


def _axis(values: np.ndarray, step: float, rounding: float) -> tuple[float, float, int]:
    """The start, step and number of the cells that hold these values."""
    low, high = float(values.min()), float(values.max())
    if rounding > step / 10:
        # Each cell must hold as many of the rounded values as the next, or the map has stripes.
        step = rounding * max(round(step / rounding), 1)
        edge = lattice_offset(values, rounding)[0] - rounding / 2
        start = low - (low - edge) % rounding
        return start, step, int((high - start) / step) + 1
    count = int((high - low) / step) + 1
    if count > 2:
        # The outermost places are the best guess of where the sea ends.
        step = (high - low) / count * (1 + 1e-6)
    return (low + high - count * step) / 2, step, count
