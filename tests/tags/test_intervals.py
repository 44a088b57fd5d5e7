import functools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort.inference.jackknife import jackknife_of


def log_errors(rows):
    return (rows["se"] / rows["estimate"]).to_numpy()


@pytest.mark.parametrize("settings", [{}, {"model": "brownie", "likelihood": "negbin"}])
def test_one_step_jackknife_is_close_to_refitting_without_each_event(ocean, estimated, settings):
    found = estimated(ocean, **settings)
    fit, event = found.fit, found.model.layout.event_of_row
    one_step = jackknife_of(fit, event, np.eye(len(fit.parameters))[:5]).moves
    refits = []
    for left_out in range(event.max() + 1):
        counts = fit.problem.counts.repeated((event != left_out).astype(float))
        without = replace(fit.problem, counts=counts)
        refits.append(without.refit(fit.parameters).parameters[:5] - fit.parameters[:5])
    assert np.corrcoef(one_step.ravel(), np.ravel(refits))[0, 1] > 0.95
    assert one_step.std(axis=0) == pytest.approx(np.std(refits, axis=0), rel=0.25)


def test_the_methods_agree_where_fish_are_independent(simulated, fit_ocean, rows):
    fish = simulated(calm=True, releases=30000, events=60, m=1, f=0.6)
    simple = {"m": 1, "f": 1, "replicates": 200}
    hessian = rows(fit_ocean(fish, intervals="hessian", **simple)).iloc[0]
    for settings in ({}, {"intervals": "profile"}, {"intervals": "bootstrap"}):
        other = rows(fit_ocean(fish, **simple | settings)).iloc[0]
        width = (other["upper"] - other["lower"]) / (hessian["upper"] - hessian["lower"])
        assert width == pytest.approx(1, abs=0.3)
        assert other["lower"] < hessian["estimate"] < other["upper"]


def test_a_bootstrap_of_fish_matches_the_multinomial_hessian(simulated, fit_ocean):
    fish = simulated(calm=True, releases=10000, events=6, m=1, f=0.6)
    simple = {"m": 1, "f": 1, "likelihood": "multinomial", "event": "all", "mixing": 0}
    hessian = fit_ocean(fish, intervals="hessian", **simple)
    drawn = fit_ocean(fish, intervals="bootstrap", resample="fish", replicates=300, **simple)
    assert log_errors(drawn.estimates) == pytest.approx(log_errors(hessian.estimates), rel=0.15)


def test_a_seed_gives_the_same_bootstrap(ocean, fit_ocean):
    first, again, other = (
        fit_ocean(ocean, intervals="bootstrap", replicates=20, seed=seed, reporting_se=0.03)
        for seed in (5, 5, 6)
    )
    pd.testing.assert_frame_equal(first.estimates, again.estimates)
    assert not np.allclose(first.estimates["lower"], other.estimates["lower"])


@pytest.mark.parametrize(
    ("uncertain", "source", "low", "high"),
    [
        ({"reporting_se": 0.03}, "reporting", {"reporting": 0.55}, {"reporting": 0.61}),
        ({"growth_se": [3, 0]}, "growth", {"growth": [77.3, 0.848]}, {"growth": [83.3, 0.848]}),
        (
            {"shedding": 0.1, "shedding_se": 0.05},
            "shedding",
            {"shedding": 0.05},
            {"shedding": 0.15},
        ),
    ],
)
def test_an_inputs_variance_is_what_refits_show(
    ocean, fit_ocean, rows, uncertain, source, low, high
):
    # Refits would also move the variances of event effects, and the knots of a curve of F.
    fit = functools.partial(fit_ocean, ocean, event_effects=False, f="size+time")
    result = fit(**uncertain)
    below, above = (np.log(rows(fit(**own))["estimate"]) for own in (low, high))
    added = np.sqrt(result.tables["variance"].frame[source]) * log_errors(rows(result))
    assert added.tolist() == pytest.approx((abs(above - below) / 2).tolist(), rel=0.2, abs=0.01)


@pytest.mark.parametrize("intervals", ["jackknife", "hessian", "profile", "bootstrap"])
def test_every_method_carries_an_uncertain_reporting_rate(simulated, fit_ocean, rows, intervals):
    fish = simulated(calm=True, releases=30000, events=30, m=1, f=0.6)
    settings = {"m": 1, "f": 1, "mixing": 0, "intervals": intervals, "replicates": 200}
    f = rows(fit_ocean(fish, reporting_se=0.058, **settings), "F").iloc[0]
    # F is returns over reporting, so a tenth's error in the one is a tenth's in the other.
    assert np.log(f["upper"] / f["lower"]) / 3.92 == pytest.approx(0.1, rel=0.15)


def test_side_studies_bring_their_estimates_and_errors(fit_ocean, rows):
    truth = natmort.simulate(
        releases=60000, seeded=200, measured=0.1, double_tagged=0.1, shedding=0.1, taggers=6,
        stations=2, damaged=0.1,
    )  # fmt: skip
    fish = truth.tables["fish"].frame
    studies = {
        "growth": natmort.growth(fish),
        "shedding": natmort.shedding(fish),
        "reporting": natmort.reporting(truth.tables["seeded"].frame),
        "corrections": natmort.conditions(fish),
    }
    result = fit_ocean(fish, linf_sd=None, **studies)
    shares = result.tables["variance"].frame.set_index("of")
    assert (shares[["returns", *studies]] > 0).all(axis=None)
    assert shares.sum(axis=1).tolist() == pytest.approx([1] * 5)
    m = rows(result)
    assert (abs(np.log(m["estimate"] / [3, 1.6, 1.2, 1.5, 1.8])) < 3 * log_errors(m)).all()
    drawn = rows(fit_ocean(fish, linf_sd=None, intervals="bootstrap", replicates=40, **studies))
    assert np.median(log_errors(drawn) / log_errors(m)) == pytest.approx(1, abs=0.4)


def test_a_profile_over_reporting_matches_separate_fits(ocean, fit_ocean, rows):
    plain = {"likelihood": "multinomial", "smooth": False, "f": "size", "intervals": "hessian"}
    result = fit_ocean(ocean, profile="reporting=0.5:0.7:0.2", **plain)
    low, high = (fit_ocean(ocean, reporting=rate, **plain) for rate in (0.5, 0.7))
    profile, m = result.tables["profile"].frame, result.tables["profile-m"].frame
    assert np.diff(profile["nll"]).item() == pytest.approx(high.nll - low.nll, abs=1e-3)
    parts = profile.filter(like="releases").diff().iloc[1]
    assert parts.sum() == pytest.approx(high.nll - low.nll, abs=1e-3)
    at_high = m.query("value == 0.7")["estimate"].tolist()
    assert at_high == pytest.approx(rows(high)["estimate"].tolist(), rel=1e-3)


def test_a_right_prior_narrows_adult_m_and_a_wrong_one_conflicts(simulated, fit_ocean, failed):
    few_adults = fit_ocean(simulated(releases=6000), prior=natmort.prior(max_age=3))
    tags, prior, both = few_adults.tables["prior"].frame.eval("upper / lower")
    assert both < min(tags, prior)
    assert "prior conflict" not in failed(few_adults)
    wrong = fit_ocean(simulated(), prior=natmort.prior(max_age=15))
    assert "prior conflict" in failed(wrong)
    assert "prior conflicts" in wrong.estimates["flag"][4]


def test_a_reward_study_gives_its_rate_to_standard_tags_alone(simulated, fit_ocean, rows):
    rewards = {"rewards": "10=0.6,20=0.1,100=0.3", "reporting": "0.4,100=1"}
    fish = simulated(calm=True, m=1, f=0.6, **rewards)
    reporting = natmort.reporting(fish, high_reward=100)
    m = rows(fit_ocean(fish, m=1, f=1, reporting=reporting, where="reward=10,100")).iloc[0]
    assert abs(m["estimate"] - 1) < 3 * m["se"] < 0.1
    with pytest.raises(natmort.InputError, match='where="reward=10,100'):
        fit_ocean(fish, reporting=reporting)


def test_seeded_rates_by_fishery_split_the_fit(fit_ocean, rows):
    fisheries = {"fishery_f": {"line": "0.3", "seine": "0.6"}, "reporting": "0.7,line=0.3"}
    truth = natmort.simulate(m=1, seeded=4000, **fisheries)
    reporting = natmort.reporting(truth.tables["seeded"].frame, by="fishery")
    f = rows(fit_ocean(truth.tables["fish"].frame, m=1, f=1, reporting=reporting), "F")
    assert (abs(f["estimate"] - [0.3, 0.6]) < 3 * f["se"]).all()


def test_a_prior_for_one_age_follows_its_curve_to_the_adults(ocean, fit_ocean):
    prior = natmort.prior(
        max_age=4, growth="80.3,0.848,0", shape="length-inverse", reference_age=0.5
    )
    table = fit_ocean(ocean, m="lorenzen", prior=prior, adult_length=70).tables["prior"].frame
    length = 80.3 * (1 - np.exp(-0.848 * 0.5))
    assert table["estimate"][1] == pytest.approx(5.4 / 4 * length / 70)


def test_a_bootstrap_of_few_replicates_says_so(ocean, fit_ocean, failed):
    assert "replicates" in failed(fit_ocean(ocean, m=1, f=1, intervals="bootstrap", replicates=20))


@pytest.mark.parametrize(("age", "fails"), [(0.5, True), (3, False)])
def test_one_m_cannot_take_a_prior_for_young_fish(ocean, fit_ocean, failed, age, fails):
    prior = natmort.prior(
        max_age=4, growth="80.3,0.848,0", shape="length-inverse", reference_age=age
    )
    assert ("prior ages" in failed(fit_ocean(ocean, m=1, f=1, prior=prior))) == fails
