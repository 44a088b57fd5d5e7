"""Rules on patterns of fishing that the model leaves out, and that M would take up."""

import numpy as np
from scipy.special import stdtr

from natmort.inference.likelihoods import Terms
from natmort.inference.rules import Finding, Remedy, Rulebook, caution, changing, note, passed
from natmort.inference.scores import Scores
from natmort.inputs.movement import has_places
from natmort.tags.fitted import Fitted
from natmort.tags.planning.effects import obstacle_to_effects
from natmort.tags.planning.plan import FEWEST_EVENTS
from natmort.tags.rules.returns import USE_PLACES

RULES = Rulebook[Fitted]()
TREND_P = 0.01
_MOST_SPREAD_BIAS = 0.1
_VERY_PATCHY = 0.5
# Of the returns, the share that would have to move to fill each quarter evenly.
_MOST_OUT_OF_SEASON = 0.25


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
    "season",
    "with event effects, returns fall very unevenly on the months of a quarter",
    mark="may be too low",
)
def season(seen: Fitted) -> Finding | None:
    """F is level within a quarter. Event effects take up a sharper season, and M goes with them."""
    plan = seen.found.plan
    releases, returns, timing = plan.records.releases, plan.records.returns, plan.timing
    if not seen.found.effects or timing.step != "quarter" or timing.resolution == "quarter":
        return None
    liberty = returns["time"] - releases["time"].to_numpy()[returns["release"]]
    mixed = returns[liberty > (plan.mixing_steps.max() + 1) * timing.step_years]
    months = np.bincount((mixed["time"] % 1 * 12).astype(int), mixed["count"], 12).reshape(4, 3)
    # Dates that stand for whole quarters fall in the same month of each.
    if np.count_nonzero(months.sum(axis=0)) == 1 and np.count_nonzero(months) > 2:
        return None
    even = months.mean(axis=1, keepdims=True)
    by_chance = 2 * np.sqrt(even).sum()
    uneven = (np.abs(months - even).sum() / 2 - by_chance) / max(months.sum(), 1)
    fault = (
        "The fishing season starts or ends sharply inside a quarter, and F is level through each. "
        "On simulated fish like these, M was up to a third too low."
    )
    if uneven > _MOST_OUT_OF_SEASON:
        return caution(fault, changing(step="month"), rows=seen.resting_on(seen.is_m))
    return passed("Returns are spread evenly enough within each quarter.")


@RULES.rule(
    "time at liberty",
    "the decline in returns bends away from the model's (p < 0.01), enough to move M by its error",
    mark="rests on the time at liberty",
)
def time_at_liberty(seen: Fitted) -> Finding:
    """A score test, by event, for returns that drift from the model with log time at liberty."""
    fit, layout = seen.found.fit, seen.found.model.layout
    counts, prediction, expected = fit.problem.counts, fit.scores.prediction, fit.expected
    step = np.unravel_index(counts.cell, layout.shape)[1]
    weight = fit.scores.terms.information * expected / fit.problem.scale
    drift = np.log(step + 0.5) * layout.is_mixed[counts.cell]
    # What the parameters can mimic of such a drift is taken out of it.
    size, effects = len(fit.parameters), seen.found.effects
    pull = Scores(prediction, counts, Terms(np.empty(0), weight * drift, weight)).over(size)[0]
    if effects:
        eliminated = effects.eliminated(fit.parameters)
        response = eliminated.response
        of_drift = effects.by_effect(fit.parameters, weight * drift)
        pull -= effects.by_parameter(of_drift[:, None, :] @ response)
    mimic = fit.expected_covariance[0] @ pull
    left = drift * expected - prediction.along(mimic)[counts.cell]
    by_event = np.bincount(layout.event_of_row[counts.row], -fit.scores.terms.slope * left)
    if effects:
        by_event += eliminated.shared_scores[: len(by_event)] * effects.scale * mimic[-1]
    events = seen.uncertainty.events
    variance = float(np.sum(by_event**2))
    if events < FEWEST_EVENTS and not effects:
        scale = 1.0 if fit.problem.likelihood == "negbin" else seen.found.dispersion
        variance, events = scale * float(fit.scores.terms.information @ left**2), 1000
    score = by_event.sum() / np.sqrt(max(variance, 1e-9))
    p_value = 2 * stdtr(events - 1, -abs(score))
    # F and M take up the level and the slope, so what is left of a drift is a bend.
    way = "steepens" if score > 0 else "flattens"
    fault = f"The decline in returns {way} more than the model expects (p = {p_value:.1g})."
    if p_value >= TREND_P:
        return passed(
            f"Any trend of the residuals with time at liberty is within chance (p = {p_value:.2f})."
        )
    # One scoring step, were the drift a parameter too.
    information = float(fit.scores.terms.information @ left**2)
    moves = seen.uncertainty.slopes @ mimic * by_event.sum() / max(information, 1e-9)
    rows = seen.is_m & (np.abs(moves) > seen.uncertainty.errors)
    if not rows.any():
        return note(f"{fault} That moves M by less than its error.")
    remedy = "No one setting is sure to help. M may change with size, or the fish may mix slowly."
    return caution(fault, remedy, rows=seen.resting_on(rows))
