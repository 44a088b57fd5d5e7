"""The true value of each row of a fit, whatever classes and factors the fit has."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.records import HARVESTED, RELEASED
from natmort.data.times import time_labels
from natmort.inference.formula import names_in, parse_formula
from natmort.inference.result import NOT_FACTORS
from natmort.simulation.fates import Hazards
from natmort.simulation.programme import Programme
from natmort.tags.findings.quantities import TOTAL_F
from natmort.tags.planning.formulas import SMOOTH
from natmort.tags.prediction.releases import periods

Row = dict[str, Any]
# Columns that place a row on the axis of length or age. Any other names a level of a factor.
_AXES = ("size_class", "size_from", "size_to", "length", "age_class", "age", "age_to")
_NOT_FACTORS = (*NOT_FACTORS, "relative_to", "truth", "at_one_size", *_AXES)
_CLASSES = {"size_class": " cm", "age_class": " years"}
# True rates closer than this, on the log scale, count as the same.
_SAME = 0.01


def factor_columns(estimates: pd.DataFrame) -> list[str]:
    return [name for name in estimates if name not in _NOT_FACTORS]


def terms_of(formula: str | None) -> set[str]:
    """The names in a formula, as a saved result or an option holds it."""
    return set(names_in(parse_formula(formula or "1", "--m or --f", str.lower)))


class Truth:
    """What is true of a fit's rows. `analysis` has the fit's settings.

    A class's rate is its mean over the time that mixed fish spent in it, and NaN if they spent
    none. A rate that was fitted as a curve of length is taken at each row's length. Levels of a
    factor are compared at one size, so that smaller fish in one do not count as a change in M.
    """

    def __init__(
        self, programme: Programme, estimates: pd.DataFrame, analysis: Mapping[str, Any]
    ) -> None:
        self.lives, self.rows = _Lives(programme, analysis), _as_rows(estimates)
        for row in self.rows:
            if row["quantity"] in ("M", "F", TOTAL_F):
                on_curve = bool(terms_of(analysis[row["quantity"][0].lower()]) & set(SMOOTH))
                row["truth"] = self.lives.mean_rate(row, at_one_size=on_curve)

    def values(self) -> np.ndarray:
        ratios = ("M_ratio", "F_ratio")
        return np.array(
            [
                self._ratio(r) if r["quantity"] in ratios else r.get("truth", np.nan)
                for r in self.rows
            ]
        )

    def differs(self, quantity: str, factor: str) -> bool:
        """Whether the true rate changes with a factor, all else being alike."""
        strata = self._strata(quantity, f"{factor}_class" if factor in ("size", "age") else factor)
        return any(np.ptp(list(logs.values())) > _SAME for logs in strata.values())

    def _ratio(self, ratio: Row) -> float:
        """Of the row's level to its first, as a geometric mean over what the row leaves open."""
        logs, first, levels = [], str(ratio["relative_to"]), _levels(ratio)
        for factor, level in levels.items():
            others = levels.items() - {(factor, level)}
            for stratum, by_level in self._strata(ratio["quantity"][0], factor).items():
                if first != level and {first, level} <= by_level.keys() and others <= stratum:
                    logs.append(by_level[level] - by_level[first])
        return float(np.exp(np.mean(logs))) if logs else np.nan

    def _strata(self, quantity: str, factor: str) -> dict[frozenset, dict[str, float]]:
        """Log true rates by level of a factor, for each combination of all else."""
        strata: dict[frozenset, dict[str, float]] = {}
        for row in self.rows:
            levels = _levels(row)
            if row["quantity"] != quantity or factor not in levels:
                continue
            if factor not in _CLASSES and "at_one_size" not in row:
                row["at_one_size"] = self.lives.mean_rate(row, at_one_size=True)
            if (rate := row["truth" if factor in _CLASSES else "at_one_size"]) > 0:
                level = levels.pop(factor)
                strata.setdefault(frozenset(levels.items()), {})[level] = np.log(rate)
        return strata


def _as_rows(estimates: pd.DataFrame) -> list[Row]:
    """Each without the columns that do not apply to it."""
    rows = estimates.to_dict("records")
    return [{name: x for name, x in row.items() if pd.notna(x) and x != ""} for row in rows]


def _levels(row: Row) -> dict[str, str]:
    """Its classes first, and then the level of each factor."""
    names = [*_CLASSES, *(name for name in row if name not in _NOT_FACTORS)]
    return {name: str(row[name]) for name in names if name in row}


class _Lives:
    """An even sample of the moments that mixed fish were alive."""

    def __init__(self, programme: Programme, analysis: Mapping[str, Any]) -> None:
        moments, self.fish = programme.fates.moments, programme.fish
        self.programme, self.analysis = programme, analysis
        self.who, self.years = moments["fish"].to_numpy(), moments["years"].to_numpy()
        self.weight = moments["weight"].to_numpy()
        self.hazards = Hazards(programme.ocean, self.fish, programme.paths)
        self.rates = self.hazards.at(self.who, self.years)
        self.axes = {}
        if programme.paths is not None:
            self.axes["size"] = programme.paths.length(self.who, self.years)
        if "age" in self.fish:
            self.axes["age"] = self.fish["age"].to_numpy()[self.who] + self.years
        self.levels: dict[str, pd.Categorical] = {}

    def mean_rate(self, row: Row, *, at_one_size: bool) -> float:
        inside = np.ones(len(self.who), dtype=bool)
        for name, level in _levels(row).items():
            if name not in (*_CLASSES, "fishery", "fate"):
                inside &= np.asarray(self._level(name) == level)
        in_class = np.ones_like(inside) & self._between(
            "size", row.get("size_from"), row.get("size_to")
        )
        in_class &= self._between("age", row.get("age"), row.get("age_to"))
        if at_one_size:
            size = np.full(inside.sum(), self._one_size(row, in_class))
            rates = self.hazards.at(self.who[inside], self.years[inside], size)
        else:
            inside &= in_class
            rates = self.rates[:, inside]
        if not inside.any():
            return np.nan
        fisheries = list(self.programme.ocean.f)
        if row["quantity"] == "M":
            rate = rates[0]
        elif row.get("fishery") in fisheries:
            rate = rates[1 + fisheries.index(row["fishery"])]
        else:
            rate = rates[1:].sum(axis=0)
        let_go = self.programme.ocean.settings.released_alive
        rate = rate * {HARVESTED: 1 - let_go, RELEASED: let_go}.get(row.get("fate", ""), 1.0)
        return float(np.average(rate, weights=self.weight[inside]))

    def _one_size(self, row: Row, in_class: np.ndarray) -> float:
        """The length or age, whichever the true rates follow, that stands for a row."""
        axis = self.programme.ocean.settings.rates_by
        if axis == "size" and "length" in row:
            return float(row["length"])
        return (
            float(self.axes[axis][in_class].mean()) if axis in self.axes and in_class.any() else 0.0
        )

    def _between(self, axis: str, low: float | None, high: float | None) -> np.ndarray | bool:
        if low is None and high is None:
            return True
        if axis not in self.axes:
            self.axes[axis] = self._by_growth(axis)
        return (self.axes[axis] >= (low or 0.0)) & (self.axes[axis] < (high or np.inf))

    def _by_growth(self, axis: str) -> np.ndarray:
        """Ages for fish that have only lengths, or the reverse, as a fit would take them."""
        curve = self.programme.ocean.growth[0]
        if not curve.has_age:
            return np.full(len(self.who), np.nan)
        if axis == "size":
            return curve.length_at(self.axes["age"])
        released = np.minimum(self.fish["length"].to_numpy(), 0.99 * curve.linf)
        return np.maximum(curve.age_at(released), 0.0)[self.who] + self.years

    def _level(self, name: str) -> pd.Categorical:
        if name not in self.levels:
            self.levels[name] = self._work_out(name)
        return self.levels[name]

    def _work_out(self, name: str) -> pd.Categorical:
        released = self.fish["time"].to_numpy()[self.who]
        time = released + self.years
        if name == "period":
            by_calendar = self.analysis["split_by"] == "calendar"
            factor = periods(self.analysis["split"], time if by_calendar else released)
            return pd.Categorical.from_codes(factor.codes, factor.labels)
        if name in ("year", "time"):
            step: Any = "year" if name == "year" else self.analysis["step"]
            return pd.Categorical(time_labels(time, step))
        if name == "season":
            return pd.Categorical.from_codes((time % 1 * 4).astype(int), ["Q1", "Q2", "Q3", "Q4"])
        return pd.Categorical(self.fish[name].array[self.who])


def row_labels(estimates: pd.DataFrame) -> pd.Series:
    """A name for each row that is the same in every replicate, such as 'M 41 to 51 cm, PTTP'."""
    labels = []
    for row in _as_rows(estimates):
        parts = (_with_unit(level, _CLASSES.get(name, "")) for name, level in _levels(row).items())
        labels.append(f"{row['quantity']} {', '.join(parts)}".strip())
    return pd.Series(labels, index=estimates.index, dtype=str)


def _with_unit(level: str, unit: str) -> str:
    start, last, _ = level.partition(" and over")
    return f"{start}{unit}{last}" if unit else level
