"""The checks on a programme's corrections. Each fault also flags that programme's rows."""

from collections.abc import Callable, Sequence

import numpy as np

from natmort.experiments.conditions.best import (
    CALLED_GOOD,
    COMMONEST,
    GOOD,
    HIGHEST,
    Choice,
    level_effects,
)
from natmort.experiments.conditions.programme import Programme
from natmort.experiments.conditions.settings import ConditionsSettings
from natmort.experiments.conditions.terms import Term, placed
from natmort.inference.intervals import standard_errors
from natmort.inference.result import Check
from natmort.inference.rules import listing
from natmort.inference.verdicts import verdict

# On the logit scale. A level with 200 releases and ten returns has a third of this.
_HUGE_ERROR = 1.5
_MOST_UNMODELLED = 0.25
_MOST_DISPERSION = 2.0
_MOST_OPTIMISM = 0.02


def check_programmes(
    programmes: Sequence[Programme], settings: ConditionsSettings
) -> tuple[list[Check], dict[str, str]]:
    """The checks, and each programme's flag."""
    flags: dict[str, list[str]] = {programme.name: [] for programme in programmes}

    def check(
        name: str, find: Callable[[Programme], str | None], flag: str, fine: str, remedy: str
    ) -> Check:
        faults = []
        for programme in programmes:
            if fault := find(programme):
                faults.append(f"{programme.name}: {fault}" if programme.name else fault)
                flags[programme.name].append(flag)
        return verdict(name, " ".join(faults), fine, remedy)

    checks = [
        check(
            "convergence",
            lambda programme: None if programme.fit.converged else "No optimum was found.",
            "did not converge",
            "Every fit converged.",
            "Raise --min-level and --min-event, or drop --random and --experience.",
        ),
        check(
            "contrast",
            _no_contrast,
            "nothing to compare with",
            "The model has tagging conditions to compare.",
            "Losses common to all releases cannot be seen here. Lower --min-level, or take them "
            "from 'natmort shedding' and fit's --tag-mortality.",
        ),
        check(
            "best levels",
            lambda programme: _guessed_best(programme, settings.min_best),
            "best level assumed",
            "Every best level was named, good, or the highest of the well sampled.",
            "Name the best level with --best COLUMN=LEVEL, or lower --min-best.",
        ),
        check(
            "near ties",
            _near_ties,
            "best level picked from near ties",
            "Picking the highest level biases the correction little.",
            "Name the best level in advance with --best, or raise --min-best.",
        ),
        check(
            "separation",
            _separation,
            "perfect separation",
            "Every level has fish that were returned and fish that were not.",
            "Check those records; merge the level with another, or raise --min-level.",
        ),
        check(
            "confounding",
            _confounding,
            "effects confounded",
            "Every level can be compared with the best.",
            "Levels are compared within events, so they must share some. Merge levels, or use "
            "--random event.",
        ),
        check(
            "modelled share",
            _unmodelled,
            "many releases outside the model",
            f"The model covers at least {1 - _MOST_UNMODELLED:.0%} of the releases.",
            "See left-out.csv. Fill in blanks that mean 'good', or lower --min-level and "
            "--min-event.",
        ),
        check(
            "dispersion",
            _overdispersion,
            "overdispersed",
            f"Returns vary less than {_MOST_DISPERSION:g} times as much as binomial ones would.",
            "The draws were widened to match, but a tagger has no one effect. Try --experience, or "
            "split the programme by period.",
        ),
    ]
    if settings.experience:
        checks.append(
            check(
                "experience",
                _implausible_experience,
                "implausible effect of experience",
                "Returns do not fall as taggers gain experience.",
                "Experience grows with time, so it is easily confused with events and taggers. "
                "Drop --experience, as Peatman et al. (2022) did, or lower --experience-cap.",
            )
        )
    return checks, {name: "; ".join(reasons) for name, reasons in flags.items()}


def effect_errors(programme: Programme, term: Term, block: slice) -> np.ndarray:
    """The standard error of each level's effect, measured from the best level if there is one."""
    contrast = term.basis - programme.best.bases.get(term.name, 0.0)
    covariance = programme.fit.solution.covariance[block, block] * programme.dispersion
    return standard_errors(contrast @ covariance @ contrast.T)


def _named(choice: Choice) -> str:
    return f"{choice.term.name} {choice.label}"


def _no_contrast(programme: Programme) -> str | None:
    tagger = programme.model.term("tagger")
    if tagger is not None and len(tagger.labels) == 1:
        return f"Only tagger {tagger.labels[0]} is modelled, so nothing is corrected for tagger."
    if all(len(choice.family) == 1 for choice in programme.best.choices):
        return "No condition with two levels is in the model, so nothing is corrected for."
    return None


def _guessed_best(programme: Programme, min_best: int) -> str | None:
    faults = []
    for choice in programme.best.choices:
        if choice.how == COMMONEST:
            name = choice.term.name
            lack = f"has {min_best:,} releases" if name in ("tagger", "station") else f"is '{GOOD}'"
            faults.append(f"No {name} {lack}, so the commonest, {choice.label}, was taken as best.")
        elif choice.how == CALLED_GOOD and (better := _clearly_better(programme, choice)):
            faults.append(f"Fish of {choice.term.name} {better} came back more often than good.")
    return " ".join(faults)


def _clearly_better(programme: Programme, choice: Choice) -> str | None:
    block = next(block for term, block in placed(programme.model.terms) if term is choice.term)
    effects = choice.term.basis @ programme.fit.solution.coefficients[block]
    lead = effects - effects[choice.level] - 3 * effect_errors(programme, choice.term, block)
    return str(choice.term.labels[lead.argmax()]) if lead.max() > 1e-9 else None


def selection_bias(programme: Programme) -> float:
    """Roughly the share by which the correction is too low, since the highest effect is lucky.

    This is the bootstrap's bias: how far, on average, a draw's highest rival is above the chosen.
    """
    model, solution = programme.model, programme.fit.solution
    released = model.counts("released")
    _, coefficients = solution.sample(1000, np.random.default_rng(0), programme.dispersion)
    drawn = level_effects(model, coefficients)
    optimism = 0.0
    for choice in (choice for choice in programme.best.choices if choice.how == HIGHEST):
        effects = drawn[choice.term.name]
        luck = effects[choice.rivals].max(axis=0) - effects[choice.level]
        optimism += luck.mean() * choice.term.totals(released)[choice.family].sum() / released.sum()
    return float(optimism * (1 - model.counts("returned").sum() / released.sum()))


def _near_ties(programme: Programme) -> str | None:
    # With an effect that is hardly known, the confounding check says more.
    if _confounding(programme) or _separation(programme):
        return None
    bias = selection_bias(programme)
    if bias <= _MOST_OPTIMISM:
        return None
    picked = [_named(choice) for choice in programme.best.choices if len(choice.rivals) > 1]
    return (
        f"The lead of {listing(picked)} is partly luck, which makes the correction about "
        f"{bias:.0%} too low."
    )


def _separated(programme: Programme, term: Term) -> np.ndarray:
    released, returned = (term.totals(programme.model.counts(x)) for x in ("released", "returned"))
    return (returned == 0) | (returned == released)


def _factors(programme: Programme) -> list[tuple[Term, slice]]:
    terms = placed(programme.model.terms)
    return [
        pair for pair in terms if pair[0].name in programme.best.bases and not pair[0].is_spline
    ]


def _separation(programme: Programme) -> str | None:
    terms = [term for term, _ in _factors(programme)] + [programme.model.event]
    levels = [f"{x.name} {label}" for x in terms for label in x.labels[_separated(programme, x)]]
    return f"All fish or none were returned for {listing(levels)}." if levels else None


def _confounding(programme: Programme) -> str | None:
    levels = []
    for term, block in _factors(programme):
        vague = (effect_errors(programme, term, block) > _HUGE_ERROR) & ~_separated(programme, term)
        levels += [f"{term.name} {label}" for label in term.labels[vague]]
    return f"These cannot be compared with the best: {listing(levels)}." if levels else None


def _implausible_experience(programme: Programme) -> str | None:
    solution = programme.fit.solution
    for term, block in placed(programme.model.terms):
        if term.name == "experience":
            effects = term.basis @ solution.coefficients[block]
            lowest = int(np.argmax(np.maximum.accumulate(effects) - effects))
            peak = int(np.argmax(effects[: lowest + 1]))
            contrast = term.basis[peak] - term.basis[lowest]
            variance = contrast @ solution.covariance[block, block] @ contrast
            error = np.sqrt(variance * programme.dispersion)
            # Either clearly a fall, or so large that it matters although it is unsure.
            if effects[peak] - effects[lowest] > np.clip(2 * error, 0.1, 0.3):
                return (
                    f"Returns fall as experience grows from {term.labels[peak]:,.0f} to "
                    f"{term.labels[lowest]:,.0f} fish."
                )
    return None


def _unmodelled(programme: Programme) -> str | None:
    model = programme.model
    share = 1 - model.counts("released").sum() / model.cells["released"].sum()
    fault = f"{share:.0%} of the releases are outside the model, and take a median or a mean."
    return fault if share > _MOST_UNMODELLED else None


def _overdispersion(programme: Programme) -> str | None:
    fault = f"Taggers' returns vary between events {programme.dispersion:.1f} times too much."
    return fault if programme.dispersion > _MOST_DISPERSION else None
