"""A fit's M, F and loss at tagging, as the true ones of an ocean."""

from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.inference.formula import names_in
from natmort.inference.result import NOT_FACTORS, Result
from natmort.inputs.mortality_sources import mortality_of
from natmort.simulation.rates import Rate
from natmort.simulation.settings import HIGHEST_RATE
from natmort.simulation.trials.true_values import factor_columns
from natmort.tags.findings.quantities import F_BY_AGE, F_BY_LENGTH, LOSS_BY_LENGTH
from natmort.tags.planning.formulas import OF_AGE, OF_LENGTH, OF_TIME, SMOOTH
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.releases import periods

CURVE_POINTS = 300


def copied_m(result: Result, plan: Plan) -> Rate:
    """A curve is copied whole, and not by the classes that it is reported in."""
    mortality = mortality_of(result)
    if mortality.shape == "steps":
        return _rate(result.estimates.query("quantity == 'M'"), plan, smooth=False)
    curve = mortality.at(_whole_life(plan), _axis(plan))
    return _rate(curve.rows.assign(estimate=curve.values.value), plan, smooth=True)


def copied_f(result: Result, plan: Plan) -> dict[str, Rate]:
    """By fishery. A curve of total F is shared between fisheries as it is in each class."""
    rows, by_class = result.estimates.query("quantity == 'F'"), {}
    curve = result.tables.get(F_BY_AGE if plan.by_age else F_BY_LENGTH)
    # Results of earlier releases have a smooth F only at the middles of classes.
    smooth = curve is None and not set(names_in(plan.formulas.f)).isdisjoint(SMOOTH)
    for name in plan.fisheries.labels if plan.fisheries.split else [""]:
        own = rows[rows["fishery"] == name] if name else rows
        by_class[name] = _rate(_over_fates(own), plan, smooth=smooth)
    if curve is None:
        return by_class
    total = _rate(_over_fates(curve.frame), plan, smooth=True)
    if plan.inputs.selectivity:
        total = _selected(total, plan)
    parts = {name: _laid_out_as(rate, total) for name, rate in by_class.items()}
    scale = total.values / sum(parts.values())
    return {name: replace(total, values=scale * own) for name, own in parts.items()}


def copied_frailty(result: Result, plan: Plan) -> dict[float, float]:
    """The share lost at each length of release, which is none from the median up."""
    if LOSS_BY_LENGTH not in result.tables:
        return {}
    lost, knots = result.tables[LOSS_BY_LENGTH].frame, plan.knots["length"]
    median = float(knots.places[knots.centre])
    lost = lost[lost["length"] < median]
    return dict(zip(lost["length"], lost["estimate"], strict=True)) | {median: 0.0}


def _axis(plan: Plan) -> str:
    return "age" if plan.by_age else "length"


def _whole_life(plan: Plan) -> np.ndarray:
    if plan.by_age:
        return np.linspace(*plan.covered["age"], CURVE_POINTS)
    longest = plan.inputs.curve.linf + 3 * plan.inputs.linf_sd
    return np.geomspace(plan.covered["length"][0], longest, CURVE_POINTS)


def _selected(total: Rate, plan: Plan) -> Rate:
    """With the given shape itself, since a table of F is too coarse for a size limit."""
    shape = plan.inputs.selectivity
    assert shape is not None
    reshaped = set(names_in(plan.formulas.f)) & {*OF_LENGTH, *OF_AGE}
    if len(shape.curves) > 1 or plan.fisheries.fates or reshaped:
        raise InputError(
            "--like: fish cannot be simulated with a selectivity that differs by fishery, year or "
            "fate, or that --f reshapes; give the tag file as --like, and the rates by --truth"
        )
    places, growth = _whole_life(plan), plan.inputs.curve if plan.inputs.growth else None
    selected = shape.at(growth, ages=places) if plan.by_age else shape.at(growth, lengths=places)
    peaks = total.values.max(axis=2, keepdims=True)
    return replace(total, values=peaks * selected / selected.max(), knots=places)


def _laid_out_as(rate: Rate, other: Rate) -> np.ndarray:
    """A rate's values at another's kinds of fish, periods and knots."""
    curves = [rate.levels.index(kind) if kind in rate.levels else 0 for kind in other.levels]
    each_period = range(other.values.shape[1])
    return np.array([[rate.at(own, when, other.knots) for when in each_period] for own in curves])


def _over_fates(f: pd.DataFrame) -> pd.DataFrame:
    if "fate" not in f:
        return f
    others = list(f.columns.drop(["fate", *NOT_FACTORS], errors="ignore"))
    if not others:
        return pd.DataFrame({"estimate": [f["estimate"].sum()]})
    return f.groupby(others, dropna=False, sort=False)["estimate"].sum().reset_index()


def _rate(rows: pd.DataFrame, plan: Plan, *, smooth: bool) -> Rate:
    """Rows of estimates, averaged over time. A class with no estimate takes its neighbours'."""
    classes = plan.stages.ages if plan.by_age else plan.stages.sizes
    axis = _axis(plan) if smooth or plan.by_age else "size_from"
    rows = rows.dropna(axis="columns", how="all")
    logs = np.log(rows["estimate"].clip(1e-6, HIGHEST_RATE))
    rows = rows.assign(place=rows.get(axis, 0.0), log=logs)
    knots = np.unique(rows["place"]) if smooth else np.array(classes.edges)
    places = knots if smooth else classes.lower
    columns = [c for c in factor_columns(rows) if c not in (*OF_TIME, "period", "fishery")]
    columns = [name for name in columns if name in plan.records.releases]
    split = plan.settings.split
    labels = periods(split, np.zeros(0)).labels if split else [""]
    kinds: list[tuple[dict[str, str], pd.DataFrame]] = [({}, rows)]
    if columns:
        kinds += [(dict(zip(columns, key, strict=True)), own) for key, own in rows.groupby(columns)]
    values = np.empty((len(kinds), len(labels), len(places)))
    for curve, (_, own) in enumerate(kinds):
        for period, label in enumerate(labels):
            during = own[own["period"] == label] if "period" in own else own
            known = (during if len(during) else own).groupby("place")["log"].mean()
            values[curve, period] = np.exp(np.interp(places, known.index, known))
    levels = tuple(kind for kind, _ in kinds)
    return Rate(values, knots, "lines" if smooth else "steps", levels=levels)
