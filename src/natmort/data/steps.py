"""Time steps, counted from each fish's release."""

import math
import re
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from natmort.data.records import Resolution, TagRecords
from natmort.data.times import time_label, time_labels, time_of_dates
from natmort.errors import InputError

MONTHS = {"day": 0, "month": 1, "quarter": 3, "year": 12}
# Years after the last release that only a calendar year, in a file without any, would be.
_CALENDAR_GAP = 1000
_MOST_STEPS = 1200
# Keeps a time that is exactly on a step's boundary from rounding into the step before.
_NUDGE = 1e-7


@dataclass(frozen=True)
class Timing:
    step: Resolution
    # How finely the data give times.
    resolution: Resolution
    substeps: int
    steps: int
    first_step: float
    mixing_steps: int
    # Returns are complete up to this time.
    end: float
    # As in `TagRecords`.
    period_months: float | None = field(default=None, kw_only=True)

    @property
    def step_years(self) -> float:
        return MONTHS[self.step] / 12

    @cached_property
    def substep_years(self) -> np.ndarray:
        """The length of a substep, in each step."""
        shares = np.r_[self.first_step, np.ones(self.steps - 1)]
        return shares * self.step_years / self.substeps

    @cached_property
    def years_at_liberty(self) -> np.ndarray:
        """At the middle of each substep."""
        lengths = np.repeat(self.substep_years, self.substeps)
        return np.cumsum(lengths) - lengths / 2

    def step_of(self, released: np.ndarray, returned: np.ndarray) -> np.ndarray:
        return np.floor((returned - released) / self.step_years + _NUDGE).astype(int)

    def steps_observed(self, released: np.ndarray) -> np.ndarray:
        """The steps that are over by the time that returns stop being complete."""
        return np.clip(self.step_of(self._start(released), np.array(self.end)), 0, self.steps)

    def calendar_times(self, released: np.ndarray) -> np.ndarray:
        """[release, substep]: when each substep's middle falls."""
        return self.leaves_at(released)[:, None] + self.years_at_liberty

    def leaves_at(self, released: np.ndarray) -> np.ndarray:
        """When the model sets fish free: `first_step` before the end of their first step."""
        return self._start(released) + (1 - self.first_step) * self.step_years

    def calendar_step(self, times: np.ndarray) -> np.ndarray:
        return np.floor(times / self.step_years + _NUDGE).astype(int)

    def labels(self, calendar_steps: np.ndarray) -> np.ndarray:
        return time_labels((calendar_steps + 0.5) * self.step_years, self.step)

    def span(self, steps: int) -> str:
        return f"{steps} {self.step}{'' if steps == 1 else 's'}"

    def _start(self, released: np.ndarray) -> np.ndarray:
        return released - (self.period_months or MONTHS[self.resolution]) / 24


def resolve_timing(
    records: TagRecords, step: Resolution | None, first_step: float | None, last: str | None
) -> Timing:
    """Steps in which fish are followed for as long as can be, with no mixing period."""
    resolution = records.resolution
    step = step or ("year" if resolution == "year" else "quarter")
    if MONTHS[step] < MONTHS[resolution]:
        raise InputError(
            f"--step {step}: {records.name} gives times only by {resolution}; "
            f"use --step {resolution}"
        )
    if last is not None:
        end = date_span(last, "--last")[1]
        if records.format == "mark" and end > records.releases["time"].max() + _CALENDAR_GAP:
            raise InputError(
                f"--last {last}: the years of {records.name} are numbered from 1; give the number "
                "of the last one"
            )
    else:
        step_years = MONTHS[step] / 12
        end = (math.floor(records.latest_return / step_years) + 1) * step_years
    first_step = first_step or 1 - (records.period_months or MONTHS[resolution]) / MONTHS[step] / 2
    return Timing(
        step, resolution, 1, _MOST_STEPS, first_step, 0, end, period_months=records.period_months
    )


def steps_complete(records: TagRecords, step: Resolution) -> int:
    """The most steps for which fish can be followed, in a table that may have been cut short."""
    if records.years_complete is None:
        return _MOST_STEPS
    return max(math.floor(records.years_complete * 12 / MONTHS[step] + _NUDGE), 1)


def last_label(timing: Timing) -> str:
    """The default of `--last`, as it would be typed."""
    return time_label(timing.end - timing.step_years / 2, timing.step).replace(" ", "")


def count_steps(text: str, step: Resolution, flag: str) -> int:
    """A number of steps, or a duration rounded up to whole steps."""
    match = re.fullmatch(r"(\d{1,6}(?:\.\d*)?|\.\d+)\s*([yqm]?)", text.strip().lower())
    if not match or (not match[2] and float(match[1]) % 1):
        raise InputError(
            f"{flag}: cannot read '{text}'; give whole steps, or a time such as 4y, 16q or 48m"
        )
    months = {"y": 12, "q": 3, "m": 1, "": MONTHS[step]}[match[2]]
    steps = math.ceil(float(match[1]) * months / MONTHS[step] - _NUDGE)
    if steps > _MOST_STEPS:
        raise InputError(f"{flag}: {text} is {steps:,} {step}s; give at most {_MOST_STEPS:,} steps")
    return steps


def date_span(text: str, flag: str) -> tuple[float, float]:
    """When a year, quarter, month or day starts and ends."""
    pattern = r"(\d{1,4})(?:[- ]?q([1-4])|-(0?[1-9]|1[0-2])(?:-(\d\d?))?)?"
    match = re.fullmatch(pattern, text.strip().lower())
    remedy = "give a date as 2011, 2011Q1, 2011-01 or 2011-01-31"
    if not match:
        raise InputError(f"{flag}: cannot read '{text}'; {remedy}")
    year, quarter, month, day = (int(part) if part else None for part in match.groups())
    assert year is not None
    if month and day is not None:
        try:
            middle = float(time_of_dates(np.array([date(year, month, day)]))[0])
        except ValueError:
            raise InputError(f"{flag}: there is no day {text}; {remedy}") from None
        half_day = (middle - year - (month - 1) / 12) / (2 * day - 1)
        return middle - half_day, middle + half_day
    parts, part = (4, quarter) if quarter else (12, month) if month else (1, 1)
    return year + (part - 1) / parts, year + part / parts
