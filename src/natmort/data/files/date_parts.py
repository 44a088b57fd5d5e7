"""Dates that are written as a year, and a quarter, month or day, in columns of their own."""

import numpy as np
import pandas as pd

from natmort.data.files.dates import MOST_UNREADABLE
from natmort.data.files.number_stream import is_whole

_HIGHEST = {"quarter": 4, "month": 12, "day": 31}
_MOST_LISTED = 20


def without_impossible_parts(frame: pd.DataFrame, file: str, notes: list[str]) -> pd.DataFrame:
    """A few such as month 13 count as undated, like free text. More are left to be refused."""
    for moment in ("release", "recapture"):
        names = {part: f"{moment}_{part}" for part in ("year", *_HIGHEST)}
        given = {part: frame[name] for part, name in names.items() if name in frame}
        parts = {part: own.to_numpy() for part, own in given.items() if own.dtype.kind == "f"}
        if "year" not in parts or f"{moment}_date" in frame:
            continue
        years, impossible = parts.pop("year"), np.zeros(len(frame), dtype=bool)
        for part, values in parts.items():
            impossible |= ~np.isnan(values) & ~is_whole(values, 1, _HIGHEST[part])
        if {"month", "day"} <= parts.keys():
            late = np.flatnonzero(~impossible & (parts["day"] > 28) & (years + parts["month"] > 0))
            dates = {"year": years[late], **{part: parts[part][late] for part in ("month", "day")}}
            impossible[late] = pd.to_datetime(dates, errors="coerce").isna()
        if not 0 < impossible.sum() <= MOST_UNREADABLE * np.isfinite(years[~impossible]).sum():
            continue
        rows = frame.index[impossible]
        more = f" and {len(rows) - _MOST_LISTED:,} more" if len(rows) > _MOST_LISTED else ""
        notes.append(
            f"In {file}, {len(rows):,} dates of {moment} have a {' or '.join(parts)} that cannot "
            f"be, and count as undated: rows {', '.join(map(str, rows[:_MOST_LISTED]))}{more}."
        )
        frame = frame.assign(**{names[x]: np.where(impossible, np.nan, parts[x]) for x in parts})
    return frame
