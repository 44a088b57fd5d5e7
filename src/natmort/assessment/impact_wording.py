"""What `impact` says: its answer, its assumptions and its methods."""

import math
from collections.abc import Iterator

import pandas as pd

from natmort.assessment.reference_points import LOSS
from natmort.assessment.settings import ImpactSettings
from natmort.assessment.trials import DRAWS, Conditions
from natmort.biology.life_history import LifeHistory
from natmort.inference.result import CHOSEN, GIVEN, Assumption
from natmort.inference.rules import listing
from natmort.inputs.assessment import NAME
from natmort.inputs.mortality import Scenario

HAMPTON = (
    "Hampton, J. (2000). Natural mortality rates in tropical tunas: size really does matter. "
    "Canadian Journal of Fisheries and Aquatic Sciences 57: 1002-1010."
)
NO_ASSESSMENT = (
    "This is a sensitivity check, not a stock assessment. It changes M and nothing else, "
    "whereas an assessment given another M would estimate F, selectivity and recruitment afresh. "
    "Do not set catch limits from it."
)


def findings(
    estimates: pd.DataFrame,
    small: list[str],
    reported_multiplier: float | None,
    some_ruled_out: bool,
) -> tuple[str, ...]:
    sentences = [NO_ASSESSMENT, f"F at MSY, per year, is {_span(estimates, 'f_msy')}."]
    present = estimates["estimate"][
        (estimates["quantity"] == "f_msy") & (estimates["source"] == NAME)
    ]
    if len(present) and estimates["source"].nunique() > 1:
        sentences[-1] += f" With the assessment's M it is {present.iloc[0]:.3g}."
    if (estimates["quantity"] == "f_multiplier").any():
        sentences.append(
            f"The F multiplier, which takes current F to F at MSY, is "
            f"{_span(estimates, 'f_multiplier')}. Below 1 is overfishing."
        )
        if reported_multiplier:
            sentences[-1] += f" The assessment's own report has {reported_multiplier:.3g}."
    if small:
        sentences.append(
            f"For each tonne caught by {listing(small)}, the tonnes that the other fisheries lose "
            f"are {_span(estimates, LOSS)}."
        )
    if some_ruled_out:
        sentences.append("Values of a profile that the data rule out are only in estimates.csv.")
    if estimates["flag"].astype(bool).any():
        sentences.append("Some of these numbers are marked: read why before using them.")
    return tuple(sentences)


def assumptions(settings: ImpactSettings, of_steepness: str) -> Iterator[Assumption]:
    whose = GIVEN if "recruit_age" in settings.model_fields_set else CHOSEN
    yield Assumption("steepness", f"{settings.steepness:g}", of_steepness)
    yield Assumption("age of recruits", f"{settings.recruit_age:g} years", whose)
    if settings.smallest_fish:
        yield Assumption("smallest fish", settings.smallest_fish, GIVEN)


def _span(estimates: pd.DataFrame, quantity: str) -> str:
    rows = estimates[estimates["quantity"] == quantity].sort_values("estimate")
    low, high = rows.iloc[0], rows.iloc[-1]
    if len(rows) > 1:
        return (
            f"from {low['estimate']:.3g} ({low['source']}) to {high['estimate']:.3g} "
            f"({high['source']})"
        )
    interval = f" (95% interval {low['lower']:.3g} to {low['upper']:.3g})"
    return f"{low['estimate']:.3g}" + ("" if pd.isna(low["lower"]) else interval)


def uncertain(life: LifeHistory) -> str:
    return "M and growth" if life.growth_errors else "M"


def notes(conditions: Conditions, scenarios: list[Scenario], small: list[str]) -> Iterator[str]:
    settings = conditions.settings
    yield (
        f"Yield, MSY and spawning biomass (ssb) are in kg per recruit of age "
        f"{settings.recruit_age:g}. F is per year at the most fished age. Depletion is ssb over "
        f"its unfished value, and spr is the same per recruit. Steepness is "
        f"{settings.steepness:g}. Intervals carry only the uncertainty of "
        f"{uncertain(conditions.life)}."
    )
    if not conditions.fishing.is_current:
        yield (
            "No current F is known (--f), so there is no F multiplier, and each stock is fished "
            "at its own MSY, with the fisheries kept in proportion."
        )
    if small:
        yield (
            f"Small fish are those of {listing(small)} (--small). The others' loss is at "
            "constant recruitment; fewer spawners would add to it."
        )
    else:
        yield "The cost of catching small fish needs a --selectivity table of several fisheries."
    yield from dict.fromkeys(filter(None, map(_coverage, scenarios)))


def _coverage(scenario: Scenario) -> str:
    schedule, name = next(iter(scenario.by_sex.values())), scenario.source.name
    if scenario.adult:
        return (
            f"{name} is a prior for adults, used here at every age." if schedule.is_constant else ""
        )
    if schedule.covered is None:
        return ""
    first, last = schedule.covered
    end = f"to {last:.3g} years" if math.isfinite(last) else "years on"
    return (
        f"The data of {name} run from age {max(first, 0):.3g} {end}; beyond, M is extrapolated. "
        "M before the first age scales every quantity in kg, which a later --recruit-age avoids."
    )


def methods(conditions: Conditions, small: list[str]) -> str:
    settings, drawn = conditions.settings, uncertain(conditions.life)
    text = (
        "The sensitivity of reference points to M was examined in an equilibrium age-structured "
        f"model in continuous time, with recruits at age {settings.recruit_age:g} and "
        f"Beverton-Holt recruitment of steepness {settings.steepness:g}. Growth, maturity, weight "
        "and selectivity were the same for every M, and all fisheries were scaled together to "
        "find MSY. Where M differed by sex, the sexes recruited in equal numbers and spawning "
        f"biomass followed the females. Intervals are percentiles over {DRAWS:,} draws of {drawn}."
    )
    if small:
        text += (
            f" Following Hampton (2000), the cost of small-fish catches was the yield per recruit "
            f"that other fisheries would gain without {listing(small)}, over its own."
        )
    return text
