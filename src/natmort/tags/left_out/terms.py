"""Each term that could join F, with its test and how far it would move M."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from natmort.biology.classes import weighted_quantile
from natmort.data.levels import with_blank_level
from natmort.data.records import TagRecords
from natmort.inference.formula import Term, names_in
from natmort.inputs.matching import RECORDED
from natmort.tags.left_out.shares import catch_of
from natmort.tags.left_out.sites import PERIODS, Sites, Tried, thinned
from natmort.tags.planning.formulas import AGE_CURVE, CURVE, OF_AGE, OF_LENGTH
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.event_effects import FADING

# A term is real below this p, and matters if it then moves M by this share of its error.
REAL, _MOVES = 0.005, 0.5
# Without growth the move cannot be found, so a size effect with this sd in log F matters too.
_SIZE_SPREAD = 0.1
# Events differ, or are fished harder at first, below this p. To allow for that costs only width.
_EVENTS_DIFFER = 0.025
_MOST_LEVELS, _MOST_PARAMETERS = 12, 300
_NEARLY_ALL, _FEW_RETURNS = 0.9, 5
_SIZE_GROUPS = (0.1, 0.3, 0.5, 0.7, 0.9)
# These describe the tag. They bear on reporting and shedding, and not on how a fish is caught.
_OF_THE_TAG = ("reward", "tag_type", "tags", "tag_id")


@dataclass(frozen=True)
class LeftOut:
    # What the returns differ by, in words.
    by: str
    # None if it cannot be added without a growth curve.
    term: Term | None
    tried: Tried
    # Whether it may join a default F. One that would undo the user's choice, or be huge, may not.
    may_join: bool = True

    def matters(self, slopes: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """For each of some quantities."""
        moves = np.abs(slopes @ self.tried.move) > _MOVES * errors
        unknown = self.term is None and self.tried.spread > _SIZE_SPREAD
        return np.asarray((moves | unknown) & (self.tried.p_value < REAL))


def left_out_terms(sites: Sites) -> list[LeftOut]:
    """The most surely real come first."""
    found = [*_of_columns(sites), *_of_time(sites), *_of_size(sites), *_of_shares(sites)]
    return sorted(found, key=lambda own: (max(own.tried.p_value, 1e-12), -own.tried.spread))


def events_differ(sites: Sites) -> bool:
    """Whether a fit with no event effects shows the need for them."""
    layout, timing = sites.layout, sites.found.plan.timing
    lasting = sites.try_levels(layout.event_of_row[:, None], by_event=False)
    since = np.cumsum(layout.step_is_mixed, axis=1) - 1
    fading = FADING ** (4 * timing.step_years * since) * layout.step_is_mixed
    excess = sites.try_slope(fading - thinned(fading * sites.fishing))[0]
    if (
        sites.found.plan.records.recovery_matrix
        and layout.step_is_mixed.all()
        and excess.p_value < REAL
    ):
        # Its first year is out of line, which has a rule and a plain remedy of its own.
        return False
    return min(lasting.p_value, excess.p_value) < _EVENTS_DIFFER


def _of_columns(sites: Sites) -> Iterator[LeftOut]:
    plan, records = sites.found.plan, sites.found.plan.records
    known = (*names_in(plan.formulas.f), plan.event_column, "event", *_OF_THE_TAG)
    for name in records.releases.select_dtypes("category").columns.difference(known):
        levels = with_blank_level(records.releases[name]).cat.remove_unused_categories()
        codes = levels.cat.codes.to_numpy(int)
        if (
            0 < codes.max() < _MOST_LEVELS
            and plan.can_name(name)
            and not _tells_the_fate(records, codes)
        ):
            yield LeftOut(f"by {name}", (name,), sites.try_column(codes))


def _tells_the_fate(records: TagRecords, codes: np.ndarray) -> bool:
    """A column that was filled in at recapture has levels whose fish nearly all came back."""
    fish = np.bincount(codes, records.releases["count"])
    back = np.bincount(codes[records.returns["release"]], records.returns["count"], len(fish))
    return bool(back[back > _NEARLY_ALL * fish].sum() > _FEW_RETURNS)


def _of_time(sites: Sites) -> Iterator[LeftOut]:
    plan, names = sites.found.plan, set(names_in(sites.found.plan.formulas.f))
    beyond = " beyond what the effort explains" if "effort" in names else ""
    if not names & {"time", "year"}:
        yield LeftOut(
            f"by calendar year{beyond}", ("time",), sites.try_levels(np.floor(sites.time))
        )
    if not names & {"time", "season"} and plan.timing.step != "year":
        quarter = np.floor(sites.time % 1 * 4)
        yield LeftOut(f"by season{beyond}", ("season",), sites.try_levels(quarter))


def _of_size(sites: Sites) -> Iterator[LeftOut]:
    plan, releases = sites.found.plan, sites.found.plan.records.releases
    axis = "age" if plan.by_age or "length" not in releases else "length"
    if axis not in releases or set(names_in(plan.formulas.f)) & {*OF_LENGTH, *OF_AGE}:
        return
    values, count = releases[axis].to_numpy(float), releases["count"].to_numpy(float)
    known = ~np.isnan(values)
    if not count[known].sum():
        return
    edges = [weighted_quantile(values[known], count[known], own) for own in _SIZE_GROUPS]
    # Fish of unknown size go with the middle ones, so that they make no level of their own.
    group = np.searchsorted(np.unique(edges), np.where(known, values, np.median(edges)), "right")
    if np.ptp(group):
        term: Term | None = (AGE_CURVE,)
        if axis == "length":
            term = (CURVE if plan.settings.has_paths else "size",) if plan.inputs.growth else None
        tried = sites.try_column(group, _smooth_in_size(np.bincount(group, count)))
        yield LeftOut(f"by {axis} at release", term, tried, may_join=False)


def _smooth_in_size(fish: np.ndarray) -> np.ndarray:
    """[size, period, parameter]: a slope and a dome, which shift as fish grow through a limit.

    Each averages to nothing over the sizes, so a trend with time at liberty alone does not show.
    """
    root, place = np.sqrt(fish / fish.sum() + 1e-9)[:, None], np.linspace(-1, 1, len(fish))
    shapes = (np.linalg.qr(root * np.vander(place, 3, increasing=True))[0] / root)[:, None, 1:]
    later = np.linspace(-1, 1, PERIODS)[:, None]
    return np.concatenate([shapes * np.ones_like(later), shapes * later], axis=2)


def _of_shares(sites: Sites) -> Iterator[LeftOut]:
    plan = sites.found.plan
    split = [name for name in RECORDED if name in plan.inputs.reporting.by]
    split = [name for name in split if name in names_in(plan.formulas.f)]
    if not split or plan.fisheries.parts == 1:
        return
    catch, kind = catch_of(sites), split[0]
    crossed = set(names_in([term for term in plan.formulas.f if kind in term]))
    if crossed & {*OF_LENGTH, *OF_AGE}:
        crossed |= {"size", "age", "time at liberty"}
    if "time" in crossed:
        crossed |= {"year", "season"}
    for name, level in _levels_of_sites(sites).items():
        if name not in crossed and np.ptp(level):
            term = None if name == "time at liberty" else (kind, name)
            few = plan.fisheries.parts * len(np.unique(level)) <= _MOST_PARAMETERS
            yield LeftOut(f"in each {kind}'s share by {name}", term, catch.try_levels(level), few)


def _levels_of_sites(sites: Sites) -> dict[str, np.ndarray]:
    plan, cohorts = sites.found.plan, sites.layout.cohorts
    line = cohorts.timeline[np.unique(sites.layout.row, return_index=True)[1]]
    levels = {
        name: own.codes[line, None]
        for name, own in cohorts.factors.items()
        if name not in (plan.event_column, *_OF_THE_TAG)
    }
    levels["year"] = np.floor(sites.time)
    if plan.timing.step != "year":
        levels["season"] = np.floor(sites.time % 1 * 4)
    name, level = _size_of_sites(plan, sites)
    return levels | {name: level}


def _size_of_sites(plan: Plan, sites: Sites) -> tuple[str, np.ndarray]:
    cohorts = sites.layout.cohorts
    length, age = (
        sites.mean_of(own)[:, None]
        for own in plan.length_and_age(cohorts.length, cohorts.age, plan.inputs)
    )
    if plan.by_age:
        return "age", plan.stages.ages.of(age + sites.liberty)
    if plan.inputs.growth and "length" in plan.measured:
        return "size", plan.stages.sizes.of(plan.inputs.curve.grow(length, sites.liberty))
    return "time at liberty", sites.period
