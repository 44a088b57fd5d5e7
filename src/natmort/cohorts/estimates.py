"""A fit as rows of estimates: M by age and sex, then the parameters and reporting rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from natmort.cohorts.back_calculation import OTHER_SD
from natmort.cohorts.fitting import M_BOUNDS, Fit
from natmort.cohorts.stick import (
    BOTH,
    BREAKS,
    FEMALE,
    FEMALE_SHARE,
    M_0,
    M_C,
    M_FEMALE,
    M_MALE,
    MALE,
    SEXES,
    STICK_SIZE,
)
from natmort.cohorts.study import Study
from natmort.cohorts.uncertainty import Uncertainty
from natmort.inference.intervals import quantile_95, standard_errors
from natmort.inference.result import add_flag, estimates_table

LEVEL_NAMES = ("M_0", "M_c", "M_adult", "M_ref", "M_knot")
BREAK_NAMES = ("age_level", "age_maturing", "age_mature")
# Per year: a smaller change in M is of no concern, however low M is.
NEGLIGIBLE_M = 0.01
_FACTORS = ["age", "sex", "tag_type", "fishery"]
_SHARES = ("female_share", "reporting")
# An upper limit reaches at most this many times as far as a symmetric one.
_LONGEST_STRETCH = 1.5


@dataclass(frozen=True, eq=False)
class Layout:
    """Which rows a study's estimates have. Refits of one study share them."""

    # `quantity` and the factors.
    rows: pd.DataFrame
    # Where each row's value is: for M its sex and age in steps, and otherwise -1 and its parameter.
    sex: np.ndarray
    place: np.ndarray
    step: float

    def of_kind(self, *quantities: str) -> np.ndarray:
        return self.rows["quantity"].isin(quantities).to_numpy()

    @property
    def mortality(self) -> np.ndarray:
        return self.of_kind("M", *LEVEL_NAMES)

    @property
    def main_level(self) -> int:
        """The row that stands for the level of M: M_c, or the middle one of a curve's."""
        levels = np.flatnonzero(self.of_kind("M_c", "M_ref", "M_knot"))
        return int(levels[(len(levels) - 1) // 2])

    def free_rates(self, fit: Fit) -> np.ndarray:
        free = [place for group in fit.problem.free_rates for place in group]
        return self.of_kind("reporting") & np.isin(self.place, free)

    def beyond_the_data(self, fit: Fit) -> np.ndarray:
        youngest, oldest = fit.problem.age_range
        ages = np.where(self.sex >= 0, self.place, youngest).astype(float)
        ages[self.of_kind("M_0")] = 0
        ages[self.of_kind("M_adult")] = fit.problem.values[BREAKS][-1]
        # Age 0 is nearly always a step before the first release, so that much passes.
        return (ages < youngest - 1) | (ages > oldest)

    @property
    def labels(self) -> list[str]:
        names = []
        for quantity, age, sex, *rate in self.rows.astype(object).fillna("").to_numpy():
            where = [f"at age {age:g}"] if age != "" else [":".join(filter(None, rate))]
            names.append(" ".join(filter(None, [sex * (sex != "both"), quantity, *where])))
        return names

    def values(self, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
        """The rows' values, and their derivatives by the parameters."""
        parameters, schedule, by_age = fit.problem.values, fit.state.schedule, self.sex >= 0
        places = np.where(by_age, 0, self.place)
        value, slope = parameters[places], np.ones(len(places))
        logs, share = self.of_kind("reporting", "other_m_sd"), self.of_kind("female_share")
        value[logs] = slope[logs] = np.exp(value[logs])
        value[share] = expit(value[share])
        slope[share] = value[share] * (1 - value[share])
        value[self.of_kind(*BREAK_NAMES)] *= self.step
        slope[self.of_kind(*BREAK_NAMES)] = self.step
        slopes = np.eye(len(parameters))[places] * (slope * ~by_age)[:, None]
        cells = (self.sex[by_age], self.place[by_age])
        value[by_age], slopes[by_age, :STICK_SIZE] = schedule.m[cells], schedule.d_m[cells]
        return value, slopes


def layout_of(study: Study, fit: Fit) -> Layout:
    problem, step, smooth = fit.problem, study.cohorts.step, fit.problem.model.smooth
    alone = [group for group in problem.groups() if M_C not in group]
    sexes = (FEMALE, MALE, BOTH) if (M_FEMALE,) in alone else (BOTH,)
    youngest, oldest = problem.age_range
    has_adults = not smooth and any(M_FEMALE in group for group in alone)
    last = max(oldest, int(np.ceil(problem.values[BREAKS][-1])) * has_adults)
    from_birth = smooth.growth is not None if smooth else (M_0,) in alone
    ages = range(0 if from_birth else youngest, last + 1)
    rows: list[tuple[dict[str, Any], int, int]] = [
        ({"quantity": "M", "age": age * step, "sex": SEXES[sex]}, sex, age)
        for age in ages
        for sex in sexes
    ]

    def add(quantity: str, place: int, **factors: Any) -> None:
        rows.append(({"quantity": quantity, **factors}, -1, place))

    by_sex = list(zip((M_FEMALE, M_MALE), sexes, strict=False))
    if smooth:
        name = "M_ref" if smooth.growth else "M_knot"
        for place, knot in zip(smooth.places, smooth.knots, strict=False):
            add(name, place, age=knot * step, sex="both")
        for place, sex in by_sex:
            add(name, place, age=smooth.knots[-1] * step, sex=SEXES[sex])
    else:
        if from_birth:
            add("M_0", M_0, sex="both")
        add("M_c", M_C, sex="both")
        for place, sex in by_sex * has_adults:
            add("M_adult", place, sex=SEXES[sex])
    if study.settings.searches_breaks:
        for name, place in zip(BREAK_NAMES, range(STICK_SIZE)[BREAKS], strict=True):
            add(name, place)
    if problem.model.sex_ratio is not None:
        add("female_share", FEMALE_SHARE)
    if problem.model.other_m is not None:
        add("other_m_sd", OTHER_SD)
    for place, rate in zip(study.cohorts.reporting, study.rates.table.itertuples(), strict=True):
        add("reporting", place, tag_type=rate.tag_type or None, fishery=rate.fishery or None)
    factors, sex, place = zip(*rows, strict=True)
    frame = pd.DataFrame(list(factors)).reindex(columns=["quantity", *_FACTORS])
    return Layout(
        frame.astype(dict.fromkeys(_FACTORS[1:], object)), np.array(sex), np.array(place), step
    )


def estimates_of(
    layout: Layout, fit: Fit, uncertainty: Uncertainty, of_growth: np.ndarray | float = 0.0
) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows with their intervals, and the covariance between them.

    M is close to linear in the likelihood, so its lower limit is symmetric and may reach zero.
    Its upper limit is that of the log scale, since the errors of a low estimate are too small.
    """
    value, slopes = layout.values(fit)
    covariance = slopes @ uncertainty.covariance @ slopes.T + of_growth
    se = standard_errors(covariance)
    reach = quantile_95(uncertainty.degrees_of_freedom) * se
    relative = np.clip(reach / np.maximum(value, 1e-12), 1e-9, 5.0)
    upper = value + reach * np.minimum(np.expm1(relative) / relative, _LONGEST_STRETCH)
    oldest = fit.problem.age_range[1]
    kinds = [layout.of_kind(*_SHARES), layout.mortality, layout.of_kind(*BREAK_NAMES)]
    largest = np.select(kinds, [1.0, M_BOUNDS[1], np.maximum(oldest * layout.step, value)], np.inf)
    lower = np.maximum(value - reach, 0.0)
    rows = layout.rows.assign(estimate=value, se=se, lower=lower, upper=np.minimum(upper, largest))
    estimates = estimates_table(rows.dropna(axis=1, how="all"))
    add_flag(estimates, layout.beyond_the_data(fit), "beyond the ages of the data")
    return estimates, covariance
