"""The logistic regression of seeded tags, and what else their return depends on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit

from natmort.experiments.reporting.estimators import fit_logistic
from natmort.experiments.rows import Rows
from natmort.inference.level_tests import LevelTest, Scored, join_terms
from natmort.inference.optimiser import Optimum
from natmort.inputs.release_terms import codes_of, release_terms
from natmort.inputs.reporting import FACTORS

SEPARATED = 1e-5
# With fewer, the spread between seeding trials is itself too poorly known.
_FEWEST_EVENTS = 5
_MOST_LEVELS, _FEWEST_RETURNS = 60, 2
# A smaller error in a rate, as a share of it, hardly moves M.
_LARGE_ERROR = 0.1


@dataclass(frozen=True)
class Covariates:
    design: np.ndarray
    # For each column of the design, its covariate and its level.
    terms: list[str]
    levels: list[str]


@dataclass(frozen=True, eq=False)
class SeededFit:
    rows: Rows
    by: tuple[str, ...]
    # Each column that varies, with a level for each row.
    terms: Mapping[str, np.ndarray]

    @cached_property
    def counts(self) -> np.ndarray:
        """The tags seeded, and those returned."""
        return self.rows.frame[["count", "returned"]].to_numpy(float).T

    @cached_property
    def covariates(self) -> Covariates:
        """An intercept, a slope for length, and for any other column each level but the first."""
        frame = self.rows.frame
        columns, terms, levels = [np.ones(len(frame))], ["intercept"], [""]
        for name, values in self.rows.grouping(self.by).items():
            if name == "length":
                length = frame["release_length"].to_numpy()
                added = {"per 10 cm": (length - np.average(length, weights=frame["count"])) / 10}
            else:
                codes, labels = pd.factorize(values, sort=True)
                added = {str(label): codes == code for code, label in enumerate(labels) if code}
            columns += list(added.values())
            terms += [str(name)] * len(added)
            levels += list(added)
        return Covariates(np.column_stack(columns), terms, levels)

    @cached_property
    def optimum(self) -> Optimum:
        return fit_logistic(self.covariates.design, *self.counts)

    @cached_property
    def share(self) -> np.ndarray:
        return np.asarray(expit(self.covariates.design @ self.optimum.parameters))

    @cached_property
    def real(self) -> dict[str, LevelTest]:
        seeded, returned = self.counts
        scored = Scored(
            returned - seeded * self.share,
            seeded * self.share * (1 - self.share),
            sparse.csr_array(self.covariates.design),
            event=self._events(),
        )
        return scored.real_terms({x: own for x, own in self.terms.items() if x not in self.by})

    def real_terms(self) -> dict[str, LevelTest]:
        return {name: test for name, test in self.real.items() if self._can_join(name)}

    def moved_from(self, before: Self) -> bool:
        """Whether the rate for the typical tag has changed. That over all tags never does."""
        seeded = self.counts[0]
        move = np.sqrt(np.average((self.share - before.share) ** 2, weights=seeded))
        return bool(move > _LARGE_ERROR * np.average(self.share, weights=seeded))

    def dispersion(self) -> tuple[float, int | None, str]:
        """How much more than by chance some groups differ, their degrees of freedom, and which.

        Tags seeded in one trip pass through the same hands, and so share a fate. So may those of
        one port or observer.
        """
        groups = {name: self.terms[name] for name in self.real if not self._can_join(name)}
        if (events := self._events()) is not None:
            groups["event"] = events
        found: list[tuple[float, int | None, str]] = [(1.0, None, "")]
        (seeded, returned), parameters = self.counts, len(self.optimum.parameters)
        for name, level in groups.items():
            residual = np.bincount(level, returned - seeded * self.share)
            variance = np.bincount(level, seeded * self.share * (1 - self.share))
            used = variance > SEPARATED
            if used.sum() >= _FEWEST_EVENTS and (freedom := used.sum() - parameters) >= 2:
                pearson = np.sum(residual[used] ** 2 / variance[used])
                found.append((float(pearson / freedom), int(freedom), name))
        return max(found, key=lambda own: own[0])

    def few_and_unlike(self) -> list[str]:
        """Columns that matter, which cannot join and whose levels are too few to sample."""
        rate = np.average(self.share, weights=self.counts[0])
        return [
            name
            for name, test in self.real.items()
            if not self._can_join(name)
            and len(test.effects) < _FEWEST_EVENTS
            and test.spread * (1 - rate) > _LARGE_ERROR
        ]

    def _can_join(self, name: str) -> bool:
        """Whether a later fit can go by it, with a rate for each level that rests on some tags."""
        returned = np.bincount(self.terms[name], self.counts[1])
        return name == "length" or (name in FACTORS and returned.min() >= _FEWEST_RETURNS)

    def _events(self) -> np.ndarray | None:
        frame = self.rows.frame
        return pd.factorize(frame["event"], use_na_sentinel=False)[0] if "event" in frame else None


def fit_seeded(rows: Rows, by: tuple[str, ...]) -> tuple[SeededFit, list[str]]:
    """The fit, and the columns that matter beyond `by`. They join only where there is no `by`."""
    returned = rows.frame["returned"].to_numpy(float)
    terms = release_terms(rows.frame, returned, rows.resolution, _MOST_LEVELS, also=("fishery",))
    asked = SeededFit(rows, tuple(rows.grouping(by)), codes_of(terms))

    def with_term(fit: SeededFit, name: str) -> SeededFit | None:
        wider = (*fit.by, name)
        usable = rows.groupable([name]) and rows.count_levels(wider) <= _MOST_LEVELS
        return replace(fit, by=wider) if usable else None

    fit, joined = join_terms(asked, with_term)
    return asked if by else fit, joined
