"""Maps of releases, recaptures and fishing, on the study's own sea."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from natmort.inference.result import Result
from natmort.report.figures.style import MANY_POINTS, WIDTH, Plate, colour, plain_log_ticks

_SEA, _LAND = "#D9EAF5", "#C9C1B1"
_BEHIND = "The study's sea is pale blue, and any land is brown."
# The map of fishing shows this range below its heaviest squares.
_FISHING_SPAN = 300.0


def plates(result: Result) -> list[Plate]:
    return [
        Plate(
            "releases",
            f"Where fish were released; a circle's area follows their number. {_BEHIND}",
            partial(_places, result, "release"),
            "data",
        ),
        Plate(
            "recaptures",
            f"Where fish were recaptured, without the places that look wrong. {_BEHIND}",
            partial(_places, result, "recapture"),
            "data",
        ),
        Plate(
            "fishing",
            "The fitted map of fishing: F in each square, over its mean in the sea of the tags. "
            "Where few tagged fish went, it follows the squares nearby. Pale blue is unfished.",
            partial(_fishing, result),
        ),
    ]


def _places(result: Result, kind: str, figure: Figure) -> None:
    axes = _chart(result, figure)
    spots = result.tables["places"].frame.query("place == @kind").sort_values("count")[::-1]
    many = len(spots) > MANY_POINTS
    largest = max(spots["count"].max(), 30)
    axes.scatter(
        _eastward(result, spots["longitude"]),
        spots["latitude"],
        s=np.maximum(120 * spots["count"] / largest, 5) / (2 if many else 1),
        color=colour(1 if kind == "release" else 0),
        alpha=0.4 if many else 0.6,
        linewidths=0,
        rasterized=many,
        zorder=3,
    )


def _fishing(result: Result, figure: Figure) -> None:
    axes, fishing = _chart(result, figure), result.tables["areas"].frame["fishing"].to_numpy()
    # One square that is fished out at once should not set the scale.
    most = np.quantile(fishing, 0.995)
    scale = LogNorm(min(max(fishing[fishing > 0].min(), most / _FISHING_SPAN), 0.5), max(most, 2))
    image = _squares(result, axes, np.where(fishing > 0, fishing, np.nan), norm=scale)
    bar = figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="Fishing")
    # The layout places the map before it knows of the bar, which would push its labels out.
    figure.set_layout_engine("constrained", rect=(0.02, 0, 0.96, 1))
    plain_log_ticks(bar.ax.yaxis)


def _chart(result: Result, figure: Figure) -> Axes:
    """The sea and the land, with a mile as long across as up in the middle."""
    details = result.details
    west, east, south, north = details["bounds"]
    aspect = 1 / max(np.cos(np.radians((south + north) / 2)), 0.1)
    shape = (north - south) * aspect / (east - west)
    figure.set_size_inches(WIDTH, float(np.clip(5.8 * shape + 0.5, 1.8, 6.0)))
    axes = figure.add_subplot()
    _squares(result, axes, np.zeros(len(result.tables["areas"].frame)), cmap=ListedColormap([_SEA]))
    if details["land"]:
        rows = [np.frombuffer(bytes.fromhex(row), np.uint8) for row in details["land"]]
        land = np.unpackbits(np.array(rows), axis=1, count=details["land_columns"])
        look: dict[str, Any] = {"cmap": ListedColormap([_LAND]), "zorder": 2}
        _picture(axes, np.where(land, 1.0, np.nan), details["bounds"], **look)
    axes.set(xlim=(west, east), ylim=(south, north))
    # A long, thin sea is drawn wider than it is.
    axes.set_aspect(aspect * np.clip(shape, 0.15, 6) / shape)
    axes.spines[:].set_visible(True)
    for axis, ends, count in ((axes.xaxis, "WE", 7 if shape < 1.3 else 2), (axes.yaxis, "SN", 5)):
        axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 3, 5, 6, 10]))
        axis.set_major_formatter(FuncFormatter(partial(_degrees, ends)))
    return axes


def _squares(result: Result, axes: Axes, values: np.ndarray, **look: Any) -> Any:
    areas, (width, height) = result.tables["areas"].frame, result.details["square"]
    east, north = _eastward(result, areas["longitude"]), areas["latitude"].to_numpy()
    column = np.rint((east - east.min()) / width).astype(int)
    row = np.rint((north - north.min()) / height).astype(int)
    grid = np.full((row.max() + 1, column.max() + 1), np.nan)
    grid[row, column] = values
    middles = np.array([east.min(), east.max(), north.min(), north.max()])
    return _picture(axes, grid, middles + np.array([-width, width, -height, height]) / 2, **look)


def _picture(axes: Axes, grid: np.ndarray, bounds: Any, **look: Any) -> Any:
    look["aspect"] = axes.get_aspect()
    return axes.imshow(grid, origin="lower", extent=tuple(bounds), interpolation="none", **look)


def _eastward(result: Result, longitude: Any) -> np.ndarray:
    west = result.details["bounds"][0] + result.details["square"][0]
    return np.asarray(west + (np.asarray(longitude, float) - west) % 360)


def _degrees(ends: str, value: float, _: object) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°" + ("" if value % 180 == 0 else ends[int(value > 0)])
