"""Where fish were recaptured, in each shape of table."""

import pandas as pd
import pytest

from natmort.data.formats.side_tables import read_effort

PLACES = ["recapture_latitude", "recapture_longitude", "recapture_region"]
SHAPES = {
    "fish": (
        "Rel date,Lat,Long,Area,Rec date,RecLat,RecLon,Recovery area\n"
        "2006-01-05,1,150,A,2006-07-05,02S,179.5W,B\n2006-01-05,1,150,A,,,,\n",
    ),
    "joined": (
        "tag,date,lat,lon,area\nX1,2006-01-05,1,150,A\nX2,2006-01-05,1,150,A\n",
        "tag,date,Latitude (dd),Longitude,Area\nX1,2006-07-05,-2,-179.5,B\n",
    ),
    "grouped": (
        "release_date,lat,lon,count\n2006-01-05,5,140,30\n2006-01-05,1,150,20\n",
        "release_date,rel lat,rel lon,recapture_date,lat,lon,rec area,count\n"
        "2006-01-05,1,150,2006-07-05,-2,-179.5,B,1\n",
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_return_keeps_its_place_and_its_release_keeps_another(read, shape):
    records = read(*SHAPES[shape])
    assert records.format == shape
    assert records.returns[PLACES].to_numpy().tolist() == [[-2, -179.5, "B"]]
    release = records.releases.iloc[records.returns["release"][0]]
    assert (release["release_latitude"], release["release_longitude"]) == (1, 150)
    assert not {*PLACES} & {*records.releases}


def test_a_place_that_cannot_be_read_does_not_cost_the_return(read):
    records = read(SHAPES["fish"][0].replace("02S", "off the pier"))
    assert records.returns["recapture_latitude"].isna().tolist() == [True]


def test_effort_by_place_adds_up_where_places_are_not_used():
    table = {"year": 2006, "lat": ["02S", "3N"], "lon": 150, "area": ["A", "B"], "effort": [2, 5]}
    effort = read_effort(pd.DataFrame(table))
    assert effort.frame["latitude"].tolist() == [-2, 3]
    assert effort.frame["region"].tolist() == ["A", "B"]
    assert effort.during([2006], [2007]) == pytest.approx([7])
