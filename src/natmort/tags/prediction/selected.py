"""A known shape of F, as a factor on F in each context, stage and fishery."""

import numpy as np

from natmort.data.records import RELEASED
from natmort.errors import InputError
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.contexts import Contexts

# Of the peak. Some fish do come back from outside a size limit.
_LEAST = 1e-3


def selected(
    plan: Plan,
    contexts: Contexts,
    context: np.ndarray,
    along: np.ndarray,
    part: np.ndarray,
    every: np.ndarray,
) -> np.ndarray:
    """`along` is each place's length, or its age where fish are followed by age alone.
    Each curve is scaled to its peak over `every` such value.

    Fish that are let go are not those that a size limit keeps, so it says nothing of them.
    """
    shape, fisheries = plan.inputs.selectivity, plan.fisheries
    assert shape is not None
    growth = plan.inputs.curve if plan.inputs.growth else None
    codes, found = fisheries.codes(part), np.ones(len(along))
    years = np.floor(contexts.time[context]) if shape.year_starts else np.zeros(len(along))
    points, which = np.unique(np.r_[along, every], return_inverse=True)
    asked = {"lengths" if plan.by_length else "ages": points}
    for code, label in enumerate(fisheries.labels):
        of_fishery = codes["fishery"] == code
        for year in np.unique(years[of_fishery]):
            curve = shape.at(
                growth,
                fishery=label if fisheries.split else None,
                year=year if shape.year_starts else None,
                **asked,
            )
            own = of_fishery & (years == year)
            found[own] = np.maximum(curve / max(curve.max(), 1e-300), _LEAST)[
                which[: len(own)][own]
            ]
    if RELEASED in fisheries.fates and len(fisheries.fates) > 1:
        found[codes["fate"] == fisheries.fates.index(RELEASED)] = 1.0
    return found


def refuse_unfished(plan: Plan) -> None:
    """A shape that selects none of these fish is probably in another unit."""
    shape, axis = plan.inputs.selectivity, "length" if plan.by_length else "age"
    if shape is None or shape.by != axis:
        return
    low, high = plan.covered[axis]
    if not any(own.shape.at(np.linspace(low, high, 200)).max() > _LEAST for own in shape.curves):
        unit = "cm" if axis == "length" else "years"
        raise InputError(
            f"--selectivity is zero for all these fish, which run from {low:.3g} to {high:.3g} "
            f"{unit}; give it in {unit}"
        )
