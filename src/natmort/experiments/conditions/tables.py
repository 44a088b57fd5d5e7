"""The tables of a `conditions` result."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from natmort.experiments.conditions.programme import Programme, returns_by_tagger
from natmort.experiments.conditions.rules import effect_errors
from natmort.experiments.conditions.terms import Term, placed
from natmort.inference.result import Table
from natmort.inference.uncertain import Z95


def summarise(samples: np.ndarray) -> dict[str, np.ndarray]:
    """The value columns, from rows that hold an estimate and then its draws."""
    lower, upper = np.quantile(samples[:, 1:], [0.025, 0.975], axis=1)
    se = samples[:, 1:].std(axis=1, ddof=1)
    return {"estimate": samples[:, 0], "se": se, "lower": lower, "upper": upper}


def draws(groups: pd.DataFrame, samples: np.ndarray) -> pd.DataFrame:
    names = [f"draw_{number}" for number in range(1, samples.shape[1])]
    return pd.concat([groups, pd.DataFrame(samples[:, 1:].round(5), columns=names)], axis=1)


def _stacked(
    programmes: Sequence[Programme], table_of: Callable[[Programme], pd.DataFrame]
) -> pd.DataFrame:
    frames = [table_of(programme) for programme in programmes]
    for programme, frame in zip(programmes, frames, strict=True):
        if programme.name:
            frame.insert(0, "programme", programme.name)
    return pd.concat(frames, ignore_index=True)


def best_levels(programmes: Sequence[Programme]) -> pd.DataFrame:
    def table_of(programme: Programme) -> pd.DataFrame:
        released = programme.model.counts("released")
        rows = [
            (one.term.name, one.label, one.term.totals(released)[one.level], one.how)
            for one in programme.best.choices
        ]
        return pd.DataFrame(rows, columns=["term", "level", "released", "chosen_as"])

    return _stacked(programmes, table_of)


def effects(programmes: Sequence[Programme]) -> pd.DataFrame:
    """A factor's effects are measured from its best level, and a spline's from its mean."""

    def table_of(programme: Programme) -> pd.DataFrame:
        model, solution = programme.model, programme.fit.solution
        event_errors = np.sqrt(solution.event_marginal_variance() * programme.dispersion)
        parts = [_effect_rows(programme, model.event, solution.events, event_errors)]
        for term, block in placed(model.terms):
            contrast = term.basis - programme.best.bases.get(term.name, 0.0)
            errors = effect_errors(programme, term, block)
            parts.append(
                _effect_rows(programme, term, contrast @ solution.coefficients[block], errors)
            )
        return pd.concat(parts, ignore_index=True)

    return _stacked(programmes, table_of)


def _effect_rows(
    programme: Programme, term: Term, effect: np.ndarray, errors: np.ndarray
) -> pd.DataFrame:
    best = [choice.level for choice in programme.best.choices if choice.term.name == term.name]
    return pd.DataFrame(
        {
            "term": term.name,
            "level": "" if term.is_spline else term.labels.astype(str),
            "value": term.labels if term.is_spline else np.nan,
            "released": term.totals(programme.model.counts("released")),
            "returned": term.totals(programme.model.counts("returned")),
            "best": np.isin(np.arange(len(effect)), best),
            "estimate": effect,
            "se": errors,
            "lower": effect - Z95 * errors,
            "upper": effect + Z95 * errors,
        }
    )


def fitted(programmes: Sequence[Programme]) -> pd.DataFrame:
    def table_of(programme: Programme) -> pd.DataFrame:
        sums = returns_by_tagger(programme.model, programme.fit)
        tagger = programme.model.term("tagger")
        sums["event"] = programme.model.event.labels[sums["event"]]
        sums["tagger"] = "" if tagger is None else tagger.labels[sums["tagger"]]
        sums["residual"] = sums["observed"] - sums["expected"]
        return sums.assign(pearson=sums["residual"] / np.sqrt(sums.pop("variance") + 1e-12))

    return _stacked(programmes, table_of)


def selection(programmes: Sequence[Programme]) -> pd.DataFrame:
    return _stacked(programmes, lambda programme: pd.DataFrame(programme.selection))


def study(
    programmes: Sequence[Programme], studies: Sequence[pd.DataFrame], groups: pd.DataFrame
) -> dict[str, Table]:
    by_name = {programme.name: one for programme, one in zip(programmes, studies, strict=True)}
    every = _stacked(programmes, lambda programme: by_name[programme.name].copy())
    overall, others = every[every["group"] < 0], every[every["group"] >= 0]
    labels = groups.drop(columns="programme", errors="ignore").iloc[others["group"]]
    by_group = pd.concat([labels.set_axis(others.index), others], axis=1)
    return {
        "study": Table(
            "Simulation study: the estimated correction over the true one",
            overall.drop(columns="group").reset_index(drop=True),
            shown=True,
        ),
        "study-groups": Table(
            "Simulation study, by group",
            by_group.drop(columns=["group", "failed"]).reset_index(drop=True),
        ),
    }
