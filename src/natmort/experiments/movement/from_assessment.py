"""Places from an assessment, in which each fishery has one region."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.data.formats.model_contents import Areas
from natmort.data.formats.side_tables import Effort
from natmort.data.levels import as_levels, level_key
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.experiments.movement.regions import Geography
from natmort.inference.rules import listing


def returns_in_regions(records: TagRecords, areas: Areas) -> TagRecords:
    """A return that names no region takes that of its fishery."""
    returns = records.returns
    if "region" not in records.releases or "fishery" not in returns:
        raise InputError(
            f"--assessment: {records.name} must give each release's region and each return's "
            "fishery; name their headers with --column, or drop --assessment"
        )
    _known(records.releases["region"], areas.regions, records.name)
    regions = _regions_of(returns["fishery"], areas, records.name)
    if "recapture_region" in returns:
        regions = returns["recapture_region"].astype(object).combine_first(regions)
    said = "Returns took the region of the assessment's fishery that has their fishery's number."
    returns = returns.assign(recapture_region=as_levels(regions))
    return replace(records, returns=returns, notes=(*records.notes, said))


def effort_in_regions(effort: Effort, areas: Areas) -> Effort:
    if "region" in effort.frame or "fishery" not in effort.frame:
        return effort
    regions = _regions_of(effort.frame["fishery"], areas, effort.name)
    return replace(effort, frame=effort.frame.assign(region=regions))


def geography_of(areas: Areas) -> Geography:
    names = areas.regions
    touching = () if areas.touching is None else np.argwhere(areas.touching)
    sizes = {} if areas.sizes is None else dict(zip(names, areas.sizes.tolist(), strict=True))
    return Geography(tuple((names[first], names[second]) for first, second in touching), sizes)


def _regions_of(fisheries: pd.Series, areas: Areas, table: str) -> pd.Series:
    levels = _known(fisheries, areas.region_of_fishery, table)
    homes = [areas.region_of_fishery[level_key(name)] for name in levels.categories]
    return pd.Series(np.array([*homes, None], dtype=object)[levels.codes], fisheries.index)


def _known(column: pd.Series, theirs: Collection[str], table: str) -> pd.Categorical:
    levels = as_levels(column)
    if others := [name for name in levels.categories if level_key(name) not in theirs]:
        raise InputError(
            f"--assessment: it has no {column.name} {listing(others)}, which {table} has; number "
            f"them as the assessment does, from 1 to {len(theirs)}"
        )
    return levels
