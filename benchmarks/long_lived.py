"""Bias and coverage of the default fit, for a long-lived fish that anglers catch and let go."""

import logging

import numpy as np
import pandas as pd
from harness import Measurement, print_measurements

import natmort
from natmort.data.tags import read_tags
from natmort.tags.fit import to_result
from natmort.tags.fitted import fit_model
from natmort.tags.planning.spec import read_spec
from natmort.tags.settings import FitSettings

REPLICATES = 200
M, F = 0.08, 0.05
RELEASED_A_YEAR, YEARS_OF_RETURNS, FIRST_YEAR = 1000, 12, 2001
LET_GO, HIGH_REWARD, STANDARD_REPORTING = 0.5, 0.1, 0.5


def programme(release_years: int, seed: int) -> pd.DataFrame:
    """Fish tagged each April, with constant rates, and a high reward that is always reported."""
    rng = np.random.default_rng([release_years, seed])
    fish = RELEASED_A_YEAR * release_years
    year = FIRST_YEAR + np.arange(fish) // RELEASED_A_YEAR
    released = pd.to_datetime({"year": year, "month": 4, "day": rng.integers(1, 31, fish)})
    days = np.minimum(rng.exponential(365.25 / (M + F), fish), 20_000).round()
    ended = released + pd.to_timedelta(days, "D")
    high = rng.random(fish) < HIGH_REWARD
    returned = (rng.random(fish) < F / (M + F)) & (ended.dt.year < FIRST_YEAR + YEARS_OF_RETURNS)
    returned &= high | (rng.random(fish) < STANDARD_REPORTING)
    fate = pd.Series(np.where(rng.random(fish) < LET_GO, "released", "kept"))
    return pd.DataFrame(
        {
            "release_date": released,
            "reward": 100 * high,
            "recapture_date": ended.where(returned),
            "fate": fate.where(returned),
        }
    )


def replicate(release_years: int, seed: int) -> pd.Series:
    fish = programme(release_years, seed)
    reporting = natmort.reporting(fish, high_reward=100)
    settings = FitSettings.parse({"tags": fish, "reporting": reporting})
    records = read_tags(settings)
    # As `natmort.fit`, less the refits and tables, which change no estimate.
    result = to_result(fit_model(read_spec(settings, records).plan_for(records)), refit=False)
    return result.estimates.query("quantity == 'M'").iloc[0]


def measure() -> list[Measurement]:
    logging.getLogger("natmort").setLevel(logging.ERROR)
    measurements = []
    for years in (12, 3):
        rows = pd.DataFrame([replicate(years, seed) for seed in range(REPLICATES)])
        ratio = rows["estimate"].median() / M
        covered = ((rows["lower"] <= M) & (rows["upper"] >= M)).mean()
        work = f"{REPLICATES} programmes of {years} yearly releases"
        measurements += [
            Measurement(
                f"{work}: median M / truth", f"{ratio:.3f}", "0.9 to 1.1", abs(ratio - 1) <= 0.1
            ),
            Measurement(f"{work}: coverage", f"{covered:.1%}", "92% or more", covered >= 0.92),
        ]
    return measurements


if __name__ == "__main__":
    print_measurements(measure())
