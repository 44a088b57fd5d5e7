"""Which header holds which column."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import product

from natmort.data.files.columns import Column
from natmort.errors import InputError

CM_PER_UNIT = {"cm": 1.0, "mm": 0.1, "in": 2.54}
_UNITS = {"cm": "cm", "mm": "mm", "in": "in", "ins": "in", "inch": "in", "inches": "in"}
YEARS_PER = {"year": 1.0, "quarter": 0.25, "month": 1 / 12}
_TIME_UNITS = {
    word: unit
    for unit, words in {
        "year": "y yr yrs year years",
        "quarter": "q qtr qtrs quarter quarters quarterly",
        "month": "month months monthly",
    }.items()
    for word in words.split()
}
# Brackets that give a format or the unit that is assumed anyway, and so do not change the meaning.
_REMARK = re.compile(
    r"(?i)[(\[]\s*(?:[dmyja]{1,4}[-/. ]?[dmyja]{1,4}[-/. ]?[dmyja]{2,4}|y(?:es)?/no?|[01]/[01]|m/f"
    r"|y|yrs?|years?|per year|kg|%|\$|°|dd|deg\w*|decimal degrees|utc|local)\s*[)\]]"
)


def header_key(header: str) -> str:
    """What the spellings of one header share: its letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def header_words(header: str) -> list[str]:
    return re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", header)


def split_time_unit(header: str) -> tuple[str, str | None]:
    """An age's or a rate's header without its unit, and the unit: "M (per qtr)" is M by quarter."""
    words = [word.lower() for word in header_words(header)]
    joined = re.fullmatch(r"(age)(?:in)?(\w+)", "".join(words))
    if joined and joined[2] in _TIME_UNITS:
        words = list(joined.groups())
    unit = next((_TIME_UNITS[word] for word in reversed(words[1:]) if word in _TIME_UNITS), None)
    rest = (word for word in words if word not in (*_TIME_UNITS, "in", "per"))
    return ("".join(rest), unit) if unit else (header_key(header), None)


def split_unit(header: str) -> tuple[str, str | None]:
    """A length's header without its unit, and the unit: RecFLIn is RecFL in inches."""
    words = header_words(header)
    for word in reversed(words):
        if word.lower() in _UNITS:
            rest = "".join(other for other in words if other.lower() not in _UNITS)
            return rest.lower(), _UNITS[word.lower()]
    key = header_key(header)
    return (key[:-2], key[-2:]) if key.endswith(("cm", "mm")) else (key, None)


def header_counter(
    columns: Sequence[Column], named: Sequence[str]
) -> Callable[[Sequence[str]], int]:
    """A count of the columns that a row would give if it were the header."""
    names = {header_key(header): header for header in named if header_key(header)}
    for rank, column in product((2, 1, 0), columns):
        names |= dict.fromkeys(_keys_by_rank(column)[rank], column.name)
    lengths = {column.name for column in columns if column.kind == "length"}

    def column_of(cell: str) -> str | None:
        key, without_unit = _readings(cell, "length")
        measured = names.get(without_unit)
        return (
            names.get(key)
            or names.get(header_key(cell))
            or (measured if measured in lengths else None)
        )

    return lambda cells: len(set(map(column_of, cells)) - {None})


def find_header(headers: Sequence[str], header: str) -> int | None:
    """The position of a header that a user has typed, as it stands or in another spelling."""
    if header in headers:
        return list(headers).index(header)
    keys = [header_key(other) for other in headers]
    key = header_key(header)
    return keys.index(key) if key and keys.count(key) == 1 else None


def match_headers(
    name: str, headers: Sequence[str], columns: Sequence[Column], named: Mapping[str, str]
) -> tuple[dict[str, int], list[str]]:
    """The position of each column found, and notes. `named` holds the user's own choices."""
    positions, doubtful = _assign(headers, columns, named)
    notes = []
    for column, rivals in doubtful.items():
        doubt = _doubt(name, column, [headers[place] for place in rivals])
        if column.required or not column.lenient:
            raise InputError(doubt)
        notes.append(f"{doubt}. Neither was used.")
    return dict(sorted(positions.items(), key=lambda item: item[1])), notes


def possible_columns(
    headers: Sequence[str], columns: Sequence[Column], named: Mapping[str, str]
) -> set[str]:
    """The columns that some header could hold, leaving any choice between headers for later."""
    positions, doubtful = _assign(headers, columns, named)
    return {*positions, *(column.name for column in doubtful)}


def missing_column(
    name: str, headers: Sequence[str], column: str, otherwise: str = ""
) -> InputError:
    shown = [header[:30] for header in headers if header]
    listed = ", ".join(shown[:25]) + (", …" if len(shown) > 25 else "")
    return InputError(
        f"{name} has no {column} column; name its header with --column {column}=HEADER"
        f"{otherwise and ', or ' + otherwise} (the headers are: {listed})"
    )


def _assign(
    headers: Sequence[str], columns: Sequence[Column], named: Mapping[str, str]
) -> tuple[dict[str, int], dict[Column, list[int]]]:
    """Give each column its plainest header. Also give the columns that have several."""
    chosen = {c.name: find_header(headers, named[c.name]) for c in columns if named.get(c.name)}
    # One header can be named twice for two tables, as a bare Date can; the first column has it.
    owners = {place: name for name, place in reversed(chosen.items()) if place is not None}
    positions = {name: place for place, name in owners.items()}
    free = {place: header for place, header in enumerate(headers) if place not in owners}
    doubtful: dict[Column, list[int]] = {}
    for rank, column in product(range(3), columns):
        if column.name in positions or column.name in named or column in doubtful:
            continue
        matches = _matches(column, free, rank)
        if len(matches) == 1:
            positions[column.name] = matches[0]
            del free[matches[0]]
        elif matches:
            doubtful[column] = matches
    return positions, doubtful


def _doubt(name: str, column: Column, headers: list[str]) -> str:
    if len(set(headers)) < len(headers):
        return f"{name} has {len(headers)} columns headed '{headers[0]}'; rename all but one"
    either = " or ".join(f"'{header}'" for header in headers)
    return f"{name}: {either} could be {column.name}; choose with --column {column.name}=HEADER"


def _matches(column: Column, headers: Mapping[int, str], rank: int) -> list[int]:
    """The headers that are the column's own name (rank 0), a spelling (1) or a fallback (2)."""
    spellings = _keys_by_rank(column)[rank]
    return [
        place
        for place, header in headers.items()
        if not spellings.isdisjoint(_readings(header, _kind_in_headers(column)))
    ]


def _kind_in_headers(column: Column) -> str:
    """Ages at release change a fit's default model, so only --column takes those in quarters."""
    return "number" if column.name == "release_age" else column.kind


@lru_cache(maxsize=1024)
def _keys_by_rank(column: Column) -> tuple[frozenset[str], ...]:
    ranks = ((column.name,), column.spellings, column.fallbacks)
    return tuple(frozenset(map(header_key, spellings)) for spellings in ranks)


@lru_cache(maxsize=8192)
def _readings(header: str, kind: str) -> tuple[str, ...]:
    bare = _REMARK.sub("", header[:200])
    split = {"length": split_unit, "age": split_time_unit, "rate": split_time_unit}.get(kind)
    return (header_key(bare), split(bare)[0]) if split else (header_key(bare),)
