"""Who is released, when, at what size, and how each fish is tagged."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from natmort.biology.sexes import sex_named
from natmort.data.records import TagRecords
from natmort.data.times import dates_of_times, time_of_dates
from natmort.errors import InputError
from natmort.inputs.tag_loss import tag_counts
from natmort.simulation.levels import draw_levels, having
from natmort.simulation.ocean import Ocean
from natmort.simulation.settings import OceanSettings, level_values
from natmort.simulation.stock import SEXES, female_share_at

TAGGERS_AN_EVENT = 4


def release_fish(ocean: Ocean, rng: np.random.Generator) -> pd.DataFrame:
    """A row per fish: `event`, `time`, `sex`, `linf_scale`, `handling`, and what else applies.

    `linf_scale` is the fish's own L∞ over the mean, and `handling` the chance that it survives
    being tagged at its length and in its conditions.
    """
    settings = ocean.settings
    fish = _invented(settings, rng) if ocean.design is None else _copied(ocean, ocean.design, rng)
    spread = settings.linf_sd / ocean.growth[0].linf
    fish["linf_scale"] = np.maximum(rng.normal(1.0, spread, len(fish)), 0.1)
    if ocean.has_ages and "age" not in fish:
        fish["age"] = _ages_of(fish, ocean)
    if "sex" not in fish:
        share = female_share_at(ocean, fish["age"]) if "age" in fish else settings.female_share
        males = rng.random(len(fish)) >= share
        fish["sex"] = pd.Categorical.from_codes(males.astype(np.int8), SEXES)
    males = having(fish, {"sex": "male"})
    if (settings.male_m or settings.male_growth is not None) and ocean.design and not males.any():
        raise InputError(
            "the truth sets males apart, but none of the copied fish is called male; write their "
            "sexes as male and female"
        )
    if "length" not in fish and "age" in fish and all(curve.has_age for curve in ocean.growth):
        by_sex = [curve.length_at(fish["age"]) for curve in ocean.growth]
        mean = np.where(males, by_sex[1], by_sex[0])
        fish["length"] = np.maximum(np.round(mean * fish["linf_scale"], 1), 0.1)
    if "length" not in fish and settings.rates_by == "size" and ocean.varies_with_size:
        raise InputError(
            "M and F by size need lengths, and these releases have none; give --growth LINF,K,T0 "
            "to grow them from ages, or --rates-by age, or one --m and one --f"
        )
    for column, setting in (("tag_type", "tag_types"), ("reward", "rewards")):
        if getattr(settings, setting):
            fish[column] = draw_levels(getattr(settings, setting), setting, len(fish), rng)
    fish["tags"] = 1 + (rng.random(len(fish)) < settings.double_tagged)
    if "tags_released" in fish and not settings.double_tagged:
        fish["tags"] = np.nan_to_num(tag_counts(fish["tags_released"]), nan=1).astype(int)
    _add_conditions(fish, settings, rng)
    if settings.frailty and "length" in fish:
        lengths, shares = np.array(level_values(settings.frailty), dtype=float).T
        fish["handling"] *= 1 - np.interp(fish["length"], lengths, shares)
    return fish


def middle_of_day(times: ArrayLike) -> np.ndarray:
    """Times as a table of dates would give them back."""
    return time_of_dates(dates_of_times(times))


def _numbered(prefix: str, codes: np.ndarray, count: int) -> pd.Categorical:
    names = [f"{prefix}{number:0{len(str(count))}d}" for number in range(1, count + 1)]
    return pd.Categorical.from_codes(codes, names)


def _invented(settings: OceanSettings, rng: np.random.Generator) -> pd.DataFrame:
    events = settings.events
    weights = rng.gamma(settings.event_shape, size=events) + 1e-12
    sizes = 1 + rng.multinomial(settings.releases - events, weights / weights.sum())
    event = np.repeat(np.arange(events), sizes)
    times = np.sort(settings.first_year + settings.release_years * rng.random(events))
    fish = pd.DataFrame({"event": _numbered("E", event, events)})
    fish["time"] = middle_of_day(times)[event]
    if settings.release_ages:
        fish["age"] = rng.permutation(np.resize(settings.release_ages, len(fish)))
    else:
        means = rng.normal(settings.release_length, settings.event_length_sd, events)
        lengths = rng.normal(means[event], settings.fish_length_sd)
        fish["length"] = np.round(np.maximum(lengths, max(settings.release_length / 5, 0.1)), 1)
    if settings.programmes:
        turn = event * len(settings.programmes) // events
        fish["programme"] = pd.Categorical.from_codes(turn, settings.programmes)
    if settings.regions:
        fish["region"] = pd.Categorical.from_codes(event % len(settings.regions), settings.regions)
    return fish


def _copied(ocean: Ocean, design: TagRecords, rng: np.random.Generator) -> pd.DataFrame:
    """Real releases, spread evenly over the dates and lengths that each of their bins holds."""
    batches = design.releases
    # Corrected releases are fractional, so they are rounded at random to keep their total.
    counts = np.floor(batches["count"].to_numpy() + rng.random(len(batches))).astype(np.intp)
    if not counts.any():
        raise InputError(f"{design.name}: the releases add up to less than one fish; select more")
    batch = np.repeat(np.arange(len(batches)), counts)
    fish = batches.drop(columns=["count", "tag_id"], errors="ignore").iloc[batch]
    fish = fish.reset_index(drop=True).assign(batch=batch)
    for column in fish.columns.difference(["time", "length", "age", "batch"]):
        fish[column] = fish[column].astype("category")
    copied = any(
        kind.get("sex", "male") not in SEXES
        for rate in (ocean.m, *ocean.f.values())
        for kind in rate.levels
    )
    if "sex" in fish and not copied:
        fish["sex"] = pd.Categorical(fish["sex"].map(sex_named), SEXES)
        if fish["sex"].isna().any():
            del fish["sex"]
    if design.recovery_matrix:
        # As the fit of a recovery matrix takes them to be.
        fish["time"] = middle_of_day(np.floor(fish["time"]))
    elif ocean.time_bin:
        later = ocean.time_bin * (rng.random(len(fish)) - 0.5)
        fish["time"] = middle_of_day(fish["time"] + later)
        if "age" in fish:
            fish["age"] = np.maximum(fish["age"] + later, 0.0).round(3)
        if "length" in fish:
            gaps = np.diff(np.unique(batches["length"]))
            width = gaps.min() if gaps.size else 0.0
            spread = fish["length"] + width * (rng.random(len(fish)) - 0.5)
            fish["length"] = np.maximum(np.floor(spread * 10) / 10, 0.1)
    return fish


def _ages_of(fish: pd.DataFrame, ocean: Ocean) -> np.ndarray:
    if "length" not in fish or not ocean.growth[0].has_age:
        raise InputError(
            "--rates-by age needs ages at release; give --release-ages, or lengths and "
            "--growth LINF,K,T0"
        )
    # A fish longer than its own L∞ is as old as one that has nearly reached it.
    curve = ocean.growth[0]
    on_mean_curve = np.minimum(fish["length"] / fish["linf_scale"], 0.99 * curve.linf)
    return np.round(np.maximum(curve.age_at(on_mean_curve), 0.0), 3)


def _add_conditions(fish: pd.DataFrame, settings: OceanSettings, rng: np.random.Generator) -> None:
    """The first level of each factor is the best, and the last loses `handling_loss`."""
    factors, count = {}, len(fish)
    if settings.taggers:
        event = fish["event"].cat.codes.to_numpy()
        crews = rng.integers(settings.taggers, size=(event.max() + 1, TAGGERS_AN_EVENT))
        tagger = crews[event, rng.integers(TAGGERS_AN_EVENT, size=count)]
        factors["tagger"] = _numbered("T", tagger, settings.taggers)
    if settings.stations:
        station = rng.integers(settings.stations, size=count)
        factors["station"] = _numbered("S", station, settings.stations)
    for column, share, poor in (
        ("condition", settings.damaged, "bleeding"),
        ("quality", settings.badly_placed, "badly placed"),
    ):
        if share:
            codes = (rng.random(count) < share).astype(np.int8)
            factors[column] = pd.Categorical.from_codes(codes, ["good", poor])
    handling = np.ones(count)
    for column, levels in factors.items():
        fish[column] = levels
        handling *= 1 - settings.handling_loss * levels.codes / max(len(levels.categories) - 1, 1)
    fish["handling"] = handling
