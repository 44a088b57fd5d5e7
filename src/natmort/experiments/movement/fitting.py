"""The fit of movement and of the map of fishing, with its errors by event."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dpotri
from scipy.sparse import csr_array

from natmort.experiments.movement.areas import RATES
from natmort.experiments.movement.exposure import Exposure
from natmort.experiments.movement.model import CATCHABILITY, CLUMPING, LEVEL, MAP, Model
from natmort.inference.optimiser import Evaluation, minimise

_MOST_ROUNDS, _SETTLED = 30, 0.15
# In units of log likelihood: far less than the estimates' own errors.
_SEARCH: dict[str, Any] = {"tolerance": 0.02, "acceptable": 0.02, "max_iterations": 5}
# The log sd of what else makes events' return rates differ, such as size and handling.
_EVENT_SD = 1.0
# Places say too little of the level of F to be trusted with it, so the fit holds it this close.
_HELD = 0.03
_NUDGE = 1e-4
# With fewer, errors are the model's own.
_FEWEST_EVENTS = 4


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    parameters: np.ndarray
    # The weight of the map's roughness.
    smoothing: float
    converged: bool
    nll: float
    # [cohort, parameter]
    slopes: np.ndarray
    # As if the model were right.
    covariance: np.ndarray
    precision: np.ndarray

    @cached_property
    def events(self) -> int:
        return len(np.unique(self.model.recaptures.cohorts.event))

    @property
    def degrees_of_freedom(self) -> float:
        return self.events - 1 if self.events >= _FEWEST_EVENTS else 1e6

    def covariance_by_event(self, of: slice) -> np.ndarray:
        """From how far each event moves the estimates, and never less than the model's own.

        This is the one-step jackknife, with an event's share of the groups for its leverage.
        """
        recaptures, plain = self.model.recaptures, self.covariance[of, of]
        event = np.unique(recaptures.cohorts.event, return_inverse=True)[1]
        if self.events < _FEWEST_EVENTS:
            return plain
        by_event = csr_array((np.ones(len(event)), (event, np.arange(len(event)))))
        weight = np.bincount(recaptures.groups["cohort"], _weights(self.model, self.parameters))
        leverage = np.minimum(by_event @ weight / weight.sum(), 0.9)
        response = self.covariance[:, of]
        moves = by_event @ self.slopes @ response
        moves = (moves - leverage[:, None] * moves.sum(axis=0)) / (1 - leverage)[:, None]
        seen = moves.T @ moves * (1 - 1 / self.events) + response.T @ self.precision @ response
        return np.asarray(seen + np.diag(np.maximum(np.diag(plain - seen), 0.0)))


def fit_model(
    model: Model,
    exposure_at: Callable[[Model, np.ndarray], Exposure],
    near: Fit | None = None,
) -> Fit:
    """Rounds of scoring, between which the priors are brought up to date."""
    blocks, centre = model.blocks, _prior_means(model)
    level, parameters = blocks[LEVEL], centre.copy()
    if near is None:
        smoothing = 0.5
        parameters[level] += exposure_at(model, parameters).level_shortfall()
    else:
        smoothing = near.smoothing
        for name in blocks.keys() & near.model.blocks.keys():
            parameters[blocks[name]] = near.parameters[near.model.blocks[name]]
    reach = np.full(len(centre), 20.0)
    reach[blocks[CLUMPING]] = 8.0, 5.0
    bounds = (centre - reach, centre + reach)
    latest = (parameters, model.evaluate(parameters))

    def evaluated(at: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal latest
        if not np.array_equal(at, latest[0]):
            latest = (at, model.evaluate(at))
        return latest[1]

    def objective(at: np.ndarray) -> Evaluation:
        (value, slopes), pull = evaluated(at), precision @ (at - centre)
        value += (pull / 2 - lean) @ (at - centre)
        return Evaluation(value, slopes.sum(axis=0) + pull - lean, curve)

    settled = converged = False
    for _ in range(_MOST_ROUNDS):
        if not settled:
            exposure = exposure_at(model, parameters)
            centre[level] = parameters[level] + exposure.level_shortfall()
            precision, lean = _priors(model, smoothing, parameters, exposure)
        curve = _information(model, parameters, evaluated(parameters)[1]) + precision
        found = minimise(objective, parameters, *bounds, **_SEARCH)
        moved, parameters = found.parameters - parameters, found.parameters
        covariance = _inverse(curve)
        if not settled:
            before, smoothing = smoothing, _new_smoothing(model, parameters, covariance, smoothing)
            settled = abs(np.log(smoothing / before)) < _SETTLED
            settled &= np.abs(moved[: level.stop]).max() < _SETTLED
        if converged := settled and found.converged:
            break
    value, slopes = evaluated(parameters)
    return Fit(model, parameters, smoothing, bool(converged), value, slopes, covariance, precision)


def _inverse(matrix: np.ndarray) -> np.ndarray:
    upper = dpotri(cholesky(matrix))[0]
    return np.asarray(upper + np.triu(upper, 1).T)


def _prior_means(model: Model) -> np.ndarray:
    recaptures, blocks = model.recaptures, model.blocks
    cells, times = recaptures.cells, recaptures.cohorts.clock.times
    origins, origin = np.unique(recaptures.origin, return_inverse=True)
    apart = model.areas.apart(origins)[cells["area"], origin[cells["cohort"]]]
    spread = cells["count"] @ apart**2 / (cells["count"] @ times[cells["step"]])
    means = np.zeros(blocks[MAP].stop)
    means[blocks[RATES]] = model.areas.first_guess(spread)
    means[blocks[CATCHABILITY]] = 1.0
    means[blocks[CLUMPING]] = 5.0, 2.0
    return means


def _priors(
    model: Model, smoothing: float, parameters: np.ndarray, exposure: Exposure
) -> tuple[np.ndarray, np.ndarray]:
    """Their precision, and their slope at their usual means.

    Away from a coast, a drift and a map that rises the same way give just the same places. But
    only the map would give events at one end more returns, so those numbers are a loose prior.
    """
    blocks, of_map, cells = model.blocks, model.blocks[MAP], model.recaptures.cells
    sds = {name: term.prior_sd for name, term in model.rate_terms.items()}
    sds |= {LEVEL: _HELD, CATCHABILITY: 2.0, CLUMPING: 3.0}
    diagonal, lean = np.full(len(parameters), 1e-3), np.zeros(len(parameters))
    for name, sd in sds.items():
        diagonal[blocks[name]] = 1 / sd**2
    surplus, seen = exposure.surplus()
    shape = (len(seen), of_map.stop - of_map.start)
    returns = csr_array((cells["count"], (cells["event"], model.areas.knot[cells["area"]])), shape)
    placed = returns.sum(axis=1)
    weight = (placed > 0) / (_EVENT_SD**2 + 1 / (seen + 0.5))
    # An event's returns rise with the map where they are caught.
    shares = returns.toarray() / np.maximum(placed, 1e-300)[:, None]
    shares -= weight @ shares / weight.sum()
    lean[of_map] = (weight * (shares @ parameters[of_map] + surplus)) @ shares
    # The map is held to a mean of zero over the returns, so that the level is a parameter apart.
    held = returns.sum(axis=0) / placed.sum() / _HELD
    precision = np.diag(diagonal)
    precision[of_map, of_map] += smoothing * model.areas.roughness + np.outer(held, held)
    precision[of_map, of_map] += (shares.T * weight) @ shares
    return precision, lean


def _new_smoothing(
    model: Model, parameters: np.ndarray, covariance: np.ndarray, smoothing: float
) -> float:
    """The update of Wood and Fasiolo (2017), steadied for a map of few values."""
    block, roughness = model.blocks[MAP], model.areas.roughness
    values = parameters[block]
    freedom = len(values) - 1 - smoothing * np.sum(covariance[block, block] * roughness)
    return float((max(freedom, 0.0) + 1) / (values @ roughness @ values + 3))


def _weights(model: Model, parameters: np.ndarray) -> np.ndarray:
    """By group: how many independent fish its returns are worth."""
    groups = model.recaptures.groups
    concentration = model.concentration(parameters)[groups["step"]]
    return np.asarray(groups["count"] * (1 + concentration) / (groups["count"] + concentration))


def _information(model: Model, parameters: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """Fisher's, without the small effect that the map has through the fish that it removes."""
    blocks, cohorts = model.blocks, model.recaptures.cohorts
    few, clumping, of_map = slice(0, blocks[CLUMPING].start), blocks[CLUMPING], blocks[MAP]
    nudged = parameters + _NUDGE * np.eye(clumping.stop, len(parameters))
    others = [map(model.shares, model.follow(own, cohorts)) for own in nudged[few]]
    information, weights = np.zeros((len(parameters),) * 2), _weights(model, parameters)
    for passage in model.follow(parameters, cohorts):
        shares = model.shares(passage)
        root, weights = np.sqrt(weights[: len(shares), None]), weights[len(shares) :]
        changes = np.array([next(own) - shares for own in others]) * (root / _NUDGE)
        scaled = (changes / np.sqrt(shares)).reshape(few.stop, -1)
        information[few, few] += scaled @ scaled.T
        information[of_map, few] += model.areas.to_knots @ np.einsum(
            "pga,g->ap", changes, root[:, 0]
        )
        by_knot = model.areas.to_knots @ (shares * root).T
        information[of_map, of_map] += np.diag(by_knot @ root[:, 0]) - by_knot @ by_knot.T
        there = [model.of_catches(own, passage)[2] for own in nudged[clumping]]
        change = np.array(there) - slopes[passage.cohorts, clumping]
        information[clumping, clumping] += change.sum(axis=1) / _NUDGE
    information[few, of_map] = information[of_map, few].T
    values, vectors = np.linalg.eigh(information[clumping, clumping])
    information[clumping, clumping] = (vectors * np.abs(values)) @ vectors.T
    return information
