"""What a fit reports along curves: rates by length, age and time, and the loss at tagging."""

from dataclasses import replace

import numpy as np

from natmort.tags.findings.quantities import (
    F_BY_AGE,
    F_BY_EVENT,
    F_BY_LENGTH,
    F_BY_TIME,
    KNOTS,
    LOSS_BY_LENGTH,
    M_BY_AGE,
    M_BY_LENGTH,
    Quantity,
    factors_of,
    over_fisheries,
    rows_of,
)
from natmort.tags.planning.formulas import OF_TIME
from natmort.tags.prediction.loss import LOSS, loss_curve
from natmort.tags.prediction.model import TagModel
from natmort.tags.prediction.rates import Rate

_CURVE_POINTS, _LOSS_POINTS = 30, 8
_ROUND_STEPS = (0.2, 0.5, 1.0, 2.0, 5.0, 10.0)


def curve_quantities(
    model: TagModel, parameters: np.ndarray, rates: list[Quantity]
) -> list[Quantity]:
    """For figures: F through time in the most fished class, and a smooth M at many lengths."""
    found, factors = [], factors_of(model.f)
    event, every_f = model.layout.plan.event_column, [row for row in rates if row.name == "F"]
    most = max(every_f, key=lambda row: row.value(parameters)).levels if every_f else {}
    only = {name: code for name, code in most.items() if name in ("size", "age")}
    if set(factors) & set(OF_TIME) or model.f.effort is not None:
        listed = list(dict.fromkeys([*factors, *["time"] * (model.f.effort is not None)]))
        by_time = rows_of(model, model.f, [x for x in listed if x != event], parameters, only)
        found += [replace(row, table=F_BY_TIME) for row in over_fisheries(by_time) or by_time]
    if event in factors:
        listed = [name for name in factors if name not in OF_TIME]
        by_event = rows_of(model, model.f, listed, parameters, only)
        found += [replace(row, table=F_BY_EVENT) for row in over_fisheries(by_event) or by_event]
    if model.m.is_smooth:
        table = M_BY_AGE if model.m.smooth_in == "age" else M_BY_LENGTH
        found += along_curve(model, parameters, curve_points(model.m), table)
    if model.f.is_smooth:
        listed = [name for name in factors if name not in (*OF_TIME, event)]
        rows = along_curve(model, parameters, curve_points(model.f), "", model.f, listed)
        table = F_BY_AGE if model.f.smooth_in == "age" else F_BY_LENGTH
        found += [replace(row, table=table) for row in over_fisheries(rows) or rows]
    return found


def curve_points(rate: Rate) -> np.ndarray:
    """Where a smooth rate is given in full. That of M by curves is for the whole of life."""
    plan = rate.plan
    if rate.smooth_in == "age":
        return np.linspace(*plan.covered["age"], _CURVE_POINTS)
    if rate.spline or not plan.by_curves:
        reached = rate.reached.length
        ends = rate.spline.knots[[0, -1]] if rate.spline else (reached.min(), reached.max())
        return np.geomspace(ends[0], ends[1], _CURVE_POINTS)
    knots, linf = plan.knots["length"], plan.inputs.curve.linf
    shortest = knots.tagged[0] / 2 if rate.name == "M" else knots.tagged[0]
    longest = max(linf, knots.tagged[1])
    step = next((own for own in _ROUND_STEPS if longest / own <= 2 * _CURVE_POINTS), 20.0)
    return np.arange(np.ceil(shortest / step), np.ceil(longest / step) + 1) * step


def knot_quantities(model: TagModel, parameters: np.ndarray) -> list[Quantity]:
    """The points that fix a smooth M, where its rows by class are too few to."""
    if model.m.walk:
        return along_curve(model, parameters, model.m.walk.knots.places, KNOTS)
    if model.m.spline:
        return along_curve(model, parameters, model.m.spline.knots, KNOTS)
    if not model.m.is_smooth or len(model.m.classes("size")) > 1:
        return []
    reached = model.m.reached.length
    return along_curve(model, parameters, np.array([reached.min(), reached.max()]), KNOTS)


def along_curve(
    model: TagModel,
    parameters: np.ndarray,
    points: np.ndarray,
    table: str,
    rate: Rate | None = None,
    listed: list[str] | None = None,
) -> list[Quantity]:
    """A smooth rate, by default M, at some lengths or ages."""
    rate = rate or model.m
    found, name = [], "age" if rate.smooth_in == "age" else "size"
    for point in points.tolist():
        only = {name: int(rate.classes(name).of(point))}
        rows = rows_of(model, rate, listed or factors_of(rate), parameters, only, point)
        found += [replace(row, table=table) for row in rows]
    return found


def loss_quantities(model: TagModel, size: int) -> list[Quantity]:
    """The share that outlives its tagging, at each release length under the median."""
    if (curve := loss_curve(model.layout.plan)) is None:
        return []
    low, median = curve.knots.tagged[0], curve.knots.places[curve.knots.centre]
    lengths = np.unique(np.linspace(low, median, _LOSS_POINTS).round(0 if median > 20 else 1))
    weights = np.zeros((len(lengths), 1, size))
    weights[:, 0, model.blocks.place(LOSS)] = curve.design(lengths)
    return [
        Quantity("tagging_survival", {}, {"length": length}, own, np.zeros(1), LOSS_BY_LENGTH)
        for length, own in zip(lengths.tolist(), weights, strict=True)
        if own.any()
    ]
