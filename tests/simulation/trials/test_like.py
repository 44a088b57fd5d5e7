"""A copy of a fit keeps all that the fit knew, but for what the user changes."""

import shutil

import numpy as np
import pytest

import natmort
from natmort.simulation.trials.copied_fit import copy_fit

CALM = {"mixing_mean": 0, "mixing_sd": 0, "event_sd": 0, "quarter_sd": 0}


def fish(**ocean):
    ocean = CALM | {"releases": 9000, "events": 14, "m": 0.5, "f": 0.5} | ocean
    return natmort.simulate(**ocean).tables["fish"].frame


def m_of(result, column="estimate"):
    return result.estimates.query("quantity == 'M'")[column].to_numpy()


def copy(fit, replicates=2, **settings):
    return natmort.validate(like=fit, replicates=replicates, workers=1, **settings)


def test_a_change_in_f_leaves_the_periods_of_m():
    fit = natmort.fit(
        fish(split=2009, m_change=2), m="period", f="period", split=2009, reporting=0.58
    )
    assert m_of(copy(fit, truth={"f_change": 1.2}), "truth") == pytest.approx(m_of(fit), rel=0.01)


def test_the_fits_end_where_the_simulated_returns_do():
    fit = natmort.fit(fish(), m=1, f=1, reporting=0.58)
    assert m_of(copy(fit, 6, truth={"return_years": 0})) == pytest.approx(m_of(fit), rel=0.15)


def test_sexes_are_copied_under_any_codes():
    tags = fish(male_m=1.0, sexed=True)
    fit = natmort.fit(
        tags.assign(sex=np.where(tags["sex"] == "male", 1, 2)), m="sex", f=1, reporting=0.58
    )
    assert m_of(copy(fit), "truth") == pytest.approx(m_of(fit), rel=0.01)


@pytest.mark.parametrize("codes", [("male", "female"), ("M", "F")])
def test_a_true_m_for_males_leaves_the_females_as_they_were_fitted(codes, monkeypatch):
    monkeypatch.setattr("natmort.simulation.trials.variation.FITS_BY_ROUND", ())
    tags = fish(sexed=True)
    tags["sex"] = np.where(tags["sex"] == "male", *codes)
    fit = natmort.fit(tags, m="sex", f=1, reporting=0.58)
    assert m_of(copy(fit, truth={"male_m": 0.9}), "truth") == pytest.approx(
        [m_of(fit)[0], 0.9], 1e-3
    )
    for layout in ("m_at", "m_step", "f_at", "classes"):
        with pytest.raises(natmort.InputError, match="needs rates"):
            copy(fit, truth={layout: 50})


def test_losses_by_tag_type_and_double_tags_are_copied_from_a_saved_fit(tmp_path):
    losses = {"shedding": "dart=0.3", "shedding_rate": "dart=0.6,anchor=0.1"}
    tags = fish(releases=30000, tag_types="dart=0.5,anchor=0.5", double_tagged=0.6, **losses)
    shedding = natmort.shedding(tags, by="tag_type")
    fit = natmort.fit(tags, m=1, f=1, reporting=0.58, shedding=shedding, out=tmp_path / "fit")
    assert m_of(copy(tmp_path / "fit", 6)) == pytest.approx(m_of(fit), rel=0.1)


def test_the_truth_of_a_power_study_may_split_otherwise_than_its_fits():
    settings = {
        "change": 2,
        "releases": 3000,
        "events": 12,
        "m": 1,
        "f": 1,
        "replicates": 3,
        "workers": 1,
    }
    plain, other = (natmort.power(**settings, truth=own) for own in ({}, {"split_by": "release"}))
    assert not plain.tables["tests"].frame.equals(other.tables["tests"].frame)


def test_a_fit_from_an_assessments_folder_can_be_copied_until_that_changes(shared, tmp_path):
    model = shutil.copytree(shared / "data/assessments/skj-2022", tmp_path / "model")
    small = {"programme": "PTTP", "region": "7", "years": "2008", "follow": "2y", "m": 1, "f": 1}
    fit = natmort.fit(assessment=model, **small, out=tmp_path / "fit")
    scored = natmort.validate(like=tmp_path / "fit", replicates=2, workers=1)
    assert scored.estimates["truth"][0] == pytest.approx(fit.estimates["estimate"][0], rel=1e-3)
    (model / "skj.tag").chmod(0o644)
    with (model / "skj.tag").open("a") as file:
        file.write("# edited\n")
    with pytest.raises(natmort.InputError, match="moved or changed"):
        natmort.validate(like=tmp_path / "fit", replicates=2, workers=1)


@pytest.mark.parametrize("formula", ["power", "spline"])
def test_a_curve_of_m_is_copied_as_a_curve(formula, monkeypatch):
    monkeypatch.setattr("natmort.simulation.trials.variation.FITS_BY_ROUND", ())
    tags = fish(m=1, m_at=50, m_power=-1)
    fit = natmort.fit(tags, m=formula, growth="80.3,0.848", reporting=0.58, follow="2y")
    assert m_of(copy(fit), "truth")[1:] == pytest.approx(m_of(fit)[1:], rel=0.01)


def test_the_default_is_copied_with_its_curves_its_fisheries_and_its_loss(monkeypatch):
    monkeypatch.setattr("natmort.simulation.trials.variation.FITS_BY_ROUND", ())
    domes = {"f_at": "30,50,80", "fishery_f": {"net": "0.4,0.8,0.1", "line": "0.1,0.2,0.02"}}
    tags = fish(releases=20_000, m=1, m_at=50, m_power=-1, frailty="30=0.8,44=0", **domes)
    given = {"growth": "80.3,0.848", "reporting": "0.58,line=0.5", "follow": "2y"}
    fit = natmort.fit(tags, **given)
    copied = copy(fit, truth=CALM)
    for quantity in ("M", "F", "F_total"):
        fitted, true = (
            own.estimates[own.estimates["quantity"] == quantity] for own in (fit, copied)
        )
        assert true["truth"].tolist() == pytest.approx(fitted["estimate"].tolist(), rel=0.04)
    assert fit.tables["loss-by-length"].frame["estimate"].max() > 0.3
    assert copied.returned == pytest.approx(tags["recaptured"].sum(), rel=0.1)
    assert copy(fit, truth=CALM | {"frailty": "50=0"}).returned > 1.04 * copied.returned


def test_a_known_slot_is_copied_with_its_edges(monkeypatch):
    monkeypatch.setattr("natmort.simulation.trials.variation.FITS_BY_ROUND", ())
    tags = fish(f="0,1,0", classes="45,60", mixing_months=0)
    slot = {"selectivity": "slot:min=45,max=60", "growth": "80.3,0.848", "mixing": 0}
    fit = natmort.fit(tags, m=1, f=1, reporting=0.58, follow="2y", **slot)
    peak = fit.estimates.query("quantity == 'F'")["estimate"].max()
    f = copy_fit(fit, None).ocean.f[""].at(0, 0, np.array([44.5, 45.5, 59.5, 60.5]))
    assert f == pytest.approx([0, peak, peak, 0], rel=0.02)
