"""Which shape a table of tags has, and so which columns to read."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from natmort.data.files.columns import STANDARD, Column
from natmort.data.files.dates import holds_dates
from natmort.data.files.grids import Grid
from natmort.data.files.headers import header_key, missing_column, possible_columns
from natmort.data.files.sources import load_grid
from natmort.data.files.tables import check_named_columns, named_columns, parse_grids, recogniser
from natmort.data.files.years import holds_seasons
from natmort.data.formats.fish import read_fish, read_joined
from natmort.data.formats.grouped import read_grouped
from natmort.data.formats.liberty import LIBERTY
from natmort.data.formats.mark import FREQUENCY, HISTORY, read_rmark_table
from natmort.data.formats.matrix import read_matrix, return_column, return_years
from natmort.data.formats.releases import PLACES
from natmort.data.formats.tag_numbers import positions
from natmort.data.formats.timing import PARTS, timing_columns
from natmort.data.reading import Reading
from natmort.data.records import TagRecords
from natmort.errors import InputError

_RELEASED = [f"release_{part}" for part in PARTS]
_RECAPTURED = [*(f"recapture_{part}" for part in PARTS), *LIBERTY]
_OF_RELEASE = [
    *("tag_id", "tag_id_2", "event", "count", "release_length", "release_age", "programme"),
    *("region", "species", "sex", "release_latitude", "release_longitude", "tag_type", "reward"),
    *("tagger", "tags_released", "station", "condition", "quality", "cruise", "vessel"),
]
_OF_RETURN = ["fishery", "fate", "recapture_length", "tags_returned", *PLACES]
TAG_COLUMNS = [*_RELEASED, *_RECAPTURED, *_OF_RELEASE, *_OF_RETURN, "recaptured"]
# A doubt about one of these would change any estimate, so it always stops the run.
_ESSENTIAL = {
    *("tag_id", "event", "count", "recaptured", "release_length", "species", "programme", "region"),
    *_RELEASED,
    *_RECAPTURED,
}
_BARE_DATES = {
    "release_date": ("released", "tagged", "release", "marked", "daytagged", "dayreleased"),
    "recapture_date": (
        *("recaptured", "returned", "recovered", "recapture", "recap", "return"),
        *("dayrecaptured", "dayreturned", "dayrecovered", "daycaught"),
    ),
}
_MOST_IGNORED = 0.05
_BY_LIBERTY = "name days_at_liberty or years_at_liberty"
# In a table of returns these can only be of the recapture.
_CAPTURED = ("datecaptured", "capturedate", "dateofcapture")
_NUMBER_RELEASED = ("released", "releases", "tagged", "numbertagged", "ntagged", "marked", "nrel")
_NUMBER_RETURNED = ("recnumber", "recapnumber", "recaptures", "returns", "recoveries", "nreturned")


def read_tag_table(
    source: Any, returns: Any, reading: Reading, needs: Collection[str], returns_needed: bool
) -> TagRecords:
    """The screened records of a table, and of the table of returns if there is one."""
    known = [*_specs(TAG_COLUMNS, needs), HISTORY, FREQUENCY]
    recognise = recogniser([*known, Column("released", spellings=_NUMBER_RELEASED)], reading)
    load = partial(load_grid, recognise=recognise, encoding=reading.encoding, usage=reading.usage)
    grid = load(source, sheet=reading.sheet)
    if returns is not None:
        returned = load(
            returns,
            sheet=reading.returns_sheet,
            sheet_flag="--returns-sheet",
            frame_name="the DataFrame of returns",
        )
        check_named_columns([grid, returned], known, reading)
        records = _read_two_tables(grid, returned, reading, needs)
        return _with_no_return_ignored(records, grid, reading)
    check_named_columns([grid], known, reading)
    return _read_one_table(grid, reading, needs, returns_needed)


def _read_one_table(
    grid: Grid, reading: Reading, needs: Collection[str], returns_needed: bool
) -> TagRecords:
    reading = _with_seasons(grid, _with_bare_dates(grid, reading), "release")
    found = _found(grid, _specs(TAG_COLUMNS, needs), reading)
    if _found(grid, [HISTORY], reading) and not timing_columns("recapture", found):
        return read_rmark_table(parse_grids([(grid, [HISTORY, FREQUENCY])], reading)[0])
    has_returns = timing_columns("recapture", found) or "recaptured" in found
    if not has_returns and (years := return_years(grid.headers)):
        return _read_matrix(grid, years, reading)
    names = [*_release_timing(grid, found), *timing_columns("recapture", found), "recaptured"]
    if returns_needed and not has_returns:
        raise missing_column(
            grid.name,
            grid.headers,
            "recapture_date",
            f"give a table of --returns, or {_BY_LIBERTY}",
        )
    columns = _specs([*names, *_OF_RELEASE, *_OF_RETURN], needs)
    table = parse_grids([(grid, _with_plain_count(columns))], reading)[0]
    if "count" in found and not {"count", "tag_id"} & table.mapping.keys():
        header = next(one for one in grid.headers if header_key(one) in STANDARD["count"].fallbacks)
        raise InputError(
            f"{grid.name}: '{header}' could be each row's count of fish, or only its number; "
            f"give --column count={header}, or --column count= if each row is one fish"
        )
    return read_fish(table)


def _with_plain_count(columns: list[Column]) -> list[Column]:
    """Beside single fish, a header such as Number is too vague to be taken for a count."""
    return [replace(c, fallbacks=()) if c.name == "count" else c for c in columns]


def _with_bare_dates(grid: Grid, reading: Reading) -> Reading:
    """Headers such as Released and Recaptured name dates, if dates are what they hold."""
    named = named_columns(reading, grid)
    found = _found(grid, _specs(_BARE_DATES, ()), reading)
    pairs = [
        (name, header)
        for name, words in _BARE_DATES.items()
        for position, header in enumerate(grid.headers)
        if name not in found and name not in named and header not in named.values()
        if header_key(header) in words and holds_dates(grid.cells[position])
    ]
    return replace(reading, column=(*reading.column, *pairs))


def _with_seasons(grid: Grid, reading: Reading, bare: str) -> Reading:
    """A column of seasons such as 2001-02 gives years, though its header says season or date.

    `bare` is the moment that a header stands for if it names none.
    """
    named, pairs = named_columns(reading, grid), []
    for position, header in enumerate(grid.headers):
        key = header_key(header)
        if re.search("season|date", key) and header not in named.values():
            moments = [
                moment
                for moment in ("release", "recapture")
                for column in _specs([f"{moment}_quarter", f"{moment}_date"], ())
                if key in map(header_key, column.spellings)
            ]
            moments += [bare] * (key in ("season", "fishingseason", "date"))
            if moments and holds_seasons(grid.cells[position]):
                pairs.append((f"{moments[0]}_year", header))
    # Any column of years that the table has already comes first.
    taken = {*named, *_found(grid, _specs(["release_year", "recapture_year"], ()), reading)}
    return replace(reading, column=(*reading.column, *(x for x in pairs if x[0] not in taken)))


def _specs(names: Iterable[str], needs: Collection[str]) -> list[Column]:
    strict = _ESSENTIAL | {*needs, *(f"release_{name}" for name in needs)}
    columns = [replace(STANDARD[name], lenient=name not in strict) for name in names]
    # The number of tags put on a fish is a factor of its release, like any other.
    return [replace(c, kind="text") if c.name == "tags_released" else c for c in columns]


def _found(grid: Grid, columns: list[Column], reading: Reading) -> set[str]:
    return possible_columns(grid.headers, columns, named_columns(reading, grid))


def _release_timing(grid: Grid, found: Collection[str]) -> list[str]:
    if names := timing_columns("release", found):
        return names
    raise missing_column(grid.name, grid.headers, "release_date")


def _also(columns: list[Column], name: str, fallbacks: Iterable[str]) -> list[Column]:
    return [
        replace(column, fallbacks=(*column.fallbacks, *fallbacks))
        if column.name == name
        else column
        for column in columns
    ]


def _read_two_tables(
    released: Grid, returned: Grid, reading: Reading, needs: Collection[str]
) -> TagRecords:
    reading = _with_bare_dates(returned, _with_bare_dates(released, reading))
    reading = _with_seasons(returned, _with_seasons(released, reading, "release"), "recapture")
    found = _found(released, _specs(TAG_COLUMNS, needs), reading)
    release_columns = _specs([*_release_timing(released, found), *_OF_RELEASE], needs)
    return_columns = _timing_of_returns(returned, reading)
    tagged = [
        "tag_id" in _found(grid, _specs(["tag_id"], ()), reading) for grid in (released, returned)
    ]
    if all(tagged):
        return_columns = [replace(c, lenient=c.name in _RELEASED) for c in return_columns]
        return_columns += _specs(["tag_id", "tag_id_2", "count", *_OF_RETURN], needs)
        return_columns += [replace(STANDARD["recaptured"], lenient=True)]
        bare_length = ["length", *STANDARD["length"].spellings]
        return_columns = _with_plain_count(_also(return_columns, "recapture_length", bare_length))
        return_columns = _also(return_columns, "recapture_region", ["region", "area"])
        release_columns, reader = _with_plain_count(release_columns), read_joined
    elif any(tagged):
        lacking = returned if tagged[0] else released
        raise missing_column(lacking.name, lacking.headers, "tag_id")
    else:
        return_columns += _specs([*_OF_RETURN, *_OF_RELEASE], needs)
        return_columns = _also(_also(return_columns, "count", _NUMBER_RETURNED), "event", ["group"])
        release_columns = _also(
            _also(release_columns, "count", _NUMBER_RELEASED), "event", ["group"]
        )
        reader = read_grouped
    for bare in ("latitude", "longitude"):
        words = [bare, *STANDARD[bare].spellings]
        return_columns = _also(return_columns, f"recapture_{bare}", words)
    first, second = parse_grids([(released, release_columns), (returned, return_columns)], reading)
    return reader(first, replace(second, is_returns=True))


def _with_no_return_ignored(records: TagRecords, released: Grid, reading: Reading) -> TagRecords:
    """The table of releases may have recaptures of its own, which that of returns must repeat."""
    found = _found(released, _specs([*_RECAPTURED, "recaptured"], ()), reading)
    if records.format != "joined" or not (
        timing_columns("recapture", found) or "recaptured" in found
    ):
        return records
    try:
        alone = _read_one_table(released, reading, (), returns_needed=False)
    except InputError as error:
        # Not a refusal, since those columns may be something else.
        return replace(records, unread_recaptures=str(error).partition(";")[0])
    own, joined = (
        x.releases["tag_id"].iloc[x.returns["release"]].dropna() for x in (alone, records)
    )
    ignored = int((positions(own, joined) < 0).sum())
    said = f"{ignored:,} fish are recaptured in {records.name} but not in {records.returns_name}"
    if ignored > _MOST_IGNORED * (ignored + len(joined)):
        raise InputError(
            f"{said}, and only the second is read for returns; put every return in one table, or "
            "drop --returns"
        )
    notes = (f"{said}, and count as never returned.",) * bool(ignored)
    return replace(records, notes=(*records.notes, *notes))


def _timing_of_returns(grid: Grid, reading: Reading) -> list[Column]:
    """In a table of returns, a bare `date` or `year` is the recapture's unless that has its own."""
    columns = _specs([*_RECAPTURED, *_RELEASED], ())
    columns = _also(columns, "recapture_date", _CAPTURED)
    if not timing_columns("recapture", _found(grid, columns, reading) - {*LIBERTY}):
        for part in PARTS:
            columns = _also(columns, f"recapture_{part}", STANDARD[f"release_{part}"].fallbacks)
    found = _found(grid, columns, reading)
    if not timing_columns("recapture", found):
        raise missing_column(grid.name, grid.headers, "recapture_date", _BY_LIBERTY)
    used = [*timing_columns("recapture", found), *timing_columns("release", found)]
    return [column for column in columns if column.name in used]


def _read_matrix(grid: Grid, years: dict[str, int], reading: Reading) -> TagRecords:
    columns = _specs(["release_year", *_OF_RELEASE[2:]], ())
    columns = _also(columns, "count", _NUMBER_RELEASED)
    columns = [replace(c, required=c.name in ("release_year", "count")) for c in columns]
    if "release_year" not in _found(grid, columns, reading) and not grid.headers[0]:
        grid = replace(grid, headers=("release_year", *grid.headers[1:]))
    columns += [Column(return_column(year), "number", (header,)) for header, year in years.items()]
    table = parse_grids([(grid, columns)], reading)[0]
    # The years speak for themselves.
    notes = tuple(re.sub(r", returns in \d+ = '[^']*'", "", note) for note in table.notes)
    return read_matrix(replace(table, notes=notes), list(years.values()))
