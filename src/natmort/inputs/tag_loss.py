"""Tag loss as an input: tags shed at release and later, and fish that tagging kills."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from natmort.data.levels import BLANK, as_levels
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inference.result import Check, Result
from natmort.inference.rules import Finding, Remedy, Rulebook, caution, judge
from natmort.inference.uncertain import Uncertain
from natmort.inputs.by_level import ByLevel, as_text_levels
from natmort.inputs.entries import Entries, is_typed, read_entries
from natmort.inputs.matching import (
    LEVEL_RULES,
    NEGLIGIBLE_SHARE,
    Matching,
    known_levels,
    release_cases,
    with_our_factors,
)
from natmort.inputs.origin import Origin, given_by, open_result
from natmort.inputs.settings import LossSettings
from natmort.settings import flag_name

TAGS = "tags_released"
LOSSES = {
    "shedding": "shedding share",
    "shedding_rate": "shedding rate",
    "tag_mortality": "tag mortality",
}
# Those whose levels can be named in a flag.
TYPED_FACTORS = ("tag_type", "programme", "tagger")
_MOST_LOST = 0.99


@dataclass(frozen=True, eq=False)
class TagLoss:
    # These two share their errors. Each is of one tag, whatever other tags the fish has.
    shedding: ByLevel
    shedding_rate: ByLevel
    tag_mortality: ByLevel
    # Whether some fish have several tags to lose.
    counts_tags: bool = False

    @property
    def parts(self) -> dict[str, ByLevel]:
        return {name: getattr(self, name) for name in LOSSES}

    @property
    def by(self) -> tuple[str, ...]:
        factors = (name for part in self.parts.values() for name in part.by)
        return tuple(dict.fromkeys([*factors, *[TAGS] * self.counts_tags]))

    @property
    def sheds(self) -> bool:
        parts = (self.shedding.values, self.shedding_rate.values)
        return any(own.value.any() or not own.is_exact for own in parts)

    def kinds_of(self, cases: pd.DataFrame) -> "Kinds":
        tags = tag_counts(cases[TAGS]) if self.counts_tags else np.ones(len(cases))
        return Kinds(tags=tags, **{name: own.rows_for(cases) for name, own in self.parts.items()})

    def still_tagged(self, kinds: "Kinds", years: np.ndarray) -> np.ndarray:
        """[kind, time]: the log chance that a fish survived tagging and has a tag left."""
        one = np.log1p(-self.shedding.value[kinds.shedding, None])
        one = one - self.shedding_rate.value[kinds.shedding_rate, None] * years
        # 1 − (1 − Q)ⁿ over Q, which is 1 for one tag and n as Q nears zero.
        kept = np.clip(np.exp(one), 1e-12, 1 - 1e-12)
        spare = np.log(-np.expm1(kinds.tags[:, None] * np.log1p(-kept)) / kept)
        alive = np.log1p(-self.tag_mortality.value[kinds.tag_mortality, None])
        return np.asarray(alive + one + np.where(kinds.tags[:, None] > 1, spare, 0.0))

    def for_fish(self, records: TagRecords, *, corrected: bool = False) -> tuple[Self, list[Check]]:
        """By these tags' own columns, with the checks on that. `corrected` is by another input."""
        parts: dict[str, ByLevel] = {}
        checks: dict[str, Check] = {}
        for name, part in self.parts.items():
            parts[name], absent = with_our_factors(part, records)
            cases = release_cases(records.releases, parts[name].by)
            seen = Matching(parts[name], absent, cases, records.releases["count"].to_numpy())
            checks |= {check.name: check for check in judge(seen, LEVEL_RULES).checks}
        several = self.sheds and TAGS in records.releases
        several = several and np.nanmax(tag_counts(records.releases[TAGS]), initial=1) > 1
        loss = replace(self, **parts, counts_tags=bool(several))
        own = judge(Losses(loss, records, corrected), TAG_LOSS_RULES).checks
        return loss, [*checks.values(), *own]


@dataclass(frozen=True)
class Kinds:
    """For some kinds of fish: the row that applies of each loss, and the tags on one fish."""

    shedding: np.ndarray
    shedding_rate: np.ndarray
    tag_mortality: np.ndarray
    tags: np.ndarray


@dataclass(frozen=True)
class Losses:
    loss: TagLoss
    records: TagRecords
    has_corrections: bool


TAG_LOSS_RULES = Rulebook[Losses]()


@TAG_LOSS_RULES.rule("tags on a fish", "there is shedding, and fish return more tags than they had")
def spare_tags(seen: Losses) -> Finding | None:
    returns = seen.records.returns
    if not seen.loss.sheds or seen.loss.counts_tags or "tags_returned" not in returns:
        return None
    spare = returns["count"][returns["tags_returned"] > 1].sum()
    if spare <= NEGLIGIBLE_SHARE * returns["count"].sum():
        return None
    return caution(
        f"{spare:,.0f} fish came back with two tags or more, but every fish is taken to have had "
        "one. Shedding is then overstated, and M too low.",
        f"Add a column {TAGS}, or name it with --column {TAGS}=HEADER.",
    )


@TAG_LOSS_RULES.rule("double correction", "losses at tagging are applied to corrected releases")
def double_correction(seen: Losses) -> Finding | None:
    loss = seen.loss
    again = [name for name in ("shedding", "tag_mortality") if loss.parts[name].value.any()]
    again += ["corrections"] if seen.has_corrections else []
    if not seen.records.corrected or not again:
        return None
    change: dict[str, Any] = dict.fromkeys(again)
    change |= {f"{name}_se": None for name in again if name in LOSSES}
    remedy = f"Unless its releases are raw, drop {' and '.join(map(flag_name, again))}."
    if "shedding" in again and loss.shedding.tags is not None:
        # That study also gives the later loss of tags, which still applies.
        remedy, change = f"{remedy} Give that study's rate as --shedding-rate.", {}
    return caution(
        f"Releases in files like {seen.records.name} are usually corrected already for losses at "
        "tagging, and this analysis corrects them again.",
        Remedy(remedy, change),
    )


def tag_counts(column: pd.Series) -> np.ndarray:
    levels = as_levels(column.mask(column == BLANK))
    counts = pd.to_numeric(levels.categories, errors="coerce").to_numpy(float)
    if (odd := ~np.isin(counts, range(1, 10))).any():
        raise InputError(
            f"the column {TAGS} has '{levels.categories[odd][0]}', which is not a number of tags "
            f"on one fish; correct it, or give --column {TAGS}= if it means something else"
        )
    return np.append(counts, np.nan)[levels.codes]


def read_tag_loss(settings: LossSettings, records: TagRecords) -> TagLoss:
    """`records` gives the names of the levels."""
    for name in LOSSES:
        if getattr(settings, name) is None and getattr(settings, f"{name}_se"):
            raise InputError(f"{flag_name(name)}-se needs {flag_name(name)}; give both or neither")
    if settings.shedding is None or is_typed(settings.shedding):
        shedding = _typed(settings, ("shedding", "shedding_rate"), records)
    else:
        for name in ("shedding_rate", "shedding_se", "shedding_rate_se"):
            if getattr(settings, name) is not None:
                raise InputError(
                    f"{flag_name(name)}: what --shedding names gives that itself; drop "
                    f"{flag_name(name)}, or give --shedding as a number"
                )
        shedding = _from_result(settings.shedding)
    loss = TagLoss(shedding[0], shedding[1], _typed(settings, ("tag_mortality",), records)[0])
    for name in ("shedding", "tag_mortality"):
        if loss.parts[name].value.max() >= 1:
            raise InputError(f"{flag_name(name)}: a share of 1 leaves no tags; give one under 1")
    return loss


def _typed(settings: LossSettings, names: tuple[str, ...], records: TagRecords) -> list[ByLevel]:
    """A level that is not named has no loss."""
    by_level = any("=" in str(getattr(settings, name)) for name in names)
    known = known_levels(records, TYPED_FACTORS if by_level else ())
    entries, errors = [], []
    for name in names:
        given, flag = getattr(settings, name), flag_name(name)
        if given is not None and not is_typed(given):
            raise InputError(
                f"{flag}: give a number, or numbers by tag type as dart=0.1,anchor=0.03"
            )
        own = read_entries(given or 0.0, flag, known, share=name != "shedding_rate")
        errors += [getattr(settings, f"{name}_se") or 0.0] * len(own.values)
        if own.levels.iloc[0].notna().any():
            levels = own.levels.reindex(range(-1, len(own.values))).reset_index(drop=True)
            own = Entries(levels, np.r_[0.0, own.values])
            errors.insert(-len(own.values) + 1, 0.0)
        entries.append(own)
    sizes = [len(own.values) for own in entries]
    joint = _uncertain(
        np.concatenate([own.values for own in entries]),
        np.diag(errors) ** 2,
        np.repeat(names, sizes),
    )
    places = np.split(np.arange(len(joint)), np.cumsum(sizes)[:-1])
    defaults = records.defaults
    return [
        ByLevel(
            LOSSES[name], own.levels, joint.take(rows), Origin(flag_name(name)), own.ranks(defaults)
        )
        for name, own, rows in zip(names, entries, places, strict=True)
    ]


def _uncertain(values: Any, covariance: Any, names: Any) -> Uncertain:
    highest = np.where(np.asarray(names) == "shedding_rate", np.inf, _MOST_LOST)
    return Uncertain.from_covariance(values, covariance, highest=highest)


def shedding_given(result: Result, by: list[str], returns: np.ndarray | None) -> dict[str, Any]:
    """What a double-tagging study hands on. `returns` are those behind each pair of rows."""
    rows, given = result.estimates, {}
    joint = _uncertain(rows["estimate"], result.covariance, rows["quantity"])
    # The study groups fish as they were released.
    timed = {name: f"release_{name}" for name in ("year", "quarter", "month", "length")}
    for name in ("shedding", "shedding_rate"):
        own = (rows["quantity"] == name).to_numpy()
        levels = as_text_levels(rows.loc[own, by].rename(columns=timed))
        tags = np.ones(own.sum()) if returns is None else returns
        given[name] = ByLevel("", levels, joint.take(own), Origin(""), tags=tags).to_json()
    return given


def _from_result(source: Any) -> list[ByLevel]:
    result, origin = open_result(source, "--shedding", ("shedding",))
    given = given_by(result, "shedding", lambda old: shedding_given(old, old.details["by"], None))
    origin = replace(origin, name="the shedding result")
    return [ByLevel.from_json(given[name], LOSSES[name], origin) for name in given]
