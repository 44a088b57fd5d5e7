"""Fish that swim through a patchy, changing fishery. No factor on F is drawn for an event.

The sea is closed. Vessels tag where fishing is good. An event's fish stay together as one school
for a time, and share its wanderings and its luck. Then each goes its own way, by diffusion.

A place is a complex number: nautical miles east, and north, of the sea's south-west corner.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

from natmort.simulation.ocean import Ocean
from natmort.simulation.paths import Paths

# In nautical miles.
WIDTH, HEIGHT, CELL, PATCH = 3600.0, 1200.0, 50.0, 250.0
# The sea lies in open water across the date line, on the equator, where a degree each way is 60
# miles to within 2%.
WEST, EAST, SOUTH, NORTH = EDGES = (165.0, -135.0, -10.0, 10.0)
MILES_A_DEGREE = 60.0
# Fish move, and the fishery changes, between these parts of a year.
MOVES_A_YEAR = 24
MONTHS_A_MOVE = 12 / MOVES_A_YEAR
# Log sds of the fishery's patches that last a quarter and a month, and of a school's luck in a
# month.
QUARTER_SD, MONTH_SD, LUCK_SD = 0.4, 0.4, 0.5
_CELLS = (int(WIDTH / CELL), int(HEIGHT / CELL))


class Sea:
    """Each fish's place and the factor on its F, from one move to the next.

    The factor's mean in space is 1. A fish that has died stays where it was.
    """

    def __init__(
        self, ocean: Ocean, fish: pd.DataFrame, paths: Paths | None, rng: np.random.Generator
    ) -> None:
        settings, self.rng = ocean.settings, rng
        months = int((ocean.end - ocean.start) * 12) + 2
        self.event = fish["event"].cat.codes.to_numpy().astype(np.intp)
        events = self.event.max() + 1
        lasting = _patches(1, settings.patchiness, rng)[0]
        # The fleet works the middle of the sea.
        fished = np.abs((np.arange(_CELLS[0]) + 0.5) / _CELLS[0] - 0.5) <= max(
            settings.fished_share / 2, 0.01
        )
        lasting *= fished[:, None] / lasting[fished].mean()
        by_quarter = np.repeat(_patches(months // 3 + 1, QUARTER_SD, rng), 3, axis=0)[:months]
        # [month, east, north]
        self.fishing = lasting * by_quarter * _patches(months, MONTH_SD, rng)
        self.luck = rng.lognormal(-(LUCK_SD**2) / 2, LUCK_SD, (events, months))
        self.spread = np.sqrt(2 * (settings.diffusion or 0.0) * MONTHS_A_MOVE)
        self.drift = complex(*settings.drift) * MONTHS_A_MOVE
        self.paths, self.power = paths, settings.diffusion_power
        self.usual_length = np.nan if paths is None else fish["length"].mean()
        # The share of its distance from home that a fish gives up in a move.
        self.pull = 0.0
        if settings.home_range is not None:
            self.pull = -np.expm1(-(self.spread**2) / (2 * settings.home_range**2))
            # The exact step of an Ornstein-Uhlenbeck process with that lasting sd.
            self.spread = settings.home_range * np.sqrt(self.pull * (2 - self.pull))

        chance = (lasting**settings.aim * fished[:, None]).ravel()
        cell = rng.choice(chance.size, events, p=chance / chance.sum())
        corners = np.column_stack(np.unravel_index(cell, _CELLS))
        tagged_at = _as_places((corners + rng.random((events, 2))) * CELL)
        self.released = fish["time"].to_numpy() - ocean.start
        self.move = (self.released * MOVES_A_YEAR).astype(np.intp)
        first = np.full(events, self.move.max())
        np.minimum.at(first, self.event, self.move)
        # [event, move]
        self.school_steps = _as_places(rng.normal(0, self.spread, (events, 2 * months + 1, 2)))
        walk = self.school_steps.cumsum(axis=1)
        start = tagged_at - walk[np.arange(events), first]
        # The sea's walls are applied on looking a place up.
        self.place = walk[self.event, self.move] + start[self.event]
        self.tagged_at = _inside(self.place)
        self.parts = self.released + rng.exponential(settings.school_months / 12, len(fish))
        self.now = np.zeros(len(fish))
        self._meet_fishery(np.arange(len(fish)), self.tagged_at)

    def years_to_move(self, who: np.ndarray) -> np.ndarray:
        """The time at liberty at which each fish next moves."""
        return np.asarray((self.move[who] + 1) / MOVES_A_YEAR - self.released[who])

    def swim(self, who: np.ndarray) -> None:
        move = self.move[who] = self.move[who] + 1
        step = _as_places(self.rng.normal(0, self.spread, (len(who), 2)))
        together = self._in_school(who, move)
        step[together] = self.school_steps[self.event[who[together]], move[together]]
        if self.power and self.paths is not None:
            length = self.paths.length(who, move / MOVES_A_YEAR - self.released[who])
            step *= (length / self.usual_length) ** (self.power / 2)
        place = self.place[who]
        if self.drift or self.pull:
            # Beyond a wall east and west change places, so a directed step starts from inside.
            place = _inside(place)
            step += self.drift + self.pull * (self.tagged_at[who] - place)
        place = self.place[who] = place + step
        self._meet_fishery(who, _inside(place))

    def _in_school(self, who: np.ndarray, move: np.ndarray) -> np.ndarray:
        return np.flatnonzero(move / MOVES_A_YEAR < self.parts[who])

    def _meet_fishery(self, who: np.ndarray, place: np.ndarray) -> None:
        east = np.minimum(place.real / CELL, _CELLS[0] - 1).astype(np.intp)
        north = np.minimum(place.imag / CELL, _CELLS[1] - 1).astype(np.intp)
        move = self.move[who]
        month, together = move * 12 // MOVES_A_YEAR, self._in_school(who, move)
        factor = self.fishing.take((month * _CELLS[0] + east) * _CELLS[1] + north)
        factor[together] *= self.luck[self.event[who[together]], month[together]]
        self.now[who] = factor


def in_degrees(places: np.ndarray, moment: str) -> dict[str, np.ndarray]:
    """The columns of a table, for the moment of release or recapture."""
    miles = _inside(places)
    longitude = (WEST + miles.real / MILES_A_DEGREE + 180) % 360 - 180
    return {
        f"{moment}_latitude": (SOUTH + miles.imag / MILES_A_DEGREE).round(3),
        f"{moment}_longitude": longitude.round(3),
    }


def sea_corners() -> pd.DataFrame:
    """The `latitude` and `longitude` of each corner, from the south-west by the south-east."""
    return pd.DataFrame(
        {"latitude": [SOUTH, SOUTH, NORTH, NORTH], "longitude": [WEST, EAST, EAST, WEST]}
    )


def _as_places(pairs: np.ndarray) -> np.ndarray:
    return pairs.view(complex)[..., 0]


def _inside(places: np.ndarray) -> np.ndarray:
    """Reflected in the sea's walls, as often as it takes."""
    inside = np.empty_like(places)
    inside.real = np.abs(places.real - 2 * WIDTH * np.rint(places.real / (2 * WIDTH)))
    inside.imag = np.abs(places.imag - 2 * HEIGHT * np.rint(places.imag / (2 * HEIGHT)))
    return inside


def _patches(count: int, log_sd: float, rng: np.random.Generator) -> np.ndarray:
    """[field, east, north]: lognormal with mean 1, whose correlation falls to 1/e over `PATCH`."""
    width = PATCH / CELL / 2
    noise = gaussian_filter(rng.standard_normal((count, *_CELLS)), (0, width, width), mode="wrap")
    return np.asarray(np.exp(log_sd * noise * 2 * np.sqrt(np.pi) * width - log_sd**2 / 2))
