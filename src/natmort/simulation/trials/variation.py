"""How much F varied in a real programme, found by matching simulated fits to the real one.

A fit's time effects soak up part of what differs between events, so its residuals alone would
make the design look safer than it is. Fits to simulated fish lose the same part.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from natmort.errors import InputError
from natmort.inference.result import Result
from natmort.simulation.ocean import Ocean
from natmort.simulation.programme import run_programme
from natmort.tags.fit import to_result
from natmort.tags.fitted import fit_model
from natmort.tags.planning.spec import Spec

SPREADS = ("mixing_sd", "event_sd", "quarter_sd")
# The first rounds only come near, and the last decides.
FITS_BY_ROUND = (2, 2, 6)
LARGEST_LOG_SD = 1.5


def matched_variation(real: Result, ocean: Ocean, spec: Spec) -> dict[str, float]:
    """Settings of the ocean, starting from its own, that give fits which look like the real one."""
    if "fitted" not in real.tables:
        raise InputError("--like: the fit's fitted.csv is missing; put it back, or fit again")
    wanted = _symptoms(real)
    variation = pd.Series({name: getattr(ocean.settings, name) for name in wanted.index})
    spreads = variation.index.isin(SPREADS)
    for turn in range(len(FITS_BY_ROUND)):
        trying = replace(ocean, settings=ocean.settings.changed(**variation))
        found = _simulated_symptoms(trying, spec, turn).reindex(wanted.index)
        # With no more than a doubling a round, since few fits stand behind each.
        stretch = np.sqrt(wanted.clip(1e-9) / found.clip(1e-9)).clip(0.5, 2).fillna(1)
        shifted = (variation + (wanted - found).fillna(0)).clip(-5, 3)
        variation = (variation * stretch).clip(upper=LARGEST_LOG_SD).where(spreads, shifted)
        if spec.settings.defaults >= 3:
            # One fish's other fate changes every later draw, so a fit's last digits must not count.
            variation = variation.round(2)
    return variation.round(2).to_dict()


def _simulated_symptoms(ocean: Ocean, spec: Spec, turn: int) -> pd.Series:
    found = []
    for number in range(FITS_BY_ROUND[turn]):
        records = run_programme(ocean, np.random.default_rng([turn, number])).records()
        try:
            fit = fit_model(spec.plan_for(records), brief=False)
            found.append(_symptoms(to_result(fit, refit=False)))
        except InputError:
            # A sparse design can draw fish that allow no fit. The other draws stand in.
            continue
    return pd.DataFrame(found).mean()


def _symptoms(fit: Result) -> pd.Series:
    """For each setting, something in a fit that follows it: a mean, or a variance."""
    cells = fit.tables["fitted"].frame
    mixing, symptoms = cells["mixing"].astype(bool), {}
    if mixing.any():
        returned = cells[mixing].groupby("event", observed=True)["observed"].sum()
        released = cells[cells["step"] == 1].groupby("event", observed=True)["released"].sum()
        logs, weights = np.log((returned + 0.5) / released), np.sqrt(released)
        symptoms["mixing_mean"] = np.average(logs, weights=weights)
        symptoms["mixing_sd"] = np.average((logs - symptoms["mixing_mean"]) ** 2, weights=weights)
    steps = cells[~mixing].groupby(["event", "step"], observed=True)[["observed", "expected"]].sum()
    steps = steps[steps["expected"] >= 1]
    if "event-effects" in fit.tables:
        # The effects take up what the residuals would show.
        effects = fit.tables["event-effects"].frame.set_index("effect")["estimate"]
        symptoms["event_sd"] = (effects.filter(like="sd ") ** 2).sum()
    elif len(steps):
        excess = (steps["observed"] - steps["expected"]) ** 2 / steps["expected"] - 1
        symptoms["event_sd"] = excess.sum() / steps["expected"].sum()
    by_time = fit.tables["f-by-time"].frame if "f-by-time" in fit.tables else pd.DataFrame()
    if "decimal_year" in by_time:
        fished = by_time[by_time["estimate"] > 1e-3]
        symptoms["quarter_sd"] = (
            np.log(fished["estimate"]).groupby(fished["decimal_year"]).mean().var()
        )
    return pd.Series(symptoms, dtype=float).dropna()
