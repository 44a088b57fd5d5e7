"""When each fish dies and why, in continuous time. Nothing here is shared with the models."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.simulation.levels import by_level
from natmort.simulation.ocean import Ocean
from natmort.simulation.paths import Paths
from natmort.simulation.sea import Sea

NOT_CAUGHT = -1
# Deaths per year, at which a fish would last minutes.
HIGHEST_TOTAL = 1e5


@dataclass(frozen=True, eq=False)
class Fates:
    # Years from release to capture; NaN for a fish that was not caught.
    time_at_liberty: np.ndarray
    # A place in `Ocean.f`, or NOT_CAUGHT.
    fishery: np.ndarray
    # Moments in the lives of mixed fish: `fish`, `years` (at liberty) and `weight`, the
    # fish-years that each stands for.
    moments: pd.DataFrame
    # Where each fish was tagged and where it ended, if fish move.
    sea: Sea | None


class _Variation:
    """The factor on F: one by event while mixing, then another by event and one by quarter."""

    def __init__(self, ocean: Ocean, fish: pd.DataFrame, rng: np.random.Generator) -> None:
        settings, event = ocean.settings, fish["event"].cat.codes.to_numpy()
        self.start, events = ocean.start, event.max() + 1
        self.mixing_years = np.full(len(fish), settings.mixing_months / 12)
        at_start = ocean.design is not None and ocean.design.recovery_matrix
        if ocean.time_bin and settings.mixing_months and not at_start:
            # A fit to a binned file counts mixing from the middle of the period of release.
            self.mixing_years += ocean.time_bin / 2 - fish["time"].to_numpy() % ocean.time_bin
        self.half_life = settings.mixing_half_life / 12
        self.mixing = rng.normal(settings.mixing_mean, settings.mixing_sd, events)[event]
        self.mixed = rng.normal(0.0, settings.event_sd, events)[event]
        self.quarters = rng.normal(0.0, settings.quarter_sd, int((ocean.end - self.start) * 4) + 1)

    def factor(self, who: np.ndarray, years: np.ndarray, time: np.ndarray) -> np.ndarray:
        unmixed = (years < self.mixing_years[who]).astype(float)
        if self.half_life:
            unmixed = 0.5 ** (np.maximum(years - self.mixing_years[who], 0.0) / self.half_life)
        mixed = self.mixed[who] + self.quarters[((time - self.start) * 4).astype(np.intp)]
        return np.exp(unmixed * self.mixing[who] + (1 - unmixed) * mixed)

    def highest(self) -> np.ndarray:
        return np.exp(np.maximum(self.mixing, self.mixed + self.quarters.max()))


class Hazards:
    """Each fish's M, and its F by fishery for the median event and quarter."""

    def __init__(self, ocean: Ocean, fish: pd.DataFrame, paths: Paths | None) -> None:
        settings = ocean.settings
        self.released = fish["time"].to_numpy()
        self.splits = np.array(ocean.splits)
        self.by_calendar = settings.split_by == "calendar"
        self.paths = paths if settings.rates_by == "size" else None
        self.ages = fish["age"].to_numpy() if "age" in fish else np.zeros(len(fish))
        self.rates = [ocean.m, *ocean.f.values()]
        self.curves = [rate.curve_of(fish) for rate in self.rates]
        self.ratios = [by_level(fish, settings.m_ratio, "m_ratio", 1.0)]
        self.ratios += [by_level(fish, settings.f_ratio, "f_ratio", 1.0)] * len(ocean.f)

    def at(self, who: np.ndarray, years: np.ndarray, size: np.ndarray | None = None) -> np.ndarray:
        """[M then each F, fish], at their own lengths or ages unless others are given."""
        if size is None:
            size = self.ages[who] + years if self.paths is None else self.paths.length(who, years)
        period = np.searchsorted(
            self.splits, self.released[who] + years * self.by_calendar, "right"
        )
        parts = zip(self.rates, self.curves, self.ratios, strict=True)
        return np.array([rate.at(curve[who], period, size) * by[who] for rate, curve, by in parts])

    def highest(self) -> np.ndarray:
        ends = (self.ages, np.full_like(self.ages, np.inf))
        if self.paths is not None:
            ends = (self.paths.smallest, self.paths.largest)
        parts = zip(self.rates, self.curves, self.ratios, strict=True)
        return np.array([rate.highest(curve, *ends) * by for rate, curve, by in parts])


def draw_fates(
    ocean: Ocean,
    fish: pd.DataFrame,
    alive: np.ndarray,
    paths: Paths | None,
    rng: np.random.Generator,
) -> Fates:
    """Follow the fish that survive tagging, by thinning (Lewis and Shedler 1979).

    Each fish meets moments of risk at a steady rate that its M + F never exceeds, and dies at one
    with probability (M + F) over that rate. This is exact for rates of any shape, with no time
    step. The moments are also an even sample of the time that fish spend alive.
    """
    hazards, variation = Hazards(ocean, fish, paths), _Variation(ocean, fish, rng)
    highest = hazards.highest()
    natural, fishing = highest[0], highest[1:].sum(axis=0) * variation.highest()
    if (natural + fishing).max() > HIGHEST_TOTAL:
        raise InputError(
            f"M + F reaches {(natural + fishing).max():,.0f} a year for some fish; lower the "
            "rates, their ratios or the variation in F"
        )
    sea = None if ocean.settings.diffusion is None else Sea(ocean, fish, paths, rng)
    time_at_liberty, fishery = np.full(len(fish), np.nan), np.full(len(fish), NOT_CAUGHT)
    who = np.flatnonzero(alive)
    years, moments = np.zeros(len(who)), [np.empty((3, 0))]
    while who.size:
        local = sea.now[who] if sea else np.ones(len(who))
        pace = np.maximum(natural[who] + fishing[who] * local, 1e-9)
        years = years + rng.standard_exponential(len(who)) / pace
        # Where a fish moves before its next moment of risk, it starts afresh at its new pace.
        next_move = sea.years_to_move(who) if sea else np.inf
        moves, years = years >= next_move, np.minimum(years, next_move)
        goes_on = hazards.released[who] + years < ocean.end
        if sea:
            sea.swim(who[moves & goes_on])
        risk = np.flatnonzero(goes_on & ~moves)
        them, then, pace = who[risk], years[risk], pace[risk]
        rates = hazards.at(them, then)
        moments.append(np.array([them, then, 1 / pace])[:, then >= variation.mixing_years[them]])
        rates[1:] *= variation.factor(them, then, hazards.released[them] + then) * local[risk]
        # 0 is a natural death, then each fishery in turn, and last survival.
        cause = (rng.random(len(them)) * pace >= np.cumsum(rates, axis=0)).sum(axis=0)
        goes_on[risk] = cause == len(rates)
        caught = (cause > 0) & (cause < len(rates))
        time_at_liberty[them[caught]], fishery[them[caught]] = then[caught], cause[caught] - 1
        who, years = who[goes_on], years[goes_on]
    lived = pd.DataFrame(np.hstack(moments).T, columns=["fish", "years", "weight"])
    lived["fish"] = lived["fish"].astype(np.intp)
    return Fates(time_at_liberty, fishery, lived, sea)
