"""Excel and OpenDocument workbooks."""

import zipfile
from io import BytesIO

import pyarrow as pa
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError

from natmort.data.files.grids import (
    ROWS_SEARCHED,
    Grid,
    Recogniser,
    find_header_row,
    grid_of_texts,
    noted,
    with_heading_above,
)
from natmort.data.files.limits import MAX_COLUMNS, check_bytes, check_limit
from natmort.data.files.opening import UserFile
from natmort.data.levels import cell_text
from natmort.errors import InputError, suggest


def read_workbook(
    file: UserFile, recognise: Recogniser, sheet: str | None, flag: str | None
) -> Grid:
    """The grid in the named sheet, or else in the only one whose headers we know.

    `flag` is the one that names a sheet of this file, if there is one.
    """
    sheets, has_several = _open(file, sheet, flag)
    tops = {}
    for name, content in sheets.items():
        if content.height and content.width:
            check_limit(file.name, content.width, MAX_COLUMNS, "columns")
            cells = content.to_python(skip_empty_area=False, nrows=ROWS_SEARCHED)
            tops[name] = [list(map(cell_text, row)) for row in cells]
    found = {name: find_header_row(top, recognise) for name, top in tops.items()}
    chosen = _only_sheet(file, {name: score for name, (_, score) in found.items()}, flag)
    top, (header_row, _) = tops[chosen], found[chosen]
    headers = with_heading_above(top, header_row, top[header_row], recognise)
    rows = sheets[chosen].to_python(skip_empty_area=False)[header_row + 1 :]
    columns = {
        str(position): pa.array([cell_text(row[position]) for row in rows], pa.large_string())
        for position in range(len(headers))
    }
    grid = grid_of_texts(file.name, headers, pa.table(columns), header_row + 1)
    return noted(grid, f"Read sheet '{chosen}' of {file.name}.") if has_several else grid


def sheet_names(file: UserFile) -> list[str]:
    """Of the sheets that have cells."""
    return [name for name, own in _open(file, None, None)[0].items() if own.height and own.width]


def _open(
    file: UserFile, sheet: str | None, flag: str | None
) -> tuple[dict[str, CalamineSheet], bool]:
    """The named sheet or else all, and whether the workbook has several."""
    try:
        if zipfile.is_zipfile(BytesIO(file.content)):
            with zipfile.ZipFile(BytesIO(file.content)) as archive:
                check_bytes(file.name, sum(part.file_size for part in archive.infolist()))
        book = CalamineWorkbook.from_filelike(BytesIO(file.content))
        names = book.sheet_names if sheet is None else [_named(file, book.sheet_names, sheet, flag)]
        return {name: book.get_sheet_by_name(name) for name in names}, len(book.sheet_names) > 1
    except PasswordError:
        raise InputError(f"{file.name} has a password; save a copy without one") from None
    except (CalamineError, zipfile.BadZipFile, NotImplementedError, UnicodeError, OSError):
        raise InputError(
            f"{file.name} is not a whole workbook; copy it again, unzip it, or save it as CSV"
        ) from None


def _named(file: UserFile, names: list[str], sheet: str, flag: str | None) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    raise InputError(f"{flag}: {file.name} has no sheet '{sheet}'; {suggest(sheet, names)}")


def _only_sheet(file: UserFile, scores: dict[str, int], flag: str | None) -> str:
    if not scores:
        raise InputError(
            f"{file.name} has no data in the sheet read; check that it was saved whole"
        )
    # A sheet of remarks may use one of our words, but not two of them as headers.
    tables = [name for name, score in scores.items() if score > 1] or list(scores)
    if len(tables) > 1:
        remedy = f"give {flag}, and {suggest('', tables)}" if flag else "save one in its own file"
        raise InputError(f"{file.name} has {len(tables)} sheets with data; {remedy}")
    return tables[0]
