"""The defaults of a tag fit that depend on the data."""

import math

import numpy as np
import pandas as pd

from natmort.data.records import TagRecords
from natmort.data.screening.summary import liberty_quantiles
from natmort.data.steps import Timing, count_steps, resolve_timing, steps_complete
from natmort.errors import InputError
from natmort.tags.settings import SPREAD, ModelSettings

_FEWEST_YEARS, _MOST_YEARS = 4, 100
_SHARE_FOLLOWED = 0.99
_MOST_CLASSES, _RETURNS_A_CLASS = 6, 100


def with_conventions(settings: ModelSettings, records: TagRecords) -> ModelSettings:
    """A recovery matrix's fish are released at the start of the year, and mix at once."""
    matrix = records.recovery_matrix
    if settings.first_step == SPREAD:
        timing = resolve_timing(records, settings.step, None, settings.last)
        settings = settings.changed(first_step=timing.first_step)
    elif settings.first_step is None and matrix:
        settings = settings.changed(first_step=1.0)
    if settings.mixing is None:
        settings = settings.changed(mixing="0" if matrix else "1q")
    return settings


def with_follow(settings: ModelSettings, records: TagRecords) -> ModelSettings:
    if settings.follow.strip().lower() != "auto":
        return settings
    timing = resolve_timing(records, settings.step, None, settings.last)
    follow = f"{_years_to_follow(records, timing)}y"
    complete = steps_complete(records, timing.step)
    if settings.defaults > 2 and complete < count_steps(follow, timing.step, "--follow"):
        follow = str(complete)
    return settings.changed(follow=follow)


def _years_to_follow(records: TagRecords, timing: Timing) -> int:
    """Enough for nearly all returns, since the last few are often mistyped; all of a matrix."""
    if records.recovery_matrix:
        needed = timing.end - records.releases["time"].min()
    else:
        needed = float(np.nan_to_num(liberty_quantiles(records, [_SHARE_FOLLOWED])[0]))
    return min(max(math.floor(needed + 1e-6) + 1, _FEWEST_YEARS), _MOST_YEARS)


def most_edges(timing: Timing, returns: float) -> int:
    """Of the default classes. Where few fish die each year, a class's M needs many returns."""
    if timing.steps * timing.step_years <= _FEWEST_YEARS + 1e-6:
        return _MOST_CLASSES - 1
    return int(np.clip(returns // _RETURNS_A_CLASS, 2, _MOST_CLASSES)) - 1


def check_lengths_were_found(records: TagRecords) -> None:
    """For a fit with growth: a column of numbers that was not read may be its lengths."""
    releases = records.releases
    if "length" in releases or "age" in releases or records.recovery_matrix or not records.headers:
        return
    unread = releases.select_dtypes("category").columns.difference([*records.headers, "event"])
    numbers = [name for name in unread if _has_numbers(releases[name])]
    if numbers:
        raise InputError(
            f"--growth is given, but {records.name} has no release_length column; name its header "
            "with --column release_length=HEADER, or give --m 1 for one M at all sizes (the "
            f"columns of numbers that were not read are: {', '.join(numbers[:25])})"
        )


def _has_numbers(column: pd.Series) -> bool:
    levels = column.cat.categories.astype(str)
    return len(levels) > 2 and bool(np.mean(levels.str.match(r"\d+([.,]\d+)? ?[a-z]*$")) > 0.8)
