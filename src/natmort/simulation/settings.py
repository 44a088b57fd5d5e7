"""The settings of `simulate`. Their defaults are the test ocean."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, create_model
from pydantic.fields import FieldInfo

from natmort.data.settings import TagSettings
from natmort.inputs.settings import CURVE
from natmort.settings import (
    Flag,
    Increasing,
    Names,
    Numbers,
    Pairs,
    Settings,
    Share,
    as_text,
    check_share,
    flag_of,
    option,
)

MOST_FISH = 20_000_000
MOST_EVENTS = 100_000
# Per year. Half the fish would die every five days.
HIGHEST_RATE = 50.0
# Nautical miles a month: two knots.
FASTEST_DRIFT = 1500.0


def borrow(source: type[Settings], without: Collection[str], **shown: str) -> Any:
    """A base class with another command's settings, so that each flag is defined once.

    Each is None unless it is given. `shown` replaces what the help says of some defaults.
    """
    fields: dict[str, Any] = {}
    for name, original in source.model_fields.items():
        if name not in without:
            flag = replace(
                flag_of(original), shown_default=shown.get(name, _shown_default(original))
            )
            field = option(None, original.description or "", **vars(flag))
            checks = [item for item in original.metadata if not isinstance(item, Flag)]
            kind: Any = Annotated[(original.annotation, *checks)] if checks else original.annotation
            fields[name] = (kind | None, field)
    return create_model(f"Some{source.__name__}", __base__=Settings, **fields)


def _shown_default(field: FieldInfo) -> str | None:
    default = field.default
    if flag_of(field).shown_default or field.is_required() or default in (None, False, ()):
        return flag_of(field).shown_default
    return "on" if default is True else str(default)


def given_values(settings: Settings, borrowed: type[Settings]) -> dict[str, Any]:
    """Those of the borrowed settings that were given."""
    names = [name for name in borrowed.model_fields if name not in Settings.model_fields]
    values = {name: getattr(settings, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _as_pairs(value: Any) -> Any:
    if isinstance(value, Mapping):
        return [f"{name}={as_text(item)}" for name, item in value.items()]
    return value


def _as_entries(value: Any) -> Any:
    if isinstance(value, Mapping):
        return [f"{level}={item}" if level else str(item) for level, item in value.items()]
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return [value] if isinstance(value, int | float) else value


def level_values(entries: tuple[str, ...]) -> list[tuple[str, float]]:
    """The level and number of each `LEVEL=NUMBER`. A bare number has the level ''."""
    values = []
    for entry in entries:
        level, _, number = entry.rpartition("=")
        try:
            values.append((level.strip(), float(number)))
        except ValueError:
            raise ValueError(f"'{entry}' is neither a number nor LEVEL=NUMBER") from None
    return values


def _by_level(largest: float, *, named: bool = False) -> AfterValidator:
    def check(entries: tuple[str, ...]) -> tuple[str, ...]:
        for level, value in level_values(entries):
            if largest == 1:
                check_share(value)
            elif not 0 <= value <= largest:
                raise ValueError(f"{value:g} is not a number from 0 to {largest:g}")
            if named and not level:
                raise ValueError(f"{value:g} has no name; give NAME={value:g}")
        return entries

    return AfterValidator(check)


def _check_rates(rates: tuple[float, ...]) -> tuple[float, ...]:
    for rate in rates:
        if not 0 <= rate <= HIGHEST_RATE:
            raise ValueError(f"{rate:g} is not a rate from 0 to {HIGHEST_RATE:g} a year")
    return rates


def _check_drift(drift: tuple[float, ...]) -> tuple[float, ...]:
    if len(drift) not in (0, 2) or not all(abs(miles) <= FASTEST_DRIFT for miles in drift):
        raise ValueError(f"give miles a month east and north, up to {FASTEST_DRIFT:g}, as in 50,0")
    return drift


def _check_lengths(entries: tuple[str, ...]) -> tuple[str, ...]:
    try:
        lengths = [float(length) for length, _ in level_values(entries)]
    except ValueError:
        lengths = [math.nan]
    if not all(shorter < longer for shorter, longer in pairwise([0, *lengths, math.inf])):
        raise ValueError("give lengths that rise, each with its share, as in 30=0.6,45=0")
    return entries


# "0.58", or "0.58,longline=0.05,archival:longline=0.47", where a later entry overrides.
_Entries = Annotated[tuple[str, ...], BeforeValidator(_as_entries)]
SharesByLevel = Annotated[_Entries, _by_level(1)]
RatesByLevel = Annotated[_Entries, _by_level(HIGHEST_RATE)]
RatiosByLevel = Annotated[_Entries, _by_level(100)]
NamedShares = Annotated[_Entries, _by_level(1, named=True)]
Rates = Annotated[Numbers, AfterValidator(_check_rates)]

if TYPE_CHECKING:

    class SelectionSettings(Settings): ...
else:
    SelectionSettings = borrow(TagSettings, without=["tags", "out"])

RELEASES, GROWTH, DEATHS, VARIATION = "Releases", "Growth", "True M and F", "Variation in F"
TAGS, SIDE, MOVEMENT = "Tags and returns", "Side studies", "Fish that move"
_MOVING = "--ocean moving, or --diffusion"
BY_LEVEL = "N[,LEVEL=N]"


class OceanSettings(Settings):
    """The simulated programme, its fish and its fishery."""

    ocean: Literal["skipjack", "bigeye", "moving"] = option(
        "skipjack",
        "Where the defaults come from: the test ocean; bigeye by age and sex after Maunder et al. "
        "(2010); or skipjack that swim through a patchy fishery. Other options override.",
    )
    releases: int = option(66_000, "Fish released.", group=RELEASES, ge=1, le=MOST_FISH)
    events: int = option(48, "Tagging events.", group=RELEASES, ge=1, le=MOST_EVENTS)
    event_shape: float = option(
        2.0, "Shape of the gamma distribution of event sizes.", group=RELEASES, ge=0.05
    )
    first_year: int = option(2006, "First year of releases.", group=RELEASES, ge=1900, le=2100)
    release_years: int = option(6, "Years of releases.", group=RELEASES, ge=1, le=100)
    return_years: int = option(
        4, "Years of returns after the last year of releases.", group=RELEASES, ge=0, le=50
    )
    release_length: float = option(
        45.0,
        "Mean length at release, cm.",
        group=RELEASES,
        gt=0,
        needs="releases by length, and not --release-ages",
    )
    event_length_sd: float = option(
        7.0,
        "Sd of events' mean lengths, cm.",
        group=RELEASES,
        ge=0,
        needs="releases by length, and not --release-ages",
    )
    fish_length_sd: float = option(
        4.5,
        "Sd of lengths in an event, cm.",
        group=RELEASES,
        ge=0,
        needs="releases by length, and not --release-ages",
    )
    release_ages: Increasing = option(
        (),
        "Release equal numbers at these ages, in years. Lengths follow from growth if it has T0.",
        group=RELEASES,
        metavar="A,B",
    )
    programmes: Names = option(
        (), "Programmes, which take equal shares of the events in turn.", group=RELEASES,
        metavar="A,B",
    )  # fmt: skip

    regions: Names = option(
        (),
        "Regions, which take the events by turns.",
        group=RELEASES,
        metavar="6,7",
    )

    growth: Any = option(
        "80.3,0.848", "Growth curve, in any form that fit takes.", group=GROWTH,
        metavar="LINF,K[,T0]", file=True, takes=CURVE, needs="fish with lengths")  # fmt: skip
    male_growth: Any = option(
        None,
        "Growth of males, if it differs.",
        group=GROWTH,
        metavar="LINF,K[,T0]",
        file=True,
        takes=CURVE,
        needs="fish with lengths",
    )
    linf_sd: float = option(
        5.0,
        "Sd of individual L∞, cm.",
        group=GROWTH,
        ge=0,
        needs="fish with lengths, and no --transition-sd",
    )
    transition_sd: float | None = option(
        None,
        "Make fish jump between size classes each quarter, as the Brownie model assumes, with "
        "this sd, cm.",
        group=GROWTH,
        gt=0,
        needs="fish with lengths",
    )

    rates_by: Literal["size", "age"] = option(
        "size", "Whether M and F follow length (cm) or age (years).", group=DEATHS
    )
    classes: Increasing = option(
        (41.0, 51.0, 61.0, 71.0),
        "Inner edges of the classes.",
        group=DEATHS,
        metavar="A,B",
        needs="an M or F that differs between classes",
    )
    m: Rates = option(
        (3.0, 1.6, 1.2, 1.5, 1.8), "M per year: one value, or one for each class.", group=DEATHS,
        metavar="A,B",
    )  # fmt: skip
    m_at: Increasing = option(
        (),
        "Make M smooth: --m is its value at these lengths or ages, with straight lines between.",
        group=DEATHS,
        metavar="A,B",
    )
    m_power: float | None = option(
        None,
        "Make M this power of length, through one --m at one --m-at; -1 is Lorenzen's.",
        group=DEATHS,
        ge=-3,
        le=3,
    )
    m_step: float | None = option(
        None,
        "Hold that smooth M level through steps of this many cm or years.",
        group=DEATHS,
        ge=0.01,
    )
    male_m: Rates = option((), "M of males, laid out as --m.", group=DEATHS, metavar="A,B")
    female_share: Share = option(
        0.5,
        "Share of females at age 0, or at release if fish have no ages.",
        group=DEATHS,
        needs="sexes that differ, or --sexed",
    )
    f: Rates = option(
        (0.8, 1.2, 1.0, 0.7, 0.5), "F per year: one value, or one for each class.", group=DEATHS,
        metavar="A,B", needs="no --fishery-f")  # fmt: skip
    f_at: Increasing = option(
        (),
        "Make F smooth, such as a dome: --f or --fishery-f is its value at these lengths or ages, "
        "with straight lines between.",
        group=DEATHS,
        metavar="A,B",
    )
    fishery_f: Annotated[Pairs, BeforeValidator(_as_pairs)] = option(
        (), "A fishery and its F, in place of --f. Repeat for more.", group=DEATHS,
        metavar="NAME=A,B", repeat=True,
    )  # fmt: skip
    m_ratio: RatiosByLevel = option(
        (),
        "Multiply M, for all or for a programme, sex or tag type.",
        group=DEATHS,
        metavar=BY_LEVEL,
    )
    f_ratio: RatiosByLevel = option((), "The same for F.", group=DEATHS, metavar=BY_LEVEL)
    split: float | None = option(
        None,
        "Year at whose start M or F changes.",
        group=DEATHS,
        metavar="YEAR",
        needs="--m-change or --f-change",
    )
    split_by: Literal["calendar", "release"] = option(
        "calendar",
        "Change for every fish on that date, or for later releases.",
        group=DEATHS,
        needs="--m-change or --f-change",
    )
    m_change: float = option(1.0, "M after the split over M before.", group=DEATHS, ge=0, le=100)
    f_change: float = option(1.0, "The same for F.", group=DEATHS, ge=0, le=100)

    mixing_months: float = option(3.0, "Months before a fish is mixed.", group=VARIATION, ge=0)
    mixing_half_life: float = option(
        0.0, "Months in which the mixing factor then fades by half.", group=VARIATION, ge=0
    )
    mixing_mean: float = option(
        0.3,
        "Log mean of an event's factor on F while mixing.",
        group=VARIATION,
        ge=-5,
        le=3,
        needs="a mixing period",
    )
    mixing_sd: float = option(
        0.7, "Its log sd.", group=VARIATION, ge=0, le=2, needs="a mixing period"
    )
    event_sd: float = option(
        0.35, "Log sd of an event's factor on F after mixing.", group=VARIATION, ge=0, le=2
    )
    quarter_sd: float = option(
        0.3, "Log sd of a calendar quarter's factor after mixing.", group=VARIATION, ge=0, le=2
    )

    diffusion: float | None = option(
        None,
        "Make fish move, at this many square nautical miles a month.",
        group=MOVEMENT,
        shown_default="no movement; 8000 for --ocean moving",
        ge=0,
        le=1e6,
    )
    patchiness: float = option(
        0.8,
        "Log sd of the lasting differences in F between places.",
        group=MOVEMENT,
        needs=_MOVING,
        ge=0,
        le=2.5,
    )
    aim: float = option(
        1.0,
        "Vessels tag in proportion to this power of a place's F.",
        group=MOVEMENT,
        needs=_MOVING,
        ge=0,
        le=5,
    )
    school_months: float = option(
        2.0,
        "Mean months for which a fish stays with its school.",
        group=MOVEMENT,
        needs=_MOVING,
        ge=0,
    )
    fished_share: Share = option(
        1.0, "Share of the sea that is fished.", group=MOVEMENT, needs=_MOVING, gt=0
    )

    drift: Annotated[Numbers, AfterValidator(_check_drift)] = option(
        (),
        "Nautical miles a month that every fish is carried east, and north.",
        group=MOVEMENT,
        metavar="EAST,NORTH",
        needs=_MOVING,
    )
    home_range: float | None = option(
        None,
        "Make fish return towards their place of release, so that they stay within this sd of "
        "it, in nautical miles each way.",
        group=MOVEMENT,
        needs=_MOVING,
        ge=0.01,
        le=1e5,
    )
    diffusion_power: float = option(
        0.0,
        "Make diffusion this power of length; --diffusion is then that at the mean length of "
        "release.",
        group=MOVEMENT,
        needs=f"fish with lengths, and {_MOVING}",
        ge=-4,
        le=4,
    )

    reporting: SharesByLevel = option(
        ("0.58",),
        "Share of recaptured tags that are reported. A level is a fishery, fate, tag type, reward "
        "or programme, or several joined by ':'.",
        group=TAGS,
        metavar=BY_LEVEL,
    )
    shedding: SharesByLevel = option(
        (), "Share of tags shed at release.", group=TAGS, metavar=BY_LEVEL
    )
    shedding_rate: RatesByLevel = option(
        (), "Rate at which tags are shed later, per year.", group=TAGS, metavar=BY_LEVEL
    )
    tag_mortality: SharesByLevel = option(
        (), "Share of fish that tagging kills.", group=TAGS, metavar=BY_LEVEL
    )
    frailty: Annotated[NamedShares, AfterValidator(_check_lengths)] = option(
        (),
        "A further share that tagging kills, at these lengths of release, with straight lines "
        "between. A fit is not told of it.",
        group=TAGS,
        metavar="CM=SHARE",
        needs="fish with lengths",
    )
    date_error: float = option(0.0, "Sd of errors in return dates, days.", group=TAGS, ge=0, le=1e3)
    dates: Literal["day", "quarter", "year"] = option(
        "day", "How finely releases and returns are dated.", group=TAGS
    )
    undated: Share = option(0.0, "Share of returns that have no date.", group=TAGS)
    released_alive: Share = option(
        0.0,
        "Share of caught fish that are let go again without their tags. --f counts these too.",
        group=TAGS,
    )
    unknown_fate: Share = option(
        0.0,
        "Share of returns that do not say whether the fish was kept.",
        group=TAGS,
        needs="--released-alive",
    )
    tag_types: NamedShares = option(
        (), "Tag types and their shares of the releases.", group=TAGS, metavar="NAME=SHARE"
    )
    sexed: bool = option(False, "Record each fish's sex.", group=TAGS)

    double_tagged: Share = option(0.0, "Share of fish given two tags.", group=SIDE)
    rewards: NamedShares = option(
        (), "Rewards and their shares of the releases.", group=SIDE, metavar="AMOUNT=SHARE"
    )
    seeded: int = option(
        0, "Tags planted in catches, to measure reporting.", group=SIDE, ge=0, le=MOST_FISH
    )
    measured: Share = option(
        0.0, "Share of returns that are measured.", group=SIDE, needs="fish with lengths"
    )
    length_error: float = option(
        2.0, "Sd of errors in those lengths, cm.", group=SIDE, ge=0, needs="--measured"
    )
    taggers: int = option(0, "Taggers, of whom four work each event.", group=SIDE, ge=0, le=1000)
    stations: int = option(0, "Tagging stations.", group=SIDE, ge=0, le=1000)
    damaged: Share = option(0.0, "Share of fish released bleeding.", group=SIDE)
    badly_placed: Share = option(0.0, "Share of tags placed badly.", group=SIDE)
    handling_loss: Share = option(
        0.25,
        "Share of fish lost by each of: the worst tagger, the worst station, bleeding, and a "
        "badly placed tag.",
        group=SIDE,
        needs="--taggers, --stations, --damaged or --badly-placed",
    )
    sex_samples: int = option(
        0, "Fish sexed at each age and length, from the whole stock.", group=SIDE, ge=0, le=10**9
    )


class SimulateSettings(SelectionSettings, OceanSettings):
    like: Any = option(
        None, "Copy the releases of this tag file.", group=RELEASES, metavar="TAGS", file=True
    )
    seed: int = option(1, "Seed of the random numbers.", ge=0)
