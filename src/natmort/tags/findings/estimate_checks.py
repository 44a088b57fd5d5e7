"""Checks on the optimum of a tag fit, and on its intervals."""

from dataclasses import replace

import numpy as np

from natmort.inference import checks as common
from natmort.inference.intervals import standard_errors
from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict
from natmort.tags.findings.inspection import Inspection
from natmort.tags.findings.remedies import smaller_events, without_event
from natmort.tags.planning.plan import FEWEST_EVENTS
from natmort.tags.prediction.rates import CLASS_PENALTY, HIGHEST_RATE

NEAR_ZERO = 1e-3
OVERDISPERSED = 1.5
# An upper limit this many times the lower says next to nothing.
WIDEST_FOLD = 50


def check_estimates(seen: Inspection) -> None:
    for check in (_optimum, _correlation, _interval_width, _penalty, _influence):
        check(seen)
    seen.checks += seen.uncertainty.checks
    seen.flags |= seen.uncertainty.flags


def _optimum(seen: Inspection) -> None:
    sure, fit = seen.uncertainty, seen.found.fit
    shown = seen.where(lambda row: True)
    fold = sure.upper - sure.lower > np.log(WIDEST_FOLD)
    huge = shown & (
        (sure.errors > common.HUGE_LOG_ERROR) | (fold & seen.where(lambda row: row.logged))
    )
    worst = seen.simpler(huge & ~seen.passing)
    seen.add(common.check_convergence(fit.optimum, worst), "did not converge")
    seen.add(common.check_hessian(sure.positive_definite, worst))
    rates = seen.where(lambda row: row.logged and row.base is None)
    # A rate on its way to zero may stop short of the bound.
    at_zero = rates & huge & (sure.value < np.log(NEAR_ZERO))
    at_bound = at_zero | (rates & (sure.value > np.log(0.99 * HIGHEST_RATE)))
    rows = seen.mark("at a bound", at_bound)
    seen.add(common.check_bounds(seen.labels, rows, seen.simpler(rows)))
    rows = seen.mark("huge error", huge & ~at_bound)
    seen.add(common.check_precision(seen.labels, rows, seen.simpler(rows)))


def _correlation(seen: Inspection) -> None:
    rows, sure = seen.where(lambda row: row.name in ("M", "F")), seen.uncertainty
    is_m = seen.where(lambda row: row.name == "M")[rows]
    uses = (sure.slopes[rows] != 0).astype(float)
    # Rows that share a parameter are correlated by design.
    covariance = np.where(uses @ uses.T > 0, 0.0, sure.covariance[np.ix_(rows, rows)])
    passing = seen.passing[rows]
    covariance[np.ix_(passing, ~is_m)] = covariance[np.ix_(~is_m, passing)] = 0.0
    np.fill_diagonal(covariance, sure.errors[rows] ** 2)
    labels = [label for label, kept in zip(seen.labels, rows, strict=True) if kept]
    check, touched = common.check_correlation(labels, covariance)
    rows[rows] = touched
    check = check if check.passed else replace(check, remedy=seen.simpler(rows))
    seen.add(check, "confounded with another estimate", rows)


def _interval_width(seen: Inspection) -> None:
    sure, settings, dispersion = seen.uncertainty, seen.found.plan.settings, seen.found.dispersion
    said = f"The returns vary {dispersion:.1f} times as much as chance alone would make them"
    by_event = sure.method in ("jackknife", "bootstrap") and settings.resample == "event"
    by_event |= sure.method == "jackknife"
    ignored = (
        not by_event
        and sure.method != "scaled hessian"
        and (settings.likelihood == "multinomial" or sure.method == "bootstrap")
    )
    fault = (
        f"{said}, and these intervals ignore that."
        if ignored and dispersion > OVERDISPERSED
        else None
    )
    fine = f"{said}." if ignored else f"{said}; the intervals allow for that."
    remedy = "Use --intervals jackknife."
    seen.add(verdict("dispersion", fault, fine, remedy), "interval too narrow")
    if by_event:
        seen.add(Check("events", True, f"The intervals rest on {sure.events} tagging events."))
    elif sure.method == "scaled hessian":
        fault = (
            f"With {sure.events} tagging event{'s' * (sure.events != 1)}, under {FEWEST_EVENTS}, "
            "the intervals come from the Hessian scaled by the dispersion, and may be too narrow."
        )
        remedy = smaller_events(seen.found.plan)
        seen.add(Check("events", False, fault, remedy), "few events")
    elif sure.influence is not None and sure.events >= FEWEST_EVENTS and not fault:
        wider = standard_errors(sure.influence.covariance) > OVERDISPERSED * sure.errors
        rows = wider & seen.where(lambda row: True)
        fault = "Events differ by more than these intervals allow"
        fine = "The jackknife by event agrees with these intervals."
        seen.add_rows("events", rows, fault, fine, remedy, "interval too narrow")


def _penalty(seen: Inspection) -> None:
    fit, slopes = seen.found.fit, seen.uncertainty.slopes
    if CLASS_PENALTY not in fit.problem.penalty.kinds:
        return
    response = slopes @ fit.expected_covariance[0]
    from_walk = np.diag(fit.problem.penalty.covariance(response, CLASS_PENALTY))
    rows = (from_walk > np.sum(response * slopes, axis=1) / 2) & seen.where(
        lambda row: row.base is None
    )
    fault = "Set more by the neighbouring classes than by their own returns"
    fine = "No estimate comes mostly from the smoothing."
    seen.add_rows("smoothing", rows, fault, fine, seen.simpler(rows), "mostly from smoothing")


def _influence(seen: Inspection) -> None:
    sure = seen.uncertainty
    if sure.influence is None:
        return
    moves, events = np.abs(sure.influence.moves), seen.found.model.layout.cohorts.event.labels
    variance = sure.errors**2
    if sure.method in ("jackknife", "bootstrap"):
        # An error by event includes the event's own move, which could then never exceed it.
        variance = np.maximum(variance, np.diag(sure.influence.covariance)) - moves.max(axis=0) ** 2
    if seen.found.effects:
        own = sure.slopes @ seen.found.fit.expected_covariance[0] * sure.slopes
        variance = np.maximum(variance, own.sum(axis=1) + sure.input_variance)
    rows = (moves.max(axis=0) ** 2 > variance) & seen.where(lambda row: row.name == "M")
    named = [
        f"{label} (event {events[event]})"
        for label, event in zip(seen.labels, moves.argmax(axis=0), strict=True)
    ]
    fault = f"One event moves M by more than the others' error: {listing(named, rows, most=3)}."
    remedy = without_event(seen.found.plan, events[moves.argmax(axis=0)[np.argmax(rows)]])
    fine = "No one event moves M by more than the others' error."
    seen.add(
        verdict("influence", fault if rows.any() else None, fine, remedy),
        "rests on one event",
        rows,
    )
