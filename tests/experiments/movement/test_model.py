"""The chain and the likelihood, against closed forms and finite differences."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from natmort.data.formats.side_tables import read_effort
from natmort.experiments.movement import model as models
from natmort.experiments.movement.areas import CHANGE
from natmort.experiments.movement.chain import Chain, links_of
from natmort.experiments.movement.clock import make_clock
from natmort.experiments.movement.cohorts import count_recaptures
from natmort.experiments.movement.effort import map_effort
from natmort.experiments.movement.lattice import Lattice
from natmort.experiments.movement.model import Model
from natmort.experiments.movement.places import _within_periods, find_places
from natmort.experiments.movement.sea import Sea, find_sea
from natmort.experiments.movement.squares import make_squares


def open_water(lattice):
    cells = np.ones(lattice.rows * lattice.columns, dtype=bool)
    return make_squares(Sea(lattice, cells, cells, has_land=False), cells)


def after(areas, origin, diffusion, steps):
    start = np.eye(len(areas), 1, -origin)
    chain = Chain.of(links_of(areas), np.outer(steps, diffusion * np.exp(areas.log_rate)))
    return chain.follow(start, np.ones((len(steps), len(areas), 1)))[0][-1, -1, :, 0]


@pytest.mark.parametrize(("south", "width"), [(-20.5, 1.0), (44.5, 2.4)])
def test_fish_spread_by_four_d_t_at_any_latitude(south, width):
    areas, middle = open_water(Lattice(south, 170.0, 1.0, width, 41, 41)), 41 * 41 // 2
    fish = after(areas, middle, 2000.0, make_clock(0.5).steps)
    assert fish.sum() == pytest.approx(1.0)
    assert fish @ areas.apart(np.array([middle]))[:, 0] ** 2 == pytest.approx(4 * 2000 * 6, 0.01)


@pytest.mark.parametrize("rows", [3, 12])
def test_the_chain_agrees_with_the_matrix_exponential_round_the_globe(rows):
    areas = open_water(Lattice(10.0, -180.0, 5.0, 20.0, rows, 18))
    rates = np.zeros((len(areas),) * 2)
    rates[areas.target, areas.source] = 1e5 * np.exp(areas.log_rate)
    exact = expm(rates - np.diag(rates.sum(axis=0)))[:, 0]
    assert exact[17] == pytest.approx(exact[1])
    assert after(areas, 0, 1e5, np.full(400, 1 / 400)) == pytest.approx(exact, abs=5e-4)
    evenly = after(areas, 0, 1e9, np.ones(50))
    assert evenly == pytest.approx(areas.size / areas.size.sum(), 1e-3)


def test_fish_pass_along_a_slanting_channel_in_long_steps():
    lattice = Lattice(-2.0, 0.0, 0.1, 0.1, 40, 40)
    row, column = np.divmod(np.arange(1600), 40)
    cells = np.abs(row - column) <= 1
    areas = make_squares(Sea(lattice, cells, cells, has_land=False), cells)
    miles = areas.apart(np.array([len(areas) // 2]))[:, 0]
    long, short = (after(areas, len(areas) // 2, 200.0, np.full(n, 1 / n)) for n in (5, 200))
    assert long @ miles**2 == pytest.approx(short @ miles**2, 0.05)


@pytest.mark.parametrize(("square", "with_effort"), [(50, False), (150, True)])
def test_the_gradient_is_exact(fish, records_of, monkeypatch, square, with_effort):
    rng, places = np.random.default_rng(0), find_places(records_of(fish))[0]
    sea = find_sea(places, (-152, -128, -6, 6), square)
    areas, effort = make_squares(sea, sea.whole), None
    if with_effort:
        where = {"lat": rng.uniform(-5, 5, 900), "lon": rng.uniform(-148, -132, 900)}
        when = {"year": rng.integers(2010, 2013, 900), "month": rng.integers(1, 13, 900)}
        table = pd.DataFrame(where | when | {"fishery": rng.choice(["a", "b"], 900), "effort": 1})
        effort = map_effort(read_effort(table), places, areas)
    recaptures = count_recaptures(places, areas, make_clock(3), effort)
    model = Model(areas, recaptures, (*areas.terms, CHANGE))
    at = rng.normal(0, 0.3, model.blocks["map"].stop)
    at[0], weights = np.log(2000), rng.uniform(0.2, 1, len(recaptures.groups["count"]))
    value, slopes = model.evaluate(at, weights)
    for way in [*np.eye(len(at))[: model.blocks["map"].start + 1], rng.normal(size=len(at))]:
        up, down = (model.evaluate(at + step * way, weights)[0] for step in (1e-5, -1e-5))
        assert slopes.sum(axis=0) @ way == pytest.approx((up - down) / 2e-5, 1e-5, abs=1e-5)

    monkeypatch.setattr(models, "_CHUNK", 1)
    monkeypatch.setattr(models, "_FEWEST_AT_ONCE", 3)
    in_parts = replace(model).evaluate(at, weights)
    assert in_parts[0] == pytest.approx(value)
    assert in_parts[1] == pytest.approx(slopes)


@pytest.mark.parametrize("z", [0.5, 6.0])
def test_dates_by_quarter_give_the_true_mean_times_at_liberty(z):
    rng = np.random.default_rng(0)
    released, years = rng.uniform(0, 0.25, 400_000), rng.exponential(1 / z, 400_000)
    apart = (released + years) // 0.25
    found = _within_periods(apart * 0.25, np.ones(len(apart)), 0.25)
    for quarters in range(3):
        own = apart == quarters
        assert found[own][0] == pytest.approx(years[own].mean(), abs=0.003)


def test_fish_start_on_average_where_they_were_released_and_coarse_effort_is_shared():
    areas = open_water(Lattice(-10.0, 170.0, 1.0, 1.0, 20, 20))
    spots = pd.DataFrame({"latitude": [0.2, -3.5], "longitude": [-179.9, 175.75]})
    middles = areas.starts(spots, 0.0) @ areas.table.to_numpy()
    assert middles == pytest.approx(np.array([[0.2, 180.1], [-3.5, 175.75]]))
    coarse = areas.shares(pd.DataFrame({"latitude": [2.5], "longitude": [-177.5]}), 5.0)
    assert coarse.data == pytest.approx(np.full(25, 1 / 25))
