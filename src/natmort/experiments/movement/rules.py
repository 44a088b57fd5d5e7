"""The checks of a study of movement. Those that fail go with it into a fit."""

import numpy as np
import pandas as pd

from natmort.experiments.movement.areas import CHANGE, DRIFT
from natmort.experiments.movement.exposure import MIXED_MONTHS
from natmort.experiments.movement.places import NO_DATE
from natmort.experiments.movement.study import SIGNIFICANT, InOneSea, Study
from natmort.inference.rules import Finding, Rulebook, caution, listing, note, passed

RULES = Rulebook[Study]()
# A share of M, or of the fish, that is worth a caution.
_MUCH = 0.1
_FEW_SQUARES = 20
_BOTH_WAYS = "No setting helps. Report M both with and without --movement."


@RULES.rule("doubtful places", "some places cannot be right", mark="many wrong places")
def doubtful_places(study: Study) -> Finding | None:
    if study.places.by_region:
        return None
    if study.wrong.empty:
        return passed("No place looks wrong.")
    counts = study.wrong.groupby(["table", "reason"])["count"].sum()
    listed = "; ".join(f"{table} {why}, {count:,.0f}" for (table, why), count in counts.items())
    said = (
        f"Some places were left out of this study, and their fish still count in a fit: {listed}."
    )
    remedy = "Correct the rows that wrong-places.csv lists."
    wrong = study.wrong.query("table == 'returns'")["count"].sum()
    if wrong > _MUCH * (wrong + study.places.recaptured["count"].sum()):
        return caution(f"{said} With so many, others must have passed unseen.", remedy)
    return note(said, remedy)


@RULES.rule(
    "missing places",
    "many releases, or a large fishery's returns, have no place",
    mark="places missing",
)
def missing_places(study: Study) -> Finding:
    places, exposure = study.places, study.found.exposure
    by_event = np.bincount(places.batches["event"], places.batches["count"], len(places.events))
    unplaced = by_event[~exposure.known].sum() / by_event.sum()
    said = (
        f"Event {listing(places.events, ~exposure.known)} has no place of release, and takes the "
        f"mean exposure of the others. That is {unplaced:.0%} of the fish."
    )
    if unplaced > 2 * _MUCH:
        return caution(said, "No setting helps. Add their places, or select the other events.")
    if lacking := _fisheries_without_places(study):
        return caution(
            f"Few returns from fishery {listing(lacking)} have a place, so its grounds look "
            "unfished, and fish that go there look safe.",
            "No setting helps. Give those returns a rough place, or report M both with and "
            "without --movement.",
        )
    if unplaced:
        return note(said)
    share = places.recaptured["count"].sum() / places.returns["count"].sum()
    return passed(f"{share:.0%} of the returns have a date and both places.")


def _fisheries_without_places(study: Study) -> list[str]:
    returns = study.places.returns
    if "fishery" not in returns:
        return []
    dated = returns[returns["years"].notna() & (returns["reason"] != NO_DATE)]
    counts = pd.DataFrame(
        {"all": dated["count"], "placed": dated["count"] * (dated["reason"] == "")}
    )
    sums = counts.groupby(dated["fishery"], observed=True).sum()
    others = counts.sum() - sums
    rare = sums["placed"] * others["all"] < 0.5 * others["placed"] * sums["all"]
    return list(map(str, sums.index[rare & (sums["all"] > 1.5 * _MUCH * counts["all"].sum())]))


@RULES.rule(
    "spread",
    "fish are recaptured nearer or further than the model says, by enough to move M",
    mark="fish do not spread as modelled",
)
def spread(study: Study) -> Finding | None:
    if _keeps_a_home_range(study):
        return None
    bands, exposure = study.displacement, study.found.exposure
    clear = (bands["observed"] - bands["expected"]).abs() > 3 * bands["se"]
    bands = bands[clear & (bands["months"] > MIXED_MONTHS)]
    fine = passed("Fish are recaptured about as far away as the model expects, or M hardly cares.")
    if bands.empty:
        return fine
    misfit = np.log((bands["observed"] / bands["expected"]).clip(0.1, 10))
    worst = misfit.abs().idxmax()
    # The correction to M is about as doubtful as the diffusion, which goes as distance squared.
    correction = abs(exposure.shift_in_m(exposure.logs))
    if correction * min(2 * abs(misfit[worst]), 1) < _MUCH * exposure.rough_m:
        return fine
    months, observed, expected = bands.loc[worst, ["months", "observed", "expected"]]
    if study.places.by_region:
        seen = f"{observed:.0%} of the returns are from another region, against {expected:.0%}"
    else:
        seen = (
            f"fish are recaptured {observed:.3g} miles from their release, against {expected:.3g}"
        )
    return caution(
        f"After about {months:.0f} months, {seen} in the model. So the correction that "
        f"places make to M, of roughly {correction:.2g} a year, is in doubt.",
        _BOTH_WAYS,
    )


@RULES.rule("spreading", "fish are recaptured no further away after a long time than at first")
def spreading(study: Study) -> Finding | None:
    bands = study.displacement
    if study.places.by_region or len(bands) < 2:
        return None
    early, late = (
        np.average(half["observed"], weights=half["returns"])
        for half in (bands.iloc[: len(bands) // 2], bands.iloc[len(bands) // 2 :])
    )
    said = f"Early recaptures are {early:.3g} miles from their release, and late ones {late:.3g}."
    if late > 1.2 * early:
        return passed(said)
    return note(
        f"{said} So the fish mix at once, or stay put, or the positions are too coarse or are "
        "those of ports. The estimate of diffusion then means little.",
        "Look at the maps.",
    )


@RULES.rule("drift", "the fish drift steadily one way")
def drift(study: Study) -> Finding | None:
    if DRIFT not in study.own_sea.p_values:
        return None
    if study.own_sea.p_values[DRIFT] >= SIGNIFICANT:
        return passed("There is no clear drift.")
    east, north = study.estimates["estimate"].iloc[1:]
    bearing = np.degrees(np.arctan2(east, north)) % 360
    said = (
        f"Fish seem to drift {np.hypot(east, north):.2g} miles a month, on a bearing of "
        f"{bearing:.0f}°; fishing grounds that shift can look the same."
    )
    return note(f"{said} {_allowed_for(study.own_sea, DRIFT)}")


@RULES.rule(
    "steady movement",
    "fish move more, or less, the longer they are at liberty",
    mark="fish may have a home range",
)
def steady_movement(study: Study) -> Finding:
    found = study.found
    if found.p_values[CHANGE] >= SIGNIFICANT:
        return passed("Movement does not clearly change with time at liberty.")
    months, factor = 12 * found.fit.model.usual_years, _later_pace(study)
    cause = "they move faster as they grow"
    if factor < 1:
        cause = "those near a border leave first" if study.sea is None else "they have a home range"
    said = (
        f"After {4 * months:.2g} months fish spread {factor:.2g} times as fast as after "
        f"{months:.2g}, as if {cause}."
    )
    if factor < 1 and CHANGE in found.fit.model.terms and _released_at_one_place(study):
        return caution(
            f"{said} But they were released at about one place, and heavy fishing around it would "
            "look the same. So M may be too high or too low.",
            "No setting helps. Release fish at several places.",
        )
    if _keeps_a_home_range(study):
        return caution(
            f"{said} Such fish go on mixing within that range, which the model lacks, so places "
            "lower M too much.",
            _BOTH_WAYS,
        )
    return note(f"{said} {_allowed_for(found, CHANGE)}")


def _later_pace(study: Study) -> float:
    """The rates after four times the usual time at liberty, over those at that time."""
    fit = study.found.fit if CHANGE in study.found.fit.model.terms else study.found.fullest
    later = fit.model.lateness(np.array(4 * fit.model.usual_years))
    return float(np.exp(fit.parameters[fit.model.blocks[CHANGE]][0] * later))


def _keeps_a_home_range(study: Study) -> bool:
    """So clearly that it matters to M."""
    found = study.found
    slows = found.p_values[CHANGE] < SIGNIFICANT and _later_pace(study) < 0.6
    return (
        slows and -found.exposure.shift_in_m(found.exposure.logs) > _MUCH * found.exposure.rough_m
    )


def _released_at_one_place(study: Study) -> bool:
    recaptures, bands = study.found.fit.model.recaptures, study.displacement
    returns = np.bincount(
        recaptures.origin[recaptures.groups["cohort"]], recaptures.groups["count"]
    )
    origins = np.flatnonzero(returns)
    shares = returns[origins] / returns.sum()
    between = shares @ study.areas.apart(origins)[origins] @ shares
    return bool(between < 0.3 * np.average(bands["observed"], weights=bands["returns"]))


def _allowed_for(found: InOneSea, term: str) -> str:
    if term in found.fit.model.terms:
        return "The exposures allow for that."
    return "That hardly changes the exposures, so it is left out."


@RULES.rule("large areas", "the squares or regions are too large to show much movement")
def large_areas(study: Study) -> Finding:
    recaptures = study.found.fit.model.recaptures
    cells, kind = recaptures.cells, "region" if study.places.by_region else "square"
    late = cells["count"] * (12 * recaptures.cohorts.clock.times[cells["step"]] > MIXED_MONTHS)
    home = cells["area"] == recaptures.origin[cells["cohort"]]
    stayed = np.average(home, weights=late if late.any() else cells["count"])
    when = f" after {MIXED_MONTHS:g} months" if late.any() else ""
    said = f"{stayed:.0%} of the recaptures{when} are in the {kind} of their release."
    if study.sea is not None and len(study.areas) < _FEW_SQUARES:
        said = f"The sea has only {len(study.areas)} squares, so diffusion may be much too high."
    elif stayed < 0.5:
        return passed(said)
    return note(
        f"{said} The study cannot see uneven fishing within a {kind}, so it may correct M little.",
        "Give finer places, if there are any.",
    )


@RULES.rule("effort", "the table of effort lacks months or places in which tags were recaptured")
def effort(study: Study) -> Finding | None:
    given = study.found.effort
    if given is None:
        return None
    if given.uncovered > _MUCH:
        return note(
            f"{given.uncovered:.0%} of the returns are from months that the table of effort lacks. "
            "Those months take each place's mean effort.",
            "Add their rows.",
        )
    said = f"{given.unexplained:.0%} of the returns are from a place and month with no effort."
    if given.unexplained > _MUCH:
        return note(f"{said} They are put down to steady fishing that the table lacks.")
    return passed(said)
