"""Where each fish was released and recaptured, without the places that cannot be right."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.data.left_out import holds_only_returns
from natmort.data.levels import as_levels
from natmort.data.records import TagRecords
from natmort.data.steps import MONTHS
from natmort.errors import InputError
from natmort.experiments.movement.screening import screen_positions
from natmort.inputs.movement import has_positions, has_regions

FEWEST_RETURNS = 30
_STEEPEST = 4.0
POSITION = ["latitude", "longitude"]
NO_PLACE, NO_RELEASE_PLACE, NO_DATE = "no place", "no place of release", "no date"


@dataclass(frozen=True, eq=False)
class Places:
    """Each table has a position or a `region`, and a `reason` where its place is not used."""

    name: str
    events: tuple[str, ...]
    # Fish of one event, month and place: `event` (its number), `time` and `count`.
    batches: pd.DataFrame
    # `batch`, `count`, `years` at liberty, and perhaps `fishery`.
    returns: pd.DataFrame
    # The years that one recorded date stands for, and the time of the last return.
    period: float
    end: float
    # The degrees to which recaptures, and releases, were rounded.
    rounding: float = 0.0
    release_rounding: float = 0.0
    # The fish live in water that the coastline does not show.
    inland: bool = False

    @property
    def by_region(self) -> bool:
        return "region" in self.batches

    @property
    def released(self) -> pd.DataFrame:
        return self.batches[self.batches["reason"] == ""]

    @property
    def recaptured(self) -> pd.DataFrame:
        return self.returns[self.returns["reason"] == ""]


def find_places(records: TagRecords, by_region: bool = False) -> tuple[Places, pd.DataFrame]:
    """The places, by position where there are enough, and a row for each that looks wrong."""
    if not (has_positions(records) or has_regions(records)):
        raise InputError(
            f"{records.name} gives no places. Movement needs release_latitude, release_longitude, "
            "recapture_latitude and recapture_longitude, or else region and recapture_region. "
            "Name their headers with --column NAME=HEADER, or give --assessment to take each "
            "return's region from its fishery"
        )
    if holds_only_returns(records):
        raise InputError(
            f"{records.name}: every fish was returned. Movement needs all the releases too, to "
            "know how hard fishing thins them; give the same tags as to 'natmort fit'"
        )
    if has_regions(records) and not by_region and has_positions(records):
        # Regions serve better than positions that few returns have.
        known = records.returns[["recapture_latitude", "recapture_region"]].notna().sum()
        by_region = 4 * known["recapture_latitude"] < known["recapture_region"]
    by_region = by_region or not has_positions(records)
    places, batch_of_release = _gathered(records, by_region)
    if not by_region:
        places = replace(places, **screen_positions(places.batches, places.returns, places.period))
    wrong = _wrong_rows(records, places, batch_of_release)
    reason, batch = places.returns["reason"].copy(), places.returns["batch"].to_numpy()
    reason[(reason == "") & (places.batches["reason"].to_numpy()[batch] != "")] = NO_RELEASE_PLACE
    reason[(reason == "") & places.returns["years"].isna()] = NO_DATE
    places = replace(places, returns=places.returns.assign(reason=reason))
    _check_enough(places)
    return places, wrong


def _gathered(records: TagRecords, by_region: bool) -> tuple[Places, np.ndarray]:
    releases, returns = records.releases, records.returns
    if by_region:
        both = [releases["region"].astype(object), returns["recapture_region"].astype(object)]
        regions = as_levels(pd.concat(both, ignore_index=True))
        start, end = {"region": regions[: len(releases)]}, {"region": regions[len(releases) :]}
    else:
        start = {name: releases[f"release_{name}"].to_numpy(float) for name in POSITION}
        end = {name: returns[f"recapture_{name}"].to_numpy(float) for name in POSITION}
    events, time = as_levels(releases["event"]), releases["time"].to_numpy()
    fish = pd.DataFrame({"event": events.codes.astype(int), "month": time * 12 // 1, **start})
    batch = fish.groupby(list(fish), dropna=False, observed=True).ngroup().to_numpy()
    batches = fish.iloc[np.unique(batch, return_index=True)[1]].drop(columns="month")
    batches = batches.reset_index(drop=True).assign(
        time=np.bincount(batch, time) / np.bincount(batch),
        count=np.bincount(batch, releases["count"]),
    )
    release = returns["release"].to_numpy()
    years = np.maximum(returns["time"].to_numpy() - time[release], 0.0)
    period = (records.period_months or MONTHS[records.resolution]) / 12
    if period:
        years = _within_periods(years, returns["count"].to_numpy(), period)
    caught = pd.DataFrame({"batch": batch[release], "years": years, **end})
    caught = caught.join(returns.filter(["count", "fishery"]))
    for table in (batches, caught):
        missing = table[list(start)].isna().any(axis=1)
        table["reason"] = np.where(missing, NO_PLACE, "").astype(object)
    names, last = tuple(map(str, events.categories)), records.latest_return + period / 2
    return Places(records.name, names, batches, caught[caught["count"] > 0], period, last), batch


def _within_periods(years: np.ndarray, count: np.ndarray, period: float) -> np.ndarray:
    """The mean time at liberty of fish whose dates are so many whole periods apart.

    Their true times are triangular around that, and lean early where returns fall off quickly.
    """
    dated = ~np.isnan(years)
    apart = np.rint(years[dated] / period).astype(int)
    returns = np.bincount(apart, count[dated], minlength=3) + 5.0
    # The log of the fall from each period to the next. Fish spend only part of the first at large.
    falls, tried = -np.diff(np.log(returns)), np.linspace(0.01, _STEEPEST, 50)
    kept = -np.expm1(-tried) / tried
    falls[0] = np.interp(falls[0], np.log((1 - kept) / tried / kept**2), tried)
    fall = np.convolve(np.pad(falls.clip(0, _STEEPEST), 1, "edge"), [0.5, 0.5], "valid")
    offsets = np.linspace(-1, 1, 40)
    weights = (1 - np.abs(offsets)) * np.exp(-fall[:, None] * offsets)
    weights[0, offsets < 0] = 0
    means = np.arange(len(returns)) + weights @ offsets / weights.sum(axis=1)
    years = years.copy()
    years[dated] = means[apart] * period
    return years


def _wrong_rows(records: TagRecords, places: Places, batch_of_release: np.ndarray) -> pd.DataFrame:
    """With the file's own row numbers."""
    doubted = ~places.batches["reason"].isin(["", NO_PLACE]).to_numpy()
    rows = np.flatnonzero(doubted[batch_of_release])
    releases = places.batches.iloc[batch_of_release[rows]].set_axis(rows)
    releases = releases.assign(count=records.releases["count"].to_numpy()[rows])
    returns = places.returns[~places.returns["reason"].isin(["", NO_PLACE])]
    listed = [
        own.filter(["reason", "count", *POSITION]).assign(
            table=name, row=own.index if numbers is None else numbers[own.index]
        )
        for name, own, numbers in (
            ("releases", releases, records.release_rows),
            ("returns", returns, records.return_rows),
        )
    ]
    wrong = pd.concat(listed, ignore_index=True)
    return wrong[["table", "row", *wrong.columns[:-2]]]


def _check_enough(places: Places) -> None:
    usable = places.recaptured["count"].sum()
    if usable >= FEWEST_RETURNS:
        return
    lost = places.returns[places.returns["reason"] != ""].groupby("reason")["count"].sum()
    why = "; ".join(f"{reason}, {count:,.0f}" for reason, count in lost.items())
    raise InputError(
        f"{places.name}: movement needs at least {FEWEST_RETURNS} returns with a date and both "
        f"places, and has {usable:,.0f}"
        + (f" (left out: {why})" if why else "")
        + ". Add places, or fit these tags without --movement"
    )
