"""The M of the smallest fish, which may be deaths from tagging."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.assessment.age_classes import AgeClasses
from natmort.biology.ogives import QUARTER
from natmort.biology.sexes import BOTH
from natmort.inputs.mortality import TAGGING_DEATHS, GrowthOf, Scenario
from natmort.inputs.schedules import CarriedDown, Schedule


@dataclass(frozen=True)
class _AtOneAge(Schedule):
    schedule: Schedule
    age: float
    covered: tuple[float, float] | None = None

    @property
    def n_errors(self) -> int:
        return self.schedule.n_errors

    def draw(self, ages: np.ndarray, errors: np.ndarray) -> np.ndarray:
        return self.schedule.draw(np.full(len(ages), self.age), errors)

    def flags(self, ages: np.ndarray) -> list[str]:
        return self.schedule.flags(np.array([self.age]))


def doubted_by_age(scenario: Scenario) -> bool:
    return any(_first_trusted(scenario, own) for own in scenario.by_sex.values())


def carried_down_by_age(scenario: Scenario, growth: GrowthOf) -> Scenario:
    """An M by size carries itself down. One by age needs the growth curve for that."""
    by_sex = dict(scenario.by_sex)
    for sex, own in by_sex.items():
        if trusted := _first_trusted(scenario, own):
            below, length = growth().length_at(trusted).tolist()
            at = _AtOneAge(own, trusted[1])
            by_sex[sex] = CarriedDown(own, growth(), below, length, at, own.covered)
    return replace(scenario, by_sex=by_sex)


def is_carried(scenario: Scenario) -> bool:
    return any(isinstance(own, CarriedDown) for own in scenario.by_sex.values())


def _first_trusted(scenario: Scenario, schedule: Schedule) -> tuple[float, float] | None:
    """The start and the middle of the first class past those that the fit marked."""
    if scenario.source.shape == "prior" or scenario.source.axis != "age":
        return None
    stepped = len(schedule.breaks) > 0
    starts = np.r_[0.0, schedule.breaks] if stepped else np.arange(0, 30, QUARTER)
    doubted = [TAGGING_DEATHS in schedule.flags(start[None]) for start in starts]
    if not doubted[0] or all(doubted):
        return None
    first = doubted.index(False)
    # The last class has no end, and most of its fish are in its first year.
    end = np.r_[starts, starts[-1] + 1][first + 1]
    return float(starts[first]), float(starts[first] + end) / 2


def both_curves(fitted: Scenario, carried: Scenario, classes: AgeClasses) -> pd.DataFrame | None:
    """By age class, as far as the doubted sizes change what is written."""
    if not is_carried(carried):
        return None
    frames = []
    for sex in fitted.by_sex:
        curves = {
            name: scenario.by_sex[sex].mean_over(classes.points).estimate
            for name, scenario in (("keep", fitted), ("length_inverse", carried))
        }
        frame = pd.DataFrame({"model_age": classes.numbers} | curves)
        frames.append(frame if sex == BOTH else frame.assign(sex=sex))
    both = pd.concat(frames, ignore_index=True)
    differing = both["model_age"][~np.isclose(both["keep"], both["length_inverse"])]
    return both[both["model_age"] <= differing.max() + 1] if len(differing) else None
