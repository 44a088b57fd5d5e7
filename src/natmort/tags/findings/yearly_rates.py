"""Survival, exploitation and deaths from fishing, which follow from a fit's rows of M and F.

Where fish are let go, F of the fate released is the rate at which their tags are removed, and only
the share that hooking kills are deaths (Jiang et al. 2007).
"""

from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from natmort.data.records import RELEASED
from natmort.data.steps import date_span
from natmort.inference.intervals import quantile_95, standard_errors
from natmort.inference.result import VALUE_COLUMNS, add_flag, estimates_table
from natmort.tags.findings.quantities import ESTIMATES, MEAN_F, Quantity
from natmort.tags.findings.tables import rows_in
from natmort.tags.planning.calendar import Calendar
from natmort.tags.prediction.model import TagModel

_ADDED_UP = ("fishery", "fate")
_CLASS_COLUMNS = {
    "size": ("size_class", "size_from", "size_to", "length"),
    "age": ("age_class", "age", "age_to"),
}
# A row takes the marks of each rate that gives this share of it.
_MARKING_SHARE = 0.25
# A year is reported if F is known for this share of its fishing.
_WHOLE_YEAR = 0.97


@dataclass(frozen=True)
class Estimates:
    rows: pd.DataFrame
    covariance: np.ndarray
    degrees_of_freedom: np.ndarray

    def take(self, which: np.ndarray) -> "Estimates":
        covariance = self.covariance[np.ix_(which, which)]
        return Estimates(rows_in(self.rows, which), covariance, self.degrees_of_freedom[which])


def with_yearly_rates(model: TagModel, quantities: list[Quantity], every: Estimates) -> Estimates:
    """The rows of the table of estimates, and the yearly rates. `every` has all `quantities`."""
    table = np.array([row.table for row in quantities])
    needed = np.isin(table, (ESTIMATES, MEAN_F))
    used, fitted = list(compress(quantities, needed)), every.take(needed)
    is_mean = table[needed] == MEAN_F
    is_f = ~is_mean & (fitted.rows["quantity"] == "F").to_numpy()
    if not is_f.any():
        return fitted
    if is_mean.any():
        fitted.rows.loc[is_mean, "flag"] = fitted.rows["flag"][is_f].to_numpy()
    levels, natural, fishing = _sums(model, used, fitted.rows, is_mean if is_mean.any() else is_f)
    is_whole = levels.pop("whole").to_numpy()
    # An older study keeps its rows, and they are marked.
    kept = is_whole | (model.layout.plan.settings.defaults < 3)
    if not kept.any():
        return fitted.take(~is_mean)
    levels, natural, fishing, is_whole = (own[kept] for own in (levels, natural, fishing, is_whole))
    let_go = np.array([row.columns.get("fate") == RELEASED for row in used])
    rates, (hooking, hooking_se) = fitted.rows["estimate"].to_numpy(), model.inputs.hooking
    # Each is a value and its slopes: in the fitted rows, and last in hooking mortality.
    m, harvest, released = (
        np.column_stack([own @ rates, own, np.zeros(len(own))])
        for own in (natural, fishing * ~let_go, fishing * let_go)
    )
    hooked = hooking * released
    hooked[:, -1] = released[:, 0]
    z = m + harvest + hooked
    dying = -np.expm1(-z[:, :1]) / z[:, :1]
    exploitation = harvest * dying
    exploitation[:, 1:] += harvest[:, :1] * (np.exp(-z[:, :1]) - dying) / z[:, :1] * z[:, 1:]
    survival = np.exp(-z[:, :1]) * np.column_stack([np.ones(len(z)), -z[:, 1:]])
    found = {"survival": survival, "exploitation": exploitation}
    if let_go.any():
        model.layout.plan.settings.usage.use("hooking_mortality", "hooking_mortality_se")
        deaths = {"harvest": harvest, "release": hooked} if hooking or hooking_se else {}
        deaths["fishing"] = harvest + hooked
        found = {f"{name}_deaths": own for name, own in deaths.items()} | found
    rows = pd.concat([levels.assign(quantity=name) for name in found], ignore_index=True)
    stacked = np.vstack(list(found.values()))
    both = _appended(fitted, rows.assign(estimate=stacked[:, 0]), stacked[:, 1:], hooking_se)
    add_flag(
        both.rows, np.r_[np.zeros(len(used), bool), np.tile(~is_whole, len(found))], "part year"
    )
    return both.take(np.r_[~is_mean, np.ones(len(rows), dtype=bool)])


def _sums(
    model: TagModel, used: list[Quantity], rows: pd.DataFrame, is_f: np.ndarray
) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """The levels that get a yearly rate, and the weights of the rows in their M and in their F."""
    factors = model.layout.contexts.factors
    m, f = (
        pd.DataFrame([used[at].levels | {name: at} for at in np.flatnonzero(which)])
        for name, which in (("M", rows["quantity"] == "M"), ("F", is_f))
    )
    named = [name for name in dict.fromkeys([*m, *f]) if name not in ("M", "F", *_ADDED_UP)]
    # Only levels that occur together are paired, such as a year and its period.
    together = {name: factors[name].codes for name in named if name in factors}
    pairs = pd.DataFrame(together | {"all": np.zeros(len(model.layout.contexts))}).drop_duplicates()
    pairs = pairs.merge(m.assign(all=0.0)).merge(f.assign(all=0.0))
    levels = pd.DataFrame(index=pairs.index)
    for name in named:
        source = rows.iloc[pairs["M" if name in m else "F"]].set_axis(pairs.index)
        levels = levels.join(source.filter(_CLASS_COLUMNS.get(name, (name,))))
    # Steps within a year are averaged.
    levels = levels.drop(columns="season", errors="ignore")
    timing, known = model.layout.plan.timing, None
    if "time" in levels and timing.step != "year":
        known = levels.pop("time")
        levels["year"] = known.str.extract(r"(\d+)")[0]
    keys = levels.assign(all=0)
    group = keys.groupby(list(keys), sort=False, dropna=False).ngroup().to_numpy()
    step = pairs.groupby(["all", *named]).ngroup().to_numpy()
    first_of_step = np.unique(step, return_index=True)[1]
    weight = 1 / np.bincount(group[first_of_step])[group]
    natural, fishing = np.zeros((2, group.max() + 1, len(used)))
    np.add.at(
        natural, (group[first_of_step], pairs["M"].iloc[first_of_step]), weight[first_of_step]
    )
    np.add.at(fishing, (group, pairs["F"]), weight)
    levels = levels.iloc[np.unique(group, return_index=True)[1]].assign(whole=True)
    if known is not None:
        starts = np.array([date_span(label, "time")[0] for label in known.iloc[first_of_step]])
        levels["whole"] = _share_of_fishing(model, starts, group[first_of_step]) > _WHOLE_YEAR
        if model.layout.plan.calendar:
            # The steps that a whole year lacks had no fishing.
            fishing *= np.bincount(group[first_of_step])[:, None] * timing.step_years
    return levels, natural, fishing


def _share_of_fishing(model: TagModel, starts: np.ndarray, year: np.ndarray) -> np.ndarray:
    """Of each year's, in the steps that start at these times."""
    plan = model.layout.plan
    season, step = plan.calendar.season if plan.calendar else np.ones(1), plan.timing.step_years
    return np.bincount(year, Calendar(season).over(starts, starts + step) * step)


def _appended(
    fitted: Estimates, rows: pd.DataFrame, slopes: np.ndarray, hooking_se: float
) -> Estimates:
    """With errors by the delta method, and limits that keep each quantity within its range."""
    count = len(fitted.rows)
    every = np.vstack([np.eye(count, count + 1), slopes])
    inner = np.zeros((count + 1, count + 1))
    inner[:count, :count], inner[-1, -1] = fitted.covariance, hooking_se**2
    covariance = every @ inner @ every.T
    value, se = rows["estimate"].to_numpy(), standard_errors(covariance)[count:]
    parts = np.abs(slopes[:, :count] * fitted.rows["estimate"].to_numpy())
    parts /= np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)
    degrees = 1 / np.maximum(parts @ (1 / fitted.degrees_of_freedom), 1e-6)
    reach = np.outer([-1, 1], quantile_95(degrees) * se)
    inside = np.clip(
        value, 1e-300, np.where(rows["quantity"].str.endswith("deaths"), 1e6, 1 - 1e-12)
    )
    relative = np.clip(reach / inside, -20, 20)
    with np.errstate(all="ignore"):
        limits = np.select(
            [rows["quantity"] == "survival", rows["quantity"] == "exploitation"],
            [
                inside ** np.exp(relative / np.log(inside)),
                expit(logit(inside) + relative / (1 - inside)),
            ],
            value * np.exp(relative),
        )
    limits = np.where(value > 0, limits, 0.0)
    marks = fitted.rows["flag"].str.split("; ")
    # A rate of zero has no main part, and so takes the marks of all.
    main = (parts >= _MARKING_SHARE) | (parts == parts.max(axis=1)[:, None])
    flags = ["; ".join(dict.fromkeys(x for own in marks[row] for x in own if x)) for row in main]
    rows = rows.assign(**dict(zip(VALUE_COLUMNS[1:], (se, *limits, flags), strict=True)))
    return Estimates(
        estimates_table(pd.concat([fitted.rows, rows], ignore_index=True)),
        covariance,
        np.r_[fitted.degrees_of_freedom, degrees],
    )


def describe_fates(model: TagModel) -> list[str]:
    fisheries = model.layout.plan.fisheries
    if RELEASED not in fisheries.fates:
        return []
    share = fisheries.fate_shares[fisheries.fates.index(RELEASED)]
    return [
        f"Of the returned fish whose fate is known, {share:.0%} were let go. Their F is the rate "
        "at which tags are removed, and no rate of death: fishing_deaths is that of the stock."
    ]
