"""A given F at age by fishery, and the returns that it would give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.cohorts.bias import share_observed
from natmort.cohorts.fitting import Fit
from natmort.cohorts.reporting import Rates
from natmort.cohorts.settings import CohortSettings
from natmort.data.files.columns import Column
from natmort.data.files.tables import read_table
from natmort.data.levels import level_key
from natmort.errors import InputError
from natmort.inference.rules import listing
from natmort.inputs.biology_table import place_column

_COLUMNS = ("age", "fishery", Column("f", "rate", ("fishingmortality", "fatage"), required=True))


@dataclass(frozen=True)
class Fishing:
    # `fishery` (one empty name if F is not split), `age` in years and `f` per year.
    rows: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def fisheries(self) -> list[str]:
        return list(self.rows["fishery"].unique())

    def on_ages(self, ages: int, step: float) -> np.ndarray:
        """[fishery, age]. A fishery takes nothing before its first age."""
        parts = (own for _, own in self.rows.groupby("fishery", sort=False))
        return np.array([_held_by_age(own["age"], own["f"], ages, step, 0.0) for own in parts])


def read_fishing(settings: CohortSettings, rates: Rates) -> Fishing | None:
    if settings.f_at_age is None:
        return None
    table = read_table(settings.f_at_age, _COLUMNS, settings.reading().beside())
    frame = table.frame
    place_column(table, ("age",))
    table.refuse(~(frame["f"] >= 0), "f", "is not an F; give a rate per year from 0")
    rows = frame[["age", "f"]].assign(fishery="")
    if "fishery" in table.mapping:
        table.refuse(frame["fishery"].isna(), "fishery", "names no fishery; fill in every row")
        rows["fishery"] = frame["fishery"].astype(str)
    table.refuse(rows.duplicated(["fishery", "age"]), "age", "is repeated; give one F for each age")
    returned = [name for name in rates.table["fishery"].unique() if name]
    given = set(rows["fishery"].map(level_key))
    absent = [name for name in returned if level_key(name) not in given]
    if absent and "fishery" in table.mapping:
        raise InputError(
            f"{table.name} gives no F for fishery {listing(absent)}, which returned tags; add its "
            "rows, or group the fisheries with --fisheries"
        )
    if not returned:
        return Fishing(_summed(rows), table.notes)
    keys = {"", *map(level_key, returned)}
    silent = [name for name in rows["fishery"].unique() if level_key(name) not in keys]
    notes = [f"{table.name} gives F for {listing(silent)}, which returned no tags."] * bool(silent)
    return Fishing(rows, (*table.notes, *notes))


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    by_age = rows.pivot(index="age", columns="fishery", values="f").ffill().sum(axis=1)
    return by_age.rename("f").reset_index().assign(fishery="")


def expected_returns(
    fit: Fit, fishing: Fishing, rates: Rates, types: tuple[str, ...]
) -> pd.DataFrame:
    """Returns by tag type, fishery and age, beside those of tagged fish fished like the stock.

    Maunder et al. (2010), Figure 9, by the catch equation under the fitted M.
    """
    cohorts, values = fit.problem.model.cohorts, fit.problem.values
    cells, ages = cohorts.cells, cohorts.oldest + 1
    f = fishing.on_ages(ages, cohorts.step)
    liberty = np.arange(ages) - cohorts.age[:, None]
    years = cohorts.step * np.where(liberty == 0, cohorts.first_step, liberty > 0)
    z = fit.state.schedule.m[cohorts.sex, :ages] + f.sum(axis=0) + 1e-12
    z = z + values[cohorts.loss_rate[cohorts.tag_type], None]
    alive = fit.state.back.tagged[:, None] * np.exp(z * years - (z * years).cumsum(axis=1))
    fish_years = alive * -np.expm1(-z * years) / z * share_observed(cohorts, ages)
    caught = cells.count / np.exp(values[cohorts.reporting[cells.rate]])
    fishery_of_cell = rates.table["fishery"].map(level_key).to_numpy()[cells.rate]
    parts = []
    for kind, tag_type in enumerate(types):
        for fishery, own_f in zip(fishing.fisheries, f, strict=True):
            own = cohorts.tag_type[cells.cohort] == kind
            own &= (fishery_of_cell == level_key(fishery)) | (fishery == "")
            # A fishery that returned none of these tags has no rate, so it shows recaptures alone.
            reporting = cells.count[own].sum() / caught[own].sum() if own.any() else np.nan
            recaptures = own_f * fish_years[cohorts.tag_type == kind].sum(axis=0)
            part = {
                "tag_type": tag_type,
                "fishery": fishery,
                "age": np.arange(ages) * cohorts.step,
                "observed": np.bincount(cells.age[own], cells.count[own], ages),
                "expected": reporting * recaptures,
                "expected_recaptures": recaptures,
            }
            parts.append(pd.DataFrame(part).iloc[cohorts.age.min() :])
    return pd.concat(parts, ignore_index=True)


def _held_by_age(
    years: pd.Series, rates: pd.Series, ages: int, step: float, before: float | None = None
) -> np.ndarray:
    """The mean over each step of rates that hold from their age until the next one's."""
    order = np.argsort(years.to_numpy())
    values = rates.to_numpy(float)[order]
    values = np.r_[values[0] if before is None else before, values]
    months = max(round(12 * step), 1)
    middles = (np.arange(ages * months) + 0.5) * step / months
    return values[np.searchsorted(years.to_numpy()[order], middles)].reshape(ages, -1).mean(axis=1)
