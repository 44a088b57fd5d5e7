"""How sure each reported quantity is, from the returns and from the inputs."""

from dataclasses import dataclass

import numpy as np

from natmort.inference.intervals import power_limits, quantile_95, standard_errors
from natmort.inference.jackknife import Jackknife, jackknife_of
from natmort.inference.uncertain import Z95
from natmort.tags.estimate import PRIOR, TagFit
from natmort.tags.findings.quantities import Quantity
from natmort.tags.planning.plan import FEWEST_EVENTS
from natmort.tags.prediction.walk import allowing_strays

RETURNS, SMOOTHING, STRAYING = "returns", "smoothing", "shape of the curve"
# Of an input with more dimensions than twice this, so many are followed exactly, and the rest
# in as many random mixtures.
_EXACT_DIMENSIONS = 20
_NORMAL = 1e6


@dataclass(frozen=True)
class Uncertainty:
    """All on the log scale, with an entry for each quantity. A lower limit may be −∞."""

    # "jackknife", "bootstrap", "profile", "hessian", or "scaled hessian" for too few events.
    method: str
    value: np.ndarray
    slopes: np.ndarray
    covariance: np.ndarray
    degrees_of_freedom: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    # The power of each quantity for which its error is symmetric; 0 stands for the log.
    powers: np.ndarray
    # By source, from the curvature, whatever the method.
    variances: dict[str, np.ndarray]
    events: int
    influence: Jackknife | None
    positive_definite: bool
    # Of a bootstrap, why each replicate that failed did so.
    failures: tuple[str, ...] | None = None
    # Of profiles, the quantities that have no limit on one side.
    open_ended: np.ndarray | None = None

    @property
    def errors(self) -> np.ndarray:
        return standard_errors(self.covariance)

    @property
    def input_variance(self) -> np.ndarray:
        """All that is added to the variance that the fit itself shows."""
        own = (RETURNS, SMOOTHING, PRIOR)
        return sum((x for name, x in self.variances.items() if name not in own), self.value * 0)


def from_curvature(found: TagFit, quantities: list[Quantity]) -> Uncertainty:
    """By the jackknife or the Hessian. The bootstrap and profiles start from this."""
    fit, layout, settings = found.fit, found.model.layout, found.plan.settings
    value = np.array([row.value(fit.parameters) for row in quantities])
    slopes = np.array([row.slope(fit.parameters) for row in quantities])
    counts = fit.problem.counts
    events = (
        layout.mixed_events if found.effects else len(np.unique(layout.event_of_row[counts.row]))
    )
    influence = jackknife_of(fit, layout.event_of_row, slopes) if events > 2 else None
    by_event = settings.intervals == "jackknife" or (
        settings.intervals == "bootstrap" and settings.resample == "event"
    )
    if by_event and influence is not None and events >= FEWEST_EVENTS:
        method, (inverse, positive_definite) = "jackknife", fit.expected_covariance
        covariance, degrees = influence.covariance, influence.degrees_of_freedom()
        penalties = fit.problem.penalty.covariance(slopes @ inverse)
        if found.effects:
            # This model knows that events differ. A jackknife that is surer than it is lucky.
            least = np.sum(slopes @ inverse * slopes, axis=1)
            stretch = np.sqrt(np.maximum(least / np.maximum(np.diag(covariance), 1e-300), 1))
            covariance = covariance * np.outer(stretch, stretch)
    else:
        method, (inverse, positive_definite) = "hessian", fit.hessian_covariance
        response, degrees = slopes @ inverse, np.full(len(value), _NORMAL)
        penalties = fit.problem.penalty.covariance(response)
        covariance = response @ slopes.T - response @ fit.problem.penalty.information @ response.T
        if by_event:
            method = "scaled hessian"
            if found.effects and settings.defaults >= 3:
                # So few events tell little of how much events differ.
                degrees = np.full(len(value), events - 1.0)
            covariance *= found.dispersion if fit.problem.likelihood == "multinomial" else 1.0
        covariance += penalties
    response = slopes @ fit.expected_covariance[0]
    from_prior = np.diag(fit.problem.penalty.covariance(slopes @ inverse, PRIOR))
    variances = {
        RETURNS: np.maximum(np.diag(covariance - penalties), 0),
        SMOOTHING: np.maximum(np.diag(penalties) - from_prior, 0),
        PRIOR: from_prior,
    }
    penalty = fit.problem.penalty
    straying = allowing_strays(penalty).covariance(response) - penalty.covariance(response)
    covariance, variances[STRAYING] = covariance + straying, np.diag(straying)
    for source, errors in found.model.inputs.sources.items():
        moves = _moves_with(found, source, errors) @ response.T
        covariance, variances[source] = covariance + moves.T @ moves, (moves**2).sum(axis=0)
    # Satterthwaite's rule again: only the returns' share of the variance is itself uncertain.
    share = np.clip(variances[RETURNS] / np.maximum(np.diag(covariance), 1e-300), 1e-3, 1)
    degrees = np.clip(degrees / share**2, 1, _NORMAL)
    reach = quantile_95(degrees) * standard_errors(covariance)
    logged = (variances[SMOOTHING] + variances[STRAYING] + from_prior) / np.maximum(
        np.diag(covariance), 1e-300
    )
    # Returns depend on M itself, while penalties and priors act on its log.
    # So does a power of length, whose exponent is on that scale.
    natural = not (settings.log_intervals or "power" in found.model.m.names)
    powers = (1 - logged) * [row.is_m and natural for row in quantities]
    lower, upper = power_limits(value, reach, powers)
    return Uncertainty(
        method=method,
        value=value,
        slopes=slopes,
        covariance=covariance,
        degrees_of_freedom=degrees,
        lower=lower,
        upper=upper,
        powers=powers,
        variances=variances,
        events=events,
        influence=influence,
        positive_definite=positive_definite,
    )


def _moves_with(found: TagFit, source: str, errors: int) -> np.ndarray:
    """[dimension, parameter]: half the change in the gradient from one sd below to one above.

    So wide a difference is needed because a fish changes class in jumps as growth changes.
    """
    model, fit = found.model, found.fit
    directions = np.eye(errors)
    if errors > 2 * _EXACT_DIMENSIONS:
        signs = np.random.default_rng(0).choice([-1, 1], (_EXACT_DIMENSIONS, errors))
        signs[:, :_EXACT_DIMENSIONS] = 0
        directions = np.vstack([directions[:_EXACT_DIMENSIONS], signs / np.sqrt(len(signs))])

    def gradient(normals: np.ndarray) -> np.ndarray:
        moved = model.with_data(model.inputs.moved(source, normals))
        if source == "reporting" and model.mixing_is_free:
            prediction = moved.reported_anew(model, fit.scores.prediction, fit.parameters)
        else:
            prediction = moved.predict(fit.parameters, fit.problem.counts.repeats)
        scores = fit.problem.scores_of(prediction, fit.parameters)
        return fit.problem.gradient_under(scores, fit.parameters)

    return np.array([(gradient(normals) - gradient(-normals)) / 2 for normals in directions])


def widened(reach: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The distance to a 95% limit, once an independent variance is added."""
    return np.asarray(np.hypot(reach, Z95 * np.sqrt(variance)))
