"""Life history joined to the tags: a prior on adult M, and Lorenzen's on juvenile M."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtr

from natmort.biology.ogives import Ogive, youngest_age
from natmort.inference.lognormal import Lognormal
from natmort.tags.estimate import PRIOR, TagFit
from natmort.tags.findings.quantities import Quantity
from natmort.tags.findings.summaries import adult_m, juvenile_m
from natmort.tags.findings.uncertainty import SMOOTHING, STRAYING, Uncertainty, from_curvature
from natmort.tags.prediction.walk import loosened_for_prior

_CONFLICT = 0.05
_HEAVIEST = 1e3
# Years, for a length that the curve never reaches.
FULL_GROWN = 200.0


@dataclass(frozen=True)
class AdultPrior:
    prior: Lognormal
    quantity: Quantity
    # Of that quantity alone, before the prior was joined.
    tags_alone: Uncertainty

    @property
    def p_value(self) -> float:
        """Of the difference between the tags alone and the prior."""
        alone, prior = self.tags_alone, self.prior
        variance = alone.errors[0] ** 2 + prior.log_sd**2
        degrees = alone.degrees_of_freedom[0] * (variance / max(alone.errors[0] ** 2, 1e-12)) ** 2
        apart = abs(alone.value[0] - prior.log_median) / np.sqrt(variance)
        return float(2 * stdtr(degrees, -apart))

    @property
    def conflicts(self) -> bool:
        return self.p_value < _CONFLICT

    def table(self, both: tuple[float, float, float]) -> pd.DataFrame:
        """`both` is the joined log estimate and its limits."""
        alone, prior = self.tags_alone, self.prior
        rows = {
            "tags alone": np.exp(np.minimum([alone.value[0], alone.lower[0], alone.upper[0]], 700)),
            "prior alone": (prior.median, prior.lower, prior.upper),
            "both": np.exp(np.minimum(both, 700)),
        }
        frame = pd.DataFrame(rows.values(), columns=["estimate", "lower", "upper"])
        return pd.concat(
            [pd.DataFrame({"source": list(rows), **self.quantity.columns}), frame], axis=1
        )


def join_priors(found: TagFit) -> tuple[TagFit, AdultPrior | None]:
    prior, size, shape = found.plan.inputs.prior, len(found.fit.parameters), found.model.m.two_stage
    adult = None
    if prior is not None:
        quantity = adult_m(found.model, size)
        prior = along_its_curve(found.plan.inputs.prior_curve, quantity) or prior
        adult = AdultPrior(prior, quantity, from_curvature(found, [quantity]))
        found = _joined(found, quantity, adult.prior)
    if shape is not None and shape.first_mature_kg is not None:
        juvenile = Lognormal(np.log(shape.juvenile_m), shape.juvenile_m_log_sd)
        found = _joined(found, juvenile_m(found.model, size), juvenile)
    return found, adult


def along_its_curve(curve: Ogive | None, quantity: Quantity) -> Lognormal | None:
    """The prior at the length or age of the fit's adult M, if that has one."""
    place = quantity.columns
    if curve is None or not {"length", "age"} & set(place):
        return None
    age = curve.growth.age_at(place["length"]) if "length" in place else place["age"]
    ages = np.clip(np.array([age], dtype=float), youngest_age(curve.growth), FULL_GROWN)
    return Lognormal(float(np.log(curve.at(ages)[0])), float(np.linalg.norm(curve.loadings(ages))))


def _joined(found: TagFit, quantity: Quantity, prior: Lognormal) -> TagFit:
    """The likelihood claims more than the tags know, so the prior is made as much heavier."""
    fit, row = found.fit, quantity.weights[0]
    known = from_curvature(found, [quantity])
    held = known.variances[SMOOTHING][0] + known.variances[PRIOR][0]
    claimed, actual = row @ fit.expected_covariance[0] @ row - held, known.errors[0] ** 2 - held
    actual -= known.variances[STRAYING][0]
    weight = float(np.clip(actual / max(claimed, 1e-12), 1, _HEAVIEST))
    mean = prior.log_median - quantity.offsets[0]
    penalty = loosened_for_prior(fit.problem.penalty).with_prior(
        row, mean, prior.log_sd, PRIOR, weight
    )
    problem = replace(fit.problem, penalty=penalty)
    return TagFit(problem.refit(fit.parameters))
