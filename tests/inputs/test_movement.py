import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags
from natmort.inference.result import Check, Result, estimates_table
from natmort.inference.storage import plain
from natmort.inputs.movement import Movement, has_places, read_movement

YEARS = np.linspace(0.1, 2, 20)
# The first event's exposure halves each year, and the second's is steady.
STUDY = Movement(
    events=("Spring", "7"),
    released=np.array([[2010.2, 2010.3], [2011.5, 2011.5]]),
    years=YEARS,
    logs=np.array([-np.log(2) * YEARS, 0 * YEARS + 0.3]),
    loadings=np.array([[0.1 * YEARS, 0 * YEARS]]),
)


def records(events=("7", "SPRING"), years=(2011, 2010), **columns):
    table = pd.DataFrame({"event": events, "release_date": [f"{own}-04-01" for own in years]})
    returned = table.assign(count=1, recapture_date="2012-01-01", **columns)
    table = pd.concat([returned, table.assign(count=99)], ignore_index=True)
    return read_tags(TagSettings.parse({"tags": table}))


def test_exposure_follows_the_labels_and_stays_after_the_last_time():
    found = STUDY.log_exposure(records(), ["7", "SPRING"], [0.55, 1.0, 9.0])
    halved = -np.log(2) * np.array([0.55, 1, 2])
    assert found.value == pytest.approx([0.3, 0.3, 0.3, *halved])
    assert found.at(np.ones(1)) - found.value == pytest.approx([0, 0, 0, 0.055, 0.1, 0.2])


def test_a_span_takes_the_mean_exposure():
    found = STUDY.log_exposure(records(), ["SPRING"], [1.0], [1.6])
    assert np.exp(found.value) == pytest.approx((2**-0.2 - 2**-1.8) / np.log(2) / 1.6, 0.002)


def test_other_events_are_refused():
    with pytest.raises(InputError, match="no event Autumn; its own are Spring, 7"):
        STUDY.log_exposure(records(["7", "Autumn"]), ["7", "Autumn"], [1.0])
    with pytest.raises(InputError, match="event 7 was released at another time"):
        STUDY.log_exposure(records(years=(2003, 2010)), ["7", "SPRING"], [1.0])


def test_both_seas_and_the_failed_checks_survive_saving():
    given = replace(STUDY, has_effort=True, default_sea=replace(STUDY, logs=2 * STUDY.logs))
    failed = Check("spread", False, "Too near.")
    result = Result(
        command="movement",
        estimates=estimates_table([{"quantity": "diffusion", "estimate": 1.0}]),
        checks=(failed,),
        _gives={"movement": json.loads(json.dumps(plain(given.to_json())))},
    )
    found = read_movement(result)
    assert found.has_effort and found.origin.checks == (failed,)
    assert found.default_sea.logs == pytest.approx(2 * STUDY.logs)
    with pytest.raises(InputError, match="give one of 'natmort movement'"):
        read_movement(natmort.prior(max_age=10))


def test_a_file_has_places_only_with_both_ends():
    assert has_places(records(region="A", recapture_region="B"))
    assert not has_places(records(region="A"))
    assert not has_places(records(recapture_latitude=1.0, recapture_longitude=2.0))
