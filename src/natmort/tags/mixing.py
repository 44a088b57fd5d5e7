"""Choosing the mixing period, by AIC (Peatman et al. 2022) or likelihood ratio (Hampton 2000)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from natmort.data.steps import count_steps
from natmort.errors import InputError
from natmort.tags.estimate import TagFit, estimate
from natmort.tags.planning.plan import Plan

_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class MixingChoice:
    # For 0, 1, 2 … steps.
    candidates: list[TagFit]
    scores: pd.DataFrame
    steps: int

    @property
    def chosen(self) -> TagFit:
        return self.candidates[self.steps]


def choose_mixing(plan: Plan) -> MixingChoice:
    candidates = _fit_each(plan)
    nll, parameters = np.array([found.with_mixing_cells() for found in candidates]).T
    # One dispersion for all, from the richest model.
    deviance = 2 * nll / candidates[-1].fit.problem.scale
    # Integrating out event effects is part of the likelihood, and adds no degree of freedom.
    costs = np.array([found.effects_cost for found in candidates])
    deviance, parameters = deviance + 2 * costs, parameters - costs
    aic = deviance + 2 * parameters
    p_values = chdtrc(np.maximum(np.diff(parameters), 1), np.maximum(-np.diff(deviance), 0))
    if plan.settings.mixing_test == "aic":
        steps = int(np.argmin(aic))
    else:
        steps = int(np.argmax(np.append(p_values, 1.0) >= _SIGNIFICANCE))
    scores = pd.DataFrame(
        {
            "mixing": np.arange(len(candidates)),
            "delta_aic": aic - aic.min(),
            "p_next": np.append(p_values, np.nan),
            "chosen": np.arange(len(candidates)) == steps,
        }
    )
    return MixingChoice(candidates, scores, steps)


def _fit_each(plan: Plan) -> list[TagFit]:
    timing = plan.timing
    candidates: list[TagFit] = []
    longest = min(
        count_steps(plan.settings.max_mixing, timing.step, "--max-mixing"), timing.steps - 1
    )
    for steps in range(longest + 1):
        try:
            found = estimate(plan.mixing_for(steps))
        except InputError:
            # No return is left after so long a period.
            if not candidates:
                raise
            break
        if found.plan.settings.likelihood != plan.settings.likelihood:
            # All must share the likelihood that this one fell back to.
            return _fit_each(found.plan)
        candidates.append(found)
    return candidates
