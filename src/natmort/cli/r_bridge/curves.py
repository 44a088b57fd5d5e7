"""M at the places that R's `predict` and `plot` ask for."""

from typing import Any

import numpy as np
import pandas as pd

from natmort.api.result import Result
from natmort.errors import InputError

AXES = ("length", "age")
_POINTS = 300


def predicted(result: Result, length: Any = None, age: Any = None) -> pd.DataFrame:
    """With no places, along the result's own curve."""
    if length is None and age is None:
        return curve_of(result)
    return result.predict(length=length, age=age)


def curve_of(result: Result, by: str | None = None, limits: Any = None) -> pd.DataFrame:
    """M on a fine grid of `by`, or else the rows of an M that goes by neither length nor age."""
    m = result.estimates[result.estimates["quantity"] == "M"]
    known = [axis for axis in AXES if axis in m and m[axis].notna().any()]
    if not (by or known):
        # It refuses a result that has no M.
        return result.predict(age=[1]).drop(columns="age")
    by_age = result.command in ("prior", "cohort") or "age_class" in m
    axis = by or ("age" if by_age and "age" in known else known[0])
    first, last = sorted(limits) if limits else _span(result, m, axis)
    places = np.linspace(max(first, 0), last, _POINTS)
    places = places[places > 0]
    if axis == "length" and by_age and "length" in known:
        # An M that goes by age has no value beyond the length of its oldest fish.
        places = places[places <= m["length"].max()]
    return result.predict(**{axis: places})


def _span(result: Result, m: pd.DataFrame, axis: str) -> tuple[float, float]:
    """The places that the result itself gives M for."""
    full = result.tables.get(f"m-by-{axis}")
    places = [
        *(result.details.get(f"{axis}_range") or ()),
        *(m[axis].dropna() if axis in m else ()),
        *(full.frame[axis] if full else ()),
    ]
    if len(set(places)) < 2:
        raise InputError(f"this result has no range of {axis}; give one, as in xlim = c(1, 10)")
    return min(places), max(places)
