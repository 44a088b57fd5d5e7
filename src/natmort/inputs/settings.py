"""The settings that name inputs, which several commands share."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from natmort.data.reading import Reading
from natmort.data.settings import TableSettings, Unit, reading_of
from natmort.settings import Numbers, Pairs, Settings, as_text, check_share, option, redefined

# What a fish is corrected for. Its event and length say where and how it is fished, and stay.
CONDITIONS = ("tagger", "station", "condition", "quality")
CURVE = "Source | Sequence[float] | Mapping[str, float]"
BY_LEVEL = "float | Source | Mapping[str, float | str]"
TAGS, UNCERTAINTY = "Reporting and tag losses", "Uncertainty"
MOST_AGES = 1000


def age_grid(text: str) -> tuple[list[float], float]:
    """The ages that FROM:TO:STEP names, and the step."""
    try:
        first, last, step = (float(part) for part in text.split(":"))
    except ValueError:
        raise ValueError(f"'{text}' is not FROM:TO:STEP in years, such as 0.25:9:0.25") from None
    if not (0 <= first <= last <= 1000 and 0 < step <= 1000):
        raise ValueError(f"'{text}' needs 0 ≤ FROM ≤ TO and a STEP above 0, all in years")
    if (last - first) / step >= MOST_AGES:
        raise ValueError(f"'{text}' gives over {MOST_AGES:,} ages; take a longer step")
    count = math.floor((last - first) / step + 1e-3) + 1
    return [round(first + place * step, 9) for place in range(count)], step


def _check_age_grid(text: str) -> str:
    age_grid(text)
    return text


def _by_level(value: Any) -> Any:
    """A number as a number, and a mapping or list as the text of its flag."""
    if isinstance(value, Mapping | list | tuple):
        return as_text(value)
    try:
        return float(value) if isinstance(value, str | int) or hasattr(value, "real") else value
    except (TypeError, ValueError):
        return value


def _share(value: Any) -> Any:
    return check_share(value) if isinstance(value, float) else value


AgeGrid = Annotated[str, AfterValidator(_check_age_grid)]
RatesByLevel = Annotated[Any, BeforeValidator(_by_level)]
SharesByLevel = Annotated[RatesByLevel, AfterValidator(_share)]
# A study file may hold a date, or a year as a number.
Date = Annotated[str, BeforeValidator(str)]


class AssessmentSettings(Settings):
    assessment: Any = option(
        None,
        "A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input that no "
        "other option gives.",
        group="Assessment",
        metavar="PATH",
        file=True,
        needs="an input that no other option gives",
    )


class GrowthSettings(Settings):
    growth: Any = option(
        None,
        "LINF,K[,T0] in cm and years; richards:linf=,k=,t0=,b=; schnute:l1=,l2=,a1=,a2=,k=,b=; "
        "a table of age and length; a 'growth' result; or an assessment's .ini or control file.",
        group="Biology",
        metavar="CURVE",
        takes=CURVE,
        file=True,
    )
    length_at_age: Numbers = option(
        (),
        "A point on a growth curve that has no T0, in years and cm.",
        group="Biology",
        metavar="AGE,LENGTH",
    )
    age_unit: Unit | None = option(
        None,
        "Unit of the ages in a table.",
        group="Reading",
        shown_default="year",
        needs="a table by age",
    )
    column: Pairs = redefined(TableSettings, "column")
    sheet: str | None = redefined(TableSettings, "sheet")
    length_unit: Literal["cm", "mm", "in"] | None = redefined(
        TableSettings,
        "length_unit",
        needs="a table of lengths: the numbers of a curve are always in cm",
        refused=True,
    )
    decimal: Literal["point", "comma"] | None = redefined(TableSettings, "decimal")
    encoding: str | None = redefined(TableSettings, "encoding")

    def reading(self) -> Reading:
        return reading_of(self)


class GrowthErrorSettings(Settings):
    """For a command that carries the error of growth into its answer."""

    growth_se: Numbers = option(
        (),
        "Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.",
        group=UNCERTAINTY,
        metavar="LINF,K[,CORR]",
        needs="rates by size, or ages that come from lengths",
    )


class BiologySettings(GrowthSettings, AssessmentSettings):
    stock: str | None = option(
        None,
        "Take the biology of a yellowfin stock: yft-io, yft-atl, yft-wcpo or yft-epo. The other "
        "options override its parts.",
        group="Biology",
        metavar="NAME",
        needs="a curve that no other option gives",
    )
    maturity: Any = option(
        None,
        "logistic:l50=,l95=, logistic:l50=,slope= or richards:m=,kappa=,chi= by length in cm; or "
        "a table.",
        group="Biology",
        metavar="CURVE",
        takes=CURVE,
        file=True,
    )
    weight: Any = option(
        None,
        "A,B for weight = A × length^B, in kg and cm; or a table.",
        group="Biology",
        metavar="CURVE",
        takes=CURVE,
        file=True,
    )


class LossSettings(Settings):
    """What stands between a tag's release and its report."""

    fisheries: Any = option(
        None,
        "Table of fishery and group, to treat the fisheries of a group as one.",
        group=TAGS,
        metavar="FILE",
        file=True,
    )
    shedding: SharesByLevel = option(
        None,
        "Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03, or "
        "a 'shedding' result.",
        group=TAGS,
        metavar="SHARE",
        shown_default="none",
        file=True,
        takes=BY_LEVEL,
    )
    shedding_rate: RatesByLevel = option(
        None,
        "Tag loss per year at liberty: a number, or numbers by tag type.",
        group=TAGS,
        metavar="RATE",
        shown_default="none",
        takes=BY_LEVEL,
    )
    tag_mortality: SharesByLevel = option(
        None,
        "Share of fish killed by tagging: a number, or numbers by tag type.",
        group=TAGS,
        metavar="SHARE",
        shown_default="none",
        takes=BY_LEVEL,
    )
    reporting_se: float | None = option(
        None, "Standard error of --reporting.", group=UNCERTAINTY, ge=0, lt=1
    )
    shedding_se: float | None = option(
        None, "Standard error of --shedding.", group=UNCERTAINTY, ge=0, lt=1
    )
    shedding_rate_se: float | None = option(
        None, "Standard error of --shedding-rate, per year.", group=UNCERTAINTY, ge=0
    )
    tag_mortality_se: float | None = option(
        None, "Standard error of --tag-mortality.", group=UNCERTAINTY, ge=0, lt=1
    )
