"""What the table shapes share: a table's rows as releases and as returns."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from natmort.data.files.tables import UserTable, free_name
from natmort.data.formats.fates import read_fates
from natmort.data.formats.liberty import YEARS
from natmort.data.formats.tag_numbers import SECOND
from natmort.data.formats.timing import Timing, timing_columns
from natmort.data.left_out import (
    FUTURE_RELEASE,
    FUTURE_RETURN,
    leave_out_releases,
    leave_out_returns,
)
from natmort.data.levels import as_levels
from natmort.data.records import Resolution, TagRecords, UnusedColumn
from natmort.data.times import PERIODS_PER_YEAR, time_labels, time_of_dates

_RENAMED = {"release_length": "length", "release_age": "age"}
PLACES = ("recapture_latitude", "recapture_longitude", "recapture_region")
_OF_RETURNS = {name: name for name in ("fishery", "tags_returned", *PLACES)}
_OF_RETURNS["recapture_length"] = "length"
_MOST_VALUES = 50
_RESERVED = ("count", "time", "event", "length", "age")


def releases_of(table: UserTable, times: np.ndarray, resolution: Resolution) -> pd.DataFrame:
    """Every row as a release, with each column that says something of its release."""
    frame, found = table.frame, table.mapping
    columns = {"count": counts_of(table), "time": times}
    columns["event"] = _events(table, times, resolution)
    spent = {"count", "event", "recaptured", "fate", *_OF_RETURNS}
    spent |= {*timing_columns("release", found), *timing_columns("recapture", found)}
    for name in frame.columns:
        if name not in found:
            columns[free_name(name, [*_RESERVED, *columns, *found])] = frame[name]
        elif name not in spent:
            columns[_RENAMED.get(name, name)] = frame[name]
    if SECOND in found:
        columns |= _tag_numbers(table)
        if "tags_released" not in columns and (two := _has_two_tags(table)).any():
            columns["tags_released"] = pd.Categorical.from_codes(two.astype(int), ["1", "2"])
    # Zero and negative numbers are the usual codes for a fish that was not measured.
    if "length" in columns:
        columns["length"] = frame["release_length"].where(frame["release_length"] > 0)
    if "age" in columns:
        columns["age"] = frame["release_age"].where(frame["release_age"] >= 0)
    return pd.DataFrame(columns, index=frame.index, copy=False)


def returns_of(
    table: UserTable,
    release: np.ndarray,
    counts: np.ndarray,
    timing: Timing,
    resolution: Resolution,
) -> pd.DataFrame:
    """Every row as a return. `release` is its position among the releases, or -1."""
    frame = table.frame
    columns = {"release": release, "count": counts, "time": timing.at(resolution)}
    columns |= {ours: frame[name] for name, ours in _OF_RETURNS.items() if name in table.mapping}
    columns |= _tag_numbers(table)
    if _counts_returned_tags(table):
        columns["tags_returned"] = 1.0 + _has_two_tags(table)
    if "event" in table.mapping:
        columns["event"] = frame["event"]
    if "fate" in table.mapping:
        columns["fate"] = read_fates(table)
    if timing.liberty is not None:
        columns[YEARS] = timing.liberty
    if "length" in columns:
        columns["length"] = frame["recapture_length"].where(frame["recapture_length"] > 0)
    return pd.DataFrame(columns, index=frame.index, copy=False)


def _counts_returned_tags(table: UserTable) -> bool:
    """Two columns of numbers in a table of returns alone are the tags that came back."""
    found = table.mapping
    return table.is_returns and {"tag_id", SECOND} <= found.keys() and "tags_returned" not in found


def _tag_numbers(table: UserTable) -> dict[str, pd.Series]:
    """A fish that has only a second number goes by that."""
    numbers = {name: table.frame[name] for name in ("tag_id", SECOND) if name in table.mapping}
    if SECOND in numbers:
        # A zero is the usual code for no second tag.
        second = numbers[SECOND] = numbers[SECOND].mask(numbers[SECOND].isin(["0", "NONE", "NO"]))
        numbers["tag_id"] = numbers.get("tag_id", second).fillna(second)
    return numbers


def _has_two_tags(table: UserTable) -> np.ndarray:
    numbers = _tag_numbers(table)
    return np.asarray((numbers["tag_id"] != numbers[SECOND]).to_numpy(bool, na_value=False))


def counts_of(table: UserTable) -> np.ndarray:
    """The fish in each row. A row with a tag number and no count is one fish."""
    if "count" not in table.mapping:
        return np.ones(len(table.frame))
    counts = table.frame["count"].to_numpy()
    table.refuse((counts < 0) | (counts > 1e12), "count", "is not a number of fish; correct it")
    if "tag_id" in table.mapping:
        return np.where(np.isnan(counts) & table.frame["tag_id"].notna().to_numpy(), 1.0, counts)
    return counts


def records_of(
    shape: str,
    tables: list[UserTable],
    resolution: Resolution,
    releases: pd.DataFrame,
    returns: pd.DataFrame,
    *notes: str,
) -> TagRecords:
    """Records that are yet to be screened. The first table is that of the releases."""
    headers = {name: header for table in tables[::-1] for name, header in table.mapping.items()}
    if SECOND in headers and "tags_released" in releases.columns.difference(list(headers)):
        notes += (f"Fish with a number in '{headers[SECOND]}' count as double-tagged.",)
    if _counts_returned_tags(tables[-1]):
        numbers = " and ".join(f"'{tables[-1].mapping[name]}'" for name in ("tag_id", SECOND))
        notes += (f"The tags on a returned fish were counted from {numbers} of {tables[-1].name}.",)
    return TagRecords(
        tables[0].name,
        shape,
        resolution,
        releases,
        returns,
        latest_return=np.nan,
        notes=(*(note for table in tables for note in table.notes), *notes),
        rows_read={"releases": len(releases), "returns": len(returns)},
        headers={_RENAMED.get(name, name): header for name, header in headers.items()},
        table_headers=tuple(table.mapping for table in tables),
        unused_columns=tuple(column for table in tables for column in _unused(table)),
        returns_name=tables[-1].name,
    )


def _unused(table: UserTable) -> Iterator[UnusedColumn]:
    for header, column in table.frame.items():
        if header not in table.mapping:
            levels = column.cat.categories
            some = levels[:: len(levels) // _MOST_VALUES + 1]
            yield UnusedColumn(table.name, header, tuple(some), table.is_returns)


def leave_out_incomplete(records: TagRecords) -> TagRecords:
    records = leave_out_releases(records, records.releases["time"].isna(), "no release date")
    records = leave_out_releases(records, records.releases["count"].isna(), "no count")
    return leave_out_returns(records, records.returns["count"].isna(), "no count")


def leave_out_future(records: TagRecords) -> TagRecords:
    """Leave out what is dated after today, unless the whole programme is, as a planned one is."""
    # A day's grace, for fish caught across the date line.
    now = float(time_of_dates(np.datetime64(date.today()) + np.array([1]))[0])
    if records.resolution != "day":
        now += 0.5 / PERIODS_PER_YEAR[records.resolution]
    future = records.releases["time"].to_numpy() > now
    if 2 * future.sum() > len(future):
        note = f"Most releases in {records.name} are dated in the future, and were kept."
        return replace(records, notes=(*records.notes, note))
    records = leave_out_releases(records, future, FUTURE_RELEASE)
    return leave_out_returns(records, records.returns["time"] > now, FUTURE_RETURN)


def _events(table: UserTable, times: np.ndarray, resolution: Resolution) -> pd.Categorical:
    """The event column, and where there is none the month (or coarser period) and region."""
    given = table.frame["event"].array if "event" in table.mapping else None
    if given is not None and not given.isna().any():
        return given
    resolution = "month" if resolution == "day" else resolution
    periods = PERIODS_PER_YEAR[resolution]
    region = table.frame["region"].array if "region" in table.mapping else None
    names = [""] if region is None else ["", *(f" region {name}" for name in region.categories)]
    period = np.floor(np.nan_to_num(times * periods, nan=-1)).astype(np.int64)
    codes, pairs = pd.factorize(
        period * len(names) + (0 if region is None else region.codes.astype(np.int64) + 1)
    )
    period, place = np.divmod(pairs, len(names))
    middles = np.where(period < 0, np.nan, (period + 0.5) / periods)
    labels = time_labels(middles, resolution) + np.array(names, dtype=object)[place]
    if given is not None:
        codes = np.where(given.isna(), codes, len(labels) + given.codes.astype(np.int64))
        labels = np.append(labels, given.categories.to_numpy(object))
    return as_levels(labels).take(codes)
