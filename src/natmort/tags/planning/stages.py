"""Stages: the sizes and ages between which rates may differ, and fish's routes through them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from natmort.biology.classes import Classes

NO_CLASSES = Classes((), 0.0)
# Where a rate is smooth in length, stages are this much wider than the last.
_FINE_RATIO = 1.02
# A curve with knots 12% apart needs no finer stages than these.
CURVE_RATIO = 1.04


@dataclass(frozen=True)
class Stages:
    """Every pair of a length bin and an age bin."""

    sizes: Classes
    ages: Classes
    # The size classes, finer bins inside them, or one bin if no rate depends on size.
    bins: Classes
    # The age classes, or finer bins inside them.
    age_bins: Classes
    # Those that keep releases apart, where they are not `sizes` or `ages`.
    at_release: Classes | None = None

    def __len__(self) -> int:
        return len(self.bins) * len(self.age_bins)

    def of(self, length: np.ndarray | float, age: np.ndarray | float) -> np.ndarray:
        return self.bins.of(length) * len(self.age_bins) + self.age_bins.of(age)

    @property
    def length(self) -> np.ndarray:
        return np.repeat(self.bins.middles, len(self.age_bins))

    @property
    def years(self) -> np.ndarray:
        return np.tile(self.age_bins.middles, len(self.bins))

    @property
    def size_class(self) -> np.ndarray:
        return self.sizes.of(np.repeat(self.bins.lower, len(self.age_bins)))

    @property
    def age_class(self) -> np.ndarray:
        return self.ages.of(np.tile(self.age_bins.lower, len(self.bins)))


def fine_ages(ages: Classes, oldest: float) -> Classes:
    edges = (
        np.union1d(fine_bins(NO_CLASSES, 1.0, oldest + 1).edges[2::2], np.add(ages.edges, 1)) - 1
    )
    return Classes(tuple(edges), float(edges[0]) / 2)


def fine_bins(
    sizes: Classes, shortest: float, longest: float, ratio: float = _FINE_RATIO
) -> Classes:
    count = int(np.log(max(longest / shortest, 1.1)) / np.log(ratio)) + 2
    edges = np.union1d(shortest * ratio ** np.arange(count), sizes.edges)
    return Classes(tuple(edges), float(edges[0]))


def with_edges(bins: Classes, more: ArrayLike) -> Classes:
    edges = tuple(np.union1d(bins.edges, more))
    return bins if edges == bins.edges else Classes(edges, min(bins.first_middle, *edges) - 1e-6)


@dataclass(frozen=True)
class Routes:
    """What a model says of growth: how each cohort is spread over routes through the stages."""

    # [cohort, branch]: a route, and the share of the cohort that starts on it.
    route: np.ndarray
    share: np.ndarray
    # [route, substep]
    stages: np.ndarray
    # [first or later step, from, to]: the chance of changing branch after a step, if fish can.
    transitions: np.ndarray = field(default_factory=lambda: np.empty((0, 0, 0)))
