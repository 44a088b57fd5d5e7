"""The shapes that selectivity can take, along lengths in cm or ages in years."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from natmort.errors import InputError
from natmort.inputs.curves import logistic_numbers, named_numbers

Measure = Literal["length", "age"]
FORMS = (
    "a table, knife-edge:length=, knife-edge:age=, slot:min=,max=, logistic:l50=,slope= or "
    "dome:peak=,left=,right="
)


@dataclass(frozen=True)
class Slot:
    """Fish are caught equally between two limits, and not outside. A minimum size has one."""

    low: float
    high: float = np.inf

    @property
    def breaks(self) -> tuple[float, ...]:
        return (self.low,) if self.high == np.inf else (self.low, self.high)

    def at(self, places: np.ndarray) -> np.ndarray:
        return ((places >= self.low) & (places <= self.high)).astype(float)


@dataclass(frozen=True)
class Logistic:
    l50: float
    slope: float
    breaks = ()

    def at(self, places: np.ndarray) -> np.ndarray:
        return np.exp(-np.logaddexp(0, -self.slope * (places - self.l50)))


@dataclass(frozen=True)
class Dome:
    """Two halves of normal curves that meet at a peak of 1, each with its own sd."""

    peak: float
    left: float
    right: float
    breaks = ()

    def at(self, places: np.ndarray) -> np.ndarray:
        sd = np.where(places < self.peak, self.left, self.right)
        return np.exp(-0.5 * ((places - self.peak) / sd) ** 2)


@dataclass(frozen=True)
class Points:
    """Zero before the first point, and the last value beyond the last."""

    breaks: tuple[float, ...]
    values: tuple[float, ...]
    # Each value lasts until the next point. Otherwise they are joined by lines.
    stepped: bool

    def at(self, places: np.ndarray) -> np.ndarray:
        if self.stepped:
            return np.r_[0.0, self.values][np.searchsorted(self.breaks, places, side="right")]
        return np.interp(places, self.breaks, self.values, left=0.0)


Shape = Slot | Logistic | Dome | Points


def named_shape(source: Any) -> tuple[Measure, Shape]:
    """From a text such as `slot:min=38,max=56`."""
    name, _, rest = (part.strip() for part in str(source).lower().partition(":"))
    if name == "knife-edge":
        by: Measure = "length" if rest.startswith("l") else "age"
        edge = named_numbers(name, rest, (by,))[by]
        if edge < 0:
            raise InputError(f"the {by} ({edge:g}) cannot be below zero")
        return by, Slot(edge)
    if name == "slot":
        low, high = _above_zero(name, rest, "min", "max")
        if low >= high:
            raise InputError(f"min ({low:g}) must be below max ({high:g}), both in cm")
        return "length", Slot(low, high)
    if name == "logistic":
        l50, slope = logistic_numbers(rest)
        if min(l50, slope) <= 0:
            raise InputError(f"l50 ({l50:g}) and the slope ({slope:g}) must be above zero")
        return "length", Logistic(l50, slope)
    if name == "dome":
        return "length", Dome(*_above_zero(name, rest, "peak", "left", "right"))
    raise InputError(f"cannot read '{source}'; give {FORMS}")


def _above_zero(name: str, text: str, *keys: str) -> list[float]:
    given = named_numbers(name, text, keys)
    for key in keys:
        if given[key] < 0 or (given[key] == 0 and key != "min"):
            raise InputError(f"{key} ({given[key]:g}) must be above zero")
    return [given[key] for key in keys]
