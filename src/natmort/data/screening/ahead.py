"""What an estimate would refuse or check by itself, for records that are only described."""

from natmort.data.left_out import ONLY_RETURNS_REMEDY
from natmort.data.records import TagRecords
from natmort.data.screening.looks import LARGE_SHARE, could_move_m, excluding, found
from natmort.data.screening.summary import by_event
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed

AHEAD_RULES = Rulebook[TagRecords]()
_FEWEST_EVENTS = 3
# Deaths, shedding and unreported tags leave no programme with more than this returned.
_MOST_RETURNED, _FEWEST_FISH = 0.9, 20


@AHEAD_RULES.rule("returns", "no fish was returned, or over 90% of all or of one event were")
def returns(records: TagRecords) -> Finding | None:
    released, returned = by_event(records, records.releases["count"], records.returns["count"])
    if not returned.sum():
        remedy = "Give a table of --returns, or name a header with --column recapture_date=HEADER."
        return caution("No release has a return.", remedy)
    if returned.sum() > _MOST_RETURNED * released.sum() and released.sum() > _FEWEST_FISH:
        share = returned.sum() / released.sum()
        fault = f"{share:.1%} of the fish were returned, so releases seem to be missing."
        return caution(fault, ONLY_RETURNS_REMEDY)
    full = (returned > _MOST_RETURNED * released) & (released > _FEWEST_FISH)
    if not full.any():
        return None
    names = list(records.releases["event"].cat.categories[full])
    return found(
        f"Nearly every fish of these events was returned, so their other releases seem to be "
        f"missing: {listing(names, most=8)}.",
        excluding("Add those releases, or leave the events out with {}.", "event", names),
        matters=could_move_m(returned[full].sum(), returned.sum()),
    )


@AHEAD_RULES.rule("species", "the releases are of several species")
def species(records: TagRecords) -> Finding | None:
    if "species" not in records.releases:
        return None
    names = list(map(str, records.releases["species"].dropna().unique()))
    said = f"The releases are of {len(names)} species: {listing(names)}."
    if len(names) <= 1:
        return passed(said)
    remedy = changing("An estimate cannot mix them. Choose one, as with {}.", species=names[0])
    return caution(said, remedy)


@AHEAD_RULES.rule("events", "there are under 3 events")
def events(records: TagRecords) -> Finding:
    count = records.releases["event"].nunique()
    if count >= _FEWEST_EVENTS:
        return passed(f"Tagging events: {count:,}.")
    return note(
        f"Tagging events: {count:,}. So few cannot show how far fish of one event share a fate.",
        "If the releases were more occasions, name their column with --column event=HEADER.",
    )


@AHEAD_RULES.rule("missing lengths", "over 5% of releases have no length")
def missing_lengths(records: TagRecords) -> Finding | None:
    if "length" not in records.releases:
        return None
    counts = records.releases["count"]
    missing = counts[records.releases["length"].isna()].sum()
    said = f"Fish with no length at release: {missing:,.0f}."
    if missing <= LARGE_SHARE * counts.sum():
        return passed(said)
    return note(said, "A fit by size leaves them out; fill in their lengths if you have them.")
