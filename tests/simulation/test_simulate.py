import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import natmort
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags
from natmort.simulation.ocean import make_ocean
from natmort.simulation.programme import run_programme
from natmort.simulation.settings import OceanSettings

SMALL = {"releases": 2000, "events": 8}


def fish_of(**flags):
    return natmort.simulate(**flags).tables["fish"].frame


def truth_of(result, quantity):
    return result.estimates.query("quantity == @quantity")["estimate"].tolist()


def test_the_defaults_are_the_test_ocean():
    result = natmort.simulate()
    fish = result.tables["fish"].frame
    events = fish.groupby("event")["release_length"]
    assert (len(fish), events.ngroups) == (66_000, 48)
    assert events.size().std() / events.size().mean() == pytest.approx(2**-0.5, abs=0.2)
    assert (events.mean().mean(), events.mean().std()) == pytest.approx((45, 7), abs=2.5)
    assert events.std().mean() == pytest.approx(4.5, abs=0.1)
    assert set(fish["release_date"].dt.year) == set(range(2006, 2012))
    assert truth_of(result, "M") == [3, 1.6, 1.2, 1.5, 1.8]
    assert truth_of(result, "F") == [0.8, 1.2, 1, 0.7, 0.5]


def test_the_same_seed_gives_the_same_fish():
    pd.testing.assert_frame_equal(fish_of(seed=3, **SMALL), fish_of(seed=3, **SMALL))
    assert not fish_of(seed=3, **SMALL).equals(fish_of(seed=4, **SMALL))


@pytest.mark.parametrize("flags", [{"m_ratio": {"male": 2}}, {"ocean": "bigeye", "f": 0.5}])
def test_recorded_settings_repeat_the_fish(flags):
    result = natmort.simulate(**SMALL, **flags)
    pd.testing.assert_frame_equal(fish_of(**result.settings), result.tables["fish"].frame)


def test_the_table_reads_back_as_the_records_that_validate_fits():
    ocean = make_ocean(OceanSettings.parse(SMALL | {"undated": 0.1, "date_error": 30}))
    run = run_programme(ocean, np.random.default_rng(2))
    read, direct = read_tags(TagSettings(tags=run.table())), run.records()
    assert read.left_out.empty
    for column in ("time", "length", "count"):
        np.testing.assert_allclose(read.releases[column], direct.releases[column])
    np.testing.assert_allclose(read.returns["time"], direct.returns["time"])


@settings(derandomize=True, max_examples=15, deadline=None)
@given(
    releases=st.integers(4, 300),
    m=st.floats(0, 50),
    f=st.floats(0, 50),
    return_years=st.integers(0, 3),
    date_error=st.floats(0, 400),
    transition_sd=st.none() | st.floats(0.1, 20),
)
def test_every_return_lies_between_its_release_and_the_end(**flags):
    fish = fish_of(events=4, measured=0.5, **flags)
    back = fish[fish["recaptured"] == 1]
    assert len(fish) == flags["releases"] and fish["recapture_date"].count() == len(back)
    assert (back["recapture_date"] >= back["release_date"]).all()
    assert (back["recapture_date"].dt.year < 2012 + flags["return_years"]).all()


def test_measured_returns_follow_the_growth_curve():
    fish = fish_of(measured=1, linf_sd=0, length_error=1.5).dropna()
    years = (fish["recapture_date"] - fish["release_date"]).dt.days / 365.25
    expected = 80.3 - (80.3 - fish["release_length"]) * np.exp(-0.848 * years)
    error = fish["recapture_length"] - expected
    assert (error.mean(), error.std()) == pytest.approx((0, 1.5), abs=0.05)


def test_rewards_and_seeded_tags_show_the_reporting_rate():
    tables = natmort.simulate(rewards="5=0.5,100=0.5", reporting="0.4,100=1", seeded=4000).tables
    returned = tables["fish"].frame.groupby("reward")["recaptured"].mean()
    assert returned["5"] / returned["100"] == pytest.approx(0.4, abs=0.02)
    seeded = tables["seeded"].frame.groupby("reward")["recaptured"].mean()
    assert seeded.to_dict() == pytest.approx({"5": 0.4, "100": 1}, abs=0.035)


def test_poor_conditions_lose_the_share_that_the_correction_says():
    flags = {"releases": 150_000, "event_sd": 0, "mixing_sd": 0, "quarter_sd": 0, "m": 1, "f": 1}
    result = natmort.simulate(taggers=5, stations=2, damaged=0.2, badly_placed=0.1, **flags)
    ratio = result.returned / natmort.simulate(**flags).returned
    assert [ratio] == pytest.approx(truth_of(result, "correction"), abs=0.015)
    returned = result.tables["fish"].frame.groupby("condition")["recaptured"].mean()
    assert returned["bleeding"] / returned["good"] == pytest.approx(0.75, abs=0.035)


def test_the_sex_ratio_follows_each_sexs_survival():
    result = natmort.simulate(
        release_ages="1,3", rates_by="age", m=0.6, male_m=0.3, f=0.4, female_share=0.4,
        sex_samples=10**6, sexed=True,
    )  # fmt: skip
    samples = result.tables["sex-at-age"].frame

    def females(age):
        return 1 / (1 + 1.5 * np.exp(0.3 * age))

    np.testing.assert_allclose(samples["females"] / 10**6, females(samples["age"]), atol=0.002)
    tagged = result.tables["fish"].frame.groupby("release_age")["sex"]
    shares = tagged.apply(lambda sex: (sex == "female").mean())
    np.testing.assert_allclose(shares, females(np.array([1, 3])), atol=0.01)


def test_larger_males_fill_the_largest_lengths_with_the_same_m():
    result = natmort.simulate(ocean="bigeye", male_m=[], male_growth="230,0.3,-0.3", **SMALL)
    by_age, by_length = (result.tables[f"sex-at-{axis}"].frame for axis in ("age", "length"))
    assert by_age["females"].sum() / by_age["total"].sum() == pytest.approx(0.46, abs=0.015)
    assert by_length.query("length > 215")["females"].max() < 0.1 * 500


def test_like_takes_planned_releases_that_have_no_returns():
    plan = pd.DataFrame(
        {"release_date": ["2015-03-20", "2016-07-25"], "release_length": [40, 55], "count": 500}
    )
    fish = fish_of(like=plan, return_years=1, m=0.2, fishery_f={"seine": [0.3] * 5})
    assert fish.groupby("release_length").size().to_dict() == {40: 500, 55: 500}
    assert fish["recapture_date"].max().strftime("%Y-%m") == "2017-12"
    assert fish_of(like=plan, m=0.1, f=0.2)["recapture_date"].max().year == 2020


def test_like_copies_a_real_programme_and_bins_it_again(shared):
    source = {"tags": shared / "data/mfcl/skj-2022.tag", "programme": "RTTP"}
    real = read_tags(TagSettings.parse(source))
    fish = fish_of(like=source["tags"], programme="RTTP")
    counts = real.releases.groupby("event")["count"].sum()
    np.testing.assert_allclose(fish.groupby("event").size()[counts.index], counts, atol=10)
    mean = np.average(real.releases["length"], weights=real.releases["count"])
    assert fish["release_length"].mean() == pytest.approx(mean, abs=0.1)

    copy = run_programme(make_ocean(OceanSettings(), real), np.random.default_rng(1)).records()
    assert copy.resolution == "quarter" and set(copy.returns["time"] % 0.25) == {0.125}
    assert (copy.returns["time"] >= copy.releases["time"][copy.returns["release"]].values).all()


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("--classes 50", "has 5 values"),
        ("--m 1,-2", "-2 is not a rate"),
        ("--reporting 58", "for 58% give 0.58"),
        ("--reporting lnogline=0.3 --fishery-f longline=1", "did you mean 'longline'"),
        ("--fishery-f longline=much", "is not a list of rates"),
        ("--m-change 1.5", "add --split"),
        ("--split 1990", "outside the simulated years"),
        ("--tag-types a=0.5,b=0.2", "add up to 0.7"),
        ("--releases 10", "at least one fish each"),
        ("--programme PTTP", "add --like"),
        ("--rates-by age", "edges of age classes"),
        ("--release-ages 1,2", "need lengths"),
        ("--m-power -1", "needs M at one length"),
        ("--sex-samples 50", "needs ages"),
        ("--like missing.tag", "missing.tag"),
    ],
)
def test_bad_settings_get_one_line(cli, flags, phrase):
    status, _, errors = cli("simulate", *flags.split())
    assert status == 2 and errors.count("\n") == 1 and phrase in errors


def test_fish_are_let_go_and_fates_go_unrecorded_in_the_shares_asked_for():
    result = natmort.simulate(
        releases=20_000,
        m=1,
        f=1,
        released_alive=0.6,
        unknown_fate=0.3,
        reporting="0.8,released=0.4",
    )
    fish = result.tables["fish"].frame
    fates = fish["fate"][fish["recaptured"] == 1]
    assert fates.isna().mean() == pytest.approx(0.3, abs=0.02)
    assert (fates.dropna() == "released").mean() == pytest.approx(0.24 / 0.56, abs=0.02)
    truth = result.estimates.query("quantity == 'F'")
    assert truth.set_index("fate")["estimate"].to_dict() == {"harvested": 0.4, "released": 0.6}


@pytest.mark.parametrize("dates", ["quarter", "year"])
def test_fish_with_rough_dates_are_saved_and_drawn(dates, tmp_path):
    natmort.simulate(releases=500, dates=dates, undated=0.2, out=tmp_path)
    assert (tmp_path / "figures/programme.png").is_file()
