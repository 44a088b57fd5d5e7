"""What the rules of screening look at, and how they name the rows that they doubt."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from natmort.data.records import Resolution, TagRecords
from natmort.data.screening.summary import times_at_liberty
from natmort.inference.rules import Finding, Remedy, Rule, caution, changing, note

_ROWS_NAMED = 4
# A fault in a smaller share of the returns cannot move M far.
LARGE_SHARE = 0.05


@dataclass(frozen=True)
class Window:
    """The returns that a run uses. Faults that cannot reach it do not fail."""

    last: float = np.inf
    # None where a fit is left to choose. A command with no --follow follows for ever.
    years_followed: float | None = None
    step: Resolution = "quarter"
    # A side study does not depend on when returns end.
    is_for_m: bool = True


@dataclass(frozen=True, eq=False)
class Lengths:
    # For each release. It has no fish here if its length is missing or in doubt.
    lengths: np.ndarray
    fish: np.ndarray

    @cached_property
    def tally(self) -> tuple[np.ndarray, np.ndarray]:
        return tally(self.lengths, self.fish)


@dataclass(frozen=True, eq=False)
class Screening:
    records: TagRecords
    window: Window = Window()
    # By rule: "releases" or "returns", and a mask over the rows that it doubts.
    doubted: dict[str, tuple[str, np.ndarray]] = field(default_factory=dict)
    # By how many rules had doubts when they were asked for, since most files raise none.
    _lengths: dict[int, Lengths] = field(default_factory=dict)

    @cached_property
    def counts(self) -> np.ndarray:
        """The fish in each row of returns."""
        return np.asarray(self.records.returns["count"])

    @cached_property
    def dated_counts(self) -> np.ndarray:
        """The same, with 0 for those that have no date or come after the window."""
        return np.where(self.records.returns["time"] < self.window.last, self.counts, 0.0)

    @cached_property
    def liberty(self) -> np.ndarray:
        return times_at_liberty(self.records)

    def doubt(self, rule: "Rule[Screening]", table: str, rows: np.ndarray) -> str:
        """List these rows as doubtful, and give the words that name them."""
        self.doubted[rule.name] = (table, rows)
        return place_of(self.records, table, rows)

    def doubted_releases(self) -> np.ndarray:
        """Those that a rule has already spoken of, since one cause gets one message."""
        masks = [rows for table, rows in self.doubted.values() if table == "releases"]
        return np.any([np.zeros(len(self.records.releases), bool), *masks], axis=0)

    def trusted_lengths(self) -> Lengths | None:
        """Those at release that no rule has doubted so far, if there are any."""
        releases, doubts = self.records.releases, len(self.doubted)
        if "length" not in releases:
            return None
        if doubts not in self._lengths:
            lengths = releases["length"].to_numpy(float)
            fish = np.where(np.isnan(lengths) | self.doubted_releases(), 0.0, releases["count"])
            self._lengths[doubts] = Lengths(lengths, fish)
        return self._lengths[doubts] if self._lengths[doubts].fish.any() else None

    def rows_in_doubt(self) -> pd.DataFrame:
        """The `table`, `row` and `check` of each."""
        parts = [
            pd.DataFrame(
                {"table": table, "row": _numbers(self.records, table)[rows], "check": name}
            )
            for name, (table, rows) in self.doubted.items()
        ]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def could_move_m(returns: float, among: float) -> bool:
    """Whether so many returns, lost or misplaced, are more than the chance error of their total."""
    return bool(returns > max(LARGE_SHARE * among, np.sqrt(among)))


def found(message: str, remedy: Remedy | str, *, matters: bool) -> Finding:
    return caution(message, remedy) if matters else note(message, remedy)


def file_of(records: TagRecords, table: str) -> str:
    return (table == "returns" and records.returns_name) or records.name


def place_of(records: TagRecords, table: str, mask: np.ndarray) -> str:
    """Such as "rows 3, 8 and 12 more of tags.csv"."""
    rows = _numbers(records, table)[mask]
    more = f" and {len(rows) - _ROWS_NAMED:,} more" if len(rows) > _ROWS_NAMED else ""
    named = ", ".join(map(str, rows[:_ROWS_NAMED]))
    return f"row{'s' if len(rows) > 1 else ''} {named}{more} of {file_of(records, table)}"


def _numbers(records: TagRecords, table: str) -> np.ndarray:
    numbers = records.release_rows if table == "releases" else records.return_rows
    return np.asarray(getattr(records, table).index if numbers is None else numbers)


def excluding(sentence: str, column: str, values: Iterable[object]) -> Remedy:
    """A remedy that leaves out these releases, with the option at the sentence's `{}`."""
    texts = list(map(str, values))
    groups = texts if any("," in text for text in texts) else [",".join(texts)]
    return changing(sentence, exclude=[f"{column}={group}" for group in groups])


def exclusion(column: str, values: Iterable[object]) -> str:
    """That option alone."""
    return excluding("{}", column, values).text


def tally(values: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct values that have fish, in order, and the fish at each. NaN is not a value."""
    codes, distinct = pd.factorize(values)
    fish = np.bincount(codes + 1, counts, len(distinct) + 1)[1:]
    order = np.argsort(distinct)
    order = order[fish[order] > 0]
    return distinct[order], fish[order]


def quantiles(values: np.ndarray, fish: np.ndarray, shares: list[float]) -> np.ndarray:
    """Of a tally."""
    cumulative = np.cumsum(fish)
    return values[np.searchsorted(cumulative, np.multiply(shares, cumulative[-1]))]
