"""Whether a recovery matrix's first-year returns bear out the convention that fish mix at once."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from natmort.errors import InputError
from natmort.inference.likelihoods import Terms
from natmort.inference.rules import Finding, Rulebook, caution, changing, note, passed
from natmort.inference.scores import Scores
from natmort.tags.estimate import TagFit, estimate
from natmort.tags.findings.quantities import rate_quantities
from natmort.tags.fitted import Fitted

# For each of two tests: of a shift that all years of release share, and of any misfit.
_P = 0.005


RULES = Rulebook[Fitted]()


@RULES.rule(
    "first year",
    "a recovery matrix's first-year returns are out of line with later ones, and that moves M",
    mark="rests on the first year",
)
def first_year(seen: Fitted) -> Finding | None:
    plan = seen.found.plan
    if (
        not plan.records.recovery_matrix
        or not seen.converged
        or plan.mixing_steps.any()
        or plan.settings.mixing == "auto"
    ):
        return None
    # Event effects would take up the very departure that is looked for.
    plain = replace(plan, settings=plan.settings.changed(event_effects=False))
    try:
        apart = estimate(plain.mixing_for(1))
    except InputError:
        # No return is left after the first year.
        return None
    mixed = estimate(plain) if seen.found.effects else seen.found
    dispersion = max(apart.dispersion, 1.0)
    shift = _shift(mixed) / np.sqrt(dispersion)
    gain, cost = np.subtract(mixed.with_mixing_cells(), apart.with_mixing_cells())
    p_shift = chdtrc(1, shift**2)
    p_value = min(p_shift, chdtrc(max(-cost, 1), max(2 * gain / dispersion, 0)))
    way = "out of line with" if p_shift >= _P else "above" if shift > 0 else "below"
    fault = (
        f"Returns in the year of release are {way} what later years imply (p = {p_value:.1g}), so "
        "the fish may not have mixed at once, or been released at the start of the year."
    )
    if p_value >= _P:
        return passed("Returns in the year of release are in line with later ones.")
    parameters, sure = apart.fit.parameters, seen.uncertainty
    other = {row.label: row.value(parameters) for row in rate_quantities(apart.model, parameters)}
    moves = np.array([other.get(label, np.nan) for label in seen.labels]) - sure.value
    if not (rows := seen.is_m & ~(np.abs(moves) <= sure.errors)).any():
        return note(f"{fault} That moves M by less than its error.")
    advice = "Refit with {}."
    if way == "below" and plan.timing.first_step == 1:
        advice += " If fish were tagged all through the year, add --first-step 0.5."
    return caution(fault, changing(advice, mixing=1), rows=seen.resting_on(rows))


def _shift(found: TagFit) -> float:
    """The score, in its own sds, for one factor on all first-year returns."""
    fit = found.fit
    counts, prediction, terms = fit.problem.counts, fit.scores.prediction, fit.scores.terms
    first = np.unravel_index(counts.cell, found.model.layout.shape)[1] == 0
    expected = np.maximum(fit.expected, 1e-12)
    # What the parameters can mimic of it is taken out, by Poisson weights.
    weights = Terms(terms.nll, first * 1.0, 1 / expected)
    pull, information = Scores(prediction, counts, weights).over(len(fit.parameters))
    held = information + fit.problem.scale * fit.problem.penalty.information
    mimic = np.linalg.lstsq(held, pull, rcond=1e-12)[0]
    left = first * expected - prediction.along(mimic)[counts.cell]
    variance = np.sum(left**2 / expected)
    score = np.sum((counts.observed / expected - 1) * left)
    return float(score / np.sqrt(variance)) if variance > 1e-6 else 0.0
