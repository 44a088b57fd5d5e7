"""Rules on the optimum of a tag fit."""

import numpy as np

from natmort.inference.rules import (
    Finding,
    Remedy,
    Rulebook,
    caution,
    changing,
    listing,
    note,
    passed,
    stop,
)
from natmort.tags.fitted import Fitted
from natmort.tags.prediction.rates import HIGHEST_RATE
from natmort.tags.rules.returns import thin_levels

RULES = Rulebook[Fitted]()
NEAR_ZERO = 1e-3
# An upper limit this many times the lower says little.
_WIDEST_FOLD = 50
# In rates a year. Only a direction in which the objective is flat gives such an error.
_NO_INFORMATION = 100.0


def steadier(fit: Fitted) -> Remedy:
    """Fewer terms would steady a fit too, but M would take up what they stood for."""
    if not fit.plan.settings.smooth:
        return changing("Refit with {}, which adds weak penalties.", smooth=True)
    return Remedy("No setting is sure to help. It needs more returns, or better known inputs.")


@RULES.rule("convergence", "no optimum was found", mark="did not converge")
def convergence(fit: Fitted) -> Finding:
    optimum = fit.found.fit.optimum
    state = f"{optimum.iterations} steps; the largest gradient is {optimum.largest_gradient:.1g}."
    if optimum.converged:
        return passed(f"Converged in {state}")
    return stop(f"No optimum was found in {state}", steadier(fit))


def _unknowable(fit: Fitted) -> np.ndarray:
    sure = fit.uncertainty
    flat = sure.errors * np.exp(np.minimum(sure.value, 20)) > _NO_INFORMATION
    return np.asarray(fit.is_m & flat & (not sure.positive_definite))


def _at_bound(fit: Fitted) -> np.ndarray:
    sure = fit.uncertainty
    # A rate on its way to zero may stop short of the bound.
    at_zero = (sure.value < np.log(NEAR_ZERO)) & (sure.errors > 1)
    # One fishery's F is often zero, and a level with few returns has a rule of its own.
    rates = fit.where(lambda row: row.logged and not row.base and "fishery" not in row.levels)
    if thin := thin_levels(fit):
        rates &= ~thin[-1]
    return np.asarray(rates & (at_zero | (sure.value > np.log(0.99 * HIGHEST_RATE))))


@RULES.rule("hessian", "the returns cannot tell some parameters apart", mark="cannot be estimated")
def hessian(fit: Fitted) -> Finding:
    if fit.uncertainty.positive_definite:
        return passed("The Hessian is positive definite.")
    said = "The returns cannot tell some parameters apart"
    if not (rows := _unknowable(fit)).any():
        return note(f"{said}, but M does not depend on those.")
    fault = f"{said}, and so say nothing of {listing(fit.labels, rows)}."
    return caution(fault, steadier(fit), rows=fit.resting_on(rows))


@RULES.rule("bounds", "a rate is near 0 or 50 a year; M there is a caution", mark="at a bound")
def bounds(fit: Fitted) -> Finding:
    rows = _at_bound(fit) & ~_unknowable(fit)
    of_m = rows & fit.where(lambda row: row.is_m)
    if of_m.any():
        remedy = steadier(fit)
        text = f"Check the reporting rate and tag losses, which can force this. {remedy.text}"
        fault = f"At a bound, where no fish's M is: {listing(fit.labels, of_m)}."
        return caution(fault, Remedy(text, remedy.change), rows=fit.resting_on(of_m))
    if rows.any():
        return note(f"At a bound, as an F with no returns is: {listing(fit.labels, rows)}.")
    return passed("No estimate is at a bound.")


@RULES.rule("precision", "a note: an interval of M spans a factor of 50, or starts at 0")
def precision(fit: Fitted) -> Finding:
    wide = fit.uncertainty.upper - fit.uncertainty.lower > np.log(_WIDEST_FOLD)
    if (rows := fit.is_m & wide & ~_at_bound(fit) & ~_unknowable(fit)).any():
        return note(f"The tags give little more than an upper limit: {listing(fit.labels, rows)}.")
    return passed("Every interval of M has two useful limits.")
