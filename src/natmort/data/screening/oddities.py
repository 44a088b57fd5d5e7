"""What looks wrong in tag records that could be read. Nothing here leaves a record out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from natmort.data.left_out import ONLY_RETURNS_REMEDY, holds_only_returns
from natmort.data.records import TagRecords
from natmort.data.screening.dates import look_at_dates
from natmort.data.screening.lengths import look_at_lengths, look_at_shrinkage
from natmort.data.screening.looks import Look, Window, exclusion, place_of, typed
from natmort.data.screening.losses import LARGE_SHARE, check_losses
from natmort.data.screening.summary import returns_per_release
from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict

FEW_EVENTS = 10
_NAMED_FACTORS = ("programme", "region", "species", "sex", "tag_type", "tagger", "fishery")
_SILENT_FROM = 20
_FIRST_YEAR, _BY_CHANCE = 11 / 12, 1e-6


def look_over(records: TagRecords, window: Window) -> list[Look]:
    """The screening of every command."""
    looks = [Look(check_losses(records)), *_similar_names(records), *look_at_lengths(records)]
    if records.returns["count"].sum():
        looks += list(look_at_shrinkage(records, looks))
        looks += [_silent_events(records, window.last), *_excess_returns(records)]
        looks += [_late_events(records)]
        looks += look_at_dates(records, window)
    return looks


def look_ahead(records: TagRecords) -> Iterator[Check]:
    """What an estimate would refuse or check by itself, for records that are only described."""
    if "species" in records.releases:
        species = records.releases["species"].dropna().unique()
        said = f"The releases are of {len(species)} species: {listing(list(species))}."
        first = typed(str(next(iter(species), "")))
        remedy = f"An estimate cannot mix them. Choose one, as with --species {first}."
        yield verdict("species", said if len(species) > 1 else None, said, remedy)
    count = records.releases["event"].nunique()
    remedy = (
        f"Intervals need about {FEW_EVENTS} events to allow for fish that share a fate. If the "
        "releases were more occasions than this, name their column with --column event=HEADER."
    )
    said = f"Tagging events: {count:,}."
    yield verdict("events", said if count < FEW_EVENTS else None, said, remedy)
    if "length" in records.releases:
        counts = records.releases["count"]
        missing = counts[records.releases["length"].isna()].sum()
        said = f"Fish with no length at release: {missing:,.0f}."
        remedy = "A fit by size leaves them out; fill in their lengths if you have them."
        many = missing > LARGE_SHARE * counts.sum()
        yield verdict("missing lengths", said if many else None, said, remedy)
    if not records.returns["count"].sum():
        remedy = "Give a table of --returns, or name a header with --column recapture_date=HEADER."
        yield Check("returns", False, "No release has a return.", remedy)
    elif holds_only_returns(records):
        yield Check("returns", False, "Every fish was returned.", ONLY_RETURNS_REMEDY)


def _similar_names(records: TagRecords) -> Iterator[Look]:
    """PS and P.S. are two levels to a fit, and probably one to their user."""
    found = []
    for frame in (records.releases, records.returns):
        for name in _NAMED_FACTORS:
            if name in frame:
                names = frame[name].cat.categories.to_series().astype(str)
                letters = names.str.lower().str.replace(r"[\s._'-]+($|[a-z])", r"\1", regex=True)
                if twins := list(names[letters.duplicated(keep=False)]):
                    found.append(f"{name} {listing(twins, most=8)}")
    if found:
        fault = f"These differ only in spaces or punctuation: {'; '.join(found)}."
        yield Look(Check("similar names", False, fault, "If they are one thing, spell them alike."))


def _late_events(records: TagRecords) -> Look:
    """A release year typed too early leaves an event's first year empty."""
    releases, returns = records.releases, records.returns.dropna(subset="time")
    events, source = releases["event"].array, returns["release"].to_numpy()
    early = returns["time"].to_numpy() - releases["time"].to_numpy()[source] < _FIRST_YEAR
    returned, returned_early = (
        np.bincount(events.codes[source], returns["count"] * own, len(events.categories))
        for own in (1, early)
    )
    share = returned_early.sum() / max(returned.sum(), 1e-9)
    late = (
        (returned_early == 0) & (returned >= _SILENT_FROM) & ((1 - share) ** returned < _BY_CHANCE)
    )
    names = list(events.categories[late])
    fault = (
        f"These events have many returns, but none in their first {12 * _FIRST_YEAR:.0f} months, "
        f"when {share:.0%} of all returns come: {listing(names, most=8)}."
    )
    remedy = (
        f"Look for a mistyped year of release, or leave them out with {exclusion('event', names)}."
    )
    fine = "Every event with many returns has some in its first year."
    return Look(verdict("events with no early return", fault if names else None, fine, remedy))


def _silent_events(records: TagRecords, last: float) -> Look:
    releases = records.releases
    events = releases["event"].array
    codes, counts = events.codes.astype(np.intp), releases["count"].to_numpy()
    size = len(events.categories)
    released = np.bincount(codes, counts, size)
    returned = np.bincount(codes[records.returns["release"]], records.returns["count"], size)
    rates = returned[returned > 0] / released[returned > 0].clip(1e-9)
    # The rate of the poorer events, since in a patchy fishery some see few returns.
    silent = (returned == 0) & (released * np.quantile(rates, 0.25) > _SILENT_FROM)
    if silent.any():
        # Fish released in the last months have had no time to come back.
        early = releases["time"].to_numpy() < min(last, records.latest_return) - 0.25
        silent &= np.bincount(codes, early, size) > 0
    names = list(events.categories[silent])
    fault = (
        f"These events have no return, where most events' rate would give over {_SILENT_FROM}: "
        f"{listing(names, most=8)}."
    )
    remedy = f"Enter their returns, or leave them out with {exclusion('event', names)}."
    fine = "Every large event has returns."
    return Look(verdict("events with no return", fault if names else None, fine, remedy))


def _excess_returns(records: TagRecords) -> Iterator[Look]:
    if records.format == "fish":
        return
    releases, returned = records.releases, returns_per_release(records)
    excess = returned > releases["count"].to_numpy() + 1e-9
    if excess.any():
        fish = pd.DataFrame({"spare": releases["count"] - returned})
        batch = [releases[name] for name in ("event", "length", "age") if name in releases]
        spare = fish.groupby(batch, observed=True, dropna=False)["spare"].transform("sum")
        excess = (spare < -1e-9).to_numpy()
    said = (
        f"Rows of releases with more returns than fish: {excess.sum():,}, which have "
        f"{returned[excess].sum():,.0f} of the returns."
    )
    # Releases that were corrected downwards leave a few such rows in any assessment's file.
    allowed = 0.01 * returned.sum() * records.corrected
    fault = said if returned[excess].sum() > allowed else None
    remedy = f"Check the counts in {place_of(records, 'releases', excess)}."
    yield Look(verdict("more returns than releases", fault, said, remedy), {"releases": excess})
