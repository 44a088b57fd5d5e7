"""Counts of releases and of returns by group, as FLR4MFCL exports a `.tag` file."""

from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.data.files.tables import UserTable
from natmort.data.formats.fates import notes_on_fates
from natmort.data.formats.liberty import dated_by_liberty
from natmort.data.formats.mfcl import LengthBins
from natmort.data.formats.releases import (
    counts_of,
    leave_out_future,
    leave_out_incomplete,
    records_of,
    releases_of,
    returns_of,
)
from natmort.data.formats.timing import Timing, coarsest, read_timing, read_timings
from natmort.data.left_out import (
    NO_RELEASE,
    keep_releases,
    leave_out_early_returns,
    leave_out_returns,
    with_latest_return,
)
from natmort.data.records import Resolution, TagRecords
from natmort.data.times import resolution_of_months
from natmort.errors import InputError

_OF_FISH = ("release_length", "release_age", "species", "sex", "tag_type", "reward")
_OF_GROUP = ("programme", "region")
_POSITION = ("release_latitude", "release_longitude")


def read_grouped(release_table: UserTable, return_table: UserTable) -> TagRecords:
    """A return belongs to the releases that it matches in group, length and the like."""
    tables = [release_table, return_table]
    released, recaptured = read_timings(release_table, return_table)
    assert recaptured is not None
    # An assessment's tables have release groups, periods for dates, and binned, corrected numbers.
    from_assessment = "event" in return_table.mapping and released.resolution != "day"
    resolution = _resolution(released, recaptured)
    releases = releases_of(release_table, released.at(resolution), resolution)
    keys, notes = _keys(release_table, return_table, resolution), notes_on_fates(return_table)
    if from_assessment and "length" in releases:
        bins = _length_bins(releases["length"].dropna().to_numpy())
        releases["length"] = _middles(releases["length"], bins)
        if "release_length" in keys:
            keys["release_length"] = _middles(keys["release_length"], bins)
        notes.append(
            f"Lengths were read as the lower edges of {bins.width:g} cm bins, "
            "whose fish take the middle length."
        )
    group = keys.groupby(list(keys), dropna=False, observed=True, sort=False).ngroup().to_numpy()
    of_release, of_return = group[: len(releases)], group[len(releases) :]
    releases = _without_unshared(releases, of_release, tables, notes)
    first_row = np.full(group.max() + 1, -1)
    first_row[of_release[::-1]] = np.arange(len(releases))[::-1]
    returns = returns_of(
        return_table, first_row[of_return], counts_of(return_table), recaptured, resolution
    )
    records = records_of("grouped", tables, resolution, releases, returns, *notes)
    by_year = recaptured.resolution == "year" and "count" in release_table.mapping
    by_year &= not from_assessment
    records = replace(records, corrected=from_assessment, recovery_matrix=by_year)
    records = _without_empty_rows(records)
    records = leave_out_returns(records, records.returns["release"] < 0, NO_RELEASE)
    records = dated_by_liberty(leave_out_incomplete(records))
    records = records if from_assessment else leave_out_future(records)
    return with_latest_return(leave_out_early_returns(records))


def _resolution(released: Timing, recaptured: Timing) -> Resolution:
    resolution = coarsest([released, recaptured])
    if resolution != "month":
        return resolution
    return resolution_of_months(np.floor(np.append(released.times, recaptured.times) % 1 * 12) + 1)


def _keys(
    release_table: UserTable, return_table: UserTable, resolution: Resolution
) -> pd.DataFrame:
    """What both tables say of a release, for the releases and then the returns."""
    tables = (release_table, return_table)
    shared = release_table.mapping.keys() & return_table.mapping.keys()
    of_group = ("event",) if "event" in shared else _OF_GROUP
    keys = pd.DataFrame(
        {
            name: pd.concat([_comparable(table.frame[name]) for table in tables], ignore_index=True)
            for name in (*of_group, *_OF_FISH)
            if name in shared
        }
    )
    if shared.issuperset(_POSITION):
        released, returned = (pd.MultiIndex.from_frame(x.frame[[*_POSITION]]) for x in tables)
        # Positions that are rounded otherwise in the second table must not cost it its returns.
        if returned.isin(released).all():
            keys["position"] = pd.factorize(released.append(returned))[0]
    timings = [timing for table in tables if (timing := read_timing(table, "release"))]
    if len(timings) == 2:
        common = coarsest([*timings, Timing(np.empty(0), resolution)])
        keys["time"] = np.concatenate([timing.at(common) for timing in timings]).round(6)
    elif "event" not in shared:
        raise InputError(
            f"{return_table.name} cannot be joined to {release_table.name}: both need a tag "
            "number, a release group or a release date; name the header with "
            "--column tag_id=HEADER or --column event=HEADER"
        )
    return keys


def _comparable(column: pd.Series) -> pd.Series:
    return column.astype(object).str.lower() if column.dtype == "category" else column


def _length_bins(lengths: np.ndarray) -> LengthBins:
    edges = np.unique(np.round(lengths * 1000).astype(np.int64))
    if len(edges) < 2:
        return LengthBins(float(lengths.max(initial=0)), 1.0, 1)
    width = np.gcd.reduce(np.diff(edges))
    return LengthBins(edges[0] / 1000, width / 1000, int((edges[-1] - edges[0]) // width) + 1)


def _middles(lengths: pd.Series, bins: LengthBins) -> np.ndarray:
    """Each length's bin middle. A length outside the bins stays, and so matches no release."""
    held = bins.holding(lengths.to_numpy())
    return np.where(held >= 0, bins.middle(held), lengths)


def _without_unshared(
    releases: pd.DataFrame, group: np.ndarray, tables: list[UserTable], notes: list[str]
) -> pd.DataFrame:
    """Drop columns that split a group of releases in a way that its returns do not."""
    varies = releases.drop(columns="count").groupby(group).nunique(dropna=False).max() > 1
    for name, column in (
        ("time", "release_date"),
        ("length", "release_length"),
        ("event", "event"),
    ):
        if varies.get(name, False):
            raise InputError(
                f"{tables[1].name} does not give the {column} of its returns, which differs within "
                f"a group of {tables[0].name}; add it, or name it with --column {column}=HEADER"
            )
    if varies.any():
        notes.append(
            f"{tables[1].name} does not tell returns apart by {', '.join(varies.index[varies])}, "
            "so releases were pooled over that."
        )
    return releases.drop(columns=varies.index[varies])


def _without_empty_rows(records: TagRecords) -> TagRecords:
    """Such tables list every bin, and a group with no return; those rows record no fish."""
    returns = records.returns
    returns = returns[(returns["count"] > 0) | (returns["count"].isna() & returns["time"].notna())]
    holds_fish = np.append(records.releases["count"].to_numpy() != 0, False)
    holds_fish[returns["release"]] = True
    kept = keep_releases(replace(records, returns=returns), holds_fish[:-1])
    rows = {"releases": len(kept.releases), "returns": len(kept.returns)}
    empty = sum(records.rows_read.values()) - sum(rows.values())
    notes = (
        [f"{empty:,} rows of the two tables count no fish, and are not records."] if empty else []
    )
    return replace(kept, rows_read=rows, notes=(*records.notes, *notes))
