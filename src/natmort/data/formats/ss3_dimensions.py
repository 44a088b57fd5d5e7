"""The years, seasons, sexes, ages and fleets in a Stock Synthesis 3.30 data file."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from natmort.data.formats.model_file import CutShort, ModelFile, Reader
from natmort.data.formats.ss3 import months_in_year
from natmort.errors import InputError

_FISHING, _BYCATCH, _PREDATOR = 1, 2, 4
_LAST_ROW = -9999


@dataclass(frozen=True)
class Fleet:
    kind: int
    area: int
    name: str


@dataclass(frozen=True)
class Dimensions:
    name: str
    years: range
    season_months: tuple[float, ...]
    sexes: int
    oldest: int
    areas: int
    # The fleets, and the shortest length of the population. None if unreadable.
    fleets: tuple[Fleet, ...] | None = None
    shortest: float | None = None
    # The months for which the user says that a model year stands.
    stands_for: float | None = None

    @property
    def months(self) -> float:
        """Between ages: 12, or 3 where the model's years are quarters."""
        return months_in_year(sum(self.season_months))

    @property
    def step(self) -> float:
        """In the years of the model's own rates."""
        return self.months / 12

    @property
    def real_step(self) -> float:
        return (self.stands_for or self.months) / 12

    @property
    def scale(self) -> float:
        """The model's rates over those per year: 1/4 where it writes each quarter as 12 months."""
        return self.real_step / self.step

    @property
    def doubt_about_years(self) -> str | None:
        of_calendar = self.years[0] >= 1500 and self.years[-1] <= 2060
        if self.stands_for or self.season_months != (12,) or of_calendar:
            return None
        return (
            f"The years of {self.name} run from {self.years[0]} to {self.years[-1]}, so they may "
            "stand for quarters. natmort took each as 12 months."
        )

    @property
    def seasons(self) -> np.ndarray:
        """Each season's share of a model year."""
        return np.array(self.season_months) / sum(self.season_months)

    @property
    def predators(self) -> list[str]:
        return [fleet.name for fleet in self.fleets or () if fleet.kind == _PREDATOR]

    @property
    def fishing(self) -> list[int]:
        """The numbers of the fleets that catch fish."""
        fleets = enumerate(self.fleets or (), 1)
        return [number for number, fleet in fleets if fleet.kind in (_FISHING, _BYCATCH)]


def read_dimensions(file: ModelFile, stands_for: float | None = None) -> Dimensions:
    try:
        reader = Reader(file)
        first, last = (reader.whole("a model year", 0, 100_000) for _ in range(2))
        months = reader.take(reader.whole("the number of seasons", 1, 52), "months per season")
        reader.take(2, "the spawning month")
        sexes = abs(reader.whole("the number of sexes", -1, 2))
        oldest = reader.whole("the oldest age", 1, 1000)
        areas = reader.whole("the number of areas", 1, 1000)
        if first > last or min(months) <= 0 or not sexes:
            raise InputError(f"{file.name}: its years, seasons or sexes are impossible")
    except CutShort:
        raise
    except InputError as error:
        cause = str(error).partition(";")[0]
        if re.match(r"#V3\.2", "".join(file.lines[:1])):
            cause = f"{file.name} is of version 3.24 or older"
        raise InputError(f"{cause}; natmort needs a Stock Synthesis 3.30 data file") from None
    fleets = shortest = None
    # Only some models need these, and what needs them says so when they are missing.
    with suppress(InputError, ValueError, IndexError):
        rows = (reader.take_words("a fleet") for _ in range(reader.whole("the fleets", 1)))
        fleets = tuple(Fleet(int(float(row[0])), int(float(row[2])), row[5]) for row in rows)
        shortest = _shortest_length(reader, [fleet.kind for fleet in fleets])
    years = range(first, last + 1)
    about = (sexes, oldest, areas, fleets, shortest, stands_for)
    return Dimensions(file.name, years, tuple(months), *about)


def _shortest_length(reader: Reader, kinds: list[int]) -> float:
    """Pass the catches, indices, discards and mean weights, to the first length bin."""
    reader.take(6 * kinds.count(_BYCATCH), "the bycatch fleets")
    _pass_rows(reader, 5)
    reader.take(4 * len(kinds), "the units of the indices")
    _pass_rows(reader, 5)
    if discarding := reader.whole("the number of fleets with discards"):
        reader.take(3 * discarding, "the units of discards")
        _pass_rows(reader, 5)
    if reader.whole("the switch for mean weights", 0, 1):
        reader.take(1, "the mean weights")
        _pass_rows(reader, 7)
    if reader.whole("the method of length bins", 1, 3) == 1:
        if reader.whole("the switch for lengths", 1, 2) == 1:
            reader.take(7 * len(kinds), "the settings of lengths")
        else:
            while reader.take(9, "the settings of lengths")[0] >= 0:
                pass
    return reader.take(2, "the length bins")[1]


def _pass_rows(reader: Reader, fields: int) -> None:
    while reader.take(fields, "the end of a table")[0] != _LAST_ROW:
        pass
