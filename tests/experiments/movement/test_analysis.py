"""`natmort movement`, on fish whose own random walks are known, and on real skipjack."""

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort import InputError
from natmort.data.formats.model_contents import Areas
from natmort.data.formats.side_tables import read_effort
from natmort.experiments.movement import fitting
from natmort.experiments.movement.from_assessment import effort_in_regions, returns_in_regions
from natmort.inputs.movement import read_movement

MONTHS = np.array([3, 6, 12, 20])


def estimate(result, quantity="diffusion"):
    return result.estimates.set_index("quantity").loc[quantity]


def outcome(result, name):
    return next(check.outcome for check in result.checks if check.name == name)


def exposure_error(result, table):
    """The root mean square of the log error, apart from one factor on every exposure."""
    rows, true = result.tables["exposure"].frame, np.array(table.attrs["exposure"])[:, MONTHS]
    found = [
        np.interp(MONTHS + 0.5, own["months_at_liberty"], own["exposure"])
        for _, own in rows.groupby("event")
    ]
    return np.std(np.log(found / true))


def test_diffusion_and_each_events_exposure_are_found(fish, studied):
    found = estimate(studied)
    assert found["lower"] < 2000 < found["upper"] < 1.3 * found["lower"]
    assert np.std(np.log(np.array(fish.attrs["exposure"])[:, MONTHS])) > 0.3
    assert exposure_error(studied, fish) < 0.1
    assert {check.outcome for check in studied.checks} == {"passed"}


def test_the_map_finds_the_hot_spot(studied, swimmers):
    areas = studied.tables["areas"].frame
    true = swimmers.hot_spot(60 * (areas["longitude"] + 140 + 1j * areas["latitude"]).to_numpy())
    assert np.corrcoef(np.log(true), np.log(areas["fishing"]))[0, 1] > 0.85
    assert areas["fishing"].max() == pytest.approx(true.max() / true.mean(), 0.3)


@pytest.mark.parametrize("middle", [(2.0, 180.0), (-62.0, -120.0)])
def test_the_same_fish_give_the_same_answer_across_the_date_line_and_far_south(
    swimmers, studied, middle
):
    table = swimmers.tags(middle=middle)
    result = natmort.movement(table)
    assert estimate(result)["estimate"] == pytest.approx(estimate(studied)["estimate"], 0.03)
    assert exposure_error(result, table) < 0.1


def test_a_lake_three_miles_across(swimmers):
    table = swimmers.tags(
        middle=(46.9, -96.2),
        water=swimmers.box(3, 2),
        diffusion=0.02,
        sites=(0, 0.2j, -0.3, 1 + 0.4j, -1),
        fishing=lambda place: swimmers.hot_spot(300 * place),
    )
    result = natmort.movement(table)
    assert estimate(result)["estimate"] == pytest.approx(0.02, 0.15)
    assert exposure_error(result, table) < 0.15
    assert "ignored" in next(own.value for own in result.assumptions if own.name == "land")


def test_a_winding_river_is_not_cut_short(swimmers):
    def course(east):
        return 12 * np.sin(east / 8)

    table = swimmers.tags(
        middle=(40.0, -100.0),
        water=lambda place: (np.abs(place.imag - course(place.real)) < 1) & (abs(place.real) < 40),
        diffusion=2.0,
        sites=[east + 1j * course(east) for east in (-30, -12, 0, 5, 20, 30)],
        fishing=lambda place: swimmers.hot_spot(10 * place),
    )
    result = natmort.movement(table)
    areas = result.tables["areas"].frame
    east = (areas["longitude"] + 100) * 60 * np.cos(np.radians(40))
    assert np.abs((areas["latitude"] - 40) * 60 - course(east)).max() < 4
    assert exposure_error(result, table) < np.std(np.log(table.attrs["exposure"])[:, MONTHS]) / 3


def test_a_drift_is_told_from_a_sloping_map(swimmers):
    drifting = natmort.movement(table := swimmers.tags(drift=15 + 0j))
    assert estimate(drifting, "drift_east")["estimate"] == pytest.approx(15, abs=5)
    assert abs(estimate(drifting, "drift_north")["estimate"]) < 5
    assert exposure_error(drifting, table) < np.std(np.log(table.attrs["exposure"])[:, MONTHS]) / 2
    sloping = swimmers.tags(fishing=lambda place: 0.4 * np.exp(place.real * 15 / 2 / 2000))
    assert outcome(natmort.movement(sloping), "drift") == "passed"


def test_effort_gives_exposure_its_seasons(swimmers):
    def season(place, month):
        return np.where((month // 3 % 2 == 0) == (place.real > 0), 1.7, 0.3)

    table = swimmers.tags(season=season)
    effort = pd.MultiIndex.from_product(
        [range(36), np.arange(-4.5, 5), np.arange(-8.5, 9)], names=["step", "latitude", "east"]
    ).to_frame(index=False)
    effort["effort"] = season(effort["east"].to_numpy(), effort["step"].to_numpy())
    effort = effort.eval("year = 2010 + step // 12\nmonth = step % 12 + 1\nlongitude = east - 140")
    result = natmort.movement(table, effort=effort.drop(columns=["step", "east"]))
    assert exposure_error(result, table) < 0.6 * exposure_error(natmort.movement(table), table)
    assert read_movement(result).has_effort
    for faulty in (effort.assign(year=1990), effort.assign(longitude=140.0)):
        with pytest.raises(InputError, match="no effort where and when"):
            natmort.movement(table, effort=faulty.drop(columns=["step", "east"]))


def test_a_wider_sea_keeps_the_fish_that_left_the_fishery(swimmers):
    table = swimmers.tags(
        sites=(0, 60 + 40j, -80, 30 - 90j, 100 + 200j, -50 - 200j),
        fishing=lambda place: 1e-6 + 0.8 * (np.abs(place.real) < 150),
    )
    narrow, wide = natmort.movement(table), natmort.movement(table, sea="-148.3,-131.7,-5,5")
    assert exposure_error(wide, table) < 0.1 < 0.2 < exposure_error(narrow, table)
    assert read_movement(narrow).default_sea is None
    assert read_movement(wide).default_sea.logs == pytest.approx(
        read_movement(narrow).logs, abs=0.02
    )


def test_a_sea_that_adds_nothing_is_warned_of(swimmers):
    result = natmort.movement(swimmers.tags(fish=100), sea="-141,-139,-1,1")
    assert any("adds no water" in note for note in result.notes)


def test_rates_between_regions():
    """Three regions in a row, with fish that jump between them one by one."""
    rng, rates, f = np.random.default_rng(3), [0.4, 1.2], np.array([1.0, 0.2, 0.5])
    event = np.repeat(np.arange(12), 1500)
    region, caught = event % 3, np.full(len(event), np.nan)
    live = np.arange(len(event))
    for week in range(156):
        up, down = (np.array(own)[region[live]] / 52 for own in ([*rates, 0], [0, *rates]))
        luck = rng.random(len(live))
        region[live] += (luck < up).astype(int) - (luck > 1 - down)
        own = f[region[live]]
        dies = rng.random(len(live)) < (own + 0.4) / 52
        caught[live[dies & (rng.random(len(live)) < 0.6 * own / (own + 0.4))]] = 7 * week + 4
        live = live[~dies]
    names = np.array(["North", "Middle", "South"])
    released = pd.Timestamp("2010-01-01") + pd.to_timedelta(event, "D")
    table = pd.DataFrame({"event": event, "region": names[event % 3], "release_date": released})
    table["recapture_date"] = released + pd.to_timedelta(caught, "D")
    table["recapture_region"] = pd.Series(np.char.lower(names)[region]).where(~np.isnan(caught))
    result = natmort.movement(table)
    found = result.estimates.set_index(
        [result.estimates[x].str.lower() for x in ("from_region", "to_region")]
    )
    assert found.loc[("north", "middle"), "estimate"] == pytest.approx(0.4, 0.25)
    assert found.loc[("south", "middle"), "estimate"] == pytest.approx(1.2, 0.25)
    assert found.loc[("north", "south"), "estimate"] < 0.06
    with pytest.raises(InputError, match="regions, which cannot be widened"):
        natmort.movement(table, sea="1,2,3,4")


def test_events_mix_later_the_more_their_fishing_differs(fish, studied):
    months = studied.tables["mixing"].frame.set_index("event")["mixing_months"]
    true = np.log(fish.attrs["exposure"])
    unlike = np.abs(true[0] - true[:, 14:24].mean()) > np.log(1.5)
    assert months["E0"] == pytest.approx(np.argmin(unlike), abs=3)
    assert months["E0"] > 4


def test_evenly_fished_events_mix_at_once(swimmers):
    result = natmort.movement(
        swimmers.tags(fishing=lambda place: np.full(len(place), 0.4), fish=300)
    )
    assert set(result.tables["mixing"].frame["mixing_months"]) == {1}


def test_the_saved_study_has_its_maps_and_feeds_a_fit(swimmers, tmp_path):
    sites = np.tile([0, 60 + 40j, -80, 30 - 90j], 3)
    table = swimmers.tags(sites=sites, fish=1200, months=48, diffusion=1500.0)
    table.loc[:99, "recapture_latitude"] = np.nan
    natmort.movement(table, out=tmp_path)
    figures = {path.stem for path in (tmp_path / "figures").glob("*.png")}
    assert figures == {"exposure", "releases", "recaptures", "fishing", "displacement"}
    fit = {"tags": table, "reporting": 0.6, "m": "1", "f": "1", "event_effects": False}
    plain, placed = natmort.fit(**fit), natmort.fit(**fit, movement=tmp_path)
    assert estimate(placed, "M")["estimate"] == pytest.approx(0.5, 0.15)
    assert estimate(plain, "M")["estimate"] > 1.25 * 0.5
    assert placed.returned == plain.returned
    assert natmort.fit(**fit, mixing=tmp_path / "mixing.csv").converged


def test_a_study_that_does_not_converge_gives_no_numbers(fish, monkeypatch):
    monkeypatch.setattr(fitting, "_MOST_ROUNDS", 1)
    with pytest.raises(InputError, match="could be found"):
        natmort.movement(fish, square=150)


def test_skipjack_of_1977_agree_with_a_simpler_model(shared):
    result = natmort.movement(shared / "data/tables/skj-1977-places.csv.gz")
    # A plain multinomial in squares of 2°, with no land, gave 10,000 to 12,000.
    assert 5000 < estimate(result)["lower"] < 11_000 < estimate(result)["upper"] < 40_000
    areas = result.tables["areas"].frame
    heaviest = areas.loc[areas["fishing"].idxmax()]
    assert heaviest["recaptured"] > 100
    assert areas["longitude"].min() < -130 and areas["longitude"].max() > 175


def test_an_assessment_gives_each_return_its_region_and_the_neighbours(shared):
    result = natmort.movement(assessment=shared / "data/assessments/skj-2022", region="6,7")
    pairs = set(zip(result.estimates["from_region"], result.estimates["to_region"], strict=True))
    assert {("6", "7"), ("7", "8")} <= pairs
    assert ("6", "8") not in pairs
    assert outcome(result, "large areas") == "note"


def test_an_assessments_fisheries_place_returns_and_effort(records_of):
    areas = Areas(("1", "2"), {"1": "2", "2": "2", "3": "1"})
    table = pd.DataFrame(
        {"region": 1, "release_date": "2010-01-01", "recapture_date": "2010-06-01"}
        | {"fishery": [1, 3, 3, None], "recapture_region": [None, None, 2, None]}
    )
    regions = returns_in_regions(records_of(table), areas).returns["recapture_region"]
    assert regions.astype(object).fillna("").tolist() == ["2", "1", "2", ""]
    effort = read_effort(pd.DataFrame({"year": 2010, "fishery": [3, 2], "effort": 1}))
    assert effort_in_regions(effort, areas).frame["region"].tolist() == ["1", "2"]
    with pytest.raises(InputError, match="it has no fishery 9"):
        returns_in_regions(records_of(table.assign(fishery=9)), areas)


def test_a_wider_sea_takes_the_drift_of_the_tags_own(swimmers):
    table = swimmers.tags(drift=30j, fish=300)
    own, wide = (natmort.movement(table, square=80, sea=sea) for sea in (None, "-150,-130,-5,12"))
    assert estimate(wide, "drift_north")["estimate"] == pytest.approx(
        estimate(own, "drift_north")["estimate"], 0.01
    )
    late = [read_movement(result).logs[:, -1].mean() for result in (own, wide)]
    assert late[1] < late[0] - 1
