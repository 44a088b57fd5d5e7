"""Read a side study's table: as releases with how many came back, or as returns.

Unlike a mortality fit, these studies often have no dates at all.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.data.files.columns import STANDARD, Column, required
from natmort.data.files.tables import UserTable, read_table
from natmort.data.formats.detection import is_model_file
from natmort.data.formats.liberty import DAYS, LIBERTY, YEARS, years_at_liberty
from natmort.data.formats.releases import counts_of
from natmort.data.formats.timing import PARTS, coarsest, read_timing, read_timings, timing_columns
from natmort.data.left_out import BEFORE_RELEASE, REPEATED_TAG
from natmort.data.records import FATES, Resolution, TagRecords
from natmort.data.screening.selection import select_rows
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags
from natmort.data.times import DAYS_A_YEAR
from natmort.errors import InputError, suggest
from natmort.experiments.rows import Rows
from natmort.experiments.rules import OF_DATES
from natmort.experiments.tag_numbers import NUMBER_COLUMNS, with_tags_counted
from natmort.inference.rules import judge
from natmort.inputs.release_terms import OF_RELEASE

FATES_AND_UNKNOWN = (*FATES, "unknown")
# Names that the analyses give to columns of their own.
_OURS = ("time", "years", "returned")

_COUNT = replace(
    STANDARD["count"], fallbacks=(*STANDARD["count"].fallbacks, "released", "releases", "seeded")
)
_RECAPTURED = replace(
    STANDARD["recaptured"],
    fallbacks=(*STANDARD["recaptured"].fallbacks, "returns", "recaptures", "recoveries"),
)
# A study of returns must have a time at liberty, so vaguer headers can be taken for it.
_DAYS = replace(STANDARD[DAYS], fallbacks=("days",), lenient=True)
_YEARS = replace(
    STANDARD[YEARS],
    spellings=(*STANDARD[YEARS].spellings, "timeatliberty", "timeatlarge", "dt"),
    fallbacks=("deltat", "tal", "years"),
    lenient=True,
)
_RECAPTURE_PARTS = [f"recapture_{part}" for part in PARTS[1:]]


def lenient(*names: str) -> list[Column | str]:
    return [replace(STANDARD[name], lenient=True) for name in names]


def read_rows(
    settings: TagSettings, columns: Sequence[Column | str], one_species: bool
) -> tuple[Rows, UserTable]:
    """The selected rows, with `count`, and with `time` where they have a release date or year."""
    selecting = [
        *lenient(*OF_RELEASE, "tag_id", *(f"release_{x}" for x in PARTS)),
        *(lenient("release_latitude", "release_longitude") if settings.box else ()),
    ]
    named = [STANDARD[one] if isinstance(one, str) else one for one in (*selecting, *columns)]
    specs = {column.name: column for column in (_COUNT, *named)}
    table = select_rows(_read_main_table(settings, list(specs.values())), settings.selection())
    frame = table.frame.rename(columns=lambda name: f"{name}_2" if name in _OURS else name)
    frame["count"] = counts_of(table)
    if timing := read_timing(table, "release"):
        frame["time"] = timing.times
    resolution = timing.resolution if timing else "day"
    rows = Rows(
        table.name, frame, table.notes, table.mapping, resolution=resolution, checks=table.checks
    )
    if "species" in frame and len(species := frame["species"].dropna().unique().sort_values()) > 1:
        if one_species:
            raise InputError(
                f"{table.name} contains {len(species)} species, which cannot share one estimate; "
                f"give --species, and {suggest('', species)}"
            )
        rows = rows.noting(f"{len(species)} species are pooled; --species picks one.")
    rows = rows.without(frame["count"].isna(), "no count")
    return rows.without(rows.frame["count"] == 0, "a count of zero"), table


def _read_main_table(settings: TagSettings, columns: Sequence[Column]) -> UserTable:
    try:
        return read_table(settings.tags, columns, settings.reading())
    except InputError:
        if not is_model_file(settings.tags, settings.encoding):
            raise
    raise InputError(
        f"{settings.tags} has only numbers, like an assessment's tag file or MARK's, which lacks "
        "what this study needs; give a table of the fish, with a row of headers"
    )


def read_released(
    settings: TagSettings,
    columns: Sequence[Column | str],
    one_species: bool,
    by_fate: bool = False,
) -> Rows:
    """Releases, with the number of each row's fish that were `returned`.

    With `by_fate`, each release has a row for every `fate`, with the returns of that fate.
    """
    if by_fate:
        return _releases_by_fate(read_tags(settings))
    if settings.returns is not None:
        return releases_of(read_tags(settings))
    columns = [*columns, "recapture_date", *lenient("recapture_year", *LIBERTY)]
    try:
        rows, table = read_rows(settings, [*columns, _RECAPTURED], one_species)
    except InputError as as_yes_or_no:
        # In a table of batches, `recaptured` is a number out of `count`.
        try:
            counted = replace(_RECAPTURED, kind="number")
            rows, table = read_rows(settings, [*columns, counted], one_species)
        except InputError:
            raise as_yes_or_no from None
        if "count" not in table.mapping:
            raise as_yes_or_no from None
        table.refuse(table.frame["count"].isna(), "count", "cannot be used; give the batch's size")
        wrong = ~table.frame["recaptured"].between(0, table.frame["count"])
        table.refuse(wrong, "recaptured", "is not between 0 and the row's count; correct it")
        return rows.assign(returned=rows.frame["recaptured"])
    return _without_repeats(_with_returned(rows, table))


def _with_returned(rows: Rows, table: UserTable) -> Rows:
    frame = rows.frame
    timed = [x for x in ("recapture_date", "recapture_year", *LIBERTY) if x in table.mapping][:1]
    if "recaptured" in frame and "recapture_date" not in timed:
        # A fish that never came back may be given its time at liberty so far, or 0.
        timed = []
    if "recaptured" not in frame and not timed:
        raise InputError(
            f"{rows.name} does not say which tags were returned; name that header with --column "
            "recaptured=HEADER, or give the returns with --returns"
        )
    dated = pd.Series(False, table.frame.index)
    if timed:
        dated |= table.frame[timed[0]].notna()
        if "recapture_date" in table.dates:
            dated |= table.dates["recapture_date"].unknown
    dated = dated[frame.index]
    if "recaptured" not in frame:
        return rows.assign(returned=frame["count"] * dated)
    said = frame["recaptured"]
    rows = rows.assign(returned=frame["count"] * (dated | said.fillna(False).astype(bool)))
    if "count" in table.mapping and frame["count"].max() > 1:
        rows = rows.noting("Each row's 'recaptured' is read as yes or no, for all of its count.")
    # A blank means no only where the file never says no.
    unknown = said.isna() & ~dated & (not said.all()) & ("recapture_date" not in frame)
    return rows.without(unknown, "not said whether it was returned")


def _without_repeats(rows: Rows) -> Rows:
    """Of one tag's rows, keep the earliest release and then the earliest return."""
    frame = rows.frame
    if "tag_id" not in frame:
        return rows
    repeated = frame[frame["tag_id"].duplicated(keep=False) & frame["tag_id"].notna()]
    order = repeated.sort_values(list(frame.filter(["time", "years", "tag_id"])), kind="stable")
    later = frame.index.isin(order.index[order["tag_id"].duplicated()])
    if 2 * later.sum() > len(later) > 10:
        raise InputError(
            f"{rows.name}: most values of '{rows.headers['tag_id']}' repeat, so they do not number "
            "single tags; give --column tag_id=HEADER, or --column tag_id= if there is none"
        )
    return rows.without(later, REPEATED_TAG)


def releases_of(records: TagRecords) -> Rows:
    releases, returns = records.releases, records.returns
    returned = np.bincount(returns["release"], returns["count"], len(releases))
    frame = releases.rename(columns={"length": "release_length"}).assign(returned=returned)
    return _as_rows(records, frame.set_axis(records.release_rows), "releases")


def _releases_by_fate(records: TagRecords) -> Rows:
    returns = records.returns
    if "fate" not in returns or returns["fate"].isna().all():
        raise InputError(
            f"--by fate: no return in {records.returns_name or records.name} has a fate; name its "
            "header with --column fate=HEADER, and write harvested or released"
        )
    codes, rows = returns["fate"].cat.codes % len(FATES_AND_UNKNOWN), releases_of(records)
    frames = [
        releases_of(replace(records, returns=returns[codes == code])).frame.assign(fate=fate)
        for code, fate in enumerate(FATES_AND_UNKNOWN)
    ]
    return replace(rows, frame=pd.concat(frames))


def returns_of(records: TagRecords) -> Rows:
    """Each return beside its release, with its `years` at liberty."""
    returns = records.returns.rename(columns={"length": "recapture_length"})
    releases = records.releases.rename(columns={"length": "release_length"})
    # Beside a table of returns, these were read only as text.
    releases = releases.drop(columns=["recapture_length", "tags_returned"], errors="ignore")
    released = releases.iloc[returns["release"]].set_axis(returns.index)
    frame = released.assign(**returns.drop(columns=["release", "time"]))
    frame["years"] = returns.get(YEARS, returns["time"] - released["time"])
    if "tags_released" in frame:
        frame["tags_released"] = pd.to_numeric(frame["tags_released"].astype(object), "coerce")
    rows = _as_rows(records, frame.set_axis(records.return_rows), "returns")
    rows = replace(rows, released=releases_of(records).frame)
    return rows if YEARS in returns else _timed_by(rows, records.resolution)


def _as_rows(records: TagRecords, frame: pd.DataFrame, table: str) -> Rows:
    return Rows(
        records.name,
        frame,
        records.notes,
        records.headers,
        (),
        table,
        records.left_out,
        records.resolution,
        records.checks,
    )


def read_returned(
    settings: TagSettings, sign: str, needs: Sequence[str], one_species: bool
) -> Rows:
    """Returned fish with their `years` at liberty. `sign` is a column that only they fill in."""
    if settings.returns is not None:
        rows = returns_of(read_tags(settings))
        for name in (sign, *needs):
            if name not in rows.frame:
                raise InputError(
                    f"{rows.name} and its returns have no {name} column; name its header with "
                    f"--column {name}=HEADER"
                )
    else:
        rows = _returns_in_one_table(settings, sign, needs, one_species)
    rows = rows.without(rows.frame["years"].isna(), "no time at liberty")
    return rows.without(rows.frame["years"] < 0, BEFORE_RELEASE)


def _returns_in_one_table(
    settings: TagSettings, sign: str, needs: Sequence[str], one_species: bool
) -> Rows:
    counts_tags = sign == "tags_returned"
    wanted = [
        *lenient("release_length", *_RECAPTURE_PARTS),
        *("release_date", "recapture_date", "tags_released", "tagger", _DAYS, _YEARS),
        *((sign, *NUMBER_COLUMNS) if counts_tags else map(required, (sign, *needs))),
    ]
    rows, table = read_rows(settings, wanted, one_species)
    rows = _with_years(rows, table)
    # A per-fish table also holds the fish that never came back, which are no fault.
    came_back = rows.frame.filter(["years", "recapture_date"]).notna().any(axis=1)
    if counts_tags:
        rows = with_tags_counted(rows, came_back)
    frame = rows.frame
    came_back |= frame[sign] > 0
    rows = replace(rows, frame=frame[came_back], table="returns")
    rows = replace(rows, released=frame.assign(returned=frame["count"] * came_back))
    if never := frame["count"][~came_back].sum():
        rows = rows.noting(f"{never:,.0f} fish show no return, and play no part.")
    return _without_repeats(rows)


def _with_years(rows: Rows, table: UserTable) -> Rows:
    """Time at liberty from the dates, or else from a column of days or of years."""
    frame = rows.frame
    if "release_date" in frame and "recapture_date" in frame:
        days = (frame["recapture_date"] - frame["release_date"]) / np.timedelta64(1, "D")
        future = frame["recapture_date"] > pd.Timestamp.now()
        rows = rows.assign(years=days / DAYS_A_YEAR).without(future, "a return in the future")
        return rows.noting("Time at liberty is from the dates, in years of 365.25 days.")
    if given := [name for name in LIBERTY if name in table.mapping]:
        return rows.assign(years=pd.Series(years_at_liberty(table, given[0]), table.frame.index))
    if not all(timing_columns(moment, table.mapping) for moment in ("release", "recapture")):
        raise InputError(
            f"{rows.name} gives no time at liberty; use --column NAME=HEADER for release_date and "
            f"recapture_date, or for {DAYS} or {YEARS}"
        )
    released, recaptured = read_timings(table, table)
    assert recaptured is not None
    resolution = coarsest([released, recaptured])
    years = recaptured.at(resolution) - released.at(resolution)
    return _timed_by(rows.assign(years=pd.Series(years, table.frame.index)), resolution)


def _timed_by(rows: Rows, resolution: Resolution) -> Rows:
    return replace(rows, checks=(*rows.checks, *judge(resolution, OF_DATES).checks))
