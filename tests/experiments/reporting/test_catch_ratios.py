import re

import numpy as np
import pandas as pd
import pytest

import natmort


def totals(returns, catch, **columns):
    fisheries = ["LL", "PS"] * (len(returns) // 2)
    return pd.DataFrame({"fishery": fisheries, "returns": returns, "catch": catch, **columns})


@pytest.mark.parametrize("weighting", [0, 1])
def test_maunders_table_2_within_rounding(shared, weighting):
    paper = (shared / "papers/maunder-2010-cohort.txt").read_text(encoding="utf-8")
    lines = re.findall(r"(?m)^(?:\d\.\d\d ){6}", paper[paper.index("TABLE 2.") :])
    table = np.array([line.split() for line in lines], dtype=float)
    assert len(table) == 5
    returns, catch = (
        np.column_stack([100 * table[:, x], [100] * 5]).ravel() for x in (3, 1 + weighting)
    )
    result = natmort.reporting(
        totals(returns, catch, mixing=np.repeat(table[:, 0], 2)), reference="PS"
    )
    # The two ratios and their quotient are each printed to .01.
    rounding = 0.005 + table[:, 4 + weighting] * 0.005 * (
        1 / table[:, 3] + 1 / table[:, 1 + weighting]
    )
    assert (abs(result.estimates["estimate"] - table[:, 4 + weighting]) <= rounding).all()
    assert result.details["relative"] and set(result.estimates["relative_to"]) == {"PS"}


def test_one_period_has_the_error_of_two_poisson_counts():
    row = natmort.reporting(totals([20, 80], [500, 1000])).estimates.iloc[0]
    assert (row["fishery"], row["estimate"]) == ("LL", pytest.approx(0.5, rel=1e-5))
    assert row["se"] / row["estimate"] == pytest.approx(np.sqrt(1 / 20 + 1 / 80), rel=1e-4)


def test_periods_are_compared_within_themselves():
    # Longliners caught most when few tags were left, so the pooled ratio would be .08.
    table = totals([25, 500, 50, 10], [100, 1000, 1000, 100], year=[2001, 2001, 2002, 2002])
    assert natmort.reporting(table).estimates["estimate"][0] == pytest.approx(0.5, rel=1e-4)


def test_a_fishery_with_no_return_has_an_upper_limit(noted):
    result = natmort.reporting(totals([0, 80], [500, 1000]))
    row = result.estimates.iloc[0]
    assert row["estimate"] == 0 and row["upper"] == pytest.approx(3.689 / 40, rel=1e-3)
    assert noted(result) == {"returns"}


@pytest.fixture(scope="module")
def two_fisheries():
    """Longline F is half of purse seine's, and its tags are reported half as often."""
    fish = (
        natmort.simulate(
            releases=30_000,
            fishery_f={"PS": "0.6", "LL": "0.3"},
            reporting="PS=0.8,LL=0.4",
        )
        .tables["fish"]
        .frame
    )
    years = pd.DataFrame({"year": range(2006, 2015)})
    return fish, years.merge(
        pd.DataFrame({"fishery": ["ps", "ll"], "catch": [200, 100]}), how="cross"
    )


def test_tags_and_a_catch_table_give_the_true_ratio_for_each_mixing_period(two_fisheries):
    fish, catch = two_fisheries
    result = natmort.reporting(fish, catch=catch)
    rows = result.estimates
    assert list(rows["mixing"]) == [0, 1, 2, 3, 4] and rows["se"].is_monotonic_increasing
    assert (abs(rows["estimate"] - 0.5) < 3 * rows["se"]).all()


def test_fisheries_are_grouped_and_returns_with_no_catch_are_listed(two_fisheries):
    fish, catch = two_fisheries
    groups = pd.DataFrame({"fishery": ["PS", "LL"], "group": ["surface", "deep"]})
    result = natmort.reporting(
        fish, catch=catch.query("year > 2006"), fisheries=groups, mixing_quarters=0
    )
    assert list(result.estimates[["fishery", "relative_to"]].iloc[0]) == ["deep", "surface"]
    in_2006 = (pd.to_datetime(fish["recapture_date"]).dt.year == 2006).sum()
    assert len(result.tables["left-out"].frame) >= in_2006 > 0
    assert result.returned + len(result.tables["left-out"].frame) == fish["recaptured"].sum()


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        (totals([5, 9], [0, 10]), {}, "has returns"),
        (totals([0, 0], [5, 10]), {}, "no return to compare"),
        (totals([5, 9], [5, 10]), {"reference": "GN"}, "no fishery 'GN'"),
        (totals([5, 9], [5, 10]).head(1), {}, "no other fishery"),
    ],
)
def test_bad_totals_get_a_clear_error(table, flags, message):
    with pytest.raises(natmort.InputError, match=message):
        natmort.reporting(table, **flags)
