import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import norm

import natmort
from natmort.experiments.growth_model import Increments, evaluate


def measured(count=300, seed=1, linf_sd=5.0, error_sd=1.5):
    rng = np.random.default_rng(seed)
    length, years = rng.uniform(30, 60, count), rng.uniform(0.05, 2.5, count)
    grown = (rng.normal(80, linf_sd, count) - length) * (1 - np.exp(-0.8 * years))
    later = length + grown + rng.normal(0, error_sd, count)
    return pd.DataFrame(
        {"release_length": length, "recapture_length": later, "years_at_liberty": years}
    )


@pytest.mark.parametrize(
    ("model", "values", "nll"),
    [
        ("fabens", [61.591, 1.9048, 0, 2.0091], 522.8126),
        ("individual", [61.126, 2.0745, 3.682, 0.563], 501.6763),
    ],
)
def test_skipjack_repeats_the_reference_values(shared, model, values, nll):
    result = natmort.growth(shared / "data/tables/skj-growth-recaptures.csv", model=model)
    assert list(result.estimates["quantity"]) == ["linf", "k", "linf_sd", "error_sd"]
    np.testing.assert_allclose(result.estimates["estimate"], values, atol=6e-4)
    assert result.nll == pytest.approx(nll, abs=1e-4)


def test_trout_repeats_fishmethods_and_says_that_lengths_look_like_mm(shared, failed):
    path = shared / "data/tables/trout-growth.csv"
    as_typed = natmort.growth(path, model="fabens")
    linf, k, _, sd = as_typed.estimates["estimate"]
    assert (linf, k, sd**2) == pytest.approx((671.36, 0.27109, 764.8), rel=2e-5)
    assert "units" in failed(as_typed) and "mm" in as_typed.estimates["flag"][0]

    declared = natmort.growth(path, model="fabens", length_unit="mm")
    assert declared.estimates["estimate"][0] == pytest.approx(67.136, rel=2e-5)
    assert "units" not in failed(declared)
    assert declared.nll == pytest.approx(483.3519, abs=1e-4) == as_typed.nll


def test_a_variance_at_zero_keeps_its_uncertainty(shared):
    result = natmort.growth(shared / "data/tables/trout-growth.csv", length_unit="mm")
    spread = result.estimates.iloc[2]
    assert result.converged and spread["estimate"] == 0
    assert 0 < spread["se"] < spread["upper"]
    assert np.linalg.eigvalsh(result.covariance).min() > 0


def test_gradient_matches_finite_differences(slopes):
    table = measured(40).to_numpy().T
    fish = Increments(table[0], table[1] - table[0], table[2], np.arange(1.0, 41))
    point = np.array([np.log(75), np.log(0.9), 2.0, 0.4])
    numeric = slopes(lambda at: evaluate(at, fish, 6.0).value, point)
    np.testing.assert_allclose(evaluate(point, fish, 6.0).gradient, numeric, rtol=1e-5)


def test_limits_are_where_the_profile_likelihood_falls_by_1_92():
    table = measured()
    result = natmort.growth(table)
    length, later, years = table.to_numpy().T

    def nll(others, linf):
        grown = 1 - np.exp(-others[0] * years)
        sd = np.hypot(others[1] * grown, others[2])
        return -norm.logpdf(later, length + (linf - length) * grown, sd).sum()

    for limit in result.estimates.loc[0, ["lower", "upper"]]:
        profile = minimize(nll, result.estimates["estimate"][1:], (limit,), method="Nelder-Mead")
        assert profile.fun - result.nll == pytest.approx(1.92, abs=0.02)


def test_simulated_fish_give_back_their_growth(ocean):
    fish, truth = ocean
    rows = natmort.growth(fish).estimates.set_index("quantity")
    assert ((rows["estimate"] - truth[rows.index]).abs() < 3 * rows["se"]).all()


def test_two_tables_give_the_same_curve_as_one(ocean):
    fish, _ = ocean
    returns = fish.loc[fish["recaptured"] == 1, ["tag_id", "recapture_date", "recapture_length"]]
    joined = natmort.growth(fish[["tag_id", "release_date", "release_length"]], returns=returns)
    # Only the two readers' lengths of a month differ.
    single = natmort.growth(fish)
    np.testing.assert_allclose(
        joined.estimates["estimate"], single.estimates["estimate"], rtol=0.01
    )


@settings(derandomize=True, max_examples=8, deadline=None)
@given(seed=st.integers(0, 1000), stretch=st.floats(0.3, 3), slow=st.floats(0.3, 5))
def test_estimates_follow_the_scales_of_length_and_time(seed, stretch, slow):
    table = measured(120, seed)
    plain = natmort.growth(table).estimates["estimate"]
    scaled = natmort.growth(table * [stretch, stretch, slow]).estimates["estimate"]
    np.testing.assert_allclose(
        scaled, plain * [stretch, 1 / slow, stretch, stretch], rtol=2e-3, atol=2e-3
    )


def test_a_count_is_that_many_like_fish():
    table = measured(50)
    counted, repeated = (
        natmort.growth(table.assign(count=3)),
        natmort.growth(pd.concat([table] * 3)),
    )
    np.testing.assert_allclose(counted.covariance, repeated.covariance, rtol=1e-3)


def test_screening_lists_every_row_that_it_leaves_out(failed):
    table = measured()
    table.loc[0, "recapture_length"] += 60
    table.loc[1:3, "years_at_liberty"] = [0.01, -1, np.nan]
    table.loc[1, "recapture_length"] = table.loc[1, "release_length"]
    table.loc[4, "release_length"] = np.nan
    assert "outliers" in failed(natmort.growth(table))

    result = natmort.growth(table, min_days=10, outliers=4)
    assert not failed(result) and result.returned == 295
    assert list(result.tables["left-out"].frame.sort_values("row")["reason"]) == [
        "an outlier",
        "under 10 days at liberty",
        "a return before its release",
        "no time at liberty",
        "no release length",
    ]


def test_growth_that_never_slows_is_flagged():
    table = measured(100)
    noise = np.random.default_rng(2).normal(0, 1, 100)
    table["recapture_length"] = table["release_length"] + 6 * table["years_at_liberty"] + noise
    assert "no curve" in natmort.growth(table).estimates["flag"][0]


def test_a_curve_that_does_not_suit_is_flagged(failed):
    table = measured(linf_sd=0)
    table["recapture_length"] += 0.03 * (table["release_length"] - 45) ** 2
    assert "shape" in failed(natmort.growth(table))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.head(3), "at least 6 fish"),
        (lambda t: t.drop(columns="years_at_liberty"), "gives no time at liberty"),
        (lambda t: t.drop(columns="recapture_length"), 'column="recapture_length=HEADER'),
        (lambda t: t * [1, 1, 365], 'column="days_at_liberty=years_at_liberty'),
        (lambda t: t * [1, 10, 1], "one unit"),
        (lambda t: t.assign(species=["S", "Y"] * 150), "give 'species'"),
    ],
)
def test_bad_tables_get_a_clear_error(change, message):
    with pytest.raises(natmort.InputError, match=message):
        natmort.growth(change(measured()))


@pytest.mark.parametrize("command", ["growth", "shedding", "reporting", "conditions"])
def test_an_assessments_tag_file_is_refused_by_name(shared, cli, command):
    status, _, errors = cli(command, shared / "data/mfcl/bet-2023.tag")
    assert status == 2 and "assessment's tag file" in errors
