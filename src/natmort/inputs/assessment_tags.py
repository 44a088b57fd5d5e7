"""Matching an assessment's reporting priors and mixing periods to a set of tags."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from natmort.data.formats.detection import read_any_format
from natmort.data.formats.model_contents import PROGRAM_NAMES, ModelContents, ReportingPriors
from natmort.data.levels import level_key
from natmort.data.reading import Reading
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inference.rules import Finding, Rulebook, listing, note, passed
from natmort.inference.uncertain import Uncertain
from natmort.inputs.by_level import ByLevel, as_text_levels
from natmort.inputs.origin import Origin

# With more returns than this at a guessed rate, the guess and not the data sets M.
MOST_UNKNOWN = 0.2
REPORTING_RULES = Rulebook["AssessedReporting"]()
_TYPE_IT = "give --reporting RATE"


@dataclass(frozen=True, eq=False)
class AssessedReporting(ByLevel):
    """Rows of one reporting group share one error. Where the rate is unknown, it is a wide one."""

    # For each row.
    unknown: np.ndarray = field(default_factory=lambda: np.empty(0, bool))
    # Of the returns of the tags for which it was made.
    unknown_share: float = 0.0
    unknown_fisheries: tuple[str, ...] = ()
    # Why the fisheries that its tags name may not be those that caught the fish.
    doubt_about_pools: str | None = None

    def finding(self) -> str:
        if not self.unknown_fisheries:
            return "Every return is from a fishery for which the assessment knows the reporting."
        return (
            f"{self.unknown_share:.1%} of the returns are from fisheries whose reporting the "
            f"assessment does not know ({listing(self.unknown_fisheries, most=6)}). Their rates "
            "have wide errors, which the intervals include."
        )


@REPORTING_RULES.rule(
    "unknown reporting",
    f"over {MOST_UNKNOWN:.0%} of returns are from fisheries whose reporting the assessment does "
    "not know, which widens the intervals",
)
def unknown_reporting(rates: AssessedReporting) -> Finding:
    if rates.unknown_share <= MOST_UNKNOWN:
        return passed(rates.finding())
    return note(rates.finding(), "Give rates from a seeding or reward study with --reporting FILE.")


def reporting_for(model: ModelContents, records: TagRecords, origin: Origin) -> AssessedReporting:
    """By fishery, and by programme or event only where these tags need it."""
    priors, releases, returns = model.reporting, records.releases, records.returns
    assert priors is not None
    fisheries = [str(number + 1) for number in range(priors.group.shape[1])]
    named = returns["fishery"].astype(object) if "fishery" in returns else pd.Series([None])
    if others := sorted(set(named.fillna("(none)")) - set(fisheries)):
        raise InputError(
            f"its reporting goes by fisheries 1 to {len(fisheries)}, and {records.name} has "
            f"returns from {listing(others)}; number them as the assessment does, or {_TYPE_IT}"
        )
    patterns, pattern = np.unique(priors.group, axis=0, return_inverse=True)
    pattern = _of_releases(model, records, pattern.ravel(), "reporting", _TYPE_IT).astype(int)
    factors = _simplest_factor(releases, pattern)
    kinds = releases[factors].assign(pattern=pattern).drop_duplicates()
    rows = kinds.merge(pd.DataFrame({"fishery": fisheries}), how="cross")
    group = patterns[rows["pattern"], rows["fishery"].astype(int) - 1]

    of_return = patterns[pattern[returns["release"]], named.astype(int) - 1]
    returned = np.bincount(of_return, returns["count"], len(priors.rate))
    # A group with no returns cannot move M, and each error costs the fit some time.
    order = np.argsort(-returned * priors.log_sd, kind="stable")
    moving = order[(returned * priors.log_sd)[order] > 0]
    loadings = (moving[:, None] == group) * priors.log_sd[group]
    guessed = returns["count"][priors.unknown[of_return]].groupby(named).sum()
    return AssessedReporting(
        "reporting rate",
        as_text_levels(rows[[*factors, "fishery"]]),
        Uncertain.of(priors.rate[group], loadings, logged=True, highest=1.0),
        origin,
        unknown=priors.unknown[group],
        unknown_share=float(guessed.sum() / max(returned.sum(), 1e-300)),
        unknown_fisheries=tuple(guessed.sort_values(ascending=False).index),
        doubt_about_pools=_doubt_about_pools(priors, patterns, pattern, returns),
    )


def _doubt_about_pools(
    priors: ReportingPriors, patterns: np.ndarray, pattern: np.ndarray, returns: pd.DataFrame
) -> str | None:
    """MULTIFAN-CL adds up the returns of a pool, so its tag file may name any fishery in it."""
    if priors.pools is None:
        return None
    rates = np.where(priors.unknown, np.nan, priors.rate)[patterns]
    by_pool = pd.DataFrame(rates.T).groupby(priors.pools)
    mixed = (by_pool.transform("max") > 1.2 * by_pool.transform("min")).to_numpy()
    unsure = mixed[returns["fishery"].astype(int) - 1, pattern[returns["release"]]]
    if (share := np.average(unsure, weights=returns["count"])) <= MOST_UNKNOWN:
        return None
    return (
        f"Fish flag 32 pools fisheries whose reporting differs, and {share:.0%} of the returns are "
        "from them. Each took the rate of the fishery that it names, which may not have caught it."
    )


@lru_cache(maxsize=1)
def _own_tags(model: ModelContents) -> TagRecords:
    """Read once for each reading of the model, though reporting and mixing both need them."""
    return read_any_format(model.tag_file, None, Reading(), (), True)


def doubt_about_fisheries(model: ModelContents, records: TagRecords) -> str | None:
    """Each assessment numbers its fisheries in its own way, and its tag file follows that."""
    if records.format not in PROGRAM_NAMES or model.tag_file is None:
        return None
    if _own_tags(model).rows_read == records.rows_read:
        return None
    return (
        f"{records.name} is not the assessment's own {model.tag_file.name}. Its fisheries took the "
        "reporting rates of those with the same numbers, which may be other fisheries."
    )


def mixing_for(model: ModelContents, records: TagRecords) -> dict[str, float]:
    assert model.mixing is not None
    years = _of_releases(model, records, model.mixing, "mixing period", "give --mixing STEPS")
    return dict(zip(records.releases["event"].astype(str), years.tolist(), strict=True))


def _simplest_factor(releases: pd.DataFrame, values: np.ndarray) -> list[str]:
    if len(set(values)) == 1:
        return []
    if "programme" in releases and releases["programme"].notna().all():
        by_programme = pd.Series(values, releases.index).groupby(
            releases["programme"], observed=True
        )
        if by_programme.nunique().max() == 1:
            return ["programme"]
    return ["event"]


def _of_releases(
    model: ModelContents, records: TagRecords, values: np.ndarray, what: str, remedy: str
) -> np.ndarray:
    """From a value for each of the model's release groups, one for each row of releases.

    An event is a release group only if it has that group's number, time and programme. Other tags
    can still take a value that their whole programme shares.
    """
    releases = records.releases
    if len(set(values.tolist())) == 1:
        return np.full(len(releases), values[0])
    if model.tag_file is None:
        raise InputError(
            f"its {what} goes by release group, and its .tag file is not beside it; put that "
            f"there, or {remedy}"
        )
    own = _own_tags(model).releases
    groups = own.drop_duplicates("event").set_index(own["event"].drop_duplicates().astype(str))
    numbers = groups.index.astype(int).to_numpy()
    if numbers.max() > len(values):
        raise InputError(
            f"it has a {what} for {len(values)} release groups, and {model.tag_file.name} has "
            f"{numbers.max()}; put the model's own .tag file beside it, or {remedy}"
        )
    groups = groups.assign(value=values[numbers - 1])
    matched = groups.reindex(releases["event"].astype(str))
    same = np.abs(matched["time"].to_numpy() - releases["time"].to_numpy()) < 0.13
    both = "programme" in releases and "programme" in groups
    keys = [_keys(frame) for frame in (releases, matched, groups)] if both else []
    if same.all() and (not keys or (keys[0] == keys[1]).all()):
        return np.asarray(matched["value"])
    if keys:
        shared = groups["value"].groupby(keys[2]).agg(["first", "nunique"]).reindex(keys[0])
        if (shared["nunique"] == 1).all():
            return np.asarray(shared["first"])
    raise InputError(
        f"its {what} goes by the release groups of {model.tag_file.name}, and those of "
        f"{records.name} are others; fit that file, or {remedy}"
    )


def _keys(frame: pd.DataFrame) -> np.ndarray:
    places, names = pd.factorize(frame["programme"].astype(object).fillna(""))
    return np.array([level_key(name) for name in names], dtype=object)[places]
