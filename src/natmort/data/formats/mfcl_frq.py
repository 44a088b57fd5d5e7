"""A MULTIFAN-CL `.frq` file: its regions, its calendar, its length bins and its catches."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from natmort.data.formats.model_contents import RECENT_YEARS, Areas, NotUnderstood
from natmort.data.formats.model_file import CutShort, ModelFile, Reader

_REGIONS, _FISHERIES, _HAS_NEIGHBOURS, _GROUPS, _, _SPECIES, _, _STEPS, _, _VERSION = range(10)
_WEEKS = 48


@dataclass(frozen=True)
class _Layout:
    """What lies between the regions and the records."""

    in_weight: np.ndarray
    move_weeks: list[float]
    # The middle of each length bin.
    lengths: np.ndarray
    n_records: int
    line: int


@dataclass(frozen=True)
class Frq:
    file: ModelFile

    @cached_property
    def header(self) -> list[int]:
        reader = Reader(self.file)
        return [reader.whole("its first ten numbers", 0, 100_000) for _ in range(10)]

    @property
    def steps_a_year(self) -> int:
        if self.header[_STEPS] > _WEEKS:
            raise self.file.fault(self.file.filled_lines(most=1)[0], "it has too many recruitments")
        return max(self.header[_STEPS], 1)

    @property
    def n_fisheries(self) -> int:
        return self.header[_FISHERIES]

    @property
    def n_groups(self) -> int:
        return self.header[_GROUPS]

    @property
    def areas(self) -> Areas:
        return self._read_areas()[0]

    @property
    def lengths(self) -> np.ndarray:
        return self._layout.lengths

    def periods_a_year(self) -> int:
        """A fishing period starts whenever some fishery has a record, or the fish move."""
        records = self._records
        weeks = 4 * (records["month"] - 1) + records["week"]
        moves = set(self._layout.move_weeks if self.header[_REGIONS] > 1 else ())
        counts = weeks.groupby(records["year"]).agg(lambda own: len(set(own) | moves))
        return int(counts.mode().max())

    def recent_catches(self) -> tuple[dict[str, float], frozenset[str]]:
        """Each fishery's yearly catch, and those whose catch is in fish and not in tonnes."""
        known = self._records[self._records["catch"] >= 0]
        recent = known[known["year"] > known["year"].max() - RECENT_YEARS]
        catches = recent.groupby("fishery")["catch"].sum() / RECENT_YEARS
        counted = np.flatnonzero(~self._layout.in_weight) + 1
        return {f"{n:.0f}": own for n, own in catches.items()}, frozenset(map(str, counted))

    def _read_areas(self) -> tuple[Areas, Reader]:
        if self.header[_SPECIES] > 1:
            raise NotUnderstood(f"{self.file.name}, which has several species or sexes")
        reader, count = Reader(self.file), max(self.header[_REGIONS], 1)
        reader.take(10, "its first ten numbers")
        if len(self.file.filled_lines(most=2)) < 2:
            raise NotUnderstood(f"the regions of {self.file.name}")
        sizes = np.array(reader.take(count, "the regions' sizes"))
        homes = [reader.whole("a fishery's region", 1, count) for _ in range(self.n_fisheries)]
        touching = None
        if self.header[_HAS_NEIGHBOURS]:
            upper = np.zeros((count, count), dtype=bool)
            pairs = range(count * (count - 1) // 2)
            upper[np.triu_indices(count, 1)] = [reader.whole("a neighbour", 0, 1) for _ in pairs]
            touching = upper | upper.T
        names = tuple(str(number + 1) for number in range(count))
        regions = {str(number): str(home) for number, home in enumerate(homes, 1)}
        return Areas(names, regions, sizes, touching), reader

    @cached_property
    def _layout(self) -> _Layout:
        (areas, reader), count = self._read_areas(), self.n_fisheries
        if not 5 <= self.header[_VERSION] <= 6:
            raise NotUnderstood(f"version {self.header[_VERSION]} of {self.file.name}")
        in_weight = np.array(reader.take(5 * count, "the data flags")[:count]) > 0
        reader.take(self.steps_a_year * len(areas.regions), "the season-region flags")
        weeks = reader.take(reader.whole("the number of movements", 0, _WEEKS), "their weeks")
        n_records = reader.whole("the number of records", 1, 10**8)
        n_bins = reader.whole("the number of length bins")
        first, width, merged, *_ = reader.take(9, "the length and weight bins")
        merged = max(int(merged), 1)
        lengths = first + width * merged * (np.arange(n_bins // merged) + 0.5)
        return _Layout(in_weight, weeks, lengths, n_records, reader.line + 1)

    @cached_property
    def _records(self) -> pd.DataFrame:
        """Each starts a line. A line that only carries on its frequencies has no such date."""
        layout, first = self._layout, self.header[4]
        starts = (
            text.partition("#")[0].split(maxsplit=5) for text in self.file.lines[layout.line :]
        )
        columns = ["year", "month", "week", "fishery", "catch"]
        rows = pd.DataFrame([words[:5] for words in starts if len(words) > 5], columns=columns)
        rows = rows.apply(pd.to_numeric, errors="coerce")
        limits = {"year": (first, first + 500), "month": (1, 12), "week": (1, 4)}
        for name, (low, high) in (limits | {"fishery": (1, self.n_fisheries)}).items():
            rows = rows[rows[name].between(low, high) & (rows[name] % 1 == 0)]
        if len(rows) < layout.n_records:
            raise CutShort(self.file.name, f"record {len(rows) + 1} of {layout.n_records}")
        return rows[: layout.n_records]
