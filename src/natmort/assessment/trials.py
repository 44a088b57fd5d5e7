"""One M tried under the biology and the fishing that all of them share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from natmort.assessment.equilibrium import HIGHEST_F, LOWEST_F, Stock, age_edges, middles
from natmort.assessment.fishing import Fishing
from natmort.assessment.reference_points import reference_points
from natmort.assessment.settings import ImpactSettings
from natmort.biology.life_history import LifeHistory
from natmort.biology.sexes import FEMALE, MALE
from natmort.inference.rules import Finding, Rulebook, caution, listing, note, passed
from natmort.inputs.mortality import Scenario

RULES = Rulebook[Sequence["Trial"]]()
# Its subject is the F multiplier with the assessment's M: ours, and that in the model's report.
OF_THE_BASELINE = Rulebook[tuple[float, float]]()
DRAWS = 1024
# As a cohort analysis marks a value of its profile.
RULED_OUT = "ruled out by the data"
NO_PEAK = "yield has no peak"
_AT_MSY = ("msy_per_recruit", "f_msy", "depletion_msy", "f_multiplier")


@dataclass(frozen=True)
class Trial:
    scenario: Scenario
    # With the median M alone.
    stock: Stock
    # By quantity: its value at the median M, then at each draw if there are any.
    points: dict[str, np.ndarray]
    # For each of those: whether the search for MSY ended at its limit.
    at_limit: np.ndarray
    # The source's marks on the M that was used.
    marks: tuple[str, ...]

    def rows(self, *, f_is_current: bool) -> list[dict[str, Any]]:
        reasons = [f"M: {mark}" for mark in self.marks]
        if not self.scenario.source.origin.converged:
            reasons.append("the source did not converge")
        rows = []
        for quantity, values in self.points.items():
            is_guess = self.at_limit[0] and (quantity in _AT_MSY or not f_is_current)
            row = {"quantity": quantity, "source": self.scenario.label, "estimate": values[0]}
            if len(values) > 1:
                lower, upper = np.quantile(values[1:], [0.025, 0.975])
                row |= {"se": values[1:].std(), "lower": lower, "upper": upper}
            rows.append(row | {"flag": "; ".join([*reasons, NO_PEAK] if is_guess else reasons)})
        return rows


@dataclass(frozen=True)
class Conditions:
    """What every M is tried under."""

    settings: ImpactSettings
    life: LifeHistory
    fishing: Fishing

    def stock(self, scenario: Scenario | None = None, errors: np.ndarray | None = None) -> Stock:
        """With the scenario's M at each row of errors, or else at its median."""
        growth, maturity, weight = self.life.complete("impact")
        sexes = dict.fromkeys(map(scenario.sex_for, (FEMALE, MALE))) if scenario else {}
        schedules = [scenario.by_sex[sex] for sex in sexes] if scenario else []
        breaks = np.concatenate([self.fishing.breaks(growth), *(own.breaks for own in schedules)])
        edges = age_edges(growth, self.settings.recruit_age, breaks)
        ages, m = middles(edges), np.ones((1, 1, len(edges)))
        if schedules:
            drawn = [
                own.at(ages)[None] if errors is None else own.draw(ages, errors)
                for own in schedules
            ]
            m = np.clip(drawn, 1e-4, 100.0)
        lengths, f = growth.length_at(ages), self.fishing.at(growth, ages)
        return Stock(edges, weight.at(lengths), maturity.at(lengths), f, m, self.settings.steepness)

    def trial(self, scenario: Scenario, moved: Sequence[Scenario], small: np.ndarray) -> Trial:
        """`moved` has the same M under each of the growth curve's errors."""
        median, schedules = self.stock(scenario), list(scenario.by_sex.values())
        ages, count = middles(median.edges), schedules[0].n_errors
        uncertain = moved or any(own.mean_over(ages[None]).is_uncertain for own in schedules)
        errors = _errors(count + len(moved), DRAWS if uncertain else 0)
        points = self._points(self.stock(scenario, errors[:, :count]), small)
        at_limit = (points["f_msy"] > 0.999 * HIGHEST_F) | (points["f_msy"] < 1.001 * LOWEST_F)
        # Growth moves each quantity in proportion, and apart from the errors of M.
        medians = {name: max(values[0], 1e-300) for name, values in points.items()}
        for curve, own, error in zip(
            self.life.growth_errors, moved, errors[:, count:].T, strict=True
        ):
            other = replace(self, life=replace(self.life, growth=curve))
            for name, (value,) in other._points(other.stock(own), small).items():
                points[name] = points[name] * (max(value, 1e-300) / medians[name]) ** error
        marks = dict.fromkeys(mark for own in schedules for mark in own.flags(ages))
        return Trial(scenario, median, points, at_limit, tuple(marks))

    def _points(self, stock: Stock, small: np.ndarray) -> dict[str, np.ndarray]:
        return reference_points(stock, small, f_is_current=self.fishing.is_current)


def _errors(dimensions: int, count: int) -> np.ndarray:
    """A row of zeros, then evenly spread standard normal errors, the same at every run."""
    shares = qmc.Sobol(dimensions, seed=1).random(count) if count else np.empty((0, dimensions))
    return np.vstack([np.zeros(dimensions), ndtri(np.clip(shares, 1e-9, 1 - 1e-9))])


@RULES.rule("msy", f"yield has no peak at an F of {LOWEST_F:g} to {HIGHEST_F:g} a year")
def yield_has_a_peak(trials: Sequence[Trial]) -> Finding:
    said = f"Yield has no peak at an F of {LOWEST_F:g} to {HIGHEST_F:g} per year"
    if flat := [own.scenario.label for own in trials if own.at_limit[0]]:
        return caution(
            f"{said}, with the M of {listing(flat)}. F at MSY is then only the search's limit.",
            "If F at MSY is high, fish spawn before they are caught: check the selectivity, or "
            "lower --steepness. If it is near zero, so is M.",
            mark=NO_PEAK,
        )
    if some := [own.scenario.label for own in trials if own.at_limit.mean() > 0.025]:
        return note(
            f"{said}, at some values of M in {listing(some)}. Its interval ends at that limit."
        )
    return passed("Yield has a peak for every M.")


@OF_THE_BASELINE.rule(
    "baseline", "with the assessment's M and F, the F multiplier is over a fifth from its own"
)
def repeats_the_assessment(multipliers: tuple[float, float]) -> Finding:
    ours, its = multipliers
    said = f"With the assessment's M the F multiplier is {ours:.3g}, and its report has {its:.3g}."
    if abs(ours - its) <= 0.2 * its:
        return passed(said)
    return note(
        f"{said} This simpler model has no regions or seasons.",
        "Read how each M changes a quantity, in the table of ratios, and not the quantity itself.",
    )
