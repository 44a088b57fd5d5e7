"""The figures of a `movement` result."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from natmort.inference.result import Result
from natmort.inference.uncertain import Z95
from natmort.report.figures import movement_maps
from natmort.report.figures.style import (
    GREY,
    Plate,
    colour,
    name_ticks,
    panels,
    strokes,
    top_legend,
)

# An exposure below this is as good as none, and would squeeze the others on a log scale.
_LEAST_EXPOSURE = 0.01


def figures(result: Result) -> list[Plate]:
    if not {"exposure", "areas"} <= result.tables.keys():
        return []
    exposure = Plate(
        "exposure",
        "The fishing that each event's living fish meet, as a factor on the mean of all tagged "
        "fish. A fit without places may take a fall for deaths. The thick line is the median.",
        partial(_exposure, result),
    )
    measured = "Mean distance from release, between the middles of squares,"
    if "places" in result.tables:
        places = movement_maps.plates(result)
    else:
        measured = "The share of returns from outside the region of release,"
        caption = "Tags released and recaptured in each region, and its fishing over the mean."
        places = [Plate("regions", caption, partial(_regions, result), "data")]
    displacement = Plate(
        "displacement",
        f"{measured} by time at liberty, with 95% intervals by event. The model's line allows for "
        "where fish were released and where they are fished.",
        partial(_displacement, result),
    )
    return [exposure, *places, displacement]


def _exposure(result: Result, figure: Figure) -> None:
    rows = result.tables["exposure"].frame
    events = rows.pivot(index="months_at_liberty", columns="event", values="exposure")
    shown = np.searchsorted(events.index, result.details["returned_by_months"]) + 1
    events = events.iloc[: max(shown, 4)].clip(lower=_LEAST_EXPOSURE)
    (axes,) = panels(figure)
    # One broken line is much quicker to draw than one for each event.
    months = np.tile(np.append(events.index, np.nan), events.shape[1])
    lines = np.vstack([events, np.full(events.shape[1], np.nan)]).T.ravel()
    faint = float(np.clip(20 / events.shape[1], 0.25, 0.7))
    axes.plot(months, lines, color=colour(0), linewidth=0.7, alpha=faint)
    axes.plot(events.index, events.median(axis=1), color=colour(1), linewidth=2.2)
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(xlabel="Months at liberty", ylabel="Exposure", yscale="log", xlim=(0, None))


def _displacement(result: Result, figure: Figure) -> None:
    bands = result.tables["displacement"].frame
    (axes,) = panels(figure, legend_rows=1)
    months, seen, reach = bands["months"], bands["observed"], Z95 * bands["se"]
    axes.plot(*strokes(months, seen - reach, seen + reach), color=colour(0), linewidth=1.3)
    axes.plot(months, seen, "o", color=colour(0), label="recaptures")
    axes.plot(months, bands["expected"], "_-", color=colour(1), label="model")
    measure = "Nautical miles" if "places" in result.tables else "Share in another region"
    axes.set(xlabel="Months at liberty", ylabel=measure, xlim=(0, None), ylim=(0, None))
    top_legend(figure, axes)


def _regions(result: Result, figure: Figure) -> None:
    regions = result.tables["areas"].frame
    labels = {"released": "Released", "recaptured": "Recaptured", "fishing": "Fishing"}
    height = float(np.clip(0.2 * len(regions), 1.6, 8))
    every = panels(figure, 3, height=height, left=1.3)
    for series, (axes, column) in enumerate(zip(every, labels, strict=True)):
        axes.barh(range(len(regions)), regions[column], color=colour(series))
        axes.set(xlabel=labels[column], yticks=[], ylim=(len(regions) - 0.4, -0.6))
        axes.locator_params(axis="x", nbins=3)
    name_ticks(every[0].yaxis, list(regions["region"]), most=16)
    every[0].set_ylabel("Region")
