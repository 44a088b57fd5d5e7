"""A number that may differ by tag type, fishery, year, length and the like."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from natmort.data.levels import BLANK, as_levels, cell_text
from natmort.data.times import year_range
from natmort.errors import InputError
from natmort.inference.uncertain import Uncertain
from natmort.inputs.origin import Origin, frame_of


@dataclass(frozen=True, eq=False)
class ByLevel:
    """A row for each number. A tag takes the highest-ranking row that fits it."""

    # Such as "reporting rate".
    what: str
    # A column of text for each factor, where an empty cell fits every level. `year` is that of
    # return, and may be a range. `length` is at recapture, and starts a class.
    levels: pd.DataFrame
    values: Uncertain
    origin: Origin
    # By default a row ranks by how many factors it names.
    rank: np.ndarray | None = None
    # For a side study: the tags behind each row. Its first row is then the overall value.
    tags: np.ndarray | None = None

    @property
    def by(self) -> tuple[str, ...]:
        return tuple(self.levels)

    @property
    def value(self) -> np.ndarray:
        return self.values.value

    def at(self, cases: pd.DataFrame) -> np.ndarray:
        return np.asarray(self.value[self.rows_for(cases)])

    def in_words(self) -> str:
        """Such as "0.58", or "0.3 to 0.9, by fishery and year"."""
        if not self.by:
            return f"{self.value[0]:.3g}"
        factors = " and ".join(self.by).replace("_", " ")
        return f"{self.value.min():.3g} to {self.value.max():.3g}, by {factors}"

    def moved(self, errors: np.ndarray) -> Self:
        return replace(self, values=self.values.moved(errors))

    def rows_for(self, cases: pd.DataFrame, *, strict: bool = True) -> np.ndarray:
        """The row of each case, which has the columns of `by`, with `year` and `length` numbers.

        Where no row fits, the answer is an error, or -1 if not `strict`.
        """
        if not self.by:
            return np.zeros(len(cases), dtype=int)
        factors = pd.DataFrame({name: self._as_levels(name, cases[name]) for name in self.by})
        case = factors.groupby(list(self.by), dropna=False, observed=True).ngroup().to_numpy()
        distinct = factors.iloc[np.unique(case, return_index=True)[1]]
        fits = np.all([self._fits(name, distinct[name]) for name in self.by], axis=0)
        rank = self.levels.notna().sum(axis=1).to_numpy() if self.rank is None else self.rank
        detail = np.where(fits, 1 + rank, 0)
        best, winner = detail == detail.max(axis=1, keepdims=True, initial=1), detail.argmax(axis=1)
        # Rows that tie do no harm if they agree.
        rivals = best & (self.value != self.value[winner, None])
        unclear, lacking = rivals.any(axis=1) & (best.sum(axis=1) > 1), ~best.any(axis=1)
        if (faulty := unclear | (lacking & strict)).any():
            own = distinct.iloc[faulty.argmax()].astype(object).fillna(BLANK)
            fault = f"has no {self.what} for {level_words(own)}; add one"
            if unclear[faulty.argmax()]:
                fault = (
                    f"has more than one {self.what} for {level_words(own)}; keep one, or add one "
                    f"that names all those levels, as {':'.join(own)}=NUMBER or a row of a table"
                )
            raise InputError(f"{self.origin.name} {fault}")
        return np.where(lacking, -1, winner)[case]

    @property
    def length_edges(self) -> np.ndarray:
        """The start of each class of length at recapture."""
        return np.unique(self.levels.get("length", pd.Series()).dropna().astype(float))

    def without(self, factors: Sequence[str]) -> Self:
        """A side study's values, averaged over some factors by the tags behind them."""
        assert self.tags is not None
        levels = self.levels.drop(columns=list(factors))
        keys = [tuple(row) for row in levels.fillna("").to_numpy()]
        first = np.array([keys.index(key) for key in dict.fromkeys(keys)])
        tags = np.array([[key == keys[row] for key in keys] for row in first]) * self.tags
        # The overall value stays as it was estimated.
        tags[0] = np.eye(len(keys))[0] * self.tags[0]
        values = self.values.mixed(tags / tags.sum(axis=1, keepdims=True))
        levels = levels.iloc[first].reset_index(drop=True)
        return replace(self, levels=levels, values=values, tags=tags.sum(axis=1))

    def to_json(self) -> dict[str, Any]:
        levels = self.levels.to_dict("list")
        return {"levels": levels, "values": self.values.to_json(), "tags": self.tags}

    @classmethod
    def from_json(cls, document: Mapping[str, Any], what: str, origin: Origin) -> Self:
        values = Uncertain.from_json(document["values"])
        levels = as_text_levels(frame_of(document["levels"], len(values)))
        return cls(what, levels, values, origin, tags=np.array(document["tags"], dtype=float))

    def _as_levels(self, name: str, cases: pd.Series) -> pd.Categorical:
        if name == "length":
            edges = self.length_edges
            return as_levels(edges[np.searchsorted(edges[1:], cases.to_numpy(float) + 1e-9)])
        return as_levels(np.floor(cases.to_numpy(float)) if name == "year" else cases)

    def _fits(self, name: str, cases: pd.Series) -> np.ndarray:
        """[case, row]: whether the row's level of a factor covers the case's."""
        rows = self.levels[name]
        if name in ("year", "length"):
            low, high = self._spans(name)
            numbers = cases.astype(object).to_numpy(float, na_value=np.nan)[:, None]
            same = (numbers >= low) & (numbers < high)
        else:
            keys = [
                own.astype(object).fillna("").str.lower().to_numpy(object) for own in (cases, rows)
            ]
            same = keys[0][:, None] == keys[1]
        return np.asarray(same | rows.isna().to_numpy())

    def _spans(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        if name == "year":
            first, last = np.array([year_range(text) for text in self.levels[name].fillna("0-")]).T
            return first, last + 1
        starts = self.levels[name].astype(float).sort_values()
        others = [self.levels[own].fillna("") for own in self.by if own != name]
        alike = starts.groupby(others or np.zeros(len(starts)))
        # The end classes also take the fish beyond them.
        low = starts.where(alike.shift(1).notna(), -np.inf).sort_index()
        return low.to_numpy(), alike.shift(-1).fillna(np.inf).sort_index().to_numpy()


def as_text_levels(levels: pd.DataFrame) -> pd.DataFrame:
    texts = {
        name: [None if pd.isna(cell) or cell == "" else cell_text(cell) for cell in levels[name]]
        for name in levels
    }
    return frame_of(texts, len(levels)).astype(object)


def level_words(levels: Mapping[str, Any] | pd.Series) -> str:
    """Such as "tag type dart, fishery longline"."""
    named = ((name, level) for name, level in levels.items() if pd.notna(level))
    return ", ".join(f"{name.replace('_', ' ')} {level}" for name, level in named)
