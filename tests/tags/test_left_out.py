"""What the returns say of how the fish were caught, against fish made without natmort."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort.data.tags import read_tags
from natmort.tags.fitted import fit_model
from natmort.tags.planning.spec import read_spec
from natmort.tags.settings import FitSettings

Programme = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/agency_fish.py"))[
    "Programme"
]
KNOWN = {"m": 1, "reporting": 0.5}


def table(seed=1, **truth):
    return Programme(**truth).table(np.random.default_rng(seed))


def fitted(fish, **settings):
    parsed = FitSettings.parse({"tags": fish} | KNOWN | settings)
    records = read_tags(parsed)
    return fit_model(read_spec(parsed, records).plan_for(records))


def m_of(fit):
    return float(np.exp(fit.rates[0].value(fit.parameters)))


def check_of(result):
    return next(check for check in result.checks if check.name == "left-out terms")


def assumed(result):
    return {own.name: own.value for own in result.assumptions}


@pytest.fixture(scope="module")
def two_sexes():
    return table(fish=40_000, f=0.4, male_f=5.0)


def test_a_column_that_moves_m_joins_the_default_f(two_sexes):
    result = natmort.fit(two_sexes, **KNOWN)
    assert assumed(result)["added to F"].startswith("sex") and check_of(result).passed
    assert result.estimates["estimate"][0] == pytest.approx(0.3, rel=0.06)
    typed = fitted(two_sexes, f=result.settings["f"])
    assert m_of(typed) == pytest.approx(result.estimates["estimate"][0], rel=1e-9)


def test_the_move_is_foreseen_though_every_event_has_both_sexes(two_sexes):
    without, with_sex = (fitted(two_sexes, f=f, event_effects=False) for f in ("time", "time+sex"))
    foreseen = without.rates[0].slope(without.parameters) @ without.left_out[0].tried.move
    assert without.left_out[0].term == ("sex",)
    # One step falls short of so large a difference.
    assert 0.5 < foreseen / np.log(m_of(with_sex) / m_of(without)) < 1.2


def test_an_older_study_keeps_its_f(two_sexes):
    assert fitted(two_sexes, defaults=2).plan.formulas.f == (("time",),)


def test_a_blank_is_a_level(two_sexes):
    fish = two_sexes.assign(sex=two_sexes["sex"].where(two_sexes["sex"] == "male"))
    assert fitted(fish).plan.joined == (("sex",),)


def test_a_column_that_tells_the_fate_is_no_term():
    fish = table().assign(status=lambda own: np.where(own["recapture_date"].isna(), "out", "back"))
    assert all("status" not in own.by for own in fitted(fish).left_out)


def test_a_column_of_chance_is_seldom_real():
    p_values = [fitted(table(seed, male_f=1.0)).left_out[0].tried.p_value for seed in range(12)]
    assert min(p_values) > 0.005 and np.median(p_values) < 0.8


def test_size_with_no_growth_asks_for_it():
    check = check_of(natmort.fit(table(fish=5000, legal=(38, 56)), **KNOWN))
    assert not check.passed and "--growth" in check.remedy


def test_catchability_that_drifts_under_effort_joins_f():
    fish = table(fish=30_000, trend=4.0)
    effort = pd.DataFrame({"year": np.arange(2005, 2013), "effort": 1.0})
    fit = fitted(fish, effort=effort)
    assert fit.plan.joined == (("time",),) and m_of(fit) == pytest.approx(0.3, rel=0.08)


def test_effort_that_is_summed_is_said_to_be():
    effort = pd.DataFrame({"year": np.arange(2005, 2013), "effort": 1.0})
    effort = pd.concat([effort.assign(fishery=name) for name in ("net", "rod")])
    assert any(
        "summed over the fisheries net, rod" in x for x in fitted(table(), effort=effort).plan.notes
    )


def test_shares_of_fisheries_that_shift_join_f_where_reporting_differs():
    fish, rng = table(fish=60_000, reporting=1.0), np.random.default_rng(2)
    by_net = rng.random(len(fish)) < np.where(fish["recapture_date"].dt.year < 2008, 0.1, 0.9)
    back = fish["recapture_date"].notna() & (rng.random(len(fish)) < np.where(by_net, 0.2, 0.9))
    fish = fish.assign(recapture_date=fish["recapture_date"].where(back))
    fish["fishery"] = pd.Series(np.where(by_net, "net", "rod")).where(back)
    fit = fitted(fish, reporting=pd.DataFrame({"fishery": ["net", "rod"], "reporting": [0.2, 0.9]}))
    assert fit.plan.joined == (("fishery", "year"),) and m_of(fit) == pytest.approx(0.3, rel=0.08)


@pytest.mark.parametrize("step", ["month", "quarter", "year"])
def test_a_short_season_gives_no_bias(step):
    fit = fitted(table(fish=100_000, season_start=9, season_months=1), step=step)
    assert fit.plan.calendar.by_month[9] == pytest.approx(12)
    assert m_of(fit) == pytest.approx(0.3, rel=0.06)


def test_a_steady_fishery_has_no_calendar_and_a_closure_is_found():
    assert fitted(table(fish=20_000, trend=3.0)).plan.calendar is None
    closures = fitted(table(fish=20_000, closure=(2, 3))).plan.calendar.closures
    assert closures == ((2007.0, 2008.0),)


@pytest.mark.parametrize(
    ("season", "years"),
    [({"season_months": 3, "release_month": 9}, (2006, 2011)), ({}, (2006, 2011))],
)
def test_only_whole_years_have_a_survival(season, years):
    result = natmort.fit(table(fish=60_000, **season), **KNOWN)
    survival = result.estimates.query("quantity == 'survival'")
    assert survival["year"].astype(int).tolist() == list(range(years[0], years[1] + 1))
    assert survival["estimate"].to_numpy() == pytest.approx(np.exp(-0.55), rel=0.06)


def test_few_events_get_effects_only_if_they_differ():
    fish = table(fish=6000)
    assert fitted(fish).found.effects is None
    unlucky = (fish["release_date"].dt.year % 2 == 0) & (np.arange(len(fish)) % 5 < 3)
    assert fitted(fish.assign(recapture_date=fish["recapture_date"].mask(unlucky))).found.effects


def test_the_sexes_grow_along_their_own_curves(estimated):
    fish = table(fish=600, male_f=1.0)
    fish["sex"] = fish["sex"].map({"female": "2", "male": "1"})
    curves = {"female": [110, 0.2], "male": [70, 0.3]}
    plain = {"m": "lorenzen", "f": "1", "mixing": 0, "classes": [45], "last": 2011, "follow": "4y"}

    def expected(some, **growth):
        model = estimated(some, **plain | growth).model
        return model.project(np.log([0.3, 0.2])).expected.sum()

    by_sex = {f"{sex}_growth": own for sex, own in curves.items()} | {"growth": None}
    alone = {sex: expected(fish, growth=own) for sex, own in curves.items()}
    unsexed = fish.drop(columns="sex")
    assert expected(unsexed, **by_sex) == pytest.approx(np.mean(list(alone.values())), rel=1e-6)
    assert expected(fish.assign(sex="M"), **by_sex) == pytest.approx(alone["male"], rel=1e-6)
    coded = expected(fish.assign(sex="2"), **by_sex, sex_codes="2,1")
    assert coded == pytest.approx(alone["female"], rel=1e-6)
    with pytest.raises(natmort.InputError, match="--sex-codes"):
        expected(fish, **by_sex)
