"""Rules on patterns of fishing that the model leaves out, and that M would take up."""

import numpy as np

from natmort.inference.formula import formula_text
from natmort.inference.rules import (
    Finding,
    Remedy,
    Rulebook,
    caution,
    changing,
    listing,
    note,
    passed,
)
from natmort.inputs.movement import has_places
from natmort.tags.fitted import Fitted
from natmort.tags.left_out.terms import REAL
from natmort.tags.planning.effects import obstacle_to_effects
from natmort.tags.planning.formulas import CURVES
from natmort.tags.planning.plan import FEWEST_EVENTS
from natmort.tags.rules.settings import USE_PLACES

RULES = Rulebook[Fitted]()
TREND_P = 0.01
_MOST_SPREAD_BIAS = 0.1
_VERY_PATCHY = 0.5


@RULES.rule(
    "uneven fishing",
    "events differ much without event effects; or with them, the lasting sd and the shared excess "
    "are both over 0.5",
    mark="may be too high",
)
def uneven_fishing(seen: Fitted) -> Finding | None:
    """Hard-fished events give most of the early returns and run out first, which looks like M.

    In simulation, M's relative bias is near the variance of the events' observed over expected
    returns, times √(F/M).
    """
    model, fit = seen.found.model, seen.found.fit
    if seen.found.effects:
        return _very_patchy_fishing(seen, float(np.sqrt(seen.found.effects.variances[0])))
    if seen.uncertainty.events < FEWEST_EVENTS:
        return None
    counts = model.layout.counts(model.returns, with_mixing=False)
    event = model.layout.event_of_row[counts.row]
    observed = np.bincount(event, counts.observed)
    expected = np.bincount(event, fit.scores.prediction.expected[counts.cell])
    pearson = (observed - expected)[expected >= 1] ** 2 / expected[expected >= 1]
    # Less what chance alone could give, at two of its standard deviations.
    excess = pearson.sum() - len(pearson) - 2 * np.sqrt(2 * len(pearson))
    variance = max(excess, 0.0) / max(expected.sum(), 1.0)
    hazards, years = model.hazards(fit.parameters), seen.projection.fish_years[1]
    f_over_m = years @ (hazards.total - hazards.unfished) / (years @ hazards.unfished)
    said = f"Events' returns differ from the model by {np.sqrt(variance):.0%} beyond chance"
    if variance * np.sqrt(f_over_m) <= _MOST_SPREAD_BIAS:
        return passed(f"{said}, too little to bias M much.")
    remedy = changing(event_effects=True)
    if obstacle := obstacle_to_effects(seen.plan, seen.uncertainty.events):
        remedy = Remedy(f"Refit with --event-effects, which {obstacle}.")
    return caution(
        f"{said}. If some events stay harder fished than others, M is likely to be too high by "
        f"{_MOST_SPREAD_BIAS:.0%} or more, and its interval does not allow for that.",
        remedy,
        rows=seen.resting_on(seen.is_m),
    )


def _very_patchy_fishing(seen: Fitted, lasting: float) -> Finding:
    """Event effects leave a bias where the fish of one event also meet very different F.

    In simulation that shows as a large lasting sd with a large excess, and raises the lowest M.
    """
    excess, value = seen.found.excess, seen.uncertainty.value
    said = f"Events' log F has a lasting sd of {lasting:.2f}, and a shared excess of {excess:.2f}"
    if min(lasting, excess) <= _VERY_PATCHY:
        return passed(f"{said}.")
    return caution(
        f"{said}. On simulated fish like these, the lowest M was about 40% too high.",
        USE_PLACES
        if has_places(seen.plan.records) and not seen.plan.inputs.movement
        else "No setting removes this. Treat the marked M as an upper limit.",
        rows=seen.resting_on(seen.is_m & (value <= value[seen.is_m].min() + 1e-9)),
    )


@RULES.rule(
    "left-out terms",
    "the returns differ by a column, year, season or size that F lacks (p < 0.005), enough to move "
    "M by half its error",
    mark="F lacks a term",
)
def left_out_terms(seen: Fitted) -> Finding | None:
    if not seen.left_out:
        return None
    sure, formula = seen.uncertainty, seen.plan.formulas.f
    for own in seen.left_out:
        rows = seen.is_m & own.matters(sure.slopes, sure.errors)
        if not rows.any():
            continue
        said = (
            f"The returns differ {own.by} ({_p(own.tried.p_value)}), and the model of F does not."
        )
        if own.term is None:
            remedy = Remedy(
                "Give a growth curve with --growth LINF,K, so that F can follow the fish's length. "
                "If a size limit is known, give it with --selectivity too."
            )
            return caution(f"{said} M takes that up.", remedy, rows=seen.resting_on(rows))
        moves = sure.slopes @ own.tried.move
        worst = int(np.argmax(np.where(rows, np.abs(moves) / np.maximum(sure.errors, 1e-12), 0)))
        said = (
            f"{said} {seen.labels[worst]} takes that up, and may be wrong by more than its error."
        )
        remedy = changing(f=formula_text((*formula, own.term)))
        if seen.plan.inputs.selectivity and set(own.term) & set(CURVES):
            # A free curve cannot follow a limit that moved, and would hide it.
            remedy = Remedy(
                "The fish do not follow --selectivity. If the size limit changed, give a table "
                f"with a row for each year. Otherwise: {remedy.text}",
                remedy.change,
            )
        return caution(said, remedy, rows=seen.resting_on(rows))
    real = [own.by for own in seen.left_out if own.tried.p_value < REAL]
    if real:
        return passed(f"The returns differ {listing(real)}, but too little to move M much.")
    return passed(f"The returns do not clearly differ {listing([x.by for x in seen.left_out])}.")


def _p(value: float) -> str:
    return f"p = {value:.1g}" if value > 1e-6 else "p < 0.000001"


@RULES.rule(
    "time at liberty",
    "the decline in returns bends away from the model's (p < 0.01), enough to move M by its error",
    mark="rests on the time at liberty",
)
def time_at_liberty(seen: Fitted) -> Finding | None:
    """A score test, by event, for returns that drift from the model with log time at liberty."""
    sure = seen.uncertainty
    # A term that F lacks bends the decline too, and has its own message.
    lacks = any((own.matters(sure.slopes, sure.errors) & seen.is_m).any() for own in seen.left_out)
    if lacks or not seen.converged:
        return None
    test, move = seen.sites.try_slope(np.log(np.arange(seen.plan.timing.steps) + 0.5))
    p_value = test.p_value
    # F and M take up the level and the slope, so what is left of a drift is a bend.
    way = "steepens" if test.estimate[0] > 0 else "flattens"
    fault = f"The decline in returns {way} more than the model expects ({_p(p_value)})."
    if p_value >= TREND_P:
        return passed(
            f"Any trend of the residuals with time at liberty is within chance (p = {p_value:.2f})."
        )
    moves = seen.uncertainty.slopes @ move
    rows = seen.is_m & (np.abs(moves) > seen.uncertainty.errors)
    if not rows.any():
        return note(f"{fault} That moves M by less than its error.")
    remedy = "No one setting is sure to help. M may change with size, or the fish may mix slowly."
    return caution(fault, remedy, rows=seen.resting_on(rows))
