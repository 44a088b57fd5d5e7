"""The rules on what makes a ratio of rewards' returns something other than a reporting rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from natmort.experiments.reporting.estimators import RewardStrata, reward_ratios
from natmort.experiments.reporting.like_with_like import Likeness
from natmort.experiments.rows import level_labels
from natmort.inference.intervals import Intervals, standard_errors
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed
from natmort.inputs.rewards import amount_of

_FEW_RETURNS = 10
_TREND_P, _MOST_CHANGE, _FEWEST_YEARS = 0.01, 1.25, 4


@dataclass(frozen=True)
class RewardStudy:
    likeness: Likeness
    high: Sequence[str]
    # Each reward's return rate over the high one's.
    rewards: pd.DataFrame
    # For each row of estimates: its levels of `by` with its tags, and its ratio before any cap.
    fitted: pd.DataFrame
    by: list[str]
    ratios: Intervals
    strata: RewardStrata
    year_of_stratum: np.ndarray | None

    @property
    def names(self) -> list[str]:
        return ["all tags", *level_labels(self.fitted[self.by][1:])]


RULES = Rulebook[RewardStudy]()


@RULES.rule("high reward", "another reward came back clearly more often", mark="may be too high")
def high_reward(study: RewardStudy) -> Finding:
    by_ratio = study.rewards.sort_values("ratio", ascending=False)
    better = by_ratio["reward"][by_ratio["lower"].astype(float) > 1].tolist()
    if not better:
        return passed("No other reward came back clearly more often than the high reward.")
    message = (
        f"Reward {listing(better)} came back more often than {', '.join(study.high)}, which is "
        "therefore not always reported: these rates are too high."
    )
    if amount_of(better[0]) > max(map(amount_of, study.high)):
        return caution(message, changing("Give {}.", high_reward=better[0]))
    return caution(message, "No setting helps. Check the rewards, and how those fish differed.")


@RULES.rule("returns", f"one reward has under {_FEW_RETURNS} returns")
def returns(study: RewardStudy) -> Finding:
    few = study.fitted[["standard_returned", "high_returned"]].min(axis=1) < _FEW_RETURNS
    if not few.any():
        return passed(f"Every rate has {_FEW_RETURNS} returns or more of each reward.")
    return note(
        f"Under {_FEW_RETURNS} returns of one reward for {listing(study.names, few.to_numpy())}.",
        "Pool rewards, as in --high-reward 50,100, or give a fit the first row's rate and error "
        "with --reporting and --reporting-se.",
    )


@RULES.rule("bounds", "standard tags came back more often, so a rate is capped at 1")
def bounds(study: RewardStudy) -> Finding:
    if (above := study.ratios.estimate > 1).any():
        return note(f"Capped at 1: {listing(study.names, above)}.", "Read the interval.")
    return passed("No rate is above 1.")


@RULES.rule("tags on a fish", "high-reward fish had more or fewer tags than standard ones")
def tags_on_fish(study: RewardStudy) -> Finding | None:
    """A fish with two tags is lost less often, which the ratio would take for reporting."""
    if (tags := study.likeness.unlike_tags) is None:
        return None
    return caution(
        f"Standard fish had {tags[0]:.2g} tags on average, and high-reward fish {tags[1]:.2g}. The "
        "ratio of their returns then includes shedding, and is no reporting rate.",
        "No setting helps. It needs fish of both rewards with the same number of tags.",
    )


@RULES.rule(
    "like with like",
    "the two rewards went on different fish, as in different regions",
    mark="unlike fish compared",
)
def like_with_like(study: RewardStudy) -> Finding:
    like = study.likeness
    if like.preventing:
        return caution(
            f"No {listing(like.preventing)} has both rewards among the releases of one year. So "
            "what differs between those fish is taken for reporting.",
            "No setting helps. It needs both rewards on fish of the same kind.",
        )
    if like.untested:
        return note(
            f"Each {listing(like.untested)} has only one of the rewards.",
            "The rate stands if that does not change which fish are caught or keep their tags.",
        )
    return passed("The two rewards are compared on fish that are alike.")


@RULES.rule("trend", "rates by year of release clearly rise or fall, by over a quarter")
def trend(study: RewardStudy) -> Finding | None:
    """Anglers change by year of return, and a year's releases come back over many of those."""
    year_of_stratum, counts = study.year_of_stratum, study.strata
    if year_of_stratum is None:
        return None
    years = np.unique(year_of_stratum[counts.high_returned > 0])
    by_year = reward_ratios(counts, 1.0 * (years[:, None] == year_of_stratum))
    rates, errors = by_year.estimate, standard_errors(by_year.covariance)
    usable = (rates > 0) & (errors > 0)
    if usable.sum() < _FEWEST_YEARS:
        return None
    year, weights = years[usable], (rates / errors.clip(1e-12))[usable] ** 2
    logs = np.log(rates[usable])
    year, logs = (own - np.average(own, weights=weights) for own in (year, logs))
    slope, freedom = weights @ (year * logs) / (weights @ year**2), len(year) - 2
    scatter = max(weights @ (logs - slope * year) ** 2 / freedom, 1.0)
    p_value = 2 * stdtr(freedom, -abs(slope) * np.sqrt(weights @ year**2 / scatter))
    change = np.exp(abs(slope) * np.ptp(year))
    if p_value >= _TREND_P or change <= _MOST_CHANGE:
        return passed("Reporting has no clear trend.")
    way, bias = ("falls", "high") if slope < 0 else ("rises", "low")
    return caution(
        f"Reporting {way} over the years, by a factor of {change:.2g} (p = {p_value:.1g}). These "
        f"rates do not go by year of return, so a fit with them gives too {bias} an M.",
        "Give the fit a table of year and reporting, by year of return.",
    )
