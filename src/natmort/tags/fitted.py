"""One fitted tag model. Every command, and every refit, gets its own in the same way."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from natmort.inference.estimation import CountProblem
from natmort.inputs.mortality import Mortality
from natmort.tags.estimate import TagFit, estimate, estimate_other_m
from natmort.tags.findings import refits
from natmort.tags.findings.basis import bases
from natmort.tags.findings.change import Comparison, find_comparisons, joint_test
from natmort.tags.findings.curves import curve_quantities, knot_quantities, loss_quantities
from natmort.tags.findings.handed_on import mortality_from
from natmort.tags.findings.joining import AdultPrior, join_priors
from natmort.tags.findings.quantities import ESTIMATES, Quantity, mean_f_quantities
from natmort.tags.findings.summaries import rate_quantities
from natmort.tags.findings.uncertainty import Uncertainty, from_curvature
from natmort.tags.left_out.sites import Sites
from natmort.tags.left_out.terms import LeftOut, events_differ, left_out_terms
from natmort.tags.mixing import MixingChoice, choose_mixing
from natmort.tags.planning.effects import effects_need_evidence
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.model import Projection, TagModel
from natmort.tags.prediction.releases import events_of

# A refit ends within a tenth of a standard error of its optimum.
_REFIT_TOLERANCE = 5e-3
_MOST_JOINED = 3
# In the objective. Freeing a shape that is right gains this in under one programme in twenty.
_CLEAR_GAIN = 4.5


@dataclass(frozen=True, eq=False)
class Fitted:
    """The optimum, with every prior in its problem. All else is worked out when first asked for."""

    found: TagFit
    # Before any prior from life history was joined.
    tags_alone: TagFit
    adult: AdultPrior | None = None
    mixing: MixingChoice | None = None
    # Leaves out the quantities that only figures and files need.
    brief: bool = True

    @property
    def plan(self) -> Plan:
        return self.found.plan

    @property
    def model(self) -> TagModel:
        return self.found.model

    @property
    def parameters(self) -> np.ndarray:
        return self.found.fit.parameters

    @property
    def converged(self) -> bool:
        return self.found.fit.optimum.converged

    def refit(self, plan: Plan) -> "Fitted":
        """Another model of the same fish, with the same priors and mixing period."""
        return _with_priors(estimate(plan, _REFIT_TOLERANCE, self.found))._light()

    def refit_problem(self, problem: CountProblem, *, settle: bool = False) -> "Fitted":
        """The same parameters, under other inputs or with some of them held.

        `settle` estimates the dispersion and the variances of event effects again.
        """
        search = problem.fit if settle else problem.refit
        found = TagFit(search(self.parameters, _REFIT_TOLERANCE)).light()
        return replace(self, found=found, brief=True)

    def refit_m(self, plan: Plan) -> "Fitted":
        """Another model of M for the same cells, from the tags alone; quicker than `refit`."""
        found = estimate_other_m(self.tags_alone, plan, _REFIT_TOLERANCE).light()
        return Fitted(found, found)

    def _light(self) -> "Fitted":
        """Refits are kept side by side, and seldom need their derivatives again."""
        return replace(self, found=self.found.light(), tags_alone=self.tags_alone.light())

    def mortality(self, flags: np.ndarray) -> Mortality:
        """M at any size or age. `flags` are those of the quantities."""
        return mortality_from(self.found, self.quantities, self.uncertainty, flags, self.bases)

    @cached_property
    def freed(self) -> "Fitted | None":
        """The fit whose M may leave its shape, if it has one and the tags clearly prefer that."""
        plan = self.plan
        if not (self.converged and plan.formulas.m_is_smooth and plan.settings.has_paths):
            return None
        if self.model.m.spline:
            return None
        free = self.refit_m(replace(plan, freed=True))
        before, after = (own.fit.optimum.evaluation.value for own in (self.tags_alone, free.found))
        return free if free.converged and before - after > _CLEAR_GAIN else None

    @cached_property
    def rates(self) -> list[Quantity]:
        return rate_quantities(self.model, self.parameters)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return find_comparisons(self.model, self.rates, self.parameters)

    @cached_property
    def quantities(self) -> list[Quantity]:
        model, parameters, rows = self.model, self.parameters, list(self.rates)
        if self.adult and model.m.two_stage is None:
            rows.append(self.adult.quantity)
        rows += [ratio for comparison in self.comparisons for ratio in comparison.ratios]
        rows += knot_quantities(model, parameters)
        rows += loss_quantities(model, len(parameters))
        if not self.brief:
            rows += curve_quantities(model, parameters, self.rates)
            rows += mean_f_quantities(model, len(parameters), self.rates)
        return rows

    @cached_property
    def uncertainty(self) -> Uncertainty:
        around, wanted = from_curvature(self.found, self.quantities), self.plan.settings.intervals
        if wanted == "profile":
            return refits.profile(self.found, self.quantities, around)
        if wanted == "bootstrap" and around.method != "scaled hessian":
            return refits.bootstrap(self.found, self.quantities, around)
        return around

    @cached_property
    def tests(self) -> list[dict[str, Any]]:
        """The test of change of each comparison."""
        sure, tests = self.uncertainty, []
        for comparison in self.comparisons:
            own = self.places(comparison.ratios)
            covariance, degrees = sure.covariance[np.ix_(own, own)], sure.degrees_of_freedom[own]
            tests.append(
                joint_test(comparison, sure.value[own], sure.slopes[own], covariance, degrees)
            )
        return tests

    @cached_property
    def bases(self) -> np.ndarray:
        return bases(self.found, self.quantities, self.uncertainty)

    @cached_property
    def projection(self) -> Projection:
        # With the fit's own copy of the derivatives, which may be large.
        found = self.model.project(self.parameters)
        return found._replace(prediction=self.found.fit.scores.prediction)

    @cached_property
    def sites(self) -> Sites:
        return Sites(self.found, self.projection, max(self.found.dispersion, 1.0))

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """The terms that the file offers and F lacks, each with its test."""
        return left_out_terms(self.sites) if self.converged else []

    @cached_property
    def labels(self) -> list[str]:
        return [row.label for row in self.quantities]

    @cached_property
    def is_m(self) -> np.ndarray:
        """Which quantities are the rows of M in the table of estimates."""
        return self.where(lambda row: row.name == "M")

    def where(self, test: Callable[[Quantity], object]) -> np.ndarray:
        """Of the rows in the table of estimates."""
        return np.array([row.table == ESTIMATES and bool(test(row)) for row in self.quantities])

    def shown_in(self, table: str) -> np.ndarray:
        return np.array([row.table == table for row in self.quantities])

    def places(self, rows: list[Quantity]) -> list[int]:
        place_of = {id(row): place for place, row in enumerate(self.quantities)}
        return [place_of[id(row)] for row in rows]

    def resting_on(self, rows: np.ndarray) -> np.ndarray:
        """These rows of M, with the points of its curve in their classes and their ratios."""
        of_m = [(self.quantities[place].levels, rows[place]) for place in np.flatnonzero(self.is_m)]

        def all_marked(levels: dict[str, int]) -> bool:
            marks = [mark for own, mark in of_m if levels.items() <= own.items()]
            return bool(marks) and all(marks)

        def follows(row: Quantity) -> bool:
            if not row.name.startswith("M"):
                return False
            # A ratio that several classes share has no class of its own.
            base = row.base and {name: row.base.levels[name] for name in row.levels}
            return all_marked(row.levels) or bool(base and all_marked(base))

        return np.asarray(rows | [follows(row) for row in self.quantities])


def fit_model(plan: Plan, *, brief: bool = True, as_planned: bool = False) -> Fitted:
    """A default F gains the terms that matter, unless fits must stay `as_planned` to be ranked."""
    if as_planned:
        return _fitted(plan, brief)
    fit = _with_effects_if_needed(plan, brief)
    for _ in range(_MOST_JOINED if plan.settings.learns_fishing and not plan.settings.f else 0):
        term = next(
            (own.term for own in _terms_that_matter(fit) if own.may_join and own.term), None
        )
        if term is None:
            break
        # From a fresh start, so that a study which has the term typed repeats exactly.
        wider = _with_effects_if_needed(fit.plan.with_term(term), brief)
        if not wider.converged:
            break
        fit = wider
    return fit


def _fitted(plan: Plan, brief: bool) -> Fitted:
    mixing = choose_mixing(plan) if plan.settings.mixing == "auto" else None
    fit = _with_priors(mixing.chosen if mixing else estimate(plan))
    return replace(fit, mixing=mixing, brief=brief)


def _with_priors(tags_alone: TagFit) -> Fitted:
    found, adult = join_priors(tags_alone)
    return Fitted(found, tags_alone, adult)


def _with_effects_if_needed(plan: Plan, brief: bool) -> Fitted:
    if not effects_need_evidence(plan, len(events_of(plan).labels)):
        return _fitted(plan, brief)
    plain = _fitted(replace(plan, effects=False), brief)
    # A term that F lacks comes first, since event effects would hide it.
    if not plain.converged or _terms_that_matter(plain) or not events_differ(plain.sites):
        return plain
    uneven = _fitted(replace(plan, effects=True), brief)
    return uneven if uneven.converged else plain


def _terms_that_matter(fit: Fitted) -> list[LeftOut]:
    """Judged by the model's own errors, since the full ones take long to find."""
    slopes = np.array([row.slope(fit.parameters) for row in fit.rates if row.name == "M"])
    errors = np.sqrt(np.sum(slopes @ fit.found.fit.expected_covariance[0] * slopes, axis=1))
    return [own for own in fit.left_out if own.matters(slopes, errors).any()]
