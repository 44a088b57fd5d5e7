"""A grid of tag fits: ranked where their likelihoods cover the same data, and averaged."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.inference.many_fits import run_many
from natmort.inference.result import BASIS, VALUE_COLUMNS, Check, Result, Table
from natmort.inference.rules import judge
from natmort.inputs.mortality_sources import mortality_of
from natmort.tags.averaging import (
    COUNTS,
    Estimates,
    average,
    average_mortality,
    joined_flags,
)
from natmort.tags.compare_settings import CompareSettings
from natmort.tags.findings import tables
from natmort.tags.findings.answer import describe_m
from natmort.tags.fit import RULEBOOKS as OF_EACH_FIT
from natmort.tags.fit import to_result
from natmort.tags.fitted import fit_model
from natmort.tags.grid import Grid, make_grid
from natmort.tags.planning.presets import left_to_presets
from natmort.tags.rules.ranking import RULES, Ranking

RULEBOOKS = (*OF_EACH_FIT, RULES)
_MOST_COLUMNS = 9


@dataclass(frozen=True)
class Entry:
    """What the comparison needs of one fit."""

    result: Result
    m: Estimates
    criterion: str
    tests: list[dict[str, Any]]
    # How many of its findings, after the first, are changes in M that were asked about.
    changes: int
    # Equal for fits whose likelihoods cover the same data, with the same inputs.
    data: str
    mixing: str
    scale: float
    # The nll and parameters as the fit counts them, and with the mixing cells and their F.
    own: tuple[float, float]
    with_mixing: tuple[float, float]
    exact_reporting: bool
    event_effects: bool


def compare_fits(settings: CompareSettings) -> Result:
    grid = make_grid(settings)
    outcomes = run_many(_fit_cell, grid, len(grid.cells), settings, "Fits")
    entries: dict[int, Entry] = {n: own.value for n, own in enumerate(outcomes, 1) if own.value}
    if not entries:
        raise InputError(str(outcomes[0].error))
    models = pd.DataFrame([cell.varied for cell in grid.cells], index=range(1, len(outcomes) + 1))
    names = models.apply(lambda row: ", ".join(f"{k}={v}" for k, v in row.items()), axis=1)
    models = models.join(_ranked(entries))
    models["flag"] = [
        f"failed: {own.error}"
        if own.error
        else ""
        if own.value.result.converged
        else "did not converge"
        for own in outcomes
    ]
    weights = models.loc[models["group"] == 1, "weight"].dropna()
    best = int(weights.idxmax()) if len(weights) else next(iter(entries))
    weights = weights if len(weights) else pd.Series([1.0], [best])
    averaged = average([entries[n].m for n in weights.index], weights.to_numpy())
    curves = [mortality_of(entries[n].result) for n in weights.index]
    estimates, leader, criterion = averaged.rows, entries[best].result, entries[best].criterion
    models = models.rename(
        columns={"aic": criterion.lower(), "delta_aic": f"delta_{criterion.lower()}"}
    )
    return replace(
        leader,
        estimates=estimates,
        covariance=averaged.covariance,
        checks=(
            *judge(Ranking(models, names, best, weights[averaged.silent]), RULES).checks,
            *leader.checks,
            *_failed_by_others(leader, {n: entries[n] for n in weights.index[weights >= COUNTS]}),
        ),
        findings=_findings(models, names, best, estimates, entries[best]),
        notes=(
            *leader.notes,
            f"The notes, checks and totals are those of model {best}. The table of models counts "
            f"{criterion} alike for all of a group, so it can differ from that total.",
        ),
        methods=(
            f"{len(models)} models were fitted. Those with the same data and inputs were "
            f"ranked by {criterion}, and log M was averaged by {criterion} weight, with the "
            f"variance between models added. The best model was as follows. {leader.methods}"
        ),
        tables={**_tables(models, names, entries), **leader.tables},
        details={
            **leader.details,
            "best": best,
            "degrees_of_freedom": None,
            "leading_findings": 2 + entries[best].changes,
        },
        settings=left_to_presets(settings),
        _gives={"m": average_mortality(curves, weights.to_numpy(), averaged).to_json()},
    )


def _fit_cell(grid: Grid, index: int, rng: np.random.Generator) -> Entry:
    job = grid.cells[index].job
    if isinstance(job, str):
        raise InputError(job)
    spec, records = job
    # A fit with no split of its own cannot keep periods apart.
    columns = tuple(name for name in grid.columns if name != "period" or spec.settings.split)
    fit = fit_model(spec.plan_for(records, columns), as_planned=True)
    found, plan = fit.found, fit.found.plan
    counts = found.model.layout.counts(found.model.returns, with_mixing=True)
    data = hashlib.sha256(found.fit.problem.likelihood.encode())
    data.update(repr(grid.cells[index].from_outside).encode())
    for values in (counts.cell, counts.observed.round(6), counts.trials.round(6)):
        data.update(values.tobytes())
    result = replace(to_result(fit), settings={"defaults": plan.settings.defaults})
    rows = tables.rows_in(result.estimates, result.estimates["quantity"] == "M")
    assert result.covariance is not None
    degrees = fit.uncertainty.degrees_of_freedom[: len(rows)]
    return Entry(
        result=result,
        m=Estimates(
            rows,
            result.covariance[: len(rows), : len(rows)],
            degrees,
            fit.uncertainty.powers[: len(rows)],
        ),
        criterion=found.criterion,
        tests=fit.tests,
        changes=sum(own.was_asked for own in fit.comparisons),
        data=data.hexdigest(),
        mixing=f"{found.model.layout.cohorts.mixing_steps.tolist()} by {plan.settings.mixing_by}",
        scale=found.fit.problem.scale,
        own=(found.nll, found.parameter_count),
        with_mixing=found.with_mixing_cells(),
        event_effects=found.effects is not None,
        exact_reporting="reporting" not in found.model.inputs.sources,
    )


def _ranked(entries: dict[int, Entry]) -> pd.DataFrame:
    """By model. Group 1 is the largest set of fits that can be ranked against each other."""
    groups: dict[str, list[int]] = {}
    for model, entry in entries.items():
        groups.setdefault(entry.data, []).append(model)
    frames = []
    for group, models in enumerate(sorted(groups.values(), key=len, reverse=True), 1):
        own = [entries[model] for model in models]
        mixed_alike = len({entry.mixing for entry in own}) == 1
        nll, parameters = np.array([e.own if mixed_alike else e.with_mixing for e in own]).T
        converged = np.array([entry.result.converged for entry in own])
        # One dispersion for all, from the richest model.
        aic = 2 * nll / own[int(np.argmax(parameters * converged))].scale + 2 * parameters
        delta = np.where(converged, aic - aic[converged].min(initial=np.inf), np.nan)
        support = np.exp(-delta / 2)
        columns = {"parameters": parameters.round(1), "nll": nll, "aic": aic, "delta_aic": delta}
        weight = support / max(np.nansum(support), 1.0)
        frames.append(pd.DataFrame({"group": group, **columns, "weight": weight}, index=models))
    return pd.concat(frames)


def _failed_by_others(leader: Result, counted: dict[int, Entry]) -> list[Check]:
    """The average rests on every model with some weight, so their failed checks are its own."""
    known, checks = {check.name for check in leader.checks if not check.passed}, []
    for model, entry in counted.items():
        for check in (own for own in entry.result.checks if not own.passed):
            if check.name not in known:
                checks.append(replace(check, message=f"In model {model}: {check.message}"))
                known.add(check.name)
    return checks


def _findings(
    models: pd.DataFrame, names: pd.Series, best: int, estimates: pd.DataFrame, leader: Entry
) -> tuple[str, ...]:
    criterion, ranked = leader.criterion, int((models["group"] == 1).sum())
    if ranked > 1:
        findings = [
            f"Of {ranked} fits to the same data, model {best} ({names[best]}) has the lowest "
            f"{criterion}, and {models.loc[best, 'weight']:.0%} of the weight. The estimates are "
            "the average by weight.",
        ]
    else:
        findings = [
            f"No two fits can be ranked; the estimates are those of model {best} ({names[best]})."
        ]
    findings.append(
        describe_m(estimates, tables.m_names(estimates), exact_reporting=leader.exact_reporting)
    )
    asked = 1 + leader.changes
    findings += leader.result.findings[1:asked]
    if (models["group"] > 1).any():
        findings.append(
            "Fits in other groups have other data, inputs or likelihood. Read them side by "
            f"side, as sensitivity: {criterion} can be compared only within a group."
        )
    if ranked > 1 and not leader.event_effects:
        findings.append(
            f"{criterion} takes no account of fish tagged together sharing a fate, and so favours "
            "changes that are not there. Rely on the tests of change, which are the best model's."
        )
    return (*findings, *leader.result.findings[asked:])


def _tables(models: pd.DataFrame, names: pd.Series, entries: dict[int, Entry]) -> dict[str, Table]:
    def stacked(frames: dict[int, pd.DataFrame]) -> pd.DataFrame:
        frame = pd.concat(frames, names=["model", None]).reset_index("model")
        values = [name for name in (*VALUE_COLUMNS, BASIS) if name in frame]
        return frame[[*frame.columns.drop(values), *values]].reset_index(drop=True)

    m = stacked({model: entry.m.rows for model, entry in entries.items()})
    wide = tables.side_by_side(m.drop(columns="flag"), "model")
    wide["flag"] = [joined_flags(own) for _, own in m.groupby("model")["flag"]]
    every = stacked({model: entry.result.estimates for model, entry in entries.items()})
    tests = stacked({model: pd.DataFrame(entry.tests) for model, entry in entries.items()})
    # `model` numbers the rows, so the setting of that name goes by another here.
    ranking = models.rename(columns={"model": "tag_model"}).rename_axis("model").reset_index()
    ranking = ranking.sort_values(["group", *ranking.filter(regex="^delta_")], kind="stable")
    return {
        "models": Table(
            "Models", ranking.astype({"group": "Int64"}).reset_index(drop=True), shown=True
        ),
        "sensitivity": Table("M by model", wide, shown=wide.shape[1] <= _MOST_COLUMNS + 2),
        "model-estimates": Table(
            "Each model's estimates", every.assign(name=names[every["model"]].to_numpy())
        ),
        "model-tests": Table("Each model's tests of change", tests),
    }
