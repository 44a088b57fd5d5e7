"""Tests of change: between the levels of a factor, and between size or age classes."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import fdtrc, stdtr, stdtrit

from natmort.inference.intervals import quantile_95, standard_errors
from natmort.tags.findings.quantities import ESTIMATES, Quantity
from natmort.tags.planning.formulas import OF_TIME
from natmort.tags.prediction.model import TagModel

SIGNIFICANCE, POWER = 0.05, 0.8
_CLASSES = ("size", "age")
_CLASS_COLUMNS = {
    "size": ("size_class", "size_from", "size_to", "length"),
    "age": ("age_class", "age", "age_to"),
}


@dataclass(frozen=True)
class Comparison:
    """A rate's ratios: of each level of a factor to the first, or of each class to that below."""

    rate: str
    factor: str
    first_level: str
    ratios: list[Quantity]

    @property
    def of_classes(self) -> bool:
        return self.factor in _CLASSES

    @property
    def was_asked(self) -> bool:
        """Whether it is a change in M, which only a formula that the user typed can have."""
        return self.rate == "M" and not self.of_classes


def find_comparisons(
    model: TagModel, rates: list[Quantity], parameters: np.ndarray
) -> list[Comparison]:
    found = []
    # F is expected to vary by these, and a jackknife by event cannot compare events.
    untested = (*OF_TIME, "fishery", "fate", model.layout.plan.event_column)
    for rate in (model.m, model.f):
        name, rows = rate.name, [row for row in rates if row.name == rate.name]
        for factor in rows[0].levels if rows else ():
            # A smooth shape has no classes of its own.
            if factor not in rate.names or (name == "F" and factor in untested):
                continue
            ratios = _ratios(rows, factor, parameters)
            if ratios and ratios[0].base:
                first = ratios[0].base.columns[f"{factor}_class" if factor in _CLASSES else factor]
                found.append(Comparison(name, factor, first, ratios))
    return found


def _ratios(rows: list[Quantity], factor: str, parameters: np.ndarray) -> list[Quantity]:
    """Like is compared with like: rows that differ in this factor alone."""
    strata: dict[tuple[int, ...], list[Quantity]] = {}
    for row in rows:
        others = tuple(code for name, code in row.levels.items() if name != factor)
        strata.setdefault(others, []).append(row)
    table = "" if factor in _CLASSES else ESTIMATES
    distinct: dict[tuple[int, int, bytes], Quantity] = {}
    for stratum in strata.values():
        for before, row in pairwise(stratum):
            first = before if factor in _CLASSES else stratum[0]
            ratio = replace(row, name=f"{row.name}_ratio", base=first, table=table)
            slope = np.round(ratio.slope(parameters), 9) + 0.0
            if not slope.any():
                continue
            key = (row.levels[factor], first.levels[factor], slope.tobytes())
            # A ratio that several strata share is shown once, without the columns they differ in.
            known = distinct.setdefault(key, ratio)
            if known is not ratio:
                differ = [name for name in row.levels if known.levels.get(name) != row.levels[name]]
                dropped = {own for name in differ for own in _CLASS_COLUMNS.get(name, (name,))}
                columns = {name: x for name, x in known.columns.items() if name not in dropped}
                levels = {name: x for name, x in known.levels.items() if name not in differ}
                distinct[key] = replace(known, levels=levels, columns=columns)
    shown = f"{factor}_class" if factor in _CLASSES else factor
    return [
        replace(ratio, columns=ratio.columns | {"relative_to": ratio.base.columns[shown]})
        for _, ratio in sorted(distinct.items(), key=lambda pair: pair[0][0])
        if ratio.base
    ]


def joint_test(
    comparison: Comparison,
    log_ratios: np.ndarray,
    slopes: np.ndarray,
    covariance: np.ndarray,
    degrees_of_freedom: np.ndarray,
) -> dict[str, Any]:
    """The test that every ratio is 1.

    It is Wald's, read as Hotelling's T² since the covariance is estimated. That has no power where
    few events inform many ratios, and there Simes's rule joins the ratios' own t tests.
    """
    # Ratios may be sums of one another, as where two factors are added.
    turn, sizes, _ = np.linalg.svd(slopes, full_matrices=False)
    turn = turn[:, sizes > 1e-6 * sizes[0]]
    errors, rank = np.maximum(standard_errors(covariance), 1e-12), turn.shape[1]
    degrees = 1 / np.mean(1 / degrees_of_freedom)
    if degrees >= 2 * rank:
        turn = np.diag(1 / errors) if rank == len(errors) else turn
        values, left = turn.T @ log_ratios, degrees - rank + 1
        wald = values @ np.linalg.lstsq(turn.T @ covariance @ turn, values, rcond=1e-14)[0]
        method, p_value = "Wald", fdtrc(rank, left, wald * left / (degrees * rank))
    else:
        each = np.sort(2 * stdtr(degrees_of_freedom, -np.abs(log_ratios) / errors))
        method, p_value = "Simes", np.min(each * len(each) / np.arange(1, len(each) + 1))
    # The change that one ratio's own test would find four times in five.
    reach = (quantile_95(degrees_of_freedom) + stdtrit(degrees_of_freedom, POWER)) * errors
    return {
        "quantity": comparison.rate,
        "factor": comparison.factor,
        "ratios": rank,
        "method": method,
        "p_value": float(p_value),
        "detectable_ratio": float(np.exp(min(np.median(reach), 50))),
    }
