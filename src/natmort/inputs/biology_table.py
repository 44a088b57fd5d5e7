"""Growth, maturity and weight from a user's table, by age or by length."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from natmort.biology.growth import NEEDS_AGE, GrowthCurve, TabledGrowth
from natmort.biology.maturity import TabledMaturity
from natmort.biology.weight import TabledWeight
from natmort.data.files.columns import STANDARD, Column
from natmort.data.files.headers import YEARS_PER, header_key, split_time_unit
from natmort.data.files.tables import UserTable, read_table
from natmort.data.reading import Reading
from natmort.errors import InputError
from natmort.inputs.origin import blaming

OLDEST_AGE = 200.0
_WEIGHT_HEADERS = {"weightkg": 1.0, "wtkg": 1.0, "weightg": 0.001, "wtg": 0.001}


def _spelt_also(name: str, spellings: Sequence[str]) -> Column:
    return replace(STANDARD[name], spellings=(*STANDARD[name].spellings, *spellings))


_COLUMNS = (
    STANDARD["age"],
    STANDARD["length"],
    _spelt_also("weight", list(_WEIGHT_HEADERS)),
    STANDARD["maturity"],
)


def curves_in_table(source: Any, reading: Reading) -> list[str]:
    """Which of maturity and weight a growth table has too."""
    return [name for name in ("maturity", "weight") if name in _read(source, reading).mapping]


def growth_from_table(source: Any, reading: Reading) -> TabledGrowth:
    table = _read(source, reading, "age", "length")
    ages, note = ages_in_years(table, reading.age_unit)
    table.refuse(table.frame["age"].duplicated(), "age", "is repeated; give one length an age")
    order = np.argsort(ages)
    lengths = filled(table, "length")[order]
    with blaming(table.name):
        notes = (*table.notes, note)
        return TabledGrowth(tuple(ages[order].tolist()), tuple(lengths.tolist()), notes=notes)


def maturity_from_table(
    source: Any, growth: GrowthCurve | None, reading: Reading
) -> TabledMaturity:
    table = _read(source, reading, "maturity")
    shares = filled(table, "maturity") / (100 if "%" in table.mapping["maturity"] else 1)
    table.refuse(shares > 1, "maturity", "is not a share from 0 to 1; divide percentages by 100")
    lengths, values, notes = _by_length(table, shares, growth, reading.age_unit)
    if values and values[0] > 0.05:
        notes += (
            f"{values[0]:.0%} are mature at the shortest length of {table.name}; below it, "
            "maturity falls in a line to none at length zero.",
        )
    with blaming(table.name):
        return TabledMaturity(lengths, values, notes=notes)


def weight_from_table(source: Any, growth: GrowthCurve | None, reading: Reading) -> TabledWeight:
    table = _read(source, reading, "weight")
    kg = filled(table, "weight") * _WEIGHT_HEADERS.get(header_key(table.mapping["weight"]), 1.0)
    lengths, values, notes = _by_length(
        table, np.where(kg > 0, kg, np.nan), growth, reading.age_unit
    )
    with blaming(table.name):
        curve = TabledWeight(lengths, values, notes=notes)
        curve.check_units(lengths[-1])
    return curve


def filled(table: UserTable, column: str) -> np.ndarray:
    """A column that has a number from zero in every row."""
    values = table.frame[column].to_numpy(float)
    table.refuse(np.isnan(values), column, "cannot be used; fill it in, or remove the row")
    table.refuse(values < 0, column, "is below zero; correct it")
    return values


def ages_in_years(
    table: UserTable, age_unit: str | None, *, warn: bool = True
) -> tuple[np.ndarray, str]:
    """The `age` column in years, and a note on its unit."""
    ages, header = filled(table, "age"), table.mapping["age"]
    table.usage.use("age_unit")
    stated = split_time_unit(header)[1]
    if stated and age_unit not in (None, stated):
        raise InputError(
            f"{table.name}: the header '{header}' says {stated}s, and --age-unit says "
            f"{age_unit}s; drop the option, or correct the header"
        )
    if unit := stated or age_unit:
        # The reader has already converted a unit that the header states.
        return ages * (1.0 if stated else YEARS_PER[unit]), f"Ages in {table.name} are in {unit}s."
    note = f"Ages in {table.name} were read as years; for quarters, give --age-unit quarter."
    # Assessments number their age classes 1, 2, 3, whatever the time step.
    if warn and len(ages) and (ages == ages.round()).all():
        logging.getLogger("natmort").warning(note)
    return ages * 1.0, note


def _read(source: Any, reading: Reading, *needed: str) -> UserTable:
    columns = [replace(column, required=column.name in needed) for column in _COLUMNS]
    return read_table(source, columns, reading)


def _by_length(
    table: UserTable, values: np.ndarray, growth: GrowthCurve | None, age_unit: str | None
) -> tuple[tuple[float, ...], tuple[float, ...], tuple[str, ...]]:
    """Lengths above zero in order, and the mean value at each: old ages may share a length."""
    notes = table.notes
    if "length" in table.mapping:
        lengths = filled(table, "length")
    elif "age" not in table.mapping:
        raise InputError(f"{table.name} needs a length or an age column; name it with --column")
    elif growth is None or not growth.has_age:
        raise InputError(f"{table.name} is by age and has no lengths, and {NEEDS_AGE}")
    else:
        ages, note = ages_in_years(table, age_unit)
        lengths, notes = growth.length_at(ages), (*notes, note)
    kept = (lengths > 0) & ~np.isnan(values)
    distinct, place = np.unique(lengths[kept], return_inverse=True)
    means = np.bincount(place, values[kept]) / np.bincount(place)
    return tuple(distinct.tolist()), tuple(means.tolist()), notes


def place_column(table: UserTable, choices: tuple[str, ...] = ("age", "length")) -> str:
    """The column that says which fish a row is of."""
    for name in choices:
        if name in table.mapping and table.frame[name].notna().any():
            values = table.frame[name]
            table.refuse(
                ~(values >= 0),
                name,
                f"cannot be used; give every row its {name.split('_')[0]}, from 0",
            )
            if name == "age":
                table.refuse(values > OLDEST_AGE, name, "is too old; give ages in years")
            return name
    either = "age or length" if len(choices) > 1 else choices[0]
    raise InputError(
        f"{table.name} has no {either} column with values; name one with --column age=HEADER"
    )
