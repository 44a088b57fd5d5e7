"""Rules on whether the returns can bear the model that was asked for."""

import math

import numpy as np

from natmort.data.steps import count_steps, date_span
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
from natmort.inputs.mortality import STEEPEST, TAGGING_DEATHS
from natmort.inputs.movement import has_places
from natmort.tags.estimate import TagFit
from natmort.tags.findings.quantities import rate_quantities
from natmort.tags.fitted import Fitted
from natmort.tags.planning.formulas import AGE_SPLINE, SPLINE
from natmort.tags.prediction.contexts import NO_EFFORT
from natmort.tags.prediction.projection import MIXING_CAP
from natmort.tags.prediction.rates import CLASS_PENALTY

RULES = Rulebook[Fitted]()
FEW_RETURNS = 20
USE_PLACES = (
    "Run 'natmort movement' on these tags with --out movement, and add --movement movement to "
    "this fit."
)
_MOST_CAPPED_SHARE = 0.1
# Of the time that fish take to grow through a class. Near this, half have left it when mixing ends.
_OUTGROWN_SHARE = 0.7
_MOST_UNKNOWN_FATES = 0.05


def _by_class(fit: Fitted, by_place: np.ndarray) -> np.ndarray:
    """For each row of M by class, the sum over that class's own places. Other rows get NaN."""
    rate = fit.model.m
    # A spline is as free as classes are, and so needs fish of each class too.
    free = {"size": {"size", SPLINE}, "age": {"age", AGE_SPLINE}}
    classed = [name for name, terms in free.items() if terms & set(rate.names)]
    told = {name for term in rate.terms if set(term) & set().union(*free.values()) for name in term}
    places = rate.table()
    places = places.take(places.part == 0)
    cells = rate.cells(places) | {"size": places.size, "age": places.age}
    totals = np.full(len(fit.quantities), np.nan)
    for index in np.flatnonzero(fit.is_m & bool(classed)):
        levels = fit.quantities[index].levels
        inside = [cells[name] == levels[name] for name in (told & levels.keys()) | {*classed}]
        totals[index] = by_place[np.all(inside, axis=0)].sum()
    return totals


def _sharing(fit: Fitted, rows: np.ndarray) -> np.ndarray:
    """These rows of M, and any other that has the very same parameters."""
    slopes = fit.uncertainty.slopes
    same = (slopes[:, None] == slopes[rows]).all(axis=2).any(axis=1)
    return np.asarray(fit.is_m & same)


@RULES.rule(
    "returns",
    "the fit, a level of M, or without smoothing a class, has under 20 returns after mixing",
    mark="few returns",
)
def returns(fit: Fitted) -> Finding:
    model, layout = fit.model, fit.model.layout
    mixed = model.returns.count * layout.came_mixed(model.returns)
    if mixed.sum() < FEW_RETURNS:
        fault = (
            f"Only {mixed.sum():.0f} returns came after mixing, which is too few for an interval."
        )
        return caution(fault, "No setting helps. It needs more tags, or more time at liberty.")
    if thin := thin_levels(fit):
        return _few_in_levels(fit, *thin)
    reported = model.hazards(fit.parameters).reported_f.sum(axis=1)
    expected = _by_class(fit, fit.projection.fish_years[1] * reported)
    rows = np.zeros(len(expected), dtype=bool)
    for place in np.flatnonzero(expected < FEW_RETURNS):
        rows[place] = expected[_sharing(fit, np.arange(len(rows)) == place)].sum() < FEW_RETURNS
    said = f"Under {FEW_RETURNS} returns after mixing inform {listing(fit.labels, rows)}."
    if not rows.any():
        return passed(f"Each M has {FEW_RETURNS} returns or more after mixing.")
    if fit.plan.settings.smooth:
        return note(f"{said} Its interval allows for that.")
    remedy = changing("Refit with {}, so that the neighbouring classes inform it.", smooth=True)
    return caution(said, remedy, rows=fit.resting_on(rows))


def thin_levels(fit: Fitted) -> tuple[str, np.ndarray, np.ndarray] | None:
    """A release factor of M with levels that have few returns, their returns, and their rows."""
    model, cohorts = fit.model, fit.model.layout.cohorts
    mixed = model.returns.count * model.layout.came_mixed(model.returns)
    for name in (name for name in model.m.names if name in cohorts.factors):
        level = cohorts.factors[name].codes[cohorts.timeline[model.returns.cohort]]
        counts = np.bincount(level, mixed, len(cohorts.factors[name].labels))
        if (few := counts < FEW_RETURNS).any():
            rows = [
                row.is_m and name in row.levels and few[row.levels[name]] for row in fit.quantities
            ]
            return name, counts, np.array(rows)
    return None


def _few_in_levels(fit: Fitted, name: str, counts: np.ndarray, rows: np.ndarray) -> Finding:
    labels, few = (
        fit.model.layout.cohorts.factors[name].labels,
        np.flatnonzero(counts < FEW_RETURNS),
    )
    each = listing([f"{labels[level]} has {counts[level]:.0f}" for level in few])
    remedy = Remedy(f"No setting helps. These tags cannot give an M for each {name}.")
    if name != "period" and len(few) < len(labels):
        left_out = [f"{name}={labels[level]}" for level in few]
        remedy = changing("Leave those fish out with {}.", exclude=left_out)
    fault = f"An M by {name} needs {FEW_RETURNS} returns after mixing, and {each} of those."
    return caution(fault, remedy, rows=fit.resting_on(rows))


@RULES.rule(
    "outgrown",
    "over 70% of the time that fish spend in a class falls in the mixing period, and its M is "
    "shared, or over twice what the next class suggests",
    mark=TAGGING_DEATHS,
)
def outgrown(fit: Fitted) -> Finding | None:
    mixing, mixed = (_by_class(fit, years.ravel()) for years in fit.model.passage)
    # A loss at tagging that is estimated takes up those deaths.
    if np.isnan(mixing).all() or fit.model.loss:
        return None
    if not (rows := mixing > _OUTGROWN_SHARE * (mixing + mixed)).any():
        return passed("No class is mostly outgrown while mixing.")
    said = (
        "Fish mostly outgrow this class while mixing, so its M cannot be told from deaths caused "
        f"by tagging: {listing(fit.labels, rows)}."
    )
    sharing = _sharing(fit, rows)
    if (sharing == rows).all() and not any(_is_steep(fit, x, rows) for x in np.flatnonzero(rows)):
        return note(f"{said} It is not far above that of the next class.")
    remedy = (
        "No setting can part the two. Keep that class's M apart from the others, and treat it as "
        "an upper limit."
    )
    return caution(said, remedy, rows=fit.resting_on(sharing))


def _is_steep(fit: Fitted, place: int, outgrown: np.ndarray) -> bool:
    """Against the next class that is not outgrown, carried down as 1/length if they have one."""
    later = np.flatnonzero(fit.is_m & ~outgrown)
    if not len(later := later[later > place]):
        return True
    own, following = (fit.quantities[x].columns.get("length", 1.0) for x in (place, later[0]))
    value = fit.uncertainty.value
    return bool(value[place] - value[later[0]] > np.log(STEEPEST * following / own))


@RULES.rule("smoothing", "a note: the smoothing gives over half of the variance of a class's M")
def smoothing(fit: Fitted) -> Finding | None:
    found, slopes = fit.found.fit, fit.uncertainty.slopes
    if CLASS_PENALTY not in found.problem.penalty.kinds:
        return None
    response = slopes @ found.expected_covariance[0]
    from_walk = np.diag(found.problem.penalty.covariance(response, CLASS_PENALTY))
    if (rows := fit.is_m & (from_walk > np.sum(response * slopes, axis=1) / 2)).any():
        said = "Set more by the neighbouring classes than by their own returns"
        return note(f"{said}: {listing(fit.labels, rows)}.")
    return passed("No M comes mostly from the smoothing.")


@RULES.rule("capped mixing", "over 10% of returns during mixing need more fishing than is possible")
def capped_mixing(fit: Fitted) -> Finding | None:
    model, layout = fit.model.with_effects(None), fit.model.layout
    capped, returns = model.project(fit.parameters).capped, model.returns
    if not capped.size:
        return None
    early = ~layout.came_mixed(returns)
    cell = layout.mixing_group[returns.cohort[early]], returns.step[early]
    count, every = returns.count[early][capped[cell]].sum(), returns.count[early].sum()
    said = (
        f"{count:,.0f} of the {every:,.0f} returns during mixing need F × time above "
        f"{MIXING_CAP:g}."
    )
    # One fish in a tiny batch stands for more than the whole batch by chance alone.
    if count < FEW_RETURNS or count <= _MOST_CAPPED_SHARE * every:
        return passed(said)
    cause = "More tags came back than the reporting rate, tag losses and M allow. Check those"
    if fit.plan.settings.mixing_by == "class":
        return caution(said, f"{cause}.")
    return caution(said, changing(f"{cause}, or pool with {{}}.", mixing_by="class"))


@RULES.rule("mixing period", "--mixing auto chose the longest that it tried, and M still moves")
def mixing_period(fit: Fitted) -> Finding | None:
    if (choice := fit.mixing) is None:
        return None
    settings, timing = fit.plan.settings, fit.plan.timing
    test = "AIC" if settings.mixing_test == "aic" else "likelihood ratio"
    said = f"A mixing period of {timing.span(choice.steps)} was chosen by {test}"
    if choice.steps < len(choice.candidates) - 1:
        return passed(f"{said}.")
    if choice.steps and _has_settled(fit, choice.candidates[-2:]):
        return note(f"{said}. It is the longest tried, but the last step hardly moved M.")
    remedy = Remedy("No setting helps, since a longer period would leave no return to fit.")
    asked = count_steps(settings.max_mixing, timing.step, "--max-mixing")
    if choice.steps == asked < timing.steps - 1:
        remedy = changing(max_mixing=asked + 2)
    return caution(f"{said}. It is the longest tried, and M has not settled.", remedy)


def _has_settled(fit: Fitted, last_two: list[TagFit]) -> bool:
    before, after = (
        {
            row.label: row.value(own.fit.parameters)
            for row in rate_quantities(own.model, own.fit.parameters)
        }
        for own in last_two
    )
    return all(
        abs(after[label] - before.get(label, np.inf)) < error / 2
        for label, error, is_m in zip(fit.labels, fit.uncertainty.errors, fit.is_m, strict=True)
        if is_m
    )


@RULES.rule(
    "effort", "returns came when their fishery had no effort", mark="returns without effort"
)
def effort(fit: Fitted) -> Finding | None:
    """A fishery that is misspelt in one row of the table has no effort there, for instance."""
    model = fit.model
    if model.f.effort is None:
        return None
    layout, returns, timing = model.layout, model.returns, fit.plan.timing
    substeps = returns.step[:, None] * timing.substeps + np.arange(timing.substeps)
    contexts = layout.contexts.at[layout.cohorts.timeline[returns.cohort, None], substeps]
    fishery = layout.plan.fisheries.codes(returns.fishery)["fishery"]
    idle = (model.f.effort[contexts, fishery[:, None]] <= NO_EFFORT).all(axis=1)
    idle &= layout.came_mixed(returns)
    if not idle.any():
        return passed("Every return came when its fishery had effort.")
    time, first = layout.contexts.factors["time"], np.argmax(idle)
    return caution(
        f"{returns.count[idle].sum():,.0f} returns came when their fishery had no effort, such as "
        f"{layout.plan.fisheries.labels[fishery[first]]} in "
        f"{time.labels[time.codes[contexts[first, 0]]]}.",
        "No setting helps. Look in the table of effort for a missing row, or a misspelt fishery.",
    )


@RULES.rule("places", "a note: the file has places of recapture, and there is no --movement")
def places(fit: Fitted) -> Finding | None:
    if not has_places(fit.plan.records):
        return None
    if fit.plan.inputs.movement:
        return passed("The places of recapture are used, through the study of movement.")
    return note(
        "The file says where fish were recaptured, and this fit does not use that.", USE_PLACES
    )


@RULES.rule("split", "no time with fish lies on one side of a --split date")
def split(fit: Fitted) -> Finding | None:
    settings, released = fit.plan.settings, fit.plan.records.releases["time"]
    if not fit.plan.formulas.uses("period"):
        return None
    first = released.min()
    end = released.max() if settings.split_by == "release" else fit.plan.timing.end - 1e-6
    outside = [date for date in settings.split if not first < date_span(date, "--split")[0] <= end]
    if not outside:
        return passed("Each period has fish.")
    span = f"from {math.floor(first)} to {math.floor(end)}"
    fault = f"The fish are {span}, so a split at {', '.join(outside)} divides nothing."
    return caution(fault, f"Give --split a date {span}.")


@RULES.rule("fates", "a note: only one fate is recorded, and over 5% of returns have none")
def fates(fit: Fitted) -> Finding | None:
    returns = fit.plan.records.returns
    if "fate" not in returns or returns["fate"].isna().all():
        return None
    known = returns["fate"].dropna().unique()
    unknown = np.average(returns["fate"].isna(), weights=returns["count"])
    if len(known) > 1 or unknown <= _MOST_UNKNOWN_FATES:
        return passed("Both fates are recorded, or nearly all have one.")
    return note(
        f"Every known fate is '{known[0]}', so the {unknown:.0%} of returns with no known fate "
        "count as that too. M is not affected, but deaths from fishing and survival may be wrong.",
        "Write harvested or released for each return whose fate you know.",
        rows=np.array([row.name.startswith("F") for row in fit.quantities]),
        mark="one fate recorded",
    )
