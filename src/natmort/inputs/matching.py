"""Matching an input's levels to a set of fish, and saying where they do not match."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.biology.growth import GrowthCurve
from natmort.data.levels import BLANK, as_levels, with_blank_level
from natmort.data.records import FATES, TagRecords
from natmort.data.screening.selection import find_column
from natmort.errors import InputError
from natmort.inference.rules import Finding, Rulebook, caution, listing, passed
from natmort.inputs.by_level import ByLevel, level_words

# What a return itself says.
RECORDED = ("fishery", "fate")
OF_RETURN = (*RECORDED, "year", "length")
# The width of a side study's classes of length.
LENGTH_CLASS_CM = 10.0
_PARTS_OF_YEAR = {"release_year": 1, "release_quarter": 4, "release_month": 12}
# A share of the tags small enough for a borrowed value not to move M.
NEGLIGIBLE_SHARE = 0.02
_MOST_BEYOND_LENGTHS = 0.2


def release_factor(releases: pd.DataFrame, name: str) -> pd.Series | None:
    """A column of the releases, or one that follows from their time or length."""
    if name in _PARTS_OF_YEAR:
        year, share = np.divmod(releases["time"], 1)
        return np.floor(share * _PARTS_OF_YEAR[name]) + 1 if name != "release_year" else year
    if name == "release_length" and "length" in releases:
        return np.floor(releases["length"] / LENGTH_CLASS_CM + 1e-9) * LENGTH_CLASS_CM
    values = releases.get(name)
    return with_blank_level(values) if values is not None and values.dtype == "category" else values


def needed_columns(factors: Iterable[str]) -> list[str]:
    """The columns in which a release must have a value, for its level of these factors."""
    return ["length" if name == "release_length" else name for name in factors]


def release_cases(releases: pd.DataFrame, factors: Iterable[str]) -> pd.DataFrame:
    of_release = (name for name in factors if name not in OF_RETURN)
    return pd.DataFrame(
        {name: release_factor(releases, name) for name in of_release}, releases.index
    )


def return_cases(
    records: TagRecords, factors: Iterable[str], growth: GrowthCurve | None
) -> pd.DataFrame:
    """A row for each return. Its length is the one expected, since few are measured."""
    returns, factors = records.returns.reset_index(drop=True), list(factors)
    released = records.releases.iloc[returns["release"]].reset_index(drop=True)
    time = returns["time"].fillna(released["time"])
    cases = release_cases(released, factors).assign(year=time)
    cases = cases.assign(**returns.filter(RECORDED))
    if "length" in factors and growth is not None:
        start = released["length"] if "length" in released else growth.length_at(released["age"])
        cases["length"] = growth.grow(start, time - released["time"])
    return cases


def known_levels(records: TagRecords, factors: Iterable[str]) -> dict[str, list[str]]:
    """The levels of those factors that the tags have, or had before the selection."""
    tables = {name: records.returns if name in RECORDED else records.releases for name in factors}
    known = {
        name: list(FATES if name == "fate" else as_levels(own[name]).categories)
        + ([BLANK] if name not in RECORDED and own[name].hasnans else [])
        for name, own in tables.items()
        if name in own
    }
    taken = {level.lower() for levels in known.values() for level in levels}
    for name, levels in known.items():
        levels += [x for x in records.levels_not_selected.get(name, ()) if x.lower() not in taken]
    return known


def with_our_factors(
    given: ByLevel, records: TagRecords, growth: GrowthCurve | None = None
) -> tuple[ByLevel, tuple[str, ...]]:
    """By the tags' own columns, and the factors that they lack.

    A side study's values are averaged over those, and any other's are refused.
    """
    ours = {name: _our_name(name, records, growth) for name in given.by}
    absent = tuple(name for name, own in ours.items() if own is None)
    if absent and given.tags is None:
        remedy = f"give --column {absent[0]}=HEADER"
        if absent == ("length",) and growth is None:
            remedy = "give --growth"
        raise InputError(
            f"{given.origin.name}: the {given.what}s go by {_in_words(absent)}, which is not known "
            f"for the fish of {records.name}; {remedy}, or drop that column"
        )
    given = given.without(absent) if absent else given
    return replace(given, levels=given.levels.rename(columns=ours)), absent


def _in_words(factors: Iterable[str]) -> str:
    return " and ".join(factors).replace("_", " ")


def _our_name(name: str, records: TagRecords, growth: GrowthCurve | None) -> str | None:
    releases = records.releases
    if name in RECORDED:
        return name if name in records.returns and records.returns[name].notna().any() else None
    if name == "length":
        grows = growth and ("length" in releases or ("age" in releases and growth.has_age))
        return name if grows else None
    if name == "year" or (
        name not in ("age", "time") and release_factor(releases, name) is not None
    ):
        return name
    return None if name in ("age", "time") else find_column(records, name)


@dataclass(frozen=True)
class Matching:
    """An input, and the tags that take their values from it."""

    given: ByLevel
    averaged_over: tuple[str, ...]
    cases: pd.DataFrame
    counts: np.ndarray


LEVEL_RULES = Rulebook[Matching]()


@LEVEL_RULES.rule("... levels", "a side study lacks a level, or goes by what the fish lack")
def levels(seen: Matching) -> Finding | None:
    """Fish of a level that a side study lacks take its overall value."""
    given, name = seen.given, f"{seen.given.what.split()[0]} levels"
    if seen.averaged_over:
        which = _in_words(seen.averaged_over)
        option = f"--column {seen.averaged_over[0]}=HEADER"
        return caution(
            f"In {given.origin.name}, the {given.what}s go by {which}, which is not known for "
            "these fish. So they were averaged over it.",
            f"If you can, give {'--growth' if which == 'length' else option}. Or run that study "
            f"again without {which} in its --by.",
            name=name,
        )
    if given.tags is None or not given.by:
        return None
    known = seen.cases[list(given.by)].notna().all(axis=1).to_numpy()
    cases, counts = seen.cases.loc[known, list(given.by)], seen.counts[known]
    overall, total = given.rows_for(cases) == 0, max(counts.sum(), 1e-300)
    remedy = (
        "Select the releases that the study covers, with --years or --where. If a level is only "
        "spelt in two ways, spell it alike."
    )
    if counts[overall].sum() > NEGLIGIBLE_SHARE * total:
        lacking = cases[overall].drop(columns="length", errors="ignore")
        lacking = lacking.assign(**({"year": lacking["year"] // 1} if "year" in lacking else {}))
        names = [
            level_words(row).replace(", ", " with ")
            for _, row in lacking.drop_duplicates().map(as_word).iterrows()
        ]
        fault = (
            f"{given.origin.name} has no {given.what} for {listing(names)}. So "
            f"{counts[overall].sum() / total:.0%} of these tags take the overall one."
        )
        return caution(fault, remedy, name=name)
    if "length" in given.by:
        low, high = given.length_edges[0], given.length_edges[-1] + LENGTH_CLASS_CM
        beyond = counts[~cases["length"].between(low, high)].sum() / total
        if beyond > _MOST_BEYOND_LENGTHS:
            fault = (
                f"{given.origin.name} covers {low:g} to {high:g} cm. So {beyond:.0%} of these "
                f"tags take the {given.what} of the nearest length."
            )
            return caution(fault, remedy, name=name)
    fine = f"{given.origin.name} has a {given.what} for the levels of these tags."
    return passed(fine, name=name)


def as_word(level: object) -> str:
    return f"{level:g}" if isinstance(level, float) else str(level)
