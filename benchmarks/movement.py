"""M with and without places of recapture: `python benchmarks/movement.py [SEA ...]`."""

import argparse
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from seas import SEAS

from natmort.experiments.movement.rules import RULES
from natmort.experiments.movement.study import study_movement
from natmort.inference.many_fits import run_many
from natmort.inference.rules import judge
from natmort.simulation.programme import run_programme
from natmort.simulation.sea import EDGES
from natmort.simulation.trials.settings import ValidateSettings
from natmort.simulation.trials.trial import make_trial
from natmort.simulation.trials.true_values import Truth
from natmort.tags.fit import to_result
from natmort.tags.fitted import fit_model


@dataclass(frozen=True)
class Case:
    truth: dict
    sea: tuple = ()
    rounded_degrees: float = 0.0


DIPS = SEAS["best grounds, M dips"]
CASES = {
    "like skipjack": Case(SEAS["like skipjack"]),
    "best grounds, M dips": Case(DIPS),
    "a third is fished": Case(SEAS["fish leave"], sea=EDGES),
    "patchy": Case(SEAS["patchy"]),
    "drift": Case(DIPS | {"drift": "40,0"}),
    "home range": Case(DIPS | {"home_range": 250}),
    "faster as they grow": Case(DIPS | {"diffusion_power": 3}),
    "rounded": Case(DIPS, rounded_degrees=5),
}


def rounded(table: pd.DataFrame, degrees: float) -> pd.DataFrame:
    positions = table.filter(regex="latitude|longitude")
    return table.assign(**(positions // degrees + 0.5) * degrees)


def both_fits(shared, index, rng) -> pd.DataFrame:
    """M of one programme, with and without its study of movement."""
    trial, case = shared
    programme = run_programme(trial.ocean, rng)
    records = programme.records()
    if degrees := case.rounded_degrees:
        tables = {
            name: rounded(getattr(records, name), degrees) for name in ("releases", "returns")
        }
        records = replace(records, **tables)
    study, frames = study_movement(records, case.sea), []
    for movement in (study.movement, None):
        spec = replace(trial.spec, inputs=trial.spec.inputs.with_movement(movement))
        result = to_result(fit_model(spec.plan_for(records)), refit=False)
        said = spec.settings.model_dump(include={"split", "split_by"}) | dict(result.settings)
        m = result.estimates.assign(truth=Truth(programme, result.estimates, said).values())
        converged = result.converged and study.converged
        frames.append(m.query("quantity == 'M'").assign(places=bool(movement), converged=converged))
    checks = judge(study, RULES).checks
    diffusion, true = study.estimates.iloc[0], trial.ocean.settings.diffusion
    return pd.concat(frames).assign(
        replicate=index,
        diffusion=diffusion["estimate"] / true,
        diffusion_covered=diffusion["lower"] <= true <= diffusion["upper"],
        noted=", ".join(check.name for check in checks if check.outcome == "note"),
        cautioned=not all(check.passed for check in checks),
    )


def row(name: str, fits: pd.DataFrame, lost: int) -> str:
    """Log error over all classes; then, without the smallest, the worst median and coverage."""
    fits = fits.assign(
        error=np.log(fits["estimate"] / fits["truth"]),
        covered=fits["truth"].between(fits["lower"], fits["upper"]),
    )
    studies = fits.groupby("replicate").first()
    cells = [name, str(len(studies))]
    for _, own in fits.groupby("places"):
        by_class = own[own["size_from"] > own["size_from"].min()].groupby("size_from")
        medians = by_class["error"].median()
        worst, covered = np.exp(medians[medians.abs().idxmax()]), by_class["covered"].mean().min()
        cells.append(f"{np.sqrt(np.mean(own['error'] ** 2)):.3f}; {worst:.2f}; {covered:.0%}")
    cells.append(f"{studies['diffusion'].median():.2f}; {studies['diffusion_covered'].mean():.0%}")
    notes = studies["noted"].str.get_dummies(", ").mean()
    cells.append(", ".join(f"{rule} {share:.0%}" for rule, share in notes.items() if rule))
    cells.append(f"{studies['cautioned'].mean():.0%}")
    cells.append(str(lost + (~fits.groupby("replicate")["converged"].all()).sum()))
    return f"| {' | '.join(cells)} |"


def score(name: str, replicates: int, workers: int | None) -> str:
    case = CASES[name]
    settings = ValidateSettings.parse({"truth": case.truth, "workers": workers})
    outcomes = run_many(both_fits, (make_trial(settings), case), replicates, settings, name)
    fits = pd.concat(outcome.value for outcome in outcomes if not outcome.error)
    return row(name, fits, sum(bool(outcome.error) for outcome in outcomes))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seas", nargs="*", default=list(CASES))
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    print("| sea | replicates | without places | with | diffusion | notes | cautions | failed |")
    for sea in given.seas:
        print(score(sea, given.replicates, given.workers), flush=True)
