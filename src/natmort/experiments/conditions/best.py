"""The best conditions, against which every release is measured."""

from dataclasses import dataclass

import numpy as np

from natmort.data.levels import BLANK
from natmort.errors import InputError, suggest
from natmort.experiments.conditions.logistic import Fit
from natmort.experiments.conditions.model import Model
from natmort.experiments.conditions.settings import ConditionsSettings
from natmort.experiments.conditions.terms import Term, placed
from natmort.inputs.settings import CONDITIONS

GOOD = "good"
NAMED, HIGHEST, CALLED_GOOD, ONLY, COMMONEST = "named", "highest", "good", "only", "commonest"


@dataclass(frozen=True)
class Choice:
    """The best level of a term, or of one vessel's stations, and how it was found."""

    term: Term
    level: int
    how: str
    # The levels that it stands in for, and those among which it was the highest.
    family: np.ndarray
    rivals: np.ndarray

    @property
    def label(self) -> str:
        return str(self.term.labels[self.level])


@dataclass(frozen=True)
class Best:
    choices: tuple[Choice, ...]
    # For each term that is corrected for, its basis with every level replaced by the best.
    bases: dict[str, np.ndarray]


def choose_best(model: Model, fit: Fit, programme: str, settings: ConditionsSettings) -> Best:
    """The highest tagger and station among the well sampled, and good condition and quality."""
    released = model.counts("released")
    effects = level_effects(model, fit.solution.coefficients)
    tagger, experience = model.term("tagger"), model.term("experience")
    choices: list[Choice] = []
    bases = {}
    for term in (term for term in model.terms if term.name in CONDITIONS):
        named = _named_levels(term, programme, settings)
        totals = term.totals(released)
        bases[term.name] = term.basis.copy()
        for family in term.families():
            choice = _choose(term, family, named, effects[term.name], totals, settings.min_best)
            bases[term.name][family] = term.basis[choice.level]
            choices.append(choice)
    if experience is not None:
        theirs = released * (tagger.level == choices[0].level) if tagger is not None else released
        usual = np.average(experience.basis, axis=0, weights=experience.totals(theirs))
        bases["experience"] = np.tile(usual, (len(experience.labels), 1))
    return Best(tuple(choices), bases)


def level_effects(model: Model, coefficients: np.ndarray) -> dict[str, np.ndarray]:
    """Each term's effects. A tagger's includes that of the experience which they had."""
    effects = {term.name: term.basis @ coefficients[block] for term, block in placed(model.terms)}
    tagger, experience = model.term("tagger"), model.term("experience")
    if experience is not None and tagger is not None:
        released, fitted = model.counts("released"), model.modelled
        shares = np.zeros((len(tagger.labels), len(experience.labels)))
        np.add.at(shares, (tagger.level[fitted], experience.level[fitted]), released[fitted])
        effects["tagger"] += shares / shares.sum(axis=1, keepdims=True) @ effects["experience"]
    return effects


def _named_levels(term: Term, programme: str, settings: ConditionsSettings) -> np.ndarray:
    """The level that `--best` names, on each vessel that has it where stations are by vessel."""
    named = settings.named_best(programme, term.name)
    if named is None:
        return np.array([], dtype=int)
    wanted = named.casefold()
    labels = [str(label).casefold() for label in term.labels]
    nested = term.parent is not None
    levels = np.flatnonzero([x == wanted or (nested and x.endswith(f": {wanted}")) for x in labels])
    if not len(levels):
        where = f" of programme {programme}" if programme else ""
        scope = f" (for one programme, write {programme}:{term.name}=LEVEL)" if programme else ""
        remedy = suggest(named, term.labels)
        raise InputError(f"--best: '{named}' is not a modelled {term.name}{where}; {remedy}{scope}")
    return levels


def _choose(
    term: Term,
    family: np.ndarray,
    named: np.ndarray,
    effects: np.ndarray,
    released: np.ndarray,
    min_best: int,
) -> Choice:
    def chosen(level: int, how: str, rivals: np.ndarray = family[:0]) -> Choice:
        return Choice(term, int(level), how, family, rivals)

    named_level = ~np.char.endswith(term.labels[family].astype(str), BLANK)
    if len(named := np.intersect1d(named, family)):
        return chosen(named[0], NAMED)
    if len(family) == 1:
        return chosen(family[0], ONLY)
    if term.name in ("condition", "quality"):
        good = [level for level in family if str(term.labels[level]).casefold() == GOOD]
        if good:
            return chosen(good[0], CALLED_GOOD)
    elif len(rivals := family[(released[family] >= min_best) & named_level]):
        return chosen(rivals[effects[rivals].argmax()], HIGHEST, rivals)
    return chosen(family[(released[family] * named_level).argmax()], COMMONEST)
