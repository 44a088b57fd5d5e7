"""When fishing happens, learnt from the dates of the returns: seasons, and closures.

Given the fish at liberty, the dates say how a year's fishing is spread, and nothing of its level.
The model takes that spread as a known factor on F, so its cells can stay wide.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from natmort.data.records import TagRecords
from natmort.data.steps import MONTHS, Timing

# A year has this many parts where dates are exact.
_FINEST = 48
# Of a year's mean, in place of no fishing at all.
CLOSED = 1e-3
# A season is clear beyond chance at this p, and worth following if fishing's coefficient of
# variation between months, as far as odd and even years agree on it, is over this.
_P, _UNEVEN = 1e-3, 0.3
# A gap with no returns is a closure if the years on both sides of it suggest this many.
_MISSED = 10.0
_RATES_TRIED = np.geomspace(0.05, 8.0, 24)


@dataclass(frozen=True)
class Calendar:
    # Fishing in each equal part of the year, over its mean.
    season: np.ndarray
    # When each starts and ends.
    closures: tuple[tuple[float, float], ...] = ()

    @property
    def has_season(self) -> bool:
        return len(self.season) > 1

    def over(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The mean factor on F between these times."""
        total = self._until(end) - self._until(start)
        for span in self.closures:
            total -= self._until(np.clip(end, *span)) - self._until(np.clip(start, *span))
        return np.asarray(np.maximum(total / (end - start), CLOSED))

    @property
    def by_month(self) -> np.ndarray:
        return np.diff(self._until(np.arange(13) / 12)) * 12

    def _until(self, time: np.ndarray) -> np.ndarray:
        years, share = np.divmod(time, 1)
        return np.asarray(years + np.interp(share, *self._cumulative))

    @cached_property
    def _cumulative(self) -> tuple[np.ndarray, np.ndarray]:
        parts = len(self.season)
        return np.arange(parts + 1) / parts, np.r_[0.0, np.cumsum(self.season)] / parts


def learn_calendar(records: TagRecords, timing: Timing) -> Calendar | None:
    """None where fishing is even enough for F by step to follow it."""
    if timing.period_months:
        return None
    coarse = 12 // max(MONTHS[timing.resolution], 1)
    parts = coarse if MONTHS[timing.resolution] else _FINEST
    first = np.floor(records.releases["time"].min())
    returned, at_liberty = _by_part_of_year(records, timing, first, parts)
    if not returned.any():
        return None
    # As [year, month], or in the quarters or years that the dates have.
    seen, fish = (own.reshape(len(own), coarse, -1).sum(axis=2) for own in (returned, at_liberty))
    expected = fish * _rates(seen.sum(axis=0), fish.sum(axis=0))
    closed = _closed(seen.ravel(), expected.ravel(), coarse)
    for start, end in closed:
        fish.flat[start:end] = at_liberty.flat[start * parts // coarse : end * parts // coarse] = 0
    closures = tuple((first + start / coarse, first + end / coarse) for start, end in closed)
    if not _has_season(seen, fish):
        return Calendar(np.ones(1), closures) if closures else None
    season = _rates(returned.sum(axis=0), at_liberty.sum(axis=0))
    return Calendar(season / season.mean(), closures)


def to_next_season(timing: Timing, calendar: Calendar) -> Timing:
    """Returns are complete for as long as no one fishes after the last of them."""
    starts = timing.end + np.arange(round(1 / timing.step_years)) * timing.step_years
    is_open = calendar.over(starts, starts + timing.step_years) > 20 * CLOSED
    return replace(timing, end=float(starts[is_open.argmax()]))


def _rates(returned: np.ndarray, at_liberty: np.ndarray) -> np.ndarray:
    """A time of year at which no fish was at liberty is taken to be like the rest."""
    overall = np.full(len(returned), returned.sum() / max(at_liberty.sum(), 1e-300))
    return np.asarray(np.divide(returned, at_liberty, out=overall, where=at_liberty > 0))


def _by_part_of_year(
    records: TagRecords, timing: Timing, first: float, parts: int
) -> tuple[np.ndarray, np.ndarray]:
    """[year, part]: the returns after mixing, and the fish at liberty if all died at one rate."""
    releases, returns = records.releases, records.returns.dropna(subset="time")
    released = np.floor((releases["time"].to_numpy() - first) * parts).astype(int)
    part = np.floor((returns["time"].to_numpy() - first) * parts).astype(int)
    # The time after the last return is left out, so that a later --last changes nothing.
    end = min(round((timing.end - first) * parts), part.max() + 1)
    earliest, latest = (
        round(steps * timing.step_years * parts) for steps in (timing.mixing_steps, timing.steps)
    )
    earliest, size = max(earliest, 1), max(-(-end // parts), 1) * parts
    liberty = part - released[returns["release"].to_numpy()]
    count = returns["count"].to_numpy() * (
        (liberty >= earliest) & (liberty < latest) & (part < end)
    )
    returned = np.bincount(part.clip(0, size - 1), count, size).reshape(-1, parts)
    tagged, since = np.bincount(released, releases["count"], size), np.arange(max(latest, 1))

    def at_liberty(z: float) -> np.ndarray:
        alive = np.convolve(tagged, np.exp(-z * since / parts) * (since >= earliest))[:size]
        return np.asarray(alive * (np.arange(size) < end)).reshape(-1, parts)

    def likelihood(z: float) -> float:
        logs = np.log(np.maximum(at_liberty(z).sum(axis=0), 1e-300))
        return float(-z * (liberty @ count) / parts - returned.sum(axis=0) @ logs)

    return returned, at_liberty(max(_RATES_TRIED, key=likelihood))


def _has_season(seen: np.ndarray, fish: np.ndarray) -> bool:
    """Each year is taken at its own level, so that a trend is no season."""
    expected = fish * _rates(seen.sum(axis=1), fish.sum(axis=1))[:, None]
    halves = [(seen[half::2].sum(axis=0), expected[half::2].sum(axis=0)) for half in (0, 1)]
    both = (halves[0][1] > 0.5) & (halves[1][1] > 0.5)
    if both.sum() < 2:
        return False
    odd, even = (observed[both] / mean[both] - 1 for observed, mean in halves)
    observed, mean = seen.sum(axis=0)[both], expected.sum(axis=0)[both]
    p_value = chdtrc(both.sum() - 1, np.sum((observed - mean) ** 2 / mean))
    return bool(p_value < _P and np.average(odd * even, weights=mean) > _UNEVEN**2)


def _closed(seen: np.ndarray, expected: np.ndarray, a_year: int) -> list[tuple[int, int]]:
    """Runs with no return, between years that had plenty. Each starts and ends in season."""
    some, found = np.flatnonzero(seen), []
    for gap in np.flatnonzero(np.diff(some) > 1):
        start, end = some[gap] + 1, some[gap + 1]
        sides = slice(max(start - a_year, 0), start), slice(end, end + a_year)
        level = min(seen[side].sum() / max(expected[side].sum(), 1e-300) for side in sides)
        if level * expected[start:end].sum() > _MISSED:
            fished = start + np.flatnonzero(expected[start:end])
            found.append((int(fished[0]), int(fished[-1]) + 1))
    return found
