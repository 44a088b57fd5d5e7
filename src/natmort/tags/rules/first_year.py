"""Whether a recovery matrix's first-year returns bear out the convention that fish mix at once."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from natmort.errors import InputError
from natmort.inference.rules import Finding, Rulebook, caution, changing, note, passed
from natmort.tags.estimate import estimate
from natmort.tags.findings.summaries import rate_quantities
from natmort.tags.fitted import Fitted
from natmort.tags.left_out.sites import Sites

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
    # At the dispersion of the later years, which the departure itself does not raise.
    sites = Sites(mixed, mixed.model.project(mixed.fit.parameters), dispersion)
    test = sites.try_slope(np.arange(plan.timing.steps) == 0)[0]
    shift, p_shift = test.estimate[0], test.p_value
    gain, cost = np.subtract(mixed.with_mixing_cells(), apart.with_mixing_cells())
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
