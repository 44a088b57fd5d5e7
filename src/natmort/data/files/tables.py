"""The one reader of users' tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.files.columns import STANDARD, Column
from natmort.data.files.date_parts import without_impossible_parts
from natmort.data.files.dates import Dates, read_dates
from natmort.data.files.grids import Grid, Recogniser
from natmort.data.files.headers import (
    CM_PER_UNIT,
    YEARS_PER,
    find_header,
    header_counter,
    match_headers,
    missing_column,
    split_time_unit,
    split_unit,
)
from natmort.data.files.sources import load_grid
from natmort.data.files.values import (
    Cells,
    decimal_mark,
    read_degrees,
    read_numbers,
    read_yes_no,
    without_seasons,
)
from natmort.data.levels import as_levels, as_tag_numbers
from natmort.data.reading import Reading
from natmort.errors import InputError, suggest
from natmort.inference.result import Check
from natmort.settings import Usage


@dataclass(frozen=True)
class UserTable:
    """A table as it was understood.

    `frame` has the recognised columns under our names: numbers and lengths (cm) as floats, dates
    as datetimes, yes and no as nullable booleans, tag numbers as strings and text as categories.
    Other columns are text, under their own headers. The index is the row's number in the file.
    """

    name: str
    frame: pd.DataFrame
    # The file's header for each recognised column.
    mapping: Mapping[str, str]
    notes: tuple[str, ...] = ()
    dates: Mapping[str, Dates] = field(default_factory=dict)
    # The columns of years that were written as seasons, such as 2001-02.
    seasons: tuple[str, ...] = ()
    usage: Usage = field(default_factory=Usage)
    # Whether it is a table of returns, beside one of releases.
    is_returns: bool = False
    # What screening found, once rows were selected.
    checks: tuple[Check, ...] = ()

    def refuse(self, faulty: Any, column: str, fault: str) -> None:
        """Raise an error at the first row that a mask picks, if any. `fault` follows the value."""
        faulty = np.asarray(faulty, dtype=bool)
        if faulty.any():
            row = int(faulty.argmax())
            value = self.frame[column].iloc[row]
            shown = f"{value:g}" if isinstance(value, float) else f"'{value}'"
            more = f" ({faulty.sum():,} rows are like this)" if faulty.sum() > 1 else ""
            raise InputError(
                f"{self.name}, row {self.frame.index[row]}, column "
                f"'{self.mapping.get(column, column)}': "
                f"{'an empty cell' if pd.isna(value) else shown} {fault}{more}"
            )


def read_table(
    source: Any, columns: Iterable[Column | str], reading: Reading | None = None
) -> UserTable:
    """Read a path or a DataFrame. A column given by name is the standard one, and optional."""
    specs = [STANDARD[column] if isinstance(column, str) else column for column in columns]
    reading = reading or Reading()
    grid = load_grid(
        source,
        recogniser(specs, reading),
        sheet=reading.sheet,
        sheet_flag="--sheet" if reading.is_main else None,
        encoding=reading.encoding,
        usage=reading.usage,
    )
    if reading.is_main:
        check_named_columns([grid], specs, reading)
    return parse_grids([(grid, specs)], reading)[0]


def recogniser(columns: Sequence[Column], reading: Reading) -> Recogniser:
    named = [header for _, header in reading.column]
    return header_counter(columns, named)


def named_columns(reading: Reading, grid: Grid) -> dict[str, str]:
    """The choices of `--column` that this grid can meet. An empty header means no such column."""
    named: dict[str, str] = {}
    for name, header in reading.column:
        place = find_header(grid.headers, header) if header else None
        if header and place is None:
            continue
        other = named.setdefault(name.lower(), header)
        if (find_header(grid.headers, other) if other else None) != place:
            raise InputError(
                f"--column: {name} is given as both '{other}' and '{header}' of {grid.name}; "
                "keep one"
            )
    return named


def check_named_columns(grids: Sequence[Grid], columns: Sequence[Column], reading: Reading) -> None:
    """Refuse a `--column` that fits none of these tables, unless it may be meant for another."""
    names = dict.fromkeys(column.name for column in columns)
    headers = [header for grid in grids for header in grid.headers]
    others = reading.tables > len(grids)
    for name, header in reading.column:
        found = not header or any(find_header(grid.headers, header) is not None for grid in grids)
        if others and not name.lower().startswith(("release_", "recapture")) and not found:
            continue
        if name.lower() not in names and not (others and name.lower() in STANDARD):
            raise InputError(f"--column: '{name}' is not a column; {suggest(name, names)}")
        if not found:
            files = " or ".join(grid.name for grid in grids)
            raise InputError(
                f"--column: no header of {files} is '{header}'; {suggest(header, headers)}"
            )


def parse_grids(
    grids: Sequence[tuple[Grid, Sequence[Column]]], reading: Reading
) -> list[UserTable]:
    """Understand tables that belong together, and so share one order of day and month."""
    found = [_find_columns(grid, columns, reading) for grid, columns in grids]
    written = {
        (number, column.name): Cells.of(grid, position, column.lenient and not column.required)
        for number, ((grid, _), (places, _)) in enumerate(zip(grids, found, strict=True))
        for column, position in places.items()
        if column.kind == "date" and grid.cells[position].dtype.kind != "M"
    }
    date_notes: list[str] = []
    parsed = read_dates(list(written.values()), reading, date_notes) if written else []
    tables = []
    for number, ((grid, _), (places, notes)) in enumerate(zip(grids, found, strict=True)):
        dates = {name: one for (n, name), one in zip(written, parsed, strict=True) if n == number}
        frame, seasons = _frame(grid, places, dates, reading, notes)
        frame = without_impossible_parts(frame, grid.name, notes)
        mapping = {column.name: grid.headers[position] for column, position in places.items()}
        notes += date_notes if number == len(grids) - 1 else []
        about = (tuple(notes), dates, seasons, reading.usage)
        tables.append(UserTable(grid.name, frame, mapping, *about))
    return tables


def _find_columns(
    grid: Grid, columns: Sequence[Column], reading: Reading
) -> tuple[dict[Column, int], list[str]]:
    positions, doubts = match_headers(
        grid.name, grid.headers, columns, named_columns(reading, grid)
    )
    by_name = {column.name: column for column in columns}
    named = by_name.keys() & named_columns(reading, grid).keys()
    reading.usage.use("column", *(f"column {name}" for name in named))
    for column in columns:
        if column.required and column.name not in positions:
            raise missing_column(grid.name, grid.headers, column.name)
    shown = (
        name if grid.headers[position] == name else f"{name} = '{grid.headers[position]}'"
        for name, position in positions.items()
    )
    notes = [*grid.notes, f"Columns read from {grid.name}: {', '.join(shown)}.", *doubts]
    return {by_name[name]: position for name, position in positions.items()}, notes


def _frame(
    grid: Grid,
    places: Mapping[Column, int],
    dates: Mapping[str, Dates],
    reading: Reading,
    notes: list[str],
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The values, and the columns that were written as seasons."""
    # Only a table of fish has gaps in its numbers as a matter of course.
    of_fish = reading.is_main and any(column.kind in ("date", "year") for column in places)
    written = {
        column: Cells.of(grid, position, column.lenient and not column.required, of_fish)
        for column, position in places.items()
        if column.kind in ("number", "year", "length", "degrees", "age", "rate")
        and not _is_numeric(grid.cells[position])
    }
    seasons = []
    for column, cells in written.items():
        if column.kind == "year" and (years := without_seasons(cells)):
            written[column] = years
            seasons.append(column.name)
            header = grid.headers[cells.position]
            notes.append(f"Each season in '{header}' goes by the year in which it starts.")
    mark = decimal_mark(list(written.values()), reading, notes)
    values: dict[str, Any] = {}
    for column, position in places.items():
        raw = grid.cells[position]
        if column.kind == "date":
            values[column.name] = (
                dates[column.name].values if column.name in dates else _calendar_days(raw)
            )
        elif column.kind == "yes-no":
            values[column.name] = read_yes_no(Cells.of(grid, position, column.lenient), notes)
        elif column.kind in ("text", "tag"):
            values[column.name] = (as_levels if column.kind == "text" else as_tag_numbers)(raw)
        else:
            is_length = column.kind == "length"
            scale = _cm_per_unit(grid, position, column, reading, notes) if is_length else None
            values[column.name] = _numbers(raw, written.get(column), column, mark, scale, notes)
            if column.kind in ("age", "rate"):
                values[column.name] = values[column.name] * _years(grid, position, column, notes)
    for position, header in enumerate(grid.headers):
        if position not in places.values():
            taken = [*values, *named_columns(reading, grid)]
            values[free_name(header or f"column_{position + 1}", taken)] = as_levels(
                grid.cells[position]
            )
    return pd.DataFrame(values, index=grid.cells.index, copy=False), tuple(seasons)


def free_name(name: str, taken: Iterable[str]) -> str:
    """A name, numbered if it is taken."""
    taken = set(taken)
    options = (name if number == 1 else f"{name}_{number}" for number in range(1, len(taken) + 2))
    return next(option for option in options if option not in taken)


def _is_numeric(raw: pd.Series) -> bool:
    return raw.dtype.kind in "iuf" and not np.isinf(raw.to_numpy(float, na_value=np.nan)).any()


def _calendar_days(raw: pd.Series) -> np.ndarray:
    """Dates as they stand on the calendar where they were recorded."""
    stamps = pd.DatetimeIndex(raw).tz_localize(None)
    return stamps.to_numpy().astype("datetime64[D]").astype("datetime64[s]")


def _numbers(
    raw: pd.Series,
    cells: Cells | None,
    column: Column,
    mark: str | None,
    scale: float | None,
    notes: list[str],
) -> np.ndarray:
    if cells is None:
        numbers = raw.to_numpy(float, na_value=np.nan)
    elif column.kind == "degrees":
        numbers = read_degrees(cells, notes)
    else:
        units = {unit: cm / scale for unit, cm in CM_PER_UNIT.items()} if scale else None
        numbers = read_numbers(cells, mark, notes, units)
    # Rounded, so that 410 mm is 41 cm exactly and stays on its side of a class edge.
    return numbers if scale in (None, 1) else np.round(numbers * scale, 9)


def _years(grid: Grid, position: int, column: Column, notes: list[str]) -> float:
    """In the unit that a header states. A rate is not converted, since its error has no header."""
    header = grid.headers[position]
    unit = split_time_unit(header)[1] or "year"
    if unit != "year" and column.kind == "rate":
        raise InputError(
            f"{grid.name}: the header '{header}' says per {unit}, and rates are read per year; "
            f"multiply them and their errors by {1 / YEARS_PER[unit]:.0f}, and correct the header"
        )
    if unit != "year":
        notes.append(f"Ages in '{header}' were converted from {unit}s to years.")
    return YEARS_PER[unit]


def _cm_per_unit(
    grid: Grid, position: int, column: Column, reading: Reading, notes: list[str]
) -> float:
    header = grid.headers[position]
    stated = split_unit(header)[1]
    if stated and reading.length_unit not in (None, stated) and not column.lenient:
        raise InputError(
            f"{grid.name}: the header '{header}' says {stated}, and --length-unit says "
            f"{reading.length_unit}; drop the option, or correct the header"
        )
    reading.usage.use("length_unit")
    unit = stated or reading.length_unit or "cm"
    if unit != "cm":
        notes.append(f"Lengths in '{header}' were converted from {unit} to cm.")
    return CM_PER_UNIT[unit]
