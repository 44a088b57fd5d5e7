"""A mixing period for each tagging event."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from natmort.data.files.columns import Column
from natmort.data.files.tables import read_table
from natmort.data.levels import as_levels, cell_text, level_key
from natmort.data.reading import Reading
from natmort.data.records import Resolution, TagRecords
from natmort.data.steps import count_steps
from natmort.errors import InputError
from natmort.inference.rules import listing

# Stands for a table in a model's settings, once that has been read.
BY_TABLE = "table"
_TIME = r"(\d+\.?\d*|\.\d+)\s*[yqm]?"
_COLUMNS = (
    Column("event", "text", ("release_group", "group", "tag_group"), required=True),
    Column(
        "mixing",
        "text",
        ("mixing_period", "mixing_steps", "mixing_months", "mixing_quarters", "mixing_years"),
        required=True,
    ),
)


@dataclass(frozen=True)
class MixingTable:
    name: str
    # By the key of each event: whole steps, or a time such as 2q.
    times: dict[str, str]

    def steps(self, records: TagRecords, step: Resolution) -> np.ndarray:
        """By release."""
        events = as_levels(records.releases["event"]).remove_unused_categories()
        missing = [str(x) for x in events.categories if level_key(str(x)) not in self.times]
        if missing:
            raise InputError(
                f"--mixing: {self.name} has no row for event {listing(missing)}; add one, or "
                "give one time for all, such as --mixing 1q"
            )
        times = (self.times[level_key(str(event))] for event in events.categories)
        return np.array([count_steps(time, step, "--mixing") for time in times])[events.codes]


def is_table(mixing: Any) -> bool:
    return mixing is not None and not (
        isinstance(mixing, str) and re.fullmatch(r"auto|[^./\\]*|" + _TIME, mixing.lower())
    )


def read_mixing_table(source: Any, reading: Reading) -> MixingTable:
    """A number counts steps, unless the header names a unit."""
    table = read_table(source, list(_COLUMNS), reading)
    events, times = (
        table.frame[name].astype(object).map(cell_text) for name in ("event", "mixing")
    )
    table.refuse(
        ~times.str.lower().str.fullmatch(_TIME),
        "mixing",
        "is not a time; give whole steps, or a time such as 2q or 3m",
    )
    if unit := re.search(r"month|quarter|year", table.mapping["mixing"].lower()):
        times = times.mask(times.str.fullmatch(r"[\d.]+"), times + unit[0][0])
    table.refuse(events.map(level_key).duplicated(), "event", "is there twice; keep one row")
    return MixingTable(table.name, dict(zip(events.map(level_key), times, strict=True)))
