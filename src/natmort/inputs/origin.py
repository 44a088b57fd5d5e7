"""Where an input came from, and the one door through which an earlier result comes."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from natmort.errors import InputError
from natmort.inference import ledger
from natmort.inference.result import Check, Result
from natmort.inference.storage import fingerprint, is_result, load


@dataclass(frozen=True)
class Origin:
    """What travels with an input's numbers."""

    name: str
    notes: tuple[str, ...] = ()
    # The failed checks of the result that it came from.
    checks: tuple[Check, ...] = ()
    converged: bool = True
    # The SHA-256 of its own file, and of each that its result was made from.
    fingerprints: frozenset[str] = frozenset()
    # How its result was made, and the works cited for that.
    methods: str = ""
    references: tuple[str, ...] = ()
    # What its reader found, as with a curve from an assessment. Every analysis of it shows them.
    doubts: tuple[Check, ...] = ()

    def noting(self, *notes: str) -> "Origin":
        return replace(self, notes=(*self.notes, *notes))


def origin_of(source: Any, name: str, notes: tuple[str, ...] = ()) -> Origin:
    """Of numbers, or of a table."""
    return Origin(name, notes, fingerprints=frozenset(filter(None, [fingerprint(source)])))


def open_result(
    source: Any, flag: str, commands: tuple[str, ...], name: str | None = None
) -> tuple[Result, Origin]:
    """The result that a setting names. The command itself passes on its failed checks."""
    if not isinstance(source, Result | str | Path):
        raise InputError(f"{flag}: give a result, or the folder where one was saved")
    result = source if isinstance(source, Result) else load(source)
    if result.command not in commands:
        wanted = " or ".join(f"'natmort {command}'" for command in commands)
        raise InputError(
            f"{flag}: this is a result of 'natmort {result.command}'; give one of {wanted}"
        )
    name = name or name_of(source, result.command)
    failed = tuple(check for check in result.checks if not check.passed)
    digests = {fingerprint(source), *(given["sha256"] for given in result.inputs)}
    about = (frozenset(filter(None, digests)), result.methods, result.references)
    return result, Origin(name, (), failed, result.converged, *about)


def given_by(result: Result, quantity: str, from_format_1: Callable[[Result], Any]) -> Any:
    """The JSON that a result holds for a quantity. The first format held none."""
    return result._gives[quantity] if quantity in result._gives else from_format_1(result)


def name_of(source: Any, otherwise: str) -> str:
    """A file's name without its endings, or a result's folder."""
    if not isinstance(source, str | Path):
        return otherwise
    path = ledger.absolute(source)
    if is_result(source):
        return (path.parent if path.suffix == ".json" else path).name
    return path.name.split(".")[0]


def is_table(source: Any) -> bool:
    """Whether an input is given as a file or DataFrame, and not by its numbers."""
    if isinstance(source, pd.DataFrame | Path):
        return True
    if not isinstance(source, str):
        return False
    try:
        exists = ledger.locate(source).is_file()
    except (OSError, ValueError):
        exists = False
    # A missing file is still a table, so that its reader says that it is missing.
    return exists or (Path(source).suffix[1:].isalpha() and "=" not in source)


def names_a_model(source: Any) -> bool:
    """Whether an input that may be a table or a result is, by its name, an assessment instead."""
    if not isinstance(source, str | Path) or not str(source):
        return False
    try:
        path = ledger.locate(source)
        names = [own.name for own in path.iterdir()] if path.is_dir() else [path.name]
    except (OSError, ValueError):
        return False
    pattern = r"(?i)(?!desktop).*\.(ini|par|ss|ss_new|sso|ctl)"
    return "result.json" not in names and any(re.fullmatch(pattern, name) for name in names)


def frame_of(columns: Mapping[str, Any], rows: int) -> pd.DataFrame:
    """A table that was saved by column, which may have none."""
    return pd.DataFrame(dict(columns), index=range(rows))


@contextmanager
def blaming(flag: str) -> Iterator[None]:
    """Put the name of a flag or file before the message of an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    except OverflowError:
        raise InputError(f"{flag}: these numbers overflow; check their units") from None
