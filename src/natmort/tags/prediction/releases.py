"""Tag records gathered into cohorts: fish released together, at one size, with their returns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from natmort.data.levels import as_levels
from natmort.data.screening.selection import find_column
from natmort.data.steps import date_span
from natmort.errors import InputError, suggest
from natmort.inference.grouping import group_by
from natmort.inputs.matching import release_factor
from natmort.tags.planning.plan import Plan

# A bin with returns and no releases still has a chance of return for each fish.
_FEWEST_RELEASED = 1e-9


@dataclass(frozen=True)
class Factor:
    codes: np.ndarray
    labels: list[str]

    def take(self, rows: np.ndarray) -> "Factor":
        return Factor(self.codes[rows], self.labels)

    @property
    def texts(self) -> pd.Categorical:
        return pd.Categorical.from_codes(self.codes, self.labels)


@dataclass(frozen=True)
class Returns:
    """Dated returns within the steps followed."""

    cohort: np.ndarray
    step: np.ndarray
    fishery: np.ndarray
    count: np.ndarray


@dataclass(frozen=True)
class Cohorts:
    """A block is the releases of one event, release class and level of each factor.

    A timeline is those of one event, month and level of each factor. A cohort is those of one
    block, timeline and bin of 1 cm, or of a month of age. All are in order of event.
    """

    # By cohort. Those of one block and bin have one `batch`, whenever they were released.
    block: np.ndarray
    batch: np.ndarray
    timeline: np.ndarray
    length: np.ndarray
    age: np.ndarray
    released: np.ndarray
    # [cohort, correction]: releases.
    by_correction: sparse.csr_matrix
    returns: Returns
    # By block. `dated` is 1 − β, the share of returns that can be placed in a cell.
    event: Factor
    release_class: np.ndarray
    mixing_steps: np.ndarray
    dated: np.ndarray
    # By timeline.
    time: np.ndarray
    # The standard deviation of its dates of release.
    spread: np.ndarray
    steps_observed: np.ndarray
    factors: Mapping[str, Factor]
    notes: tuple[str, ...]
    # By row of the records: a release's cohort, and a return's step, or -1 if it is not used.
    of_release: np.ndarray
    step_of_return: np.ndarray


def gather_cohorts(plan: Plan) -> Cohorts:
    releases, timing = plan.records.releases, plan.timing
    time, count = releases["time"].to_numpy(), releases["count"].to_numpy(float)
    weight = np.maximum(count, _FEWEST_RELEASED)
    length, age = plan.measures()
    filled = plan.length_and_age(length, age, plan.inputs)
    release_class = plan.release_classes.of(filled[plan.classed_by == "age"])
    event, factors = events_of(plan), {name: _factor(plan, name) for name in plan.columns}
    levels = [factor.codes for factor in factors.values()]
    mixing_steps = plan.mixing_steps

    block, block_first = group_by(event.codes, release_class, mixing_steps, *levels)
    line, line_first = group_by(event.codes, *levels, np.floor(time * 12))
    bins = [np.floor(length + 1e-9), np.floor(age * 12 + 1e-9)]
    batch = group_by(block, *bins)[0] if plan.settings.has_paths else block
    cohort, first = group_by(batch, line)

    def mean(values: np.ndarray, group: np.ndarray, digits: int) -> np.ndarray:
        # Rounded, so that like cohorts merge and the order of rows cannot matter.
        return np.round(
            np.bincount(group, values * weight) / np.bincount(group, weight) + 3e-9, digits
        )

    latest = np.full(len(line_first), -np.inf)
    np.maximum.at(latest, line, time)
    correction = plan.correction_group
    cohorts = Cohorts(
        block=block[first],
        batch=batch[first],
        timeline=line[first],
        length=mean(length, cohort, 1),
        age=mean(age, cohort, 4),
        released=np.bincount(cohort, weight),
        by_correction=sparse.csr_matrix(
            (weight, (cohort, np.zeros_like(cohort) if correction is None else correction)),
            shape=(len(first), len(plan.inputs.corrections)),
        ),
        returns=Returns(*np.zeros((4, 0))),
        event=event.take(block_first),
        release_class=release_class[block_first],
        mixing_steps=mixing_steps[block_first],
        dated=np.ones(len(block_first)),
        time=mean(time, line, 6),
        spread=np.sqrt(mean((time - mean(time, line, 6)[line]) ** 2, line, 8)),
        steps_observed=timing.steps_observed(latest),
        factors={name: factor.take(line_first) for name, factor in factors.items()},
        notes=(),
        of_release=cohort.astype(np.int32),
        step_of_return=np.zeros(0),
    )
    return _with_returns(plan, cohorts)


def _with_returns(plan: Plan, cohorts: Cohorts) -> Cohorts:
    returns, timing, fishery = plan.records.returns, plan.timing, plan.fisheries.of_return
    source, count = returns["release"].to_numpy(), returns["count"].to_numpy(float)
    cohort, time = cohorts.of_release[source].astype(int), returns["time"].to_numpy()
    placed = ~np.isnan(time) & (fishery >= 0)
    released = plan.records.releases["time"].to_numpy()[source]
    step = np.maximum(timing.step_of(released, np.where(placed, time, released)), 0)
    used = placed & (step < cohorts.steps_observed[cohorts.timeline[cohort]]) & (count > 0)
    if not (used & (step >= cohorts.mixing_steps[cohorts.block[cohort]])).any():
        raise InputError(
            f"{plan.records.name}: no return falls after mixing and within the time followed, so "
            "there is nothing to fit; check --mixing, --follow and --last"
        )

    blocks = len(cohorts.dated)
    with_date = np.bincount(cohorts.block[cohort], count * placed, blocks)
    in_all = np.bincount(cohorts.block[cohort], count, blocks)
    # A block with no dated return says nothing of its own share.
    overall = np.full(blocks, with_date.sum() / in_all.sum())
    dated = np.divide(with_date, in_all, out=overall, where=with_date > 0)

    cell, first = group_by(cohort[used], step[used], fishery[used])
    counted = Returns(
        cohort[used][first], step[used][first], fishery[used][first], np.bincount(cell, count[used])
    )
    late = placed & (step >= timing.steps)
    followed = timing.span(timing.steps)
    lacking = "date or fishery" if plan.fisheries.split else "date"
    sentences = {
        f"have no {lacking}, and lower their cohorts' expected returns in proportion": ~placed,
        f"came after the {followed} followed (--follow), and count as never returned": late,
        "fall in steps that end after the last complete date (--last), and are not used": placed
        & ~late
        & ~used,
    }
    notes = [
        f"{count[which].sum():,.0f} of {count.sum():,.0f} returns {what}."
        for what, which in sentences.items()
        if count[which].sum() > 0
    ]
    steps = np.where(used, step, -1)
    return replace(cohorts, returns=counted, dated=dated, notes=tuple(notes), step_of_return=steps)


def events_of(plan: Plan) -> Factor:
    releases, wanted = plan.records.releases, plan.settings.event or "event"
    if wanted == "all":
        return Factor(np.zeros(len(releases), dtype=int), ["all"])
    if wanted == "time":
        steps, codes = np.unique(
            plan.timing.calendar_step(releases["time"].to_numpy()), return_inverse=True
        )
        return Factor(codes, list(plan.timing.labels(steps)))
    column = find_column(plan.records, wanted)
    if column is None:
        choices = ["time", "all", *releases.columns.difference(["count", "time", "row"])]
        raise InputError(
            f"--event: {plan.records.name} has no column '{wanted}'; {suggest(wanted, choices)}"
        )
    return _levels(releases[column])


def _factor(plan: Plan, name: str) -> Factor:
    releases = plan.records.releases
    time = releases["time"].to_numpy()
    if name == "period":
        return periods(plan.settings.split, time)
    factor = _levels(release_factor(releases, name))
    if name != "programme":
        return factor
    # Programmes are compared with the first, so they go in order of time.
    started = np.full(len(factor.labels), np.inf)
    np.minimum.at(started, factor.codes, time)
    order = np.argsort(started, kind="stable")
    return Factor(np.argsort(order)[factor.codes], [factor.labels[place] for place in order])


def _levels(column: pd.Series) -> Factor:
    levels = column.array if isinstance(column.dtype, pd.CategoricalDtype) else as_levels(column)
    levels = levels.remove_unused_categories()
    return Factor(np.asarray(levels.codes, dtype=int), [str(name) for name in levels.categories])


def periods(dates: tuple[str, ...], times: np.ndarray) -> Factor:
    """The factor that `--split` makes."""
    starts = sorted({date_span(date, "--split")[0]: date for date in dates}.items())
    labels = [f"before {starts[0][1]}", *(f"from {date}" for _, date in starts)]
    return Factor(np.searchsorted([start for start, _ in starts], times, side="right"), labels)
