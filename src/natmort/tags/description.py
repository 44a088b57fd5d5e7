"""A tag file as a Result: what was read, its totals, and what looks wrong."""

from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.data.files.guesses import likely_name
from natmort.data.formats.liberty import LIBERTY
from natmort.data.formats.shapes import TAG_COLUMNS
from natmort.data.formats.timing import PARTS, timing_columns
from natmort.data.left_out import count_reasons
from natmort.data.records import TagRecords
from natmort.data.screening import summary
from natmort.data.screening.ahead import AHEAD_RULES
from natmort.data.settings import DescribeSettings
from natmort.data.tags import SCREENING, filled_at_recapture, read_tags
from natmort.data.times import time_label
from natmort.inference.result import Result, Table, estimates_table
from natmort.inference.rules import judge, typed

RULEBOOKS = (*SCREENING, AHEAD_RULES)
_FORMATS = {
    "mfcl": "a MULTIFAN-CL tag file",
    "ss3": "a Stock Synthesis data file",
    "fish": "a table with a row for each fish",
    "joined": "releases and returns joined on the tag number",
    "grouped": "grouped counts of releases and returns",
    "matrix": "a recovery matrix",
    "mark": "a MARK file of dead recoveries",
}
# Those shown in the terminal as well as saved.
_FACTORS = {"species": True, "programme": True, "sex": True, "region": False, "tag_type": False}
_FACTORS |= {"reward": False, "event": False}


def describe_tags(settings: DescribeSettings) -> Result:
    records = read_tags(settings, for_estimates=False)
    totals = summary.totals(records)
    tables = _tables(records)
    if len(records.doubtful):
        title = "Rows that were used, and look wrong"
        tables["doubtful"] = Table(title, records.doubtful, bulky=True)
    return Result(
        command="describe",
        estimates=estimates_table(
            [{"quantity": "return_rate", "estimate": totals["returned"] / totals["released"]}]
        ),
        checks=(*records.checks, *judge(records, AHEAD_RULES).checks),
        released=float(totals["released"]),
        returned=float(totals["returned"]),
        findings=_findings(records, totals),
        notes=records.notes,
        methods=(
            f"The tags were read from {records.name}, {_FORMATS.get(records.format, 'records')}. "
            "A return rate is returns over releases, with no allowance for reporting, shedding or "
            "the time that fish have had to be caught."
        ),
        tables=tables,
        details={"summary": totals},
    )


def _findings(records: TagRecords, totals: dict) -> tuple[str, ...]:
    first, last = (
        time_label(t, records.resolution) for t in records.releases["time"].agg(["min", "max"])
    )
    events = f"{totals['events']:,} event{'' if totals['events'] == 1 else 's'}"
    undated = f", {totals['undated']:,.0f} of them with no date" if totals["undated"] else ""
    findings = [
        f"{totals['released']:,.0f} fish were released in {events}, from {first} to {last}, and "
        f"{totals['returned']:,.0f} ({totals['returned'] / totals['released']:.1%}) were "
        f"returned{undated}."
    ]
    half, most, longest = summary.liberty_quantiles(records, [0.5, 0.95, 1])
    if not np.isnan(half):
        findings.append(
            f"Half the returns came {_within(half, records)}, 95% {_within(most, records)}, and "
            f"all {_within(longest, records)}."
        )
    return tuple(findings)


def _within(years: float, records: TagRecords) -> str:
    if years < 1e-6:
        return f"in the {records.resolution} of release"
    if years < 0.25 and records.resolution == "day":
        return f"within {years * 365.25:.0f} days"
    return "within a year" if abs(years - 1) < 0.005 else f"within {years:.3g} years"


def _tables(records: TagRecords) -> dict[str, Table]:
    tables = {}
    for name, shown in _FACTORS.items():
        if name in records.releases:
            words = name.replace("_", " ")
            frame = summary.by_factor(records, name)
            tables[f"by-{name.replace('_', '-')}"] = Table(f"By {words}", frame, shown)
    tables["by-year"] = Table("By year of release", summary.by_year(records), shown=True)
    measures = [
        n for n in ("length", "age") if n in records.releases and records.releases[n].count()
    ]
    for name in measures:
        title = f"By {name} at release ({'cm' if name == 'length' else 'years'})"
        tables[f"by-{name}"] = Table(title, summary.by_measure(records, name), name == measures[0])
    if records.returns["time"].notna().any():
        tables["by-liberty"] = Table("By time at liberty", summary.by_time_at_liberty(records))
    for name, shown in (("fishery", False), ("fate", True)):
        if name in records.returns:
            frame = summary.returns_by(records, name)
            tables[f"by-{name}"] = Table(f"Returns by {name}", frame, shown)
    if records.unused_columns:
        title = "Columns that were not used. Selections and formulas can name those of releases"
        tables["unused-columns"] = Table(title, _unused_columns(records), shown=True)
    if len(records.left_out):
        tables["left-out-reasons"] = Table("Left out", count_reasons(records.left_out), shown=True)
    tables["left-out"] = Table("Rows left out", records.left_out, bulky=True)
    return tables


def _unused_columns(records: TagRecords) -> pd.DataFrame:
    """With the option that would make each a column of natmort's, if one is likely."""
    read = {name for own in records.table_headers for name in own}
    free, rows = set(TAG_COLUMNS) - read, []
    for moment, others in (("release", ()), ("recapture", LIBERTY)):
        # Where times are known, only dates that are finer could add to them.
        if timing_columns(moment, read):
            finer = [] if records.resolution == "day" else [f"{moment}_date"]
            free -= {*(f"{moment}_{part}" for part in PARTS), *others} - {*finer}
    for column in records.unused_columns:
        if not column.of_returns and column.header in records.releases:
            column = replace(column, of_returns=filled_at_recapture(records, column.header))
        name = likely_name(column, free)
        free.discard(name or "")
        option = f"--column {typed(f'{name}={column.header}')}" if name else ""
        example = column.values[len(column.values) // 2][:20] if column.values else ""
        rows.append((column.file, column.header, example, option))
    frame = pd.DataFrame(rows, columns=["file", "header", "example", "perhaps"])
    return frame if len(records.table_headers) > 1 else frame.drop(columns="file")
