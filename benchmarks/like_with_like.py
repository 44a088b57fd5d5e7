"""How the side studies and `cohort` fare where the fish that they compare are, or are not, alike.

    python benchmarks/like_with_like.py [REPLICATES [WORD ...]]

Every table has columns that matter and columns that do not, and some written at recapture.
"""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

import natmort

REPLICATES = 100
M, REPORTING, SHED, SHED_RATE = 0.3, 0.5, 0.1, 0.2
Study = Callable[[np.random.Generator], tuple[natmort.Result, str, float]]


def releases(rng: np.random.Generator, count: int, years: int = 4) -> pd.DataFrame:
    day = rng.choice([75, 105, 200, 290], count)
    return pd.DataFrame(
        {
            "start": rng.integers(years, size=count) + day / 365,
            "release_length": rng.normal(50, 8, count).round(),
            "release_age": rng.integers(2, 7, count),
            "region": rng.choice(["bay", "coast"], count),
            "sex": rng.choice(["F", "M"], count),
            "tag_type": rng.choice(["dart", "anchor"], count),
            "tagger": rng.choice(list("ABCD"), count),
            "weather": rng.choice(["sun", "rain", "fog"], count),
        }
    )


def fished(
    rng: np.random.Generator,
    fish: pd.DataFrame,
    f: np.ndarray | float,
    reported: np.ndarray | float,
    *,
    end: int = 6,
    is_open: Callable[[int], float] = lambda month: 1.0,
) -> pd.DataFrame:
    """With dates. `is_open` multiplies F in each month from the start of the first year."""
    start, caught = fish.pop("start").to_numpy(), np.full(len(fish), np.nan)
    alive = np.ones(len(fish), dtype=bool)
    for month in range(12 * end):
        since, own_f = np.maximum(start, month / 12), f * is_open(month)
        wait = rng.exponential(1, len(fish)) / (own_f + M)
        dies = alive & (since + wait < (month + 1) / 12)
        taken = dies & (rng.random(len(fish)) < reported * own_f / (own_f + M))
        caught[taken], alive = (since + wait)[taken], alive & ~dies

    def dates(years: np.ndarray) -> pd.Series:
        return pd.Timestamp("2000-01-01") + pd.to_timedelta(np.floor(years * 365.25), "D")

    angler = np.where(np.isnan(caught), None, rng.choice(["private", "charter"], len(fish)))
    return fish.assign(release_date=dates(start), recapture_date=dates(caught), angler=angler)


def is_special(fish: pd.DataFrame, column: str) -> np.ndarray:
    if column in ("release_length", "start"):
        return np.asarray(fish[column] % 1 < 0.4 if column == "start" else fish[column] > 50)
    return (fish[column] == fish[column].min()).to_numpy()


def rewards(column: str, shares: tuple[float, float], times: float = 3.0) -> Study:
    """Special fish are fished some times as hard, and have the first share of high rewards."""

    def run(rng: np.random.Generator) -> tuple[natmort.Result, str, float]:
        fish = releases(rng, 5000)
        special = is_special(fish, column)
        high = rng.random(len(fish)) < np.where(special, *shares)
        f, reported = np.where(special, 0.12 * times, 0.12), np.where(high, 1, REPORTING)
        fish = fished(rng, fish.assign(reward=100 * high), f, reported)
        return natmort.reporting(fish, high_reward=100), "reporting", REPORTING

    return run


def shedding(shares: tuple[float, float], times: float) -> Study:
    """Tagger A double-tags the first share of fish. The others' tags go some times as fast."""

    def run(rng: np.random.Generator) -> tuple[natmort.Result, str, float]:
        fish = releases(rng, 8000)
        careful = is_special(fish, "tagger")
        tags = 1 + (rng.random(len(fish)) < np.where(careful, *shares))
        fish = fished(rng, fish.assign(tags_released=tags), 0.5, 0.8)
        years = (fish["recapture_date"] - fish["release_date"]).dt.days.fillna(0) / 365.25
        rate = SHED_RATE / 2 * np.where(careful, 1, times)
        fish["tags_returned"] = rng.binomial(tags, (1 - SHED) * np.exp(-rate * years))
        lost = (fish["tags_returned"] == 0) | fish["recapture_date"].isna()
        fish.loc[lost, ["recapture_date", "angler", "tags_returned"]] = None
        return natmort.shedding(fish), "shedding_rate", float(rate.mean())

    return run


def seeded(spread: float) -> Study:
    """Ten ports, each with its own rate. The truth is the mean over all ports."""

    def run(rng: np.random.Generator) -> tuple[natmort.Result, str, float]:
        fish = releases(rng, 400)[["release_length", "tag_type", "weather"]]
        port = rng.integers(10, size=len(fish))
        rate = 1 / (1 + np.exp(rng.normal(0, spread, 10)))
        fish = fish.assign(port=port, recaptured=rng.random(len(fish)) < rate[port])
        return natmort.reporting(fish), "reporting", 0.5

    return run


def conditions(shares: tuple[float, float], count: int = 20_000) -> Study:
    """Tagger A puts on the first share of high rewards. The others lose a fifth of their fish."""

    def run(rng: np.random.Generator) -> tuple[natmort.Result, str, float]:
        fish = releases(rng, count)
        best = is_special(fish, "tagger")
        high = rng.random(len(fish)) < np.where(best, *shares)
        chance = 0.2 * np.where(high, 1, REPORTING) * np.where(best, 1, 0.8)
        fish = fish.assign(event=fish.pop("start"), reward=100 * high)
        fish["recaptured"] = rng.random(len(fish)) < chance
        return natmort.conditions(fish, draws=200), "correction", 0.85

    return run


def catch_ratio(coast_by_line: float) -> Study:
    """Lines take a third of the catch and report half as often. They may fish the coast more."""

    def run(rng: np.random.Generator) -> tuple[natmort.Result, str, float]:
        fish = releases(rng, 5000)
        by_line = rng.random(len(fish)) < np.where(is_special(fish, "region"), 1 / 3, coast_by_line)
        fish = fished(rng, fish, 0.5, np.where(by_line, 0.4, 0.8))
        fish["fishery"] = np.where(fish["angler"].isna(), None, np.where(by_line, "line", "net"))
        catch = pd.DataFrame({"fishery": ["line", "net"], "catch": [100, 200]})
        catch = catch.merge(pd.DataFrame({"year": range(2000, 2006)}), how="cross")
        return natmort.reporting(fish, catch=catch), "reporting", 0.5

    return run


def growth(rng: np.random.Generator) -> tuple[natmort.Result, str, float]:
    length, years, linf = rng.normal(45, 10, 150), rng.exponential(1.5, 150), rng.normal(90, 6, 150)
    grown = length - (linf - length) * np.expm1(-0.2 * years) + rng.normal(0, 1.5, 150)
    columns = {"release_length": length, "recapture_length": grown, "years_at_liberty": years}
    return natmort.growth(pd.DataFrame(columns)), "k", 0.2


def cohort(
    coast: float = 1.0, is_open: Callable[[int], float] = lambda month: 1.0, step: str = "quarter"
) -> Study:
    """Fish of the coast meet some share of the bay's F."""

    def run(rng: np.random.Generator) -> tuple[natmort.Result, str, float]:
        fish = releases(rng, 6000)
        if is_open(0) != 1:
            fish["start"] = fish["start"] // 1 + 0.25
        f = 0.7 * np.where(is_special(fish, "region"), 1, coast)
        fish = fished(rng, fish, f, 0.8, end=16, is_open=is_open)
        result = natmort.cohort(fish, reporting=0.8, step=step, breaks=(0, 30, 40), last=2015)
        return result, "M_c", M

    return run


def in_month(number: int) -> Callable[[int], float]:
    return lambda month: 12.0 * (month % 12 == number - 1)


STUDIES = {
    "growth: 150 fish": growth,
    "rewards: spread evenly": rewards("region", (0.2, 0.2)),
    "rewards: uneven, on fish that are alike": rewards("region", (0.4, 0.05), times=1),
    **{
        f"rewards: uneven by {name}": rewards(column, (0.4, 0.05))
        for name, column in (
            *(("region", "region"), ("size", "release_length"), ("sex", "sex")),
            *(("season", "start"), ("tag type", "tag_type")),
        )
    },
    "rewards: one to each region": rewards("region", (1, 0)),
    "shedding: taggers alike": shedding((0.8, 0.1), 1),
    "shedding: taggers differ, double tags even": shedding((0.3, 0.3), 3),
    "shedding: double tags mostly by the best tagger": shedding((0.8, 0.1), 3),
    "seeded: ports alike": seeded(0),
    "seeded: ports differ": seeded(0.8),
    "catch ratios: mixed": catch_ratio(1 / 3),
    "catch ratios: lines fish the coast": catch_ratio(0.7),
    "conditions: 3,000 fish": conditions((0.2, 0.2), 3000),
    "conditions: rewards even": conditions((0.2, 0.2)),
    "conditions: rewards mostly by one tagger": conditions((0.6, 0.1)),
    "cohort: fish alike": cohort(),
    "cohort: one region is hardly fished": cohort(coast=0.1),
    "cohort: fished in April, by quarter": cohort(is_open=in_month(4)),
    "cohort: fished in March, by quarter": cohort(is_open=in_month(3)),
    "cohort: fished in April, by year": cohort(is_open=in_month(4), step="year"),
    "cohort: closed for two years": cohort(is_open=lambda month: float(not 24 <= month < 48)),
}


def score(study: Study, replicates: int) -> str:
    rows = []
    for seed in range(replicates):
        result, quantity, truth = study(np.random.default_rng(seed))
        row = result.estimates[result.estimates["quantity"] == quantity].iloc[0]
        failed = [check.name for check in result.checks if not check.passed]
        rows.append((row["estimate"] / truth, row["lower"] <= truth <= row["upper"], failed))
    ratio, covered, failed = zip(*rows, strict=True)
    names = pd.Series(failed).explode().value_counts()
    which = ", ".join(f"{name} {count}" for name, count in names.items())
    share = np.mean(list(map(bool, failed)))
    silent = np.mean([not (own or names) for own, names in zip(covered, failed, strict=True)])
    return f"{np.mean(ratio):.2f} | {np.mean(covered):.0%} | {share:.0%} | {silent:.0%} | {which}"


if __name__ == "__main__":
    count, words = int(sys.argv[1]) if sys.argv[1:] else REPLICATES, sys.argv[2:] or [""]
    print("| study | estimate / truth | coverage | a check fails | misses unmarked | checks |")
    print("|---|---|---|---|---|---|")
    for name, study in STUDIES.items():
        if any(word in name for word in words):
            print(f"| {name} | {score(study, count)} |", flush=True)
