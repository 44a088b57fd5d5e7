"""The models against the simulator: small seeded versions of docs/validation.md."""

import numpy as np
import pytest

import natmort

TRUE_M, TRUE_F = [3, 1.6, 1.2, 1.5, 1.8], [0.8, 1.2, 1, 0.7, 0.5]
FIT = {"classes": "41,51,61,71", "growth": "80.3,0.848", "reporting": 0.58}
NO_VARIATION = {"linf_sd": 0, "mixing_sd": 0, "event_sd": 0, "quarter_sd": 0}
HAMPTON = {"preset": "hampton-2000", "mixing": 3, "intervals": "hessian"}


def mean_m(own, flags):
    """Over six oceans, since one of 500,000 fish still leaves each M an error of 2%."""
    fitted = []
    for seed in range(1, 7):
        ocean = natmort.simulate(
            releases=500_000, event_length_sd=0, fish_length_sd=11, seed=seed, **NO_VARIATION | own
        )
        estimates = natmort.fit(ocean.tables["fish"].frame, **FIT, **flags).estimates
        estimates = estimates.query("quantity in ('M', 'F')")
        # Few fish are still small after mixing, so their F is known only to its own error.
        assert ((estimates["estimate"] - [*TRUE_M, *TRUE_F]).abs() < 4 * estimates["se"]).all()
        fitted.append(estimates["estimate"][:5])
    return np.mean(fitted, axis=0)


@pytest.mark.parametrize(
    ("own", "flags"),
    [
        ({}, HAMPTON),
        ({}, {"preset": "peatman-2022", "mixing": 3}),
        ({"transition_sd": 4}, {"preset": "peatman-2022", "model": "brownie", "transition_sd": 4}),
    ],
    ids=["attrition-2000", "attrition-2022", "brownie-2022"],
)
def test_a_published_model_recovers_fish_that_follow_its_assumptions(own, flags):
    np.testing.assert_allclose(mean_m(own, flags), TRUE_M, rtol=0.05)


def test_substeps_remove_the_error_of_holding_a_class_for_a_month():
    np.testing.assert_allclose(mean_m({}, HAMPTON | {"substeps": 8}), TRUE_M, rtol=0.025)


def test_the_default_covers_the_truth_in_the_test_ocean():
    result = natmort.validate(replicates=20, workers=1)
    assert [check.name for check in result.checks if not check.passed] == []
    assert result.tables["scores"].frame["coverage"].mean() >= 0.9


def test_the_published_attrition_intervals_do_not():
    result = natmort.validate(replicates=5, workers=1, preset="peatman-2022", mixing=3)
    assert result.tables["scores"].frame["coverage"].mean() < 0.75


def test_the_test_of_change_is_quiet_when_nothing_changes():
    result = natmort.validate(
        replicates=12, releases=20_000, workers=1, m="size+period", split=2009
    )
    tests = result.tables["rejections"].frame.set_index(["quantity", "factor"])
    # Of twelve tests at 5%, more than two reject one time in fifty.
    assert tests.loc[("M", "period"), "rejected"] <= 2 / 12
