import numpy as np
import pandas as pd
import pytest
from scipy.stats.contingency import relative_risk

import natmort


def batches(*rows):
    return pd.DataFrame(rows, columns=["year", "reward", "released", "returned"])


def test_striped_bass_by_year_matches_a_plain_count(shared):
    paths = [shared / f"data/tables/striped-bass-{name}.csv.gz" for name in ("releases", "returns")]
    result = natmort.reporting(paths[0], returns=paths[1], high_reward=100)
    assert result.settings["standard_reward"] == ["NR"]
    rates = result.estimates.dropna(subset="year").set_index("year")["estimate"]
    assert len(rates) == 15

    releases = pd.read_csv(paths[0], dtype=str, usecols=["RelDate", "TagNum", "TagValue"])
    releases = releases.sort_values("RelDate", kind="stable").drop_duplicates("TagNum").dropna()
    returns = pd.read_csv(paths[1], dtype=str).set_index("TagNum")["RecDate"].fillna("undated")
    back = releases["TagNum"].map(returns).fillna("") >= releases["RelDate"]
    shares = back.groupby([releases["RelDate"].str[:4].astype(int), releases["TagValue"]]).mean()
    plain = shares[:, "NR"] / shares[:, "100"]
    np.testing.assert_allclose(rates, plain[list(rates.index)], rtol=1e-6)


def test_rewards_that_were_written_at_recapture_are_refused():
    with pytest.raises(natmort.InputError, match="recorded at recapture"):
        natmort.reporting(batches((2001, None, 2000, 150), (2001, 100, 60, 60)), high_reward=100)


@pytest.mark.parametrize(("low", "high"), [("none", "$100"), (None, "100 USD"), (0, "1.00E+02")])
def test_one_year_is_the_relative_risk(low, high):
    table = batches((2001, low, 2000, 150), (2001, high, 300, 60))
    row = natmort.reporting(table, high_reward=100).estimates.iloc[0]
    risk = relative_risk(150, 2000, 60, 300)
    assert row["estimate"] == pytest.approx(risk.relative_risk)
    assert (row["lower"], row["upper"]) == pytest.approx(risk.confidence_interval())


def test_years_are_compared_within_themselves():
    # The rate is .5 in both years, but most high rewards went out when fishing was light.
    table = batches(
        (1, 0, 9000, 1800), (1, 50, 100, 40), (2, 0, 1000, 50), (2, 50, 900, 90), (3, 0, 500, 400)
    )
    result = natmort.reporting(table.assign(year=table["year"] + 2000), high_reward=50)
    np.testing.assert_allclose(result.estimates["estimate"], 0.5)
    assert list(result.tables["left-out"].frame["count"]) == [500]
    assert result.covariance[1, 2] == 0 < result.covariance[0, 1]


def test_years_that_differ_widen_the_overall_interval():
    def overall(returns):
        rows = [
            (2001 + n, *kind)
            for n, back in enumerate(returns)
            for kind in ((0, 5000, back), (9, 1000, 200))
        ]
        return natmort.reporting(batches(*rows), high_reward=9).estimates.iloc[0]

    steady, changing = overall([500] * 4), overall([200, 400, 600, 800])
    assert steady["estimate"] == pytest.approx(changing["estimate"])
    assert changing["se"] > 4 * steady["se"] and changing["lower"] < 0.4


def test_simulated_rewards_give_back_the_rate(ocean):
    fish, truth = ocean
    row = natmort.reporting(fish, high_reward=100).estimates.iloc[0]
    assert abs(row["estimate"] - truth["reporting"]) < 3 * row["se"]


def test_a_high_reward_that_another_beats_is_flagged(failed):
    table = batches((2001, "NR", 3000, 200), (2001, "05", 1000, 120), (2001, "100", 1000, 220))
    assert not failed(natmort.reporting(table, high_reward=100))
    result = natmort.reporting(table, high_reward=5)
    assert failed(result) == {"high reward"} and result.estimates["flag"].all()


def test_rates_at_zero_and_above_one_keep_their_errors():
    table = batches((2001, 0, 100, 0), (2001, 9, 100, 20), (2002, 0, 100, 30), (2002, 9, 100, 20))
    none, over = natmort.reporting(table, high_reward=9).estimates[1:].itertuples()
    assert none.estimate == 0 and none.upper == pytest.approx(3.689 / 20, rel=1e-3) and none.se > 0
    assert over.estimate == 1 and over.lower < 1


@pytest.mark.parametrize(
    ("rewards", "flags", "message"),
    [
        ((0, 100, 5), {"high_reward": 50}, "no tag has the reward '50'"),
        ((0, 100, 5), {"method": "rewards"}, "'high_reward' is required"),
        (("NM", 100, 5), {"high_reward": 100}, "give 'standard_reward'"),
        ((10, 100, 5), {"high_reward": 5}, "is the lowest reward"),
        ((100, 100, 100), {"high_reward": 100}, "add the standard tags"),
        ((0, 5, 100), {"high_reward": 100}, "no tag with reward 100 was returned"),
    ],
)
def test_bad_rewards_get_a_clear_error(rewards, flags, message):
    table = batches(
        *((2001, reward, 100, back) for reward, back in zip(rewards, (10, 20, 0), strict=True))
    )
    with pytest.raises(natmort.InputError, match=message):
        natmort.reporting(table, **flags)


def test_rates_by_fate_share_out_each_rewards_unknown_fates():
    returned = {"0": (60, 20, 40), "100": (30, 20, 20)}
    rows = [(reward, None, None, fish) for reward, fish in (("0", 1880), ("100", 430))]
    for reward, counts in returned.items():
        rows += [(reward, 2002, *pair) for pair in zip(("K", "R", "U"), counts, strict=True)]
    table = pd.DataFrame(rows, columns=["reward", "recapture_year", "fate", "count"])
    result = natmort.reporting(table.assign(release_year=2001), high_reward=100, by="fate")
    assert result.released == 2500
    assert result.estimates["fate"][1:].tolist() == ["harvested", "released"]
    # Four times as many standard tags were released. Unknown fates go 3 to 1, and 3 to 2.
    expected = [120 / 70 / 4, 90 / 42 / 4, 30 / 28 / 4]
    assert result.estimates["estimate"].tolist() == pytest.approx(expected)
    assert {one.name: one.source for one in result.assumptions}["standard tags"] != "given"
