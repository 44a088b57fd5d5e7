"""Rules on a grid of fits."""

from dataclasses import dataclass

import pandas as pd

from natmort.inference.rules import Finding, Rulebook, caution, listing, passed
from natmort.tags.averaging import COUNTS


@dataclass(frozen=True)
class Ranking:
    # By model: its `group`, and a `flag` if it failed; and its varied settings in words.
    models: pd.DataFrame
    names: pd.Series
    best: int
    # The weight of each model that has none of the average's rows.
    silent: pd.Series


RULES = Rulebook[Ranking]()


@RULES.rule("fits", "a fit of the grid failed")
def fits(ranking: Ranking) -> Finding:
    lost = (ranking.models["flag"] != "").to_numpy()
    if not lost.any():
        return passed(f"All {len(lost)} fits converged.")
    which = listing([str(model) for model in ranking.models.index], lost)
    return caution(
        f"{lost.sum()} of {len(lost)} fits failed or did not converge: model {which}.",
        "The table of models says why. They take no part in the ranking, so mend or drop them.",
    )


@RULES.rule("groups", "some fits cannot be ranked against those that give the estimates")
def groups(ranking: Ranking) -> Finding | None:
    """Which group gives the estimates is an accident of the grid, and not a finding."""
    models, names, best = ranking.models, ranking.names, ranking.best
    others = models.index[(models["group"] > 1) & (models["flag"] == "")]
    if others.empty:
        return None
    return caution(
        f"The estimates are those of the group with model {best} ({names[best]}). The returns "
        f"cannot choose between that and model {listing([f'{n} ({names[n]})' for n in others])}.",
        "Read each model's M in sensitivity.csv. For one answer, run again with one choice.",
    )


@RULES.rule("average", "a model with some weight has other levels, and cannot join the average")
def average(ranking: Ranking) -> Finding | None:
    silent = ranking.silent
    if silent.sum() < COUNTS:
        return None
    return caution(
        f"Model {listing([str(model) for model in silent.index])} has other periods or levels than "
        f"the best model, so {silent.sum():.0%} of the weight is left out of the average.",
        "No setting helps. Read each model's M in sensitivity.csv.",
    )
