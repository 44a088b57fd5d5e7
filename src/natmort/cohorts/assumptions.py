"""The values that decide a cohort analysis, and who chose each."""

from collections.abc import Iterator

import numpy as np

from natmort.cohorts.fitting import Fit
from natmort.cohorts.stick import BREAKS
from natmort.cohorts.study import Study
from natmort.inference.result import CHOSEN, GIVEN, Assumption
from natmort.inputs.curves import curve_in_words


def assumptions_of(study: Study, fit: Fit) -> Iterator[Assumption]:
    settings, assessment = study.settings, study.assessment

    def whose(part: str, *names: str) -> str:
        names = names or (part,)
        if assessment and any(name in study.assessed for name in names):
            return f"from {assessment.source(part)}"
        return GIVEN if settings.model_fields_set & set(names) else CHOSEN

    if "tags" in study.assessed:
        yield Assumption("tags", study.tags.records.name, whose("tag_file", "tags"))
    yield Assumption("shape of M", settings.m.replace("-", " "), whose("m"))
    if fit.problem.model.smooth is None:
        breaks = ", ".join(f"{age:.3g}" for age in fit.problem.values[BREAKS] * study.cohorts.step)
        yield Assumption("breaks", f"{breaks} years", GIVEN if settings.breaks else "searched for")
    free = [row for rows in study.rates.free for row in rows]
    fixed = np.delete(study.rates.table["value"].to_numpy(), free)
    rates = [_span(fixed)] if len(fixed) else []
    rates += [f"{len(study.rates.free)} estimated"] * bool(free)
    source = GIVEN
    if assessment and settings.reporting is None:
        source = f"from {assessment.source('reporting')}"
    yield Assumption("reporting", ", and ".join(rates), source)
    if study.rests_on_growth:
        curves = dict.fromkeys(curve_in_words(own.text) for own in study.curves.sexes("M"))
        source = whose("growth", "growth", "female_growth", "male_growth")
        yield Assumption("growth", "; males ".join(curves), source)
    source = whose("shedding", "shedding", "tag_mortality")
    yield Assumption("tags lost at release", _span(1 - study.losses.kept), source)
    source = whose("shedding_rate", "shedding_rate", *["shedding"] * bool(study.losses.rate.any()))
    yield Assumption("tag loss per year", _span(study.losses.rate), source)
    terminal = f"{settings.terminal_exploitation:g}"
    yield Assumption("terminal exploitation", terminal, whose("terminal_exploitation"))
    yield Assumption("time step", study.tags.timing.step, whose("step"))
    if study.cohorts.by_date:
        yield Assumption("time of each return", "its own date, not mid-step", CHOSEN)


def _span(values: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (values.min(), values.max())))
