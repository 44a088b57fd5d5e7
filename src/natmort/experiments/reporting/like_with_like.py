"""The strata within which a reward study compares tags, so that their fish are alike."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from natmort.data.records import Resolution
from natmort.experiments.reporting.estimators import RewardStrata, reward_ratios
from natmort.inference.intervals import standard_errors
from natmort.inference.level_tests import LevelTest, Scored, indicators, join_terms
from natmort.inputs.release_terms import codes_of, crossed, release_terms
from natmort.inputs.tag_loss import TAGS, tag_counts

_MOST_LEVELS = 600
_MOST_MORE_TAGS = 0.1
# Fish that differ in one of these are caught at other rates, whether or not a file can show it.
_ALWAYS_MATTER = (
    *("region", "programme", "sex", "length", "age", "latitude", "longitude", "quarter"),
    *("tagger", "station", "condition", "quality"),
)


@dataclass(frozen=True, eq=False)
class _Stratified:
    """Rows of fish. Those with neither reward have a count of zero."""

    count: np.ndarray
    returned: np.ndarray
    is_standard: np.ndarray
    stratum: np.ndarray
    # Those that the strata lack.
    terms: Mapping[str, np.ndarray]

    @cached_property
    def counts(self) -> RewardStrata:
        return RewardStrata(
            *(
                np.bincount(self.stratum, values * kind)
                for kind in (self.is_standard, ~self.is_standard)
                for values in (self.count, self.returned)
            )
        )

    @cached_property
    def ratio(self) -> tuple[float, float] | None:
        """With its standard error; None where no stratum compares the rewards."""
        shared = self.counts.shared()
        if not (shared.high_returned.any() and shared.standard_returned.any()):
            return None
        found = reward_ratios(shared, np.ones((1, len(shared.high_returned))))
        return float(found.estimate[0]), float(standard_errors(found.covariance)[0])

    def within(self, name: str) -> Self:
        others = {own: level for own, level in self.terms.items() if own != name}
        return replace(self, stratum=crossed(self.stratum, self.terms[name]), terms=others)

    def real_terms(self) -> dict[str, LevelTest]:
        """A term's effect on return may be the same in every stratum, or each one's own."""
        if self.ratio is None:
            return {}
        exposed = self.count * np.where(self.is_standard, self.ratio[0], 1.0)
        rates = np.bincount(self.stratum, self.returned) / (
            np.bincount(self.stratum, exposed) + 1e-9
        )
        expected = exposed * rates[self.stratum]
        slopes = sparse.hstack([indicators(self.stratum), 1.0 * self.is_standard[:, None]], "csr")
        scored = Scored(self.returned - expected, expected, sparse.csr_array(slopes))
        nested = {name: crossed(self.stratum, level) for name, level in self.terms.items()}
        nested = {name: level for name, level in nested.items() if level.max() < _MOST_LEVELS}
        real = scored.real_terms(self.terms)
        return real | (scored.real_terms(nested) | real if self.stratum.any() else {})

    def moved_from(self, before: Self) -> bool:
        assert self.ratio and before.ratio
        return abs(self.ratio[0] - before.ratio[0]) > before.ratio[1] / 2


@dataclass(frozen=True)
class Likeness:
    # Each row's stratum, and the columns that were added to make it.
    stratum: np.ndarray
    joined: list[str]
    # Columns with no level that has both rewards: those that bear on return, and the others.
    preventing: list[str]
    untested: list[str]
    # The mean tags on a standard and on a high-reward fish, where the strata leave them unlike.
    unlike_tags: tuple[float, float] | None
    # How much more than by chance events differ, where each has one reward.
    dispersion: float


def likeness_of(
    fish: pd.DataFrame,
    stratum: np.ndarray,
    is_standard: np.ndarray,
    is_high: np.ndarray,
    resolution: Resolution,
) -> Likeness:
    """Split the strata by each column that is real and moves the rate."""
    count, returned = (
        fish[x].to_numpy(float) * (is_standard | is_high) for x in ("count", "returned")
    )
    # Where returns go by fate, a release has a row for each.
    ever = (
        fish["returned"].groupby(level=0).transform("sum") if "fate" in fish else fish["returned"]
    )
    groups = is_standard + 2 * is_high
    terms = release_terms(
        fish, ever.to_numpy(float), resolution, _MOST_LEVELS, groups, but=("reward", "year")
    )
    fit = _Stratified(count, returned, is_standard, stratum, codes_of(terms))
    if fit.ratio is None:
        return Likeness(stratum, [], [], [], None, 1.0)

    def with_term(before: _Stratified, name: str) -> _Stratified | None:
        return wider if (wider := before.within(name)).ratio else None

    # A fish with two tags is lost less often, even where the returns are too few to show that.
    unlike_tags, first = _unlike_tags(fish, is_standard, is_high), []
    if unlike_tags and TAGS in fit.terms and (wider := with_term(fit, TAGS)):
        fit, first, unlike_tags = wider, [TAGS], None
    fit, joined = join_terms(fit, with_term)
    real = fit.real_terms()
    apart = [x for x in fit.terms if x != TAGS and not fit.within(x).counts.has_both.any()]
    preventing = [name for name in apart if name != "event" and name in (*real, *_ALWAYS_MATTER)]
    events = real.get("event") if "event" in apart else None
    return Likeness(
        fit.stratum,
        [*first, *joined],
        preventing,
        [name for name in apart if name not in preventing],
        unlike_tags,
        events.statistic / events.freedom if events else 1.0,
    )


def _unlike_tags(
    fish: pd.DataFrame, is_standard: np.ndarray, is_high: np.ndarray
) -> tuple[float, float] | None:
    if TAGS not in fish:
        return None
    tags = np.nan_to_num(tag_counts(fish[TAGS]), nan=1)
    low, high = (np.average(tags, weights=fish["count"] * kind) for kind in (is_standard, is_high))
    return (float(low), float(high)) if abs(high - low) > _MOST_MORE_TAGS else None
