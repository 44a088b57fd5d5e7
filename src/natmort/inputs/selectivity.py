"""Selectivity as an input: a known shape of F by length or age, and by fishery and year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from natmort.biology.growth import NEEDS_AGE, GrowthCurve
from natmort.data.files.columns import STANDARD, Column, required
from natmort.data.files.tables import UserTable, read_table
from natmort.data.levels import level_key
from natmort.data.reading import Reading
from natmort.data.times import year_range
from natmort.errors import InputError, suggest
from natmort.inference.rules import listing
from natmort.inputs.biology_table import ages_in_years, filled
from natmort.inputs.origin import Origin, blaming, is_table, origin_of
from natmort.inputs.selectivity_curves import Measure, Points, Shape, named_shape

FLAG, ONLY_FISHERY = "--selectivity", "all"
_HIGHEST = 20


@dataclass(frozen=True)
class Curve:
    shape: Shape
    fishery: str = ONLY_FISHERY
    # The first and last calendar years in which it holds.
    years: tuple[float, float] = (-np.inf, np.inf)


@dataclass(frozen=True, eq=False)
class Selectivity:
    """Values are as they were given, and are not scaled to a peak of 1."""

    by: Measure
    curves: tuple[Curve, ...]
    origin: Origin

    @classmethod
    def from_arrays(
        cls,
        by: Measure,
        places: ArrayLike,
        values: ArrayLike,
        origin: Origin,
        *,
        fisheries: Sequence[str] | None = None,
        years: Sequence[tuple[float, float]] | None = None,
        stepped: bool | None = None,
    ) -> Self:
        """`values` is [curve, place], and `fisheries` and `years` have an entry for each curve.

        `places` are rising cm or years. By default ages are `stepped`, and lengths are not.
        """
        rows, points = np.atleast_2d(values), tuple(np.asarray(places, float).tolist())
        stepped = by == "age" if stepped is None else stepped
        curves = [Curve(Points(points, tuple(row.tolist()), stepped)) for row in rows]
        if fisheries is not None:
            curves = [replace(own, fishery=x) for own, x in zip(curves, fisheries, strict=True)]
        if years is not None:
            curves = [replace(own, years=x) for own, x in zip(curves, years, strict=True)]
        return cls(by, tuple(curves), origin)

    @property
    def fisheries(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(curve.fishery for curve in self.curves))

    @property
    def year_starts(self) -> tuple[float, ...]:
        """The years at whose start some curve begins or ends. With none, years do not matter."""
        edges = {edge for own in self.curves for edge in (own.years[0], own.years[1] + 1)}
        return tuple(sorted(filter(np.isfinite, edges)))

    @property
    def breaks(self) -> tuple[float, ...]:
        """The lengths or ages, as `by` says, at which some curve jumps or bends."""
        return tuple(sorted({place for own in self.curves for place in own.shape.breaks}))

    def place_of(self, name: str, flag: str) -> int:
        keys = [level_key(fishery) for fishery in self.fisheries]
        if level_key(name) not in keys:
            raise InputError(f"{flag}: '{name}' is not a fishery; {suggest(name, self.fisheries)}")
        return keys.index(level_key(name))

    def at(
        self,
        growth: GrowthCurve | None = None,
        *,
        lengths: ArrayLike | None = None,
        ages: ArrayLike | None = None,
        fishery: str | None = None,
        year: float | None = None,
    ) -> np.ndarray:
        """At lengths or at ages, of any shape. `growth` turns one into the other where needed."""
        places, other = (lengths, ages) if self.by == "length" else (ages, lengths)
        if places is None:
            assert other is not None
            if growth is None or not growth.has_age:
                raise InputError(f"{FLAG} goes by {self.by}, and {NEEDS_AGE}")
            places = growth.length_at(other) if self.by == "length" else growth.age_at(other)
        return self.shape_of(fishery, year).at(np.asarray(places, dtype=float))

    def shape_of(self, fishery: str | None = None, year: float | None = None) -> Shape:
        """One curve with no fishery of its own serves every fishery. `year` may be any time."""
        name, curves = self.origin.name, list(self.curves)
        if fishery is None and len(self.fisheries) > 1:
            raise InputError(f"{name} goes by fishery, and these fish have none; give one curve")
        if fishery is not None and self.fisheries != (ONLY_FISHERY,):
            own = [curve for curve in curves if level_key(curve.fishery) == level_key(fishery)]
            curves = own or [curve for curve in curves if curve.fishery.lower() == ONLY_FISHERY]
            if not curves:
                raise InputError(
                    f"{name} has no selectivity for fishery {fishery}, but only for "
                    f"{listing(self.fisheries, most=12)}; add it"
                )
        if year is None:
            if len(curves) > 1:
                raise InputError(f"{name} goes by year, and this does not; keep one year's rows")
            return curves[0].shape
        for curve in curves:
            if curve.years[0] <= year < curve.years[1] + 1:
                return curve.shape
        whose = "" if len(self.fisheries) == 1 else f" of fishery {fishery}"
        raise InputError(
            f"{name} has no selectivity{whose} for {year // 1:.0f}; add that year, or write a "
            "range such as 2001-2010 or -2010"
        )


def read_selectivity(
    source: Any, reading: Reading, prefer: Measure = "age", growth: GrowthCurve | None = None
) -> Selectivity:
    """From a named curve or a table. `prefer` chooses in a table that has ages and lengths."""
    if isinstance(source, Selectivity):
        return source
    if is_table(source):
        given = _from_table(source, reading, prefer)
    else:
        with blaming(FLAG):
            by, shape = named_shape(source)
        given = Selectivity(by, (Curve(shape),), Origin(FLAG))
    if given.by == "length" and growth is not None:
        _refuse_millimetres(given, growth.linf)
    return given


def _refuse_millimetres(given: Selectivity, linf: float) -> None:
    lengths = np.linspace(0, 10 * linf, 2001)
    most = np.max([curve.shape.at(lengths) for curve in given.curves], axis=0)
    if most[lengths < 1.5 * linf].max() <= 0.5 * most.max():
        raise InputError(
            f"{given.origin.name} mostly takes fish far longer than L∞ ({linf:.4g} cm), so its "
            "lengths look like millimetres; give them in cm"
        )


def _from_table(source: Any, reading: Reading, prefer: Measure) -> Selectivity:
    """A value at age holds until the next age, as in an assessment; lengths are joined by lines."""
    fishery = replace(STANDARD["fishery"], fallbacks=(*STANDARD["fishery"].fallbacks, "gear"))
    year = Column("year", "text", ("yr", "years", "period"))
    table = read_table(source, ["age", "length", fishery, year, required("selectivity")], reading)
    frame, notes = table.frame, table.notes
    measures: tuple[Measure, ...] = (prefer, "age", "length")
    by = next((name for name in measures if name in table.mapping), None)
    if by is None:
        raise InputError(f"{table.name} needs an age or a length column; name it with --column")
    if frame.empty:
        raise InputError(f"{table.name} has no rows; give a selectivity at each {by}")
    rows = pd.DataFrame({"value": filled(table, "selectivity"), "place": filled(table, by)})
    fault = "is no share or F; divide percentages by 100"
    table.refuse(rows["value"] > _HIGHEST, "selectivity", fault)
    if not rows["value"].any():
        raise InputError(f"{table.name}: every selectivity is 0, so no fish could be caught")
    if by == "age":
        rows["place"], note = ages_in_years(table, reading.age_unit)
        notes += (f"{note} Each selectivity lasts until the next age, and the last beyond it.",)
    rows["fishery"] = _fisheries(table)
    rows["first"], rows["last"] = _years(table)
    fault = "is repeated for one fishery" + (" and year" if "year" in table.mapping else "")
    table.refuse(rows.drop(columns="value").duplicated(), by, f"{fault}; keep one")
    curves = []
    for name, own in rows.groupby("fishery", sort=False):
        periods = dict(list(own.sort_values("place").groupby(["first", "last"])))
        for years, points in zip(_spans(table.name, list(periods)), periods.values(), strict=True):
            shape = Points(tuple(points["place"]), tuple(points["value"]), by == "age")
            curves.append(Curve(shape, str(name), years))
    if len(names := list(rows["fishery"].unique())) > 1:
        notes += (f"Fisheries: {listing(names, most=30)}.",)
    if "year" in table.mapping:
        notes += (f"In {table.name}, one year's selectivity lasts until the next that is given.",)
    return Selectivity(by, tuple(curves), origin_of(source, table.name, notes))


def _fisheries(table: UserTable) -> np.ndarray | str:
    if "fishery" not in table.mapping:
        return ONLY_FISHERY
    column = table.frame["fishery"]
    table.refuse(column.isna(), "fishery", "cannot be used; name the fishery")
    # A stray full stop would otherwise split one fishery into two, each with the full F.
    seen: dict[str, str] = {}
    for name in column.unique():
        other = seen.setdefault(level_key(name.strip(" .,;:!?'\"")), name)
        if other != name:
            raise InputError(
                f"{table.name}: '{other}' and '{name}' look like one fishery; spell it one way"
            )
    return np.asarray(column.astype(str))


def _years(table: UserTable) -> np.ndarray:
    """[first or last, row]. An empty cell, like a missing column, stands for every year."""
    spans = np.tile([[-np.inf], [np.inf]], len(table.frame))
    for text in table.frame["year"].dropna().unique() if "year" in table.mapping else ():
        rows, span = np.asarray(table.frame["year"] == text), year_range(text)
        if span is None:
            table.refuse(rows, "year", "is not a year or a range; give one such as 2006-2010")
        else:
            spans[:, rows] = np.array(span)[:, None]
    return spans


def _spans(file: str, periods: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Of one fishery's curves, in order. A single year lasts until the next curve starts."""
    for (_, last), (first, _) in pairwise(periods):
        if first <= last:
            when = f"in {first:.0f}" if np.isfinite(first) else "at once"
            raise InputError(f"{file}: two curves of one fishery hold {when}; give each its years")
    ends = [first - 1 for first, _ in periods[1:]] + [np.inf]
    return [(a, end if a == b else b) for (a, b), end in zip(periods, ends, strict=True)]
