"""Wrong places, too few of them, and the sea that the rest make."""

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.experiments.movement import globe
from natmort.experiments.movement.places import find_places
from natmort.experiments.movement.sea import _parts, find_sea

AT_RECAPTURE = ["recapture_latitude", "recapture_longitude"]


@pytest.fixture(scope="module")
def off_peru(swimmers):
    return swimmers.tags(middle=(-25.0, -85.0), fish=300)


def test_each_kind_of_wrong_place_is_listed_with_its_row(off_peru, records_of):
    table = off_peru.copy()
    (north, east), late = table.loc[0, AT_RECAPTURE], table["recapture_date"].idxmax()
    slips = {
        0: ((-north, east), "a sign lost"),
        1: ((-25.0, 85.0), "a sign lost"),
        2: ((-85.0, -25.0), "latitude and longitude swapped"),
        3: ((0.0, 0.0), "at 0°, 0°"),
        4: ((-999.0, -999.0), "not on the globe"),
        5: ((-40.0, -160.0), "too far to swim"),
        late: ((-25.0, -69.5), "on land"),
    }
    for row, (place, _) in slips.items():
        table.loc[row, AT_RECAPTURE] = place
    table.loc[6, AT_RECAPTURE] = np.nan
    table.loc[7, "release_longitude"] *= -1
    records = records_of(table)
    places, wrong = find_places(records)
    first = records.release_rows[0]
    expected = {("returns", row + first, reason) for row, (_, reason) in slips.items()}
    expected.add(("releases", 7 + first, "a sign lost"))
    assert set(wrong[["table", "row", "reason"]].itertuples(index=False, name=None)) == expected
    assert len(places.recaptured) == len(records.returns) - len(slips) - 2


def test_an_event_released_with_a_lost_sign_is_blamed_and_not_its_returns(off_peru, records_of):
    sign = np.where(off_peru["event"] == "E2", -1, 1)
    wrong = find_places(
        records_of(off_peru.assign(release_latitude=off_peru["release_latitude"] * sign))
    )[1]
    assert set(wrong["table"]) == {"releases"}
    assert wrong["count"].sum() == 300


@pytest.mark.parametrize("seed", range(4))
def test_no_true_place_is_doubted_even_where_a_few_fish_roam(swimmers, records_of, seed):
    def diffusion(month, kind):
        return np.where(kind < 0.8, 100, 5000)

    table = swimmers.tags(fish=250, months=24, seed=seed, diffusion=diffusion, middle=(1.0, -179.0))
    assert find_places(records_of(table))[1].empty


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda own: own.drop(columns=AT_RECAPTURE), "gives no places"),
        (
            lambda own: own.assign(recapture_latitude=own["recapture_latitude"].head(12)),
            r"at least 30 returns.*has 12 \(left out: no place",
        ),
        (lambda own: own.dropna(), "every fish was returned"),
        (
            lambda own: own.assign(
                recapture_latitude=own["release_latitude"],
                recapture_longitude=own["release_longitude"],
            ),
            "exactly where it was released",
        ),
    ],
)
def test_places_that_cannot_show_movement_are_refused(fish, change, message):
    with pytest.raises(InputError, match=message):
        natmort.movement(change(fish))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sea": "1,2,3"}, "west, east, south and north"),
        ({"sea": "-150,-130,10,-10"}, "west, east, south and north"),
        ({"square": 0.01}, "too many"),
        ({"square": 3000}, "no fish left its square"),
    ],
)
def test_a_sea_or_square_that_cannot_serve_is_refused(fish, settings, message):
    with pytest.raises(InputError, match=message):
        natmort.movement(fish, **settings)


@pytest.mark.parametrize(("degrees", "offset"), [(5, 2.5), (1, 0), (0.5, 0.25), (1 / 60, 0)])
def test_rounding_is_seen_and_squares_follow_it(fish, records_of, degrees, offset):
    table = fish.assign(**fish.filter(like="itude") // degrees * degrees + offset)
    places = find_places(records_of(table))[0]
    assert places.rounding == pytest.approx(degrees)
    if degrees > 0.1:
        lattice = find_sea(places, (), None).lattice
        assert lattice.height % degrees == lattice.width % degrees == 0
        assert (lattice.south - offset) % degrees == pytest.approx(degrees / 2)


def test_the_coastline_knows_oceans_lakes_and_land():
    paris, superior, pacific, fiji = (48.9, 2.3), (47.6, -87.5), (0, 200), (-17.8, 178)
    north, east = np.array([paris, superior, pacific, fiji], float).T
    assert globe.is_land(north, east).tolist() == [True, False, False, True]


def test_the_sea_goes_round_florida_and_not_across(records_of):
    rng = np.random.default_rng(0)
    coasts = [(27.0, 29.0, -84.5, -83.0), (27.0, 29.0, -80.0, -79.0), (23.8, 24.4, -83, -80)]
    spots = np.vstack(
        [
            np.column_stack([rng.uniform(*own[:2], 200), rng.uniform(*own[2:], 200)])
            for own in coasts
        ]
    )
    table = pd.DataFrame(spots, columns=AT_RECAPTURE).assign(recapture_date="2011-06-01", count=1)
    table[["release_latitude", "release_longitude"]] = spots[np.arange(600) // 200 * 200]
    others = table.assign(count=9).filter(regex="^(?!recapture)")
    table = pd.concat([table, others], ignore_index=True).assign(release_date="2010-06-01")
    sea = find_sea(find_places(records_of(table))[0], (), None)
    orlando = sea.lattice.cell(np.array([28.3]), np.array([-81.5]))
    assert not sea.tagged[orlando].any()
    assert len(set(_parts(sea.lattice, sea.tagged)[sea.tagged])) == 1


def test_positions_that_are_coarse_for_their_sea_get_a_note(fish):
    result = natmort.movement(fish.assign(**fish.filter(like="itude") // 5 * 5 + 2.5))
    said = next(check for check in result.checks if check.name == "large areas")
    assert said.outcome == "note" and "diffusion may be much too high" in said.message


def test_a_far_swimmer_by_the_date_line_is_not_taken_for_a_slip(swimmers, records_of):
    """Across the equator, or with 179° read as a latitude, it would be nearer its release."""
    table = swimmers.tags(sites=(-60j, 30 - 60j), middle=(0.0, 180.0), diffusion=100.0, months=12)
    table.loc[table["recapture_date"].idxmax(), AT_RECAPTURE] = 2.5, -179.5
    assert find_places(records_of(table))[1].empty
