"""What agencies' files hold: blanks, a few impossible dates, columns that natmort does not know."""

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags, require


def in_parts(fish):
    fish = fish.dropna(subset="recapture_date").drop(columns="recaptured")
    parts = {
        f"{moment}_{part}": getattr(fish[f"{moment}_date"].dt, part)
        for moment in ("release", "recapture")
        for part in ("year", "month", "day")
    }
    return pd.DataFrame(parts).reset_index(drop=True)


@pytest.mark.parametrize(("month", "day"), [(13, 1), (0, 0), (2, 30), (6, 99)])
def test_a_few_impossible_dates_are_undated_and_many_are_refused(read, fish, month, day):
    table = in_parts(fish)
    table.loc[:1, ["recapture_month", "recapture_day"]] = month, day
    records = read(table)
    assert (len(records.returns), records.returns["time"].isna().sum()) == (len(table), 2)
    assert "count as undated: rows 1, 2." in " ".join(records.notes)
    table.loc[:19, ["recapture_month", "recapture_day"]] = month, day
    with pytest.raises(InputError, match=r"row 1, .*20 rows are like this"):
        read(table)


def test_a_matrix_that_starts_a_year_late_is_told_what_it_lacks(read):
    with pytest.raises(InputError, match="add a column 1990 of zeros"):
        read("year,tagged,1991,1992\n1990,500,30,12\n1991,400,41,20\n")


def test_two_numbers_on_a_return_are_two_tags(read):
    releases = "tag1,tag2,date\n1,11,2015-01-13\n2,12,2015-01-13\n3,13,2015-01-13\n"
    returns = "tag1,tag2,date\n1,11,2015-06-13\n2,,2015-07-13\n,13,2015-08-13\n"
    assert read(releases, returns).returns["tags_returned"].tolist() == [2, 1, 1]


def test_a_blank_in_a_factor_is_a_level(read, fish):
    sexed = fish.assign(sex=np.resize(["F", "M", None], len(fish)))
    releases = require(read(sexed), ["sex"]).releases
    assert releases["sex"].value_counts().to_dict() == {"F": 200, "M": 200, "(none)": 200}
    assert len(read(sexed, where="sex=F,(none)").releases) == 400
    result = natmort.fit(sexed, m="sex", f="1", reporting=0.8, step="year", intervals="hessian")
    assert result.released == 600
    assert set(result.estimates.query("quantity == 'M'")["sex"]) == {"F", "M", "(none)"}


def test_a_factor_that_was_filled_in_at_recapture_is_refused(read, fish):
    sexed = fish.assign(sex=np.where(fish["recaptured"] == "yes", "F", None))
    with pytest.raises(InputError, match="filled only for fish that came back"):
        require(read(sexed), ["sex"])


def test_describe_suggests_a_column_that_then_reads(fish):
    back = fish["recaptured"] == "yes"
    fish = fish.rename(columns={"release_length": "Talla (cm)"}).assign(
        Method=np.where(back, "net", None),
        TripNo=fish.index % 7,
        Weather="fine",
        S=["M", "F"] * 300,
    )
    table = natmort.describe(fish).tables["unused-columns"].frame
    assert dict(zip(table["header"], table["perhaps"], strict=True)) == {
        "Talla (cm)": '--column "release_length=Talla (cm)"',
        "Method": "--column fishery=Method",
        "TripNo": "--column event=TripNo",
        "Weather": "",
        "S": "--column sex=S",
    }
    named = [own.removeprefix("--column ").strip('"') for own in table["perhaps"] if own]
    unused = read_tags(TagSettings(tags=fish, column=named)).unused_columns
    assert [own.header for own in unused] == ["Weather"]


def test_two_headers_for_one_column_are_refused(read, fish):
    with pytest.raises(InputError, match="both 'a' and 'b'"):
        read(fish.assign(a=1, b=2), column=["event=a", "event=b"])


@pytest.mark.parametrize(
    ("text", "inside"),
    [
        ("release_length=50-", "release_length >= 50"),
        ("length=40-50", "40 <= release_length < 50"),
        ("length=-40,60.5 to 65", "release_length < 40 or 60.5 <= release_length < 65"),
        ("length=50,51,500", "release_length in (50, 51)"),
        ("age=2-3", "2 <= age <= 3"),
        ("site=8-10", "8 <= site <= 10"),
        ("release_latitude=-3--1", "-3 <= lat <= -1"),
    ],
)
def test_a_range_selects_and_excludes(read, fish, text, inside):
    fish = fish.assign(release_length=(fish["release_length"] * 2).round() / 2, age=fish.index % 5)
    fish = fish.assign(site=fish.index % 12, lat=fish.index % 9 - 4)
    expected = set(fish.query(inside)["tag_id"])
    assert set(read(fish, where=text).releases["tag_id"]) == expected
    assert set(read(fish, exclude=text).releases["tag_id"]) == set(fish["tag_id"]) - expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("length=60-40", "lower end first"),
        ("length=400-", "run from 35"),
        ("length=400", "a range is written"),
        ("programme=A-", "PTTP"),
    ],
)
def test_a_range_that_takes_nothing_is_refused(read, fish, text, words):
    with pytest.raises(InputError, match=words):
        read(fish, where=text)


def test_a_decimal_mark_that_the_numbers_contradict_is_not_passed_over(read):
    records = read("release_date;length;recapture_date\n2001-01-01;41,5;\n", decimal="point")
    assert records.releases["length"].tolist() == [41.5]
    assert "in spite of --decimal point" in " ".join(records.notes)
