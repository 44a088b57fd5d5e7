"""Fish followed through a Markov chain of areas, and that passage's exact gradient.

Each step solves (I − dt·Q) after = before for each family of links. That is stable for any step,
loses no fish, and gives diffusion its exact variance. Areas are ordered so that the matrix is a
narrow band. The last axis of every array is the cohort, which the compiler does several at a time.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from natmort.experiments.movement.areas import Areas
from natmort.inference.compiled import compiled

_NARROW_BAND, _MOSTLY_SHORE, _FEW_AREAS = 9, 0.4, 3000


class Links(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    family: np.ndarray
    # [family, place]: the area at each place in the band; [family, area]: the reverse.
    order: np.ndarray
    place: np.ndarray
    half_band: int


def links_of(areas: Areas) -> Links:
    """Rows and then columns would hold fish back in a narrow, slanting channel, so a narrow sea is
    solved whole."""
    whole = _ordered(areas, np.zeros_like(areas.family))
    on_shore = np.mean(np.bincount(areas.source, minlength=len(areas)) < 4)
    if whole.half_band <= _NARROW_BAND or (on_shore > _MOSTLY_SHORE and len(areas) <= _FEW_AREAS):
        return whole
    return _ordered(areas, areas.family)


def _ordered(areas: Areas, families: np.ndarray) -> Links:
    source, target, family = (
        own.astype(np.int64) for own in (areas.source, areas.target, families)
    )
    orders = []
    for number in range(family.max() + 1):
        ends = (
            source[family == number].astype(np.int32),
            target[family == number].astype(np.int32),
        )
        graph = csr_array((np.ones(len(ends[0])), ends), shape=(len(areas),) * 2)
        orders.append(reverse_cuthill_mckee(graph, symmetric_mode=True))
    order = np.array(orders, dtype=np.int64)
    place = np.argsort(order, axis=1)
    half_band = int(np.abs(place[family, source] - place[family, target]).max())
    return Links(source, target, family, order, place, half_band)


@dataclass(frozen=True, eq=False)
class Chain:
    links: Links
    # [step, link]: the rate times the step's length.
    moves: np.ndarray
    factors: np.ndarray

    @classmethod
    def of(cls, links: Links, moves: np.ndarray) -> "Chain":
        return cls(links, moves, _factorised(moves, *links[:3], links.place, links.half_band))

    def follow(self, start: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The fish after each family's move [step, family, area, cohort], and those then caught.

        `kept` [step, area, cohort or 1] is the share that escapes the fishery after each step.
        """
        fish = np.empty((len(kept), len(self.links.order), *start.shape))
        caught = np.empty((len(kept), *start.shape))
        _forward(start, kept, self.factors, self.links.order, fish, caught)
        return fish, caught

    def slopes(
        self, fish: np.ndarray, kept: np.ndarray, slope: np.ndarray, design: np.ndarray
    ) -> np.ndarray:
        """[step, parameter, cohort]: a function's derivatives, from its `slope` in the catches.

        `design` [link, parameter] gives the log rates. `slope` is overwritten with the derivatives
        in the log of `kept`.
        """
        by_rate = np.zeros((len(kept), design.shape[1], fish.shape[-1]))
        links = self.links[:4]
        _backward(fish, kept, self.factors, self.moves, *links, design, slope, by_rate)
        return by_rate


@compiled
def _factorised(
    moves: np.ndarray,
    source: np.ndarray,
    target: np.ndarray,
    family: np.ndarray,
    place: np.ndarray,
    half: int,
) -> np.ndarray:
    """[step, family, row, offset]: LU, with the diagonal inverted. It needs no pivots."""
    families, areas = place.shape
    bands = np.zeros((len(moves), families, areas, 2 * half + 1))
    for step in range(len(moves)):
        for link in range(len(source)):
            own = family[link]
            row, column = place[own, target[link]], place[own, source[link]]
            bands[step, own, row, half + column - row] -= moves[step, link]
            bands[step, own, column, half] += moves[step, link]
        for own in range(families):
            band = bands[step, own]
            for pivot in range(areas):
                band[pivot, half] = 1 / (1 + band[pivot, half])
                reach = min(half, areas - 1 - pivot)
                for down in range(1, reach + 1):
                    ratio = band[pivot + down, half - down] * band[pivot, half]
                    band[pivot + down, half - down] = ratio
                    for right in range(1, reach + 1):
                        band[pivot + down, half + right - down] -= ratio * band[pivot, half + right]
    return bands


@compiled
def _solve(band: np.ndarray, order: np.ndarray, values: np.ndarray, transposed: int) -> None:
    """In place, for values [area, cohort]."""
    areas, half, cohorts = len(order), band.shape[1] // 2, values.shape[1]
    for direction in range(1, -2, -2):
        for count in range(areas):
            row = count if direction == 1 else areas - 1 - count
            here = np.uint64(order[row])
            for gap in range(1, min(half, count) + 1):
                other = row - direction * gap
                there = np.uint64(order[other])
                factor = (
                    band[other, half + row - other] if transposed else band[row, half + other - row]
                )
                for cohort in range(cohorts):
                    values[here, cohort] -= factor * values[there, cohort]
            if (direction == 1) == (transposed == 1):
                inverse = band[row, half]
                for cohort in range(cohorts):
                    values[here, cohort] *= inverse


@compiled
def _forward(
    start: np.ndarray,
    kept: np.ndarray,
    factors: np.ndarray,
    order: np.ndarray,
    fish: np.ndarray,
    caught: np.ndarray,
) -> None:
    now, shared = start.copy(), kept.shape[2] == 1
    areas, cohorts = start.shape
    for step in range(len(kept)):
        for family in range(len(order)):
            _solve(factors[step, family], order[family], now, np.int64(0))
            for area in range(areas):
                for cohort in range(cohorts):
                    fish[step, family, area, cohort] = now[area, cohort]
        for area in range(areas):
            for cohort in range(cohorts):
                share = kept[step, area, 0] if shared else kept[step, area, cohort]
                caught[step, area, cohort] = now[area, cohort] * (1 - share)
                now[area, cohort] *= share


@compiled
def _backward(
    fish: np.ndarray,
    kept: np.ndarray,
    factors: np.ndarray,
    moves: np.ndarray,
    source: np.ndarray,
    target: np.ndarray,
    family: np.ndarray,
    order: np.ndarray,
    design: np.ndarray,
    slope: np.ndarray,
    by_rate: np.ndarray,
) -> None:
    steps, families, areas, cohorts = fish.shape
    worth, shared = np.zeros((areas, cohorts)), kept.shape[2] == 1
    for step in range(steps - 1, -1, -1):
        for area in range(areas):
            for cohort in range(cohorts):
                share = kept[step, area, 0] if shared else kept[step, area, cohort]
                gain = share * (worth[area, cohort] - slope[step, area, cohort])
                worth[area, cohort] = slope[step, area, cohort] + gain
                slope[step, area, cohort] = gain * fish[step, families - 1, area, cohort]
        for own in range(families - 1, -1, -1):
            _solve(factors[step, own], order[own], worth, np.int64(1))
            for link in range(len(source)):
                if family[link] != own:
                    continue
                here, there = np.uint64(source[link]), np.uint64(target[link])
                for parameter in range(design.shape[1]):
                    weight = design[link, parameter] * moves[step, link]
                    if weight == 0:
                        continue
                    for cohort in range(cohorts):
                        gain = weight * (worth[there, cohort] - worth[here, cohort])
                        by_rate[step, parameter, cohort] += gain * fish[step, own, here, cohort]
