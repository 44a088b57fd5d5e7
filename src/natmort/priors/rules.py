"""Whether the growth, maturity and maximum age given to `prior` can describe one fish."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from natmort.biology.growth import Richards, TabledGrowth, per_year_remedy
from natmort.biology.life_history import LifeHistory
from natmort.biology.ogives import Ogive
from natmort.inference.rules import Finding, Rulebook, caution, changing, note, passed
from natmort.inputs.growth import doubt_about_k
from natmort.priors.adult import OLDEST, Hypothesis
from natmort.priors.estimators import Estimator
from natmort.priors.settings import PriorSettings

# Only sharks, sturgeons, billfishes and a few others grow longer.
_LARGE_CM = 250.0
# K × L∞², in cm² a year, is Pauly's growth performance. Marlins and large sharks reach about this.
_FASTEST = 40_000.0
# No fish matures below this share of its L∞.
_EARLIEST_MATURITY = 0.15


@dataclass(frozen=True)
class Biology:
    settings: PriorSettings
    life: LifeHistory
    hypotheses: list[Hypothesis]
    # Those that give the prior.
    estimators: list[Estimator]
    ogives: list[Ogive]
    # Which rows of the estimates are by age.
    by_age: np.ndarray

    @property
    def max_age(self) -> float | None:
        return max((item.max_age for item in self.hypotheses if item.max_age), default=None)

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


@RULES.rule("length units", "L∞ looks like millimetres", mark="growth may be in mm")
def length_units(fish: Biology) -> Finding | None:
    life, settings = fish.life, fish.settings
    if (growth := life.growth) is None:
        return None
    mature = life.maturity.length_at(0.5) if life.maturity else settings.first_mature
    k = growth.k if isinstance(growth, Richards) and growth.b == 1 else 0.0
    said, doubted = f"L∞ was read as {growth.linf:.4g} cm", True
    if mature and mature < _EARLIEST_MATURITY * growth.linf:
        said += f", but these fish mature at {mature:.4g} cm."
    elif growth.linf <= _LARGE_CM:
        return passed("L∞ can be in cm.")
    elif k * growth.linf**2 > _FASTEST:
        said += f", and with a K of {k:.3g} these fish would outgrow a marlin."
    else:
        said, doubted = f"{said}, which only a few kinds of fish reach.", False
    # M as 1/length, or as a power of weight, is the same in any unit unless maturity scales it.
    rows = fish.by_age & (life.maturity is not None)
    rows |= any("linf" in item.inputs for item in fish.estimators)
    remedy = f"If it is in millimetres, give --growth with an L∞ of {growth.linf / 10:.4g}."
    return (caution if doubted and rows.any() else note)(said, remedy, rows=rows)


@RULES.rule("decimal comma", "two maximum ages look like one, as 22,5 does", mark="age in doubt")
def decimal_comma(fish: Biology) -> Iterator[Finding]:
    entries = [entry.strip() for entry in fish.settings.max_age]
    for place, (first, second) in enumerate(pairwise(entries)):
        whole = first.replace(":", "=").rpartition("=")[2].strip()
        if not (whole.isdecimal() and second.isdecimal() and len(second) == 1):
            continue
        said = f"--max-age {first},{second} was read as two ages, {whole} and {second} years."
        meant = ",".join([*entries[:place], f"{first}.{second}", *entries[place + 2 :]])
        # Several ages are usually listed from the youngest.
        if int(second) <= int(whole):
            remedy = "For one age, give {}. For two, give the younger first."
            yield caution(said, changing(remedy, max_age=meant))
        elif second == "5":
            yield note(said, changing("For one age, give {}.", max_age=meant))


@RULES.rule("scaled ages", "M is scaled to fish that are mostly immature")
def scaled_ages(fish: Biology) -> Finding | None:
    young = next((ogive for ogive in fish.ogives if ogive.scaled_to_young), None)
    if young is None:
        return None
    old = young.at(np.array([fish.max_age or OLDEST]))[0]
    return note(
        f"The M of {young.adult.median:.3g} was given to young fish, so that of old ones is only "
        f"{old:.3g}. The estimators describe adults.",
        "Unless you mean that, drop --scale-ages or --reference-age.",
    )
