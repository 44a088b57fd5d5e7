"""The checks that any fit can have, whatever it models."""

from collections.abc import Sequence

import numpy as np

from natmort.inference.intervals import standard_errors
from natmort.inference.optimiser import Optimum
from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict

# A log-scale error of 1 is a 95% interval that spans a factor of 50.
HUGE_LOG_ERROR = 1.0
HIGH_CORRELATION = 0.95
SIMPLER_MODEL = "Fit a simpler model, or add data."


def check_convergence(optimum: Optimum, remedy: str = SIMPLER_MODEL) -> Check:
    state = f"{optimum.iterations} steps; the largest gradient is {optimum.largest_gradient:.1g}."
    fault = None if optimum.converged else f"No optimum was found in {state}"
    return verdict("convergence", fault, f"Converged in {state}", remedy)


def check_hessian(positive_definite: bool, remedy: str = SIMPLER_MODEL) -> Check:
    fault = "The Hessian is not positive definite: the data cannot tell some parameters apart."
    fine = "The Hessian is positive definite."
    return verdict("hessian", None if positive_definite else fault, fine, remedy)


def check_bounds(labels: Sequence[str], at_bound: np.ndarray, remedy: str = SIMPLER_MODEL) -> Check:
    fault = f"At a bound: {listing(labels, at_bound)}." if at_bound.any() else None
    return verdict("bounds", fault, "No estimate is at a bound.", remedy)


def check_precision(labels: Sequence[str], huge: np.ndarray, remedy: str = SIMPLER_MODEL) -> Check:
    """`huge` marks the estimates whose log-scale error is above HUGE_LOG_ERROR."""
    fault = f"Hardly known at all: {listing(labels, huge)}." if huge.any() else None
    return verdict("precision", fault, "No estimate has a huge error.", remedy)


def check_correlation(
    labels: Sequence[str], covariance: np.ndarray, remedy: str = SIMPLER_MODEL
) -> tuple[Check, np.ndarray]:
    """The check, and which estimates it touches."""
    errors = np.maximum(standard_errors(covariance), 1e-150)
    correlation = np.nan_to_num(covariance / np.outer(errors, errors))
    np.fill_diagonal(correlation, 0.0)
    high = np.abs(correlation) > HIGH_CORRELATION
    pairs = [
        f"{labels[first]} with {labels[second]} ({correlation[first, second]:.2f})"
        for first, second in zip(*np.nonzero(np.triu(high)), strict=True)
    ]
    fault = f"Hard to tell apart: {listing(pairs, most=3)}." if pairs else None
    fine = f"No two estimates are correlated above {HIGH_CORRELATION}."
    return verdict("correlation", fault, fine, remedy), high.any(axis=1)
