"""What a fit reports, as functions of its parameters: rates by class and level."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import logsumexp, softmax

from natmort.inference.grouping import group_by
from natmort.inputs.matching import RECORDED
from natmort.tags.planning.formulas import OF_AGE, OF_LENGTH, OF_TIME
from natmort.tags.prediction.contexts import calendar_by_context
from natmort.tags.prediction.model import TagModel
from natmort.tags.prediction.rates import Places, Rate

ESTIMATES, KNOTS, MEAN_F = "estimates", "knots", "mean-f"
F_BY_TIME, F_BY_EVENT, M_BY_LENGTH, M_BY_AGE = "f-by-time", "f-by-event", "m-by-length", "m-by-age"
F_BY_LENGTH, F_BY_AGE, LOSS_BY_LENGTH = "f-by-length", "f-by-age", "loss-by-length"
TOTAL_F = "F_total"
# A time effect this low stands for a step with no returns.
_VANISHED = np.log(1e-4)
_NOT_LEVELS = ("quantity", "size_from", "size_to", "length", "age", "age_to", "relative_to")


@dataclass(frozen=True)
class Quantity:
    """The log of a sum of terms, each log-linear in the parameters; less that of `base`, if any."""

    name: str
    # The code of each factor's level, and the columns that show them.
    levels: dict[str, int]
    columns: dict[str, Any]
    # [term, parameter], and [term].
    weights: np.ndarray
    offsets: np.ndarray
    # Where it is shown; nowhere if it only serves a test.
    table: str = ESTIMATES
    base: "Quantity | None" = None
    # False for a slope, which is reported as it is.
    logged: bool = True

    @property
    def label(self) -> str:
        return label_of(self.name, self.columns)

    @property
    def is_m(self) -> bool:
        """Whether this is a rate of natural mortality, and no ratio or slope of one."""
        return self.name.startswith("M") and self.logged and self.base is None

    def value(self, parameters: np.ndarray) -> float:
        terms = self.weights @ parameters + self.offsets
        own = terms[0] if len(terms) == 1 else logsumexp(terms)
        return float(own) - (self.base.value(parameters) if self.base else 0.0)

    def slope(self, parameters: np.ndarray) -> np.ndarray:
        own = self.weights[0]
        if len(self.weights) > 1:
            own = softmax(self.weights @ parameters + self.offsets) @ self.weights
        return own - (self.base.slope(parameters) if self.base else 0.0)


def label_of(name: str, columns: Mapping[str, Any]) -> str:
    """Such as "M 41 to 51 cm (PTTP)"."""
    classes, levels = [], []
    for key, value in columns.items():
        if key == "size_class":
            classes.append(re.sub(r"(\d)( and over)?$", r"\1 cm\2", value))
        elif key == "age_class":
            classes.append(f"age {value}")
        elif key not in _NOT_LEVELS:
            levels.append(level_name(key, value))
    joined = ", ".join(levels)
    return " ".join([name, *classes, f"({joined})" if classes and levels else joined]).strip()


def level_name(factor: str, level: Any) -> str:
    """A level that is only a code, such as 1 or F, needs its factor's name."""
    return f"{factor} {level}" if len(str(level)) < 3 and factor not in OF_TIME else str(level)


def over_fisheries(rows: list[Quantity]) -> list[Quantity]:
    """Total F, where it is split by fishery."""
    groups: dict[tuple[Any, ...], list[Quantity]] = {}
    for row in (row for row in rows if "fishery" in row.levels):
        others = tuple(code for name, code in row.levels.items() if name != "fishery")
        at = (row.columns.get("length"), row.columns.get("age"))
        groups.setdefault((*others, *at), []).append(row)
    return [
        Quantity(
            TOTAL_F,
            {name: code for name, code in own[0].levels.items() if name != "fishery"},
            {name: text for name, text in own[0].columns.items() if name != "fishery"},
            np.vstack([row.weights for row in own]),
            np.concatenate([row.offsets for row in own]),
        )
        for own in groups.values()
    ]


def mean_f_quantities(model: TagModel, size: int, rates: list[Quantity]) -> list[Quantity]:
    """Each row of F as a plain mean over time, where the row itself is a mean of logs.

    Deaths add up over a year, and a mean of logs is far too low for a fishery with seasons.
    """
    rate, rows = model.f, [row for row in rates if row.name == "F"]
    listed, first = list(rows[0].levels) if rows else [], model.blocks.place("F").start
    if not set(factors_of(rate)) - set(listed) and (rate.effort is None or "time" in listed):
        return []
    places = _every_class(rate, {}, None)
    places = places.take(rate.rows(places).known)
    design, offsets = rate.rows(places).matrix(rate.design.size), rate.offset(places)
    offsets += _of_calendar(rate, places, factors_of(rate))
    codes, found = np.array(_codes(rate, places, listed)), []
    for row in rows:
        own = np.flatnonzero(np.equal(codes.T, [0, *row.levels.values()]).all(axis=1))
        weights = np.zeros((len(own), size))
        weights[:, first : first + rate.design.size] = design[own].toarray()
        mean = offsets[own] - np.log(len(own))
        found.append(replace(row, weights=weights, offsets=mean, table=MEAN_F))
    return found


def factors_of(rate: Rate) -> list[str]:
    """Those that tell a rate's rows apart, with size and age last, so that they vary fastest."""
    others = [name for name in rate.names if name in rate.contexts.factors or name in RECORDED]
    selected = rate.smooth_in if rate.is_selected else None
    if set(rate.names) & set(OF_LENGTH) or selected == "length":
        others.append("size")
    if set(rate.names) & set(OF_AGE) or selected == "age":
        others.append("age")
    return others


def distinct_contexts(rate: Rate) -> Places:
    """One place that fish reach for each context, and fishery, that the formula tells apart."""
    reached, cells = rate.reached, rate.cells(rate.reached)
    told = [cells[name] for name in factors_of(rate) if name not in ("size", "age")]
    timed = [cells["time"]] if rate.effort is not None else []
    return reached.take(group_by(reached.context * 0, *told, *timed)[1])


def rows_of(
    model: TagModel,
    rate: Rate,
    listed: list[str],
    parameters: np.ndarray,
    only: dict[str, int] | None = None,
    point: float | None = None,
) -> list[Quantity]:
    """A row for each combination of the listed factors that fish reach, averaged over others.

    A smooth rate is taken at the middle of each class, or else at the length or age `point`.
    """
    first = model.blocks.place(rate.name).start
    places = _every_class(rate, only or {}, point)
    if set(factors_of(rate)) - set(listed) or rate.effort is not None:
        places = _fished(
            rate,
            places,
            parameters[first:],
            keep_all=bool({"time", rate.plan.event_column} & set(listed)),
        )
    # A curve goes on beyond the sizes that fish reach.
    told = (
        [x for x in listed if x not in ("size", "age")] if point and rate.plan.by_curves else listed
    )
    every, reached = _codes(rate, places, told), _codes(rate, rate.reached, told)
    group = group_by(*(np.r_[ours, theirs] for ours, theirs in zip(every, reached, strict=True)))[0]
    ours = group[: len(places.context)]
    places = places.take(np.isin(ours, group[len(ours) :]) & rate.rows(places).known)
    codes = _codes(rate, places, listed)
    if not len(places.context):
        return []
    row, example = group_by(*codes)
    mean = sparse.csr_matrix((1 / np.bincount(row)[row], (row, np.arange(len(row)))))
    parts = (
        [replace(places, part=places.part * 0 + part) for part in (0, 1)]
        if rate.two_stage
        else [places]
    )
    weights = np.zeros((len(example), len(parts), len(parameters)))
    for term, own in enumerate(parts):
        design = mean @ rate.rows(own).matrix(rate.design.size)
        weights[:, term, first : first + rate.design.size] = design.toarray()
    offsets = np.column_stack([mean @ rate.offset(own) for own in parts])
    offsets += (mean @ _of_calendar(rate, places, listed))[:, None]
    found = []
    for place, own in enumerate(example):
        levels = {name: int(code[own]) for name, code in zip(listed, codes[1:], strict=True)}
        columns = _columns(rate, levels, point)
        found.append(Quantity(rate.name, levels, columns, weights[place], offsets[place]))
    return found


def _of_calendar(rate: Rate, places: Places, names: list[str]) -> np.ndarray:
    """F at a given time has the calendar's factor for it. Any other F is that of a whole year."""
    factor = calendar_by_context(rate.plan, rate.contexts, names if rate.name == "F" else ())
    return np.log(factor)[places.context]


def _every_class(rate: Rate, only: dict[str, int], point: float | None) -> Places:
    contexts, factors = distinct_contexts(rate), factors_of(rate)
    choices = [
        [only[name]] if name in only else range(len(rate.classes(name)) if name in factors else 1)
        for name in ("size", "age")
    ]
    which, size, age = np.array(list(product(range(len(contexts.context)), *choices))).T
    at = {"length": rate.classes("size").middles[size], "age": rate.classes("age").middles[age]}
    if point is not None:
        at[rate.smooth_in] = np.full(len(size), point)
    return Places(contexts.context[which], size, age, at["length"], at["age"], contexts.part[which])


def _fished(rate: Rate, places: Places, parameters: np.ndarray, *, keep_all: bool) -> Places:
    """Without times and events that had no returns or effort, whose log F would swamp a mean."""
    if keep_all:
        return places
    vanished = np.zeros(rate.design.size, dtype=bool)
    for effect, own in rate.design.effects():
        passing = {*OF_TIME, rate.plan.event_column}
        vanished[own] = bool(set(effect.factors) & passing) & (parameters[own] < _VANISHED)
    rows = rate.rows(places)
    idle = (vanished[rows.index] & (rows.value != 0)).any(axis=1)
    if rate.effort is not None:
        idle |= np.log(rate.effort[places.context, places.part]) < _VANISHED
    return places if idle.all() else places.take(~idle)


def _codes(rate: Rate, places: Places, listed: list[str]) -> list[np.ndarray]:
    """A constant, then each listed factor's own code, before any classes share."""
    cells = rate.cells(places) | {"size": places.size, "age": places.age}
    return [places.context * 0, *(cells[name] for name in listed)]


def _columns(rate: Rate, levels: dict[str, int], point: float | None) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name in sorted(levels, key=lambda name: name not in ("size", "age")):
        code = levels[name]
        if name in ("size", "age"):
            classes = rate.classes(name)
            edges = ("size_from", "size_to") if name == "size" else ("age", "age_to")
            columns[f"{name}_class"] = classes.labels[code]
            columns |= dict(zip(edges, (classes.lower[code], classes.upper[code]), strict=True))
            if name == "size":
                columns["length"] = classes.middles[code]
            if point is not None and (name == "age") == (rate.smooth_in == "age"):
                columns[rate.smooth_in] = point
        elif name in RECORDED:
            columns[name] = rate.plan.fisheries.levels[name][code]
        else:
            columns[name] = rate.contexts.factors[name].labels[code]
    return columns
