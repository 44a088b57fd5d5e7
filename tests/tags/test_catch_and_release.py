"""F by fate, fates that are not known, and the yearly rates that follow from M and F."""

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.data.times import dates_of_times

M, HARVEST, LET_GO = 0.2, 0.15, 0.25
PLAIN = {"likelihood": "multinomial", "intervals": "hessian"}


def expected_counts(reporting=(1.0, 1.0), recorded=lambda year: 1.0):
    """Five years of releases, with exactly the returns that the rates imply."""
    z, rows = M + HARVEST + LET_GO, []
    for released in range(2001, 2006):
        never = 10_000.0
        for year in range(released, 2008):
            dying = 10_000 * np.exp(-z * (year - released)) * -np.expm1(-z) / z
            for fate, f, rate in zip("KR", (HARVEST, LET_GO), reporting, strict=True):
                back, known = dying * f * rate, recorded(year)
                rows += [(released, year, fate, back * known)] * (known > 0)
                rows += [(released, year, "U", back * (1 - known))] * (known < 1)
                never -= back
        rows.append((released, None, None, never))
    return pd.DataFrame(rows, columns=["release_year", "recapture_year", "fate", "count"])


def values(result, quantity, column="estimate"):
    return result.estimates.loc[result.estimates["quantity"] == quantity, column].tolist()


@pytest.mark.parametrize("settings", [PLAIN, {}, {"mixing": 1}])
def test_unknown_fates_inform_m_and_leave_the_split_to_the_known(settings):
    def recorded(year):
        return {2005: 0.3, 2006: 1.0, 2007: 0.6}.get(year, 0.0)

    counts = expected_counts((0.8, 0.4), recorded)
    result = natmort.fit(counts, reporting="harvested=0.8,released=0.4", f="1", **settings)
    assert result.returned == pytest.approx(counts.dropna()["count"].sum())
    assert values(result, "M") == pytest.approx([M], rel=1e-3)
    assert values(result, "F") == pytest.approx([HARVEST, LET_GO], rel=1e-3)
    assert "unknown fates" in [one.name for one in result.assumptions]


def test_unknown_fates_widen_the_split_and_not_m():
    whole, tenth = (
        natmort.fit(expected_counts(recorded=lambda _, x=share: x), reporting=1, f="fate", **PLAIN)
        for share in (1.0, 0.1)
    )
    assert values(tenth, "M", "se") == pytest.approx(values(whole, "M", "se"), rel=1e-3)
    # The log odds of a fate have the binomial variance of the returns whose fate is known.
    contrast = np.r_[0, 1 / HARVEST, -1 / LET_GO]
    share = HARVEST / (HARVEST + LET_GO)
    binomial = 1 / (0.1 * tenth.returned * share * (1 - share))
    assert contrast @ tenth.covariance[:3, :3] @ contrast == pytest.approx(binomial, rel=1e-2)


def test_hooking_mortality_moves_deaths_and_survival_and_not_m():
    given = {"reporting": 1, "f": "fate", "hooking_mortality": 0.2, **PLAIN}
    exact = natmort.fit(expected_counts(), **given)
    z = M + HARVEST + 0.2 * LET_GO
    for quantity, value in {
        "M": M,
        "harvest_deaths": HARVEST,
        "release_deaths": 0.2 * LET_GO,
        "fishing_deaths": z - M,
        "survival": np.exp(-z),
        "exploitation": HARVEST / z * (1 - np.exp(-z)),
    }.items():
        assert values(exact, quantity) == pytest.approx([value], rel=1e-4)
        assert values(exact, quantity, "lower") < [value] < values(exact, quantity, "upper")
    unsure = natmort.fit(expected_counts(), hooking_mortality_se=0.1, **given)
    added = unsure.estimates["se"] ** 2 - exact.estimates["se"] ** 2
    slope = HARVEST * ((1 - np.exp(-z)) / z - np.exp(-z)) / z
    moves = 0.1 * LET_GO * np.array([0, 0, 0, 0, 1, 1, np.exp(-z), slope])
    assert added.tolist() == pytest.approx(moves**2, rel=1e-3, abs=1e-12)


def test_yearly_rates_pair_each_class_and_year_and_add_up_fisheries():
    fish = natmort.simulate(releases=6000, events=8, release_years=2, fishery_f=["a=0.3", "b=0.5"])
    fish = fish.tables["fish"].frame
    sized = natmort.fit(
        fish, growth="80.3,0.848", classes=[55], reporting=0.58, f="size+fishery", **PLAIN
    )
    z = np.add(values(sized, "M"), np.reshape(values(sized, "F"), (2, 2)).sum(axis=0))
    assert values(sized, "survival") == pytest.approx(np.exp(-z))
    assert values(sized, "survival", "size_class") == values(sized, "M", "size_class")
    timed = natmort.fit(fish, m="period", split="2008", reporting=0.58, last="2008", **PLAIN)
    f = timed.estimates.query("quantity == 'F'")
    # The first year is a part year, which has no yearly rate.
    f = f.groupby(f["time"].str[:4])["estimate"].mean().drop("2006")
    m = np.take(values(timed, "M"), (f.index >= "2008").astype(int))
    assert values(timed, "survival", "year") == list(f.index)
    assert values(timed, "survival") == pytest.approx(np.exp(-m - f).tolist())


def test_yearly_rates_count_every_season_of_a_seasonal_fishery():
    # F is 1 from July to September and 0.04 otherwise, so 0.28 over a year.
    rng, count = np.random.default_rng(1), 30_000
    f = np.tile([0.04, 0.04, 1.0, 0.04], 12)
    hazard, quarters = np.r_[0, np.cumsum(f + M) / 4], np.arange(49)
    start = 4 * rng.integers(4, size=count)
    end = np.interp(hazard[start] + rng.exponential(size=count), hazard, quarters)
    then = f[np.minimum(end.astype(int), 47)]
    caught = (end < 32) & (rng.random(count) < then / (then + M))
    fish = pd.DataFrame({"release_date": dates_of_times(2001.001 + start / 4)})
    fish["recapture_date"] = dates_of_times(np.where(caught, 2001 + end / 4, np.nan))
    fish["fate"] = np.where(caught, rng.choice(["K", "R"], count), None)
    result = natmort.fit(fish, reporting=1, f="season", mixing=0, **PLAIN)
    assert values(result, "fishing_deaths") == pytest.approx([0.14], rel=0.04)


def test_fate_in_the_formula_needs_fates():
    with pytest.raises(InputError, match=r"gives no fate.*fate=HEADER"):
        natmort.fit(expected_counts().drop(columns="fate"), reporting=1, f="fate")


def test_a_fit_with_fates_can_be_simulated():
    counts = expected_counts((0.8, 0.4), lambda year: 0.5)
    counts["count"] /= 5
    real = natmort.fit(counts, reporting="harvested=0.8,released=0.4", f="fate")
    rows = natmort.validate(like=real, replicates=3, workers=1).tables["replicates"].frame
    assert rows["truth"][:3].tolist() == pytest.approx([M, HARVEST, LET_GO], rel=1e-3)
    assert (np.abs(rows["estimate"] - rows["truth"]) < 4 * rows["se"]).all()


def test_jiang_striped_bass_as_fishmethods_fits_them(shared):
    path = shared / "data/tables/jiang-fates.csv"
    given = {"reporting": 0.43, **PLAIN}
    constant = natmort.fit(path, f="fate", **given)
    assert constant.nll == pytest.approx(12279.3776, abs=1e-3)
    assert constant.estimates["estimate"][:3].tolist() == pytest.approx(
        [0.231480, 0.196555, 0.093777], rel=1e-4
    )
    yearly = natmort.fit(path, f="time:fate", m="period", split="2000", smooth=False, **given)
    assert yearly.nll == pytest.approx(12044.5954, abs=1e-3)
    assert yearly.estimates["estimate"][:4].tolist() == pytest.approx(
        [0.166329, 0.655997, 0.131526, 0.123306], rel=1e-4
    )
    assert values(yearly, "M", "se") == pytest.approx([0.009206, 0.058325], rel=1e-3)


def test_mallards_as_mark_fits_them(shared):
    result = natmort.fit(shared / "data/tables/mark-brownadt.inp", reporting=0.5, f="1", **PLAIN)
    assert result.nll == pytest.approx(4329.1193, abs=1e-3)
    assert values(result, "survival") == pytest.approx([0.63446], abs=1e-5)


ANGLED = {
    "releases": 15000, "events": 10, "release_years": 5, "m": 0.3, "f": 0.3, "mixing_months": 0,
    "rewards": "0=0.8,100=0.2", "reporting": "0.45,100=1", "released_alive": 0.4,
}  # fmt: skip


def test_one_rate_for_rewards_that_come_back_differently_fails_a_check(simulated, failed):
    fish = simulated(calm=True, **ANGLED)
    assert "rewards" in failed(natmort.fit(fish, reporting=0.45, m=1, f=1))
    assert "rewards" not in failed(natmort.fit(fish, reporting="0.45,100=1", m=1, f=1))
    alike = simulated(calm=True, **ANGLED | {"reporting": 0.45})
    assert "rewards" not in failed(natmort.fit(alike, reporting=0.45, m=1, f=1))


def test_fates_that_are_missing_for_one_reward_do_not_lower_its_reporting(simulated):
    fish = simulated(calm=True, **ANGLED)
    unasked = (fish["reward"].astype(str) == "0") & (fish.index % 5 < 2)
    study = natmort.reporting(
        fish.assign(fate=fish["fate"].mask(unasked)), high_reward=100, by="fate"
    )
    assert study.estimates["estimate"].tolist() == pytest.approx([0.45] * 3, abs=0.06)


def test_a_reward_is_known_by_its_amount(simulated, rows):
    fish = simulated(calm=True, **ANGLED)
    respelt = fish.assign(reward=fish["reward"].astype(str).map({"0": "Standard", "100": "$100"}))
    fits = (
        natmort.fit(fish, reporting=natmort.reporting(own, high_reward=100), m=1, f=1)
        for own in (fish, respelt)
    )
    one, other = (rows(fit)["estimate"].item() for fit in fits)
    assert one == pytest.approx(other)


@pytest.mark.parametrize("recorded", ["harvested", "released"])
def test_recording_only_one_fate_marks_the_deaths_from_fishing(simulated, failed, recorded):
    fish = simulated(calm=True, **ANGLED)
    fish = fish.assign(fate=fish["fate"].where(fish["fate"] == recorded))
    result = natmort.fit(fish, reporting="0.45,100=1", m=1, f=1)
    assert "fates" not in failed(result)
    marks = result.estimates.groupby("quantity")["flag"].first()
    assert "one fate" in marks["exploitation"] and "one fate" not in marks["M"]
