"""Whether more tags came back than the reporting rates and the losses at tagging allow."""

from dataclasses import dataclass

import numpy as np

from natmort.biology.growth import GrowthCurve
from natmort.data.formats.side_tables import FisheryGroups
from natmort.data.records import TagRecords
from natmort.data.screening.looks import could_move_m, excluding, found
from natmort.data.screening.summary import by_event
from natmort.inference.result import Check
from natmort.inference.rules import Finding, Rulebook, judge, listing, passed, stop
from natmort.inputs.by_level import ByLevel
from natmort.inputs.matching import release_cases, return_cases
from natmort.inputs.tag_loss import TagLoss

_LEAST_Z = 3
# One event's fish may go to a fleet that reports better than the rest.
_ROOM_IN_AN_EVENT = 1.25


@dataclass(frozen=True)
class Recaptures:
    records: TagRecords
    # For each release, the fish that leave alive with a tag.
    at_liberty: np.ndarray
    # For each return, the fewest recaptures that one returned fish can stand for.
    raising: np.ndarray


LIMIT_RULES = Rulebook[Recaptures]()


def check_return_limit(
    records: TagRecords,
    rates: ByLevel,
    losses: TagLoss,
    groups: FisheryGroups | None = None,
    growth: GrowthCurve | None = None,
) -> list[Check]:
    """`rates` are from `reporting_for`, and `losses` from `for_fish`."""
    releases, fish = records.releases, records.releases["count"].to_numpy()
    raising = 1 / _highest(rates)
    if rates.by:
        cases = return_cases(records, rates.by, growth)
        if groups is not None and "fishery" in rates.by:
            cases["fishery"] = groups.group_of(cases["fishery"])
        raising = np.append(raising, 1.0)[rates.rows_for(cases, strict=False)]
    kinds = losses.kinds_of(release_cases(releases if losses.by else releases[:1], losses.by))
    kept = np.exp(losses.still_tagged(kinds, np.zeros(1))[:, 0])
    raising = np.broadcast_to(raising, len(records.returns))
    return list(judge(Recaptures(records, fish * kept, raising), LIMIT_RULES).checks)


def _highest(rates: ByLevel) -> np.ndarray:
    """The upper limit of each rate; 1 for one that is still to be estimated."""
    log_sd = np.linalg.norm(rates.values.loadings, axis=0)
    highest = np.minimum(rates.value * np.exp(2 * np.minimum(log_sd, 10)), 1.0)
    return np.where(highest > 0, highest, 1.0)


@LIMIT_RULES.rule(
    "too many returns",
    "more tags came back than reporting and tag losses allow, in the file or in an event",
    mark="releases may be missing",
)
def too_many_returns(seen: Recaptures) -> Finding:
    records, counts = seen.records, seen.records.returns["count"].to_numpy()
    released, returned = by_event(records, records.releases["count"], counts)
    at_liberty, caught = by_event(records, seen.at_liberty, counts * seen.raising)
    variance = by_event(records, seen.at_liberty, counts * seen.raising**2)[1]
    if caught.sum() - _LEAST_Z * np.sqrt(variance.sum()) > at_liberty.sum():
        share = returned.sum() / released.sum()
        return stop(
            f"{share:.1%} of the fish in {records.name} were returned. With this reporting and "
            f"these tag losses, at most {share * at_liberty.sum() / caught.sum():.1%} could be, "
            "even if every fish were caught. So releases are missing, or those inputs are wrong.",
            "Add the fish that never came back, with a column count if a row is a batch. If none "
            "is missing, reporting is higher than given, or losses at tagging are lower.",
        )
    over = caught - _LEAST_Z * np.sqrt(variance) > _ROOM_IN_AN_EVENT * at_liberty
    if not over.any():
        return passed("Reporting and tag losses allow for as many returns as there are.")
    names = list(records.releases["event"].cat.categories[over])
    return found(
        "These events have more returns than reporting and tag losses allow, even if every fish "
        f"were caught, so some of their releases may be missing: {listing(names, most=8)}.",
        excluding("Add those releases, or leave the events out with {}.", "event", names),
        matters=could_move_m(returned[over].sum(), returned.sum()),
    )
