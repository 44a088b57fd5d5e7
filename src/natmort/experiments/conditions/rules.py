"""The rules on one programme's corrections."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from natmort.experiments.conditions.best import (
    CALLED_GOOD,
    COMMONEST,
    HIGHEST,
    Choice,
    level_effects,
)
from natmort.experiments.conditions.programme import Programme
from natmort.experiments.conditions.terms import Term, placed
from natmort.inference.intervals import standard_errors
from natmort.inference.rules import Finding, Rulebook, caution, changing, listing, note, passed

# On the logit scale. A level with 200 releases and ten returns has a third of this.
_HUGE_ERROR = 1.5
_MOST_UNMODELLED = 0.25
# A share of the correction, or of the releases, that is too small to move M.
_NEGLIGIBLE = 0.02
_ALWAYS_MATTER = ("reward", "tag_type", "tags_released", "region", "sex")


@dataclass(frozen=True)
class Corrections:
    programme: Programme
    # Of the programme's overall correction, as a share of it.
    error: float
    # Each other column that one of the conditions wholly decides, with that condition.
    inseparable: Sequence[tuple[str, str]]


RULES = Rulebook[Corrections]()


def effect_errors(programme: Programme, term: Term, block: slice) -> np.ndarray:
    """The standard error of each level's effect, measured from the best level if there is one."""
    contrast = term.basis - programme.best.bases.get(term.name, 0.0)
    covariance = programme.fit.solution.covariance[block, block] * programme.dispersion
    return standard_errors(contrast @ covariance @ contrast.T)


@RULES.rule("contrast", "there is one tagger, or nothing with two levels")
def contrast(corrections: Corrections) -> Finding:
    programme = corrections.programme
    tagger = programme.model.term("tagger")
    remedy = (
        "Losses common to all releases cannot be seen here. Lower --min-level, or take them from "
        "'natmort shedding' and fit's --tag-mortality."
    )
    if all(len(choice.family) == 1 for choice in programme.best.choices):
        return note("No condition in the model has two levels, so nothing is corrected.", remedy)
    if tagger is not None and len(tagger.labels) == 1:
        return note(f"Only tagger {tagger.labels[0]} is modelled, so none is corrected.", remedy)
    return passed("The model has tagging conditions to compare.")


@RULES.rule("best levels", "a best level was assumed, or another beats it", mark="best in doubt")
def best_levels(corrections: Corrections) -> Iterator[Finding]:
    programme = corrections.programme
    assumed = [own for own in programme.best.choices if own.how in (COMMONEST, CALLED_GOOD)]
    beaten = [(own, better) for own in assumed if (better := _clearly_better(programme, own))]
    for choice, better in beaten:
        name = choice.term.name
        named = f"{programme.name}:{name}={better}" if programme.name else f"{name}={better}"
        yield caution(
            f"Fish of {name} {better} came back clearly more often than those of {choice.label}, "
            "which was taken as best. So the corrections may be too high.",
            changing("Give {}.", best=[named])
            if choice.how == COMMONEST
            else "No setting helps. Check how those fish were recorded.",
        )
    if beaten:
        return
    if guessed := [f"{own.term.name} {own.label}" for own in assumed if own.how == COMMONEST]:
        yield note(
            f"The commonest was taken as best, and none clearly beats it: {listing(guessed)}.",
            "Name the best level with --best COLUMN=LEVEL, or lower --min-best.",
        )
    else:
        yield passed("Every best level was named, good, or the highest of the well sampled.")


def _clearly_better(programme: Programme, choice: Choice) -> str | None:
    block = next(block for term, block in placed(programme.model.terms) if term is choice.term)
    effects = choice.term.basis @ programme.fit.solution.coefficients[block]
    lead = effects - effects[choice.level] - 3 * effect_errors(programme, choice.term, block)
    best = choice.family[lead[choice.family].argmax()]
    return str(choice.term.labels[best]) if lead[best] > 1e-9 else None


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


@RULES.rule("near ties", "the best level's lead is partly luck", mark="best picked from near ties")
def near_ties(corrections: Corrections) -> Finding | None:
    programme = corrections.programme
    # With an effect that is hardly known, another rule says more.
    if _levels_where(programme, _vague)[0] or _levels_where(programme, _separated)[0]:
        return None
    if (bias := selection_bias(programme)) <= _NEGLIGIBLE:
        return passed("Picking the highest level biases the correction little.")
    picked = [
        f"{own.term.name} {own.label}" for own in programme.best.choices if len(own.rivals) > 1
    ]
    outcome = caution if bias > corrections.error else note
    return outcome(
        f"The lead of {listing(picked)} is partly luck, which makes the correction about "
        f"{bias:.0%} too low.",
        "Name the best level in advance with --best, or raise --min-best.",
    )


def _separated(programme: Programme, term: Term) -> np.ndarray:
    released, returned = (term.totals(programme.model.counts(x)) for x in ("released", "returned"))
    return (returned == 0) | (returned == released)


def _vague(programme: Programme, term: Term) -> np.ndarray:
    block = next(block for own, block in placed(programme.model.terms) if own is term)
    return (effect_errors(programme, term, block) > _HUGE_ERROR) & ~_separated(programme, term)


def _levels_where(
    programme: Programme, holds: Callable[[Programme, Term], np.ndarray]
) -> tuple[list[str], bool]:
    """Some levels of the conditions, and whether enough rests on them to move the correction."""
    names, fish, released = [], 0.0, programme.model.counts("released")
    for choice in programme.best.choices:
        term = choice.term
        levels = choice.family[holds(programme, term)[choice.family]]
        names += [f"{term.name} {label}" for label in term.labels[levels]]
        fish += term.totals(released)[choice.family if choice.level in levels else levels].sum()
    return names, bool(fish > _NEGLIGIBLE * released.sum())


@RULES.rule("separation", "all or none of a level's fish came back", mark="perfect separation")
def separation(corrections: Corrections) -> Finding:
    levels, weighty = _levels_where(corrections.programme, _separated)
    if not levels:
        return passed("Every level has fish that were returned and fish that were not.")
    return (caution if weighty else note)(
        f"All fish or none were returned for {listing(levels)}.",
        "Check those records; merge the level with another, or raise --min-level.",
    )


@RULES.rule("confounding", "a level shares too few events with the best", mark="effects confounded")
def confounding(corrections: Corrections) -> Finding:
    levels, weighty = _levels_where(corrections.programme, _vague)
    if not levels:
        return passed("Every level can be compared with the best.")
    return (caution if weighty else note)(
        f"These cannot be compared with the best: {listing(levels)}.",
        "Levels are compared within events, so they must share some. Merge levels, or use "
        "--random event.",
    )


@RULES.rule("modelled share", "over a quarter of releases are outside the fit", mark="few modelled")
def modelled_share(corrections: Corrections) -> Finding:
    model = corrections.programme.model
    share = 1 - model.counts("released").sum() / model.cells["released"].sum()
    if share <= _MOST_UNMODELLED:
        return passed(f"The model covers {1 - share:.0%} of the releases.")
    return caution(
        f"{share:.0%} of the releases are outside the model, and take a median or a mean.",
        "See left-out.csv. Fill in blanks that mean 'good', or lower --min-level and --min-event.",
    )


@RULES.rule("experience", "returns fall as experience grows", mark="experience in doubt")
def experience(corrections: Corrections) -> Finding | None:
    programme, solution = corrections.programme, corrections.programme.fit.solution
    for term, block in placed(programme.model.terms):
        if term.name == "experience":
            effects = term.basis @ solution.coefficients[block]
            lowest = int(np.argmax(np.maximum.accumulate(effects) - effects))
            peak = int(np.argmax(effects[: lowest + 1]))
            fall = term.basis[peak] - term.basis[lowest]
            error = np.sqrt(fall @ solution.covariance[block, block] @ fall * programme.dispersion)
            # Either clearly a fall, or so large that it matters although it is unsure.
            if effects[peak] - effects[lowest] <= np.clip(2 * error, 0.1, 0.3):
                return passed("Returns do not fall as taggers gain experience.")
            return caution(
                f"Returns fall as experience grows from {term.labels[peak]:,.0f} to "
                f"{term.labels[lowest]:,.0f} fish. Experience grows with time, so it is easily "
                "confused with events and taggers.",
                changing("Drop {}, as Peatman et al. (2022) did.", experience=None),
            )
    return None


@RULES.rule(
    "like with like",
    "another column, such as the reward, always goes with the tagger",
    mark="unlike fish compared",
)
def like_with_like(corrections: Corrections) -> Finding:
    if not (pairs := corrections.inseparable):
        return passed("No other column goes wholly with a condition.")
    name, condition = max(pairs, key=lambda pair: pair[0] in _ALWAYS_MATTER)
    return (caution if name in _ALWAYS_MATTER else note)(
        f"Each {condition} has only one {name}, so any effect of {name} on return is taken for "
        f"one of {condition}.",
        f"If it has one, select the releases of one {name} with --where.",
    )
