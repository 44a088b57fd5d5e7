"""The test of a curve's shape against the tags."""

import numpy as np

from natmort.inference.formula import formula_text
from natmort.inference.result import PRIOR
from natmort.inference.rules import Finding, Remedy, Rulebook, caution, changing, note, passed
from natmort.tags.findings.basis import is_untagged
from natmort.tags.findings.curves import along_curve
from natmort.tags.fitted import Fitted
from natmort.tags.planning.formulas import CURVE, SMOOTH

RULES = Rulebook[Fitted]()


@RULES.rule(
    "shape",
    "the tags clearly prefer a free shape of M, which lies outside this one's interval",
    mark="the tags reject its shape",
)
def shape(fit: Fitted) -> Finding | None:
    plan = fit.plan
    if not (plan.formulas.m_is_smooth and plan.settings.has_paths) or fit.model.m.spline:
        return None
    if fit.freed is None:
        return passed("A free shape of M fits the tags no better.")
    sized = [
        n for n, row in enumerate(fit.quantities) if row.name == "M" and "length" in row.columns
    ]
    lengths = np.array([fit.quantities[place].columns["length"] for place in sized])
    free, sure = _free_values(fit.freed, fit, sized), fit.uncertainty
    untagged = np.array([is_untagged(plan, fit.quantities[place]) for place in sized])
    outside = ((free < sure.lower[sized]) | (free > sure.upper[sized])) & ~untagged
    if not outside.any():
        return note("The tags prefer a free shape of M, but that stays within these intervals.")
    worst = int(np.argmax(np.abs(free - sure.value[sized]) * outside))
    rows = np.zeros(len(fit.quantities), dtype=bool)
    # Beyond a rejected end of the sizes tagged, M has nothing but this shape to rest on.
    smallest, largest = lengths[~untagged].min(), lengths[~untagged].max()
    beyond = (lengths < smallest) & outside[lengths == smallest].any()
    beyond |= (lengths > largest) & outside[lengths == largest].any()
    # A rigid shape has a parameter or two for all sizes, so one that is wrong anywhere bends all.
    beyond |= CURVE not in fit.model.m.names
    rows[sized] = outside | (beyond & (fit.bases[sized] != PRIOR))
    return caution(
        f"The tags reject this shape of M between {lengths[outside].min():.3g} and "
        f"{lengths[outside].max():.3g} cm. At {lengths[worst]:.3g} cm it gives "
        f"{np.exp(sure.value[sized][worst]):.3g}, and a free shape {np.exp(free[worst]):.3g}.",
        _freer(fit),
        rows=_with_their_classes(fit, rows),
    )


def _free_values(free: Fitted, fit: Fitted, places: list[int]) -> np.ndarray:
    rows = [fit.quantities[place] for place in places]
    lengths = np.unique([row.columns["length"] for row in rows])
    values = {
        (row.columns["length"], *row.levels.values()): row.value(free.parameters)
        for row in along_curve(free.model, free.parameters, lengths, "")
    }
    return np.array([values.get((x.columns["length"], *x.levels.values()), np.nan) for x in rows])


def _with_their_classes(fit: Fitted, rows: np.ndarray) -> np.ndarray:
    """A class's row is marked if any tagged size in it is, and a ratio if its rows are."""
    marked = [
        row.levels
        for row, is_marked in zip(fit.quantities, rows, strict=True)
        if is_marked and not is_untagged(fit.plan, row)
    ]
    rows = rows | (fit.is_m & [row.levels in marked for row in fit.quantities])
    is_ratio = [row.base is not None for row in fit.quantities]
    return np.asarray(rows | (fit.resting_on(rows) & is_ratio))


def _freer(fit: Fitted) -> Remedy:
    names, terms = fit.model.m.names, fit.plan.formulas.m
    if fit.plan.inputs.selectivity and CURVE not in fit.model.f.names:
        text = "The selectivity may be what is wrong. Let F depart from it, with {}."
        return changing(text, f=formula_text([*fit.model.f.terms, (CURVE,)]))
    freer = "size" if CURVE in names else CURVE
    formula = formula_text([tuple(freer if x in SMOOTH else x for x in term) for term in terms])
    if CURVE in names:
        return changing("Report M by class too, with {}.", m=formula)
    return changing("Let M bend, with {}.", m=formula)
