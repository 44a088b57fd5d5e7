"""The error of the exposures, in the few dimensions that matter to M."""

from collections.abc import Callable

import numpy as np

from natmort.experiments.movement.exposure import REPORTED_LOG_SD, Exposure, within_events
from natmort.experiments.movement.fitting import Fit
from natmort.experiments.movement.model import LEVEL

_DRAWS, _OF_ALL_EVENTS, _OF_THE_REST = 20, 3, 2
# Of an sd: short enough for the change to be linear.
_NUDGE = 0.01


def exposure_errors(
    fit: Fit, exposure: Exposure, exposure_at: Callable[[np.ndarray], Exposure]
) -> np.ndarray:
    """[error, event, step]: the move of the log exposure for one sd of each.

    A change with time at liberty that all events share goes straight into M, so it comes first.
    What differs between events is mostly in a fit's own event effects and jackknife.
    """
    draws = _draws(fit)
    moves = np.array([exposure_at(fit.parameters + _NUDGE * own).log_f for own in draws])
    moves = (moves - exposure.log_f) / _NUDGE
    weight = exposure.expected / exposure.expected.sum()
    moves -= np.sum(moves * weight, axis=(1, 2), keepdims=True)
    within, by_step = within_events(moves, weight), weight.sum(axis=0)
    shared = np.sum(within * weight, axis=1) / np.sqrt(np.maximum(by_step, 1e-300))
    first = _main_directions(shared, _OF_ALL_EVENTS)
    rest = (within * np.sqrt(weight)).reshape(len(moves), -1)
    second = _main_directions(rest - first @ (first.T @ rest), _OF_THE_REST)
    return np.tensordot(np.hstack([first, second]).T, moves, 1)


def _draws(fit: Fit) -> np.ndarray:
    """[draw, parameter], whose outer products add up to about the covariance.

    The rates and the level come first and are exact, with the rates' error by event. The map's
    error, given those, has too many dimensions, and is sampled with a fixed seed.
    """
    blocks, root = fit.model.blocks, np.linalg.cholesky(fit.covariance)
    few = blocks[LEVEL].stop
    exact = root[:, :few].T.copy()
    rates = slice(0, blocks[LEVEL].start)
    wider = np.diag(fit.rate_covariance) / np.diag(fit.covariance)[rates]
    exact[rates] *= np.sqrt(wider)[:, None]
    exact[-1] *= REPORTED_LOG_SD / root[few - 1, few - 1]
    normal = np.random.default_rng(0).standard_normal((_DRAWS, len(root) - few))
    return np.vstack([exact, normal @ root[:, few:].T / np.sqrt(_DRAWS)])


def _main_directions(rows: np.ndarray, count: int) -> np.ndarray:
    """[row, direction]"""
    return np.asarray(np.linalg.eigh(rows @ rows.T)[1][:, ::-1][:, :count])
