"""What users bring: real files, awkward records and slips."""

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError

SEXES = pd.DataFrame({"age": [0, 1, 2, 3], "females": [50, 52, 47, 30], "total": 100})


def m_of(result):
    return result.estimates.query("quantity == 'M'")["estimate"].tolist()


def test_real_bigeye_with_fisheries_grouped_by_the_user(shared, failed):
    groups = pd.DataFrame({"fishery": range(1, 33), "group": ["longline"] * 12 + ["surface"] * 20})
    result = natmort.cohort(
        shared / "data/mfcl/bet-2023.tag",
        growth=(157, 0.3, -0.7),
        fisheries=groups,
        reporting="surface=0.6,longline=0.5",
        breaks=(1.25, 3.25, 6.5),
        shedding=0.03,
    )
    assert result.converged
    left_out = result.tables["left-out"].frame["count"].sum()
    assert result.released + left_out == pytest.approx(36_435.571)
    assert result.returned == 9798
    assert result.estimates["fishery"].dropna().tolist() == ["longline", "surface"]
    assert result.settings["first_step"] == 0.5
    assert {"still at liberty", "double correction"} <= set(failed(result))


def test_real_striped_bass_by_sex(shared, failed):
    tables = shared / "data/tables"
    result = natmort.cohort(
        tables / "striped-bass-releases.csv.gz",
        returns=tables / "striped-bass-returns.csv.gz",
        reporting=0.5,
        step="year",
        breaks=(3, 5, 8),
        by="sex",
        sex_codes="2,1",
    )
    assert result.converged
    left_out = result.tables["left-out"].frame.query("table == 'releases'")
    assert result.released + len(left_out) == 326_171
    assert set(result.estimates["sex"].dropna()) == {"female", "male", "both"}
    # A quarter of the fish have no age.
    assert "rows left out" in failed(result)


def test_the_albacore_sex_ratio_is_read_as_it_is(shared, small):
    path = shared / "data/tables/albacore-sex-at-length.csv"
    rows = small(sex_ratio=path, growth=(125, 0.4, -1)).tables["fitted-sex-ratio"].frame
    lower, females, males = pd.read_csv(path).to_numpy().T
    assert rows["length_from"].tolist() == lower.tolist()
    assert (rows["length_to"] - rows["length_from"] == 5).all()
    assert rows["females"].tolist() == females.tolist()
    assert rows["total"].tolist() == (females + males).tolist()


def test_each_source_has_its_weight_and_range(small):
    table = pd.concat([SEXES.assign(source="seine"), SEXES.assign(source="Longline")])
    result = small(
        sex_ratio=table, sex_ratio_weight={"longline": 0.01}, sex_ratio_range="longline=2-"
    )
    rows = result.tables["fitted-sex-ratio"].frame
    assert rows["age"].tolist() == [0, 1, 2, 3, 2, 3]
    assert rows["weight"].tolist() == [1, 1, 1, 1, 0.01, 0.01]
    in_column = small(sex_ratio=rows[["source", "age", "females", "total", "weight"]])
    assert m_of(in_column) == pytest.approx(m_of(result))


def test_other_m_from_a_fit_result(tmp_path, failed):
    tags, growth = tmp_path / "fish.csv", (80.3, 0.848, -0.3)
    natmort.simulate(releases=8000, events=12).tables["fish"].frame.to_csv(tags, index=False)
    fit = natmort.fit(tags, classes=(41, 51), growth=growth, reporting=0.58)
    given = fit.estimates.query("quantity == 'M'")
    result = natmort.cohort(tags, other_m=fit, growth=growth, reporting=0.58, breaks=(1, 1, 2))
    assert "counted twice" in failed(result)["other M input"].message
    rows = result.tables["fitted-other-m"].frame
    assert rows["observed"].tolist() == given["estimate"].tolist()
    assert rows["se"].to_numpy() == pytest.approx(given["se"].to_numpy())
    ages = -0.3 - np.log(1 - given["length"].to_numpy() / 80.3) / 0.848
    assert rows["age"].to_numpy() == pytest.approx(ages)


def test_one_value_from_another_study_does_not_pin_m(small):
    alone, helped = small(), small(other_m=pd.DataFrame({"age": [2], "m": [0.86]}))
    assert helped.estimates["se"][2] > 0.9 * alone.estimates["se"][2]


def test_rates_from_a_table_match_those_typed(small):
    table = pd.DataFrame({"fishery": ["NET", "line", "line"], "year": [None, "2000-2001", "2002"]})
    result = small(reporting=table.assign(reporting=[0.8, 0.5, 0.5], se=0.05))
    assert m_of(result) == pytest.approx(m_of(small()))
    assert result.estimates.query("quantity == 'reporting'")["se"].tolist() == pytest.approx(
        [0.05] * 3
    )


def test_losses_from_a_shedding_result(small):
    ocean = natmort.simulate(releases=6000, double_tagged=1, shedding=0.05, shedding_rate=0.1)
    shedding = natmort.shedding(ocean.tables["fish"].frame)
    at_once, rate = shedding.estimates["estimate"][:2]
    typed, read = small(shedding=at_once, shedding_rate=rate), small(shedding=shedding)
    assert m_of(read) == pytest.approx(m_of(typed))
    assert read.estimates["se"][2] > typed.estimates["se"][2]


def test_a_cohort_with_no_return_is_named_and_moves_nothing(small, three_ages):
    none = pd.DataFrame({"release_age": [5], "release_date": "2000-01-01", "count": 3})
    result = small(tags=pd.concat([three_ages, none]))
    assert any("No dated return" in note and "age 5" in note for note in result.notes)
    assert result.tables["fitted"].frame["expected"].iloc[-1] == 0
    assert m_of(result) == pytest.approx(m_of(small()), abs=1e-4)


def test_fish_longer_than_linf_take_the_oldest_age_that_length_tells(small, three_ages, failed):
    lengths = three_ages["release_age"].map({0: 30.0, 1: 85.0, 2: 104.0})
    fish = three_ages.drop(columns="release_age").assign(release_length=lengths)
    result = small(tags=fish, growth=(100, 2, 0))
    # 98% of L∞ is reached at age 1.96.
    assert m_of(result) == pytest.approx(m_of(small()))
    assert any("1,000 fish were longer" in note for note in result.notes)
    assert "33%" in failed(result)["ages"].message


def test_a_fishery_with_no_rate_is_refused_by_name(three_ages, tmp_path, cli):
    three_ages.to_csv(tmp_path / "fish.csv", index=False)
    status, _, errors = cli(
        "cohort", tmp_path / "fish.csv", "--reporting", "net=0.8", "--last", 2002
    )
    assert status == 2
    assert "no rate for tags from fishery 'line' (240 returned)" in " ".join(errors.split())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reporting": pd.DataFrame({"fishery": ["net"], "reporting": 0.8})}, "fishery 'line'"),
        ({"reporting": "net=0.8,lnie=0.5"}, "did you mean 'line'"),
        ({"reporting": "net=80,line=0.5"}, "for 80% give 0.8"),
        ({"reporting": "58%"}, "0.58 for 58%"),
        ({"reporting": "0,5"}, "decimal mark"),
        ({"reporting": "0.8,line=0"}, "rate of 0 cannot be right"),
        ({"share_reporting": ["net", "net,line"]}, "the same rate"),
        (
            {"fisheries": pd.DataFrame({"fishery": ["net"], "group": "a"})},
            "no group for fishery line",
        ),
        ({"shedding": "archival=0.1"}, "not a tag type"),
        ({"shedding": 1}, "leaves no tags"),
        ({"shedding_rate_se": 0.1}, "needs 'shedding_rate'"),
        ({"breaks": (5, 3, 8)}, "three rising ages"),
        ({"by": "sex"}, "no sex column"),
        ({"by": "region"}, "'by'"),
        ({"terminal_exploitation": 0}, "terminal_exploitation"),
        ({"age_from": "length"}, "no release_length"),
        ({"min_releases": 5000}, "no dated return"),
        ({"male_growth": "100,1,0"}, "female_growth"),
        ({"growth": "100,1"}, "needs T0"),
        ({"profile": "0.4,0.6"}, "name the rate first"),
        ({"profile": "net=0.9:0.3:0.1"}, "FROM:TO:STEP"),
        ({"sex_ratio": SEXES.assign(females=101)}, "more than the row's total"),
        ({"sex_ratio": SEXES.assign(females=0.45)}, "looks like shares"),
        ({"sex_ratio": SEXES.drop(columns="total")}, "no total or males"),
        ({"sex_ratio": SEXES.rename(columns={"age": "length"})}, "give growth="),
        ({"sex_ratio": SEXES, "sex_ratio_range": "40-60"}, "no sampled fish is left"),
        ({"sex_ratio": SEXES, "sex_ratio_weight": "seine=2"}, "not a source"),
        ({"sex_ratio_weight": 0.1}, "give sex_ratio="),
        ({"other_m": pd.DataFrame({"age": [1], "m": [-0.2]})}, "is not an M"),
        ({"other_m": pd.DataFrame({"size class": [1], "m": [0.2]})}, "no age or length"),
        ({"other_m": pd.DataFrame({"length": [600], "m": [0.2]}), "growth": "100,1,0"}, "in cm"),
        ({"score_m": pd.DataFrame({"age": [1, 1], "m": [0.2, 0.3]})}, "more than one M at age 1"),
        (
            {"f_at_age": pd.DataFrame({"age": [0], "fishery": "net", "f": 1})},
            "no F for fishery line",
        ),
    ],
)
def test_a_slip_gets_its_cause(small, changes, message):
    with pytest.raises(InputError, match=message):
        small(**changes)


def test_sex_recorded_only_at_recapture_is_refused(small, three_ages):
    sex = np.where(three_ages["recapture_date"].notna(), "F", None)
    with pytest.raises(InputError, match="recorded at recapture"):
        small(tags=three_ages.assign(sex=sex), by="sex")


def test_sexes_that_part_before_any_release_are_refused(small, three_ages):
    with pytest.raises(InputError, match="last break above that"):
        small(tags=three_ages.query("release_age == 2"), sex_ratio=SEXES)
