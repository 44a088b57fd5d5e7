"""M by age around a prior for adult M: two-stage, or in one of Lorenzen's two shapes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from statistics import NormalDist

import numpy as np

from natmort.biology import two_stage as stages
from natmort.biology.growth import GrowthCurve
from natmort.biology.life_history import LifeHistory
from natmort.biology.weight import WeightCurve
from natmort.errors import InputError, suggest
from natmort.inference.lognormal import Lognormal

TWO_STAGE, BY_WEIGHT, LENGTH_INVERSE = SHAPES = ("two-stage", "lorenzen", "length-inverse")
QUARTER = 0.25
# The shapes rise without limit as length goes to zero; fish shorter than this share of L∞ are
# larvae, of which none says anything.
SMALLEST_SHARE = 0.02
# Without a maturity curve, fish count as adults from this share of L∞, near which most mature.
ADULT_SHARE = 2 / 3
# Few mature below this share of it.
YOUNG_SHARE = 0.5
# Adult M, juvenile M, the exponent of length, and the exponent of weight.
N_ERRORS = 4


@dataclass(frozen=True)
class Ogive(ABC):
    growth: GrowthCurve
    adult: Lognormal
    # As in `LifeHistory`. Their errors follow the first N_ERRORS.
    growth_errors: tuple[GrowthCurve, ...] = field(default=(), kw_only=True)
    # Whether `adult` is the M of fish that are mostly immature, and so no M of adults.
    scaled_to_young: bool = field(default=False, kw_only=True)

    @property
    def n_errors(self) -> int:
        return N_ERRORS + len(self.growth_errors)

    @property
    def scale_ages(self) -> tuple[float, float] | None:
        """The first and last age over which its plain mean is adult M, if it has such."""
        return None

    @abstractmethod
    def _draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """As `draw`, with growth exact."""

    def draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """M per year as [draw, age], for standard normal errors [draw, n_errors]."""
        m = self._draw(ages, errors)
        for curve, error in zip(self.growth_errors, errors.T[N_ERRORS:], strict=False):
            m = m * (replace(self, growth=curve).at(ages) / self.at(ages)) ** error[:, None]
        return m

    def at(self, ages: np.ndarray) -> np.ndarray:
        """M per year with every parameter at its median."""
        return self._draw(ages, np.zeros((1, N_ERRORS)))[0]

    def loadings(self, ages: np.ndarray) -> np.ndarray:
        """The change in log M for one sd of each error, as [age, n_errors]."""
        nudges = 1e-4 * np.eye(self.n_errors)
        return np.log(self.draw(ages, nudges) / self.draw(ages, -nudges)).T / 2e-4

    def limits(self, ages: np.ndarray) -> np.ndarray:
        """The 2.5% and 97.5% points at each age."""
        return np.quantile(self.draw(ages, _even_errors()), [0.025, 0.975], axis=0)

    def _lengths(self, ages: np.ndarray) -> np.ndarray:
        """A curve that an error has moved may give the youngest fish no length."""
        return np.maximum(self.growth.length_at(ages), SMALLEST_SHARE * self.growth.linf)

    def _adult_m(self, errors: np.ndarray) -> np.ndarray:
        return np.exp(self.adult.log_median + self.adult.log_sd * errors[:, [0]])


@dataclass(frozen=True)
class TwoStageOgive(Ogive):
    curve: stages.TwoStage

    def _draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        length = self._lengths(ages)
        level = self.curve.juvenile_m_log_sd * errors[:, [1]]
        slope = stages.LENGTH_EXPONENT_SD * errors[:, [2]]
        shift = level + slope * np.log(length / self.curve.first_mature)
        juvenile = self.curve.juvenile_part(length) * np.exp(shift)
        return juvenile + self._adult_m(errors) * self.curve.mature_share(length)


@dataclass(frozen=True)
class ScaledLorenzen(Ogive):
    """One of Lorenzen's curves, scaled so that a weighted mean over some ages is adult M.

    M goes as weight to a power (Lorenzen 1996), or with no `weight` as 1/length (Lorenzen 2022).
    The scaling cancels his constant, and leaves the error of the power of weight.
    """

    weight: WeightCurve | None
    scaling_ages: np.ndarray
    # Maturity at those ages; None where they count alike.
    shares: np.ndarray | None

    @property
    def scale_ages(self) -> tuple[float, float] | None:
        ages = self.scaling_ages
        return (float(ages[0]), float(ages[-1])) if self.shares is None else None

    def _draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        mean = np.average(self._shape(self.scaling_ages, errors), axis=1, weights=self.shares)
        return self._adult_m(errors) * self._shape(ages, errors) / mean[:, None]

    def _shape(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        lengths = self._lengths(ages)
        if self.weight is None:
            return 1 / lengths[None]
        exponent = stages.WEIGHT_EXPONENT + stages.WEIGHT_EXPONENT_SD * errors[:, [3]]
        return self.weight.at(lengths) ** exponent


def make_ogive(
    shape: str,
    life: LifeHistory,
    adult: Lognormal,
    oldest: float,
    first_mature: float | None,
    scale_ages: Sequence[float] | None = None,
) -> Ogive:
    """Lorenzen's curves are scaled over `scale_ages`, or else over the adults up to `oldest`."""
    if shape not in SHAPES:
        raise InputError(f"--shape: '{shape}' is not a shape; {suggest(shape, SHAPES)}")
    if shape == TWO_STAGE:
        growth, maturity, kg = life.complete(f"--shape {shape}")
        curve = stages.two_stage(maturity, kg, first_mature, linf=growth.linf)
        return TwoStageOgive(growth, adult, curve, growth_errors=life.growth_errors)
    by_weight = shape == BY_WEIGHT
    growth = life.needing(f"--shape {shape}", ("growth", "weight")[: 1 + by_weight])
    weight, ages = life.weight if by_weight else None, quarterly_ages(growth, oldest)
    if scale_ages is None and life.maturity is not None:
        lengths = growth.length_at(ages)
        mature = life.maturity.at(lengths)
        if mature.max() < stages.FIRST_MATURE_SHARE:
            raise InputError(
                f"--maturity: maturity never reaches 5% by age {oldest:g} ({lengths[-1]:.4g} cm), "
                "so there are no adults to scale M by; check that it is a share by length in cm"
            )
        return ScaledLorenzen(growth, adult, weight, ages, mature, growth_errors=life.growth_errors)
    adults_from = min(math.ceil(growth.age_at(ADULT_SHARE * growth.linf)), oldest)
    first, last = scale_ages or (max(adults_from, ages[0]), oldest)
    if growth.length_at(first) < SMALLEST_SHARE * growth.linf:
        flag = "--reference-age" if first == last else "--scale-ages"
        raise InputError(
            f"{flag}: fish have almost no length at age {first:g}, and M has no finite value "
            f"there; give ages from {ages[0]:g}"
        )
    count = math.ceil((last - first) / QUARTER - 1e-9) + 1
    ages = np.linspace(first, last, count)
    lengths = growth.length_at(ages)
    grown = life.maturity.at(lengths) if life.maturity else lengths >= YOUNG_SHARE * growth.linf
    young = scale_ages is not None and bool(np.mean(grown) < 0.5)
    return ScaledLorenzen(
        growth, adult, weight, ages, None, growth_errors=life.growth_errors, scaled_to_young=young
    )


def youngest_age(growth: GrowthCurve) -> float:
    """The first quarter of age, from .25, at which fish have a length."""
    age = float(growth.age_at(SMALLEST_SHARE * growth.linf))
    return QUARTER * max(1, math.ceil(age / QUARTER))


def quarterly_ages(growth: GrowthCurve, oldest: float) -> np.ndarray:
    first = youngest_age(growth)
    if first > oldest:
        raise InputError(
            f"--growth: these fish have no length before age {first:g}, past the last age of "
            f"{oldest:g}; check T0, which is in years"
        )
    return np.arange(first, oldest + QUARTER / 2, QUARTER)


@cache
def _even_errors(count: int = 4001) -> np.ndarray:
    """Standard normal errors on a lattice, which gives quantiles with no seed and little noise."""
    levels = np.array([NormalDist().inv_cdf((place + 0.5) / count) for place in range(count)])
    # Strides with no factor in common with the count visit every level once.
    return levels[np.arange(count)[:, None] * np.array([1, 1534, 1123, 1655, 707, 1801]) % count]
