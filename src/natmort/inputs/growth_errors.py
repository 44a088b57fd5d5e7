"""Growth's error as other curves, which any analysis can be repeated with."""

from collections.abc import Mapping

import numpy as np

from natmort.biology.growth import GrowthCurve
from natmort.biology.life_history import GROWTH_ERRORS
from natmort.inputs.growth import Growth, read_growth


def moved_curves(growth: Growth) -> tuple[GrowthCurve, ...]:
    """The curve as one sd of each independent error in L∞ and K moves it."""
    if growth.values.is_exact:
        return ()
    values = growth.values.take([0, 1]).compact()
    moved = values.at(np.eye(values.n_errors)[values.loadings.any(axis=1)])
    return tuple(growth.holding("linf", linf).holding("k", k).curve for linf, k in moved)


def saved_curves(saved: Mapping[str, str]) -> tuple[GrowthCurve, ...]:
    """Those that `LifeHistory.saved` wrote."""
    return tuple(
        read_growth(text).curve for text in saved.get(GROWTH_ERRORS, "").split(";") if text
    )
