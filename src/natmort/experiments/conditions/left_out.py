"""Other columns by which fish of one event differ, and which would be taken for their tagging."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit

from natmort.experiments.conditions.programme import Programme, correct
from natmort.inference.level_tests import LevelTest, Scored, indicators, join_terms
from natmort.inputs.release_terms import varies_within
from natmort.inputs.settings import CONDITIONS

_DRAWS = 100
# On the logit scale.
_NEGLIGIBLE = 0.05


@dataclass(frozen=True, eq=False)
class Adjusted:
    """A programme's fit with some other columns as terms, for which it corrects nothing."""

    programme: Programme
    joined: tuple[str, ...]
    # Those that it lacks, with a level for each cell.
    terms: Mapping[str, np.ndarray]

    @cached_property
    def overall(self) -> np.ndarray:
        return correct(self.programme, _DRAWS, np.random.default_rng(0)).overall()

    def real_terms(self) -> dict[str, LevelTest]:
        if not self.terms:
            return {}
        model, fit = self.programme.model, self.programme.fit
        design, share, solution = model.design(), expit(fit.logits), fit.solution
        slopes = [indicators(own.level) @ sparse.csr_array(own.basis) for own in design.terms]
        # Wider variance, as where taggers' form varies, scales the whole likelihood.
        scale = self.programme.dispersion
        scored = Scored(
            (design.returned - design.released * share) / scale,
            design.released * share * (1 - share) / scale,
            sparse.csr_array(sparse.hstack([indicators(design.event), *slopes])),
            np.r_[np.full(len(solution.events), solution.event_penalty), solution.penalty] / scale,
        )
        return scored.real_terms({x: level[model.modelled] for x, level in self.terms.items()})

    def moved_from(self, before: Self) -> bool:
        """The mean correction may stay while each tagger's changes, so effects count too."""
        if abs(self.overall[0] - before.overall[0]) > before.overall[1:].std() / 2:
            return True
        old, new = before.programme.fit.solution, self.programme.fit.solution
        size = sum(
            own.basis.shape[1] for own in before.programme.model.terms if own.name in CONDITIONS
        )
        error = np.sqrt(old.covariance.diagonal()[:size] * before.programme.dispersion)
        move = np.abs(new.coefficients[:size] - old.coefficients[:size])
        return bool((move > np.maximum(error / 2, _NEGLIGIBLE)).any())

    def inseparable(self) -> list[tuple[str, str]]:
        """Each column that one of the conditions wholly decides, with that condition."""
        model = self.programme.model
        conditions = [own for own in model.terms if own.name in CONDITIONS]
        return [
            (name, term.name)
            for name, level in self.terms.items()
            for term in conditions
            if not varies_within(level[model.modelled], term.level[model.modelled])
        ]


def adjust(
    cells: pd.DataFrame, names: list[str], fit: Callable[[tuple[str, ...]], Programme]
) -> Adjusted:
    """`fit` takes those of the columns `names` that are to be terms. Events stand for any column
    that never differs within one."""
    programme = fit(())
    modelled, event = programme.model.modelled, programme.model.event.level
    levels = {name: cells[name].cat.codes.to_numpy(np.intp) for name in names}
    terms = {x: own for x, own in levels.items() if varies_within(own[modelled], event[modelled])}

    def with_term(before: Adjusted, name: str) -> Adjusted:
        joined = (*before.joined, name)
        return Adjusted(fit(joined), joined, {x: terms[x] for x in terms if x not in joined})

    return join_terms(Adjusted(programme, (), terms), with_term)[0]
