"""The figures of a tag fit: its rates here, then its diagnostics and sensitivity."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from natmort.inference.result import Result
from natmort.report import display
from natmort.report.figures import rates, style
from natmort.report.figures.fit_diagnostics import diagnostic_plates
from natmort.report.figures.fit_sensitivity import sensitivity_plates
from natmort.report.figures.m_beside import m_plate
from natmort.report.figures.rates import F_LABEL
from natmort.report.figures.style import GREY, Plate

_TIMES = ("time", "year", "season", "decimal_year")
# More series than this hide each other's intervals.
_MOST_THROUGH_TIME = 4


def figures(result: Result) -> list[Plate]:
    tables = {name: table.frame for name, table in result.tables.items()}
    by_quantity = dict(list(result.estimates.groupby("quantity")))
    m, f = by_quantity["M"], by_quantity.get("F_total", by_quantity["F"])
    plates = [m_plate(result, m)]
    through_time = "decimal_year" in tables.get("f-by-time", ())
    if set(_TIMES).isdisjoint(display.factor_columns(f)) or not through_time:
        subject = "Fishing mortality per year"
        if "F_total" in by_quantity:
            subject += " by all fisheries together"
        if through_time:
            subject += " at the average time,"
        caption = rates.rate_caption(f, subject)
        plates.append(Plate("f", caption, partial(rates.rate_figure, f, F_LABEL), "answer"))
    for rate in "MF":
        if f"{rate}_ratio" in by_quantity:
            plates.append(_ratio_plate(rate, by_quantity[f"{rate}_ratio"]))
    if "prior" in tables:
        caption = (
            "Adult M per year from the tags, from life history, and from both, with 95% intervals."
        )
        plates.append(Plate("prior", caption, partial(_prior, tables["prior"]), "answer"))
    if through_time:
        plates.append(_f_by_time_plate(tables["f-by-time"]))
    if any(name in rates.CLASS_AXES for name in rates.arrange(f)[0]):
        caption = (
            "Selectivity: F in each class as a share of F in the most fished class. The "
            "intervals are in the figure of F."
        )
        plates.append(Plate("selectivity", caption, partial(_selectivity, f)))
    if "transition" in tables:
        caption = (
            "The growth transition matrix: the percentage of each size class that is in each class "
            "one step later."
        )
        plates.append(Plate("transition", caption, partial(_transition, tables["transition"])))
    if "fitted" in tables:
        plates += diagnostic_plates(tables["fitted"], result)
    return plates + sensitivity_plates(tables, result)


def _ratio_plate(rate: str, ratios: pd.DataFrame) -> Plate:
    bases = ratios["relative_to"].unique()
    if len(bases) == 1:
        rows, label = ratios.drop(columns="relative_to"), f"{rate} relative to {bases[0]}"
    else:
        levels = [name for name in display.factor_columns(ratios) if name not in rates.CLASS_AXES]
        compared = rates.levels_of(ratios, [name for name in levels if name != "relative_to"])
        rows = ratios.drop(columns=levels).assign(levels=compared + " / " + ratios["relative_to"])
        label = f"Ratio of {rate}"
    # In the figure of the rate itself, the first colour is the level that these are relative to.
    first = int(len(bases) == 1 and bool(rates.arrange(rows)[1]))

    def draw(figure: Figure) -> None:
        axes = rates.rate_figure(rows, style.shorten(label, 40), figure, 1.0, first)
        axes.axhline(1, color=GREY, linestyle="--", linewidth=0.8, zorder=0)

    caption = (
        f"Ratios of {rate} between levels, with 95% intervals, on a logarithmic scale. The dashed "
        "line is no difference."
    )
    flagged = f" {rates.FLAGGED}" if ratios["flag"].astype(bool).any() else ""
    return Plate(f"{rate.lower()}-ratio", caption + flagged, draw, "answer")


def _prior(sources: pd.DataFrame, figure: Figure) -> None:
    (axes,) = style.panels(figure, height=2.2)
    for place in range(len(sources)):
        style.draw_estimates(axes, [place], sources.iloc[[place]], place)
    rates.label_positions(axes, sources["source"].tolist())
    style.scale_rates(axes, sources)
    axes.set(xlabel="Evidence", ylabel="Adult M (per year)")


def _f_by_time_plate(f: pd.DataFrame) -> Plate:
    classes = [name for name in rates.CLASS_AXES if name in f]
    series_by = [name for name in display.factor_columns(f) if name not in (*_TIMES, *classes)]
    names = rates.levels_of(f, series_by)
    ranked = f["estimate"].groupby(names).mean().sort_values(ascending=False).index
    f, names = (own[names.isin(ranked[:_MOST_THROUGH_TIME])] for own in (f, names))
    # A whole year stands on its own tick, and not halfway to the next.
    yearly = np.allclose(f["decimal_year"] % 1, 0.5)
    when = f["decimal_year"] - 0.5 * yearly

    def draw(figure: Figure) -> None:
        legend_rows, columns = rates.legend_shape(list(names.unique()))
        (axes,) = style.panels(figure, legend_rows=legend_rows)
        groups = f.groupby(names, sort=False)
        for series, (name, own) in enumerate(groups):
            style.draw_estimates(axes, when[own.index], own, series, str(name), small=len(f) > 40)
        style.scale_rates(axes, f)
        axes.set(xlabel="Year", ylabel=F_LABEL)
        style.year_ticks(axes.xaxis)
        style.top_legend(figure, axes, columns)

    units = {"size_class": "cm", "age_class": "years"}
    held = [f"{rates.short_class(f[name].iloc[0])} {units[name]}" for name in classes]
    where = f" in the most fished class ({', '.join(held)})" if held else ""
    where += f", by {' and '.join(series_by)}" * bool(series_by)
    parts = [f"Fishing mortality per year through time{where}, with 95% intervals."]
    if f["flag"].astype(bool).any():
        parts.append("A hollow point is marked in f-by-time.csv.")
    if len(ranked) > _MOST_THROUGH_TIME:
        parts.append(f"The {_MOST_THROUGH_TIME} highest of {len(ranked)} series are drawn.")
    caption = " ".join([*parts, *rates.scale_notes(f)])
    return Plate("f-by-time", caption, draw)


def _selectivity(f: pd.DataFrame, figure: Figure) -> None:
    names = rates.levels_of(f, rates.arrange(f)[1])
    highest = f.groupby(names)["estimate"].transform("max")
    shares = f.assign(estimate=f["estimate"] / highest, lower=np.nan, upper=np.nan)
    along, series_by = rates.arrange(f)
    legend_rows, columns = rates.legend_shape(list(names.unique()))
    (axes,) = style.panels(figure, height=1.8, legend_rows=legend_rows)
    rates.draw_by_level(axes, shares, along, series_by)
    axes.set(ylim=(-0.04, 1.08), yticks=[0, 0.5, 1], ylabel="Selectivity (0 to 1)")
    style.top_legend(figure, axes, columns)


def _transition(moves: pd.DataFrame, figure: Figure) -> None:
    names = [rates.short_class(name) for name in moves["from"].unique()]
    percent = 100 * moves["share"].to_numpy().reshape(len(names), len(names))
    (axes,) = style.panels(figure, height=min(4.5, max(2.2, 0.33 * len(names))), left=1.1)
    edges = np.arange(len(names) + 1) - 0.5
    axes.pcolormesh(edges, edges, percent, cmap="Blues", vmin=0, vmax=100)
    for start, end in zip(*np.nonzero(percent >= 0.5), strict=True):
        ink = "white" if percent[start, end] > 55 else "black"
        axes.text(end, start, f"{percent[start, end]:.0f}", color=ink, ha="center", va="center")
    rates.label_positions(axes, names)
    style.name_ticks(axes.yaxis, names)
    axes.invert_yaxis()
    axes.set(xlabel="To size class (cm)", ylabel="From size class (cm)")
