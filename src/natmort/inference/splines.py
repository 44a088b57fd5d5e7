"""Natural cubic splines and broken lines, by their values at the knots."""

import numpy as np


def line_weights(knots: np.ndarray, places: np.ndarray) -> np.ndarray:
    """[place, knot]: the weight of each knot's value. The end pieces go on beyond the ends."""
    left = np.clip(np.searchsorted(knots, places, side="right") - 1, 0, len(knots) - 2)
    share = ((places - knots[left]) / np.diff(knots)[left])[:, None]
    return np.asarray((1 - share) * np.eye(len(knots))[left] + share * np.eye(len(knots))[left + 1])


def spline_weights(knots: np.ndarray, places: np.ndarray) -> np.ndarray:
    """[place, knot]: the weight of each knot's value. Beyond the ends the curve is straight."""
    if len(knots) == 1:
        return np.ones((len(places), 1))
    inside, bends = np.clip(places, knots[0], knots[-1]), _second_derivatives(knots)
    left = np.minimum(np.searchsorted(knots, inside, side="right") - 1, len(knots) - 2)
    width = np.diff(knots)[left, None]
    share, beyond = (inside - knots[left])[:, None] / width, (places - inside)[:, None] / width
    low, high = np.eye(len(knots))[left], np.eye(len(knots))[left + 1]
    value = low + (share + beyond) * (high - low)
    for bend, part, way in ((bends[left], 1 - share, -1), (bends[left + 1], share, 1)):
        value += bend * width**2 / 6 * (part**3 - part + way * beyond * (3 * part**2 - 1))
    return np.asarray(value)


def _second_derivatives(knots: np.ndarray) -> np.ndarray:
    """[knot, knot's value] (Green and Silverman 1994, section 2.1)."""
    widths = np.diff(knots)
    changes = np.diff(np.diff(np.eye(len(knots)), axis=0) / widths[:, None], axis=0)
    band = np.diag(widths[:-1] + widths[1:]) / 3
    band += (np.diag(widths[1:-1], 1) + np.diag(widths[1:-1], -1))[: len(band), : len(band)] / 6
    return np.pad(np.linalg.solve(band, changes), ((1, 1), (0, 0)))
