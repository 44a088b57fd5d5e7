"""The reporting rate as an input: from numbers, a table or a `reporting` result."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from natmort.biology.growth import GrowthCurve
from natmort.data.files.columns import STANDARD, Column, required
from natmort.data.files.tables import read_table
from natmort.data.formats.fates import fate_named
from natmort.data.formats.side_tables import FisheryGroups, refuse_empty
from natmort.data.levels import as_levels, level_key, with_blank_level
from natmort.data.reading import Reading
from natmort.data.records import FATES, TagRecords
from natmort.data.times import year_range
from natmort.errors import InputError
from natmort.inference.result import Check, Result
from natmort.inference.rules import judge, listing, typed
from natmort.inference.storage import is_result
from natmort.inference.uncertain import Uncertain
from natmort.inputs.by_level import ByLevel, as_text_levels
from natmort.inputs.entries import is_typed, read_entries
from natmort.inputs.matching import (
    LEVEL_RULES,
    Matching,
    known_levels,
    release_cases,
    return_cases,
    with_our_factors,
)
from natmort.inputs.origin import Origin, given_by, open_result, origin_of
from natmort.inputs.rewards import same_reward

WHAT, FLAG = "reporting rate", "--reporting"
FACTORS = ("fishery", "fate", "programme", "tag_type", "reward", "year", "length")
_EVERY = ("all", "any", "*")
_FORM: dict[str, Any] = {"logged": True, "highest": 1.0}


def read_reporting(
    source: Any,
    se: float | None,
    records: TagRecords,
    groups: FisheryGroups | None,
    reading: Reading,
    *,
    may_estimate: bool = False,
) -> ByLevel:
    """A rate that is to be estimated is NaN. `records` and `groups` give the levels' names."""
    if isinstance(source, ByLevel):
        return source
    if is_typed(source):
        factors = ("tag_type", "fishery", "fate", "programme", "reward")
        known = known_levels(records, factors if "=" in str(source) else ())
        if groups is not None:
            known["fishery"] = [*known.get("fishery", ()), *groups.groups.values()]
        entries = read_entries(source, FLAG, known, may_estimate=may_estimate)
        variances = np.diag(np.where(entries.values > 0, (se or 0.0) ** 2, 0.0))
        values = Uncertain.from_covariance(entries.values, variances, **_FORM)
        rates = ByLevel(WHAT, entries.levels, values, Origin(FLAG), entries.ranks(records.defaults))
    elif se is not None:
        whose = (
            "the result has its own errors" if is_result(source) else "a table has a column 'se'"
        )
        raise InputError(f"--reporting-se is for a typed rate, and {whose}; drop --reporting-se")
    else:
        rates = _from_result(source) if is_result(source) else _from_table(source, reading)
    if (rates.value == 0).all():
        raise InputError(f"{FLAG}: a rate of 0 allows no returns; give a share above 0")
    return rates


def _from_table(source: Any, reading: Reading) -> ByLevel:
    year = Column("year", "text", ("yr", "years", "period"))
    rate = replace(required("reporting"), fallbacks=(*STANDARD["reporting"].fallbacks, "estimate"))
    table = read_table(
        source, [rate, "se", *(year if x == "year" else x for x in FACTORS)], reading
    )
    refuse_empty(table, "reporting")
    frame, rates = table.frame, table.frame["reporting"]
    percent = "is not a share from 0 to 1; if it is a percentage, divide it by 100"
    table.refuse(rates > 1, "reporting", percent)
    table.refuse(rates < 0, "reporting", "is not a share from 0 to 1; correct it")
    errors = frame["se"].fillna(0) if "se" in table.mapping else rates * 0
    table.refuse((errors < 0) | (errors > 0.5), "se", "cannot be the error of a share from 0 to 1")
    levels = as_text_levels(frame[[name for name in FACTORS if name in table.mapping]])
    levels = levels.mask(levels.map(lambda text: str(text).lower() in _EVERY))
    if "fate" in levels:
        fates = levels["fate"].map(fate_named, na_action="ignore")
        unclear = fates.isna() & levels["fate"].notna()
        table.refuse(unclear, "fate", "is not a fate; write harvested, released or all")
        levels["fate"] = fates.astype(object)
    if "year" in levels:
        unreadable = [text for text in levels["year"].dropna() if year_range(text) is None]
        fault = "is not a year or a range; give one such as 2006 or 2006-2010"
        table.refuse(frame["year"].isin(unreadable), "year", fault)
    repeats = levels.duplicated() if levels.shape[1] else np.arange(len(levels)) > 0
    which = f"the same {' and '.join(levels) or 'tags'}"
    table.refuse(
        repeats, "reporting", f"is a second rate for {which}; rates can go by {', '.join(FACTORS)}"
    )
    values = Uncertain.from_covariance(rates, np.diag(errors**2), **_FORM)
    levels = levels.dropna(axis="columns", how="all")
    return ByLevel(WHAT, levels, values, origin_of(source, table.name, table.notes))


def reporting_given(
    result: Result, by: list[str], rewards: tuple[Any, Any] | None
) -> dict[str, Any]:
    """What a study of seeded tags hands on; or one of `rewards`, its standard and its high ones."""
    assert result.covariance is not None
    levels, fitted = result.estimates[by], result.tables["fitted"].frame
    values = Uncertain.from_covariance(result.estimates["estimate"], result.covariance, **_FORM)
    if rewards is None:
        tags = fitted["seeded"]
    else:
        # A reward study groups fish as they were released.
        timed = ("year", "quarter", "month", "length")
        levels = levels.rename(columns={name: f"release_{name}" for name in timed})
        tags = fitted["standard_released"][fitted["high_returned"] > 0]
    rates = ByLevel(WHAT, as_text_levels(levels), values, Origin(""), tags=tags.to_numpy(float))
    return rates.to_json() | {"rewards": rewards}


def _from_format_1(old: Result) -> dict[str, Any] | None:
    known = old.details
    rewards = (known["standard_reward"], known["high_reward"]) if "high_reward" in known else None
    return None if known["relative"] else reporting_given(old, known["by"], rewards)


def _from_result(source: Any) -> ByLevel:
    result, origin = open_result(source, FLAG, ("reporting",))
    given = given_by(result, "reporting", _from_format_1)
    if given is None:
        raise InputError(
            f"{FLAG}: catch ratios give only one fishery's rate relative to another's; "
            "multiply them by a known rate, and give a table of fishery and reporting"
        )
    rates = ByLevel.from_json(given, WHAT, replace(origin, name="the reporting result"))
    return (
        rates if given["rewards"] is None else RewardRates(**vars(rates), rewards=given["rewards"])
    )


@dataclass(frozen=True, eq=False)
class RewardRates(ByLevel):
    """The rates of tags with a standard reward. Those with a high reward are always reported."""

    rewards: tuple[list[str], list[str]] = ([], [])

    def for_every_reward(self, records: TagRecords) -> ByLevel:
        rewards, rows = records.releases["reward"], len(self.values)
        rewards = with_blank_level(rewards) if records.defaults >= 3 else rewards.dropna()
        found = list(map(str, rewards.unique()))
        # As these tags spell them.
        standard, high = (
            [own for own in found if any(same_reward(own, label) for label in labels)]
            for labels in self.rewards
        )
        if others := [reward for reward in found if reward not in (*standard, *high)]:
            covered = typed(f"reward={','.join([*standard, *high])}")
            remedy = (
                f"select the others with --where {covered}"
                if standard or high
                else "spell the rewards alike in both files"
            )
            raise InputError(
                f"{FLAG}: the result has no rate for tags with reward {listing(others)}; {remedy}"
            )
        high = high or self.rewards[1]
        levels = pd.concat([self.levels, pd.DataFrame({"reward": high})], ignore_index=True)
        values = self.values.take(np.r_[np.arange(rows), np.zeros(len(high), dtype=int)])
        for place in range(rows, len(levels)):
            values = values.holding(place, 1.0)
        rank = levels.notna().sum(axis=1) + levels["reward"].notna() * levels.shape[1]
        origin = self.origin.noting("High-reward tags are taken as always reported.")
        tags = self.tags if self.by else None
        return ByLevel(WHAT, as_text_levels(levels), values, origin, rank.to_numpy(), tags)


def reporting_for(
    rates: ByLevel, records: TagRecords, groups: FisheryGroups | None, growth: GrowthCurve | None
) -> tuple[ByLevel, list[Check]]:
    """The rates by these tags' own columns and groups of fisheries, and the checks on that."""
    rates, absent = with_our_factors(rates, records, growth)
    if isinstance(rates, RewardRates) and "reward" in records.releases:
        rates = rates.for_every_reward(records)
    if not (rates.by or absent):
        return rates, []
    cases, counts = return_cases(records, rates.by, growth), records.returns["count"].to_numpy()
    group = None
    if groups is not None and "fishery" in rates.by:
        group = groups.group_of(cases["fishery"])
        cases["fishery"] = _as_named(rates, cases["fishery"], groups)
    checks = list(judge(Matching(rates, absent, cases, counts), LEVEL_RULES).checks)
    if group is None:
        return rates, checks
    members = pd.Series(counts).groupby([group, cases["fishery"]], observed=True).sum()
    if all(own == name for own, name in members.index):
        return rates, checks
    return _by_group(rates, members[members > 0], cases, records), checks


def _as_named(rates: ByLevel, fisheries: pd.Series, groups: FisheryGroups) -> pd.Categorical:
    """Each return's fishery under the name that the rates have for it: its own, or its group's."""
    named = set(map(level_key, rates.levels["fishery"].dropna()))
    of_groups = named <= set(map(level_key, groups.groups.values()))

    def name_of(fishery: str) -> str:
        group = groups.groups[level_key(fishery)]
        # A user's table may let one fishery stand for its group.
        fellows = [own for own, its in groups.groups.items() if its == group and rates.tags is None]
        choices = [group] if of_groups else [fishery, group, *fellows]
        return next((name for name in choices if level_key(name) in named), choices[0])

    levels = as_levels(fisheries)
    return as_levels([name_of(name) for name in levels.categories]).take(
        levels.codes, allow_fill=True
    )


def _by_group(
    rates: ByLevel, returned: pd.Series, cases: pd.DataFrame, records: TagRecords
) -> ByLevel:
    """A group's rate is its returns over the recaptures that its fisheries' rates imply."""
    every = returned.rename_axis(["group", "fishery"]).rename("returned").reset_index()
    others = [name for name in rates.by if name != "fishery"]
    spans = {
        "year": np.arange(records.releases["time"].min() // 1, cases["year"].max() // 1 + 2),
        "length": rates.length_edges,
        "fate": np.array(FATES),
    }
    released = release_cases(records.releases, others)
    for name in others:
        levels = spans[name] if name in spans else released[name].dropna().unique()
        every = every.merge(pd.DataFrame({name: levels}), how="cross")
    row = rates.rows_for(every, strict=False)
    cell = every.groupby(["group", *others], observed=True).ngroup().to_numpy()
    caught = np.zeros((cell.max() + 1, len(rates.values)))
    np.add.at(caught, (cell, row), every["returned"] / np.maximum(rates.value[row], 1e-9))
    # A case with no rate stays without, and is refused only if some fish are in it.
    kept = np.setdiff1d(cell, cell[row < 0])
    levels = every.drop(columns=["fishery", "returned"]).rename(columns={"group": "fishery"})
    levels = as_text_levels(levels.iloc[np.unique(cell, return_index=True)[1][kept]])
    if not len(kept):
        rates.rows_for(every)
    values = rates.values.mixed(caught[kept] / caught[kept].sum(axis=1, keepdims=True))
    spread = pd.Series(rates.value[row])[row >= 0].groupby([every["group"], cell], observed=True)
    mixed = (spread.max() - spread.min() > 1e-9).groupby(level=0, observed=True).any()
    origin = rates.origin
    if mixed.any():
        origin = origin.noting(
            f"Reporting rates were averaged over the fisheries of "
            f"{listing(list(mixed.index[mixed]))}, by their recaptures. If their shares change "
            "with size or time, keep them in separate groups."
        )
    return ByLevel(WHAT, levels, values, origin)
