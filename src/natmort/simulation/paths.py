"""How each simulated fish grows."""

import numpy as np
import pandas as pd

from natmort.simulation.levels import having
from natmort.simulation.ocean import Ocean

QUARTER = 0.25


class SmoothPaths:
    """Each fish follows the growth curve of its sex, towards its own L∞."""

    def __init__(self, ocean: Ocean, fish: pd.DataFrame) -> None:
        self.curves = ocean.growth
        self.male = having(fish, {"sex": "male"})
        self.scale = fish["linf_scale"].to_numpy()
        self.smallest = fish["length"].to_numpy()
        self.largest = np.maximum(self.smallest, self.scale * max(c.linf for c in self.curves))

    def length(self, who: np.ndarray, years: np.ndarray) -> np.ndarray:
        """The lengths of these fish after these times at liberty."""
        females, males = self.curves
        length = females.grow(self.smallest[who], years, self.scale[who])
        if males is females:
            return length
        return np.where(
            self.male[who], males.grow(self.smallest[who], years, self.scale[who]), length
        )


class ClassJumps:
    """Each quarter a fish grows from the middle of its class, plus a normal error.

    That is the growth that a length-based Brownie model assumes (Peatman et al. 2022). The first
    class's middle is the mean of its releases, and the last's is half a class above its edge.
    """

    def __init__(self, ocean: Ocean, fish: pd.DataFrame, rng: np.random.Generator) -> None:
        edges, released = np.array(ocean.settings.classes), fish["length"].to_numpy()
        small = released[released < edges[0]]
        self.middles = np.r_[
            small.mean() if small.size else edges[0] - (edges[1] - edges[0]) / 2,
            (edges[1:] + edges[:-1]) / 2,
            edges[-1] + (edges[-1] - edges[-2]) / 2,
        ]
        self.smallest = np.full(len(fish), self.middles[0])
        self.largest = np.full(len(fish), self.middles[-1])
        grown = np.array([curve.grow(self.middles, QUARTER) for curve in ocean.growth])
        male = having(fish, {"sex": "male"}).astype(np.intp)
        quarters = int((ocean.end - fish["time"].min()) / QUARTER) + 1
        self.classes = np.empty((quarters, len(fish)), dtype=np.min_scalar_type(len(edges)))
        length = released
        for quarter in range(quarters):
            self.classes[quarter] = np.searchsorted(edges, length, side="right")
            length = rng.normal(
                grown[male, self.classes[quarter]], ocean.settings.transition_sd or 0
            )

    def length(self, who: np.ndarray, years: np.ndarray) -> np.ndarray:
        return self.middles[self.classes[(years / QUARTER).astype(np.intp), who]]


Paths = SmoothPaths | ClassJumps


def growth_paths(ocean: Ocean, fish: pd.DataFrame, rng: np.random.Generator) -> Paths | None:
    """None for fish that have no lengths."""
    if "length" not in fish:
        return None
    return (
        ClassJumps(ocean, fish, rng) if ocean.settings.transition_sd else SmoothPaths(ocean, fish)
    )
