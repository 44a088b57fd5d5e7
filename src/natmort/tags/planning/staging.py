"""The classes, stages and knots of a plan, from the sizes and ages of its fish."""

from dataclasses import replace

import numpy as np

from natmort.biology.classes import Classes, classes_for, round_edges, weighted_quantile
from natmort.tags.planning.defaults import (
    most_edges,
)
from natmort.tags.planning.formulas import (
    AGE_SPLINE,
    SMOOTH,
)
from natmort.tags.planning.inputs import Inputs
from natmort.tags.planning.knots import knots_for, release_classes
from natmort.tags.planning.plan import OLDEST_LENGTH, Plan
from natmort.tags.planning.stages import (
    CURVE_RATIO,
    NO_CLASSES,
    Stages,
    fine_ages,
    fine_bins,
    with_edges,
)
from natmort.tags.settings import ModelSettings


def as_attrition(plan: Plan) -> Plan:
    """The same classes and formulas, with fish that grow along their curves."""
    # A Brownie fit says that these have no effect, so they must have none here.
    usual = {x: ModelSettings.model_fields[x].default for x in ("substeps", "mixing_by")}
    settings = plan.settings.changed(model="attrition", **usual)
    timing = replace(plan.timing, substeps=settings.substeps)
    return with_stages(replace(plan, settings=settings, timing=timing))


def with_stages(plan: Plan) -> Plan:
    settings, inputs, returns = plan.settings, plan.inputs, plan.records.returns
    length, age = plan.length_and_age(*plan.measures(), inputs)
    counts = plan.records.releases["count"].to_numpy()
    dated = returns[returns["time"].notna()]
    source, returned = dated["release"].to_numpy(), dated["count"].to_numpy()
    at_liberty = dated["time"].to_numpy() - plan.records.releases["time"].to_numpy()[source]
    at_liberty = np.clip(at_liberty, 0, plan.timing.steps * plan.timing.step_years)

    def bulk(at_release: np.ndarray, at_return: np.ndarray, tail: float) -> tuple[float, float]:
        low = weighted_quantile(at_release, counts, tail)
        return low, weighted_quantile(at_return, returned, 1 - tail)

    most = most_edges(plan.timing, returned.sum())
    sizes, ages, notes, covered = NO_CLASSES, NO_CLASSES, list(plan.notes), {}
    if plan.by_length or ("length" in plan.measured and not plan.by_age):
        grown = length[source]
        if inputs.growth is not None:
            grown = inputs.curve.grow(grown, at_liberty)
        edges = settings.classes or round_edges(*bulk(length, grown, 0.05), most)
        sizes, covered["length"] = (
            classes_for(edges, length, counts),
            bulk(length, grown, 0.01),
        )
        if plan.formulas.m_is_smooth and plan.by_curves:
            notes.append("Each row of M is its curve at the middle of that size class.")
        elif not settings.classes:
            notes.append(_chosen_note("Size", sizes, "--classes"))
    if plan.by_age:
        older = age[source] + at_liberty
        edges = settings.age_classes or round_edges(*bulk(age, older, 0.05), most)
        ages, covered["age"] = classes_for(edges, age, counts), bulk(age, older, 0.01)
        if not settings.age_classes:
            notes.append(_chosen_note("Age", ages, "--age-classes"))
    if plan.by_age and "age" not in plan.measured:
        long = counts[length > OLDEST_LENGTH * inputs.curve.linf].sum()
        if long:
            notes.append(f"{long:,.0f} releases near or above L∞ were aged as at 99% of L∞.")
    bins = sizes if plan.by_length else NO_CLASSES
    if plan.by_length and settings.has_paths:
        span = max(length.min(), 1.0), max(length.max(), inputs.longest(4))
        if plan.by_curves:
            bins = fine_bins(sizes, *span, CURVE_RATIO)
            bins = with_edges(bins, _jumps_in_selectivity(inputs))
        elif plan.formulas.uses(*SMOOTH):
            bins = fine_bins(sizes, *span)
    if "length" in inputs.reporting.by and settings.has_paths:
        bins = with_edges(bins, inputs.reporting.length_edges[1:])
    oldest = age.max() + plan.timing.years_at_liberty[-1]
    age_bins = (
        fine_ages(ages, oldest)
        if plan.formulas.uses(AGE_SPLINE) or (plan.by_age and plan.by_curves)
        else ages
    )
    knots, at_release = {}, None
    if plan.by_length:
        knots["length"] = knots_for("length", length, counts, inputs.longest(1))
    if plan.by_age:
        knots["age"] = knots_for("age", age, counts, oldest)
    if plan.by_curves and plan.classed_by in knots:
        released = age if plan.classed_by == "age" else length
        at_release = release_classes(knots[plan.classed_by], released, counts, returned.sum())
    stages = Stages(sizes, ages, bins, age_bins, at_release)
    return replace(plan, stages=stages, notes=tuple(notes), covered=covered, knots=knots)


def _jumps_in_selectivity(inputs: Inputs) -> tuple[float, ...]:
    """Those of a size limit. A table's many bends need no edges of their own."""
    shape = inputs.selectivity
    return shape.breaks if shape and shape.by == "length" and len(shape.breaks) <= 8 else ()


def _chosen_note(kind: str, classes: Classes, flag: str) -> str:
    if not classes.edges:
        return f"The returns allow only one {kind.lower()} class; see {flag}."
    edges = ",".join(f"{edge:g}" for edge in classes.edges)
    return f"{kind} classes were chosen from the data: {flag} {edges}."
