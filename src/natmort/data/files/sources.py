"""The grid in any kind of table: text, workbook, Parquet or DataFrame."""

from json import JSONDecodeError
from typing import Any

import pandas as pd
import pyarrow as pa

from natmort.data.files.delimited import read_delimited
from natmort.data.files.grids import Grid, Recogniser, check_has_rows, noted, tidy_headers
from natmort.data.files.limits import MAX_COLUMNS, MAX_ROWS, check_bytes, check_limit
from natmort.data.files.opening import UserFile, as_utf8, open_file
from natmort.data.levels import cell_text
from natmort.errors import InputError
from natmort.settings import Usage, setting_name


def load_grid(
    source: Any,
    recognise: Recogniser,
    *,
    sheet: str | None = None,
    sheet_flag: str | None = "--sheet",
    encoding: str | None = None,
    frame_name: str = "the DataFrame",
    usage: Usage | None = None,
) -> Grid:
    """Tell the format by the content, never by the file's extension."""
    usage = usage or Usage()
    if isinstance(source, pd.DataFrame):
        grid = _grid_of_frame(frame_name, source)
    elif (file := open_file(source)).is_workbook:
        from natmort.data.files.workbooks import read_workbook

        grid = read_workbook(file, recognise, sheet, sheet_flag)
        usage.use(setting_name(sheet_flag or ""))
    elif file.is_parquet:
        grid = _grid_of_frame(file.name, _read_parquet(file))
    else:
        if file.needs_encoding:
            usage.use("encoding")
        content, notes = as_utf8(file, encoding)
        grid = noted(read_delimited(file.name, content, recognise), *notes)
    check_has_rows(grid)
    return grid


def _grid_of_frame(name: str, frame: pd.DataFrame) -> Grid:
    """Rows are numbered from 1, in order."""
    check_limit(name, len(frame), MAX_ROWS, "rows")
    check_limit(name, frame.shape[1], MAX_COLUMNS, "columns")
    if named := [level for level in frame.index.names if level is not None and level not in frame]:
        frame = frame.reset_index(named)
    headers = tidy_headers([cell_text(header) for header in frame.columns])
    cells = frame.set_axis(range(len(headers)), axis=1).set_axis(range(1, len(frame) + 1), axis=0)
    if len(headers) > 1 and cells[0].hasnans:
        cells = cells.dropna(how="all")
    return Grid(name, headers, cells)


def _read_parquet(file: UserFile) -> pd.DataFrame:
    from pyarrow import parquet

    try:
        reader = parquet.ParquetFile(pa.BufferReader(file.content))
        declared = reader.metadata
        check_limit(file.name, declared.num_rows, MAX_ROWS, "rows")
        check_limit(file.name, declared.num_columns, MAX_COLUMNS, "columns")
        stored = sum(declared.row_group(n).total_byte_size for n in range(declared.num_row_groups))
        # Parquet stores a repeated value once, but each cell takes room when it is read.
        check_bytes(file.name, max(stored, declared.num_rows * declared.num_columns * 8))
        return reader.read().to_pandas(date_as_object=False)
    except (pa.ArrowException, OSError, UnicodeError, JSONDecodeError, KeyError):
        raise InputError(f"{file.name} is a damaged Parquet file; copy it again") from None
