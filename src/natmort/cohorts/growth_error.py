"""How far the errors of the growth curves move the estimates."""

from dataclasses import replace
from typing import Any

import numpy as np

from natmort.cohorts.ages import Curves
from natmort.cohorts.estimates import Layout
from natmort.cohorts.fitting import Fit, solve
from natmort.cohorts.other_m import other_study, pool_other_m
from natmort.cohorts.releases import aged_by, make_cohorts
from natmort.cohorts.study import Study


def growth_covariance(study: Study, fit: Fit, layout: Layout, z: np.ndarray) -> np.ndarray:
    """Between the rows, from a refit under each curve that one sd of an error gives."""
    rows, moves = layout.values(fit)[0], np.zeros((0, len(layout.rows)))
    for curves in study.curves.moved if study.rests_on_growth else ():
        moves = np.vstack([moves, layout.values(_refit(study, fit, curves, z))[0] - rows])
    return moves.T @ moves


def _refit(study: Study, fit: Fit, curves: Curves, z: np.ndarray) -> Fit:
    model, old = fit.problem.model, fit.problem.model.cohorts
    tags, rates = aged_by(study.tags, curves), study.rates
    cohorts = make_cohorts(
        tags, rates.of_return, old.rates, study.losses.raising, old.terminal_exploitation
    )
    other_m = pool_other_m([other_study(own.source, curves) for own in study.other_m], old.step)
    ages = int(max(model.ages, cohorts.oldest + 3, *(other_m.age + 1 if other_m else ())))
    changes: dict[str, Any] = {
        "cohorts": replace(cohorts, by_date=old.by_date),
        "other_m": other_m,
        "ages": ages,
    }
    if study.samples is not None:
        z = np.pad(z, (0, ages - len(z)), mode="edge")
        changes["sex_ratio"] = replace(study.samples, curves=curves).on_ages(z, old.step)
    if model.smooth and model.smooth.growth:
        changes["smooth"] = replace(model.smooth, growth=curves.sexes("--m lorenzen"))
    return solve(fit.problem.with_model(**changes), tolerance=1e-5)
