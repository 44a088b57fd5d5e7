"""What a study of movement found, assumed and did, in words."""

import numpy as np
import pandas as pd

from natmort.experiments.assumptions import from_setting, of_method
from natmort.experiments.movement.areas import CHANGE, DRIFT
from natmort.experiments.movement.exposure import REPORTED, REPORTED_LOG_SD, within_events
from natmort.experiments.movement.mixing import ABOUT
from natmort.experiments.movement.settings import MovementSettings
from natmort.experiments.movement.squares import Squares
from natmort.experiments.movement.study import Study
from natmort.inference.result import CHOSEN, GIVEN, Assumption
from natmort.inference.uncertain import Z95

_SIBERT = (
    "Sibert, J.R., Hampton, J., Fournier, D.A. and Bills, P.J. (1999). An advection–diffusion–"
    "reaction model for the estimation of fish movement parameters from tagging data, with "
    "application to skipjack tuna (Katsuwonus pelamis). Canadian Journal of Fisheries and Aquatic "
    "Sciences 56: 925-938."
)
_SHORELINES = (
    "Wessel, P. and Smith, W.H.F. (1996). A global, self-consistent, hierarchical, high-resolution "
    "shoreline database. Journal of Geophysical Research 101: 8741-8743."
)


def findings(study: Study, mixing: pd.DataFrame) -> tuple[str, ...]:
    return (_rates(study), *_effect_on_m(study), _mixing(mixing))


def _figure(value: float) -> str:
    """Three significant figures, and never a power of ten."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else np.format_float_positional(rounded, trim="-")


def _rates(study: Study) -> str:
    rows, model = study.estimates, study.found.fit.model
    when = ""
    if CHANGE in model.terms:
        when = f"After {12 * model.usual_years:.2g} months at liberty, "
    top = rows.iloc[rows["estimate"].argmax() if study.places.by_region else 0]
    value, lower, upper = map(_figure, top[["estimate", "lower", "upper"]])
    if study.places.by_region:
        said = (
            f"the quickest movement between the {len(study.areas)} regions is from "
            f"{top['from_region']} to {top['to_region']}, at a rate of {value} a year (95% "
            f"interval {lower} to {upper})."
        )
    else:
        said = (
            f"diffusion is {value} square nautical miles a month (95% interval {lower} to "
            f"{upper}). At that rate, half the fish in open water are within "
            f"{_figure(np.sqrt(48 * np.log(2) * top['estimate']))} miles after a year."
        )
    return when + said if when else said[0].upper() + said[1:]


def _effect_on_m(study: Study) -> list[str]:
    exposure = study.found.exposure
    times, weight = exposure.cohorts.clock.times, exposure.expected
    last = times[np.searchsorted(weight.sum(axis=0).cumsum() / weight.sum(), 0.9)]
    early, late = (np.abs(times - own).argmin() for own in (last / 5, last))

    def ratio(logs: np.ndarray) -> float:
        own = weight.sum(axis=1) @ np.exp(within_events(logs, weight))
        return float(own[late] / own[early])

    change = ratio(exposure.logs)
    said = f"After {12 * times[late]:.2g} months, an event's fish meet "
    before = f"that they met after {12 * times[early]:.2g}."
    if abs(np.log(change)) < 0.1:
        said += f"about the fishing {before}"
    else:
        way = "higher" if change < 1 else "lower"
        said += f"{change:.2g} times the fishing {before} A fit may take that for a {way} M."
    found = [f"{said} 'natmort fit --movement DIR' gives M with these exposures."]
    if study.in_default_sea is not None:
        found.append(
            f"In the tags' own sea they meet {ratio(study.in_default_sea.exposure.logs):.2g}"
            " times as much. Tags can hardly tell the two seas apart, so a fit shows both."
        )
    return found


def _mixing(mixing: pd.DataFrame) -> str:
    months, unmixed = mixing["mixing_months"], int((mixing["mixed"] == "no").sum())
    said = (
        f"The months until an event's fish meet fishing within a factor of {ABOUT:g} of other "
        f"events' fish have a median of {months.median():g}, and run from {months.min()} to "
        f"{months.max()}. 'natmort fit --mixing DIR/mixing.csv' takes those periods."
    )
    if not unmixed:
        return said
    return (
        f"{said} But {unmixed} of {len(mixing)} events have still not mixed when most returns "
        "are in, so --movement serves better."
    )


def assumptions(study: Study, settings: MovementSettings) -> tuple[Assumption, ...]:
    areas, places = study.areas, study.places
    if isinstance(areas, Squares):
        assert study.sea is not None
        lattice, wider = areas.lattice, study.in_default_sea is not None
        sea = "where tags were released or recaptured; fish that leave it count as dead"
        if wider:
            sea = f"widened to {','.join(f'{x:g}' for x in settings.sea)}, and unfished there"
        land = "fish do not cross land as wide as a square"
        if not study.sea.has_land:
            why = "the places are inland" if places.inland else "the squares are too small"
            land = f"ignored, since {why} for the coastline"
        size = f"about {_figure(areas.miles)} miles wide ({lattice.height:.2g}° of latitude)"
        of_areas = [
            Assumption("sea", sea, GIVEN if wider else CHOSEN),
            from_setting(settings, "square", "squares", f"{len(areas):,}, {size}"),
            of_method("land", land),
        ]
    else:
        source = "from the tags" if settings.assessment is None else "from the assessment"
        pairs = f"{len(areas)}, with {len(areas.source) // 2} pairs of neighbours"
        of_areas = [Assumption("regions", f"{pairs}; fish that leave them count as dead", source)]
    fishing = "steady in each place"
    if study.found.effort is not None:
        fishing = "follows effort, with a steady catchability in each place"
    low, high = np.minimum(REPORTED * np.exp(np.array([-Z95, Z95]) * REPORTED_LOG_SD), 1)
    return (
        *of_areas,
        Assumption("fishing", fishing, CHOSEN if settings.effort is None else GIVEN),
        of_method("M and reporting", "the same in every place"),
        of_method(
            "thinning by fishing",
            f"as if {REPORTED:.0%} of tags were reported; the error allows {low:.0%} to {high:.0%}",
        ),
    )


def notes(study: Study) -> list[str]:
    places = study.places
    unused = places.returns[places.returns["reason"] != ""].groupby("reason")["count"].sum()
    found = []
    if len(unused):
        listed = "; ".join(f"{reason}, {count:,.0f}" for reason, count in unused.items())
        found.append(f"Returns that this study cannot use, and a fit still counts: {listed}.")
    if places.rounding >= 0.1:
        found.append(f"Positions are rounded to {places.rounding:.2g}°, and taken as middles.")
    if (effort := study.found.effort) is not None and effort.outside > 0.005:
        found.append(
            f"{effort.outside:.0%} of the effort is outside the tags' sea, or has no place."
        )
    if not study.found.fit.by_event:
        found.append("There are too few events for intervals by event, so they may be too narrow.")
    return found


def methods(study: Study) -> str:
    areas, terms = study.areas, study.found.fit.model.terms
    drifts = DRIFT in study.own_sea.fit.model.terms
    moved = f"moved between {len(areas)} regions as a Markov chain in continuous time"
    if isinstance(areas, Squares):
        moved = (
            f"diffused{', with a steady drift,' if drifts else ''} among {len(areas):,} "
            f"squares about {_figure(areas.miles)} nautical miles wide (after Sibert et al. 1999)"
        )
    if study.sea is not None and study.sea.has_land:
        moved += ", within the shorelines of Wessel and Smith (1996)"
    if CHANGE in terms:
        moved += ", at a rate that changed as a power of time at liberty"
    effort = "" if study.found.effort is None else " times effort"
    return (
        f"Tagged fish {moved}. They were thinned by a smoothed map of fishing{effort}. Both were "
        f"fitted to the places of {study.places.recaptured['count'].sum():,.0f} recaptures, by a "
        "multinomial likelihood given the number of returns at each time, which does not depend on "
        "M, with less weight where returns were clumped. Intervals are from a jackknife by event. "
        "An event's exposure is the mean F on its living fish, over that on all tagged fish."
    )


def references(study: Study) -> tuple[str, ...]:
    if study.sea is None:
        return ()
    return (_SIBERT, _SHORELINES) if study.sea.has_land else (_SIBERT,)
