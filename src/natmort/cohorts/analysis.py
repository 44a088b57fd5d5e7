"""`cohort`: from settings to a Result."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from natmort.cohorts import age_rules, bias_rules, rules, wording
from natmort.cohorts.assumptions import assumptions_of
from natmort.cohorts.bias import biases_of
from natmort.cohorts.estimates import Layout, estimates_of, layout_of
from natmort.cohorts.fitting import Fit
from natmort.cohorts.growth_by_sex import sensitivity_to_growth
from natmort.cohorts.growth_error import growth_covariance
from natmort.cohorts.profile import (
    ALLOWED_RISE,
    Profile,
    asked_profile,
    most_telling_rate,
    profile_rate,
    score_vectors,
)
from natmort.cohorts.settings import CohortSettings
from natmort.cohorts.stick import BOTH, BREAKS
from natmort.cohorts.study import Study, fit_study, read_study
from natmort.cohorts.tables import fit_tables, profile_tables, score_tables
from natmort.cohorts.uncertainty import Uncertainty, uncertainty_of
from natmort.data.steps import last_label
from natmort.inference.intervals import standard_errors
from natmort.inference.result import Result, Table
from natmort.inference.rules import judge
from natmort.inference.uncertain import Z95
from natmort.inputs import assessment
from natmort.inputs.assessment_tags import REPORTING_RULES
from natmort.inputs.mortality import Mortality, profile_of
from natmort.inputs.rulebooks import TAGS_AND_INPUTS

RULEBOOKS = (
    *TAGS_AND_INPUTS,
    assessment.RULES,
    REPORTING_RULES,
    rules.RULES,
    age_rules.RULES,
    bias_rules.RULES,
)


def analyse_cohorts(settings: CohortSettings) -> Result:
    study = read_study(settings)
    asked = asked_profile(study)
    study, fit, z = fit_study(study)
    layout, uncertainty = layout_of(study, fit), _uncertainty(study, fit)
    growth = None
    if study.samples is not None and study.samples.by_length.any():
        growth = sensitivity_to_growth(fit, study.samples, z)
        uncertainty = replace(uncertainty, covariance=uncertainty.covariance + growth.covariance)
    estimates, covariance = estimates_of(
        layout, fit, uncertainty, growth_covariance(study, fit, layout, z)
    )
    telling, widened = None, covariance
    if study.rates.free:
        telling = profile_rate(study, fit, most_telling_rate(study, fit, uncertainty.covariance))
        widened = _widen(estimates, covariance, _refit_estimates(study, layout, telling), telling)
    profile = profile_rate(study, fit, *asked) if asked else telling
    biases = biases_of(fit)
    analysis = rules.Analysis(study, fit, layout, estimates, uncertainty, telling, z)
    of_bias = judge(bias_rules.Accounts(analysis, biases), bias_rules.RULES)
    of_fit = judge(replace(analysis, biased=bool(of_bias.marks)), rules.RULES, age_rules.RULES)
    of_fit.mark_rows(estimates)
    of_bias.mark_rows(estimates)

    findings = wording.findings_of(fit, layout, estimates, covariance)
    if growth is not None:
        findings.append(wording.growth_finding(growth))
    tables = fit_tables(study, fit, biases.recovery)
    if profile is not None:
        findings.append(wording.profile_finding(layout, profile))
        tables |= profile_tables(study, layout, profile, _refit_estimates(study, layout, profile))
    if study.to_score:
        tables |= score_tables(study, layout, fit, score_vectors(study, fit))
    if study.assessment and study.assessment.has("m"):
        title = f"The present M per year, from {study.assessment.source('m')}"
        tables["assessment_m"] = Table(title, study.assessment.m_table())
    parameters = len(fit.problem.groups()) + study.cohorts.tag_types + 3 * settings.searches_breaks
    records, timing = study.tags.records, study.tags.timing
    growth_curve, (youngest, oldest) = study.curves.by_sex[BOTH], fit.problem.age_range
    m = Mortality.from_estimates(
        estimates,
        widened,
        life={"growth": growth_curve.text} if growth_curve else {},
        covered={"age": np.array([youngest, oldest + 1]) * timing.step_years},
        profile=profile and profile_of(tables["profile-m"].frame, profile.name),
    )
    return Result(
        command="cohort",
        estimates=estimates,
        covariance=widened,
        checks=(*study.checks, *of_fit.checks, *of_bias.checks),
        converged=fit.optimum.converged,
        released=float(records.releases["count"].sum()),
        returned=float(records.returns["count"].sum()),
        nll=fit.nll,
        n_parameters=parameters,
        aic=2 * (fit.nll + parameters),
        dispersion=uncertainty.dispersion,
        findings=tuple(findings),
        assumptions=tuple(assumptions_of(study, fit)),
        notes=tuple(wording.notes_of(study, fit, layout)),
        methods=wording.methods_of(study, fit, uncertainty, widened=telling is not None),
        references=(wording.REFERENCE, *[wording.LORENZEN] * (settings.m == "lorenzen")),
        tables=tables,
        details=_details(study, fit, layout, profile),
        _gives={"m": m.to_json()},
        settings={
            "step": timing.step,
            "first_step": timing.first_step,
            "last": settings.last or last_label(timing),
        },
    )


def _uncertainty(study: Study, fit: Fit) -> Uncertainty:
    return uncertainty_of(
        fit, study.input_covariance, searched_breaks=study.settings.searches_breaks
    )


def _refit_estimates(study: Study, layout: Layout, profile: Profile) -> list[pd.DataFrame]:
    """Each refit's rows. The rate that it holds is exact there, whatever error it was given."""
    inputs, held = study.input_covariance, list(study.places_of(profile.rates))
    inputs[held], inputs[:, held] = 0.0, 0.0
    searched = study.settings.searches_breaks
    return [
        estimates_of(layout, one, uncertainty_of(one, inputs, searched))[0] for one in profile.fits
    ]


def _widen(
    estimates: pd.DataFrame, covariance: np.ndarray, refits: list[pd.DataFrame], profile: Profile
) -> np.ndarray:
    """Widen the intervals, and the covariance with them, to cover the rates that the data allow.

    Curvature at one point of a ridge says little of how far the ridge runs. A refit's own interval
    counts in full at the best rate, and not at all at the edge of what is allowed.
    """
    for rows, rise, allowed in zip(refits, profile.rise, profile.allowed, strict=True):
        if allowed:
            share, centre = np.sqrt(max(1 - rise / ALLOWED_RISE, 0)), rows["estimate"]
            for end, furthest in (("lower", np.minimum), ("upper", np.maximum)):
                estimates[end] = furthest(estimates[end], centre + share * (rows[end] - centre))
    se = standard_errors(covariance)
    reach = np.maximum(*(abs(estimates[end] - estimates["estimate"]) for end in ("lower", "upper")))
    estimates["se"] = np.maximum(se, reach / Z95) * (se > 0)
    stretch = estimates["se"].to_numpy() / np.maximum(se, 1e-300)
    return covariance * np.outer(stretch, stretch)


def _details(study: Study, fit: Fit, layout: Layout, profile: Profile | None) -> dict[str, Any]:
    step, breaks, smooth = study.cohorts.step, fit.problem.values[BREAKS], fit.problem.model.smooth
    youngest, oldest = fit.problem.age_range
    # The parameters say it all, so the terminal shows M by age only where the stick bends.
    ages = layout.place[layout.sex >= 0]
    bends = np.isin(layout.place, [ages.min(), *np.round(breaks), ages.max()])
    shown = (layout.sex < 0) | (bends & ((layout.sex == BOTH) | (layout.place > breaks[1])))
    if smooth:
        breaks, few = np.empty(0), np.geomspace(ages.min() + 1, ages.max() + 1, 6).round() - 1
        shown = (layout.sex < 0) | (np.isin(layout.place, few) & (layout.sex == BOTH))
    details: dict[str, Any] = {
        "age_range": [youngest * step, (oldest + 1) * step],
        "growth": (curve := study.curves.by_sex[BOTH]) and curve.text,
        "age_step": step,
        "breaks": (breaks * step).tolist(),
        "sigma": dict(zip(study.tags.tag_types, fit.state.sigma.tolist(), strict=True)),
        "shown_rows": np.flatnonzero(shown).tolist(),
    }
    if profile is not None:
        details["profile"] = {"rate": profile.name, "allowed_rise": ALLOWED_RISE}
    return details
