"""Results of real analyses, saved and then handed on."""

import numpy as np
import pytest

import natmort

GROWTH = (80.3, 0.848, -0.1)
MATURITY = "logistic:l50=50,slope=0.25"


@pytest.fixture(scope="module")
def fish():
    return natmort.simulate(seed=2, releases=20_000, events=12).tables["fish"].frame


def fit(fish, **options):
    settings = {"growth": GROWTH, "reporting": 0.58, "classes": [41, 51, 61], "f": "size+time"}
    return natmort.fit(fish, **settings | options)


@pytest.mark.parametrize(
    "shape", [{"m": "lorenzen"}, {"m": "power"}, {"m": "two-stage", "maturity": MATURITY}]
)
def test_a_smooth_fit_is_exported_along_its_own_curve(fish, shape):
    result = fit(fish, **shape)
    rows = natmort.export(result, to="mfcl", ages="0.25:1.5:0.25").estimates
    lengths = GROWTH[0] * (1 - np.exp(-GROWTH[1] * (rows["age"] - GROWTH[2])))
    curve = result.tables["m-by-length"].frame
    for column, tolerance in (("estimate", 0.01), ("lower", 0.05), ("upper", 0.05)):
        expected = np.exp(
            np.interp(np.log(lengths), np.log(curve["length"]), np.log(curve[column]))
        )
        assert rows[column].tolist() == pytest.approx(expected, rel=tolerance)


def test_a_fit_by_size_reaches_both_commands_with_its_intervals(fish):
    result = fit(fish, profile="reporting=0.5,0.7")
    classes = result.estimates.query("quantity == 'M'")[["estimate", "lower", "upper"]]
    rows = natmort.export(result, to="ss3", ages="0:3:0.25").estimates[classes.columns]
    assert rows.round(9).drop_duplicates().to_numpy() == pytest.approx(classes.to_numpy())

    impact = natmort.impact(
        result, maturity=MATURITY, weight=(2e-5, 3), selectivity="knife-edge:length=35", f=0.5
    )
    row = impact.estimates.iloc[0]
    assert row["lower"] < row["estimate"] < row["upper"]
    assert {check.name for check in impact.checks} > {check.name for check in result.checks}


def test_a_cohort_profile_keeps_its_verdict_on_each_value():
    ocean = natmort.simulate(ocean="bigeye", tag_types="archival=1", releases=10_000)
    result = natmort.cohort(
        ocean.tables["fish"].frame,
        reporting="archival:purse seine=0.71,archival:longline=0.47",
        breaks=[1.25, 3.25, 6.5],
        profile="archival:purse seine=0.1,0.71",
    )
    impact = natmort.impact(result, stock="yft-wcpo", selectivity="knife-edge:age=1", f=0.2)
    rows = impact.estimates.query("quantity == 'f_msy'")
    assert rows["flag"].str.contains("ruled out").tolist() == [False, True, False]
    assert rows["estimate"].iloc[2] == pytest.approx(rows["estimate"].iloc[0], rel=1e-3)
    assert set(impact.estimates["source"][impact.details["shown_rows"]]) == set(rows["source"][::2])
