"""The settings of a tag fit."""

from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from natmort.data.settings import TagSettings, Unit
from natmort.inputs.settings import (
    BY_LEVEL,
    CURVE,
    TAGS,
    UNCERTAINTY,
    AssessmentSettings,
    Date,
    LossSettings,
    SharesByLevel,
)
from natmort.settings import (
    Increasing,
    ManyFitsSettings,
    Names,
    Numbers,
    Share,
    Texts,
    as_several,
    option,
)

# As a first step: releases are spread evenly over the month, quarter or year that dates them.
SPREAD = "spread"


def _share_or_spread(value: Any) -> Any:
    if value is None or value == SPREAD:
        return value
    try:
        if 0 < float(value) <= 1:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"cannot use '{value}'; give a share above 0 and at most 1, or {SPREAD}")


def _listed(value: Any) -> Any:
    return value if isinstance(value, str) else [str(part) for part in as_several(value)]


def _time_or_table(value: Any) -> Any:
    return f"{value:g}" if isinstance(value, Real) else value


Dates = Annotated[Names, BeforeValidator(_listed)]

_SIZE, _MODEL = "Size and age", "Model"
_TIME, _PRIOR = "Time and mixing", "Life history"
_TWO_STAGE = "--m two-stage"
WHAT_REPORTING_IS = "the share of recaptured tags that are reported, as in --reporting 0.6"
_LET_GO = "returns with the fate released, and the command fit"
# What studies and results of format 1 took for granted.
FORMAT_1_DEFAULTS: dict[str, Any] = {
    "event_effects": False,
    "log_intervals": True,
    "follow": "4y",
    "mixing": "1q",
    "first_step": SPREAD,
}


class ModelSettings(ManyFitsSettings):
    """How tags are fitted, whatever files they and the inputs came from."""

    classes: Increasing = option(
        (),
        "Inner edges of the size classes, in cm. A fish on an edge is in the class above.",
        group=_SIZE,
        metavar="41,51,61",
        shown_default="chosen from the data",
        needs="lengths, and rates that do not go by age alone",
    )
    age_classes: Increasing = option(
        (),
        "Inner edges of the age classes, in years.",
        group=_SIZE,
        metavar="1,2,3",
        shown_default="chosen from the data",
        needs="a formula with age",
    )
    transition_sd: str | None = option(
        None,
        "Spread of one step's growth in the Brownie model, in cm: a number, or "
        "SD@LENGTH,SD@LENGTH.",
        group=_SIZE,
        metavar="SD",
        shown_default="from the class width and --linf-sd",
        needs="--model brownie",
    )

    model: Literal["attrition", "brownie"] = option(
        "attrition", "Growth along paths, or by a transition matrix.", group=_MODEL
    )
    m: str | None = option(
        None,
        "Formula for log M, of 1, curve, size, age, time, year, season, programme, period, "
        "lorenzen, power, two-stage, spline, spline(age) or any release column, joined by +, : "
        "or *.",
        group=_MODEL,
        metavar="FORMULA",
        shown_default="curve; size with --classes or an --f by class; without lengths, age or 1",
    )
    f: str | None = option(
        None,
        "Formula for log F, which may also have fishery, fate and effort.",
        group=_MODEL,
        metavar="FORMULA",
        shown_default="curve+time; time with --selectivity, or with no growth curve or ages",
    )
    split: Dates = option(
        (),
        "Dates on which the factor period changes.",
        group=_MODEL,
        metavar="2011",
        needs="a formula with period",
        takes="object",
    )
    split_by: Literal["calendar", "release"] = option(
        "calendar",
        "Whether period goes by the date itself or by release date.",
        group=_MODEL,
        needs="a formula with period",
    )
    share_m: Texts = option(
        (),
        "Classes between these edges share one M, in one level only if named. Repeat for more.",
        group=_MODEL,
        metavar="[LEVEL:]51-71",
        repeat=True,
        needs="size or age in --m",
    )
    share_f: Texts = option(
        (),
        "The same for F.",
        group=_MODEL,
        metavar="[LEVEL:]51-71",
        repeat=True,
        needs="size or age in --f",
    )
    selectivity_peak: float | None = option(
        None,
        "No class has more F than the one with this length (or age, if F is by age).",
        group=_MODEL,
        metavar="CM",
    )
    likelihood: Literal["quasi-poisson", "multinomial", "negbin"] = option(
        "quasi-poisson", "Likelihood of the returns.", group=_MODEL
    )
    smooth: bool = option(
        True,
        "Weak penalties across sizes, ages and times.",
        group=_MODEL,
        needs="classes or time in a formula, or event effects by default",
    )
    event_effects: bool | None = option(
        None,
        "Let each tagging event be fished harder or less than the others, by chance.",
        group=_MODEL,
        shown_default="on with ten events or more, but off under a preset, another likelihood, "
        "--no-smooth, or event in --f",
    )
    preset: Literal["hampton-2000", "peatman-2022"] | None = option(
        None, "A paper's settings for the chosen model; other options override them.", group=_MODEL
    )

    step: Literal["month", "quarter", "year"] | None = option(
        None, "Time step.", group=_TIME, shown_default="quarter, or the data's if coarser"
    )
    substeps: int = option(
        3,
        "Parts of a step in the attrition model.",
        group=_TIME,
        ge=1,
        le=24,
        needs="--model attrition, and rates that change with size, age or time",
    )
    follow: str = option(
        "auto",
        "Time followed after release: steps, or as 4y, 16q or 48m. auto takes at least four years, "
        "enough for 99% of the returns, and all of a recovery matrix.",
        group=_TIME,
        metavar="TIME|auto",
    )
    first_step: Annotated[float | str | None, BeforeValidator(_share_or_spread)] = option(
        None,
        "Share of the first step spent at liberty; or spread, for fish released all through their "
        "month, quarter or year.",
        group=_TIME,
        metavar="SHARE",
        shown_default="1 with dates or a recovery matrix, 0.5 for other data binned by step",
    )
    last: Date | None = option(
        None,
        "Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30.",
        group=_TIME,
        metavar="DATE",
        shown_default="the step of the file's latest return",
    )
    mixing: Annotated[Any, BeforeValidator(_time_or_table)] = option(
        None,
        "Time before tagged fish are mixed: steps, a time such as 2m, auto, a table of event and "
        "mixing, or assessment.",
        group=_TIME,
        metavar="TIME|auto|FILE",
        shown_default="the assessment's, else 1q, or 0 for a recovery matrix",
        file=True,
        takes="object",
    )
    mixing_by: Literal["class", "cohort"] = option(
        "class",
        "What shares an F while mixing, within an event.",
        group=_TIME,
        needs="--model attrition, a mixing period, and lengths or ages",
    )
    mixing_test: Literal["aic", "likelihood-ratio"] = option(
        "aic", "How --mixing auto chooses.", group=_TIME, needs="--mixing auto"
    )
    max_mixing: str = option(
        "1y",
        "Longest period that --mixing auto tries.",
        group=_TIME,
        metavar="TIME",
        needs="--mixing auto",
    )
    event: str | None = option(
        None,
        "What shares a fate: a column, time (all releases of a step) or all.",
        group=_TIME,
        metavar="COLUMN|time|all",
        shown_default="the file's events, else release month and region",
    )

    adult_length: float | None = option(
        None,
        "Length at which the prior on adult M applies, in cm.",
        group=_PRIOR,
        metavar="CM",
        shown_default="the mature ages, or else 0.75 of L∞; for classes, the top one",
        gt=0,
        needs="--prior, and an M by size or age that is not two-stage",
    )
    intervals: Literal["jackknife", "bootstrap", "profile", "hessian"] = option(
        "jackknife", "How the 95% intervals are made.", group=UNCERTAINTY
    )
    log_intervals: bool = option(
        False,
        "Make intervals of M symmetric on the log scale, as in the published models.",
        group=UNCERTAINTY,
        needs="--intervals jackknife or hessian",
    )
    replicates: int = option(
        1000, "Bootstrap replicates.", group=UNCERTAINTY, ge=20, needs="--intervals bootstrap"
    )
    resample: Literal["event", "fish"] = option(
        "event", "What the bootstrap draws.", group=UNCERTAINTY, needs="--intervals bootstrap"
    )
    profile: str | None = option(
        None,
        "Refit over values of reporting, shedding, shedding-rate, tag-mortality, linf, k or "
        "linf-sd, as reporting=0.3:0.9:0.1 or reporting=0.4,0.6.",
        group=UNCERTAINTY,
        metavar="INPUT=VALUES",
    )
    defaults: int = option(
        3,
        "Whose defaults decide the model: 3 is this version's, and 2 those of natmort 0.1, with "
        "which older studies are repeated.",
        group=_MODEL,
        metavar="2|3",
        ge=2,
        le=3,
    )

    @property
    def learns_fishing(self) -> bool:
        """Whether the returns may add to F's model. A published method stays as it was."""
        return self.smooth and not self.preset and self.defaults >= 3

    @property
    def has_paths(self) -> bool:
        """Whether fish grow along their own curves, and do not jump between classes each step."""
        return self.model == "attrition"


class InputSettings(LossSettings):
    """What a tag fit takes as given."""

    growth: Any = option(
        None,
        "Growth, needed for sizes: LINF,K[,T0] in cm, per year and years; richards:… or "
        "schnute:…; a table of length at age; or a 'growth' result.",
        group=_SIZE,
        metavar="LINF,K[,T0]",
        file=True,
        needs="lengths or ages at release",
        takes=CURVE,
    )
    female_growth: Any = option(
        None,
        "Growth of females, where the sexes differ.",
        group=_SIZE,
        metavar="LINF,K[,T0]",
        shown_default="--growth",
        file=True,
        needs="rates by size, or ages that come from lengths",
        takes=CURVE,
    )
    male_growth: Any = option(
        None,
        "Growth of males, where the sexes differ.",
        group=_SIZE,
        metavar="LINF,K[,T0]",
        shown_default="--growth",
        file=True,
        needs="rates by size, or ages that come from lengths",
        takes=CURVE,
    )
    sex_codes: Names = option(
        (),
        "How the tag file writes each sex.",
        group=_SIZE,
        metavar="FEMALE,MALE",
        shown_default="F or female, M or male",
        needs="--female-growth or --male-growth, and a column of sex",
    )
    length_at_age: Numbers = option(
        (), "A point on the growth curve, in place of T0.", group=_SIZE, metavar="YEARS,CM"
    )
    age_unit: Unit | None = option(
        None,
        "Unit of the ages in a biology table.",
        group=_SIZE,
        shown_default="year",
        needs="a table by age",
    )
    linf_sd: float | None = option(
        None,
        "Spread of individual L∞, in cm; 0 gives one growth path.",
        group=_SIZE,
        shown_default="a growth result's, else 6% of L∞",
        ge=0,
        needs="rates by size, and no --transition-sd",
    )
    reporting: SharesByLevel = option(
        None,
        "Share of recaptured tags that are reported: a number from 0 to 1; numbers by fishery, "
        "fate, tag type or reward, as 0.6,longline=0.3; a table; or a 'reporting' result. It is "
        "required, unless --assessment gives it.",
        group=TAGS,
        metavar="RATE",
        file=True,
        takes=BY_LEVEL,
    )
    hooking_mortality: Share | None = option(
        None,
        "Share of the fish that are caught and let go that die of it. It moves deaths from "
        "fishing and survival, and not M.",
        group=TAGS,
        metavar="SHARE",
        shown_default="none",
        needs=_LET_GO,
    )
    hooking_mortality_se: float | None = option(
        None, "Standard error of --hooking-mortality.", group=UNCERTAINTY, ge=0, lt=1, needs=_LET_GO
    )
    corrections: Any = option(
        None, "A 'conditions' result, to correct releases.", group=TAGS, metavar="DIR", file=True
    )
    movement: Any = option(
        None,
        "A 'movement' result of these tags, which says how much fishing each event's fish met.",
        group=_MODEL,
        metavar="DIR",
        file=True,
    )
    effort: Any = option(
        None, "Table of effort, for the term effort.", group=_MODEL, metavar="FILE", file=True
    )
    selectivity: Any = option(
        None,
        "A known shape of F: knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or "
        "dome:peak=,left=,right=; a table by length or age, and perhaps fishery and year; or "
        "assessment.",
        group=_MODEL,
        metavar="CURVE|FILE",
        shown_default="F is a free curve",
        file=True,
        takes="object",
    )
    prior: Any = option(
        None, "A 'prior' result, to join to the tags.", group=_PRIOR, metavar="DIR", file=True
    )
    maturity: Any = option(
        None,
        "Maturity by length, for two-stage or to place a prior: logistic:l50=,slope= or "
        "richards:m=,kappa=,chi=, or a table.",
        group=_PRIOR,
        metavar="CURVE",
        file=True,
        needs=f"{_TWO_STAGE}, or --prior on a curve of M with no --adult-length",
        takes=CURVE,
    )
    weight: Any = option(
        None,
        "Weight A × L^B in kg and cm, or a table. It gives two-stage a prior on juvenile M.",
        group=_PRIOR,
        metavar="A,B",
        file=True,
        needs=_TWO_STAGE,
        takes=CURVE,
    )
    first_mature: float | None = option(
        None,
        "Length at first maturity, for two-stage.",
        group=_PRIOR,
        metavar="CM",
        shown_default="that at 5% maturity",
        gt=0,
        needs=_TWO_STAGE,
    )

    growth_se: Numbers = option(
        (),
        "Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.",
        group=UNCERTAINTY,
        metavar="LINF,K[,CORR]",
        needs="rates by size, or ages that come from lengths",
    )


class FitSettings(ModelSettings, InputSettings, AssessmentSettings, TagSettings):
    tags: Any = option(
        None,
        "Tag file: MULTIFAN-CL, Stock Synthesis, or a table. By default that of --assessment.",
        positional=True,
        file=True,
    )

    @model_validator(mode="after")
    def _check_required(self) -> Self:
        if self.assessment is None and self.tags is None:
            raise ValueError("TAGS is required: name a tag file first, or give --assessment")
        if self.assessment is None and self.reporting is None:
            raise ValueError(f"--reporting is required: {WHAT_REPORTING_IS}")
        return self
