"""Effort by fishery, month and area."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from natmort.data.formats.side_tables import Effort
from natmort.data.levels import as_levels
from natmort.data.times import PERIODS_PER_YEAR
from natmort.errors import InputError
from natmort.experiments.movement.areas import Areas
from natmort.experiments.movement.globe import rounding_of
from natmort.experiments.movement.places import POSITION, Places

# Each fishery's catchability is a parameter, so the smaller ones are taken together.
_MOST_FISHERIES = 6


@dataclass(frozen=True, eq=False)
class EffortMap:
    """A fishery's unit is such that its effort averages 1 where and when tags were recaptured."""

    # [fishery, month, area]: the effort on each fish, summed up to the start of each month.
    totals: np.ndarray
    first_month: int
    period: float
    # The shares of the returns that are from months that the table lacks, and from places and
    # months that it has with no effort.
    uncovered: float
    unexplained: float
    # The share of the effort that has no place in the sea.
    outside: float

    def during(self, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[fishery, span, area]: the mean effort in each distinct span, and which each one is."""
        months = self.totals.shape[1] - 1
        first = np.floor(starts * 12 + 0.5 - 1e-6).astype(int)
        last = np.floor(ends * 12 + 0.5 - 1e-6).astype(int)
        # A span within one month takes that month.
        first = np.where(first == last, np.floor((starts + ends) * 6).astype(int), first)
        first = np.clip(first - self.first_month, 0, months - 1)
        last = np.clip(last - self.first_month, first + 1, months)
        spans, which = np.unique(first * (months + 1) + last, return_inverse=True)
        first, last = np.divmod(spans, months + 1)
        means = (self.totals[:, last] - self.totals[:, first]) / (last - first)[:, None]
        return np.maximum(means, 0.0), which.reshape(starts.shape)


def map_effort(effort: Effort, places: Places, areas: Areas) -> EffortMap:
    """A month that the table lacks takes each area's mean."""
    where = ["region"] if places.by_region else POSITION
    if not set(where) <= set(effort.frame):
        raise InputError(
            f"--effort: {effort.name} has no {' and '.join(where)}, as the tags' places are "
            "given; add that, or name its header with --column, or drop --effort"
        )
    rows = effort.frame.dropna(subset=where)
    rounding = 0.0 if places.by_region or rows.empty else rounding_of(*rows[where].to_numpy().T)
    shares = areas.shares(rows, rounding)
    inside = rows["amount"].to_numpy() * (shares @ (areas.knot >= 0))

    months = 12 // PERIODS_PER_YEAR[effort.resolution]
    first_month = int(places.batches["time"].min() * 12) - 1
    count = int(max(places.end, places.batches["time"].max()) * 12) + 2 - first_month
    period = np.floor(rows["time"].to_numpy() * 12 / months).astype(int)
    listed, period = np.unique(period, return_inverse=True)
    wanted = (first_month + np.arange(count)) // months
    covered = np.isin(wanted, listed)
    fishery = _fisheries(rows, inside)
    cells = (fishery * len(listed) + period, np.arange(len(rows)))
    shape = ((fishery.max(initial=0) + 1) * len(listed), len(rows))
    amounts = (csr_array((rows["amount"].to_numpy(), cells), shape) @ shares).toarray()
    if not covered.any() or not inside.any():
        raise InputError(
            f"--effort: {effort.name} has no effort where and when the tagged fish were at "
            "liberty; check its years and places, or drop --effort"
        )
    density = amounts.reshape(-1, len(listed), len(areas)) / areas.size
    density = density[:, np.searchsorted(listed, wanted).clip(max=len(listed) - 1)]
    density[:, ~covered] = density[:, covered].mean(axis=1, keepdims=True)

    caught = places.recaptured
    time = places.batches["time"].to_numpy()[caught["batch"]] + caught["years"].to_numpy()
    month = (np.floor(time * 12).astype(int) - first_month).clip(0, count - 1)
    met, weight = density[:, month, areas.locate(caught)], caught["count"] / caught["count"].sum()
    usual = met @ weight.to_numpy()
    if not usual.any():
        raise InputError(
            f"--effort: {effort.name} has no effort at the place and time of any recapture; check "
            "the signs of its positions, or drop --effort"
        )
    density = density[usual > 0] / usual[usual > 0, None, None]
    return EffortMap(
        np.pad(density.cumsum(axis=1), ((0, 0), (1, 0), (0, 0))),
        first_month,
        months / 12,
        uncovered=float(weight[~covered[month]].sum()),
        unexplained=float(weight[covered[month] & ~met.any(axis=0)].sum()),
        outside=float(1 - inside.sum() / effort.frame["amount"].sum()),
    )


def _fisheries(rows: pd.DataFrame, amounts: np.ndarray) -> np.ndarray:
    """Numbered from the largest."""
    if "fishery" not in rows or rows.empty:
        return np.zeros(len(rows), dtype=int)
    codes = as_levels(rows["fishery"]).codes
    rank = np.argsort(np.argsort(-np.bincount(codes, amounts), kind="stable"))
    return np.asarray(np.minimum(rank[codes], _MOST_FISHERIES - 1))
