import numpy as np
import pytest

import natmort

SIZED = {"classes": [45, 60], "growth": [80.3, 0.848, 0], "reporting": 0.58, "f": 1, "workers": 1}
# By default `compare` has event effects, where `fit` first asks whether the events differ.
SIZED |= {"event_effects": False}


def exported(result):
    return (
        natmort.export(result, to="ss3", form="vector", ages="0.25:4:0.25")
        .estimates["estimate"]
        .to_numpy()
    )


@pytest.mark.parametrize("splits", [(2007, 2010), (2010, 2007)])
def test_the_average_has_the_periods_of_the_model_with_the_weight(simulated, rows, splits):
    fish = simulated(calm=True, releases=20000, events=24, m=0.5, f=0.5, split=2010, m_change=2)
    settings = {"m": "period", "f": 1, "reporting": 0.58}
    both = natmort.compare(fish, vary={"split": splits}, workers=1, **settings)
    best = natmort.fit(fish, split=2010, **settings)
    assert rows(both)["period"].tolist() == rows(best)["period"].tolist()
    assert rows(both)["estimate"].tolist() == pytest.approx(rows(best)["estimate"].tolist())


@pytest.mark.parametrize("formulas", [("lorenzen", "power"), ("power", "size"), ("size", "1")])
def test_an_average_is_exported_as_the_weighted_mean_of_its_models(simulated, formulas):
    fish = simulated(calm=True, releases=3000, events=16, m=1.5, m_at=50, m_power=-0.7, f=0.8)
    both = natmort.compare(fish, vary={"m": formulas}, **SIZED)
    weights = both.tables["models"].frame.sort_values("model")["weight"].to_numpy()
    assert weights.min() > 0.005
    each = [exported(natmort.fit(fish, m=own, **SIZED)) for own in formulas]
    assert exported(both) == pytest.approx(np.exp(weights @ np.log(each)), rel=0.02)


def test_a_curve_is_exported_along_its_own_shape(simulated):
    fish = simulated(calm=True, releases=9000, events=12, m=1.5, m_at=50, m_power=-1, f=0.8)
    one = exported(
        natmort.fit(fish.query("release_length < 60"), m="lorenzen", **SIZED | {"classes": [60]})
    )
    lengths = 80.3 * -np.expm1(-0.848 * (np.arange(0.25, 4.1, 0.25) + 0.125))
    assert one * lengths == pytest.approx(one[0] * lengths[0])


@pytest.mark.parametrize(
    "vary", [{"reporting": [0.4, 0.58]}, {"shedding_rate": [0, 0.2], "reporting": [0.58]}]
)
def test_inputs_that_the_returns_cannot_judge_are_not_averaged(ocean, rows, failed, vary):
    result = natmort.compare(ocean, m=1, f=1, vary=vary, workers=1)
    first = natmort.fit(ocean, m=1, f=1, **{name: own[0] for name, own in vary.items()})
    assert rows(result)["estimate"].item() == pytest.approx(rows(first)["estimate"].item())
    assert result.tables["models"].frame["group"].tolist() == [1, 2]
    assert "groups" in failed(natmort.export(result, to="ss3"))
