"""Studies whose groups of fish differ in some other column, on fish with a known truth."""

import numpy as np
import pandas as pd
import pytest

import natmort


def joined(result):
    return [own.value for own in result.assumptions if own.source == "found to matter by natmort"]


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("rewards: spread evenly", None),
        ("rewards: uneven by region", {"region"}),
        ("rewards: uneven by size", {"length"}),
        ("rewards: uneven by sex", {"sex"}),
        ("rewards: uneven by season", {"quarter", "month"}),
        ("shedding: taggers alike", None),
        ("shedding: double tags mostly by the best tagger", {"tagger"}),
        ("conditions: rewards mostly by one tagger", {"reward"}),
        ("seeded: ports differ", None),
    ],
)
def test_the_column_that_matters_joins_and_the_interval_covers(name, columns, uneven, failed):
    result, quantity, truth = uneven["STUDIES"][name](np.random.default_rng(1))
    row = result.estimates[result.estimates["quantity"] == quantity].iloc[0]
    assert row["lower"] < truth < row["upper"] and not failed(result)
    assert joined(result)[0] in columns if columns else not joined(result)


def test_rewards_within_regions_are_the_mantel_haenszel_ratio():
    rows = [("bay", 0, 1000, 200), ("bay", 9, 1000, 400), (None, 0, 4000, 100), (None, 9, 200, 10)]
    table = pd.DataFrame(rows, columns=["region", "reward", "released", "returned"])
    table.loc[2:, "returned"] *= 3
    assert natmort.reporting(table, high_reward=9).estimates["estimate"][0] == pytest.approx(0.5)
    by_region = natmort.reporting(table, high_reward=9, by="region").estimates
    assert by_region["region"][1:].tolist() == ["bay", "(none)"]


def test_a_sex_that_was_filled_in_at_recapture_is_no_stratum(uneven):
    rng = np.random.default_rng(1)
    high = rng.random(20_000) < 0.3
    fish = uneven["releases"](rng, len(high)).assign(reward=100 * high)
    fish = uneven["fished"](rng, fish, 0.6, np.where(high, 1, 0.5))
    fish["sex"] = fish["sex"].where(fish["recapture_date"].notna() | (fish.index % 4 == 0))
    result = natmort.reporting(fish, high_reward=100)
    assert not joined(result) and result.estimates["estimate"][0] == pytest.approx(0.5, rel=0.05)


def test_rewards_are_compared_among_fish_with_as_many_tags(failed):
    rows = [(0, 1, 4000, 200), (0, 2, 200, 12), (9, 1, 100, 10), (9, 2, 900, 108)]
    table = pd.DataFrame(rows, columns=["reward", "tags_released", "released", "returned"])
    result = natmort.reporting(table, high_reward=9)
    assert result.estimates["estimate"][0] == pytest.approx(0.5) and not failed(result)


def test_seeded_tags_go_by_the_fishery_that_they_differ_in():
    table = pd.DataFrame({"fleet": ["LL", "PS"], "seeded": [100, 300], "returned": [20, 210]})
    result = natmort.reporting(table)
    assert joined(result) == ["fishery"]
    assert result.estimates["estimate"].tolist() == pytest.approx([0.575, 0.2, 0.7], abs=1e-5)


def taggers(*rows):
    columns = ["tagger", "tags_released", "tags_returned", "count"]
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(days_at_liberty=np.where(table["tags_returned"].notna(), 100, np.nan))


# A loses 5% of tags, and B 25%.
DOUBLES = (("A", 2, 1, 190), ("A", 2, 2, 1805), ("B", 2, 1, 75), ("B", 2, 2, 112.5))


def test_overall_shedding_is_the_mean_over_all_the_fish_released():
    table = taggers(*DOUBLES, ("A", 2, None, 5), ("B", 1, None, 6000 - 187.5))
    result = natmort.shedding(table, model="at-release")
    rows = result.estimates.query("quantity == 'shedding'")
    assert rows["estimate"].tolist() == pytest.approx([0.2, 0.05, 0.25], abs=1e-4)
    assert rows["se"].iloc[0] == pytest.approx(np.hypot(*(rows["se"][1:] * [0.25, 0.75])))


def test_a_level_that_joined_unasked_never_rests_on_one_fish(failed):
    table = taggers(*DOUBLES, ("B", 1, None, 6000), ("C", 2, 1, 1), ("C", 1, None, 200))
    result = natmort.shedding(table, model="at-release")
    assert result.estimates.query("tagger == 'C'")["estimate"].max() < 0.1 and not failed(result)
    seeded = pd.DataFrame({"fleet": list("ABC"), "seeded": [100, 300, 2], "returned": [20, 210, 0]})
    result = natmort.reporting(seeded)
    assert len(result.estimates) == 1 and failed(result) == {"like with like"}


def test_a_tagger_with_no_double_tags_fails_only_where_taggers_differ(failed, noted):
    assert failed(
        natmort.shedding(taggers(*DOUBLES, ("C", 1, None, 3000)), model="at-release")
    ) == {"like with like"}
    result = natmort.shedding(taggers(*DOUBLES[:2], ("C", 1, None, 3000)), model="at-release")
    assert not failed(result) and noted(result) == {"like with like"}


def test_a_fit_takes_shedding_by_the_column_that_joined_it(uneven):
    rng = np.random.default_rng(1)
    fish = uneven["fished"](rng, uneven["releases"](rng, 3000), 0.5, 1.0)
    fish["tagger"] = np.where(fish["tagger"] == "A", "A", None)
    doubles = taggers(*DOUBLES, ("A", 2, None, 2005), ("B", 1, None, 12_000 - 187.5))
    doubles["tagger"] = doubles["tagger"].mask(doubles["tagger"] == "B")
    study = natmort.shedding(doubles, model="at-release")
    settings = {"reporting": 1, "m": 1, "f": 1, "mixing": 0}
    by_tagger = natmort.fit(fish, shedding=study, **settings)
    assert "shedding levels" not in {check.name for check in by_tagger.checks if not check.passed}
    overall = natmort.fit(fish, shedding=0.2, **settings)
    assert by_tagger.estimates["estimate"][0] == pytest.approx(
        overall.estimates["estimate"][0], rel=0.03
    )
