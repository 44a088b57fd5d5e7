"""A table of releases as cells of like fish, each in a programme and a group of `--by`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from natmort.data.files.columns import Column
from natmort.data.levels import as_levels, with_blank_level
from natmort.data.records import TagRecords
from natmort.data.tags import read_tags, require
from natmort.errors import InputError
from natmort.experiments.conditions.model import LARGEST_ARRAY, merge_like_fish
from natmort.experiments.conditions.settings import ConditionsSettings
from natmort.experiments.reading import lenient, read_released, releases_of
from natmort.experiments.rows import Rows, distinct_rows
from natmort.inputs.release_terms import codes_of, release_terms, varies_within
from natmort.inputs.settings import CONDITIONS

_EXPERIENCE = Column("experience", "number", ("taggerexperience",), lenient=True)
_COLUMNS: tuple[Column | str, ...] = (
    "event",
    *CONDITIONS,
    "release_length",
    *lenient("cruise", "vessel"),
    _EXPERIENCE,
)
# These are in the model already, go with events, or name columns of the cells.
_NOT_OTHERS = (
    *(*CONDITIONS, "length", "experience", "event", "programme", "cruise", "vessel"),
    *("year", "quarter", "month", "group", "released"),
)
_MOST_LEVELS = 30
_EVERY_RELEASE = {
    "programme": (), "region": (), "years": None, "species": None, "box": (), "where": (),
    "exclude": (),
}  # fmt: skip


@dataclass(frozen=True)
class Releases:
    rows: Rows
    # `programme` ("" where the table has none), `group`, `event`, the covariates and the counts.
    cells: pd.DataFrame
    # Each row's cell.
    cell: np.ndarray
    # The values of the `--by` columns in each group, with the programme first.
    groups: pd.DataFrame
    # Present at least where a MULTIFAN-CL file is to be written.
    records: TagRecords | None
    # The other columns of `cells`, by which fish of one event differ.
    others: list[str]


def read_releases(settings: ConditionsSettings) -> Releases:
    rows, records = _read(settings)
    _check_columns(rows, settings)
    if "programme" in rows.frame and rows.frame["programme"].isna().all():
        rows = rows.without_column("programme")
    by = (["programme"] if "programme" in rows.frame else []) + list(settings.by)
    rows = rows.with_values(by[:1] if "programme" in rows.frame else [])
    frame = rows.frame
    if frame.empty:
        raise InputError(f"{rows.name} has no usable release{rows.reasons()}; check those rows")
    if by:
        groups, group = distinct_rows(rows.grouping(by, settings.length_class))
    else:
        groups, group = pd.DataFrame(index=[0]), np.zeros(len(frame), dtype=int)
    if len(groups) * settings.draws > LARGEST_ARRAY:
        raise InputError(
            f"--by makes {len(groups):,} groups, too many for {settings.draws:,} draws; group by "
            "fewer columns, or lower --draws"
        )
    factors = ["programme", "event", *CONDITIONS]
    factors += ["cruise"] * ("event" in settings.random) + ["vessel"] * settings.station_by_vessel
    fish = frame.filter(factors).astype("category")
    event = fish.groupby(
        list(fish.filter(["programme", "event"])), observed=True, dropna=False
    ).ngroup()
    fish = fish.assign(
        **{name: _with_blanks(fish[name], event) for name in fish.filter(CONDITIONS)}
    )
    others = _others(rows, event.to_numpy())
    fish = fish.assign(**others)
    if "release_length" in frame:
        fish["length"] = frame["release_length"].where(frame["release_length"] > 0)
    if settings.experience:
        fish["experience"] = _experience(rows, records, settings).clip(
            upper=settings.experience_cap
        )
    fish = fish.assign(group=group, released=frame["count"], returned=frame["returned"])
    cells, cell = merge_like_fish(fish)
    if "programme" not in cells:
        cells["programme"] = pd.Categorical.from_codes(np.zeros(len(cells), dtype=int), [""])
    return Releases(rows, cells, cell, groups, records, list(others))


def _with_blanks(levels: pd.Series, event: pd.Series) -> pd.Series:
    """A blank is a level in each event that has other levels to compare it with."""
    if not levels.hasnans:
        return levels
    recorded = event.isin(event[levels.notna()].unique())
    return with_blank_level(levels).where(recorded)


def _others(rows: Rows, event: np.ndarray) -> dict[str, pd.Series]:
    frame, returned = rows.frame, rows.frame["returned"].to_numpy(float)
    terms = release_terms(frame, returned, rows.resolution, _MOST_LEVELS, but=_NOT_OTHERS)
    return {name: terms[name] for name, own in codes_of(terms).items() if varies_within(own, event)}


def _read(settings: ConditionsSettings) -> tuple[Rows, TagRecords | None]:
    """The rows, and the records in full if a tag file or a want of events calls for them."""
    if not settings.write_tag and settings.returns is None:
        rows = read_released(settings, _COLUMNS, one_species=True)
        if "event" in rows.frame or "time" not in rows.frame:
            return rows, None
    records = read_tags(settings)
    if settings.write_tag:
        recorded = records.releases.filter(["length", "programme"]).dropna(axis=1, how="all")
        records = require(records, recorded.columns)
    rows = releases_of(records)
    if "event" not in records.headers:
        rows = rows.noting("With no event column, an event is a month's releases in a region.")
    return rows, records


def _check_columns(rows: Rows, settings: ConditionsSettings) -> None:
    frame = rows.frame
    if not any(name in frame for name in CONDITIONS):
        raise InputError(
            f"{rows.name} has no tagger, station, condition or quality column; name their headers "
            "with --column, as in --column tagger=HEADER"
        )
    needed = {"event": "Fish are compared within tagging events"}
    needed |= {name: "--random" for name in settings.random if name != "event"}
    needed |= dict.fromkeys(["tagger"] * settings.experience, "--experience")
    needed |= dict.fromkeys(
        ["station", "vessel"] * settings.station_by_vessel, "--station-by-vessel"
    )
    needed |= {
        pair.partition("=")[0].rpartition(":")[2].strip(): "--best" for pair in settings.best
    }
    for name, reason in needed.items():
        if name not in frame:
            raise InputError(
                f"{reason}: {rows.name} has no {name} column; name its header with --column "
                f"{name}=HEADER"
            )
    wrong = (frame["count"] % 1 != 0) | (frame["returned"] % 1 != 0)
    wrong |= frame["returned"] > frame["count"]
    if wrong.any():
        row = frame[wrong].iloc[0]
        raise InputError(
            f"{rows.name}, row {row.name}: {row['returned']:g} of {row['count']:g} fish were "
            "returned; give whole numbers of fish, before any correction"
        )


def _experience(rows: Rows, records: TagRecords | None, settings: ConditionsSettings) -> pd.Series:
    """The mean of a tagger's cumulative releases before and after the event.

    Peatman et al. (2022) count every species and programme, so the selection does not apply.
    """
    if "experience" in rows.frame:
        return pd.to_numeric(rows.frame["experience"].astype(object), errors="coerce")
    if "time" not in rows.frame:
        raise InputError(
            f"--experience: {rows.name} has no release_date by which to order the events; add "
            "one, or a column 'experience'"
        )
    everything = settings.changed(**_EVERY_RELEASE)
    if records is not None:
        fish = releases_of(read_tags(everything, for_estimates=False)).frame
    else:
        fish = read_released(everything, _COLUMNS, one_species=False).frame
    return tagger_experience(fish).reindex(rows.frame.index)


def tagger_experience(fish: pd.DataFrame) -> pd.Series:
    keys = [
        as_levels(fish[name]).codes for name in ("programme", "event", "tagger") if name in fish
    ]
    shift = fish.groupby(keys).ngroup().to_numpy()
    shifts = fish.groupby(shift).agg(
        time=("time", "min"), count=("count", "sum"), tagger=("tagger", "first")
    )
    shifts = shifts.dropna().sort_values("time", kind="stable")
    after = shifts.groupby("tagger", observed=True)["count"].cumsum()
    return (after - shifts["count"] / 2).reindex(shift).set_axis(fish.index)
