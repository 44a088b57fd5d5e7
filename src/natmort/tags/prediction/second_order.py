"""The exact second derivatives of a weighted sum of the Brownie model's expected returns.

A step gives N × g, where g = w F A + b S: a fish's weighted returns, and the worth b of those that
survive. One pass forwards gives N and its slopes, and one backwards gives b. Mixing F is solved,
so its catch enters with a Lagrange multiplier, and then its own second derivatives drop out.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from natmort.tags.prediction.arrays import Hazards, Shoals, Slots, Tracks
from natmort.tags.prediction.projection import MIXING_CAP


@dataclass(frozen=True)
class Runs:
    """A run is the size classes of one block and timeline. Arrays are [run, step] unless noted."""

    shoals: Shoals
    tracks: Tracks
    hazards: Hazards
    slots: Slots
    # By run.
    block: np.ndarray
    is_mixing: np.ndarray
    # The known factor on F after mixing; and what a fish that is caught adds to the sum.
    factor: np.ndarray
    # [run, step, class]
    weight: np.ndarray
    # [block, step]
    caught: np.ndarray

    def by_block(self, by_run: np.ndarray) -> np.ndarray:
        """Each run's block's total."""
        firsts = np.flatnonzero(np.diff(self.block, prepend=-1))
        return np.add.reduceat(by_run, firsts)[self.block]


def places_of(shoals: Shoals, tracks: Tracks) -> np.ndarray:
    """[run, step, class]"""
    place = tracks.context[shoals.timeline] + tracks.stage[shoals.route]
    return place.reshape(-1, tracks.transitions.shape[1], place.shape[1]).swapaxes(1, 2)


def second_derivatives(runs: Runs, size: int) -> tuple[np.ndarray, np.ndarray]:
    """[parameter, parameter], but for what the rates' own second derivatives add.

    For those it also gives [M or F, place]: the sum's derivative in each rate.
    """
    tracks, hazards, place = runs.tracks, runs.hazards, places_of(runs.shoals, runs.tracks)
    line = runs.shoals.timeline[:: place.shape[2]]
    is_seen = np.arange(place.shape[1]) < tracks.steps_observed[line, None]
    place = np.where(is_seen[:, :, None], place, 0)
    years = (is_seen * tracks.substep_years)[:, :, None]
    others = hazards.unfished[place] + tracks.tag_loss[line][:, :, None]
    f = hazards.fished[place] * runs.factor[:, :, None]
    of_m, of_f = _slopes_of_rates(runs, place, size)
    alive, slopes, is_solved = _forwards(runs, others, f, years, of_m, of_f)
    survival, lived, first, second = _step(others + f, years)
    weight, worth = runs.weight * is_seen[:, :, None], np.zeros(alive.shape)
    by_m = np.zeros(alive.shape)
    for step in reversed(range(alive.shape[1])):
        at = np.s_[:, step]
        lost = years[at] * worth[at] * survival[at]
        if is_solved[at].any():
            gain = alive[at] * (lived[at] + f[at] * first[at])
            pull = runs.by_block(np.sum(gain * weight[at] - alive[at] * lost, axis=1))
            pull /= np.maximum(runs.by_block(gain.sum(axis=1)), 1e-300)
            weight[at] -= (pull * is_solved[at])[:, None]
        by_m[at] = weight[at] * f[at] * first[at] - lost
        if step:
            value = weight[at] * f[at] * lived[at] + worth[at] * survival[at]
            worth[:, step - 1] = value @ tracks.transitions[min(step - 1, 1)].T
    by_f = by_m + weight * lived
    in_z = alive * (weight * f * second + years**2 * worth * survival)
    of_z, crossed = of_m + of_f, alive * weight * first
    # With its transpose, this makes all the terms.
    half = _products(slopes * by_m[..., None] + of_z * (in_z / 2)[..., None], of_z)
    half += _products(slopes * (weight * lived)[..., None] + of_z * crossed[..., None], of_f)
    columns = runs.slots.columns[runs.block]
    pairs = columns[:, :, None] * size + columns[:, None, :]
    total = np.bincount(pairs.ravel(), half.ravel(), size**2).reshape(size, size)
    by_f *= (runs.factor * ~runs.is_mixing)[:, :, None]
    by_rate = [
        np.bincount(place.ravel(), (alive * x).ravel(), len(hazards.fished)) for x in (by_m, by_f)
    ]
    return total + total.T, np.array(by_rate)


def _products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    shape = (len(first), -1, first.shape[-1])
    return np.asarray(first.reshape(shape).swapaxes(1, 2) @ second.reshape(shape))


def _slopes_of_rates(runs: Runs, place: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """[run, step, class, slot], of M and of F."""
    hazards, (columns, widths) = runs.hazards, runs.slots
    block, slot = np.nonzero(np.arange(columns.shape[1]) < widths[:, None])
    slot_of = np.zeros((len(widths), size), dtype=np.int64)
    slot_of[block, columns[block, slot]] = slot
    found, cells = np.zeros((2, place.size, columns.shape[1])), np.arange(place.size)
    for entry in range(hazards.parameter.shape[1]):
        slots = slot_of[runs.block[:, None, None], hazards.parameter[place, entry]]
        found[int(entry >= hazards.natural), cells, slots.ravel()] += hazards.z_slope[
            place.ravel(), entry
        ]
    of_m, of_f = found.reshape(2, *place.shape, -1)
    of_f *= (runs.factor * ~runs.is_mixing)[:, :, None, None]
    return of_m, of_f


def _forwards(
    runs: Runs,
    others: np.ndarray,
    f: np.ndarray,
    years: np.ndarray,
    of_m: np.ndarray,
    of_f: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The fish at the start of each step, their slopes, and where F was solved.

    It writes mixing F and its slopes into `f` and `of_f`.
    """
    alive, slopes = np.zeros(f.shape), np.zeros(of_m.shape)
    is_solved, alive[:, 0] = (
        np.zeros(f.shape[:2], dtype=bool),
        runs.shoals.tagged.reshape(len(f), -1),
    )
    for step in range(f.shape[1]):
        at, mixing = np.s_[:, step], runs.is_mixing[:, step]
        if mixing.any():
            solved, is_free = _solved_f(runs, step, alive[at], others[at], years[at])
            f[at], is_solved[at] = np.where(mixing[:, None], solved, f[at]), is_free & mixing
        survival, lived, first, _ = _step(others[at] + f[at], years[at])
        if is_solved[at].any():
            fixed = slopes[at] * lived[..., None] + of_m[at] * (alive[at] * first)[..., None]
            gain = runs.by_block(np.sum(alive[at] * (lived + f[at] * first), axis=1))
            per_catch = f[at][:, 0] * is_solved[at] / np.maximum(gain, 1e-300)
            of_f[at] -= (runs.by_block(fixed.sum(axis=1)) * per_catch[:, None])[:, None]
        if step + 1 < f.shape[1]:
            grown = runs.tracks.transitions[min(step, 1)]
            left = slopes[at] - (of_m[at] + of_f[at]) * (alive[at] * years[at])[..., None]
            alive[:, step + 1] = alive[at] * survival @ grown
            slopes[:, step + 1] = grown.T @ (left * survival[..., None])
    return alive, slopes, is_solved


def _solved_f(
    runs: Runs, step: int, alive: np.ndarray, others: np.ndarray, years: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """[run, 1], as the projection solves it; and whether it is free of zero and of its cap."""
    f, caught = np.zeros((len(alive), 1)), runs.caught[runs.block, step]
    cap = MIXING_CAP / runs.tracks.substep_years[step]
    for _ in range(50):
        _, lived, first, _ = _step(others + f, years)
        sums = np.sum(alive * np.array([f * lived, lived + f * first]), axis=2)
        catch, gain = runs.by_block(sums.T).T
        before, f = f, np.minimum(f + ((caught - catch) / np.maximum(gain, 1e-300))[:, None], cap)
        if np.all(np.abs(f - before) <= 1e-7 * f):
            break
    return f, (f[:, 0] > 0) & (f[:, 0] < cap)


def _step(z: np.ndarray, years: np.ndarray) -> tuple[np.ndarray, ...]:
    """Of one fish: its survival, the time it lives, and that time's two derivatives in z."""
    x = z * years
    survival, large = np.exp(-x), np.maximum(x, 1e-3)
    share = -np.expm1(-large) / large
    first = (survival - share) / large
    second = -(survival + 2 * first) / large
    if (small := x < 1e-3).any():
        x = x[small]
        share[small], first[small], second[small] = (
            1 - x / 2 + x * x / 6,
            x / 3 - 0.5,
            1 / 3 - x / 4,
        )
    return survival, years * share, years**2 * first, years**3 * second


def of_log_linear(matrix: sparse.csr_matrix, weights: np.ndarray) -> np.ndarray:
    """The second derivatives of a sum of rates, where `weights` are its terms."""
    return np.asarray((matrix.T @ matrix.multiply(weights.reshape(-1, 1))).toarray())
