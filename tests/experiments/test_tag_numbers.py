import pandas as pd
import pytest

import natmort

# Of 60 double-tagged returns, 10 lost the first tag and 10 the second.
LOSS = 20 / (20 + 2 * 40)


def numbered():
    fish = pd.DataFrame({"Tag1": range(1000, 1100), "Tag2": range(2000, 2100)}).astype(str)
    fish.loc[70:, "Tag2"] = None
    back = (fish.index < 60) | (fish.index >= 90)
    fish["days_at_liberty"] = pd.Series(50.0, fish.index).where(back)
    fish["RecapTag1"] = fish["Tag1"].where(back & (fish.index >= 10))
    fish["RecapTag2"] = fish["Tag2"].where(back & ~fish.index.isin(range(10, 20)), "0")
    return fish


def loss(table, **settings):
    result = natmort.shedding(table, model="at-release", **settings)
    assert result.returned == 60
    return result.estimates["estimate"][0]


def test_tags_are_counted_at_release_and_at_recapture():
    assert loss(numbered()) == pytest.approx(LOSS, abs=1e-5)


def test_a_table_of_returns_has_gaps_in_both_columns():
    returns = numbered()[:60].drop(columns=["Tag1", "Tag2"])
    assert loss(returns.rename(columns=lambda name: name.removeprefix("Recap"))) == pytest.approx(
        LOSS, abs=1e-5
    )


def test_numbers_that_may_be_those_of_release_are_never_counted_unasked():
    returns = numbered().dropna(subset="days_at_liberty")[["Tag1", "Tag2", "days_at_liberty"]]
    with pytest.raises(natmort.InputError, match="recapture_tag_id"):
        natmort.shedding(returns)
    named = {"recapture_tag_id": "Tag1", "recapture_tag_id_2": "Tag2"}
    assert loss(returns[10:], column=named) == pytest.approx(10 / 110, abs=1e-5)
