"""Tag records: the one shape that every tag file is read into."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from natmort.inference.result import Check

Resolution = Literal["day", "month", "quarter", "year"]
HARVESTED, RELEASED = FATES = ("harvested", "released")


@dataclass(frozen=True)
class UnusedColumn:
    """One of a table whose header was not recognised."""

    file: str
    header: str
    # Some of its distinct values.
    values: tuple[str, ...]
    of_returns: bool


@dataclass(frozen=True)
class TagRecords:
    """Releases and their returns, screened and selected.

    Times are in years of twelve equal months, at the middle of the day, month, quarter or year
    that the file gives: the first quarter of 2006 is 2006.125.

    `releases` has a plain 0..n index and a row per fish, or per batch of like fish, with
    `count` (may be fractional, or 0 for a bin that has returns), `time` and `event`. Where the
    file has them it also has `length` (cm; a bin's middle), `age` (years, at release), and any
    other column as text (categorical), under its recognised name or else its own header; only
    `release_latitude` and `release_longitude` are numbers, and `tag_id` plain strings.

    `returns` has `release` (a row of `releases`), `count` and `time` (NaN where undated), and
    where the file has them `fishery` (text), `fate` (one of FATES, or missing where unknown),
    `length` (cm, at recapture), `tags_returned`, `years_at_liberty`, `recapture_latitude` and
    `recapture_longitude` (degrees, as written: not screened) and `recapture_region` (text).
    """

    name: str
    format: str
    resolution: Resolution
    releases: pd.DataFrame
    returns: pd.DataFrame
    # The time of the file's latest return, before any selection and but for late strays.
    latest_return: float
    # Where the table was cut at a fixed time at liberty: for how long its returns are complete.
    years_complete: float | None = field(default=None, kw_only=True)
    # Assessment files hold releases that are already corrected for losses at tagging.
    corrected: bool = False
    # The months that one recorded time stands for, where that is less than `resolution`.
    period_months: float | None = field(default=None, kw_only=True)
    # A row per record that could not be used: `table`, `row`, `reason`, then what identifies it.
    left_out: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["table", "row", "reason"])
    )
    # Sentences on how the file was read, such as the mapping of its headers.
    notes: tuple[str, ...] = ()
    # What reading and screening found. Every analysis of these records shows them.
    checks: tuple[Check, ...] = ()
    # The `table`, `row` and `check` of each record that is used, and that screening doubts.
    doubtful: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    # As in `Reading`.
    defaults: int = field(default=3, kw_only=True)
    # Why the recaptures in a table of releases could not be held against the table of returns.
    unread_recaptures: str = field(default="", kw_only=True)
    # For "releases" and "returns": the records in the file, and those that the selection passed
    # over. The rest are used or left out.
    rows_read: Mapping[str, int] = field(default_factory=dict)
    rows_not_selected: Mapping[str, int] = field(default_factory=dict)
    # For each factor, the levels that only those rows have. An input may still name them.
    levels_not_selected: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)
    # The rows of releases that were left out, with every column, until the selection is made.
    unusable_releases: tuple[pd.DataFrame, ...] = ()
    # Of the fish left out of each table for each reason, those that the selection would not take.
    left_out_not_selected: Mapping[tuple[str, str], float] = field(default_factory=dict)
    # The name of a second file that has the returns, and the unit that the user gave for lengths.
    returns_name: str = ""
    length_unit: str | None = None
    # The file's own header for each recognised column.
    headers: Mapping[str, str] = field(default_factory=dict)
    # The same for each table apart, under the names that `--column` takes.
    table_headers: tuple[Mapping[str, str], ...] = field(default=(), kw_only=True)
    unused_columns: tuple[UnusedColumn, ...] = field(default=(), kw_only=True)
    # The file's row number of each release, and of each return.
    release_rows: np.ndarray | None = None
    return_rows: np.ndarray | None = None
    # Counts by year of release and of return, in any layout. By the convention of their field,
    # each year starts as its fish are released.
    recovery_matrix: bool = False
