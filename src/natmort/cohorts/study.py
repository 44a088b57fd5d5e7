"""Everything that a cohort analysis is given, and the problem that it makes."""

from dataclasses import dataclass, replace

import numpy as np

from natmort.biology.classes import weighted_quantile
from natmort.cohorts.ages import Curves, in_steps, resolve_curves
from natmort.cohorts.back_calculation import OTHER_SD, Cohorts
from natmort.cohorts.bias import recovery_of
from natmort.cohorts.calendar import dates_matter
from natmort.cohorts.fishing import Fishing, read_fishing
from natmort.cohorts.fitting import Fit, Problem, search_breaks, solve, solve_afresh
from natmort.cohorts.from_assessment import with_assessment
from natmort.cohorts.likelihood import Model
from natmort.cohorts.losses import Losses, losses_by_type
from natmort.cohorts.other_m import OtherStudy, ToScore, other_study, pool_other_m, read_m, to_score
from natmort.cohorts.releases import Tags, make_cohorts, read_releases
from natmort.cohorts.reporting import Rates, read_rates
from natmort.cohorts.settings import CohortSettings
from natmort.cohorts.sex_ratio import Samples, read_sex_ratio
from natmort.cohorts.smooth import Smooth, lorenzen, spline
from natmort.cohorts.stick import BOTH, BREAKS
from natmort.errors import InputError
from natmort.inference.result import Check
from natmort.inputs.assessment import Assessment
from natmort.inputs.life_history import assessment_of

_MOST_FREE_RATES = 100
# Where the reporting rates start from. The likelihood can have a peak near each.
_STARTING_RATES = (0.9, 0.5)


@dataclass(frozen=True)
class Study:
    settings: CohortSettings
    curves: Curves
    tags: Tags
    rates: Rates
    losses: Losses
    cohorts: Cohorts
    other_m: list[OtherStudy]
    samples: Samples | None
    to_score: list[ToScore]
    fishing: Fishing | None
    assessment: Assessment | None = None
    # The settings that it gave.
    assessed: tuple[str, ...] = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        """What reading the inputs found."""
        found = [*self.tags.records.checks, *self.tags.checks, *self.rates.checks]
        origins = [*self.curves.origins, *(own.source.origin for own in self.other_m)]
        found += [
            own for one in (*origins, *(x.origin for x in self.to_score)) for own in one.doubts
        ]
        return tuple(dict.fromkeys([*found, *(self.assessment.checks if self.assessment else ())]))

    @property
    def input_covariance(self) -> np.ndarray:
        cohorts = self.cohorts
        covariance, losses = (
            np.zeros((len(cohorts.blocks),) * 2),
            np.r_[cohorts.kept, cohorts.loss_rate],
        )
        covariance[np.ix_(cohorts.reporting, cohorts.reporting)] = self.rates.covariance
        covariance[np.ix_(losses, losses)] = self.losses.covariance
        return covariance

    @property
    def rests_on_growth(self) -> bool:
        by_length = self.samples is not None and self.samples.by_length.any()
        others = any(own.from_lengths for own in self.other_m)
        return bool(self.tags.from_lengths or by_length or others or self.settings.m == "lorenzen")

    def places_of(self, rates: tuple[int, ...]) -> tuple[int, ...]:
        """Where these rows of the rates' table lie among the parameters."""
        return tuple(self.cohorts.reporting[list(rates)].tolist())


def read_study(given: CohortSettings) -> Study:
    if given.breaks and given.m != "broken-stick":
        raise InputError(f"--breaks are those of the broken stick; drop them, or --m {given.m}")
    assessment = assessment_of(given)
    settings, assessed = with_assessment(given, assessment)
    curves = resolve_curves(settings)
    # The small tables first, so that a slip in one shows before a large tag file is read.
    other_m = [other_study(m, curves) for m in read_m(settings, "other_m")]
    scored = [to_score(m, curves) for m in read_m(settings, "score_m")]
    samples = read_sex_ratio(settings, curves)
    tags = read_releases(settings, curves, bool(assessment and assessment.releases_are_raw))
    rates = read_rates(settings, tags, curves, assessment)
    if len(rates.free) > _MOST_FREE_RATES:
        raise InputError(
            f"--reporting: {len(rates.free)} rates would be estimated, and the limit is "
            f"{_MOST_FREE_RATES}; group the fisheries with --fisheries"
        )
    losses = losses_by_type(tags)
    cohorts = make_cohorts(
        tags, rates.of_return, len(rates.table), losses.raising, settings.terminal_exploitation
    )
    fishing = read_fishing(settings, rates)
    others = (other_m, samples, scored, fishing, assessment, assessed)
    return Study(settings, curves, tags, rates, losses, cohorts, *others)


def fit_study(study: Study) -> tuple[Study, Fit, np.ndarray]:
    """Returns are taken at mid-step, as published, unless their own dates give another M."""
    fit, z = _fit_with_sexes(study)
    if not dates_matter(fit, study.tags.records):
        return study, fit, z
    study = replace(study, cohorts=replace(study.cohorts, by_date=True))
    return study, *_fit_with_sexes(study)


def _fit_with_sexes(study: Study) -> tuple[Fit, np.ndarray]:
    """The fit, and the total mortality by age that set the ages in a sex ratio by length."""
    problem, samples, step = _problem(study), study.samples, study.cohorts.step
    z = np.zeros(problem.model.ages)
    if samples is None:
        return _fit(study, problem), z
    if not samples.by_length.any():
        return _fit(study, problem.with_model(sex_ratio=samples.on_ages(z, step))), z
    z = _total_mortality(study, solve_afresh(replace(problem, free_rates=())))
    fit = _fit(study, problem.with_model(sex_ratio=samples.on_ages(z, step)))
    z = _total_mortality(study, fit)
    return solve(fit.problem.with_model(sex_ratio=samples.on_ages(z, step))), z


def _total_mortality(study: Study, fit: Fit) -> np.ndarray:
    """Per year by age, with the F that was given or else that of the tags."""
    m, step = fit.state.schedule.m[BOTH], study.cohorts.step
    if study.fishing is not None:
        return m + study.fishing.on_ages(len(m), step).sum(axis=0)
    cells = study.cohorts.cells
    oldest_release = (cells.age - cells.liberty).max()
    exploitation = recovery_of(fit).exploitation[: oldest_release + 2].clip(max=0.9)
    beyond = np.full(len(m), exploitation[-2 * study.cohorts.steps_a_year :].mean())
    return m - np.log1p(-np.r_[exploitation, beyond][: len(m)]) / step


def _problem(study: Study) -> Problem:
    cohorts, step = study.cohorts, study.cohorts.step
    other_m = pool_other_m(study.other_m, step)
    oldest = [cohorts.oldest + 2, *(other_m.age if other_m else ())]
    years = [*study.settings.breaks, study.samples.oldest if study.samples else 0.0]
    ages = max(*oldest, in_steps(np.array(years), step).max() + 1) + 1
    given = {"reporting": np.log(study.rates.table["value"].to_numpy())}
    given |= {"kept": np.log(study.losses.kept), "loss_rate": study.losses.rate}
    values = cohorts.blocks.joined(given)
    values[BREAKS] = np.array(study.settings.breaks or (0.0, 0.0, ages * step)) / step
    if other_m is not None:
        values[OTHER_SD] = np.log(max(other_m.m.mean(), 0.01))
    free = tuple(study.places_of(rows) for rows in study.rates.free)
    return Problem(Model(cohorts, int(ages), other_m, smooth=_smooth(study)), values, free)


def _smooth(study: Study) -> Smooth | None:
    cohorts = study.cohorts
    returned = np.asarray(cohorts.cells.by_cohort.sum(axis=1))
    # A few old releases must not draw a knot away from the data.
    oldest = weighted_quantile(cohorts.age, returned, 0.99)
    ages = cohorts.age[(returned > 0) & (cohorts.age <= oldest)]
    if study.settings.m == "lorenzen":
        return lorenzen(ages, cohorts.step, study.curves.sexes("--m lorenzen"))
    return spline(ages, cohorts.step) if study.settings.m == "spline" else None


def _fit(study: Study, problem: Problem) -> Fit:
    fit_from = search_breaks if study.settings.searches_breaks else solve_afresh
    youngest = problem.age_range[0] * study.cohorts.step
    if problem.separates_sexes and study.settings.breaks and youngest >= study.settings.breaks[-1]:
        raise InputError(
            f"--breaks: the youngest cohort with returns is {youngest:g} years old, so nothing "
            "tells M before the sexes part; give a last break above that, in years"
        )
    if not problem.free_rates:
        return fit_from(problem)
    places, fits = [place for group in problem.free_rates for place in group], []
    for rate in _STARTING_RATES:
        start = problem.with_values(places, np.log(rate))
        held = solve_afresh(replace(start, free_rates=()))
        fits.append(solve(replace(held.problem, free_rates=problem.free_rates)))
    best = min(fits, key=lambda fit: (not fit.optimum.converged, fit.optimum.evaluation.value))
    return search_breaks(best.problem) if study.settings.searches_breaks else best
