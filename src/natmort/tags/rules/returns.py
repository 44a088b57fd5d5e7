"""Rules on whether each class and level of M has the returns that it needs."""

import numpy as np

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
from natmort.tags.fitted import Fitted
from natmort.tags.planning.formulas import AGE_SPLINE, SPLINE
from natmort.tags.prediction.rates import CLASS_PENALTY

RULES = Rulebook[Fitted]()
FEW_RETURNS = 20
# Of the time that fish take to grow through a class. Near this, half have left it when mixing ends.
_OUTGROWN_SHARE = 0.7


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
    if (sharing == rows).all() and not any(
        _is_steep(fit, int(x), rows) for x in np.flatnonzero(rows)
    ):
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
