"""Figures of `impact`."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from natmort.inference.result import Result
from natmort.report.figures import style
from natmort.report.figures.style import Plate

MOST = len(style.COLOURS)
_LINES = ("-", "--", ":", "-.")


def figures(result: Result) -> list[Plate]:
    plates = [
        Plate(
            "reference-points",
            "Reference points under each M, with 95% intervals from the uncertainty of "
            f"{result.details.get('uncertain', 'M')} alone. A hollow point is marked in the table. "
            "This is a sensitivity check, not a stock assessment.",
            partial(_draw_points, result),
            "answer",
        ),
        Plate(
            "yield-curve",
            "Equilibrium yield, in kg per unfished recruit, at the median of each M. A grey line "
            "marks the current F, if it is known.",
            partial(_draw_yield, result),
            "answer",
        ),
    ]
    if "m-at-age" in result.tables:
        caption = "The M per year that was tried, by age: that of females where the sexes differ."
        plates.append(Plate("m-at-age", caption, partial(_draw_m, result), "data"))
    return plates


def _drawn(result: Result, frame: pd.DataFrame) -> pd.DataFrame:
    """The rows of the sources that the terminal shows, as far as there are looks for them."""
    sources = result.estimates["source"].iloc[result.details["shown_rows"]].unique()
    return frame[frame["source"].isin(sources[: MOST * len(_LINES)])]


def _legend_rows(result: Result) -> int:
    return (_drawn(result, result.estimates)["source"].nunique() + 1) // 2


def _draw_points(result: Result, figure: Figure) -> None:
    groups = list(_drawn(result, result.estimates).groupby("quantity", sort=False))
    panels = style.panels(
        figure, len(groups), height=1.3, bottom=0.2, left=0.6, legend_rows=_legend_rows(result) + 1
    )
    for axes, (quantity, rows) in zip(panels, groups, strict=True):
        for series in range(len(rows)):
            style.draw_estimates(axes, [series], rows.iloc[[series]], series)
            label = style.shorten(rows["source"].iloc[series], 48)
            axes.plot([], [], color=style.colour(series), marker=style.marker(series), label=label)
        style.scale_rates(axes, rows)
        title = result.details["meanings"][quantity].replace(" (", "\n(").replace(" of ", "\nof ")
        axes.set(xticks=[], xlim=(-0.7, len(rows) - 0.3))
        axes.set_title(title, fontsize=8)
        if quantity == "f_multiplier":
            axes.axhline(1, color=style.GREY, linewidth=0.8, linestyle="--")
    style.top_legend(figure, panels[0], 2)


def _draw_lines(figure: Figure, result: Result, frame: pd.DataFrame, x: str, y: str) -> None:
    (axes,) = style.panels(figure, legend_rows=_legend_rows(result))
    for series, (source, rows) in enumerate(_drawn(result, frame).groupby("source", sort=False)):
        line, label = _LINES[series // MOST], style.shorten(source, 48)
        steps = "steps-post" if x == "age" else "default"
        axes.plot(rows[x], rows[y], line, color=style.colour(series), label=label, drawstyle=steps)
    axes.set(xlim=(0, None), ylim=(0, None))
    style.top_legend(figure, axes, 2)


def _draw_yield(result: Result, figure: Figure) -> None:
    _draw_lines(figure, result, result.tables["yield-curve"].frame, "f", "yield")
    axes = figure.axes[0]
    if result.details["current_f"]:
        axes.axvline(result.details["current_f"], color=style.GREY, linewidth=0.8)
    axes.set(xlabel="F at the most fished age (per year)", ylabel="Yield (kg per unfished recruit)")


def _draw_m(result: Result, figure: Figure) -> None:
    _draw_lines(figure, result, result.tables["m-at-age"].frame, "age", "m")
    figure.axes[0].set(xlabel="Age (years)", ylabel="M (per year)")
