"""Growth by sex: which curves each fish may follow."""

from dataclasses import dataclass, replace

import numpy as np

from natmort.biology.sexes import BOTH, FEMALE, MALE, UNSEXED, sex_named
from natmort.data.levels import BLANK, level_key
from natmort.data.reading import Reading
from natmort.data.records import TagRecords
from natmort.data.tags import filled_at_recapture
from natmort.errors import InputError
from natmort.inference.rules import listing
from natmort.inputs.growth import Growth, read_growth
from natmort.tags.settings import InputSettings

SEX = "sex"


@dataclass(frozen=True, eq=False)
class GrowthBySex:
    # Those that were given. A sex without one has the curve of all fish.
    own: dict[str, Growth]
    # Whether there is such a curve. If not, half of the unsexed fish follow each sex's.
    has_common: bool
    # How the file writes females and males, if not in words.
    codes: tuple[str, ...]

    def moved(self, sex: str, errors: np.ndarray) -> "GrowthBySex":
        growth = replace(self.own[sex], values=self.own[sex].values.moved(errors))
        return replace(self, own=self.own | {sex: growth})

    def sex_of(self, level: str) -> str | None:
        """None for a level that cannot be read."""
        key = level_key(level)
        if self.codes:
            return dict(zip(map(level_key, self.codes), (FEMALE, MALE), strict=True)).get(key, BOTH)
        return BOTH if key in UNSEXED or level == BLANK else sex_named(key)

    def halves(self, level: str) -> tuple[str, str]:
        """Whose curve each half of a level's fish follows. BOTH stands for that of all fish."""
        sex = self.sex_of(level) or BOTH
        return (FEMALE, MALE) if sex == BOTH and not self.has_common else (sex, sex)

    def columns(self, records: TagRecords) -> tuple[str, ...]:
        """The column of sex, unless it was filled in only for the fish that came back."""
        if SEX not in records.releases or filled_at_recapture(records, SEX):
            return ()
        levels = [str(level) for level in records.releases[SEX].dropna().unique()]
        unread = [level for level in levels if self.sex_of(level) is None]
        if unread or (levels and self.codes and {*map(self.sex_of, levels)} == {BOTH}):
            raise InputError(
                f"{records.name} writes sex as {listing(sorted(levels))}, so it is not clear which "
                "fish are female and which male; give those two with --sex-codes FEMALE,MALE"
            )
        return (SEX,)


def read_growth_by_sex(settings: InputSettings, reading: Reading) -> GrowthBySex | None:
    sources = {FEMALE: settings.female_growth, MALE: settings.male_growth}
    own = {
        sex: read_growth(
            source,
            reading,
            length_at_age=settings.length_at_age,
            linf_sd=settings.linf_sd,
            flag=f"--{sex}-growth",
        )
        for sex, source in sources.items()
        if source is not None
    }
    if len(own) == 1 and settings.growth is None:
        missing = MALE if FEMALE in own else FEMALE
        raise InputError(
            f"only one sex has a growth curve; give --{missing}-growth too, or --growth"
        )
    if settings.sex_codes and len(set(map(level_key, settings.sex_codes))) != len(sources):
        raise InputError("--sex-codes: give two codes, that of females first, as in 2,1")
    return GrowthBySex(own, settings.growth is not None, tuple(settings.sex_codes)) if own else None
