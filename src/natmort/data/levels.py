"""Users' text as levels: trimmed, the same in any letter case, and in a natural order."""

import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# The level that an empty cell takes in a factor.
BLANK = "(none)"
MISSING = ("", "na", "n/a", "#n/a", "<na>", "null", "nan", "nat", ".", "-", "--", "\\n", "–", "—")
_INVISIBLE = "\x1b\\[[0-9;]*m|[\u200b-\u200f\u2060\ufeff\u00ad]"
_SPACES = "[\\s\u00a0\u2000-\u200a\u202f\u3000]+"
# Anything that the slower steps of `tidy` would change.
_UNTIDY = r"""[^!-~ ]|  |^['"=]|\.0$"""


def distinct_texts(values: Any) -> tuple[np.ndarray, pa.Array]:
    """A column as positions in its distinct values, which are tidied; -1 where it is missing.

    Everything that reads text works on the distinct values, which are few beside the rows.
    """
    column = pd.Series(values, copy=False)
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, pa.ArrowNotImplementedError):
        # Lists and the like, which a Parquet file or a DataFrame can hold in a cell.
        codes, distinct = pd.factorize(column.astype(object).map(cell_text))
    texts = tidy(_as_strings(pd.Index(distinct)))
    present = ~np.asarray(_is_missing(texts))
    if present.all():
        return codes, texts
    positions = np.append(np.where(present, np.cumsum(present) - 1, -1), -1)
    return positions[codes], texts.filter(present)


def tidy(texts: pa.Array) -> pa.Array:
    """Without stray spaces, a spreadsheet's text marks, or the .0 of a whole number."""
    texts = pc.utf8_trim_whitespace(texts)
    if not pc.any(pc.match_substring_regex(texts, _UNTIDY)).as_py():
        return texts
    texts = pc.replace_substring_regex(_composed(texts), _INVISIBLE, "")
    texts = pc.utf8_trim_whitespace(pc.replace_substring_regex(texts, _SPACES, " "))
    texts = pc.replace_substring_regex(texts, r'^=?"([^"]*)"$', r"\1")
    texts = pc.replace_substring_regex(texts, r"^'([^']*)'$", r"\1")
    texts = pc.replace_substring_regex(texts, r"^'([-+=@\d][^']*)$", r"\1")
    return pc.replace_substring_regex(texts, r"^(-?\d+)\.0$", r"\1")


def _composed(texts: pa.Array) -> pa.Array:
    # PyArrow's own normalising, before version 26, leaves accents apart from their letters.
    accented = pc.fill_null(pc.invert(pc.string_is_ascii(texts)), False)
    composed = [unicodedata.normalize("NFKC", text) for text in texts.filter(accented).to_pylist()]
    return pc.replace_with_mask(texts, accented, pa.array(composed, texts.type))


def as_levels(values: Any) -> pd.Categorical:
    """Text as a factor. Spellings that differ only in case are one level, under the commonest."""
    codes, texts = distinct_texts(values)
    keys = pc.utf8_lower(texts)
    is_number = pc.match_substring_regex(keys, r"^-?\d+(\.\d+)?$")
    spellings = pa.table(
        {
            "number": pc.cast(pc.if_else(is_number, keys, "inf"), pa.float64()),
            "key": keys,
            "rarity": -np.bincount(codes + 1, minlength=len(texts) + 1)[1:],
            "text": texts,
        }
    )
    order = pc.sort_indices(spellings, [(name, "ascending") for name in spellings.column_names])
    keys = keys.take(order)
    starts_level = np.ones(len(keys), dtype=bool)
    starts_level[1:] = np.asarray(pc.not_equal(keys[1:], keys[:-1]))
    level = np.full(len(keys) + 1, -1)
    level[np.asarray(order)] = np.cumsum(starts_level) - 1
    names = pd.Index(texts.take(order).filter(starts_level).to_pandas())
    return pd.Categorical.from_codes(level[codes], names, validate=False)


def without_unused_levels(levels: pd.Categorical) -> pd.Categorical:
    # Counting is much quicker than pandas' own method, which sorts.
    used = (
        np.bincount(levels.codes.astype(np.int64) + 1, minlength=len(levels.categories) + 1)[1:] > 0
    )
    codes = np.append(np.cumsum(used) - 1, -1)[levels.codes]
    return pd.Categorical.from_codes(codes, levels.categories[used], validate=False)


def with_blank_level(levels: pd.Series) -> pd.Series:
    """A factor in which BLANK stands for each missing value."""
    if not levels.hasnans:
        return levels
    if BLANK not in levels.cat.categories:
        levels = levels.cat.add_categories(BLANK)
    return levels.fillna(BLANK)


def as_tag_numbers(values: Any) -> Any:
    """Tag numbers as upper-case text: 007 is not 7. Nearly all differ, so they are not a factor."""
    column = pd.Series(values, copy=False)
    if column.dtype.kind in "iu" or isinstance(column.dtype, pd.StringDtype | pd.ArrowDtype):
        texts = tidy(_as_strings(pd.Index(column)))
        texts = pc.if_else(_is_missing(texts), None, texts)
    else:
        codes, distinct = distinct_texts(column)
        texts = distinct.take(pa.array(codes, mask=codes < 0))
    return pd.array(pc.utf8_upper(texts), dtype=pd.StringDtype("pyarrow"))


def level_key(text: Any) -> str:
    """What two spellings of one level share."""
    return str(tidy(pa.array([cell_text(text)]))[0].as_py()).lower()


def cell_text(cell: Any) -> str:
    """A spreadsheet's or DataFrame's cell as it would be typed."""
    if isinstance(cell, float | np.floating) and float(cell).is_integer() and -1e18 < cell < 1e18:
        return str(int(cell))
    if isinstance(cell, bytes):
        return cell.decode("utf-8", errors="replace")
    return "" if cell is None else str(cell)


def _is_missing(texts: pa.Array) -> pa.Array:
    return pc.is_in(pc.utf8_lower(texts), pa.array(MISSING, texts.type))


def _as_strings(distinct: pd.Index) -> pa.Array:
    if isinstance(distinct, pd.CategoricalIndex) or distinct.dtype == object:
        distinct = pd.Index(np.asarray(distinct)).infer_objects()
    if distinct.dtype.kind == "f" and (np.abs(distinct) < 1e18).all() and not any(distinct % 1):
        distinct = distinct.astype("int64")
    if distinct.dtype.kind in "iuf" or pd.api.types.is_string_dtype(distinct):
        strings = pc.cast(pa.array(distinct), pa.large_string())
        return strings.combine_chunks() if isinstance(strings, pa.ChunkedArray) else strings
    return pa.array([cell_text(cell) for cell in distinct], pa.large_string())
