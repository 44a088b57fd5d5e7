"""Samples of the sex ratio, and the ages of the fish in each."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from natmort.biology.growth import GrowthCurve
from natmort.cohorts.ages import LONGEST_AGED, Curves, in_steps
from natmort.cohorts.likelihood import SexRatio
from natmort.cohorts.settings import CohortSettings
from natmort.data.files.columns import STANDARD, Column
from natmort.data.files.tables import UserTable, read_table
from natmort.data.levels import level_key
from natmort.errors import InputError, suggest
from natmort.inputs.biology_table import place_column
from natmort.inputs.origin import name_of

# No fish of the model is further above its L∞ than this many sd.
_LONGEST_SD = 4.5
_PARTS_OF_A_STEP = 8
_YEARS_AT_FULL_SIZE = 10
_LOWER_EDGES = tuple(
    spelling
    for length in ("length", "len", "fl", "tl", "size", "bin", "class")
    for edge in ("lower", "low", "from", "min")
    for spelling in (length + edge, edge + length)
)
_COLUMNS = (
    "age",
    Column("length", "length", STANDARD["length"].spellings, fallbacks=("lengthclass", "midpoint")),
    Column("length_from", "length", _LOWER_EDGES),
    Column("females", "number", ("female", "nfemale", "nfemales"), True, ("f", "nf")),
    Column("males", "number", ("male", "nmale", "nmales"), fallbacks=("m", "nm")),
    Column("total", "number", ("sampled", "samplesize", "ntotal", "sexed"), fallbacks=("n",)),
    Column("source", "text", ("study",)),
    Column("weight", "number", ("likelihoodweight",), lenient=True),
)


@dataclass(frozen=True)
class Samples:
    # `source`, `age` (years) or `length_from` and `length_to` (cm), `females`, `total`, `weight`.
    rows: pd.DataFrame
    curves: Curves
    # The sd of individual L∞, as a share of it.
    spread: float
    notes: tuple[str, ...]

    @property
    def by_length(self) -> np.ndarray:
        return self.rows["age"].isna().to_numpy()

    @property
    def sources(self) -> list[str]:
        return list(self.rows["source"].unique())

    @property
    def oldest(self) -> float:
        """The age in years up to which fish can be in a sample."""
        ages = [*self.rows["age"].dropna()]
        if self.by_length.any():
            for curve in self.curves.sexes("the sex ratio"):
                ages.append(float(curve.age_at(LONGEST_AGED * curve.linf)) + _YEARS_AT_FULL_SIZE)
        return float(max(ages))

    def on_ages(self, z: np.ndarray, step: float, male_scale: float = 1.0) -> SexRatio:
        """`z` is total mortality per year by age; `male_scale` stretches male L∞."""
        rows, by_length = self.rows, self.by_length
        chance = np.zeros((2, len(rows), len(z) + 1))
        chance[:, ~by_length, in_steps(rows["age"][~by_length], step)] = 1.0
        if by_length.any():
            edges = rows.loc[by_length, ["length_from", "length_to"]].to_numpy()
            for sex, curve in enumerate(self.curves.sexes("the sex ratio")):
                scale = male_scale ** (0.5 if sex else -0.5)
                in_class = _chance_of_lengths(curve, self.spread, edges / scale, len(z), step)
                chance[sex, by_length] = in_class + 1e-200
        with np.errstate(divide="ignore"):
            log_fish = np.log(chance) - step * np.r_[0.0, z.cumsum()]
        females, total, weight = rows[["females", "total", "weight"]].to_numpy(float).T
        return SexRatio(females, total, weight, pd.factorize(rows["source"])[0], log_fish)


def _chance_of_lengths(
    curve: GrowthCurve, spread: float, edges: np.ndarray, ages: int, step: float
) -> np.ndarray:
    """[class, age]: the chance of being in a length class, with individual L∞ normal."""
    part = (np.arange(_PARTS_OF_A_STEP) + 0.5) / _PARTS_OF_A_STEP
    lengths = np.maximum(curve.length_at((np.arange(ages)[:, None] + part) * step), 1e-6)
    longer = ndtr((1 - edges[..., None, None] / lengths) / spread)
    inside = longer[:, 0] - longer[:, 1]
    # Fish part way through a step are shared between the ages at its two ends.
    chance = np.zeros((len(edges), ages + 1))
    chance[:, :-1] = inside @ (1 - part)
    chance[:, 1:] += inside @ part
    return chance


def read_sex_ratio(settings: CohortSettings, curves: Curves) -> Samples | None:
    if not settings.sex_ratio:
        if settings.sex_ratio_weight or settings.sex_ratio_range:
            raise InputError("a weight or range needs its table; give --sex-ratio FILE too")
        return None
    notes: list[str] = []
    tables = [
        _read(source, name_of(source, f"sex_ratio-{number}"), settings, curves, notes)
        for number, source in enumerate(settings.sex_ratio, 1)
    ]
    rows = pd.concat(tables, ignore_index=True)
    for chosen, text in _by_source(settings.sex_ratio_weight, rows, "--sex-ratio-weight"):
        rows.loc[chosen, "weight"] = _weight(text)
    used = (rows["total"] > 0) & (rows["weight"] > 0)
    for chosen, text in _by_source(settings.sex_ratio_range, rows, "--sex-ratio-range"):
        middle = rows["age"].fillna((rows["length_from"] + rows["length_to"]) / 2)
        used &= ~chosen | middle.between(*_range(text))
    spread = curves.spread
    if rows["age"].isna().any():
        linf = [curve.linf for curve in curves.sexes("the sex ratio")]
        settings.usage.use("linf_sd")
        used &= ~_beyond_growth(rows[used], max(linf) * (1 + _LONGEST_SD * spread), notes).reindex(
            rows.index, fill_value=False
        )
    if not used.any():
        raise InputError(
            "--sex-ratio: no sampled fish is left; check --sex-ratio-range and --sex-ratio-weight"
        )
    for source, own in rows.groupby("source", sort=False):
        kept = own[used[own.index]]
        notes.append(
            f"Sex ratio from {source}: {len(kept)} of {len(own)} rows, with "
            f"{kept['total'].sum():,.0f} fish, at weight {own['weight'].iloc[0]:g}."
        )
    return Samples(rows[used].reset_index(drop=True), curves, spread, tuple(notes))


def _beyond_growth(rows: pd.DataFrame, longest: float, notes: list[str]) -> pd.Series:
    beyond = rows["length_from"] > longest
    for source, own in rows[beyond].groupby("source", sort=False):
        if len(own) > (rows["source"] == source).sum() / 2:
            raise InputError(
                f"--sex-ratio: most lengths in {source} are far above L∞; give them in cm, put "
                "the unit in the header (length_mm), or correct --growth"
            )
        notes.append(
            f"Sex ratio from {source}: {own['total'].sum():,.0f} fish over {longest:.0f} cm were "
            "left out, as the growth curve allows none so long."
        )
    return beyond


def _read(
    source: Any, name: str, settings: CohortSettings, curves: Curves, notes: list[str]
) -> pd.DataFrame:
    table = read_table(source, _COLUMNS, settings.reading().beside())
    notes += table.notes
    frame, place = table.frame, place_column(table, ("age", "length_from", "length"))
    females, total = _counts(table)
    rows = pd.DataFrame({"source": name, "females": females, "total": total, "weight": 1.0})
    if "source" in table.mapping:
        table.refuse(frame["source"].isna(), "source", "names no source; fill in every row")
        rows["source"] = frame["source"].astype(str)
    if "weight" in table.mapping:
        weights = frame["weight"].groupby(rows["source"])
        if (weights.nunique(dropna=False) == 1).all() and (frame["weight"] >= 0).all():
            rows["weight"] = frame["weight"]
        else:
            notes.append(
                f"'{table.mapping['weight']}' in {table.name} is not one number for each source, "
                "so it was not taken as a weight in the likelihood."
            )
    rows["age"] = rows["length_from"] = rows["length_to"] = np.nan
    if place == "age":
        return rows.assign(age=frame["age"])
    curves.sexes(table.name)
    width = frame[place].groupby(rows["source"]).transform(_class_width)
    rows["length_from"] = frame[place] - (width / 2 if place == "length" else 0)
    meaning = "middles" if place == "length" else "lower edges"
    widths = " and ".join(f"{value:g}" for value in width.unique())
    notes.append(f"Lengths in {table.name} are taken as the {meaning} of {widths} cm classes.")
    return rows.assign(length_to=rows["length_from"] + width)


def _class_width(lengths: pd.Series) -> float:
    gaps = np.diff(np.unique(lengths))
    return round(float(np.median(gaps)), 6) if len(gaps) else 1.0


def _counts(table: UserTable) -> tuple[pd.Series, pd.Series]:
    frame = table.frame
    # Males come first, since a total may also count fish that were not sexed.
    other = next((name for name in ("males", "total") if name in table.mapping), None)
    if other is None:
        raise InputError(
            f"{table.name} has no total or males column; name one with --column total=HEADER"
        )
    for name in ("females", other):
        table.refuse(~(frame[name] >= 0), name, "is not a number of fish; give a count from 0")
    females = frame["females"]
    total = females + frame["males"] if other == "males" else frame["total"]
    table.refuse(females > total, "females", "is more than the row's total; correct one of them")
    if females.max() <= 1 and (females % 1 > 0).any():
        raise InputError(
            f"{table.name}: '{table.mapping['females']}' looks like shares; give numbers of fish"
        )
    return females, total


def _by_source(
    entries: tuple[str, ...], rows: pd.DataFrame, flag: str
) -> list[tuple[pd.Series, str]]:
    """The rows that each entry is for, with those for every source first."""
    sources = {level_key(source): source for source in rows["source"].unique()}
    found = []
    for entry in sorted(entries, key=lambda entry: "=" in entry):
        name, _, text = entry.rpartition("=")
        if name and level_key(name) not in sources:
            raise InputError(f"{flag}: '{name}' is not a source; {suggest(name, sources.values())}")
        chosen = [sources[level_key(name)]] if name else list(sources.values())
        found.append((rows["source"].isin(chosen), text.strip()))
    return found


def _weight(text: str) -> float:
    weight = float(pd.to_numeric(text, errors="coerce"))
    if not 0 <= weight < np.inf:
        raise InputError(f"--sex-ratio-weight: cannot use '{text}'; give a number from 0, as 0.01")
    return weight


def _range(text: str) -> tuple[float, float]:
    number = r"\s*(\d+\.?\d*|\.\d+)?\s*"
    match = re.fullmatch(f"{number}[-:–]{number}", text)
    if not match or float(match[1] or 0) > float(match[2] or "inf"):
        raise InputError(
            f"--sex-ratio-range: cannot use '{text}'; give FROM-TO, as 110-200 or 110-"
        )
    return float(match[1] or 0), float(match[2] or "inf")
