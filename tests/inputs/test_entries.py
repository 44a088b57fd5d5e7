"""Typed values mean the same in any order and spelling, or are refused."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from natmort.data.formats.side_tables import read_fishery_groups
from natmort.data.reading import Reading
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags
from natmort.errors import InputError
from natmort.inputs.curves import read_maturity
from natmort.inputs.growth import read_growth
from natmort.inputs.matching import return_cases
from natmort.inputs.reporting import read_reporting, reporting_for
from natmort.inputs.return_limit import check_return_limit
from natmort.inputs.settings import LossSettings
from natmort.inputs.tag_loss import read_tag_loss


@pytest.fixture(scope="module")
def records():
    returns = {
        "reward": ["$100", "$100", None, None],
        "fate": ["harvested", "released"] * 2,
        "fishery": ["net", "line"] * 2,
        "recapture_date": "2001-06-01",
        "count": 100,
    }
    fish = pd.concat([pd.DataFrame(returns), pd.DataFrame({"count": [600]})])
    fish = fish.assign(release_date="2001-01-01", tag_type="dart", programme="A")
    return read_tags(TagSettings(tags=fish))


def rates(text, records):
    given = read_reporting(text, None, records, None, Reading())
    return given.at(return_cases(records, given.by, None)).tolist()


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (["$100=1", "harvested=0.6", "released=0.25"], [1, 1, 0.6, 0.25]),
        (["100=0.9", "kept=0.6", "relAlive=0.25"], [0.9, 0.9, 0.6, 0.25]),
        (["100=1", "100:released=0.8", "0.4"], [1, 0.8, 0.4, 0.4]),
        (["dart=0.7", "line=0.4", "line:dart=0.5"], [0.7, 0.5] * 2),
        (["dart=0.7", "line=0.7"], [0.7] * 4),
    ],
)
def test_entries_mean_the_same_in_any_order(records, entries, expected):
    for order in permutations(entries):
        assert rates(",".join(order), records) == expected


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        (["dart=0.7", "line=0.4"], "more than one reporting rate for .*=NUMBER"),
        (["(none)=0.7", "100=1", "harvested=0.6"], "more than one reporting rate"),
        (["kept=0.7", "harvested=0.4"], "more than one value"),
        (["dart:line=0.7", "line:dart=0.4"], "more than one value"),
    ],
)
def test_entries_that_disagree_are_refused_in_any_order(records, entries, words):
    for order in permutations(entries):
        with pytest.raises(InputError, match=words):
            rates(",".join(order), records)


def test_tag_losses_that_overlap_are_refused_but_an_older_study_repeats(records):
    def mortality(records):
        loss = read_tag_loss(LossSettings(tag_mortality="dart=0.1,A=0.2"), records)
        return loss.tag_mortality.at(records.releases)[0]

    with pytest.raises(InputError, match="more than one tag mortality"):
        mortality(records)
    assert mortality(replace(records, defaults=2)) == 0.2


def test_rates_that_are_averaged_over_fisheries_say_so(records):
    groups = read_fishery_groups(pd.DataFrame({"fishery": ["net", "line"], "group": "inshore"}))
    for text, averaged in (("net=0.8,line=0.4", True), ("net=0.8,line=0.8", False)):
        given = read_reporting(text, None, records, groups, Reading())
        notes = reporting_for(given, records, groups, None)[0].origin.notes
        assert ("averaged over the fisheries of inshore" in " ".join(notes)) == averaged


@pytest.mark.parametrize(
    ("reporting", "se", "died", "outcome"),
    [
        (0.5, None, 0, "passed"),
        (0.5, None, 0.5, "stop"),
        (0.25, None, 0, "stop"),
        (0.25, 0.08, 0, "passed"),
        ("net=1,line=0.15", None, 0, "stop"),
    ],
)
def test_returns_are_held_against_reporting_and_losses(records, reporting, se, died, outcome):
    """Of these fish 40% came back."""
    given = read_reporting(reporting, se, records, None, Reading())
    loss = read_tag_loss(LossSettings(tag_mortality=died), records)
    assert [own.outcome for own in check_return_limit(records, given, loss)] == [outcome]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("80,1,2", "80,1.2"),
        ("80,0,35", "80,0.35"),
        ("80,5,0.3", "80.5,0.3"),
        ("80,0,3,-1", "point"),
    ],
)
def test_a_decimal_comma_in_growth_is_questioned(text, meant):
    with pytest.raises(InputError, match=meant):
        read_growth(text)


def test_whole_numbers_that_a_fish_could_have_are_not():
    assert [read_growth(x).curve.k for x in ("80,1,0", "80,2,-1", "80,1.0,2")] == [1, 2, 1]


def test_a_decimal_comma_in_an_entry_is_questioned(records):
    with pytest.raises(InputError, match=r"give dart=0\.1"):
        read_tag_loss(LossSettings(shedding_rate="dart=0,1"), records)


def test_maturity_by_its_l95():
    assert read_maturity("l95=115,l50=100").at(np.array([100, 115])) == pytest.approx([0.5, 0.95])


def test_an_entry_may_name_a_level_that_the_selection_left_out():
    fish = {"programme": ["A", "B"], "release_date": "2001-01-01", "recapture_date": "2001-06-01"}
    records = read_tags(TagSettings(tags=pd.DataFrame(fish), exclude="programme=B"))
    assert rates("0.8,B=0.4", records) == [0.8]
    with pytest.raises(InputError, match="'C' is not a"):
        rates("0.8,C=0.4", records)
