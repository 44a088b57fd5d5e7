import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import natmort
from natmort.experiments.shedding_model import DoubleTags, evaluate


def double_tagged(count=2000, seed=1, at_release=0.1, rate=0.3):
    """Fish that lose each tag for itself; those that lose both are never seen."""
    rng = np.random.default_rng(seed)
    years = rng.exponential(1, count)
    tags = rng.binomial(2, (1 - at_release) * np.exp(-rate * years))
    return pd.DataFrame({"years_at_liberty": years, "tags_returned": tags})[tags > 0]


@pytest.mark.parametrize(
    ("model", "values", "nll"),
    [
        ("continuous", [0, 0.16886], 53.4642),
        ("at-release", [0.13, 0], 60.9503),
        ("both", [0.0051, 0.1622], 53.4368),
    ],
)
def test_kelp_bass_repeats_the_reference_values(shared, model, values, nll):
    result = natmort.shedding(shared / "data/tables/kelp-bass-double-tags.csv", model=model)
    assert list(result.estimates["quantity"]) == ["shedding", "shedding_rate"]
    np.testing.assert_allclose(result.estimates["estimate"], values, atol=6e-5)
    assert result.returned == 113 and result.nll == pytest.approx(nll, abs=1e-4)
    assert len(result.tables["left-out"].frame) == 3


@settings(derandomize=True, max_examples=15, deadline=None)
@given(one=st.integers(3, 300), both=st.integers(3, 300))
def test_loss_at_release_has_a_closed_form(one, both):
    table = pd.DataFrame({"days_at_liberty": 50, "tags_returned": [1, 2], "count": [one, both]})
    row = natmort.shedding(table, model="at-release").estimates.iloc[0]
    assert row["estimate"] == pytest.approx(one / (one + 2 * both), abs=1e-5)

    def log_likelihood(loss):
        return binom.logpmf(both, one + both, (1 - loss) / (1 + loss))

    for limit in (row["lower"], row["upper"]):
        assert log_likelihood(row["estimate"]) - log_likelihood(limit) == pytest.approx(
            1.92, abs=0.02
        )


def test_gradient_matches_finite_differences(slopes):
    years, tags = double_tagged(60).to_numpy().T
    fish, point = DoubleTags(years, tags == 2, np.ones(len(tags))), np.array([0.05, 0.4])
    numeric = slopes(lambda at: evaluate(at, fish).value, point)
    np.testing.assert_allclose(evaluate(point, fish).gradient, numeric, rtol=1e-5)


def test_simulated_fish_give_back_their_shedding_and_single_tags_are_left_out(ocean):
    fish, truth = ocean
    result = natmort.shedding(fish)
    rows = result.estimates.set_index("quantity")
    assert ((rows["estimate"] - truth[rows.index]).abs() < 3 * rows["se"]).all()
    assert result.returned + len(result.tables["left-out"].frame) == fish["recaptured"].sum()

    returns = fish.loc[fish["recaptured"] == 1, ["tag_id", "recapture_date", "tags_returned"]]
    joined = natmort.shedding(fish[["tag_id", "release_date", "tags_released"]], returns=returns)
    np.testing.assert_allclose(joined.estimates["estimate"], rows["estimate"], rtol=0.02)


def test_by_tagger_finds_the_clumsy_one_and_shares_errors_with_the_overall_fit():
    deft, clumsy = double_tagged(at_release=0.05), double_tagged(seed=2, at_release=0.2)
    result = natmort.shedding(
        pd.concat([deft.assign(Tagger="A"), clumsy.assign(Tagger="B")]), by="Tagger"
    )
    assert list(result.estimates["tagger"].fillna("")) == ["", "", "A", "A", "B", "B"]
    np.testing.assert_allclose(
        result.covariance[4:, 4:], natmort.shedding(clumsy).covariance, rtol=1e-4
    )
    assert "Shedding differs by tagger" in result.findings[-1]
    assert not result.covariance[2:4, 4:].any() and result.covariance[0, 2] > 0
    assert np.linalg.eigvalsh(result.covariance).min() > -1e-12


def test_the_wrong_model_is_flagged(failed):
    assert not failed(natmort.shedding(double_tagged()))
    result = natmort.shedding(double_tagged(), model="at-release")
    assert failed(result) == {"model"} and result.estimates["flag"][0]


def test_no_tag_lost_gives_zero_with_an_upper_limit():
    rows = natmort.shedding(double_tagged(100, at_release=0, rate=0)).estimates
    # With 100 fish that kept both, 100 log((1 + a) / (1 - a)) = 1.92.
    assert rows["upper"][0] == pytest.approx(np.tanh(0.0096), rel=0.01)
    assert (rows["estimate"] == 0).all() and (rows["se"] > 0).all() and not rows["flag"].any()


def test_no_fish_with_both_tags_is_flagged(failed):
    result = natmort.shedding(double_tagged(100).assign(tags_returned=1))
    assert "both tags" in failed(result) and result.estimates["flag"].all()


def test_one_time_at_liberty_cannot_separate_the_losses(noted):
    result = natmort.shedding(double_tagged(300).assign(years_at_liberty=1.0))
    assert "times at liberty" in noted(result)
    assert (result.estimates["lower"] == 0).all() and (result.estimates["se"] < 1).all()


@pytest.mark.parametrize(
    "change", [{"tags_released": 1}, {"tags_returned": np.nan}, {"tags_returned": 0}]
)
def test_no_double_tagged_return_is_a_clear_error(change):
    with pytest.raises(natmort.InputError, match="no usable return of a double-tagged fish"):
        natmort.shedding(double_tagged(50).assign(**change))
