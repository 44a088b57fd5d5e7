"""From a plan to the best parameters."""

from dataclasses import dataclass, replace

import numpy as np

from natmort.inference.blocks import Block
from natmort.inference.effects import EXCESS
from natmort.inference.effects_fit import EffectsProblem
from natmort.inference.estimation import DISPERSION, CountFit, CountProblem
from natmort.inference.likelihoods import Counts, pearson_dispersion
from natmort.inference.optimiser import TOLERANCE
from natmort.inference.smoothness import with_smoothness
from natmort.tags.planning.effects import has_event_effects
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.event_effects import (
    FIRST_VARIANCES,
    VARIANCES,
    event_clusters,
    excess_block,
    first_effects,
    started_like,
)
from natmort.tags.prediction.memory import check_memory
from natmort.tags.prediction.model import TagModel, build_model

# Under this τ, the negative binomial has nothing to add to the multinomial.
_LEAST_TAU = 1.02
PRIOR = "prior"


@dataclass(frozen=True)
class TagFit:
    fit: CountFit

    @property
    def model(self) -> TagModel:
        model = self.fit.problem.model
        assert isinstance(model, TagModel)
        return model

    @property
    def effects(self) -> EffectsProblem | None:
        return self.fit.problem if isinstance(self.fit.problem, EffectsProblem) else None

    @property
    def plan(self) -> Plan:
        return self.model.layout.plan

    def light(self) -> "TagFit":
        """Without the Jacobians that the fit has kept, to save memory or send a worker less."""
        return TagFit(CountFit(replace(self.fit.problem), self.fit.optimum))

    @property
    def dispersion(self) -> float:
        """τ of a negative binomial, or else the Pearson estimate."""
        problem = self.fit.problem
        if problem.likelihood == "negbin":
            return float(1 + np.exp(self.fit.block(DISPERSION).item()))
        if problem.likelihood == "quasi-poisson":
            return problem.scale
        mixed = self.model.layout.is_mixed[problem.counts.cell]
        return pearson_dispersion(problem.counts.observed[mixed], self.fit.expected[mixed])

    @property
    def excess(self) -> float:
        """Of log F when mixing ends, which all events share if they have effects."""
        return float(self.fit.block(EXCESS).item())

    @property
    def nll(self) -> float:
        """With event effects, over the cells that it would cover without them."""
        return self._nll(with_mixing=False) if self.effects else self.fit.nll

    @property
    def parameter_count(self) -> float:
        """Effective parameters, where penalties hold some back.

        Event effects count as their variances, and as what integrating them out costs.
        """
        penalised = len(self.fit.problem.penalty.rows) > 0
        count = self.fit.effective_parameters if penalised else len(self.fit.parameters)
        return count - self._idle_losses + len(VARIANCES) * bool(self.effects) + self.effects_cost

    @property
    def _idle_losses(self) -> float:
        """What the pieces of a loss at tagging that are held at zero add to that count."""
        if self.model.loss is None:
            return 0.0
        fit, own = self.fit, self.fit.problem.blocks.place(self.model.loss.block.name)
        lost = np.sum(fit.expected_covariance[0] * fit.problem.penalty.information, axis=1)
        return float((1 - lost[own]) @ fit.optimum.at_bound[own])

    @property
    def effects_cost(self) -> float:
        return self.effects.marginal_cost(self.fit.parameters) if self.effects else 0.0

    @property
    def criterion(self) -> str:
        return "QAIC" if self.fit.problem.likelihood == "quasi-poisson" else "AIC"

    @property
    def aic(self) -> float:
        """QAIC for a quasi-likelihood."""
        return 2 * self.nll / self.fit.problem.scale + 2 * self.parameter_count

    def with_mixing_cells(self) -> tuple[float, float]:
        """The nll over every cell, and the parameters with the solved mixing values counted."""
        layout = self.model.layout
        steps = layout.steps_observed(layout.mixing_group)
        block = layout.cohorts.block[np.unique(layout.mixing_group, return_index=True)[1]]
        solved = np.minimum(steps, layout.cohorts.mixing_steps[block]).sum()
        return self._nll(with_mixing=True), self.parameter_count + float(solved)

    def _nll(self, *, with_mixing: bool) -> float:
        fit, counts = (
            self.fit,
            self.model.layout.counts(self.model.returns, with_mixing=with_mixing),
        )
        expected = fit.scores.prediction.expected[counts.cell]
        return float(fit.problem.terms(counts, expected, fit.parameters).nll.sum())


def estimate(plan: Plan, tolerance: float = TOLERANCE, like: TagFit | None = None) -> TagFit:
    """The search starts from `like`, a fit of another model to the same fish, if there is one."""
    model = build_model(plan)
    effects = has_event_effects(plan, model.layout.mixed_events)
    check_memory(model, effects=effects, warn=like is None)
    problem, start = _started(model, like)
    found = TagFit(with_smoothness(problem.fit(start, tolerance)))
    if problem.likelihood == "negbin" and found.dispersion < _LEAST_TAU:
        note = "The negative binomial's τ fell to 1, so the multinomial was fitted in its place."
        settings = plan.settings.changed(likelihood="multinomial")
        return estimate(replace(plan, settings=settings, notes=(*plan.notes, note)), like=found)
    return found


def estimate_other_m(found: TagFit, plan: Plan, tolerance: float) -> TagFit:
    """Another model of M for the same cells, at the dispersion and event variances of `found`."""
    problem, start = _started(build_model(plan), found)
    return TagFit(problem.refit(start, tolerance))


def _started(model: TagModel, like: TagFit | None) -> tuple[CountProblem, np.ndarray]:
    problem = pose(model)
    start = starting_values(model, problem)
    if like is None:
        return problem, start
    known = like.fit
    for block in problem.blocks.blocks:
        own = problem.blocks.place(block.name)
        if block.name in ("M", "F"):
            new, old = (getattr(each, block.name.lower()).design for each in (model, like.model))
            start[own] = new.taken_from(old, known.block(block.name), start[own])
        elif block.name in known.problem.blocks and len(known.block(block.name)) == len(
            block.lower
        ):
            start[own] = known.block(block.name)
    if isinstance(problem, EffectsProblem) and like.effects:
        problem = started_like(problem, like.effects)
    if problem.likelihood == known.problem.likelihood:
        problem = replace(problem, scale=known.problem.scale)
    return problem, start


def pose(model: TagModel) -> CountProblem:
    layout, blocks = model.layout, model.blocks
    likelihood = layout.plan.settings.likelihood
    if has_event_effects(layout.plan, layout.mixed_events):
        blocks = blocks.with_block(excess_block())
        clusters = event_clusters(model, blocks)
        effects = first_effects(model, clusters)
        return EffectsProblem(
            model=model,
            counts=counts_for(model, effects=True),
            likelihood=likelihood,
            blocks=blocks,
            penalty=blocks.penalty(),
            bounds=blocks.bounds,
            clusters=clusters,
            effects=effects,
            variances=FIRST_VARIANCES,
            lift=np.zeros(clusters.loading.shape),
        ).with_effects(effects)
    if likelihood == "negbin":
        lowest = np.log([(_LEAST_TAU - 1) / 2])
        blocks = blocks.with_block(Block(DISPERSION, lowest, np.array([12.0])))
    counts = counts_for(model, effects=False)
    return CountProblem(model, counts, likelihood, blocks, blocks.penalty(), blocks.bounds)


def counts_for(model: TagModel, *, effects: bool) -> Counts:
    """Mixing steps whose F is solved match their returns, and only the multinomial needs them."""
    multinomial = model.layout.plan.settings.likelihood == "multinomial"
    fitted = multinomial or (effects and model.layout.mixes_by_block)
    return model.layout.counts(model.returns, with_mixing=fitted)


def starting_values(model: TagModel, problem: CountProblem) -> np.ndarray:
    """Constant rates that give the mean time at liberty and the share returned."""
    timing, returns = model.layout.plan.timing, model.returns
    z = 1 / (np.average(returns.step + 0.5, weights=returns.count) * timing.step_years)
    reported = model.followed.shoals.tagged.sum() * model.inputs.reporting.value.mean()
    fished = float(np.clip(returns.count.sum() / reported, 1e-3, 0.9))
    m, f = model.m.start(z * (1 - fished)), model.f.start(z * fished / model.f.parts)
    start = problem.blocks.joined({"M": m, "F": f})
    if DISPERSION in problem.blocks:
        start[problem.blocks.place(DISPERSION)] = 1.0
    unsupported = returns_by_parameter(model, problem, start).sum(axis=0) == 0
    return np.where(unsupported & can_vanish(model, problem), problem.bounds[0], start)


def returns_by_parameter(model: TagModel, problem: CountProblem, at: np.ndarray) -> np.ndarray:
    """[event, parameter]: whether the event has a return whose chance rises with the parameter."""
    prediction, counts = model.predict(at, problem.counts.repeats), problem.counts
    some = (counts.observed > 0) & model.layout.is_mixed[counts.cell]
    cell, slot = np.nonzero(
        prediction.derivatives(counts.cell[some])[:, prediction.effect_slots :] > 0
    )
    row = counts.row[some][cell]
    found = np.zeros((len(model.layout.cohorts.event.labels), len(at)), dtype=bool)
    found[model.layout.event_of_row[row], prediction.columns[row, slot]] = True
    return found


def can_vanish(model: TagModel, problem: CountProblem) -> np.ndarray:
    """F's time effects with no penalty, which go to their lower bound if they have no returns.

    Starting them there saves the many steps that it takes to walk down.
    """
    found = np.zeros(len(problem.bounds[0]), dtype=bool)
    for effect, parameters in model.f.design.effects():
        if "time" in effect.factors and not effect.shrunk:
            found[model.blocks.place("F").start + parameters] = True
    return found
