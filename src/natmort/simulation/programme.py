"""One simulated tagging programme: from releases to the tags that come back."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.data.records import FATES, TagRecords
from natmort.data.times import dates_of_times
from natmort.errors import InputError
from natmort.inputs.matching import release_cases
from natmort.simulation.fates import NOT_CAUGHT, Fates, draw_fates
from natmort.simulation.levels import by_level
from natmort.simulation.ocean import Ocean
from natmort.simulation.paths import Paths, growth_paths
from natmort.simulation.releases import middle_of_day, release_fish
from natmort.simulation.sea import in_degrees

# What the people who tag a fish cannot see.
_HIDDEN = ["linf_scale", "handling", "tags", "batch"]
_RETURN_COLUMNS = ["length", "recapture_latitude", "recapture_longitude", "fishery", "fate"]
_RELEASE_HEADERS = {"time": "release_date", "length": "release_length", "age": "release_age"}


@dataclass(frozen=True, eq=False)
class Programme:
    ocean: Ocean
    # As `release_fish` gives them.
    fish: pd.DataFrame
    paths: Paths | None
    fates: Fates
    # A row per reported tag: `release` (a row of `fish`), `time` (NaN if undated), `tags`, and
    # where they apply `fishery`, `fate`, `length` and the place of recapture.
    returns: pd.DataFrame

    def seen(self) -> pd.DataFrame:
        """What was written down at release."""
        design, unseen = self.ocean.design, ["sex"]
        if design is not None:
            unseen = [name for name in ("sex", "age", "length") if name not in design.releases]
        if self.ocean.settings.sexed and "sex" in unseen:
            unseen.remove("sex")
        seen = self.fish.drop(columns=[*_HIDDEN, *unseen], errors="ignore")
        return (
            seen.assign(tags_released=self.fish["tags"])
            if self.ocean.settings.double_tagged
            else seen
        )

    def table(self) -> pd.DataFrame:
        """A row per fish, as a user would keep it."""
        table = self.seen().rename(columns=_RELEASE_HEADERS)
        returns = self.returns.set_index("release").reindex(table.index)
        table.insert(0, "tag_id", table.index + 1)
        table["release_date"] = dates_of_times(self.fish["time"].to_numpy())
        if "tags_released" in table:
            table["tags_returned"] = returns["tags"].fillna(0).astype(int)
        table["recaptured"] = returns["tags"].notna().astype(int)
        table["recapture_date"] = dates_of_times(returns["time"].to_numpy())
        for column in returns.filter(_RETURN_COLUMNS):
            table["recapture_length" if column == "length" else column] = returns[column]
        return table if self.ocean.settings.dates == "day" else self._in_periods(table)

    def _in_periods(self, table: pd.DataFrame) -> pd.DataFrame:
        for moment in ("release", "recapture"):
            place, dates = table.columns.get_loc(f"{moment}_date"), table.pop(f"{moment}_date").dt
            if self.ocean.settings.dates == "quarter":
                table.insert(place, f"{moment}_quarter", dates.quarter.astype("Int64"))
            table.insert(place, f"{moment}_year", dates.year.astype("Int64"))
        return table

    def records(self) -> TagRecords:
        """The fish as a fit sees them. A copy of a binned file is binned in the same way."""
        design, width = self.ocean.design, self.ocean.time_bin
        releases = self.seen().assign(count=1.0)
        returns = self.returns.drop(columns="tags").assign(count=1.0)
        if design is not None and width and self.fates.sea is not None:
            # Bins have no places.
            releases = releases.drop(columns=["release_latitude", "release_longitude"])
            returns = returns.drop(columns=["recapture_latitude", "recapture_longitude"])
        if design is not None and width:
            batch = self.fish["batch"].to_numpy()
            counts = np.bincount(batch, minlength=len(design.releases)).astype(float)
            if releases.columns.isin(design.releases.columns).all():
                releases = design.releases.assign(count=counts)
                returns["release"] = batch[returns["release"]]
            else:
                binned = design.releases.columns.intersection(["time", "length", "age"])
                releases[binned] = design.releases[binned].to_numpy()[batch]
        if width:
            for rows in (releases, returns):
                rows["time"] = (rows["time"] // width + 0.5) * width
        dated = returns["time"].dropna()
        return TagRecords(
            name="simulated fish",
            format="table",
            resolution=self.ocean.resolution,
            releases=releases,
            returns=returns,
            latest_return=float(dated.max() if len(dated) else releases["time"].max()),
            recovery_matrix=design is not None and design.recovery_matrix,
        )


def run_programme(ocean: Ocean, rng: np.random.Generator) -> Programme:
    fish = release_fish(ocean, rng)
    paths = growth_paths(ocean, fish, rng)
    killed = true_loss(ocean, fish, "tag_mortality")
    alive = rng.random(len(fish)) < (1 - killed) * fish["handling"].to_numpy()
    fates = draw_fates(ocean, fish, alive, paths, rng)
    if fates.sea is not None:
        fish = fish.assign(**in_degrees(fates.sea.tagged_at, "release"))
    return Programme(ocean, fish, paths, fates, _returns(ocean, fish, paths, fates, rng))


def _returns(
    ocean: Ocean, fish: pd.DataFrame, paths: Paths | None, fates: Fates, rng: np.random.Generator
) -> pd.DataFrame:
    """The captures that still carry a tag, and are reported, with the errors of the report."""
    settings, who = ocean.settings, np.flatnonzero(fates.fishery != NOT_CAUGHT)
    caught, years = fish.iloc[who].copy(), fates.time_at_liberty[who]
    shedding_rate = true_loss(ocean, caught, "shedding_rate")
    kept = (1 - true_loss(ocean, caught, "shedding")) * np.exp(-shedding_rate * years)
    tags = rng.binomial(caught["tags"].to_numpy(), kept)
    released = caught["time"].to_numpy()
    # A date before the release or after the programme's end would be noticed, and queried.
    error = rng.normal(0.0, settings.date_error / 365.25, len(who))
    time = middle_of_day(np.clip(released + years + error, released, ocean.end - 1e-6))
    time[rng.random(len(who)) < settings.undated] = np.nan
    returns = pd.DataFrame({"release": who, "time": time, "tags": tags})
    if "" not in ocean.f:
        fishery = pd.Categorical.from_codes(fates.fishery[who], list(ocean.f))
        returns["fishery"] = caught["fishery"] = fishery
    if settings.released_alive:
        let_go = rng.random(len(who)) < settings.released_alive
        caught["fate"] = pd.Categorical.from_codes(let_go.astype(int), FATES)
        returns["fate"] = caught["fate"].where(rng.random(len(who)) >= settings.unknown_fate).array
    if fates.sea is not None:
        returns = returns.assign(**in_degrees(fates.sea.place[who], "recapture"))
    if settings.measured and paths is not None:
        length = np.maximum(rng.normal(paths.length(who, years), settings.length_error), 0.1)
        measured = rng.random(len(who)) < settings.measured
        returns["length"] = np.where(measured, length.round(1), np.nan)
    if paths is not None:
        caught["recapture_length"] = paths.length(who, years)
    reported = rng.random(len(who)) < reporting_rates(ocean, caught, years)
    return returns[reported & (tags > 0)].reset_index(drop=True)


def true_loss(ocean: Ocean, fish: pd.DataFrame, name: str) -> np.ndarray:
    """Each fish's shedding, shedding rate or tag mortality."""
    if ocean.losses is None or getattr(ocean.settings, name):
        return by_level(fish, getattr(ocean.settings, name), name)
    given = ocean.losses.parts[name]
    return given.at(release_cases(fish, given.by))


def reporting_rates(ocean: Ocean, tags: pd.DataFrame, years: np.ndarray | float = 0) -> np.ndarray:
    """The chance that each tag is reported, if it is found after these years at liberty."""
    if ocean.reporting is None:
        rates = by_level(tags, ocean.settings.reporting, "reporting", np.nan)
        if np.isnan(rates).any():
            raise InputError(
                "the true --reporting leaves some tags with no rate; start it with a rate for all, "
                f"as in 0.5,{','.join(ocean.settings.reporting)}"
            )
        return rates
    cases = release_cases(tags, ocean.reporting.by).assign(
        year=tags["time"] + years,
        fishery=tags.get("fishery"),
        fate=tags.get("fate", FATES[0]),
        length=tags.get("recapture_length", tags.get("length")),
    )
    rows = ocean.reporting.rows_for(cases.reset_index(drop=True), strict=False)
    # A table may end before the last fish is caught, in years that the fit does not use.
    return np.append(ocean.reporting.value, 0.0)[rows]


def seeded_tags(programme: Programme, rng: np.random.Generator) -> pd.DataFrame:
    """Tags like those released, planted in each fishery's catch in turn."""
    ocean, count = programme.ocean, programme.ocean.settings.seeded
    tags = programme.fish.iloc[rng.integers(len(programme.fish), size=count)].reset_index(drop=True)
    if "" not in ocean.f:
        tags["fishery"] = pd.Categorical.from_codes(np.arange(count) % len(ocean.f), list(ocean.f))
    if ocean.settings.released_alive:
        # Tags are seeded in fish that have been kept.
        tags["fate"] = pd.Categorical.from_codes(np.zeros(count, dtype=int), FATES)
    reported = rng.random(count) < reporting_rates(ocean, tags)
    shown = [name for name in ("programme", "tag_type", "reward", "fishery") if name in tags]
    return tags[shown].assign(recaptured=reported.astype(int))
