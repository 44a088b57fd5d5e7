"""The main figure of a tag fit: its M, beside the assessment's M and the prior where known."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from natmort.inference.result import Result
from natmort.report import comparators, display
from natmort.report.figures import rates, style
from natmort.report.figures.style import GREY, Plate

_CURVES = {"length": "Length (cm)", "age": "Age (years)"}
_DASHES = ("--", ":", "-.")
_HEIGHT = 2.4
_OTHER_FITS = {
    "m-by-class": "one M for each class",
    "m-as-curve": "as a smooth curve",
    "m-tags-alone": "tags alone",
}


def m_plate(result: Result, m: pd.DataFrame, what: str = "Natural mortality per year") -> Plate:
    for axis in _CURVES:
        if (curve := comparators.frame(result, f"m-by-{axis}")) is not None:
            parts = [f"{what} by {axis}, with its 95% interval shaded."]
            if _tagged(result, axis):
                parts.append(f"The grey band is the {axis}s that were tagged.")
            if comparators.frame(result, "m-by-class") is not None:
                parts.append("The points are from a fit with one M for each class.")
            if style.is_flagged(m).any():
                parts.append("A failed check marks some or all of it: see the table.")
            scale = style.rate_scale(curve, also=_values_beside(result, curve))
            parts += ["The scale is logarithmic."] * bool(scale and scale.logged)
            return Plate("m", " ".join(parts), partial(_as_curve, result, curve, axis))
    caption = rates.rate_caption(m, what, _values_beside(result, m))
    if "size_class" in m and _tagged(result, "length"):
        caption += " The grey band is the sizes that were tagged."
    return Plate("m", caption, partial(_by_class, result, m))


def _tagged(result: Result, axis: str) -> list[float] | None:
    found: list[float] | None = result.details.get(f"tagged_{axis}s")
    return found


def _shade(axes: Axes, low: float, high: float) -> None:
    axes.axvspan(low, high, color=GREY, alpha=0.13, linewidth=0, zorder=0)


def _values_beside(result: Result, rows: pd.DataFrame) -> list[float]:
    """Those that the axis must also show."""
    prior = comparators.prior_alone(result)
    values = [] if prior is None else prior[["lower", "upper"]].tolist()
    for key in _OTHER_FITS:
        if (other := comparators.frame(result, key)) is not None:
            values += other["estimate"].tolist()
    for curve in comparators.assessment_curves(result).values():
        at_rows = comparators.assessment_at(curve, rows)
        values += (at_rows if np.isfinite(at_rows).all() else curve["m"]).tolist()
    return values


def _panel(result: Result, names: list[str], figure: Figure) -> tuple[Axes, int]:
    """The axes, with room for a legend of these series and what stands beside them."""
    beside = [_assessment_name(sex) for sex in comparators.assessment_curves(result)]
    beside += ["prior for adults"] * (comparators.prior_alone(result) is not None)
    beside += [label for key, label in _OTHER_FITS.items() if key in result.tables]
    legend_rows, columns = rates.legend_shape([*names, *beside])
    (axes,) = style.panels(figure, height=_HEIGHT, legend_rows=legend_rows)
    return axes, columns


def _assessment_name(sex: str) -> str:
    return f"assessment, {sex}" if sex else "assessment"


def _by_class(result: Result, m: pd.DataFrame, figure: Figure) -> None:
    along, series_by = rates.arrange(m)
    axes, columns = _panel(result, list(rates.levels_of(m, series_by).unique()), figure)
    rates.draw_by_level(axes, m, along, series_by)
    names, levels = rates.class_order(m, along), rates.levels_of(m, along)
    one_each = m.groupby(levels).head(1)
    places = levels[one_each.index].map(names.index).to_numpy(float)
    _draw_beside(axes, result, one_each.iloc[np.argsort(places)], np.sort(places))
    if (curve := comparators.frame(result, "m-as-curve")) is not None and along == ["size_class"]:
        for number, (_, own) in enumerate(
            curve.groupby(rates.levels_of(curve, series_by), sort=False)
        ):
            x = rates.levels_of(own, along).map(names.index)
            label = None if number else _OTHER_FITS["m-as-curve"]
            axes.plot(x, own["estimate"], color=style.colour(number), linewidth=1, label=label)
    if along == ["size_class"] and (tagged := _tagged(result, "length")) and len(names) > 1:
        edges = np.sort(m["size_from"].unique())[1:]
        ends = np.interp(tagged, [0, *edges, 1.3 * edges[-1]], np.arange(len(edges) + 2) - 0.5)
        _shade(axes, *ends)
    style.scale_rates(axes, m, also=_values_beside(result, m))
    axes.set_ylabel(rates.M_LABEL)
    style.top_legend(figure, axes, columns)


def _as_curve(result: Result, curve: pd.DataFrame, axis: str, figure: Figure) -> None:
    places = (*rates.CLASS_AXES, *_CURVES)
    series_by = [name for name in display.factor_columns(curve) if name not in places]
    axes, columns = _panel(result, list(rates.levels_of(curve, series_by).unique()), figure)
    rates.draw_curves(axes, curve, axis, series_by, _values_beside(result, curve))
    if tagged := _tagged(result, axis):
        _shade(axes, *tagged)
    _draw_other_fits(axes, result, axis, series_by)
    along = curve.drop_duplicates(axis).sort_values(axis)[[axis]]
    _draw_beside(axes, result, along, along[axis].to_numpy())
    axes.set(xlabel=_CURVES[axis], ylabel=rates.M_LABEL)
    style.top_legend(figure, axes, columns)


def _draw_other_fits(axes: Axes, result: Result, axis: str, series_by: list[str]) -> None:
    for key in ("m-by-class", "m-tags-alone"):
        if (rows := comparators.frame(result, key)) is None:
            continue
        groups = list(rows.groupby(rates.levels_of(rows, series_by), sort=False))
        for series, (_, own) in enumerate(groups[: rates.MOST_SERIES]):
            label, series = "" if series else _OTHER_FITS[key], series if len(groups) > 1 else 1
            if key == "m-by-class":
                style.draw_estimates(axes, own[axis], own, series, label, small=True)
            else:
                ink = style.colour(series)
                axes.plot(own[axis], own["estimate"], "--", color=ink, label=label or None)


def _draw_beside(axes: Axes, result: Result, rows: pd.DataFrame, x: np.ndarray) -> None:
    """`x` is where each of these rows stands."""
    curves = comparators.assessment_curves(result)
    for dashes, (sex, curve) in zip(_DASHES, curves.items(), strict=False):
        m, label = comparators.assessment_at(curve, rows), _assessment_name(sex)
        if not np.isfinite(m).all():
            # This fit has no classes, so the assessment's M can only be shown as its range.
            axes.axhspan(curve["m"].min(), curve["m"].max(), color=GREY, alpha=0.15, label=label)
        elif len(x) == 1:
            axes.axhline(m[0], color="black", linestyle=dashes, linewidth=1.1, label=label)
        else:
            axes.plot(x, m, color="black", linestyle=dashes, linewidth=1.1, label=label)
    if (prior := comparators.prior_alone(result)) is not None:
        ink = style.colour(2)
        axes.axhspan(prior["lower"], prior["upper"], color=ink, alpha=0.1, linewidth=0)
        axes.axhline(prior["estimate"], color=ink, linewidth=1, label="prior for adults")
