"""The findings, notes and methods of a `conditions` result."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from natmort.experiments.assumptions import from_setting, of_method
from natmort.experiments.conditions.best import COMMONEST, NAMED
from natmort.experiments.conditions.programme import Programme
from natmort.experiments.conditions.selection import FOLDS
from natmort.experiments.conditions.settings import ConditionsSettings
from natmort.experiments.conditions.terms import placed
from natmort.inference.result import CHOSEN, GIVEN, Assumption

REFERENCES = (
    "Peatman, T., Scutt Phillips, J., Potts, J. and Nicol, S. (2022). Analysis of tagging data for "
    "the 2022 skipjack tuna assessment: corrections for tagging conditions. "
    "WCPFC-SC18-2022/SA-IP-20.",
    "Wood, S.N. (2011). Fast stable restricted maximum likelihood and marginal likelihood "
    "estimation of semiparametric generalized linear models. Journal of the Royal Statistical "
    "Society B 73, 3–36.",
)


def _in(programme: Programme) -> str:
    return f" in {programme.name}" if programme.name else ""


def findings(
    estimates: pd.DataFrame,
    corrections: pd.DataFrame,
    by: Sequence[str],
    programmes: Sequence[Programme],
    lenders: Mapping[str, str],
) -> tuple[str, ...]:
    overall = estimates.iloc[0]
    change = 1 - overall["estimate"]
    said = [
        f"The overall correction is {overall['estimate']:.3f} (95% interval {overall['lower']:.3f} "
        f"to {overall['upper']:.3f}): releases count for {abs(change):.1%} "
        f"{'fewer' if change >= 0 else 'more'} than if all had been tagged under the best "
        "conditions. Losses under those conditions come on top of this."
    ]
    if len(corrections) > 2:
        tail, share = (0.05, "nine in ten") if len(corrections) >= 20 else (0.0, "all")
        low, high = np.quantile(corrections["estimate"], [tail, 1 - tail])
        said.append(
            f"Of {len(corrections):,} groups by {', '.join(by)}, {share} have a correction from "
            f"{low:.2f} to {high:.2f}."
        )
    for programme in programmes:
        chosen = [row["dropped"] for row in programme.selection if row["chosen"]]
        if chosen:
            outcome = f"dropped {', '.join(chosen[:-1])}" if chosen[:-1] else "kept every term"
            said.append(f"Backward selection{_in(programme)} {outcome}.")
    said += [f"{name} borrows the correction of {lender}." for name, lender in lenders.items()]
    return tuple(said)


def assumptions(
    programmes: Sequence[Programme], settings: ConditionsSettings
) -> tuple[Assumption, ...]:
    best = [
        Assumption(
            f"best {one.term.name}{_in(programme)}",
            f"{one.label} ({one.how})",
            GIVEN if one.how == NAMED else CHOSEN,
        )
        for programme in programmes
        for one in programme.best.choices
    ]
    return (
        *best,
        from_setting(settings, "min_level", "smallest level", f"{settings.min_level:,} releases"),
        from_setting(settings, "min_event", "smallest event", f"{settings.min_event:,} releases"),
        of_method("poor conditions", "lose fish or tags at once, and change nothing later"),
    )


def notes(programmes: Sequence[Programme], some_unmodelled: bool) -> list[str]:
    said = []
    if some_unmodelled:
        said.append(
            "Releases outside the fit are still corrected: an event or tagger takes the typical "
            "effect, and a fish with another unmodelled value takes its event's mean correction."
        )
    for programme in programmes:
        model, solution = programme.model, programme.fit.solution
        said.append(
            f"The model{_in(programme)} is {_formula(programme)}, fitted to "
            f"{model.counts('released').sum():,.0f} releases in {len(model.event.labels):,} events."
        )
        precisions = {"event": solution.event_penalty} if model.random_events else {}
        precisions |= {
            term.name: solution.penalty[block][0]
            for term, block in placed(model.terms)
            if term.shrunk and not term.is_spline
        }
        if precisions:
            sds = " and ".join(f"{value**-0.5:.2f} for {x}" for x, value in precisions.items())
            said.append(f"The sd of the random intercepts{_in(programme)} is {sds}.")
        if programme.dispersion > 1:
            said.append(
                f"Taggers' returns{_in(programme)} vary between events {programme.dispersion:.2f} "
                "times as much as binomial ones, and the draws are widened to match."
            )
    return said


def _formula(programme: Programme) -> str:
    names = ["random event" if programme.model.random_events else "event"]
    for term in programme.model.terms:
        if term.is_spline:
            names.append(f"a spline of {term.name}")
        elif term.parent is not None:
            names.append(f"{term.name} within vessel")
        elif len(term.labels) > 1:
            names.append(f"random {term.name}" if term.shrunk else term.name)
    return " + ".join(names)


def methods(
    programmes: Sequence[Programme], lenders: Mapping[str, str], settings: ConditionsSettings
) -> str:
    said = [
        "Releases were corrected for tagging conditions as by Peatman et al. (2022). Taggers and "
        f"other levels with under {settings.min_level:,} releases, then events with under "
        f"{settings.min_event:,} releases or no return, were left out of a logistic regression of "
        "return, whose penalties were chosen by REML (Wood 2011)."
    ]
    if settings.select != "none":
        by = "AIC" if settings.select == "aic" else f"{FOLDS}-fold cross-validated deviance"
        said.append(f"Terms were chosen by backward selection on {by}.")
    for programme in programmes:
        best = ", ".join(f"{one.term.name} {one.label}" for one in programme.best.choices)
        said.append(
            f"The terms{_in(programme)} were {_formula(programme)}"
            + (f", and the best conditions were {best}." if best else ".")
        )
    if settings.experience:
        cap = f", capped at {settings.experience_cap:,.0f}" if settings.experience_cap else ""
        said.append(
            "Experience was the mean of a tagger's cumulative releases before and after the "
            f"event{cap}; the best tagger was taken at their average effect of experience."
        )
    said.append(
        "A fish's correction was its probability of return over that under the best conditions, "
        "with event and length unchanged, and corrections were averaged by releases. Unmodelled "
        "events and taggers took the median effect, or zero where effects were random."
    )
    said += [f"{name} took the overall correction of {lender}." for name, lender in lenders.items()]
    widened = ", widened for overdispersion" * any(one.dispersion > 1 for one in programmes)
    said.append(
        f"Intervals are from {settings.draws:,} normal draws of the coefficients{widened}, with "
        "the best levels held fixed."
    )
    if any(own.how == COMMONEST for one in programmes for own in one.best.choices):
        said.append("But where the commonest tagger or station stood in, half took their highest.")
    if settings.study:
        said.append(
            f"Bias and coverage were measured in {settings.study:,} simulations from a model of "
            "event, tagger and station, as the fish were tagged and with taggers shuffled."
        )
    return " ".join(said)
