"""One programme's model of return: which releases enter it, and with what terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.experiments.conditions.logistic import Design
from natmort.experiments.conditions.settings import ConditionsSettings
from natmort.experiments.conditions.terms import Term, fixed_factor, spline
from natmort.inputs.settings import CONDITIONS

# Numbers in the largest array that a fit or its draws may need.
LARGEST_ARRAY = 50_000_000
_MOST_COEFFICIENTS = 2000


class NoModel(InputError):
    """A programme's records cannot support a model."""


@dataclass(frozen=True)
class Model:
    """The terms of every cell of a programme, whether the filters kept it or not."""

    # A row per set of like fish: `released`, `returned`, `group`, `event` and the covariates.
    cells: pd.DataFrame
    # Why each cell is not in the fit; missing where it is.
    left_out: pd.Categorical
    event: Term
    terms: tuple[Term, ...]
    random_events: bool

    @property
    def modelled(self) -> np.ndarray:
        return np.asarray(self.left_out.codes < 0)

    def counts(self, column: str) -> np.ndarray:
        """Each cell's `released` or `returned`, with none for a cell outside the fit."""
        return np.where(self.modelled, self.cells[column].to_numpy(float), 0.0)

    def term(self, name: str) -> Term | None:
        return next((term for term in self.terms if term.name == name), None)

    def without(self, name: str) -> Self:
        return replace(self, terms=tuple(term for term in self.terms if term.name != name))

    def design(self) -> Design:
        keep = self.modelled
        return Design(
            event=self.event.level[keep],
            terms=[replace(term, level=term.level[keep]) for term in self.terms],
            released=self.counts("released")[keep],
            returned=self.counts("returned")[keep],
            random_events=self.random_events,
        )


def merge_like_fish(fish: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows that differ only in their counts as one cell each, and every row's cell."""
    key = np.zeros(len(fish), dtype=np.int64)
    room = 1
    for name in fish.columns.drop(["released", "returned"]):
        codes, values = pd.factorize(fish[name])
        if room * (len(values) + 1) > 2**62:
            key, room = pd.factorize(key)[0], len(fish)
        key, room = key * (len(values) + 1) + codes + 1, room * (len(values) + 1)
    # Sorted, so that the cells of an event lie together.
    _, first, cell = np.unique(key, return_index=True, return_inverse=True)
    sums = {name: np.bincount(cell, fish[name]) for name in ("released", "returned")}
    return fish.iloc[first].reset_index(drop=True).assign(**sums), cell


def build_model(
    cells: pd.DataFrame, settings: ConditionsSettings, others: Sequence[str] = ()
) -> Model:
    """Filter a programme's cells and make its terms (Peatman et al. 2022, section 2.2).

    Like length, the `others` explain returns but are not corrected for.
    """
    recorded = [name for name in cells if cells[name].notna().any()]
    factors = {name: cells[name].array for name in CONDITIONS if name in recorded}
    if not factors:
        raise NoModel("no tagger, station, condition or quality is recorded")
    vessels = None
    if settings.station_by_vessel and "station" in factors and "vessel" in recorded:
        factors["station"], vessels = _nest(factors["station"], cells["vessel"].array)
    measures = [name for name in ("length", "experience") if name in recorded]
    left_out = _filter(cells, factors, measures, settings)
    released = np.where(left_out.codes < 0, cells["released"], 0.0)
    if not released.any():
        raise NoModel(_nothing_left(left_out, cells["released"].to_numpy()))
    level, kept = _modelled_levels(cells["event"].array, released)
    labels = cells["event"].cat.categories.to_numpy(object)[kept]
    event = Term("event", level, labels, np.zeros((len(labels), 0)))
    terms = [
        _factor(name, values, released, settings, vessels if name == "station" else None)
        for name, values in factors.items()
    ]
    terms += [spline(name, cells[name].to_numpy(float), released) for name in measures]
    terms += [_factor(name, cells[name].array, released, settings, None) for name in others]
    if "event" in settings.random:
        terms.append(_cruises(cells, released, by_vessel=vessels is not None))
    _check_size(event, terms)
    return Model(cells, left_out, event, tuple(terms), "event" in settings.random)


def _nest(inner: pd.Categorical, outer: pd.Categorical) -> tuple[pd.Categorical, np.ndarray]:
    """A level for each pair, and each such level's outer level."""
    width = len(inner.categories)
    known = (inner.codes >= 0) & (outer.codes >= 0)
    pairs, place = np.unique(
        outer.codes[known].astype(np.int64) * width + inner.codes[known], return_inverse=True
    )
    codes = np.full(len(inner), -1)
    codes[known] = place
    names = [
        f"{outer.categories[pair // width]}: {inner.categories[pair % width]}" for pair in pairs
    ]
    return pd.Categorical.from_codes(codes, names), pairs // width


def _filter(
    cells: pd.DataFrame,
    factors: dict[str, pd.Categorical],
    measures: Sequence[str],
    settings: ConditionsSettings,
) -> pd.Categorical:
    reasons: list[str] = []
    reason = np.full(len(cells), -1)

    def drop(mask: np.ndarray, why: str) -> None:
        reason[mask & (reason < 0)] = len(reasons)
        reasons.append(why)

    def total(values: pd.Categorical, column: str) -> np.ndarray:
        place = values.codes.astype(np.intp) + 1
        return np.bincount(place, np.where(reason < 0, cells[column], 0.0))[place]

    events = cells["event"].array
    for name, values in (*factors.items(), ("event", events)):
        drop(values.codes < 0, f"no {name}")
    for name in measures:
        drop(cells[name].isna().to_numpy(), f"no {name}")
    # Taggers go first. The other levels are then all counted on the same releases.
    for names in (["tagger"], CONDITIONS[1:]):
        totals = {name: total(factors[name], "released") for name in names if name in factors}
        for name, counts in totals.items():
            drop(counts < settings.min_level, f"{name} with under {settings.min_level} releases")
    few = total(events, "released") < settings.min_event
    drop(few, f"event with under {settings.min_event} releases")
    drop(total(events, "returned") == 0, "event with no return")
    return pd.Categorical.from_codes(reason, reasons)


def _nothing_left(left_out: pd.Categorical, released: np.ndarray) -> str:
    totals = np.bincount(left_out.codes, released)
    counts = [
        f"{why}: {count:,.0f}"
        for why, count in zip(left_out.categories, totals, strict=False)
        if count
    ]
    return f"the filters leave no release to model ({'; '.join(counts)})"


def _modelled_levels(values: pd.Categorical, released: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's place among the levels with modelled releases, and which levels those are."""
    place = values.codes.astype(np.intp) + 1
    kept = np.bincount(place, released, len(values.categories) + 1)[1:] > 0
    return np.r_[-1, np.where(kept, kept.cumsum() - 1, -1)][place], kept


def _factor(
    name: str,
    values: pd.Categorical,
    released: np.ndarray,
    settings: ConditionsSettings,
    parent: np.ndarray | None,
) -> Term:
    level, kept = _modelled_levels(values, released)
    labels = values.categories.to_numpy(object)[kept]
    if len(labels) > _MOST_COEFFICIENTS:
        raise InputError(f"{name} has {len(labels):,} levels, too many to fit; raise --min-level")
    if name in settings.random and len(labels) > 1:
        return Term(name, level, labels, np.eye(len(labels)), shrunk=len(labels))
    return fixed_factor(name, level, labels, released, None if parent is None else parent[kept])


def _cruises(cells: pd.DataFrame, released: np.ndarray, by_vessel: bool) -> Term:
    """The means about which random events vary: one for each cruise, or else one for all."""
    names = pd.Series("", index=cells.index)
    for column in ("vessel",) * by_vessel + ("cruise",):
        if column in cells:
            names = names + " " + cells[column].astype(object).fillna("")
    cruises = pd.Categorical(names.str.strip().replace("", "all"))
    level, kept = _modelled_levels(cruises, released)
    if kept.sum() > _MOST_COEFFICIENTS:
        raise InputError(f"{kept.sum():,} cruises are too many to fit; drop --random event")
    return Term("cruise", level, cruises.categories.to_numpy(object)[kept], np.eye(kept.sum()))


def _check_size(event: Term, terms: Sequence[Term]) -> None:
    levels = sum(len(term.labels) for term in terms)
    if len(event.labels) * levels > LARGEST_ARRAY:
        raise InputError(
            f"{len(event.labels):,} events by {levels:,} other levels are too many to fit; raise "
            "--min-event or --min-level, or select fewer releases"
        )
