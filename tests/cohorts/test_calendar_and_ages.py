"""When fish were caught, how old they were, and which of them the returns account for."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import natmort

STUDIES = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/like_with_like.py"))["STUDIES"]
FIT = {"reporting": 1, "step": "year", "breaks": (0, 30, 40), "last": 2020}


def expected_fish(month, ages=(1, 2, 3, 4)):
    """M is 0.3, and on the first of one month a year half of the fish are caught."""
    rows = []
    for age in ages:
        caught = 5000 * 0.5 ** np.arange(1, 16) * np.exp(-0.3 * (np.arange(15) + (month - 1) / 12))
        rows += [(age, f"{2000 + year}-{month:02d}-01", own) for year, own in enumerate(caught)]
        rows.append((age, None, 5000 - caught.sum()))
    fish = pd.DataFrame(rows, columns=["release_age", "recapture_date", "count"])
    return fish.assign(release_date="2000-01-01")


def level(result):
    return result.estimates.query("quantity == 'M_c'").iloc[0]


def outcome(result, name):
    return next((check.outcome for check in result.checks if check.name == name), None)


@pytest.mark.parametrize("month", [2, 7, 12])
def test_a_short_season_gives_the_true_m_and_repeats_from_its_settings(month):
    result = natmort.cohort(expected_fish(month), **FIT)
    assert level(result)["estimate"] == pytest.approx(0.3, abs=0.001)
    assert ("at mid-step" in result.methods) == (month == 7)
    again = natmort.cohort(expected_fish(month), **FIT, first_step=result.settings["first_step"])
    assert level(again)["estimate"] == level(result)["estimate"]


@pytest.mark.parametrize(
    "name", ["fish alike", "fished in March, by quarter", "closed for two years"]
)
def test_seasons_and_closures_fail_no_check(name, failed):
    result, _, truth = STUDIES[f"cohort: {name}"](np.random.default_rng(1))
    assert level(result)["lower"] < truth < level(result)["upper"] and not failed(result)


def test_a_region_that_escapes_fishing_is_named(failed):
    result, _, _ = STUDIES["cohort: one region is hardly fished"](np.random.default_rng(1))
    assert "region coast" in failed(result)["like with like"].message


def test_ages_in_quarters_fail_until_the_header_gives_the_unit():
    fish = expected_fish(7, ages=(4, 8, 12, 16, 20))
    assert outcome(natmort.cohort(fish, **FIT), "age unit") == "caution"
    for header, oldest in (("age_quarters", 19), ("age_years", 34)):
        headed = fish.rename(columns={"release_age": header})
        result = natmort.cohort(headed, column={"release_age": header}, **FIT)
        assert not outcome(result, "age unit") and result.estimates["age"].max() >= oldest
    assert outcome(natmort.cohort(expected_fish(7), **FIT), "age unit") == "passed"


@pytest.mark.parametrize(("length", "expected"), [(22, "caution"), (65, "passed")])
def test_lengths_show_ages_in_quarters(length, expected):
    fish = expected_fish(7, ages=(4, 5, 6)).assign(release_length=length)
    assert outcome(natmort.cohort(fish, growth="100,0.2,0", **FIT), "age unit") == expected


def test_the_error_of_growth_is_what_a_refit_with_that_curve_shows():
    fish = expected_fish(7).eval("release_length = 100 * (1 - exp(-0.2 * release_age))")
    settings = FIT | {"m": "lorenzen", "breaks": None, "step": "quarter", "age_from": "length"}

    def young(growth, **errors):
        result = natmort.cohort(fish, growth=growth, **settings, **errors)
        return result.estimates.query("quantity == 'M' and age == 1").iloc[0]

    exact, faster = young("100,0.2,0"), young("100,0.26,0")
    expected = np.hypot(exact["se"], faster["estimate"] - exact["estimate"])
    assert expected > 1.2 * exact["se"]
    assert young("100,0.2,0", growth_se="0,0.06")["se"] == pytest.approx(expected, rel=0.02)
