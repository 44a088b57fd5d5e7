"""The tables that stand beside a tag fit's estimates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.data.steps import date_span
from natmort.inference.result import Table
from natmort.inference.rules import judge
from natmort.tags.findings import overview, tables
from natmort.tags.findings.curves import along_curve, curve_points
from natmort.tags.findings.quantities import (
    F_BY_AGE,
    F_BY_EVENT,
    F_BY_LENGTH,
    F_BY_TIME,
    LOSS_BY_LENGTH,
    M_BY_AGE,
    M_BY_LENGTH,
)
from natmort.tags.findings.summaries import rate_quantities
from natmort.tags.findings.uncertainty import from_curvature
from natmort.tags.fitted import Fitted
from natmort.tags.mixing import MixingChoice
from natmort.tags.planning.formulas import CURVE
from natmort.tags.rules import returns

_CURVES = {
    F_BY_TIME: "F through time",
    F_BY_EVENT: "F by event",
    F_BY_LENGTH: "F by length, at the average time",
    F_BY_AGE: "F by age, at the average time",
    M_BY_LENGTH: "M by length",
    M_BY_AGE: "M by age",
}


def tables_of(fit: Fitted, rows: pd.DataFrame) -> dict[str, Table]:
    found, quantities, sure = fit.found, fit.quantities, fit.uncertainty
    plan = found.plan
    made = {
        "fitted": Table("Observed and expected returns", tables.fitted_table(found), bulky=True)
    }
    made |= overview.overview_tables(found, made["fitted"].frame)
    if len(plan.records.left_out):
        made["left-out"] = Table("Records left out", plan.records.left_out, bulky=True)
    for name, title in _CURVES.items():
        if fit.shown_in(name).any():
            made[name] = Table(title, _with_decimal_time(tables.rows_in(rows, fit.shown_in(name))))
    if sure.influence is not None:
        made["influence"] = Table(
            "M without each event", tables.influence_table(found, quantities, sure)
        )
    if found.model.inputs.sources:
        shares = tables.variance_table(quantities, sure)
        made["variance"] = Table("Share of M's variance by source", shares, shown=True)
    if found.effects:
        made["event-effects"] = Table(
            "Event effects, on the log scale", tables.effects_table(found)
        )
    if not plan.settings.has_paths:
        made["transition"] = Table("Growth in one step", tables.transition_table(found))
    if fit.adult:
        place = [row.name for row in quantities].index("M_adult")
        both = sure.value[place], sure.lower[place], sure.upper[place]
        made["prior"] = Table("Adult M from tags and prior", fit.adult.table(both), shown=True)
    if fit.mixing:
        made |= _mixing_tables(fit.mixing)
    if fit.shown_in(LOSS_BY_LENGTH).any():
        made[LOSS_BY_LENGTH] = Table(
            "Share lost at tagging, by release length", losses(fit, rows), shown=True
        )
    return made | _other_form(fit) | _tags_alone(fit)


def losses(fit: Fitted, rows: pd.DataFrame) -> pd.DataFrame:
    left = tables.rows_in(rows, fit.shown_in(LOSS_BY_LENGTH))
    lost = 1 - np.minimum(left[["estimate", "upper", "lower"]].to_numpy(), 1.0)
    return left[["length"]].assign(estimate=lost[:, 0], lower=lost[:, 1], upper=lost[:, 2])


def _other_form(fit: Fitted) -> dict[str, Table]:
    """One M for each class beside a curve, and a curve beside classes."""
    plan, names = fit.plan, fit.model.m.names
    if not (fit.converged and plan.by_curves and len(plan.stages.sizes) > 1):
        return {}
    if CURVE in names:
        old, new, key, title = CURVE, "size", "m-by-class", "One M for each class, from the tags"
    elif "size" in names:
        old, new, key, title = "size", CURVE, "m-as-curve", "M as a smooth curve, from the tags"
    else:
        return {}
    terms = tuple(tuple(new if name == old else name for name in term) for term in plan.formulas.m)
    # Its intervals are only for a figure, so they take no refits.
    settings = plan.settings.changed(intervals="jackknife")
    other = fit.refit_m(replace(plan, formulas=replace(plan.formulas, m=terms), settings=settings))
    if not other.converged:
        return {}
    rows = tables.all_rows(other.quantities, other.uncertainty)[0]
    judge(other, returns.RULES).mark_rows(rows)
    return {key: Table(title, tables.rows_in(rows, other.is_m))}


def _tags_alone(fit: Fitted) -> dict[str, Table]:
    """Where they conflict with the prior, both curves are wanted."""
    if not (fit.adult and fit.adult.conflicts and fit.model.m.is_smooth):
        return {}
    alone = fit.tags_alone
    m = along_curve(alone.model, alone.fit.parameters, curve_points(alone.model.m), "estimates")
    return {
        "m-tags-alone": Table("M from the tags alone", tables.m_rows(m, from_curvature(alone, m)))
    }


def _with_decimal_time(rows: pd.DataFrame) -> pd.DataFrame:
    named = next((name for name in ("time", "year") if name in rows), None)
    if named is None:
        return rows
    return rows.assign(decimal_year=[np.mean(date_span(label, "time")) for label in rows[named]])


def _mixing_tables(choice: MixingChoice) -> dict[str, Table]:
    found = []
    for steps, candidate in enumerate(choice.candidates):
        rates = rate_quantities(candidate.model, candidate.fit.parameters)
        m = [row for row in rates if row.name == "M"]
        found.append(tables.m_rows(m, from_curvature(candidate, m)).assign(mixing=steps))
    long, step = pd.concat(found, ignore_index=True), choice.chosen.plan.timing.step
    summary = choice.scores.merge(tables.side_by_side(long, "mixing"))
    return {
        "mixing": Table(f"M by mixing period, in {step}s", summary, shown=True),
        "mixing-m": Table("M and its interval, by mixing period", long),
    }
