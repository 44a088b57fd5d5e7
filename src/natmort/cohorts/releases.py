"""From tag records to cohorts of one age and tag type."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.cohorts.ages import LONGEST_AGED, Curves, in_steps, sexes_of
from natmort.cohorts.back_calculation import Cohorts
from natmort.cohorts.settings import OLDEST_AGE, CohortSettings
from natmort.cohorts.stick import BOTH
from natmort.data.left_out import as_asked, leave_out_releases, leave_out_returns
from natmort.data.records import TagRecords
from natmort.data.screening.growth import check_growth
from natmort.data.steps import MONTHS, Timing, resolve_timing
from natmort.data.tags import read_tags, require, with_losses_checked
from natmort.errors import InputError
from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inference.storage import fingerprint
from natmort.inputs.matching import needed_columns
from natmort.inputs.tag_loss import TagLoss, read_tag_loss

_MOST_COHORTS = 5000
# The columns that screening adds to the releases, under names that no header can have.
AGE, SEX, TYPE, YEAR = (f"\0{name}" for name in ("age", "sex", "type", "year"))
TOO_LONG, BY_LENGTH = "\0long", "\0length"
_KEYS = [TYPE, SEX, YEAR, AGE]


@dataclass(frozen=True)
class Tags:
    """The records that the analysis uses, each release with its cohort's keys."""

    records: TagRecords
    timing: Timing
    # One empty name where the file has no tag types.
    tag_types: tuple[str, ...]
    from_lengths: bool
    notes: tuple[str, ...]
    loss: TagLoss
    checks: tuple[Check, ...]
    # The SHA-256 of the tag file.
    fingerprint: str | None
    # How many of the rows left out were so in reading, whose own notes count them.
    unread: int

    @property
    def share_too_long(self) -> float:
        releases = self.records.releases
        return float(releases["count"][releases[TOO_LONG]].sum() / releases["count"].sum())


def read_releases(settings: CohortSettings, curves: Curves, raw: bool) -> Tags:
    """`raw` says that an assessment's releases have not been corrected for losses at tagging."""
    records = read_tags(settings, needs=("tag_type",))
    records = replace(records, corrected=records.corrected and not raw)
    loss, checks = read_tag_loss(settings, records).for_fish(records)
    records = require(records, needed_columns(loss.by))
    timing = resolve_timing(records, settings.step, settings.first_step, settings.last)
    releases, unread = records.releases, len(records.left_out)
    sex = _sexes(settings, records)
    years, too_long, from_length = _release_ages(settings, records, curves, sex, checks)
    keys = {
        AGE: _cohort_ages(np.nan_to_num(years), from_length, timing),
        BY_LENGTH: from_length,
        SEX: sex,
        YEAR: np.floor(releases["time"]).astype(int) if "year" in settings.by else 0,
        TOO_LONG: too_long,
    }
    # Screening lists the rows that it leaves out by their index.
    rows = releases.index if records.release_rows is None else records.release_rows
    records = replace(records, releases=releases.assign(**keys).set_axis(rows))
    unaged = np.isnan(years)
    records = leave_out_releases(records, unaged, "no age at release")
    chosen = _without_small_cohorts(_within_time(records, timing), settings.min_releases)
    records = with_losses_checked(as_asked(records, chosen))
    if not (records.returns["count"][records.returns["time"].notna()] > 0).any():
        raise InputError(
            f"{records.name} has no dated return of the releases used, so nothing can be worked "
            "back; check the selection, --last and --min-releases"
        )
    records, tag_types = _with_tag_types(records)
    notes = _age_notes(records, from_length[~unaged], releases["count"].to_numpy()[~unaged])
    about = (tuple(notes), loss, tuple(checks), fingerprint(settings.tags), unread)
    return Tags(records, timing, tag_types, bool(from_length.any()), *about)


def _cohort_ages(years: np.ndarray, from_length: np.ndarray, timing: Timing) -> np.ndarray:
    """A length gives an exact age, so its fish joins the cohort whose age at release is nearest."""
    rounding = from_length * (timing.first_step - 0.5) * timing.step_years
    return in_steps(years + rounding, timing.step_years).clip(0)


def aged_by(tags: Tags, curves: Curves) -> Tags:
    """The same fish, with those whose ages came from lengths aged by other curves."""
    if not tags.from_lengths:
        return tags
    releases = tags.records.releases
    own, ages = releases[BY_LENGTH].to_numpy(), releases[AGE].to_numpy(copy=True)
    years, _ = curves.ages_at(releases["length"].to_numpy()[own], releases[SEX].to_numpy()[own], "")
    ages[own] = _cohort_ages(years, own[own], tags.timing)
    return replace(tags, records=replace(tags.records, releases=releases.assign(**{AGE: ages})))


def _returned(records: TagRecords) -> np.ndarray:
    return np.bincount(records.returns["release"], records.returns["count"], len(records.releases))


def _sexes(settings: CohortSettings, records: TagRecords) -> np.ndarray:
    if "sex" not in settings.by:
        return np.full(len(records.releases), BOTH)
    if "sex" not in records.releases:
        raise InputError(
            f"--by sex: {records.name} has no sex column; name it with --column sex=HEADER"
        )
    column = records.releases["sex"]
    sex, levels = sexes_of(column, settings), list(map(str, column.dropna().unique()))
    if (sex < 0).any() or (sex == BOTH).all():
        raise InputError(
            f"--by sex: cannot tell the sexes among {listing(levels, most=8) or 'no values'} "
            f"in {records.name}; give their codes as --sex-codes FEMALE,MALE"
        )
    returned, released = _returned(records), records.releases["count"].to_numpy()
    if (sex == BOTH).any() and returned[sex != BOTH].sum() > 0.95 * released[sex != BOTH].sum():
        raise InputError(
            f"--by sex: in {records.name} nearly every sexed fish was returned, so sex was "
            "recorded at recapture and says nothing of the releases; drop --by sex"
        )
    return sex


def _release_ages(
    settings: CohortSettings,
    records: TagRecords,
    curves: Curves,
    sex: np.ndarray,
    checks: list[Check],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Ages in years (NaN if unknown), which fish are too long to age, and which went by length."""
    releases, missing = records.releases, np.full(len(records.releases), np.nan)
    ages, lengths = (
        releases[name].to_numpy(float, copy=True) if name in releases and wanted else missing.copy()
        for name, wanted in (
            ("age", settings.age_from != "length"),
            ("length", settings.age_from != "column"),
        )
    )
    if np.isnan(ages).all() and np.isnan(lengths).all():
        column = {"column": "release_age", "length": "release_length"}.get(settings.age_from or "")
        raise InputError(
            f"{records.name} has no {column or 'release_age or release_length'}, and cohorts go by "
            f"age; name the column with --column {column or 'release_age'}=HEADER, or use "
            "'natmort fit'"
        )
    if (ages > OLDEST_AGE).any():
        raise InputError(
            f"{records.name} has a release age of {np.nanmax(ages):g}; give ages in years, or "
            "use --age-from length"
        )
    by_length = np.isnan(ages) & ~np.isnan(lengths) & (curves.given or np.isnan(ages).all())
    too_long = np.zeros(len(ages), dtype=bool)
    if by_length.any() or (settings.m == "lorenzen" and curves.given):
        checks += check_growth(records, max(curves.sexes(records.name), key=lambda own: own.linf))
    if by_length.any():
        ages[by_length], too_long[by_length] = curves.ages_at(
            lengths[by_length], sex[by_length], records.name
        )
    return ages, too_long, by_length


def _steps_begun(timing: Timing, released: np.ndarray) -> np.ndarray:
    """The steps for which each release has been at liberty, the last perhaps in part."""
    start = released - (timing.period_months or MONTHS[timing.resolution]) / 24
    return np.maximum(-timing.step_of(np.array(timing.end), start), 0)


def _within_time(records: TagRecords, timing: Timing) -> TagRecords:
    late = records.releases["time"] > timing.end
    records = leave_out_releases(records, late, "released after the last date of returns")
    return leave_out_returns(records, records.returns["time"] > timing.end, "a return after --last")


def _without_small_cohorts(records: TagRecords, fewest: float) -> TagRecords:
    releases = records.releases
    keys = [name for name in ("tag_type", SEX, YEAR, AGE) if name in releases]
    released = releases.groupby(keys, observed=True)["count"].transform("sum")
    reason = f"in a cohort smaller than --min-releases {fewest:g}"
    return leave_out_releases(records, released < fewest, reason)


def _with_tag_types(records: TagRecords) -> tuple[TagRecords, tuple[str, ...]]:
    releases = records.releases
    if "tag_type" not in releases:
        return replace(records, releases=releases.assign(**{TYPE: 0})), ("",)
    types = releases["tag_type"].astype("category").cat.remove_unused_categories().cat
    typed = releases.assign(**{TYPE: types.codes.astype(int)})
    return replace(records, releases=typed), tuple(map(str, types.categories))


def _age_notes(records: TagRecords, from_length: np.ndarray, count: np.ndarray) -> tuple[str, ...]:
    by_length, by_column = count[from_length].sum(), count[~from_length].sum()
    sources = [f"the age column ({by_column:,.0f} fish)"] * bool(by_column)
    sources += [f"length through the growth curve ({by_length:,.0f} fish)"] * bool(by_length)
    notes = [f"Release ages come from {' and from '.join(sources)}."]
    if too_long := records.releases["count"][records.releases[TOO_LONG]].sum():
        notes.append(
            f"{round(too_long, 1):,.10g} fish were longer than {LONGEST_AGED:.0%} of L∞, where "
            "length no longer tells age, and took the age at that length."
        )
    return tuple(notes)


def make_cohorts(
    tags: Tags, rate: np.ndarray, rates: int, raising: np.ndarray, terminal_exploitation: float
) -> Cohorts:
    """For each return, `rate` is the place of its reporting rate and `raising` scales its count."""
    releases, returns, timing = tags.records.releases, tags.records.returns, tags.timing
    grouped = releases.groupby(_KEYS)
    if grouped.ngroups > _MOST_COHORTS:
        raise InputError(
            f"these releases make {grouped.ngroups:,} cohorts, and the limit is {_MOST_COHORTS:,}; "
            "drop --by, or use a longer --step"
        )
    table = grouped.size().index.to_frame(index=False)
    times = releases["time"].to_numpy()
    fish = pd.DataFrame(
        {
            "cohort": grouped.ngroup().to_numpy(),
            "event": pd.factorize(releases["event"], use_na_sentinel=False)[0],
            "span": _steps_begun(timing, times),
            "count": releases["count"].to_numpy(float),
        }
    )
    release, dated = returns["release"].to_numpy(), returns["time"].notna().to_numpy()
    cohort, count = fish["cohort"].to_numpy()[release], returns["count"].to_numpy(float)
    # Undated returns are shared out over their cohort's dated ones.
    every, with_date = (np.bincount(cohort, n, len(table)) for n in (count, count * dated))
    count = count * (every / np.maximum(with_date, 1e-300))[cohort].clip(max=1e9)
    used = dated & (count > 0)
    release, caught = release[used], returns["time"].to_numpy()[used]
    liberty = timing.step_of(times[release], caught).clip(0)
    within = (caught - times[release]) / timing.step_years + 1 - timing.first_step - liberty
    origins = pd.DataFrame(
        {
            "cohort": cohort[used],
            "event": fish["event"].to_numpy()[release],
            "liberty": liberty,
            "rate": rate[used],
            "count": (count * raising)[used],
            "within": (count * raising)[used] * within.clip(0, 1),
        }
    )
    by_cell = origins.groupby(["cohort", "event", "liberty", "rate"], as_index=False)
    returned = by_cell.sum().eval("within = within / count")
    return Cohorts(
        step=timing.step_years,
        first_step=timing.first_step,
        table=table.set_axis(["tag_type", "sex", "year", "age"], axis=1),
        releases=fish.groupby(["cohort", "event", "span"], as_index=False).sum(),
        returns=returned if _has_finer_times(timing) else returned.drop(columns="within"),
        tag_types=len(tags.tag_types),
        rates=rates,
        terminal_exploitation=terminal_exploitation,
        of_release=fish["cohort"].to_numpy(),
        origins=origins[["count"]].assign(release=release, row=by_cell.ngroup()),
    )


def _has_finer_times(timing: Timing) -> bool:
    """Whether the data place a return within its step, and --first-step does not overrule them."""
    share = (timing.period_months or MONTHS[timing.resolution]) / MONTHS[timing.step]
    return share < 1 and abs(timing.first_step - (1 - share / 2)) < 1e-3
