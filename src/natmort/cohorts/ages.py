"""Growth curves by sex, and the ages of fish known by their length."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.biology.growth import NEEDS_AGE, GrowthCurve
from natmort.biology.sexes import UNSEXED, sex_named
from natmort.cohorts.settings import OLDEST_AGE, CohortSettings
from natmort.cohorts.stick import BOTH, FEMALE, MALE, SEXES
from natmort.data.levels import level_key
from natmort.errors import InputError
from natmort.inputs.growth import Growth, read_growth
from natmort.inputs.growth_errors import moved_curves
from natmort.inputs.origin import Origin
from natmort.settings import Usage, flag_name

# Near L∞ length no longer tells age, so longer fish all take the age at this share of it.
LONGEST_AGED = 0.98


@dataclass(frozen=True)
class Curves:
    # Of females, of males, and of unsexed fish; None where no flag gives one.
    by_sex: tuple[GrowthCurve | None, ...]
    # The sd of individual L∞, over L∞.
    spread: float
    origins: tuple[Origin, ...]
    usage: Usage
    # These curves as one sd of each of their independent errors moves them.
    moved: tuple["Curves", ...] = ()

    @property
    def given(self) -> bool:
        return self.by_sex[FEMALE] is not None

    @property
    def differ(self) -> bool:
        return self.by_sex[FEMALE] != self.by_sex[MALE]

    def sexes(self, what: str) -> tuple[GrowthCurve, GrowthCurve]:
        self.usage.use("growth", "female_growth", "male_growth", "length_at_age", "growth_se")
        female, male = self.by_sex[:2]
        if female is None or male is None:
            raise InputError(f"{what} is by length, so it needs ages; give --growth LINF,K,T0")
        return female, male

    def ages_at(
        self, lengths: np.ndarray, sex: np.ndarray, what: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """Ages in years, and which fish were too long to age."""
        sexes = self.sexes(what)
        ages, too_long = np.zeros(len(lengths)), np.zeros(len(lengths), dtype=bool)
        for code in np.unique(sex):
            own, curve = sex == code, self.by_sex[code]
            longest = LONGEST_AGED * (curve.linf if curve else (sexes[0].linf + sexes[1].linf) / 2)
            too_long[own] = lengths[own] > longest
            capped = np.minimum(lengths[own], longest)
            ages[own] = curve.age_at(capped) if curve else _on_mean_curve(sexes, capped)
        return np.clip(ages, 0.0, OLDEST_AGE), too_long


def _on_mean_curve(sexes: tuple[GrowthCurve, GrowthCurve], lengths: np.ndarray) -> np.ndarray:
    ages = np.arange(0, OLDEST_AGE, 0.01)
    return np.interp(lengths, (sexes[0].length_at(ages) + sexes[1].length_at(ages)) / 2, ages)


def resolve_curves(settings: CohortSettings) -> Curves:
    if settings.growth_se and settings.growth is None:
        raise InputError("--growth-se is the error of --growth; give that too, or drop it")
    read = [_growth(settings, name) for name in ("female_growth", "male_growth", "growth")]
    female, male, both = (own.curve if own else None for own in read)
    if both is None and (female is None) != (male is None):
        missing = "--female-growth" if female is None else "--male-growth"
        raise InputError(f"only one sex has a growth curve; give {missing} too, or --growth")
    sexes = [own for own in (read[0] or read[2], read[1] or read[2]) if own]
    spread = (
        sum(own.linf_sd for own in sexes) / sum(own.curve.linf for own in sexes) if sexes else 0.0
    )
    origins = tuple(own.origin for own in read if own)

    def curves_of(given: list[GrowthCurve | None]) -> Curves:
        female, male, both = given
        # With one sex named, --growth is the other's, and unsexed fish lie between the two.
        unsexed = both if (female is None) == (male is None) else None
        return Curves((female or both, male or both, unsexed), spread, origins, settings.usage)

    curves = [female, male, both]
    moved = [
        curves_of([*curves[:place], curve, *curves[place + 1 :]])
        for place, own in enumerate(read)
        for curve in (moved_curves(own) if own else ())
    ]
    return replace(curves_of(curves), moved=tuple(moved))


def _growth(settings: CohortSettings, name: str) -> Growth | None:
    source, flag = getattr(settings, name), flag_name(name)
    if source is None:
        return None
    reading, point = settings.reading().beside(), settings.length_at_age
    errors = settings.growth_se if name == "growth" else ()
    growth = read_growth(
        source, reading, length_at_age=point, linf_sd=settings.linf_sd, errors=errors, flag=flag
    )
    if not growth.curve.has_age:
        raise InputError(NEEDS_AGE.replace("--growth", flag))
    return growth


def in_steps(years: np.ndarray, step: float) -> np.ndarray:
    """The step that holds each age. An age typed as 0.083 or 0.333 years is a whole month."""
    return np.floor(np.asarray(years, dtype=float) / step + 0.01).astype(int)


def sexes_of(column: pd.Series, settings: CohortSettings | None = None) -> np.ndarray:
    """FEMALE, MALE or BOTH for each row, and -1 where the text names none of them."""
    levels = column.astype("category").cat
    keys = [level_key(level) for level in levels.categories]
    if settings and settings.sex_codes:
        settings.usage.use("sex_codes")
        named = {level_key(code): sex for sex, code in enumerate(settings.sex_codes)}
        found = [named.get(key, BOTH) for key in keys]
    else:
        known = {name: sex for sex, name in enumerate(SEXES)}
        found = [BOTH if key in UNSEXED else known.get(sex_named(key) or "", -1) for key in keys]
    return np.array([*found, BOTH])[levels.codes.to_numpy()]
