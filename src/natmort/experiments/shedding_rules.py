"""The rules on a study of double-tagged fish."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from natmort.experiments.assumptions import in_words
from natmort.experiments.shedding_levels import ByLevels
from natmort.experiments.shedding_model import MODELS, DoubleTags
from natmort.experiments.small_fits import SmallFit
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed

_CLEARLY_LOWER_AIC = 4
# In the share of returns that have both tags. It is about 2% of the tags.
_LARGE_MISFIT = 0.04
# Of the releases, the share whose shedding may be taken from other fish.
_MOST_UNLIKE = 0.2
_MAY_MATTER = ("tagger", "tag_type", "species", "programme")


@dataclass(frozen=True)
class SheddingStudy:
    model: str
    # Of all fish, and then of each level. Each has two rows of estimates.
    names: Sequence[str]
    samples: Sequence[DoubleTags]
    fits: Sequence[SmallFit]
    # Each model's AIC, and the fit to all fish by time at liberty.
    aic: pd.Series
    fitted: pd.DataFrame
    by_levels: ByLevels
    # Columns that matter, and that the user's own --by leaves out.
    lacking: Sequence[str]


RULES = Rulebook[SheddingStudy]()


@RULES.rule("both tags", "no fish kept both tags", mark="no fish kept both tags")
def both_tags(study: SheddingStudy) -> Finding:
    none = np.array([not sample.kept_both.any() for sample in study.samples])
    if not none.any():
        return passed("Some fish were returned with both tags.")
    return caution(
        f"No fish was returned with both tags: {listing(study.names, none)}.",
        "Check that these fish were double-tagged, and that tags_returned counts their tags.",
        rows=np.repeat(none, 2),
    )


@RULES.rule("times at liberty", "shedding at release cannot be told from later shedding")
def times_at_liberty(study: SheddingStudy) -> Finding:
    alike = [not fit.covariance()[1] and not fit.optimum.at_bound.all() for fit in study.fits]
    if not any(alike):
        return passed("The times at liberty can separate the model's losses.")
    return note(
        f"Loss at release cannot be told from later loss: {listing(study.names, np.array(alike))}.",
        "The intervals cover either. Add returns from other times at liberty.",
    )


@RULES.rule("model", "another model's AIC is clearly lower", mark="the model fits poorly")
def model(study: SheddingStudy) -> Finding:
    if (worse := study.aic[study.model] - study.aic.min()) <= _CLEARLY_LOWER_AIC:
        return passed("No model is clearly better.")
    message = f"Model '{study.aic.idxmin()}' has an AIC lower by {worse:.1f}."
    return caution(message, changing(model="both"))


@RULES.rule("fit", "the share with both tags strays from the curve", mark="the model fits poorly")
def fit(study: SheddingStudy) -> Finding | None:
    if study.aic[study.model] - study.aic.min() > _CLEARLY_LOWER_AIC:
        return None
    if study.by_levels.is_weighted or study.lacking:
        # One curve for all fish is known not to fit, and is not the answer.
        return None
    fitted, freedom = study.fitted, len(study.fitted) - sum(MODELS[study.model])
    p_value = chdtrc(freedom, (fitted["pearson"] ** 2).sum()) if freedom > 0 else 1.0
    if p_value >= 0.005:
        return passed("The share with both tags follows the curve.")
    misfit = np.sqrt(np.mean((fitted["residual"] / fitted["returns"]) ** 2))
    outcome = caution if misfit > _LARGE_MISFIT else note
    return outcome(
        f"The share with both tags strays from the curve by about {misfit:.0%} of the returns.",
        "No setting helps if the rate changes with time at liberty.",
        rows=np.arange(2 * len(study.fits)) < 2,
    )


@RULES.rule(
    "like with like",
    "shedding depends on a column that --by lacks, or in which double-tagged fish are not typical",
    mark="fish differ",
)
def like_with_like(study: SheddingStudy) -> Finding | None:
    found = study.by_levels
    if study.lacking:
        return caution(
            f"Shedding also differs by {in_words(study.lacking)}, which changes these estimates.",
            changing(by=",".join([*found.by, *study.lacking])),
        )
    unseen = [
        name for name in (*found.by, *found.real_terms()) if found.unseen[name] > _MOST_UNLIKE
    ]
    untested = [x for x in _MAY_MATTER if found.unseen.get(x, 0) > _MOST_UNLIKE]
    matters = [x for x in unseen if x not in found.by or found.p_value < 0.05]
    if not (names := matters or untested):
        return passed("No column shows that the double-tagged fish are unlike the rest.")
    said = (
        f"{found.unseen[names[0]]:.0%} of the fish are of a {names[0]} with no double-tagged "
        "return, and take the others' shedding."
    )
    remedy = f"No setting helps. Double-tag some fish of every {names[0]}."
    if not matters:
        return note(said, remedy)
    overall = np.arange(2 * len(study.fits)) < 2
    return caution(f"{said} But shedding differs by {names[0]}.", remedy, rows=overall)
