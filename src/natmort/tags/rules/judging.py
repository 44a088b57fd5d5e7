"""Every rule on a tag fit, applied once, whichever command asks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.inference.result import Check
from natmort.inference.rules import Judgement, judge
from natmort.tags.fitted import Fitted
from natmort.tags.rules import (
    first_year,
    fishing,
    intervals,
    lost_tags,
    optimum,
    priors,
    rests_on,
    returns,
    rewards,
    settings,
    shape,
    sizes,
)

_ON_THE_FIT = tuple(
    own.RULES
    for own in (
        optimum,
        intervals,
        returns,
        settings,
        sizes,
        fishing,
        first_year,
        rewards,
        lost_tags,
        priors,
    )
)
BOOKS = (*_ON_THE_FIT, shape.RULES, rests_on.RULES)


@dataclass(frozen=True)
class Judged:
    checks: tuple[Check, ...]
    # By quantity.
    flags: np.ndarray
    sensitivity: rests_on.Sensitivity | None


def judge_fit(fit: Fitted, *, refit: bool = True) -> Judged:
    """Without `refit`, nothing is said of the shape of M, or of what it rests on."""
    of_inputs = (*fit.plan.records.checks, *fit.plan.checks)
    marks = tuple((check.mark, None) for check in of_inputs if check.mark)
    parts = [Judgement(of_inputs, marks), judge(fit, *_ON_THE_FIT)]
    sensitivity = rests_on.sensitivity_of(fit) if refit and fit.converged else None
    if sensitivity:
        parts += [judge(fit, shape.RULES), judge(sensitivity, rests_on.RULES)]
    rows = pd.DataFrame({"flag": [""] * len(fit.quantities)})
    for part in parts:
        part.mark_rows(rows)
    checks = tuple(dict.fromkeys(check for part in parts for check in part.checks))
    return Judged(checks, rows["flag"].to_numpy(object), sensitivity)
