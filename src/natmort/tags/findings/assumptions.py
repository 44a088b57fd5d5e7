"""The values that decide a tag fit's M, and who chose each."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from natmort.biology.sexes import BOTH
from natmort.data.records import RELEASED
from natmort.data.steps import last_label
from natmort.data.times import time_labels
from natmort.inference.formula import formula_text
from natmort.inference.result import CHOSEN, Assumption
from natmort.inference.rules import listing
from natmort.inputs.by_level import ByLevel
from natmort.inputs.growth import Growth
from natmort.tags.estimate import TagFit
from natmort.tags.findings.summaries import ADULT_SHARE
from natmort.tags.planning.calendar import Calendar
from natmort.tags.planning.sexes import SEX

_MONTHS = pd.date_range("2001", periods=12, freq="MS").month_name()
_LOSSES = {
    "shedding": "tags shed at release",
    "shedding_rate": "tags shed a year",
    "tag_mortality": "deaths from tagging",
}


def assumptions(found: TagFit) -> tuple[Assumption, ...]:
    plan, inputs, timing = found.plan, found.model.inputs, found.plan.timing

    def said(name: str, value: str, *settings: str) -> Assumption:
        sources = [plan.given_by[own] for own in settings if own in plan.given_by]
        return Assumption(name, value, sources[0] if sources else CHOSEN)

    listed = [said("reporting", _with_error(inputs.reporting), "reporting")]
    if plan.grows:
        for sex, growth in inputs.growths.items():
            name = "growth" if sex == BOTH else f"{sex} growth"
            exact = "" if name in inputs.sources else ", taken as exact"
            listed.append(said(name, f"{_curve(growth)}{exact}", name.replace(" ", "_")))
        if inputs.sexes and not inputs.sexes.has_common:
            who = (
                "fish of unknown sex" if SEX in plan.columns else "with no sex at release, all fish"
            )
            listed.append(said("sexes", f"{who} are half female, and half male"))
    if "age" in plan.measured and (plan.records.releases["age"].dropna() % 1 == 0).all():
        listed.append(said("ages at release", "whole years, taken as exact on the day of tagging"))
    losses = {name: own for name, own in inputs.losses.parts.items() if own.value.any()}
    listed += [
        said(_LOSSES[name], _with_error(own), name, "shedding") for name, own in losses.items()
    ]
    if inputs.conditions:
        listed.append(said("tagging conditions", "releases are corrected", "corrections"))
    elif not losses and plan.records.corrected:
        listed.append(
            Assumption("tag loss", "only what the releases were corrected for", "from the file")
        )
    elif not losses:
        whose = " among larger fish" if found.model.loss else ""
        listed.append(said("tag loss", f"no shedding, and no deaths from tagging{whose}", *_LOSSES))
    usual = ", as is usual for a recovery matrix" * plan.records.recovery_matrix
    unmixed = found.model.layout.cohorts.mixing_steps.any()
    if plan.settings.mixing == "auto":
        listed.append(Assumption("mixing", f"{mixing_in_words(found)}, from the returns", CHOSEN))
    else:
        listed.append(said("mixing", mixing_in_words(found) + usual * (not unmixed), "mixing"))
    if timing.first_step < 1 or timing.resolution == timing.step:
        share = f"{timing.first_step:.2g} of the first {timing.step}"
        when = (
            f"at the start of a {timing.step}"
            if timing.first_step == 1
            else f"spread evenly, so at liberty for {share}"
        )
        listed.append(said("releases", when + usual * (timing.first_step == 1), "first_step"))
    listed += [
        said("fish followed for", timing.span(timing.steps), "follow"),
        said("returns complete to", plan.settings.last or last_label(timing), "last"),
        Assumption("fish that leave the fishery", "count as dead", CHOSEN),
        Assumption("model", _model(found), _who_gave_the_model(plan.given_by)),
    ]
    if plan.joined:
        said_of = f"{formula_text(plan.joined)}, since the returns show it and it moves M"
        listed.append(Assumption("added to F", said_of, CHOSEN))
    listed += _of_calendar(plan.calendar) + _of_sizes(found)
    if inputs.selectivity:
        listed.append(said("selectivity", "known exactly, and not estimated", "selectivity"))
    if inputs.movement:
        listed.append(
            said("movement", "each event's F follows its exposure to fishing", "movement")
        )
    if RELEASED in plan.fisheries.fates:
        listed.append(said("hooking mortality", _hooking(*inputs.hooking), "hooking_mortality"))
    if len(plan.fisheries.fates) > 1 and "fate" not in inputs.reporting.by:
        listed.append(said("kept and released fish", "are reported alike"))
    if plan.fisheries.fates and plan.records.returns["fate"].hasnans:
        returns = plan.records.returns
        unknown = np.average(returns["fate"].isna(), weights=returns["count"])
        listed.append(said("unknown fates", f"{unknown:.0%} of returns, split like the known ones"))
    if inputs.prior:
        prior = f"{inputs.prior.median:.3g} (log sd {inputs.prior.log_sd:.2g})"
        if inputs.prior_curve and (ages := inputs.prior_curve.scale_ages):
            span = " to ".join(dict.fromkeys(f"{age:g}" for age in ages))
            by = (
                "length-inverse"
                if getattr(inputs.prior_curve, "weight", None) is None
                else "lorenzen"
            )
            prior += f" at age {span}, and by its {by} curve at other sizes"
        if plan.spreads_prior and not found.model.m.two_stage:
            at = f"{ADULT_SHARE * inputs.curve.linf:.3g} cm, 0.75 of L∞, as maturity is not known"
            prior += ", put on " + (
                "the mean over mature ages" if inputs.maturity else f"M at {at}"
            )
        listed.append(said("prior on adult M", prior, "prior"))
    return tuple(listed)


def _of_calendar(calendar: Calendar | None) -> list[Assumption]:
    listed = []
    if calendar and calendar.has_season:
        shares = calendar.by_month / 12
        # The shortest run of months that holds nearly all the fishing.
        held = np.cumsum([np.roll(shares, -first) for first in range(12)], axis=1)
        lengths = (held < 0.95).sum(axis=1)
        first = int(np.lexsort((-held[:, lengths.min()], lengths))[0])
        months = dict.fromkeys(_MONTHS[(first + own) % 12] for own in (0, lengths[first]))
        said = f"{held[first, lengths[first]]:.0%} of fishing is in {' to '.join(months)}"
        if lengths[first] > 9:
            said = f"fishing peaks in {_MONTHS[shares.argmax()]}"
        listed.append(Assumption("season", f"{said}, from the dates of the returns", CHOSEN))
    if calendar and calendar.closures:
        ends = np.array(calendar.closures) + np.array([1, -1]) / 24
        spans = [" to ".join(dict.fromkeys(time_labels(own, "month"))) for own in ends]
        listed.append(Assumption("no fishing", f"{listing(spans)}, as no tag came back", CHOSEN))
    return listed


def _of_sizes(found: TagFit) -> list[Assumption]:
    listed, knots = [], found.plan.knots.get("length")
    if knots and found.model.m.walk and found.model.m.is_length_inverse:
        sizes = "{:.3g} to {:.3g} cm".format(*knots.tagged)
        shape = f"about 1/length, which decides it outside the sizes tagged, {sizes}"
        listed.append(Assumption("shape of M", shape, found.plan.given_by.get("m", CHOSEN)))
    if knots and found.model.loss:
        median = knots.places[knots.centre]
        loss = f"estimated for fish under {median:.3g} cm, beyond any that all sizes share"
        listed.append(Assumption("loss at tagging", loss, CHOSEN))
    return listed


def _hooking(share: float, se: float) -> str:
    if not share:
        return "none: every fish that is let go survives"
    return f"{share:.3g}" + (f" (se {se:.2g})" if se else ", taken as exact")


def mixing_in_words(found: TagFit) -> str:
    timing, steps = found.plan.timing, found.model.layout.cohorts.mixing_steps
    if steps.min() < steps.max():
        return f"{steps.min()} to {timing.span(int(steps.max()))}, by event"
    return timing.span(int(steps[0])) if steps[0] else "none"


def _with_error(given: ByLevel) -> str:
    if given.values.is_exact:
        return f"{given.in_words()}, taken as exact"
    if given.by:
        return f"{given.in_words()}, with errors"
    return f"{given.in_words()} (se {np.sqrt(given.values.covariance[0, 0]):.2g})"


def _curve(growth: Growth) -> str:
    k = getattr(growth.curve, "k", None)
    return f"L∞ {growth.curve.linf:.4g} cm" + (f", K {k:.3g} a year" if k else ", from a table")


def _who_gave_the_model(given_by: Mapping[str, str]) -> str:
    m, f = (given_by.get(name, CHOSEN) for name in ("m", "f"))
    return m if m == f else f"M {m}, F {f}"


def _model(found: TagFit) -> str:
    formulas = found.plan.formulas
    text = f"M ~ {formula_text(formulas.m)}, F ~ {formula_text(formulas.f)}"
    return text + ", event effects" * bool(found.effects)
