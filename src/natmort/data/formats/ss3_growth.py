"""Length at age as Stock Synthesis works it out, and its maturity and weight.

Its growth runs on the age since settlement, in model years, and its K is per calendar year.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from natmort.biology.growth import GrowthCurve, Richards, TabledGrowth, VonBertalanffy, schnute
from natmort.biology.maturity import LogisticMaturity, MaturityCurve, TabledMaturity
from natmort.biology.weight import PowerWeight
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.ss3_control import DIRECT, Control, Morph
from natmort.data.formats.ss3_dimensions import Dimensions
from natmort.errors import InputError

_VON_BERTALANFFY, _RICHARDS, _K_RISING, _K_FALLING, _K_EACH = range(1, 6)
_IS_LINF, _OLD_PLUS_GROUP = 999, -999


@dataclass(frozen=True)
class MorphGrowth:
    """Of the fish of one sex and growth pattern that settle at one time."""

    control: Control
    dimensions: Dimensions
    morph: Morph
    # The month and the age.
    settlement: tuple[float, float]

    @property
    def delay(self) -> float:
        """The model age at which the fish settle."""
        month, age = self.settlement
        return (month - 1) / self.dimensions.months + age

    @cached_property
    def values(self) -> list[float]:
        """The two lengths, K, and what else shapes the curve."""
        biology, own = self.control.biology, self.morph.growth[:-2]
        if biology.growth_model > _K_EACH:
            raise NotUnderstood(f"GrowthModel {biology.growth_model}")
        values = [parameter.value for parameter in own]
        if biology.offsets == DIRECT and self.morph.sex:
            female = biology.morphs[self.morph.pattern].growth
            values = [(female[n] if its.is_blank else its).value for n, its in enumerate(own)]
        elif biology.offsets != DIRECT and self.morph is not biology.morphs[0]:
            for place in range(4 if biology.growth_model == _RICHARDS else 3):
                values[place] = biology.morphs[0].growth[place].value * math.exp(values[place])
        if not (0 <= values[0] < values[1] and values[2] > 0):
            raise NotUnderstood("a growth curve that does not rise")
        return values

    @cached_property
    def k_at_age(self) -> np.ndarray:
        """Per model year."""
        biology, k = self.control.biology, np.ones(self.control.n_ages)
        for age, multiplier in zip(map(int, biology.k_ages), self.values[3:], strict=False):
            ages = {_K_RISING: slice(age, None), _K_FALLING: slice(age + 1)}
            k[ages.get(biology.growth_model, slice(age, age + 1))] *= multiplier
        return k * self.values[2] * self.dimensions.step

    @cached_property
    def formula(self) -> Richards:
        """By age since settlement in model years, with the K of the oldest fish."""
        (young, old), (first, second, *rest) = self._growth_ages, self.values
        k = float(self.k_at_age[-1])
        try:
            if self.control.biology.growth_model != _RICHARDS:
                linf = first + (second - first) / -math.expm1(-k * (old - young))
                return VonBertalanffy(linf, k).through(young, first)
            return schnute(max(first, 1e-9), second, young, old, k, rest[1])
        except (InputError, ArithmeticError, ValueError):
            raise NotUnderstood("a growth curve with no greatest length") from None

    def curve(self) -> GrowthCurve:
        """By the model's own age, in years: its formula, if it has one K."""
        step, formula = self.dimensions.real_step, self.formula
        if np.ptp(self.k_at_age):
            return self._table(0.5)
        assert formula.t0 is not None
        parts = formula.linf, formula.k / step, (formula.t0 + self.delay) * step
        return VonBertalanffy(*parts) if formula.b == 1 else Richards(*parts, formula.b)

    def exact(self) -> GrowthCurve:
        """As `curve`, with the straight line along which fish grow up to Age_for_L1."""
        if np.ptp(self.k_at_age) or self._growth_ages[0] <= 0:
            return self.curve()
        return self._table(min(0.125 / self.dimensions.real_step, 0.5))

    def _table(self, spacing: float) -> TabledGrowth:
        # Fish keep growing in the plus group, where they need fewer points.
        count = self.control.n_ages
        since = np.r_[np.arange(0, min(count, 12), spacing), np.arange(0, 2 * count, 0.5)]
        since = np.unique(np.r_[since, max(self._growth_ages[0], 0)])
        # Rounding must not leave two equal lengths.
        lengths, kept = np.unique(self._lengths(since).round(4), return_index=True)
        ages = (since[kept] + self.delay) * self.dimensions.real_step
        return TabledGrowth(tuple(ages.round(6).tolist()), tuple(lengths.tolist()))

    def lengths(self, into_year: float) -> np.ndarray:
        """At each model age, some way into the year. The oldest is a mean over the plus group."""
        if np.ptp(self.k_at_age) and (self.delay + self._growth_ages[0]) % 1:
            raise NotUnderstood("growth with a K by age that starts part of the way through a year")
        since = np.maximum(np.arange(self.control.n_ages) + into_year - self.delay, 0)
        lengths, formula = self._lengths(since), self.formula
        oldest = self._plus_group(float(self._lengths(since[-1:] - into_year)[0]))
        lengths[-1] = formula.grow(oldest, into_year)
        return lengths

    @property
    def _growth_ages(self) -> tuple[float, float]:
        young, old = self.control.biology.growth_ages
        return young, math.inf if old == _IS_LINF or old >= self.control.n_ages else old

    def _lengths(self, since: np.ndarray) -> np.ndarray:
        young, first, formula = self._growth_ages[0], self.values[0], self.formula
        # K is that of the model age that the fish are in.
        edges = np.r_[np.arange(self.control.n_ages), 1e6] - self.delay
        total = np.r_[0, np.cumsum(self.k_at_age * np.diff(edges))]
        elapsed = (np.interp(since, edges, total) - np.interp(young, edges, total)) / formula.k
        lengths = formula.length_at(young + elapsed)
        if (since < young).any():
            if (shortest := self.dimensions.shortest) is None:
                raise NotUnderstood(f"the length bins of {self.dimensions.name}")
            lengths = np.where(
                since < young, shortest + since / young * (first - shortest), lengths
            )
        return lengths

    def _plus_group(self, length: float) -> float:
        decay, oldest = self.control.biology.plus_group_decay, self.dimensions.oldest
        linf = self.formula.linf
        if decay == _OLD_PLUS_GROUP:
            years = np.arange(oldest + 1)
            grown, decay = length + years / oldest * (linf - length), 0.2
        elif decay > 1e-4:
            years = np.arange(2 * oldest + 1)
            grown = linf - (linf - length) * np.exp(-self.formula.k * years)
        else:
            return length
        return float(np.average(grown, weights=np.exp(-decay * years)))


def growth_of(control: Control, morph: Morph, settlement: int = 0) -> MorphGrowth:
    if control.dimensions is None or control.structure is None:
        raise NotUnderstood("the model's ages and settlement")
    return MorphGrowth(
        control, control.dimensions, morph, control.structure.settlements[settlement]
    )


def maturity_of(control: Control) -> MaturityCurve:
    """Of the first growth pattern, by length."""
    biology = control.biology
    female, option = biology.morphs[0], biology.maturity_option
    middle, slope = (parameter.value for parameter in female.body[2:4])
    if option == 1:
        return LogisticMaturity(middle, -slope)
    if option not in (2, 3):
        raise NotUnderstood(f"maturity_option {option}")
    ages = np.arange(control.n_ages)
    shares = np.array(biology.maturity)
    if option == 2:
        shares = np.exp(-np.logaddexp(0, slope * (ages - middle)))
    shares[: biology.first_mature_age] = 0
    growth = growth_of(control, female)
    return by_length(growth.exact().length_at(ages * growth.dimensions.real_step), shares)


def by_length(at_age: np.ndarray, shares: np.ndarray) -> TabledMaturity:
    """From the length and the share mature at each age."""
    lengths, kept = np.unique(at_age.round(4), return_index=True)
    return TabledMaturity(tuple(lengths.tolist()), tuple(shares[kept].round(6).tolist()))


def weight_of(control: Control) -> PowerWeight:
    return PowerWeight(*(parameter.value for parameter in control.biology.morphs[0].body[:2]))
