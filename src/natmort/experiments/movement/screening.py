"""Positions that cannot be right. One of them would stretch the sea, and so lower M."""

from typing import Any

import numpy as np
import pandas as pd

from natmort.experiments.movement.globe import (
    COAST_MILES,
    MILES_A_DEGREE,
    is_land,
    miles_between,
    miles_to_nearest,
    points,
    rounding_of,
    water_share,
)

OFF_THE_GLOBE, AT_ZERO, ON_LAND = "not on the globe", "at 0°, 0°", "on land"
SWAPPED, SIGN_LOST, TOO_FAR = "latitude and longitude swapped", "a sign lost", "too far to swim"
# No tagged fish has kept up more, in nautical miles.
_MILES_A_YEAR = 200 * 365.0
# With more than this share of the places on land, the fish live in rivers or small lakes.
_INLAND = 0.1
# A recapture far from all others is too far at this many times the pace of the quickest 5%.
# The second is enough where a slip would explain it.
_TOO_QUICK, _SLIPPED = 5.0, 3.0
# A slip explains a position if mending it brings the position this many times nearer.
_NEARER = 5.0


def screen_positions(batches: pd.DataFrame, returns: pd.DataFrame, period: float) -> dict[str, Any]:
    """The fields of `Places` that screening decides."""
    batches, returns = batches.copy(), returns.copy()
    for table in (batches, returns):
        latitude, longitude = table["latitude"].abs(), table["longitude"].abs()
        _mark(table, (latitude > 90) & (latitude <= 360) & (longitude <= 90), SWAPPED)
        _mark(table, (latitude > 90) | (longitude > 360), OFF_THE_GLOBE)
        _mark(table, (latitude == 0) & (longitude == 0), AT_ZERO)
    found: dict[str, Any] = {"batches": batches, "returns": returns}
    if not _paired(batches, returns).any():
        return found
    rounding, release_rounding = (rounding_of(*_degrees(_kept(own))) for own in (returns, batches))
    # A few round places of release look more coarsely rounded than they are.
    release_rounding = min(release_rounding, rounding)
    slack = 1.5 * MILES_A_DEGREE * rounding
    _mark_releases(batches, returns, slack)
    if _paired(batches, returns).any():
        _mark_recaptures(batches, returns, period, slack)
    ashore = [_is_ashore(table, rounding) for table in (batches, returns)]
    inland = sum(own.sum() for own in ashore) > _INLAND * (
        len(_kept(batches)) + len(_kept(returns))
    )
    if not inland:
        for table, rows in zip((batches, returns), ashore, strict=True):
            _mark(table, rows, ON_LAND)
    return found | {"rounding": rounding, "release_rounding": release_rounding, "inland": inland}


def _mark(table: pd.DataFrame, rows: Any, reason: Any) -> None:
    """A row keeps the first reason that it is given."""
    marked = np.asarray(rows) & (table["reason"] == "").to_numpy()
    table["reason"] = np.where(marked, reason, table["reason"].to_numpy(object))


def _kept(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["reason"] == ""]


def _degrees(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    return table["latitude"].to_numpy(), table["longitude"].to_numpy()


def _paired(batches: pd.DataFrame, returns: pd.DataFrame) -> np.ndarray:
    """The returns with both places and a date."""
    released = (batches["reason"] == "").to_numpy()[returns["batch"]]
    return np.asarray(released & (returns["reason"] == "") & returns["years"].notna())


def _is_ashore(table: pd.DataFrame, rounding: float) -> np.ndarray:
    """With no water nearby. A rounded position may name any corner of its square."""
    latitude, longitude = (np.nan_to_num(own) for own in _degrees(table))
    ashore = (table["reason"] == "").to_numpy() & is_land(latitude, longitude)
    reach = 2 * max(rounding, 2 * COAST_MILES / MILES_A_DEGREE)
    ashore[ashore] = water_share(latitude[ashore], longitude[ashore], reach, reach, 9) == 0
    return np.asarray(ashore)


def _mended(table: pd.DataFrame, anchors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each position with the slip undone that brings it nearest its anchor, and that slip."""
    north, east = _degrees(table)
    tried = [(-north, east), (north, -east), (-north, -east), (east, north)]
    candidates = np.array([points(*position) for position in tried])
    miles = np.nan_to_num(miles_between(candidates, anchors))
    miles[-1, np.abs(east) > 90] = np.inf
    best = miles.argmin(axis=0)
    return candidates[best, np.arange(len(table))], np.where(best == 3, SWAPPED, SIGN_LOST)


def _mark_releases(batches: pd.DataFrame, returns: pd.DataFrame, slack: float) -> None:
    """A release is held against its own recaptures, or else the rest of its event."""
    paired, start = returns[_paired(batches, returns)], points(*_degrees(batches))
    end = pd.DataFrame(points(*_degrees(paired)))
    kept = (batches["reason"] == "").to_numpy()
    own = end.groupby(paired["batch"].to_numpy())
    anchors = own.median()[own.size() >= 3].reindex(batches.index).to_numpy()
    # A median by fish, near enough.
    largest = batches.groupby("event")["count"].transform("max").clip(lower=1e-9)
    rows = np.repeat(
        np.arange(len(start)), kept * np.ceil(10 * batches["count"] / largest).astype(int)
    )
    of_event = pd.DataFrame(start[rows]).groupby(batches["event"].to_numpy()[rows]).median()
    anchors = np.where(np.isnan(anchors), of_event.reindex(batches["event"]).to_numpy(), anchors)
    mended, slip = _mended(batches, anchors)
    far = miles_between(start, anchors)
    doubted = kept & (far > _NEARER * (miles_between(mended, anchors) + slack))
    miles = miles_between(start[paired["batch"]], end.to_numpy())
    others = ~doubted[paired["batch"]]
    if doubted.any() and others.any():
        # Fish are tagged among other fish, so a true place has some ordinary recapture near it.
        usual = np.quantile(miles[others], 0.75)
        trusted = end.to_numpy()[others & (miles <= usual)]
        doubted[doubted] = miles_to_nearest(start[doubted], trusted) > 2 * usual + slack
        # A school may swim to its own mirror image across the equator.
        _mark(batches, doubted & (far > _TOO_QUICK * usual), slip)


def _mark_recaptures(
    batches: pd.DataFrame, returns: pd.DataFrame, period: float, slack: float
) -> None:
    """Some fish do swim far, so a doubted recapture is both too quick and far from the others."""
    paired = _paired(batches, returns)
    start, end = points(*_degrees(batches))[returns["batch"]], points(*_degrees(returns))
    years = returns["years"].to_numpy() + max(period, 2 / 365)
    miles = miles_between(start, end)
    pace = np.maximum(miles - slack, 0) / np.sqrt(years)
    quick = max(np.quantile(pace[paired], 0.95), slack)
    reach = np.quantile(miles[paired], 0.95) + slack
    # Where nearly all fish are caught at their place of release, there is no pace to go by.
    doubted = paired & (pace > 1.5 * quick) & (quick > 0)
    trusted = np.vstack([points(*_degrees(_kept(batches))), end[paired & ~doubted]])
    mended, slip = _mended(returns, start)
    gap, mended_gap = np.zeros((2, len(returns)))
    gap[doubted] = miles_to_nearest(end[doubted], trusted)
    mended_gap[doubted] = miles_to_nearest(mended[doubted], trusted)
    fits = miles_between(start, mended) - slack <= quick * np.sqrt(years)
    impossible = paired & (miles - slack > _MILES_A_YEAR * years)
    explained = fits & (gap > _NEARER * (mended_gap + slack))
    _mark(returns, explained & (impossible | ((gap > reach) & (pace > _SLIPPED * quick))), slip)
    _mark(returns, impossible | ((gap > reach) & (pace > _TOO_QUICK * quick)), TOO_FAR)
