"""Reporting rates by tag type and fishery: fixed, shared or estimated."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.cohorts.ages import Curves
from natmort.cohorts.releases import TYPE, Tags
from natmort.cohorts.settings import CohortSettings
from natmort.cohorts.stick import BOTH, FEMALE
from natmort.data.formats.side_tables import FisheryGroups, read_fishery_groups
from natmort.data.levels import as_levels, level_key
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inputs.assessment import Assessment
from natmort.inputs.assessment_tags import AssessedReporting
from natmort.inputs.by_level import ByLevel
from natmort.inputs.entries import is_typed, levels_named
from natmort.inputs.matching import return_cases
from natmort.inputs.reporting import read_reporting, reporting_for
from natmort.inputs.return_limit import check_return_limit

LEVELS = ["tag_type", "fishery"]
NO_FISHERY = "unknown"
EVERY_RATE = "reporting"


@dataclass(frozen=True)
class Rates:
    # A row per rate: `tag_type`, `fishery` (empty where rates do not go by them) and `value`.
    table: pd.DataFrame
    # The row of each return; -1 for one that is undated.
    of_return: np.ndarray
    # The rows that share each estimate.
    free: tuple[tuple[int, ...], ...]
    # Between the logs of the given rates.
    covariance: np.ndarray
    notes: tuple[str, ...]
    checks: tuple[Check, ...]

    def name_of(self, rows: tuple[int, ...]) -> str:
        """As it would be typed."""
        levels = self.table[LEVELS].iloc[list(rows)]
        names = dict.fromkeys(":".join(filter(None, row)) for row in levels.to_numpy())
        return ",".join(names) or EVERY_RATE

    def named(self, names: str, flag: str) -> tuple[int, ...]:
        return _rows_named(self.table, names, flag)


def _rows_named(table: pd.DataFrame, names: str, flag: str) -> tuple[int, ...]:
    if names.strip().lower() == EVERY_RATE:
        return tuple(range(len(table)))
    known = {factor: [level for level in table[factor].unique() if level] for factor in LEVELS}
    keys, chosen = table[LEVELS].map(level_key), np.zeros(len(table), dtype=bool)
    for name in names.split(","):
        wanted = pd.Series(levels_named(name, known, flag), dtype=object).map(level_key)
        chosen |= (keys[wanted.index] == wanted).all(axis=1).to_numpy()
    if not chosen.any():
        raise InputError(f"{flag}: no tag was returned from '{names}', so it has no rate")
    return tuple(np.flatnonzero(chosen).tolist())


def read_rates(
    settings: CohortSettings, tags: Tags, curves: Curves, assessment: Assessment | None = None
) -> Rates:
    reading, growth = settings.reading().beside(), curves.by_sex[BOTH] or curves.by_sex[FEMALE]
    groups = (
        None if settings.fisheries is None else read_fishery_groups(settings.fisheries, reading)
    )
    records, groups = _with_every_fishery_named(tags.records, groups)
    source = settings.reporting
    if assessment and source is None:
        source = _of_assessment(settings, assessment, tags.records)
    given = read_reporting(
        source, settings.reporting_se, records, groups, reading, may_estimate=True
    )
    rates, checks = reporting_for(given, records, groups, growth)
    checks += check_return_limit(records, rates, tags.loss, groups, growth)
    returns, cases = records.returns, return_cases(records, rates.by, growth)
    if groups is not None:
        cases["fishery"] = groups.group_of(cases["fishery"])
    types = np.array(tags.tag_types, dtype=object)[records.releases[TYPE].to_numpy()]
    apart = "fishery" in cases and _by_fishery(settings, rates)
    levels = pd.DataFrame(
        {
            "tag_type": types[returns["release"].to_numpy()],
            "fishery": cases["fishery"].to_numpy(object) if apart else "",
            "row": rates.rows_for(cases, strict=False),
        }
    )
    # An undated return takes the rates of its cohort's dated ones.
    used = (returns["time"].notna() & (returns["count"] > 0)).to_numpy()
    grouped = levels[used].groupby(list(levels), sort=True)
    table = grouped.size().index.to_frame(index=False)
    of_return = np.full(len(levels), -1)
    of_return[used] = grouped.ngroup()

    row = table["row"].to_numpy()
    values, loadings = np.where(row < 0, np.nan, rates.value[row]), rates.values.loadings[:, row]
    free = _free_rates(settings, table, np.isnan(values) & (row >= 0))
    for rows in free:
        values[list(rows)], loadings[:, list(rows)] = 0.5, 0.0
    _refuse_unusable(table, values, np.bincount(of_return[used], returns["count"][used]))
    notes = (*(groups.notes if groups else ()), *rates.origin.notes)
    table = table[LEVELS].assign(value=values)
    return Rates(table, of_return, free, loadings.T @ loadings, notes, tuple(checks))


def _of_assessment(
    settings: CohortSettings, assessment: Assessment, records: TagRecords
) -> AssessedReporting:
    if settings.reporting_se is not None:
        raise InputError("--reporting-se is for a typed rate; give --reporting too, or drop it")
    if (rates := assessment.reporting(records)) is None:
        raise InputError(f"{assessment.lacks('reporting')}; give --reporting, such as 0.6")
    return rates


def _by_fishery(settings: CohortSettings, rates: ByLevel) -> bool:
    """Fisheries stay apart only where something goes by them, since a file may have dozens."""
    named = (settings.fisheries, settings.f_at_age, settings.share_reporting or None)
    if any(value is not None for value in named):
        return True
    if settings.profile and settings.profile.partition("=")[0].strip().lower() != EVERY_RATE:
        return True
    typed = (
        settings.reporting is not None
        and is_typed(settings.reporting)
        and (bool(rates.by) or np.isnan(rates.value).any())
    )
    return bool(typed or "fishery" in rates.by)


def _with_every_fishery_named(
    records: TagRecords, groups: FisheryGroups | None
) -> tuple[TagRecords, FisheryGroups | None]:
    if "fishery" not in records.returns:
        if groups is not None:
            raise InputError(
                f"--fisheries: the returns in {records.name} name no fishery; name the column "
                "with --column fishery=HEADER"
            )
        return records, groups
    fishery = as_levels(records.returns["fishery"].astype(object).fillna(NO_FISHERY))
    groups = groups and replace(groups, groups={NO_FISHERY: NO_FISHERY} | groups.groups)
    return replace(records, returns=records.returns.assign(fishery=fishery)), groups


def _free_rates(
    settings: CohortSettings, table: pd.DataFrame, estimated: np.ndarray
) -> tuple[tuple[int, ...], ...]:
    shared = [_rows_named(table, names, "--share-reporting") for names in settings.share_reporting]
    taken = [row for rows in shared for row in rows]
    if len(set(taken)) < len(taken):
        raise InputError(
            "--share-reporting: two of these sets contain the same rate; join them with a comma, "
            "or name the rates as TYPE:FISHERY"
        )
    alone = [(int(row),) for row in np.flatnonzero(estimated) if row not in taken]
    return tuple(sorted(shared + alone))


def _refuse_unusable(table: pd.DataFrame, values: np.ndarray, returned: np.ndarray) -> None:
    names = []
    for (kind, fishery), count in zip(table[LEVELS].to_numpy(), returned, strict=True):
        where = f" from fishery '{fishery}'" if fishery else ""
        names.append(f"{kind} tags{where} ({count:,.0f} returned)".strip())
    if np.isnan(values).any():
        raise InputError(
            f"--reporting gives no rate for {listing(names, np.isnan(values))}; give each a rate, "
            "or have it estimated with --share-reporting NAME"
        )
    if (values == 0).any():
        raise InputError(
            f"--reporting: a rate of 0 cannot be right for {listing(names, values == 0)}; give a "
            "share above 0"
        )
