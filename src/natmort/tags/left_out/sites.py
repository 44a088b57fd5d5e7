"""A fit's returns by row and step after mixing, and what a factor on F would do to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from natmort.inference.added_terms import Around, Parts, Test
from natmort.inference.grouping import group_by
from natmort.tags.estimate import TagFit
from natmort.tags.prediction.layout import Layout
from natmort.tags.prediction.model import Projection

PERIODS = 3


@dataclass(frozen=True)
class Tried:
    p_value: float
    # The standard deviation of the term's effect on log F, over the returns.
    spread: float
    # How the present parameters would move, were the term added.
    move: np.ndarray


@dataclass(frozen=True, eq=False)
class Sites:
    """Arrays are [row, step]."""

    found: TagFit
    projection: Projection
    dispersion: float

    @property
    def layout(self) -> Layout:
        return self.found.model.layout

    @cached_property
    def around(self) -> Around:
        event = np.repeat(self.layout.event_of_row, self.layout.shape[1])
        mixed = self.layout.step_is_mixed.ravel()
        return Around(self.found.fit, self.dispersion, event, mixed)

    @property
    def observed(self) -> np.ndarray:
        return self.around.observed.reshape(self.layout.shape[:2])

    @property
    def expected(self) -> np.ndarray:
        return self.around.expected.reshape(self.layout.shape[:2])

    @cached_property
    def fishing(self) -> np.ndarray:
        """F times the length of the step."""
        timing, found = self.found.plan.timing, self.projection
        f = found.caught / np.maximum(found.mixed_years, 1e-300)
        return np.asarray(f.reshape(-1, timing.steps) * timing.substep_years * timing.substeps)

    @cached_property
    def liberty(self) -> np.ndarray:
        """By step: the years at liberty at its middle."""
        timing = self.found.plan.timing
        return np.asarray(timing.years_at_liberty.reshape(timing.steps, -1).mean(axis=1))

    @cached_property
    def time(self) -> np.ndarray:
        cohorts = self.layout.cohorts
        released = self.found.plan.timing.leaves_at(cohorts.time[cohorts.timeline])
        return np.asarray(self.mean_of(released)[:, None] + self.liberty)

    def mean_of(self, by_cohort: np.ndarray) -> np.ndarray:
        """By row."""
        row, released = self.layout.row, self.layout.cohorts.released
        return np.bincount(row, by_cohort * released) / np.bincount(row, released)

    def try_levels(self, level: np.ndarray, *, by_event: bool = True) -> Tried:
        """A factor on F whose level is known at each site."""
        rows = np.arange(len(self.expected))
        level = group_by(np.broadcast_to(level, self.expected.shape).ravel())[0]
        level = level.reshape(self.expected.shape)
        return self._try(rows, level, self.observed, self.expected, by_event=by_event)

    @cached_property
    def period(self) -> np.ndarray:
        """By step: which of three parts of the time at liberty, with like shares of the returns."""
        by_step = self.expected.sum(axis=0)
        before = (np.cumsum(by_step) - by_step / 2) / by_step.sum()
        return np.asarray(np.floor(PERIODS * before).clip(0, PERIODS - 1).astype(int))

    def try_column(self, of_release: np.ndarray, basis: np.ndarray | None = None) -> Tried:
        """A factor on F that each fish keeps from its release, and that may divide a row.

        With a `basis` [level, period, parameter], those few parameters give its effects.
        """
        plan, cohorts = self.found.plan, self.layout.cohorts
        row, returns = self.layout.row[cohorts.of_release], plan.records.returns
        count = plan.records.releases["count"].to_numpy(float)
        if plan.correction_group is not None:
            count = count * plan.inputs.corrections.value[plan.correction_group]
        levels = int(of_release.max()) + 1
        fish = np.bincount(row * levels + of_release, count + 1e-12, len(self.expected) * levels)
        keys = np.flatnonzero(fish)
        rows, level = np.divmod(keys, levels)
        expected = self.expected[rows] * (fish[keys] / np.bincount(rows, fish[keys])[rows])[:, None]
        used = cohorts.step_of_return >= 0
        source, observed = returns["release"].to_numpy()[used], np.zeros(expected.shape)
        group = np.searchsorted(keys, row[source] * levels + of_release[source])
        np.add.at(
            observed, (group, cohorts.step_of_return[used]), returns["count"].to_numpy()[used]
        )
        level, observed = np.broadcast_to(level[:, None], expected.shape), observed * (expected > 0)
        if basis is not None:
            level, basis = level * PERIODS + self.period, basis.reshape(-1, basis.shape[2])
        return self._try(rows, level, observed, expected, basis)

    def try_slope(self, of_returns: np.ndarray) -> tuple[Test, np.ndarray]:
        """A slope of the log of the returns on this; and how the other parameters would move."""
        slopes = np.broadcast_to(of_returns * 1.0, self.expected.shape).reshape(-1, 1)
        around = self.around
        parts = Parts(
            np.arange(len(slopes)), around.observed, around.expected, sparse.csr_matrix(slopes)
        )
        test = around.test(parts)
        return test, around.move(around.expected * slopes[:, 0] * test.estimate[0])

    def _try(
        self,
        rows: np.ndarray,
        level: np.ndarray,
        observed: np.ndarray,
        expected: np.ndarray,
        basis: np.ndarray | None = None,
        *,
        by_event: bool = True,
    ) -> Tried:
        """All but `rows` are [group of fish, step]."""
        steps, fishing = expected.shape[1], self.fishing[rows]
        basis = np.eye(level.max() + 1) if basis is None else basis
        site = (rows[:, None] * steps + np.arange(steps)).ravel()
        values, parts, columns = [], [], []
        for own in range(len(basis)):
            groups = np.flatnonzero((level == own).any(axis=1))
            inside = level[groups] == own
            values.append((inside - thinned(inside * fishing[groups])).ravel())
            parts.append((groups[:, None] * steps + np.arange(steps)).ravel())
            columns.append(np.full(len(parts[-1]), own))
        entries = np.concatenate(values), (np.concatenate(parts), np.concatenate(columns))
        slopes = sparse.csr_matrix(entries, shape=(len(site), len(basis))) @ sparse.csr_matrix(
            basis
        )
        divided = Parts(site, observed.ravel(), expected.ravel(), slopes)
        test = self.around.test(divided, by_cluster=by_event)
        effect = (basis @ test.estimate)[level]
        effect -= np.average(effect, weights=expected)
        spread = float(np.sqrt(np.average(effect**2, weights=expected)))
        # Not the derivative. Where every event has each level alike, that would not move M at all,
        # and yet the hard-fished go first, so that the returns fall faster.
        factor = np.exp(np.clip(effect, -3, 3))
        factor /= np.average(factor, weights=expected)
        change = expected * (factor * np.exp(-thinned((factor - 1) * fishing)) - 1)
        move = self.around.move(np.bincount(site, change.ravel(), self.expected.size))
        return Tried(test.p_value, spread, move)


def thinned(deaths: np.ndarray) -> np.ndarray:
    """How far the log of the fish alive has fallen by the middle of each step."""
    return np.asarray(np.cumsum(deaths, axis=1) - deaths / 2)
