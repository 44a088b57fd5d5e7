"""Rules on whether the mixing period and the other settings of a tag fit suit the file."""

import math

import numpy as np

from natmort.data.steps import count_steps, date_span
from natmort.inference.rules import (
    Finding,
    Remedy,
    Rulebook,
    caution,
    changing,
    note,
    passed,
)
from natmort.inputs.movement import has_places
from natmort.tags.estimate import TagFit
from natmort.tags.findings.summaries import rate_quantities
from natmort.tags.fitted import Fitted
from natmort.tags.prediction.contexts import NO_EFFORT
from natmort.tags.prediction.projection import MIXING_CAP
from natmort.tags.rules.returns import FEW_RETURNS

RULES = Rulebook[Fitted]()
USE_PLACES = (
    "Run 'natmort movement' on these tags with --out movement, and add --movement movement to "
    "this fit."
)
_MOST_CAPPED_SHARE = 0.1
_MOST_UNKNOWN_FATES = 0.05


@RULES.rule("capped mixing", "over 10% of returns during mixing need more fishing than is possible")
def capped_mixing(fit: Fitted) -> Finding | None:
    model, layout = fit.model.with_effects(None), fit.model.layout
    capped, returns = model.project(fit.parameters).capped, model.returns
    if not capped.size:
        return None
    early = ~layout.came_mixed(returns)
    cell = layout.mixing_group[returns.cohort[early]], returns.step[early]
    count, every = returns.count[early][capped[cell]].sum(), returns.count[early].sum()
    said = (
        f"{count:,.0f} of the {every:,.0f} returns during mixing need F × time above "
        f"{MIXING_CAP:g}."
    )
    # One fish in a tiny batch stands for more than the whole batch by chance alone.
    if count < FEW_RETURNS or count <= _MOST_CAPPED_SHARE * every:
        return passed(said)
    cause = "More tags came back than the reporting rate, tag losses and M allow. Check those"
    if fit.plan.settings.mixing_by == "class":
        return caution(said, f"{cause}.")
    return caution(said, changing(f"{cause}, or pool with {{}}.", mixing_by="class"))


@RULES.rule("mixing period", "--mixing auto chose the longest that it tried, and M still moves")
def mixing_period(fit: Fitted) -> Finding | None:
    if (choice := fit.mixing) is None:
        return None
    settings, timing = fit.plan.settings, fit.plan.timing
    test = "AIC" if settings.mixing_test == "aic" else "likelihood ratio"
    said = f"A mixing period of {timing.span(choice.steps)} was chosen by {test}"
    if choice.steps < len(choice.candidates) - 1:
        return passed(f"{said}.")
    if choice.steps and _has_settled(fit, choice.candidates[-2:]):
        return note(f"{said}. It is the longest tried, but the last step hardly moved M.")
    remedy = Remedy("No setting helps, since a longer period would leave no return to fit.")
    asked = count_steps(settings.max_mixing, timing.step, "--max-mixing")
    if choice.steps == asked < timing.steps - 1:
        remedy = changing(max_mixing=asked + 2)
    return caution(f"{said}. It is the longest tried, and M has not settled.", remedy)


def _has_settled(fit: Fitted, last_two: list[TagFit]) -> bool:
    before, after = (
        {
            row.label: row.value(own.fit.parameters)
            for row in rate_quantities(own.model, own.fit.parameters)
        }
        for own in last_two
    )
    return all(
        abs(after[label] - before.get(label, np.inf)) < error / 2
        for label, error, is_m in zip(fit.labels, fit.uncertainty.errors, fit.is_m, strict=True)
        if is_m
    )


@RULES.rule(
    "effort", "returns came when their fishery had no effort", mark="returns without effort"
)
def effort(fit: Fitted) -> Finding | None:
    """A fishery that is misspelt in one row of the table has no effort there, for instance."""
    model = fit.model
    if model.f.effort is None:
        return None
    layout, returns, timing = model.layout, model.returns, fit.plan.timing
    substeps = returns.step[:, None] * timing.substeps + np.arange(timing.substeps)
    contexts = layout.contexts.at[layout.cohorts.timeline[returns.cohort, None], substeps]
    fishery = layout.plan.fisheries.codes(returns.fishery)["fishery"]
    idle = (model.f.effort[contexts, fishery[:, None]] <= NO_EFFORT).all(axis=1)
    idle &= layout.came_mixed(returns)
    if not idle.any():
        return passed("Every return came when its fishery had effort.")
    time, first = layout.contexts.factors["time"], np.argmax(idle)
    return caution(
        f"{returns.count[idle].sum():,.0f} returns came when their fishery had no effort, such as "
        f"{layout.plan.fisheries.labels[fishery[first]]} in "
        f"{time.labels[time.codes[contexts[first, 0]]]}.",
        "No setting helps. Look in the table of effort for a missing row, or a misspelt fishery.",
    )


@RULES.rule("places", "a note: the file has places of recapture, and there is no --movement")
def places(fit: Fitted) -> Finding | None:
    if not has_places(fit.plan.records):
        return None
    if fit.plan.inputs.movement:
        return passed("The places of recapture are used, through the study of movement.")
    return note(
        "The file says where fish were recaptured, and this fit does not use that.", USE_PLACES
    )


@RULES.rule("split", "no time with fish lies on one side of a --split date")
def split(fit: Fitted) -> Finding | None:
    settings, released = fit.plan.settings, fit.plan.records.releases["time"]
    if not fit.plan.formulas.uses("period"):
        return None
    first = released.min()
    end = released.max() if settings.split_by == "release" else fit.plan.timing.end - 1e-6
    outside = [date for date in settings.split if not first < date_span(date, "--split")[0] <= end]
    if not outside:
        return passed("Each period has fish.")
    span = f"from {math.floor(first)} to {math.floor(end)}"
    fault = f"The fish are {span}, so a split at {', '.join(outside)} divides nothing."
    return caution(fault, f"Give --split a date {span}.")


@RULES.rule("fates", "a note: only one fate is recorded, and over 5% of returns have none")
def fates(fit: Fitted) -> Finding | None:
    returns = fit.plan.records.returns
    if "fate" not in returns or returns["fate"].isna().all():
        return None
    known = returns["fate"].dropna().unique()
    unknown = np.average(returns["fate"].isna(), weights=returns["count"])
    if len(known) > 1 or unknown <= _MOST_UNKNOWN_FATES:
        return passed("Both fates are recorded, or nearly all have one.")
    return note(
        f"Every known fate is '{known[0]}', so the {unknown:.0%} of returns with no known fate "
        "count as that too. M is not affected, but deaths from fishing and survival may be wrong.",
        "Write harvested or released for each return whose fate you know.",
        rows=np.array([row.name.startswith("F") for row in fit.quantities]),
        mark="one fate recorded",
    )
