"""A side study's rows as they are screened, with a reason for each that is left out."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from natmort.data.files.headers import header_key
from natmort.data.levels import cell_text, with_blank_level
from natmort.data.records import Resolution
from natmort.data.screening.lengths import LENGTH_RULES
from natmort.errors import InputError, suggest
from natmort.inference.result import VALUE_COLUMNS, Check, Table
from natmort.inputs.corrections import grouping_columns
from natmort.inputs.matching import LENGTH_CLASS_CM

_MOST_LEVELS = 300
_NOT_COVARIATES = ("count", "time", "years", "returned", "released", "quantity", *VALUE_COLUMNS)
_SHORT = {f"release_{name}": name for name in ("length", "year", "quarter", "month")}


@dataclass(frozen=True)
class Rows:
    """`frame` is indexed by the row's number in the file, and `count` is its number of fish."""

    name: str
    frame: pd.DataFrame
    notes: tuple[str, ...] = ()
    # The file's own header for each recognised column.
    headers: Mapping[str, str] = field(default_factory=dict)
    # Each has `table`, `row`, `reason` and `count`.
    left_out: tuple[pd.DataFrame, ...] = ()
    # What `left_out` calls this table.
    table: str = "releases"
    # What the tag reader left out, and has already counted in `notes`.
    unread: pd.DataFrame = field(default_factory=pd.DataFrame)
    # That of the release times.
    resolution: Resolution = "day"
    # What reading found.
    checks: tuple[Check, ...] = ()
    # Where `frame` has only returns: all the fish of the table, with how many were `returned`.
    released: pd.DataFrame = field(default_factory=pd.DataFrame)

    def without(self, unusable: Any, reason: str) -> Self:
        unusable = np.asarray(unusable, dtype=bool)
        if not unusable.any():
            return self
        return replace(self.listing(unusable, reason), frame=self.frame[~unusable])

    def listing(self, picked: np.ndarray, reason: Any) -> Self:
        """List rows as left out of the fit, but keep them."""
        rows = self.frame[picked].filter(["tag_id", "count"]).reset_index(names="row")
        rows.insert(1, "reason", reason)
        # A release stands in the frame once for each fate, where returns go by that.
        rows = rows.drop_duplicates("row") if "fate" in self.frame else rows
        rows.insert(0, "table", self.table)
        return replace(self, left_out=(*self.left_out, rows))

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def without_column(self, name: str) -> Self:
        return replace(self, frame=self.frame.drop(columns=name))

    def assign(self, **columns: Any) -> Self:
        return replace(self, frame=self.frame.assign(**columns))

    def reasons(self) -> str:
        """The reasons for leaving rows out, in brackets, to follow a message."""
        return f" (left out: {self._counted()})" if self._counted() else ""

    def all_notes(self) -> tuple[str, ...]:
        counted = self._counted()
        note = f"Rows left out of the fit, and listed in left-out.csv: {counted}."
        return (*self.notes, note) if counted else self.notes

    def left_out_tables(self) -> dict[str, Table]:
        listed = [rows for rows in (self.unread, *self.left_out) if len(rows)]
        if not listed:
            return {}
        frame = pd.concat(listed, ignore_index=True)
        return {"left-out": Table("Rows left out of the fit", frame, bulky=True)}

    def _counted(self) -> str:
        reasons = [reason for rows in self.left_out for reason in rows["reason"].tolist()]
        counts = pd.Series(reasons, dtype=object).value_counts(sort=False)
        return "; ".join(f"{reason}, {count:,}" for reason, count in counts.items())

    def grouping(self, by: Sequence[str], width_cm: float = LENGTH_CLASS_CM) -> pd.DataFrame:
        """The columns that `--by` names, by our name or the file's, in any letter case."""
        frame = self.frame.rename(columns={x: y for x, y in _SHORT.items() if y not in self.frame})
        parts = {"quarter": ["quarter"], "year": []}.get(self.resolution, ["quarter", "month"])
        choices = [name for name in frame if name not in _NOT_COVARIATES]
        choices += ["year", *parts] * ("time" in frame)
        known = {header_key(header): _SHORT.get(x, x) for x, header in self.headers.items()}
        known |= {header_key(ours): short for ours, short in _SHORT.items()}
        known |= {header_key(name): name for name in choices}
        names: list[str] = []
        for name in by:
            found = name if name in choices else known.get(header_key(name))
            if found is None or found not in choices:
                raise InputError(
                    f"--by: {self.name} has no column '{name}' to group by; "
                    f"{suggest('' if found else name, dict.fromkeys(choices))}"
                )
            names.append(found)
        columns = grouping_columns(frame, list(dict.fromkeys(names)), width_cm)
        factors = columns.select_dtypes("category")
        return columns.assign(**{name: with_blank_level(factors[name]) for name in factors})

    def groupable(self, names: Iterable[str]) -> list[str]:
        """Those that `--by` could name without losing a row."""
        found = []
        for name in names:
            with suppress(InputError):
                found += [name] if self.grouping([name]).notna().all(axis=None) else []
        return found

    def count_levels(self, by: Sequence[str]) -> int:
        return len(self.grouping(by).drop_duplicates())

    def checks_for(self, by: Sequence[str]) -> tuple[Check, ...]:
        """For a study in which lengths play no part, unless it goes by them."""
        moot = () if "length" in by else [rule.name for rule in LENGTH_RULES.rules]
        return tuple(check for check in self.checks if check.name not in moot)

    def with_values(self, by: Sequence[str]) -> Self:
        """Without the rows that lack a length or date of `--by`. Any other blank is a level."""
        rows = self
        for name, values in self.grouping(by).items():
            blank = rows.frame.index.isin(values.index[values.isna()])
            rows = rows.without(blank, f"no {name}")
        return rows

    def levels(self, by: Sequence[str]) -> tuple[pd.DataFrame, np.ndarray]:
        """The combinations of the `--by` columns that occur, in order, and each row's."""
        if not by:
            return pd.DataFrame(), np.full(len(self.frame), -1)
        levels, level = distinct_rows(self.grouping(by))
        if len(levels) > _MOST_LEVELS:
            raise InputError(
                f"--by {','.join(by)} makes {len(levels):,} groups, and the limit is "
                f"{_MOST_LEVELS}; group by fewer or coarser columns"
            )
        return levels, level


def level_labels(levels: pd.DataFrame) -> list[str]:
    """Each row of a table of levels as words for a message."""
    return [", ".join(map(cell_text, row)) for row in levels.to_numpy(object)]


def distinct_rows(columns: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """A table's distinct rows, in order and as plain values, and each row's place among them."""
    place = columns.groupby(list(columns), observed=True, dropna=False).ngroup().to_numpy()
    first = np.unique(place, return_index=True)[1]
    return columns.iloc[first].astype(object).reset_index(drop=True), place
