import numpy as np
import pytest

from natmort.inputs.mortality_sources import mortality_of


def test_a_spline_follows_a_trough(simulated, fit_ocean, rows):
    lengths, m = [35, 45, 55, 65, 75], [3, 1.2, 0.6, 0.9, 1.6]
    fish = simulated(releases=100000, events=30, release_years=3, m_at=lengths, m=m, seed=5)
    result = fit_ocean(fish, m="spline", f="size+time", follow="3y")
    found = rows(result).iloc[1:]
    truth = np.interp(found["length"], lengths, m)
    assert found["estimate"].to_numpy() == pytest.approx(truth, rel=0.3)
    assert found["estimate"].argmin() == 1
    assert [own.outcome for own in result.checks if own.name == "outgrown"] == ["note"]
    # The next command draws the same curve from the knots.
    handed_on = mortality_of(result).at(found["length"].to_numpy(), "length")
    assert handed_on.values.value == pytest.approx(found["estimate"].to_numpy(), rel=1e-6)


def test_a_spline_by_age_follows_a_falling_m(simulated, fit_ocean, rows):
    ages, m = [0, 2, 4, 8], [1.2, 0.7, 0.4, 0.4]
    fish = simulated(
        releases=60000, events=20, release_years=3, rates_by="age", release_ages="1,2,3",
        m_at=ages, m=m, f=0.3, classes="2,3,4", seed=6,
    )  # fmt: skip
    result = fit_ocean(fish, m="spline(age)", classes=(), age_classes="2,3,4", reporting_se=0.01)
    curve = result.tables["m-by-age"].frame.query("1.5 < age < 5")
    truth = np.interp(curve["age"], ages, m)
    assert curve["estimate"].to_numpy() == pytest.approx(truth, rel=0.3)
    handed_on = mortality_of(result).at(curve["age"].to_numpy(), "age")
    assert handed_on.values.value == pytest.approx(curve["estimate"].to_numpy(), rel=1e-6)
