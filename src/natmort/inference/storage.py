"""A Result as strict JSON and CSV, and back."""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.inference import ledger
from natmort.inference.copies import original_or_copy
from natmort.inference.result import Assumption, Check, Result, Table, estimates_table

FORMAT = 3
_SCALARS = ("converged", "released", "returned", "nll", "n_parameters", "aic", "dispersion")
_LISTS = ("findings", "notes", "references", "inputs")
_OTHERS = ("command", "version", "methods", "settings", "details", "files")
# Text that a spreadsheet would run, unless it is a plain number. Quotes that already lead such
# text are matched too, so that adding one more can always be undone.
_FORMULA = re.compile(r"(?![-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\Z)'*(\s*[-=+@]|[\t\r])")
_NEEDS_QUOTES = re.compile('[",\r\n]')


def plain(value: Any) -> Any:
    """A value in JSON's own types. What is missing or not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if value is pd.NA or value is pd.NaT else str(value)


def data_files(result: Result) -> dict[str, bytes]:
    """The files, by name, that hold a result's numbers and that `load` reads."""
    texts = {
        **{f"{key}.csv": to_csv(table.frame) for key, table in result.tables.items()},
        **result.files,
        "estimates.csv": to_csv(result.estimates),
        "result.json": to_json(result),
    }
    # A copy of a user's file may hold bytes that are not UTF-8, which must come back as they were.
    return {name: text.encode("utf-8", "surrogateescape") for name, text in texts.items()}


def to_json(result: Result) -> str:
    document = {
        "format": FORMAT,
        **{name: getattr(result, name) for name in (*_SCALARS, *_OTHERS, *_LISTS)},
        "checks": [asdict(check) for check in result.checks],
        "assumptions": [asdict(own) for own in result.assumptions],
        "estimates": result.estimates.to_dict("records"),
        "covariance": result.covariance,
        "gives": result._gives,
        "tables": {name: _table_document(table) for name, table in result.tables.items()},
    }
    # One key a line: readable in an editor, without a line for every number.
    lines = (
        f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
        for key, value in plain(document).items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _table_document(table: Table) -> dict[str, Any]:
    frame, document = table.frame, {"title": table.title, "shown": table.shown}
    if not table.bulky:
        return document | {"columns": {name: frame[name].tolist() for name in frame}}
    # CSV has no types: without this a tag 007 would come back as 7, and a programme NA as missing.
    text = [name for name in frame if _holds_text(frame[name])]
    gaps = [name for name in text if frame[name].isna().any()]
    return document | {"columns": None, "text": text, "blank_is_missing": gaps}


def _holds_text(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.cat.categories
    return pd.api.types.infer_dtype(column) in ("string", "mixed", "mixed-integer")


def to_csv(frame: pd.DataFrame) -> str:
    """A table as CSV, with a quote before any text that a spreadsheet would run as a formula."""
    columns = [_as_cells(frame.iloc[:, place]) for place in range(frame.shape[1])]
    # A row that is one empty cell would be read as a blank line.
    lines = (",".join(row) or '""' for row in zip(*columns, strict=True))
    return "\r\n".join([",".join(map(_as_cell, frame.columns)), *lines, ""])


def _as_cells(column: pd.Series) -> list[str]:
    """Each distinct value is written out once, which is several times quicker than pandas."""
    codes, distinct = pd.factorize(column)
    if distinct.dtype.kind in "fiub":
        cells = list(map(repr, distinct.tolist()))
    else:
        cells = list(
            map(_as_cell, distinct.astype(str) if distinct.dtype.kind == "M" else distinct)
        )
    # A missing value has the code -1.
    return np.array([*cells, ""], dtype=object)[codes].tolist()


def _as_cell(value: Any) -> str:
    text = str(_quote(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _quote(text: Any) -> Any:
    return f"'{text}" if isinstance(text, str) and _FORMULA.match(text) else text


def _unquote(text: Any) -> Any:
    return text[1:] if isinstance(text, str) and text[:1] == "'" and _FORMULA.match(text) else text


def _read_csv(content: bytes, table: dict[str, Any]) -> pd.DataFrame:
    # Arrow's reader, since it gives back every float exactly on every version of pandas.
    from pyarrow import BufferReader, csv, string

    kinds = {_quote(name): string() for name in table["text"]}
    frame = csv.read_csv(
        BufferReader(content),
        parse_options=csv.ParseOptions(newlines_in_values=True),
        convert_options=csv.ConvertOptions(column_types=kinds, null_values=[""]),
    ).to_pandas(date_as_object=False)
    frame = frame.rename(columns=_unquote)
    for name in table["text"]:
        if frame[name].str.startswith("'").any():
            frame[name] = frame[name].map(_unquote)
        if name in table["blank_is_missing"]:
            frame[name] = frame[name].mask(frame[name] == "")
    return _with_nan(frame)


def load(folder: str | Path, *, bulky: bool = True) -> Result:
    """A saved result, from its folder or its `result.json`, with or without its bulky tables."""
    path = Path(folder) / "result.json" if _is_folder(folder) else Path(folder)
    remedy = "give a folder that natmort wrote with --out"
    if (inner := path.parent / "results" / path.name).is_file():
        remedy = f"the result seems to be in {inner.parent}"
    try:
        document = json.loads(ledger.read_bytes(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; {remedy}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a natmort result, or damaged ({error}); {remedy}") from None
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise InputError(f"{path}: not a natmort result; {remedy}")
    if document["format"] > FORMAT:
        raise InputError(
            f"{path}: saved in format {document['format']}, and this natmort reads up to format "
            f"{FORMAT}; upgrade natmort"
        )
    try:
        return replace(_from_document(document, path.parent, bulky), _home=ledger.absolute(path))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: the result is damaged ({error!r}); run it again") from None


def _from_document(document: dict[str, Any], folder: Path, bulky: bool) -> Result:
    covariance = document["covariance"]
    tables = {}
    for name, table in document["tables"].items():
        columns, beside = table["columns"], folder / f"{Path(name).name}.csv"
        if columns is not None:
            tables[name] = Table(table["title"], _with_nan(pd.DataFrame(columns)), table["shown"])
        elif bulky and ledger.is_file(beside):
            content = ledger.read_bytes(beside)
            frame = _read_csv(content, table) if len(content) > 2 else pd.DataFrame()
            tables[name] = Table(table["title"], frame, table["shown"], bulky=True)
    if document["command"] == "run":
        # A study's steps are beside it, wherever it is now.
        document["details"]["folder"] = str(ledger.absolute(folder))
    for given in document["inputs"]:
        if "path" in given:
            given["path"] = str(original_or_copy(folder, given["path"], given["sha256"]))
    return Result(
        **{name: document[name] for name in (*_SCALARS, *_OTHERS)},
        **{name: tuple(document[name]) for name in _LISTS},  # type: ignore[arg-type]
        checks=tuple(Check(**check) for check in document["checks"]),
        assumptions=tuple(Assumption(**own) for own in document.get("assumptions", ())),
        estimates=estimates_table(_with_nan(pd.DataFrame(document["estimates"]))),
        covariance=None if covariance is None else np.array(covariance, dtype=float),
        tables=tables,
        _gives=document.get("gives", {}),
    )


def _with_nan(frame: pd.DataFrame) -> pd.DataFrame:
    """A column of nothing but nulls was one of missing numbers."""
    return frame.astype({name: float for name in frame if frame[name].isna().all()})


def is_result(source: Any) -> bool:
    """Whether a setting names a Result, and not a number or a table."""
    if isinstance(source, str | Path):
        return str(source) != "" and (Path(source).suffix == ".json" or _is_folder(source))
    return isinstance(source, Result)


def _is_folder(path: str | Path) -> bool:
    try:
        return ledger.locate(path).is_dir()
    except (OSError, ValueError):
        return False


def fingerprint(source: Any) -> str | None:
    """The SHA-256 of a file, a result or a DataFrame; None for anything else."""
    if isinstance(source, Result):
        return hashlib.sha256(to_json(source).encode()).hexdigest()
    if isinstance(source, pd.DataFrame):
        rows = pd.util.hash_pandas_object(source, index=False).to_numpy()
        return hashlib.sha256(repr(list(source.columns)).encode() + rows.tobytes()).hexdigest()
    return ledger.sha256_of(source) if isinstance(source, str | Path) else None
