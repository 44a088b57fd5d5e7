"""`validate`: would this analysis recover the truth?"""

from typing import Any

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.inference.many_fits import Outcome, run_many
from natmort.inference.result import BASIS, VALUE_COLUMNS, Result, Table, estimates_table
from natmort.inference.rules import Rulebook, judge
from natmort.simulation.simulate import THINNING, describe_ocean
from natmort.simulation.trials import scores as scoring
from natmort.simulation.trials.replicate import gather, run_replicate
from natmort.simulation.trials.rules import RUNS, VALIDATION, Validation
from natmort.simulation.trials.settings import ValidateSettings
from natmort.simulation.trials.trial import Trial, fit_to_copy, make_trial

RULEBOOKS: tuple[Rulebook[Any], ...] = (VALIDATION, RUNS)
LEGEND = (
    "An estimate here is the median over replicates, and its interval covers 95% of them. In the "
    "scores, ratio is estimate over truth, spread is the sd of its log, and error ratio is the "
    "median reported error over that spread."
)
_VARIATION = {"mixing_months", "mixing_mean", "mixing_sd", "event_sd", "quarter_sd"}
F_NOTE = "The true F is that of the median event and quarter, so F's scores are only a guide."


def validate_analysis(settings: ValidateSettings) -> Result:
    trial = make_trial(
        settings, fit_to_copy(settings), releases=settings.releases, events=settings.events
    )
    outcomes = run_many(run_replicate, trial, settings.replicates, settings, "Simulated fits")
    return summarise(trial, outcomes)


def summarise(trial: Trial, outcomes: list[Outcome]) -> Result:
    replicates, tests = gather(outcomes, "estimates"), gather(outcomes, "tests")
    scores, rejections = scoring.score_rows(replicates), scoring.score_tests(tests)
    scores = scores.loc[[label for label in _in_order(replicates) if label in scores.index]]
    estimates = _medians(replicates, scores)
    of_m = estimates["quantity"].str.startswith("M").to_numpy()
    if not of_m.any():
        raise InputError("estimates are scored as ratios to the truth; give a true M above 0")
    errors = [[outcome.error for outcome in outcomes]]
    trusting = trial.spec.settings.intervals in ("hessian", "profile")
    judgement = judge(Validation(errors, scores, of_m, rejections, trusting), *RULEBOOKS)
    judgement.mark_rows(estimates)
    fits = _fits(outcomes)
    tables = {
        "scores": Table("Scores for M", scores[of_m].round(3).reset_index(), shown=True),
        "scores-f": Table("Scores for F and all else", scores[~of_m].round(3).reset_index()),
        "replicates": Table("Every replicate's estimates", replicates, bulky=True),
        "fits": Table("Every replicate's fit", fits, bulky=True),
    }
    if len(rejections):
        tables["rejections"] = Table(
            "Share of fits that found a difference", rejections, shown=True
        )
    return Result(
        command="validate",
        estimates=estimates,
        checks=(*trial.checks, *judgement.checks),
        released=round(fits["released"].median()),
        returned=round(fits["returned"].median()),
        findings=_findings(scores, estimates["quantity"].to_numpy(), rejections),
        notes=(*trial.notes, LEGEND, F_NOTE),
        methods=(
            f"{describe_ocean(trial.ocean)} {len(outcomes):,} such programmes were simulated and "
            "fitted. A class's true rate was its mean over the time that mixed fish spent in it, "
            "and a curve's was taken at the class's middle."
        ),
        references=(THINNING,),
        tables=tables,
        details={
            "shown_rows": np.flatnonzero(of_m).tolist(),
            "variation": trial.ocean.settings.model_dump(include=_VARIATION),
        },
    )


def _in_order(replicates: pd.DataFrame) -> list[str]:
    """The labels in the order of the fullest fit, since a fit omits what no fish reached."""
    fullest = replicates["replicate"] == replicates["replicate"].value_counts().idxmax()
    return list(dict.fromkeys([*replicates["label"][fullest], *replicates["label"]]))


def _medians(replicates: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """The rows of a fit, with their truth and the spread of their estimates."""
    rows = replicates.drop_duplicates("label").set_index("label").loc[scores.index]
    rows = rows.drop(columns=["replicate", *VALUE_COLUMNS, BASIS], errors="ignore")
    estimates = replicates.groupby("label")["estimate"]
    if "length" in rows:
        rows["length"] = replicates.groupby("label")["length"].median()
    return estimates_table(
        rows.assign(
            truth=scores["truth"].map(lambda value: float(f"{value:.4g}")),
            estimate=estimates.median(),
            se=estimates.std(),
            lower=estimates.quantile(0.025),
            upper=estimates.quantile(0.975),
        )
    )


def _fits(outcomes: list[Outcome]) -> pd.DataFrame:
    kept = ("released", "returned", "aic", "dispersion")
    rows = [
        {"replicate": number, "error": outcome.error or ""}
        | {name: getattr(outcome.value, name, None) for name in kept}
        for number, outcome in enumerate(outcomes, 1)
    ]
    return pd.DataFrame(rows).astype(dict.fromkeys(kept, float))


def _findings(
    scores: pd.DataFrame, quantities: np.ndarray, rejections: pd.DataFrame
) -> tuple[str, ...]:
    findings = []
    for quantity in (name for name in ("M", "diffusion") if name in quantities):
        own = scores[quantities == quantity]
        ratio, coverage = own["ratio"], own["coverage"]
        findings.append(
            f"Over {own['fits'].max():,} simulated fits, the median {quantity} was "
            f"{span(ratio, '.2f')} times the truth, and its 95% interval covered the truth in "
            f"{span(coverage, '.0%')} of them."
        )
    for test in rejections[rejections["quantity"] == "M"].itertuples():
        what = "differs" if test.differs else "does not differ"
        name = "its power" if test.differs else "false alarms"
        findings.append(
            f"M {what} by {test.factor} in truth, and the test found a difference in "
            f"{test.rejected:.0%} of fits ({name})."
        )
    return tuple(findings)


def span(values: pd.Series, form: str) -> str:
    return " to ".join(dict.fromkeys(format(end, form) for end in (values.min(), values.max())))
