"""Ordinary mistakes in a clean simulated file are named, and their remedies work."""

import re

import numpy as np
import pandas as pd
import pytest

import natmort
from natmort.biology.growth import VonBertalanffy
from natmort.data.screening.growth import check_growth

FIT = {"growth": "80.3,0.848", "reporting": 0.58, "classes": [50], "f": "size"}
FIT |= {"substeps": 1, "intervals": "hessian", "event_effects": False}
SCREENING = {
    "rows left out", "length codes", "length unit", "events in another unit", "odd lengths",
    "latest return", "long times at liberty", "events with no return", "length units",
    "growth units", "undated returns", "returns piled on one date", "fish that shrank",
    "second peak of returns",
}  # fmt: skip
END = pd.Timestamp("2008-01-01")


@pytest.fixture(scope="module")
def clean():
    """Returns stop while many fish are at liberty, as when a programme is still running."""
    made = natmort.simulate(releases=3000, events=20, release_years=2, measured=0.5, seed=3)
    fish = made.tables["fish"].frame.copy()
    for name in ("release_date", "recapture_date"):
        fish[name] = pd.to_datetime(fish[name])
    fish.loc[fish["recapture_date"] >= END, ["recapture_date", "recapture_length"]] = None
    names = ["event", "release_date", "release_length", "recapture_date", "recapture_length"]
    return fish[names].assign(tag_id=[f"{number:05}" for number in range(len(fish))])


def failures(result):
    checks = getattr(result, "checks", result)
    return {check.name: check for check in checks if not check.passed and check.name in SCREENING}


def spoken(result):
    """The notes as well as the failures."""
    return {own.name: own for own in result.checks if own.outcome != "passed"}


def some(rows, rate, rng):
    return rng.choice(rows, max(1, round(rate * len(rows))), replace=False)


def coded(code):
    def spoil(fish, rate, rng):
        fish.loc[some(fish.index, rate, rng), "release_length"] = code

    return spoil


def events_times(factor):
    def spoil(fish, rate, rng):
        chosen = fish["event"].isin(some(fish["event"].unique(), rate, rng))
        fish.loc[chosen, ["release_length", "recapture_length"]] *= factor

    return spoil


def fish_times(factor):
    def spoil(fish, rate, rng):
        fish.loc[some(fish.index, rate, rng), "release_length"] *= factor

    return spoil


def years_added(years):
    def spoil(fish, rate, rng):
        rows = some(fish.index[fish["recapture_date"].notna()], rate, rng)
        fish.loc[rows, "recapture_date"] += pd.DateOffset(years=years)

    return spoil


def emptied(column):
    def spoil(fish, rate, rng):
        fish.loc[some(fish.index, rate, rng), column] = None

    return spoil


def in_two_tables(fish):
    returns = fish.dropna(subset="recapture_date")[["tag_id", "recapture_date"]]
    return {"tags": fish.drop(columns=["recapture_date", "recapture_length"]), "returns": returns}


def zeros_lost(fish, rate, rng):
    tables = in_two_tables(fish)
    rows = some(tables["returns"].index, rate, rng)
    tables["returns"].loc[rows, "tag_id"] = tables["returns"]["tag_id"][rows].str.lstrip("0")
    return tables


def year_at_liberty(fish, rate, rng):
    tables = in_two_tables(fish)
    returns = tables["returns"]
    years = returns.pop("recapture_date").dt.year - fish["release_date"].dt.year[returns.index]
    returns["recapture_year"] = years + 1
    return tables


# Each mistake, and words of which one names its cause.
MISTAKES = {
    "999": (coded(999), "code for a missing value"),
    "99": (coded(99), "code for a missing value"),
    "-9": (coded(-9), "no length"),
    "events in mm": (events_times(10), "millimetres"),
    "events in inches": (events_times(1 / 2.54), "inches"),
    "fish in mm": (fish_times(10), "another unit"),
    "far beyond L∞": (fish_times(3), "far beyond|far from the rest"),
    "a decade late": (years_added(10), "mistyped year"),
    "a year late": (years_added(1), "mistyped year"),
    "two years late": (years_added(2), "mistyped year"),
    "a decade early": (years_added(-10), "before its release"),
    "no release date": (emptied("release_date"), "no release date"),
    "zeros lost": (zeros_lost, "leading zeros"),
    "year at liberty": (year_at_liberty, "calendar year"),
}


@pytest.fixture(scope="module")
def clean_fit(clean):
    return natmort.fit(clean, **FIT)


def test_the_clean_file_fails_no_screening(clean_fit):
    assert not failures(clean_fit)
    assert {"length codes", "latest return"} <= {check.name for check in clean_fit.checks}


@pytest.mark.parametrize("rate", [0.001, 0.03, 0.2])
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_named_or_leaves_m_alone(clean, clean_fit, mistake, rate):
    spoil, cause = MISTAKES[mistake]
    fish, rng = clean.copy(), np.random.default_rng(round(1000 * rate))
    tables = spoil(fish, rate, rng) or {"tags": fish}
    try:
        result = natmort.fit(**tables, **FIT)
    except natmort.InputError as refusal:
        assert re.search(cause, str(refusal))
        return
    said = " ".join(f"{own.message} {own.remedy}" for own in failures(result).values())
    if not re.search(cause, said):
        notes = " ".join(f"{own.message} {own.remedy}" for own in spoken(result).values())
        assert rate < 0.05 or re.search(cause, notes), notes
        m, expected = (own.estimates.query("quantity == 'M'") for own in (result, clean_fit))
        assert (abs(m["estimate"] - expected["estimate"]) < expected["se"]).all(), m


def test_the_remedy_for_millimetres_allows_for_codes(typed, clean):
    fish = clean.assign(**{x: clean[x] * 10 for x in ("release_length", "recapture_length")})
    fish.loc[:50, "release_length"] = 9999
    unit = typed(failures(natmort.describe(fish))["length unit"].remedy)
    (check,) = failures(natmort.describe(fish, **unit)).values()
    assert "the length 9999" in check.message
    assert not failures(natmort.describe(fish, **unit, **typed(check.remedy)))


@pytest.mark.parametrize(
    ("check", "column", "value"),
    [
        ("latest return", "recapture_date", pd.Timestamp("2020-01-01")),
        ("fish that shrank", "recapture_length", 5.0),
    ],
)
def test_what_no_option_can_mend_names_its_row(clean, tmp_path, check, column, value):
    fish, place = clean.copy(), clean["recapture_length"].first_valid_index()
    fish.loc[place, column] = value
    fish.to_csv(tmp_path / "tags.csv", index=False)
    found = spoken(natmort.describe(tmp_path / "tags.csv"))[check]
    assert f"row {place + 2} of tags.csv" in found.message + found.remedy


def test_a_late_stray_does_not_set_the_end_of_returns(clean, clean_fit):
    fish = clean.copy()
    years_added(10)(fish, 0, np.random.default_rng(1))
    result = natmort.fit(fish, **FIT)
    assert result.settings["last"] == clean_fit.settings["last"] == "2007Q4"
    assert "One return" in spoken(result)["latest return"].message


def test_late_returns_fail_only_a_fit_that_follows_fish_to_them(clean):
    fish = clean.copy()
    years_added(10)(fish, 0.003, np.random.default_rng(1))
    for follow, fails in (("4y", False), ("12y", True)):
        result = natmort.fit(fish, **FIT, follow=follow, last=2018)
        assert spoken(result)["long times at liberty"].passed != fails


def test_a_thin_tail_after_a_small_last_release_is_kept(read):
    months = np.arange(36)
    returned = np.round(200 * np.exp(-months / 4.5))
    rows = [(2003, 1, 2003 + n // 12, n % 12 + 1, fish) for n, fish in enumerate(returned) if fish]
    rows += [(2003, 1, None, None, 20_000), (2005, 5, None, None, 2000)]
    rows += [(2005, 5, *own) for own in ((2005, 5, 60), (2005, 6, 3), (2005, 12, 1), (2006, 6, 1))]
    names = [f"{x}_{y}" for x in ("release", "recapture") for y in ("year", "month")]
    records = read(pd.DataFrame(rows, columns=[*names, "count"]))
    assert records.latest_return == pytest.approx(2006 + 5.5 / 12)


def test_releases_that_are_left_out_matter_only_if_they_fared_otherwise(read, clean):
    for lacking, fails in ((True, False), (clean["recapture_date"].isna(), True)):
        lengths = clean["release_length"].mask((clean.index % 3 == 0) & lacking)
        checks = read(clean.assign(release_length=lengths), needs=["length"]).checks
        assert checks[0].outcome == ("caution" if fails else "note")


def test_a_second_return_is_no_loss(read, clean):
    again = clean.dropna(subset="recapture_date")[::3].assign(recapture_date=END)
    both = pd.concat([clean, again])
    for records in (read(both), read(clean.iloc[:, [0, 1, 5]], in_two_tables(both)["returns"])):
        assert len(records.returns) == clean["recapture_date"].count()
        assert records.checks[0].outcome == "passed"
        assert "only a fish's first return is used" in records.checks[0].message


def test_returns_on_one_day_of_each_year_are_no_strays():
    dates = np.repeat(["2001-06-01", "2002-06-01", "2003-06-01", None], [600, 300, 150, 4000])
    fish = pd.DataFrame({"release_date": "2000-07-01", "recapture_date": dates})
    assert "latest return" not in failures(natmort.describe(fish))


def test_a_closed_season_is_no_gap(clean):
    seasonal = clean["recapture_date"].where(clean["recapture_date"].dt.month.isin([6, 7, 8]))
    fish = clean.assign(recapture_date=seasonal).drop(columns="recapture_length")
    assert "latest return" not in failures(natmort.describe(fish))


def test_lost_returns_name_their_file_and_reach_the_export(clean, tmp_path):
    tables = zeros_lost(clean.copy(), 0.3, np.random.default_rng(1))
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    result = natmort.fit(tmp_path / "tags.csv", returns=tmp_path / "returns.csv", **FIT)
    assert "of the returns in returns.csv" in failures(result)["rows left out"].message
    exported = natmort.export(result, to="ss3", length_at_age=(0.5, 30))
    assert "rows left out" in failures(exported)
    assert "rows left out" in "".join(exported.files.values())


@pytest.mark.parametrize("column", ["release_date", "recapture_date"])
def test_losses_count_against_the_selection_that_they_belong_to(clean, column):
    event = clean["event"].value_counts().index[5]
    fish = clean.copy()
    rows = fish.index[(fish["event"] == event) & fish[column].notna()][::3]
    fish.loc[rows, column] = pd.NaT if column == "release_date" else pd.Timestamp("2001-01-01")
    assert "rows left out" not in spoken(natmort.describe(fish))
    assert "rows left out" in spoken(natmort.describe(fish, where={"event": event}))


def test_rows_outside_the_selection_are_no_loss(clean):
    fish = clean.assign(vessel=np.where(clean.index % 4, "A", "B"))
    fish.loc[fish["vessel"] == "B", "tag_id"] = None
    tables = in_two_tables(fish)
    tables["returns"] = tables["returns"].dropna()
    assert "rows left out" in spoken(natmort.describe(**tables))
    assert "rows left out" not in spoken(natmort.describe(**tables, exclude="vessel=B"))


def test_exclude_is_the_opposite_of_where(clean):
    events = list(clean["event"].unique()[:2])
    result = natmort.describe(clean, exclude={"event": events})
    assert result.released == (~clean["event"].isin(events)).sum()
    with pytest.raises(natmort.InputError, match="has event 'E99'"):
        natmort.describe(clean, exclude="event=E99")
    with pytest.raises(natmort.InputError, match='exclude="event=E07"'):
        natmort.describe(clean, where="event!=E07")


@pytest.mark.parametrize("command", ["growth", "cohort"])
def test_other_commands_screen_too(clean, command):
    fish = clean.copy()
    events_times(0.1)(fish, 0.1, np.random.default_rng(1))
    cohort = {"growth": "80.3,0.848,0", "reporting": 0.58, "breaks": [1, 1.5, 2]}
    result = getattr(natmort, command)(fish, **cohort if command == "cohort" else {})
    assert "events in another unit" in failures(result)


def test_a_curve_is_in_cm_whatever_the_tables_unit(read, clean):
    fish = clean.assign(release_length=clean["release_length"] * 5).drop(columns="recapture_length")
    with pytest.raises(natmort.InputError, match="give L∞ as 45"):
        check_growth(read(fish, length_unit="mm"), VonBertalanffy(450, 0.8))


@pytest.mark.parametrize(("k", "fails"), [(0.4, True), (0.75, False), (0.95, False), (2, True)])
def test_recapture_lengths_test_the_curve(read, clean, k, fails):
    assert ("growth units" in failures(check_growth(read(clean), VonBertalanffy(80.3, k)))) == fails


@pytest.mark.parametrize(
    ("name", "linf", "k"),
    [("mfcl/yft-2023.tag", 142.66, 0.528), ("ss3/io-yft-2024-data.ss", 165, 0.45)],
)
def test_k_per_quarter_shows_in_real_times_at_liberty(read, shared, name, linf, k):
    records = read(shared / "data" / name)
    assert not failures(check_growth(records, VonBertalanffy(linf, k)))
    (check,) = failures(check_growth(records, VonBertalanffy(linf, k / 4))).values()
    assert f"--growth {linf},{k}" in check.remedy
