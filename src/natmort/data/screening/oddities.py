"""Events, counts and names that look wrong. Nothing here leaves a record out."""

import numpy as np
import pandas as pd

from natmort.data.screening.looks import Screening, could_move_m, excluding, found
from natmort.data.screening.summary import by_event, returns_per_release
from natmort.inference.rules import Finding, Rulebook, listing, passed

EVENT_RULES = Rulebook[Screening]()
# A reporting rate or a tag loss may go by these, and a second spelling would miss its own.
_WITH_RATES = ("programme", "tag_type", "fishery")
_NAMED_FACTORS = (*_WITH_RATES, "region", "recapture_region", "species", "sex", "tagger")
_SILENT_FROM = 20
_FIRST_YEAR, _BY_CHANCE = 11 / 12, 1e-6


@EVENT_RULES.rule("similar names", "levels differ only in punctuation, as PS and P.S. do")
def similar_names(seen: Screening) -> Finding | None:
    said, matters = [], False
    for frame in (seen.records.releases, seen.records.returns):
        for name in (name for name in _NAMED_FACTORS if name in frame):
            names = frame[name].cat.categories.to_series().astype(str)
            letters = names.str.lower().str.replace(r"[\s._'-]+($|[a-z])", r"\1", regex=True)
            if twins := list(names[letters.duplicated(keep=False)]):
                said.append(f"{name} {listing(twins, most=8)}")
                fish = frame["count"].groupby(frame[name], observed=False).sum()
                usual = fish.groupby(letters.to_numpy()).max().sum()
                matters |= name in _WITH_RATES and could_move_m(fish.sum() - usual, fish.sum())
    if not said:
        return None
    fault = f"These differ only in spaces or punctuation: {'; '.join(said)}."
    return found(fault, "If they are one thing, spell them alike in the file.", matters=matters)


@EVENT_RULES.rule("events with no return", "an event has none, where the usual rate gives over 20")
def silent_events(seen: Screening) -> Finding | None:
    records = seen.records
    if not seen.counts.sum():
        return None
    released, returned = by_event(records, records.releases["count"], seen.counts)
    # The rate of the poorer events, since in a patchy fishery some see few returns.
    rates = returned[returned > 0] / released[returned > 0].clip(1e-9)
    silent = (returned == 0) & (released * np.quantile(rates, 0.25) > _SILENT_FROM)
    if silent.any():
        # Fish released in the last months have had no time to come back.
        early = records.releases["time"] < min(seen.window.last, records.latest_return) - 0.25
        silent &= by_event(records, early, seen.counts)[0] > 0
    if not silent.any():
        return passed("Every large event has returns.")
    names = list(records.releases["event"].cat.categories[silent])
    missing = released[silent].sum() * returned.sum() / released[~silent].sum()
    return found(
        f"These events have no return, where most events' rate would give over {_SILENT_FROM}: "
        f"{listing(names, most=8)}.",
        excluding("Enter their returns, or leave them out with {}.", "event", names),
        matters=could_move_m(missing, returned.sum() + missing),
    )


@EVENT_RULES.rule("events with no early return", "one has many, and none in its first 11 months")
def late_events(seen: Screening) -> Finding | None:
    """A release year typed too early leaves an event's first year empty."""
    records, counts = seen.records, seen.dated_counts
    if not counts.sum():
        return None
    returned, early = (
        by_event(records, records.releases["count"], counts * own)[1]
        for own in (1, seen.liberty < _FIRST_YEAR)
    )
    share = early.sum() / returned.sum()
    late = (early == 0) & (returned >= _SILENT_FROM) & ((1 - share) ** returned < _BY_CHANCE)
    for code in np.flatnonzero(late):
        late[code] = not _has_another_cause(seen, records.releases["event"].cat.codes == code)
    if not late.any():
        return passed("Every event with many returns has some in its first year, or could not.")
    names = list(records.releases["event"].cat.categories[late])
    return found(
        f"These events have many returns, but none in their first {12 * _FIRST_YEAR:.0f} months, "
        f"when {share:.0%} of all returns come: {listing(names, most=8)}.",
        excluding("Look for a mistyped release year, or leave them out with {}.", "event", names),
        matters=could_move_m(returned[late].sum(), returned.sum()),
    )


def _has_another_cause(seen: Screening, of_event: pd.Series) -> bool:
    """Whether the fishery was closed in an event's first year, or its fish were too small."""
    releases, returns = seen.records.releases, seen.records.returns
    start, times = releases["time"][of_event].min(), returns["time"].to_numpy()
    # A matrix's first column of zeros is the user's own word that no tag came back.
    was_fished = (times < start).any() or seen.records.recovery_matrix
    if was_fished and not ((times >= start) & (times < start + _FIRST_YEAR)).any():
        return True
    if "length" not in releases:
        return False
    caught_early = releases["length"].iloc[returns["release"][seen.liberty < _FIRST_YEAR]]
    return bool(releases["length"][of_event].median() < caught_early.quantile(0.05))


@EVENT_RULES.rule("more returns than releases", "a batch of one event and length or age has them")
def excess_returns(seen: Screening) -> Finding | None:
    if seen.records.format == "fish" or not seen.counts.sum():
        return None
    releases, returned = seen.records.releases, returns_per_release(seen.records)
    spare = releases["count"] - returned
    if (spare < -1e-9).any():
        batch = [releases[name] for name in ("event", "length", "age") if name in releases]
        spare = spare.groupby(batch, observed=True, dropna=False).transform("sum")
    excess = (spare < -1e-9).to_numpy()
    said = (
        f"Rows of releases with more returns than fish: {excess.sum():,}, which have "
        f"{returned[excess].sum():,.0f} of the returns."
    )
    # Releases that were corrected downwards leave a few such rows in any assessment's file.
    if returned[excess].sum() <= (0.01 * returned.sum() if seen.records.corrected else 0):
        return passed(said)
    remedy = f"Check the counts in {seen.doubt(excess_returns, 'releases', excess)}."
    return found(said, remedy, matters=could_move_m(returned[excess].sum(), returned.sum()))
