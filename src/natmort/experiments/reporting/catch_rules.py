"""The rules on catch ratios."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from natmort.inference.level_tests import FALSE_ALARMS, Scored, indicators
from natmort.inference.rules import Finding, Rulebook, caution, listing, note, passed

_FEW_RETURNS, _FEWEST_TESTED = 5, 30
# In the log of a ratio.
_LARGE_SPREAD = 0.2


@dataclass(frozen=True)
class Ratios:
    # A row for each estimate.
    rates: pd.DataFrame
    reference: str
    # Where they come from a tag file: each return's `fishery`, `period`, `years` at liberty,
    # `event` and `count`, and its level of each column of its release.
    returns: pd.DataFrame | None
    terms: Mapping[str, np.ndarray]

    @property
    def names(self) -> list[str]:
        return [
            row.fishery if pd.isna(row.mixing) else f"{row.fishery} at mixing {row.mixing:g}"
            for row in self.rates.itertuples()
        ]


RULES = Rulebook[Ratios]()


@RULES.rule("returns", f"one side of a catch ratio has under {_FEW_RETURNS} returns")
def enough_returns(ratios: Ratios) -> Finding:
    if (few := (ratios.rates["fewest"] < _FEW_RETURNS).to_numpy()).any():
        message = f"Under {_FEW_RETURNS} returns on one side of {listing(ratios.names, few)}."
        return note(message, "Read the interval, or group fisheries with --fisheries.")
    return passed(f"Every ratio has {_FEW_RETURNS} returns or more on each side.")


@RULES.rule(
    "like with like",
    "which fishery returns a tag depends on where, or at what size, its fish was released",
    mark="tags have not mixed",
)
def mixed(ratios: Ratios) -> Finding | None:
    if ratios.returns is None or not ratios.terms:
        return None
    causes = [_cause(ratios, row.fishery, row.mixing) for row in ratios.rates.itertuples()]
    if not (rows := np.array([bool(cause) for cause in causes])).any():
        return passed("Fish of every kind of release go to the fisheries in the same shares.")
    columns = listing(list(dict.fromkeys(filter(None, causes))))
    return caution(
        f"Which fishery returns a tag depends on {columns} at release, for "
        f"{listing(ratios.names, rows)}. So these tags are no fair sample of what both catch.",
        "Use a longer mixing period, or select releases that both fisheries can catch, with "
        "--where.",
        rows=rows,
    )


def _cause(ratios: Ratios, fishery: str, quarters: float) -> str:
    """The column that most changes this fishery's odds against the reference, if any does much."""
    assert ratios.returns is not None
    returns, (own, reference) = ratios.returns, (fishery.lower(), ratios.reference.lower())
    used = returns["fishery"].isin([own, reference]) & (returns["years"] >= quarters / 4 - 1e-9)
    returns = returns[used := used.to_numpy()]
    count, is_own = returns["count"].to_numpy(float), (returns["fishery"] == own).to_numpy(bool)
    if min(count[is_own].sum(), count[~is_own].sum()) < _FEWEST_TESTED:
        return ""
    period = pd.factorize(returns["period"])[0]
    share = (np.bincount(period, count * is_own) / np.bincount(period, count))[period]
    scored = Scored(
        count * (is_own - share),
        count * share * (1 - share),
        sparse.csr_array(indicators(period)),
        event=pd.factorize(returns["event"], use_na_sentinel=False)[0],
    )
    terms = {name: level[used] for name, level in ratios.terms.items()}
    real = scored.real_terms(terms, FALSE_ALARMS / ratios.rates["fishery"].nunique())
    return next((name for name, test in real.items() if test.spread > _LARGE_SPREAD), "")
