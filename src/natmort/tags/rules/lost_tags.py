"""Whether double-tagged fish in the file lost tags, where the fit takes it that none is shed."""

import numpy as np

from natmort.inference.rules import Finding, Rulebook, caution, note, passed
from natmort.inputs.tag_loss import TAGS, tag_counts
from natmort.tags.fitted import Fitted

RULES = Rulebook[Fitted]()
_FEWEST_LOST = 5


@RULES.rule(
    "lost tags",
    "double-tagged fish lost enough tags to move M by its error, and no shedding is given",
    mark="may be too high",
)
def lost_tags(fit: Fitted) -> Finding | None:
    records = fit.plan.records
    releases, returns = records.releases, records.returns
    if TAGS not in releases or "tags_returned" not in returns:
        return None
    if fit.plan.inputs.losses.sheds or records.corrected:
        return passed("Shedding is allowed for.")
    is_double = tag_counts(releases[TAGS]) == 2
    years = returns["time"] - releases["time"].to_numpy()[returns["release"]]
    seen = is_double[returns["release"]] & returns["tags_returned"].isin([1, 2]) & years.notna()
    counts = returns["count"][seen]
    lost = counts[returns["tags_returned"][seen] == 1].sum()
    said = f"{lost:,.0f} of {counts.sum():,.0f} double-tagged fish came back with one tag."
    if lost < _FEWEST_LOST:
        return passed(said)
    # With each tag gone by a chance p, 2p / (1 + p) of the returns have one.
    one_left = lost / counts.sum()
    gone = min(one_left / (2 - one_left), 0.99)
    rate = -np.log1p(-gone) / max(np.average(years[seen], weights=counts), 0.1)
    # A fish with two tags is lost only once it is down to one.
    at_risk = np.average(np.where(is_double, one_left, 1.0), weights=releases["count"])
    said = f"{said} This fit has no shedding, so lost tags add about {rate * at_risk:.2g} to M."
    remedy = (
        "Run 'natmort shedding' on these tags with --out shedding, and add --shedding shedding to "
        "this fit."
    )
    rows = fit.is_m & (rate * at_risk > fit.uncertainty.errors)
    return caution(said, remedy, rows=fit.resting_on(rows)) if rows.any() else note(said, remedy)
