"""`simulate`: one programme's tables, with the truth as the estimates."""

from dataclasses import replace

import numpy as np

from natmort.data.records import TagRecords
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags
from natmort.data.times import time_of_dates
from natmort.errors import InputError
from natmort.inference.result import Result, Table
from natmort.settings import flag_name
from natmort.simulation.ocean import Ocean, make_ocean
from natmort.simulation.programme import Programme, run_programme, seeded_tags
from natmort.simulation.sea import sea_corners
from natmort.simulation.settings import (
    OceanSettings,
    SelectionSettings,
    SimulateSettings,
    given_values,
)
from natmort.simulation.stock import sex_samples
from natmort.simulation.truth import truth_table

THINNING = (
    "Lewis, P.A.W. and Shedler, G.S. (1979). Simulation of nonhomogeneous Poisson processes by "
    "thinning. Naval Research Logistics Quarterly 26, 403-413."
)
# Years past the oldest release up to which the stock is sampled for sex.
SAMPLED_BEYOND = 4.0


def simulate_fish(settings: SimulateSettings) -> Result:
    ocean = make_ocean(settings, copied_releases(settings))
    rng = np.random.default_rng(settings.seed)
    programme = run_programme(ocean, rng)
    fish, returns = programme.fish, programme.returns
    settings.usage.use(*ocean.settings_used("length" in fish))
    notes = ["These fish are simulated. The values shown are the truth, not estimates."]
    if ocean.design is not None:
        notes += [f"The releases are those of {ocean.design.name}.", *ocean.design.notes]
    if returns["time"].max() > time_of_dates([np.datetime64("today")])[0] > fish["time"].median():
        notes.append(
            "Some returns are dated after today, and reading the table will leave them out."
        )
    if settings.out is None:
        notes.append("Nothing was saved: add --out DIR to get the fish as DIR/fish.csv.")
    resolved = {name: getattr(ocean.settings, name) for name in OceanSettings.model_fields}
    if ocean.design is not None and "return_years" not in settings.model_fields_set:
        resolved["return_years"] = None
    return Result(
        command="simulate",
        estimates=truth_table(programme),
        checks=ocean.checks,
        released=len(fish),
        returned=len(returns),
        findings=(
            f"Simulated {len(fish):,} fish in {fish['event'].nunique():,} events, of which "
            f"{len(returns):,} ({len(returns) / len(fish):.1%}) were returned.",
        ),
        notes=tuple(notes),
        methods=describe_ocean(ocean),
        references=(THINNING,),
        tables=_tables(programme, rng),
        settings=resolved,
    )


def copied_releases(settings: SimulateSettings) -> TagRecords | None:
    """The releases that `--like` names, read and selected as for a fit."""
    selection = given_values(settings, SelectionSettings)
    if settings.like is not None:
        return read_design(settings.derived(TagSettings, selection | {"tags": settings.like}))
    if selection:
        flag = flag_name(next(iter(selection)))
        raise InputError(f"{flag} is for reading a tag file; add --like TAGS, or drop it")
    return None


def read_design(settings: TagSettings) -> TagRecords:
    """Releases to copy, with or without returns, less any that lack a length or age."""
    records = read_tags(settings, for_estimates=False)
    releases = records.releases
    gaps = [name for name in ("length", "age") if name in releases and releases[name].isna().any()]
    if gaps:
        records = read_tags(settings, needs=gaps[:1], for_estimates=False)
    return replace(records, latest_return=np.nan) if records.returns.empty else records


def _tables(programme: Programme, rng: np.random.Generator) -> dict[str, Table]:
    ocean = programme.ocean
    tables = {"fish": Table("Simulated fish", programme.table(), bulky=True)}
    if programme.fates.sea is not None:
        tables["sea"] = Table("The corners of the simulated sea", sea_corners())
    if ocean.settings.seeded:
        tables["seeded"] = Table("Simulated seeded tags", seeded_tags(programme, rng), bulky=True)
    if ocean.settings.sex_samples:
        oldest = programme.fish["age"].max() + SAMPLED_BEYOND
        for axis, samples in sex_samples(ocean, oldest, rng).items():
            tables[f"sex-at-{axis}"] = Table(f"Simulated samples of sex at {axis}", samples)
    return tables


def describe_ocean(ocean: Ocean) -> str:
    """A methods paragraph that is true to the settings."""
    settings = ocean.settings
    growth = f"Each grew on the curve {ocean.growth[0].text}"
    if settings.transition_sd:
        growth += f", by quarterly jumps between size classes (sd {settings.transition_sd:g} cm)."
    else:
        growth += f", with its own L∞ (sd {settings.linf_sd:g} cm)."
    mixing = ""
    if (settings.mixing_months or settings.mixing_half_life) and (
        settings.mixing_mean or settings.mixing_sd
    ):
        mixing = (
            f"For a fish's first {settings.mixing_months:g} months, F had a lognormal factor by "
            f"event (log mean {settings.mixing_mean:g}, sd {settings.mixing_sd:g})"
        )
        if settings.mixing_half_life:
            mixing += f", which then faded with a half-life of {settings.mixing_half_life:g} months"
        mixing += ". "
    if settings.diffusion is not None:
        mixing += (
            f"Fish diffused at {settings.diffusion:,.0f} square nautical miles a month, through a "
            f"fishery with lasting patches (log sd {settings.patchiness:g}) and changing ones. "
        )
        if settings.diffusion_power:
            mixing += f"Diffusion went as length to the power {settings.diffusion_power:g}. "
        if settings.drift:
            east, north = settings.drift
            mixing += f"Fish drifted {east:g} miles east and {north:g} north a month. "
        if settings.home_range:
            mixing += f"Fish kept to a home range with an sd of {settings.home_range:g} miles. "
    if settings.frailty:
        mixing += "Deaths from tagging depended on length at release. "
    if settings.released_alive:
        mixing += f"Of caught fish, {settings.released_alive:.0%} were let go without their tags. "
    return (
        "Individual fish were simulated in continuous time, by thinning (Lewis and Shedler 1979), "
        f"with M and F by {settings.rates_by}. {growth} {mixing}For mixed fish, F had lognormal "
        f"factors by event (log sd {settings.event_sd:g}) and by calendar quarter (log sd "
        f"{settings.quarter_sd:g}); the true F is that of the median event and quarter."
    )
