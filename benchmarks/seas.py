"""Fish that move, with and without event effects: `python benchmarks/seas.py [SEA ...]`."""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.inference.many_fits import run_many
from natmort.simulation.programme import run_programme
from natmort.simulation.trials.settings import ValidateSettings
from natmort.simulation.trials.trial import make_trial
from natmort.simulation.trials.true_values import Truth
from natmort.tags.fit import to_result
from natmort.tags.fitted import fit_model

MOVING = {"ocean": "moving"}
BEST_GROUNDS = MOVING | {"patchiness": 1.3, "aim": 1.5, "diffusion": 12000, "dates": "quarter"}
SEAS = {
    "patchy": MOVING | {"patchiness": 1.0, "aim": 0.5, "diffusion": 8000},
    "very patchy": MOVING | {"patchiness": 1.4, "aim": 0.3, "diffusion": 2500},
    "events differ for life": {
        "releases": 128_000, "events": 32, "release_years": 8, "event_sd": 1,
    },
    "best grounds": BEST_GROUNDS,
    "best grounds, M dips": BEST_GROUNDS | {"m": "5,1,0.35,0.5,1"},
    "like skipjack": MOVING | {
        "patchiness": 2.1, "aim": 1.4, "diffusion": 3000, "school_months": 3, "dates": "quarter",
        "release_length": 42, "m": "8,1.5,0.8,1.8,1.1", "f": "0.16,0.24,0.2,0.14,0.1",
    },
    "fish leave": MOVING | {"fished_share": 0.33},
}  # fmt: skip


def both_fits(task, index, rng) -> pd.DataFrame:
    """M of one programme, with and without event effects."""
    trial, kinds = task
    programme, frames = run_programme(trial.ocean, rng), []
    records = programme.records()
    for effects in kinds:
        changed = trial.spec.settings.changed(event_effects=effects, log_intervals=not effects)
        analysis = fit_model(replace(trial.spec, settings=changed).plan_for(records))
        result, found = to_result(analysis, refit=False), analysis.found
        said = changed.model_dump(include={"split", "split_by"}) | dict(result.settings)
        truth = Truth(programme, result.estimates, said).values()
        m = result.estimates.assign(truth=truth).query("quantity == 'M'")
        excess = found.excess if effects else 0.0
        sds = np.sqrt(found.effects.variances) if effects else []
        frames.append(
            m.assign(effects=effects, converged=result.converged, excess=excess)
            .assign(returned=result.returned / result.released, replicate=index)
            .assign(**{f"sd{place}": sd for place, sd in enumerate(sds)})
        )
    return pd.concat(frames)


def score(sea: str, replicates: int, workers: int | None, f: str | None, kinds: tuple) -> str:
    settings = ValidateSettings.parse({"truth": SEAS[sea], "workers": workers, "f": f})
    outcomes = run_many(both_fits, (make_trial(settings), kinds), replicates, settings, sea)
    fits = pd.concat(outcome.value for outcome in outcomes if not outcome.error)
    fits["error"] = np.log(fits["estimate"] / fits["truth"])
    fits["covered"] = fits["truth"].between(fits["lower"], fits["upper"])
    cells = [sea]
    for effects in kinds:
        own = fits[fits["effects"] == effects]
        by_class = own.groupby("size_from")
        ratios = np.exp(by_class["error"].median())
        worst = ratios.iloc[np.abs(np.log(ratios)).argmax()]
        error, covered = np.sqrt(np.mean(own["error"] ** 2)), by_class["covered"].mean().min()
        cells.append(f"{error:.3f}; {worst:.2f}; {covered:.1%}")
    own = fits[fits["effects"]]
    marked = own["flag"].str.contains("may be too high").groupby(own["replicate"]).any()
    lost = sum(bool(outcome.error) for outcome in outcomes)
    lost += (~own["converged"]).sum() // own["size_from"].nunique()
    looks = own.filter(regex="^sd|excess|returned").median()
    cells += [f"{marked.mean():.0%}", str(lost)]
    cells += [", ".join(f"{name} {value:.2f}" for name, value in looks.items())]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seas", nargs="*", default=list(SEAS))
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--f", help="the fits' formula for F, such as size+time")
    parser.add_argument("--plain", action="store_true", help="fit without event effects too")
    given = parser.parse_args()
    kinds = (True, False) if given.plain else (True,)
    plain = " without event effects |" if given.plain else ""
    print(f"| sea | with event effects |{plain} uneven fishing | failed | medians |")
    for name in given.seas:
        print(score(name, given.replicates, given.workers, given.f, kinds), flush=True)
