import numpy as np
import pandas as pd
import pytest

import natmort

SMALL = {"releases": 6000, "events": 12, "workers": 1, "follow": "2y"}
FIT = {"classes": "41,51,61,71", "growth": "80.3,0.848", "reporting": 0.58}


def rows(result, quantity):
    return result.estimates[result.estimates["quantity"] == quantity]


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def test_the_same_seed_gives_the_same_numbers():
    first, again, other = (natmort.validate(replicates=3, seed=n, **SMALL) for n in (3, 3, 4))
    pd.testing.assert_frame_equal(first.estimates, again.estimates)
    assert not np.isin(first.estimates["estimate"], other.estimates["estimate"]).any()


def test_a_wrong_reporting_rate_is_caught_and_named():
    result = natmort.validate(
        replicates=8, truth={"reporting": 0.25}, reporting=0.9, m="1", **SMALL
    )
    assert failed(result) & {"bias", "coverage"} == {"bias"}
    assert "biased" in rows(result, "M")["flag"].item()
    assert any("--reporting 0.9, while the truth is 0.25" in note for note in result.notes)


def test_the_checks_of_a_replicates_side_study_do_not_depend_on_the_workers():
    small = {"truth": {"seeded": 8}, "releases": 1500, "events": 10, "m": 1, "f": 1}
    one, two = (natmort.validate(**small, replicates=4, workers=n) for n in (1, 2))
    assert (one.checks, one.notes) == (two.checks, two.notes)


def test_a_class_has_the_mean_of_the_true_classes_inside_it():
    result = natmort.validate(replicates=2, classes="51,71", **SMALL)
    small, middle, large = rows(result, "M")["truth"]
    assert 1.6 < small < 3 and 1.2 < middle < 1.5 and large == pytest.approx(1.8)


def test_a_curve_is_compared_at_its_own_lengths():
    truth = {"m": 1.5, "m_at": 50, "m_power": -1}
    m = rows(natmort.validate(replicates=2, m="lorenzen", truth=truth, **SMALL), "M").iloc[1:]
    np.testing.assert_allclose(m["truth"], 75 / m["length"], rtol=1e-3)


def test_a_true_curve_gets_the_default_curve_in_the_same_classes_each_time():
    result = natmort.validate(replicates=3, truth={"m": 1.5, "m_at": 50, "m_power": -1}, **SMALL)
    m = rows(result, "M").iloc[1:]
    np.testing.assert_allclose(m["truth"], 75 / m["length"], rtol=1e-3)
    assert set(result.tables["scores"].frame["fits"]) == {3}


def test_a_study_of_movement_is_scored_with_its_fit():
    settings = SMALL | {"replicates": 2, "m": 1, "f": 1, "truth": {"ocean": "moving", "m": 1}}
    plain, placed = natmort.validate(**settings), natmort.validate(**settings, movement="tagged")
    assert rows(placed, "diffusion")["estimate"].item() == pytest.approx(8000, rel=0.35)
    assert rows(placed, "M")["estimate"].item() != rows(plain, "M")["estimate"].item()


def test_ratios_and_tests_know_what_truly_differs():
    truth = {"programmes": "A,B", "m_ratio": {"B": 2}, "f": 1}
    result = natmort.validate(
        replicates=2, m="size+programme", f="size+period", split=2009, truth=truth, **SMALL
    )
    assert rows(result, "M_ratio")["truth"].item() == pytest.approx(2)
    assert rows(result, "F_ratio")["truth"].item() == pytest.approx(1)
    differs = result.tables["rejections"].frame.set_index(["quantity", "factor"])["differs"]
    assert differs[differs].index.tolist() == [("M", "programme"), ("M", "size")]


def test_smaller_fish_in_one_period_are_not_a_change_in_m():
    truth = {"m": 1.5, "m_at": 50, "m_power": -2}
    result = natmort.validate(replicates=2, m="period", split=2009, truth=truth, **SMALL)
    before, after = rows(result, "M")["truth"]
    assert abs(before / after - 1) > 0.02
    assert rows(result, "M_ratio")["truth"].item() == 1
    assert not result.tables["rejections"].frame.query("quantity == 'M'")["differs"].item()


def test_seeded_tags_carry_their_error_into_each_fit():
    known, seeded = (
        natmort.validate(replicates=2, m="1", truth=truth, **SMALL).tables["replicates"].frame
        for truth in ({}, {"seeded": 15})
    )
    errors = [(fits["se"] / fits["estimate"])[fits["quantity"] == "M"] for fits in (known, seeded)]
    assert errors[1].mean() > 1.1 * errors[0].mean()


@pytest.fixture(scope="module")
def saved_fit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("like")
    ocean = natmort.simulate(releases=20_000, events=80, programmes="A,B", m_ratio={"B": 1.3})
    ocean.tables["fish"].frame.to_csv(folder / "tags.csv", index=False)
    natmort.fit(
        folder / "tags.csv",
        m="size+programme",
        f="size+time+programme",
        follow="2y",
        out=folder / "fit",
        **FIT,
    )
    return folder


def test_like_copies_a_fits_releases_estimates_and_variation(saved_fit):
    fit, result = (
        natmort.load(saved_fit / "fit"),
        natmort.validate(like=saved_fit / "fit", replicates=2),
    )
    assert result.released == fit.released
    assert result.returned == pytest.approx(fit.returned, rel=0.2)
    for quantity in ("M", "M_ratio"):
        np.testing.assert_allclose(
            rows(result, quantity)["truth"], rows(fit, quantity)["estimate"], rtol=1e-3
        )
    assert result.details["variation"]["mixing_sd"] == pytest.approx(0.7, abs=0.25)
    assert result.details["variation"]["event_sd"] == pytest.approx(0.35, abs=0.2)


def test_like_can_be_resized_and_overridden(saved_fit, monkeypatch):
    monkeypatch.setattr("natmort.simulation.trials.variation.FITS_BY_ROUND", ())
    result = natmort.validate(
        like=saved_fit / "fit", replicates=2, releases=5000, events=12, truth={"m": 0.7}
    )
    assert result.released == pytest.approx(5000, rel=0.05)
    np.testing.assert_allclose(rows(result, "M")["truth"], 0.7)


def test_like_refuses_tags_that_changed_since_the_fit(saved_fit):
    tags = saved_fit / "tags.csv"
    original = tags.read_bytes()
    tags.write_bytes(original + b"\n")
    try:
        with pytest.raises(natmort.InputError, match="has moved or changed"):
            natmort.validate(like=saved_fit / "fit")
    finally:
        tags.write_bytes(original)


def test_a_saved_validation_repeats(cli, tmp_path):
    flags = "--replicates 2 --releases 4000 --events 12 --truth m=1 --model brownie"
    assert cli("validate", *flags.split(), "--out", tmp_path / "a")[0] == 0
    assert cli("run", tmp_path / "a/study.toml", "--out", tmp_path / "b")[0] == 0
    assert (tmp_path / "a/scores.csv").read_bytes() == (tmp_path / "b/scores.csv").read_bytes()
    assert (tmp_path / "a/figures/recovery.png").is_file()


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("--truth reportng=0.4", "did you mean 'reporting'"),
        ("--truth reporting=40", "--truth reporting: 40 is not a share"),
        ("--truth m-change=2", "add --split"),
        ("--m size+colour", "'colour' is not a term"),
        ("--movement whole", "add --truth ocean=moving"),
        ("--like nowhere", "nowhere"),
    ],
)
def test_bad_settings_get_one_line_before_any_wait(cli, flags, phrase):
    status, _, errors = cli("validate", *flags.split())
    assert status == 2 and errors.count("\n") == 1 and phrase in errors
