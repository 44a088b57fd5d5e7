"""Event effects: each event's F has a lasting, a fading and an own part in each step.

Tagged fish never become a random sample of the stock. A model without this reads the fading of F
as M. An event's number of survivors has an effect too, since deaths from tagging, reporting and
the day of release within a binned date all differ by event. Without it, those are read as F.
"""

from dataclasses import replace

import numpy as np

from natmort.inference.blocks import Block, Blocks
from natmort.inference.effects import EXCESS, Clusters
from natmort.inference.effects_fit import EffectsProblem
from natmort.tags.prediction.model import TagModel

VARIANCES = ("lasting", "fading", "own", "survivors")
FIRST_VARIANCES = np.array([0.2, 0.2, 0.05, 0.02])
# The survivors' effects have no level of their own to take up the fall in their median that a
# larger variance implies. Beyond this, that fall would raise the variance again, without end.
_MOST_VARIANCES = np.array([25.0, 25.0, 25.0, 1.0])
# The share of a fading effect that is left after a quarter.
FADING = 0.6
# Of the prior on the excess of log F that all events share when mixing ends.
EXCESS_SD = 0.5


def excess_block() -> Block:
    return Block(EXCESS, np.array([-10.0]), np.array([10.0]), {EXCESS: np.array([[1 / EXCESS_SD]])})


def event_clusters(model: TagModel, blocks: Blocks) -> Clusters:
    """An event's effects: on F in each step after mixing, on its survivors, and each mixing F."""
    layout, timing = model.layout, model.layout.plan.timing
    event, mixing = layout.event_of_row, layout.cohorts.mixing_steps
    steps, fading = np.arange(timing.steps), FADING ** (4 * timing.step_years)
    later = steps[mixing.min() :]
    before = np.cumsum(mixing) - mixing
    before -= before[np.searchsorted(event, event)]
    place = np.where(
        steps < mixing[:, None], len(later) + 1 + before[:, None] + steps, steps - mixing.min()
    )
    mixed_from = np.full(event.max() + 1, timing.steps)
    np.minimum.at(mixed_from, event, mixing)
    apart = np.abs(later[:, None] - later)
    shapes = np.zeros((len(VARIANCES), len(later) + 1, len(later) + 1))
    shapes[:-1, :-1, :-1], shapes[-1, -1, -1] = [np.ones(apart.shape), fading**apart, apart == 0], 1
    return Clusters(
        of_row=event,
        place=np.column_stack([place, np.full(len(place), len(later))]),
        shapes=shapes,
        most=_MOST_VARIANCES,
        loading=np.pad(fading ** np.maximum(later - mixed_from[:, None], 0), ((0, 0), (0, 1))),
        is_tested=layout.is_mixed,
        columns=model.slots.by_row.columns,
        parameters=len(blocks),
        shared=blocks.place(EXCESS).start,
    )


def first_effects(model: TagModel, clusters: Clusters) -> np.ndarray:
    """No effect after mixing, and a mixing F that catches about what was caught."""
    layout, shoals, timing = model.layout, model.followed.shoals, model.layout.plan.timing
    effects = np.zeros((len(clusters.loading), clusters.size))
    if not layout.mixes_by_block:
        return effects
    alive = np.bincount(shoals.row, shoals.tagged) + 1e-9
    for step, caught in enumerate(model.reports.caught.T):
        share, mixing = np.minimum((caught + 0.1) / alive, 0.8), step < layout.cohorts.mixing_steps
        f = -np.log1p(-share) / (timing.substep_years[step] * timing.substeps)
        effects.flat[clusters.flat[mixing, step]] = np.log(f[mixing])
        alive *= 1 - share
    return effects


def started_like(problem: EffectsProblem, like: EffectsProblem) -> EffectsProblem:
    """With another fit's variances, and its effects in the steps that mean the same in both."""
    ours, theirs, effects = problem.clusters, like.clusters, problem.effects.copy()
    lift = np.zeros(problem.lift.shape)
    if len(effects) == len(like.effects):
        # The steps after mixing end alike, however they start.
        common = min(ours.correlated, theirs.correlated)
        last, their_last = (np.arange(own.correlated)[-common:] for own in (ours, theirs))
        effects[:, last], lift[:, last] = like.effects[:, their_last], like.lift[:, their_last]
    if ours.place.shape == theirs.place.shape:
        mixing = (ours.place >= ours.correlated) & (theirs.place >= theirs.correlated)
        effects.flat[ours.flat[mixing]] = like.effects.flat[theirs.flat[mixing]]
    return replace(problem.with_effects(effects), variances=like.variances, lift=lift)
