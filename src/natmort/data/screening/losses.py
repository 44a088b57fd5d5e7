"""Whether records that were left out, or never read, may have changed the answer."""

import numpy as np
import pandas as pd

from natmort.data.left_out import (
    CURES,
    NO_TAG,
    REPEATED_TAG,
    RETURN_OF_LEFT_OUT,
    SECOND_RETURN,
    fish_left_out,
)
from natmort.data.records import TagRecords
from natmort.data.screening.looks import LARGE_SHARE, could_move_m, file_of, found
from natmort.inference.rules import Finding, Rulebook, caution, passed

LOSS_RULES = Rulebook[TagRecords]()
# Fish that were left out came back at another rate, beyond this many sds of chance.
_LEAST_Z = 3


@LOSS_RULES.rule("rows left out", "unusable rows change the share of fish returned by over 5%")
def rows_left_out(records: TagRecords) -> Finding:
    lost, faults, cures = _lost_of_the_selected(records), list[str](), []
    used = {table: float(getattr(records, table)["count"].sum()) for table in lost}
    orphans = lost["returns"].get(RETURN_OF_LEFT_OUT, 0.0)
    lost["returns"] = lost["returns"].drop(RETURN_OF_LEFT_OUT, errors="ignore")
    for table, reasons in lost.items():
        share = reasons.sum() / max(reasons.sum() + used[table], 1e-9)
        if share > LARGE_SHARE:
            reason = str(reasons.idxmax())
            listed = records.left_out.query("table == @table and reason == @reason")["row"]
            faults.append(
                f"{share:.1%} of the {table} in {file_of(records, table)} could not be used, "
                f"{'all' if len(reasons) == 1 else 'mostly'} for this reason: {reason} "
                f"({len(listed):,} rows, from row {listed.min()})."
            )
            cures.append(CURES.get(reason, "Fill in the empty cells."))
    # Releases that go with their share of the returns cost only precision. So do fish with no
    # tag number: if they had tags, their returns match no release, and are counted as lost.
    tagged = lost["releases"].drop(NO_TAG, errors="ignore").sum()
    expected = tagged * used["returns"] / max(used["releases"], 1e-9)
    surplus, every = orphans - expected, used["returns"] + expected
    chance = _LEAST_Z * np.sqrt(expected * every / max(used["returns"], 1.0))
    selective = abs(surplus) > chance and could_move_m(abs(surplus), every)
    if selective:
        faults.append(
            f"The releases that were left out had {orphans:,.0f} returns, where the others' rate "
            f"gives {expected:,.0f}, so those that are left are no fair sample."
        )
    unmatched = lost["returns"].sum()
    missed = could_move_m(unmatched, unmatched + used["returns"])
    if missed:
        faults.append("Those returns are not counted, so too few fish seem to have come back.")
    if not faults:
        return passed(_in_brief(records.left_out))
    remedy = " ".join([*dict.fromkeys(cures), "A saved result lists the rows in left-out.csv."])
    return found(" ".join(faults), remedy, matters=selective or missed)


@LOSS_RULES.rule("other recaptures", "beside --returns, releases have unreadable recaptures")
def other_recaptures(records: TagRecords) -> Finding | None:
    if not records.unread_recaptures:
        return None
    return caution(
        f"{records.name} seems to have recaptures too, and natmort cannot tell whether "
        f"{records.returns_name} has them all: {records.unread_recaptures}.",
        f"Put every return in {records.returns_name}, and remove those columns.",
    )


def _in_brief(rows: pd.DataFrame) -> str:
    again = int((rows["reason"] == SECOND_RETURN).sum())
    unused = len(rows) - again
    said = f"Rows that were not used: {unused:,}." if unused else "Every row could be used."
    if again:
        said += f" {again:,} returns are of fish caught before; only a fish's first return is used."
    return said


def _lost_of_the_selected(records: TagRecords) -> dict[str, pd.Series]:
    """For each table, the fish lost for each reason. A fish's later returns are no loss."""
    rows = records.left_out
    fish = fish_left_out(rows).groupby([rows["table"], rows["reason"]]).sum().to_dict()
    lost = {key: n - records.left_out_not_selected.get(key, 0.0) for key, n in fish.items()}
    again = lost.pop(("returns", SECOND_RETURN), 0.0)
    if records.format == "fish" and again:
        # Each stands in a row that repeats its fish's release.
        lost["releases", REPEATED_TAG] = lost.get(("releases", REPEATED_TAG), 0.0) - again
    return {
        table: pd.Series(
            {why: n for (own, why), n in lost.items() if own == table and n > 1e-6}, dtype=float
        )
        for table in ("releases", "returns")
    }
