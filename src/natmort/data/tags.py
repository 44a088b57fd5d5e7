"""Any tag file, read, screened and selected."""

import os
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from natmort.data.formats.detection import read_any_format
from natmort.data.left_out import (
    ONLY_RETURNS_REMEDY,
    count_reasons,
    holds_only_returns,
    leave_out_releases,
)
from natmort.data.levels import with_blank_level, without_unused_levels
from natmort.data.records import Resolution, TagRecords
from natmort.data.screening.dates import DATE_RULES
from natmort.data.screening.decline import end_of_steady_returns, years_complete
from natmort.data.screening.lengths import LENGTH_RULES, RECAPTURE_LENGTH_RULES
from natmort.data.screening.looks import Screening, Window
from natmort.data.screening.losses import LOSS_RULES
from natmort.data.screening.oddities import EVENT_RULES
from natmort.data.screening.selection import check_one_species, find_column, select
from natmort.data.screening.summary import returns_per_release
from natmort.data.settings import DescribeSettings, TagSettings
from natmort.data.steps import MONTHS, count_steps, date_span
from natmort.errors import InputError
from natmort.inference.rules import judge

_LOOKS = (LENGTH_RULES, RECAPTURE_LENGTH_RULES, EVENT_RULES, DATE_RULES)
# What `read_tags` applies, for the RULEBOOKS of a command that calls it.
SCREENING = (LOSS_RULES, *_LOOKS)
_MANY_ROWS = 500_000
_NEARLY_ALL, _FEWEST_TO_TELL = 0.9, 5
_LEFT_OUT = "Left out"
# The simplest term of a formula that each column allows.
_TERMS = {"size": "length", "age": "age", "1": "count"}


def read_tags(
    settings: TagSettings, needs: Iterable[str] = (), *, for_estimates: bool = True
) -> TagRecords:
    """The selected releases of a tag file, with their returns. Screening fills their `checks`.

    `needs` is as for `require`. Records that are only to be described may mix species, and may
    lack returns.
    """
    needs, selection, reading = list(needs), settings.selection(), settings.reading()
    selected_on = [name for name, _ in (*selection.where, *selection.exclude)]
    selected_on += ["latitude", "longitude"] if selection.box else []
    records = read_any_format(
        settings.tags, settings.returns, reading, [*needs, *selected_on], for_estimates
    )
    if len(records.releases) > _MANY_ROWS:
        # Arrow would keep the room that the file's text took, and a fit cannot use it.
        pa.default_memory_pool().release_unused()
    _check_some_fish(records)
    records = replace(records, returns_name=_name(settings), length_unit=settings.length_unit)
    end = end_of_steady_returns(records)
    records = replace(records, latest_return=end, defaults=reading.defaults)
    cut, records = years_complete(records), select(records, selection)
    if records.rows_not_selected:
        cut = years_complete(records) or cut
    if for_estimates:
        check_one_species(records)
    for name in needs:
        records = _with_values_in(records, name)
    records = _finished(replace(records, years_complete=cut))
    seen = Screening(records, _window(settings, records))
    checks = (*judge(records, LOSS_RULES).checks, *judge(seen, *_LOOKS).checks)
    return replace(records, checks=checks, doubtful=seen.rows_in_doubt())


def with_losses_checked(records: TagRecords) -> TagRecords:
    """With its checks brought up to date, after more rows were left out."""
    revised = {check.name: check for check in judge(records, LOSS_RULES).checks}
    return replace(records, checks=tuple(revised.get(own.name, own) for own in records.checks))


def _window(settings: TagSettings, records: TagRecords) -> Window:
    """From those of --last, --follow and --step that the command has."""
    if isinstance(settings, DescribeSettings):
        return Window()
    last, follow, step = (getattr(settings, name, None) for name in ("last", "follow", "step"))
    unit: Resolution = step or ("year" if records.resolution == "year" else "quarter")
    followed = np.inf if follow is None else None
    if follow is not None and follow.strip().lower() != "auto":
        followed = count_steps(follow, unit, "--follow") * MONTHS[unit] / 12
    end = date_span(last, "--last")[1] if last else np.inf
    return Window(end, followed, unit, is_for_m=hasattr(settings, "last"))


def _name(settings: TagSettings) -> str:
    """Of the second table, or nothing if the returns are with the releases."""
    if isinstance(settings.returns, pd.DataFrame):
        return "the DataFrame of returns"
    return "" if settings.returns is None else os.path.basename(settings.returns)


def require(records: TagRecords, needs: Iterable[str]) -> TagRecords:
    """The records that a mortality model can use: releases with a value in each column of `needs`.

    A blank in a factor is a level of its own, BLANK. A file with no such column is refused if it is
    "length" or "age", and otherwise passes. One that lists only the fish that came back is refused.
    """
    if holds_only_returns(records):
        raise InputError(f"{records.name}: every fish was returned. {ONLY_RETURNS_REMEDY}")
    columns = [_needed_column(records, name) for name in needs]
    lacking = [name for name in columns if name and records.releases[name].hasnans]
    if not lacking:
        return records
    releases, returns = records.releases, records.returns
    if records.release_rows is not None:
        releases = releases.set_axis(records.release_rows)
        returns = returns.set_axis(records.return_rows)
    notes = tuple(note for note in records.notes if not note.startswith(_LEFT_OUT))
    screened = replace(records, releases=releases, returns=returns, notes=notes)
    for name in lacking:
        screened = _with_values_in(screened, name)
    return with_losses_checked(_finished(screened))


def _needed_column(records: TagRecords, name: str) -> str | None:
    column = find_column(records, name)
    if column is not None or name not in ("length", "age"):
        return column
    remedy = f"name its header with --column release_{name}=HEADER, or " if records.headers else ""
    terms = [term for term, column in _TERMS.items() if column in records.releases]
    raise InputError(
        f"{records.name} gives no {name} at release; {remedy}use a model without it, "
        f"such as --m {terms[0]}"
    )


def _with_values_in(records: TagRecords, name: str) -> TagRecords:
    column = _needed_column(records, name)
    if column is None:
        return records
    values = records.releases[column]
    # The number of tags on a fish is counted, and so cannot be blank.
    if values.dtype != "category" or column == "tags_released" or records.defaults < 3:
        return leave_out_releases(records, values.isna(), f"no {column}")
    if filled_at_recapture(records, column):
        raise InputError(
            f"{records.name}: '{records.headers.get(column, column)}' is filled only for fish that "
            "came back, so it says nothing of the releases; fill it in for every fish, or use a "
            "model without it"
        )
    return replace(records, releases=records.releases.assign(**{column: with_blank_level(values)}))


def filled_at_recapture(records: TagRecords, column: str) -> bool:
    """Whether a column of the releases has values only where there is a return.

    To group fish by it would be to group them by their fate.
    """
    filled, fish = records.releases[column].notna().to_numpy(), records.releases["count"].to_numpy()
    returned = returns_per_release(records)[filled].sum()
    return not filled.all() and bool(
        returned > max(_NEARLY_ALL * fish[filled].sum(), _FEWEST_TO_TELL)
    )


def _check_some_fish(records: TagRecords) -> None:
    if records.releases["count"].sum() > 0:
        return
    reasons = count_reasons(records.left_out).query("table == 'releases'")
    why = ", ".join(f"{row.rows:,} for {row.reason}" for row in reasons.itertuples())
    raise InputError(
        f"{records.name} has no usable release"
        + (f": rows were left out, {why}; check those columns" if why else "; every count is zero")
    )


def _finished(records: TagRecords) -> TagRecords:
    """Drop what only the screening needed, and say what it left out."""
    _check_some_fish(records)
    left_out, notes = records.left_out, []
    if len(left_out):
        left_out = left_out.sort_values(["table", "row"], ignore_index=True, kind="stable")
        for table, reasons in count_reasons(left_out).groupby("table"):
            listed = "; ".join(f"{row.reason}, {row.rows:,}" for row in reasons.itertuples())
            read = f" of {records.rows_read[table]:,}" if table in records.rows_read else ""
            notes.append(f"{_LEFT_OUT} {reasons['rows'].sum():,}{read} rows of {table}: {listed}.")
    return replace(
        records,
        releases=_renumbered(records.releases),
        returns=_renumbered(records.returns.drop(columns=["tag_id", "event"], errors="ignore")),
        left_out=left_out,
        unusable_releases=(),
        notes=(*records.notes, *notes),
        release_rows=records.releases.index.to_numpy(),
        return_rows=records.returns.index.to_numpy(),
    )


def _renumbered(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.reset_index(drop=True)
    for name in rows.select_dtypes("category"):
        rows[name] = without_unused_levels(rows[name].array)
    return rows
