"""A fit's settings, with what no option gives taken from the user's assessment."""

from typing import Any

import pandas as pd

from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inputs.assessment import NAME, Assessment, read_assessment
from natmort.tags.planning.formulas import OF_LENGTH, TWO_STAGE, Formulas
from natmort.tags.settings import WHAT_REPORTING_IS, FitSettings


def with_tag_file(settings: FitSettings) -> FitSettings:
    if settings.tags is not None:
        return settings
    return settings.changed(tags=read_assessment(settings.assessment).tag_file())


def with_assessment(
    settings: FitSettings, formulas: Formulas, records: TagRecords
) -> tuple[FitSettings, Assessment | None, dict[str, str]]:
    """The settings, the assessment, and where each setting that it gave came from."""
    asks_mixing = isinstance(settings.mixing, str) and settings.mixing.lower() == NAME
    asks_shape = isinstance(settings.selectivity, str) and settings.selectivity.lower() == NAME
    if (assessment := Assessment.of(settings)) is None:
        if asks_mixing or asks_shape:
            flag = "--mixing" if asks_mixing else "--selectivity"
            raise InputError(f"{flag} assessment needs --assessment; give its folder")
        return settings, None, {}
    found: dict[str, Any] = {}
    # Fish released by age need the curve only for rates by length.
    by_length = settings.classes or not settings.has_paths or formulas.uses(*OF_LENGTH)
    curves = ["growth"] * bool("length" in records.releases or by_length)
    for part in [*curves, *["maturity", "weight"] * formulas.uses(TWO_STAGE)]:
        if getattr(settings, part) is None:
            found[part] = assessment.curve_text(part)
            if found[part] is None and part == "growth" and "length" in records.releases:
                raise InputError(f"{assessment.lacks(part)}, so give --growth LINF,K")
    if asks_shape:
        found["selectivity"] = assessment.selectivity()
    is_for_adults = settings.prior is not None and settings.adult_length is None
    is_curve = formulas.m_is_smooth or not (formulas.m or settings.classes)
    if is_for_adults and is_curve and settings.maturity is None and settings.defaults > 2:
        found["maturity"] = assessment.curve_text("maturity")
    if settings.reporting is None:
        if settings.reporting_se is not None:
            raise InputError(
                "--reporting-se is for a typed rate, and the assessment has its own errors; give "
                "--reporting too, or drop --reporting-se"
            )
        found["reporting"] = assessment.reporting(records)
        if found["reporting"] is None:
            raise InputError(
                f"{assessment.lacks('reporting')}, so give --reporting: {WHAT_REPORTING_IS}"
            )
    if settings.shedding is None and settings.shedding_rate is None:
        found |= {name: assessment.take(name) for name in ("shedding", "shedding_rate")}
    if asks_mixing or (settings.mixing is None and not settings.preset):
        years = assessment.mixing(records)
        if years is None and asks_mixing:
            raise InputError(f"--mixing: {assessment.lacks('mixing')}; give a time, such as 1q")
        if years is not None:
            months = [f"{12 * own:g}m" for own in years.values()]
            found["mixing"] = pd.DataFrame({"event": list(years), "mixing": months})
    found = {name: value for name, value in found.items() if value is not None}
    return settings.changed(**found), assessment, {x: f"from {assessment.source(x)}" for x in found}
