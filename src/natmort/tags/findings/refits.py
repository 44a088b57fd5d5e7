"""Intervals that take many refits: the bootstrap, and likelihood profiles."""

from dataclasses import dataclass, replace

import numpy as np

from natmort.errors import InputError
from natmort.inference.estimation import CountFit
from natmort.inference.intervals import quantile_95
from natmort.inference.many_fits import run_many
from natmort.inference.optimiser import Optimum
from natmort.inference.profile import HELD_TOLERANCE, search_limit
from natmort.inference.uncertain import Z95
from natmort.tags.estimate import TagFit, can_vanish, counts_for, returns_by_parameter
from natmort.tags.findings.quantities import ESTIMATES, Quantity
from natmort.tags.findings.uncertainty import Uncertainty, widened
from natmort.tags.prediction.model import TagModel
from natmort.tags.prediction.rates import HIGHEST_RATE, LOWEST_RATE
from natmort.tags.prediction.releases import Returns
from natmort.tags.prediction.walk import allowing_strays

# With its last step, a replicate then ends within a few hundredths of an error of its optimum.
_TOLERANCE = 0.04


@dataclass(frozen=True)
class Bootstrap:
    found: TagFit
    quantities: list[Quantity]
    # [event, parameter]: for a parameter that is zero without returns, which events have some.
    supported_by: np.ndarray


def prepare_bootstrap(found: TagFit, quantities: list[Quantity]) -> Bootstrap:
    model, fit = found.model, found.fit
    supported_by = returns_by_parameter(model, fit.problem, fit.parameters)
    supported_by[:, ~can_vanish(model, fit.problem)] = True
    return Bootstrap(found.light(), quantities, supported_by)


def bootstrap(found: TagFit, quantities: list[Quantity], around: Uncertainty) -> Uncertainty:
    """Percentile intervals; by event, stretched as t is to the normal, since few events count."""
    settings = found.plan.settings
    shared = prepare_bootstrap(found, quantities)
    outcomes = run_many(replicate, shared, settings.replicates, settings, "Bootstrap")
    failures = tuple(outcome.error for outcome in outcomes if outcome.error)
    if len(failures) > len(outcomes) / 2:
        return replace(around, failures=failures)
    draws = np.array([outcome.value for outcome in outcomes if not outcome.error])
    stretch = quantile_95(around.degrees_of_freedom) / Z95
    if found.model.loss:
        # A loss cannot be drawn below zero, which pulls most replicates' M down.
        draws += around.value - np.median(draws, axis=0)
    low, high = np.quantile(draws, [0.025, 0.975], axis=0)
    return replace(
        around,
        method="bootstrap",
        covariance=np.atleast_2d(np.cov(draws, rowvar=False)),
        lower=around.value - np.maximum(around.value - low, 0) * stretch,
        upper=around.value + np.maximum(high - around.value, 0) * stretch,
        failures=failures,
    )


def replicate(shared: Bootstrap, index: int, rng: np.random.Generator) -> np.ndarray:
    """Refit to resampled events or fish, with the inputs and the priors drawn too."""
    model, problem, start = (
        shared.found.model,
        shared.found.fit.problem,
        shared.found.fit.parameters,
    )
    layout, inputs = model.layout, model.inputs.drawn(rng)
    if layout.plan.settings.resample == "fish":
        model = model.with_data(inputs, _resampled_fish(model, rng))
        counts = counts_for(model, effects=shared.found.effects is not None)
    else:
        events = len(shared.supported_by)
        drawn = np.bincount(rng.integers(events, size=events), minlength=events)
        model = model.with_data(inputs)
        counts = problem.counts.repeated(drawn[layout.event_of_row].astype(float))
        start = np.where(shared.supported_by[drawn > 0].any(axis=0), start, problem.bounds[0])
    problem = replace(
        problem, model=model, counts=counts, penalty=allowing_strays(problem.penalty).drawn(rng)
    )
    optimum = problem.refit(start, _TOLERANCE).optimum
    if not optimum.converged:
        raise InputError("no convergence")
    return np.array([row.value(optimum.next_parameters) for row in shared.quantities])


def _resampled_fish(model: TagModel, rng: np.random.Generator) -> Returns:
    """Each cohort's fish drawn with replacement from its own, as in Hampton (2000)."""
    returns, released = model.returns, model.layout.cohorts.released
    # Returns are in order of cohort, so each has a place among its cohort's.
    place = np.arange(len(returns.cohort)) - np.searchsorted(returns.cohort, returns.cohort)
    fates = np.zeros((len(released), place.max() + 2))
    fates[returns.cohort, place] = returns.count
    fish = np.ceil(np.maximum(released, fates.sum(axis=1)))
    drawn = rng.multinomial(fish.astype(int), fates / fish[:, None])[returns.cohort, place]
    some = drawn > 0
    return Returns(
        returns.cohort[some], returns.step[some], returns.fishery[some], drawn[some] * 1.0
    )


def profile(found: TagFit, quantities: list[Quantity], around: Uncertainty) -> Uncertainty:
    """Profile intervals for the estimates. Sums, and rows for figures, keep the Hessian's."""
    if any(len(row.weights) > 1 and row.name == "M" for row in quantities):
        raise InputError(
            "--intervals profile needs rates that are log-linear, which two-stage M is not; "
            "use jackknife or bootstrap"
        )
    shown = ((place, row) for place, row in enumerate(quantities) if row.table == ESTIMATES)
    rows = [place for place, row in shown if len(row.weights) == 1]
    is_rate = np.array([row.base is None and row.logged for row in quantities])
    furthest = np.where(is_rate, np.log([[LOWEST_RATE], [HIGHEST_RATE]]), np.log([[1e-6], [1e6]]))
    shared = (
        found.light().fit,
        around.slopes[rows],
        around.errors[rows],
        (furthest - around.value)[:, rows],
    )
    outcomes = run_many(_profile_limit, shared, 2 * len(rows), found.plan.settings, "Profiles")
    reach = np.tile(quantile_95(around.degrees_of_freedom) * around.errors, (2, 1))
    open_ended = np.zeros(len(quantities), dtype=bool)
    for index, outcome in enumerate(outcomes):
        row, side = rows[index // 2], index % 2
        open_ended[row] |= outcome.error is not None or not outcome.value[1]
        if outcome.error is None:
            reach[side, row] = widened(outcome.value[0], around.input_variance[row])
    return replace(
        around,
        method="profile",
        lower=around.value - reach[0],
        upper=around.value + reach[1],
        open_ended=open_ended,
    )


def _profile_limit(
    shared: tuple[CountFit, np.ndarray, np.ndarray, np.ndarray],
    index: int,
    rng: np.random.Generator,
) -> tuple[float, bool]:
    fit, slopes, errors, room = shared
    row, side = divmod(index, 2)
    centre = float(slopes[row] @ fit.parameters)
    furthest = centre + (max if side else min)(room[side, row], 0.0)
    problem = fit.problem

    def held(start: np.ndarray, target: float, sd: float) -> Optimum:
        nonlocal problem
        penalty = fit.problem.penalty.with_prior(slopes[row], target, sd, "spring")
        best = replace(problem, penalty=penalty).refit(start, HELD_TOLERANCE)
        # Its event effects are the next start.
        problem = best.problem
        return best.optimum

    limit = search_limit(held, fit.optimum, slopes[row], errors[row], furthest)
    return abs(limit.value - centre), limit.found
