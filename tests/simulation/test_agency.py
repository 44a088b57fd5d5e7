"""The quick version of benchmarks/agency.py, and its truth against a plain fit."""

import importlib
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def agency(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("agency")


def test_a_plain_fit_finds_the_m_of_a_steady_fishery(agency):
    programme = agency.Programme(fish=200_000)
    m, se = agency.agency.plain_fit(programme.table(np.random.default_rng(1)), programme)
    assert se < 0.005
    assert m == pytest.approx(programme.m, abs=3 * se)


def test_a_short_season_returns_what_its_closed_form_says(agency):
    programme = agency.Programme(fish=100_000, releases=1, season_start=8, season_months=1)
    table = programme.table(np.random.default_rng(1))
    returned = table["recapture_date"].dropna()
    first = np.exp(-0.3 * 4.5 / 12) * 3 / 3.3 * -np.expm1(-3.3 / 12) * programme.reporting
    assert set(returned.dt.month) == {9}
    assert len(returned) / len(table) == pytest.approx(first * (1 + np.exp(-0.55)), rel=0.025)


def test_the_guide_gives_the_right_m_or_names_the_cause(agency):
    rows, errors = agency.run_trials(agency.at_random, 12, seed=1, workers=1)
    assert errors == {}
    assert rows["converged"].all()
    assert rows["covers"].sum() >= 9
    assert not (rows["silent"] | rows["first_silent"]).any()
