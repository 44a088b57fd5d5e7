"""A result's M at any lengths or ages, with its intervals and marks."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from natmort.biology.growth import GrowthCurve
from natmort.biology.sexes import BOTH
from natmort.errors import InputError
from natmort.inference.result import BASIS, Result
from natmort.inputs.growth import read_growth
from natmort.inputs.mortality import Mortality
from natmort.inputs.mortality_sources import COMMANDS, mortality_of
from natmort.inputs.origin import Origin
from natmort.inputs.schedules import Schedule

_MOST_OF_LINF = 3


def predict_m(result: Result, length: Any = None, age: Any = None) -> pd.DataFrame:
    if result.command not in COMMANDS:
        raise InputError(
            f"a result of '{result.command}' has no M to predict; use one of {', '.join(COMMANDS)}"
        )
    if (length is None) == (age is None):
        raise InputError("predict: give length in cm or age in years, as in length=[40, 60]")
    axis = "age" if length is None else "length"
    places, mortality = _places(age if length is None else length, axis), mortality_of(result)
    if axis == "length" and "growth" in mortality.life:
        _check_lengths(places, _growth(mortality).linf)
    if mortality.shape != "prior" and mortality.axis in (axis, None):
        curves, along = mortality.curves(), places
    else:
        curves = _by_age(mortality)
        varies = not all(curve.is_constant for _, curve in curves)
        along = _ages(mortality, places) if axis == "length" and varies else places
    # A failed check that marks no row concerns them all.
    general = [f"failed {own.name}" for own in result.checks if not own.passed and not own.mark]
    frames = []
    for levels, curve in curves:
        flags = [dict.fromkeys([*curve.flags(place[None]), *general]) for place in along]
        columns = curve.mean_over(along[:, None]).columns()
        columns["flag"] = np.array(list(map("; ".join, flags)), dtype=object)
        frames.append(pd.DataFrame({**levels, axis: places, **columns}))
        if mortality.axis == axis and BASIS in mortality.rows:
            frames[-1][BASIS] = _bases(mortality, levels, places)
    return pd.concat(frames, ignore_index=True)


def _bases(mortality: Mortality, levels: dict[str, str], places: np.ndarray) -> np.ndarray:
    """That of the class, or of the nearest point of a curve."""
    rows, axis = mortality.rows, str(mortality.axis)
    rows = rows[rows[list(levels)].eq(pd.Series(levels, dtype=object)).all(axis=1)]
    if mortality.shape == "steps":
        starts = rows["size_from" if axis == "length" else "age"].fillna(0.0).to_numpy()
        nearest = np.maximum(np.searchsorted(starts, places, side="right") - 1, 0)
    else:
        nearest = np.abs(rows[axis].to_numpy() - places[:, None]).argmin(axis=1)
    return np.asarray(rows[BASIS].to_numpy()[nearest])


def _places(given: Any, axis: str) -> np.ndarray:
    try:
        places = np.array(given, dtype=float).ravel()
    except (TypeError, ValueError):
        places = np.empty(0)
    usable = np.isfinite(places) & (places > 0 if axis == "length" else places >= 0)
    if not len(places) or not usable.all():
        wanted = "cm above 0" if axis == "length" else "years from 0"
        raise InputError(f"predict: cannot use {axis}={given!r}; give numbers of {wanted}")
    return places


def _check_lengths(lengths: np.ndarray, linf: float) -> None:
    if lengths.max() > _MOST_OF_LINF * linf:
        raise InputError(
            f"predict: no fish is {lengths.max():g} cm long, since L∞ is {linf:.4g} cm; give "
            "lengths in cm"
        )


def _by_age(mortality: Mortality) -> list[tuple[dict[str, str], Schedule]]:
    mortality = replace(mortality, origin=Origin("predict"))
    return [
        ({**scenario.factors, **({} if sex == BOTH else {"sex": sex})}, schedule)
        for scenario in mortality.scenarios([], lambda: _growth(mortality))
        for sex, schedule in scenario.by_sex.items()
    ]


def _growth(mortality: Mortality) -> GrowthCurve:
    if "growth" not in mortality.life:
        raise InputError(
            "this result has no growth curve, to go between length and age; run it "
            "again with --growth LINF,K,T0"
        )
    return read_growth(mortality.life["growth"]).curve


def _ages(mortality: Mortality, lengths: np.ndarray) -> np.ndarray:
    growth = _growth(mortality)
    if lengths.max() >= growth.linf:
        raise InputError(
            f"predict: this M goes by age, and no age has a length of {lengths.max():g} cm; give "
            f"lengths under L∞, which is {growth.linf:.4g} cm"
        )
    return np.maximum(growth.age_at(lengths), 0.0)
