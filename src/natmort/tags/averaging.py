"""M averaged over models by their weights, with Burnham and Anderson's variance between them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.biology.life_history import GROWTH_ERRORS
from natmort.inference.intervals import Intervals, power_limits, quantile_95, standard_errors
from natmort.inference.result import BASIS, TAGS, VALUE_COLUMNS, estimates_table
from natmort.inputs.mortality import Mortality
from natmort.tags.findings.tables import LARGEST

# A model with less weight than this leaves no flag on the average.
COUNTS = 0.1
# Nor does one with less than this give the average its shape.
_NEGLIGIBLE = 1e-3
_SMOOTH_POINTS, _STEPPED_POINTS = 40, 160


@dataclass(frozen=True)
class Estimates:
    """One model's rows of M."""

    rows: pd.DataFrame
    covariance: np.ndarray
    degrees_of_freedom: np.ndarray
    # As for `power_limits`.
    powers: np.ndarray


@dataclass(frozen=True)
class Average:
    rows: pd.DataFrame
    covariance: np.ndarray
    # Which models have none of these rows, as when their periods differ from the best model's.
    silent: np.ndarray


def average(models: list[Estimates], weights: np.ndarray) -> Average:
    """At the best model's rows, divided further wherever another model tells them apart."""
    levels = [own.rows.drop(columns=[*VALUE_COLUMNS, BASIS], errors="ignore") for own in models]
    finest = levels[int(np.argmax(weights))]
    for rows in levels:
        if set(rows) - set(finest) and len(merged := finest.merge(rows)) >= len(finest):
            finest = merged
    finest = _in_order_of(max(levels, key=len), finest)
    logs, covariances, degrees, powers, has, flags, bases = [], [], [], [], [], [], []
    for model, own in zip(models, levels, strict=True):
        if set(own) - set(finest):
            own = own.iloc[:0][own.columns.intersection(finest.columns)]
        found = finest.merge(own.reset_index(), how="left")["index"]
        place, value = found.fillna(0).to_numpy(int), model.rows["estimate"].to_numpy()
        logs.append(np.log(value)[place])
        covariances.append((model.covariance / np.outer(value, value))[np.ix_(place, place)])
        degrees.append(model.degrees_of_freedom[place])
        powers.append(model.powers[place])
        has.append(found.notna().to_numpy())
        flags.append(model.rows["flag"].to_numpy(object)[place])
        bases.append(model.rows.get(BASIS, pd.Series(TAGS, model.rows.index)).to_numpy()[place])
    # A model with no fish in some row has no say in it.
    share = np.maximum(weights, 1e-300)[:, None] * np.array(has)
    share /= share.sum(axis=0)
    mean = np.sum(share * logs, axis=0)
    covariance = np.zeros((len(mean), len(mean)))
    for own_share, within, log in zip(share, covariances, logs, strict=True):
        between = np.outer(log - mean, log - mean)
        covariance += np.sqrt(np.outer(own_share, own_share)) * (within + between)
    reach = quantile_95(1 / np.sum(share / degrees, axis=0)) * standard_errors(covariance)
    limits = power_limits(mean, reach, np.sum(share * powers, axis=0))
    estimate, lower, upper = np.exp(np.minimum([mean, *limits], np.log(LARGEST)))
    intervals = Intervals(estimate, lower, upper, covariance * np.outer(estimate, estimate))
    counts = np.minimum(COUNTS, share.max(axis=0))[:, None] <= share.T
    reasons = [joined_flags(row[own]) for row, own in zip(np.array(flags).T, counts, strict=True)]
    rows = estimates_table(finest.assign(**intervals.columns(), flag=reasons))
    if any(BASIS in model.rows for model in models):
        rows[BASIS] = np.array(bases)[share.argmax(axis=0), np.arange(len(rows))]
    return Average(rows, intervals.covariance, ~np.any(has, axis=1))


def _in_order_of(fullest: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    same = set(fullest) == set(rows) and len(fullest.merge(rows)) == len(rows) == len(fullest)
    return fullest if same else rows


def joined_flags(flags: np.ndarray | pd.Series) -> str:
    return "; ".join(dict.fromkeys(part for flag in flags for part in flag.split("; ") if part))


def average_mortality(models: list[Mortality], weights: np.ndarray, by_class: Average) -> Mortality:
    """The same average at any size, where some of the models are curves."""
    best, counted = models[int(np.argmax(weights))], weights >= _NEGLIGIBLE * weights.max()
    models, weights = (
        [own for own, kept in zip(models, counted, strict=True) if kept],
        weights[counted],
    )
    about = {
        "life": {x: best.life[x] for x in best.life if x in ("growth", GROWTH_ERRORS)},
        "covered": best.covered,
    }
    curves = [own for own in models if own.shape != "steps"]
    if not curves:
        return Mortality.from_estimates(by_class.rows, by_class.covariance, **about)
    axis = "age" if "age" in curves[0].rows else "length"
    start = "age" if axis == "age" else "size_from"
    jumps = [x for own in models if own.shape == "steps" for x in own.rows.get(start, ()) if x > 0]
    low, high = curves[0].covered[axis]
    count = _STEPPED_POINTS if jumps else _SMOOTH_POINTS
    places = (
        np.linspace(0, 2 * high, count)
        if axis == "age"
        else np.geomspace(low / 8, 1.5 * high, count)
    )
    starts = np.union1d(places, jumps)
    if jumps:
        places = (starts + np.r_[starts[1:], starts[-1]]) / 2
    tabled = []
    for own in (own.at(places, axis) for own in models):
        rows = own.rows.assign(quantity="M", estimate=own.values.value)
        # Their errors already reach as far as their intervals do.
        tabled.append(
            Estimates(rows, own.values.covariance, np.full(len(rows), 1e7), 1.0 - own.values.logged)
        )
    found = average(tabled, weights)
    if jumps:
        found = replace(
            found,
            rows=found.rows.assign(**{start: starts[np.searchsorted(places, found.rows[axis])]}),
        )
    return Mortality.from_estimates(
        found.rows, found.covariance, shape="steps" if jumps else "spline", **about
    )
