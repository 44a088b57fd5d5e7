"""What each estimate of M comes from: the tags, the shape of its curve, or the prior."""

import numpy as np

from natmort.inference.result import PRIOR, SHAPE, TAGS
from natmort.inference.smoothness import BEND
from natmort.tags.estimate import TagFit
from natmort.tags.findings.quantities import Quantity
from natmort.tags.findings.uncertainty import STRAYING, Uncertainty
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.rates import CLASS_PENALTY
from natmort.tags.prediction.walk import SHAPE_PENALTIES


def bases(found: TagFit, quantities: list[Quantity], sure: Uncertainty) -> np.ndarray:
    """By quantity: whichever gives most of its variance, but never the tags where none was put.

    It is empty for all but M, and for an M that can only be from the tags.
    """
    plan, penalty = found.plan, found.fit.problem.penalty
    response = sure.slopes @ found.fit.expected_covariance[0]
    of_prior = sure.variances[PRIOR]
    of_shape = sum(
        np.diag(penalty.covariance(response, kind))
        for kind in (*SHAPE_PENALTIES, CLASS_PENALTY, BEND)
    )
    whole = sum(own for source, own in sure.variances.items() if source != STRAYING)
    of_tags = np.maximum(whole - of_prior - of_shape, 1e-300)
    untagged = np.array([is_untagged(plan, row) for row in quantities])
    shares = np.array([np.where(untagged, -1.0, of_tags), of_shape, of_prior])
    basis = np.array([TAGS, SHAPE, PRIOR], dtype=object)[np.argmax(shares, axis=0)]
    has_size = any({"size", "age"} & set(row.levels) for row in quantities if row.is_m)
    is_told = bool(has_size or PRIOR in penalty.kinds)
    return np.where([is_told and row.is_m for row in quantities], basis, "")


def is_untagged(plan: Plan, row: Quantity) -> bool:
    """Whether it is of fish beyond the releases, where no releases of two sizes can be compared."""
    axis = "length" if "length" in row.columns else "age"
    if axis not in plan.knots or axis not in row.columns:
        return False
    low, high = plan.knots[axis].tagged
    if axis == "length" and not plan.formulas.m_is_smooth:
        # A class has releases if any part of it has.
        return bool(row.columns.get("size_from", 0.0) >= high)
    return bool(row.columns[axis] > high or (axis == "length" and row.columns[axis] < low))
