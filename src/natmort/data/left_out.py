"""Leaving records out, each with its reason, so that none disappears silently.

While records are being screened, `releases` and `returns` are indexed by their row in the file.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.records import TagRecords
from natmort.data.times import time_labels

RETURN_OF_LEFT_OUT = "its release was left out"
NO_RELEASE = "a return with no release"
BEFORE_RELEASE = "a return before its release"
REPEATED_TAG, SECOND_RETURN = "a repeated tag", "a second return of one fish"
NO_TAG, NOT_RECAPTURED = "no tag number", "a return of a fish marked as not recaptured"
FUTURE_RELEASE, FUTURE_RETURN = "a release in the future", "a return in the future"
LEADING_ZEROS = "a tag number that matches a release but for leading zeros"
TWO_FISH = "tag numbers that fit two fish"
# Every other reason is an empty cell.
CURES = {
    LEADING_ZEROS: "Write the tag numbers alike in both files, leading zeros included.",
    BEFORE_RELEASE: "Correct the dates, and look for swapped columns or a swapped day and month.",
    FUTURE_RELEASE: "Correct the dates, and look for a mistyped year.",
    FUTURE_RETURN: "Correct the dates, and look for a mistyped year.",
    NO_RELEASE: "Add the missing releases, or correct the tag numbers.",
    TWO_FISH: "Correct the numbers, or give both of a fish's numbers on its return.",
    NO_TAG: "Fill in the numbers, or remove the rows of fish that were not tagged.",
    REPEATED_TAG: "Remove the repeated rows, or give each fish its own tag number.",
    NOT_RECAPTURED: "Make the recapture dates and the column of yes and no agree.",
}
ONLY_RETURNS_REMEDY = (
    "Mortality needs the fish that never came back too: give the table of releases, and this one "
    "as --returns."
)


def leave_out_releases(records: TagRecords, unusable: Any, reason: str) -> TagRecords:
    """Leave out the releases that a mask picks, and their returns with them."""
    unusable = np.asarray(unusable, dtype=bool)
    if not unusable.any():
        return records
    rows = records.releases[unusable]
    records = replace(
        _listed(records, "releases", rows, reason),
        unusable_releases=(*records.unusable_releases, rows),
    )
    orphaned = np.append(unusable, False)[records.returns["release"].to_numpy()]
    return keep_releases(leave_out_returns(records, orphaned, RETURN_OF_LEFT_OUT), ~unusable)


def leave_out_returns(records: TagRecords, unusable: Any, reason: str) -> TagRecords:
    """Leave out the returns that a mask picks. Their fish count as released and not returned."""
    unusable = np.asarray(unusable, dtype=bool)
    if not unusable.any():
        return records
    records = _listed(records, "returns", records.returns[unusable], reason)
    return replace(records, returns=records.returns[~unusable])


def as_asked(before: TagRecords, after: TagRecords) -> TagRecords:
    """`after`, where what it has left out since `before` went by a setting, and so is no loss."""
    rows = after.left_out.iloc[len(before.left_out) :]
    asked = fish_left_out(rows).groupby([rows["table"], rows["reason"]]).sum().to_dict()
    known = after.left_out_not_selected
    asked = {key: fish + known.get(key, 0.0) for key, fish in asked.items()}
    return replace(after, left_out_not_selected={**known, **asked})


def keep_releases(records: TagRecords, kept: np.ndarray) -> TagRecords:
    """The releases that a mask picks, with their returns and those that have no release (-1)."""
    release = records.returns["release"].to_numpy()
    new_position = np.append(np.cumsum(kept) - 1, -1)
    returns = records.returns.assign(release=new_position[release])
    return replace(
        records, releases=records.releases[kept], returns=returns[np.append(kept, True)[release]]
    )


def leave_out_early_returns(records: TagRecords) -> TagRecords:
    released = records.releases["time"].to_numpy()[records.returns["release"].to_numpy()]
    return leave_out_returns(records, records.returns["time"] < released - 1e-9, BEFORE_RELEASE)


def with_latest_return(records: TagRecords) -> TagRecords:
    """Note the latest usable return; in a file with none, the latest release."""
    times = records.returns["time"][records.returns["count"] > 0]
    latest = times.max() if times.notna().any() else records.releases["time"].max()
    return replace(records, latest_return=float(latest))


def count_reasons(left_out: pd.DataFrame) -> pd.DataFrame:
    """The `rows` and `fish` left out of each `table` for each `reason`."""
    fish = left_out["count"] if "count" in left_out else pd.Series(0.0, left_out.index)
    by_reason = fish.groupby([left_out["table"], left_out["reason"]])
    return pd.DataFrame({"rows": by_reason.size(), "fish": by_reason.sum()}).reset_index()


def holds_only_returns(records: TagRecords) -> bool:
    """Whether every fish came back, as it seems to when a table of returns is given alone."""
    return bool(records.returns["count"].sum() >= records.releases["count"].sum() > 20)


def fish_left_out(left_out: pd.DataFrame) -> pd.Series:
    """For each row that was left out. One with no count is taken as one fish."""
    return left_out.get("count", pd.Series(1.0, left_out.index)).astype(float).fillna(1.0)


def _listed(records: TagRecords, table: str, rows: pd.DataFrame, reason: str) -> TagRecords:
    listing = pd.DataFrame({"table": table, "row": rows.index.to_numpy(), "reason": reason})
    for name in ("tag_id", "event"):
        if name in rows:
            listing[name] = rows[name].astype(object).to_numpy()
    if table == "returns" and "event" in records.releases and (rows["release"] >= 0).all():
        listing["event"] = np.asarray(records.releases["event"].array[rows["release"]], object)
    listing["date"] = time_labels(rows["time"], records.resolution)
    for name in ("length", "count"):
        if name in rows:
            listing[name] = rows[name].to_numpy()
    earlier = [records.left_out] if len(records.left_out) else []
    return replace(records, left_out=pd.concat([*earlier, listing], ignore_index=True))
