"""Tables of single fish: one row per fish, or releases and returns joined on the tag number."""

from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.data.files.tables import UserTable
from natmort.data.formats.fates import notes_on_fates, read_fates
from natmort.data.formats.liberty import dated_by_liberty
from natmort.data.formats.releases import (
    counts_of,
    leave_out_future,
    leave_out_incomplete,
    records_of,
    releases_of,
    returns_of,
)
from natmort.data.formats.tag_numbers import join, numbers_in, positions, without_second_numbers
from natmort.data.formats.timing import Timing, coarsest, read_timing, read_timings, timing_columns
from natmort.data.left_out import (
    NO_TAG,
    NOT_RECAPTURED,
    REPEATED_TAG,
    SECOND_RETURN,
    leave_out_early_returns,
    leave_out_releases,
    leave_out_returns,
    with_latest_return,
)
from natmort.data.records import Resolution, TagRecords
from natmort.errors import InputError


def read_fish(table: UserTable) -> TagRecords:
    """One row per fish, or per batch of fish with one fate."""
    released, recaptured = read_timings(table, table)
    recaptured = recaptured or Timing(np.full(len(table.frame), np.nan), released.resolution)
    resolution = coarsest([released, recaptured])
    is_return, notes = _returned(table, recaptured)
    if "fate" in table.mapping and 2 * read_fates(table)[~is_return].notna().sum() > max(
        (~is_return).sum(), 20
    ):
        notes.append(
            f"'{table.mapping['fate']}' is filled for fish that never came back, so it is not "
            "taken as the fate of a return."
        )
        table = replace(table, mapping={x: own for x, own in table.mapping.items() if x != "fate"})
    releases = releases_of(table, released.at(resolution), resolution)
    counts = releases["count"].to_numpy()
    returns = returns_of(table, np.arange(len(releases)), counts, recaptured, resolution)
    notes += notes_on_fates(table, is_return)
    records = records_of("fish", [table], resolution, releases, returns[is_return], *notes)
    is_batches = "count" in table.mapping and "tag_id" not in releases
    records = replace(records, recovery_matrix=_is_matrix(recaptured, resolution, is_batches))
    records = dated_by_liberty(without_second_numbers(records))
    if "recaptured" in table.mapping:
        denied = ~table.frame["recaptured"].to_numpy(bool, na_value=True)[is_return]
        records = leave_out_returns(records, denied, NOT_RECAPTURED)
    records = _leave_out_impossible(leave_out_incomplete(records))
    if "tag_id" in table.mapping:
        records = _leave_out_repeated_rows(records)
    return with_latest_return(_without_empty_batches(records))


def read_joined(release_table: UserTable, return_table: UserTable) -> TagRecords:
    """Releases and returns in two tables. A repeated tag belongs to its earliest release."""
    released, recaptured = read_timings(release_table, return_table)
    assert recaptured is not None
    resolution = coarsest([released, recaptured])
    releases = releases_of(release_table, released.at(resolution), resolution)
    unmatched = np.full(len(return_table.frame), -1)
    returns = returns_of(return_table, unmatched, counts_of(return_table), recaptured, resolution)
    tables, notes = [release_table, return_table], notes_on_fates(return_table)
    if "recaptured" in return_table.mapping:
        # Beside a date, "returned: no" may mean that the fish was not put back.
        denied = ~return_table.frame["recaptured"].to_numpy(bool, na_value=True)
        denied &= np.isnan(recaptured.times if recaptured.liberty is None else recaptured.liberty)
        if denied.any():
            returns = returns[~denied]
            notes.append(
                f"{denied.sum():,} rows of {return_table.name} have no date and a no under "
                f"'{return_table.mapping['recaptured']}', so they are not returns."
            )
    records = records_of("joined", tables, resolution, releases, returns, *notes)
    records = replace(records, recovery_matrix=_is_matrix(recaptured, resolution, False))
    records = leave_out_releases(records, releases["tag_id"].isna(), NO_TAG)
    records = leave_out_returns(records, returns["tag_id"].isna(), NO_TAG)
    numbers_read = numbers_in(records.releases)
    records = leave_out_future(leave_out_incomplete(records))
    records = leave_out_releases(records, _repeats(records.releases), REPEATED_TAG)
    records = join(records, numbers_read)
    if recaptured.liberty is not None:
        records = leave_out_future(dated_by_liberty(records))
    records = leave_out_early_returns(records)
    records = leave_out_returns(records, _repeats(records.returns), SECOND_RETURN)
    notes = _disagreements(records, read_timing(return_table, "release"), return_table)
    records = replace(records, notes=tuple(dict.fromkeys([*records.notes, *notes])))
    return with_latest_return(_without_empty_batches(records))


def _is_matrix(recaptured: Timing, resolution: Resolution, is_batches: bool) -> bool:
    """Batches by year are a recovery matrix in long form; whole years at liberty make one too."""
    if recaptured.liberty is not None:
        return recaptured.resolution == "year"
    return is_batches and resolution == "year"


def _returned(table: UserTable, recaptured: Timing) -> tuple[np.ndarray, list[str]]:
    """Which rows are returns. One with no date shows in the other columns of a recapture."""
    frame, by_liberty = table.frame, recaptured.liberty is not None
    returned = ~np.isnan(recaptured.times if recaptured.liberty is None else recaptured.liberty)
    if "recapture_date" in table.dates:
        returned |= table.dates["recapture_date"].unknown
    if "recapture_year" in timing_columns("recapture", table.mapping):
        returned |= frame["recapture_year"].notna().to_numpy()
    if "recaptured" in table.mapping:
        if by_liberty:
            # A fish that never came back may be given its time at liberty so far, or 0.
            returned &= frame["recaptured"].to_numpy(bool, na_value=True)
        return returned | frame["recaptured"].to_numpy(bool, na_value=False), []
    notes = []
    for name in ("recapture_length", "tags_returned", "fishery", "fate"):
        if name not in table.mapping:
            continue
        values = read_fates(table) if name == "fate" else frame[name]
        filled = np.asarray(values.notna() if name in ("fishery", "fate") else values > 0)
        undated = filled & ~returned
        # A column that is filled for most fish, returned or not, says nothing of a return.
        if 0 < undated.sum() <= min((filled & returned).sum(), (~returned).sum() / 2):
            notes.append(
                f"{undated.sum():,} rows of {table.name} have no recapture date but do have "
                f"'{table.mapping[name]}', and count as undated returns; a column `recaptured` "
                "of yes and no overrides this."
            )
            returned |= undated
    return returned, notes


def _leave_out_impossible(records: TagRecords) -> TagRecords:
    return leave_out_early_returns(leave_out_future(records))


def _without_empty_batches(records: TagRecords) -> TagRecords:
    return leave_out_releases(records, records.releases["count"] == 0, "a count of zero")


def _repeats(rows: pd.DataFrame, tie_breaks: pd.DataFrame | None = None) -> np.ndarray:
    """All rows of a tag but its earliest. Ties go by content, so that row order cannot matter."""
    tags, _ = pd.factorize(rows["tag_id"])
    repeated = (np.bincount(tags + 1)[tags + 1] > 1) & (tags >= 0)
    if repeated.any():
        rivals = rows[repeated].drop(columns="release", errors="ignore")
        keys = [rivals["time"], *([] if tie_breaks is None else tie_breaks[repeated].T.to_numpy())]
        keys += [rivals.isna().sum(axis=1), *_sortable(rivals)]
        order = np.lexsort([*keys[::-1], tags[repeated]])
        later = np.zeros(len(rivals), dtype=bool)
        later[order[1:]] = np.diff(tags[repeated][order]) == 0
        repeated[repeated] = later
    return repeated


def _sortable(rows: pd.DataFrame) -> list[np.ndarray]:
    return [pd.factorize(rows[name], sort=True)[0] for name in sorted(rows.columns)]


def _leave_out_repeated_rows(records: TagRecords) -> TagRecords:
    """Of one tag's rows keep the earliest release, and of those the earliest return."""
    releases, of_release = records.releases, records.returns["release"].to_numpy()
    repeats = _repeats(releases)
    if not repeats.any():
        return records
    if 2 * repeats.sum() > len(repeats) > 10:
        raise InputError(
            f"{records.name}: most values of '{records.headers['tag_id']}' repeat, so they are not "
            "the numbers of single tags; name those with --column tag_id=HEADER, or give "
            "--column tag_id= if there are none"
        )
    fates = records.returns.drop(columns="release")
    ranks = np.full((len(releases), 1 + fates.shape[1]), np.inf)
    ranks[of_release] = np.column_stack([fates["time"].fillna(1e9), *_sortable(fates)])
    repeats = _repeats(releases, pd.DataFrame(ranks))
    tags = releases["tag_id"]
    already_returned = positions(tags, tags[~repeats & np.isfinite(ranks[:, 0])]) >= 0
    records = leave_out_returns(records, (repeats & already_returned)[of_release], SECOND_RETURN)
    return leave_out_releases(records, repeats, REPEATED_TAG)


def _disagreements(records: TagRecords, released: Timing | None, table: UserTable) -> list[str]:
    """A table of returns often repeats the release date, which tests the join."""
    if (
        released is None
        or coarsest([released, Timing(np.empty(0), records.resolution)]) != records.resolution
    ):
        return []
    stated = pd.Series(released.at(records.resolution), table.frame.index)[records.returns.index]
    joined = records.releases["time"].to_numpy()[records.returns["release"]]
    # A day's difference comes from time zones.
    differ = stated.index[np.abs(stated - joined) > 1.5 / 336]
    if differ.empty:
        return []
    return [
        f"{len(differ):,} returns in {table.name} (the first in row {differ[0]}) give another "
        f"release date than {records.name}, whose date was used."
    ]
