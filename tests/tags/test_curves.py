"""M and F as curves of size, on fish whose rates are smooth and have no knots."""

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort.inference.splines import line_weights
from natmort.inputs.level_f import level_from

LINF, K = 159.0, 0.349
GIVEN = {"growth": [LINF, K, -0.2], "reporting": 0.58, "reporting_se": 0.02, "follow": "4y"}
LENGTHS = np.arange(20, 200, 2.0)


def dome(length):
    return 0.7 * np.where(
        length < 50,
        np.exp(-(((length - 50) / 14) ** 2)),
        0.06 + 0.94 * np.exp(-(((length - 50) / 38) ** 2)),
    )


def tuna(m=lambda length: 44 / length, frailty=lambda length: 0.0, spread=7.0, count=60_000):
    rng = np.random.default_rng(1)
    event = rng.integers(0, 12, count)
    start = rng.normal(46, spread, count).clip(26, 110).round()
    final, own = rng.normal(LINF, 9.5, count), np.exp(rng.normal(0, 0.2, 12))[event]
    years, alive = np.full(count, np.nan), rng.random(count) > frailty(start)
    for month in range(48):
        length = final - (final - start) * np.exp(-K * (month + 0.5) / 12)
        f = own * dome(length)
        wait = rng.exponential(1 / (f + m(length)))
        dies = alive & (wait < 1 / 12)
        back = dies & (rng.random(count) < 0.58 * f / (f + m(length)))
        years[back], alive = month / 12 + wait[back], alive & ~dies
    released = pd.Timestamp("2006-01-15") + pd.to_timedelta(event * 91, "D")
    recaptured = released + pd.to_timedelta(np.round(years * 365.25), "D")
    columns = {"release_date": released, "release_length": start, "recapture_date": recaptured}
    return pd.DataFrame({"event": event, **columns})


def covers(rows, truth):
    return bool(((rows["lower"] < truth) & (truth < rows["upper"])).all())


@pytest.fixture(scope="module")
def fish():
    return tuna()


@pytest.fixture(scope="module")
def default(fish):
    return natmort.fit(fish, **GIVEN)


@pytest.fixture(scope="module")
def by_class(fish):
    return natmort.fit(fish, **GIVEN, f="size+time")


def test_fish_that_outgrow_the_gear_do_not_count_as_dead(default, failed):
    curve = default.tables["m-by-length"].frame
    assert curve["length"].min() < 20 and curve["length"].max() >= LINF
    assert covers(curve, 44 / curve["length"])
    assert default.predict(length=110)["estimate"].item() == pytest.approx(0.4, rel=0.4)
    assert failed(default) == set()


def test_the_curve_of_f_has_its_dome(default):
    f = default.tables["f-by-length"].frame.set_index("length")["estimate"]
    assert f[55] == pytest.approx(dome(55.0), rel=0.25)
    assert f[110] < f[55] / 3


def test_no_row_above_the_releases_is_from_the_tags(default):
    curve = default.tables["m-by-length"].frame
    assert set(curve.query("length > 65")["basis"]) == {"shape"}
    assert "tags" in set(curve.query("45 <= length <= 60")["basis"])
    (said,) = (check for check in default.checks if check.name == "adult M")
    assert said.outcome == "note" and "--prior" in said.remedy


def test_a_level_f_is_twice_too_high_and_is_marked(by_class, rows):
    top = rows(by_class).iloc[-1]
    assert top["lower"] > 44 / top["length"]
    assert "F is taken as level" in top["flag"]
    assert "F is taken as level" not in rows(by_class).iloc[1]["flag"]
    exported = natmort.export(by_class, to="table", ages="1:6:1", smallest_fish="keep")
    assert "F is taken as level" in exported.estimates["flag"].iloc[-1]


def test_classes_alone_give_one_m_each_beside_the_curve(fish, default, rows):
    result = natmort.fit(fish, **GIVEN, classes=default.settings["classes"])
    assert (result.settings["m"], result.settings["f"]) == ("size", "curve+time")
    beside = default.tables["m-by-class"].frame
    assert beside["estimate"][1] == pytest.approx(rows(result)["estimate"].iloc[1], rel=0.05)
    assert len(result.tables["m-as-curve"].frame) == len(beside)


def test_a_prior_gives_one_curve_that_exports(fish, default, failed):
    prior = natmort.prior(max_age=5.4 / (44 / 119))
    joined = natmort.fit(fish, **GIVEN, prior=prior)
    at, alone = (own.predict(length=[50, 120]) for own in (joined, default))
    assert at["upper"][1] < 2 * at["estimate"][1] < alone["upper"][1] * 2
    assert at["basis"][1] == "prior" and covers(at, 44 / at["length"])
    assert at["estimate"][0] == pytest.approx(alone["estimate"][0], rel=0.1)
    assert any("0.75 of L∞" in own.value for own in joined.assumptions)
    assert failed(natmort.export(joined, to="ss3", ages="0:12:1")) == set()


def test_a_prior_goes_on_the_mature_ages(fish):
    late = "logistic:l50=140,slope=0.5"
    result = natmort.fit(fish, **GIVEN, prior=natmort.prior(max_age=15), maturity=late)
    assert 145 < result.tables["prior"].frame["length"][0] < LINF


def test_a_known_selectivity_lets_tags_speak_of_larger_fish(fish, default):
    table = pd.DataFrame({"length": LENGTHS, "selectivity": dome(LENGTHS)})
    result = natmort.fit(fish, **GIVEN, selectivity=table)
    known, free = (own.predict(length=90) for own in (result, default))
    assert result.settings["f"] == "time" and covers(known, 44 / 90)
    assert known["se"].item() < 0.7 * free["se"].item()


def test_a_selectivity_that_falls_too_slowly_is_doubted(fish):
    wrong = pd.DataFrame({"length": LENGTHS, "selectivity": dome(np.minimum(LENGTHS, 65))})
    result = natmort.fit(fish, **GIVEN, selectivity=wrong)
    assert result.predict(length=110)["lower"].item() > 0.4
    assert any("curve" in check.change.get("f", "") for check in result.checks if not check.passed)


def test_ages_beyond_the_releases_are_marked_in_an_export(default):
    flags = natmort.export(default, to="table", ages="1:4:1").estimates["flag"]
    assert "beyond the data" in flags.iloc[-1]


@pytest.mark.parametrize(
    "in_mm", [{"adult_length": 1100}, {"maturity": "logistic:l50=1000,slope=1"}]
)
def test_adult_lengths_in_mm_are_refused(fish, in_mm):
    with pytest.raises(natmort.InputError, match="in cm"):
        natmort.fit(fish[:3000], **GIVEN, prior=natmort.prior(max_age=15), **in_mm)


def test_frail_fish_are_a_loss_at_tagging_and_not_m():
    def frailty(length):
        return 0.7 / (1 + np.exp((length - 36) / 2.5))

    result = natmort.fit(tuna(frailty=frailty), **GIVEN)
    loss = result.tables["loss-by-length"].frame.iloc[:2]
    assert covers(loss, frailty(loss["length"])) and loss["lower"][0] > 0.1
    at = result.predict(length=[35, 45, 55])
    assert covers(at, 44 / at["length"])


def test_tags_of_many_sizes_reject_a_shape_with_no_trough():
    def trough(length):
        return 1.3 - 1.2 * np.exp(-(((length - 62) / 9) ** 2))

    result = natmort.fit(tuna(m=trough, spread=16.0, count=100_000), **GIVEN)
    at = result.predict(length=62)
    assert "reject" in at["flag"].item()
    assert "a free shape of M" in set(result.tables["rests_on"].frame["change"])


def test_predictions_by_length_and_age_agree_with_the_table(default):
    curve = default.tables["m-by-length"].frame.query("30 < length < 150")
    by_length = default.predict(length=curve["length"])
    assert by_length["estimate"].to_numpy() == pytest.approx(curve["estimate"], rel=1e-6)
    assert by_length["upper"].to_numpy() == pytest.approx(curve["upper"], rel=0.1)
    by_age = default.predict(age=-0.2 - np.log(1 - curve["length"] / LINF) / K)
    assert by_age["estimate"].to_numpy() == pytest.approx(curve["estimate"], rel=1e-6)


@pytest.mark.parametrize("asked", [{}, {"length": 50, "age": 2}, {"length": -1}, {"age": "old"}])
def test_a_prediction_needs_one_kind_of_place(default, asked):
    with pytest.raises(natmort.InputError, match="predict"):
        default.predict(**asked)


def test_a_broken_line_repeats_any_straight_one():
    knots, places = np.array([0.0, 1, 1.5, 4]), np.linspace(-2, 7, 19)
    assert line_weights(knots, places) @ (3 - 2 * knots) == pytest.approx(3 - 2 * places)


def test_f_is_level_for_too_long_only_well_beyond_the_releases():
    assert level_from("length", [41, 51, 61, 71], tagged=62, reach=76) is None
    assert level_from("length", [40, 60, 80], tagged=73, reach=150) == 80
    assert level_from("length", [], tagged=62, reach=150) == 62


@pytest.mark.parametrize(
    ("file", "given"),
    [
        ("yft-2023.tag", {"growth": [158.9, 0.349], "region": "3,4"}),
        ("bet-2023.tag", {"growth": [181.7, 0.251]}),
    ],
)
def test_real_tunas_that_live_15_years_can_have_the_m_of_such_fish(shared, file, given):
    prior = natmort.prior(max_age=15)
    settings = {"programme": "PTTP", "reporting": 0.58, "prior": prior, "adult_length": 130}
    result = natmort.fit(shared / "data/mfcl" / file, **settings, **given)
    assert covers(result.tables["prior"].frame.query("source == 'tags alone'"), 0.36)
    curve = result.tables["m-by-length"].frame.query("length >= 55")
    assert (curve["upper"] < 3 * curve["estimate"]).all()
