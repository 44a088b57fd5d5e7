"""Corrections for tagging conditions as an input, and the one that each release takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from natmort.data.levels import level_key
from natmort.errors import InputError
from natmort.inference.result import Check
from natmort.inference.rules import Finding, Rulebook, caution, judge, passed
from natmort.inference.uncertain import Uncertain
from natmort.inputs.matching import NEGLIGIBLE_SHARE
from natmort.inputs.origin import Origin, given_by, open_result
from natmort.inputs.settings import CONDITIONS

# A file binned by year puts a release up to half a year from its date.
_SAME_EVENT_YEARS = 0.51
_OTHER_FISH = 0.1


@dataclass(frozen=True, eq=False)
class Corrections:
    # A row for each group, with the columns of `by` and its `released`.
    groups: pd.DataFrame
    by: tuple[str, ...]
    length_class: float
    # [group, first or last]: when its fish were released, by which its events are known again.
    times: np.ndarray | None
    # [group, estimate and then draws]. Groups are correlated, so a draw is used whole.
    samples: np.ndarray
    origin: Origin
    # The conditions that the study corrected for.
    terms: tuple[str, ...] = CONDITIONS


@dataclass(frozen=True, eq=False)
class Matched:
    # Each release's place in `values`.
    group: np.ndarray
    values: Uncertain
    notes: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()


def corrections_given(by: list[str], length_class: float, times: Any) -> dict[str, Any]:
    """What a study of tagging conditions hands on, beside its tables of groups and draws."""
    return {"by": by, "length_class": length_class, "group_times": times}


def read_corrections(source: Any) -> Corrections:
    result, origin = open_result(source, "--corrections", ("conditions",))
    given, groups = (
        given_by(result, "corrections", lambda old: old.details),
        result.tables["corrections"].frame,
    )
    if "draws" not in result.tables or len(result.tables["draws"].frame) != len(groups):
        raise InputError(
            "--corrections: draws.csv is missing from the result's folder, or was changed; "
            "give the whole folder that 'natmort conditions --out' wrote"
        )
    draws = result.tables["draws"].frame.filter(regex=r"^draw_\d+$")
    times = None if given["group_times"] is None else np.array(given["group_times"], dtype=float)
    samples = np.column_stack([groups["estimate"], draws]).astype(float)
    effects = result.tables.get("effects")
    terms = tuple(effects.frame["term"].unique()) if effects else CONDITIONS
    by = tuple(given["by"])
    return Corrections(groups, by, given["length_class"], times, samples, origin, terms)


def grouping_columns(releases: pd.DataFrame, by: Sequence[str], width_cm: float) -> pd.DataFrame:
    """The columns of `by` that releases have, or that follow from their `time` and `length`.

    `length` is the lower edge of a class.
    """
    columns = {}
    for name in by:
        if name == "length" and name in releases:
            columns[name] = np.floor(releases[name] / width_cm + 1e-9) * width_cm
        elif name in ("year", "quarter", "month") and "time" in releases:
            year, share = np.divmod(releases["time"], 1)
            parts = {"quarter": 4, "month": 12}.get(name)
            columns[name] = (np.floor(share * parts) + 1 if parts else year).astype("Int64")
        elif name in releases:
            columns[name] = releases[name]
    return pd.DataFrame(columns, index=releases.index)


def match_corrections(
    given: Corrections, releases: pd.DataFrame, told_apart: Sequence[str] = ()
) -> Matched:
    """Match releases to the study's groups. `told_apart` are columns that have rates of their own.

    A release with no group of its own takes the mean over a coarser one, dropping the last `--by`
    column each time, down to its programme and then to all releases.
    """
    groups, samples, fish = given.groups, given.samples, releases["count"].to_numpy()
    wanted = grouping_columns(releases, given.by, given.length_class)
    if "event" in wanted and not _same_events(given, releases):
        wanted = wanted.drop(columns="event")
    names = list(wanted)
    # A programme that only borrows has no releases, and must still find its own row.
    weight = np.maximum(groups["released"].to_numpy(float), 1e-9)
    group = np.full(len(releases), -1)
    found: list[np.ndarray] = []
    shares, coarser, others = [], 0.0, 0.0
    for depth in range(len(names), -1, -1):
        ours, theirs = _common_codes(groups, wanted, names[:depth])
        takes = (group < 0) & np.isin(theirs, ours)
        if not takes.any():
            continue
        used, place = np.unique(theirs[takes], return_inverse=True)
        group[takes] = place + sum(map(len, found))
        sums = csr_array((weight, (ours, np.arange(len(ours)))))[used]
        found.append(sums @ samples / sums.sum(axis=1)[:, None])
        if depth == len(given.by):
            others = np.abs(np.bincount(place, fish[takes]) - sums.sum(axis=1)).sum() / fish.sum()
        level = f"by {', '.join(names[:depth])}" if depth else "at the overall value"
        shares.append(f"{fish[takes].sum():,.0f} releases {level}")
        coarser += fish[takes].sum() / fish.sum() * (depth < len(given.by))
    note = f"Corrections for tagging conditions were applied to {'; '.join(shares)}."
    # In a file with neither, the releases may rightly be scaled, or of other fish.
    same_file = "event" in wanted or set(CONDITIONS) & set(releases)
    seen = Applied(given, coarser, others if same_file else 0.0, told_apart)
    checks = judge(seen, CORRECTION_RULES).checks
    return Matched(group, _from_draws(np.vstack(found), np.bincount(group, fish)), (note,), checks)


@dataclass(frozen=True)
class Applied:
    given: Corrections
    # The shares of the releases that have no group of their own, and that were not the study's.
    without_group: float
    other_fish: float
    told_apart: Sequence[str]


CORRECTION_RULES = Rulebook[Applied]()


@CORRECTION_RULES.rule("corrections levels", "over 2% of releases are in no group of --corrections")
def ungrouped(seen: Applied) -> Finding:
    if seen.without_group <= NEGLIGIBLE_SHARE:
        return passed("The corrections have a value for the groups of these releases.")
    return caution(
        f"The corrections are by {', '.join(seen.given.by)}, and {seen.without_group:.0%} of these "
        "releases are in no such group. They take the mean of a wider one.",
        "Run 'natmort conditions' on these releases, with --by columns that they have.",
    )


@CORRECTION_RULES.rule(
    "corrected fish", "the corrections are means over other fish, or over a factor of M or F"
)
def other_fish(seen: Applied) -> Finding:
    """A group's correction is a mean over its taggers and conditions, and suits only that mix."""
    given = seen.given
    averaged = [name for name in CONDITIONS if name in given.terms and name not in given.by]
    said = f"Each correction is a mean over the fish of one {', '.join(given.by) or 'programme'}"
    remedy = f"Run 'natmort conditions' on all the fish, with --by {','.join(averaged)}."
    if apart := [name for name in averaged if name in seen.told_apart]:
        return caution(f"{said}, so what differs by {apart[0]} is left in the rates.", remedy)
    if averaged and seen.other_fish > _OTHER_FISH:
        return caution(f"{said}, and this fit has more or fewer fish in those groups.", remedy)
    return passed("The corrections are means over these fish.")


def _from_draws(samples: np.ndarray, fish: np.ndarray) -> Uncertain:
    """Principal components, weighted so that those which move the most fish come first."""
    logs = np.log(np.maximum(samples[:, 1:].T, 1e-6))
    deviations = (logs - logs.mean(axis=0)) / np.sqrt(max(len(logs) - 1, 1))
    turn, spread, _ = np.linalg.svd(deviations * np.sqrt(fish), full_matrices=False)
    return Uncertain.of(samples[:, 0], turn[:, spread > 1e-9].T @ deviations, logged=True)


def _same_events(given: Corrections, releases: pd.DataFrame) -> bool:
    """Whether events of one name fall at one time: two files may each number theirs from 1."""
    groups = given.groups
    if given.times is None or "time" not in releases:
        return True
    names = [name for name in ("programme", "event") if name in groups and name in releases]
    ours, theirs = _common_codes(groups, releases, names)
    times = pd.DataFrame(given.times).groupby(ours).agg({0: "min", 1: "max"})
    first, last = times.reindex(theirs).to_numpy().T
    time = releases["time"].to_numpy()
    return not ((time < first - _SAME_EVENT_YEARS) | (time > last + _SAME_EVENT_YEARS)).any()


def _common_codes(
    first: pd.DataFrame, second: pd.DataFrame, names: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row of two tables, equal where the rows agree in the named columns."""
    combined = np.zeros(len(first) + len(second), dtype=np.int64)
    for name in names:
        known: dict[str, int] = {}
        parts = []
        for frame in (first, second):
            codes, labels = pd.factorize(frame[name], use_na_sentinel=False)
            places = [known.setdefault(_as_key(label), len(known)) for label in labels]
            parts.append(np.array(places, dtype=np.int64)[codes])
        combined = pd.factorize(combined * len(known) + np.concatenate(parts))[0]
    return combined[: len(first)], combined[len(first) :]


def _as_key(label: object) -> str:
    return "" if pd.isna(label) else level_key(label)
