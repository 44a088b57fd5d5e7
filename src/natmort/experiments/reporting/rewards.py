"""Reporting from rewards: standard tags against those whose reward is too high to pass up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from natmort.data.levels import with_blank_level
from natmort.data.records import FATES
from natmort.errors import InputError, suggest
from natmort.experiments.assumptions import from_setting, in_words, of_method, of_terms
from natmort.experiments.reading import FATES_AND_UNKNOWN, lenient, read_released
from natmort.experiments.reporting.estimators import RewardStrata, reward_ratios
from natmort.experiments.reporting.like_with_like import likeness_of
from natmort.experiments.reporting.reward_rules import RULES, RewardStudy
from natmort.experiments.rows import Rows, distinct_rows, level_labels
from natmort.experiments.settings import ReportingSettings
from natmort.inference.intervals import Intervals
from natmort.inference.result import Result, Table, estimates_table
from natmort.inference.rules import judge, listing
from natmort.inference.uncertain import Z95
from natmort.inputs.reporting import reporting_given
from natmort.inputs.rewards import amount_of, same_reward

# Each row's finer stratum, under a name that no header can have.
_LIKE = "\0like"
_NEARLY_ALL = 0.95
_REFERENCE = (
    "Greenland, S. and Robins, J.M. (1985). Estimation of a common effect parameter from sparse "
    "follow-up data. Biometrics 41, 55–68."
)


def from_rewards(settings: ReportingSettings) -> Result:
    columns = [*lenient("release_length"), "reward"]
    by_fate = "fate" in map(str.lower, settings.by)
    rows = read_released(settings, columns, one_species=True, by_fate=by_fate)
    if "reward" not in rows.frame:
        raise InputError(f"{rows.name} has no reward column; name it with --column reward=HEADER")
    by = settings.by or (("year",) if "time" in rows.frame else ())
    rows = _with_every_reward_known(rows)
    rows = rows.with_values([*by, *["year"] * ("time" in rows.frame)])
    labels = list(rows.frame["reward"].cat.remove_unused_categories().cat.categories)
    high = _named(settings.high_reward, labels, "--high-reward")
    standard = _standard(settings.standard_reward, labels, high)
    is_standard, is_high = (rows.frame["reward"].isin(kind).to_numpy() for kind in (standard, high))
    like = likeness_of(rows.frame, _strata(rows, by)[1], is_standard, is_high, rows.resolution)
    if like.joined:
        rows = rows.assign(**{_LIKE: like.stratum})
    rewards = _each_reward(rows, labels, high, by)
    if by_fate:
        rewards["released"] /= len(FATES_AND_UNKNOWN)
    rows = _comparable(rows, standard, high, by)

    strata, stratum = _strata(rows, by)
    counts = _counts(rows.frame, stratum, standard, high)
    levels, level = rows.levels(by)
    members = np.zeros((len(levels) + 1, len(strata)))
    members[level + 1, stratum] = members[0] = 1
    if by_fate:
        # Returns of unknown fate have no row of their own.
        known_fate = levels["fate"].isin(FATES).to_numpy()
        levels, members = (
            levels[known_fate].reset_index(drop=True),
            members[np.r_[True, known_fate]],
        )
    factors = levels.reindex(range(-1, len(levels))).reset_index(drop=True)
    fitted = factors.assign(**{name: members @ value for name, value in vars(counts).items()})
    if by_fate:
        fitted.loc[0, ["standard_released", "high_released"]] /= len(FATES_AND_UNKNOWN)
    if not fitted["high_returned"].iloc[0]:
        raise InputError(
            f"{rows.name}: no tag with reward {', '.join(high)} was returned, so there is nothing "
            "to compare with; name another --high-reward"
        )
    # A level with no high-reward return has no estimate.
    known = (fitted["high_returned"] > 0).to_numpy()
    dispersion = max(_dispersion(counts), like.dispersion)
    ratios = _widen_overall(reward_ratios(counts, members[known]), dispersion)
    if by_fate:
        ratios = _with_unknown_fates(ratios, counts, strata["fate"].isin(FATES).to_numpy())
    capped = {name: np.minimum(getattr(ratios, name), 1) for name in ("estimate", "lower", "upper")}
    estimates = estimates_table(
        factors[known].assign(quantity="reporting", **replace(ratios, **capped).columns())
    )
    years = strata["year"].to_numpy(float) if "year" in strata else None
    study = RewardStudy(like, high, rewards, fitted[known], list(levels), ratios, counts, years)
    judgement = judge(study, RULES)
    judgement.mark_rows(estimates)
    overall, within = (
        estimates.iloc[0],
        [*strata.columns.drop(_LIKE, errors="ignore"), *like.joined],
    )
    names = {"standard": ", ".join(standard), "high": ", ".join(high)}
    result = Result(
        command="reporting",
        estimates=estimates,
        covariance=ratios.covariance,
        checks=(*rows.checks_for(list(levels)), *judgement.checks),
        released=float(fitted[["standard_released", "high_released"]].iloc[0].sum()),
        returned=float(rows.frame["returned"].sum()),
        dispersion=dispersion if dispersion > 1 else None,
        findings=(
            f"{overall['estimate']:.1%} of recaptured tags with reward {names['standard']} are "
            f"reported (95% interval {overall['lower']:.1%} to {overall['upper']:.1%}), if all "
            f"with reward {names['high']} are.",
        ),
        assumptions=(
            from_setting(settings, "high_reward", "always reported", f"reward {names['high']}"),
            from_setting(
                settings, "standard_reward", "standard tags", f"reward {names['standard']}"
            ),
            of_method("tags of each reward", "caught at the same rate, within a year of release"),
            *of_terms("tags are also compared within", like.joined),
        ),
        notes=(*rows.all_notes(), *_notes(rows, factors[~known], dispersion)),
        methods=(
            f"The reporting rate of tags with reward {names['standard']} was estimated as their "
            f"return rate over that of tags with reward {names['high']}, which were taken as "
            f"always reported. Strata of {in_words(within) or 'all releases'} were pooled by "
            "the Mantel–Haenszel ratio, with the variance of Greenland and Robins (1985)"
            + (
                f", multiplied by {dispersion:.2f} for variation between strata"
                if dispersion > 1
                else ""
            )
            + ". Rates were capped at 1."
        ),
        references=(_REFERENCE,),
        tables={
            "rewards": Table("Each reward's return rate over the high reward's", rewards, True),
            "fitted": Table("Tags released and returned", fitted),
            **rows.left_out_tables(),
        },
        details={"by": list(levels), "standard_reward": standard, "high_reward": high},
        settings={"standard_reward": standard, "by": list(levels)},
    )
    given = reporting_given(result, list(levels), (standard, high))
    return replace(result, _gives={"reporting": given})


def _with_every_reward_known(rows: Rows) -> Rows:
    """A blank is no reward, unless the table has another word for that."""
    reward, frame = rows.frame["reward"], rows.frame
    recorded = frame[reward.notna() & ~frame.index.duplicated()]["count"].sum()
    if reward.hasnans and frame["returned"][reward.notna()].sum() > _NEARLY_ALL * recorded > 0:
        raise InputError(
            f"{rows.name}: nearly every tag with a reward was returned, so rewards were recorded "
            "at recapture; give the reward of every tag that was released"
        )
    if any(amount_of(label) == 0 for label in reward.dropna().unique()):
        return rows.without(reward.isna(), "no reward recorded")
    return rows.assign(reward=with_blank_level(reward))


def _named(names: Sequence[str], labels: list[str], flag: str) -> list[str]:
    if not names:
        raise InputError(f"{flag} is required: the reward always reported; {suggest('', labels)}")
    picked = []
    for name in names:
        same = [x for x in labels if same_reward(x, name)]
        if not same:
            raise InputError(f"{flag}: no tag has the reward '{name}'; {suggest('', labels)}")
        picked += same
    return list(dict.fromkeys(picked))


def _standard(names: Sequence[str], labels: list[str], high: list[str]) -> list[str]:
    others = [label for label in labels if label not in high]
    if not others:
        raise InputError(
            "--high-reward takes in every tag; add the standard tags, with a reward of 0"
        )
    if names:
        return _named(names, others, "--standard-reward")
    amounts = pd.Series([amount_of(label) for label in others], index=others)
    # A label that is no amount may well be the standard tag, unless another says "no reward".
    if len(others) > 1 and amounts.isna().any() and amounts.min() != 0:
        raise InputError(f"give --standard-reward, and {suggest('', others)}")
    if amounts.min() > max(map(amount_of, high)):
        raise InputError(f"--high-reward: {high[0]} is the lowest reward; {suggest('', others)}")
    return others if len(others) == 1 else list(amounts.index[amounts == amounts.min()])


def _strata(rows: Rows, by: Sequence[str]) -> tuple[pd.DataFrame, np.ndarray]:
    """Tags are compared within release year, since their time at risk and the fishing differ."""
    columns = rows.grouping([*["year"] * ("time" in rows.frame), *by])
    columns = columns.assign(**rows.frame.filter([_LIKE]))
    if columns.shape[1]:
        return distinct_rows(columns)
    return pd.DataFrame(index=[0]), np.zeros(len(rows.frame), dtype=int)


def _counts(
    frame: pd.DataFrame, stratum: np.ndarray, standard: Sequence[str], high: Sequence[str]
) -> RewardStrata:
    return RewardStrata(
        *(
            np.bincount(stratum, frame[name] * frame["reward"].isin(kind))
            for kind in (standard, high)
            for name in ("count", "returned")
        )
    )


def _comparable(rows: Rows, standard: list[str], high: list[str], by: Sequence[str]) -> Rows:
    rows = rows.without(~rows.frame["reward"].isin([*standard, *high]), "another reward")
    _, stratum = _strata(rows, by)
    alone = ~_counts(rows.frame, stratum, standard, high).has_both
    if alone.all():
        raise InputError(
            f"{rows.name}: rewards {', '.join(standard)} and {', '.join(high)} were never released "
            "in the same year and group; name other rewards, or fewer --by columns"
        )
    return rows.without(alone[stratum], "not released alongside the other reward")


def _each_reward(rows: Rows, labels: list[str], high: list[str], by: Sequence[str]) -> pd.DataFrame:
    """Return rates should level off at the high reward, if that is truly always reported."""
    _, stratum = _strata(rows, by)
    table = []
    for label in sorted(labels, key=lambda label: np.nan_to_num(amount_of(label), nan=-1)):
        shared = _counts(rows.frame, stratum, [label], high).shared()
        if shared.high_returned.any():
            ratio = reward_ratios(shared, np.ones((1, len(shared.high_returned))))
            limits = {"lower": ratio.lower[0], "upper": ratio.upper[0]} if label not in high else {}
            released, returned = shared.standard_released.sum(), shared.standard_returned.sum()
            row = {"reward": label, "released": released, "returned": returned}
            table.append(row | {"ratio": ratio.estimate[0]} | limits)
    columns = ["reward", "released", "returned", "ratio", "lower", "upper"]
    return pd.DataFrame(table, columns=columns)


def _dispersion(counts: RewardStrata) -> float:
    """Cochran's Q over its degrees of freedom, where the strata's ratios clearly differ."""
    usable = np.minimum(counts.standard_returned, counts.high_returned) >= 3
    usable &= counts.standard_returned < counts.standard_released
    if usable.sum() < 3:
        return 1.0
    n1, y1, n2, y2 = (values[usable] for values in vars(counts).values())
    log_ratio, weight = np.log(y1 / n1 * n2 / y2), 1 / (1 / y1 - 1 / n1 + 1 / y2 - 1 / n2)
    spread = weight @ (log_ratio - np.average(log_ratio, weights=weight)) ** 2
    freedom = len(weight) - 1
    return float(spread / freedom) if chdtrc(freedom, spread) < 0.05 else 1.0


def _widen_overall(ratios: Intervals, dispersion: float) -> Intervals:
    if dispersion == 1:
        return ratios
    covariance, lower, upper = ratios.covariance.copy(), ratios.lower.copy(), ratios.upper.copy()
    covariance[0, 0] *= dispersion
    reach = np.exp(Z95 * np.sqrt(covariance[0, 0]) / ratios.estimate[0])
    lower[0], upper[0] = ratios.estimate[0] / reach, ratios.estimate[0] * reach
    return Intervals(ratios.estimate, lower, upper, covariance)


def _with_unknown_fates(ratios: Intervals, counts: RewardStrata, known: np.ndarray) -> Intervals:
    """Each reward's returns of unknown fate are shared out like its own known ones.

    Anglers who claim a high reward are often asked more, so their fates are more often known.
    """
    standard, high = (
        max(returned[known].sum(), 1e-9) / max(returned.sum(), 1e-9)
        for returned in (counts.standard_returned, counts.high_returned)
    )
    by = np.r_[1.0, np.full(len(ratios.estimate) - 1, high / standard)]
    estimate, lower, upper = (own * by for own in (ratios.estimate, ratios.lower, ratios.upper))
    return Intervals(estimate, lower, upper, ratios.covariance * np.outer(by, by))


def _notes(rows: Rows, unknown: pd.DataFrame, dispersion: float) -> list[str]:
    notes = [
        "Tags are compared within release year, and year means the year of release."
        if "time" in rows.frame
        else "With no release dates, all tags are taken as released together."
    ]
    if len(unknown):
        names = level_labels(unknown)
        notes.append(f"With no high-reward return there is no rate for {listing(names)}.")
    if dispersion > 1:
        notes.append("The rate differs between strata, and the overall interval is widened for it.")
    return notes
