"""The size-specific tag attrition model of Hampton (2000), averaged over growth paths.

A cohort's fish grow along the curve from their release length, and in each substep take the M
and F of the class that they are in at its middle. Individual L∞ is normal, and fast growers leave
the high-M classes first. With ages in place of lengths the fish simply age, and with neither this
is the instantaneous-rates model of Hoenig et al. (1998).
"""

from dataclasses import replace

import numpy as np

from natmort.biology.sexes import BOTH
from natmort.inference.grouping import distinct_rows
from natmort.tags.planning.inputs import Inputs
from natmort.tags.planning.plan import Plan
from natmort.tags.planning.sexes import SEX
from natmort.tags.planning.stages import Routes
from natmort.tags.prediction.releases import Cohorts, Factor

GROWTH_PATHS = 7


def routes(plan: Plan, cohorts: Cohorts, inputs: Inputs) -> Routes:
    if inputs.sexes is None or not plan.grows:
        return _on_one_curve(plan, cohorts, inputs)
    sex = cohorts.factors.get(SEX, Factor(np.zeros(len(cohorts.time), dtype=int), [BOTH]))
    whose = list(inputs.growths)
    halves = [
        [whose.index(own if own in whose else BOTH) for own in inputs.sexes.halves(level)]
        for level in sex.labels
    ]
    each = [
        _on_one_curve(plan, cohorts, replace(inputs, growth=x)) for x in inputs.growths.values()
    ]
    # [cohort, half]
    curve, cohort = np.array(halves)[sex.codes[cohorts.timeline]], np.arange(len(cohorts.block))
    first = np.cumsum([0, *(len(own.stages) for own in each)])
    branches, shares = [], []
    for half in curve.T:
        for number, own in enumerate(each):
            branches.append(own.route + first[number])
            shares.append(own.share * (half == number)[:, None] / 2)
    route, share = np.hstack(branches), np.hstack(shares)
    # A branch with no fish joins one that has some, and so costs nothing.
    route = np.where(share > 0, route, route[cohort, share.argmax(axis=1), None])
    return Routes(route, share, np.vstack([own.stages for own in each]))


def _on_one_curve(plan: Plan, cohorts: Cohorts, inputs: Inputs) -> Routes:
    start, first = distinct_rows(np.column_stack([cohorts.length, cohorts.age]))
    years, weights = plan.timing.years_at_liberty, np.ones(1)
    length, age = plan.length_and_age(cohorts.length[first], cohorts.age[first], inputs)
    length = length[:, None, None]
    if plan.by_length:
        growth = inputs.curve
        spread = inputs.linf_sd / growth.linf
        nodes, weights = np.polynomial.hermite_e.hermegauss(GROWTH_PATHS if spread else 1)
        length = growth.grow(length, years, np.maximum(1 + spread * nodes, 0.05)[:, None])
    stages = plan.stages.of(length, age[:, None, None] + years)
    stages = stages.reshape(-1, len(years)).astype(np.int32)
    route, distinct = distinct_rows(stages)
    return Routes(
        route=route.reshape(len(first), -1)[start],
        share=np.broadcast_to(weights / weights.sum(), (len(start), len(weights))),
        stages=stages[distinct],
    )
