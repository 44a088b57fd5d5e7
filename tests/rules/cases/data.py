"""An input for each rule on tag files, and on the inputs that go with them."""

from functools import cache

import numpy as np
import pandas as pd

import natmort
from natmort.data.screening import ahead, dates, growth, lengths, losses, oddities
from natmort.inputs import corrections, matching, return_limit, tag_loss

M, F, REPORTING = 0.4, 0.3, 0.8
GROWTH = "90,0.25,0"
_FIT = {"reporting": REPORTING, "m": "1", "f": "1", "step": "year", "mixing": "0"}
_FIT |= {"intervals": "hessian"}
SETTINGS = {
    "describe": {},
    "fit": _FIT,
    "compare": _FIT | {"vary": "substeps=1"},
    "cohort": {"reporting": REPORTING, "breaks": [2.5, 3, 4], "step": "year"},
}


@cache
def _fish():
    rng, count = np.random.default_rng(3), 1600
    event = np.arange(count) % 8
    released = pd.Timestamp("2001-01-10") + pd.to_timedelta(event * 137, "D")
    years = rng.exponential(1 / (M + F), count)
    returned = (rng.random(count) < REPORTING * F / (M + F)) & (event * 0.375 + years < 9)
    recaptured = released + pd.to_timedelta(np.ceil(years * 365.25), "D")
    return pd.DataFrame(
        {
            "event": [f"E{number}" for number in event],
            "release_date": released,
            "release_length": rng.normal(40, 3, count).round(1),
            "release_age": rng.integers(1, 4, count),
            "recapture_date": pd.Series(recaptured).where(returned),
        }
    )


def fish():
    return _fish().copy()


def case(make):
    """From a function that gives the tags, or them and more keywords."""

    def keywords(command, folder):
        made = make()
        own = {"tags": made} if isinstance(made, pd.DataFrame) else made
        return SETTINGS[command] | {"true_m": M} | own

    return keywords


def with_releases(column, value, every):
    def make():
        tags = fish()
        tags.loc[::every, column] = value
        return tags

    return case(make)


def with_returns(column, change, count):
    def make():
        tags = fish()
        rows = tags.index[tags["recapture_date"].notna()][:count]
        tags.loc[rows, column] = change(tags.loc[rows])
        return tags

    return case(make)


def with_event(column, change):
    def make():
        tags = fish()
        rows = tags["event"] == "E0"
        tags.loc[rows, column] = change(tags.loc[rows, column])
        return tags

    return case(make)


def liberty(tags):
    return (tags["recapture_date"] - tags["release_date"]).dt.days / 365.25


def cut():
    tags = pd.concat([fish()] * 2, ignore_index=True)
    return tags.assign(recapture_date=tags["recapture_date"].where(liberty(tags) < 1))


def one_late():
    """The programme goes on, so that the date alone is not odd."""
    tags = fish().assign(recapture_date=lambda own: own["recapture_date"].where(liberty(own) < 4))
    tags.loc[0, "recapture_date"] = pd.Timestamp("2019-06-01")
    later = tags["event"] == "E7"
    tags.loc[later, ["release_date", "recapture_date"]] += pd.Timedelta(days=15 * 365)
    return tags


def one_stray():
    tags = fish()
    tags["recapture_date"] = tags["recapture_date"].where(tags["recapture_date"] < "2005")
    tags.loc[0, "recapture_date"] = pd.Timestamp("2012-06-01")
    return tags


def second_peak():
    tags = pd.concat([fish()] * 2, ignore_index=True)
    tags.loc[(liberty(tags) < 0.5) & (tags.index < 1800), "recapture_date"] += pd.Timedelta("1096D")
    return tags


def only_returns_of_an_event():
    tags = fish().query("event != 'E1' or recapture_date.notna()")
    tags = tags.assign(programme=np.where(tags["event"] == "E1", "B", "A"))
    return {"tags": tags, "reporting": f"{REPORTING},B=0.4"}


def unread_recaptures():
    tags = fish().rename_axis("tag_id").reset_index()
    returns = tags.dropna()[["tag_id", "recapture_date"]]
    return {"tags": tags.assign(recapture_date="see the log"), "returns": returns}


def batches():
    """The tables of an assessment, whose releases count as corrected."""
    tags = fish().assign(release_year=lambda own: own["release_date"].dt.year, count=1)
    tags["recapture_year"] = tags["recapture_date"].dt.year
    keys = ["event", "release_year", "release_age"]
    releases, returns = (
        tags.groupby(own)["count"].sum().reset_index() for own in (keys, [*keys, "recapture_year"])
    )
    return {"tags": releases, "returns": returns}


def small_batches():
    tables = batches()
    tables["tags"].loc[:1, "count"] = 5
    return tables


def by_length(**keywords):
    """Keywords with which each command uses the growth curve."""

    def made(command, folder):
        own = {"age_from": "length"} if command == "cohort" else {"f": "size", "classes": [50]}
        return case(lambda: {"tags": fish(), "growth": GROWTH} | own | keywords)(command, folder)

    return made


def measured():
    tags = fish()
    grown = 90 - (90 - tags["release_length"]) * np.exp(-0.25 * liberty(tags))
    return tags.assign(recapture_length=grown)


@cache
def seeded():
    trials = {"tag_type": ["dart", "anchor"], "count": 500, "recaptured": 400}
    return natmort.reporting(pd.DataFrame(trials), by="tag_type")


def handled():
    return fish().assign(tagger=np.resize(["A", "A", "B"], 1600))


@cache
def conditions():
    return natmort.conditions(handled(), min_best=100)


CASES = {
    losses.rows_left_out: with_returns("recapture_date", lambda _: pd.Timestamp("1999"), 80),
    losses.other_recaptures: case(unread_recaptures),
    lengths.length_codes: with_releases("release_length", 999, 21),
    lengths.length_unit: case(lambda: fish().eval("release_length = release_length * 10")),
    lengths.events_in_another_unit: with_event("release_length", lambda cm: cm * 10),
    lengths.odd_lengths: with_releases("release_length", 412, 41),
    lengths.shrinkage: with_returns("recapture_length", lambda _: 16, 2),
    oddities.similar_names: case(lambda: fish().assign(programme=["PT", "P.T."] * 800)),
    oddities.silent_events: with_event("recapture_date", lambda _: pd.NaT),
    oddities.late_events: with_event("release_date", lambda day: day - pd.Timedelta("365D")),
    oddities.excess_returns: case(small_batches),
    dates.latest_return: case(one_stray),
    dates.undated_returns: case(
        lambda: fish().assign(
            recaptured=lambda own: own["recapture_date"].notna(),
            recapture_date=lambda own: own["recapture_date"].where(own.index % 5 < 3),
        )
    ),
    dates.cut_short: lambda command, folder: (
        case(cut)(command, folder)
        | ({"follow": "4y", "step": "quarter"} if "m" in SETTINGS[command] else {})
    ),
    dates.long_liberty: case(one_late),
    dates.second_peak: case(second_peak),
    dates.piled_dates: with_returns("recapture_date", lambda _: pd.Timestamp("2004-01-01"), 80),
    dates.favoured_days: with_returns(
        "recapture_date", lambda own: own["recapture_date"] + pd.offsets.MonthBegin(), 100
    ),
    ahead.returns: case(lambda: fish().query("recapture_date.notna() or index < 10")),
    ahead.species: case(lambda: fish().assign(species=["A", "B"] * 800)),
    ahead.events: case(lambda: fish().assign(event=1)),
    ahead.missing_lengths: with_releases("release_length", np.nan, 7),
    growth.length_units: by_length(tags=fish().eval("release_length = release_length / 2.54")),
    growth.growth_units: by_length(tags=measured(), growth="90,0.0625,0"),
    matching.levels: case(lambda: {"tags": fish(), "reporting": seeded()}),
    tag_loss.spare_tags: case(lambda: {"tags": fish().assign(tags_returned=2), "shedding": 0.1}),
    tag_loss.double_correction: case(lambda: batches() | {"tag_mortality": 0.2}),
    return_limit.too_many_returns: case(only_returns_of_an_event),
    corrections.ungrouped: case(
        lambda: {"tags": handled().replace({"E0": "other"}), "corrections": conditions()}
    ),
    corrections.other_fish: case(
        lambda: {"tags": handled().query("tagger == 'A'"), "corrections": conditions()}
    ),
}
