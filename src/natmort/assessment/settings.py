"""The settings of `export` and `impact`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from natmort.inputs.settings import (
    AgeGrid,
    AssessmentSettings,
    BiologySettings,
    GrowthErrorSettings,
    GrowthSettings,
)
from natmort.settings import Names, Numbers, Pairs, as_several, option, redefined


def _as_rates(value: Any) -> Any:
    if isinstance(value, Mapping):
        return [f"{fishery}={rate}" for fishery, rate in value.items()]
    return value


def _where() -> Any:
    return option(
        (),
        "Take the M with this value in a column of the result's estimates, such as "
        "programme=PTTP, sex=female, shape=lorenzen or max_age=15. Repeat for more.",
        group="Which M",
        metavar="COLUMN=VALUE",
        repeat=True,
    )


def _smallest_fish() -> Any:
    return option(
        None,
        "Where the smallest fish's M may be deaths from tagging: keep it, or carry the nearest "
        "trusted size's M down as 1/length.",
        group="Which M",
        needs="an M whose smallest class may be deaths from tagging",
    )


SmallestFish = Literal["keep", "length-inverse"]


class ExportSettings(GrowthErrorSettings, GrowthSettings, AssessmentSettings):
    result: Any = option(
        ...,
        "A result of prior, fit, compare or cohort; a table of age or length, and m; or a "
        "constant M per year.",
        takes="Source | float",
        positional=True,
        file=True,
    )
    where: Pairs = _where()
    smallest_fish: SmallestFish | None = _smallest_fish()
    growth: Any = redefined(GrowthSettings, "growth", needs="M by size")
    length_at_age: Numbers = redefined(GrowthSettings, "length_at_age", needs="M by size")
    growth_se: Numbers = redefined(GrowthErrorSettings, "growth_se", needs="M by size")
    to: Literal["ss3", "mfcl", "sam", "table"] | None = option(
        None,
        "Stock Synthesis 3.30 (ss3), MULTIFAN-CL (mfcl), SAM's nm.dat (sam), or a table for any "
        "other program.",
        group="Assessment",
        shown_default="that of --assessment",
    )
    form: Literal["vector", "prior", "lorenzen", "own"] | None = option(
        None,
        "Fixed M at each age; a parameter line with a lognormal prior (ss3 only); a Lorenzen "
        "curve; or the nearest curve of the model's own form.",
        group="Assessment",
        shown_default="by the kind of M, and of the model",
    )
    into: Any = option(
        None,
        "Control or .ini file to copy into --out, with only M changed.",
        group="Assessment",
        metavar="FILE",
        shown_default="that of --assessment",
        file=True,
    )
    data: Any = option(
        None,
        "Stock Synthesis data file, which gives the model's ages, sexes and time step.",
        group="Assessment",
        metavar="FILE",
        shown_default="the one beside the control file",
        file=True,
    )
    model_year_months: float | None = option(
        None,
        "Months between the model's ages: 3 where they are quarters.",
        group="Assessment",
        shown_default="from the model's files, else 12; 3 for mfcl",
        gt=0,
        le=12,
    )
    ages: AgeGrid | None = option(
        None,
        "Age in years of each of the model's age classes.",
        group="Assessment",
        metavar="FROM:TO:STEP",
        shown_default="from the model's files; ss3 starts at 0, mfcl at one step",
    )
    years: str | None = option(
        None,
        "First and last year of SAM's nm.dat.",
        group="Assessment",
        metavar="FIRST-LAST",
        needs="--to sam",
    )


class ImpactSettings(GrowthErrorSettings, BiologySettings):
    results: Annotated[tuple[Any, ...], BeforeValidator(as_several)] = option(
        ...,
        "Results of prior, fit, compare or cohort; tables of age or length, and m; assessments; or "
        "constant values of M per year.",
        takes="Source | float",
        positional=True,
        repeat=True,
        file=True,
        metavar="RESULT",
    )
    where: Pairs = _where()
    smallest_fish: SmallestFish | None = _smallest_fish()
    model_year_months: float | None = option(
        None,
        "Months between the assessment's ages: 3 where they are quarters.",
        group="Assessment",
        shown_default="from the model's files",
        needs="an assessment whose files do not settle it",
        gt=0,
        le=12,
    )
    selectivity: Any = option(
        None,
        "A table of age or length, fishery and selectivity; or for one fishery knife-edge:age=, "
        "knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or dome:peak=,left=,right=.",
        shown_default="the assessment's, else the F of a fit",
        group="Fishing",
        metavar="CURVE",
        file=True,
    )
    f: Annotated[Names, BeforeValidator(_as_rates)] = option(
        (),
        "Current F per year at a selectivity of 1: one number for every fishery, or "
        "FISHERY=F for each. Give 1 if the table gives F at age.",
        group="Fishing",
        metavar="F,...",
        takes="float | str | Sequence[str] | Mapping[str, float]",
        shown_default="that which comes with the selectivity, else that at MSY",
    )
    small: Names = option(
        (),
        "The fisheries that catch small fish, whose cost to the others is wanted.",
        group="Fishing",
        metavar="A,B",
        shown_default="the one that selects the youngest fish",
    )
    steepness: float = option(
        0.8, "Steepness of Beverton-Holt recruitment.", group="Fishing", gt=0.2, le=1
    )
    recruit_age: float = option(
        0.0, "Age in years at which recruits are counted.", group="Fishing", ge=0, le=50
    )
