"""Whether tags that share a reporting rate come back alike, whatever their reward."""

import numpy as np
import pandas as pd

from natmort.inference.rules import Finding, Rulebook, caution, passed, typed
from natmort.inputs.rewards import amount_of
from natmort.tags.fitted import Fitted

RULES = Rulebook[Fitted]()
# A reward's tags clearly come back more often beyond this ratio, and this many sds.
_LEAST_RATIO, _LEAST_Z = 1.15, 3.5


@RULES.rule(
    "rewards",
    "tags of one reward come back over 15% more often, and share a reporting rate",
    mark="rewards differ",
)
def rewards(fit: Fitted) -> Finding | None:
    """Tags are compared within their year of release."""
    records = fit.plan.records
    if "reward" not in records.releases or "reward" in fit.plan.inputs.reporting.by:
        return None
    if records.releases["reward"].nunique() < 2:
        return None
    releases, returns = records.releases, records.returns
    returned = np.bincount(returns["release"], returns["count"], len(releases))
    cells = pd.DataFrame({"released": releases["count"], "returned": returned})
    cells = cells.groupby([releases["time"] // 1, releases["reward"]], observed=True).sum()
    years = cells.groupby(level=0).transform("sum")
    share = cells["released"] / years["released"]
    cells = cells.assign(expected=share * years["returned"])
    sums = (
        cells.assign(variance=cells["expected"] * (1 - share)).groupby(level=1, observed=True).sum()
    )
    clear = sums["returned"] - sums["expected"] > _LEAST_Z * np.sqrt(sums["variance"]) + 1e-9
    ratios = sums["returned"] / sums["expected"].clip(1e-9)
    often = ratios[clear & (ratios > _LEAST_RATIO * ratios.min())]
    if often.empty:
        return passed("Tags of each reward come back about equally often.")
    reward = str(often.idxmax())
    named = f"{amount_of(reward):g}" if np.isfinite(amount_of(reward)) else reward
    return caution(
        f"Tags with reward {reward} come back {often.max() / ratios.min():.1f} times as often as "
        f"those with {ratios.idxmin()}, but both have the same reporting rate.",
        f"Give each reward its rate, as in --reporting {typed(f'RATE,{reward}=1')}, or give the "
        f"result of 'natmort reporting --high-reward {named}'.",
    )
