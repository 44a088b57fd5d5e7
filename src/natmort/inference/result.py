"""What every analysis returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from natmort._version import __version__

GIVEN, CHOSEN = "given", "chosen by natmort"
PASSED, NOTE, CAUTION, STOP = "passed", "note", "caution", "stop"
VALUE_COLUMNS = ("estimate", "se", "lower", "upper", "flag")
# A last column that some estimates have: what each comes from.
BASIS = "basis"
TAGS, SHAPE, PRIOR = "tags", "shape", "prior"
NOT_FACTORS = ("quantity", *VALUE_COLUMNS, BASIS)


@dataclass(frozen=True)
class Check:
    """One reason to trust an answer, or not to. A failed check names its remedy."""

    name: str
    # True for a note too, since that is not a failure.
    passed: bool
    message: str
    remedy: str = ""
    # "passed", "note", "caution" or "stop".
    outcome: str = ""
    # The remedy as keywords, if any setting helps. None drops a setting, and a list adds to one
    # that can be repeated.
    change: Mapping[str, Any] = field(default_factory=dict, hash=False)
    # What it wrote in the `flag` of the rows that it concerns. With none, it concerns all.
    mark: str = ""

    def __post_init__(self) -> None:
        if not self.outcome:
            object.__setattr__(self, "outcome", PASSED if self.passed else CAUTION)


@dataclass(frozen=True)
class Assumption:
    """A value that decides the answer, and who chose it."""

    name: str
    value: str
    # GIVEN, CHOSEN, or words such as "from the growth result".
    source: str


@dataclass(frozen=True, eq=False)
class Table:
    """A table beside the estimates, saved as `<its key in Result.tables>.csv`."""

    title: str
    frame: pd.DataFrame
    # Printed in the terminal and the report, as well as saved.
    shown: bool = False
    # Too long to repeat in result.json.
    bulky: bool = False


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """Estimates with their uncertainty, the checks on them, and how they were made."""

    command: str
    # `quantity`, the factors that apply, then `estimate`, `se`, `lower`, `upper` and `flag`.
    estimates: pd.DataFrame
    # Between the rows of `estimates`, on their natural scale.
    covariance: np.ndarray | None = None
    checks: tuple[Check, ...] = ()
    converged: bool = True
    released: float | None = None
    returned: float | None = None
    nll: float | None = None
    n_parameters: int | None = None
    aic: float | None = None
    dispersion: float | None = None
    # The answer in plain words.
    findings: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    # How the input was read, and what else a reader should know.
    notes: tuple[str, ...] = ()
    # A paragraph that is true to the settings, and the sources that it cites.
    methods: str = ""
    references: tuple[str, ...] = ()
    tables: Mapping[str, Table] = field(default_factory=dict)
    # Texts to save under these names, such as lines for an assessment model.
    files: Mapping[str, str] = field(default_factory=dict)
    # Plain JSON values for figures and the report. No analysis reads them.
    details: Mapping[str, Any] = field(default_factory=dict)
    # An analysis gives those that it resolved; the command adds the rest.
    settings: Mapping[str, Any] = field(default_factory=dict)
    # `setting`, `name`, `sha256` and, for a file, `path`.
    inputs: tuple[Mapping[str, str], ...] = ()
    version: str = __version__
    # Inputs given as DataFrames or Results, by input name, so that saving can keep a copy.
    _held_inputs: Mapping[str, Any] = field(default_factory=dict)
    # What a later command may take from this one, by quantity, as `inputs` writes and reads it.
    _gives: Mapping[str, Any] = field(default_factory=dict)
    # The SHA-256 of every file that the run read, directly or not; None for one that it missed.
    _read: Mapping[Path, str | None] = field(default_factory=dict)
    # The `result.json` that it was loaded from.
    _home: Path | None = None


def estimates_table(rows: pd.DataFrame | Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Rows of estimates with the columns in their standard order, and none of those missing."""
    frame = pd.DataFrame(rows).reset_index(drop=True)
    factors = [name for name in frame if name not in NOT_FACTORS]
    frame = frame.reindex(columns=["quantity", *factors, *VALUE_COLUMNS, *frame.filter([BASIS])])
    for name in frame.filter(["flag", BASIS]):
        frame[name] = frame[name].astype(object).where(frame[name].notna(), "")
    return frame.astype(dict.fromkeys(VALUE_COLUMNS[:-1], float))


def add_flag(estimates: pd.DataFrame, rows: Any, reason: str) -> None:
    """Say why not to trust the rows that a mask picks, keeping the reasons they already have."""
    flags = estimates.loc[rows, "flag"]
    estimates.loc[rows, "flag"] = [f"{flag}; {reason}" if flag else reason for flag in flags]
