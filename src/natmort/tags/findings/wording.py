"""How a tag fit was made, in words: its caveats, and a methods paragraph."""

import re

import numpy as np

from natmort.biology.sexes import BOTH
from natmort.inference.formula import formula_text
from natmort.tags.estimate import TagFit
from natmort.tags.findings.assumptions import mixing_in_words
from natmort.tags.findings.joining import AdultPrior
from natmort.tags.findings.uncertainty import Uncertainty
from natmort.tags.prediction.event_effects import EXCESS_SD, FADING
from natmort.tags.prediction.spline import KNOTS

HAMPTON = (
    "Hampton, J. (2000). Natural mortality rates in tropical tunas: size really does matter. "
    "Canadian Journal of Fisheries and Aquatic Sciences 57: 1002-1010."
)
PEATMAN = (
    "Peatman, T., Vincent, M.T., Scutt Phillips, J. and Nicol, S. (2022). Times are changing, but "
    "has natural mortality? Estimation of mortality rates for tropical tunas in the western and "
    "central Pacific Ocean. Fisheries Research 256: 106463."
)
HILLARY = (
    "Hillary, R.M. and Eveson, J.P. (2015). Length-based Brownie mark-recapture models: derivation "
    "and application to Indian Ocean skipjack tuna. Fisheries Research 163: 141-151."
)
JIANG = (
    "Jiang, H., Pollock, K.H., Brownie, C., Hoenig, J.M., Latour, R.J., Wells, B.K. and Hightower, "
    "J.E. (2007). Tag return models allowing for harvest and catch and release: evidence of "
    "environmental and management impacts on striped bass fishing and natural mortality rates. "
    "North American Journal of Fisheries Management 27: 387-396."
)
HOENIG = (
    "Hoenig, J.M., Barrowman, N.J., Pollock, K.H., Brooks, E.N., Hearn, W.S. and Polacheck, T. "
    "(1998). Models for tagging data that allow for incomplete mixing of newly tagged animals. "
    "Canadian Journal of Fisheries and Aquatic Sciences 55: 1477-1483."
)


def caveats(found: TagFit) -> list[str]:
    plan, inputs = found.plan, found.model.inputs
    used = {
        "reporting": True,
        "growth": plan.grows,
        "shedding": inputs.losses.sheds,
        "tag mortality": inputs.losses.tag_mortality.value.any(),
    }
    exact = [name for name, is_used in used.items() if is_used and name not in inputs.sources]
    notes, flags = [], [f"--{name}-se".replace(" ", "-") for name in exact]
    if exact:
        notes.append(
            f"The intervals take {_and(exact)} as known exactly. To carry that uncertainty, give "
            f"{_and(flags)}, or a side study's result."
        )
    if not (
        used["shedding"] or used["tag mortality"] or plan.records.corrected or inputs.conditions
    ):
        fish = "fish of the median size" if found.model.loss else "fish"
        notes.append(
            f"No tag is taken to be shed, nor any {fish} killed by tagging; such losses inflate M."
        )
    return [*notes, "Fish that leave the fishery for good count as dead, so M includes emigration."]


def _and(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def methods(
    found: TagFit, sure: Uncertainty, adult: AdultPrior | None
) -> tuple[str, tuple[str, ...]]:
    """The paragraph, and the works that it cites."""
    sentences = [_model(found), _time(found), _losses(found), _fitting(found)]
    if adult is not None:
        at = f" at {length:g} cm" if (length := adult.quantity.columns.get("length")) else ""
        sentences.append(
            f"A lognormal prior from life history was placed on adult M{at}, and weighted against "
            "the uncertainty of the tags' own estimate."
        )
    text = " ".join([*sentences, _intervals(found, sure)])
    works = {"Hampton": HAMPTON, "Hillary": HILLARY, "Hoenig": HOENIG, "Peatman": PEATMAN}
    works["Jiang"] = JIANG
    return text, tuple(work for author, work in works.items() if author in text)


def _model(found: TagFit) -> str:
    plan, inputs = found.plan, found.model.inputs
    returned, released = found.model.returns.count.sum(), plan.records.releases["count"].sum()
    if not plan.settings.has_paths:
        model = "a length-based Brownie model (Hillary and Eveson 2015; Peatman et al. 2022)"
    elif plan.by_length or plan.by_age:
        model = "a tag attrition model (Hampton 2000)"
    else:
        model = "an instantaneous-rates tag model (Hoenig et al. 1998)"
    text = (
        f"Natural mortality (M) and fishing mortality (F) were estimated from {returned:,.0f} "
        f"returns of {released:,.0f} tagged fish with {model}, with log M ~ "
        f"{formula_text(plan.formulas.m)} and log F ~ {formula_text(plan.formulas.f)}."
    )
    for name, classes, unit in (
        ("Size", plan.stages.sizes, "cm"),
        ("Age", plan.stages.ages, "years"),
    ):
        if classes.edges:
            text += (
                f" {name} classes were divided at {_and([f'{x:g}' for x in classes.edges])} {unit}."
            )
    if plan.by_length:
        curves = [
            _rounded(own.curve.text) + ("" if sex == BOTH else f" for {sex}s")
            for sex, own in inputs.growths.items()
        ]
        text += f" Fish grew along the curve {_and(curves)} (L∞ in cm, K per year)"
        spread = inputs.linf_sd
        if not plan.settings.has_paths:
            sd = plan.settings.transition_sd
            how = f"sd {sd} cm" if sd else f"an sd of {spread:.3g} cm in L∞"
            text += f", by a normal transition matrix with {how}."
        else:
            text += (
                f", with individual L∞ normal with sd {spread:.3g} cm."
                if spread
                else ", all alike."
            )
    for rate, ranges in (("M", plan.settings.share_m), ("F", plan.settings.share_f)):
        if ranges and (found.model.m if rate == "M" else found.model.f).shared:
            text += f" Classes within {_and(list(ranges))} shared one {rate}."
    if plan.settings.selectivity_peak is not None:
        text += f" No class had more F than that containing {plan.settings.selectivity_peak:g}."
    if plan.formulas.uses("period"):
        by = "release date" if plan.settings.split_by == "release" else "the calendar"
        text += f" Periods were split at {_and(list(plan.settings.split))}, by {by}."
    return text


def _rounded(text: str) -> str:
    return re.sub(r"\d+\.\d{5,}", lambda number: f"{float(number[0]):.5g}", text)


def _time(found: TagFit) -> str:
    timing, settings = found.plan.timing, found.plan.settings
    text = f"Fish were followed for {timing.span(timing.steps)}"
    text += (
        f", with {timing.first_step:.2g} of the first at liberty." if timing.first_step < 1 else "."
    )
    if found.plan.mixing_steps.any():
        shared = "event and release class" if settings.mixing_by == "class" else "cohort"
        how = "estimated from" if found.effects and shared != "cohort" else "solved to match"
        text += (
            f" In a mixing period of {mixing_in_words(found)}, F was {how} the returns of each "
            f"{shared} (Hampton 2000)."
        )
    else:
        text += " They were taken to mix at once."
    if settings.mixing == "auto":
        test = "AIC" if settings.mixing_test == "aic" else "likelihood ratio"
        text += f" That period was chosen by {test}."
    return text


def _losses(found: TagFit) -> str:
    inputs = found.model.inputs
    forms = {
        "reporting": "The reporting rate was {}",
        "shedding": "the share of tags shed at release was {}",
        "tag_mortality": "the share of fish that died of tagging was {}",
        "shedding_rate": "the yearly rate of tag loss was {}",
    }
    given = {form: inputs.by_level(name) for name, form in forms.items()}
    parts = [form.format(own.in_words()) for form, own in given.items() if own.value.any()]
    if inputs.losses.counts_tags:
        parts.append("a fish with several tags was lost only when all of them were")
    if inputs.conditions:
        parts.append("releases were corrected for tagging conditions")
    text = "; ".join(parts) + "."
    if len(found.plan.fisheries.fates) > 1:
        text += (
            " F was split between harvest and the removal of tags from fish that were let go, "
            f"of which a share of {inputs.hooking[0]:g} died (Jiang et al. 2007)."
        )
    return text


def _fitting(found: TagFit) -> str:
    text = {
        "quasi-poisson": f"Returns were quasi-Poisson, with dispersion {found.dispersion:.3g}.",
        "negbin": f"Returns were negative binomial, with dispersion {found.dispersion:.3g}.",
        "multinomial": "Each cohort's returns were multinomial.",
    }[found.fit.problem.likelihood]
    if found.effects:
        lasting, fading, own, survivors = np.sqrt(found.effects.variances)
        text += (
            " After mixing, each event's log F had random effects that lasted, that faded by a "
            f"factor of {FADING:g} a quarter, and that belonged to one step, with sds of "
            f"{lasting:.2f}, {fading:.2f} and {own:.2f}. The log of its number of survivors "
            f"had one with sd {survivors:.2f}. These were estimated by restricted maximum "
            "likelihood. All "
            f"events shared a fading excess of log F, estimated as {found.excess:.2f} "
            f"under a Normal(0, sd {EXCESS_SD:g}) prior."
        )
    if found.model.m.spline:
        text += (
            f" Log M was a natural cubic spline with {KNOTS} knots, whose penalty on bends was "
            "estimated."
        )
    if found.model.m.walk:
        about = "-log length plus " if found.model.m.is_length_inverse else ""
        text += f" Log M was {about}a random walk, on knots 12% apart in length."
    if found.model.f.walk:
        text += " Log F was a random walk whose slope walked too, so that F was free to fall."
    if found.model.inputs.selectivity:
        text += " F had a known selectivity."
    if found.model.loss:
        text += (
            " A loss at tagging, which grew as fish were smaller than the median, was estimated."
        )
    if found.model.inputs.movement:
        text += " Each event's F was multiplied by its exposure, from a study of movement."
    kinds = set(found.fit.problem.penalty.kinds)
    if "time" in kinds:
        text += (
            " Time effects were penalised as Normal(0, 1), and F by class is for the average time."
        )
    if "class" in kinds:
        text += " Log rates of neighbouring classes followed a random walk with sd 1."
    if found.model.m.two_stage and found.model.m.two_stage.first_mature_kg:
        text += " Juvenile M had a prior from the weight at first maturity."
    return text


def _intervals(found: TagFit, sure: Uncertainty) -> str:
    settings = found.plan.settings
    drawn = f"the {sure.events} tagging events" if settings.resample == "event" else "the fish"
    how = {
        "jackknife": f"a one-step jackknife over the {sure.events} tagging events, "
        "with t quantiles on each estimate's effective degrees of freedom",
        "bootstrap": f"the percentiles of {settings.replicates:,} bootstrap resamples of {drawn}"
        + ", widened for their effective degrees of freedom" * (settings.resample == "event"),
        "profile": "likelihood profiles",
        "hessian": "the Hessian",
        "scaled hessian": "the Hessian scaled by the dispersion",
    }[sure.method]
    sources = list(found.model.inputs.sources)
    carried = (
        "drawn in each replicate" if sure.method == "bootstrap" else "added by the delta method"
    )
    inputs = f" Uncertainty in {_and(sources)} was {carried}." if sources else ""
    if sure.method not in ("bootstrap", "profile"):
        how += (
            ", on the log scale"
            if settings.log_intervals
            else (
                ". Those of M are on the natural scale and cut at zero, and nearer the log scale "
                "as "
                "far as penalties and priors decide M"
            )
        )
    return f"The 95% intervals are from {how}.{inputs}"
