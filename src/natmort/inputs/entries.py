"""Values typed by level, as in `0.6,archival=0.7,archival:longline=0.4`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.formats.fates import fate_named
from natmort.data.levels import level_key
from natmort.errors import InputError, suggest
from natmort.inference.storage import is_result
from natmort.inputs.by_level import as_text_levels
from natmort.inputs.origin import is_table
from natmort.inputs.rewards import amount_of, same_reward
from natmort.settings import check_share

ESTIMATE = "estimate"
# As dart=0,1, which would be 0 for darts and 1 for the rest. Two shares may both be 1.
_SPLIT_NUMBER = r"([^,]*=\s*(?!1,1\b)\d+),(\d*[1-9]\d*)(?=,|$)"
# By factor, the levels that the fish have.
Known = Mapping[str, Iterable[str]]


@dataclass(frozen=True)
class Entries:
    """From the most general to the most particular."""

    levels: pd.DataFrame
    # NaN for one that is to be estimated.
    values: np.ndarray

    def ranks(self, defaults: int) -> np.ndarray:
        """Which wins where entries overlap: the one that names more levels, whatever their order.

        A reward whose rate is above all others is a high reward, which holds for any fishery or
        fate. In a study with older `defaults`, the later entry wins.
        """
        if defaults < 3:
            return np.arange(len(self.values))
        ranks = self.levels.notna().sum(axis=1).to_numpy()
        if "reward" not in self.levels:
            return ranks
        rewards = self.levels["reward"]
        is_paid = rewards.notna() & (rewards.map(amount_of, na_action="ignore") != 0)
        others = np.nan_to_num(self.values[rewards.isna()]).max(initial=0)
        is_high = is_paid & (self.values > others)
        # A more particular entry of the same reward still comes first.
        return np.asarray(ranks + self.levels.shape[1] * rewards.isin(rewards[is_high]))


def is_typed(source: Any) -> bool:
    """Whether a setting holds its values itself, and does not name a table or a result."""
    if not isinstance(source, str):
        return isinstance(source, int | float | np.number)
    first = source.split(",")[0].strip().lower().removesuffix("%")
    is_number = not np.isnan(pd.to_numeric(first, errors="coerce"))
    named = "=" in source and not (is_table(source) or is_result(source))
    return is_number or first == ESTIMATE or named


def read_entries(
    source: Any, flag: str, known: Known, *, share: bool = True, may_estimate: bool = False
) -> Entries:
    if split := re.search(_SPLIT_NUMBER, str(source)):
        raise InputError(
            f"{flag}: if the comma in '{split[0]}' is a decimal mark, give {split[1]}.{split[2]}; "
            f"otherwise give {split[1]}.0,{split[2]}"
        )
    parts = (part.rpartition("=") for part in str(source).split(",") if part.strip())
    entries = [(names.strip(), text.strip()) for names, _, text in parts]
    entries.sort(key=lambda entry: bool(entry[0]) + entry[0].count(":"))
    named = [levels_named(names, known, flag) for names, _ in entries]
    keys = [{factor: level_key(level) for factor, level in own.items()} for own in named]
    for (names, _), key in zip(entries, keys, strict=True):
        if keys.count(key) > 1:
            which = f"'{names}' has" if names else "there is"
            raise InputError(
                f"{flag}: {which} more than one value; give one, with a point for the decimal mark"
            )
    values = [
        np.nan if may_estimate and text.lower() == ESTIMATE else _number(text, flag, share)
        for _, text in entries
    ]
    levels = pd.DataFrame(named)
    return Entries(as_text_levels(levels.reindex(range(len(entries)))), np.array(values))


def levels_named(names: str, known: Known, flag: str) -> dict[str, str]:
    """The factor of each level in a text such as `archival:longline`."""
    keys = {factor: set(map(level_key, levels)) for factor, levels in known.items()}
    # A level may hold a colon of its own.
    whole = any(level_key(names) in own for own in keys.values())
    found: dict[str, str] = {}
    for name in filter(None, map(str.strip, [names] if whole else names.split(":"))):
        if not any(level_key(name) in own for own in keys.values()):
            name = _as_spelt(name, known)
        factors = [own for own in keys if level_key(name) in keys[own] and own not in found]
        kinds = " or ".join(own.replace("_", " ") for own in factors or known)
        if len(factors) > 1:
            raise InputError(f"{flag}: '{name}' could be a {kinds}; rename one in the tag file")
        if not factors:
            choices = [level for levels in known.values() for level in levels if level]
            remedy = suggest(name, choices) if choices else "give one value for all"
            raise InputError(
                f"{flag}: '{name}' is not a {kinds or 'tag type'} of these tags; {remedy}"
            )
        found[factors[0]] = name
    return found


def _as_spelt(name: str, known: Known) -> str:
    """A fate or a reward in the tags' own words, as harvested for kept, or $100 for 100."""
    rewards = [own for own in known.get("reward", ()) if same_reward(own, name)]
    if len(rewards) == 1:
        return rewards[0]
    return (fate_named(name) if "fate" in known else None) or name


def _number(text: str, flag: str, share: bool) -> float:
    number = float(pd.to_numeric(text, errors="coerce"))
    if not 0 <= number < np.inf:
        kind = "a share from 0 to 1, such as 0.58 for 58%" if share else "a rate per year from 0"
        raise InputError(f"{flag}: cannot use '{text}'; give {kind}")
    try:
        return check_share(number) if share else number
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
