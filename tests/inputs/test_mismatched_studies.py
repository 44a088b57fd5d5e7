"""A side study that does not suit the fish of a fit fails a check."""

import numpy as np
import pandas as pd
import pytest

import natmort

CALM = {"mixing_mean": 0, "mixing_sd": 0, "event_sd": 0, "quarter_sd": 0}
SMALL = CALM | {"releases": 12000, "events": 12, "release_years": 2, "m": 1, "f": 0.6}
FIT = {"m": 1, "f": 1, "reporting": 0.58, "follow": "2y"}


def failed(result):
    return {check.name: check for check in result.checks if not check.passed}


def simulated(**settings):
    return natmort.simulate(**SMALL | settings).tables["fish"].frame


@pytest.fixture(scope="module")
def handled():
    return simulated(taggers=3, damaged=0.3, handling_loss=0.4)


@pytest.mark.parametrize("options", [{"where": "condition=good"}, {"m": "condition"}])
def test_corrections_suit_only_the_mix_of_fish_that_they_average(typed, handled, options):
    study = natmort.conditions(handled, draws=20)
    assert "corrected fish" not in failed(natmort.fit(handled, corrections=study, **FIT))
    check = failed(natmort.fit(handled, corrections=study, **FIT | options))["corrected fish"]
    again = natmort.conditions(handled, draws=20, **typed(check.remedy))
    assert "corrected fish" not in failed(natmort.fit(handled, corrections=again, **FIT | options))


def test_good_is_not_taken_as_best_where_another_level_beats_it(handled):
    names = np.where(handled["condition"] == "good", "excellent", "good")
    study = natmort.conditions(handled.assign(condition=names), draws=20, min_best=100)
    assert "excellent came back" in failed(study)["best levels"].message


def test_two_tags_returned_contradict_one_released():
    fish = simulated(double_tagged=1, shedding=0.2)
    assert "tags on a fish" not in failed(natmort.fit(fish, shedding=0.2, **FIT))
    unsaid = fish.drop(columns="tags_released")
    assert "tags on a fish" in failed(natmort.fit(unsaid, shedding=0.2, **FIT))


def rewarded(rates, high_tags=1):
    rows = [
        (2001 + year, reward, tags, 5000, round(1500 * share))
        for year, rate in enumerate(rates)
        for reward, tags, share in ((0, 1, rate), (100, high_tags, 1))
    ]
    return pd.DataFrame(rows, columns=["year", "reward", "tags_released", "released", "returned"])


def test_rewards_on_fish_with_more_tags_are_no_reporting_rate():
    assert not failed(natmort.reporting(rewarded([0.5] * 5), high_reward=100))
    assert "tags on a fish" in failed(natmort.reporting(rewarded([0.5] * 5, 2), high_reward=100))


@pytest.mark.parametrize(
    ("rates", "fails"), [([0.7, 0.6, 0.5, 0.4, 0.3], True), ([0.6, 0.4, 0.6, 0.4, 0.6], False)]
)
def test_a_trend_in_reporting_fails_but_scatter_does_not(rates, fails):
    assert ("trend" in failed(natmort.reporting(rewarded(rates), high_reward=100))) == fails


def test_a_trend_fails_too_where_the_rates_go_by_something_else():
    falling = rewarded([0.7, 0.6, 0.5, 0.4, 0.3])
    both = pd.concat([falling.assign(sex=sex) for sex in "FM"])
    assert "trend" in failed(natmort.reporting(both, high_reward=100, by="sex"))
