"""Cells as numbers, lengths, degrees, or yes and no."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from natmort.data.files.grids import Grid
from natmort.data.files.years import season_start
from natmort.data.levels import distinct_texts
from natmort.data.reading import Reading
from natmort.errors import InputError

# Words for a value that exists and is not known, where a number or a date should be.
UNKNOWN = frozenset(("?", "??", "???", "unk", "unkn", "unknown", "not recorded", "no date"))
NO_VALUE = frozenset(("none", "nil", "nd", "n.d.", "n.a.", "missing", "(blank)", "(null)", "---"))

_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$"
# 1,048 and 1.048 are each a thousand in one country, and one in another.
_THOUSANDS_OR_DECIMAL = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}(?:([.,' ’])\d{3})(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_DEGREES = re.compile(
    r"(?i)([NSEW])? ?(\d+(?:[.,]\d+)?)(?:[°o ]+(\d+(?:[.,]\d+)?))?(?:['′ ]+(\d+(?:[.,]\d+)?))?"
    r"""[°o'′" ]*([NSEW])?"""
)
YES = frozenset(("yes", "y", "true", "t", "1", "oui", "vrai", "si", "sí", "ja", "wahr", "x"))
NO = frozenset(("no", "n", "false", "f", "0", "non", "faux", "nein", "falsch", "falso"))


class Unreadable(ValueError):
    """A text is not of its column's kind. The message says what was expected."""


@dataclass(frozen=True)
class Cells:
    """One column of a grid, as positions in its distinct texts."""

    grid: Grid
    position: int
    codes: np.ndarray
    texts: pa.Array
    lenient: bool = False
    may_be_empty: bool = True

    @classmethod
    def of(
        cls, grid: Grid, position: int, lenient: bool = False, may_be_empty: bool = True
    ) -> "Cells":
        return cls(grid, position, *distinct_texts(grid.cells[position]), lenient, may_be_empty)

    def where(self, distinct: int) -> str:
        """The first cell that holds a distinct text, and that text, for a message."""
        row = int(np.argmax(self.codes == distinct))
        return f"{self.grid.place(self.position, row)}: '{self.texts[distinct].as_py()[:40]}'"

    def spread(self, values: np.ndarray, missing: object = np.nan) -> np.ndarray:
        """A value for each row, from one for each distinct text."""
        return np.append(values, np.array(missing, dtype=values.dtype))[self.codes]

    def convert(
        self, parse: Callable[[str], float], notes: list[str], only: np.ndarray | None = None
    ) -> np.ndarray:
        """Each distinct text's value; NaN where there is none, or outside the mask `only`."""
        values = np.full(len(self.texts), np.nan)
        wanted = np.arange(len(values)) if only is None else np.flatnonzero(only)
        faults = []
        for distinct, text in zip(
            wanted.tolist(), self.texts.take(wanted).to_pylist(), strict=True
        ):
            try:
                if text.lower() not in UNKNOWN and text.lower() not in NO_VALUE:
                    values[distinct] = parse(text)
            except Unreadable as fault:
                if not self.lenient:
                    raise InputError(f"{self.where(distinct)} {fault}") from None
                faults.append(distinct)
        if faults:
            rows = np.isin(self.codes, faults).sum()
            notes.append(f"{self.where(faults[0])} cannot be read; {rows:,} such count as missing.")
        return values

    def matching(self, pattern: str) -> np.ndarray:
        return np.asarray(pc.match_substring_regex(self.texts, pattern))


def decimal_mark(columns: Sequence[Cells], reading: Reading, notes: list[str]) -> str | None:
    """The decimal mark of a table's numbers, or None where nothing shows it."""
    shown = {}
    for cells in columns:
        clear = ~cells.matching(_THOUSANDS_OR_DECIMAL)
        for mark in ".,":
            if (shows := cells.matching(rf"^[^{mark}]*\d[{mark}]\d+[^.,]*$") & clear).any():
                shown[mark] = cells, int(shows.argmax())
    if not reading.decimal:
        return next(iter(shown)) if len(shown) == 1 else None
    if any(cells.matching(rf"\d,\d|{_THOUSANDS_OR_DECIMAL}").any() for cells in columns):
        reading.usage.use("decimal")
    given, other = ".," if reading.decimal == "point" else ",."
    if other in shown:
        cells, place = shown[other]
        notes.append(
            f"{cells.where(place)} cannot have a thousands mark, so its '{other}' was read as a "
            f"decimal mark in spite of --decimal {reading.decimal}."
        )
    return given


def read_numbers(
    cells: Cells, mark: str | None, notes: list[str], units: dict[str, float] | None = None
) -> np.ndarray:
    """Numbers, which may end in one of `units` and are then multiplied by its factor."""
    delimiter = cells.grid.delimiter
    # Programs that separate by commas write decimal points, and those that write decimal commas
    # separate by semicolons. A workbook's or DataFrame's own numbers always have points.
    point_is_decimal = delimiter is None or mark == "." or (mark is None and delimiter != ";")
    is_decimal = {
        ".": True if point_is_decimal else False if mark else None,
        ",": mark == "," if mark else {",": False, ";": True}.get(delimiter or ""),
    }
    plain = cells.matching(_PLAIN)
    if not point_is_decimal:
        plain = plain & ~cells.matching(_THOUSANDS_OR_DECIMAL)
    remedy = "leave the cell empty" if cells.may_be_empty else "remove the row"
    values = cells.convert(lambda x: _number(x, is_decimal, units or {}, remedy), notes, ~plain)
    values[plain] = np.asarray(pc.cast(pc.utf8_ltrim(cells.texts.filter(plain), "+"), "float64"))
    return cells.spread(values)


def without_seasons(cells: Cells) -> Cells | None:
    """With each season, such as 2001-02, as its first year. None if there is no season."""
    texts = cells.texts.to_pylist()
    starts = [season_start(text) for text in texts]
    if not any(starts):
        return None
    years = [str(start or text) for start, text in zip(starts, texts, strict=True)]
    return replace(cells, texts=pa.array(years, cells.texts.type))


def read_degrees(cells: Cells, notes: list[str]) -> np.ndarray:
    plain = cells.matching(_PLAIN)
    values = cells.convert(_degrees, notes, ~plain)
    values[plain] = np.asarray(pc.cast(pc.utf8_ltrim(cells.texts.filter(plain), "+"), "float64"))
    return cells.spread(values)


def read_yes_no(cells: Cells, notes: list[str]) -> pd.arrays.BooleanArray:
    values = cells.spread(cells.convert(_yes_or_no, notes))
    return pd.arrays.BooleanArray(values == 1, np.isnan(values))


def _number(
    text: str, is_decimal: dict[str, bool | None], units: dict[str, float], remedy: str
) -> float:
    text, factor = text.replace("−", "-"), 1.0
    for unit, size in ({"%": 0.01} | units).items():
        if text.lower().endswith(unit):
            text, factor = text[: -len(unit)].strip(), size
            break
    if re.match(_THOUSANDS_OR_DECIMAL, text):
        mark = text[-4]
        if is_decimal[mark] is None:
            raise Unreadable(
                "could have a decimal mark or a thousands mark; "
                "give --decimal point or --decimal comma"
            )
        text = text.replace(mark, "." if is_decimal[mark] else "")
    elif grouped := _GROUPED.fullmatch(text):
        text = grouped[1].replace(grouped[2], "") + "." + (grouped[3] or "")
    text = text.replace(",", ".")
    if not re.match(_PLAIN, text):
        raise Unreadable(f"is not a number; correct it, or {remedy}")
    return float(text) * factor


def _degrees(text: str) -> float:
    """Decimal degrees from 3.24S, 3°14.67'S, or the 0314.674S of a GPS log."""
    text = text.replace("−", "-")
    match = _DEGREES.fullmatch(text.removeprefix("-"))
    if not match:
        raise Unreadable("is not a position; give decimal degrees, negative to the south and west")
    degrees, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in match.group(2, 3, 4)
    )
    hemisphere = (match[1] or match[5] or "").upper()
    if hemisphere and re.match(r"\d{4}", match[2]):
        degrees, minutes = divmod(degrees, 100)
    sign = -1 if hemisphere in ("S", "W") or text.startswith("-") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


def _yes_or_no(text: str) -> float:
    if text.lower() not in YES | NO:
        raise Unreadable("is neither yes nor no; give yes or no, true or false, or 1 or 0")
    return float(text.lower() in YES)
