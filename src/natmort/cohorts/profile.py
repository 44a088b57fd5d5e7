"""Refits over the values of one reporting rate, and over given vectors of M."""

import re
from dataclasses import dataclass, replace

import numpy as np

from natmort.cohorts.fitting import LOWEST_REPORTING, Fit, solve, solve_afresh
from natmort.cohorts.stick import BOTH
from natmort.cohorts.study import Study
from natmort.errors import InputError
from natmort.settings import listed_or_spaced

POINTS = 20
_MOST_POINTS = 200
# The rise in the objective within which the data allow a rate. It is well above the usual 1.92,
# because the likelihood understates the spread of young cohorts and still leans to low rates.
ALLOWED_RISE = 6.0
# A rate is not told if it, or a level of M, can change by this factor within its profile.
UNTOLD_FACTOR = 1.5


@dataclass(frozen=True)
class Profile:
    name: str
    # The rows of the rates' table that were held.
    rates: tuple[int, ...]
    values: np.ndarray
    fits: list[Fit]
    # Of the objective, above its least here or in the main fit.
    rise: np.ndarray

    @property
    def allowed(self) -> np.ndarray:
        """The lean to low rates can be any size, so no rate above the best is ruled out."""
        return (self.rise <= ALLOWED_RISE) | (self.values > self.values[np.nanargmin(self.rise)])


def asked_profile(study: Study) -> tuple[tuple[int, ...], np.ndarray | None] | None:
    """The rates and any values that `--profile` names."""
    if study.settings.profile is None:
        return None
    names, _, text = study.settings.profile.partition("=")
    if not names.strip() or re.fullmatch(r"[\d.,:\s]*\.[\d.,:\s]*", names):
        raise InputError(
            "--profile: name the rate first, as archival:longline, or reporting=0.3:0.9:0.1 for "
            "every rate"
        )
    return study.rates.named(names, "--profile"), _values(text) if text.strip() else None


def _values(text: str) -> np.ndarray:
    values = np.array(listed_or_spaced(text, _MOST_POINTS))
    if not len(values) or not ((values >= LOWEST_REPORTING) & (values <= 1)).all():
        raise InputError(
            f"--profile: cannot use '{text}'; give up to {_MOST_POINTS} rates from "
            f"{LOWEST_REPORTING:g} to 1, as 0.4,0.6,0.8 or FROM:TO:STEP"
        )
    return values


def most_telling_rate(study: Study, fit: Fit, covariance: np.ndarray) -> tuple[int, ...]:
    """The estimated rate that has many returns, and that M goes with closely."""
    cells = study.cohorts.cells
    slopes = fit.state.schedule.d_m[BOTH, cells.age].mean(axis=0)

    def weight(rows: tuple[int, ...]) -> float:
        place = study.places_of(rows)[0]
        moved = slopes @ covariance[: len(slopes), place]
        returned = cells.count[np.isin(cells.rate, rows)].sum()
        return float(moved**2 / max(covariance[place, place], 1e-300) * returned)

    return max(study.rates.free, key=weight)


def profile_rate(
    study: Study, fit: Fit, rates: tuple[int, ...], values: np.ndarray | None = None
) -> Profile:
    """Walk outwards from the fit, each refit starting from its neighbour, with the breaks held."""
    places = study.places_of(rates)
    here = float(np.exp(fit.problem.values[list(places)]).mean())
    if values is None:
        # A low rate needs a finer grid than 0.05, 0.1, … 1.
        values = np.arange(1, POINTS + 1) / POINTS * (1.0 if here > 0.2 else _round_up(4 * here))
    found: dict[float, Fit] = {}
    for side in (values[values >= here], values[values < here][::-1]):
        start = fit
        for value in side:
            start = found[value] = _refit(start, places, value)
    fits = [found[value] for value in values]
    objective = np.array([one.nll + one.noise for one in fits])
    least = min(objective.min(), fit.nll + fit.noise if fit.problem.free_rates else np.inf)
    return Profile(study.rates.name_of(rates), rates, values, fits, objective - least)


def _round_up(value: float) -> float:
    return next(top for top in (0.02, 0.05, 0.1, 0.2, 0.5, 1.0) if top >= value)


def _refit(start: Fit, places: tuple[int, ...], value: float) -> Fit:
    problem = start.problem.holding(places, value)
    # The other free rates start in proportion, which is how the data tie them together.
    others = [place for group in problem.free_rates for place in group]
    moved = problem.values[others] + np.log(value) - start.problem.values[list(places)].mean()
    fit = solve(problem.with_values(others, moved), tolerance=1e-6)
    return fit if fit.optimum.converged else solve_afresh(problem)


def score_vectors(study: Study, fit: Fit) -> list[Fit]:
    """For each given M, the fit of whatever else is free."""
    model = fit.problem.model
    vectors = [given.by_sex(model.ages, model.cohorts.step) for given in study.to_score]
    return [solve(replace(fit.problem, model=replace(model, given_m=m))) for m in vectors]
