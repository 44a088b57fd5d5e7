"""What M rests on: refits under the assumptions that the returns can hardly test."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.inference.rules import Finding, Remedy, Rulebook, caution, changing, listing, passed
from natmort.tags.alternatives import Alternative, alternatives_to
from natmort.tags.fitted import Fitted

AS_FITTED = "as fitted"
# A move is clear beyond this many times the distance from M to the limit on that side.
_CLEARLY = 1.5
# A refit that knows less moves by chance too. A clear move is beyond so many sds of that.
_BY_CHANCE = 2.5
# Two steps give M and F, and leave nothing to test them with.
_FEWEST_MIXED_STEPS = 3


@dataclass(frozen=True)
class Move:
    alternative: Alternative
    # By row of M. It is NaN where the refit lacks that row, or did not converge.
    estimate: np.ndarray
    outside: np.ndarray


@dataclass(frozen=True)
class Sensitivity:
    fit: Fitted
    moves: list[Move]

    @property
    def labels(self) -> list[str]:
        return [self.fit.labels[place] for place in np.flatnonzero(self.fit.is_m)]

    def table(self) -> pd.DataFrame:
        estimate, lower, upper = _as_fitted(self.fit)
        shown = pd.DataFrame({"change": AS_FITTED, "row": self.labels, "estimate": estimate})
        others = [
            shown.assign(change=own.alternative.change, estimate=own.estimate, outside=own.outside)
            for own in self.moves
        ]
        first = shown.assign(lower=lower, upper=upper, outside=False)
        return pd.concat([first, *others], ignore_index=True)


RULES = Rulebook[Sensitivity]()


def sensitivity_of(fit: Fitted) -> Sensitivity:
    sure, is_m = fit.uncertainty, fit.is_m
    labels = Sensitivity(fit, []).labels
    (fitted, lower, upper), variance = _as_fitted(fit), _log_m(fit, labels)[1]
    # The model's own variances are too small by as much in a refit as they are here.
    inflation = np.maximum(sure.errors[is_m] ** 2 - sure.input_variance[is_m], 0) / variance
    moves = []
    for alternative in alternatives_to(fit):
        log_m, own_variance = _log_m(alternative.fit, labels)
        move = np.exp(log_m) - fitted
        outside = (move > _CLEARLY * (upper - fitted)) | (move < _CLEARLY * (lower - fitted))
        if alternative.knows_less:
            added = np.maximum(own_variance - variance, 0) * np.maximum(inflation, 1)
            outside &= np.abs(log_m - sure.value[is_m]) > _BY_CHANCE * np.sqrt(added)
        moves.append(Move(alternative, np.exp(log_m), outside & (alternative.remedy is not None)))
    return Sensitivity(fit, moves)


def _as_fitted(fit: Fitted) -> np.ndarray:
    sure = fit.uncertainty
    return np.asarray(np.exp(np.minimum([sure.value, sure.lower, sure.upper], 20.0)[:, fit.is_m]))


def _log_m(fit: Fitted, labels: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """And its variance by the model alone. Both are NaN for a row that this fit lacks."""
    rows, values = {row.label: row for row in fit.rates}, np.full((2, len(labels)), np.nan)
    for place, label in enumerate(labels):
        if label in rows and fit.converged:
            slope = rows[label].slope(fit.parameters)
            variance = slope @ fit.found.fit.expected_covariance[0] @ slope
            values[:, place] = rows[label].value(fit.parameters), variance
    return values[0], values[1]


@RULES.rule(
    "what M rests on",
    "another assumption moves M over 1.5 times the distance to its limit, or under three steps "
    "follow mixing",
    mark="rests on ...",
)
def rests_on(seen: Sensitivity) -> Iterator[Finding]:
    """One finding for each assumption, which two refits may test."""
    findings = {"mixing": untested} if (untested := _untested_mixing(seen.fit)) else {}
    for on in dict.fromkeys(move.alternative.on for move in seen.moves):
        moved = [own for own in seen.moves if own.alternative.on == on and own.outside.any()]
        if moved and on not in findings:
            findings[on] = _moved(seen, moved)
    tried = [own.alternative.change for own in seen.moves if own.alternative.fit.converged]
    fine = f"M stays within or near its interval with each of: {', '.join(tried)}."
    yield from findings.values() or [passed(fine)]


def _moved(seen: Sensitivity, moves: list[Move]) -> Finding:
    first, rows = moves[0], seen.fit.is_m.copy()
    rows[seen.fit.is_m] = np.any([move.outside for move in moves], axis=0)
    each = [
        f"{label} goes from {old:.3g} to {new:.3g}"
        for label, old, new in zip(
            seen.labels, _as_fitted(seen.fit)[0], first.estimate, strict=True
        )
    ]
    assert first.alternative.remedy is not None
    return caution(
        f"With {first.alternative.change}, {listing(each, first.outside, most=1)}: clearly "
        "outside its interval.",
        first.alternative.remedy,
        rows=seen.fit.resting_on(rows),
        mark=f"rests on {first.alternative.on}",
    )


def _untested_mixing(fit: Fitted) -> Finding | None:
    """Where a refit with longer mixing could not estimate M."""
    model, timing = fit.model, fit.plan.timing
    steps = np.unique(model.returns.step[model.layout.came_mixed(model.returns)])
    if len(steps) >= _FEWEST_MIXED_STEPS:
        return None
    remedy = Remedy("No setting helps. It needs returns from a longer time at liberty.")
    if steps.max() == timing.steps - 1 and "follow" in fit.plan.given_by:
        remedy = changing("If there are later returns, give {}.", follow="auto")
    return caution(
        f"The returns after mixing cover only {timing.span(len(steps))} at liberty, so nothing "
        "can show whether the fish had mixed.",
        remedy,
        rows=fit.resting_on(fit.is_m),
        mark="rests on mixing",
    )
