"""Whether the growth, maturity and maximum age given to `prior` can describe one fish."""

import math
from dataclasses import dataclass

import numpy as np

from natmort.biology.growth import TabledGrowth, per_year_remedy
from natmort.biology.life_history import LifeHistory
from natmort.inference.rules import Finding, Rulebook, caution, changing, note, passed
from natmort.inputs.growth import doubt_about_k
from natmort.priors.estimators import Estimator
from natmort.priors.settings import PriorSettings


@dataclass(frozen=True)
class Biology:
    settings: PriorSettings
    life: LifeHistory
    # The greatest of the hypotheses.
    max_age: float | None
    # Those that give the prior.
    estimators: list[Estimator]
    # Which rows of the estimates are by age.
    by_age: np.ndarray

    def resting_on(self, name: str) -> np.ndarray:
        """The ogives, and adult M too if an estimator takes this input."""
        return self.by_age | any(name in item.inputs for item in self.estimators)


RULES = Rulebook[Biology]()


@RULES.rule("growth-rate", "K times maximum age is under 1", mark="K may be per quarter")
def growth_rate(fish: Biology) -> Finding | None:
    growth, rows = fish.life.growth, fish.resting_on("k")
    if growth is None or isinstance(growth, TabledGrowth) or fish.max_age is None:
        return None
    if not (doubt := doubt_about_k(growth, max_age=fish.max_age)):
        return passed("The growth rate fits the maximum age.")
    outcome = caution if rows.any() else note
    return outcome(doubt, f"{per_year_remedy(growth)} The maximum age is in years.", rows=rows)


@RULES.rule("age-unit", "a table's ages run far past the maximum age", mark="ages may be quarters")
def age_unit(fish: Biology) -> Finding | None:
    growth = fish.life.growth
    if not isinstance(growth, TabledGrowth) or fish.max_age is None or fish.settings.age_unit:
        return None
    if growth.ages[-1] <= 1.8 * fish.max_age:
        return passed("The table's ages fit the maximum age.")
    return (caution if fish.by_age.any() else note)(
        f"The table's ages run to {growth.ages[-1]:g}, far past the maximum age of "
        f"{fish.max_age:g} years. They were read as years, but look like quarters.",
        changing("Give {}, or else month or year.", age_unit="quarter"),
        rows=fish.by_age,
    )


@RULES.rule("maturity", "under half of the oldest fish are mature", mark="few fish ever mature")
def maturity(fish: Biology) -> Finding | None:
    if not (fish.by_age.any() and fish.life.growth and fish.life.maturity):
        return None
    length = float(fish.life.growth.length_at(fish.max_age or math.inf))
    share = float(fish.life.maturity.at(length))
    message = f"{share:.0%} of the oldest fish ({length:.4g} cm) are mature"
    if share >= 0.5:
        return passed(f"{message}.")
    return caution(
        f"Only {message}, so M by age is not an adult's.",
        "Check that maturity is a share by length in cm, and that ages are in years.",
        rows=fish.by_age,
    )
