"""An input for each rule on a tag fit, on a grid of them, and on an earlier result."""

import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import natmort
from natmort.inputs.earlier_checks import failed_input
from natmort.tags.rules import (
    intervals,
    lost_tags,
    optimum,
    priors,
    ranking,
    rests_on,
    returns,
    rewards,
    shape,
    sizes,
)
from natmort.tags.rules import settings as of_settings

STUDIES = runpy.run_path(str(Path(__file__).with_name("studies.py")))
M, F, REPORTING, LINF, K = 0.5, 0.4, 0.8, 120.0, 0.3
PLAIN = {"m": "1", "f": "1", "reporting": REPORTING, "reporting_se": 0.02, "follow": "3y"}
PLAIN |= {"event_effects": False}
BY_SIZE = {"m": None, "f": None, "growth": [LINF, K, 0], "linf_sd": 0, "substeps": 1}


@cache
def fish(count=3000, events=12, m=M, f=F, lengths=(30, 60), event_sd=0.0, seed=1):
    """Each rate is a number, or a function of length and of the years at liberty."""
    rng = np.random.default_rng(seed)
    event, start = np.arange(count) % events, rng.uniform(*lengths, count).round()
    own, years = np.exp(rng.normal(0, event_sd, events))[event], np.full(count, np.nan)
    alive = np.ones(count, dtype=bool)
    for month in range(48):
        now = (month + 0.5) / 12
        length = LINF - (LINF - start) * np.exp(-K * now)
        dying, fished = (x(length, now) if callable(x) else x for x in (m, f))
        wait = rng.exponential(1 / (dying + fished * own))
        dies = alive & (wait < 1 / 12)
        back = dies & (rng.random(count) < REPORTING * fished * own / (dying + fished * own))
        years[back], alive = month / 12 + wait[back], alive & ~dies
    released = pd.Timestamp("2001-01-10") + pd.to_timedelta(event * 730 // events, "D")
    recaptured = released + pd.to_timedelta(np.ceil(years * 365.25), "D")
    columns = {"release_date": released, "release_length": start, "recapture_date": recaptured}
    return pd.DataFrame({"event": event, **columns})


def case(make=fish, true_m=M, **settings):
    def keywords(command, folder):
        given = {x: own() if callable(own) else own for x, own in settings.items()}
        grid = {"vary": "follow=" + given.pop("follow", "3y")} if command == "compare" else {}
        every = PLAIN | given | {"tags": make(), "true_m": true_m}
        return every | ({"follow": None} | grid if grid else {})

    return keywords


def grid(*vary, **settings):
    return lambda command, folder: PLAIN | settings | {"tags": fish(), "vary": vary}


def uneven():
    return fish(12_000, event_sd=0.7)


def one_odd_event():
    odd = fish(4000, events=1, m=0.02).assign(event=99)
    return pd.concat([fish(6000, events=24), odd], ignore_index=True)


def a_tiny_programme():
    return fish().assign(programme=np.where(np.arange(3000) < 25, "small", "large"))


def small_batches():
    """Each event has a few fish of their own length, and all are caught at once."""
    tags = fish(lengths=(40, 40))
    few = tags.index < 120
    caught = tags["recapture_date"].mask(few, tags["release_date"] + pd.Timedelta(days=9))
    return tags.assign(release_length=np.where(few, 50, 40), recapture_date=caught)


def slow_to_mix(length, years):
    return F * (1 + 6 * np.exp(-5 * years))


def unmixed():
    return fish(12_000, f=slow_to_mix)


def dome(length, years):
    return 0.03 + F * np.exp(-(((length - 45) / 25) ** 2))


def trough(length, years):
    return np.where((length > 45) & (length < 65), 0.05, 1.5)


def in_trough(row):
    return float(trough(row.length, 0))


def frail():
    tags = fish(6000)
    killed = (tags["release_length"] < 35) & (tags.index % 5 < 3)
    return tags.assign(recapture_date=tags["recapture_date"].mask(killed))


def half_fail(model, rng):
    if rng.random() < 0.4:
        raise natmort.InputError("no convergence")
    return model.returns


def with_places():
    rng, tags = np.random.default_rng(1), fish()
    place = dict.fromkeys(("recapture_latitude", "recapture_longitude"), rng.normal(9, 1, 3000))
    places = pd.DataFrame(place).where(tags["recapture_date"].notna())
    return tags.assign(release_latitude=9.0, release_longitude=9.0).join(places)


def with_rewards():
    tags = fish().assign(reward=np.where(np.arange(3000) % 5, 0, 100))
    kept = (tags["reward"] > 0) | (tags.index % 7 < 3)
    return tags.assign(recapture_date=tags["recapture_date"].where(kept))


def shedding_tags():
    """Half have two tags, and each tag is shed at 0.3 a year."""
    rng, tags = np.random.default_rng(1), fish(12_000)
    years = (tags["recapture_date"] - tags["release_date"]).dt.days.fillna(0) / 365.25
    put_on = 1 + np.arange(len(tags)) // 12 % 2
    left = pd.Series(rng.binomial(put_on, np.exp(-0.3 * years)))
    back = tags["recapture_date"].where(left > 0)
    counts = {"tags_released": put_on, "tags_returned": left.where(back.notna())}
    return tags.assign(recapture_date=back, **counts)


def outgrowing():
    return fish(12_000, m=0.2, f=lambda length, years: F * (length < 80), lengths=(48, 52))


def with_some_fates():
    known = fish()["recapture_date"].notna() & (fish().index % 2 == 0)
    return fish().assign(fate=np.where(known, "harvested", None))


def prior_of_young_fish():
    scaled = {"shape": "length-inverse", "reference_age": 0.5}
    return natmort.prior(max_age=12, growth=[LINF, K, 0], **scaled)


def doubted_result(command, folder):
    growth = natmort.growth(STUDIES["mistyped"]())
    aged = {"growth": growth, "length_at_age": [1, 30]}
    if command in ("validate", "power"):
        copied = natmort.fit(fish(events=2), **PLAIN)
        return {"like": copied, "replicates": 2}
    return {
        "prior": aged | {"max_age": 12},
        "simulate": {"growth": growth, "releases": 100},
        "cohort": aged | {"tags": fish(), "reporting": REPORTING, "breaks": [2, 3, 4]},
        "export": aged | {"result": lorenzen(), "to": "table", "ages": "1:3:1"},
        "impact": aged | IMPACT,
    }.get(command) or case(growth=growth)(command, folder)


@cache
def lorenzen():
    return natmort.fit(fish(), **PLAIN | BY_SIZE | {"m": "lorenzen"})


IMPACT = {"results": [0.5], "maturity": "logistic:l50=50,slope=0.2", "weight": [1e-5, 3]}
IMPACT |= {"selectivity": "knife-edge:length=40"}
BY_FISH = {"likelihood": "multinomial", "intervals": "hessian"}
NO_EFFORT = pd.DataFrame({"year": range(2001, 2008), "effort": [5.0, 5, 0, 5, 5, 5, 5]})
NO_STEPS = {"natmort.inference.optimiser._line_search": lambda *given: None}
HALF_FAIL = {"natmort.tags.findings.refits._resampled_fish": half_fail}
CASES = {
    optimum.convergence: case(patches=NO_STEPS),
    intervals.bootstrap: case(
        intervals="bootstrap", replicates=20, resample="fish", workers=1, patches=HALF_FAIL
    ),
    optimum.hessian: case(m="time", f="time", smooth=False, follow="2q", event="all"),
    optimum.bounds: case(lambda: fish(m=0.001), true_m=None, reporting=0.72),
    optimum.precision: case(lambda: fish(300, m=0.2), reporting_se=0.15),
    intervals.dispersion: case(uneven, true_m=None, **BY_FISH),
    intervals.events: case(lambda: fish(events=2)),
    intervals.influence: case(one_odd_event),
    intervals.replicates: case(intervals="bootstrap", replicates=20, workers=1),
    intervals.profiles: case(lambda: fish(300, m=0.1), intervals="profile", workers=1),
    returns.returns: case(a_tiny_programme, m="programme"),
    returns.outgrown: case(frail, None, **BY_SIZE | {"substeps": 3}, classes=[35]),
    returns.smoothing: case(**BY_SIZE, classes=[50, 70, 80]),
    of_settings.capped_mixing: case(small_batches, None, mixing_by="cohort", growth=[LINF, K]),
    of_settings.mixing_period: case(unmixed, mixing="auto", max_mixing=1),
    of_settings.effort: case(f="effort", effort=NO_EFFORT),
    of_settings.places: case(with_places),
    of_settings.split: case(m="period", split=2030),
    of_settings.fates: case(with_some_fates),
    rewards.rewards: case(with_rewards),
    sizes.level_f: case(lambda: fish(12_000, f=dome), **BY_SIZE | {"f": "size"}, classes=[45, 60]),
    lost_tags.lost_tags: case(shedding_tags),
    sizes.size_limit: case(outgrowing, 0.2, follow="auto"),
    sizes.adult_m: case(**BY_SIZE),
    shape.shape: case(
        lambda: fish(40_000, m=trough, lengths=(25, 90)), in_trough, **BY_SIZE | {"m": "lorenzen"}
    ),
    priors.prior_conflict: case(prior=lambda: natmort.prior(max_age=60)),
    priors.prior_ages: case(prior=prior_of_young_fish),
    rests_on.rests_on: case(lambda: fish(12_000), reporting_se=None),
    ranking.fits: grid("mixing=1", "mixing=40"),
    ranking.groups: grid("reporting=0.8", "reporting=0.7", reporting=None),
    ranking.average: grid("split=2002", "split=2003", m="period"),
    failed_input: doubted_result,
}
