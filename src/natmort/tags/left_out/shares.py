"""Whether fisheries or fates share the returns as the fit expects, where their reporting differs.

A return from a fishery that reports few stands for many caught fish. If such fisheries take more
of the large fish, or of one programme's, the fit misses that catch and counts it as M.
"""

from dataclasses import dataclass

import numpy as np

from natmort.inference.added_terms import score_test
from natmort.inference.grouping import group_by
from natmort.tags.left_out.sites import Sites, Tried, thinned

# No return stands for more fish than one over this.
_LEAST_REPORTED = 0.01


@dataclass(frozen=True, eq=False)
class Catch:
    """By site: the fish that the returns stand for, less what their expected shares would give."""

    sites: Sites
    surplus: np.ndarray
    variance: np.ndarray
    expected: np.ndarray

    def try_levels(self, level: np.ndarray) -> Tried:
        """Shares that differ between these levels of the sites."""
        sites, shape = self.sites, self.sites.expected.shape
        level, event = group_by(np.broadcast_to(level, shape).ravel())[0], sites.around.cluster
        surplus, variance, expected = (
            np.bincount(level, own) for own in (self.surplus, self.variance, self.expected)
        )
        # The model already has a share for all levels together.
        centred = np.eye(len(variance)) - variance[:, None] / max(variance.sum(), 1e-300)
        score, step = centred @ surplus, surplus / np.maximum(variance, 1e-300)
        left = np.zeros((event.max() + 1, len(variance)))
        np.add.at(left, (event, level), self.surplus - self.variance * step[level])
        p_value = score_test(score, centred * variance, left @ centred.T)
        # Each level's share of catch that was missed, shrunk where it rests on few returns.
        missed = score / np.maximum(expected + 4 * variance / np.maximum(expected, 1e-9), 1e-9)
        spread = float(np.sqrt(np.average(missed**2, weights=expected + 1e-300)))
        deaths = missed[level].reshape(shape) * sites.fishing
        change = sites.expected * np.expm1(-thinned(deaths))
        return Tried(p_value, spread, sites.around.move(change.ravel()))


def catch_of(sites: Sites) -> Catch:
    model, counts = sites.found.model, sites.found.fit.problem.counts
    pieces, fisheries = sites.projection.prediction.pieces, sites.found.plan.fisheries
    reported = fisheries.for_every_kind(
        model.inputs.reporting.value[model.table.mixes.reporting_row]
    )
    site, kind = np.divmod(counts.cell, fisheries.kinds)
    mix = pieces.mix[np.minimum(pieces.first[site], len(pieces.mix) - 1)]
    raising, around = 1 / np.maximum(reported[mix, kind], _LEAST_REPORTED), sites.around

    def by_site(values: np.ndarray) -> np.ndarray:
        return np.asarray(np.bincount(site, values, len(around.tested)) * around.tested)

    share = (
        sites.found.fit.expected / np.maximum(around.expected, 1e-100)[site] * around.tested[site]
    )
    mean = by_site(share * raising)
    variance = by_site(share * (raising - mean[site]) ** 2) * around.observed * around.dispersion
    expected = mean * around.observed
    return Catch(sites, by_site(counts.observed * raising) - expected, variance, expected)
