"""M and F from tags: the whole analysis, from settings to a Result."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.tags import read_tags
from natmort.inference.many_fits.job import one_thread
from natmort.inference.result import BASIS, Result, Table
from natmort.inputs.assessment import RULES as ASSESSMENT_RULES
from natmort.inputs.assessment_tags import REPORTING_RULES, AssessedReporting
from natmort.inputs.corrections import CORRECTION_RULES
from natmort.inputs.rulebooks import TAGS_AND_INPUTS
from natmort.tags.findings import answer, tables, wording
from natmort.tags.findings.assumptions import assumptions
from natmort.tags.findings.handed_on import fishing_from
from natmort.tags.findings.quantities import (
    ESTIMATES,
)
from natmort.tags.findings.yearly_rates import Estimates, describe_fates, with_yearly_rates
from natmort.tags.fit_tables import losses, tables_of
from natmort.tags.fitted import Fitted, fit_model
from natmort.tags.input_profile import profile_input, read_profile
from natmort.tags.planning.from_assessment import with_tag_file
from natmort.tags.planning.spec import NO_LENGTHS, read_spec
from natmort.tags.rules.judging import BOOKS, judge_fit
from natmort.tags.settings import FitSettings

RULEBOOKS = (*TAGS_AND_INPUTS, CORRECTION_RULES, ASSESSMENT_RULES, REPORTING_RULES, *BOOKS)


def fit_tags(settings: FitSettings) -> Result:
    settings = with_tag_file(settings)
    records = read_tags(settings)
    plan = read_spec(settings, records).plan_for(records)
    if "length" not in plan.measured:
        settings.usage.override("length_unit", NO_LENGTHS)
    profile = plan.settings.profile and read_profile(plan.settings.profile, plan.inputs)
    with one_thread():
        fit = fit_model(plan, brief=False)
        result = to_result(fit)
        if not profile:
            return result
        objective, m = profile_input(fit.found, fit.quantities, profile)
    name = profile.name.replace("_", " ")
    added = {
        "profile": Table(f"Rise in the objective and its parts, by {name}", objective, shown=True),
        "profile-summary": Table(f"M by {name}", tables.side_by_side(m, "value"), shown=True),
        "profile-m": Table(f"M and its interval, by {name}", m),
    }
    return replace(result, tables={**result.tables, **added})


def to_result(fit: Fitted, *, refit: bool = True) -> Result:
    """A brief fit gets no tables. Without `refit`, nothing is said of what M rests on."""
    found, quantities, sure, plan = fit.found, fit.quantities, fit.uncertainty, fit.plan
    judged = judge_fit(fit, refit=refit)
    rows, covariance = tables.all_rows(quantities, sure)
    rows["flag"] = judged.flags
    if any(fit.bases):
        rows[BASIS] = fit.bases
    findings = _findings(fit, rows)
    extra = {} if fit.brief else tables_of(fit, rows)
    if plan.inputs.assessed_m is not None:
        extra["assessment_m"] = Table("The assessment's present M", plan.inputs.assessed_m)
    if judged.sensitivity:
        extra["rests_on"] = Table("What M rests on", judged.sensitivity.table())
    if "variance" in extra:
        findings.append(answer.describe_variance(extra["variance"].frame))
    methods, references = wording.methods(found, sure, fit.adult)
    notes = (plan.records.notes, plan.notes, found.model.layout.cohorts.notes)
    every = Estimates(rows, covariance, sure.degrees_of_freedom)
    fitted = every.take(fit.shown_in(ESTIMATES))
    if not fit.brief:
        fitted = with_yearly_rates(found.model, quantities, every)
    findings += describe_fates(found.model)
    degrees = {"degrees_of_freedom": fitted.degrees_of_freedom.tolist()}
    gives = {"m": fit.mortality(judged.flags).to_json()}
    if not fit.brief:
        shown_in = np.array([row.table for row in quantities])
        gives["f"] = fishing_from(found, rows, covariance, shown_in).to_json()
    return Result(
        command="fit",
        estimates=fitted.rows,
        covariance=fitted.covariance,
        checks=judged.checks,
        converged=found.fit.optimum.converged,
        released=float(plan.records.releases["count"].sum()),
        returned=float(found.model.returns.count.sum()),
        nll=found.nll,
        n_parameters=len(found.fit.parameters),
        aic=found.aic,
        dispersion=found.dispersion,
        findings=tuple(findings),
        notes=(*(note for some in notes for note in some), *wording.caveats(found)),
        assumptions=assumptions(found),
        methods=methods,
        references=references,
        tables=extra,
        details=_details(fit) | degrees | {"tests": fit.tests},
        settings=plan.resolved_settings(),
        _gives=gives,
    )


def _findings(fit: Fitted, rows: pd.DataFrame) -> list[str]:
    """The first is the headline, and the next are any changes in M that were asked about."""
    labels = [fit.labels[place] for place in np.flatnonzero(fit.is_m)]
    exact = "reporting" not in fit.model.inputs.sources
    findings = [answer.describe_m(rows[fit.is_m], labels, exact_reporting=exact)]
    tested = zip(fit.comparisons, fit.tests, strict=True)
    for comparison, test in sorted(tested, key=lambda pair: not pair[0].was_asked):
        ratios = rows.iloc[fit.places(comparison.ratios)]
        findings.append(answer.describe_test(comparison, test, ratios))
    if fit.model.loss:
        findings.insert(_leading(fit), answer.describe_loss(losses(fit, rows)))
    if isinstance(rates := fit.found.model.inputs.reporting, AssessedReporting):
        findings.append(rates.finding())
    return findings


def _leading(fit: Fitted) -> int:
    return 1 + sum(own.was_asked for own in fit.comparisons)


def _details(fit: Fitted) -> dict[str, Any]:
    found, sure = fit.found, fit.uncertainty
    timing = found.plan.timing
    return {
        **{f"{axis}_range": span for axis, span in found.plan.covered.items()},
        **{f"tagged_{axis}s": own.tagged for axis, own in found.plan.knots.items()},
        "growth": found.plan.inputs.growth and found.plan.inputs.curve.text,
        "leading_findings": _leading(fit),
        "events": sure.events,
        "intervals": sure.method,
        "criterion": found.criterion,
        "effective_parameters": found.parameter_count,
        "step_years": timing.step_years,
        "event_effects": found.effects is not None,
        "mixing_steps": timing.mixing_steps,
    }
