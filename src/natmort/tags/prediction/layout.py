"""The cells of expected returns, and the arrays that say how cohorts reach them.

To add a model, write a `routes` function, as `attrition.py` and `brownie.py` do, and list it here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from natmort.errors import InputError
from natmort.inference.grouping import group_by
from natmort.inference.likelihoods import Counts
from natmort.inputs.tag_loss import Kinds
from natmort.tags.planning.inputs import Inputs
from natmort.tags.planning.plan import Plan
from natmort.tags.planning.stages import Routes
from natmort.tags.prediction import attrition, brownie
from natmort.tags.prediction.arrays import Reports, Shoals, Tracks
from natmort.tags.prediction.contexts import Contexts, calendar_by_substep
from natmort.tags.prediction.releases import Cohorts, Returns
from natmort.tags.prediction.unknown_fates import can_occur, share_recorded, shares_by_kind

MODELS: dict[str, Callable[[Plan, Cohorts, Inputs], Routes]] = {
    "attrition": attrition.routes,
    "brownie": brownie.routes,
}


@dataclass(frozen=True)
class Followed:
    """Shoals and their tracks under one growth curve, and each cohort's share in each shoal."""

    shoals: Shoals
    tracks: Tracks
    shares: sparse.csr_matrix


@dataclass(frozen=True)
class Layout:
    """Cells are [row, step, fishery], where a fishery stands once for each fate."""

    plan: Plan
    cohorts: Cohorts
    contexts: Contexts
    # [context, stage, fishery]: which reporting rate applies.
    reporting_row: np.ndarray

    @property
    def row(self) -> np.ndarray:
        """By cohort. The multinomial follows each batch of fish; the others pool a block."""
        by_batch = self.plan.settings.likelihood == "multinomial"
        return self.cohorts.batch if by_batch else self.cohorts.block

    @property
    def mixing_group(self) -> np.ndarray:
        by_batch = self.plan.settings.mixing_by == "cohort"
        return self.cohorts.batch if by_batch else self.cohorts.block

    @cached_property
    def mixes_by_block(self) -> bool:
        """Only then can mixing F be among a block's event effects."""
        return bool(np.array_equal(self.mixing_group, self.cohorts.block))

    @cached_property
    def block_of_row(self) -> np.ndarray:
        return self.cohorts.block[np.unique(self.row, return_index=True)[1]]

    @cached_property
    def event_of_row(self) -> np.ndarray:
        return self.cohorts.event.codes[self.block_of_row]

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.block_of_row), self.plan.timing.steps, self.plan.fisheries.kinds

    def steps_observed(self, group: np.ndarray) -> np.ndarray:
        """The most that any cohort of each row, or mixing group, has."""
        steps = np.zeros(group.max() + 1, dtype=int)
        np.maximum.at(steps, group, self.cohorts.steps_observed[self.cohorts.timeline])
        return steps

    @cached_property
    def is_mixed(self) -> np.ndarray:
        """By cell."""
        return np.repeat(self.step_is_mixed.ravel(), self.shape[2])

    @cached_property
    def step_is_mixed(self) -> np.ndarray:
        """[row, step]"""
        mixing_steps = self.cohorts.mixing_steps[self.block_of_row, None]
        return np.asarray(np.arange(self.shape[1]) >= mixing_steps)

    @cached_property
    def fate_recorded(self) -> np.ndarray | None:
        """[row, step, fishery], if some returns are of unknown fate."""
        if self.plan.fisheries.kinds == self.plan.fisheries.parts:
            return None
        return share_recorded(self.plan, self.cohorts, self.row)

    @property
    def mixed_events(self) -> int:
        """How many events are seen after their mixing period."""
        is_seen = self.steps_observed(self.row) > self.cohorts.mixing_steps[self.block_of_row]
        return len(np.unique(self.event_of_row[is_seen]))

    def came_mixed(self, returns: Returns) -> np.ndarray:
        return returns.step >= self.cohorts.mixing_steps[self.cohorts.block[returns.cohort]]

    def counts(self, returns: Returns, *, with_mixing: bool) -> Counts:
        observed = self._observed(returns)
        rows, steps, kinds = self.shape
        seen = np.repeat((np.arange(steps) < self.steps_observed(self.row)[:, None]).ravel(), kinds)
        if self.fate_recorded is not None:
            seen &= can_occur(self.fate_recorded, len(self.plan.fisheries.fates))
        cell = np.flatnonzero(seen if with_mixing else seen & self.is_mixed)
        released = np.bincount(self.row, self.cohorts.released)
        row = cell // (steps * kinds)
        return Counts(cell, row, observed.ravel()[cell], released, np.ones(rows))

    def reporting(self, inputs: Inputs) -> np.ndarray:
        """[context, stage, fishery]"""
        rates = inputs.reporting.value[self.reporting_row]
        return np.broadcast_to(rates, (len(rates), len(self.plan.stages), rates.shape[2]))

    @cached_property
    def kinds(self) -> Kinds:
        """By timeline."""
        factors = {name: own.texts for name, own in self.cohorts.factors.items()}
        return self.plan.inputs.losses.kinds_of(
            pd.DataFrame(factors, range(len(self.cohorts.time)))
        )

    def reports(self, returns: Returns, inputs: Inputs) -> Reports:
        timing, cohorts = self.plan.timing, self.cohorts
        middle = returns.step * timing.substeps + timing.substeps // 2
        context = self.contexts.at[cohorts.timeline[returns.cohort], middle]
        stage = np.zeros_like(context)
        if "length" in inputs.reporting.by:
            released = cohorts.length[returns.cohort], cohorts.age[returns.cohort]
            length = self.plan.length_and_age(*released, inputs)[0]
            stage = self.plan.stages.of(
                inputs.curve.grow(length, timing.years_at_liberty[middle]), 0
            )
        fisheries = self.plan.fisheries
        reported = fisheries.for_every_kind(inputs.reporting.value[self.reporting_row])
        reported = reported[context, stage, returns.fishery]
        if (reported == 0).any():
            which = fisheries.name_of(returns.fishery[reported == 0][0])
            raise InputError(
                f"{inputs.reporting.origin.name}: {which} has returns where its "
                "reporting rate is 0; give a rate above 0"
            )
        reported = reported * cohorts.dated[cohorts.block[returns.cohort]]
        mixing = ~self.came_mixed(returns)
        cell = (self.mixing_group[returns.cohort][mixing], returns.step[mixing])
        caught = np.zeros((self.mixing_group.max() + 1, cohorts.mixing_steps.max()))
        np.add.at(caught, cell, (returns.count / reported)[mixing])
        returned = np.zeros(caught.shape)
        np.add.at(returned, cell, returns.count[mixing])
        # With nothing caught, an F that is a parameter must still be held down by something.
        per_catch = np.full(caught.shape, np.average(reported, weights=returns.count))
        np.divide(returned, caught, out=per_catch, where=caught > 0)
        return Reports(cohorts.mixing_steps, caught, per_catch, self._shares(returns))

    def _shares(self, returns: Returns) -> np.ndarray:
        if returns is not self.cohorts.returns:
            return self._shares_under(returns)
        return self._own_shares

    @cached_property
    def _own_shares(self) -> np.ndarray:
        return self._shares_under(self.cohorts.returns)

    def _shares_under(self, returns: Returns) -> np.ndarray:
        share, mixing = np.ones(self.shape), ~self.step_is_mixed
        if self.fate_recorded is not None:
            share = shares_by_kind(self.fate_recorded, len(self.plan.fisheries.fates))
        share *= self.cohorts.dated[self.block_of_row, None, None]
        seen = self._observed(returns)
        if self.mixes_by_block:
            firsts = np.unique(self.block_of_row, return_index=True)[1]
            seen = np.add.reduceat(seen, firsts)[self.block_of_row]
        seen = seen[mixing]
        seen[~seen.any(axis=1)] = 1.0
        share[mixing] = seen / seen.sum(axis=1, keepdims=True)
        return share.reshape(-1, self.shape[2])

    def _observed(self, returns: Returns) -> np.ndarray:
        observed, cell = np.zeros(self.shape), (self.row[returns.cohort], returns.step)
        np.add.at(observed, (*cell, returns.fishery), returns.count)
        return observed

    def follow(self, inputs: Inputs, known: Followed | None = None) -> Followed:
        """`known` saves finding the routes again, where growth has not changed."""
        followed = known or self._without_fish(inputs)
        timing = self.plan.timing
        years = np.r_[0.0, np.cumsum(timing.substep_years) * timing.substeps]
        still_tagged = inputs.losses.still_tagged(self.kinds, years)
        corrected = self.cohorts.by_correction @ inputs.corrections.value
        tagged = followed.shares @ corrected * np.exp(still_tagged[followed.shoals.timeline, 0])
        tracks = followed.tracks._replace(tag_loss=-np.diff(still_tagged) / np.diff(years))
        return Followed(followed.shoals._replace(tagged=tagged), tracks, followed.shares)

    @cached_property
    def _calendar(self) -> np.ndarray:
        return calendar_by_substep(self.plan, self.cohorts)

    def _without_fish(self, inputs: Inputs) -> Followed:
        plan, cohorts = self.plan, self.cohorts
        routes = MODELS[plan.settings.model](plan, cohorts, inputs)
        cohort = np.repeat(np.arange(len(cohorts.block)), routes.route.shape[1])
        # In order of how they end, routes that come together are neighbours.
        order = np.lexsort(routes.stages.T)
        stages, route = routes.stages[order], np.argsort(order)[routes.route.ravel()]
        keys = (self.row[cohort], self.mixing_group[cohort], cohorts.timeline[cohort], route)
        shoal, first = group_by(*keys)
        row, group, line, route = (key[first].astype(np.uint32) for key in keys)
        apart = stages[route[1:]] != stages[route[:-1]]
        apart[(row[1:] != row[:-1]) | (line[1:] != line[:-1]), -1] = True
        last_apart = np.where(apart.any(axis=1), apart.shape[1] - apart[:, ::-1].argmax(axis=1), 0)
        joins = np.ceil(np.r_[apart.shape[1], last_apart] / plan.timing.substeps).astype(np.int64)
        block_starts = np.searchsorted(
            cohorts.block[cohort[first]], np.arange(len(cohorts.dated) + 1)
        )
        tracks = Tracks(
            context=(self.contexts.at * len(plan.stages)).astype(np.uint32),
            stage=stages.astype(np.uint32),
            steps_observed=cohorts.steps_observed.astype(np.int64),
            substep_years=plan.timing.substep_years,
            transitions=routes.transitions,
            tag_loss=np.zeros((len(cohorts.time), plan.timing.steps)),
            calendar=self._calendar,
        )
        return Followed(
            Shoals(np.zeros(len(first)), row, group, line, route, joins, block_starts),
            tracks,
            sparse.csr_matrix((routes.share.ravel(), (shoal, cohort))),
        )
