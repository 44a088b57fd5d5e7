"""Curves of growth, maturity and weight, from their numbers or from a table."""

import math
import re
from collections.abc import Callable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from natmort.biology.growth import GrowthCurve, Richards, TabledGrowth, VonBertalanffy, schnute
from natmort.biology.maturity import (
    LogisticMaturity,
    MaturityCurve,
    RichardsMaturity,
    TabledMaturity,
)
from natmort.biology.weight import PowerWeight, TabledWeight, WeightCurve
from natmort.data.reading import Reading
from natmort.errors import InputError, suggest
from natmort.inputs.origin import blaming, is_table
from natmort.settings import as_text

# A name's maker, and its parameters. Only t0 may be left out.
_Named = Mapping[str, tuple[Callable[..., Any], tuple[str, ...]]]
_GROWTH: _Named = {
    "von-bertalanffy": (VonBertalanffy, ("linf", "k", "t0")),
    "richards": (Richards, ("linf", "k", "t0", "b")),
    "schnute": (schnute, ("l1", "l2", "a1", "a2", "k", "b")),
}
_MATURITY: _Named = {
    "logistic": (LogisticMaturity, ("l50", "slope")),
    "richards": (RichardsMaturity, ("m", "kappa", "chi")),
}
_WEIGHT: _Named = {"power": (PowerWeight, ("a", "b"))}
_POINTS = "with a point for the decimal mark"
_GROWTH_FORMS = (
    "LINF,K[,T0] (cm, per year, years), richards:linf=,k=,t0=,b=, schnute:l1=,l2=,a1=,a2=,k=,b=, "
    "a table of age and length, or a 'natmort growth' result"
)
_MATURITY_FORMS = (
    "logistic:l50=,l95=, logistic:l50=,slope= or richards:m=,kappa=,chi= (by cm), or a table"
)
_WEIGHT_FORMS = "A,B for W = A × L^B in kg and cm, or a table"


def growth_curve(source: Any, reading: Reading, flag: str) -> GrowthCurve:
    if is_table(source):
        return _tables().growth_from_table(source, reading)
    with blaming(flag):
        if isinstance(source, str):
            _refuse_split_number(source.replace(" ", ""))
        curve: GrowthCurve = _formula(
            source, _GROWTH, TabledGrowth, _GROWTH_FORMS, VonBertalanffy, (2, 3)
        )
    return curve


def _refuse_split_number(text: str) -> None:
    """A decimal comma makes three numbers of LINF,K, and then no fish has that K with that T0."""
    in_k = re.fullmatch(r"([\d.]+),(\d),(\d*[1-9]\d*)", text)
    in_linf = re.fullmatch(r"(\d+),([3-9]|\d{2,}),(\d*\.\d+)", text)
    if found := in_k or in_linf:
        linf, k, t0 = found.groups()
        meant = f"{linf},{k}.{t0}" if in_k else f"{linf}.{k},{t0}"
        raise InputError(
            f"'{text}' would be K {k} and T0 {t0}. If a comma is a decimal mark, give {meant}; "
            f"otherwise give {linf},{k}.0,{t0}"
        )


def read_maturity(
    source: Any, growth: GrowthCurve | None = None, reading: Reading | None = None
) -> MaturityCurve:
    """The curve that `--maturity` names. A table by age with no lengths needs `growth`."""
    if is_table(source):
        return _tables().maturity_from_table(source, growth, reading or Reading())
    with blaming("--maturity"):
        curve: MaturityCurve = _formula(source, _MATURITY, TabledMaturity, _MATURITY_FORMS)
    return curve


def read_weight(
    source: Any, growth: GrowthCurve | None = None, reading: Reading | None = None
) -> WeightCurve:
    """The curve that `--weight` names. A table by age with no lengths needs `growth`."""
    if is_table(source):
        return _tables().weight_from_table(source, growth, reading or Reading())
    with blaming("--weight"):
        curve: WeightCurve = _formula(
            source, _WEIGHT, TabledWeight, _WEIGHT_FORMS, PowerWeight, (2,)
        )
        curve.check_units(0.6 * growth.linf if growth else 50.0)
    return curve


def curve_in_words(text: str) -> str:
    """A curve's text for a reader: its numbers rounded, and a table only counted."""
    if text.startswith("table:"):
        return f"a table of {text.count('@')} points"
    rounded = re.sub(r"\d+\.\d+(e-?\d+)?", lambda number: f"{float(number[0]):.4g}", text)
    if ":" not in text and text.count(",") == 2:
        return "L∞ {} cm, K {} a year, T0 {}".format(*rounded.split(","))
    return rounded


def _tables() -> ModuleType:
    # Imported late, since a prior from numbers needs no reader of files.
    return import_module("natmort.inputs.biology_table")


def _formula(
    source: Any,
    named: _Named,
    tabled: Callable[..., Any],
    forms: str,
    plain: Callable[..., Any] | None = None,
    counts: tuple[int, ...] = (),
) -> Any:
    """A curve from `NUMBER,NUMBER`, `[name:]key=NUMBER,…`, a mapping, or `table:Y@X,…`."""
    source = as_text(source) if isinstance(source, Mapping) else source
    if isinstance(source, str) and "=" in source and ":" not in source:
        given = {pair.partition("=")[0].strip().lower() for pair in source.split(",")}
        source = f"{min(named, key=lambda name: len(given ^ set(named[name][1])))}:{source}"
    if isinstance(source, str) and ":" in source:
        name, _, rest = (part.strip() for part in source.lower().partition(":"))
        if name == "table":
            points = [
                numbers_in(point.split("@"), (2,), "VALUE@PLACE") for point in rest.split(",")
            ]
            values, places = zip(*points, strict=True)
            return tabled(places, values)
        if name not in named:
            raise InputError(f"'{name}' is not a known curve; {suggest(name, named)}")
        if name == "logistic":
            return named[name][0](*logistic_numbers(rest))
        maker, keys = named[name]
        return maker(**named_numbers(name, rest, keys))
    if plain is None:
        raise InputError(f"cannot read '{source}'; give {forms}")
    return plain(*numbers_in(source, counts, forms))


def named_numbers(name: str, text: str, keys: tuple[str, ...]) -> dict[str, float]:
    form = f"{name}:" + ",".join(f"{key}=NUMBER" for key in keys)
    given: dict[str, float] = {}
    for pair in text.split(","):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or key in given:
            marks = f", {_POINTS}" if key.isdigit() else ""
            raise InputError(f"cannot read '{pair}'; give each parameter once, as {form}{marks}")
        if key not in keys:
            raise InputError(f"'{key}' is not a parameter of {name}; {suggest(key, keys)}")
        (given[key],) = numbers_in([value], (1,), form)
    missing = [key for key in keys if key not in given and key != "t0"]
    if missing:
        raise InputError(f"{', '.join(missing)} is missing; give {form}")
    return given


def logistic_numbers(text: str) -> tuple[float, float]:
    """L50 and the slope, from `l50=,slope=` or `l50=,l95=`."""
    if "l95" not in text:
        given = named_numbers("logistic", text, ("l50", "slope"))
        return given["l50"], given["slope"]
    given = named_numbers("logistic", text, ("l50", "l95"))
    if given["l95"] <= given["l50"]:
        raise InputError(f"l95 ({given['l95']:g}) must be above l50 ({given['l50']:g})")
    return given["l50"], math.log(19) / (given["l95"] - given["l50"])


def numbers_in(source: Any, counts: tuple[int, ...], forms: str) -> list[float]:
    parts = source.split(",") if isinstance(source, str) else np.ravel(np.array(source, object))
    try:
        numbers = [float(part) for part in parts]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in counts or not all(map(math.isfinite, numbers)):
        marks = f", {_POINTS}" if len(numbers) > max(counts) else ""
        raise InputError(f"cannot read '{','.join(map(str, parts))}'; give {forms}{marks}")
    return numbers
