"""Remedies that name another study, or that must not be offered. The rest are in tests/rules."""

from functools import cache, partial

import pytest

import natmort

CALM = {"mixing_mean": 0, "mixing_sd": 0, "event_sd": 0, "quarter_sd": 0}
SMALL = {"releases": 8000, "events": 12, "release_years": 2, "m": 1, "f": 0.6}


@cache
def fish(**settings):
    return natmort.simulate(**SMALL | settings).tables["fish"].frame


def fit(tags, **settings):
    plain = {"m": 1, "f": 1, "reporting": 0.58, "follow": "2y"}
    return partial(natmort.fit, tags, **plain | settings)


def slow_to_mix():
    return fish(**CALM | {"mixing_months": 6, "mixing_mean": 1.2, "releases": 30000})


def rewarded():
    return fish(**CALM, rewards="0=0.6,5=0.2,100=0.2", reporting="0.35,5=0.5,100=1")


def remedies(result, name):
    return [own.remedy for own in result.checks if own.name == name and not own.passed]


def test_rewards_that_differ_pass_with_the_study_that_the_remedy_names():
    run = fit(rewarded(), reporting=0.35)
    (remedy,) = remedies(run(), "rewards")
    assert "'natmort reporting --high-reward 100'" in remedy
    mended = run(reporting=natmort.reporting(rewarded(), high_reward=100), where="reward=0,100")
    assert not remedies(mended, "rewards")
    assert mended.estimates["estimate"][0] == pytest.approx(1, rel=0.15)


def test_no_longer_mixing_is_offered_than_the_fish_are_followed():
    result = fit(slow_to_mix(), mixing="auto", step="year", follow="1y")()
    (remedy,) = remedies(result, "mixing period")
    assert "--max-mixing" not in remedy
