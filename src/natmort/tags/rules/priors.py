"""Rules on a prior from life history that is joined to the tags."""

import numpy as np

from natmort.inference.result import PRIOR
from natmort.inference.rules import Finding, Rulebook, caution, passed
from natmort.tags.findings.joining import FULL_GROWN, along_its_curve
from natmort.tags.fitted import Fitted
from natmort.tags.rules.optimum import NEAR_ZERO

RULES = Rulebook[Fitted]()


def _resting_on_prior(fit: Fitted) -> np.ndarray:
    assert fit.adult is not None
    return np.asarray(fit.uncertainty.slopes @ fit.adult.quantity.weights[0] != 0)


@RULES.rule(
    "prior conflict",
    "the tags and the prior differ (p < 0.05), or the tags alone give an adult M of 0",
    mark="prior conflicts with tags",
)
def prior_conflict(fit: Fitted) -> Finding | None:
    if (adult := fit.adult) is None:
        return None
    tags, p_value = np.exp(adult.tags_alone.value[0]), adult.p_value
    said = f"The tags alone give an adult M of {tags:.3g}, and the prior {adult.prior.median:.3g}"
    if tags < NEAR_ZERO:
        return caution(
            f"{said}. The tags leave no room for natural deaths, so this M is the prior's.",
            "No setting settles this. A reporting rate or tag losses that leave too few tagged "
            "fish at liberty would do it, and so would the wrong shape of M.",
            rows=fit.resting_on(fit.bases == PRIOR),
            mark="mostly from the prior",
        )
    if not adult.conflicts:
        return passed(f"{said}; they do not conflict (p = {p_value:.2f}).")
    causes = (
        "large fish leave the fished area or outgrow the gear, tags are shed or go unreported more "
        "than you gave, or the maximum age is from a less fished or other stock"
        if tags > adult.prior.median
        else "the oldest fish were fished out or aged too young, or reporting is above that given"
    )
    return caution(
        f"{said}: both cannot be right (p = {p_value:.1g}). The likely causes are that {causes}.",
        "No setting settles this. Run the assessment with both this M and that of the tags alone, "
        "which is in rests_on.csv, or in full from this fit without --prior.",
        rows=_resting_on_prior(fit),
    )


@RULES.rule(
    "prior ages",
    "M has no size or age, and takes a prior that was scaled to young fish",
    mark="prior of other ages",
)
def prior_ages(fit: Fitted) -> Finding | None:
    curve = fit.plan.inputs.prior_curve
    if fit.adult is None or curve is None or along_its_curve(curve, fit.adult.quantity):
        return None
    prior, full_grown = fit.adult.prior, float(curve.at(np.array([FULL_GROWN]))[0])
    said = (
        f"The prior is {prior.median:.3g} at the ages that it was scaled to, and {full_grown:.3g} "
        "for full-grown fish."
    )
    if abs(np.log(full_grown) - prior.log_median) <= prior.log_sd:
        return passed(said)
    return caution(
        f"{said} This model of M puts the first on adults.",
        "Make the prior without --scale-ages and --reference-age, or let M go by size.",
        rows=_resting_on_prior(fit),
    )
