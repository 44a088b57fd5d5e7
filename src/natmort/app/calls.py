"""What the page asks of the commands, and what it gets back. These cross between processes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# The folders of a download. A side study's has the name of its command.
INPUTS, RESULTS, LINES = "inputs", "results", "lines"


@dataclass(frozen=True)
class Upload:
    """The files given in one field: each one's name, and where it is stored."""

    home: str
    files: Mapping[str, Path]
    # The user's name for their folder, if they stand for one.
    folder: str = ""

    @property
    def place(self) -> str:
        """A setting's value, as seen from the folder in which the commands run."""
        home = f"{INPUTS}/{self.home}"
        return home if self.folder else f"{home}/{self.own_name}"

    @property
    def own_name(self) -> str:
        return f"{self.folder}/" if self.folder else next(iter(self.files))


@dataclass(frozen=True)
class Call:
    command: str
    typed: Mapping[str, Any] = field(default_factory=dict)
    uploads: Mapping[str, Upload] = field(default_factory=dict)
    # For each setting that takes the result of an earlier call, that result's folder.
    earlier: Mapping[str, str] = field(default_factory=dict)
    out: str = RESULTS

    def values(self) -> dict[str, Any]:
        """The settings, as on a command line."""
        places = {name: upload.place for name, upload in self.uploads.items()}
        return {**places, **self.earlier, **self.typed}


# Calls that run in turn. No command comes twice, and the last gives the answer.
Plan = tuple[Call, ...]


@dataclass(frozen=True)
class Fault:
    message: str
    # The command that refused its input, if one did.
    command: str = ""
    # What else it would refuse, once this is mended.
    others: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool] = ()
    marked: Sequence[bool] = ()
    footnote: str = ""


@dataclass(frozen=True)
class Doubt:
    """A check that did not simply pass."""

    name: str
    outcome: str
    message: str
    remedy: str
    change: Mapping[str, Any]


@dataclass(frozen=True)
class View:
    """A result as plain text and pictures, so that the server needs no library of numbers."""

    call: Call
    verdict: str = ""
    # The worst outcome of its checks.
    outcome: str = "passed"
    # M and its interval, where one number is the answer.
    headline: tuple[str, str] | None = None
    findings: tuple[str, ...] = ()
    answer: tuple[Table, ...] = ()
    # M at whole ages, or else what it still needs.
    by_age: Table | str = ""
    # The caption and `data:` address of each, the main one first.
    figures: tuple[tuple[str, str], ...] = ()
    doubts: tuple[Doubt, ...] = ()
    assumptions: tuple[tuple[str, str], ...] = ()
    tables: tuple[Table, ...] = ()
    notes: tuple[str, ...] = ()
    # The factors among whose levels an export may have to choose.
    levels: Mapping[str, Sequence[str]] = field(default_factory=dict)
    lines: str = ""


@dataclass(frozen=True)
class Sample:
    """A few rows of a table."""

    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    row_count: int
    # What natmort takes each header for.
    roles: Mapping[str, str]


@dataclass(frozen=True)
class Contents:
    """What the page's lists offer for some tag files."""

    # By the setting that names one.
    sheets: Mapping[str, Sequence[str]] = field(default_factory=dict)
    samples: tuple[Sample, ...] = ()
    # The fish released with each level of each column that has few.
    levels: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
