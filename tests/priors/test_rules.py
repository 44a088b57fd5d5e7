"""Slips in what `prior` is given, growth's error, and what a later command can tell from it."""

import numpy as np
import pytest

import natmort
from natmort.inputs.mortality_sources import mortality_of


def outcome(result, name):
    return next((check.outcome for check in result.checks if check.name == name), None)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"growth": "450,0.3,-0.5"}, "caution"),
        ({"growth": "45,0.3,-0.5"}, "passed"),
        # Atlantic bluefin, a thresher shark and dolphinfish.
        ({"growth": "315,0.09,-1.1"}, "note"),
        ({"growth": "465,0.13,-2.9"}, "note"),
        ({"growth": "170,2,0"}, "passed"),
        ({"growth": "220,0.3,-0.5", "maturity": "logistic:l50=14,slope=1"}, "caution"),
        # Neither this adult M nor this shape depends on the unit.
        ({"growth": "450,0.3,-0.5", "max_age": 12, "shape": "length-inverse"}, "note"),
    ],
)
def test_growth_in_millimetres_fails_where_m_rests_on_it(settings, expected):
    result = natmort.prior(**settings)
    assert outcome(result, "length units") == expected
    assert result.estimates["flag"].astype(bool).any() == (expected == "caution")


@pytest.mark.parametrize(
    ("ages", "expected"),
    [
        ("22,5", "caution"),
        ("female=13,5,male=15", "caution"),
        ("3,5", "note"),
        ("5,22", None),
        ("18,11", None),
        ("22.5", None),
    ],
)
def test_a_decimal_comma_in_a_maximum_age_is_questioned(ages, expected):
    assert outcome(natmort.prior(max_age=ages), "decimal comma") == expected


def test_the_error_of_k_widens_an_estimator_that_is_proportional_to_it():
    result = natmort.prior(growth="80,0.2", growth_se="0,0.06", estimator="jensen-growth")
    assert result.details["log_sd"] == pytest.approx(np.hypot(0.85, np.log(1.3)))


def test_the_error_of_k_widens_an_ogive_away_from_its_reference_age():
    settings = {"max_age": 20, "shape": "length-inverse", "reference_age": 10, "ages": "1:10:9"}
    rows = natmort.prior(growth="80,0.2,0", growth_se="5,0.06", **settings).estimates[1:]

    def ratio(k):
        return np.expm1(-10 * k) / np.expm1(-k)

    expected = [np.hypot(0.31, np.log(ratio(0.26) / ratio(0.2))), 0.31]
    assert (rows["se"] / rows["estimate"]).tolist() == pytest.approx(expected, rel=1e-4)
    assert np.log(rows["upper"] / rows["lower"]).tolist() == pytest.approx(
        3.92 * np.array(expected), rel=0.02
    )


@pytest.mark.parametrize(("scale", "young"), [(None, False), ("0.25-1", True), ("4-9", False)])
def test_a_saved_prior_tells_its_shapes_apart_and_the_fish_it_was_scaled_to(scale, young, tmp_path):
    shapes = ["two-stage", "lorenzen", "length-inverse"]
    result = natmort.prior(stock="yft-wcpo", max_age=15, shape=shapes, scale_ages=scale)
    result.save(tmp_path / "prior")
    scenarios = mortality_of(natmort.load(tmp_path / "prior")).scenarios([], None)
    assert [scenario.factors["shape"] for scenario in scenarios] == shapes
    for scenario, is_scaled in zip(scenarios, (False, True, True), strict=True):
        rows = result.estimates[result.estimates["shape"] == scenario.factors["shape"]]
        ogive = scenario.by_sex["both"].ogive
        assert ogive.at(rows["age"].to_numpy()) == pytest.approx(rows["estimate"].to_numpy())
        assert ogive.scaled_to_young == (young and is_scaled)
        assert (ogive.scale_ages is not None) == bool(scale and is_scaled)
