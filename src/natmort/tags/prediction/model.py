"""A tag model: parameters in, expected returns out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from natmort.errors import InputError
from natmort.inference.blocks import Block, Blocks
from natmort.inference.design import check_size
from natmort.inference.prediction import Prediction, Split, expected_counts
from natmort.tags.planning.inputs import Inputs
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.arrays import Hazards, Reports, Shifts, Shoals, Slots
from natmort.tags.prediction.contexts import find_contexts, reporting_rows
from natmort.tags.prediction.exposure import log_exposure
from natmort.tags.prediction.layout import Followed, Layout
from natmort.tags.prediction.loss import loss_curve
from natmort.tags.prediction.projection import Catches, follow
from natmort.tags.prediction.rate_table import RateTable, build_table
from natmort.tags.prediction.rates import Rate, build_rate
from natmort.tags.prediction.releases import Returns, gather_cohorts
from natmort.tags.prediction.second_order import Runs, of_log_linear, places_of, second_derivatives
from natmort.tags.prediction.unknown_fates import with_unknown_fates


class Rates(NamedTuple):
    """By place: M and M + F; and [place, part]: F times its reporting rate."""

    unfished: np.ndarray
    total: np.ndarray
    reported_f: np.ndarray


class Projection(NamedTuple):
    prediction: Prediction
    # As in `Catches`.
    fish_years: np.ndarray
    capped: np.ndarray
    mixed_years: np.ndarray
    caught: np.ndarray

    @property
    def expected(self) -> np.ndarray:
        return self.prediction.expected


@dataclass(frozen=True)
class BlockSlots:
    """The parameters of each block as the projection numbers them; and by row, both ways."""

    followed: Slots
    followed_by_row: Slots
    by_row: Slots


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
    slots: BlockSlots
    # About how many pieces a prediction has.
    pieces: int
    # [mixing or mixed, context, stage]: the time that fish would spend there if none died.
    passage: np.ndarray
    # As in `Shifts`, where there are event effects.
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

    def hazards(self, parameters: np.ndarray) -> Rates:
        parts = self.table.mixes.at(parameters)
        found = self.table.hazards(parameters, parts)
        reported_f = found.common[:, None] * (parts * self._reporting)[found.mix]
        return Rates(found.unfished, found.unfished + found.fished, reported_f)

    def project(self, parameters: np.ndarray, repeats: np.ndarray | None = None) -> Projection:
        """Rows that are repeated no times are left at zero."""
        repeats = np.ones(self.layout.shape[0]) if repeats is None else repeats
        (shoals, shifts), mixes, slots = self.start(parameters), self.table.mixes, self.slots
        parts, effects = mixes.at(parameters), shifts.effects.shape[1]
        hazards, tracks = self.table.hazards(parameters, parts), self.followed.tracks
        found = follow(
            shoals, tracks, hazards, self.reports, shifts, slots.followed, repeats, self.pieces
        )
        pieces = mixes.in_parameters(
            found.pieces, parts, slots.followed_by_row, slots.by_row, effects
        )
        split = self._split(parts)
        prediction = Prediction(
            expected_counts(pieces, split), pieces, split, effects, *slots.by_row
        )
        return Projection(
            prediction, found.fish_years, found.capped, found.mixed_years, found.caught
        )

    def predict(self, parameters: np.ndarray, repeats: np.ndarray) -> Prediction:
        return self.project(parameters, repeats).prediction

    def bend(self, parameters: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """The second derivatives of `weights @ expected`, for a Brownie model with one fishery."""
        layout, table, reports, tracks = self.layout, self.table, self.reports, self.followed.tracks
        if not len(tracks.transitions) or layout.shape[2] > 1 or self.effects is not None:
            return None
        shoals, parts = self.followed.shoals, table.mixes.at(parameters)
        hazards, classes = table.hazards(parameters, parts), tracks.transitions.shape[1]
        block, line = shoals.row[::classes].astype(int), shoals.timeline[::classes]
        is_mixing, spare = ~layout.step_is_mixed[block], layout.shape[1] - reports.caught.shape[1]
        place = np.minimum(places_of(shoals, tracks), len(hazards.mix) - 1)
        per_catch = np.pad(reports.returns_per_catch, ((0, 0), (0, spare)))[block, :, None]
        reported = np.where(is_mixing[..., None], per_catch, self._reporting[hazards.mix[place], 0])
        weight = (weights * reports.share[:, 0]).reshape(layout.shape)[block] * reported
        factor, slots = self._exposure[block] * tracks.calendar[line], self.slots.followed
        runs = Runs(
            shoals, tracks, hazards, slots, block, is_mixing, factor, weight, reports.caught
        )
        found, (by_m, by_f) = second_derivatives(runs, table.matrix.shape[1])
        by_part = np.column_stack([*[by_m] * self.m.parts, by_f])
        return np.asarray(found + of_log_linear(table.matrix, table.at(parameters) * by_part))

    @property
    def mixing_is_free(self) -> bool:
        """Whether mixing F is among the effects. Only then is survival free of reporting."""
        return self.effects is not None and self.layout.mixes_by_block

    def reported_anew(self, other: "TagModel", known: Prediction, at: np.ndarray) -> Prediction:
        """From the prediction of a model that differs only in reporting, with no fish followed."""
        split, mixing = self._split(self.table.mixes.at(at)), ~self.layout.step_is_mixed
        ratio = self.reports.returns_per_catch / other.reports.returns_per_catch
        factor, steps = np.ones(mixing.shape), ratio.shape[1]
        factor[:, :steps] = np.where(mixing[:, :steps], ratio[self.layout.block_of_row], 1.0)
        split = split._replace(share=split.share * factor.reshape(-1, 1))
        return known._replace(expected=expected_counts(known.pieces, split), split=split)

    def start(self, parameters: np.ndarray) -> tuple[Shoals, Shifts]:
        """The fish that outlive their tagging, and all that moves their returns but the rates."""
        shoals, layout = self.followed.shoals, self.layout
        shifts = _no_shifts(layout, shoals)._replace(exposure=self._exposure)
        if self.effects is not None:
            shifts = shifts._replace(effects=self.effects, solved=not self.mixing_is_free)
        if self.loss is None:
            return shoals, shifts
        own, design = np.r_[self.blocks.place(self.loss.block.name)], self.loss.design
        before = layout.cohorts.by_correction @ self.inputs.corrections.value
        after = before * np.exp(design @ parameters[own])
        shares = self.followed.shares
        left = np.maximum(shares @ after, 1e-300)
        tagged = shoals.tagged * left / np.maximum(shares @ before, 1e-300)
        slopes = shares @ (after[:, None] * design) / left[:, None]
        shifts = shifts._replace(tagged_slopes=slopes, parameter=own + self.table.mixes.totals)
        return shoals._replace(tagged=tagged), shifts

    def _split(self, parts: np.ndarray) -> Split:
        mixes, rate = self.table.mixes, parts * self._reporting
        by_mix = rate, mixes.index, rate[:, :, None] * mixes.log_slope
        if self.layout.fate_recorded is not None:
            by_mix = with_unknown_fates(*by_mix, len(self.layout.plan.fisheries.fates))
        # The last mix is that of the mixing steps, whose shares say all.
        rate, index, slope = (np.concatenate([own, own[:1] * 0]) for own in by_mix)
        rate[-1] = 1.0
        return Split(self.reports.share, rate, index, slope)

    def with_effects(self, effects: np.ndarray | None) -> "TagModel":
        model = replace(self, effects=effects)
        # No effect changes these, and a fit asks for them at every step.
        kept = ("blocks", "_exposure")
        vars(model).update({name: getattr(self, name) for name in kept})
        return model

    def with_data(self, inputs: Inputs, returns: Returns | None = None) -> "TagModel":
        """The same parameters, under other inputs or with other returns."""
        if inputs is self.inputs and returns is None:
            return self
        returns = returns or self.returns
        known = inputs.growth is self.inputs.growth and inputs.sexes is self.inputs.sexes
        return replace(
            self,
            inputs=inputs,
            returns=returns,
            followed=self.layout.follow(inputs, self.followed if known else None),
            reports=self.layout.reports(returns, inputs),
        )

    @cached_property
    def _exposure(self) -> np.ndarray:
        event = self.layout.cohorts.event.codes
        if self.f_offset is None:
            return np.ones((len(event), self.layout.shape[1]))
        return np.asarray(np.exp(self.f_offset(self.layout, self.inputs))[event])

    @property
    def _reporting(self) -> np.ndarray:
        """[mix, part]"""
        return self.inputs.reporting.value[self.table.mixes.reporting_row]


def build_model(plan: Plan) -> TagModel:
    cohorts, inputs = gather_cohorts(plan), plan.inputs
    contexts = find_contexts(plan, cohorts)
    layout = Layout(plan, cohorts, contexts, reporting_rows(plan, contexts))
    followed, reports = layout.follow(inputs), layout.reports(cohorts.returns, inputs)
    passage = _without_deaths(layout, followed, reports).fish_years.reshape(2, len(contexts), -1)
    mixing, mixed = passage
    _refuse_empty_classes(plan, (mixing + mixed).sum(axis=0))
    m = build_rate("M", plan, contexts, mixing + mixed)
    # F has no parameter for a time at which every cohort is still mixing.
    f = build_rate("F", plan, contexts, mixed + mixing * mixed.any(axis=1, keepdims=True))
    check_size(m.design.size + f.design.size)
    table = build_table(m, f, layout.reporting_row)
    slots, pieces = _slots(layout, table), len(reports.share)
    if len(table.mixes.index) > 1:
        # With a margin for other growth curves.
        used = _without_deaths(layout, followed, reports, table.mixes.of_place).used
        pieces = int(1.05 * used[0])
    returns = cohorts.returns
    model = TagModel(
        layout, m, f, inputs, returns, followed, reports, table, slots, pieces, passage
    )
    if inputs.movement:
        model = replace(model, f_offset=log_exposure)
    if curve := loss_curve(plan):
        model = model.with_loss(TaggingLoss(curve.block(), curve.design(cohorts.length)))
    return model


def _no_shifts(layout: Layout, shoals: Shoals) -> Shifts:
    blocks = len(layout.cohorts.dated)
    return Shifts(
        tagged_slopes=np.zeros((len(shoals.row), 0)),
        parameter=np.zeros(0, dtype=np.int64),
        exposure=np.ones((blocks, layout.shape[1])),
        effects=np.zeros((blocks, 0)),
        solved=True,
    )


def _without_deaths(
    layout: Layout, followed: Followed, reports: Reports, mix: np.ndarray | None = None
) -> Catches:
    """Where fish go, before there are any parameters."""
    places, blocks = len(layout.contexts) * len(layout.plan.stages), len(layout.cohorts.dated)
    hazards = Hazards(
        unfished=np.zeros(places),
        fished=np.zeros(places),
        common=np.zeros(places),
        mix=np.zeros(places, dtype=np.int64) if mix is None else mix,
        parameter=np.zeros((places, 1), dtype=np.uint32),
        log_slope=np.zeros((places, 1)),
        z_slope=np.zeros((places, 1)),
        natural=0,
    )
    slots = Slots(np.zeros((blocks, 1), dtype=np.int64), np.zeros(blocks, dtype=np.int64))
    uncaught, shoals = reports._replace(caught=np.zeros_like(reports.caught)), followed.shoals
    tracks = followed.tracks
    tracks = tracks._replace(tag_loss=tracks.tag_loss * 0, calendar=np.ones_like(tracks.calendar))
    shifts, once = _no_shifts(layout, shoals), np.ones(layout.shape[0])
    return follow(shoals, tracks, hazards, uncaught, shifts, slots, once, len(reports.share))


def _refuse_empty_classes(plan: Plan, fish_years: np.ndarray) -> None:
    stages, inputs = plan.stages, plan.inputs
    length, age = plan.length_and_age(*plan.measures(), inputs)
    wanted = []
    if plan.by_length:
        longest = inputs.longest(4)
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


def _slots(layout: Layout, table: RateTable, loss: TaggingLoss | None = None) -> BlockSlots:
    """The parameters of every context that each block passes through."""
    cohorts, at, contexts = layout.cohorts, layout.contexts.at, len(layout.contexts)
    mixes, blocks, size = table.mixes, len(cohorts.dated), table.matrix.shape[1]
    place, parameter = np.nonzero(table.log_slope)[0], table.index[table.log_slope != 0]
    followed = (
        _links(cohorts.block, cohorts.timeline, blocks, len(at))
        @ _links(np.nonzero(at >= 0)[0], at[at >= 0], len(at), contexts)
        @ _links(place // len(layout.plan.stages), parameter, contexts, mixes.totals + size)
    )
    if loss:
        cohort, entry = np.nonzero(loss.design)
        lost = _links(cohorts.block[cohort], entry, blocks, loss.design.shape[1])
        followed = sparse.hstack([followed, lost], format="csr")
    used = followed[:, mixes.totals :]
    if mixes.totals:
        mix, parameter = np.nonzero(mixes.log_slope)[0], mixes.index[mixes.log_slope != 0]
        used += followed[:, : mixes.totals] @ _links(mix, parameter, mixes.totals, used.shape[1])
    by_block = _listed(followed), _listed(used)
    by_row = (Slots(*(own[layout.block_of_row] for own in slots)) for slots in by_block)
    return BlockSlots(by_block[0], *by_row)


def _links(first: np.ndarray, second: np.ndarray, *shape: int) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(len(first), dtype=bool), (first, second)), shape=shape)


def _listed(used: sparse.csr_matrix) -> Slots:
    used.sort_indices()
    widths = np.diff(used.indptr).astype(np.int64)
    columns = np.zeros((len(widths), widths.max()), dtype=np.int64)
    columns[np.arange(widths.max()) < widths[:, None]] = used.indices
    return Slots(columns, widths)
