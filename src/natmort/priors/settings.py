"""The settings of `prior`."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from natmort.data.settings import TagSettings
from natmort.inputs.settings import AgeGrid, BiologySettings, GrowthErrorSettings
from natmort.settings import Names, Numbers, as_text, option, redefined


def _as_entries(value: Any) -> Any:
    return [entry for entry in as_text(value).split(",") if entry.strip()]


def age_range(text: str) -> tuple[float, float]:
    """The ages that FROM-TO names."""
    try:
        first, last = (float(part) for part in re.split(r"[-–:,]", text))
    except ValueError:
        raise ValueError(f"'{text}' is not FROM-TO in years, such as 3-10") from None
    if not first <= last <= OLDEST_AGE:
        raise ValueError(f"'{text}' needs FROM ≤ TO ≤ {OLDEST_AGE:g}, in years")
    return first, last


def _check_age_range(text: str) -> str:
    age_range(text)
    return text


OLDEST_AGE = 500.0
AgeRange = Annotated[str, BeforeValidator(as_text), AfterValidator(_check_age_range)]
_LORENZEN = "--shape lorenzen or length-inverse"


class PriorSettings(GrowthErrorSettings, BiologySettings):
    max_age: Annotated[Names, BeforeValidator(_as_entries)] = option(
        (),
        "Oldest age observed, in years. Several are several hypotheses: 11,18 or "
        "female=13,male=15.",
        group="Adult M",
        metavar="AGE,...",
        takes="float | str | Sequence[float | str] | Mapping[str, float]",
        repeat=True,
    )
    log_sd: float | None = option(
        None,
        "Standard deviation of log M. For a maximum age, .438 is the total variance.",
        group="Adult M",
        shown_default="0.31 from a maximum age, 0.85 from growth",
        gt=0,
        le=3,
    )
    estimator: Names = option(
        (),
        "The estimator that gives the prior, by its name in the side-by-side table. Several "
        "names pool them, and 'pooled' pools all.",
        group="Adult M",
        metavar="NAME,...",
        shown_default="hamel-cope, or then-growth without an age",
    )
    shape: Names = option(
        (),
        "Give M by age too: two-stage, lorenzen (by weight), length-inverse, or several.",
        group="M by age",
        metavar="SHAPE,...",
        repeat=True,
    )
    scale_ages: AgeRange | None = option(
        None,
        "Scale a Lorenzen shape so that its mean over these ages, in years, is adult M.",
        group="M by age",
        metavar="FROM-TO",
        takes="str | Sequence[float]",
        shown_default="the mature ages",
        needs=_LORENZEN,
    )
    reference_age: float | None = option(
        None,
        "Scale a Lorenzen shape so that M at this age, in years, is adult M.",
        group="M by age",
        metavar="AGE",
        needs=_LORENZEN,
        ge=0,
        le=OLDEST_AGE,
    )
    ages: AgeGrid | None = option(
        None,
        "Ages in years.",
        group="M by age",
        metavar="FROM:TO:STEP",
        shown_default="every quarter up to the maximum age",
    )
    first_mature: float | None = option(
        None,
        "Length in cm at first maturity, L*, of the two-stage shape.",
        group="M by age",
        shown_default="that of 5% maturity",
        needs="--shape two-stage",
        gt=0,
    )
    model_year_months: float | None = redefined(
        TagSettings,
        "model_year_months",
        "Months in one year of a Stock Synthesis model: 3 where its years are quarters.",
        group="Assessment",
        needs="a Stock Synthesis --assessment",
    )
    growth_se: Numbers = redefined(
        GrowthErrorSettings, "growth_se", needs="a --shape, or an estimator that takes growth"
    )
    temperature: float | None = option(
        None,
        "Mean water temperature in °C, for Pauly's estimator.",
        group="Other estimators",
        needs="--growth LINF,K",
    )
    age_at_maturity: float | None = option(
        None,
        "Age in years at 50% maturity, for Jensen's estimator.",
        group="Other estimators",
        shown_default="from the curves",
        gt=0,
    )
    at_length: float | None = option(
        None,
        "Length in cm at which to give the estimators that depend on size.",
        group="Other estimators",
        shown_default="that of 50% maturity",
        needs="--growth LINF,K or --weight",
        gt=0,
    )
