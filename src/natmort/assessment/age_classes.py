"""An assessment's age classes, and a schedule's M in each."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.assessment.nearest import Wanted
from natmort.assessment.settings import ExportSettings
from natmort.biology.ogives import QUARTER
from natmort.biology.sexes import BOTH
from natmort.errors import InputError
from natmort.inputs.mortality import Scenario
from natmort.inputs.schedules import OgiveSchedule, Schedule
from natmort.inputs.settings import age_grid

BEYOND = "beyond the data"
_STEP_NAMES = {12: "year", 6: "half-year", 3: "quarter", 1: "month"}


@dataclass(frozen=True)
class AgeClasses:
    """Stock Synthesis numbers them from 0, by the age at their start. MULTIFAN-CL numbers them
    from 1, by the age in their first fishing period, whose middle that is taken to be."""

    ages: np.ndarray
    step: float
    first: int = 0
    # Years from the start of a class to its age.
    lead: float = 0.0

    @property
    def numbers(self) -> np.ndarray:
        return np.arange(len(self.ages)) + self.first

    @property
    def step_name(self) -> str:
        return step_name(self.step)

    @property
    def points(self) -> np.ndarray:
        """[class, point]: the middle of each quarter in a class, over which M is averaged."""
        return self.points_of(np.arange(len(self.ages)))

    def points_of(self, places: np.ndarray) -> np.ndarray:
        """As `points`, for classes that may lie between the model's, or past its oldest."""
        count = max(1, round(self.step / QUARTER))
        within = (np.arange(count) + 0.5) / count - self.lead / self.step
        return np.maximum(self.ages[0] + self.step * (places[:, None] + within), 0.0)


def step_name(years: float) -> str:
    months = round(12 * years, 2)
    return _STEP_NAMES.get(int(months) if months.is_integer() else 0, f"{months:g} months")


def age_classes(
    settings: ExportSettings,
    scenario: Scenario,
    months: float,
    count: int | None,
    file: str,
    period: float | None = None,
) -> AgeClasses:
    """`count` is the number of classes in the model's `file`, if there is one. `period` is the
    years in a fishing period of MULTIFAN-CL, by default a whole step."""
    step, first, lead = months / 12, 0, 0.0
    if settings.to == "mfcl":
        first, lead = 1, min(period or step, step) / 2
    if settings.ages is None:
        count = count or math.ceil(_oldest_covered(scenario) / step - 1e-9) + 1 - first
        return AgeClasses(step * (np.arange(count) + first), step, first, lead)
    ages, step = age_grid(settings.ages)
    if abs(12 * step - months) > 0.01:
        raise InputError(
            f"--ages has a step of {step:g} years, and the model's is {months / 12:g}; give the "
            "ages in years"
        )
    if count not in (None, len(ages)):
        raise InputError(f"--ages gives {len(ages)} age classes, and {file} has {count}")
    return AgeClasses(np.array(ages), months / 12, first, lead)


def months_asked(settings: ExportSettings) -> float | None:
    """The time step that the user gave, by either option."""
    from_ages = round(12 * age_grid(settings.ages)[1], 2) if settings.ages else None
    return settings.model_year_months or from_ages


def _oldest_covered(scenario: Scenario) -> float:
    """A whole number of years that takes in the evidence."""
    ends = [
        end
        for schedule in scenario.by_sex.values()
        for end in [*(schedule.covered or ()), *(schedule.breaks + QUARTER)]
        if math.isfinite(end)
    ]
    return min(math.ceil(max(ends, default=10.0)), 100)


def m_by_class(schedule: Schedule, classes: AgeClasses, *, in_years: bool = True) -> pd.DataFrame:
    """Rows of estimates, per year, with the source's flags and one for ages beyond its data.

    Without `in_years`, the classes' real ages are unknown.
    """
    beyond = beyond_the_data(schedule, classes) & in_years
    flags = [
        "; ".join(schedule.flags(ages) + ([BEYOND] if outside else []))
        for ages, outside in zip(classes.points, beyond, strict=True)
    ]
    place = {"model_age": classes.numbers} | ({"age": classes.ages.round(9)} if in_years else {})
    return pd.DataFrame(place | schedule.mean_over(classes.points).columns() | {"flag": flags})


def beyond_the_data(schedule: Schedule, classes: AgeClasses) -> np.ndarray:
    """A mask of the classes that lie wholly outside the ages of the evidence."""
    points, (first, last) = classes.points, schedule.covered or (0.0, math.inf)
    # A maximum age is that of a whole class.
    oldest = classes.ages[:, None] if isinstance(schedule, OgiveSchedule) else points
    return np.asarray(((points < first - 1e-9) | (oldest > last + 1e-9)).all(axis=1))


def wanted_in(schedule: Schedule, classes: AgeClasses) -> Wanted:
    """A curve's interval widens beyond its data. That of a class, or of a prior, does not."""
    is_carried_on = isinstance(schedule, OgiveSchedule) or len(schedule.breaks) > 0
    guessed = beyond_the_data(schedule, classes) & is_carried_on
    return Wanted.of(m_by_class(schedule, classes), ~guessed)


def covariance_of(scenario: Scenario, classes: AgeClasses, rows: pd.DataFrame) -> np.ndarray | None:
    """Between the rows of each sex and class."""
    if not rows["se"].any():
        return None
    sexes = rows["sex"].unique() if "sex" in rows else [BOTH]
    owners = [scenario.sex_for(sex) for sex in sexes]
    points, blocks = classes.points, []
    for schedule in (scenario.by_sex[sex] for sex in owners):
        moves = schedule.loadings(points.ravel()) * schedule.at(points.ravel())
        blocks.append(moves.reshape(-1, *points.shape).mean(axis=2))
    loadings = np.hstack(blocks)
    loadings *= rows["se"].fillna(0).to_numpy() / np.maximum(
        np.linalg.norm(loadings, axis=0), 1e-300
    )
    return np.asarray(loadings.T @ loadings)


def runs(numbers: np.ndarray) -> str:
    """0, 1, 2, 7 as '0-2, 7'."""
    groups = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in groups)


def flag_summary(rows: pd.DataFrame) -> list[str]:
    """Each reason not to trust some rows, with the age classes that it touches."""
    reasons: list[list[str]] = [flag.split("; ") if flag else [] for flag in rows["flag"]]
    summary = []
    for reason in dict.fromkeys(reason for row in reasons for reason in row):
        if "model_age" not in rows:
            summary.append(reason)
            continue
        touched = np.unique(rows["model_age"][[reason in row for row in reasons]])
        name = "age classes" if len(touched) > 1 else "age class"
        summary.append(f"{name} {runs(touched)}: {reason}")
    return summary
