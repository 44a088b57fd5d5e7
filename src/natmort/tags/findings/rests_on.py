"""What M rests on: refits under the assumptions that the returns can hardly test."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict
from natmort.tags.estimate import TagFit, estimate
from natmort.tags.findings.inspection import Inspection
from natmort.tags.findings.joining import join_priors
from natmort.tags.findings.quantities import rate_quantities
from natmort.tags.findings.remedies import longer_mixing

AS_FITTED = "as fitted"
# The share by which a reporting rate with no stated error is moved.
UNSTATED_ERROR = 0.2
# A refit ends within a tenth of a standard error of its optimum.
_TOLERANCE = 5e-3
# A move is clear beyond this many times the distance from M to the limit on that side.
_CLEARLY = 1.5
# A refit to fewer returns moves by chance too. A clear move is beyond so many sds of that.
_BY_CHANCE = 2.5
# Two steps give M and F, and leave nothing to test them with.
_FEWEST_MIXED_STEPS = 3


@dataclass(frozen=True)
class Refit:
    change: str
    # What M then rests on, and what to do about it.
    on: str
    remedy: str
    found: TagFit


def rests_on(seen: Inspection) -> pd.DataFrame:
    """M under each change. Adds the check that none moves it clearly outside its interval."""
    sure, is_m = seen.uncertainty, seen.where(lambda row: row.name == "M")
    labels = [seen.labels[place] for place in np.flatnonzero(is_m)]
    fitted, lower, upper = np.exp(np.minimum([sure.value, sure.lower, sure.upper], 20.0)[:, is_m])
    variance = _log_m(seen.found, labels)[1]
    # The model's own variances are too small by as much in a refit as they are here.
    inflation = np.maximum(sure.errors[is_m] ** 2 - sure.input_variance[is_m], 0) / variance
    shown = pd.DataFrame({"change": AS_FITTED, "row": labels, "estimate": fitted})
    frames, faults, remedies = [shown.assign(lower=lower, upper=upper, outside=False)], [], []
    if untested := _untested_mixing(seen.found):
        faults, remedies = [untested[0]], [untested[1]]
        seen.mark("rests on mixing", is_m)
    for refit in _refits(seen):
        log_m, own_variance = _log_m(refit.found, labels)
        move = np.exp(log_m) - fitted
        outside = (move > _CLEARLY * (upper - fitted)) | (move < _CLEARLY * (lower - fitted))
        if refit.on == "mixing":
            added = np.maximum(own_variance - variance, 0) * np.maximum(inflation, 1)
            outside &= np.abs(log_m - sure.value[is_m]) > _BY_CHANCE * np.sqrt(added)
        frames.append(
            frames[0].assign(change=refit.change, estimate=np.exp(log_m), outside=outside)
        )
        if not refit.found.fit.optimum.converged:
            faults.append(f"With {refit.change}, the fit does not converge.")
            remedies.append(seen.simpler(is_m))
        elif outside.any():
            moves = [
                f"{label} goes from {old:.3g} to {new:.3g}"
                for label, old, new in zip(labels, fitted, np.exp(log_m), strict=True)
            ]
            faults.append(
                f"With {refit.change}, {listing(moves, outside, most=1)}: clearly outside its "
                "interval."
            )
            remedies.append(refit.remedy)
            flag, rows = f"rests on {refit.on}", is_m.copy()
            rows[is_m] = outside
            seen.mark(flag, rows | seen.flags.get(flag, False))
    fault = f"M rests on an assumption. {' '.join(faults)}" if faults else None
    tried = ", ".join(frame["change"].iloc[0] for frame in frames[1:])
    fine = f"M stays within or near its interval with each of: {tried}."
    seen.add(verdict("what M rests on", fault, fine, " ".join(dict.fromkeys(remedies))))
    return pd.concat(frames, ignore_index=True)


def _untested_mixing(found: TagFit) -> tuple[str, str] | None:
    """A fault and its remedy, where a refit with longer mixing could not estimate M."""
    model, timing = found.model, found.plan.timing
    steps = np.unique(model.returns.step[model.layout.came_mixed(model.returns)])
    if len(steps) >= _FEWEST_MIXED_STEPS:
        return None
    fault = (
        f"The returns after mixing cover only {timing.span(len(steps))} at liberty, so nothing "
        "can show whether the fish had mixed."
    )
    if steps.max() == timing.steps - 1 and "follow" in found.plan.given_by:
        return fault, "If there are later returns, give --follow auto."
    return fault, "No option can mend this. It needs returns from a longer time at liberty."


def _log_m(found: TagFit, labels: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """And its variance by the model alone. Both are NaN for a row that this fit lacks."""
    fit = found.fit
    rows = {row.label: row for row in rate_quantities(found.model, fit.parameters)}
    values = np.full((2, len(labels)), np.nan)
    for place, label in enumerate(labels):
        if label in rows and fit.optimum.converged:
            slope = rows[label].slope(fit.parameters)
            values[:, place] = (
                rows[label].value(fit.parameters),
                slope @ fit.expected_covariance[0] @ slope,
            )
    return values[0], values[1]


def _refits(seen: Inspection) -> Iterator[Refit]:
    found = seen.found
    plan, problem, start = found.plan, found.fit.problem, found.fit.parameters
    try:
        longer = estimate(plan.mixing_for(plan.timing.mixing_steps + 1), _TOLERANCE)
    except InputError:
        # No return is left after so long a period.
        pass
    else:
        remedy = f"Refit with {longer_mixing(plan)}, and prefer that fit if it passes this check."
        yield Refit(
            f"one more {plan.timing.step} of mixing", "mixing", remedy, join_priors(longer)[0]
        )
    if plan.settings.model == "brownie":
        remedy = "Wide classes blur the Brownie model's growth. Refit with --model attrition."
        other = join_priors(estimate(plan.as_attrition(), _TOLERANCE))[0]
        yield Refit("the attrition model", "the model", remedy, other)
    if found.effects:
        last = np.arange(len(start)) == len(start) - 1
        lowest, highest = (np.where(last, 0.0, bound) for bound in problem.bounds)
        without = replace(problem, bounds=(lowest, highest)).fit(start, _TOLERANCE)
        remedy = (
            "The returns fall faster than M and F explain, and no option can tell why. Report M "
            "both with and without the shared excess, from rests_on.csv."
        )
        yield Refit("no shared excess of F", "the excess of F", remedy, TagFit(without))
    yield from _with_other_reporting(seen)


def _with_other_reporting(seen: Inspection) -> Iterator[Refit]:
    model, fit = seen.found.model, seen.found.fit
    rates = model.inputs.reporting.values
    if rates.is_exact:
        values = [rates.value * (1 + way * UNSTATED_ERROR) for way in (1, -1)]
        by = "a fifth"
        remedy = (
            "Give the error of the reporting rate with --reporting-se, so that the intervals "
            "include it."
        )
    else:
        # Of all moves of two standard errors, this one moves the rate of the average return most.
        returns = model.hazards(fit.parameters).reported_f * seen.projection.fish_years[1][:, None]
        row = np.broadcast_to(
            model.layout.reporting_row, model.layout.reporting(model.inputs).shape
        )
        way = rates.loadings @ np.bincount(row.ravel(), returns.ravel(), len(rates))
        way = way / max(float(np.linalg.norm(way)), 1e-300)
        values, by = [rates.at(2 * way), rates.at(-2 * way)], "2 standard errors"
        remedy = "The reporting rate is too poorly known, and only a study of it can mend that."
    for name, value in zip(("higher", "lower"), np.clip(values, 0.0, 1.0), strict=True):
        if np.array_equal(value, rates.value):
            continue
        # A fishery with returns cannot have a rate of zero.
        value = np.maximum(value, rates.value / 100)
        reporting = replace(model.inputs.reporting, values=replace(rates, value=value))
        moved = model.with_data(replace(model.inputs, reporting=reporting))
        refit = replace(fit.problem, model=moved).refit(fit.parameters, _TOLERANCE)
        yield Refit(f"reporting {name} by {by}", "reporting", remedy, TagFit(refit))
