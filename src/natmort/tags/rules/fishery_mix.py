"""Whether the fisheries share the returns as the fit expects, where their reporting differs.

A return from a fishery that reports few stands for many caught fish. If such fisheries take more
of the large fish, or of one programme's, the fit misses that catch and counts it as M.
"""

import numpy as np
import pandas as pd

from natmort.inference.formula import formula_text
from natmort.inference.rules import Finding, Rulebook, caution, changing, passed
from natmort.tags.findings.tables import fitted_table
from natmort.tags.fitted import Fitted

# Between two parts of the data, in the catch that the returns stand for; and that over its error.
_MOST_GAP, _LEAST_Z = 0.1, 4.0


RULES = Rulebook[Fitted]()


@RULES.rule(
    "fishery mix",
    "fisheries that report differently share the returns unlike the model, by size, year or a "
    "factor",
    mark="fisheries differ",
)
def fishery_mix(seen: Fitted) -> Finding | None:
    found, plan = seen.found, seen.found.plan
    if "fishery" not in found.model.inputs.reporting.by or not plan.formulas.uses("fishery"):
        return None
    if not found.fit.optimum.converged:
        return None
    cells = _catch_by_cell(seen)
    by_class = "size" if plan.by_length else "age" if plan.by_age else ""
    parts = {"year": _thirds(cells["time"], cells["expected"])}
    if by_class:
        parts[by_class] = _thirds(cells["step"], cells["expected"])
    columns = plan.formulas.release_columns(plan.settings)
    parts |= {name: cells[name] for name in columns if name in cells and name != plan.event_column}
    crossed = {name for term in plan.formulas.f if "fishery" in term for name in term}
    gaps = {name: _gap(cells, own) for name, own in parts.items() if name not in crossed}
    # One at a time, since a change with size shows in the first and last years too.
    worst = max(gaps, key=gaps.__getitem__, default="")
    if (gap := gaps.get(worst, 0.0)) <= _MOST_GAP:
        return passed("The fisheries share the returns about as the model of F expects.")
    return caution(
        f"The fisheries' shares of the returns change with {worst}, and the model of F keeps them "
        f"the same. That misjudges the catch by {gap:.0%}.",
        changing(f=formula_text((*plan.formulas.f, ("fishery", worst)))),
        rows=seen.resting_on(seen.is_m),
    )


def _catch_by_cell(seen: Fitted) -> pd.DataFrame:
    """By row and step after mixing: the fish caught, as `observed`, and by the expected shares."""
    model, fisheries = seen.found.model, seen.found.plan.fisheries
    rates = model.layout.reporting(model.inputs).reshape(-1, fisheries.parts).mean(axis=0)
    raising = 1 / np.maximum(fisheries.for_every_kind(rates), 0.01)
    cell = model.layout.counts(model.returns, with_mixing=True).cell
    place, kind = np.divmod(cell, fisheries.kinds)
    table = fitted_table(seen.found)
    returns = table[["observed", "expected"]]
    totals, caught = (
        own.groupby(place).sum() for own in (returns, returns.mul(raising[kind], axis=0))
    )
    cells = table.groupby(place).first()
    by_shares = caught["expected"] * totals["observed"] / totals["expected"].clip(1e-300)
    return cells.assign(observed=caught["observed"], expected=by_shares)[~cells["mixing"]]


def _thirds(values: pd.Series, weights: pd.Series) -> pd.Series:
    totals = weights.groupby(values).sum()
    return values.map((3 * (totals.cumsum() - totals / 2) / totals.sum()).clip(0, 2.9) // 1)


def _gap(cells: pd.DataFrame, part: pd.Series) -> float:
    """Between the two parts whose catch is most misjudged; 0 unless events agree on it."""
    sums = cells.groupby([part, cells["event"]], observed=True)[["observed", "expected"]].sum()
    totals = sums.groupby(level=0, observed=True).sum()
    totals = totals[totals["expected"] > 0.05 * totals["expected"].sum()]
    if len(totals) < 2:
        return 0.0
    ratios = totals["observed"] / totals["expected"]
    ends, variance = [ratios.idxmin(), ratios.idxmax()], 0.0
    for end in ends:
        own = sums.loc[end]
        by_event = ((own["observed"] - ratios[end] * own["expected"]) ** 2).sum()
        # Never under what single returns would give, since a part may have one event.
        variance += max(by_event, own["observed"].sum()) / own["expected"].sum() ** 2
    gap = float(np.ptp(ratios[ends]))
    return gap if gap > _LEAST_Z * np.sqrt(variance) else 0.0
