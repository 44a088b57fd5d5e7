"""Where a free curve of M or F may bend, and which fish are compared to find it."""

from dataclasses import dataclass

import numpy as np

from natmort.biology.classes import Classes, classes_for, weighted_quantile
from natmort.inputs.mortality import from_size_scale, size_scale

# Knots are 12% apart in length.
SPACING = float(np.log(1.12))
# The share of the releases that lies beyond each end of the sizes that count as tagged.
_TAIL = 0.01
# A last knot this far down, in log length, carries the curve to fish far smaller than any tagged.
_YOUNGEST = float(np.log(4.0))
_RETURNS_A_CLASS = 60


@dataclass(frozen=True)
class Knots:
    # "length" or "age".
    axis: str
    places: np.ndarray
    # The knot at the median release, to which the others are relative.
    centre: int
    tagged: tuple[float, float]

    def scaled(self, places: np.ndarray | float) -> np.ndarray:
        return size_scale(self.axis, places) - size_scale(self.axis, self.places[self.centre])


def knots_for(axis: str, released: np.ndarray, counts: np.ndarray, largest: float) -> Knots:
    low, middle, high = (weighted_quantile(released, counts, q) for q in (_TAIL, 0.5, 1 - _TAIL))
    centre = size_scale(axis, middle)
    first = np.floor((size_scale(axis, low) - centre) / SPACING + 1e-9)
    last = max(np.ceil((size_scale(axis, max(largest, high)) - centre) / SPACING), 1)
    scaled = centre + np.arange(first, last + 1) * SPACING
    if axis == "length":
        scaled = np.r_[scaled[0] - _YOUNGEST, scaled]
    places = from_size_scale(axis, scaled)
    return Knots(axis, places, int(np.abs(scaled - centre).argmin()), (low, high))


def release_classes(
    knots: Knots, released: np.ndarray, counts: np.ndarray, returns: float
) -> Classes:
    """As fine as the knots, if the returns allow.

    Only fish released at different sizes can tell M from F, so those must be kept apart.
    """
    low, high = knots.tagged
    inner = knots.places[(knots.places > low) & (knots.places < high)]
    stride = int(np.ceil((len(inner) + 1) / max(returns // _RETURNS_A_CLASS, 2)))
    offset = np.flatnonzero(inner >= knots.places[knots.centre] - 1e-9)
    kept = inner[(offset[0] if len(offset) else 0) % stride :: stride]
    # Whole centimetres or months, since cohorts are that wide.
    unit = 1.0 if knots.axis == "length" else 12.0
    edges = np.unique(np.round(np.floor(kept * unit + 1e-9) / unit, 4))
    return classes_for(tuple(edges[edges > released.min()].tolist()), released, counts)
