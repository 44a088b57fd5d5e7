"""How to read a user's files, and which of their releases to take."""

from dataclasses import dataclass, field, replace
from typing import Self

from natmort.settings import Usage


@dataclass(frozen=True)
class Reading:
    # Pairs of our name for a column and the file's header.
    column: tuple[tuple[str, str], ...] = ()
    sheet: str | None = None
    returns_sheet: str | None = None
    date_order: str | None = None
    length_unit: str | None = None
    age_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    model_year_months: float | None = None
    model_start: float | None = None
    # How many tables the command was given, since `column` may be meant for any of them.
    tables: int = 1
    is_main: bool = True
    # Under 3, a study of natmort 0.1 is repeated: a release with a blank in a factor is left out,
    # and the last of two typed entries that overlap wins.
    defaults: int = 3
    usage: Usage = field(default_factory=Usage)

    def beside(self) -> Self:
        """For the small tables: `sheet` and `length_unit` describe a command's main input."""
        return replace(self, sheet=None, length_unit=None, is_main=False)


@dataclass(frozen=True)
class Selection:
    programme: tuple[str, ...] = ()
    region: tuple[str, ...] = ()
    years: str | None = None
    species: str | None = None
    box: tuple[float, ...] = ()
    where: tuple[tuple[str, str], ...] = ()
    exclude: tuple[tuple[str, str], ...] = ()
