"""Named regions as areas, with a rate between each pair of neighbours."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from natmort.data.levels import as_levels, level_key
from natmort.errors import InputError
from natmort.experiments.movement.areas import RATES, SIZES, Areas, Term
from natmort.experiments.movement.places import Places

# Each pair's rate is a parameter that few fish inform.
_MOST_PAIRS = 400
# Tags say little of how many fish a region holds, so that is mostly error to be carried.
_SIZE_SD, _RATE_SD = 0.5, 2.0


@dataclass(frozen=True)
class Geography:
    """What is known of regions, by their names. With no pairs, the fish show which there are."""

    neighbours: tuple[tuple[str, str], ...] = ()
    sizes: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Regions(Areas):
    def locate(self, places: pd.DataFrame) -> np.ndarray:
        return _numbers(list(self.table["region"]), places["region"])

    def apart(self, origins: np.ndarray) -> np.ndarray:
        return (np.arange(len(self))[:, None] != origins).astype(float)

    def first_guess(self, spread: float) -> float:
        return float(np.log(spread * len(self) / len(self.source)))


def make_regions(places: Places, known: Geography) -> Regions:
    """Those in which tags were released or recaptured."""
    released, recaptured = places.released["region"], places.recaptured["region"]
    names = list(pd.concat([released, recaptured]).cat.remove_unused_categories().cat.categories)
    origins = places.batches["region"].iloc[places.recaptured["batch"]]
    travelled = np.column_stack([_numbers(names, own) for own in (origins, recaptured)])
    pairs = _pairs(travelled)
    if known.neighbours:
        touching = _pairs(
            np.column_stack([_numbers(names, own) for own in zip(*known.neighbours, strict=True)])
        )
        pairs = _joining(touching, pairs, len(names))
    if not len(pairs):
        raise InputError(
            f"{places.name}: no fish was recaptured outside its region of release, so there is no "
            "movement to estimate; give positions or smaller regions, or fit without --movement"
        )
    if len(pairs) > _MOST_PAIRS:
        raise InputError(
            f"{places.name}: fish moved between {len(pairs):,} pairs of its {len(names)} regions, "
            f"and natmort can estimate {_MOST_PAIRS} rates; join some regions, or give each "
            "place's latitude and longitude"
        )
    source, target = np.vstack([pairs, pairs[:, ::-1]]).T
    size = np.array([known.sizes.get(str(name), 1.0) for name in names])
    each = np.eye(len(names))
    toward = (each[target] - each[source]) / 2
    terms = {
        RATES: Term(np.vstack([np.eye(len(pairs))] * 2), _RATE_SD),
        SIZES: Term(toward, _SIZE_SD),
    }
    table, knot, family = pd.DataFrame({"region": names}), np.arange(len(names)), 0 * source
    return Regions(table, size, knot, source, target, family, toward @ np.log(size), terms)


def _numbers(names: list[str], regions: object) -> np.ndarray:
    number = {level_key(name): place for place, name in enumerate(names)}
    levels = as_levels(regions)
    return np.array([*(number.get(level_key(own), -1) for own in levels.categories), -1])[
        levels.codes
    ]


def _pairs(ends: np.ndarray) -> np.ndarray:
    """[pair, 2]: each once, of regions that differ and are both in the sea."""
    ends = np.sort(ends, axis=1)
    return np.unique(ends[(ends[:, 0] >= 0) & (ends[:, 0] < ends[:, 1])], axis=0)


def _joining(touching: np.ndarray, travelled: np.ndarray, count: int) -> np.ndarray:
    """Neighbours, and a direct link wherever fish crossed a region that is not in the sea."""
    part, pairs = np.arange(count), list(touching)
    for place, (first, second) in enumerate([*touching, *travelled]):
        if part[first] != part[second] and place >= len(touching):
            pairs.append(np.array([first, second]))
        part[part == part[second]] = part[first]
    return np.array(pairs, dtype=int).reshape(-1, 2)
