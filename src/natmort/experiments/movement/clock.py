"""The times at liberty at which fish are followed: close at first, when they spread fastest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

# Months: a step's length, and the time up to which it is used. Whole months, quarters and years
# fall on steps for as long as the difference matters.
_LADDER = (
    (1 / 16, 0.25), (1 / 8, 0.5), (0.25, 2), (0.5, 6), (1, 15), (1.5, 24), (2, 36), (3, 48),
    (6, 96), (12, 1200),
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Clock:
    """All in years. A time stands for the span that is nearer to it than to any other."""

    times: np.ndarray

    @cached_property
    def steps(self) -> np.ndarray:
        return np.diff(self.times, prepend=0.0)

    @cached_property
    def edges(self) -> np.ndarray:
        return np.r_[0.0, self.times[1:] - self.steps[1:] / 2, self.times[-1] + self.steps[-1] / 2]

    @cached_property
    def spans(self) -> np.ndarray:
        return np.diff(self.edges)

    def nearest(self, years: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges[1:-1], years + 1e-9)


def make_clock(longest_years: float, longest_step_years: float = 1.0) -> Clock:
    months = [0.0]
    for step, until in _LADDER:
        while months[-1] < min(until, max(12 * longest_years, 1)) - 1e-9:
            # Few fish are left after four years, and they need not follow each month's effort.
            months.append(
                months[-1] + (min(step, 12 * longest_step_years) if until <= 48 else step)
            )
    return Clock(np.array(months[1:]) / 12)
