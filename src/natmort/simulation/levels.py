"""Values that differ between kinds of fish: by programme, tag type, fishery and the like."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from natmort.biology.sexes import sex_named
from natmort.errors import InputError, suggest
from natmort.settings import flag_name
from natmort.simulation.settings import level_values

FACTORS = (
    "fishery", "tag_type", "reward", "programme", "region", "sex", "tagger", "station",
    "condition", "quality", "fate",
)  # fmt: skip


def having(fish: pd.DataFrame, levels: Mapping[str, str]) -> np.ndarray:
    """Which fish have all of these levels."""
    matches = np.ones(len(fish), dtype=bool)
    for column, level in levels.items():
        spellings = [level]
        if column == "sex" and sex_named(level):
            spellings = [own for own in fish["sex"].unique() if sex_named(own) == sex_named(level)]
        matches &= fish[column].isin(spellings).to_numpy()
    return matches


def named_levels(fish: pd.DataFrame, names: str, setting: str) -> dict[str, str]:
    """The column of each level in a text such as `archival:longline`."""
    known = {
        column: list(fish[column].cat.categories) for column in FACTORS if column in fish.columns
    }
    levels: dict[str, str] = {}
    for name in filter(None, (part.strip() for part in names.split(":"))):
        columns = [column for column in known if name in known[column] and column not in levels]
        if not columns:
            choices = [level for column in known if column not in levels for level in known[column]]
            raise InputError(
                f"{flag_name(setting)}: '{name}' is not a level that can be used here; "
                f"{suggest(name, choices)}"
            )
        levels[columns[0]] = name
    return levels


def by_level(
    fish: pd.DataFrame, entries: tuple[str, ...], setting: str, otherwise: float = 0.0
) -> np.ndarray:
    """Each fish's value of a setting. Bare numbers apply first, then each level in its turn."""
    values = np.full(len(fish), otherwise)
    for names, value in sorted(level_values(entries), key=lambda entry: entry[0] != ""):
        values[having(fish, named_levels(fish, names, setting))] = value
    return values


def draw_levels(
    entries: tuple[str, ...], setting: str, count: int, rng: np.random.Generator
) -> pd.Categorical:
    """A level for each of `count` fish, from entries of `NAME=SHARE`."""
    shares = dict(level_values(entries))
    total = sum(shares.values())
    if abs(total - 1) > 0.011:
        raise InputError(
            f"{flag_name(setting)}: the shares add up to {total:g}; make them add up to 1"
        )
    codes = rng.choice(len(shares), count, p=np.array(list(shares.values())) / total)
    return pd.Categorical.from_codes(codes, list(shares))
