"""What each term and constraint does to a fit, on fish whose truth is known."""

import numpy as np
import pandas as pd
import pytest

TRUE_M = [3, 1.6, 1.2, 1.5, 1.8]


def covers(rows, truth):
    """Within three errors on the log scale."""
    rows = rows[~rows["quantity"].isin(["survival", "exploitation"])]
    return (abs(np.log(rows["estimate"] / truth)) < 3 * rows["se"] / rows["estimate"]).all()


def test_losses_and_undated_returns_are_allowed_for(simulated, fit_ocean, rows):
    losses = {"shedding": 0.1, "tag_mortality": 0.15, "shedding_rate": 0.3}
    fish = simulated(calm=True, releases=200000, undated=0.2, **losses)
    allowed = fit_ocean(fish, f="size", **losses)
    assert covers(rows(allowed), TRUE_M)
    assert not covers(rows(fit_ocean(fish, f="size")), TRUE_M)
    assert any("have no date" in note for note in allowed.notes)


@pytest.mark.parametrize("step", ["month", "quarter", "year"])
def test_constant_rates_come_back_in_any_step(simulated, fit_ocean, step):
    fish = simulated(calm=True, releases=30000, m=0.6, f=0.4)
    assert covers(fit_ocean(fish, m=1, f=1, step=step, mixing=0).estimates, [0.6, 0.4])


def test_steps_after_last_are_unobserved_not_zero(simulated, fit_ocean):
    fish = simulated(calm=True, releases=40000, m=0.6, f=0.4, release_years=2)
    early = fit_ocean(fish, m=1, f=1, last="2008-06")
    assert covers(early.estimates, [0.6, 0.4])
    assert early.returned < (fish["recapture_date"] < "2008-07-01").sum()


def test_reporting_by_fishery_splits_f(simulated, fit_ocean, rows):
    fish = simulated(
        calm=True, m=1, fishery_f={"line": "0.3", "seine": "0.6"}, reporting="0.7,line=0.2"
    )
    rates = pd.DataFrame({"fishery": ["Line", "seine"], "reporting": [0.2, 0.7]})
    result = fit_ocean(fish, m=1, f=1, reporting=rates)
    assert rows(result, "F")["fishery"].tolist() == ["line", "seine"]
    assert covers(result.estimates, [1, 0.3, 0.6, 0.9])


def test_grouped_fisheries_share_an_f(simulated, fit_ocean, rows):
    fish = simulated(calm=True, m=1, fishery_f={"a": "0.2", "b": "0.3", "c": "0.4"})
    groups = pd.DataFrame({"fishery": ["a", "b", "c"], "group": ["near", "near", "far"]})
    rates = pd.DataFrame({"fishery": ["a", "b", "far"], "reporting": 0.58})
    f = rows(fit_ocean(fish, m=1, f=1, fisheries=groups, reporting=rates), "F")
    assert f["fishery"].tolist() == ["far", "near"]
    assert covers(f, [0.4, 0.5])


def test_effort_carries_a_change_in_f(simulated, fit_ocean, rows):
    fish = simulated(calm=True, m=1, f=0.3, split=2009, f_change=3)
    years = np.arange(2006, 2017)
    effort = pd.DataFrame({"year": years, "effort": np.where(years < 2009, 100, 300)})
    result = fit_ocean(fish, m=1, f="effort", effort=effort)
    assert covers(rows(result), 1)
    through_time = result.tables["f-by-time"].frame
    assert covers(through_time, np.where(through_time["decimal_year"] < 2009, 0.3, 0.9))


def test_power_finds_its_exponent_and_lorenzen_fixes_it(simulated, fit_ocean, rows):
    fish = simulated(calm=True, releases=150000, m=1.5, m_at=50, m_power=-1, f=0.8)
    exponent = rows(fit_ocean(fish, m="power", f=1), "M_exponent").iloc[0]
    assert abs(exponent["estimate"] + 1) < 3 * exponent["se"] < 0.5
    m = rows(fit_ocean(fish, m="lorenzen", f=1))
    assert covers(m, 1.5 * 50 / m["length"])
    assert np.ptp(m["estimate"] * m["length"]) < 1e-9


def test_two_stage_finds_both_stages(simulated, fit_ocean, rows):
    lengths = np.arange(15.0, 110.0)
    mature = 1 / (1 + np.exp(-0.3 * (lengths - 55)))
    m = 2 * (lengths / 45) ** -1.5 * (1 - mature) + 0.8 * mature
    fish = simulated(calm=True, releases=150000, m=m, m_at=lengths, f=0.8)
    shape = {"maturity": "logistic:l50=55,slope=0.3", "first_mature": 45}
    result = fit_ocean(fish, m="two-stage", f=1, **shape)
    assert covers(rows(result, "M_juvenile"), 2)
    assert covers(rows(result, "M_adult"), 0.8)


def test_m_by_age_from_lengths(simulated, fit_ocean, rows):
    truth = {"rates_by": "age", "classes": [1, 2], "m": [2, 1, 0.5], "f": 0.6}
    fish = simulated(calm=True, growth="80.3,0.848,0", linf_sd=0, releases=100000, **truth)
    fish = fish.drop(columns="release_age", errors="ignore")
    result = fit_ocean(fish, m="age", f=1, growth="80.3,0.848,0", age_classes=[1, 2], classes=[])
    assert covers(rows(result), truth["m"])


def test_classes_share_a_parameter_in_one_programme(simulated, fit_ocean, rows):
    fish = simulated(releases=20000, events=24, programmes="A,B")
    m = rows(fit_ocean(fish, m="size:programme", share_m=["B:51-71"]))
    assert m.groupby("programme")["estimate"].nunique().to_dict() == {"A": 5, "B": 4}
    assert m.query("programme == 'B' and 51 <= size_from < 71")["estimate"].nunique() == 1


@pytest.mark.parametrize("smooth", [True, False])
def test_no_class_has_more_f_than_the_peak(ocean, fit_ocean, rows, smooth):
    free = rows(fit_ocean(ocean, smooth=smooth), "F")["estimate"].to_numpy()
    capped = rows(fit_ocean(ocean, smooth=smooth, selectivity_peak=65), "F")["estimate"].to_numpy()
    assert free.max() > 1.1 * free[3]
    assert capped.max() == pytest.approx(capped[3])


def test_spellings_of_one_model_agree(simulated, fit_ocean):
    fish = simulated(releases=20000, events=24, programmes="A,B")
    spellings = ["size:programme", "size*programme", "1 + Programme + size + programme:size"]
    first, *others = (fit_ocean(fish, m=formula) for formula in spellings)
    for other in others:
        assert (other.nll, other.n_parameters) == (pytest.approx(first.nll), first.n_parameters)


def test_a_split_by_release_differs_from_one_by_calendar(simulated, fit_ocean, rows):
    change = {"split": 2009, "split_by": "release"}
    fish = simulated(calm=True, releases=100000, m=0.5, f=0.4, m_change=2, **change)
    assert covers(rows(fit_ocean(fish, m="period", f=1, **change)), [0.5, 1])
    assert not covers(rows(fit_ocean(fish, m="period", f=1, split=2009)), [0.5, 1])
