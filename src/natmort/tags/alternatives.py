"""A fit again, under each of the assumptions that the returns can hardly test."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from natmort.errors import InputError
from natmort.inference import progress
from natmort.inference.effects import EXCESS
from natmort.inference.formula import formula_text
from natmort.inference.rules import Remedy, changing
from natmort.tags.fitted import Fitted
from natmort.tags.planning.formulas import AGE_CURVE, CURVE, CURVES
from natmort.tags.planning.staging import as_attrition

# The share by which a reporting rate with no stated error is moved.
UNSTATED_ERROR = 0.2
DEFAULT_SEA = "the sea of the tags alone"


@dataclass(frozen=True)
class Alternative:
    change: str
    # What M rests on, if this moves it; and what to do then. With no remedy it is only shown.
    on: str
    remedy: Remedy | None
    fit: Fitted
    # Whether it knows less than the fit, and so moves by chance too.
    knows_less: bool = False


def alternatives_to(fit: Fitted) -> list[Alternative]:
    # Longer mixing, two reporting rates, and what this model adds.
    count = 3 + bool(fit.found.effects) + bool(fit.plan.inputs.movement)
    found = []
    with progress.stage("Refitting", count + (not fit.plan.settings.has_paths)) as stage:
        for alternative in _each_alternative(fit):
            found.append(alternative)
            stage.advance()
            stage.total = max(stage.total or 0, len(found))
    return found


def _each_alternative(fit: Fitted) -> Iterator[Alternative]:
    plan = fit.plan
    yield from _with_longer_mixing(fit)
    if not plan.settings.has_paths:
        remedy = changing(
            "Wide classes blur the Brownie model's growth. Refit with {}.", model="attrition"
        )
        yield Alternative("the attrition model", "the model", remedy, fit.refit(as_attrition(plan)))
    if fit.found.effects:
        remedy = Remedy(
            "The returns fall faster than M and F explain, and no setting can tell why. Report M "
            "both with and without the shared excess, from rests_on.csv."
        )
        without = fit.refit_problem(fit.found.fit.problem.holding(EXCESS, 0.0), settle=True)
        yield Alternative("no shared excess of F", "the excess of F", remedy, without)
    yield from _with_other_reporting(fit)
    if movement := plan.inputs.movement:
        others = {"no study of movement": None, DEFAULT_SEA: movement.default_sea}
        for change, other in list(others.items())[: 2 if movement.default_sea else 1]:
            refit = fit.refit(replace(plan, inputs=plan.inputs.with_movement(other)))
            yield Alternative(change, "movement", None, refit)
    if plan.inputs.selectivity and set(CURVES).isdisjoint(fit.model.f.names):
        yield _departing_from_selectivity(fit)
    if fit.adult and fit.adult.conflicts:
        yield Alternative(
            "the tags alone", "the prior", None, Fitted(fit.tags_alone, fit.tags_alone)
        )
    if fit.freed:
        yield Alternative("a free shape of M", "its shape", None, fit.freed)


def _departing_from_selectivity(fit: Fitted) -> Alternative:
    plan = fit.plan
    terms = (*plan.formulas.f, (CURVE if plan.by_length else AGE_CURVE,))
    refit = fit.refit(replace(plan, formulas=replace(plan.formulas, f=terms)))
    text = "The returns do not bear out this selectivity. Let F depart from it, with {}."
    remedy = changing(text, f=formula_text(terms))
    return Alternative("F free to leave its selectivity", "the selectivity", remedy, refit, True)


def _with_longer_mixing(fit: Fitted) -> Iterator[Alternative]:
    plan, timing = fit.plan, fit.plan.timing
    try:
        longer = fit.refit(plan.mixing_for(timing.mixing_steps + 1))
    except InputError:
        # No return is left after so long a period.
        return
    remedy = changing(
        "Refit with {}, and prefer that fit if it passes this check.",
        mixing=timing.mixing_steps + 1,
    )
    if np.any(plan.extra_mixing):
        remedy = Remedy(f"Give --mixing a table with one more {timing.step} for each event.")
    yield Alternative(f"one more {timing.step} of mixing", "mixing", remedy, longer, True)


def _with_other_reporting(fit: Fitted) -> Iterator[Alternative]:
    model = fit.model
    rates = model.inputs.reporting.values
    if rates.is_exact:
        values, by = [rates.value * (1 + way * UNSTATED_ERROR) for way in (1, -1)], "a fifth"
        remedy = Remedy(
            "Give the error of the reporting rate with --reporting-se, so that the intervals "
            "include it."
        )
    else:
        # Of all moves of two standard errors, this one moves the rate of the average return most.
        returns = model.hazards(fit.parameters).reported_f * fit.projection.fish_years[1][:, None]
        row = np.broadcast_to(
            model.layout.reporting_row, model.layout.reporting(model.inputs).shape
        )
        way = rates.loadings @ np.bincount(row.ravel(), returns.ravel(), len(rates))
        way = way / max(float(np.linalg.norm(way)), 1e-300)
        values, by = [rates.at(2 * way), rates.at(-2 * way)], "2 standard errors"
        remedy = Remedy("No setting helps. The reporting rate needs a better study.")
    for name, value in zip(("higher", "lower"), np.clip(values, 0.0, 1.0), strict=True):
        if np.array_equal(value, rates.value):
            continue
        # A fishery with returns cannot have a rate of zero.
        value = np.maximum(value, rates.value / 100)
        reporting = replace(model.inputs.reporting, values=replace(rates, value=value))
        moved = model.with_data(replace(model.inputs, reporting=reporting))
        refit = fit.refit_problem(replace(fit.found.fit.problem, model=moved))
        yield Alternative(f"reporting {name} by {by}", "reporting", remedy, refit)
