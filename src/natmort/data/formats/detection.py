"""Which format a tag file is in, and so which reader takes it."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import pandas as pd

from natmort.data.files.number_stream import is_number, words_of
from natmort.data.files.opening import UserFile, as_utf8, open_file
from natmort.data.formats.mark import is_mark_file, read_mark_file
from natmort.data.formats.mfcl import read_tag_file
from natmort.data.formats.shapes import read_tag_table
from natmort.data.formats.ss3 import read_data_file
from natmort.data.reading import Reading
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.settings import flag_name

_MFCL_MARK = re.compile(r"(?i)#[^\n]*(RELEASE GROUPS|TAG RECOVERIES|RELEASE REGION)")
_SS3_MARK = re.compile(
    r"(?i)#[^\n]*(V3\.\d\d|do[_ ]?tags|sta?r?t_?yr|styr|Stock.Synthesis|natM_type)"
)
_TABLE_SETTINGS = ("returns", "returns_sheet", "length_unit")
_SS3_SETTINGS = ("model_year_months", "model_start")


def is_model_file(source: Any, encoding: str | None) -> bool:
    """Whether an input is a MULTIFAN-CL, Stock Synthesis or MARK file, and so no table."""
    return not isinstance(source, pd.DataFrame) and bool(_model_input(open_file(source), encoding))


def read_any_format(
    tags: Any, returns: Any, reading: Reading, needs: Collection[str], for_estimates: bool
) -> TagRecords:
    source = tags if isinstance(tags, pd.DataFrame) else open_file(tags)
    text = _model_input(source, reading.encoding) if isinstance(source, UserFile) else None
    given = vars(reading) | {"returns": returns}
    if text is None:
        _refuse_settings(given, _SS3_SETTINGS, "a Stock Synthesis data file, not a table")
        return read_tag_table(source, returns, reading, needs, for_estimates)
    if source.needs_encoding:
        reading.usage.use("encoding")
    _refuse_settings(given, _TABLE_SETTINGS, f"a table, and {source.name} is a model's file")
    if is_mark_file(text):
        _refuse_settings(given, _SS3_SETTINGS, f"Stock Synthesis, not {source.name}")
        return read_mark_file(source.name, text)
    if _is_stock_synthesis(text):
        reading.usage.use(*_SS3_SETTINGS)
        return read_data_file(source.name, text, reading.model_year_months, reading.model_start)
    _refuse_settings(given, _SS3_SETTINGS, f"Stock Synthesis, not {source.name}")
    return read_tag_file(source.name, text)


def _model_input(file: UserFile, encoding: str | None) -> str | None:
    """The text of a file that, comments aside, starts with numbers where a table has headers."""
    if not file.is_text:
        return None
    content, _ = as_utf8(file, encoding)
    top = content[: 4 * 1024**2].decode("utf-8", errors="ignore").rpartition("\n")[0]
    top = top or content[:1000].decode("utf-8", errors="ignore")
    words = words_of(top)[:4]
    marked = _MFCL_MARK.search(top) and "# RELEASE GROUPS" in top
    has_commented_header = re.match(r"\s*#[^\n]*(release_|reldate)", top, re.IGNORECASE)
    is_numbers = words and all(map(is_number, words)) and not has_commented_header
    if marked or is_numbers or is_mark_file(top):
        return content.decode("utf-8")
    return None


def _is_stock_synthesis(text: str) -> bool:
    if _MFCL_MARK.search(text):
        return False
    # Without comments: it names its fleets, and ends in 999.
    return bool(_SS3_MARK.search(text)) or "999" in words_of(text[-2000:])[-2:]


def _refuse_settings(given: Mapping[str, Any], names: Iterable[str], meant_for: str) -> None:
    for name in names:
        value = given[name]
        if value is not None and not (name == "length_unit" and value == "cm"):
            raise InputError(f"{flag_name(name)} is for {meant_for}; drop it")
