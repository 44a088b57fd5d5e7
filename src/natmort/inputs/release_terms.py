"""What a file says of its releases, as factors by which groups of fish may differ."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from natmort.data.files.columns import STANDARD
from natmort.data.levels import with_blank_level
from natmort.data.records import Resolution
from natmort.inputs.corrections import grouping_columns

# The recognised columns that are known at release. Any other header may be one too.
OF_RELEASE = (
    *("programme", "region", "species", "sex", "tag_type", "reward", "tags_released", "tagger"),
    *("station", "condition", "quality", "vessel", "cruise", "event"),
)
_MEASURES = ("length", "age", "latitude", "longitude")
_NOT_TERMS = ("time", "years", "returned", *STANDARD.keys() - {"weight", "group", "maturity"})
_PARTS_OF_YEAR = {"year": (), "quarter": ("quarter",)}
_CLASSES = 6
# With fewer fish in the mean level, a column names fish and not groups of them.
_SMALLEST_GROUPS = 10


def release_terms(
    fish: pd.DataFrame,
    outcomes: np.ndarray,
    resolution: Resolution,
    most_levels: int,
    groups: np.ndarray | None = None,
    *,
    also: Collection[str] = (),
    but: Collection[str] = (),
) -> dict[str, pd.Series]:
    """Each column that varies, as a factor in which a blank is a level.

    `outcomes` counts each row's returns, by which a column that was written at recapture shows.
    Numbers are cut into classes, at the quantiles of each of the `groups` that are compared.
    """
    fish = fish.rename(columns={f"release_{name}": name for name in _MEASURES})
    count = fish["count"].to_numpy(float)
    timed = grouping_columns(
        fish, ["year", *_PARTS_OF_YEAR.get(resolution, ("quarter", "month"))], 1
    )
    fish = fish.drop(columns=list(timed), errors="ignore")
    names = [
        name for name in fish if name in (*OF_RELEASE, *_MEASURES, *also) or name not in _NOT_TERMS
    ]
    terms = {}
    for name, values in (*fish[names].items(), *timed.items()):
        if name in but or not str(name).isprintable() or values.dtype.kind == "M":
            continue
        factor = _as_factor(values, most_levels, groups, name not in (*OF_RELEASE, *also, *timed))
        if factor is None:
            continue
        levels = len(factor.cat.categories)
        known = name != "sex" and name in (*OF_RELEASE, *_MEASURES, *also, *timed)
        if not 1 < levels <= min(most_levels, count.sum() / _SMALLEST_GROUPS):
            continue
        if not _follows_outcome(factor, values.isna().to_numpy(), count, outcomes, known):
            terms[str(name)] = factor
    return terms


def _as_factor(
    values: pd.Series, most_levels: int, groups: np.ndarray | None, may_be_numbers: bool
) -> pd.Series | None:
    factor = values.astype("category").cat.remove_unused_categories()
    levels = factor.cat.categories
    if may_be_numbers and len(levels) > 2 * _CLASSES:
        numbers = pd.to_numeric(pd.Series(levels.astype(object)), errors="coerce").to_numpy(float)
        if not np.isnan(numbers).any():
            factor = _classes(
                pd.Series(np.r_[numbers, np.nan][factor.cat.codes], values.index), groups
            )
    if len(factor.cat.categories) > most_levels:
        return None
    return with_blank_level(factor.cat.rename_categories(str))


def _classes(numbers: pd.Series, groups: np.ndarray | None) -> pd.Series:
    """Each group's range is a class's edge too, so that fish which have no like stand apart."""
    own = numbers.groupby(np.zeros(len(numbers)) if groups is None else groups)
    starts = own.quantile(np.arange(_CLASSES) / _CLASSES, interpolation="lower")
    edges = np.unique(np.r_[starts, np.nextafter(own.max(), np.inf)])
    edges = edges[~np.isnan(edges)]
    start = edges[np.searchsorted(edges, numbers, side="right") - 1]
    return pd.Series(start, numbers.index).where(numbers.notna()).astype("category")


def _follows_outcome(
    factor: pd.Series, blank: np.ndarray, count: np.ndarray, outcomes: np.ndarray, known: bool
) -> bool:
    """Whether it was filled in at recapture, so that it is a result of return and no cause."""

    def rate(rows: np.ndarray) -> float:
        return float(outcomes[rows].sum() / max(count[rows].sum(), 1e-9))

    expected = rate(~blank) * count[blank].sum()
    if expected >= 5 and outcomes[blank].sum() < expected / 5:
        return not known or rate(~blank) > 0.9
    level = factor.cat.codes.to_numpy()
    without = np.bincount(level, np.maximum(count - outcomes, 0.0))
    usual = level == without.argmax()
    return not known and without.max() > 0.9 * without.sum() > 0 and rate(~usual) > 0.9


def codes_of(terms: dict[str, pd.Series]) -> dict[str, np.ndarray]:
    return {name: factor.cat.codes.to_numpy(np.intp) for name, factor in terms.items()}


def crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A number for each pair of levels that occurs."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def varies_within(level: np.ndarray, group: np.ndarray) -> bool:
    return bool(crossed(group, level).max() + 1 > len(np.unique(group)))
