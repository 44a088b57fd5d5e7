"""Fit one programme, and turn its coefficients into corrections with their draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import chdtrc, expit

from natmort.experiments.conditions.best import COMMONEST, Best, Choice, choose_best
from natmort.experiments.conditions.logistic import Fit, fit_logistic
from natmort.experiments.conditions.model import Model, build_model
from natmort.experiments.conditions.selection import select_backwards
from natmort.experiments.conditions.settings import ConditionsSettings
from natmort.experiments.conditions.terms import placed
from natmort.inputs.settings import CONDITIONS

# Cells times draws that are worked on at once, so that they stay in the processor's cache.
_BATCH = 500_000
# Single precision overflows beyond exp(88).
_LARGEST_LOGIT = 40.0
# Conditions whose best level only the returns show; and an error at which a level is no rival.
_RANKED, _HARDLY_KNOWN = ("tagger", "station"), 0.5


@dataclass(frozen=True)
class Programme:
    name: str
    model: Model
    fit: Fit
    best: Best
    # The factor by which the binomial variance is widened; 1 unless the returns call for more.
    dispersion: float
    selection: list[dict[str, Any]]


@dataclass(frozen=True)
class Corrected:
    # Each cell's correction.
    cells: np.ndarray
    # The `group` numbers that the programme has, with their releases.
    groups: np.ndarray
    released: np.ndarray
    # [group, 1 + draws]: the mean correction over a group's releases, then its draws.
    samples: np.ndarray

    def overall(self) -> np.ndarray:
        return self.released @ self.samples / self.released.sum()


def fit_programme(
    name: str,
    cells: pd.DataFrame,
    settings: ConditionsSettings,
    rng: np.random.Generator,
    others: Sequence[str] = (),
) -> Programme:
    model = build_model(cells, settings, others)
    fit = fit_logistic(model.design())
    selection: list[dict[str, Any]] = []
    if settings.select != "none":
        model, fit, selection = select_backwards(model, fit, settings.select, rng)
    best = choose_best(model, fit, name, settings)
    return Programme(name, model, fit, best, _dispersion(model, fit), selection)


def returns_by_tagger(model: Model, fit: Fit) -> pd.DataFrame:
    """Observed and expected returns of each tagger in each event, by their level numbers."""
    design, share, tagger = model.design(), expit(fit.logits), model.term("tagger")
    frame = pd.DataFrame(
        {
            "event": design.event,
            "tagger": 0 if tagger is None else tagger.level[model.modelled],
            "released": design.released,
            "observed": design.returned,
            "expected": design.released * share,
            "variance": design.released * share * (1 - share),
        }
    )
    return frame.groupby(["event", "tagger"], as_index=False).sum()


def _dispersion(model: Model, fit: Fit) -> float:
    """Pearson's dispersion of taggers within events, where it is clearly above 1.

    A tagger's form may vary from day to day, which single fish cannot show.
    """
    sums = returns_by_tagger(model, fit).query("variance >= 1")
    freedom = len(sums) - sums["event"].nunique() - sums["tagger"].nunique() + 1
    if freedom < 10:
        return 1.0
    pearson = float(((sums["observed"] - sums["expected"]) ** 2 / sums["variance"]).sum())
    return pearson / freedom if chdtrc(freedom, pearson) < 0.001 else 1.0


def correct(programme: Programme, draws: int, rng: np.random.Generator) -> Corrected:
    """P(return as released) / P(return under the best conditions), averaged by releases.

    Peatman et al. (2022), sections 2.2 and 2.3. A fish whose station, condition, quality or length
    is not in the model takes its event's mean, or else its programme's.
    """
    model = programme.model
    released = model.cells["released"].to_numpy(float)
    groups, group = np.unique(model.cells["group"], return_inverse=True)
    # A blank event is number -1, and so takes the spare place at the end.
    event = model.cells["event"].cat.codes.to_numpy(np.intp)
    event_count = event.max() + 2
    predicted = np.ones(len(event), dtype=bool)
    for term in model.terms:
        if term.name in (*CONDITIONS[1:], "length"):
            predicted &= term.level >= 0
    needy = np.zeros(event_count, dtype=bool)
    needy[event[~predicted]], needy[-1] = True, False

    values = np.empty(len(event))
    sums = np.zeros((len(groups), 1 + draws))
    event_sums = np.zeros((event_count, 1 + draws))
    levels, actual, optimal = _effects(programme, draws, rng)
    rows = np.flatnonzero(predicted)
    for batch in np.array_split(rows, 1 + len(rows) * (1 + draws) // _BATCH):
        chosen = levels[batch]
        ratio = _inverse_share(chosen @ optimal)
        ratio /= _inverse_share(chosen @ actual)
        values[batch] = ratio[:, 0]
        _add_rows(sums, group[batch], released[batch], ratio)
        if needy[event[batch]].any():
            _add_rows(event_sums, event[batch], released[batch], ratio)

    if not predicted.all():
        weights = np.bincount(event[rows] % event_count, released[rows], event_count)
        own = needy & (weights > 0)
        means = np.tile(sums.sum(axis=0) / released[rows].sum(), (event_count, 1))
        means[own] = event_sums[own] / weights[own, None]
        others = np.flatnonzero(~predicted)
        place = (group[others], event[others] % event_count)
        sums += csr_array((released[others], place), shape=(len(groups), event_count)) @ means
        values[others] = means[event[others], 0]
    totals = np.bincount(group, released)
    return Corrected(values, groups, totals, sums / totals[:, None])


def _effects(
    programme: Programme, draws: int, rng: np.random.Generator
) -> tuple[csr_array, np.ndarray, np.ndarray]:
    """Which levels each cell has, and minus every level's effect: as it was, and at its best.

    A level outside the model takes the median effect, or zero where effects are random.
    """
    model = programme.model
    events, coefficients = programme.fit.solution.sample(draws, rng, programme.dispersion)

    def with_stand_in(effects: np.ndarray, random: bool) -> np.ndarray:
        return np.vstack([0 * effects[0] if random else np.median(effects, axis=0), effects])

    actual = [with_stand_in(events, model.random_events)]
    optimal = actual.copy()
    for term, block in placed(model.terms):
        effects = term.basis @ coefficients[block]
        actual.append(with_stand_in(effects, term.shrunk > 0))
        best = programme.best.bases.get(term.name)
        optimal.append(actual[-1] if best is None else np.r_[best[:1], best] @ coefficients[block])
        for choice in programme.best.choices:
            if choice.term is term and choice.how == COMMONEST and term.name in _RANKED:
                _doubt_best(optimal[-1], effects, choice)
    starts = np.cumsum([0, *map(len, actual)])
    terms = (model.event, *model.terms)
    columns = np.column_stack([term.level + 1 + starts[place] for place, term in enumerate(terms)])
    ones, ends = np.ones(columns.size, np.float32), np.arange(0, columns.size + 1, len(terms))
    levels = csr_array((ones, columns.ravel(), ends), shape=(len(columns), starts[-1]))
    return levels, -np.vstack(actual).astype(np.float32), -np.vstack(optimal).astype(np.float32)


def _doubt_best(optimal: np.ndarray, effects: np.ndarray, choice: Choice) -> None:
    """The commonest level may be the best or not, so every second draw takes its own highest."""
    family = choice.family
    known = (effects[family] - effects[choice.level]).std(axis=1) < _HARDLY_KNOWN
    rows = np.r_[0, family + 1] if 0 in family else family + 1
    optimal[rows, 2::2] = effects[family[known], 2::2].max(axis=0)


def _inverse_share(minus_logits: np.ndarray) -> np.ndarray:
    """1 / P(return), in place."""
    np.minimum(minus_logits, _LARGEST_LOGIT, out=minus_logits)
    np.exp(minus_logits, out=minus_logits)
    minus_logits += 1
    return minus_logits


def _add_rows(sums: np.ndarray, row: np.ndarray, weight: np.ndarray, values: np.ndarray) -> None:
    touched, place = np.unique(row, return_inverse=True)
    adding = csr_array((weight.astype(np.float32), (place, np.arange(len(row)))))
    sums[touched] += adding @ values
