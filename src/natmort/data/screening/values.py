"""Which rows of a column have the values, or fall in the ranges, that a user names."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from natmort.data.levels import BLANK, as_levels, level_key
from natmort.errors import InputError, suggest

_NUMBER = r"(-?(?:\d+\.?\d*|\.\d+))"
_RANGE = re.compile(rf"{_NUMBER}? ?(?:[-–:]|to) ?{_NUMBER}?")
LENGTHS = ("length", "release_length")


def rows_with(given: pd.Series, values: Sequence[str], where: str) -> np.ndarray:
    """`where` names the file. An empty value, or BLANK, stands for an empty cell.

    A range has both its ends, but one of lengths stops short of its upper end, as a class does.
    """
    is_measure = given.dtype.kind == "f"
    # A length that was converted to cm has stray digits at its end.
    column = as_levels(given.round(6) if is_measure else given)
    keys = pd.Index(column.categories.str.lower())
    numbers = pd.to_numeric(column.categories, errors="coerce").to_numpy(float)
    wanted, absent = np.zeros(len(keys) + 1, dtype=bool), []
    for value in values:
        # A comma separates levels, unless a level holds one itself.
        for key in map(level_key, [value] if level_key(value) in keys else value.split(",")):
            if key in keys:
                wanted[keys.get_loc(key)] = True
            elif key == BLANK or not value.strip():
                wanted[-1] = True
            elif (span := _range(key, given.name)) and not np.isnan(numbers).all():
                below = numbers < span[1] if given.name in LENGTHS else numbers <= span[1]
                wanted[:-1] |= (numbers >= span[0]) & below
            elif (same := numbers == pd.to_numeric(key, errors="coerce")).any():
                wanted[:-1] |= same
            else:
                absent.append(key)
    # A list of lengths may well have one that no fish had. A name that none has is a slip.
    for key in absent:
        if not (is_measure and wanted.any() and re.fullmatch(_NUMBER, key)):
            remedy = choices(key, column.categories)
            if is_measure and len(keys) > 1:
                remedy = (
                    f"they run from {numbers.min():g} to {numbers.max():g}, and a range is "
                    f"written {np.median(numbers):.0f}-{numbers.max():.0f} or "
                    f"{np.median(numbers):.0f}-"
                )
            written = next(x for own in values for x in own.split(",") if level_key(x) == key)
            raise InputError(
                f"no release in {where} has {given.name} '{written.strip()}'; {remedy}"
            )
    return np.asarray(wanted[column.codes])


def _range(text: str, column: object) -> tuple[float, float] | None:
    """The ends of 40-60, 40- or -60. Where a column can be negative, -60 is a number."""
    if column in ("release_latitude", "release_longitude") and re.fullmatch(_NUMBER, text):
        return None
    match = _RANGE.fullmatch(text)
    if not match or not (match[1] or match[2]):
        return None
    low, high = float(match[1] or "-inf"), float(match[2] or "inf")
    if low > high or (low == high and column in LENGTHS):
        raise InputError(f"the range {text} is empty; give the lower end first, as in 40-60")
    return low, high


def choices(value: str, levels: pd.Index) -> str:
    if levels.empty:
        return "that column is empty"
    # Among a few levels the whole list helps more than the nearest one.
    return suggest(value if len(levels) > 12 else "", levels[:10_000])
