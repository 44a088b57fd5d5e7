"""True M and F: curves over length or age, for each kind of fish, before and after a split."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.settings import flag_name, split_pairs
from natmort.simulation.levels import having
from natmort.simulation.settings import HIGHEST_RATE, OceanSettings

Shape = Literal["steps", "lines", "power"]


@dataclass(frozen=True, eq=False)
class Rate:
    """A rate per year. A fish follows the last curve whose levels it has.

    `knots` are the inner edges of classes ("steps"), the points that straight lines join
    ("lines"), or the one length where a power of length takes its value ("power").
    """

    # [curve, period, class or knot]
    values: np.ndarray
    knots: np.ndarray
    shape: Shape = "steps"
    power: float = 0.0
    levels: tuple[dict[str, str], ...] = ({},)

    def curve_of(self, fish: pd.DataFrame) -> np.ndarray:
        curve = np.zeros(len(fish), dtype=np.intp)
        for place, levels in enumerate(self.levels[1:], 1):
            curve[having(fish, levels)] = place
        return curve

    def with_males(self, rates: tuple[float, ...]) -> "Rate":
        """The same, but that males have these rates in every period."""
        count = self.values.shape[2]
        if self.shape != "steps" and len(rates) > 1:
            raise InputError(
                "--truth male-m: the copied M is a curve; give one value, or scale it with "
                "--truth m-ratio=male=N"
            )
        own = _one_for_each(rates, count, "male_m", "the fit's classes")
        values = np.concatenate([self.values, np.broadcast_to(own, self.values[:1].shape)])
        return replace(self, values=values, levels=(*self.levels, {"sex": "male"}))

    def at(self, curve: np.ndarray | int, period: np.ndarray | int, size: np.ndarray) -> np.ndarray:
        """The rate at these lengths or ages."""
        if self.shape == "steps":
            return self.values[curve, period, np.searchsorted(self.knots, size, side="right")]
        if self.shape == "power":
            rate = self.values[curve, period, 0] * (size / self.knots[0]) ** self.power
            return np.minimum(rate, HIGHEST_RATE)
        place = np.interp(size, self.knots, np.arange(len(self.knots)))
        below = place.astype(np.intp)
        above = np.minimum(below + 1, len(self.knots) - 1)
        low, high = self.values[curve, period, below], self.values[curve, period, above]
        return low + (place - below) * (high - low)

    def highest(self, curve: np.ndarray, smallest: np.ndarray, largest: np.ndarray) -> np.ndarray:
        """A bound on the rate of fish that stay between two lengths or ages."""
        if self.shape == "power":
            periods = range(self.values.shape[1])
            ends = [self.at(curve, when, end) for when in periods for end in (smallest, largest)]
            return np.max(ends, axis=0)
        onward = np.maximum.accumulate(self.values.max(axis=1)[:, ::-1], axis=1)[:, ::-1]
        place = np.searchsorted(self.knots, smallest, side="right")
        return onward[curve, np.maximum(place - 1, 0) if self.shape == "lines" else place]


def _layout(
    points: tuple[float, ...], edges: tuple[float, ...], flag: str
) -> tuple[np.ndarray, Shape, str]:
    """A rate's knots and shape, and the option that gave them."""
    if points:
        return np.array(points), "lines", flag
    return np.array(edges), "steps", "--classes"


def natural_mortality(settings: OceanSettings) -> Rate:
    knots, shape, places = _layout(settings.m_at, settings.classes, "--m-at")
    if settings.m_power is not None:
        if len(settings.m_at) != 1 or settings.m_at[0] <= 0 or settings.rates_by != "size":
            raise InputError("--m-power needs M at one length, in cm; give, say, --m 1.5 --m-at 50")
        shape = "power"
    count = len(knots) + (shape == "steps")
    curves = [_one_for_each(settings.m, count, "m", places)]
    levels: tuple[dict[str, str], ...] = ({},)
    if settings.male_m:
        curves.append(_one_for_each(settings.male_m, count, "male_m", places))
        levels = ({}, {"sex": "male"})
    values = np.array(curves)[:, None, :] * np.array([1.0, settings.m_change])[:, None]
    rate = Rate(values, knots, shape, settings.m_power or 0.0, levels)
    return rate if settings.m_step is None else _in_steps(rate, settings.m_step)


def _in_steps(rate: Rate, step: float) -> Rate:
    """The rate held through each step at its value at the step's start."""
    if rate.shape != "lines" or rate.knots[-1] / step > 1e5:
        raise InputError("--m-step cuts straight lines into steps; give --m-at, without --m-power")
    starts = step * np.arange(max(np.ceil(rate.knots[-1] / step), 0) + 1)
    curves = range(len(rate.levels))
    values = [[rate.at(curve, period, starts) for period in (0, 1)] for curve in curves]
    return Rate(np.array(values), starts[1:], levels=rate.levels)


def fishing_mortality(settings: OceanSettings) -> dict[str, Rate]:
    """F by fishery. Where no fisheries are named there is one, named ''."""
    given = {name: _numbers(name, text) for name, text in split_pairs(settings.fishery_f)}
    setting = "fishery_f" if given else "f"
    change = np.array([1.0, settings.f_change])[None, :, None]
    knots, shape, places = _layout(settings.f_at, settings.classes, "--f-at")
    count = len(knots) + (shape == "steps")
    return {
        name: Rate(change * _one_for_each(values, count, setting, places), knots, shape)
        for name, values in (given or {"": settings.f}).items()
    }


def _numbers(fishery: str, text: str) -> tuple[float, ...]:
    try:
        rates = tuple(float(part) for part in text.split(","))
    except ValueError:
        rates = (-1.0,)
    if not all(0 <= rate <= HIGHEST_RATE for rate in rates):
        raise InputError(
            f"--fishery-f: '{text}' is not a list of rates from 0 to {HIGHEST_RATE:g} a year; "
            f"give, say, {fishery}=0.4"
        )
    return rates


def _one_for_each(values: tuple[float, ...], count: int, setting: str, places: str) -> np.ndarray:
    if len(values) not in (1, count):
        given, flag = ",".join(f"{value:g}" for value in values), flag_name(setting)
        wanted = "one value" if count == 1 else f"{count} values, or one for all"
        raise InputError(
            f"the true {flag} has {len(values)} values ({given}), which does not match {places}; "
            f"give it {wanted}"
        )
    return np.broadcast_to(np.array(values, dtype=float), count)
