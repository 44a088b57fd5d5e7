"""The figures of `simulate`."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from natmort.inference.result import Result
from natmort.report.figures.style import Plate, colour, panels, top_legend


def figures(result: Result) -> list[Plate]:
    if "fish" not in result.tables:
        return []
    fish = result.tables["fish"].frame
    caption = (
        "The simulated programme. Left: fish released and tags returned over time. Right: "
        "returns by time at liberty."
    )
    return [Plate("programme", caption, lambda figure: _draw_programme(figure, fish), "answer")]


def _years(fish: pd.DataFrame, moment: str) -> np.ndarray:
    """The middle of each day, quarter or year."""
    if f"{moment}_date" not in fish:
        periods = fish.filter([f"{moment}_year", f"{moment}_quarter"]).astype(float)
        quarter = periods.get(f"{moment}_quarter", 2.5)
        return np.asarray(periods[f"{moment}_year"] + (quarter - 0.5) / 4)
    days = pd.to_datetime(fish[f"{moment}_date"])
    return (days.dt.year + (days.dt.month - 1 + (days.dt.day - 0.5) / 31) / 12).to_numpy(float)


def _draw_programme(figure: Figure, fish: pd.DataFrame) -> None:
    released, returned = _years(fish, "release"), _years(fish, "recapture")
    dated = ~np.isnan(returned)
    over_time, at_liberty = panels(figure, 2, legend_rows=1)
    by_year = "release_year" in fish and "release_quarter" not in fish
    period, years = ("year", 1.0) if by_year else ("quarter", 0.25)
    edges = np.arange(released.min() // 1, np.r_[released, returned[dated]].max() + years, years)
    for series, (name, times) in enumerate({"Released": released, "Returned": returned}.items()):
        counts = np.histogram(times[~np.isnan(times)], edges)[0]
        over_time.stairs(counts, edges, color=colour(series), label=name, linewidth=1.2)
    over_time.set(xlabel="Year", ylabel=f"Fish in the {period}")
    if "release_date" in fish:
        period, years = "month", 1 / 12
    counts = np.bincount(((returned - released)[dated] / years).astype(int), minlength=1)
    at_liberty.stairs(counts, np.arange(len(counts) + 1), color=colour(1), fill=True)
    at_liberty.set(xlabel=f"{period.title()}s at liberty", ylabel=f"Returns in the {period}")
    top_legend(figure, over_time)
