"""A tag model: parameters in, expected returns out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from natmort.errors import InputError
from natmort.inference.blocks import Block, Blocks
from natmort.inference.design import check_size
from natmort.inference.scores import Prediction
from natmort.tags.planning.inputs import Inputs
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.contexts import find_contexts, reporting_rows
from natmort.tags.prediction.layout import Followed, Layout
from natmort.tags.prediction.projection import (
    Hazards,
    OwnF,
    Projection,
    Reports,
    Shifts,
    Shoals,
    Slots,
    project,
)
from natmort.tags.prediction.rates import Rate, build_rate
from natmort.tags.prediction.releases import Returns, gather_cohorts
from natmort.tags.prediction.unknown_fates import move_to_unknown

_MOST_DERIVATIVES = 5e8


@dataclass(frozen=True)
class RateTable:
    """The designs of M's parts and each fishery's F, side by side, for every context and stage."""

    # [place, entry]: a parameter, and the derivative in it of its part's log rate.
    index: np.ndarray
    log_slope: np.ndarray
    # By entry.
    part: np.ndarray
    # [place, part], and the same flattened by parameter.
    offset: np.ndarray
    matrix: sparse.csr_matrix

    def at(self, parameters: np.ndarray) -> np.ndarray:
        """[place, part]"""
        linear = self.matrix @ parameters[: self.matrix.shape[1]]
        return np.asarray(np.exp(self.offset + linear.reshape(self.offset.shape)))


@dataclass(frozen=True)
class TaggingLoss:
    """Parameters that multiply each cohort's tagged number by exp(design[cohort] @ parameters)."""

    block: Block
    design: np.ndarray


@dataclass(frozen=True)
class TagModel:
    """M's parameters come first, then F's, then those of any loss at tagging."""

    layout: Layout
    m: Rate
    f: Rate
    inputs: Inputs
    returns: Returns
    followed: Followed
    reports: Reports
    table: RateTable
    slots: Slots
    # [mixing or mixed, context, stage]: the time that fish would spend there if none died.
    passage: np.ndarray
    # Where there are event effects, [block, step] as in `OwnF`, and in a last column the log of a
    # factor on the fish that are left after mixing.
    effects: np.ndarray | None = None
    loss: TaggingLoss | None = None
    # Gives [event, step], a known offset on log F after mixing. Workers must be able to pickle it.
    f_offset: Callable[[Layout, Inputs], np.ndarray] | None = None

    @cached_property
    def blocks(self) -> Blocks:
        rates = Blocks([self.m.block(), self.f.block()])
        return rates.with_block(self.loss.block) if self.loss else rates

    def with_loss(self, loss: TaggingLoss) -> "TagModel":
        return replace(self, loss=loss, slots=_slots(self.layout, self.table, loss))

    def _tagged(self, parameters: np.ndarray) -> tuple[Shoals, Shifts]:
        shoals = self.followed.shoals
        if self.loss is None:
            none = np.zeros(0, dtype=np.int64)
            return shoals, Shifts(np.zeros((len(shoals.row), 0)), none, self._exposure)
        own, design = np.r_[self.blocks.place(self.loss.block.name)], self.loss.design
        before = self.layout.cohorts.by_correction @ self.inputs.corrections.value
        after = before * np.exp(design @ parameters[own])
        shares = self.followed.shares
        left = np.maximum(shares @ after, 1e-300)
        tagged = shoals.tagged * left / np.maximum(shares @ before, 1e-300)
        slopes = shares @ (after[:, None] * design) / left[:, None]
        return shoals._replace(tagged=tagged), Shifts(slopes, own, self._exposure)

    @cached_property
    def _exposure(self) -> np.ndarray:
        event = self.layout.cohorts.event.codes
        if self.f_offset is None:
            return np.ones((len(event), self.layout.shape[1]))
        return np.asarray(np.exp(self.f_offset(self.layout, self.inputs))[event])

    def hazards(self, parameters: np.ndarray) -> Hazards:
        table, natural = self.table, self.m.parts
        rate = table.at(parameters)
        unfished = rate[:, :natural].sum(axis=1)
        return Hazards(
            unfished=unfished,
            total=unfished + rate[:, natural:].sum(axis=1),
            reported_f=rate[:, natural:] * self._reporting,
            parameter=table.index,
            log_slope=table.log_slope,
            z_slope=rate.take(table.part, axis=1) * table.log_slope,
            fishery=np.maximum(table.part - natural, -1),
        )

    def project(self, parameters: np.ndarray, repeats: np.ndarray | None = None) -> Projection:
        repeats = np.ones(self.layout.shape[0]) if repeats is None else repeats
        (shoals, shifts), tracks = self._tagged(parameters), self.followed.tracks
        hazards, reports, own_f = self.hazards(parameters), self.reports, None
        if self.effects is not None:
            solved = not self.layout.mixes_by_block
            own_f = OwnF(np.ascontiguousarray(self.effects[:, :-1]), solved)
            # Only returns after mixing are scaled by the share that have a date.
            reports = reports._replace(dated=reports.dated * np.exp(self.effects[:, -1]))
        if (recorded := self.layout.fate_recorded) is None:
            return project(shoals, tracks, hazards, reports, self.slots, repeats, own_f, shifts)
        # The cells of unknown fate have no F of their own.
        padded = np.pad(hazards.reported_f, ((0, 0), (0, recorded.shape[2])))
        hazards = hazards._replace(reported_f=padded)
        found = project(shoals, tracks, hazards, reports, self.slots, repeats, own_f, shifts)
        for by_cell in (found.expected, found.jacobian):
            move_to_unknown(by_cell, recorded)
        return found

    def predict(self, parameters: np.ndarray, repeats: np.ndarray) -> Prediction:
        found = self.project(parameters, repeats)
        if self.effects is None:
            return Prediction(found.expected, found.jacobian, *self._row_slots)
        steps = self.effects.shape[1] - 1
        own, shared = found.jacobian[:, : steps + 1], found.jacobian[:, steps:].copy()
        own[:, -1] = found.expected * self.layout.is_mixed
        return Prediction(found.expected, shared, *self._row_slots, own)

    def with_effects(self, effects: np.ndarray | None) -> "TagModel":
        model = replace(self, effects=effects)
        # No effect changes these, and a fit asks for them at every step.
        kept = ("blocks", "_row_slots", "_reporting", "_exposure")
        vars(model).update({name: getattr(self, name) for name in kept})
        return model

    def with_data(self, inputs: Inputs, returns: Returns | None = None) -> "TagModel":
        """The same parameters, under other inputs or with other returns."""
        if inputs is self.inputs and returns is None:
            return self
        returns, known = returns or self.returns, inputs.growth is self.inputs.growth
        return replace(
            self,
            inputs=inputs,
            returns=returns,
            followed=self.layout.follow(inputs, self.followed if known else None),
            reports=self.layout.reports(returns, inputs),
        )

    @cached_property
    def _row_slots(self) -> Slots:
        return Slots(*(by_block[self.layout.block_of_row] for by_block in self.slots))

    @cached_property
    def _reporting(self) -> np.ndarray:
        return self.layout.reporting(self.inputs).reshape(-1, self.f.parts)


def build_model(plan: Plan) -> TagModel:
    cohorts, inputs = gather_cohorts(plan), plan.inputs
    contexts = find_contexts(plan, cohorts)
    layout = Layout(plan, cohorts, contexts, reporting_rows(plan, contexts))
    followed, reports = layout.follow(inputs), layout.reports(cohorts.returns, inputs)
    mixing, mixed = passage = _fish_years_without_deaths(layout, followed, reports)
    _refuse_empty_classes(plan, (mixing + mixed).sum(axis=0))
    m = build_rate("M", plan, contexts, mixing + mixed)
    # F has no parameter for a time at which every cohort is still mixing.
    f = build_rate("F", plan, contexts, mixed + mixing * mixed.any(axis=1, keepdims=True))
    check_size(m.design.size + f.design.size)
    table = _table(m, f)
    slots = _slots(layout, table)
    if np.prod(layout.shape, dtype=float) * slots.columns.shape[1] > _MOST_DERIVATIVES:
        raise InputError(
            "this model is too large for memory; group the fisheries with --fisheries, "
            "pool events with --event time, or use a longer --step or a shorter --follow"
        )
    return TagModel(layout, m, f, inputs, cohorts.returns, followed, reports, table, slots, passage)


def _fish_years_without_deaths(layout: Layout, followed: Followed, reports: Reports) -> np.ndarray:
    """[mixing or mixed, context, stage]: where fish go, before there are any parameters."""
    places, fisheries = len(layout.contexts) * len(layout.plan.stages), layout.shape[2]
    hazards = Hazards(
        unfished=np.zeros(places),
        total=np.zeros(places),
        reported_f=np.zeros((places, fisheries)),
        parameter=np.zeros((places, 1), dtype=np.uint32),
        log_slope=np.zeros((places, 1)),
        z_slope=np.zeros((places, 1)),
        fishery=np.zeros(0, dtype=np.int64),
    )
    blocks = len(layout.cohorts.dated)
    slots = Slots(np.zeros((blocks, 1), dtype=np.int64), np.zeros(blocks, dtype=np.int64))
    uncaught = reports._replace(caught=np.zeros_like(reports.caught))
    tracks = followed.tracks._replace(tag_loss=np.zeros_like(followed.tracks.tag_loss))
    found = project(followed.shoals, tracks, hazards, uncaught, slots, np.ones(layout.shape[0]))
    return found.fish_years.reshape(2, len(layout.contexts), -1)


def _refuse_empty_classes(plan: Plan, fish_years: np.ndarray) -> None:
    stages, inputs = plan.stages, plan.inputs
    length, age = plan.length_and_age(*plan.measures(), inputs)
    wanted = []
    if plan.by_length:
        longest = inputs.curve.linf + 4 * inputs.linf_sd
        wanted.append(("--classes", "cm", stages.sizes, stages.size_class, length, longest))
    if plan.by_age:
        wanted.append(("--age-classes", "years", stages.ages, stages.age_class, age, np.inf))
    for flag, unit, classes, of_stage, released, most in wanted:
        empty = np.bincount(of_stage, fish_years, len(classes)) < 1e-4 * fish_years.sum()
        # Only the tails of a transition matrix take fish beyond these.
        empty |= (classes.upper <= released.min()) | (classes.lower > most)
        empty[classes.of(released)] = False
        if empty.any():
            span = f"{released.min():.4g} to {released.max():.4g} {unit}"
            raise InputError(
                f"{flag}: the class '{classes.labels[np.argmax(empty)]}' is empty: no fish is "
                f"released in it or reaches it. Releases run from {span}; drop or move an edge"
            )


def _table(m: Rate, f: Rate) -> RateTable:
    count = len(m.contexts) * len(m.plan.stages)
    indices, slopes, parts, offsets = [], [], [], []
    for rate, first_parameter, first_part in ((m, 0, 0), (f, m.design.size, m.parts)):
        places = rate.table()
        rows = rate.rows(places)
        indices.append(rows.index.reshape(count, -1) + first_parameter)
        slopes.append(rows.value.reshape(count, -1))
        parts.append(first_part + np.repeat(np.arange(rate.parts), rows.index.shape[1]))
        offsets.append(rate.offset(places).reshape(count, -1))
    index, slope, part, offset = (np.hstack(own) for own in (indices, slopes, parts, offsets))
    row = np.arange(count)[:, None] * offset.shape[1] + part
    matrix = sparse.csr_matrix(
        (slope.ravel(), (row.ravel(), index.ravel())),
        shape=(offset.size, m.design.size + f.design.size),
    )
    return RateTable(index.astype(np.uint32), slope, part.astype(np.int64), offset, matrix)


def _slots(layout: Layout, table: RateTable, loss: TaggingLoss | None = None) -> Slots:
    """The parameters of every context that each block passes through."""

    def links(first: np.ndarray, second: np.ndarray, *shape: int) -> sparse.csr_matrix:
        return sparse.csr_matrix((np.ones(len(first), dtype=bool), (first, second)), shape=shape)

    cohorts, at, contexts = layout.cohorts, layout.contexts.at, len(layout.contexts)
    place, parameter = np.nonzero(table.log_slope)[0], table.index[table.log_slope != 0]
    used = (
        links(cohorts.block, cohorts.timeline, len(cohorts.dated), len(at))
        @ links(np.nonzero(at >= 0)[0], at[at >= 0], len(at), contexts)
        @ links(place // len(layout.plan.stages), parameter, contexts, table.matrix.shape[1])
    )
    if loss:
        cohort, entry = np.nonzero(loss.design)
        lost = links(cohorts.block[cohort], entry, len(cohorts.dated), loss.design.shape[1])
        used = sparse.hstack([used, lost], format="csr")
    used.sort_indices()
    widths = np.diff(used.indptr).astype(np.int64)
    columns = np.zeros((len(widths), widths.max()), dtype=np.int64)
    columns[np.arange(widths.max()) < widths[:, None]] = used.indices
    return Slots(columns, widths)
