"""What a tag fit hands to later commands: M at any size or age."""

import numpy as np

from natmort.inputs.mortality import Mortality
from natmort.tags.estimate import TagFit
from natmort.tags.findings.quantities import ESTIMATES, KNOTS, Quantity
from natmort.tags.findings.tables import all_rows
from natmort.tags.findings.uncertainty import Uncertainty

_CLASS_COLUMNS = {"length": ["size_class", "size_from", "size_to"], "age": ["age_class", "age_to"]}


def mortality_from(
    found: TagFit, quantities: list[Quantity], sure: Uncertainty, flags: np.ndarray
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
    shape = "power" if rate.is_smooth else "steps"
    return Mortality.from_estimates(
        rows.assign(flag=flags)[own],
        covariance[np.ix_(own, own)],
        shape="two-stage" if rate.two_stage else "spline" if rate.spline else shape,
        life={name: curve.text for name, curve in curves.items() if curve},
        first_mature=rate.two_stage and rate.two_stage.first_mature,
        covered=plan.covered,
    )
