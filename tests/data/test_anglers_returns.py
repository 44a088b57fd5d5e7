"""Fates, second tag numbers, times at liberty, and dates as coastal programmes write them."""

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.data.formats.fates import fate_named
from natmort.data.times import dates_of_times

RELEASES = "tag_id,release_date\nA,2015-01-13\nB,2015-04-13\nC,2016-02-01\nD,2016-02-01\n"


def return_dates(records):
    return [str(day) for day in dates_of_times(records.returns["time"])]


def fates(records):
    return records.returns["fate"].astype(object).fillna("").tolist()


@pytest.mark.parametrize(
    ("fate", "texts"),
    [
        ("harvested", ["K", "h", "Kept", "HARVEST", "killed", "released dead", "retained"]),
        ("harvested", ["relDead", "RELDEAD", "discard_dead"]),
        ("released", ["relAlive", "relalive", "DiscardAlive", "ReleasedAlive"]),
        ("released", ["R", "C&R", "released alive", "Re-released", "released, tag kept"]),
        (None, ["U", "1", "not kept", "kept or released", "unreleased", "tag retained"]),
    ],
)
def test_spellings_of_a_fate(fate, texts):
    assert [fate_named(text) for text in texts] == [fate] * len(texts)


def test_a_fate_that_is_not_understood_is_unknown_and_is_named(read):
    returns = "tag_id,date,Disposition\nA,2016-05-17,K\nB,2016-05-17,X\nC,2016-05-17,U\n"
    records = read(RELEASES, returns + 'D,2016-05-17,"released, tag left in place"\n')
    assert fates(records) == ["harvested", "", "", "released"]
    notes = " ".join(records.notes)
    assert "1 rows of returns.txt have a 'Disposition' that is not understood" in notes
    assert "Only a fish's first return counts" in notes


@pytest.mark.parametrize(("header", "yes"), [("Kept", "harvested"), ("released_alive", "released")])
def test_a_fate_as_yes_or_no(read, header, yes):
    found = fates(read(RELEASES, f"tag_id,date,{header}\nA,2016-05-17,Y\nB,2016-05-17,no\n"))
    assert found[0] == yes and set(found) == {"harvested", "released"}


def test_a_fate_at_tagging_is_no_fate_of_a_return(read, fish):
    records = read(fish.assign(fate="released"))
    assert "fate" not in records.returns and "fate" in records.releases
    assert len(records.returns) == len(read(fish).returns)


def test_a_return_may_quote_either_tag(read):
    releases = """Tag ID#1,Tag ID#2,release_date
1,11,2015-01-13
2,12,2015-01-13
3,,2015-01-13
,14,2015-01-13
5,3,2015-01-13
6,16,2015-01-13
"""
    returns = """tag_id,tag2,date
11,,2015-03-01
1,,2016-03-01
,12,2015-04-01
14,,2015-05-01
3,,2015-06-01
5,3,2015-07-01
6,12,2015-08-01
"""
    records = read(releases, returns)
    assert records.returns["release"].tolist() == [0, 1, 3, 4]
    assert return_dates(records) == ["2015-03-01", "2015-04-01", "2015-05-01", "2015-07-01"]
    assert dict(zip(records.left_out["row"], records.left_out["reason"], strict=True)) == {
        3: "a second return of one fish",
        6: "tag numbers that fit two fish",
        8: "tag numbers that fit two fish",
    }
    assert records.releases["tags_released"].tolist() == ["2", "2", "1", "1", "2", "2"]


def test_lost_leading_zeros_fail_a_check_that_names_the_returns(tmp_path, fish):
    returns = fish.dropna()[["tag_id", "recapture_date"]]
    returns.iloc[:30, 0] = returns["tag_id"][:30].str.lstrip("0").replace("", "0")
    returns.to_csv(tmp_path / "back.csv", index=False)
    result = natmort.describe(fish[["tag_id", "release_date"]], returns=tmp_path / "back.csv")
    (check,) = (check for check in result.checks if "leading zeros" in check.message)
    assert not check.passed and "back.csv" in check.message
    assert "30 of the returns in back.csv" in " ".join(result.notes)


@pytest.mark.parametrize(("header", "unit"), [("Days at large", 1), ("years_at_liberty", 365.25)])
def test_time_at_liberty_gives_the_same_returns_as_dates(read, fish, header, unit):
    days = (fish["recapture_date"] - fish["release_date"]).dt.days
    table = fish.drop(columns="recapture_date").assign(**{header: days / unit})
    expected = read(fish).returns
    assert read(table).returns[list(expected)].equals(expected)
    returned = table[table["recaptured"] == "yes"]
    joined = read(table[["tag_id", "release_date"]], returned[["tag_id", header]])
    assert joined.returns[list(expected)].equals(expected)
    # Some tables give a fish that never came back 0 days.
    table.loc[table["recaptured"] == "no", header] = 0
    assert read(table).returns[list(expected)].equals(expected)


def test_time_at_liberty_of_grouped_returns(read):
    records = read("event,release_date,count\nE,2015-01-13,9\n", "event,dal,count\nE,20,2\n")
    assert return_dates(records) == ["2015-02-02"]


def test_whole_years_at_liberty_count_from_zero(read):
    records = read(RELEASES, "tag_id,years_at_liberty\nA,0\nC,2\n")
    assert records.recovery_matrix and records.returns["time"].tolist() == [2015.5, 2018.5]
    with pytest.raises(InputError, match=r"row 2.*count from 0"):
        read(RELEASES, "tag_id,years_at_liberty\nA,1\nC,2\n")
    with pytest.raises(InputError, match="--column days_at_liberty=years_at_liberty"):
        read(RELEASES, "tag_id,years_at_liberty\nA,0\nC,200\n")


def test_a_year_of_return_that_is_no_calendar_year_is_refused(read):
    returns = "tag_id,Caught on,RetYear\nA,2016-05-17,2\nB,2015-06-01,1\n"
    with pytest.raises(InputError, match=r"'RetYear' \(1, 2 …\) is no calendar.*=Caught on"):
        read(RELEASES, returns)
    records = read(RELEASES, returns.replace("Caught on", "DateCaptured"))
    assert return_dates(records) == ["2016-05-17", "2015-06-01"]


@pytest.mark.parametrize("part", ["date", "year"])
def test_decimal_years(read, part):
    table = f"release_{part};recapture_{part}\n2010,0;2012,5\n2010,176;2010,999\n2011,29;\n"
    records = read(table)
    assert return_dates(records) == ["2012-07-02", "2010-12-31"]
    assert str(dates_of_times(records.releases["time"])[0]) == "2010-01-01"
    with pytest.raises(InputError, match="or a year with its month"):
        read(f"release_{part},recapture_{part}\n2010.03,2011.12\n2010.1,2011.07\n")


@pytest.mark.parametrize("seasons", [("1999-00", "2000-01"), ("1999/2000", "2000/2001")])
@pytest.mark.parametrize("header", ["release_year", "Season"])
def test_a_matrix_of_fishing_seasons(read, seasons, header):
    text = "{0},released,{1},{2}\n{1},100,7,3\n{2},90,,5\n"
    records = read(text.format(header, *seasons))
    expected = read(text.format("release_year", 1999, 2000))
    assert records.releases.equals(expected.releases) and records.returns.equals(expected.returns)
    assert records.recovery_matrix


def test_seasons_are_not_taken_for_months_nor_matched_with_dates(read):
    records = read("release_date,recapture_date\n2001-02,2002-03\n2002-03,2004-05\n2002-03,\n")
    assert records.resolution == "year" and records.returns["time"].tolist() == [2002.5, 2004.5]
    with pytest.raises(InputError, match="'recapture_year' has fishing seasons"):
        read(RELEASES, "tag_id,recapture_year\nA,2015-16\n")


def test_a_few_dates_in_free_text_are_undated_and_listed(read, fish):
    table = fish.drop(columns="recaptured").astype({"recapture_date": str})
    dated = np.flatnonzero(fish["recapture_date"].notna())
    table.loc[dated[:2], "recapture_date"] = ["last summer", "2007-02-30"]
    table.loc[fish["recapture_date"].isna(), "recapture_date"] = "not recaptured"
    records = read(table)
    assert len(records.returns) == len(dated) and records.returns["time"].isna().sum() == 2
    assert f"row {dated[0] + 1} ('last summer'), row {dated[1] + 1}" in " ".join(records.notes)
    table.loc[dated[:9], "recapture_date"] = "last summer"
    with pytest.raises(InputError, match="'last summer' is not a date"):
        read(table)


def test_only_a_table_of_fish_may_leave_a_cell_empty(tmp_path):
    table = pd.DataFrame({"age": ["#DIV/0!", "1", "2"], "length": [30, 45, 58]})
    with pytest.raises(InputError, match="correct it, or remove the row"):
        natmort.prior(max_age=6, growth=table, shape="lorenzen")
