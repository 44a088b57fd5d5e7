"""A whole study of movement, from tag records to the input that a fit takes."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from natmort.data.formats.side_tables import Effort
from natmort.data.records import TagRecords
from natmort.data.times import PERIODS_PER_YEAR
from natmort.errors import InputError
from natmort.experiments.movement.areas import CHANGE, DRIFT, Areas
from natmort.experiments.movement.clock import Clock, make_clock
from natmort.experiments.movement.cohorts import all_releases, count_recaptures
from natmort.experiments.movement.displacement import displacements
from natmort.experiments.movement.effort import EffortMap, map_effort
from natmort.experiments.movement.errors import exposure_errors
from natmort.experiments.movement.estimates import rate_estimates
from natmort.experiments.movement.exposure import Exposure, expose, within_events
from natmort.experiments.movement.fitting import Fit, fit_model
from natmort.experiments.movement.model import Model
from natmort.experiments.movement.places import Places, find_places
from natmort.experiments.movement.regions import Geography, make_regions
from natmort.experiments.movement.sea import Sea, find_sea
from natmort.experiments.movement.squares import make_squares
from natmort.inference import progress
from natmort.inputs.movement import Movement, release_times

# A term is kept if it is this clear, and changes the log exposure within events by this much.
# To miss a true drift does far more harm than to allow for a false one.
SIGNIFICANT, _MATTERS = 0.01, 0.02


@dataclass(frozen=True, eq=False)
class InOneSea:
    fit: Fit
    # With every term that was tested, and the p-value of each.
    fullest: Fit
    p_values: dict[str, float]
    exposure: Exposure
    # As in `Movement`.
    loadings: np.ndarray
    effort: EffortMap | None


@dataclass(frozen=True, eq=False)
class Study:
    records: TagRecords
    places: Places
    # A row for each place that looks wrong.
    wrong: pd.DataFrame
    # None for regions.
    sea: Sea | None
    found: InOneSea
    # Where the user gave a wider sea.
    in_default_sea: InOneSea | None

    @property
    def areas(self) -> Areas:
        return self.found.fit.model.areas

    @property
    def own_sea(self) -> InOneSea:
        """The study in the sea of the tags, which is the one that tests for a drift."""
        return self.in_default_sea or self.found

    @property
    def converged(self) -> bool:
        return all(own.fit.converged for own in (self.found, self.in_default_sea) if own)

    @cached_property
    def rates(self) -> tuple[pd.DataFrame, np.ndarray]:
        """The estimates, and their covariance."""
        own = self.own_sea
        return rate_estimates(
            self.found.fit, own.fit if DRIFT in own.fit.model.terms else own.fullest
        )

    @property
    def estimates(self) -> pd.DataFrame:
        return self.rates[0]

    @cached_property
    def displacement(self) -> pd.DataFrame:
        return displacements(self.found.fit)

    @cached_property
    def movement(self) -> Movement:
        default = self._as_input(self.in_default_sea) if self.in_default_sea else None
        return replace(self._as_input(self.found), default_sea=default)

    def _as_input(self, found: InOneSea) -> Movement:
        times, events = release_times(self.records), self.places.events
        return Movement(
            events,
            np.array([times.get(event, (np.nan, np.nan)) for event in events]),
            found.exposure.cohorts.clock.times,
            found.exposure.logs.round(4),
            found.loadings.round(5),
            has_effort=found.effort is not None,
        )


def study_movement(
    records: TagRecords,
    sea: tuple[float, ...] = (),
    square_miles: float | None = None,
    effort: Effort | None = None,
    geography: Geography | None = None,
) -> Study:
    """`sea` is a wider one, as W, E, S, N. With a `geography`, places are regions."""
    places, wrong = find_places(records, by_region=geography is not None)
    longest = max(places.end - places.batches["time"].min(), places.returns["years"].max())
    clock = make_clock(longest, 1 / PERIODS_PER_YEAR[effort.resolution] if effort else 1.0)
    waters = None
    seas: list[Areas] = []
    if places.by_region and sea:
        raise InputError("--sea: these places are regions, which cannot be widened; drop it")
    if places.by_region:
        seas.append(make_regions(places, geography or Geography()))
    else:
        waters = find_sea(places, sea, square_miles)
        seas.append(make_squares(waters, waters.tagged))
        if waters.whole.sum() > waters.tagged.sum():
            seas.append(make_squares(waters, waters.whole))
    found: list[InOneSea] = []
    with progress.stage("Following the fish", 4 * len(seas)) as stage:
        for areas in seas:
            near = found[0].fit if found else None
            own = areas if near is None else _with_drift_of(near, areas)
            found.append(_study_in(own, places, clock, effort, near, stage))
    return Study(records, places, wrong, waters, found[-1], found[0] if len(found) > 1 else None)


def _with_drift_of(fit: Fit, wider: Areas) -> Areas:
    """A wider sea takes the drift as found. No return could deny one that swept all fish away."""
    terms, log_rate = dict(wider.terms), wider.log_rate
    drift = terms.pop(DRIFT)
    if DRIFT in fit.model.terms:
        log_rate = log_rate + drift.design @ fit.parameters[fit.model.blocks[DRIFT]]
    return replace(wider, terms=terms, log_rate=log_rate)


def _study_in(
    areas: Areas,
    places: Places,
    clock: Clock,
    table: Effort | None,
    near: Fit | None,
    stage: progress.Stage,
) -> InOneSea:
    effort = None if table is None else map_effort(table, places, areas)
    exposure_at = partial(expose, places=places, cohorts=all_releases(places, areas, clock, effort))
    recaptures = count_recaptures(places, areas, clock, effort)
    if (recaptures.cells["area"] == recaptures.origin[recaptures.cells["cohort"]]).all():
        raise InputError(
            f"{places.name}: no fish left its square of release, so there is no movement to "
            "estimate; give a narrower --square, or select the releases of one area with --box"
        )

    def fitted(terms: list[str], near: Fit | None) -> Fit:
        fit = fit_model(Model(areas, recaptures, (*always, *terms)), exposure_at, near)
        stage.advance()
        return fit

    always = [name for name in areas.terms if name != DRIFT]
    tested = [name for name in (DRIFT, CHANGE) if name in (*areas.terms, CHANGE)]
    fit = fitted([], near)
    exposure, fullest = exposure_at(fit.model, fit.parameters), fitted(tested, fit)
    p_values = {name: _p_value(fullest, name) for name in tested}
    if clear := [name for name in tested if p_values[name] < SIGNIFICANT]:
        richer = fullest if clear == tested else fitted(clear, fullest)
        changed = exposure_at(richer.model, richer.parameters)
        change = within_events(changed.log_f - exposure.log_f, exposure.expected)
        if np.average(change**2, weights=exposure.expected) > _MATTERS**2:
            fit, exposure = richer, changed
    loadings = exposure_errors(fit, exposure, partial(exposure_at, fit.model))
    stage.advance(1 if clear and clear != tested else 2)
    return InOneSea(fit, fullest, p_values, exposure, loadings, effort)


def _p_value(fit: Fit, term: str) -> float:
    """Wald's, with the errors by event."""
    block = fit.model.blocks[term]
    values = fit.parameters[block]
    statistic = values @ np.linalg.solve(fit.rate_covariance[block, block], values) / len(values)
    return float(fdtrc(len(values), fit.degrees_of_freedom, statistic))
