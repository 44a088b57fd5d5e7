"""Which squares are sea, and how wide they are.

The sea is where tags were released or recaptured, with the gaps between those places closed and
the land taken out. A sea that is too wide hides fish that have died, so it is drawn tightly.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from natmort.errors import InputError
from natmort.experiments.movement import globe
from natmort.experiments.movement.lattice import Lattice, degrees_across, lay_lattice
from natmort.experiments.movement.places import POSITION, Places

# More squares than the first are used only while fish move too little to leave theirs.
_USUAL_SQUARES, _MANY_SQUARES, _FEWEST_SQUARES, MOST_SQUARES = 450, 1000, 40, 30_000
_MOST_CELLS = 2_000_000
# Gaps of up to twice this many squares are closed. Without a coastline, few are safe to close.
_REACH, _INLAND_REACH = 3.0, 1.5
# The share of returns that must lie in the same piece of sea as their release.
_JOINED = 0.95


@dataclass(frozen=True, eq=False)
class Sea:
    lattice: Lattice
    # By cell: the sea of the tags, and that with what the user added.
    tagged: np.ndarray
    whole: np.ndarray
    has_land: bool


def find_sea(places: Places, box: tuple[float, ...], square_miles: float | None) -> Sea:
    spots = pd.concat([places.released[POSITION], places.recaptured[POSITION]]).drop_duplicates()
    where = (spots["latitude"].to_numpy(), spots["longitude"].to_numpy())
    usual = _usual_width(places, where)
    finest = places.rounding * globe.MILES_A_DEGREE
    if square_miles is not None and square_miles < 0.7 * finest:
        raise InputError(
            f"--square: positions are rounded to {places.rounding:g}°, so squares must be at "
            f"least that wide; give {finest:g} or more"
        )
    miles, has_land = square_miles or usual, _shows_land(places, usual)
    reach = max((_REACH if has_land else _INLAND_REACH) * usual / miles, 1.0)
    lattice = lay_lattice(*where, miles, places.rounding, int(reach) + 2, box)
    if lattice.rows * lattice.columns > _MOST_CELLS:
        raise _too_many(miles, bool(box))
    water = np.ones(lattice.rows * lattice.columns, dtype=bool)
    if has_land:
        water = globe.water_share(*lattice.middles, lattice.height, lattice.width) >= 0.5
    occupied = _occupied(lattice, where)
    water |= occupied
    tagged = whole = _bridged(lattice, _closed(lattice, occupied, reach) & water, occupied, water)
    if box:
        latitude, longitude = lattice.middles
        inside = (latitude >= box[2]) & (latitude <= box[3])
        inside &= (longitude - box[0]) % 360 <= degrees_across(box)
        whole = _reached(lattice, tagged | (inside & water), occupied)
    if whole.sum() > MOST_SQUARES:
        raise _too_many(miles, bool(box))
    return Sea(lattice, tagged, whole, has_land)


def _too_many(miles: float, boxed: bool) -> InputError:
    return InputError(
        f"squares of {miles:.3g} miles are too many for this sea, which may have {MOST_SQUARES:,}; "
        f"give a wider --square{', or a smaller --sea' if boxed else ''}"
    )


def _shows_land(places: Places, miles: float) -> bool:
    return not places.inland and miles >= globe.COAST_MILES


def _usual_width(places: Places, where: tuple[np.ndarray, np.ndarray]) -> float:
    """The finest squares that the returns can fill, and that still make a whole sea."""
    recaptured = places.recaptured
    ends = [
        own[POSITION].to_numpy().T for own in (places.batches.iloc[recaptured["batch"]], recaptured)
    ]
    travelled = globe.miles_between(*(globe.points(*own) for own in ends))
    if not travelled.any():
        raise InputError(
            f"{places.name}: every fish was recaptured exactly where it was released, so there is "
            "no movement to estimate; check the columns of position, or fit without --movement"
        )
    spots = globe.points(*where)
    across = 2 * globe.miles_between(spots, spots[0]).max()
    finest = max(places.rounding * globe.MILES_A_DEGREE, across / 600)
    fillable = max(recaptured["count"].sum() / 3, _FEWEST_SQUARES)
    chosen = max(across / 8, finest)
    while chosen > finest:
        miles = max(chosen / 1.12, finest)
        lattice = lay_lattice(*where, miles, places.rounding, int(_REACH) + 2)
        occupied, has_land = _occupied(lattice, where), _shows_land(places, miles)
        sea = _closed(lattice, occupied, _REACH if has_land else _INLAND_REACH)
        if has_land:
            sea[sea] = occupied[sea] | ~globe.is_land(*(own[sea] for own in lattice.middles))
        most = _MANY_SQUARES if chosen > travelled.mean() else _USUAL_SQUARES
        first, second = (_parts(lattice, sea)[lattice.cell(*own)] for own in ends)
        if sea.sum() > min(most, fillable) or np.mean(first == second) < _JOINED:
            break
        chosen = miles
    return float(chosen)


def _occupied(lattice: Lattice, where: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    return np.bincount(lattice.cell(*where), minlength=lattice.rows * lattice.columns) > 0


def _closed(lattice: Lattice, occupied: np.ndarray, reach: float) -> np.ndarray:
    """With every hole filled, and every gap that a square of this half-width cannot enter."""
    edge = int(reach) + 1
    grid = np.pad(occupied.reshape(lattice.shape), ((edge, edge), (0, 0)))
    grid = np.pad(grid, ((0, 0), (2 * edge, 2 * edge)), "wrap" if lattice.wraps else "constant")
    side = 2 * int(reach) + 1
    closed = ndimage.minimum_filter(ndimage.maximum_filter(grid, side), side)
    return np.asarray(ndimage.binary_fill_holes(closed)[edge:-edge, 2 * edge : -2 * edge].ravel())


def _graph(lattice: Lattice, among: np.ndarray) -> csr_array:
    first, second, _ = lattice.neighbours(among)
    ends = (first.astype(np.int32), second.astype(np.int32))
    return csr_array((np.ones(len(first)), ends), shape=(len(among),) * 2)


def _parts(lattice: Lattice, sea: np.ndarray) -> np.ndarray:
    return np.asarray(connected_components(_graph(lattice, sea), directed=False)[1])


def _reached(lattice: Lattice, sea: np.ndarray, occupied: np.ndarray) -> np.ndarray:
    """Without the water that land cuts off from every tag."""
    part = _parts(lattice, sea)
    return np.asarray(sea & np.isin(part, part[occupied]))


def _bridged(
    lattice: Lattice, sea: np.ndarray, occupied: np.ndarray, water: np.ndarray
) -> np.ndarray:
    """With its pieces joined by the shortest ways through water, where there are any."""
    sea = _reached(lattice, sea, occupied)
    part = _parts(lattice, sea)
    steps, previous, nearest = dijkstra(
        _graph(lattice, water),
        directed=False,
        indices=np.flatnonzero(sea),
        return_predecessors=True,
        min_only=True,
    )
    first, second, _ = lattice.neighbours(np.isfinite(steps))
    meeting = np.flatnonzero(part[nearest[first]] != part[nearest[second]])
    for link in meeting[np.argsort((steps[first] + steps[second])[meeting], kind="stable")]:
        ours, theirs = part[nearest[[first[link], second[link]]]]
        if ours != theirs:
            part[part == theirs] = ours
            for cell in (first[link], second[link]):
                while cell >= 0:
                    sea[cell], cell = True, previous[cell]
    return sea
