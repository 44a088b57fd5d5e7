"""Finding each return's release by its tag number, where a fish may carry two."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from natmort.data.left_out import (
    LEADING_ZEROS,
    NO_RELEASE,
    RETURN_OF_LEFT_OUT,
    TWO_FISH,
    leave_out_returns,
)
from natmort.data.records import TagRecords
from natmort.errors import InputError

SECOND = "tag_id_2"


def positions(tags: pd.Series, among: pd.Series) -> np.ndarray:
    """Where each tag first stands among others, or -1."""
    found = pc.index_in(pa.array(tags), pa.array(among), skip_nulls=True)
    return np.asarray(found.fill_null(-1)).astype(np.int64)


def numbers_in(rows: pd.DataFrame) -> list[pd.Series]:
    return [rows[name] for name in ("tag_id", SECOND) if name in rows]


def without_second_numbers(records: TagRecords) -> TagRecords:
    return replace(
        records,
        releases=records.releases.drop(columns=SECOND, errors="ignore"),
        returns=records.returns.drop(columns=SECOND, errors="ignore"),
    )


def join(records: TagRecords, numbers_read: list[pd.Series]) -> TagRecords:
    """Give each return its release, and that fish's first number.

    `numbers_read` also has those of the releases that were left out.
    """
    releases, returns = records.releases, records.returns
    release, doubtful = _releases_of(returns, releases)
    lost = release < 0
    if len(releases) and len(returns) and lost.all():
        raise InputError(
            f"no tag of {records.returns_name}, such as '{returns['tag_id'].iloc[0]}', is among "
            f"those of {records.name}, such as '{releases['tag_id'].iloc[0]}'; tag numbers are "
            "text, so write them alike in both, leading zeros included"
        )
    reasons = np.where(doubtful, TWO_FISH, "").astype(object)
    if lost.any():
        reasons[lost], notes = _why_lost(records, returns["tag_id"][lost], pd.concat(numbers_read))
        records = replace(records, notes=(*records.notes, *notes))
    returns = returns.assign(release=release)
    if SECOND in releases or SECOND in returns:
        first = releases["tag_id"].array.take(np.where(doubtful, -1, release), allow_fill=True)
        returns["tag_id"] = pd.Series(first, returns.index).fillna(returns["tag_id"])
    records = without_second_numbers(replace(records, returns=returns))
    for reason in (RETURN_OF_LEFT_OUT, LEADING_ZEROS, TWO_FISH, NO_RELEASE):
        records = leave_out_returns(records, reasons == reason, reason)
        reasons = reasons[reasons != reason]
    return records


def _releases_of(returns: pd.DataFrame, releases: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each return's release or -1, and whether its numbers fit another fish as well."""
    found = np.array([positions(x, y) for x in numbers_in(returns) for y in numbers_in(releases)])
    release = found.max(axis=0)
    doubtful = ((found >= 0) & (found != release)).any(axis=0)
    if SECOND not in releases:
        return release, doubtful
    shared = releases[SECOND][releases[SECOND].duplicated()]
    doubtful |= (found[0] < 0) & (positions(returns["tag_id"], shared) >= 0)
    if SECOND in returns:
        # Both numbers together settle it.
        second = releases[SECOND].array.take(found[0], allow_fill=True)
        both = (returns[SECOND].array == second).to_numpy(bool, na_value=False)
        release, doubtful = np.where(both, found[0], release), doubtful & ~both
    return release, doubtful


def _why_lost(
    records: TagRecords, tags: pd.Series, numbers: pd.Series
) -> tuple[np.ndarray, list[str]]:
    """The reason for each of the tags that match no release, and a note on lost zeros."""
    was_read = positions(tags, numbers) >= 0
    twin, notes = np.full(len(tags), -1), []
    if not was_read.all():
        twin[~was_read] = positions(_without_zeros(tags[~was_read]), _without_zeros(numbers))
    if (alike := twin >= 0).any():
        notes.append(
            f"{alike.sum():,} of the returns in {records.returns_name} (such as "
            f"{tags[alike].iloc[0]}) match a release in {records.name} but for leading zeros "
            f"({numbers.iloc[twin[alike][0]]}), and were left out."
        )
    return np.select([was_read, alike], [RETURN_OF_LEFT_OUT, LEADING_ZEROS], NO_RELEASE), notes


def _without_zeros(tags: pd.Series) -> pd.Series:
    return tags.str.lstrip("0")
