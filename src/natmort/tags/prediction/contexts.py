"""Contexts: all that a rate can depend on but size, age and fishery."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.data.levels import level_key
from natmort.data.steps import MONTHS
from natmort.errors import InputError
from natmort.inference.grouping import group_by
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.releases import Cohorts, Factor, periods

# In place of no effort, whose log is not finite.
NO_EFFORT = 1e-9
# Dates of release that are spread evenly, in their standard deviations.
_SPREAD = np.linspace(-1.5, 1.5, 7)
_LEAST_OF_STEP = 0.1


@dataclass(frozen=True)
class Contexts:
    # [timeline, substep], or -1 once returns are incomplete.
    at: np.ndarray
    factors: Mapping[str, Factor]
    # A calendar time that falls in each.
    time: np.ndarray

    def __len__(self) -> int:
        return len(self.time)


def find_contexts(plan: Plan, cohorts: Cohorts) -> Contexts:
    timing, uses = plan.timing, plan.formulas.uses
    times = timing.calendar_times(cohorts.time)
    observed = np.arange(times.shape[1]) < cohorts.steps_observed[:, None] * timing.substeps
    line, time = np.nonzero(observed)[0], times[observed]
    factors = {name: factor.take(line) for name, factor in cohorts.factors.items()}
    if uses("period") and "period" not in factors:
        factors["period"] = periods(plan.settings.split, time)
    if uses("time", "effort"):
        steps, codes = np.unique(timing.calendar_step(time), return_inverse=True)
        factors["time"] = Factor(codes, list(timing.labels(steps)))
    shape_changes = plan.inputs.selectivity and plan.inputs.selectivity.year_starts
    if uses("year") or "year" in plan.inputs.reporting.by or shape_changes:
        years, codes = np.unique(np.floor(time), return_inverse=True)
        factors["year"] = Factor(codes, [f"{year:.0f}" for year in years])
    if uses("season"):
        if timing.step == "year":
            raise InputError("the term season needs steps shorter than a year; drop it")
        factors["season"] = Factor((time % 1 * 4).astype(int), ["Q1", "Q2", "Q3", "Q4"])
    context, first = group_by(line * 0, *(factor.codes for factor in factors.values()))
    at = np.full(times.shape, -1, dtype=np.int32)
    at[observed] = context
    return Contexts(at, {name: factor.take(first) for name, factor in factors.items()}, time[first])


def calendar_by_substep(plan: Plan, cohorts: Cohorts) -> np.ndarray:
    """[timeline, substep]. Steps count from each fish's own release, which blurs a season."""
    timing, calendar = plan.timing, plan.calendar
    middles = timing.calendar_times(cohorts.time)
    if calendar is None:
        return np.ones(middles.shape)
    half = np.repeat(timing.substep_years, timing.substeps) / 2
    shifts = _SPREAD[:, None, None] * cohorts.spread[:, None]
    factor = calendar.over(middles + shifts - half, middles + shifts + half).mean(axis=0)
    if plan.inputs.effort is not None:
        # The effort already says how much fishing each step has.
        start = timing.calendar_step(middles) * timing.step_years
        span = max(timing.step_years, MONTHS[plan.inputs.effort.resolution] / 12)
        start = np.floor(start / span + 1e-7) * span
        factor /= np.maximum(calendar.over(start, start + span), _LEAST_OF_STEP)
    # Rounded, so that substeps which are alike can be taken at once.
    return np.asarray(np.round(factor, 6))


def calendar_by_context(plan: Plan, contexts: Contexts, names: Collection[str]) -> np.ndarray:
    """The calendar's mean factor over the time that these factors of a context stand for."""
    calendar, time = plan.calendar, contexts.time
    spans = {"time": plan.timing.step_years, "season": 0.25, "year": 1.0}
    span = min((years for name, years in spans.items() if name in names), default=None)
    if calendar is None or span is None or plan.inputs.effort is not None:
        return np.ones(len(time))
    if not {"time", "year"} & set(names):
        calendar = replace(calendar, closures=())
    start = np.floor(time / span + 1e-7) * span
    return calendar.over(start, start + span)


def reporting_rows(plan: Plan, contexts: Contexts) -> np.ndarray:
    """[context, stage, fishery]: which reporting rate applies. One stage may stand for all."""
    rates, stages = plan.inputs.reporting, plan.stages
    shape = (len(contexts), len(stages) if "length" in rates.by else 1, plan.fisheries.parts)
    context, stage, part = np.indices(shape).reshape(3, -1)
    factors = {name: own.take(context) for name, own in contexts.factors.items()}
    for name, codes in plan.fisheries.codes(part).items():
        factors[name] = Factor(codes, plan.fisheries.levels[name])
    cases = {name: own.texts for name, own in factors.items() if name in rates.by}
    return rates.rows_for(pd.DataFrame(cases | {"length": stages.length[stage]})).reshape(shape)


def relative_effort(plan: Plan, contexts: Contexts, fished: np.ndarray) -> np.ndarray:
    """[context, part]: effort over its mean, in the contexts where F is modelled."""
    table, fisheries = plan.inputs.effort, plan.fisheries
    assert table is not None
    if plan.inputs.groups is not None and "fishery" in table.frame:
        known = {level_key(name) for name in table.frame["fishery"].unique()}
        if not known >= set(map(level_key, fisheries.labels)):
            table = table.grouped(plan.inputs.groups)
    step_years = plan.timing.step_years
    starts = plan.timing.calendar_step(contexts.time[fished]) * step_years
    effort = np.ones((len(contexts), len(fisheries.labels)))
    for place, label in enumerate(fisheries.labels):
        amount = table.during(starts, starts + step_years, label if fisheries.split else None)
        effort[fished, place] = np.maximum(amount / max(amount.mean(), 1e-300), NO_EFFORT)
    return np.tile(effort, len(fisheries.fate_shares))
