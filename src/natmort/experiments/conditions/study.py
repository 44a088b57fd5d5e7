"""Does the imbalance between taggers, stations and events bias the corrections?

Peatman et al. (2022), section 2.1. The truth is event + tagger + station, fitted to the user's own
releases. Returns are simulated from it as the fish were tagged, and with taggers shuffled.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from natmort.errors import InputError
from natmort.experiments.conditions.model import merge_like_fish
from natmort.experiments.conditions.programme import Programme, correct, fit_programme
from natmort.experiments.conditions.settings import ConditionsSettings
from natmort.experiments.conditions.terms import placed
from natmort.inference.many_fits import run_many
from natmort.inference.rules import Finding, Rulebook, caution, passed

RULES = Rulebook[pd.DataFrame]()
DESIGNS = ("balanced", "imbalanced")
_MOST_BIAS = 0.02
_COLUMNS = ("event", "tagger", "station", "vessel", "cruise", "group", "released", "returned")


@dataclass(frozen=True)
class _Experiment:
    name: str
    settings: ConditionsSettings
    cells: pd.DataFrame
    chance_of_return: np.ndarray
    # The true correction of all releases, then of each group.
    truth: np.ndarray


def simulation_study(
    programme: Programme, settings: ConditionsSettings, rng: np.random.Generator
) -> pd.DataFrame:
    """Bias and coverage by design: a row for all releases, whose `group` is -1, and one a group."""
    cells = programme.model.cells[programme.model.modelled]
    if "tagger" not in cells or cells["tagger"].nunique() < 2:
        raise InputError("--study shuffles the taggers, so it needs two or more in each programme")
    settings = settings.model_copy(update={"select": "none", "tags": None, "returns": None})
    cells = merge_like_fish(cells.filter(_COLUMNS))[0]
    truth = fit_programme(programme.name, cells, settings, rng)
    studies = []
    for design in DESIGNS:
        experiment = _experiment(truth, design, settings, rng)
        label = f"Simulating {programme.name} {design} releases".replace("  ", " ")
        outcomes = run_many(_replicate, experiment, settings.study or 0, settings, label)
        values = [outcome.value for outcome in outcomes if outcome.error is None]
        if not values:
            raise InputError(f"--study: every replicate failed; the first: {outcomes[0].error}")
        summary = _summarise(experiment, np.array(values))
        summary.insert(0, "design", design)
        studies.append(summary.assign(failed=len(outcomes) - len(values)))
    return pd.concat(studies, ignore_index=True)


@RULES.rule("simulation study", "the simulated bias is clearly over 2%, or a replicate failed")
def simulated_bias(study: pd.DataFrame) -> Finding:
    bias = study["mean_ratio"] - 1
    biased = (bias.abs() > _MOST_BIAS) & (bias.abs() > 2 * study["mean_ratio_se"])
    faults = [
        f"With {row.design} releases the correction is off by {row.mean_ratio - 1:+.1%}, and "
        f"{row.coverage:.0%} of intervals cover the truth."
        for row in study[biased].itertuples()
    ]
    if study["failed"].any():
        faults.append(f"{study['failed'].sum()} replicates failed.")
    if not faults:
        return passed(f"The simulated corrections are within {_MOST_BIAS:.0%} of the truth.")
    remedy = "Name the best levels in advance with --best, or raise --min-best and --min-level."
    return caution(" ".join(faults), remedy)


def _experiment(
    truth: Programme, design: str, settings: ConditionsSettings, rng: np.random.Generator
) -> _Experiment:
    model, solution = truth.model, truth.fit.solution
    cell = np.repeat(np.arange(len(model.cells)), np.rint(model.counts("released")).astype(int))
    tagged_as = rng.permutation(cell) if design == "balanced" else cell
    fish = model.cells.iloc[cell].assign(released=1, tagger=model.cells["tagger"].array[tagged_as])
    actual = solution.events[model.event.level[cell]]
    optimal = actual.copy()
    for term, block in placed(model.terms):
        level = term.level[tagged_as if term.name == "tagger" else cell]
        best = truth.best.bases.get(term.name, term.basis)
        actual += (term.basis @ solution.coefficients[block])[level]
        optimal += (best @ solution.coefficients[block])[level]
    correction = pd.Series(expit(actual) / expit(optimal))
    by_group = correction.groupby(fish["group"].to_numpy()).mean()
    cells, merged = merge_like_fish(fish)
    chance = np.empty(len(cells))
    chance[merged] = expit(actual)
    return _Experiment(truth.name, settings, cells, chance, np.r_[correction.mean(), by_group])


def _replicate(experiment: _Experiment, index: int, rng: np.random.Generator) -> np.ndarray:
    """The estimate and the limits of its interval, each as a share of the truth."""
    cells, settings = experiment.cells, experiment.settings
    returned = rng.binomial(cells["released"].astype(int), experiment.chance_of_return)
    fitted = fit_programme(experiment.name, cells.assign(returned=returned), settings, rng)
    if not fitted.fit.converged:
        raise ArithmeticError("the fit did not converge")
    corrected = correct(fitted, settings.draws, rng)
    samples = np.vstack([corrected.overall(), corrected.samples])
    limits = np.quantile(samples[:, 1:], [0.025, 0.975], axis=1)
    return np.vstack([samples[:, 0], limits]) / experiment.truth


def _summarise(experiment: _Experiment, replicates: np.ndarray) -> pd.DataFrame:
    ratio, lower, upper = replicates.transpose(1, 0, 2)
    # Where all of a group's fish had the best conditions, truth and interval are exactly 1.
    covered = (lower <= 1 + 1e-6) & (upper >= 1 - 1e-6)
    return pd.DataFrame(
        {
            "group": np.r_[-1, np.unique(experiment.cells["group"])],
            "truth": experiment.truth,
            "mean_ratio": ratio.mean(axis=0),
            "mean_ratio_se": ratio.std(axis=0, ddof=len(ratio) > 1) / np.sqrt(len(ratio)),
            "ratio_lower": np.quantile(ratio, 0.025, axis=0),
            "ratio_upper": np.quantile(ratio, 0.975, axis=0),
            "coverage": covered.mean(axis=0),
        }
    )
