import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit
from scipy.stats import binomtest, chi2_contingency

import natmort


@settings(derandomize=True, max_examples=20, deadline=None)
@given(returned=st.integers(0, 200), lost=st.integers(0, 200))
def test_one_rate_has_wilsons_interval(returned, lost):
    table = pd.DataFrame({"recaptured": ["yes", "no", "no"], "count": [returned, lost, 1]})
    row = natmort.reporting(table).estimates.iloc[0]
    expected = binomtest(returned, returned + lost + 1).proportion_ci(method="wilson")
    assert row["estimate"] == pytest.approx(returned / (returned + lost + 1), abs=1e-5)
    assert (row["lower"], row["upper"]) == pytest.approx(expected, abs=1e-4)
    assert row["se"] > 0


def test_batches_by_fleet_give_each_fleets_share_and_the_g_test():
    table = pd.DataFrame({"Fleet": ["LL", "PS"], "seeded": [100, 300], "returned": [20, 210]})
    result = natmort.reporting(table, by="fleet")
    assert result.details == {"by": ["fishery"], "method": "seeded", "relative": False}
    np.testing.assert_allclose(result.estimates["estimate"], [0.575, 0.2, 0.7], atol=1e-5)
    own, mix = np.diag([0.2 * 0.8 / 100, 0.7 * 0.3 / 300]), np.array([[0.25, 0.75], [1, 0], [0, 1]])
    np.testing.assert_allclose(result.covariance, mix @ own @ mix.T, atol=1e-7)
    g_test = chi2_contingency([[20, 80], [210, 90]], correction=False, lambda_="log-likelihood")
    assert result.tables["tests"].frame["deviance"][0] == pytest.approx(g_test.statistic)


def test_regression_recovers_effects_of_length_and_tag_type():
    rng = np.random.default_rng(1)
    length, double = rng.uniform(40, 90, 4000), rng.random(4000) < 0.5
    returned = rng.random(4000) < expit(0.5 - 0.03 * (length - 65) + 0.6 * double)
    table = pd.DataFrame(
        {"length": length, "tag_type": np.where(double, "two", "one"), "recaptured": returned}
    )
    result = natmort.reporting(table, by="tag_type,length")
    effects = result.tables["effects"].frame
    assert (abs(effects["logit"] - [0.5, 0.6, -0.3]) < 3 * effects["se"]).all()
    assert list(result.estimates["length"][1:6]) == [40, 50, 60, 70, 80]


def test_trips_that_share_a_fate_widen_the_interval():
    trips = pd.DataFrame({"count": 20, "recaptured": [2, 19, 5, 18, 16, 3, 20, 12]})
    independent = natmort.reporting(trips).estimates["se"][0]
    clustered = natmort.reporting(trips.assign(event=range(8))).estimates["se"][0]
    assert clustered == pytest.approx((trips["recaptured"] / 20).sem(), rel=1e-4)
    assert clustered > 3 * independent


def test_perfect_separation_is_not_certain(noted):
    table = pd.DataFrame({"fishery": list("ABC"), "count": 50, "recaptured": [0, 25, 50]})
    result = natmort.reporting(table, by="fishery")
    rows = result.estimates[1:]
    np.testing.assert_allclose(rows["estimate"], [0, 0.5, 1], atol=1e-5)
    assert (rows["se"] > 0.01).all()
    assert result.converged and noted(result) == {"separation"}


def test_ordinary_tags_are_never_taken_for_seeded_ones(ocean):
    fish, _ = ocean
    with pytest.raises(natmort.InputError, match="high_reward="):
        natmort.reporting(fish)
    with pytest.raises(natmort.InputError, match='method="seeded'):
        natmort.reporting(fish[["release_date", "recaptured", "recapture_date"]])


def test_the_simulators_seeded_tags_give_back_its_rate():
    seeded = natmort.simulate(releases=500, events=4, seeded=2000, reporting=0.4).tables["seeded"]
    row = natmort.reporting(seeded.frame).estimates.iloc[0]
    assert abs(row["estimate"] - 0.4) < 3 * row["se"]


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ({"count": [5], "recaptured": [9]}, {}, "not between 0 and the row's count"),
        ({"recaptured": [1, 2]}, {}, "recaptured"),
        ({"count": [5]}, {}, "does not say which tags were returned"),
        ({"recaptured": [1, 0]}, {"by": "fleet"}, "no column 'fleet'"),
        ({"recaptured": [1, 0]}, {"method": "seeded", "high_reward": 5}, "belongs to method="),
    ],
)
def test_bad_input_gets_a_clear_error(table, flags, message):
    with pytest.raises(natmort.InputError, match=message):
        natmort.reporting(pd.DataFrame(table), **flags)
