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
from natmort.experiments.movement.clumping import weights_of_returns
from natmort.experiments.movement.exposure import REPORTED_LOG_SD, Exposure
from natmort.experiments.movement.model import CATCHABILITY, LEVEL, MAP, Model
from natmort.inference.optimiser import Evaluation, minimise

_MOST_ROUNDS, _SETTLED = 30, 0.15
# In units of log likelihood: far less than the estimates' own errors.
_SEARCH: dict[str, Any] = {"tolerance": 0.02, "acceptable": 0.02, "max_iterations": 5}
# The log sd of what else makes events' return rates differ, such as size and handling.
_EVENT_SD = 1.0
# Places say too little of the level of F to be trusted with it, so the fit holds it this close.
_HELD = 0.03
_NUDGE, _REACH = 1e-4, 20.0
# With fewer, errors are the model's own.
_FEWEST_EVENTS = 4


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    parameters: np.ndarray
    # The weight of the map's roughness.
    smoothing: float
    # By group: what each of its returns counts for.
    weights: np.ndarray
    converged: bool
    # [cohort, parameter]
    slopes: np.ndarray
    # As if the model were right.
    covariance: np.ndarray
    precision: np.ndarray

    @cached_property
    def degrees_of_freedom(self) -> float:
        """Fewer than the events where some have most of the returns."""
        if not self.by_event:
            return 1e6
        shares = self._returns.sum(axis=1) / self._returns.sum()
        return max(float(1 / (shares @ shares)), _FEWEST_EVENTS) - 1

    @property
    def by_event(self) -> bool:
        return len(self._returns) >= _FEWEST_EVENTS

    @cached_property
    def rate_covariance(self) -> np.ndarray:
        """From how far each event moves the estimates, and never less than the model's own.

        This is the one-step jackknife. The doubt about how hard fishing thins the fish is added.
        """
        response = self._response()
        plain, of_level = response[: response.shape[1]], response[self.model.blocks[LEVEL]]
        thinning = of_level.T @ of_level * (REPORTED_LOG_SD / _HELD**2) ** 2
        if not self.by_event:
            return np.asarray(plain + thinning)
        returns = self._returns
        share = returns.sum(axis=1) / returns.sum()
        # Where an event has the returns to itself, the map has taken up part of its misfit.
        known = returns.sum(axis=0) + self.smoothing * self.model.areas.roughness.diagonal()
        leverage = np.clip((returns**2 / known).sum(axis=1) / returns.sum(axis=1), share, 0.9)
        moves = np.zeros((len(returns), len(plain)))
        np.add.at(moves, self._event, self.slopes @ response)
        moves = (moves - share[:, None] * moves.sum(axis=0)) / (1 - leverage)[:, None]
        seen = moves.T @ moves * (1 - 1 / len(moves)) + response.T @ self.precision @ response
        return np.asarray(seen + np.diag(np.maximum(np.diag(plain - seen), 0.0)) + thinning)

    @cached_property
    def _event(self) -> np.ndarray:
        """By cohort, numbered from 0."""
        return np.asarray(np.unique(self.model.recaptures.cohorts.event, return_inverse=True)[1])

    @cached_property
    def _returns(self) -> np.ndarray:
        """[event, knot], as weighted."""
        cells, areas = self.model.recaptures.cells, self.model.areas
        where = (self._event[cells["cohort"]], areas.knot[cells["area"]])
        shape = (self._event.max() + 1, len(areas.roughness))
        counts = cells["count"] * self.weights[cells["group"]]
        return np.asarray(csr_array((counts, where), shape).toarray())

    def _response(self) -> np.ndarray:
        """[parameter, rate]: the rates' columns of the inverse Hessian.

        `covariance` leaves out how the map thins the fish, which is much of what tells a drift
        from a sloping map. So its columns are corrected by the true curvature along them.
        """
        rough = self.covariance[:, : self.model.blocks[LEVEL].start]
        sds, slope = np.sqrt(rough.diagonal()), self.slopes.sum(axis=0)
        nudged = self.parameters + _NUDGE * (rough / sds).T
        there = np.array([self.model.evaluate(own, self.weights)[1].sum(axis=0) for own in nudged])
        curvature = ((there - slope) * sds[:, None] / _NUDGE + rough.T @ self.precision) @ rough
        curvature = (curvature + curvature.T) / 2
        if np.linalg.eigvalsh(curvature / np.outer(sds, sds))[0] <= 0:
            return rough
        return np.asarray(rough @ np.linalg.solve(curvature, rough[: len(sds)]))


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
    bounds = (centre - _REACH, centre + _REACH)
    latest: tuple[np.ndarray, tuple[float, np.ndarray]] | None = None

    def evaluated(at: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal latest
        if latest is None or not np.array_equal(at, latest[0]):
            latest = (at, model.evaluate(at, weights))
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
            weights, latest = weights_of_returns(model, parameters), None
        curve = _information(model, parameters, weights) + precision
        found = minimise(objective, parameters, *bounds, **_SEARCH)
        moved, parameters = found.parameters - parameters, found.parameters
        covariance = _inverse(curve)
        if not settled:
            before, smoothing = smoothing, _new_smoothing(model, parameters, covariance, smoothing)
            settled = abs(np.log(smoothing / before)) < _SETTLED
            settled &= np.abs(moved[: level.stop]).max() < _SETTLED
        if converged := settled and found.converged:
            break
    slopes = evaluated(parameters)[1]
    return Fit(
        model, parameters, smoothing, weights, bool(converged), slopes, covariance, precision
    )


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
    sds |= {LEVEL: _HELD, CATCHABILITY: 2.0}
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


def _information(model: Model, parameters: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Fisher's, without the small effect that the map has through the fish that it removes."""
    blocks, cohorts = model.blocks, model.recaptures.cohorts
    few, of_map = slice(0, blocks[MAP].start), blocks[MAP]
    nudged = parameters + _NUDGE * np.eye(few.stop, len(parameters))
    others = [map(model.shares, model.follow(own, cohorts)) for own in nudged]
    information = np.zeros((len(parameters),) * 2)
    weights = weights * model.recaptures.groups["count"]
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
    information[few, of_map] = information[of_map, few].T
    return information
