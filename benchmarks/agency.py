"""Agencies' programmes, analysed as the guide says: `python benchmarks/agency.py [STUDY ...]`.

`--show N` prints what was said of one programme of a study.
"""

import argparse
import re
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import agency_fish as agency
import numpy as np
import pandas as pd
from agency_fish import Programme
from harness import Measurement, print_measurements

import natmort
from natmort.inference.many_fits import run_many
from natmort.settings import ManyFitsSettings

REPORTING_SE, HOOKING_MORTALITY, FAR = 0.02, 0.09, 0.2
GROWTH = {"growth": [agency.LINF, agency.K], "linf_sd": agency.LINF_SD}
ONE_MONTH = Programme(season_start=8, season_months=1)
SLOT = Programme(f=0.35, fish=5000, releases=8, legal=(38, 56), reporting=0.6)


def follow_guide(programme: Programme, table, rng, **more) -> list[natmort.Result]:
    """The results of the striped bass guide's commands, with the fit last."""
    results = [natmort.describe(table)]
    if programme.rewards:
        results.append(natmort.reporting(table, high_reward=agency.HIGH_REWARD))
        given = {"reporting": results[-1]}
    else:
        # A rate from another study errs by as much as it says it may.
        rate = rng.normal(programme.reporting, REPORTING_SE)
        given = {"reporting": rate, "reporting_se": REPORTING_SE}
    if programme.let_go is not None:
        given["hooking_mortality"] = HOOKING_MORTALITY
    return [*results, natmort.fit(table, m=1, **given | more)]


def failed_checks(results: list[natmort.Result]) -> list:
    return [check for result in results for check in result.checks if not check.passed]


def names_cause(programme: Programme, checks: list) -> bool:
    causes = {
        "length|size|growth": programme.has_limit or programme.rewards_on == "large",
        "season|month": programme.season_months < 12,
        "calendar|trend|closure|by year": programme.trend != 1 or any(programme.closure),
        "sex": programme.male_f,
        "region": programme.bay_f,
        "reward": programme.rewards_on != "all",
        "fate": programme.has_limit and programme.bycatch,
    }
    said = " ".join(f"{check.name} {check.message} {check.remedy}" for check in checks)
    return any(present and re.search(words, said) for words, present in causes.items())


def summary(programme: Programme, results: list[natmort.Result]) -> dict:
    m, failed = results[-1].estimates.query("quantity == 'M'").iloc[0], failed_checks(results)
    covers, ratio = m["lower"] <= programme.m <= m["upper"], m["estimate"] / programme.m
    return {
        "ratio": ratio,
        "width": m["upper"] - m["lower"],
        "covers": covers,
        "silent": not covers and abs(ratio - 1) > FAR and not names_cause(programme, failed),
        "converged": results[-1].converged,
        "failed": {check.name: check.message for check in failed},
        "programme": programme,
    }


def at_random(rng) -> dict:
    """A user who is asked for a growth curve gives it."""
    programme = agency.random_programme(rng)
    table, state = programme.table(rng), rng.bit_generator.state
    results = follow_guide(programme, table, rng)
    first = summary(programme, results)
    if any("growth" in check.remedy for check in failed_checks(results)):
        rng.bit_generator.state = state
        results = follow_guide(programme, table, rng, **GROWTH)
    return summary(programme, results) | {"first_silent": first["silent"]}


def known_reporting(programme: Programme, table, **given) -> dict:
    return summary(programme, [natmort.fit(table, m=1, reporting=programme.reporting, **given)])


def one_month(rng) -> dict:
    return known_reporting(ONE_MONTH, ONE_MONTH.table(rng))


def steady(rng) -> dict:
    programme = agency.steady_programme(rng)
    table = programme.table(rng)
    m, se = agency.plain_fit(table, programme)
    plain = {"plain_width": 2 * 1.96 * se, "plain_covers": abs(m - programme.m) < 1.96 * se}
    return known_reporting(programme, table) | plain


def slot(rng) -> dict:
    low, high = SLOT.legal
    shape = pd.DataFrame(
        {"length": [low - 0.01, low, high - 0.01, high], "selectivity": [0, 1, 1, 0]}
    )
    return known_reporting(SLOT, SLOT.table(rng), selectivity=shape, **GROWTH)


def seasonal(rng) -> dict:
    programme = agency.seasonal_programme(rng)
    return known_reporting(programme, programme.table(rng))


def share(work: str, happened: pd.Series, least: float = 0, most: float = 1) -> Measurement:
    """With the first few programmes that count against the target."""
    happened = happened.astype(bool)
    against = list(happened.index[happened if least == 0 else ~happened][:6])
    measured = f"{happened.mean():.1%} of {len(happened)}; see {against}"
    return Measurement(
        work, measured, f"{least:.0%} to {most:.0%}", least <= happened.mean() <= most
    )


def between(work: str, value: float, least: float, most: float) -> Measurement:
    return Measurement(work, f"{value:.3f}", f"{least:g} to {most:g}", least <= value <= most)


def score_at_random(rows: pd.DataFrame) -> list[Measurement]:
    right = rows[rows["covers"]]
    return [
        share("interval covers", rows["covers"], least=0.9),
        share(
            "misses by over a fifth, cause unnamed",
            rows["silent"] | rows["first_silent"],
            most=0.02,
        ),
        share("right, but fails a check", right["failed"].astype(bool), most=0.1),
    ]


def score_one_month(rows: pd.DataFrame) -> list[Measurement]:
    return [
        between("mean M / truth", rows["ratio"].mean(), 0.95, 1.05),
        between("median width", rows["width"].median(), 0, 0.16),
        share("interval covers", rows["covers"], least=0.9),
    ]


def score_steady(rows: pd.DataFrame) -> list[Measurement]:
    return [
        between(
            "median width / plain fit's", (rows["width"] / rows["plain_width"]).median(), 0, 1.3
        ),
        share("interval covers", rows["covers"], 0.93, 0.98),
        Measurement("plain fit's interval covers", f"{rows['plain_covers'].mean():.1%}"),
    ]


@dataclass(frozen=True)
class Study:
    trial: Callable[[np.random.Generator], dict]
    score: Callable[[pd.DataFrame], list[Measurement]]
    replicates: int = 200


STUDIES = {
    "random": Study(at_random, score_at_random, 500),
    "one-month": Study(one_month, score_one_month),
    "steady": Study(steady, score_steady),
    "slot": Study(slot, lambda rows: [between("mean M / truth", rows["ratio"].mean(), 0.9, 1.1)]),
    "seasonal": Study(seasonal, lambda rows: [share("converges", rows["converged"], least=1)]),
}


def numbered(task: tuple[Callable, int], index: int, _=None):
    """A programme's number and the seed are enough to draw it again."""
    trial, seed = task
    with warnings.catch_warnings(action="ignore"):
        return trial(np.random.default_rng([seed, index]))


def run_trials(trial, count: int, seed: int, workers: int | None) -> tuple[pd.DataFrame, dict]:
    """A row for each programme that gave a result, and why each of the others did not."""
    outcomes = run_many(numbered, (trial, seed), count, ManyFitsSettings(workers=workers))
    rows = {index: own.value for index, own in enumerate(outcomes) if own.error is None}
    errors = {index: own.error for index, own in enumerate(outcomes) if own.error is not None}
    return pd.DataFrame.from_dict(rows, orient="index"), errors


def commonest(failed: pd.Series) -> str:
    """The checks that failed, how often, and the first programme in which each did."""
    counts = Counter(name for names in failed for name in names)
    first = {name: index for index, names in failed[::-1].items() for name in names}
    return ", ".join(f"{name} {n} (see {first[name]})" for name, n in counts.most_common(6))


def arguments(description: str, names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("names", nargs="*", default=names, help=" | ".join(names))
    parser.add_argument("--replicates", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--show", type=int, metavar="N")
    return parser.parse_args()


def show(trial, seed: int, index: int) -> None:
    for name, value in numbered((trial, seed), index).items():
        print(f"{name}: {value}")


def main() -> None:
    given = arguments(__doc__, list(STUDIES))
    for name in given.names:
        study = STUDIES[name]
        if given.show is not None:
            show(study.trial, given.seed, given.show)
            continue
        count = given.replicates or study.replicates
        rows, errors = run_trials(study.trial, count, given.seed, given.workers)
        refused = f"{len(errors)} of {count}; {list(errors.items())[:2]}"
        found = [Measurement(f"{name}: no result", refused, "0", not errors)]
        if len(rows):
            found += [*study.score(rows), Measurement("failed checks", commonest(rows["failed"]))]
        print_measurements(found)


if __name__ == "__main__":
    main()
