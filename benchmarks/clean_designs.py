"""How often checks fail on clean fish, and on faults: `python benchmarks/clean_designs.py`.

`--show N` prints what was said of one programme of a design.
"""

from dataclasses import replace
from functools import partial

import agency
import numpy as np
import pandas as pd
from agency_fish import Programme
from seas import SEAS
from size_curves import STOCKS

import natmort

MOST_FALSE_ALARMS = 0.1
# An M this near the truth is right, however narrow its interval.
NEAR = 0.1
ANGLERS = Programme(fish=8000, releases=8)
CALM = {"event_sd": 0.1, "quarter_sd": 0.2, "mixing_months": 0}
BASS = CALM | {"releases": 10_000, "events": 20, "release_years": 10, "return_years": 2}
BASS |= {"m": 0.3, "f": 0.25}
SKIPJACK = {"growth": "80.3,0.848", "classes": "41,51,61,71"}
SKIPJACK_M = [3.0, 1.6, 1.2, 1.5, 1.8]


def judged(results: list[natmort.Result], truth, rows: pd.DataFrame | None = None) -> dict:
    rows = results[-1].estimates.query("quantity == 'M'") if rows is None else rows
    rows = rows[["estimate", "lower", "upper", "flag"]].assign(truth=truth)
    missed = ~rows["truth"].between(rows["lower"], rows["upper"])
    return {
        "failed": {check.name: check.message for check in agency.failed_checks(results)},
        "wrong": (missed & ((rows["estimate"] / rows["truth"] - 1).abs() > NEAR)).any(),
        "rows": rows,
    }


def simulated(rng, **truth) -> pd.DataFrame:
    fish = natmort.simulate(**truth, seed=int(rng.integers(2**31))).tables["fish"].frame
    return fish.drop(columns=fish.filter(like="itude").columns)


def studied_reporting(rng) -> dict:
    """A rate from another study errs by as much as it says it may."""
    return {"reporting": rng.normal(0.58, agency.REPORTING_SE), "reporting_se": agency.REPORTING_SE}


def anglers(programme: Programme, rng, spoil=None, **more) -> dict:
    table = programme.table(rng)
    table = table if spoil is None else spoil(table, rng)
    return judged(agency.follow_guide(programme, table, rng, **more), programme.m)


def double_tags(rng, **reporting) -> dict:
    fish = simulated(rng, **BASS, double_tagged=0.3, shedding=0.05, shedding_rate=0.1)
    shedding = natmort.shedding(fish)
    fit = natmort.fit(fish, m=1, shedding=shedding, **reporting or studied_reporting(rng))
    return judged([shedding, fit], 0.3)


def rewards_and_fates(rng) -> dict:
    rewards = {"rewards": "0=0.9,100=0.1", "reporting": "0.35,100=1"}
    fish = simulated(rng, **BASS, **rewards, released_alive=0.3, unknown_fate=0.6)
    reporting = natmort.reporting(fish, high_reward=100)
    fit = natmort.fit(fish, m=1, reporting=reporting, hooking_mortality=0.09)
    return judged([reporting, fit], 0.3)


def skipjack(truth: dict, rng, **more) -> dict:
    fit = natmort.fit(simulated(rng, **truth), **SKIPJACK | studied_reporting(rng) | more)
    return judged([fit], SKIPJACK_M)


def by_curve(name: str, rng, **more) -> dict:
    stock = STOCKS[name]
    fit = natmort.fit(stock.fish(rng), **stock.inputs() | studied_reporting(rng) | more)
    return judged([fit], stock.true_m(stock.scored), fit.predict(length=list(stock.scored)))


def lose_releases(table: pd.DataFrame, rng) -> pd.DataFrame:
    return table[table["recapture_date"].notna() | (rng.random(len(table)) < 0.25)]


def cut_returns(table: pd.DataFrame, rng) -> pd.DataFrame:
    days = (table["recapture_date"] - table["release_date"]).dt.days
    return table.assign(recapture_date=table["recapture_date"].where(days < 2 * 365))


def mistype_years(table: pd.DataFrame, rng) -> pd.DataFrame:
    dates = table["recapture_date"]
    later = dates + pd.DateOffset(years=10)
    return table.assign(recapture_date=dates.where(rng.random(len(table)) > 0.05, later))


CLEAN = {
    "1,000 fish, three releases": partial(anglers, Programme(fish=1000, releases=3)),
    "April to November": partial(anglers, replace(ANGLERS, season_start=3, season_months=8)),
    "one-month fishery": partial(anglers, agency.ONE_MONTH),
    "rewards": partial(anglers, replace(ANGLERS, rewards=0.15)),
    "fates, sexes and regions": partial(anglers, replace(ANGLERS, let_go=0.3, male_f=1, bay_f=1)),
    "rewards and unknown fates": rewards_and_fates,
    "double tags": double_tags,
    "skipjack by class": partial(skipjack, {}),
    "skipjack by curve": partial(by_curve, "skipjack"),
    "yellowfin by curve": partial(by_curve, "dome"),
}
FAULTS = {
    "reporting given with no error": partial(double_tags, reporting=0.58),
    "a slot, and no growth curve": partial(anglers, agency.SLOT),
    "effort triples, with one F": partial(anglers, replace(ANGLERS, trend=3, fish=20_000), f=1),
    "rewards mostly in one region": partial(
        anglers, replace(ANGLERS, bay_f=4, rewards=0.2, rewards_on="bay")
    ),
    "releases are missing": partial(anglers, ANGLERS, spoil=lose_releases),
    "returns cut at two years": partial(anglers, ANGLERS, spoil=cut_returns),
    "years mistyped": partial(anglers, ANGLERS, spoil=mistype_years),
    "K given per quarter": partial(skipjack, {"measured": 0.3}, growth="80.3,0.212"),
    "mixing takes nine months": partial(skipjack, {"mixing_months": 9}),
    "very patchy fishing": partial(skipjack, SEAS["very patchy"]),
    "a trough in M": partial(by_curve, "trough"),
}


def score(name: str, rows: pd.DataFrame, errors: dict) -> str:
    """A refusal counts as a failed check."""
    refused = [{"failed": {"refused": error}, "wrong": False} for error in errors.values()]
    rows = pd.concat([rows, pd.DataFrame(refused, index=list(errors))]).sort_index()
    warned, wrong = rows["failed"].astype(bool), rows["wrong"].astype(bool)
    missed = name in CLEAN and warned.mean() > MOST_FALSE_ALARMS
    shares = (f"{np.mean(own):.0%}" for own in (warned, wrong, wrong & ~warned))
    cells = [name, str(len(rows)), *shares, agency.commonest(rows["failed"])]
    return f"| {' | '.join(cells)} | {'MISSED' if missed else ''} |"


def main() -> None:
    designs = CLEAN | FAULTS
    groups = {"clean": list(CLEAN), "faults": list(FAULTS)}
    given = agency.arguments(__doc__, list(groups))
    print(
        "| design | programmes | fail a check | an M is wrong | wrong, no check fails | checks | |"
    )
    for name in (name for word in given.names for name in groups.get(word, [word])):
        if given.show is not None:
            agency.show(designs[name], given.seed, given.show)
            continue
        found = agency.run_trials(designs[name], given.replicates or 100, given.seed, given.workers)
        print(score(name, *found), flush=True)


if __name__ == "__main__":
    main()
