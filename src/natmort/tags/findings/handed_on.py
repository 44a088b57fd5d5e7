"""What a tag fit hands to later commands: M and F at any size or age."""

import numpy as np
import pandas as pd

from natmort.biology.life_history import GROWTH_ERRORS
from natmort.inputs.growth_errors import moved_curves
from natmort.inputs.mortality import Mortality
from natmort.tags.estimate import TagFit
from natmort.tags.findings.quantities import (
    ESTIMATES,
    F_BY_AGE,
    F_BY_LENGTH,
    KNOTS,
    TOTAL_F,
    Quantity,
)
from natmort.tags.findings.tables import all_rows
from natmort.tags.findings.uncertainty import Uncertainty
from natmort.tags.planning.formulas import CURVE

_CLASS_COLUMNS = {"length": ["size_class", "size_from", "size_to"], "age": ["age_class", "age_to"]}


def mortality_from(
    found: TagFit,
    quantities: list[Quantity],
    sure: Uncertainty,
    flags: np.ndarray,
    bases: np.ndarray,
) -> Mortality:
    """A curve goes by its knots, and classes by their rows."""
    plan, rate = found.plan, found.model.m
    rows, covariance = all_rows(quantities, sure)
    own = np.array([row.table == KNOTS for row in quantities])
    if own.any():
        rows = rows.drop(columns=_CLASS_COLUMNS[rate.smooth_in], errors="ignore")
    else:
        own = np.array([row.table == ESTIMATES for row in quantities])
    curves = {
        "growth": plan.inputs.growth and plan.inputs.curve,
        "maturity": rate.two_stage and rate.two_stage.maturity,
    }
    life = {name: curve.text for name, curve in curves.items() if curve}
    if plan.inputs.growth and (moved := moved_curves(plan.inputs.growth)):
        life[GROWTH_ERRORS] = ";".join(curve.text for curve in moved)
    covered = dict(plan.covered)
    if plan.inputs.prior and plan.spreads_prior:
        # The prior speaks for the largest fish.
        covered["length"] = (covered["length"][0], plan.inputs.curve.linf)
    elif plan.formulas.uses(CURVE) and not (plan.inputs.prior or plan.inputs.selectivity):
        # With F free, the returns of larger fish say nothing of their M.
        covered["length"] = (covered["length"][0], plan.knots["length"].tagged[1])
    shape = "curve" if rate.walk else "power" if rate.is_smooth else "steps"
    return Mortality.from_estimates(
        rows.assign(flag=flags, basis=bases)[own],
        covariance[np.ix_(own, own)],
        shape="two-stage" if rate.two_stage else "spline" if rate.spline else shape,
        life=life,
        first_mature=rate.two_stage and rate.two_stage.first_mature,
        covered=covered,
    )


def fishing_from(
    found: TagFit, rows: pd.DataFrame, covariance: np.ndarray, tables: np.ndarray
) -> Mortality:
    """Total F at the average time, in the form of an M. `tables` says where each row is shown."""
    rate, is_curve = found.model.f, np.isin(tables, (F_BY_LENGTH, F_BY_AGE))
    own = is_curve if is_curve.any() else tables == ESTIMATES
    name = TOTAL_F if (rows["quantity"][own] == TOTAL_F).any() else "F"
    own = own & (rows["quantity"] == name).to_numpy()
    if is_curve.any():
        rows = rows.drop(columns=_CLASS_COLUMNS[rate.smooth_in], errors="ignore")
    return Mortality.from_estimates(
        rows[own].assign(quantity="M"),
        covariance[np.ix_(own, own)],
        shape="curve" if is_curve.any() else "steps",
        life={"growth": found.plan.inputs.curve.text} if found.plan.inputs.growth else {},
        covered=found.plan.covered,
    )
