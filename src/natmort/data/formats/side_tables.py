"""The small tables beside the tags: groups of fisheries, effort and catch."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from natmort.data.files.columns import STANDARD, Column, required
from natmort.data.files.tables import UserTable, read_table
from natmort.data.formats.timing import whole_numbers
from natmort.data.levels import as_levels, level_key
from natmort.data.reading import Reading
from natmort.data.records import Resolution
from natmort.data.times import PERIODS_PER_YEAR, time_label
from natmort.errors import InputError

_PLACES = ("region", "latitude", "longitude")


@dataclass(frozen=True)
class FisheryGroups:
    name: str
    # The group of each fishery, by the fishery's `level_key`.
    groups: dict[str, str]
    notes: tuple[str, ...]

    def group_of(self, fisheries: Any) -> pd.Categorical:
        """The group of each fishery; missing where the fishery is."""
        levels = as_levels(fisheries)
        unlisted = [name for name in levels.categories if level_key(name) not in self.groups]
        if unlisted:
            raise InputError(
                f"{self.name} gives no group for fishery {', '.join(unlisted[:10])}; "
                "add a row for each fishery"
            )
        groups = as_levels([self.groups[level_key(name)] for name in levels.categories])
        return groups.take(levels.codes, allow_fill=True)


@dataclass(frozen=True)
class Effort:
    """`frame` has `time` (a period's middle) and `amount` (effort or catch).

    It may have `fishery` and `region` (text), and `latitude` and `longitude` (degrees). A place
    may be missing in some rows.
    """

    name: str
    quantity: str
    frame: pd.DataFrame
    resolution: Resolution
    notes: tuple[str, ...]

    def grouped(self, groups: FisheryGroups) -> "Effort":
        if "fishery" not in self.frame:
            return self
        return replace(
            self, frame=self.frame.assign(fishery=groups.group_of(self.frame["fishery"]))
        )

    def during(
        self, starts: ArrayLike, ends: ArrayLike, fishery: str | None = None, *, strict: bool = True
    ) -> np.ndarray:
        """The amount between each start and end, spread evenly within a period.

        It is that of one fishery if the table has fisheries, and else of all. A fishery with no
        row in a period that others have did not fish. A period with no row at all is an error,
        or NaN if not `strict`.
        """
        periods = PERIODS_PER_YEAR[self.resolution]
        period = np.floor(self.frame["time"].to_numpy() * periods).astype(int)
        first, last = period.min() - 1, period.max() + 1
        amounts = self.frame["amount"].to_numpy() * self._of_fishery(fishery)
        amount = np.bincount(period - first, amounts, minlength=last - first + 1)
        unlisted = np.bincount(period - first, minlength=last - first + 1) == 0
        edges = np.arange(first, last + 2) / periods
        spans = np.array(np.broadcast_arrays(starts, ends), dtype=float)

        def within(per_period: np.ndarray) -> np.ndarray:
            to_start, to_end = np.interp(spans, edges, np.append(0, np.cumsum(per_period)))
            return to_end - to_start

        uncovered = (within(unlisted) > 1e-6) | (spans[0] < edges[0]) | (spans[1] > edges[-1])
        if strict and uncovered.any():
            start = np.floor(spans[0][uncovered].min() * periods + 1e-6).astype(int)
            gap = next(one for one in range(start, max(start, last) + 1) if one not in period)
            raise InputError(
                f"{self.name} has no {self.quantity} for "
                f"{time_label((gap + 0.5) / periods, self.resolution)}, when tagged fish were at "
                "liberty; add a row, with 0 if there was none"
                + (", or stop earlier with --last" if self.quantity == "effort" else "")
            )
        return np.where(uncovered, np.nan, np.maximum(within(amount), 0))

    def _of_fishery(self, fishery: str | None) -> np.ndarray:
        if fishery is None or "fishery" not in self.frame:
            return np.ones(len(self.frame), dtype=bool)
        rows = (self.frame["fishery"].str.lower() == level_key(fishery)).to_numpy(bool)
        if not rows.any():
            raise InputError(f"{self.name} has no {self.quantity} for fishery {fishery}; add it")
        return rows


def read_fishery_groups(source: Any, reading: Reading | None = None) -> FisheryGroups:
    fishery = replace(required("fishery"), fallbacks=("fleet", "num", "number", "id"))
    table = read_table(source, [fishery, required("group")], reading)
    refuse_empty(table, "fishery", "group")
    pairs = table.frame[["fishery", "group"]]
    conflicting = pairs["fishery"].duplicated() & ~pairs.duplicated()
    table.refuse(conflicting, "fishery", "is in two groups; keep one")
    groups = {level_key(fishery): group for fishery, group in pairs.itertuples(index=False)}
    return FisheryGroups(table.name, groups, table.notes)


def read_effort(source: Any, reading: Reading | None = None, quantity: str = "effort") -> Effort:
    """A table of effort, or of "catch". Rows of one period and fishery are added."""
    columns: list[Column | str] = [
        required("year"),
        required(quantity),
        "quarter",
        "month",
        "fishery",
        *(replace(STANDARD[name], lenient=True) for name in _PLACES),
    ]
    table = read_table(source, columns, reading)
    parts: tuple[Resolution, ...] = ("month", "quarter", "year")
    resolution = next(part for part in parts if part in table.mapping)
    refuse_empty(table, "year", resolution, quantity, "fishery")
    table.refuse(table.frame[quantity] < 0, quantity, "is negative; give 0 where there was none")
    periods = PERIODS_PER_YEAR[resolution]
    part = 1 if periods == 1 else whole_numbers(table, resolution, 1, periods, f"a {resolution}")
    time = whole_numbers(table, "year", 1, 9999, "a year") + (part - 0.5) / periods
    frame = pd.DataFrame({"time": time, "amount": table.frame[quantity].to_numpy()})
    for name in ("fishery", *_PLACES):
        if name in table.mapping:
            frame[name] = table.frame[name].array
    return Effort(table.name, quantity, frame, resolution, table.notes)


def refuse_empty(table: UserTable, *columns: str) -> None:
    for column in columns:
        if column in table.mapping:
            table.refuse(table.frame[column].isna(), column, "cannot be used; fill it in")
