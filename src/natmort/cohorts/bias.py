"""How far the back-calculation's assumptions have moved M.

Returns account for only the share 1 − e^(−ΣFΔt) of a cohort, and the fit makes up the rest with
M. Its own F cannot show this, since that always ends by taking every fish. So F is measured here
from fish in their first year at liberty, whose numbers hardly depend on M.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import pdtr

from natmort.cohorts.back_calculation import Cohorts, sampling_variance
from natmort.cohorts.fitting import Fit, solve, spread
from natmort.inference.intervals import invert

_YEARS_BEYOND_RETURNS = 15
# The weight, in returns, of the rate at younger ages where an age has few returns of its own.
_BORROWED_RETURNS = 2.0
_STEADY, _REOPENED = 100.0, 20


@dataclass(frozen=True)
class Recovery:
    """The share of each cohort that its returns can account for."""

    so_far: np.ndarray
    # Were returns awaited until the last one came.
    in_the_end: np.ndarray
    # By age, the share of the fish alive that is caught in a step.
    exploitation: np.ndarray
    returns_to_come: float


def survival_to_returns(fit: Fit, ages: int) -> np.ndarray:
    """[cohort, age]: the chance, without fishing, of being alive and tagged in mid-step."""
    cohorts, values = fit.problem.model.cohorts, fit.problem.values
    alive = fit.problem.model.schedule(values, ages).log_alive[cohorts.sex]
    rows, first = np.arange(len(cohorts.table)), cohorts.first_step
    start = first * alive[rows, cohorts.age] + (1 - first) * alive[rows, cohorts.age + 1]
    liberty = np.arange(ages) - cohorts.age[:, None]
    caught_after = np.where(liberty == 0, 1 - first / 2, 0.5)
    years = (liberty + caught_after - (1 - first)) * cohorts.step
    log_chance = alive[:, :-1] + caught_after * np.diff(alive) - start[:, None]
    log_chance -= values[cohorts.loss_rate[cohorts.tag_type]][:, None] * years
    return np.exp(np.where(liberty >= 0, log_chance, -np.inf))


def share_observed(cohorts: Cohorts, ages: int) -> np.ndarray:
    """[cohort, age]: the share of a cohort's releases whose returns at that age are in."""
    releases = cohorts.releases
    ends = np.zeros((len(cohorts.table), ages + 1))
    ending = np.minimum(cohorts.age[releases["cohort"]] + releases["span"], ages)
    np.add.at(ends, (releases["cohort"], ending), releases["count"])
    return np.clip(1 - ends.cumsum(axis=1)[:, :-1] / cohorts.released[:, None], 0.0, 1.0)


def _steps_from_end(cohorts: Cohorts) -> np.ndarray:
    """For each row of returns: how long before the end of the data it came, from 1."""
    spans = cohorts.releases.groupby(["cohort", "event"], as_index=False)["span"].max()
    returns = cohorts.returns.merge(spans, how="left")
    return np.maximum(returns["span"] - returns["liberty"], 1).to_numpy(int)


def share_from_last_year(fit: Fit) -> float:
    """Of the numbers worked back, the share from returns in the last year of the data."""
    cohorts = fit.problem.model.cohorts
    raised = cohorts.returns["count"] * fit.state.back.raising[cohorts.cells.of_return]
    return float(raised[_steps_from_end(cohorts) <= cohorts.steps_a_year].sum() / raised.sum())


def share_open(cohorts: Cohorts, ages: int) -> np.ndarray:
    """[cohort, age]: the share of a cohort's releases that meet no closure at that age.

    A closure is a year or more with no return, before a year with many.
    """
    releases, year = cohorts.releases, cohorts.steps_a_year
    returned = np.bincount(_steps_from_end(cohorts), cohorts.returns["count"])
    in_year = np.convolve(returned, np.ones(year))[: len(returned)]
    ends_closure = (in_year == 0) & (np.maximum.accumulate(in_year) >= _REOPENED)
    closed = np.zeros((len(cohorts.table), ages))
    for step in np.flatnonzero(np.convolve(ends_closure, np.ones(year))[year - 1 :]):
        own = releases[releases["span"] >= step]
        age = np.minimum(cohorts.age[own["cohort"]] + own["span"] - step, ages - 1)
        np.add.at(closed, (own["cohort"], age), own["count"])
    return np.clip(1 - closed / cohorts.released[:, None], 0.0, 1.0)


def recovery_of(fit: Fit) -> Recovery:
    cohorts, cells = fit.problem.model.cohorts, fit.problem.model.cohorts.cells
    ages = cohorts.oldest + 1 + round(_YEARS_BEYOND_RETURNS / cohorts.step)
    returned = np.zeros((len(cohorts.table), ages))
    np.add.at(returned, (cells.cohort, cells.age), cells.count)
    # The returns that each cohort would give at each age, were all of it first fished then.
    possible = fit.state.back.tagged[:, None] * survival_to_returns(fit, ages)
    possible *= _reporting_by_age(fit, ages)[cohorts.tag_type]
    observed = share_observed(cohorts, ages)
    watched, is_open = possible * observed, share_open(cohorts, ages)
    taken, exploitation = _shares_taken(cohorts, returned, watched, is_open, escape_from=ages)
    expected = (taken * watched).sum(axis=0)
    drop = _age_of_drop(returned.sum(axis=0), expected, cohorts.steps_a_year)
    if drop is not None:
        taken, exploitation = _shares_taken(cohorts, returned, watched, is_open, escape_from=drop)
        taken[:, cells.age.max() + 1 :] *= 1 - observed[:, cells.age.max() + 1 :]

    # Fish too few to give one more return are never seen, however hard they are fished.
    returns = taken * possible
    taken[:, _from_each_age_on(returns.sum(axis=0)) < 1] = 0.0
    return Recovery(
        so_far=(taken * observed).sum(axis=1),
        in_the_end=taken.sum(axis=1),
        exploitation=exploitation,
        returns_to_come=float((returns * (1 - observed)).sum()),
    )


def _reporting_by_age(fit: Fit, ages: int) -> np.ndarray:
    """[tag type, age]: the mean rate over the fisheries, whose shares change as fish grow."""
    cohorts, cells = fit.problem.model.cohorts, fit.problem.model.cohorts.cells
    caught = cells.count / np.exp(fit.problem.values[cohorts.reporting[cells.rate]])
    rates = np.full((cohorts.tag_types, ages), cells.count.sum() / caught.sum())
    for kind in np.unique(cohorts.tag_type[cells.cohort]):
        own = np.flatnonzero(cohorts.tag_type[cells.cohort] == kind)
        own = own[np.argsort(cells.age[own], kind="stable")]
        returns, catches = (np.r_[0.0, counts[own].cumsum()] for counts in (cells.count, caught))
        # The returns of each age, with as many to either side as make the rate steady.
        first, end = (
            returns[np.searchsorted(cells.age[own], np.arange(ages), side)]
            for side in ("left", "right")
        )
        first, end = np.maximum(first - _STEADY, 0), np.minimum(end + _STEADY, returns[-1])
        rates[kind] = (end - first) / (
            np.interp(end, returns, catches) - np.interp(first, returns, catches)
        )
    return rates


def _from_each_age_on(counts: np.ndarray) -> np.ndarray:
    return counts[::-1].cumsum()[::-1]


def _age_of_drop(observed: np.ndarray, expected: np.ndarray, year: int) -> int | None:
    """The first age whose returns foretell over twice those that come from a year later on."""
    observed, expected = _from_each_age_on(observed), _from_each_age_on(expected)
    foretold = observed[:-year] * expected[year:] / np.maximum(expected[:-year], 1e-300)
    short = (observed[year:] < foretold / 2) & (pdtr(observed[year:], foretold) < 1e-3)
    return int(short.argmax()) if short.any() else None


def _shares_taken(
    cohorts: Cohorts,
    returned: np.ndarray,
    possible: np.ndarray,
    is_open: np.ndarray,
    escape_from: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The share of each cohort that fishing takes at each age, were there no other deaths."""
    year = cohorts.steps_a_year
    left, taken = np.ones(len(returned)), np.zeros_like(returned)
    in_first_year, exploitation, escape = [], np.zeros(returned.shape[1]), 1.0
    at_release = (np.arange(len(returned)), cohorts.age)
    # The first step has its own rate, for fish that have not yet left the fishery's ground.
    first = np.minimum(returned[at_release] / np.maximum(possible[at_release], 1e-9), 1.0)
    borrowed = max(returned[at_release].sum() / max(possible[at_release].sum(), 1e-9), 1e-3)
    for age in range(int(cohorts.age.min()), returned.shape[1]):
        liberty, exposed = age - cohorts.age, possible[:, age] * left * is_open[:, age]
        early, later = (liberty >= 1) & (liberty <= year), liberty >= 1
        in_first_year.append((returned[:, age] @ early, exposed @ early))
        rate = _rate(*in_first_year[-1], borrowed)
        if early.any():
            recent = np.sum(in_first_year[-2 * year :], axis=0)
            borrowed = _rate(recent[0], recent[1], borrowed)
        if age >= escape_from:
            # Fewer returns than that rate expects mean that fish of this age escape.
            escape = min(_rate(returned[:, age] @ later, exposed @ later, rate * escape) / rate, 1)
        exploitation[age] = rate * escape
        taken[:, age] = left * np.where(
            liberty == 0, first, later * is_open[:, age] * exploitation[age]
        )
        left = left - taken[:, age]
    return taken, exploitation


def _rate(returned: float, possible: float, borrowed: float) -> float:
    extra = _BORROWED_RETURNS
    return min((returned + extra) / (possible + extra / max(borrowed, 1e-9)), 1.0)


@dataclass(frozen=True)
class Biases:
    """Refits that each take away one fault, with the reporting rates held."""

    held: Fit
    # Were the returns still to come already in; and then, did returns account for every fish.
    awaited: Fit
    corrected: Fit
    # The shift in the parameters that comes from noise in the back-calculated numbers.
    noise: np.ndarray
    recovery: Recovery


def biases_of(fit: Fit) -> Biases:
    """Refit to the share of the releases that returns can account for."""
    held = solve(replace(fit.problem, free_rates=())) if fit.problem.free_rates else fit
    cohorts = replace(held.problem.model.cohorts, terminal_exploitation=1.0)
    corrected = held
    # A second round, as F measured under too high an M is itself too high.
    for _ in range(2):
        recovery = recovery_of(corrected)
        corrected = solve(held.problem.with_model(cohorts=cohorts, recovered=recovery.so_far), 1e-4)
    to_come = recovery.in_the_end - recovery.so_far
    awaited = solve(held.problem.with_model(recovered=1 - to_come), 1e-4)
    return Biases(held, awaited, corrected, _pull_of_noise(held), recovery)


def _pull_of_noise(fit: Fit) -> np.ndarray:
    """Least squares also shrinks the noise in the back-calculated numbers, by lowering M.

    The gradient then has a mean of Σ ∂Var(N)/(2σ²R) at the truth, in place of 0.
    """
    state, matrix = fit.state, spread(fit.problem.groups(), len(fit.problem.values))
    d_variance = sampling_variance(fit.problem.model.cohorts, state.back)[1]
    inverse, _ = invert(matrix.T @ np.asarray(state.evaluation.information) @ matrix)
    return -matrix @ inverse @ (state.terms["tags"].sd ** -2 @ d_variance @ matrix) / 2
