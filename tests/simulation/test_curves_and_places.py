"""Smooth rates, frailty and movement, against integrals and the laws of diffusion."""

import numpy as np
import pytest
from scipy import integrate

import natmort

STEADY = {"mixing_months": 0, "event_sd": 0, "quarter_sd": 0, "reporting": 1}
ALIKE = STEADY | {"linf_sd": 0, "event_length_sd": 0, "fish_length_sd": 0, "release_length": 35}
# Each fish is its own event, in an even fishery, and few reach a wall.
SWIMMERS = ALIKE | {"releases": 6000, "events": 6000, "release_years": 1, "return_years": 3}
SWIMMERS |= {"diffusion": 20, "patchiness": 0, "m": 0, "f": 1}


def fish_of(**settings):
    return natmort.simulate(**settings).tables["fish"].frame


def journeys(**settings):
    """Months at liberty, and miles east and north."""
    back = fish_of(**SWIMMERS | settings).query("recaptured == 1")
    months = (back["recapture_date"] - back["release_date"]).dt.days / 30.44
    east = back["recapture_longitude"] % 360 - back["release_longitude"] % 360
    return months, 60 * east, 60 * (back["recapture_latitude"] - back["release_latitude"])


def test_a_dome_in_f_returns_what_its_integral_says():
    points, rates = [30, 50, 60, 75], [0.1, 1.2, 0.9, 0.05]

    def change(years, state):
        f = np.interp(80.3 - 45.3 * np.exp(-0.848 * years), points, rates)
        return [-(f + 0.5) * state[0], f * state[0]]

    caught = integrate.solve_ivp(change, (0, 20), [1, 0], max_step=0.05).y[1, -1]
    fish = fish_of(**ALIKE, f=rates, f_at=points, m=0.5, return_years=14, releases=40_000)
    assert fish["recaptured"].mean() == pytest.approx(caught, abs=0.01)


def test_frail_fish_die_by_their_length():
    fish = fish_of(**STEADY, m=0, f=20, releases=30_000, frailty="35=0.8,45=0")
    lives = 1 - np.interp(fish["release_length"], [35, 45], [0.8, 0])
    assert fish["recaptured"][lives == 1].all()
    assert np.polyfit(lives, fish["recaptured"], 1) == pytest.approx([1, 0], abs=0.03)


@pytest.mark.parametrize(
    "bad", [{"frailty": "45=0,35=0.8"}, {"frailty": "small=0.8"}, {"drift": 5}, {"f_at": "40,50"}]
)
def test_a_curve_that_cannot_be_read_is_refused(bad):
    with pytest.raises(natmort.InputError, match=next(iter(bad))):
        natmort.simulate(**bad)


def test_places_spread_as_diffusion_says_and_lie_in_the_sea():
    months, east, north = journeys()
    assert (east**2 + north**2).sum() / (4 * months.sum()) == pytest.approx(20, rel=0.1)
    result = natmort.simulate(ocean="moving", releases=3000, diffusion=1e5)
    sea, fish = result.tables["sea"].frame, result.tables["fish"].frame
    assert result.estimates.query("quantity == 'diffusion'")["estimate"].item() == 1e5
    for axis in sea:
        assert fish[f"recapture_{axis}"].notna().equals(fish["recaptured"] == 1)
        edges, places = (sea[axis] + 90) % 360, (fish.filter(like=axis).stack().dropna() + 90) % 360
        assert [places.min(), places.max()] == pytest.approx([edges.min(), edges.max()], abs=2)
        assert places.between(edges.min(), edges.max()).all()


def test_fish_drift():
    months, east, north = journeys(drift="5,-2")
    assert [east.sum(), north.sum()] / months.sum() == pytest.approx([5, -2], abs=0.25)


def test_fish_keep_to_a_home_range():
    months, east, _ = journeys(diffusion=400, home_range=20)
    assert east[months > 6].std() == pytest.approx(20, rel=0.06)


def test_fish_move_faster_as_they_grow():
    months, east, north = journeys(diffusion_power=1)
    # The integral of length over time, in months, over the length at release.
    spread = (80.3 * months + 45.3 * np.expm1(-0.848 * months / 12) * 12 / 0.848) / 35
    assert (east**2 + north**2).sum() / (4 * spread.sum()) == pytest.approx(20, rel=0.1)
