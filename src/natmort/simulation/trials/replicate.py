"""One replicate of a trial: draw fish, fit them, and set the truth beside each estimate."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from natmort.data.reading import Reading
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inference.many_fits import Outcome
from natmort.inference.result import NOT_FACTORS, Result
from natmort.inputs.movement import Movement
from natmort.inputs.reporting import read_reporting
from natmort.simulation.programme import Programme, run_programme, seeded_tags
from natmort.simulation.trials.trial import Trial
from natmort.simulation.trials.true_values import Truth, row_labels
from natmort.tags.fit import to_result
from natmort.tags.fitted import fit_model


@dataclass(frozen=True, eq=False)
class Replicate:
    # The fit's estimates, with `label` and `truth`.
    estimates: pd.DataFrame
    # `quantity`, `factor`, `p_value`, and whether the truth `differs` by that factor.
    tests: pd.DataFrame
    released: float
    returned: float
    aic: float | None
    dispersion: float | None


def run_replicate(trial: Trial, index: int, rng: np.random.Generator) -> Replicate:
    programme = run_programme(trial.ocean, rng)
    spec = replace(trial.spec, settings=trial.spec.settings.changed(seed=int(rng.integers(2**31))))
    records = programme.records()
    if trial.seeded:
        rates = read_reporting(_seeding_study(programme, rng), None, records, None, Reading())
        spec = replace(spec, inputs=replace(spec.inputs, reporting=rates))
    of_movement = []
    if trial.sea is not None:
        movement, diffusion = _movement_study(records, trial.sea)
        spec = replace(spec, inputs=spec.inputs.with_movement(movement))
        of_movement = [diffusion.assign(truth=trial.ocean.settings.diffusion)]
    fit = fit_model(spec.plan_for(records))
    if not fit.converged:
        raise InputError("the fit did not converge.")
    result = to_result(fit, refit=False)
    settings = spec.settings.model_dump(include={"split", "split_by"}) | dict(result.settings)
    truth = Truth(programme, result.estimates, settings)
    estimates = pd.concat(
        [result.estimates.assign(truth=truth.values()), *of_movement], ignore_index=True
    )
    tests = pd.DataFrame(fit.tests, columns=["quantity", "factor", "p_value"])
    tests["differs"] = list(map(truth.differs, tests["quantity"], tests["factor"]))
    estimates["label"] = row_labels(estimates)
    counts = len(programme.fish), len(programme.returns)
    return Replicate(estimates, tests, *counts, result.aic, result.dispersion)


def _seeding_study(programme: Programme, rng: np.random.Generator) -> Result:
    from natmort.experiments.reporting.analysis import estimate_reporting
    from natmort.experiments.settings import ReportingSettings

    tags = seeded_tags(programme, rng)
    by = [name for name in ("fishery", "tag_type") if name in tags]
    return estimate_reporting(ReportingSettings.parse({"tags": tags, "method": "seeded", "by": by}))


def _movement_study(records: TagRecords, sea: tuple[float, ...]) -> tuple[Movement, pd.DataFrame]:
    """As a fit takes it, and its row of diffusion."""
    from natmort.experiments.movement.study import study_movement

    study = study_movement(records, sea)
    if not study.converged:
        raise InputError("the study of movement did not converge.")
    rows = study.estimates.query("quantity == 'diffusion'")
    return study.movement, rows.filter(NOT_FACTORS)


def gather(outcomes: list[Outcome], part: str) -> pd.DataFrame:
    """The `estimates` or `tests` of every replicate that was fitted, numbered from 1."""
    frames = {
        number: getattr(outcome.value, part)
        for number, outcome in enumerate(outcomes, 1)
        if outcome.error is None
    }
    if not frames:
        commonest = pd.Series([outcome.error for outcome in outcomes]).mode().iloc[0]
        raise InputError(f"none of the {len(outcomes):,} simulated fits worked: {commonest}")
    return pd.concat(frames, names=["replicate"]).reset_index("replicate").reset_index(drop=True)
