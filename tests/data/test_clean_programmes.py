"""Programmes with nothing wrong in their records fail no screening."""

import numpy as np
import pandas as pd
import pytest

from natmort.biology.growth import VonBertalanffy
from natmort.data.screening.ahead import AHEAD_RULES
from natmort.data.screening.growth import check_growth
from natmort.data.settings import DescribeSettings
from natmort.data.tags import read_tags
from natmort.inference.rules import judge

BASS = {"fish": 3000, "events": 6, "every": 1, "years": 8, "length": (45, 8), "growth": (90, 0.2)}
BASS |= {"m": lambda cm: 0.3, "f": lambda cm, time: 0.3, "reporting": 0.5, "patchy": 0.1}
TUNA = BASS | {"fish": 12_000, "events": 24, "every": 0.2, "length": (45, 7), "patchy": 0.6}
DESIGNS = {
    "anglers": BASS | {"fish": 1000, "events": 3, "years": 5},
    "one-month fishery": BASS | {"f": lambda cm, time: 3.6 * (time % 1 * 12 // 1 == 8)},
    "closure": BASS | {"f": lambda cm, time: 0.4 * (time // 1 != 2)},
    "rising effort": BASS | {"f": lambda cm, time: 0.1 + 0.06 * time},
    "slot": BASS | {"f": lambda cm, time: 0.6 * ((cm > 38) & (cm < 56))},
    "minimum size": BASS | {"length": (35, 4), "f": lambda cm, time: 0.5 * (cm > 50)},
    "slow and hard fished": BASS | {"growth": (110, 0.1), "f": lambda cm, time: 0.7},
    "long-lived": BASS | {"m": lambda cm: 0.08, "f": lambda cm, time: 0.06, "years": 25},
    "yellowfin": TUNA
    | {"growth": (159, 0.349), "m": lambda cm: 44 / cm}
    | {"f": lambda cm, time: 0.1 + np.exp(-(((cm - 50) / 25) ** 2))},
    "skipjack": TUNA | {"growth": (80, 0.85), "m": lambda cm: 1.8, "f": lambda cm, time: 0.8},
}


def programme(design, seed, *, measured=False):
    rng, count, (linf, k) = np.random.default_rng(seed), design["fish"], design["growth"]
    event = rng.integers(0, design["events"], count)
    start = 0.3 + event * design["every"] + rng.uniform(0, 0.05, count)
    length = rng.normal(*design["length"], count).clip(20, 0.9 * linf)
    luck = rng.lognormal(0, design["patchy"], design["events"])[event]
    caught, size, alive = np.full(count, np.nan), np.full(count, np.nan), np.arange(count)
    for month in np.arange(0, design["years"], 1 / 12):
        own = alive[start[alive] < month + 1 / 12]
        since = np.maximum(month, start[own])
        cm = linf - (linf - length[own]) * np.exp(-k * (since - start[own]))
        f = design["f"](cm, month + 1 / 24) * luck[own]
        z = f + design["m"](cm)
        when = since + rng.exponential(1 / z)
        dies = when < month + 1 / 12
        seen = dies & (rng.random(len(own)) < design["reporting"] * f / z)
        caught[own[seen]], size[own[seen]] = when[seen], rng.normal(cm[seen], 2)
        alive = np.setdiff1d(alive, own[dies], assume_unique=True)
    released, recaptured = (
        pd.Timestamp("1995") + pd.to_timedelta(np.floor(own * 365.25), "D")
        for own in (start, caught)
    )
    fish = {"event": event, "release_date": released, "release_length": length.round()}
    fish |= {"recapture_length": size} if measured else {}
    return pd.DataFrame(fish | {"recapture_date": recaptured})


def screened(design, seed):
    records = read_tags(DescribeSettings(tags=programme(design, seed, measured=seed % 2)))
    checks = (*records.checks, *judge(records, AHEAD_RULES).checks)
    return [*checks, *check_growth(records, VonBertalanffy(*design["growth"]))]


@pytest.mark.parametrize("name", DESIGNS)
def test_a_clean_programme_fails_nothing(name):
    checks = [check for seed in range(2) for check in screened(DESIGNS[name], seed)]
    assert {"length units", "latest return"} <= {check.name for check in checks}
    assert [check.message for check in checks if not check.passed] == []


@pytest.mark.parametrize("measured", [False, True])
@pytest.mark.parametrize("name", ["anglers", "yellowfin"])
def test_inches_are_still_seen_and_get_one_message(read, name, measured):
    fish = programme(DESIGNS[name], 1, measured=measured)
    fish[fish.filter(like="length").columns] /= 2.54
    checks = check_growth(read(fish), VonBertalanffy(*DESIGNS[name]["growth"]))
    assert [own.change for own in checks if not own.passed] == [{"length_unit": "in"}]


@pytest.mark.parametrize(
    ("kept", "by_year", "years"),
    [
        (lambda start, end: (end - start).dt.days < 6 * 365, False, 6),
        # Fish are released in April, so the seventh year is not whole.
        (lambda start, end: end.dt.year - start.dt.year <= 6, False, 6.66),
        (lambda start, end: end.dt.year - start.dt.year <= 6, True, 7),
    ],
)
def test_a_table_that_was_cut_says_where(read, kept, by_year, years):
    fish = programme(DESIGNS["long-lived"] | {"fish": 8000}, 1)
    assert read(fish).years_complete is None
    fish["recapture_date"] = fish["recapture_date"].where(
        kept(fish["release_date"], fish["recapture_date"])
    )
    if by_year:
        fish = pd.DataFrame(
            {f"{x}_year": fish[f"{x}_date"].dt.year for x in ("release", "recapture")}
        )
    assert read(fish).years_complete == pytest.approx(years, abs=0.04)
