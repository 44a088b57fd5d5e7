"""Shedding by level, and its mean over all the fish that were released."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import chdtrc

from natmort.experiments.rows import Rows
from natmort.experiments.shedding_model import (
    DoubleTags,
    chance_of_both,
    fit_shedding,
    retention,
    whitened_slopes,
)
from natmort.experiments.small_fits import SmallFit
from natmort.inference.intervals import Intervals, standard_errors
from natmort.inference.level_tests import LevelTest, Scored, indicators, join_terms
from natmort.inference.uncertain import Z95
from natmort.inputs.release_terms import codes_of, release_terms

FEW_RETURNS = 20
_MOST_LEVELS = 60
_LIKELY = 0.1
# A change in the share of tags that is lost, or lost in a year, that cannot move M.
_NEGLIGIBLE = 0.005


@dataclass(frozen=True, eq=False)
class ByLevels:
    """One model, fitted to all the double-tagged returns and to each level of some columns."""

    rows: Rows
    model: str
    by: tuple[str, ...]
    # Those that it might go by, with a level for each row.
    terms: Mapping[str, np.ndarray]
    # By column, the share of the releases whose level has no double-tagged return.
    unseen: Mapping[str, float]
    # Whether `by` was found to matter, and not asked for.
    joined: bool = False

    @cached_property
    def fish(self) -> DoubleTags:
        years, tags, count = self.rows.frame[["years", "tags_returned", "count"]].to_numpy(float).T
        return DoubleTags(years, tags == 2, count)

    @cached_property
    def levels(self) -> pd.DataFrame:
        return self.rows.levels(self.by)[0]

    @cached_property
    def members(self) -> list[np.ndarray]:
        """All rows, those of each level, and last those of all levels with few returns."""
        level = self.rows.levels(self.by)[1]
        own = [level == place for place in range(len(self.levels))]
        thin = [rows for rows in own if self.fish.count[rows].sum() < FEW_RETURNS]
        rest = np.any(thin, axis=0) if thin else np.zeros(len(level), dtype=bool)
        enough = self.fish.count[rest].sum() >= FEW_RETURNS
        return [np.ones(len(level), dtype=bool), *own, *([rest] if enough else [])]

    @cached_property
    def fits(self) -> list[SmallFit]:
        return [fit_shedding(self.fish.pick(rows), self.model) for rows in self.members]

    @cached_property
    def trusted(self) -> np.ndarray:
        """For each fit, the one that serves its fish: itself, unless it has few returns."""
        stand_in = len(self.members) - 1 if len(self.members) > len(self.levels) + 1 else 0
        returns = np.array([self.fish.count[rows].sum() for rows in self.members])
        return np.where(returns < FEW_RETURNS, stand_in, np.arange(len(returns)))

    @property
    def reported(self) -> np.ndarray:
        """The fit in each pair of rows. A level that nobody asked for never rests on few fish."""
        size = len(self.levels) + 1
        return self.trusted[:size] if self.joined else np.arange(size)

    @cached_property
    def shares(self) -> np.ndarray:
        """Of the releases, for each fit. That to all returns stands in where no other can."""
        shares = np.zeros(len(self.members))
        if self.by:
            released = replace(self.rows, frame=self.rows.released)
            totals = (
                released.grouping(self.by).astype(object).assign(**{"\0": released.frame["count"]})
            )
            totals = totals.groupby(list(self.levels), as_index=False).sum()
            own = self.levels.merge(totals.astype(object), how="left")["\0"].astype(float).fillna(0)
            shares[1 : len(own) + 1] = own / released.frame["count"].sum()
        shares = np.bincount(self.trusted, shares, len(shares)).astype(float)
        shares[-1 if len(shares) > len(self.levels) + 1 else 0] += 1 - shares.sum()
        return shares

    @property
    def mean(self) -> np.ndarray:
        return np.asarray(self.shares @ [fit.parameters for fit in self.fits])

    @property
    def p_value(self) -> float:
        """Of the likelihood ratio between one fit and one for each level."""
        pooled, *own = self.fits[: len(self.levels) + 1]
        freedom = int(pooled.free.sum()) * (len(own) - 1)
        gain = max(pooled.nll - sum(fit.nll for fit in own), 0.0)
        return float(chdtrc(freedom, 2 * gain)) if freedom > 0 else 1.0

    @cached_property
    def is_weighted(self) -> bool:
        """Whether the overall estimate must be the mean over the levels."""
        return (self.joined or self.p_value < 0.05) and self.moved_from(replace(self, by=()))

    def real_terms(self) -> dict[str, LevelTest]:
        """The predictor is the log of −log Q, so that a level may lose tags some times faster."""
        fish, frame = self.fish, self.rows.frame
        level = np.maximum(self.rows.levels(self.by)[1], 0)
        fits = self.fits[1 : len(self.levels) + 1] or self.fits
        parameters = np.array([fit.parameters for fit in fits])[level].T
        inside = np.array([~fit.optimum.at_bound for fit in fits])[level].T
        kept, both = retention(parameters, fish.years), chance_of_both(parameters, fish.years)
        loss = np.clip(-np.log(np.maximum(kept, 1e-9)), 1e-6, None)
        of_odds = loss / np.expm1(-loss)
        slopes = np.array([1 / (1 - parameters[0]), fish.years]) * inside / loss
        scored = Scored(
            fish.count * (fish.kept_both - both) * of_odds,
            fish.count * both * (1 - both) * of_odds**2,
            sparse.csr_array(
                sparse.hstack([indicators(level).multiply(x[:, None]) for x in slopes])
            ),
            event=pd.factorize(frame["event"], use_na_sentinel=False)[0]
            if "event" in frame
            else None,
        )
        real = scored.real_terms({x: own for x, own in self.terms.items() if x not in self.by})
        if self.by:
            return real
        # These usually matter, and to join one that does not costs only precision.
        usual = {name: own for name, own in self.terms.items() if name in ("tagger", "tag_type")}
        return real | scored.real_terms(usual, _LIKELY)

    def moved_from(self, before: Self) -> bool:
        error = standard_errors(before.fits[0].covariance()[0])
        return bool((np.abs(self.mean - before.mean) > np.maximum(error / 2, _NEGLIGIBLE)).any())

    def intervals(self) -> Intervals:
        """The overall pair of estimates, and then each level's."""
        joint = _joint_intervals(self.fits, self.members, self.fish)
        means = np.eye(len(self.fits))[self.reported]
        if self.is_weighted:
            means[0] = self.shares
        mixing = np.kron(means, np.eye(2))
        estimate = mixing @ joint.estimate
        # Limits are joined as their distances from the estimates (Zou and Donner 2008).
        down, up = (
            np.sqrt(mixing**2 @ (x - joint.estimate) ** 2) for x in (joint.lower, joint.upper)
        )
        lower = np.maximum(estimate - down, 0.0)
        return Intervals(estimate, lower, estimate + up, mixing @ joint.covariance @ mixing.T)


def fit_by_levels(rows: Rows, model: str, by: Sequence[str]) -> tuple[ByLevels, list[str]]:
    """The fit, and the columns that matter beyond `by`. They join only where there is no `by`."""
    released, returns = rows.released, rows.frame
    lost = returns["count"] * (returns["tags_returned"] == 1)
    known = release_terms(released, released["returned"].to_numpy(), rows.resolution, _MOST_LEVELS)
    terms = release_terms(returns, lost.to_numpy(), rows.resolution, _MOST_LEVELS)
    usable = rows.groupable(name for name in terms if name in known and name != "event")
    by, everyone = tuple(rows.grouping(by)), replace(rows, frame=released)
    unseen = {}
    for name in dict.fromkeys([*by, *rows.groupable(x for x in known if x != "event")]):
        seen = everyone.grouping([name])[name].isin(rows.grouping([name])[name].unique())
        unseen[name] = float(np.average(~seen, weights=released["count"]))
    asked = ByLevels(rows, model, by, codes_of({name: terms[name] for name in usable}), unseen)

    def with_term(fit: ByLevels, name: str) -> ByLevels | None:
        wider = (*fit.by, name)
        return (
            replace(fit, by=wider, joined=True)
            if rows.count_levels(wider) <= _MOST_LEVELS
            else None
        )

    fit, joined = join_terms(asked, with_term)
    return asked if by else fit, joined


def _joint_intervals(
    fits: Sequence[SmallFit], members: Sequence[np.ndarray], fish: DoubleTags
) -> Intervals:
    """Profile limits, and a covariance in which the overall fit shares its fish with the others."""
    estimate = np.concatenate([fit.parameters for fit in fits])
    lower, upper = np.hstack([fit.limits() for fit in fits])
    influences = [
        fit.covariance()[0] @ whitened_slopes(fit.parameters, fish.pick(mask))
        for fit, mask in zip(fits, members, strict=True)
    ]
    covariance = np.zeros((len(estimate), len(estimate)))
    for place, (influence, mask) in enumerate(zip(influences, members, strict=True)):
        own = slice(2 * place, 2 * place + 2)
        covariance[own, own] = influence @ influence.T
        covariance[own, :2] = influence @ influences[0][:, mask].T
        covariance[:2, own] = covariance[own, :2].T
    # Curvature misleads at a bound or along a ridge, so hold each error to what its interval says.
    errors, width = standard_errors(covariance), (upper - lower) / Z95
    held = np.clip(errors, np.where(estimate == 0, width / 2, width / 4), width)
    scale = held / np.maximum(errors, 1e-100)
    covariance *= np.outer(scale, scale)
    np.fill_diagonal(covariance, held**2)
    return Intervals(estimate, lower, upper, covariance)
