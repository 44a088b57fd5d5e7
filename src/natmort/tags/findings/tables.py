"""A tag fit's numbers, as tables."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betainc, gammaincc, ndtri

from natmort.inference.result import BASIS, estimates_table
from natmort.tags.estimate import TagFit
from natmort.tags.findings.quantities import ESTIMATES, Quantity, label_of
from natmort.tags.findings.uncertainty import Uncertainty
from natmort.tags.prediction.event_effects import VARIANCES

# An upper limit is cut here, so that it stays a number.
LARGEST = 1e6
_MOST_CELLS, _UNLISTED_SHARE = 200_000, 1e-3


def all_rows(quantities: list[Quantity], sure: Uncertainty) -> tuple[pd.DataFrame, np.ndarray]:
    """Every quantity on its natural scale, and their covariance."""
    logged = np.array([row.logged for row in quantities])

    def natural(values: np.ndarray) -> np.ndarray:
        return np.where(logged, np.exp(np.minimum(values, np.log(LARGEST))), values)

    estimate = natural(sure.value)
    scale = np.where(logged, estimate, 1.0)
    frame = pd.DataFrame([{"quantity": row.name, **row.columns} for row in quantities]).assign(
        estimate=estimate,
        se=sure.errors * scale,
        lower=natural(sure.lower),
        upper=natural(sure.upper),
    )
    return estimates_table(frame), sure.covariance * np.outer(scale, scale)


def rows_in(frame: pd.DataFrame, which: Any) -> pd.DataFrame:
    """Some rows, without the factors that do not apply to them."""
    rows = frame[which].reset_index(drop=True)
    factors = rows.columns[: rows.columns.get_loc("estimate")]
    unused = [name for name in factors if rows[name].isna().all()]
    return rows.drop(
        columns=unused + [name for name in rows.filter([BASIS]) if not any(rows[name])]
    )


def m_rows(quantities: list[Quantity], sure: Uncertainty) -> pd.DataFrame:
    is_m = [row.name == "M" and row.table == ESTIMATES for row in quantities]
    return rows_in(all_rows(quantities, sure)[0], is_m).drop(columns="flag")


def m_names(rows: pd.DataFrame) -> list[str]:
    """Each row of M, by its class and levels."""
    levels = rows[rows.columns[: rows.columns.get_loc("estimate")]]
    return [label_of("M", row.dropna().to_dict()) for _, row in levels.iterrows()]


def side_by_side(long: pd.DataFrame, key: str) -> pd.DataFrame:
    """M with a row for each value of `key`, and a column for each class and level."""
    names = m_names(long.drop(columns=key))
    wide = long.assign(name=names).pivot(index=key, columns="name", values="estimate")
    return (
        wide.reindex(long[key].unique(), columns=list(dict.fromkeys(names)))
        .rename_axis(columns=None)
        .reset_index()
    )


def fitted_table(found: TagFit) -> pd.DataFrame:
    layout, timing, cohorts = found.model.layout, found.plan.timing, found.model.layout.cohorts
    counts = layout.counts(found.model.returns, with_mixing=True)
    expected = found.fit.scores.prediction.expected[counts.cell]
    kept = cells_worth_listing(counts.observed, expected)
    cell, expected, observed = counts.cell[kept], expected[kept], counts.observed[kept]
    row, step, fishery = np.unravel_index(cell, layout.shape)
    block, mixing = layout.block_of_row[row], ~layout.is_mixed[cell]
    line = cohorts.timeline[np.unique(layout.row, return_index=True)[1]][row]

    def at_release(values: np.ndarray) -> np.ndarray:
        return np.round(np.bincount(layout.row, values * cohorts.released) / counts.trials, 4)[row]

    columns: dict[str, Any] = {"event": _named(cohorts.event.codes[block], cohorts.event.labels)}
    columns |= {name: own.take(line).texts for name, own in cohorts.factors.items()}
    columns["release_class"] = _named(
        cohorts.release_class[block], found.plan.release_classes.labels
    )
    for name in found.plan.measured:
        columns[f"release_{name}"] = at_release(getattr(cohorts, name))
    at_liberty = timing.years_at_liberty.reshape(timing.steps, -1).mean(axis=1)[step]
    columns |= {
        "release_time": at_release(cohorts.time[cohorts.timeline]),
        "released": counts.trials[row],
        "step": step + 1,
        "time_at_liberty": np.round(at_liberty, 4),
    }
    columns["time"] = np.round(timing.leaves_at(columns["release_time"]) + at_liberty, 4)
    for name, codes in found.plan.fisheries.codes(fishery).items():
        if found.plan.formulas.uses(name):
            columns[name] = _named(codes, found.plan.fisheries.levels[name])
    pearson = (observed - expected) / np.sqrt(np.maximum(expected, 1e-12) * found.dispersion)
    quantile = _quantile_residuals(observed, expected, found.dispersion, found.plan.settings.seed)
    return pd.DataFrame(columns).assign(
        mixing=mixing,
        observed=observed,
        expected=expected,
        residual=observed - expected,
        # Each mixing step has an F of its own, so their residuals would say nothing.
        pearson=np.where(mixing, np.nan, np.round(pearson, 4)),
        quantile_residual=np.where(mixing, np.nan, np.round(quantile, 4)),
    )


def cells_worth_listing(observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """A huge table loses the empty cells that together expect next to nothing."""
    kept = np.ones(len(observed), dtype=bool)
    if len(observed) > _MOST_CELLS:
        empty = np.flatnonzero(observed == 0)
        empty = empty[np.argsort(expected[empty], kind="stable")]
        kept[empty[np.cumsum(expected[empty]) < _UNLISTED_SHARE * expected.sum()]] = False
    return kept


def _named(codes: np.ndarray, labels: list[str]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, labels)


def _quantile_residuals(
    observed: np.ndarray, expected: np.ndarray, dispersion: float, seed: int
) -> np.ndarray:
    """Randomised, under a negative binomial whose variance is the dispersion times the mean."""
    whole, mean = np.round(observed), np.maximum(expected, 1e-12)

    def up_to(count: np.ndarray) -> np.ndarray:
        if dispersion < 1.001:
            return np.asarray(gammaincc(count + 1, mean))
        return np.asarray(betainc(mean / (dispersion - 1), count + 1, 1 / dispersion))

    below = np.where(whole > 0, up_to(np.maximum(whole - 1, 0)), 0.0)
    share = below + np.random.default_rng(seed).random(len(whole)) * (up_to(whole) - below)
    return np.asarray(ndtri(np.clip(share, 1e-12, 1 - 1e-12)))


def influence_table(found: TagFit, quantities: list[Quantity], sure: Uncertainty) -> pd.DataFrame:
    """How far each M moves when each event is left out: as a ratio, and in its own errors."""
    assert sure.influence is not None
    rows = [
        place for place, row in enumerate(quantities) if row.name == "M" and row.table == ESTIMATES
    ]
    moves, events = sure.influence.moves[:, rows], found.model.layout.cohorts.event.labels
    return pd.DataFrame(
        {
            "event": np.repeat(events, len(rows)),
            "of": np.tile([quantities[place].label for place in rows], len(events)),
            "ratio": np.exp(np.clip(moves, -50, 50)).ravel(),
            "shift": (moves / np.maximum(sure.errors[rows], 1e-12)).ravel(),
        }
    )


def variance_table(quantities: list[Quantity], sure: Uncertainty) -> pd.DataFrame:
    """The share of each log M's variance that comes from each source."""
    rows = [
        place
        for place, row in enumerate(quantities)
        if row.name in ("M", "M_adult") and row.table == ESTIMATES
    ]
    variances = pd.DataFrame({name: own[rows] for name, own in sure.variances.items() if own.any()})
    shares = variances.div(variances.sum(axis=1), axis=0)
    return pd.DataFrame({"of": [quantities[place].label for place in rows]}).join(shares)


def transition_table(found: TagFit) -> pd.DataFrame:
    matrix, labels = found.model.followed.tracks.transitions[1], found.plan.stages.sizes.labels
    return pd.DataFrame(
        {
            "from": np.repeat(labels, len(labels)),
            "to": np.tile(labels, len(labels)),
            "share": matrix.ravel(),
        }
    )


def effects_table(found: TagFit) -> pd.DataFrame:
    assert found.effects is not None
    names = [*(f"sd {name}" for name in VARIANCES), "shared excess"]
    values = [*np.sqrt(found.effects.variances), found.excess]
    return pd.DataFrame({"effect": names, "estimate": values})
