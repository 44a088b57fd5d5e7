"""Each check fires on the fault that it is for, and flags the rows that the fault moves."""

import numpy as np
import pandas as pd
import pytest

GROWTH = "200,0.3,-0.3"


def flagged(rows, reason):
    return rows["flag"].str.contains(reason).tolist()


def test_cohorts_still_at_liberty(bigeye, levels, failed):
    result = bigeye(return_years=1).fit()
    assert levels(result)["estimate"].iloc[1] > 1.2 * 0.36
    assert set(failed(result)) == {"still at liberty"}
    assert "--years" in failed(result)["still at liberty"].remedy
    assert flagged(levels(result), "still at liberty") == [False, True, True, True]


def test_last_cuts_the_returns_short(bigeye, failed):
    result = bigeye().fit(last=2003)
    assert "still at liberty" in failed(result)
    assert set(result.tables["left-out"].frame["reason"]) == {"a return after --last"}


def test_light_fishing(bigeye, levels, failed):
    result = bigeye(f_ratio=0.125).fit()
    assert levels(result)["estimate"].iloc[1] > 1.2 * 0.36
    assert "light fishing" in failed(result)
    assert flagged(levels(result), "light fishing")[1]


def test_old_fish_that_escape(bigeye, levels, failed):
    result = bigeye(classes=(8,), f=(0.8, 0), reporting=0.6).fit(reporting=0.6)
    assert levels(result)["estimate"].iloc[3] > 1.2 * 0.40
    assert set(failed(result)) == {"light fishing"}
    assert flagged(levels(result), "light fishing") == [False, False, True, True]


def test_a_terminal_rate_that_is_far_too_low(bigeye, failed):
    assert "lowers" in failed(bigeye().fit(terminal_exploitation=0.03))["light fishing"].message


def test_few_late_returns(bigeye, failed):
    assert "--min-releases" in failed(bigeye(releases=690).fit())["few late returns"].remedy


def test_fish_that_have_not_mixed_raise_no_check(bigeye, levels, failed):
    result = bigeye(mixing_months=6, mixing_mean=1.0).fit()
    assert levels(result)["estimate"].to_numpy() == pytest.approx(bigeye().truth, rel=0.12)
    assert not failed(result)


def test_too_low_a_reporting_rate_puts_m_at_its_bound(small, failed):
    result = small(reporting=0.35)
    assert "M_adult" in failed(result)["bounds"].message
    assert flagged(result.estimates.query("quantity == 'M' and age == 2"), "at a bound") == [True]


def test_events_with_deaths_of_their_own_widen_the_intervals(good, bigeye, levels):
    fish = bigeye().fish.copy()
    rng = np.random.default_rng(1)
    dead = rng.random(len(fish)) < rng.uniform(0, 0.4, 100)[pd.factorize(fish["event"])[0]]
    fish.loc[dead, ["recapture_date", "fishery"]] = None
    result = bigeye().fit(tags=fish.drop(columns="recaptured"), tag_mortality=0.2)
    assert levels(result)["se"].iloc[1] > 1.5 * levels(good)["se"].iloc[1]


def test_a_sex_ratio_that_scatters_widens_the_gap_between_the_sexes(good, bigeye, failed):
    table = bigeye().by_age
    result = bigeye().fit(sex_ratio=table.assign(females=25 * table["females"], total=25 * 500))
    assert not failed(result)
    errors = [
        one.estimates.query("quantity == 'female_share'")["se"].item() for one in (good, result)
    ]
    assert errors[1] == pytest.approx(errors[0], rel=0.25)


class TestGrowthBySex:
    def test_is_quiet_when_the_sexes_differ_in_m_alone(self, bigeye, levels, failed):
        result = bigeye().fit(sex_ratio=bigeye().by_length, growth=GROWTH)
        assert "growth by sex" in [check.name for check in result.checks]
        assert not failed(result)
        assert levels(result)["estimate"].to_numpy() == pytest.approx(bigeye().truth, rel=0.12)

    def test_mimics_m_until_each_sex_has_its_curve(self, bigeye, levels, failed):
        ocean = bigeye(male_m=(), male_growth="210,0.3,-0.3")
        one_curve = ocean.fit(sex_ratio=ocean.by_length, growth=GROWTH)
        female, male = levels(one_curve)["estimate"][-2:]
        assert female - male > 0.15
        assert "longer than females" in failed(one_curve)["growth by sex"].message
        assert flagged(levels(one_curve), "growth") == [False, False, True, True]

        two_curves = ocean.fit(sex_ratio=ocean.by_length, growth=GROWTH, male_growth="210,0.3,-0.3")
        rows = levels(two_curves)[-2:]
        assert abs(np.diff(rows["estimate"])) < (female - male) / 2
        assert ((rows["lower"] < 0.56) & (rows["upper"] > 0.56)).all()
        assert not failed(two_curves)


def test_other_m_per_quarter_conflicts_with_the_tags(bigeye, failed):
    ages = np.arange(0.25, 5, 0.5)
    m = np.interp(ages, [0, 1.25, 3.25, 6.5], [5.68, 0.36, 0.36, 0.48])
    m *= np.exp(np.random.default_rng(1).normal(0, 0.2, len(m)))
    assert not failed(bigeye().fit(other_m=pd.DataFrame({"age": ages, "m": m})))
    # The fit follows the first of these, and the tags in the second.
    for slip in (1 / 4, 4):
        result = bigeye().fit(other_m=pd.DataFrame({"age": ages, "m": m * slip}))
        assert "per year" in failed(result)["other M"].remedy
        assert all(flagged(result.estimates.query("quantity == 'M'"), "conflicts"))


def test_ages_known_mostly_for_returned_fish(bigeye, failed):
    fish = bigeye().fish
    lost = fish["recapture_date"].isna() & (np.arange(len(fish)) % 4 == 0)
    fish = fish.assign(release_age=fish["release_age"].mask(lost))
    assert "no age" in failed(bigeye().fit(tags=fish))["rows left out"].message
    assert "rows left out" not in failed(bigeye().fit(tags=fish, growth=GROWTH))


def test_sexed_fish_aged_in_quarters_fail_until_the_header_says_so(bigeye, good, failed):
    quarters = bigeye().by_age.eval("age = 4 * age")
    assert "age_quarters" in failed(bigeye().fit(sex_ratio=quarters))["ages"].remedy
    headed = bigeye().fit(sex_ratio=quarters.rename(columns={"age": "age_quarters"}))
    assert headed.estimates["estimate"].tolist() == pytest.approx(
        good.estimates["estimate"].tolist()
    )


def test_sexes_filled_in_at_recapture_fail(bigeye, failed):
    fish = bigeye().fish
    sex = pd.Series(np.where(fish.index % 2, "F", "M"), fish.index)
    unsexed = fish.index % 5 == 0

    def fit(blank):
        return bigeye().fit(tags=fish.assign(sex=sex.mask(blank)), by="sex", sex_ratio=None)

    assert "unsexed fish" not in failed(fit(unsexed))
    assert "unsexed fish" in failed(fit(unsexed & fish["recapture_date"].isna()))
