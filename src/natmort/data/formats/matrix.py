"""A recovery matrix: a row for each year of release, and a column for each year of return."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.data.files.tables import UserTable
from natmort.data.files.years import season_start
from natmort.data.formats.releases import leave_out_incomplete, records_of, releases_of
from natmort.data.formats.timing import whole_numbers
from natmort.data.left_out import leave_out_early_returns
from natmort.data.records import TagRecords
from natmort.errors import InputError

# R puts an X before a header that is a number.
_YEAR = re.compile(r"(?i)(?:x|y|yr|year)?[ _.]?([0-9]{1,4})")


def return_years(headers: Sequence[str]) -> dict[str, int]:
    """The headers that are years, or seasons such as 2001-02."""
    years = {header: int(match[1]) for header in headers if (match := _YEAR.fullmatch(header))}
    return years | {header: year for header in headers if (year := season_start(header))}


def return_column(year: int) -> str:
    return f"returns in {year}"


def read_matrix(table: UserTable, years: Sequence[int]) -> TagRecords:
    years = sorted(years)
    if years != list(range(years[0], years[-1] + 1)):
        raise InputError(
            f"{table.name}: the years of return skip or repeat between {years[0]} and {years[-1]}; "
            "give one column for each year, with 0 where no tag came back"
        )
    released = whole_numbers(table, "release_year", 0, 9999, "a year")
    table.refuse(
        released == years[0] - 1,
        "release_year",
        f"has no column of returns for its own year. If no tag came back then, add a column "
        f"{years[0] - 1} of zeros; if returns were not recorded then, remove this row; if each "
        "column is headed by the year in which its season ends, head it by the year before",
    )
    table.refuse(
        (released < years[0]) | (released > years[-1] + 1),
        "release_year",
        f"is outside the columns' years of return, {years[0]} to {years[-1]}; head each column "
        "with its calendar year, from that of the first release",
    )
    names = [return_column(year) for year in years]
    for year, name in zip(years, names, strict=True):
        table.refuse(
            (released <= year) & ~(table.frame[name] >= 0),
            name,
            "is not a number of returns; give 0 where no tag came back",
        )
    counts = table.frame[names].to_numpy()
    table.refuse(
        np.where(counts > 0, counts, 0).sum(axis=1) > table.frame["count"],
        "count",
        "is fewer than the returns in its row; check that it is the number released",
    )
    row, column = np.nonzero(counts > 0)
    returns = pd.DataFrame(
        {"release": row, "count": counts[row, column], "time": years[0] + column + 0.5},
        index=table.frame.index[row],
    )
    releases = releases_of(table, released + 0.5, "year").drop(columns=names)
    note = f"{table.name} is a recovery matrix, with returns from {years[0]} to {years[-1]}."
    records = records_of("matrix", [table], "year", releases, returns, note)
    records = leave_out_early_returns(leave_out_incomplete(records))
    headers = {name: header for name, header in records.headers.items() if name not in names}
    return replace(records, latest_return=years[-1] + 0.5, headers=headers, recovery_matrix=True)
