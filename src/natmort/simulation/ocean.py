"""An ocean: everything that is true in a simulation, ready to draw fish from."""

import math
from dataclasses import dataclass

from natmort.biology.growth import GrowthCurve
from natmort.data.records import Resolution, TagRecords
from natmort.errors import InputError
from natmort.inference.result import Check
from natmort.inputs.by_level import ByLevel
from natmort.inputs.growth import read_growth
from natmort.inputs.tag_loss import TagLoss
from natmort.settings import flag_name
from natmort.simulation.oceans import DESIGN, with_defaults
from natmort.simulation.rates import Rate, fishing_mortality, natural_mortality
from natmort.simulation.settings import MOST_FISH, OceanSettings

_STEP_YEARS = {"day": 0.0, "month": 1 / 12, "quarter": 0.25, "year": 1.0}


@dataclass(frozen=True, eq=False)
class Ocean:
    settings: OceanSettings
    # Of females, then of males.
    growth: tuple[GrowthCurve, GrowthCurve]
    m: Rate
    f: dict[str, Rate]
    # The times at which the rates pass from one period to the next.
    splits: tuple[float, ...] = ()
    # A real programme whose releases are copied, and what its fit took as given.
    design: TagRecords | None = None
    reporting: ByLevel | None = None
    losses: TagLoss | None = None
    # What reading the growth curves and the copied releases found.
    checks: tuple[Check, ...] = ()

    @property
    def time_bin(self) -> float:
        """The years that dates are rounded to; 0 where they are days."""
        return _STEP_YEARS[self.resolution]

    @property
    def resolution(self) -> Resolution:
        return self.settings.dates if self.design is None else self.design.resolution

    @property
    def start(self) -> float:
        """The start of the first year of releases."""
        if self.design is None:
            return float(self.settings.first_year)
        return float(self.design.releases["time"].min() // 1)

    @property
    def end(self) -> float:
        """The time after which no tag is returned."""
        if self.design is None:
            return self.start + self.settings.release_years + self.settings.return_years
        released = self.design.releases["time"].max()
        if "return_years" in self.settings.model_fields_set or not math.isfinite(
            self.design.latest_return
        ):
            return float(released // 1 + 1 + self.settings.return_years)
        return float(max(released, self.design.latest_return) + max(self.time_bin, 1 / 365) / 2)

    @property
    def varies_with_size(self) -> bool:
        """Whether M or F depends on length, or on age where rates go by age."""
        rates = (self.m, *self.f.values())
        return any(rate.power or (rate.values != rate.values[..., :1]).any() for rate in rates)

    @property
    def has_ages(self) -> bool:
        if self.design is not None:
            return "age" in self.design.releases or self.settings.rates_by == "age"
        return bool(self.settings.release_ages) or self.settings.rates_by == "age"

    def settings_used(self, has_lengths: bool) -> list[str]:
        """Of those that some oceans have no use for."""
        own = self.settings
        sexes = own.sexed or own.male_m or own.male_growth is not None or own.sex_samples
        moves = own.diffusion is not None
        used = {
            "release_length event_length_sd fish_length_sd": not own.release_ages,
            "growth male_growth transition_sd measured frailty": has_lengths,
            "linf_sd": has_lengths and not own.transition_sd,
            "classes": _classes_matter(own) or own.transition_sd,
            "patchiness aim school_months fished_share drift home_range": moves,
            "diffusion_power": moves and has_lengths,
            "unknown_fate": own.released_alive,
            "f": not own.fishery_f,
            "split split_by": own.m_change != 1 or own.f_change != 1,
            "mixing_mean mixing_sd": own.mixing_months or own.mixing_half_life,
            "length_error": has_lengths and own.measured,
            "handling_loss": own.taggers or own.stations or own.damaged or own.badly_placed,
            "female_share": sexes or "male" in f"{own.m_ratio}{own.f_ratio}",
        }
        return [name for names, is_used in used.items() if is_used for name in names.split()]


def make_ocean(settings: OceanSettings, design: TagRecords | None = None) -> Ocean:
    settings = with_defaults(settings, copied=design is not None)
    growth = males = read_growth(settings.growth)
    if settings.male_growth is not None:
        males = read_growth(settings.male_growth, flag="--male-growth")
    rates = natural_mortality(settings), fishing_mortality(settings)
    splits = () if settings.split is None else (settings.split,)
    found = (*(design.checks if design else ()), *growth.origin.doubts, *males.origin.doubts)
    curves = growth.curve, males.curve
    ocean = Ocean(settings, curves, *rates, splits, design, checks=tuple(dict.fromkeys(found)))
    _check_design(ocean)
    _check_split(ocean)
    _check_growth(ocean)
    return ocean


def _given(settings: OceanSettings, name: str) -> bool:
    return bool(getattr(settings, name) != OceanSettings.model_fields[name].default)


def _check_design(ocean: Ocean) -> None:
    settings = ocean.settings
    if ocean.design is not None:
        for name in DESIGN:
            if _given(settings, name):
                raise InputError(
                    f"{flag_name(name)} cannot be used with --like, which copies the releases; "
                    "drop one of the two"
                )
        if ocean.design.releases["count"].sum() > MOST_FISH:
            raise InputError(
                f"{ocean.design.name}: over {MOST_FISH:,} fish are too many to simulate; "
                "select fewer"
            )
    elif settings.releases < settings.events or settings.events < len(settings.programmes):
        raise InputError(
            f"{settings.events} events need at least one fish each, and each programme an event; "
            "change --releases or --events"
        )
    elif any(len(set(names)) < len(names) for names in (settings.programmes, settings.regions)):
        raise InputError("a name is repeated in --programmes or --regions; give each once")
    elif settings.release_ages and settings.release_ages[0] < 0:
        raise InputError("--release-ages: an age is below zero; give ages in years, from 0 up")


def _check_split(ocean: Ocean) -> None:
    split = ocean.settings.split
    if split is None and (ocean.settings.m_change != 1 or ocean.settings.f_change != 1):
        raise InputError("a change in M or F needs a date; add --split YEAR")
    if split is not None and not ocean.start < split < ocean.end:
        raise InputError(
            f"--split: {split:g} is outside the simulated years; give a year between "
            f"{ocean.start:g} and {ocean.end:.0f}"
        )


def _check_growth(ocean: Ocean) -> None:
    settings, linf = ocean.settings, ocean.growth[0].linf
    if settings.linf_sd > linf / 4:
        raise InputError(
            f"--linf-sd: {settings.linf_sd:g} cm is over a quarter of L∞ ({linf:g}); give less"
        )
    if settings.transition_sd and (settings.rates_by == "age" or len(settings.classes) < 2):
        raise InputError("--transition-sd moves fish between size classes; give two edges or more")
    if settings.rates_by == "age" and not _given(settings, "classes") and _classes_matter(settings):
        raise InputError(
            "--rates-by age needs the edges of age classes, in years; give --classes, or one --f "
            "and one --m"
        )
    if settings.sex_samples and not ocean.has_ages:
        raise InputError("--sex-samples needs ages; give --release-ages or --rates-by age")


def _classes_matter(settings: OceanSettings) -> bool:
    fishing = [pair.split(",") for pair in settings.fishery_f] or [list(map(str, settings.f))]
    if settings.f_at:
        fishing = []
    natural = [] if settings.m_at else [settings.m, settings.male_m]
    return any(len(values) > 1 for values in (*fishing, *natural))
