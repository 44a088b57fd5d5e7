"""The settings of a cohort analysis."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from natmort.data.settings import TagSettings, Unit
from natmort.inputs.settings import (
    BY_LEVEL,
    CURVE,
    AssessmentSettings,
    Date,
    GrowthErrorSettings,
    GrowthSettings,
    LossSettings,
    SharesByLevel,
)
from natmort.settings import Names, Numbers, Share, Texts, as_several, option, redefined


def _texts(value: Any) -> Any:
    if isinstance(value, Mapping):
        return [f"{source}={item}" for source, item in value.items()]
    return [str(item) for item in as_several(value)]


def _lower_case(value: Any) -> Any:
    parts = value.split(",") if isinstance(value, str) else value
    return (
        [str(part).strip().lower() for part in parts] if isinstance(parts, list | tuple) else parts
    )


def _check_breaks(ages: tuple[float, ...]) -> tuple[float, ...]:
    if ages and not (len(ages) == 3 and 0 <= ages[0] <= ages[1] < ages[2] <= OLDEST_AGE):
        raise ValueError(
            "give three rising ages in years: where M levels off, where maturity starts and "
            "where it is complete, such as 1.25,3.25,6.5"
        )
    return ages


def _check_codes(codes: tuple[str, ...]) -> tuple[str, ...]:
    if codes and (len(codes) != 2 or codes[0].lower() == codes[1].lower()):
        raise ValueError("give the code for females and then that for males, such as 2,1")
    return codes


OLDEST_AGE = 200.0
Files = Annotated[tuple[Any, ...], BeforeValidator(as_several)]
BySource = Annotated[tuple[str, ...], BeforeValidator(_texts)]

_AGE, _TAGS, _MODEL = "Size and age", "Reporting and tag losses", "Model"
_AGED = "lengths to turn into ages"
_OTHER, _INTERVALS = "Other data", "Uncertainty"


class CohortSettings(GrowthErrorSettings, LossSettings, TagSettings, AssessmentSettings):
    tags: Any = redefined(
        TagSettings,
        "tags",
        "Tag file: MULTIFAN-CL, Stock Synthesis, or a table. By default that of --assessment.",
        default=None,
    )
    growth: Any = option(
        None,
        "Growth, to turn lengths into ages: LINF,K,T0 in cm, per year and years; richards:… or "
        "schnute:…; a table of length at age; or a 'growth' result with --length-at-age.",
        group=_AGE,
        metavar="LINF,K,T0",
        file=True,
        takes=CURVE,
        needs=_AGED,
    )
    female_growth: Any = option(
        None,
        "Growth of females.",
        group=_AGE,
        metavar="CURVE",
        shown_default="--growth",
        file=True,
        takes=CURVE,
        needs=_AGED,
    )
    male_growth: Any = option(
        None,
        "Growth of males.",
        group=_AGE,
        metavar="CURVE",
        shown_default="--growth",
        file=True,
        takes=CURVE,
        needs=_AGED,
    )
    length_at_age: Numbers = redefined(GrowthSettings, "length_at_age", group=_AGE, needs=_AGED)
    age_unit: Unit | None = redefined(
        GrowthSettings,
        "age_unit",
        "Unit of the ages in a table of growth.",
        group=_AGE,
        needs="a table of growth; in any other table, head the column age_quarters",
    )
    linf_sd: float | None = option(
        None,
        "Spread of individual L∞, in cm, for a sex ratio by length.",
        group=_AGE,
        shown_default="a growth result's, else 6% of L∞",
        gt=0,
        needs="a sex ratio by length",
    )
    age_from: Literal["column", "length"] | None = option(
        None,
        "Where release ages come from.",
        group=_AGE,
        shown_default="the column, and length where that is empty",
    )

    reporting: SharesByLevel = option(
        None,
        "Share of recaptured tags that are reported: a number from 0 to 1, or estimate; either "
        "of these by tag type and fishery, as 0.6,archival=0.7,archival:longline=estimate; a "
        "table; or a 'reporting' result. Required, unless --assessment gives it.",
        group=_TAGS,
        metavar="RATE",
        file=True,
        takes=BY_LEVEL,
    )
    share_reporting: Texts = option(
        (),
        "Estimate one rate for all of these, each a tag type, a fishery or TYPE:FISHERY. "
        "Repeat for more.",
        group=_TAGS,
        metavar="A,B",
        repeat=True,
    )
    m: Literal["broken-stick", "lorenzen", "spline"] = option(
        "broken-stick",
        "Shape of M by age. lorenzen goes as 1/length, and needs growth.",
        group=_MODEL,
    )
    breaks: Annotated[Numbers, AfterValidator(_check_breaks)] = option(
        (),
        "Ages in years at which M levels off, maturity starts, and maturity is complete.",
        group=_MODEL,
        metavar="1.25,3.25,6.5",
        shown_default="searched for",
    )
    by: Annotated[tuple[Literal["year", "sex"], ...], BeforeValidator(_lower_case)] = option(
        (),
        "Split cohorts by release year or sex, as well as by age and tag type. Use sex only if "
        "it was recorded at release.",
        group=_MODEL,
        metavar="year,sex",
    )
    sex_codes: Annotated[Names, AfterValidator(_check_codes)] = option(
        (),
        "How the tag file writes each sex.",
        group=_MODEL,
        metavar="FEMALE,MALE",
        shown_default="F or female, M or male",
        needs="--by sex, or a result by sex",
    )
    terminal_exploitation: Share = option(
        1.0,
        "Share of a cohort's survivors that is caught in the step of its last return.",
        group=_MODEL,
        metavar="SHARE",
        gt=0,
    )
    min_releases: float = option(
        1.0, "Leave out cohorts with fewer releases.", group=_MODEL, metavar="N", gt=0
    )
    step: Literal["month", "quarter", "year"] | None = option(
        None,
        "Step of time and age.",
        group=_MODEL,
        shown_default="quarter, or the data's if coarser",
    )
    first_step: float | None = option(
        None,
        "Share of the first step spent at liberty.",
        group=_MODEL,
        metavar="SHARE",
        shown_default="1 with dates, 0.5 for data binned by step",
        gt=0,
        le=1,
    )
    last: Date | None = option(
        None,
        "Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30.",
        group=_MODEL,
        metavar="DATE",
        shown_default="the step of the file's latest return",
    )

    other_m: Files = option(
        (),
        "Other studies' M per year: a table of age (years) or length, m, and any se and sex; or "
        "a 'fit' result. Repeat for more.",
        group=_OTHER,
        metavar="FILE",
        file=True,
        repeat=True,
    )
    sex_ratio: Files = option(
        (),
        "Table of age (years) or length, females, and total or males. Each file, or each value "
        "of its source column, is a source. Repeat for more.",
        group=_OTHER,
        metavar="FILE",
        file=True,
        repeat=True,
    )
    sex_ratio_weight: BySource = option(
        (),
        "What a source's counts are multiplied by. Repeat for more.",
        group=_OTHER,
        metavar="[SOURCE=]0.01",
        shown_default="1",
        repeat=True,
    )
    sex_ratio_range: BySource = option(
        (),
        "Lengths in cm, or ages in years, to use from a source; either end may be left out. "
        "Repeat for more.",
        group=_OTHER,
        metavar="[SOURCE=]110-200",
        shown_default="all",
        repeat=True,
    )
    score_m: Files = option(
        (),
        "An M per year to score against the same data, such as an assessment's: a table of age "
        "(years), m and any sex; a result; or an assessment. Repeat for more.",
        group=_OTHER,
        metavar="FILE",
        file=True,
        repeat=True,
    )
    f_at_age: Any = option(
        None,
        "Table of age (years), f (per year) and any fishery, to set expected returns beside "
        "those observed.",
        group=_OTHER,
        metavar="FILE",
        file=True,
    )

    growth_se: Numbers = redefined(GrowthErrorSettings, "growth_se", needs=_AGED)
    profile: str | None = option(
        None,
        "Refit over values of one reporting rate, as archival:longline, longline=0.4,0.6,0.8 or "
        "reporting=0.3:0.9:0.1, where reporting is every rate.",
        group=_INTERVALS,
        metavar="RATE[=VALUES]",
        shown_default="the estimated rate that moves M most, at 20 values",
    )

    @property
    def searches_breaks(self) -> bool:
        return self.m == "broken-stick" and not self.breaks
