"""Rules on whether a tag fit's intervals are as wide as they should be."""

import numpy as np

from natmort.inference.intervals import standard_errors
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed
from natmort.tags.fitted import Fitted
from natmort.tags.planning.plan import FEWEST_EVENTS

RULES = Rulebook[Fitted]()
OVERDISPERSED = 1.5
_TOO_NARROW = "interval too narrow"
_BY_EVENT = changing("Use {}.", intervals="jackknife")
# With fewer, nothing shows how much events differ.
_FEWEST_TO_COMPARE = 3
_MOST_FAILED = 0.01
# With fewer, percentile limits are clearly too close together.
_FEWEST_REPLICATES = 100


def _is_by_event(fit: Fitted) -> bool:
    method = fit.uncertainty.method
    return method == "jackknife" or (method, fit.plan.settings.resample) == ("bootstrap", "event")


def _ignores_dispersion(fit: Fitted) -> bool:
    method = fit.uncertainty.method
    by_fish = fit.plan.settings.likelihood == "multinomial" or method == "bootstrap"
    return by_fish and not _is_by_event(fit) and method != "scaled hessian"


@RULES.rule(
    "dispersion", "it is over 1.5, and the intervals treat fish as independent", mark=_TOO_NARROW
)
def dispersion(fit: Fitted) -> Finding:
    found = fit.found.dispersion
    said = f"The returns vary {found:.1f} times as much as chance alone would make them"
    if not _ignores_dispersion(fit):
        return passed(f"{said}; the intervals allow for that.")
    if found > OVERDISPERSED:
        return caution(f"{said}, and these intervals ignore that.", _BY_EVENT)
    return passed(f"{said}.")


@RULES.rule(
    "events",
    "there are under 3 events, or the jackknife's error of M is over 1.5 times that reported; a "
    "note with under 10",
    mark=_TOO_NARROW,
)
def events(fit: Fitted) -> Finding | None:
    sure = fit.uncertainty
    if _is_by_event(fit):
        return passed(f"The intervals rest on {sure.events} tagging events.")
    if sure.method == "scaled hessian":
        return _few_events(fit)
    if sure.influence is None or sure.events < FEWEST_EVENTS:
        return None
    if _ignores_dispersion(fit) and fit.found.dispersion > OVERDISPERSED:
        return None
    rows = fit.is_m & (standard_errors(sure.influence.covariance) > OVERDISPERSED * sure.errors)
    if rows.any():
        fault = f"Events differ by more than these intervals allow: {listing(fit.labels, rows)}."
        return caution(fault, _BY_EVENT, rows=fit.resting_on(rows))
    return passed("The jackknife by event agrees with these intervals.")


def _few_events(fit: Fitted) -> Finding:
    count, pooled = fit.uncertainty.events, fit.plan.settings.event
    if count >= _FEWEST_TO_COMPARE:
        return note(f"With {count} tagging events, the intervals come from the model itself.")
    remedy = "If the fish were tagged on more occasions, name that column with --event."
    return caution(
        f"With only {'one tagging event' if count == 1 else 'two tagging events'}, nothing shows "
        "how much events differ, so the intervals may be too narrow.",
        changing(f"Drop {{}} {pooled}.", event=None) if pooled in ("all", "time") else remedy,
        mark="few events",
    )


@RULES.rule(
    "influence", "without one event, M would lie outside its interval", mark="rests on one event"
)
def influence(fit: Fitted) -> Finding | None:
    sure = fit.uncertainty
    if sure.influence is None or not fit.converged:
        return None
    moves = sure.influence.moves
    event = np.abs(moves).argmax(axis=0)
    without = sure.value + moves[event, np.arange(len(event))]
    # The others' error, since an error by event includes this event's own move.
    variance = sure.errors**2
    if _is_by_event(fit):
        own = sure.slopes @ fit.found.fit.expected_covariance[0] * sure.slopes
        variance = np.maximum(
            variance - (without - sure.value) ** 2, own.sum(axis=1) + sure.input_variance
        )
    outside = fit.is_m & ((without < sure.lower) | (without > sure.upper))
    outside &= np.abs(without - sure.value) > 2 * np.sqrt(variance)
    rows = outside if outside.any() else fit.is_m & ((without - sure.value) ** 2 > variance)
    if not rows.any():
        return passed("No one event moves M by more than the others' error.")
    names = fit.model.layout.cohorts.event.labels
    each = [
        f"{label} is {np.exp(value):.3g} with event {names[own]} and about "
        f"{np.exp(min(other, 20)):.3g} without it"
        for label, value, own, other in zip(fit.labels, sure.value, event, without, strict=True)
    ]
    said = listing(each, rows, most=2)
    if not outside.any():
        return note(f"{said}. Its interval allows for that.")
    remedy = (
        "No setting settles this. Look for a mistake in that event's records, and otherwise report "
        "M both with and without it."
    )
    return caution(f"{said}.", remedy, rows=fit.resting_on(rows))


@RULES.rule(
    "bootstrap",
    "over 1% of replicates fail; past half, the jackknife is reported",
    mark="bootstrap replicates failed",
)
def bootstrap(fit: Fitted) -> Finding | None:
    failures, count = fit.uncertainty.failures, fit.plan.settings.replicates
    if failures is None:
        return None
    said = f"{len(failures):,} of {count:,} bootstrap replicates failed"
    if len(failures) <= _MOST_FAILED * count:
        return passed(f"{said}.")
    unused = "" if fit.uncertainty.method == "bootstrap" else " It was not used."
    return caution(f"{said} (the first: {failures[0]}).{unused}", _BY_EVENT)


@RULES.rule("replicates", "a bootstrap has under 100", mark="few replicates")
def replicates(fit: Fitted) -> Finding | None:
    if fit.uncertainty.method != "bootstrap":
        return None
    said = f"The intervals rest on {fit.plan.settings.replicates:,} replicates"
    if fit.plan.settings.replicates < _FEWEST_REPLICATES:
        remedy = changing("Give at least {}.", replicates=_FEWEST_REPLICATES)
        return caution(f"{said}, and so are too narrow.", remedy)
    return passed(f"{said}.")


@RULES.rule("profiles", "a note: the likelihood sets no limit on one side")
def profiles(fit: Fitted) -> Finding | None:
    if (rows := fit.uncertainty.open_ended) is None:
        return None
    if rows.any():
        return note(f"The returns set no limit on one side of {listing(fit.labels, rows)}.")
    return passed("Every profile found both limits.")
