"""The settings that say how to read a table, and which releases to take."""

import os
import warnings
from dataclasses import fields
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from natmort.data.reading import Reading, Selection
from natmort.settings import (
    Names,
    Numbers,
    Pairs,
    Settings,
    as_several,
    flag_of,
    option,
    split_pairs,
)


def _as_years(value: Any) -> Any:
    """From Python: (first, last), where None leaves an end open, or every year of a range."""
    years = as_several(value)
    if len(years) > 2 and years != list(range(int(years[0]), int(years[0]) + len(years))):
        raise ValueError("give the first and last year, such as (2006, 2008)")
    ends = ("" if year is None else str(year).removesuffix(".0") for year in years[:1] + years[-1:])
    return "-".join(ends) if len(years) > 1 else next(ends, None)


Unit = Literal["year", "quarter", "month"]


class TableSettings(Settings):
    column: Pairs = option(
        (),
        "The header of a column natmort did not recognise. Repeat for more.",
        group="Reading",
        metavar="NAME=HEADER",
        needs="a table",
        repeat=True,
    )
    sheet: str | None = option(
        None,
        "Sheet of a workbook.",
        needs="a workbook",
        group="Reading",
        metavar="NAME",
        shown_default="the only one with data",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(
        None,
        "Order of day, month and year.",
        group="Reading",
        shown_default="from the dates",
        needs="dates such as 01/02/2024",
    )
    length_unit: Literal["cm", "mm", "in"] | None = option(
        None,
        "Unit of the lengths in the table. Curves and classes are always in cm.",
        group="Reading",
        shown_default="cm",
        needs="a table of lengths",
    )
    decimal: Literal["point", "comma"] | None = option(
        None,
        "Decimal mark.",
        group="Reading",
        shown_default="from the numbers",
        needs="numbers such as 45,3 or 1.234",
    )
    encoding: str | None = option(
        None,
        "Encoding of a text file, such as cp932.",
        group="Reading",
        metavar="NAME",
        shown_default="from the content",
        needs="a text file with letters beyond ASCII, and no byte-order mark",
    )

    def reading(self) -> Reading:
        return reading_of(self)


def reading_of(settings: Settings) -> Reading:
    """From those of a command's settings that say how to read."""
    own = type(settings).model_fields
    given = {
        part.name: getattr(settings, part.name) for part in fields(Reading) if part.name in own
    }
    sources = [getattr(settings, name) for name, field in own.items() if flag_of(field).file]
    sources = [one for some in sources for one in (some if isinstance(some, tuple) else [some])]
    tables = sum(
        hasattr(one, "columns") or (isinstance(one, str | os.PathLike) and os.path.isfile(one))
        for one in sources
    )
    given |= {"column": tuple(split_pairs(given["column"])), "tables": tables}
    return Reading(**given, usage=settings.usage)


class TagSettings(TableSettings):
    tags: Any = option(
        ..., "Tag file: MULTIFAN-CL, Stock Synthesis, or a table.", positional=True, file=True
    )
    returns: Any = option(
        None, "Second table, of returns.", group="Reading", metavar="FILE", file=True
    )
    returns_sheet: str | None = option(
        None,
        "Sheet with the returns, in the workbook of --returns.",
        needs="a workbook as --returns",
        group="Reading",
        metavar="NAME",
        shown_default="the only one with data",
    )
    model_year_months: float | None = option(
        None,
        "Months in one year of a Stock Synthesis model: 3 where its years are quarters.",
        group="Reading",
        needs="a Stock Synthesis data file",
        shown_default="from the file",
        gt=0,
        le=12,
    )
    model_start: float | None = option(
        None,
        "Calendar year at which a Stock Synthesis model starts, where its years are quarters.",
        group="Reading",
        metavar="YEAR",
        needs="a Stock Synthesis data file",
        shown_default="years count from the model's year 1",
        ge=0,
        le=3000,
    )
    programme: Names = option(
        (), "Keep these programmes' releases.", group="Selection", metavar="A,B"
    )
    region: Names = option((), "Keep releases in these regions.", group="Selection", metavar="6,7")
    years: Annotated[str | None, BeforeValidator(_as_years)] = option(
        None,
        "Keep releases of these years.",
        group="Selection",
        metavar="FROM-TO",
        takes="str | int | Sequence[int | None]",
    )
    species: str | None = option(None, "Keep this species.", group="Selection", metavar="NAME")
    box: Numbers = option(
        (), "Keep releases inside these bounds, in degrees.", group="Selection", metavar="W,E,S,N"
    )
    where: Pairs = option(
        (),
        "Keep releases with this value, or in this range, in any column, such as "
        "release_length=40-. Repeat for more.",
        group="Selection",
        metavar="COLUMN=VALUE",
        repeat=True,
    )
    exclude: Pairs = option(
        (),
        "Leave out releases with this value, or in this range, in any column, such as event=E07. "
        "Repeat for more.",
        group="Selection",
        metavar="COLUMN=VALUE",
        repeat=True,
    )

    def selection(self) -> Selection:
        pairs = (tuple(split_pairs(given)) for given in (self.where, self.exclude))
        return Selection(self.programme, self.region, self.years, self.species, self.box, *pairs)


with warnings.catch_warnings():
    # The flag is --json, which is also the name of a method that pydantic has retired.
    warnings.filterwarnings("ignore", message='Field name "json"')

    class DescribeSettings(TagSettings):
        json: bool = option(  # type: ignore[assignment]
            False, "Print the totals as JSON, in place of the tables.", group="Output"
        )
