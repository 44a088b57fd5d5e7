# Written by `python -m natmort.api.signatures` from the settings. Do not edit.

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from natmort.api.result import Result

Path: TypeAlias = str | PathLike[str]
Source: TypeAlias = Path | pd.DataFrame | Result
Numbers: TypeAlias = float | str | Sequence[float] | np.ndarray
Names: TypeAlias = float | str | Sequence[float | str]
Pairs: TypeAlias = Names | Mapping[str, Any]

def example(
    folder: Path | None = None,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    seed: int | None = None,
) -> Result:
    """Try natmort on simulated fish, and see the truth beside each estimate.

    Writes the tags and a study file into a folder, runs the study, and saves its report
    there.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    folder: Folder for the tags, the study file and the results. [default: natmort-example]
    seed: Seed of the random numbers. [default: 1]
    """

def describe(
    tags: Source,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    json: bool | None = None,
) -> Result:
    """Show what a tag file holds, how it was read, and what looks wrong.

    Gives releases and return rates by programme, year and length, times at liberty, and a
    count of the rows left out for each reason. --out lists those rows, and the doubtful
    ones.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Tag file: MULTIFAN-CL, Stock Synthesis, or a table. [required]
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    json: Print the totals as JSON, in place of the tables.
    """

def fit(
    tags: Source | None = None,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    assessment: Source | None = None,
    fisheries: Source | None = None,
    shedding: float | Source | Mapping[str, float | str] | None = None,
    shedding_rate: float | Source | Mapping[str, float | str] | None = None,
    tag_mortality: float | Source | Mapping[str, float | str] | None = None,
    reporting_se: float | None = None,
    shedding_se: float | None = None,
    shedding_rate_se: float | None = None,
    tag_mortality_se: float | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    female_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    male_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    sex_codes: Names | None = None,
    length_at_age: Numbers | None = None,
    age_unit: Literal["month", "quarter", "year"] | None = None,
    linf_sd: float | None = None,
    reporting: float | Source | Mapping[str, float | str] | None = None,
    hooking_mortality: float | None = None,
    hooking_mortality_se: float | None = None,
    corrections: Source | None = None,
    movement: Source | None = None,
    effort: Source | None = None,
    selectivity: object | None = None,
    prior: Source | None = None,
    maturity: Source | Sequence[float] | Mapping[str, float] | None = None,
    weight: Source | Sequence[float] | Mapping[str, float] | None = None,
    first_mature: float | None = None,
    growth_se: Numbers | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | float | None = None,
    classes: Numbers | None = None,
    age_classes: Numbers | None = None,
    transition_sd: str | float | None = None,
    model: Literal["attrition", "brownie"] | None = None,
    m: str | float | None = None,
    f: str | float | None = None,
    split: object | None = None,
    split_by: Literal["calendar", "release"] | None = None,
    share_m: Pairs | None = None,
    share_f: Pairs | None = None,
    selectivity_peak: float | None = None,
    likelihood: Literal["multinomial", "negbin", "quasi-poisson"] | None = None,
    smooth: bool | None = None,
    event_effects: bool | None = None,
    preset: Literal["hampton-2000", "peatman-2022"] | None = None,
    step: Literal["month", "quarter", "year"] | None = None,
    substeps: int | None = None,
    follow: str | float | None = None,
    first_step: float | None = None,
    last: str | float | None = None,
    mixing: object | None = None,
    mixing_by: Literal["class", "cohort"] | None = None,
    mixing_test: Literal["aic", "likelihood-ratio"] | None = None,
    max_mixing: str | float | None = None,
    event: str | float | None = None,
    adult_length: float | None = None,
    intervals: Literal["bootstrap", "hessian", "jackknife", "profile"] | None = None,
    log_intervals: bool | None = None,
    replicates: int | None = None,
    resample: Literal["event", "fish"] | None = None,
    profile: str | float | None = None,
    defaults: int | None = None,
) -> Result:
    """Estimate M and F from tags, by size, age or any factor.

    Rates are per year and lengths in cm. The default is a tag attrition model over growth
    paths, with intervals from a jackknife by tagging event.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Tag file: MULTIFAN-CL, Stock Synthesis, or a table. By default that of --assessment.
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    assessment: A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input
        that no other option gives.
    fisheries: Table of fishery and group, to treat the fisheries of a group as one.
    shedding: Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03,
        or a 'shedding' result. [default: none]
    shedding_rate: Tag loss per year at liberty: a number, or numbers by tag type. [default: none]
    tag_mortality: Share of fish killed by tagging: a number, or numbers by tag type. [default:
        none]
    reporting_se: Standard error of --reporting.
    shedding_se: Standard error of --shedding.
    shedding_rate_se: Standard error of --shedding-rate, per year.
    tag_mortality_se: Standard error of --tag-mortality.
    growth: Growth, needed for sizes: LINF,K[,T0] in cm, per year and years; richards:… or
        schnute:…; a table of length at age; or a 'growth' result.
    female_growth: Growth of females, where the sexes differ. [default: --growth]
    male_growth: Growth of males, where the sexes differ. [default: --growth]
    sex_codes: How the tag file writes each sex. [default: F or female, M or male]
    length_at_age: A point on the growth curve, in place of T0.
    age_unit: Unit of the ages in a biology table. [default: year]
    linf_sd: Spread of individual L∞, in cm; 0 gives one growth path. [default: a growth result's,
        else 6% of L∞]
    reporting: Share of recaptured tags that are reported: a number from 0 to 1; numbers by fishery,
        fate, tag type or reward, as 0.6,longline=0.3; a table; or a 'reporting' result. It is
        required, unless --assessment gives it.
    hooking_mortality: Share of the fish that are caught and let go that die of it. It moves deaths
        from fishing and survival, and not M. [default: none]
    hooking_mortality_se: Standard error of --hooking-mortality.
    corrections: A 'conditions' result, to correct releases.
    movement: A 'movement' result of these tags, which says how much fishing each event's fish met.
    effort: Table of effort, for the term effort.
    selectivity: A known shape of F: knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or
        dome:peak=,left=,right=; a table by length or age, and perhaps fishery and year; or
        assessment. [default: F is a free curve]
    prior: A 'prior' result, to join to the tags.
    maturity: Maturity by length, for two-stage or to place a prior: logistic:l50=,slope= or
        richards:m=,kappa=,chi=, or a table.
    weight: Weight A × L^B in kg and cm, or a table. It gives two-stage a prior on juvenile M.
    first_mature: Length at first maturity, for two-stage. [default: that at 5% maturity]
    growth_se: Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.
    seed: Seed of the random numbers. [default: 1]
    workers: Local processes. [default: all cores]
    scheduler: Dask scheduler to use in place of local processes.
    classes: Inner edges of the size classes, in cm. A fish on an edge is in the class above.
        [default: chosen from the data]
    age_classes: Inner edges of the age classes, in years. [default: chosen from the data]
    transition_sd: Spread of one step's growth in the Brownie model, in cm: a number, or
        SD@LENGTH,SD@LENGTH. [default: from the class width and --linf-sd]
    model: Growth along paths, or by a transition matrix. [default: attrition]
    m: Formula for log M, of 1, curve, size, age, time, year, season, programme, period, lorenzen,
        power, two-stage, spline, spline(age) or any release column, joined by +, : or *. [default:
        curve; size with --classes or an --f by class; without lengths, age or 1]
    f: Formula for log F, which may also have fishery, fate and effort. [default: curve+time; time
        with --selectivity, or with no growth curve or ages]
    split: Dates on which the factor period changes.
    split_by: Whether period goes by the date itself or by release date. [default: calendar]
    share_m: Classes between these edges share one M, in one level only if named. Repeat for more.
    share_f: The same for F.
    selectivity_peak: No class has more F than the one with this length (or age, if F is by age).
    likelihood: Likelihood of the returns. [default: quasi-poisson]
    smooth: Weak penalties across sizes, ages and times. [default: on]
    event_effects: Let each tagging event be fished harder or less than the others, by chance.
        [default: on with ten events or more, but off under a preset, another likelihood, --no-
        smooth, or event in --f]
    preset: A paper's settings for the chosen model; other options override them.
    step: Time step. [default: quarter, or the data's if coarser]
    substeps: Parts of a step in the attrition model. [default: 3]
    follow: Time followed after release: steps, or as 4y, 16q or 48m. auto takes at least four
        years, enough for 99% of the returns, and all of a recovery matrix. [default: auto]
    first_step: Share of the first step spent at liberty; or spread, for fish released all through
        their month, quarter or year. [default: 1 with dates or a recovery matrix, 0.5 for other
        data binned by step]
    last: Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30. [default: the
        step of the file's latest return]
    mixing: Time before tagged fish are mixed: steps, a time such as 2m, auto, a table of event and
        mixing, or assessment. [default: the assessment's, else 1q, or 0 for a recovery matrix]
    mixing_by: What shares an F while mixing, within an event. [default: class]
    mixing_test: How --mixing auto chooses. [default: aic]
    max_mixing: Longest period that --mixing auto tries. [default: 1y]
    event: What shares a fate: a column, time (all releases of a step) or all. [default: the file's
        events, else release month and region]
    adult_length: Length at which the prior on adult M applies, in cm. [default: the mature ages, or
        else 0.75 of L∞; for classes, the top one]
    intervals: How the 95% intervals are made. [default: jackknife]
    log_intervals: Make intervals of M symmetric on the log scale, as in the published models.
    replicates: Bootstrap replicates. [default: 1000]
    resample: What the bootstrap draws. [default: event]
    profile: Refit over values of reporting, shedding, shedding-rate, tag-mortality, linf, k or
        linf-sd, as reporting=0.3:0.9:0.1 or reporting=0.4,0.6.
    defaults: Whose defaults decide the model: 3 is this version's, and 2 those of natmort 0.1, with
        which older studies are repeated. [default: 3]
    """

def compare(
    tags: Source | None = None,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    assessment: Source | None = None,
    fisheries: Source | None = None,
    shedding: float | Source | Mapping[str, float | str] | None = None,
    shedding_rate: float | Source | Mapping[str, float | str] | None = None,
    tag_mortality: float | Source | Mapping[str, float | str] | None = None,
    reporting_se: float | None = None,
    shedding_se: float | None = None,
    shedding_rate_se: float | None = None,
    tag_mortality_se: float | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    female_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    male_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    sex_codes: Names | None = None,
    length_at_age: Numbers | None = None,
    age_unit: Literal["month", "quarter", "year"] | None = None,
    linf_sd: float | None = None,
    reporting: float | Source | Mapping[str, float | str] | None = None,
    hooking_mortality: float | None = None,
    hooking_mortality_se: float | None = None,
    corrections: Source | None = None,
    movement: Source | None = None,
    effort: Source | None = None,
    selectivity: object | None = None,
    prior: Source | None = None,
    maturity: Source | Sequence[float] | Mapping[str, float] | None = None,
    weight: Source | Sequence[float] | Mapping[str, float] | None = None,
    first_mature: float | None = None,
    growth_se: Numbers | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | float | None = None,
    classes: Numbers | None = None,
    age_classes: Numbers | None = None,
    transition_sd: str | float | None = None,
    model: Literal["attrition", "brownie"] | None = None,
    m: str | float | None = None,
    f: str | float | None = None,
    split: object | None = None,
    split_by: Literal["calendar", "release"] | None = None,
    share_m: Pairs | None = None,
    share_f: Pairs | None = None,
    selectivity_peak: float | None = None,
    likelihood: Literal["multinomial", "negbin", "quasi-poisson"] | None = None,
    smooth: bool | None = None,
    event_effects: bool | None = None,
    preset: Literal["hampton-2000", "peatman-2022"] | None = None,
    step: Literal["month", "quarter", "year"] | None = None,
    substeps: int | None = None,
    follow: str | float | None = None,
    first_step: float | None = None,
    last: str | float | None = None,
    mixing: object | None = None,
    mixing_by: Literal["class", "cohort"] | None = None,
    mixing_test: Literal["aic", "likelihood-ratio"] | None = None,
    max_mixing: str | float | None = None,
    event: str | float | None = None,
    adult_length: float | None = None,
    intervals: Literal["bootstrap", "hessian", "jackknife", "profile"] | None = None,
    log_intervals: bool | None = None,
    replicates: int | None = None,
    resample: Literal["event", "fish"] | None = None,
    profile: str | float | None = None,
    defaults: int | None = None,
    vary: Pairs,
) -> Result:
    """Fit a grid of tag models, rank them and average M.

    Only fits whose likelihoods cover the same data are ranked against each other. The
    rest are set side by side, as sensitivity.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Tag file: MULTIFAN-CL, Stock Synthesis, or a table. By default that of --assessment.
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    assessment: A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input
        that no other option gives.
    fisheries: Table of fishery and group, to treat the fisheries of a group as one.
    shedding: Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03,
        or a 'shedding' result. [default: none]
    shedding_rate: Tag loss per year at liberty: a number, or numbers by tag type. [default: none]
    tag_mortality: Share of fish killed by tagging: a number, or numbers by tag type. [default:
        none]
    reporting_se: Standard error of --reporting.
    shedding_se: Standard error of --shedding.
    shedding_rate_se: Standard error of --shedding-rate, per year.
    tag_mortality_se: Standard error of --tag-mortality.
    growth: Growth, needed for sizes: LINF,K[,T0] in cm, per year and years; richards:… or
        schnute:…; a table of length at age; or a 'growth' result.
    female_growth: Growth of females, where the sexes differ. [default: --growth]
    male_growth: Growth of males, where the sexes differ. [default: --growth]
    sex_codes: How the tag file writes each sex. [default: F or female, M or male]
    length_at_age: A point on the growth curve, in place of T0.
    age_unit: Unit of the ages in a biology table. [default: year]
    linf_sd: Spread of individual L∞, in cm; 0 gives one growth path. [default: a growth result's,
        else 6% of L∞]
    reporting: Share of recaptured tags that are reported: a number from 0 to 1; numbers by fishery,
        fate, tag type or reward, as 0.6,longline=0.3; a table; or a 'reporting' result. It is
        required, unless --assessment gives it. Required, unless it is varied.
    hooking_mortality: Share of the fish that are caught and let go that die of it. It moves deaths
        from fishing and survival, and not M. [default: none]
    hooking_mortality_se: Standard error of --hooking-mortality.
    corrections: A 'conditions' result, to correct releases.
    movement: A 'movement' result of these tags, which says how much fishing each event's fish met.
    effort: Table of effort, for the term effort.
    selectivity: A known shape of F: knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or
        dome:peak=,left=,right=; a table by length or age, and perhaps fishery and year; or
        assessment. [default: F is a free curve]
    prior: A 'prior' result, to join to the tags.
    maturity: Maturity by length, for two-stage or to place a prior: logistic:l50=,slope= or
        richards:m=,kappa=,chi=, or a table.
    weight: Weight A × L^B in kg and cm, or a table. It gives two-stage a prior on juvenile M.
    first_mature: Length at first maturity, for two-stage. [default: that at 5% maturity]
    growth_se: Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.
    seed: Seed of the random numbers. [default: 1]
    workers: Local processes. [default: all cores]
    scheduler: Dask scheduler to use in place of local processes.
    classes: Inner edges of the size classes, in cm. A fish on an edge is in the class above.
        [default: chosen from the data]
    age_classes: Inner edges of the age classes, in years. [default: chosen from the data]
    transition_sd: Spread of one step's growth in the Brownie model, in cm: a number, or
        SD@LENGTH,SD@LENGTH. [default: from the class width and --linf-sd]
    model: Growth along paths, or by a transition matrix. [default: attrition]
    m: Formula for log M, of 1, curve, size, age, time, year, season, programme, period, lorenzen,
        power, two-stage, spline, spline(age) or any release column, joined by +, : or *. [default:
        curve; size with --classes or an --f by class; without lengths, age or 1]
    f: Formula for log F, which may also have fishery, fate and effort. [default: curve+time; time
        with --selectivity, or with no growth curve or ages]
    split: Dates on which the factor period changes.
    split_by: Whether period goes by the date itself or by release date. [default: calendar]
    share_m: Classes between these edges share one M, in one level only if named. Repeat for more.
    share_f: The same for F.
    selectivity_peak: No class has more F than the one with this length (or age, if F is by age).
    likelihood: Likelihood of the returns. [default: quasi-poisson]
    smooth: Weak penalties across sizes, ages and times. [default: on]
    event_effects: Let each tagging event be fished harder or less than the others, by chance.
        [default: on with ten events or more, but off under a preset, another likelihood, --no-
        smooth, or event in --f]
    preset: A paper's settings for the chosen model; other options override them.
    step: Time step. [default: quarter, or the data's if coarser]
    substeps: Parts of a step in the attrition model. [default: 3]
    follow: Time followed after release: steps, or as 4y, 16q or 48m. auto takes at least four
        years, enough for 99% of the returns, and all of a recovery matrix. [default: auto]
    first_step: Share of the first step spent at liberty; or spread, for fish released all through
        their month, quarter or year. [default: 1 with dates or a recovery matrix, 0.5 for other
        data binned by step]
    last: Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30. [default: the
        step of the file's latest return]
    mixing: Time before tagged fish are mixed: steps, a time such as 2m, auto, a table of event and
        mixing, or assessment. [default: the assessment's, else 1q, or 0 for a recovery matrix]
    mixing_by: What shares an F while mixing, within an event. [default: class]
    mixing_test: How --mixing auto chooses. [default: aic]
    max_mixing: Longest period that --mixing auto tries. [default: 1y]
    event: What shares a fate: a column, time (all releases of a step) or all. [default: the file's
        events, else release month and region]
    adult_length: Length at which the prior on adult M applies, in cm. [default: the mature ages, or
        else 0.75 of L∞; for classes, the top one]
    intervals: How the 95% intervals are made. [default: jackknife]
    log_intervals: Make intervals of M symmetric on the log scale, as in the published models.
    replicates: Bootstrap replicates. [default: 1000]
    resample: What the bootstrap draws. [default: event]
    profile: Refit over values of reporting, shedding, shedding-rate, tag-mortality, linf, k or
        linf-sd, as reporting=0.3:0.9:0.1 or reporting=0.4,0.6.
    defaults: Whose defaults decide the model: 3 is this version's, and 2 those of natmort 0.1, with
        which older studies are repeated. [default: 3]
    vary: One value of any setting of fit; 'none' leaves it unset. Repeat for more: every
        combination is fitted. [required]
    """

def growth(
    tags: Source,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    model: Literal["fabens", "individual"] | None = None,
    min_days: float | None = None,
    outliers: float | None = None,
) -> Result:
    """Estimate growth from the length increments of tagged fish.

    Gives von Bertalanffy's L∞ and K, the spread of L∞ between fish, and the measurement
    error. 'natmort fit --growth DIR' uses them with their uncertainty.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Table of measured returns: release_length, recapture_length, and release_date with
        recapture_date, or days_at_liberty, or years_at_liberty. [required]
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    model: Whether L∞ varies between fish, or all scatter is measurement error. [default:
        individual]
    min_days: Leave out fish at liberty for fewer days. [default: 0]
    outliers: Leave out fish whose increment is more than this many sd from the curve, and refit.
        [default: keep all]
    """

def shedding(
    tags: Source,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    model: Literal["at-release", "both", "continuous"] | None = None,
    by: Names | None = None,
) -> Result:
    """Estimate tag shedding from the returns of double-tagged fish.

    Gives the share of tags lost at release and the rate of loss per year after it.
    'natmort fit --shedding DIR' uses them with their uncertainty.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Table of double-tagged fish: tags_returned or the two tag numbers at recapture, and
        release_date with recapture_date, or days_at_liberty, or years_at_liberty. [required]
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    model: When tags are lost. The output compares all three. [default: both]
    by: Also estimate by these columns, such as tagger. [default: any that matter]
    """

def reporting(
    tags: Source,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    method: Literal["catch-ratio", "rewards", "seeded"] | None = None,
    by: Names | None = None,
    high_reward: Names | None = None,
    standard_reward: Names | None = None,
    catch: Source | None = None,
    fisheries: Source | None = None,
    reference: str | float | None = None,
    mixing_quarters: Numbers | None = None,
) -> Result:
    """Estimate the share of recaptured tags that is reported.

    From tags seeded into catches, or from tags with a high reward (--high-reward).
    'natmort fit --reporting DIR' uses either with its uncertainty. Catch ratios give only
    one fishery's rate relative to another's.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Table of seeded tags (recaptured, and any covariates); of releases with their reward; or
        of returns and catch by fishery; or a tag file, with --catch. [required]
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    method: Kind of study. [default: from the options and columns]
    by: Also estimate by these columns; length and year are understood too. [default: year for
        rewards; any that matter for seeded tags]
    high_reward: Reward, or rewards, taken as always reported.
    standard_reward: Reward on the tags whose reporting rate is wanted. [default: none, or else the
        lowest]
    catch: Table of catch by year (and quarter or month) and fishery.
    fisheries: Table that puts fisheries in groups.
    reference: Fishery that the others are measured against. [default: the one with most returns]
    mixing_quarters: Mixing periods to try with --catch, in quarters. [default: 0,1,2,3,4]
    """

def conditions(
    tags: Source,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | float | None = None,
    by: Names | None = None,
    length_class: float | None = None,
    best: Pairs | None = None,
    borrow: Pairs | None = None,
    draws: int | None = None,
    min_level: int | None = None,
    min_event: int | None = None,
    min_best: int | None = None,
    select: Literal["aic", "cv", "none"] | None = None,
    experience: bool | None = None,
    experience_cap: float | None = None,
    random: Names | None = None,
    station_by_vessel: bool | None = None,
    study: int | None = None,
    write_tag: bool | None = None,
) -> Result:
    """Correct releases for tagger, station, fish condition and tag placement.

    A fish's correction is its chance of return over the chance it would have had under
    the best conditions. 'natmort fit --corrections DIR' uses the corrections with their
    uncertainty.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Table of releases: event, recaptured or recapture_date, and any of tagger, station,
        condition, quality and release_length. [required]
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    seed: Seed of the random numbers. [default: 1]
    workers: Local processes. [default: all cores]
    scheduler: Dask scheduler to use in place of local processes.
    by: Average the corrections by these columns, within programme. Besides the table's own there
        are year, quarter, month and length. [default: event]
    length_class: Width in cm of the classes of --by length and of --write-tag. [default: 2]
    best: Name a best level, such as tagger=ABC, or PTTP:station=stern for one programme. Repeat for
        more. [default: the highest tagger and station; good condition and quality]
    borrow: Give a programme the overall correction of another, such as SSAP=RTTP. Repeat for more.
    draws: Draws of the coefficients. [default: 500]
    min_level: Releases that a tagger or other level needs to be modelled. [default: 200]
    min_event: Releases that an event needs to be modelled. [default: 30]
    min_best: Releases that a tagger or station needs to be the best. [default: 4000]
    select: Backward selection, by AIC or by five-fold cross-validation. [default: none]
    experience: Add a spline of the number of fish that the tagger had released.
    experience_cap: Releases beyond which experience counts no further.
    random: Random intercepts for event (with cruise fixed), tagger, or both.
    station_by_vessel: Give each vessel its own station effects and best station.
    study: Simulate these releases N times, as tagged and with taggers shuffled, and report the bias
        and coverage of the corrections.
    write_tag: Save the corrected releases for MULTIFAN-CL, as corrected.tag.
    """

def movement(
    tags: Source | None = None,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    assessment: Source | None = None,
    effort: Source | None = None,
    sea: Numbers | None = None,
    square: float | None = None,
) -> Result:
    """Estimate movement and a map of fishing from the places of recapture.

    Gives diffusion, or the rates between regions, and from them how much fishing each
    event's fish meet as they spread. 'natmort fit --movement DIR' uses that, so that fish
    which swim away from the fishery are not taken for dead.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Tag file with the latitude and longitude, or the region, of release and of recapture. By
        default that of --assessment.
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    assessment: A Stock Synthesis or MULTIFAN-CL folder. A return's region is then that of its
        fishery.
    effort: Table of effort by year (and quarter or month), place, and perhaps fishery. [default:
        each place is fished steadily]
    sea: Bounds in degrees of a wider sea, in which fish live on unfished. A sea that is too wide
        makes M too low, so the fit shows M under both. [default: where tags were released or
        recaptured]
    square: Width of the squares, in nautical miles. [default: from the places]
    """

def prior(
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    assessment: Source | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    length_at_age: Numbers | None = None,
    age_unit: Literal["month", "quarter", "year"] | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    stock: str | float | None = None,
    maturity: Source | Sequence[float] | Mapping[str, float] | None = None,
    weight: Source | Sequence[float] | Mapping[str, float] | None = None,
    growth_se: Numbers | None = None,
    max_age: float | str | Sequence[float | str] | Mapping[str, float] | None = None,
    log_sd: float | None = None,
    estimator: Names | None = None,
    shape: Pairs | None = None,
    scale_ages: str | Sequence[float] | None = None,
    reference_age: float | None = None,
    ages: str | float | None = None,
    first_mature: float | None = None,
    model_year_months: float | None = None,
    temperature: float | None = None,
    age_at_maturity: float | None = None,
    at_length: float | None = None,
) -> Result:
    """Give M from life history: a prior for adults, and M by age.

    Adult M is lognormal around 5.4 / maximum age, and other estimators are shown beside
    it when their inputs are given. --shape adds M by age, from a --stock or your own
    --growth, --maturity and --weight. --stock alone gives every published hypothesis for
    maximum age in both shapes; with --shape, it gives the stock's own.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    assessment: A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input
        that no other option gives.
    growth: LINF,K[,T0] in cm and years; richards:linf=,k=,t0=,b=; schnute:l1=,l2=,a1=,a2=,k=,b=; a
        table of age and length; a 'growth' result; or an assessment's .ini or control file.
    length_at_age: A point on a growth curve that has no T0, in years and cm.
    age_unit: Unit of the ages in a table. [default: year]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    stock: Take the biology of a yellowfin stock: yft-io, yft-atl, yft-wcpo or yft-epo. The other
        options override its parts.
    maturity: logistic:l50=,l95=, logistic:l50=,slope= or richards:m=,kappa=,chi= by length in cm;
        or a table.
    weight: A,B for weight = A × length^B, in kg and cm; or a table.
    growth_se: Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.
    max_age: Oldest age observed, in years. Several are several hypotheses: 11,18 or
        female=13,male=15.
    log_sd: Standard deviation of log M. For a maximum age, .438 is the total variance. [default:
        0.31 from a maximum age, 0.85 from growth]
    estimator: The estimator that gives the prior, by its name in the side-by-side table. Several
        names pool them, and 'pooled' pools all. [default: hamel-cope, or then-growth without an
        age]
    shape: Give M by age too: two-stage, lorenzen (by weight), length-inverse, or several.
    scale_ages: Scale a Lorenzen shape so that its mean over these ages, in years, is adult M.
        [default: the mature ages]
    reference_age: Scale a Lorenzen shape so that M at this age, in years, is adult M.
    ages: Ages in years. [default: every quarter up to the maximum age]
    first_mature: Length in cm at first maturity, L*, of the two-stage shape. [default: that of 5%
        maturity]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    temperature: Mean water temperature in °C, for Pauly's estimator.
    age_at_maturity: Age in years at 50% maturity, for Jensen's estimator. [default: from the
        curves]
    at_length: Length in cm at which to give the estimators that depend on size. [default: that of
        50% maturity]
    """

def cohort(
    tags: Source | None = None,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    assessment: Source | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    fisheries: Source | None = None,
    shedding: float | Source | Mapping[str, float | str] | None = None,
    shedding_rate: float | Source | Mapping[str, float | str] | None = None,
    tag_mortality: float | Source | Mapping[str, float | str] | None = None,
    reporting_se: float | None = None,
    shedding_se: float | None = None,
    shedding_rate_se: float | None = None,
    tag_mortality_se: float | None = None,
    growth_se: Numbers | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    female_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    male_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    length_at_age: Numbers | None = None,
    age_unit: Literal["month", "quarter", "year"] | None = None,
    linf_sd: float | None = None,
    age_from: Literal["column", "length"] | None = None,
    reporting: float | Source | Mapping[str, float | str] | None = None,
    share_reporting: Pairs | None = None,
    m: Literal["broken-stick", "lorenzen", "spline"] | None = None,
    breaks: Numbers | None = None,
    by: Names | None = None,
    sex_codes: Names | None = None,
    terminal_exploitation: float | None = None,
    min_releases: float | None = None,
    step: Literal["month", "quarter", "year"] | None = None,
    first_step: float | None = None,
    last: str | float | None = None,
    other_m: Source | Sequence[Source] | None = None,
    sex_ratio: Source | Sequence[Source] | None = None,
    sex_ratio_weight: Pairs | None = None,
    sex_ratio_range: Pairs | None = None,
    score_m: Source | Sequence[Source] | None = None,
    f_at_age: Source | None = None,
    profile: str | float | None = None,
) -> Result:
    """M by age and sex from cohort analysis of tags.

    Works each cohort's releases back from its returns, so tagged fish need not mix with
    the stock. It does need heavy fishing, known reporting rates, and releases old enough
    to have died out. A sex ratio by age or length separates the sexes without sexed
    releases.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    assessment: A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input
        that no other option gives.
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    tags: Tag file: MULTIFAN-CL, Stock Synthesis, or a table. By default that of --assessment.
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    fisheries: Table of fishery and group, to treat the fisheries of a group as one.
    shedding: Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03,
        or a 'shedding' result. [default: none]
    shedding_rate: Tag loss per year at liberty: a number, or numbers by tag type. [default: none]
    tag_mortality: Share of fish killed by tagging: a number, or numbers by tag type. [default:
        none]
    reporting_se: Standard error of --reporting.
    shedding_se: Standard error of --shedding.
    shedding_rate_se: Standard error of --shedding-rate, per year.
    tag_mortality_se: Standard error of --tag-mortality.
    growth_se: Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.
    growth: Growth, to turn lengths into ages: LINF,K,T0 in cm, per year and years; richards:… or
        schnute:…; a table of length at age; or a 'growth' result with --length-at-age.
    female_growth: Growth of females. [default: --growth]
    male_growth: Growth of males. [default: --growth]
    length_at_age: A point on a growth curve that has no T0, in years and cm.
    age_unit: Unit of the ages in a table of growth. [default: year]
    linf_sd: Spread of individual L∞, in cm, for a sex ratio by length. [default: a growth result's,
        else 6% of L∞]
    age_from: Where release ages come from. [default: the column, and length where that is empty]
    reporting: Share of recaptured tags that are reported: a number from 0 to 1, or estimate; either
        of these by tag type and fishery, as 0.6,archival=0.7,archival:longline=estimate; a table;
        or a 'reporting' result. Required, unless --assessment gives it.
    share_reporting: Estimate one rate for all of these, each a tag type, a fishery or TYPE:FISHERY.
        Repeat for more.
    m: Shape of M by age. lorenzen goes as 1/length, and needs growth. [default: broken-stick]
    breaks: Ages in years at which M levels off, maturity starts, and maturity is complete.
        [default: searched for]
    by: Split cohorts by release year or sex, as well as by age and tag type. Use sex only if it was
        recorded at release.
    sex_codes: How the tag file writes each sex. [default: F or female, M or male]
    terminal_exploitation: Share of a cohort's survivors that is caught in the step of its last
        return. [default: 1]
    min_releases: Leave out cohorts with fewer releases. [default: 1]
    step: Step of time and age. [default: quarter, or the data's if coarser]
    first_step: Share of the first step spent at liberty. [default: 1 with dates, 0.5 for data
        binned by step]
    last: Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30. [default: the
        step of the file's latest return]
    other_m: Other studies' M per year: a table of age (years) or length, m, and any se and sex; or
        a 'fit' result. Repeat for more.
    sex_ratio: Table of age (years) or length, females, and total or males. Each file, or each value
        of its source column, is a source. Repeat for more.
    sex_ratio_weight: What a source's counts are multiplied by. Repeat for more. [default: 1]
    sex_ratio_range: Lengths in cm, or ages in years, to use from a source; either end may be left
        out. Repeat for more. [default: all]
    score_m: An M per year to score against the same data, such as an assessment's: a table of age
        (years), m and any sex; a result; or an assessment. Repeat for more.
    f_at_age: Table of age (years), f (per year) and any fishery, to set expected returns beside
        those observed.
    profile: Refit over values of one reporting rate, as archival:longline, longline=0.4,0.6,0.8 or
        reporting=0.3:0.9:0.1, where reporting is every rate. [default: the estimated rate that
        moves M most, at 20 values]
    """

def simulate(
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    ocean: Literal["bigeye", "moving", "skipjack"] | None = None,
    releases: int | None = None,
    events: int | None = None,
    event_shape: float | None = None,
    first_year: int | None = None,
    release_years: int | None = None,
    return_years: int | None = None,
    release_length: float | None = None,
    event_length_sd: float | None = None,
    fish_length_sd: float | None = None,
    release_ages: Numbers | None = None,
    programmes: Names | None = None,
    regions: Names | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    male_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    linf_sd: float | None = None,
    transition_sd: float | None = None,
    rates_by: Literal["age", "size"] | None = None,
    classes: Numbers | None = None,
    m: Numbers | None = None,
    m_at: Numbers | None = None,
    m_power: float | None = None,
    m_step: float | None = None,
    male_m: Numbers | None = None,
    female_share: float | None = None,
    f: Numbers | None = None,
    f_at: Numbers | None = None,
    fishery_f: Pairs | None = None,
    m_ratio: Pairs | None = None,
    f_ratio: Pairs | None = None,
    split: float | None = None,
    split_by: Literal["calendar", "release"] | None = None,
    m_change: float | None = None,
    f_change: float | None = None,
    mixing_months: float | None = None,
    mixing_half_life: float | None = None,
    mixing_mean: float | None = None,
    mixing_sd: float | None = None,
    event_sd: float | None = None,
    quarter_sd: float | None = None,
    diffusion: float | None = None,
    patchiness: float | None = None,
    aim: float | None = None,
    school_months: float | None = None,
    fished_share: float | None = None,
    drift: Numbers | None = None,
    home_range: float | None = None,
    diffusion_power: float | None = None,
    reporting: Pairs | None = None,
    shedding: Pairs | None = None,
    shedding_rate: Pairs | None = None,
    tag_mortality: Pairs | None = None,
    frailty: Pairs | None = None,
    date_error: float | None = None,
    dates: Literal["day", "quarter", "year"] | None = None,
    undated: float | None = None,
    released_alive: float | None = None,
    unknown_fate: float | None = None,
    tag_types: Pairs | None = None,
    sexed: bool | None = None,
    double_tagged: float | None = None,
    rewards: Pairs | None = None,
    seeded: int | None = None,
    measured: float | None = None,
    length_error: float | None = None,
    taggers: int | None = None,
    stations: int | None = None,
    damaged: float | None = None,
    badly_placed: float | None = None,
    handling_loss: float | None = None,
    sex_samples: int | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    returns: Source | None = None,
    returns_sheet: str | float | None = None,
    model_year_months: float | None = None,
    model_start: float | None = None,
    programme: Names | None = None,
    region: Names | None = None,
    years: str | int | Sequence[int | None] | None = None,
    species: str | float | None = None,
    box: Numbers | None = None,
    where: Pairs | None = None,
    exclude: Pairs | None = None,
    like: Source | None = None,
    seed: int | None = None,
) -> Result:
    """Simulate tagged fish whose true M and F are known.

    Writes fish.csv, a row per fish, which every other command reads. The estimates are
    the truth.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    ocean: Where the defaults come from: the test ocean; bigeye by age and sex after Maunder et al.
        (2010); or skipjack that swim through a patchy fishery. Other options override. [default:
        skipjack]
    releases: Fish released. [default: 66000]
    events: Tagging events. [default: 48]
    event_shape: Shape of the gamma distribution of event sizes. [default: 2]
    first_year: First year of releases. [default: 2006]
    release_years: Years of releases. [default: 6]
    return_years: Years of returns after the last year of releases. [default: 4]
    release_length: Mean length at release, cm. [default: 45]
    event_length_sd: Sd of events' mean lengths, cm. [default: 7]
    fish_length_sd: Sd of lengths in an event, cm. [default: 4.5]
    release_ages: Release equal numbers at these ages, in years. Lengths follow from growth if it
        has T0.
    programmes: Programmes, which take equal shares of the events in turn.
    regions: Regions, which take the events by turns.
    growth: Growth curve, in any form that fit takes. [default: 80.3,0.848]
    male_growth: Growth of males, if it differs.
    linf_sd: Sd of individual L∞, cm. [default: 5]
    transition_sd: Make fish jump between size classes each quarter, as the Brownie model assumes,
        with this sd, cm.
    rates_by: Whether M and F follow length (cm) or age (years). [default: size]
    classes: Inner edges of the classes. [default: 41,51,61,71]
    m: M per year: one value, or one for each class. [default: 3,1.6,1.2,1.5,1.8]
    m_at: Make M smooth: --m is its value at these lengths or ages, with straight lines between.
    m_power: Make M this power of length, through one --m at one --m-at; -1 is Lorenzen's.
    m_step: Hold that smooth M level through steps of this many cm or years.
    male_m: M of males, laid out as --m.
    female_share: Share of females at age 0, or at release if fish have no ages. [default: 0.5]
    f: F per year: one value, or one for each class. [default: 0.8,1.2,1,0.7,0.5]
    f_at: Make F smooth, such as a dome: --f or --fishery-f is its value at these lengths or ages,
        with straight lines between.
    fishery_f: A fishery and its F, in place of --f. Repeat for more.
    m_ratio: Multiply M, for all or for a programme, sex or tag type.
    f_ratio: The same for F.
    split: Year at whose start M or F changes.
    split_by: Change for every fish on that date, or for later releases. [default: calendar]
    m_change: M after the split over M before. [default: 1]
    f_change: The same for F. [default: 1]
    mixing_months: Months before a fish is mixed. [default: 3]
    mixing_half_life: Months in which the mixing factor then fades by half. [default: 0]
    mixing_mean: Log mean of an event's factor on F while mixing. [default: 0.3]
    mixing_sd: Its log sd. [default: 0.7]
    event_sd: Log sd of an event's factor on F after mixing. [default: 0.35]
    quarter_sd: Log sd of a calendar quarter's factor after mixing. [default: 0.3]
    diffusion: Make fish move, at this many square nautical miles a month. [default: no movement;
        8000 for --ocean moving]
    patchiness: Log sd of the lasting differences in F between places. [default: 0.8]
    aim: Vessels tag in proportion to this power of a place's F. [default: 1]
    school_months: Mean months for which a fish stays with its school. [default: 2]
    fished_share: Share of the sea that is fished. [default: 1]
    drift: Nautical miles a month that every fish is carried east, and north.
    home_range: Make fish return towards their place of release, so that they stay within this sd of
        it, in nautical miles each way.
    diffusion_power: Make diffusion this power of length; --diffusion is then that at the mean
        length of release. [default: 0]
    reporting: Share of recaptured tags that are reported. A level is a fishery, fate, tag type,
        reward or programme, or several joined by ':'. [default: 0.58]
    shedding: Share of tags shed at release.
    shedding_rate: Rate at which tags are shed later, per year.
    tag_mortality: Share of fish that tagging kills.
    frailty: A further share that tagging kills, at these lengths of release, with straight lines
        between. A fit is not told of it.
    date_error: Sd of errors in return dates, days. [default: 0]
    dates: How finely releases and returns are dated. [default: day]
    undated: Share of returns that have no date. [default: 0]
    released_alive: Share of caught fish that are let go again without their tags. --f counts these
        too. [default: 0]
    unknown_fate: Share of returns that do not say whether the fish was kept. [default: 0]
    tag_types: Tag types and their shares of the releases.
    sexed: Record each fish's sex.
    double_tagged: Share of fish given two tags. [default: 0]
    rewards: Rewards and their shares of the releases.
    seeded: Tags planted in catches, to measure reporting. [default: 0]
    measured: Share of returns that are measured. [default: 0]
    length_error: Sd of errors in those lengths, cm. [default: 2]
    taggers: Taggers, of whom four work each event. [default: 0]
    stations: Tagging stations. [default: 0]
    damaged: Share of fish released bleeding. [default: 0]
    badly_placed: Share of tags placed badly. [default: 0]
    handling_loss: Share of fish lost by each of: the worst tagger, the worst station, bleeding, and
        a badly placed tag. [default: 0.25]
    sex_samples: Fish sexed at each age and length, from the whole stock. [default: 0]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    date_order: Order of day, month and year. [default: from the dates]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    returns: Second table, of returns.
    returns_sheet: Sheet with the returns, in the workbook of --returns. [default: the only one with
        data]
    model_year_months: Months in one year of a Stock Synthesis model: 3 where its years are
        quarters. [default: from the file]
    model_start: Calendar year at which a Stock Synthesis model starts, where its years are
        quarters. [default: years count from the model's year 1]
    programme: Keep these programmes' releases.
    region: Keep releases in these regions.
    years: Keep releases of these years.
    species: Keep this species.
    box: Keep releases inside these bounds, in degrees.
    where: Keep releases with this value, or in this range, in any column, such as
        release_length=40-. Repeat for more.
    exclude: Leave out releases with this value, or in this range, in any column, such as event=E07.
        Repeat for more.
    like: Copy the releases of this tag file.
    seed: Seed of the random numbers. [default: 1]
    """

def validate(
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | float | None = None,
    shedding: float | Source | Mapping[str, float | str] | None = None,
    shedding_rate: float | Source | Mapping[str, float | str] | None = None,
    tag_mortality: float | Source | Mapping[str, float | str] | None = None,
    reporting_se: float | None = None,
    shedding_se: float | None = None,
    shedding_rate_se: float | None = None,
    tag_mortality_se: float | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    female_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    male_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    sex_codes: Names | None = None,
    length_at_age: Numbers | None = None,
    age_unit: Literal["month", "quarter", "year"] | None = None,
    linf_sd: float | None = None,
    reporting: float | Source | Mapping[str, float | str] | None = None,
    selectivity: object | None = None,
    prior: Source | None = None,
    maturity: Source | Sequence[float] | Mapping[str, float] | None = None,
    weight: Source | Sequence[float] | Mapping[str, float] | None = None,
    first_mature: float | None = None,
    growth_se: Numbers | None = None,
    classes: Numbers | None = None,
    age_classes: Numbers | None = None,
    transition_sd: str | float | None = None,
    model: Literal["attrition", "brownie"] | None = None,
    m: str | float | None = None,
    f: str | float | None = None,
    split: object | None = None,
    split_by: Literal["calendar", "release"] | None = None,
    share_m: Pairs | None = None,
    share_f: Pairs | None = None,
    selectivity_peak: float | None = None,
    likelihood: Literal["multinomial", "negbin", "quasi-poisson"] | None = None,
    smooth: bool | None = None,
    event_effects: bool | None = None,
    preset: Literal["hampton-2000", "peatman-2022"] | None = None,
    step: Literal["month", "quarter", "year"] | None = None,
    substeps: int | None = None,
    follow: str | float | None = None,
    first_step: float | None = None,
    last: str | float | None = None,
    mixing: object | None = None,
    mixing_by: Literal["class", "cohort"] | None = None,
    mixing_test: Literal["aic", "likelihood-ratio"] | None = None,
    max_mixing: str | float | None = None,
    event: str | float | None = None,
    adult_length: float | None = None,
    intervals: Literal["bootstrap", "hessian", "jackknife", "profile"] | None = None,
    log_intervals: bool | None = None,
    resample: Literal["event", "fish"] | None = None,
    defaults: int | None = None,
    like: Source | None = None,
    truth: Pairs | None = None,
    movement: Literal["tagged", "whole"] | None = None,
    bootstrap_replicates: int | None = None,
    replicates: int | None = None,
    releases: int | None = None,
    events: int | None = None,
) -> Result:
    """Find an analysis's bias, spread and coverage on simulated fish.

    The flags of 'natmort fit' say what the analysis assumes, and --truth says what is
    true. Classes, growth, reporting and tag losses that you do not give are the true
    ones.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    seed: Seed of the random numbers. [default: 1]
    workers: Local processes. [default: all cores]
    scheduler: Dask scheduler to use in place of local processes.
    shedding: Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03,
        or a 'shedding' result. [default: the true one]
    shedding_rate: Tag loss per year at liberty: a number, or numbers by tag type. [default: the
        true one]
    tag_mortality: Share of fish killed by tagging: a number, or numbers by tag type. [default: the
        true one]
    reporting_se: Standard error of --reporting.
    shedding_se: Standard error of --shedding.
    shedding_rate_se: Standard error of --shedding-rate, per year.
    tag_mortality_se: Standard error of --tag-mortality.
    growth: Growth, needed for sizes: LINF,K[,T0] in cm, per year and years; richards:… or
        schnute:…; a table of length at age; or a 'growth' result. [default: the true one]
    female_growth: Growth of females, where the sexes differ. [default: --growth]
    male_growth: Growth of males, where the sexes differ. [default: --growth]
    sex_codes: How the tag file writes each sex. [default: F or female, M or male]
    length_at_age: A point on the growth curve, in place of T0.
    age_unit: Unit of the ages in a biology table. [default: year]
    linf_sd: Spread of individual L∞, in cm; 0 gives one growth path. [default: the true one]
    reporting: Share of recaptured tags that are reported: a number from 0 to 1; numbers by fishery,
        fate, tag type or reward, as 0.6,longline=0.3; a table; or a 'reporting' result. It is
        required, unless --assessment gives it. [default: the true one]
    selectivity: A known shape of F: knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or
        dome:peak=,left=,right=; a table by length or age, and perhaps fishery and year; or
        assessment. [default: F is a free curve]
    prior: A 'prior' result, to join to the tags.
    maturity: Maturity by length, for two-stage or to place a prior: logistic:l50=,slope= or
        richards:m=,kappa=,chi=, or a table.
    weight: Weight A × L^B in kg and cm, or a table. It gives two-stage a prior on juvenile M.
    first_mature: Length at first maturity, for two-stage. [default: that at 5% maturity]
    growth_se: Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.
    classes: Inner edges of the size classes, in cm. A fish on an edge is in the class above.
        [default: the true ones, unless the true M is a curve]
    age_classes: Inner edges of the age classes, in years. [default: chosen from the data]
    transition_sd: Spread of one step's growth in the Brownie model, in cm: a number, or
        SD@LENGTH,SD@LENGTH. [default: from the class width and --linf-sd]
    model: Growth along paths, or by a transition matrix. [default: attrition]
    m: Formula for log M, of 1, curve, size, age, time, year, season, programme, period, lorenzen,
        power, two-stage, spline, spline(age) or any release column, joined by +, : or *. [default:
        curve; size with --classes or an --f by class; without lengths, age or 1]
    f: Formula for log F, which may also have fishery, fate and effort. [default: curve+time; time
        with --selectivity, or with no growth curve or ages]
    split: Dates on which the factor period changes.
    split_by: Whether period goes by the date itself or by release date. [default: calendar]
    share_m: Classes between these edges share one M, in one level only if named. Repeat for more.
    share_f: The same for F.
    selectivity_peak: No class has more F than the one with this length (or age, if F is by age).
    likelihood: Likelihood of the returns. [default: quasi-poisson]
    smooth: Weak penalties across sizes, ages and times. [default: on]
    event_effects: Let each tagging event be fished harder or less than the others, by chance.
        [default: on with ten events or more, but off under a preset, another likelihood, --no-
        smooth, or event in --f]
    preset: A paper's settings for the chosen model; other options override them.
    step: Time step. [default: quarter, or the data's if coarser]
    substeps: Parts of a step in the attrition model. [default: 3]
    follow: Time followed after release: steps, or as 4y, 16q or 48m. auto takes at least four
        years, enough for 99% of the returns, and all of a recovery matrix. [default: auto]
    first_step: Share of the first step spent at liberty; or spread, for fish released all through
        their month, quarter or year. [default: 1 with dates or a recovery matrix, 0.5 for other
        data binned by step]
    last: Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30. [default: the
        step of the file's latest return]
    mixing: Time before tagged fish are mixed: steps, a time such as 2m, auto, a table of event and
        mixing, or assessment. [default: the assessment's, else 1q, or 0 for a recovery matrix]
    mixing_by: What shares an F while mixing, within an event. [default: class]
    mixing_test: How --mixing auto chooses. [default: aic]
    max_mixing: Longest period that --mixing auto tries. [default: 1y]
    event: What shares a fate: a column, time (all releases of a step) or all. [default: the file's
        events, else release month and region]
    adult_length: Length at which the prior on adult M applies, in cm. [default: the mature ages, or
        else 0.75 of L∞; for classes, the top one]
    intervals: How the 95% intervals are made. [default: jackknife]
    log_intervals: Make intervals of M symmetric on the log scale, as in the published models.
    resample: What the bootstrap draws. [default: event]
    defaults: Whose defaults decide the model: 3 is this version's, and 2 those of natmort 0.1, with
        which older studies are repeated. [default: 3]
    like: A 'fit' result, whose releases, settings and estimates are copied; or a tag file, whose
        releases are.
    truth: Any setting of 'natmort simulate', as reporting=0.4 or mixing-months=6. Repeat for more.
        [default: the test ocean]
    movement: Give each fit a study of its fish's movement, in the area where tags were released or
        recaptured, or in the whole true sea. [default: places are not used]
    bootstrap_replicates: Replicates inside each fit, if it bootstraps. [default: 200]
    replicates: Simulated programmes. [default: 200]
    releases: Fish released. [default: 66000]
    events: Tagging events. [default: 48]
    """

def power(
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | float | None = None,
    shedding: float | Source | Mapping[str, float | str] | None = None,
    shedding_rate: float | Source | Mapping[str, float | str] | None = None,
    tag_mortality: float | Source | Mapping[str, float | str] | None = None,
    reporting_se: float | None = None,
    shedding_se: float | None = None,
    shedding_rate_se: float | None = None,
    tag_mortality_se: float | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    female_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    male_growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    sex_codes: Names | None = None,
    length_at_age: Numbers | None = None,
    age_unit: Literal["month", "quarter", "year"] | None = None,
    linf_sd: float | None = None,
    reporting: float | Source | Mapping[str, float | str] | None = None,
    selectivity: object | None = None,
    prior: Source | None = None,
    maturity: Source | Sequence[float] | Mapping[str, float] | None = None,
    weight: Source | Sequence[float] | Mapping[str, float] | None = None,
    first_mature: float | None = None,
    growth_se: Numbers | None = None,
    classes: Numbers | None = None,
    age_classes: Numbers | None = None,
    transition_sd: str | float | None = None,
    model: Literal["attrition", "brownie"] | None = None,
    m: str | float | None = None,
    f: str | float | None = None,
    split: object | None = None,
    split_by: Literal["calendar", "release"] | None = None,
    share_m: Pairs | None = None,
    share_f: Pairs | None = None,
    selectivity_peak: float | None = None,
    likelihood: Literal["multinomial", "negbin", "quasi-poisson"] | None = None,
    smooth: bool | None = None,
    event_effects: bool | None = None,
    preset: Literal["hampton-2000", "peatman-2022"] | None = None,
    step: Literal["month", "quarter", "year"] | None = None,
    substeps: int | None = None,
    follow: str | float | None = None,
    first_step: float | None = None,
    last: str | float | None = None,
    mixing: object | None = None,
    mixing_by: Literal["class", "cohort"] | None = None,
    mixing_test: Literal["aic", "likelihood-ratio"] | None = None,
    max_mixing: str | float | None = None,
    event: str | float | None = None,
    adult_length: float | None = None,
    intervals: Literal["bootstrap", "hessian", "jackknife", "profile"] | None = None,
    log_intervals: bool | None = None,
    resample: Literal["event", "fish"] | None = None,
    defaults: int | None = None,
    like: Source | None = None,
    truth: Pairs | None = None,
    movement: Literal["tagged", "whole"] | None = None,
    bootstrap_replicates: int | None = None,
    change: float | None = None,
    releases: Numbers | None = None,
    events: Numbers | None = None,
    replicates: int | None = None,
) -> Result:
    """Plan a programme: the chance of detecting a change in M, and M's precision.

    Each number of releases is simulated with each number of events, and fitted with M by
    size and period. M changes on the date of --split, by default halfway through the
    releases.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    seed: Seed of the random numbers. [default: 1]
    workers: Local processes. [default: all cores]
    scheduler: Dask scheduler to use in place of local processes.
    shedding: Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03,
        or a 'shedding' result. [default: the true one]
    shedding_rate: Tag loss per year at liberty: a number, or numbers by tag type. [default: the
        true one]
    tag_mortality: Share of fish killed by tagging: a number, or numbers by tag type. [default: the
        true one]
    reporting_se: Standard error of --reporting.
    shedding_se: Standard error of --shedding.
    shedding_rate_se: Standard error of --shedding-rate, per year.
    tag_mortality_se: Standard error of --tag-mortality.
    growth: Growth, needed for sizes: LINF,K[,T0] in cm, per year and years; richards:… or
        schnute:…; a table of length at age; or a 'growth' result. [default: the true one]
    female_growth: Growth of females, where the sexes differ. [default: --growth]
    male_growth: Growth of males, where the sexes differ. [default: --growth]
    sex_codes: How the tag file writes each sex. [default: F or female, M or male]
    length_at_age: A point on the growth curve, in place of T0.
    age_unit: Unit of the ages in a biology table. [default: year]
    linf_sd: Spread of individual L∞, in cm; 0 gives one growth path. [default: the true one]
    reporting: Share of recaptured tags that are reported: a number from 0 to 1; numbers by fishery,
        fate, tag type or reward, as 0.6,longline=0.3; a table; or a 'reporting' result. It is
        required, unless --assessment gives it. [default: the true one]
    selectivity: A known shape of F: knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or
        dome:peak=,left=,right=; a table by length or age, and perhaps fishery and year; or
        assessment. [default: F is a free curve]
    prior: A 'prior' result, to join to the tags.
    maturity: Maturity by length, for two-stage or to place a prior: logistic:l50=,slope= or
        richards:m=,kappa=,chi=, or a table.
    weight: Weight A × L^B in kg and cm, or a table. It gives two-stage a prior on juvenile M.
    first_mature: Length at first maturity, for two-stage. [default: that at 5% maturity]
    growth_se: Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.
    classes: Inner edges of the size classes, in cm. A fish on an edge is in the class above.
        [default: the true ones, unless the true M is a curve]
    age_classes: Inner edges of the age classes, in years. [default: chosen from the data]
    transition_sd: Spread of one step's growth in the Brownie model, in cm: a number, or
        SD@LENGTH,SD@LENGTH. [default: from the class width and --linf-sd]
    model: Growth along paths, or by a transition matrix. [default: attrition]
    m: Formula for log M, of 1, curve, size, age, time, year, season, programme, period, lorenzen,
        power, two-stage, spline, spline(age) or any release column, joined by +, : or *. [default:
        curve; size with --classes or an --f by class; without lengths, age or 1]
    f: Formula for log F, which may also have fishery, fate and effort. [default: curve+time; time
        with --selectivity, or with no growth curve or ages]
    split: Dates on which the factor period changes.
    split_by: Whether period goes by the date itself or by release date. [default: calendar]
    share_m: Classes between these edges share one M, in one level only if named. Repeat for more.
    share_f: The same for F.
    selectivity_peak: No class has more F than the one with this length (or age, if F is by age).
    likelihood: Likelihood of the returns. [default: quasi-poisson]
    smooth: Weak penalties across sizes, ages and times. [default: on]
    event_effects: Let each tagging event be fished harder or less than the others, by chance.
        [default: on with ten events or more, but off under a preset, another likelihood, --no-
        smooth, or event in --f]
    preset: A paper's settings for the chosen model; other options override them.
    step: Time step. [default: quarter, or the data's if coarser]
    substeps: Parts of a step in the attrition model. [default: 3]
    follow: Time followed after release: steps, or as 4y, 16q or 48m. auto takes at least four
        years, enough for 99% of the returns, and all of a recovery matrix. [default: auto]
    first_step: Share of the first step spent at liberty; or spread, for fish released all through
        their month, quarter or year. [default: 1 with dates or a recovery matrix, 0.5 for other
        data binned by step]
    last: Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30. [default: the
        step of the file's latest return]
    mixing: Time before tagged fish are mixed: steps, a time such as 2m, auto, a table of event and
        mixing, or assessment. [default: the assessment's, else 1q, or 0 for a recovery matrix]
    mixing_by: What shares an F while mixing, within an event. [default: class]
    mixing_test: How --mixing auto chooses. [default: aic]
    max_mixing: Longest period that --mixing auto tries. [default: 1y]
    event: What shares a fate: a column, time (all releases of a step) or all. [default: the file's
        events, else release month and region]
    adult_length: Length at which the prior on adult M applies, in cm. [default: the mature ages, or
        else 0.75 of L∞; for classes, the top one]
    intervals: How the 95% intervals are made. [default: jackknife]
    log_intervals: Make intervals of M symmetric on the log scale, as in the published models.
    resample: What the bootstrap draws. [default: event]
    defaults: Whose defaults decide the model: 3 is this version's, and 2 those of natmort 0.1, with
        which older studies are repeated. [default: 3]
    like: A 'fit' result, whose releases, settings and estimates are copied; or a tag file, whose
        releases are.
    truth: Any setting of 'natmort simulate', as reporting=0.4 or mixing-months=6. Repeat for more.
        [default: the test ocean]
    movement: Give each fit a study of its fish's movement, in the area where tags were released or
        recaptured, or in the whole true sea. [default: places are not used]
    bootstrap_replicates: Replicates inside each fit, if it bootstraps. [default: 200]
    change: M after --split over M before: 1.5 is a rise of 50%. [default: 1.5]
    releases: Numbers of fish to try. [default: 7500,20000,60000; with --like, its own times 0.5, 1
        and 2]
    events: Numbers of events to try. [default: 16,48; with --like, its own]
    replicates: Simulated programmes of each design. [default: 100]
    """

def export(
    result: Source | float,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    assessment: Source | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    length_at_age: Numbers | None = None,
    age_unit: Literal["month", "quarter", "year"] | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    growth_se: Numbers | None = None,
    where: Pairs | None = None,
    smallest_fish: Literal["keep", "length-inverse"] | None = None,
    to: Literal["mfcl", "sam", "ss3", "table"] | None = None,
    form: Literal["lorenzen", "own", "prior", "vector"] | None = None,
    into: Source | None = None,
    data: Source | None = None,
    model_year_months: float | None = None,
    ages: str | float | None = None,
    years: str | float | None = None,
) -> Result:
    """Hand M to an assessment model, at its ages and in its own form.

    For Stock Synthesis and MULTIFAN-CL it prints lines to paste. With --assessment or
    --into, and --out, it also writes a copy of your control or .ini file with only M
    changed; the original is never touched. A model with a Lorenzen curve, a spline or
    breakpoints gets the nearest such curve. --to sam writes nm.dat, and --to table serves
    any other program. M by size becomes M at age through the growth curve, which needs a T0
    or --length-at-age.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    assessment: A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input
        that no other option gives.
    growth: LINF,K[,T0] in cm and years; richards:linf=,k=,t0=,b=; schnute:l1=,l2=,a1=,a2=,k=,b=; a
        table of age and length; a 'growth' result; or an assessment's .ini or control file.
    length_at_age: A point on a growth curve that has no T0, in years and cm.
    age_unit: Unit of the ages in a table. [default: year]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    growth_se: Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.
    result: A result of prior, fit, compare or cohort; a table of age or length, and m; or a
        constant M per year. [required]
    where: Take the M with this value in a column of the result's estimates, such as programme=PTTP,
        sex=female, shape=lorenzen or max_age=15. Repeat for more.
    smallest_fish: Where the smallest fish's M may be deaths from tagging: keep it, or carry the
        nearest trusted size's M down as 1/length.
    to: Stock Synthesis 3.30 (ss3), MULTIFAN-CL (mfcl), SAM's nm.dat (sam), or a table for any other
        program. [default: that of --assessment]
    form: Fixed M at each age; a parameter line with a lognormal prior (ss3 only); a Lorenzen curve;
        or the nearest curve of the model's own form. [default: by the kind of M, and of the model]
    into: Control or .ini file to copy into --out, with only M changed. [default: that of
        --assessment]
    data: Stock Synthesis data file, which gives the model's ages, sexes and time step. [default:
        the one beside the control file]
    model_year_months: Months between the model's ages: 3 where they are quarters. [default: from
        the model's files, else 12; 3 for mfcl]
    ages: Age in years of each of the model's age classes. [default: from the model's files; ss3
        starts at 0, mfcl at one step]
    years: First and last year of SAM's nm.dat.
    """

def impact(
    results: Source | float | Sequence[Source | float],
    *more: Source | float,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    assessment: Source | None = None,
    growth: Source | Sequence[float] | Mapping[str, float] | None = None,
    length_at_age: Numbers | None = None,
    age_unit: Literal["month", "quarter", "year"] | None = None,
    column: Pairs | None = None,
    sheet: str | float | None = None,
    length_unit: Literal["cm", "in", "mm"] | None = None,
    decimal: Literal["comma", "point"] | None = None,
    encoding: str | float | None = None,
    stock: str | float | None = None,
    maturity: Source | Sequence[float] | Mapping[str, float] | None = None,
    weight: Source | Sequence[float] | Mapping[str, float] | None = None,
    growth_se: Numbers | None = None,
    where: Pairs | None = None,
    smallest_fish: Literal["keep", "length-inverse"] | None = None,
    model_year_months: float | None = None,
    selectivity: Source | None = None,
    f: float | str | Sequence[str] | Mapping[str, float] | None = None,
    small: Names | None = None,
    steepness: float | None = None,
    recruit_age: float | None = None,
) -> Result:
    """Show what each M does to MSY and other reference points.

    A sensitivity check in an equilibrium age-structured model, not a stock assessment. It
    gives yield and spawning biomass per recruit, MSY, F and depletion at MSY, the F
    multiplier, and the yield that other fisheries lose for each tonne of small fish
    caught. The biology and fishing are the same for every M. --assessment gives them all;
    otherwise they come from the options, or else from the results.

    out: Folder for the tables, figures and report.
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    assessment: A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input
        that no other option gives.
    growth: LINF,K[,T0] in cm and years; richards:linf=,k=,t0=,b=; schnute:l1=,l2=,a1=,a2=,k=,b=; a
        table of age and length; a 'growth' result; or an assessment's .ini or control file.
    length_at_age: A point on a growth curve that has no T0, in years and cm.
    age_unit: Unit of the ages in a table. [default: year]
    column: The header of a column natmort did not recognise. Repeat for more.
    sheet: Sheet of a workbook. [default: the only one with data]
    length_unit: Unit of the lengths in the table. Curves and classes are always in cm. [default:
        cm]
    decimal: Decimal mark. [default: from the numbers]
    encoding: Encoding of a text file, such as cp932. [default: from the content]
    stock: Take the biology of a yellowfin stock: yft-io, yft-atl, yft-wcpo or yft-epo. The other
        options override its parts.
    maturity: logistic:l50=,l95=, logistic:l50=,slope= or richards:m=,kappa=,chi= by length in cm;
        or a table.
    weight: A,B for weight = A × length^B, in kg and cm; or a table.
    growth_se: Standard errors of L∞ (cm) and K (per year), and their correlation if not 0.
    results: Results of prior, fit, compare or cohort; tables of age or length, and m; assessments;
        or constant values of M per year. [required]
    where: Take the M with this value in a column of the result's estimates, such as programme=PTTP,
        sex=female, shape=lorenzen or max_age=15. Repeat for more.
    smallest_fish: Where the smallest fish's M may be deaths from tagging: keep it, or carry the
        nearest trusted size's M down as 1/length.
    model_year_months: Months between the assessment's ages: 3 where they are quarters. [default:
        from the model's files]
    selectivity: A table of age or length, fishery and selectivity; or for one fishery knife-
        edge:age=, knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or
        dome:peak=,left=,right=. [default: the assessment's, else the F of a fit]
    f: Current F per year at a selectivity of 1: one number for every fishery, or FISHERY=F for
        each. Give 1 if the table gives F at age. [default: that which comes with the selectivity,
        else that at MSY]
    small: The fisheries that catch small fish, whose cost to the others is wanted. [default: the
        one that selects the youngest fish]
    steepness: Steepness of Beverton-Holt recruitment. [default: 0.8]
    recruit_age: Age in years at which recruits are counted. [default: 0]
    """

def run(
    study: Path,
    *,
    out: Path | None = None,
    title: str | float | None = None,
    copy_inputs: bool | None = None,
    use: Pairs | None = None,
    fresh: bool | None = None,
    workers: int | None = None,
    scheduler: str | float | None = None,
) -> Result:
    """Run a whole study, step by step, into one report.

    A study file names each step, its command and its settings. A later step takes an
    earlier one as "@NAME". Finished steps are reused while their inputs and settings are
    unchanged. Every saved result has a study.toml that repeats it.

    out: Folder for the report and each step's results. [default: the study's 'out', or NAME-results
        beside NAME.toml]
    title: Title of the report, such as the name of the stock.
    copy_inputs: Keep copies of the input files in the --out folder, so that it can be repeated
        anywhere. Turn it off if they are confidential. [default: on]
    study: Study file, or a folder with a study.toml. [required]
    use: Skip a step, and give this file to the steps that take it: real tags in place of simulated
        ones. Repeat for more.
    fresh: Run every step again, even if it is unchanged.
    workers: Local processes, for every step that repeats a fit. [default: each step's own, or all
        cores]
    scheduler: Dask scheduler for those steps, in place of local processes.
    """
