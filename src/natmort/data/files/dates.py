"""Cells as dates. Day-first or month-first is decided once, from all the date columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from natmort.data.files.values import NO_VALUE, UNKNOWN, Cells, Unreadable
from natmort.data.files.years import MONTH_OR_FRACTION, could_be_months, dates_of_decimal_years
from natmort.data.levels import distinct_texts
from natmort.data.reading import Reading
from natmort.errors import InputError

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = date(1899, 12, 30)
# Serial days from 1927 to 2119: smaller numbers are years, or not dates at all.
_SERIAL = re.compile(r"([1-7]\d{4})(?:[.,]\d*)?")
_DECIMAL_YEAR = r"^(?:18|19|20|21)\d\d[.,]\d+$"
# Up to this share of a column's dates may be free text, such as "last summer".
MOST_UNREADABLE = 0.01
_MOST_LISTED = 20
_NOT_RETURNED = re.compile(
    r"(?i)no|never|(?:no|not|never) (?:yet )?(?:re\w+|caught|seen)|(?:still )?at (?:large|liberty)"
)
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_TIME_OF_DAY = (
    r"(?i)(?:T|,? (?:at )?|:)\d{1,2}[:h]\d{2}(?::\d{2}(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)?"
    r" ?(?:[a-z]{1,5})? ?(?:[-+]\d{2}:?(?:\d{2})?)?( \d{4})?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NO_DATE = re.compile(r"[-0/. :]+|0+[-/.]0?1[-/.](?:19)?00|0?1[-/.]0+[-/.](?:19)?00|1900-01-00")
_MONTH_ONLY = re.compile(r"\d{4}[-/](?:\d\d?|[a-z]+)|(?:\d\d?[-/]|[a-z]+[-/ ])\d{4}")
# English, French, Spanish, Portuguese, German and Indonesian, by their first letters.
_MONTHS = (
    "jan|ene",
    "feb|fev",
    "mar|mrz",
    "apr|avr|abr",
    "may|mai|mei",
    "jun|juin",
    "jul|juil",
    "aug|aou|ago|agu",
    "sep|set",
    "oct|okt|out",
    "nov",
    "dec|dic|dez|des",
)


@dataclass(frozen=True)
class Dates:
    values: np.ndarray
    # Rows that say, in a word such as "unknown" or in free text, that there was a date.
    unknown: np.ndarray
    # Every date gives only a month.
    monthly: bool


def read_dates(columns: Sequence[Cells], reading: Reading, notes: list[str]) -> list[Dates]:
    columns, order = [_without_times(cells) for cells in columns], reading.date_order
    if order and any(_depends_on_order(text) for one in columns for text in one.texts.to_pylist()):
        reading.usage.use("date_order")
    order = order or _decide_order(columns, notes)
    return [_read_column(cells, order, notes) for cells in columns]


def holds_dates(cells: pd.Series) -> bool:
    """Whether a column's first values look like dates."""
    if cells.dtype.kind == "M":
        return True
    _, texts = distinct_texts(cells.iloc[:10_000])
    return bool(pc.any(pc.match_substring_regex(texts, r"^\w+[-/. ]\w+[-/., ]+\d")).as_py())


def _without_times(cells: Cells) -> Cells:
    days = pc.replace_substring_regex(cells.texts, _TIME_OF_DAY, r"\1").dictionary_encode()
    return replace(cells, codes=cells.spread(np.asarray(days.indices), -1), texts=days.dictionary)


def _read_column(cells: Cells, order: str, notes: list[str]) -> Dates:
    days, free_text = _days(cells, order, notes)
    texts = [text.lower() for text in cells.texts.to_pylist()]
    dated = ~np.isnan(days)
    month_only = np.array([bool(_MONTH_ONLY.fullmatch(text)) for text in texts], dtype=bool) & dated
    monthly = bool(dated.any() and month_only[dated].all())
    if month_only.any() and not monthly:
        notes.append(f"{cells.where(int(month_only.argmax()))} has no day; such take the 15th.")
    if any(_SERIAL.fullmatch(text) for text in texts):
        header = cells.grid.headers[cells.position]
        first, last = (_EPOCH + timedelta(day) for day in (np.nanmin(days), np.nanmax(days)))
        notes.append(f"Numbers in '{header}' were read as Excel dates: {first} to {last}.")
    values = np.where(dated, np.nan_to_num(days).astype("datetime64[D]"), np.datetime64("NaT", "D"))
    unknown = np.array([text in UNKNOWN for text in texts], dtype=bool) | free_text
    return Dates(
        cells.spread(values.astype("datetime64[s]"), "NaT"), cells.spread(unknown, False), monthly
    )


def _days(cells: Cells, order: str, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each distinct text's day number, and whether it is free text that was let pass."""
    decimal = cells.matching(_DECIMAL_YEAR)
    if decimal.any() and (decimal | ~cells.matching(r"^\d{4}-\d\d-")).all():
        # Among decimal years, 2010 is the first day of that year.
        decimal = decimal | cells.matching(r"^(?:18|19|20|21)\d\d$")
    texts = cells.texts.to_pylist()
    days = cells.convert(lambda text: _try(text, order), notes, ~decimal)
    if decimal.any():
        years = np.array([float(texts[own].replace(",", ".")) for own in np.flatnonzero(decimal)])
        if could_be_months(years):
            raise InputError(f"{cells.where(int(decimal.argmax()))} {MONTH_OR_FRACTION}")
        days[decimal] = dates_of_decimal_years(years).astype(float)
        notes.append(f"Numbers in '{cells.grid.headers[cells.position]}' are decimal years.")
    free_text = np.zeros(len(texts), dtype=bool)
    free_text[np.isnan(days)] = [
        _is_free_text(texts[own], order) for own in np.flatnonzero(np.isnan(days))
    ]
    if not free_text.any():
        return days, free_text
    rows = np.flatnonzero(cells.spread(free_text, False))
    if len(rows) > MOST_UNREADABLE * cells.spread(~np.isnan(days), False).sum():
        # This refuses the first, unless the column can be done without.
        cells.convert(lambda text: _day_number(text, order), notes, free_text)
        return days, np.zeros_like(free_text)
    listed = ", ".join(
        f"row {cells.grid.cells.index[row]} ('{texts[cells.codes[row]][:40]}')"
        for row in rows[:_MOST_LISTED]
    )
    more = f", and {len(rows) - _MOST_LISTED:,} more" if len(rows) > _MOST_LISTED else ""
    notes.append(
        f"In {cells.grid.name}, {len(rows):,} of '{cells.grid.headers[cells.position]}' cannot be "
        f"read as dates, and count as undated: {listed}{more}."
    )
    return days, free_text


def _is_free_text(text: str, order: str) -> bool:
    try:
        if text.lower() not in UNKNOWN | NO_VALUE:
            _day_number(text, order)
    except Unreadable:
        return True
    return False


def _fields(text: str) -> list[str]:
    """A date's numbers and words, without weekday, ordinals or the words between them."""
    text = unicodedata.normalize("NFKD", text.lower()).encode("ascii", "replace").decode()
    text = re.sub(r"(?<=[a-z])\?", "", _WEEKDAY.sub("", text))
    fields = re.findall(r"\d+|[a-z]+", text)
    return [field for field in fields if field not in ("st", "nd", "rd", "th", "of", "de", "er")]


def _depends_on_order(text: str) -> bool:
    fields = [] if _ISO.fullmatch(text) else _fields(text)
    is_three_numbers = len(fields) == 3 and all(field.isdigit() for field in fields)
    return is_three_numbers and len(fields[0]) <= 2 and not _NO_DATE.fullmatch(text)


def _day_number(text: str, order: str) -> float:
    if _NO_DATE.fullmatch(text) or _NOT_RETURNED.fullmatch(text):
        return np.nan
    if serial := _SERIAL.fullmatch(text):
        return int(serial[1]) + (_EXCEL_EPOCH - _EPOCH).days
    if re.fullmatch(r"\d{4}", text):
        raise Unreadable(
            "is a year, not a date; give whole dates, or name a column of years with "
            "--column release_year=HEADER or recapture_year=HEADER"
        )
    try:
        if _ISO.fullmatch(text):
            return (date.fromisoformat(text) - _EPOCH).days
        year, month, day = _year_month_day(text, order)
        return (date(_full_year(year), _month_number(month), int(day)) - _EPOCH).days
    except (ValueError, OverflowError):
        reading = f" when read {ORDERS[order]} (--date-order)" if _depends_on_order(text) else ""
        raise Unreadable(
            f"is not a date{reading}; write it as 2006-03-17, or leave it empty"
        ) from None


def _year_month_day(text: str, order: str) -> tuple[str, str, str]:
    fields = _fields(text)
    if re.fullmatch(r"(19|20)\d{6}", text):
        return text[:4], text[4:6], text[6:]
    if _MONTH_ONLY.fullmatch(text.lower()):
        month, year = sorted(fields, key=lambda field: field.isdigit() and len(field) == 4)
        return year, month, "15"
    first, second, third = fields
    if first.isalpha():
        return third, first, second
    if len(first) == 4 or (order == "ymd" and len(third) <= 2):
        return first, second, third
    if order == "ymd" and second.isdigit():
        raise ValueError
    return (third, first, second) if order == "mdy" and second.isdigit() else (third, second, first)


def _full_year(year: str) -> int:
    """Two digits stand for the latest such year that has begun."""
    if len(year) not in (2, 4):
        raise ValueError
    now = date.today().year
    return int(year) if len(year) == 4 else now - (now - int(year)) % 100


def _month_number(month: str) -> int:
    named = (number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, month))
    return next(named, 0) if month.isalpha() else int(month)


def _decide_order(columns: Sequence[Cells], notes: list[str]) -> str:
    doubtful = [
        (cells, distinct, text)
        for cells in columns
        for distinct, text in enumerate(cells.texts.to_pylist())
        if _depends_on_order(text)
    ]
    days = pd.DataFrame({order: [_try(text, order) for *_, text in doubtful] for order in ORDERS})
    # What no order can read is refused later, by its place.
    days = days.dropna(how="all")
    if days.empty:
        return "dmy"
    fitting = [order for order in ORDERS if days[order].notna().all()]
    spans = days.max() - days.min()
    # Two-digit years nearly always allow year first. It is a rival only if it packs dates closer.
    if "ymd" in fitting and any(spans[order] <= spans["ymd"] for order in fitting[:-1]):
        fitting.pop()

    def where(row: int) -> str:
        return doubtful[row][0].where(doubtful[row][1])

    if not fitting:
        usual = days.notna().sum().idxmax()
        raise InputError(
            f"{where(days[usual].isna().idxmax())} is not a date when read {ORDERS[usual]}, as "
            "the others are; write all dates one way, such as 2006-03-17"
        )
    differing = days[fitting].nunique(axis=1) > 1
    if differing.any():
        raise InputError(
            f"{where(differing.idxmax())} can be read {' or '.join(ORDERS[o] for o in fitting)}, "
            f"as can every date; give {' or '.join(f'--date-order {o}' for o in fitting)}"
        )
    _check_not_half_converted(columns, days[["dmy", "mdy"]])
    notes.append(f"Dates were read {ORDERS[fitting[0]]}.")
    return fitting[0]


def _try(text: str, order: str) -> float:
    try:
        return _day_number(text, order)
    except Unreadable:
        return np.nan


def _check_not_half_converted(columns: Sequence[Cells], days: pd.DataFrame) -> None:
    """A spreadsheet set to the other order swaps the dates that it can read, and no others."""
    if days.notna().all(axis=1).any():
        return
    for cells in columns:
        converted = cells.matching(r"^\d{4}-\d\d-\d\d$")
        if converted.sum() >= 8 and not cells.matching(r"^\d{4}-\d\d-(1[3-9]|[23])").any():
            raise InputError(
                f"{cells.where(int(converted.argmax()))} may have its day and month swapped: a "
                "spreadsheet has converted only the dates up to the 12th; import the original "
                "dates again, or give --date-order if they are right"
            )
