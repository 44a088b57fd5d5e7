"""What is true in a simulated programme, as rows of estimates."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from natmort.biology.classes import Classes
from natmort.biology.growth import Richards
from natmort.data.records import FATES
from natmort.inference.result import estimates_table
from natmort.simulation.levels import by_level, named_levels
from natmort.simulation.programme import Programme
from natmort.simulation.rates import Rate
from natmort.simulation.settings import level_values
from natmort.simulation.stock import SEXES

Row = dict[str, Any]
CURVE_POINTS = 8


def truth_table(programme: Programme) -> pd.DataFrame:
    ocean, fish, settings = programme.ocean, programme.fish, programme.ocean.settings
    rows = list(_rate_rows(programme, "M", ocean.m, {}))
    for fishery, rate in ocean.f.items():
        for row in _rate_rows(programme, "F", rate, {"fishery": fishery} if fishery else {}):
            rows += _by_fate(row, settings.released_alive)
    if "length" in fish:
        rows += _growth_rows(programme)
    with_fisheries = fish.iloc[:0].assign(fishery=pd.Categorical([], list(ocean.f)))
    with_fisheries["fate"] = pd.Categorical([], FATES)
    for name in ("reporting", "shedding", "shedding_rate", "tag_mortality"):
        for names, value in level_values(getattr(settings, name)):
            levels = named_levels(with_fisheries, names, name)
            rows.append({"quantity": name, **levels, "estimate": value})
    for length, share in level_values(settings.frailty) if "length" in fish else ():
        rows.append({"quantity": "frailty", "length": float(length), "estimate": share})
    if settings.diffusion is not None:
        rows.append({"quantity": "diffusion", "estimate": settings.diffusion})
        for way, miles in zip(("east", "north"), settings.drift, strict=False):
            rows.append({"quantity": f"drift_{way}", "estimate": miles})
    if (fish["handling"] < 1).any():
        rows.append({"quantity": "correction", "estimate": fish["handling"].mean()})
    return estimates_table(rows)


def _by_fate(row: Row, released_alive: float) -> list[Row]:
    if not released_alive:
        return [row]
    shares = zip(FATES, (1 - released_alive, released_alive), strict=True)
    return [row | {"fate": fate, "estimate": share * row["estimate"]} for fate, share in shares]


def _rate_rows(programme: Programme, quantity: str, rate: Rate, levels: Row) -> Iterator[Row]:
    """A curve for each kind of fish whose rate differs, before and after any split."""
    fish, settings = programme.fish, programme.ocean.settings
    setting = f"{quantity.lower()}_ratio"
    entries = getattr(settings, setting)
    named = [named_levels(fish, names, setting) for names, _ in level_values(entries)]
    columns = list(dict.fromkeys(column for kind in (*rate.levels, *named) for column in kind))
    kinds = fish[columns].drop_duplicates().sort_values(columns) if columns else fish.iloc[:1, :0]
    changes = (rate.values[:, 0] != rate.values[:, 1]).any()
    periods = [f"before {settings.split:g}", f"from {settings.split:g}"] if changes else [""]
    places, sizes = _places(programme, rate)
    ratios, curves = by_level(kinds, entries, setting, 1.0), rate.curve_of(kinds)
    for kind in range(len(kinds)):
        for period, label in enumerate(periods):
            factors = levels | kinds.iloc[kind].to_dict() | ({"period": label} if label else {})
            values = ratios[kind] * rate.at(curves[kind], period, sizes)
            for place, value in zip(places, values, strict=True):
                yield {"quantity": quantity, **place, **factors, "estimate": value}


def _places(programme: Programme, rate: Rate) -> tuple[list[Row], np.ndarray]:
    """The rows that describe a curve, and a length or age inside each."""
    by_age = programme.ocean.settings.rates_by == "age"
    if rate.shape == "power":
        smallest, largest = programme.fish["length"].min(), programme.ocean.growth[0].linf
        sizes = np.unique(np.geomspace(smallest, largest, CURVE_POINTS).round().clip(1))
        return [{"length": size} for size in sizes], sizes
    if rate.shape == "lines":
        return [{"age" if by_age else "length": knot} for knot in rate.knots], rate.knots
    if (rate.values == rate.values[..., :1]).all():
        return [{}], np.zeros(1)
    classes = Classes(tuple(rate.knots), 0.0)
    names = ("age_class", "age", "age_to") if by_age else ("size_class", "size_from", "size_to")
    places = [
        dict(zip(names, place, strict=True))
        for place in zip(classes.labels, classes.lower, classes.upper, strict=True)
    ]
    return places, np.r_[-np.inf, rate.knots]


def _growth_rows(programme: Programme) -> Iterator[Row]:
    settings, (females, males) = programme.ocean.settings, programme.ocean.growth
    for sex, curve in zip(
        SEXES, (females,) if males == females else (females, males), strict=False
    ):
        levels = {} if males == females else {"sex": sex}
        yield {"quantity": "linf", **levels, "estimate": curve.linf}
        if isinstance(curve, Richards):
            yield {"quantity": "k", **levels, "estimate": curve.k}
    if not settings.transition_sd:
        yield {"quantity": "linf_sd", "estimate": settings.linf_sd}
    if settings.measured:
        yield {"quantity": "error_sd", "estimate": settings.length_error}
