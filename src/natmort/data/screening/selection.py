"""Choosing releases. Their returns count wherever and whenever they were made."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from natmort.data.files.tables import UserTable
from natmort.data.formats.timing import read_timing
from natmort.data.left_out import fish_left_out, keep_releases
from natmort.data.levels import as_levels, level_key, without_unused_levels
from natmort.data.reading import Selection
from natmort.data.records import TagRecords
from natmort.data.screening.lengths import LENGTH_RULES
from natmort.data.screening.looks import Screening
from natmort.data.screening.values import LENGTHS, choices, rows_with
from natmort.data.times import year_range
from natmort.errors import InputError, suggest
from natmort.inference.result import Check
from natmort.inference.rules import judge

_NAMED_IN_INPUTS = ("tag_type", "programme", "tagger", "reward", "fishery")


def select(records: TagRecords, selection: Selection) -> TagRecords:
    """The releases that pass every option of the selection."""
    if selection == Selection():
        return records
    # The unusable rows are put to the selection too, to tell whose loss they are.
    every = replace(records, releases=pd.concat([records.releases, *records.unusable_releases]))
    counts, usable = records.releases["count"].to_numpy(), slice(len(records.releases))
    wanted = np.ones(len(every.releases), dtype=bool)
    applied: list[str] = []
    for flag, passes in _conditions(every, selection):
        if not counts[(wanted & passes)[usable]].any():
            raise InputError(_no_fish(records, wanted[usable], applied, flag))
        wanted &= passes
        applied.append(flag)
    if not applied:
        return records
    kept = wanted[usable]
    chosen = keep_releases(records, kept)
    note = (
        f"Selected {counts[kept].sum():,.0f} of {counts.sum():,.0f} releases "
        f"by {' '.join(applied)}."
    )
    if selection.box:
        unplaced = records.releases[["release_longitude", "release_latitude"]].isna().any(axis=1)
        if unplaced.any():
            note += f" {counts[unplaced].sum():,.0f} have no position, and so are outside the box."
    return replace(
        chosen,
        notes=(*records.notes, note),
        rows_not_selected={
            "releases": len(records.releases) - len(chosen.releases),
            "returns": len(records.returns) - len(chosen.returns),
        },
        left_out_not_selected=_left_out_elsewhere(every, wanted),
        levels_not_selected=_levels_without_fish(chosen),
    )


def _levels_without_fish(records: TagRecords) -> dict[str, tuple[str, ...]]:
    return {
        name: tuple(
            column.cat.categories.difference(without_unused_levels(column.array).categories)
        )
        for table in (records.releases, records.returns)
        for name, column in table.filter(_NAMED_IN_INPUTS).select_dtypes("category").items()
    }


def _left_out_elsewhere(every: TagRecords, wanted: np.ndarray) -> dict[tuple[str, str], float]:
    """A return, or a release with no date, is shared out as its event's fish or all fish are."""
    rows, releases = every.left_out, every.releases
    if rows.empty:
        return {}
    dated = releases["time"].notna().to_numpy()
    counts = fish_left_out(releases) * dated
    fish = pd.DataFrame({"all": counts, "other": counts * ~wanted})
    events = fish.groupby(releases["event"].array, observed=True).sum()
    by_event = (events["other"] / events["all"]).to_dict()
    of_event = rows.get("event", pd.Series(np.nan, rows.index)).map(by_event).astype(float)
    own = pd.Series(~wanted, releases.index, float)[dated & releases.index.isin(rows["row"])]
    share = rows["row"].map(own.groupby(level=0).mean()).where(rows["table"] == "releases")
    share = share.fillna(of_event).fillna(fish["other"].sum() / fish["all"].sum())
    return (fish_left_out(rows) * share).groupby([rows["table"], rows["reason"]]).sum().to_dict()


def select_rows(table: UserTable, selection: Selection) -> UserTable:
    """The same selection, of a table that is not read as releases and returns."""
    timing = read_timing(table, "release")
    if selection.years and timing is None:
        raise InputError(
            f"--years: {table.name} has no release_date; "
            "name its header with --column release_date=HEADER, or drop --years"
        )
    rows = table.frame.assign(count=1.0, time=timing.times if timing else np.nan)
    no_returns = pd.DataFrame({"release": np.empty(0, dtype=int)})
    records = TagRecords(
        table.name, "table", "day", rows, no_returns, np.nan, headers=table.mapping
    )
    chosen = select(records, selection)
    checks = _screen_lengths(chosen) if "release_length" in table.mapping else ()
    kept = table.frame.index.isin(chosen.releases.index)
    dates = {
        name: replace(one, values=one.values[kept], unknown=one.unknown[kept])
        for name, one in table.dates.items()
    }
    notes = (*table.notes, *chosen.notes)
    return replace(table, frame=table.frame[kept], notes=notes, dates=dates, checks=checks)


def _screen_lengths(rows: TagRecords) -> tuple[Check, ...]:
    lengths = rows.releases["release_length"]
    releases = rows.releases[["count"]].assign(length=lengths.where(lengths > 0))
    if "event" in rows.headers:
        releases["event"] = as_levels(rows.releases["event"])
    return judge(Screening(replace(rows, releases=releases)), LENGTH_RULES).checks


def check_one_species(records: TagRecords) -> None:
    if "species" not in records.releases:
        return
    species = records.releases["species"].dropna().unique().sort_values()
    if len(species) > 1:
        raise InputError(
            f"{records.name} contains {len(species)} species, which cannot share one estimate; "
            f"give --species, and {suggest('', species)}"
        )


def find_column(records: TagRecords, name: str) -> str | None:
    """The column of the releases that a user means, by our name or the file's, in any case."""
    known = {header: ours for ours, header in records.headers.items() if ours in records.releases}
    known |= {column: column for column in records.releases}
    for measure in ("length", "age"):
        for ours, other in permutations((measure, f"release_{measure}")):
            if ours in records.releases:
                known.setdefault(other, ours)
    if name in known:
        return known[name]
    return {level_key(header): ours for header, ours in known.items()}.get(level_key(name))


def _conditions(records: TagRecords, selection: Selection) -> Iterator[tuple[str, np.ndarray]]:
    species = (selection.species,) if selection.species else ()
    named = {"species": species, "programme": selection.programme, "region": selection.region}
    for name, values in named.items():
        if values:
            yield f"--{name} {','.join(values)}", _has_level(records, name, values, f"--{name}")
    if selection.years:
        if (span := year_range(selection.years)) is None:
            raise InputError(
                f"--years: '{selection.years}' is not a year or a rising range; "
                "give one such as 2006-2014"
            )
        year = np.floor(records.releases["time"].to_numpy())
        yield f"--years {selection.years}", (year >= span[0]) & (year <= span[1])
    if selection.box:
        edges = ",".join(f"{edge:g}" for edge in selection.box)
        yield f"--box {edges}", _in_box(records, selection.box)
    # Values of one column are alternatives; different columns must all pass.
    for flag, pairs in (("--where", selection.where), ("--exclude", selection.exclude)):
        wanted: dict[str, list[str]] = {}
        for name, value in pairs:
            if name.endswith("!") and not find_column(records, name):
                raise InputError(
                    f"{flag}: to leave releases out, give --exclude {name[:-1].strip()}={value}"
                )
            wanted.setdefault(find_column(records, name) or name, []).append(value)
        for name, alternatives in wanted.items():
            has = _has_level(records, name, alternatives, flag)
            yield f"{flag} {name}={','.join(alternatives)}", has if flag == "--where" else ~has


def _has_level(records: TagRecords, name: str, values: Sequence[str], flag: str) -> np.ndarray:
    if name not in records.releases:
        remedy = f"name its header with --column {name}=HEADER, or drop {flag}"
        if flag in ("--where", "--exclude"):
            remedy = suggest(name, records.releases.columns.drop(["time", "count"]))
        elif not records.headers:
            remedy = f"drop {flag}"
        raise InputError(f"{flag}: {records.name} gives no {name} for its releases; {remedy}")
    try:
        return rows_with(records.releases[name], values, records.name)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _in_box(records: TagRecords, box: tuple[float, ...]) -> np.ndarray:
    if len(box) != 4 or not -90 <= box[2] <= box[3] <= 90 or max(map(abs, box)) > 360:
        raise InputError(
            "--box takes west, east, south and north in degrees, with south below north, "
            "such as 140,-170,-10,10"
        )
    for name in ("release_longitude", "release_latitude"):
        if name not in records.releases:
            raise InputError(
                f"--box: {records.name} has no {name}; "
                f"name its header with --column {name}=HEADER, or select by --region"
            )
    west, east, south, north = box
    # Measured eastwards from the west edge, so that a box may cross the date line.
    width = 360 if east - west >= 360 else (east - west) % 360
    eastwards = (records.releases["release_longitude"].to_numpy() - west + 1e-9) % 360
    latitude = records.releases["release_latitude"].to_numpy()
    return (eastwards <= width + 2e-9) & (latitude >= south) & (latitude <= north)


def _no_fish(records: TagRecords, kept: np.ndarray, applied: list[str], flag: str) -> str:
    left = records.releases[kept & (records.releases["count"].to_numpy() > 0)]
    name = flag.split()[0].removeprefix("--")
    those = f"those of {' '.join(applied)}" if applied else "its releases"
    if name == "years":
        span = f"{np.floor(left['time'].min()):.0f} to {np.floor(left['time'].max()):.0f}"
        remedy = f"{those} run from {span}"
    elif name == "box":
        longitude, latitude = left["release_longitude"], left["release_latitude"]
        remedy = (
            f"{those} span longitudes {longitude.min():g} to {longitude.max():g} "
            f"and latitudes {latitude.min():g} to {latitude.max():g}"
        )
    elif flag.partition(" ")[2].partition("=")[0] in (*LENGTHS, "age"):
        values = left[flag.split()[1].partition("=")[0]]
        remedy = f"{those} run from {values.min():g} to {values.max():g}"
    elif name in left:
        remedy = f"for {those}, {choices('', pd.Index(left[name].dropna().unique().sort_values()))}"
    else:
        remedy = "widen the selection"
    return f"no fish in {records.name} match {' '.join([*applied, flag])}; {remedy}"
